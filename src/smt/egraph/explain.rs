//! The proof forest: which asserted literals made two nodes equal.
//!
//! Later merges turn edges round but never change the path between two nodes, so an explanation
//! can wait until conflict analysis asks for it.

use super::merge::Clash;
use super::{EGraph, NodeId};
use crate::sat::Lit;

/// Why the two ends of an edge are equal.
#[derive(Clone, Copy, Debug)]
pub(super) enum Cause {
    Literal(Lit),
    Congruence,
    /// Congruence of two equalities, one of them turned round.
    Symmetry,
    /// Joins an equality to `TRUE`.
    SidesEqual,
    /// Joins an equality between different values to `FALSE`.
    SidesDiffer,
}

impl EGraph {
    /// Appends true literals that imply `left = right`.
    pub(crate) fn explain(&mut self, left: NodeId, right: NodeId, lits: &mut Vec<Lit>) {
        self.to_explain.push((left, right));
        self.explain_all(lits);
    }

    /// Appends true literals that cannot hold together.
    pub(crate) fn explain_clash(&mut self, Clash(left, right, cause): Clash, lits: &mut Vec<Lit>) {
        self.to_explain.extend([(left, self.root(left)), (right, self.root(right))]);
        self.explain_edge(left, right, cause, lits);
        self.explain_all(lits);
    }

    fn explain_all(&mut self, lits: &mut Vec<Lit>) {
        self.explanation = self.next_stamp();
        while let Some((left, right)) = self.to_explain.pop() {
            if left == right {
                continue;
            }
            let meeting = self.common_ancestor(left, right);
            for mut node in [left, right] {
                while let Some((next, cause)) = self.nodes[node].proof.filter(|_| node != meeting) {
                    if std::mem::replace(&mut self.nodes[node].explained, self.explanation) != self.explanation {
                        self.explain_edge(node, next, cause, lits);
                    }
                    node = next;
                }
            }
        }
    }

    fn explain_edge(&mut self, a: NodeId, b: NodeId, cause: Cause, lits: &mut Vec<Lit>) {
        self.steps += 1;
        let mut goals = std::mem::take(&mut self.to_explain);
        let (left, right) = (self.args(a).iter().copied(), self.args(b).iter().copied());
        // Of an equality and a truth value, the equality is the later node.
        let sides = self.args(a.max(b));
        match cause {
            Cause::Literal(lit) => lits.push(lit),
            Cause::Congruence => goals.extend(left.zip(right)),
            Cause::Symmetry => goals.extend(left.zip(right.rev())),
            Cause::SidesEqual => goals.push((sides[0], sides[1])),
            Cause::SidesDiffer => goals.extend(sides.iter().map(|&side| (side, self.root(side)))),
        }
        self.to_explain = goals;
    }

    fn next_stamp(&mut self) -> u32 {
        // One explanation takes fewer stamps than there are arguments, so this leaves room for it.
        if self.stamp > u32::MAX / 2 && self.to_explain.len() <= 1 {
            self.nodes.iter_mut().for_each(|node| (node.stamp, node.explained) = (0, 0));
            self.stamp = 0;
        }
        self.stamp += 1;
        self.stamp
    }

    fn common_ancestor(&mut self, left: NodeId, mut right: NodeId) -> NodeId {
        self.stamp += 1;
        let mut path = Some(left);
        while let Some(node) = path {
            self.nodes[node].stamp = self.stamp;
            path = self.nodes[node].proof.map(|(next, _)| next);
        }
        while self.nodes[right].stamp != self.stamp {
            right = self.nodes[right].proof.expect("explained nodes are in one class").0;
        }
        right
    }

    /// Turns round the edges from `node` to the root of its tree.
    pub(super) fn make_proof_root(&mut self, mut node: NodeId) {
        let mut edge = None;
        while let Some((next, cause)) = std::mem::replace(&mut self.nodes[node].proof, edge) {
            edge = Some((node, cause));
            node = next;
        }
    }
}
