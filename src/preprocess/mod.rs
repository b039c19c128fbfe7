//! From the input to what the engine takes: ground formulas, and universal formulas with a
//! quantifier-free body. Each pass records its steps, and all but premise selection and SUB with
//! deletion keep satisfiability.

mod clausify;
mod definitions;
mod diamonds;
mod goal;
mod miniscope;
mod name;
mod outermost;
mod polarity;
mod prune;
mod select;
mod simplify;
mod skolemize;
mod sorts;
mod sub;

use crate::evidence::{Definition, Derivation, Rule, Splitting, StepId};
use crate::logic::{Args, Input, Role, SortId, SymbolKind, TermId, Terms};
use crate::strategy::Options;
use crate::strategy::options::{Skolemize, Sub};
pub(crate) use select::distances;

/// An asserted formula.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fact {
    pub(crate) step: StepId,
    /// Descends from the negated goal.
    pub(crate) goal: bool,
    /// In the definition of a named subformula, the literal of its name. Only the instances that
    /// make this literal false matter.
    pub(crate) condition: Option<TermId>,
}

/// A problem between two passes.
#[derive(Debug, Default)]
pub(crate) struct Facts {
    pub(crate) list: Vec<Fact>,
    pub(crate) derivation: Derivation,
    /// With these two, a model of the facts becomes a model of the input.
    pub(crate) definitions: Vec<Definition>,
    pub(crate) splitting: Splitting,
}

impl Facts {
    pub(crate) fn formula(&self, fact: Fact) -> TermId {
        self.derivation.formula(fact.step)
    }

    /// A fact like `parent`, with a formula that follows from it by `rule`.
    fn derive(&mut self, parent: Fact, rule: Rule, formula: TermId) -> Fact {
        if formula == self.formula(parent) {
            return parent;
        }
        Fact { step: self.derivation.add(rule, &[parent.step], formula), ..parent }
    }

    /// Replaces one formula, and adds the definitions cut from it, each after its condition.
    fn replace(&mut self, at: usize, rule: Rule, formula: TermId, definitions: impl Iterator<Item = (TermId, TermId)>) {
        let fact = self.list[at];
        self.list[at] = self.derive(fact, rule, formula);
        for (condition, definition) in definitions {
            let defined = self.derive(Fact { condition: Some(condition), ..fact }, Rule::Define, definition);
            self.list.push(defined);
        }
    }

    /// Replaces each formula by what `pass` makes of it.
    fn map(&mut self, rule: Rule, mut pass: impl FnMut(TermId) -> TermId) {
        for at in 0..self.list.len() {
            let formula = pass(self.formula(self.list[at]));
            self.list[at] = self.derive(self.list[at], rule, formula);
        }
    }
}

pub(crate) fn preprocess(terms: &mut Terms, inputs: &[Input], options: &Options) -> Facts {
    let mut facts = assert_inputs(terms, inputs);
    if options.select > 0 {
        select::run(terms, &mut facts, options);
    }
    simplify::run(terms, &mut facts);
    if options.sub != Sub::Off {
        outermost::run(terms, &mut facts);
        sub::run(terms, &mut facts, options.sub);
    }
    if options.prune {
        prune::run(terms, &mut facts);
    }
    if options.unfold > 0 {
        definitions::unfold(terms, &mut facts, options.unfold);
    }
    if options.orient {
        definitions::orient(terms, &mut facts);
    }
    if options.miniscope {
        miniscope::run(terms, &mut facts);
    }
    name::run(terms, &mut facts);
    skolemize::run(terms, &mut facts, options.skolemize == Skolemize::Lazy);
    clausify::run(terms, &mut facts, options);
    diamonds::run(terms, &mut facts);
    if options.sorts {
        sorts::run(terms, &mut facts);
    }
    facts
}

/// The input as one simplified formula, with its quantifiers still nested.
pub(crate) fn conjoin(terms: &mut Terms, inputs: &[Input], options: &Options) -> TermId {
    let mut facts = assert_inputs(terms, inputs);
    let mut memo = crate::logic::Memo::default();
    facts.map(Rule::Simplify, |formula| terms.simplify(formula, &mut memo));
    if options.miniscope {
        miniscope::run(terms, &mut facts);
    }
    terms.and(&facts.list.iter().map(|&fact| facts.formula(fact)).collect::<Args>())
}

/// The axioms and the negated conjunction of the conjectures, the goal first.
fn assert_inputs(terms: &mut Terms, inputs: &[Input]) -> Facts {
    let mut facts = Facts::default();
    let (mut steps, mut conjectures) = (Vec::new(), Vec::new());
    for ((place, input), goal) in inputs.iter().enumerate().zip(goal::find(terms, inputs)) {
        let step = facts.derivation.add(Rule::Input(place as u32), &[], input.formula);
        if input.role == Role::Conjecture {
            steps.push(step);
            conjectures.push(input.formula);
        } else {
            facts.list.push(Fact { step, goal, condition: None });
        }
    }
    if !steps.is_empty() {
        let all = terms.and(&conjectures);
        let step = facts.derivation.add(Rule::Negate, &steps, terms.not(all));
        facts.list.push(Fact { step, goal: true, condition: None });
    }
    facts.list.sort_by_key(|fact| !fact.goal);
    facts
}

/// A fresh symbol applied to the free variables of `formula`.
fn fresh_application(terms: &mut Terms, formula: TermId, sort: SortId, kind: SymbolKind) -> TermId {
    let vars = Args::from(terms.free_vars(formula));
    let sorts: Vec<SortId> = vars.iter().map(|&var| terms.sort(var)).collect();
    let symbol = terms.declare(if kind == SymbolKind::Skolem { "sK" } else { "sP" }, &sorts, sort, kind);
    terms.app(symbol, &vars)
}

/// A fresh atom that implies the formula: the atom, the definition's condition, and the definition.
fn name_for(terms: &mut Terms, formula: TermId) -> (TermId, TermId, TermId) {
    let name = fresh_application(terms, formula, SortId::BOOL, SymbolKind::Name);
    let condition = terms.not(name);
    let definition = terms.or(&[condition, formula]);
    (name, condition, close(terms, definition))
}

/// The universal closure.
fn close(terms: &mut Terms, formula: TermId) -> TermId {
    terms.quantify(true, &Args::from(terms.free_vars(formula)), formula, &[])
}
