//! What the rules of arrays and datatypes see of the e-graph: its visible nodes, one of each signature.

use rustc_hash::FxHashMap;

use super::{Instance, Known, Shape, Structures};
use crate::logic::{Cardinalities, Terms};
use crate::smt::core::{AssertionId, Core};
use crate::smt::egraph::{EGraph, NodeId};

/// One look at the e-graph, which collects lemmas.
pub(super) struct Survey<'a> {
    pub(super) terms: &'a Terms,
    pub(super) egraph: &'a EGraph,
    pub(super) cardinalities: &'a mut Cardinalities,
    pub(super) steps: &'a mut u64,
    pub(super) found: Vec<Instance>,
    known: &'a [Known],
    asserted: &'a FxHashMap<Instance, AssertionId>,
    core: &'a Core,
}

impl<'a> Survey<'a> {
    pub(super) fn new(structures: &'a mut Structures, core: &'a Core, terms: &'a Terms) -> Self {
        let Structures { known, cardinalities, asserted, steps, .. } = structures;
        Self { terms, egraph: &core.egraph, cardinalities, steps, known, asserted, core, found: Vec::new() }
    }

    /// Collects a lemma, unless it is asserted already.
    pub(super) fn want(&mut self, lemma: Instance) {
        if !self.asserted.get(&lemma).is_some_and(|&id| self.core.is_asserted(id)) {
            self.found.push(lemma);
        }
    }

    /// The class of a node's argument.
    pub(super) fn arg(&self, node: NodeId, place: usize) -> NodeId {
        self.egraph.root(self.egraph.args(node)[place])
    }

    /// The visible nodes of these theories or their sorts, one of each signature.
    pub(super) fn nodes(&mut self) -> impl Iterator<Item = (NodeId, Shape)> + use<'a> {
        *self.steps += self.known.len() as u64 / 4;
        let egraph = self.egraph;
        self.known.iter().filter(|known| egraph.is_matchable(known.node)).map(|known| (known.node, known.shape))
    }

    /// The visible members of a class, one of each signature.
    pub(super) fn members(&mut self, class: NodeId) -> impl Iterator<Item = (NodeId, Shape)> + use<'a> {
        *self.steps += 1 + u64::from(self.egraph.summary(class).size) / 2;
        self.shapes(self.egraph.members(class))
    }

    /// The visible applications to a class, at least one of each signature.
    pub(super) fn parents(&mut self, class: NodeId) -> impl Iterator<Item = (NodeId, Shape)> + use<'a> {
        *self.steps += 1 + self.egraph.parents(class).len() as u64 / 2;
        self.shapes(self.egraph.parents(class).iter().copied())
    }

    fn shapes<I: Iterator<Item = NodeId>>(&self, nodes: I) -> impl Iterator<Item = (NodeId, Shape)> + use<'a, I> {
        let Self { terms, egraph, .. } = *self;
        nodes.filter(|&node| egraph.is_matchable(node)).map(|node| (node, Shape::of(terms, egraph.info(node).term)))
    }
}
