//! A backtrackable e-graph with explanations.
//!
//! Atoms are nodes too, merged with `TRUE` or `FALSE`. Equalities are nodes with a commutative
//! signature, so a disequality is an equality node in the class of `FALSE`, and congruence
//! propagates it like any other atom.
//!
//! A node is made once and for all, but takes part only while it is *attached*, and matching sees
//! it only while it is *visible*. Backtracking undoes both.

mod explain;
mod invariants;
mod merge;
mod node;
#[cfg(test)]
mod tests;

use std::hash::{Hash, Hasher};

use hashbrown::HashTable;
use rustc_hash::FxHasher;
use smallvec::SmallVec;

use crate::logic::{Id, IdVec, SortId, TermId, widen_hash};
use crate::sat::Lit;
use explain::Cause;
pub(crate) use merge::Merge;
use node::{Class, Node};
pub(crate) use node::{Label, NodeId, NodeInfo, Summary};

/// A short list of nodes.
pub(crate) type Nodes = SmallVec<[NodeId; 8]>;

#[derive(Clone)]
enum Undo {
    Attach(NodeId),
    Show(NodeId),
    Congruent(NodeId),
    /// `absorbed` was the root of `node`; the rest is what the other root held.
    Merge {
        node: NodeId,
        absorbed: NodeId,
        parents: u32,
        summary: Summary,
    },
}

#[derive(educe::Educe)]
#[educe(Clone)]
pub(crate) struct EGraph {
    nodes: IdVec<NodeId, Node>,
    roots: IdVec<NodeId, NodeId>,
    classes: IdVec<NodeId, Class>,
    arena: Vec<NodeId>,
    /// The congruence roots, by signature.
    table: HashTable<(NodeId, u32)>,
    pending: Vec<(NodeId, NodeId, Cause)>,
    trail: Vec<Undo>,
    /// The lengths of `trail` and `changes` at each level.
    levels: Vec<(usize, usize)>,
    /// The visible nodes, by label, and the attached ones, oldest first.
    visible: IdVec<Label, Vec<NodeId>>,
    attached: Vec<NodeId>,
    changes: Vec<NodeId>,
    has_values: IdVec<SortId, bool>,
    stamp: u32,
    explanation: u32,
    to_explain: Vec<(NodeId, NodeId)>,
    /// Literals whose nodes have joined `TRUE` or `FALSE`, for the caller to take.
    pub(crate) implied: Vec<Lit>,
    /// The merges of numeric classes, oldest first, for the caller to take.
    pub(crate) numeric_merges: Vec<Merge>,
    pub(crate) steps: u64,
}

impl Default for EGraph {
    fn default() -> Self {
        let mut egraph = Self {
            nodes: IdVec::default(),
            roots: IdVec::default(),
            classes: IdVec::default(),
            arena: Vec::new(),
            table: HashTable::new(),
            pending: Vec::new(),
            trail: Vec::new(),
            levels: Vec::new(),
            visible: IdVec::default(),
            attached: Vec::new(),
            changes: Vec::new(),
            has_values: IdVec::default(),
            stamp: 0,
            explanation: 0,
            to_explain: Vec::new(),
            implied: Vec::new(),
            numeric_merges: Vec::new(),
            steps: 0,
        };
        for term in [TermId::TRUE, TermId::FALSE] {
            let (label, sort) = (Label::OPAQUE, SortId::BOOL);
            let node =
                egraph.add(NodeInfo { term, label, sort, var: None, is_value: true, generation: 0, size: 0 }, &[]);
            egraph.attach(node);
            egraph.show(node);
        }
        egraph
    }
}

impl EGraph {
    /// A new node, not yet attached.
    pub(crate) fn add(&mut self, info: NodeInfo, args: &[NodeId]) -> NodeId {
        let id = NodeId::new(self.nodes.len());
        let (start, arity) = (self.arena.len() as u32, args.len() as u32);
        self.arena.extend_from_slice(args);
        self.roots.push(id);
        *self.has_values.entry(info.sort) |= info.is_value;
        let summary = Summary { size: 1, best: id, labels: info.label.bit(), parent_labels: 0, pinned: false };
        self.classes.push(Class { summary, parents: SmallVec::new() });
        self.nodes.push(Node {
            info,
            start,
            arity,
            next: id,
            congruent: id,
            hash: None,
            attached: false,
            visible: false,
            proof: None,
            stamp: 0,
            explained: 0,
        })
    }

    /// How many nodes have been made.
    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(crate) fn has_values(&self, sort: SortId) -> bool {
        self.has_values.get(sort) == Some(&true)
    }

    #[inline]
    pub(crate) fn info(&self, node: NodeId) -> &NodeInfo {
        &self.nodes[node].info
    }

    #[inline]
    pub(crate) fn args(&self, node: NodeId) -> &[NodeId] {
        let Node { start, arity, .. } = self.nodes[node];
        &self.arena[start as usize..][..arity as usize]
    }

    #[inline]
    pub(crate) fn root(&self, node: NodeId) -> NodeId {
        self.roots[node]
    }

    #[inline]
    pub(crate) fn summary(&self, class: NodeId) -> &Summary {
        &self.classes[class].summary
    }

    #[inline]
    pub(crate) fn parents(&self, class: NodeId) -> &[NodeId] {
        &self.classes[class].parents
    }

