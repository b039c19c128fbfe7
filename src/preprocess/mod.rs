//! From the input to what the engine takes: ground formulas, and universal formulas with a
//! quantifier-free body. Each pass keeps satisfiability and records its steps.

mod clausify;
mod diamonds;
mod goal;
mod name;
mod simplify;
mod skolemize;

use crate::evidence::{Derivation, Rule, StepId};
use crate::logic::{Args, Input, Role, SortId, SymbolKind, TermId, Terms};
use crate::strategy::Options;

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
    simplify::run(terms, &mut facts);
    name::run(terms, &mut facts);
    skolemize::run(terms, &mut facts);
    clausify::run(terms, &mut facts, options);
    diamonds::run(terms, &mut facts);
    facts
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

/// The universal closure.
fn close(terms: &mut Terms, formula: TermId) -> TermId {
    terms.quantify(true, &Args::from(terms.free_vars(formula)), formula, &[])
}
