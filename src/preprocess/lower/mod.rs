//! Lowers a higher-order problem to a first-order one, in the way that a strategy asks for.
//!
//! Every step is recorded for the proof. A formula whose normal form is too large is dropped, which loses only refutations.

mod abstractions;
mod arities;
mod choice;
mod definitions;
mod extensionality;
mod guesses;
mod lambdas;
mod matching;
mod relevance;
mod types;

use std::mem;

use rustc_hash::FxHashSet;

use crate::logic::{IdVec, Input, Role};
use crate::problem::Problem;
use crate::strategy::options::{LoweringOptions, Partial};
use crate::typed::{Duty, ExprId, Exprs, Kind, Lowering, Op, Rule, Step, StepId};

/// The expressions that one pass may make for one formula.
const FUEL: u64 = 2_000_000;
/// Encoding walks a formula as a tree, which may be exponentially larger than its graph.
const LARGEST: u32 = 10_000_000;

/// Instances of instances grow quickly, and no step counts the work on them. So they get only so many symbols in all.
const MOST_INSTANTIATED: u64 = 200_000;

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
    /// The symbols in all instances so far.
    instantiated: u64,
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

    /// A fact like `parent`, with a closed value for its weak quantifier at this place.
    fn instantiate(&mut self, parent: Fact, place: usize, value: ExprId) -> Option<Fact> {
        let formula = (self.instantiated < MOST_INSTANTIATED).then(|| self.formula(parent))?;
        let instance = self.attempt(|exprs| exprs.instantiated(formula, place, value))??;
        self.instantiated += u64::from(self.exprs.size(instance));
        Some(Fact { step: self.add(Rule::Instantiate(place, value), vec![parent.step], instance), ..parent })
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

    /// Replaces each formula by one that means the same. The pass is told whether it belongs to the goal.
    fn map(&mut self, mut pass: impl FnMut(&mut Exprs, ExprId, bool) -> ExprId) {
        for fact in mem::take(&mut self.list) {
            let formula = self.formula(fact);
            if let Some(formula) = self.attempt(|exprs| pass(exprs, formula, fact.is_goal)) {
                let fact = self.convert(fact, &[], formula);
                self.list.push(fact);
            }
        }
    }

    /// For each fact a conversion that ends in it, and that no other step uses: a proof states it as the input.
    fn sources(&mut self) -> Vec<StepId> {
        let used = FxHashSet::from_iter(self.steps.iter().flat_map(|step| step.parents.iter().copied()));
        let list = self.list.clone();
        let source = |fact: Fact| match self.steps[fact.step].rule {
            Rule::Convert if !used.contains(&fact.step) => fact.step,
            _ => self.add(Rule::Convert, vec![fact.step], self.formula(fact)),
        };
        list.into_iter().map(source).collect()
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
        // SMT-LIB and lean-auto state no goal, and the passes need a place to start from.
        if !self.list.iter().any(|fact| fact.is_goal) {
            let negation = self.list.iter().rposition(|&fact| self.exprs.op(self.formula(fact)) == Op::Not);
            negation.or(self.list.len().checked_sub(1)).into_iter().for_each(|at| self.list[at].is_goal = true);
        }
    }

    fn negate(&mut self, conjectures: &[Fact]) {
        let all = self.exprs.and(&Vec::from_iter(conjectures.iter().map(|it| self.steps[it.step].formula)));
        let negation = self.exprs.not(all);
        let step = self.add(Rule::Negate, conjectures.iter().map(|it| it.step).collect(), negation);
        self.list.push(Fact { step, ..conjectures[0] });
    }
}

/// Each expression, with the first fact that has it.
fn first_uses(facts: &Facts) -> Vec<(ExprId, Fact)> {
    let mut seen = FxHashSet::default();
    let uses = |&fact: &Fact| facts.exprs.subexprs([facts.formula(fact)]).into_iter().map(move |expr| (expr, fact));
    facts.list.iter().flat_map(uses).filter(|it| seen.insert(it.0)).collect()
}

/// Replaces the inputs of a higher-order problem, and leaves any other as it is.
pub(crate) fn lower(Problem { terms, inputs, higher, incomplete, .. }: &mut Problem, options: &LoweringOptions) {
    let Some(higher) = higher else { return };
    incomplete.get_or_insert_with(|| match higher.is_first_order {
        true => "quantifiers over types were replaced by some instances".into(),
        false => "a model of its first-order form is no model of a higher-order problem".into(),
    });
    let originals = higher.lowering.take().map_or_else(|| mem::take(inputs), |earlier| earlier.originals);
    let statements = Vec::from_iter(originals.iter().map(|input| {
        let (statement, duty) = higher.statement(terms, input);
        (statement.formula, statement.kind, duty, input.role)
    }));
    let first_order = LoweringOptions { proxies: false, partial: Partial::Needed, ..options.clone() };
    let options = if higher.is_first_order { &first_order } else { options };
    let mut facts = Facts { exprs: &mut higher.exprs, steps: IdVec::default(), list: Vec::new(), instantiated: 0 };
    facts.assert(statements.into_iter());
    relevance::select(&mut facts, options.relevant as usize);
    types::specialise(&mut facts, options);
    facts.map(|exprs, formula, _| exprs.normal(formula));
    definitions::unfold(&mut facts, options.definitions);
    guesses::add(&mut facts, options.guesses as usize);
    matching::add(&mut facts, options.matches as usize);
    extensionality::compare_pointwise(&mut facts, options.pointwise);
    extensionality::compare_arguments(&mut facts, options.comparisons as usize);
    choice::add_axioms(&mut facts);
    lambdas::remove(&mut facts, options);
    extensionality::add_axioms(&mut facts, options.extensionality);
    facts.list.retain(|fact| facts.exprs.size(facts.steps[fact.step].formula) <= LARGEST);
    // The ranking of premises looks at their order.
    facts.list.sort_by_key(|fact| fact.origin);

    let mut encoding = higher.natives.clone();
    for (constant, arity) in arities::choose(facts.exprs, &facts.formulas(), options.partial) {
        encoding.arities.entry(constant).or_insert(arity);
    }
    let input = |&fact: &Fact| Input {
        name: originals[fact.origin].name.clone(),
        role: if fact.is_goal { Role::NegatedConjecture } else { Role::Axiom },
        formula: encoding.formula(facts.exprs, terms, facts.formula(fact)),
    };
    *inputs = facts.list.iter().map(input).collect();
    let sources = facts.sources();
    higher.lowering = Some(Lowering { originals, steps: facts.steps, sources, encoding });
}
