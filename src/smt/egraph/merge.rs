//! Congruence closure: merging classes, and undoing it.

use super::{Cause, EGraph, Label, NodeId, Summary, Undo, signature_hash};
use crate::logic::widen_hash;
use crate::sat::Lit;

/// Two different values would be merged by this step.
pub(crate) struct Clash(pub(super) NodeId, pub(super) NodeId, pub(super) Cause);

/// Two classes have become one.
#[derive(Clone, Copy)]
pub(crate) struct Merge {
    pub(crate) absorbed: NodeId,
    pub(crate) root: NodeId,
    /// The members of `absorbed` and of `root` that were found equal.
    pub(crate) ends: [NodeId; 2],
    pub(crate) by_congruence: bool,
}

impl EGraph {
    /// Notes that the literal of a Boolean node is true.
    pub(crate) fn assert(&mut self, node: NodeId, lit: Lit) {
        if lit.is_positive() && self.info(node).label == Label::EQ {
            self.pending.push((self.args(node)[0], self.args(node)[1], Cause::Literal(lit)));
        }
        self.pending.push((node, NodeId::of_bool(lit.is_positive()), Cause::Literal(lit)));
    }

    /// Closes the graph under congruence. After a clash, the caller must backtrack.
    pub(crate) fn propagate(&mut self) -> Result<(), Clash> {
        let mut next = 0;
        while let Some(&(left, right, cause)) = self.pending.get(next) {
            next += 1;
            if self.root(left) != self.root(right) {
                self.merge(left, right, cause)?;
            }
        }
        self.pending.clear();
        Ok(())
    }

    /// Whether merging the classes would lead to a clash. Leaves the graph as it was.
    pub(crate) fn cannot_merge(&mut self, left: NodeId, right: NodeId) -> bool {
        let level = self.levels.len() as u32;
        self.push();
        self.pending.push((left, right, Cause::Literal(Lit::TRUE)));
        let clashed = self.propagate().is_err();
        self.backtrack(level);
        clashed
    }

    fn merge(&mut self, mut node: NodeId, mut other: NodeId, cause: Cause) -> Result<(), Clash> {
        // A value stays the root of its class; otherwise the class that is cheaper to move moves.
        let weight =
            |class: NodeId| (self.info(class).is_value, self.summary(class).size as usize + self.parents(class).len());
        if weight(self.root(node)) > weight(self.root(other)) {
            std::mem::swap(&mut node, &mut other);
        }
        let (absorbed, root) = (self.root(node), self.root(other));
        if self.info(absorbed).is_value {
            return Err(Clash(node, other, cause));
        }
        if self.info(root).sort.is_numeric() {
            let by_congruence = matches!(cause, Cause::Congruence);
            self.numeric_merges.push(Merge { absorbed, root, ends: [node, other], by_congruence });
        }
        self.make_proof_root(node);
        self.nodes[node].proof = Some((other, cause));
        let (moved, summary, kept) = (*self.summary(absorbed), *self.summary(root), self.parents(root).len());
        self.record(Undo::Merge { node, absorbed, parents: kept as u32, summary });

        let parents = std::mem::take(&mut self.classes[absorbed].parents);
        self.steps += 1 + u64::from(moved.size) + 2 * parents.len() as u64;
        parents.iter().for_each(|&parent| _ = self.remove(parent));
        let mut member = absorbed;
        for _ in 0..moved.size {
            self.roots[member] = root;
            self.log_change(member);
            if let (Some(value), Some(var)) = (root.as_bool(), self.info(member).var) {
                self.implied.push(var.lit(value));
            }
            member = self.nodes[member].next;
        }
        self.swap_next(absorbed, root);
        self.classes[root].summary = self.joined(moved, summary);
        if moved.pinned {
            (0..kept).for_each(|at| self.log_change(self.parents(root)[at]));
        }
        for &parent in &parents {
            if self.is_unlisted_root(parent) && self.insert(parent) {
                self.classes[root].parents.push(parent);
                self.log_change(parent);
            }
        }
        self.classes[absorbed].parents = parents;
        Ok(())
    }

