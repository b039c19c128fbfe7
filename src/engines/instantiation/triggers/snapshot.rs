//! What has changed since the last round.
//!
//! The search between two rounds takes back most of the assignment and then makes most of it again,
//! so the e-graph's log would call nearly everything new. A match depends only on the classes of its
//! nodes and of their arguments, so it is enough to compare those.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use crate::logic::{Id, IdVec};
use crate::smt::egraph::{EGraph, Label, NodeId};

#[derive(Clone, Default)]
pub(super) struct Snapshot {
    /// For each node, the last round in which it was matchable, and a hash of its classes then.
    prints: IdVec<NodeId, (u32, u32)>,
    round: u32,
    /// The ground terms in triggers. A class that one of them joins or leaves counts as changed.
    pub(super) grounds: Vec<NodeId>,
    /// For each class, a hash of those in it.
    held: IdVec<NodeId, u32>,
}

impl Snapshot {
    /// Appends the matchable nodes with these labels that are not as they were in the last call.
    /// Returns the steps taken.
    pub(super) fn update(
        &mut self,
        egraph: &EGraph,
        labels: impl Iterator<Item = Label>,
        changed: &mut Vec<NodeId>,
    ) -> u64 {
        self.round += 1;
        self.held.entry(NodeId::new(egraph.len()));
        for &node in &self.grounds {
            let held = &mut self.held[egraph.root(node)];
            *held = held.wrapping_add((node.index() as u32 + 1).wrapping_mul(0x9E37_79B1).rotate_left(15));
        }
        let mut steps = self.grounds.len() as u64;
        for &node in labels.flat_map(|label| egraph.visible(label)).filter(|&&node| egraph.is_matchable(node)) {
            let mut hasher = FxHasher::default();
            // The root depends on the order of merges, but the best member does not.
            for class in egraph.arg_classes(node).chain([egraph.root(node)]) {
                (egraph.summary(class).best, self.held[class]).hash(&mut hasher);
            }
            let print = hasher.finish() as u32;
            if std::mem::replace(self.prints.entry(node), (self.round, print)) != (self.round - 1, print) {
                changed.push(node);
            }
            steps += 1;
        }
        self.grounds.iter().for_each(|&node| self.held[egraph.root(node)] = 0);
        steps
    }
}
