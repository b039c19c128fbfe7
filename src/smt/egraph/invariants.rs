//! What holds of the e-graph whenever propagation has ended without a clash.

use super::{EGraph, NodeId, signature_hash};

impl EGraph {
    /// Panics unless all of it holds. Takes time linear in the attached nodes and their arguments.
    pub(crate) fn check_invariants(&self) {
        let mut members = 0;
        for &node in &self.attached {
            assert!(self.is_attached(node) && self.args(node).iter().all(|&arg| self.is_attached(arg)));
            if self.root(node) == node {
                members += self.check_class(node);
            }
            let edge = self.nodes[node].proof.map_or(node, |(next, _)| next);
            assert_eq!(self.root(edge), self.root(node), "the proof forest stays within a class");
            if self.pending.is_empty() && !self.args(node).is_empty() {
                self.check_congruence(node);
            }
        }
        assert_eq!(members, self.attached.len(), "the classes partition the attached nodes");
        let listed = self.attached.iter().filter(|&&node| self.nodes[node].hash.is_some());
        assert_eq!(listed.count(), self.table.len(), "the table holds only attached nodes");
    }

    /// Returns its size.
    fn check_class(&self, class: NodeId) -> usize {
        let summary = self.summary(class);
        let members = || self.members(class).take(summary.size as usize + 1);
        assert_eq!(members().count(), summary.size as usize);
        for member in members() {
            assert_eq!(self.root(member), class);
            assert!(member == class || !self.info(member).is_value, "a value is the root of its class");
            assert!(summary.may_hold(self.info(member).label));
        }
        assert_eq!(self.root(summary.best), class);
        let trees = members().filter(|&member| self.nodes[member].proof.is_none());
        assert_eq!(trees.count(), 1, "one tree of the proof forest spans a class");
        summary.size as usize
    }

    fn check_congruence(&self, node: NodeId) {
        if self.is_settled(node) {
            return assert_eq!(self.root(node), NodeId::TRUE, "an equality within a class is true");
        }
        let label = self.info(node).label;
        let twin = self.find(signature_hash(label, self.arg_classes(node)), label, self.arg_classes(node));
        assert_eq!(twin.map(|twin| self.root(twin)), Some(self.root(node)), "congruent nodes are in one class");
        assert!(self.arg_classes(node).all(|class| self.summary(class).may_be_argument_of(label)));
    }
}