    fn joined(&self, a: Summary, b: Summary) -> Summary {
        let rank = |node: NodeId| (self.info(node).generation, self.info(node).size, node);
        Summary {
            size: a.size + b.size,
            best: if rank(a.best) < rank(b.best) { a.best } else { b.best },
            labels: a.labels | b.labels,
            parent_labels: a.parent_labels | b.parent_labels,
            pinned: a.pinned | b.pinned,
        }
    }

    pub(super) fn unmerge(&mut self, node: NodeId, absorbed: NodeId, kept: u32, summary: Summary) {
        let root = self.root(absorbed);
        while self.parents(root).len() > kept as usize {
            self.classes[root].parents.pop().map(|parent| self.remove(parent));
        }
        self.classes[root].summary = summary;
        self.swap_next(absorbed, root);
        let mut member = absorbed;
        for _ in 0..self.summary(absorbed).size {
            self.roots[member] = absorbed;
            member = self.nodes[member].next;
        }
        for at in 0..self.parents(absorbed).len() {
            let parent = self.parents(absorbed)[at];
            if self.is_unlisted_root(parent) && !self.is_settled(parent) {
                self.enter(parent, signature_hash(self.info(parent).label, self.arg_classes(parent)));
            }
        }
        self.nodes[node].proof = None;
        self.make_proof_root(absorbed);
    }

    /// Joins two cycles of members, or splits one again.
    fn swap_next(&mut self, a: NodeId, b: NodeId) {
        (self.nodes[a].next, self.nodes[b].next) = (self.nodes[b].next, self.nodes[a].next);
    }

    #[inline]
    fn is_unlisted_root(&self, node: NodeId) -> bool {
        self.nodes[node].congruent == node && self.nodes[node].hash.is_none()
    }

    #[inline]
    pub(crate) fn arg_classes(&self, node: NodeId) -> impl DoubleEndedIterator<Item = NodeId> + Clone {
        self.args(node).iter().map(|&arg| self.root(arg))
    }

    /// An equality whose sides are in one class stays true, so it leaves the table.
    #[inline]
    pub(super) fn is_settled(&self, node: NodeId) -> bool {
        self.info(node).label == Label::EQ && self.root(self.args(node)[0]) == self.root(self.args(node)[1])
    }

    /// Enters the node in the table, unless a congruent one is there. Queues what follows.
    #[inline]
    pub(super) fn insert(&mut self, node: NodeId) -> bool {
        if self.is_settled(node) {
            self.pending.push((node, NodeId::TRUE, Cause::SidesEqual));
            return false;
        }
        let label = self.info(node).label;
        let hash = signature_hash(label, self.arg_classes(node));
        if let Some(twin) = self.find(hash, label, self.arg_classes(node)) {
            let crossed = self.arg_classes(twin).next() != self.arg_classes(node).next();
            self.pending.push((node, twin, if crossed { Cause::Symmetry } else { Cause::Congruence }));
            self.nodes[node].congruent = twin;
            self.record(Undo::Congruent(node));
            if self.nodes[node].visible {
                self.show(twin);
            }
            return false;
        }
        self.enter(node, hash);
        if label == Label::EQ && self.arg_classes(node).all(|class| self.info(class).is_value) {
            self.pending.push((node, NodeId::FALSE, Cause::SidesDiffer));
        }
        true
    }

    #[inline]
    fn enter(&mut self, node: NodeId, hash: u32) {
        self.nodes[node].hash = Some(hash);
        self.table.insert_unique(widen_hash(hash), (node, hash), |&(_, hash)| widen_hash(hash));
    }

    /// Takes the node out of the table, and says whether it was there.
    #[inline]
    pub(super) fn remove(&mut self, node: NodeId) -> bool {
        let Some(hash) = self.nodes[node].hash.take() else { return false };
        self.table.find_entry(widen_hash(hash), |entry| entry.0 == node).map(|entry| entry.remove()).is_ok()
    }
}