    pub(crate) fn members(&self, class: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(class), move |&node| Some(self.nodes[node].next).filter(|&next| next != class))
    }

    #[inline]
    pub(crate) fn is_attached(&self, node: NodeId) -> bool {
        self.nodes[node].attached
    }

    /// Whether the node is visible, and the one node of its signature that matching should try.
    #[inline]
    pub(crate) fn is_matchable(&self, node: NodeId) -> bool {
        self.nodes[node].visible && self.nodes[node].congruent == node
    }

    #[inline]
    pub(crate) fn is_visible(&self, node: NodeId) -> bool {
        self.nodes[node].visible
    }

    /// The visible nodes with this label, oldest first.
    #[inline]
    pub(crate) fn visible(&self, label: Label) -> &[NodeId] {
        self.visible.get(label).map_or(&[], Vec::as_slice)
    }

    /// Every attached node, after its arguments.
    pub(crate) fn attached(&self) -> &[NodeId] {
        &self.attached
    }

    /// A log of visible nodes: every match that is new since a point of the log uses a node logged
    /// after it. Backtracking shortens it.
    pub(crate) fn changes(&self) -> &[NodeId] {
        &self.changes
    }

    /// Notes that a pattern holds this node, so that its merges can make new matches. To be called
    /// before the first decision.
    pub(crate) fn pin(&mut self, node: NodeId) {
        debug_assert!(self.levels.is_empty());
        self.classes[self.roots[node]].summary.pinned = true;
    }

    /// Lets a node take part. Its arguments must be attached.
    pub(crate) fn attach(&mut self, node: NodeId) {
        debug_assert!(!self.is_attached(node) && self.args(node).iter().all(|&arg| self.is_attached(arg)));
        self.steps += 2;
        self.nodes[node].attached = true;
        self.attached.push(node);
        self.record(Undo::Attach(node));
        if self.nodes[node].arity > 0 && self.insert(node) {
            let bit = self.info(node).label.bit();
            for at in 0..self.args(node).len() {
                let class = self.root(self.args(node)[at]);
                self.classes[class].parents.push(node);
                self.classes[class].summary.parent_labels |= bit;
            }
        }
    }

    /// Lets matching see an attached node, through the congruence root that stands for it.
    pub(crate) fn show(&mut self, mut node: NodeId) {
        while !self.nodes[node].visible {
            self.nodes[node].visible = true;
            self.visible.entry(self.nodes[node].info.label).push(node);
            self.record(Undo::Show(node));
            self.log_change(node);
            node = self.nodes[node].congruent;
        }
    }

    fn log_change(&mut self, node: NodeId) {
        if self.is_matchable(node) && self.info(node).label > Label::EQ {
            self.changes.push(node);
        }
    }

    /// Nothing below the first decision is ever undone.
    #[inline]
    fn record(&mut self, undo: Undo) {
        if !self.levels.is_empty() {
            self.trail.push(undo);
        }
    }

    /// The congruence root that applies `label` to these classes.
    #[inline]
    pub(crate) fn lookup(&self, label: Label, classes: &[NodeId]) -> Option<NodeId> {
        self.find(signature_hash(label, classes.iter().copied()), label, classes.iter().copied())
    }

    #[inline]
    fn find(&self, hash: u32, label: Label, classes: impl Iterator<Item = NodeId> + Clone) -> Option<NodeId> {
        let same = |&(node, stored): &(NodeId, u32)| {
            if stored != hash || self.info(node).label != label {
                return false;
            }
            self.arg_classes(node).eq(classes.clone())
                || label == Label::EQ && self.arg_classes(node).rev().eq(classes.clone())
        };
        self.table.find(widen_hash(hash), same).map(|&(node, _)| node)
    }

    /// Whether the classes are different values, or an asserted disequality joins them.
    #[inline]
    pub(crate) fn are_disequal(&self, left: NodeId, right: NodeId) -> bool {
        left != right
            && (self.info(left).is_value && self.info(right).is_value
                || self.lookup(Label::EQ, &[left, right]).is_some_and(|node| self.root(node) == NodeId::FALSE))
    }

    /// Opens a level. Nothing may be pending.
    pub(crate) fn push(&mut self) {
        debug_assert!(self.pending.is_empty());
        self.levels.push((self.trail.len(), self.changes.len()));
    }

    pub(crate) fn backtrack(&mut self, level: u32) {
        let Some(&(trail, changes)) = self.levels.get(level as usize) else { return };
        self.levels.truncate(level as usize);
        self.changes.truncate(changes);
        self.pending.clear();
        self.implied.clear();
        self.numeric_merges.clear();
        while self.trail.len() > trail {
            match self.trail.pop() {
                Some(Undo::Attach(node)) => self.detach(node),
                Some(Undo::Show(node)) => {
                    self.nodes[node].visible = false;
                    self.visible[self.nodes[node].info.label].pop();
                }
                Some(Undo::Congruent(node)) => self.nodes[node].congruent = node,
                Some(Undo::Merge { node, absorbed, parents, summary }) => {
                    self.unmerge(node, absorbed, parents, summary)
                }
                None => {}
            }
        }
    }

    fn detach(&mut self, node: NodeId) {
        self.nodes[node].attached = false;
        self.attached.pop();
        if self.remove(node) {
            for at in 0..self.args(node).len() {
                let class = self.root(self.args(node)[at]);
                self.classes[class].parents.pop();
            }
        }
    }
}

#[inline]
fn signature_hash(label: Label, classes: impl Iterator<Item = NodeId>) -> u32 {
    let mut hasher = FxHasher::default();
    label.hash(&mut hasher);
    if label == Label::EQ {
        // A product, since the sides may come in either order.
        classes
            .fold(1u64, |product, class| product.wrapping_mul(class.index() as u64 * 0x9E37_79B2 + 1))
            .hash(&mut hasher);
    } else {
        classes.for_each(|class| class.hash(&mut hasher));
    }
    hasher.finish() as u32
}
