//! What the network is told of a node: its symbols, the instances that led to it, and how often it has been used.
//!
//! Nodes and instances are only ever added, so each is looked at once.

use crate::engines::instantiation::instances::{InstanceId, Instances};
use crate::engines::instantiation::quantifier::{Quantifier, QuantifierId};
use crate::learned::log;
use crate::logic::{Id, IdVec, Op, SymbolId, SymbolKind, TermId, Terms};
use crate::smt::egraph::{EGraph, NodeId};

/// Of the rank of a symbol that no quantifier has.
const UNRANKED: f32 = 12.0;

/// Counts of the symbols of some terms, as trees.
#[derive(Clone, Copy, Default)]
pub(super) struct Makeup {
    pub(super) goal_symbols: u16,
    pub(super) witnesses: u16,
    pub(super) other_symbols: u16,
    /// Those in subterms of the first generation.
    pub(super) in_goal_terms: u16,
    pub(super) depth: u16,
    /// The logarithm of the best rank of a premise with the symbol, for the symbol where that is worst.
    pub(super) worst_rank: f32,
}

impl Makeup {
    pub(super) fn join(self, other: Self) -> Self {
        Self {
            goal_symbols: self.goal_symbols.saturating_add(other.goal_symbols),
            witnesses: self.witnesses.saturating_add(other.witnesses),
            other_symbols: self.other_symbols.saturating_add(other.other_symbols),
            in_goal_terms: self.in_goal_terms.saturating_add(other.in_goal_terms),
            depth: self.depth.max(other.depth),
            worst_rank: self.worst_rank.max(other.worst_rank),
        }
    }
}

/// The instances that some nodes descend from.
#[derive(Clone, Copy, Default)]
pub(super) struct Lineage {
    /// A bit for each of their quantifiers. Several share one.
    pub(super) quantifiers: u64,
    /// Along the worst line of descent: the instances, the sum of their premises' surprises, and the greatest.
    pub(super) length: u16,
    pub(super) surprise: f32,
    pub(super) worst_surprise: f32,
}

impl Lineage {
    pub(super) fn bit(quantifier: QuantifierId) -> u64 {
        1 << (quantifier.index() % 64)
    }

    pub(super) fn join(self, other: Self) -> Self {
        Self {
            quantifiers: self.quantifiers | other.quantifiers,
            length: self.length.max(other.length),
            surprise: self.surprise.max(other.surprise),
            worst_surprise: self.worst_surprise.max(other.worst_surprise),
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    pub(super) makeup: Makeup,
    /// The instance that made it.
    pub(super) maker: Option<InstanceId>,
    pub(super) lineage: Lineage,
    /// The instances that were found from it, and those that substitute it.
    pub(super) as_source: u32,
    pub(super) as_binding: u32,
}

#[derive(Clone, Default)]
pub(super) struct History {
    pub(super) nodes: IdVec<NodeId, Entry>,
    /// The logarithm of the best rank of a premise with each symbol.
    ranks: IdVec<SymbolId, Option<f32>>,
    /// How many of each have been looked at.
    quantifiers: usize,
    instances: usize,
}

impl History {
    /// Of the symbol at the top of a term.
    pub(super) fn head(&self, terms: &Terms, term: TermId) -> Makeup {
        let Op::App(symbol) = terms.op(term) else { return Makeup::default() };
        let worst_rank = self.ranks.get(symbol).copied().flatten().unwrap_or(UNRANKED);
        match terms.symbol(symbol).kind {
            _ if worst_rank == 0.0 => Makeup { goal_symbols: 1, ..Makeup::default() },
            SymbolKind::Skolem | SymbolKind::Name => Makeup { witnesses: 1, worst_rank, ..Makeup::default() },
            _ => Makeup { other_symbols: 1, worst_rank, ..Makeup::default() },
        }
    }

    /// Returns the steps taken.
    pub(super) fn update(
        &mut self,
        (egraph, terms): (&EGraph, &Terms),
        quantifiers: &IdVec<QuantifierId, Quantifier>,
        instances: &Instances,
    ) -> usize {
        let (first_node, first_instance) = (self.nodes.len(), self.instances);
        if self.quantifiers < quantifiers.len() {
            for quantifier in quantifiers.iter().skip(std::mem::replace(&mut self.quantifiers, quantifiers.len())) {
                quantifier.pattern.slots.iter().for_each(|slot| self.rank(terms, slot.term, log(quantifier.rank)));
            }
            let infos = (first_node..egraph.len()).map(|at| egraph.info(NodeId::new(at)));
            infos.filter(|info| info.generation == 0).for_each(|info| self.rank(terms, info.term, 0.0));
        }
        for node in (first_node..egraph.len()).map(NodeId::new) {
            let (info, maker) = (egraph.info(node), instances.maker(node));
            let below = egraph.args(node).iter().map(|&arg| self.nodes[arg].makeup);
            let mut makeup = below.fold(self.head(terms, info.term), Makeup::join);
            makeup.depth = makeup.depth.saturating_add(1);
            if info.generation == 0 {
                makeup.in_goal_terms = info.size;
            }
            let lineage = match self.nodes.iter().next_back() {
                Some(previous) if previous.maker == maker => previous.lineage,
                _ => maker.map(|id| self.lineage(quantifiers, instances, id)).unwrap_or_default(),
            };
            self.nodes.push(Entry { makeup, maker, lineage, ..Entry::default() });
        }
        for id in (std::mem::replace(&mut self.instances, instances.len())..instances.len()).map(InstanceId::new) {
            let (_, source, bindings) = instances.origin(quantifiers, id);
            self.nodes[source].as_source += 1;
            bindings.iter().for_each(|&node| self.nodes[node].as_binding += 1);
        }
        egraph.len() - first_node + instances.len() - first_instance
    }

    fn rank(&mut self, terms: &Terms, term: TermId, rank: f32) {
        if let Op::App(symbol) = terms.op(term) {
            let best = self.ranks.entry(symbol);
            *best = Some(best.map_or(rank, |best| best.min(rank)));
        }
    }

    fn lineage(&self, quantifiers: &IdVec<QuantifierId, Quantifier>, instances: &Instances, id: InstanceId) -> Lineage {
        let (quantifier, source, bindings) = instances.origin(quantifiers, id);
        let before =
            bindings.iter().map(|&node| self.nodes[node].lineage).fold(self.nodes[source].lineage, Lineage::join);
        let surprise = quantifiers[quantifier].surprise;
        Lineage {
            quantifiers: before.quantifiers | Lineage::bit(quantifier),
            length: before.length.saturating_add(1),
            surprise: before.surprise + surprise,
            worst_surprise: before.worst_surprise.max(surprise),
        }
    }
}
