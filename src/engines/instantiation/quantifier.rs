//! A universally quantified formula, compiled.

use super::ccfv::{Evaluator, Pattern, SlotId};
use super::encoding::Encoding;
use crate::engines::axioms::Axiom;
pub(super) use crate::engines::axioms::QuantifierId;
use crate::logic::{Args, Id, Op, TermId, Terms};
use crate::proof::StepId;
use crate::smt::Solver;
use crate::smt::egraph::NodeId;

/// One disjunct of a body. Its atom may have Boolean structure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Literal {
    pub(super) atom: SlotId,
    pub(super) positive: bool,
    /// It compares numbers, so it is evaluated rather than matched.
    pub(super) is_arithmetic: bool,
}

pub(super) struct Quantifier {
    pub(super) step: StepId,
    /// Those of the condition first.
    pub(super) vars: Args,
    pub(super) body: TermId,
    pub(super) hints: Args,
    /// The body, as its last slot.
    pub(super) pattern: Pattern,
    pub(super) literals: Vec<Literal>,
    /// Only instances that make this literal false matter.
    pub(super) condition: Option<Literal>,
    /// How many variables the condition has.
    pub(super) parameters: usize,
    pub(super) distance: u16,
    pub(super) rank: u32,
    /// What an instance adds to the generation of its terms.
    pub(super) weight: u16,
    /// The body only derives guards from guards, which costs no generation.
    pub(super) is_typing: bool,
}

impl Quantifier {
    pub(super) fn compile(
        solver: &mut Solver,
        terms: &mut Terms,
        &Axiom { fact, formula, distance, generation }: &Axiom,
        encoding: &Encoding,
    ) -> Self {
        let binder = terms.binder(formula).expect("a quantified fact has its quantifier at the top");
        let (mut vars, body, hints) = (Args::from(binder.vars), binder.body, Args::from(binder.hints));
        let disjuncts = terms.operands(Op::Or, body);
        let condition = fact.condition.filter(|condition| disjuncts.contains(condition));
        let parameters = Args::from(condition.map_or(&[][..], |condition| terms.free_vars(condition)));
        vars.sort_by_key(|var| !parameters.contains(var));
        let pattern = Pattern::compile(solver, terms, &vars, &[body], generation);

        let literal = |formula: TermId| {
            let (atom, positive) = terms.atom(formula);
            let slot = pattern.slot_of(atom).expect("a literal has a slot");
            let is_arithmetic = |slot: &SlotId| pattern.slots[*slot].arithmetic.is_some();
            let is_arithmetic =
                is_arithmetic(&slot) || terms.op(atom) == Op::Eq && pattern.args(slot).iter().any(is_arithmetic);
            Literal { atom: slot, positive, is_arithmetic }
        };
        let weight = hints
            .iter()
            .find_map(|&hint| if let Op::Weight(weight) = terms.op(hint) { Some(weight.min(100)) } else { None });
        let only_guards = |formula: TermId| {
            terms.operands(Op::And, formula).iter().all(|&part| encoding.is_guard(terms, terms.atom(part).0))
        };
        Self {
            step: fact.step,
            literals: disjuncts.iter().copied().map(literal).collect(),
            condition: condition.map(literal),
            parameters: parameters.len(),
            weight: weight.unwrap_or(1).max(1) as u16,
            is_typing: disjuncts.iter().copied().all(only_guards),
            distance,
            rank: fact.rank,
            vars,
            body,
            hints,
            pattern,
        }
    }

    /// How many literals of an instance are not yet false, or `None` if one is true already.
    pub(super) fn open_literals(
        &self,
        solver: &Solver,
        terms: &mut Terms,
        evaluator: &mut Evaluator,
        bindings: &[NodeId],
    ) -> Option<u32> {
        evaluator.bind(&self.pattern, bindings);
        let mut open = 0;
        for literal in &self.literals {
            match evaluator.truth(solver, terms, &self.pattern, literal.atom) {
                Some(value) if value == literal.positive => return None,
                Some(_) => {}
                None => open += 1,
            }
        }
        Some(open)
    }

    /// The body with these terms for the variables.
    pub(super) fn instance(
        &self,
        solver: &mut Solver,
        terms: &mut Terms,
        bindings: &[NodeId],
        built: &mut Vec<TermId>,
    ) -> TermId {
        built.clear();
        built.extend(bindings.iter().map(|&node| solver.egraph.info(node).term));
        solver.spend(2 * self.pattern.slots.len() as u64);
        match self.pattern.slot_of(self.body).filter(|slot| slot.index() < bindings.len()) {
            Some(var) => built[var.index()],
            None => self.pattern.build(terms, built),
        }
    }
}
