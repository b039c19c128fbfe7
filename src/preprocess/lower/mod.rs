//! Lowers a higher-order problem to a first-order one, in the way that a strategy asks for.
//!
//! Every step is recorded for the proof. A formula whose normal form is too large is dropped, which loses only refutations.

mod arities;
mod definitions;
mod extensionality;
mod guesses;
mod lambdas;
mod relevance;
mod types;

use std::mem;

use crate::logic::{IdVec, Input, Role};
use crate::problem::Problem;
use crate::strategy::options::LoweringOptions;
use crate::typed::{Duty, Encoding, ExprId, Exprs, Kind, Lowering, Rule, Step, StepId};

/// The expressions that one pass may make for one formula.
const FUEL: u64 = 2_000_000;
/// Encoding walks a formula as a tree, which may be exponentially larger than its graph.
const LARGEST: u32 = 10_000_000;

/// An asserted formula.
#[derive(Clone, Copy)]
struct Fact {
    step: StepId,
    /// The place of the statement that it descends from, or that it was made for.
    origin: usize,
    is_goal: bool,
    kind: Kind,
}

/// A problem between two passes.
struct Facts<'a> {
    exprs: &'a mut Exprs,
    steps: IdVec<StepId, Step>,
    list: Vec<Fact>,
}

impl Facts<'_> {
    fn formula(&self, fact: Fact) -> ExprId {
        self.steps[fact.step].formula
    }

    fn formulas(&self) -> Vec<ExprId> {
        self.list.iter().map(|&fact| self.formula(fact)).collect()
    }

    fn add(&mut self, rule: Rule, parents: Vec<StepId>, formula: ExprId) -> StepId {
        self.steps.push(Step { name: None, formula, rule, parents })
    }

    /// A fact like `parent`, with a formula that means the same under these definitions.
    fn convert(&mut self, parent: Fact, definitions: &[StepId], formula: ExprId) -> Fact {
        if formula == self.formula(parent) {
            return parent;
        }
        Fact { step: self.add(Rule::Convert, [&[parent.step], definitions].concat(), formula), ..parent }
    }

    /// A valid formula, as a fact that was made for another.
    fn assume(&mut self, rule: Rule, formula: ExprId, made_for: Fact) -> Fact {
        Fact { step: self.add(rule, Vec::new(), formula), origin: made_for.origin, is_goal: false, kind: Kind::Plain }
    }

    /// `None` if the work ran out of fuel.
    fn attempt<T>(&mut self, work: impl FnOnce(&mut Exprs) -> T) -> Option<T> {
        self.exprs.fuel = FUEL;
        Some(work(self.exprs)).filter(|_| self.exprs.fuel > 0)
    }

    /// Replaces each formula by one that means the same.
    fn map(&mut self, mut pass: impl FnMut(&mut Exprs, ExprId) -> ExprId) {
        for fact in mem::take(&mut self.list) {
            let formula = self.formula(fact);
            if let Some(formula) = self.attempt(|exprs| pass(exprs, formula)) {
                let fact = self.convert(fact, &[], formula);
                self.list.push(fact);
            }
        }
    }

    /// The axioms and the negated conjectures.
    fn assert(&mut self, statements: impl Iterator<Item = (ExprId, Kind, Duty, Role)>) {
        let mut conjectures = Vec::new();
        for (origin, (formula, kind, duty, role)) in statements.enumerate() {
            let step = self.add(Rule::Input(origin), Vec::new(), formula);
            let fact = Fact { step, origin, is_goal: role != Role::Axiom, kind };
            match duty {
                Duty::Asserted => self.list.push(fact),
                Duty::Conjectured => conjectures.push(fact),
                Duty::Denied => self.negate(&[fact]),
            }
        }
        if !conjectures.is_empty() {
            self.negate(&conjectures);
        }
    }

    fn negate(&mut self, conjectures: &[Fact]) {
        let all = self.exprs.and(&Vec::from_iter(conjectures.iter().map(|it| self.steps[it.step].formula)));
        let negation = self.exprs.not(all);
        let step = self.add(Rule::Negate, conjectures.iter().map(|it| it.step).collect(), negation);
        self.list.push(Fact { step, ..conjectures[0] });
    }
}

/// Replaces the inputs of a higher-order problem, and leaves any other as it is.
pub(crate) fn lower(Problem { terms, inputs, higher, .. }: &mut Problem, options: &LoweringOptions) {
    let Some(higher) = higher else { return };
    let originals = higher.lowering.take().map_or_else(|| mem::take(inputs), |earlier| earlier.originals);
    let statements = Vec::from_iter(originals.iter().map(|input| {
        let (statement, duty) = higher.statement(terms, input);
        (statement.formula, statement.kind, duty, input.role)
    }));
    let mut facts = Facts { exprs: &mut higher.exprs, steps: IdVec::default(), list: Vec::new() };
    facts.assert(statements.into_iter());
    relevance::select(&mut facts, options.relevant as usize);
    types::specialise(&mut facts, options);
    facts.map(Exprs::normal);
    definitions::unfold(&mut facts, options.definitions);
    guesses::add(&mut facts, options.guesses as usize);
    extensionality::compare_pointwise(&mut facts, options.pointwise);
    extensionality::add_choice(&mut facts);
    lambdas::remove(&mut facts, options);
    extensionality::add_axioms(&mut facts, options.extensionality);
    facts.list.retain(|fact| facts.exprs.size(facts.steps[fact.step].formula) <= LARGEST);
    // The ranking of premises looks at their order.
    facts.list.sort_by_key(|fact| fact.origin);

    let mut encoding = Encoding::new(higher.individual);
    encoding.arities = arities::choose(facts.exprs, &facts.formulas(), options.partial);
    let input = |&fact: &Fact| Input {
        name: originals[fact.origin].name.clone(),
        role: if fact.is_goal { Role::NegatedConjecture } else { Role::Axiom },
        formula: encoding.formula(facts.exprs, terms, facts.formula(fact)),
    };
    *inputs = facts.list.iter().map(input).collect();
    let (sources, steps) = (facts.list.iter().map(|fact| fact.step).collect(), facts.steps);
    higher.lowering = Some(Lowering { originals, steps, sources, encoding });
}
