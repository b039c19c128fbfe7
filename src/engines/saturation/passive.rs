//! The clauses that wait for their turn.
//!
//! Each waits in several queues, which order by different measures and take turns. A *layer* is a second set of
//! queues for the more promising clauses only (Gleiss and Suda, 2020).

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::bank::Bank;
use super::clause::{ClauseId, Clauses, State};
use super::collect::Renumbering;
use crate::engines::stats::ClauseStats;
use crate::strategy::options::{Layer, SaturationOptions};

/// What a queue orders by, least first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Measure {
    Age,
    Cost,
    Size,
    Goal,
}

/// Where a clause is to stand.
pub(super) struct Standing {
    /// By [`Measure`].
    pub(super) keys: [u32; 4],
    pub(super) is_in_layer: bool,
}

pub(super) struct Passive {
    /// Those of all clauses come first, and the first two of them are by age and by cost.
    queues: Vec<Queue>,
    /// The queue of the clause that was popped last.
    serving: usize,
    /// The hashes of the clauses that have had their turn.
    taken: FxHashSet<u64>,
}

struct Queue {
    measure: Measure,
    is_layer: bool,
    /// Its turns in a round, and those that it has had.
    share: u64,
    turns: u64,
    heap: BinaryHeap<Reverse<(u32, ClauseId)>>,
}

impl Passive {
    pub(super) fn new(options: &SaturationOptions) -> Self {
        let shares = [
            (Measure::Age, 1),
            (Measure::Cost, options.cost_turns),
            (Measure::Size, options.size_turns),
            (Measure::Goal, options.goal_turns),
        ];
        let layer_turns = if options.layer == Layer::Off { 0 } else { options.layer_turns };
        let queues = [(false, 1), (true, layer_turns)].into_iter().flat_map(|(is_layer, factor)| {
            let heap = BinaryHeap::new;
            shares.map(|(measure, share)| Queue {
                measure,
                is_layer,
                share: (factor * share).into(),
                turns: 0,
                heap: heap(),
            })
        });
        // Eviction goes by cost, even if the turns do not.
        let queues = queues.filter(|it| it.share > 0 || it.measure == Measure::Cost && !it.is_layer).collect();
        Self { queues, serving: 0, taken: FxHashSet::default() }
    }

    pub(super) fn push(&mut self, bank: &Bank, id: ClauseId, Standing { keys, is_in_layer }: Standing) {
        for queue in self.queues.iter_mut().filter(|queue| is_in_layer || !queue.is_layer) {
            bank.visit(15);
            queue.heap.push(Reverse((keys[queue.measure as usize], id)));
        }
    }

    /// The next clause that is neither an orphan nor a copy. Unless it is kept, it counts as dropped until it is activated.
    pub(super) fn pop(&mut self, bank: &Bank, clauses: &mut Clauses, counts: &mut ClauseStats) -> Option<ClauseId> {
        loop {
            bank.visit(40);
            let is_behind = |one: &Queue, other: &Queue| one.turns * other.share < other.turns * one.share;
            let serving = (0..self.queues.len()).filter(|&at| self.queues[at].share > 0);
            self.serving =
                serving.reduce(|best, at| if is_behind(&self.queues[at], &self.queues[best]) { at } else { best })?;
            let queue = &mut self.queues[self.serving];
            let Some(Reverse((_, id))) = queue.heap.pop() else {
                queue.turns += 1;
                if queue.is_layer { continue } else { return None }
            };
            let state = clauses.states[id];
            if state == State::Kept || state == State::Passive && self.take(clauses, id, counts) {
                return Some(id);
            }
        }
    }

    /// Marks a passive clause as dropped, and tells if it deserves a look: if it is neither an orphan nor a copy.
    pub(super) fn take(&mut self, clauses: &mut Clauses, id: ClauseId, counts: &mut ClauseStats) -> bool {
        clauses.states[id] = State::Dropped;
        let is_orphan = clauses.is_orphan(id);
        let is_new = !is_orphan && (self.taken.insert(hash(clauses, id)) || clauses.all[id].descent.parents.is_none());
        *if is_orphan { &mut counts.orphans } else { &mut counts.copies } += u64::from(!is_new);
        is_new
    }

    /// Lets a copy of this clause be taken after all.
    pub(super) fn forget(&mut self, clauses: &Clauses, id: ClauseId) {
        self.taken.remove(&hash(clauses, id));
    }

    /// A clause that turned out to be redundant does not use up its queue's turn.
    pub(super) fn end_turn(&mut self) {
        self.queues[self.serving].turns += 1;
    }

    /// Drops the orphans, and the costlier half of the other conclusions.
    pub(super) fn evict(&mut self, clauses: &mut Clauses, counts: &mut ClauseStats) {
        let is_conclusion =
            |id: ClauseId| clauses.states[id] == State::Passive && clauses.all[id].descent.parents.is_some();
        let by_cost = &self.queues[Measure::Cost as usize].heap;
        let waiting = by_cost.iter().map(|entry| entry.0).filter(|entry| is_conclusion(entry.1));
        let (orphans, mut others): (Vec<_>, Vec<_>) = waiting.partition(|entry| clauses.is_orphan(entry.1));
        others.sort_unstable();
        let evicted = &others[others.len() / 2..];
        orphans.iter().chain(evicted).for_each(|entry| clauses.states[entry.1] = State::Dropped);
        (counts.orphans, counts.evicted) =
            (counts.orphans + orphans.len() as u64, counts.evicted + evicted.len() as u64);
    }

    /// `clauses` have their new numbers already.
    pub(super) fn renumber(&mut self, clauses: &Clauses, numbers: &Renumbering<ClauseId>) {
        let new = |old: ClauseId| numbers.get(old).filter(|&id| clauses.is_waiting(id));
        for Queue { heap, .. } in &mut self.queues {
            *heap = heap.iter().filter_map(|&Reverse((key, id))| Some(Reverse((key, new(id)?)))).collect();
        }
        self.taken = clauses.all.ids().filter(|&id| clauses.is_active(id)).map(|id| hash(clauses, id)).collect();
    }

    pub(super) fn bytes(&self) -> usize {
        let queues: usize = self.queues.iter().map(|queue| size_of_val(queue.heap.as_slice())).sum();
        queues + size_of::<u64>() * self.taken.len()
    }
}

fn hash(clauses: &Clauses, id: ClauseId) -> u64 {
    FxBuildHasher.hash_one((clauses.literals(id), clauses.assumptions(id)))
}
