//! The entailment check: what the e-graph already knows of an instance, without building it.

use super::{Pattern, Shape, SlotId};
use crate::ground::egraph::{EGraph, NodeId, Nodes};
use crate::logic::{Id, IdVec, SortId, deep};

#[derive(Default)]
pub(crate) struct Evaluator {
    /// Each slot's class, if the stamp is current.
    classes: IdVec<SlotId, (u64, Option<NodeId>)>,
    /// The variables' classes. Those beyond its end are unknown.
    bindings: Vec<Option<NodeId>>,
    stamp: u64,
    /// How many of the terms evaluated, not counting atoms, are not in the e-graph.
    pub(crate) new_terms: u32,
    pub(crate) steps: u64,
}

impl Evaluator {
    /// Starts afresh, with these nodes for the first variables.
    pub(crate) fn bind(&mut self, egraph: &EGraph, pattern: &Pattern, nodes: &[NodeId]) {
        self.stamp += 1;
        self.new_terms = 0;
        self.classes.entry(SlotId::new(pattern.slots.len()));
        self.bindings.clear();
        self.bindings.extend(nodes.iter().map(|&node| egraph.is_attached(node).then(|| egraph.root(node))));
    }

    #[inline]
    pub(crate) fn truth(&mut self, egraph: &EGraph, pattern: &Pattern, slot: SlotId) -> Option<bool> {
        self.class(egraph, pattern, slot)?.as_bool()
    }

    /// The class that the slot's term is known to be in.
    #[inline]
    pub(crate) fn class(&mut self, egraph: &EGraph, pattern: &Pattern, slot: SlotId) -> Option<NodeId> {
        match pattern.shape(slot) {
            Shape::Var => self.bindings.get(slot.index()).copied().flatten(),
            Shape::Ground(node) => Some(egraph.root(node)),
            _ if self.classes[slot].0 == self.stamp => self.classes[slot].1,
            _ => {
                let class = if slot.index() < 64 {
                    self.compute(egraph, pattern, slot)
                } else {
                    deep(|| self.compute(egraph, pattern, slot))
                };
                self.classes[slot] = (self.stamp, class);
                class
            }
        }
    }

    fn compute(&mut self, egraph: &EGraph, pattern: &Pattern, slot: SlotId) -> Option<NodeId> {
        self.steps += 1;
        let args = pattern.args(slot);
        let truth = match pattern.shape(slot) {
            Shape::App(label) => {
                // Every argument is visited, to count the new terms.
                let classes: Nodes = args.iter().filter_map(|&arg| self.class(egraph, pattern, arg)).collect();
                let node = if classes.len() == args.len() { egraph.lookup(label, &classes) } else { None };
                self.new_terms += u32::from(node.is_none() && pattern.slots[slot].sort != SortId::BOOL);
                return node.map(|node| egraph.root(node));
            }
            Shape::Ite => {
                let Some(condition) = self.truth(egraph, pattern, args[0]) else {
                    let branches = [args[1], args[2]].map(|branch| self.class(egraph, pattern, branch));
                    return branches[0].filter(|_| branches[0] == branches[1]);
                };
                return self.class(egraph, pattern, args[if condition { 1 } else { 2 }]);
            }
            Shape::Not => !self.truth(egraph, pattern, args[0])?,
            Shape::Junction(neutral) => {
                let mut result = Some(neutral);
                for &arg in args {
                    match self.truth(egraph, pattern, arg) {
                        Some(value) if value == neutral => {}
                        Some(value) => return Some(NodeId::of_bool(value)),
                        None => result = None,
                    }
                }
                result?
            }
            Shape::Iff | Shape::Equal => {
                let [left, right] = [args[0], args[1]].map(|side| self.class(egraph, pattern, side));
                let (left, right) = (left?, right?);
                if left != right && !egraph.are_disequal(left, right) {
                    return None;
                }
                left == right
            }
            Shape::Var | Shape::Ground(_) => unreachable!("leaves are not computed"),
        };
        Some(NodeId::of_bool(truth))
    }
}
