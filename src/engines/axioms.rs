//! The facts as instantiation and saturation take them: ground or quantified, and how near to the goal.

use crate::logic::{IdVec, TermId, Terms, define_id};
use crate::preprocess::{Fact, Facts, distances};
use crate::strategy::{Strategy, Technique};

define_id!(
    /// A quantified [`Axiom`].
    QuantifierId
);

/// The distance of whatever the goal does not reach sooner.
pub(super) const FARTHEST: u16 = 6;

/// The generation of ground terms outside the goal.
pub(super) const AXIOM_GENERATION: u16 = 2;

#[derive(Clone, Copy)]
pub(super) struct Axiom {
    pub(super) fact: Fact,
    pub(super) formula: TermId,
    /// From the goal, in steps through shared symbols or by its rank.
    pub(super) distance: u16,
    /// That of its ground terms.
    pub(super) generation: u16,
}

#[derive(Clone)]
pub(super) struct Axioms {
    pub(super) ground: Vec<Axiom>,
    /// Each is universal, with a quantifier-free body.
    pub(super) quantified: IdVec<QuantifierId, Axiom>,
}

impl Axioms {
    pub(super) fn new(terms: &Terms, facts: &Facts, strategy: &Strategy, seed: u64) -> Self {
        let options = &strategy.options;
        let is_ranked = options.preprocess.ranked;
        let wants_distances = (options.costs.cost_distance + options.enumerate.goal_bias > 0
            || strategy.has(Technique::Saturate))
            && facts.list.iter().any(|&fact| terms.is_quantified(facts.formula(fact)));
        let distances = if is_ranked {
            Vec::from_iter(facts.list.iter().map(|fact| distance_of(fact.rank)))
        } else if wants_distances {
            distances(terms, facts, options.preprocess.tolerance, FARTHEST)
        } else {
            vec![0; facts.list.len()]
        };
        let axiom = |(&fact, distance): (&Fact, u16)| {
            let generation = match is_ranked {
                _ if fact.goal => 0,
                true => AXIOM_GENERATION.min(distance.saturating_sub(1)),
                false => AXIOM_GENERATION,
            };
            Axiom { fact, formula: facts.formula(fact), distance, generation }
        };
        let (mut quantified, mut ground): (Vec<_>, Vec<_>) =
            facts.list.iter().zip(distances).map(axiom).partition(|axiom| terms.is_quantified(axiom.formula));
        if is_ranked {
            quantified.sort_by_key(|axiom| axiom.fact.rank);
        }
        if options.instantiation.shuffle {
            let mut rng = fastrand::Rng::with_seed(options.seed_in(seed));
            rng.shuffle(&mut quantified);
            // Saturation takes ground facts in turn, like any others.
            if strategy.has(Technique::Saturate) {
                rng.shuffle(&mut ground);
            }
        }
        Self { ground, quantified: quantified.into_iter().collect() }
    }
}

/// One step for the best 8 premises, and one more each time that their number doubles.
fn distance_of(rank: u32) -> u16 {
    rank.checked_sub(1).map_or(0, |better| (better.max(4).ilog2() as u16 - 1).min(FARTHEST + 2))
}
