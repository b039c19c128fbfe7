//! The indexes of section 6 of the paper: signatures by symbol, by symbol and class, and by symbol
//! and the class of one argument.
//!
//! Keeping these through every merge would slow the ground search, so each list is built when it is
//! first asked for, and all are forgotten once the e-graph may have changed.

use crate::logic::{Id, IdVec, SortId};
use crate::smt::egraph::{EGraph, Label, NodeId};

/// A list of nodes in the index.
#[derive(Clone, Copy, Default)]
pub(crate) struct List {
    start: u32,
    end: u32,
}

impl List {
    #[inline]
    pub(crate) fn len(self) -> usize {
        (self.end - self.start) as usize
    }

    #[inline]
    pub(crate) fn places(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A set of matchable nodes with one label.
#[derive(Clone, Copy)]
pub(crate) enum Source {
    All,
    InClass(NodeId),
    /// Includes those whose argument at this position is in this class.
    WithArgument(usize, NodeId),
}

#[derive(Clone, Copy, Default)]
struct Cached {
    epoch: u32,
    list: List,
}

#[derive(Default)]
pub(crate) struct Index {
    epoch: u32,
    /// Each list is sorted by key, and then by age.
    entries: Vec<(u32, NodeId)>,
    /// Keyed by truth value.
    by_label: IdVec<Label, Cached>,
    /// Keyed by label.
    members: IdVec<NodeId, Cached>,
    /// Keyed by label and position.
    parents: IdVec<NodeId, Cached>,
    /// The values first.
    classes: IdVec<SortId, Cached>,
    classes_epoch: u32,
    pub(super) steps: u64,
}

fn truth_key(class: NodeId) -> u32 {
    class.index().min(2) as u32
}

/// Late positions share a key.
fn position_key(label: Label, position: usize) -> u32 {
    (label.index() * 8 + position.min(7)) as u32
}

impl Index {
    /// Forgets every list.
    pub(crate) fn reset(&mut self) {
        self.epoch += 1;
        self.entries.clear();
    }

    #[inline]
    pub(crate) fn node(&self, place: usize) -> NodeId {
        self.entries[place].1
    }

    /// A bound on the length of a list that costs nothing to find.
    #[inline]
    pub(super) fn bound(egraph: &EGraph, label: Label, source: Source) -> usize {
        match source {
            Source::InClass(class) if !egraph.summary(class).may_hold(label) => 0,
            Source::InClass(class) if class.as_bool().is_none() => egraph.summary(class).size as usize,
            Source::WithArgument(_, class) if !egraph.summary(class).may_be_argument_of(label) => 0,
            Source::WithArgument(_, class) => egraph.parents(class).len(),
            _ => egraph.visible(label).len(),
        }
    }

    #[inline]
    pub(crate) fn list(&mut self, egraph: &EGraph, label: Label, source: Source) -> List {
        match source {
            Source::All => self.with_label(egraph, label),
            Source::InClass(class) if class.as_bool().is_some() => {
                let all = self.with_label(egraph, label);
                self.with_key(all, truth_key(class))
            }
            _ if Self::bound(egraph, label, source) == 0 => List::default(),
            Source::InClass(class) => {
                if self.members.entry(class).epoch != self.epoch {
                    self.members[class] = self.build(egraph, egraph.members(class), |node, entries| {
                        entries.push((egraph.info(node).label.index() as u32, node));
                    });
                }
                self.with_key(self.members[class].list, label.index() as u32)
            }
            Source::WithArgument(position, class) => {
                if self.parents.entry(class).epoch != self.epoch {
                    self.parents[class] = self.build(egraph, egraph.parents(class).iter().copied(), |node, entries| {
                        let positions =
                            egraph.args(node).iter().enumerate().filter(|&(_, &arg)| egraph.root(arg) == class);
                        entries.extend(positions.map(|(at, _)| (position_key(egraph.info(node).label, at), node)));
                    });
                }
                self.with_key(self.parents[class].list, position_key(label, position))
            }
        }
    }

    #[inline]
    fn with_label(&mut self, egraph: &EGraph, label: Label) -> List {
        if self.by_label.entry(label).epoch != self.epoch {
            self.by_label[label] = self.build(egraph, egraph.visible(label).iter().copied(), |node, entries| {
                entries.push((truth_key(egraph.root(node)), node));
            });
        }
        self.by_label[label].list
    }

    #[inline(never)]
    fn build(
        &mut self,
        egraph: &EGraph,
        nodes: impl Iterator<Item = NodeId>,
        enter: impl Fn(NodeId, &mut Vec<(u32, NodeId)>),
    ) -> Cached {
        let start = self.entries.len();
        for node in nodes {
            self.steps += 1;
            if egraph.is_matchable(node) {
                enter(node, &mut self.entries);
            }
        }
        self.entries[start..].sort_unstable_by_key(|&(key, node)| u64::from(key) << 32 | node.index() as u64);
        let mut end = start;
        for at in start..self.entries.len() {
            if end == start || self.entries[end - 1] != self.entries[at] {
                self.entries[end] = self.entries[at];
                end += 1;
            }
        }
        self.entries.truncate(end);
        Cached { epoch: self.epoch, list: List { start: start as u32, end: end as u32 } }
    }

    #[inline]
    fn with_key(&self, list: List, key: u32) -> List {
        let entries = &self.entries[list.places()];
        let start = entries.partition_point(|entry| entry.0 < key);
        let len = entries[start..].partition_point(|entry| entry.0 == key);
        List { start: list.start + start as u32, end: list.start + (start + len) as u32 }
    }

    /// The classes of a sort that have a visible member.
    pub(crate) fn classes(&mut self, egraph: &EGraph, sort: SortId) -> List {
        if self.classes_epoch != self.epoch {
            self.classes_epoch = self.epoch;
            self.steps += egraph.attached().len() as u64 / 2;
            let is_listed = |&node: &NodeId| {
                egraph.is_visible(node) && (egraph.info(node).sort != SortId::BOOL || node.as_bool().is_some())
            };
            let entry = |class: NodeId| (egraph.info(class).sort, !egraph.info(class).is_value, class);
            let mut all: Vec<_> =
                egraph.attached().iter().copied().filter(is_listed).map(|node| entry(egraph.root(node))).collect();
            all.sort_unstable();
            all.dedup();
            for group in all.chunk_by(|a, b| a.0 == b.0) {
                let start = self.entries.len() as u32;
                self.entries.extend(group.iter().map(|&(_, plain, class)| (u32::from(plain), class)));
                *self.classes.entry(group[0].0) =
                    Cached { epoch: self.epoch, list: List { start, end: self.entries.len() as u32 } };
            }
        }
        self.classes.get(sort).filter(|cached| cached.epoch == self.epoch).map_or(List::default(), |cached| cached.list)
    }

    /// The classes of a sort that are values.
    pub(super) fn values(&mut self, egraph: &EGraph, sort: SortId) -> List {
        if !egraph.has_values(sort) {
            return List::default();
        }
        let classes = self.classes(egraph, sort);
        self.with_key(classes, 0)
    }
}
