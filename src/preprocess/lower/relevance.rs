//! Premise selection in the manner of MePo (Meng and Paulson, 2009), before any work is spent on a premise.
//!
//! A premise is the more relevant, the more of its constants have been reached from the goal. Rare constants count most.
//! Each round takes the best few, and their constants count as reached, though for less than the earlier ones.

use rustc_hash::FxHashSet;

use super::Facts;
use crate::logic::IdVec;
use crate::typed::{ConstantId, ExprId, Exprs, Kind, Op, TypeId};

const ROUNDS: usize = 12;
/// What a constant counts for, beside those of the round before.
const DECAY: f64 = 0.8;

/// Keeps so many premises, unless that is 0. Hypotheses and statements about type classes alone come free.
pub(super) fn select(facts: &mut Facts, count: usize) {
    if count == 0 || facts.list.len() <= count {
        return;
    }
    let constants = Vec::from_iter(facts.formulas().into_iter().map(|formula| constants(facts.exprs, formula)));
    let (mut uses, mut worth) = (IdVec::<ConstantId, u32>::default(), IdVec::<ConstantId, f64>::default());
    constants.iter().flatten().for_each(|&constant| *uses.entry(constant) += 1);
    let is_given =
        |&at: &usize| facts.list[at].is_goal || facts.list[at].kind == Kind::Hypothesis || constants[at].is_empty();
    let (mut taken, mut waiting): (Vec<usize>, Vec<usize>) = (0..constants.len()).partition(is_given);
    let (end, mut factor) = (taken.len() + count, 1.0);
    while taken.len() < end && !waiting.is_empty() {
        for &constant in taken.iter().flat_map(|&at| &constants[at]) {
            *worth.entry(constant) = worth.entry(constant).max(factor);
        }
        let relevance = |at: usize| {
            let weights =
                constants[at].iter().map(|&it| (1.0 / f64::from(uses[it]).sqrt(), worth.get(it).unwrap_or(&0.0)));
            let (reached, all) =
                weights.fold((0.0, 0.0), |sums, (weight, worth)| (sums.0 + weight * worth, sums.1 + weight));
            reached / (all + 0.1)
        };
        let mut scored = Vec::from_iter(waiting.iter().map(|&at| (relevance(at), at)));
        scored.sort_by(|one, other| other.0.total_cmp(&one.0));
        waiting = scored.into_iter().map(|(_, at)| at).collect();
        taken.extend(waiting.drain(..count.div_ceil(ROUNDS).min(end - taken.len()).min(waiting.len())));
        factor *= DECAY;
    }
    taken.sort_unstable();
    facts.list = taken.into_iter().map(|at| facts.list[at]).collect();
}

/// Each once, without the predicates on types alone.
fn constants(exprs: &Exprs, formula: ExprId) -> Vec<ConstantId> {
    let constant = |expr| if let Op::Constant(constant, _) = exprs.op(expr) { Some(constant) } else { None };
    let is_class = |&it: &ConstantId| exprs.constant(it).parameters > 0 && exprs.constant(it).ty == TypeId::BOOL;
    let mut seen = FxHashSet::default();
    exprs.subexprs([formula]).into_iter().filter_map(constant).filter(|it| !is_class(it) && seen.insert(*it)).collect()
}
