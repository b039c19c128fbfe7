//! The clauses that wait for their turn, which comes by cost or now and then by age.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::bank::Bank;
use super::clause::{ClauseId, Clauses, State};
use super::collect::Renumbering;
use crate::engines::stats::ClauseStats;
use crate::strategy::Options;

#[derive(Default)]
pub(super) struct Passive {
    by_cost: BinaryHeap<Reverse<(u32, ClauseId)>>,
    by_age: BinaryHeap<Reverse<(u32, u32, ClauseId)>>,
    /// The hashes of the clauses that have had their turn.
    taken: FxHashSet<u64>,
    turns: u32,
}

impl Passive {
    pub(super) fn push(&mut self, bank: &Bank, clauses: &Clauses, id: ClauseId, cost: u32) {
        bank.visit(30);
        self.by_cost.push(Reverse((cost, id)));
        self.by_age.push(Reverse((clauses.all[id].descent.age, cost, id)));
    }

    /// The next clause that is neither an orphan nor a copy. It counts as dropped until it is activated.
    pub(super) fn pop(
        &mut self,
        bank: &Bank,
        clauses: &mut Clauses,
        options: &Options,
        counts: &mut ClauseStats,
    ) -> Option<ClauseId> {
        loop {
            bank.visit(40);
            let id = match self.turns % (options.saturation.cost_turns + 1) {
                0 => self.by_age.pop()?.0.2,
                _ => self.by_cost.pop()?.0.1,
            };
            let (parents, is_orphan) = (clauses.all[id].descent.parents, clauses.is_orphan(id));
            if clauses.states[id] == State::Passive {
                clauses.states[id] = State::Dropped;
                if !is_orphan && (self.taken.insert(hash(clauses, id)) || parents.is_none()) {
                    return Some(id);
                }
                *if is_orphan { &mut counts.orphans } else { &mut counts.copies } += 1;
            }
        }
    }

    /// Drops the orphans, and the costlier half of the other conclusions.
    pub(super) fn evict(&mut self, clauses: &mut Clauses, counts: &mut ClauseStats) {
        let is_conclusion =
            |id: ClauseId| clauses.states[id] == State::Passive && clauses.all[id].descent.parents.is_some();
        let waiting = self.by_cost.iter().map(|entry| entry.0).filter(|entry| is_conclusion(entry.1));
        let (orphans, mut others): (Vec<_>, Vec<_>) = waiting.partition(|entry| clauses.is_orphan(entry.1));
        others.sort_unstable();
        let evicted = &others[others.len() / 2..];
        orphans.iter().chain(evicted).for_each(|entry| clauses.states[entry.1] = State::Dropped);
        (counts.orphans, counts.evicted) =
            (counts.orphans + orphans.len() as u64, counts.evicted + evicted.len() as u64);
    }

    /// `clauses` have their new numbers already.
    pub(super) fn renumber(&mut self, clauses: &Clauses, numbers: &Renumbering<ClauseId>) {
        let new = |old: ClauseId| numbers.get(old).filter(|&id| clauses.states[id] == State::Passive);
        self.by_cost = self.by_cost.iter().filter_map(|&Reverse((cost, id))| Some(Reverse((cost, new(id)?)))).collect();
        self.by_age =
            self.by_age.iter().filter_map(|&Reverse((age, cost, id))| Some(Reverse((age, cost, new(id)?)))).collect();
        self.taken = clauses.all.ids().filter(|&id| clauses.is_active(id)).map(|id| hash(clauses, id)).collect();
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(self.by_cost.as_slice()) + size_of_val(self.by_age.as_slice()) + size_of::<u64>() * self.taken.len()
    }

    /// A clause that turned out to be redundant does not use up its queue's turn.
    pub(super) fn end_turn(&mut self) {
        self.turns += 1;
    }
}

fn hash(clauses: &Clauses, id: ClauseId) -> u64 {
    FxBuildHasher.hash_one((clauses.literals(id), clauses.assumptions(id)))
}
