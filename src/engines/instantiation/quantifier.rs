//! A universally quantified formula, compiled.

use super::ccfv::{Evaluator, Pattern, SlotId};
use super::encoding::Encoding;
use crate::engines::axioms::Axiom;
pub(super) use crate::engines::axioms::QuantifierId;
use crate::logic::{Args, Id, Op, SymbolId, TermId, Terms};
use crate::proof::StepId;
use crate::smt::Solver;
use crate::smt::egraph::NodeId;

/// Shared branches are walked again, so only so many are.
const MOST_CASES: usize = 32;

/// One disjunct of a body. Its atom may have Boolean structure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Literal {
    pub(super) atom: SlotId,
    pub(super) positive: bool,
    /// It compares numbers, so it is evaluated rather than matched.
    pub(super) is_arithmetic: bool,
}

#[derive(Clone)]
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
    pub(super) surprise: f32,
    /// What an instance adds to the generation of its terms.
    pub(super) weight: u16,
    /// The body only derives guards from guards, which costs no generation.
    pub(super) is_typing: bool,
    /// The function that it defines by recursion, if it does.
    pub(super) recursion: Option<SymbolId>,
}

fn recursion(terms: &Terms, body: TermId, hints: &[TermId]) -> Option<SymbolId> {
    let (&[hint], Op::Eq, &[left, right]) = (hints, terms.op(body), terms.args(body)) else { return None };
    let (&[call], Op::Pattern) = (terms.args(hint), terms.op(hint)) else { return None };
    let Op::App(symbol) = terms.op(call) else { return None };
    (left == call && terms.op(right) == Op::Ite && terms.symbols_of(right).contains(&symbol)).then_some(symbol)
}

/// Has the search first try the cases of an unfolded definition that end the recursion, or it would unfold for ever.
pub(super) fn prefer_base_cases(solver: &mut Solver, terms: &mut Terms, instance: TermId, function: SymbolId) {
    let mut cases = Args::from(terms.args(instance));
    for _ in 0..MOST_CASES {
        let Some(case) = cases.pop() else { return };
        let (Op::Ite, &[condition, then, otherwise]) = (terms.op(case), terms.args(case)) else { continue };
        let [then_recurs, else_recurs] = [then, otherwise].map(|branch| terms.symbols_of(branch).contains(&function));
        if then_recurs != else_recurs {
            solver.prefer(terms, condition, else_recurs);
        }
        cases.extend([(then, then_recurs), (otherwise, else_recurs)].into_iter().filter(|it| it.1).map(|it| it.0));
        solver.spend(u64::from(terms.size(case).min(1000)));
    }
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
            recursion: recursion(terms, body, &hints),
            distance,
            rank: fact.rank,
            surprise: fact.surprise,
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
