//! What an instance costs: a sum of a few measures, and a cost that was learned from proofs.

mod features;
mod history;

use crate::engines::instantiation::ccfv::Evaluator;
use crate::engines::instantiation::instances::Instances;
use crate::engines::instantiation::quantifier::{Quantifier, QuantifierId};
use crate::learned::{Candidates, Learning, Network, Weighed};
use crate::logic::{IdVec, Terms};
use crate::smt::Solver;
use crate::smt::egraph::{NodeId, Nodes};
use crate::strategy::Options;
use history::History;

/// The parts of the features.
const PREFIXES: [&str; 3] = [""; 3];
const QUANTIFIER: usize = 0;
const ORIGIN: usize = 1;
const EFFECT: usize = 2;

type Sums = Weighed<{ PREFIXES.len() }>;

const STEPS_FOR_NETWORK: u64 = 8;
/// A new term costs 1.
const GENERATION_COST: u32 = 4;

/// An instance that is not entailed.
pub(super) struct Candidate<'a> {
    pub(super) quantifier: QuantifierId,
    pub(super) bindings: &'a [NodeId],
    /// The node of the latest generation that it was found from.
    pub(super) source: NodeId,
    /// Its literals that are not yet false.
    pub(super) open: u32,
    /// The features `width`, `breadth` and `found`.
    /// For a match: the terms of its trigger, their symbols, and how many were found with it.
    /// For a tuple: how wide its domains are, the size of the largest, and how many were found before it.
    pub(super) shape: [usize; 3],
}

#[derive(Clone)]
pub(super) struct Costs {
    network: Option<Network<(QuantifierId, Nodes), { PREFIXES.len() }>>,
    history: History,
    /// What each quantifier adds to all its candidates.
    weighed: IdVec<QuantifierId, Option<Box<Sums>>>,
    /// What the learned cost is multiplied by.
    factor: f32,
}

impl Costs {
    pub(super) fn new(candidates: Candidates, factor: u32, learning: &Learning) -> Self {
        let network = (factor > 0).then(|| Network::new(candidates, PREFIXES, learning));
        Self { network, history: History::default(), weighed: IdVec::default(), factor: factor as f32 }
    }

    /// The candidates so far compete with no later ones.
    pub(super) fn note_fresh_start(&mut self) {
        self.network.iter_mut().flat_map(|it| &mut it.examples).for_each(|examples| examples.now += 1);
    }

    /// Writes the examples from a refutation.
    pub(super) fn write_examples(&self, is_needed: impl Fn(QuantifierId, &[NodeId]) -> bool) {
        for examples in self.network.iter().flat_map(|it| &it.examples) {
            examples.write(|(id, nodes), start| Some((is_needed(*id, nodes), start)));
        }
    }

    /// The evaluator is bound to the candidate.
    pub(super) fn of(
        &mut self,
        candidate: &Candidate<'_>,
        (solver, terms, evaluator): (&mut Solver, &mut Terms, &mut Evaluator),
        (quantifiers, instances): (&IdVec<QuantifierId, Quantifier>, &Instances),
        options: &Options,
    ) -> u32 {
        let (quantifier, egraph) = (&quantifiers[candidate.quantifier], &solver.egraph);
        let size = candidate.bindings.iter().map(|&node| u32::from(egraph.info(node).size)).max().unwrap_or(0);
        let generation = u32::from(egraph.info(candidate.source).generation) + u32::from(quantifier.weight);
        let sum = GENERATION_COST * generation
            + options.costs.cost_open * candidate.open
            + evaluator.new_terms
            + options.costs.cost_size * size
            + options.costs.cost_distance * u32::from(quantifier.distance);
        let Self { network: Some(network), history, weighed, .. } = self else { return sum };
        let steps = history.update((egraph, terms), quantifiers, instances);
        solver.spend(STEPS_FOR_NETWORK + steps as u64);
        let mut sums = **weighed.entry(candidate.quantifier).get_or_insert_with(|| {
            let mut sums = Sums::NONE;
            network.weigh(&mut sums, QUANTIFIER, &features::of_quantifier(terms, history, quantifier));
            sums.into()
        });
        network.weigh(&mut sums, ORIGIN, &candidate.origin(&solver.egraph, history, (quantifiers, instances)));
        network.weigh(&mut sums, EFFECT, &candidate.effect((solver, terms, evaluator), history, quantifier));
        sum + (self.factor * network.cost(&sums, || (candidate.quantifier, candidate.bindings.into()))) as u32
    }
}
