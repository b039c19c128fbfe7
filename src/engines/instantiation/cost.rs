//! What an instance costs: a sum of a few measures, and a cost that was learned from proofs.

use crate::engines::instantiation::ccfv::Evaluator;
use crate::engines::instantiation::instances::Instances;
use crate::engines::instantiation::quantifier::{Quantifier, QuantifierId};
use crate::learned::{Candidates, Features, Learning, Network, Weighed, features, flag, log, log2};
use crate::logic::{Id, IdVec, Op, Terms};
use crate::smt::Solver;
use crate::smt::egraph::{NodeId, Nodes};
use crate::strategy::Options;

const FEATURES: usize = 36;
const STEPS_FOR_NETWORK: u64 = 5;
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
    network: Option<Network<(QuantifierId, Nodes), 1>>,
    /// What the learned cost is multiplied by.
    factor: f32,
}

impl Costs {
    pub(super) fn new(candidates: Candidates, factor: u32, learning: &Learning) -> Self {
        Self { network: (factor > 0).then(|| Network::new(candidates, [""], learning)), factor: factor as f32 }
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
        let Some(network) = &mut self.network else { return sum };
        solver.spend(STEPS_FOR_NETWORK);
        let mut sums = Weighed::NONE;
        network.weigh(&mut sums, 0, &candidate.features(solver, terms, evaluator, quantifiers, instances));
        sum + (self.factor * network.cost(&sums, || (candidate.quantifier, candidate.bindings.into()))) as u32
    }
}

impl Candidate<'_> {
    fn features(
        &self,
        solver: &Solver,
        terms: &mut Terms,
        evaluator: &mut Evaluator,
        quantifiers: &IdVec<QuantifierId, Quantifier>,
        instances: &Instances,
    ) -> Features<FEATURES> {
        let quantifier = &quantifiers[self.quantifier];
        // Of the open literals: the known atoms, and the known and unknown arguments.
        let (pattern, mut known_atoms, mut arguments, mut open_negatives) = (&quantifier.pattern, 0, [0; 2], 0);
        for literal in &quantifier.literals {
            let class = evaluator.class(solver, terms, pattern, literal.atom);
            if class.is_none_or(|class| class.as_bool().is_none()) {
                known_atoms += u32::from(class.is_some());
                open_negatives += u32::from(!literal.positive);
                for &arg in pattern.args(literal.atom) {
                    arguments[usize::from(evaluator.class(solver, terms, pattern, arg).is_none())] += 1u32;
                }
            }
        }
        let egraph = &solver.egraph;
        let (source, maker) = (egraph.info(self.source), instances.maker(self.source));
        let (mut size, mut largest, mut generations, mut latest, mut of_goal, mut equals) = (0, 0, 0, 0, 0, 0u32);
        for &node in self.bindings {
            let class = egraph.summary(egraph.root(node));
            let best = egraph.info(class.best);
            (size, largest) = (size + u32::from(egraph.info(node).size), largest.max(best.size));
            (generations, latest) = (generations + u32::from(best.generation), latest.max(best.generation));
            (of_goal, equals) = (of_goal + u32::from(best.generation == 0), equals.saturating_add(class.size));
        }
        let has_repeats = (1..self.bindings.len()).any(|at| self.bindings[..at].contains(&self.bindings[at]));
        let is_equation = |atom| terms.op(quantifier.pattern.slots[atom].term) == Op::Eq;
        let positives = quantifier.literals.iter().filter(|literal| literal.positive);
        let vars = self.bindings.len().max(1) as f32;
        features! {
            rank: log(quantifier.rank),
            distance: quantifier.distance.into(),
            quantifiers: log(quantifiers.len()),
            literals: log(quantifier.literals.len()),
            positive_literals: log(positives.clone().count()),
            has_positive_equation: flag(positives.clone().any(|literal| is_equation(literal.atom))),
            subterms: log(quantifier.pattern.slots.len()),
            variables: log(self.bindings.len()),
            is_typing: flag(quantifier.is_typing),
            is_conditional: flag(quantifier.condition.is_some()),
            quantifier_instances: log(instances.per_quantifier.get(self.quantifier).copied().unwrap_or(0)),
            all_instances: log(instances.len()),
            open_literals: log(self.open),
            false_literals: log(quantifier.literals.len() as u32 - self.open),
            new_terms: log(evaluator.new_terms),
            width: log(self.shape[0]),
            breadth: log(self.shape[1]),
            found: log(self.shape[2]),
            source_generation: log(source.generation),
            source_size: log(source.size),
            source_place: self.source.index() as f32 / egraph.len() as f32,
            maker_rank: maker.map_or(-1.0, |(maker, _)| log(quantifiers[maker].rank)),
            maker_is_same: flag(maker.is_some_and(|(maker, _)| maker == self.quantifier)),
            ancestor_ranks: maker.map_or(-1.0, |(_, ranks)| log2(1.0 + ranks)),
            maker_instances: maker.map_or(-1.0, |(maker, _)| log(instances.per_quantifier[maker])),
            known_atoms: log(known_atoms),
            open_negatives: log(open_negatives),
            known_arguments: log(arguments[0]),
            unknown_arguments: log(arguments[1]),
            total_size: log(size),
            largest_size: log(largest),
            total_generation: log(generations),
            latest_generation: log(latest),
            share_of_generation_0: of_goal as f32 / vars,
            class_sizes: log(equals),
            has_repeats: flag(has_repeats),
        }
    }
}
