//! Every instance made: its quantifier and its terms. This is both the record of where ground
//! formulas came from and the table that rejects duplicates.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::quantifier::{Quantifier, QuantifierId, prefer_base_cases};
use crate::logic::{Id, IdVec, TermId, Terms, define_id, widen_hash};
use crate::smt::egraph::{EGraph, NodeId};
use crate::smt::{AssertionId, Generations, Lifetime, Solver};

define_id!(InstanceId);

#[derive(Clone)]
struct Instance {
    quantifier: QuantifierId,
    /// Where its terms start in the arena.
    start: u32,
    /// The node of the latest generation that it was found from.
    source: NodeId,
    /// `None` until it is built.
    assertion: Option<AssertionId>,
    /// The nodes made from here on are of this instance or later ones.
    first_node: NodeId,
    chosen: bool,
}

#[derive(Clone, Default)]
pub(super) struct Instances {
    all: IdVec<InstanceId, Instance>,
    arena: Vec<NodeId>,
    table: HashTable<(InstanceId, u32)>,
    /// Waiting to be asserted.
    chosen: Vec<InstanceId>,
    built: Vec<TermId>,
    pub(super) per_quantifier: IdVec<QuantifierId, u64>,
}

/// Of these nodes and `source`, the one of the latest generation.
pub(super) fn latest(egraph: &EGraph, source: NodeId, bindings: &[NodeId]) -> NodeId {
    bindings.iter().copied().chain([source]).max_by_key(|&node| egraph.info(node).generation).unwrap_or(source)
}

impl Instances {
    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    pub(super) fn waiting(&self) -> usize {
        self.chosen.len()
    }

    /// The quantifiers of the waiting instances.
    pub(super) fn served(&self) -> impl Iterator<Item = QuantifierId> {
        self.chosen.iter().map(|&id| self.all[id].quantifier)
    }

    fn find(&self, quantifier: QuantifierId, bindings: &[NodeId]) -> (u32, Option<InstanceId>) {
        let hash = FxBuildHasher.hash_one((quantifier, bindings)) as u32;
        let same = |&(id, stored): &(InstanceId, u32)| {
            stored == hash
                && self.all[id].quantifier == quantifier
                && self.arena[self.all[id].start as usize..].starts_with(bindings)
        };
        (hash, self.table.find(widen_hash(hash), same).map(|&(id, _)| id))
    }

    fn is_live(&self, solver: &Solver, id: InstanceId) -> bool {
        self.all[id].chosen || self.all[id].assertion.is_some_and(|assertion| solver.is_asserted(assertion))
    }

    /// Whether the instance is asserted or waiting. One that backtracking dropped is new again.
    pub(super) fn has(&self, solver: &Solver, quantifier: QuantifierId, bindings: &[NodeId]) -> bool {
        self.find(quantifier, bindings).1.is_some_and(|id| self.is_live(solver, id))
    }

    pub(super) fn assertion(&self, quantifier: QuantifierId, bindings: &[NodeId]) -> Option<AssertionId> {
        self.all[self.find(quantifier, bindings).1?].assertion
    }

    /// Among the instances before `end`, the one that made the node, or was the last before it.
    fn maker_before(&self, end: usize, node: NodeId) -> Option<InstanceId> {
        let is_earlier = |instance: &Instance| instance.assertion.is_some() && instance.first_node <= node;
        self.all.iter().as_slice()[..end].partition_point(is_earlier).checked_sub(1).map(InstanceId::new)
    }

    pub(super) fn maker(&self, node: NodeId) -> Option<InstanceId> {
        self.maker_before(self.len(), node)
    }

    /// Its quantifier, the node that it was found from, and its terms.
    pub(super) fn origin(
        &self,
        quantifiers: &IdVec<QuantifierId, Quantifier>,
        id: InstanceId,
    ) -> (QuantifierId, NodeId, &[NodeId]) {
        let Instance { quantifier, source, start, .. } = self.all[id];
        (quantifier, source, &self.arena[start as usize..][..quantifiers[quantifier].vars.len()])
    }

    /// Queues an instance, unless it is a duplicate.
    pub(super) fn choose(
        &mut self,
        solver: &Solver,
        quantifier: QuantifierId,
        bindings: &[NodeId],
        source: NodeId,
    ) -> bool {
        let id = match self.find(quantifier, bindings) {
            (_, Some(id)) if self.is_live(solver, id) => return false,
            (_, Some(id)) => id,
            (hash, None) => {
                let (start, source) = (self.arena.len() as u32, latest(&solver.egraph, source, bindings));
                self.arena.extend_from_slice(bindings);
                let id = self.all.push(Instance {
                    quantifier,
                    start,
                    source,
                    assertion: None,
                    first_node: source,
                    chosen: true,
                });
                self.table.insert_unique(widen_hash(hash), (id, hash), |&(_, hash)| widen_hash(hash));
                *self.per_quantifier.entry(quantifier) += 1;
                id
            }
        };
        self.all[id].chosen = true;
        self.chosen.push(id);
        true
    }

    /// Builds and asserts the waiting instances.
    pub(super) fn assert(
        &mut self,
        solver: &mut Solver,
        terms: &mut Terms,
        quantifiers: &IdVec<QuantifierId, Quantifier>,
        lifetime: Lifetime,
    ) {
        for at in 0..self.chosen.len() {
            let id = self.chosen[at];
            self.all[id].chosen = false;
            if let Some(assertion) = self.all[id].assertion {
                solver.assert_again(assertion, lifetime);
                continue;
            }
            let instance = &mut self.all[id];
            let quantifier = &quantifiers[instance.quantifier];
            let bindings = &self.arena[instance.start as usize..][..quantifier.vars.len()];
            let formula = quantifier.instance(solver, terms, bindings, &mut self.built);
            let from = solver.egraph.info(instance.source).generation;
            let made = from.saturating_add(quantifier.weight);
            instance.first_node = NodeId::new(solver.egraph.len());
            let generations = Generations { atoms: if quantifier.is_typing { from } else { made }, terms: made };
            instance.assertion = Some(solver.assert(terms, formula, generations, lifetime));
            quantifier.recursion.into_iter().for_each(|function| prefer_base_cases(solver, terms, formula, function));
        }
        self.chosen.clear();
    }

    /// The quantifier and the terms of each instance whose assertion is `wanted`.
    pub(super) fn behind<'a>(
        &'a self,
        wanted: impl Fn(AssertionId) -> bool + 'a,
    ) -> impl Iterator<Item = (AssertionId, QuantifierId, &'a [NodeId])> {
        self.all.iter().filter_map(move |instance| {
            let assertion = instance.assertion.filter(|&assertion| wanted(assertion))?;
            Some((assertion, instance.quantifier, &self.arena[instance.start as usize..]))
        })
    }

    /// The quantifiers along the longest line of descent, in which each instance was found from a
    /// node that the next one made.
    pub(super) fn longest_descent(&self, egraph: &EGraph) -> Vec<QuantifierId> {
        let built = self.all.ids().filter(|&id| self.all[id].assertion.is_some());
        let latest = built.max_by_key(|&id| egraph.info(self.all[id].source).generation);
        let descent = std::iter::successors(latest, |&id| self.maker_before(id.index(), self.all[id].source));
        descent.map(|id| self.all[id].quantifier).collect()
    }
}
