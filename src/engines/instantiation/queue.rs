//! Matches or tuples waiting to become instances, cheapest first and then oldest first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::engines::instantiation::Context;
use crate::engines::instantiation::quantifier::QuantifierId;
use crate::logic::IdVec;
use crate::smt::egraph::NodeId;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Match {
    cost: u32,
    /// Where its bindings start in the arena.
    start: u32,
    quantifier: QuantifierId,
    source: NodeId,
}

#[derive(Clone, Default)]
pub(super) struct Queue {
    heap: BinaryHeap<Reverse<Match>>,
    arena: Vec<NodeId>,
}

impl Queue {
    pub(super) fn clear(&mut self) {
        self.heap.clear();
        self.arena.clear();
    }

    pub(super) fn push(&mut self, cost: u32, quantifier: QuantifierId, bindings: &[NodeId], source: NodeId) {
        self.heap.push(Reverse(Match { cost, start: self.arena.len() as u32, quantifier, source }));
        self.arena.extend_from_slice(bindings);
    }

    /// Chooses up to so many of those that are still of use, and says how many.
    pub(super) fn take(&mut self, context: &mut Context<'_>, limit: usize) -> usize {
        let Context { solver, terms, evaluator, instances, quantifiers, options, served, .. } = context;
        let share = (limit * options.costs.share as usize / 100).max(1);
        let mut counts: IdVec<QuantifierId, usize> = IdVec::default();
        let (mut taken, mut postponed) = (0, Vec::new());
        while taken < limit
            && (taken == 0 || postponed.len() < 20 * limit)
            && let Some(Reverse(next)) = self.heap.pop()
        {
            solver.spend(4);
            if *counts.entry(next.quantifier) >= share || served[next.quantifier] {
                postponed.push(Reverse(next));
                continue;
            }
            let quantifier = &quantifiers[next.quantifier];
            let bindings = &self.arena[next.start as usize..][..quantifier.vars.len()];
            if solver.egraph.is_attached(next.source)
                && quantifier.open_literals(solver, terms, evaluator, bindings).is_some()
                && instances.choose(solver, next.quantifier, bindings, next.source)
            {
                counts[next.quantifier] += 1;
                taken += 1;
            }
        }
        self.heap.extend(postponed);
        solver.spend(std::mem::take(&mut evaluator.steps));
        taken
    }
}
