//! Nodes and their labels.

use smallvec::SmallVec;

use super::explain::Cause;
use crate::logic::{Id, SortId, SymbolId, TermId, define_id};
use crate::sat::Var;

define_id!(
    /// A node of the e-graph. A class is named by its root node.
    NodeId
);

impl NodeId {
    pub(crate) const TRUE: Self = Self(0);
    pub(crate) const FALSE: Self = Self(1);

    #[inline]
    pub(crate) fn of_bool(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }

    #[inline]
    pub(crate) fn as_bool(self) -> Option<bool> {
        (self <= Self::FALSE).then_some(self == Self::TRUE)
    }
}

define_id!(
    /// What a node applies: a symbol, equality, or nothing that congruence could use.
    Label
);

impl Label {
    pub(crate) const OPAQUE: Self = Self(0);
    pub(crate) const EQ: Self = Self(1);

    #[inline]
    pub(crate) fn of(symbol: SymbolId) -> Self {
        Self::new(symbol.index() + 2)
    }

    #[inline]
    pub(super) fn bit(self) -> u64 {
        1 << (self.0 % 64)
    }
}

/// What a node is. It never changes.
#[derive(Clone, Copy)]
pub(crate) struct NodeInfo {
    pub(crate) term: TermId,
    pub(crate) label: Label,
    pub(crate) sort: SortId,
    /// The variable of a Boolean node.
    pub(crate) var: Option<Var>,
    /// Differs from every other value.
    pub(crate) is_value: bool,
    /// How many rounds of instances lie behind the term.
    pub(crate) generation: u16,
    pub(crate) size: u16,
}

#[derive(educe::Educe)]
#[educe(Clone)]
pub(super) struct Node {
    pub(super) info: NodeInfo,
    pub(super) start: u32,
    pub(super) arity: u32,
    /// The next node of the class, in a cycle.
    pub(super) next: NodeId,
    /// A congruent node that stands for this one, or itself for a congruence root.
    pub(super) congruent: NodeId,
    /// The signature's hash while the node is in the table.
    pub(super) hash: Option<u32>,
    pub(super) attached: bool,
    pub(super) visible: bool,
    /// The edge of the proof forest towards the class's root.
    pub(super) proof: Option<(NodeId, Cause)>,
    pub(super) stamp: u32,
    pub(super) explained: u32,
}

/// What is known of a class, valid at its root.
#[derive(Clone, Copy)]
pub(crate) struct Summary {
    pub(crate) size: u32,
    /// The member of least generation and size, which stands for the class in instances.
    pub(crate) best: NodeId,
    /// Supersets of the labels of the members, and of their parents.
    pub(super) labels: u64,
    pub(super) parent_labels: u64,
    /// A member occurs in a pattern.
    pub(crate) pinned: bool,
}

impl Summary {
    #[inline]
    pub(crate) fn may_hold(&self, label: Label) -> bool {
        self.labels & label.bit() != 0
    }

    #[inline]
    pub(crate) fn may_be_argument_of(&self, label: Label) -> bool {
        self.parent_labels & label.bit() != 0
    }
}

#[derive(educe::Educe)]
#[educe(Clone)]
pub(super) struct Class {
    pub(super) summary: Summary,
    /// Includes every congruence root with an argument in the class, some more than once.
    pub(super) parents: SmallVec<[NodeId; 4]>,
}
