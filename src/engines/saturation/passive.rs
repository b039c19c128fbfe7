//! The clauses that wait for their turn, which comes by cost or now and then by age.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::bank::Bank;
use super::clause::{ClauseId, Clauses, State};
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
    pub(super) fn pop(&mut self, bank: &Bank, clauses: &mut Clauses, options: &Options) -> Option<ClauseId> {
        loop {
            bank.visit(40);
            let id = match self.turns % (options.saturation.cost_turns + 1) {
                0 => self.by_age.pop()?.0.2,
                _ => self.by_cost.pop()?.0.1,
            };
            let is_retired = |parent: &ClauseId| clauses.states[*parent] == State::Retired;
            let parents = clauses.all[id].descent.parents;
            let is_orphan = parents.is_some_and(|parents| parents.iter().any(is_retired));
            if clauses.states[id] == State::Passive {
                clauses.states[id] = State::Dropped;
                if !is_orphan
                    && (self.taken.insert(FxBuildHasher.hash_one((clauses.literals(id), clauses.assumptions(id))))
                        || parents.is_none())
                {
                    return Some(id);
                }
            }
        }
    }

    /// A clause that turned out to be redundant does not use up its queue's turn.
    pub(super) fn end_turn(&mut self) {
        self.turns += 1;
    }
}
