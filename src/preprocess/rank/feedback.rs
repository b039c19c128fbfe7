//! What a first ranking tells a second: the likely premises bring in symbols, and others are then needed for those.

use super::Ranking;
use crate::learned::{Features, features, halved, log, log2};
use crate::preprocess::uses::{Use, Uses, shared};
use crate::preprocess::{Fact, Facts};

/// A demand counts as if it were within these bounds.
const DEMANDS: [f32; 2] = [1e-3, 2.0];

/// At this demand a key counts as half wanted.
const HALF_WANTED: f32 = 0.25;

pub(super) struct Feedback {
    first: Ranking,
    /// For each fact, that of being needed, and their sum. The goal has none.
    chances: Vec<f32>,
    total: f32,
}

/// For each key, whether the goal has it, and its *demand*: the sum of the chances of the premises that have it.
pub(super) struct Demands(Vec<(bool, f32)>);

impl Feedback {
    pub(super) fn new(facts: &Facts, first: Ranking) -> Self {
        let chance = |(fact, &surprise): (&Fact, &f32)| if fact.goal { 0.0 } else { halved(surprise) };
        let chances = Vec::from_iter(facts.list.iter().zip(&first.surprises).map(chance));
        Self { first, total: chances.iter().sum(), chances }
    }

    pub(super) fn demands(&self, facts: &Facts, uses: &Uses) -> Demands {
        let mut keys = vec![(false, 0.0); uses.keys];
        for ((uses, fact), chance) in uses.by_fact().zip(&facts.list).zip(&self.chances) {
            for it in uses {
                let (is_in_goal, demand) = &mut keys[it.key as usize];
                (*is_in_goal, *demand) = (*is_in_goal || fact.goal, *demand + chance);
            }
        }
        Demands(keys)
    }

    pub(super) fn standing(&self, at: usize) -> Features<4> {
        features! {
            is_second_ranking: 1.0,
            first_rank: log(self.first.ranks[at]),
            first_surprise: self.first.surprises[at],
            all_chances: log2(1.0 + self.total),
        }
    }

    /// What the other premises make of this fact's keys, which are `uses`.
    pub(super) fn support(&self, at: usize, uses: &[Use], demands: &Demands) -> Features<4> {
        // The least demand outside the goal, and inside.
        let (mut wanted, mut unwanted, mut least) = (0.0, 0.0, [DEMANDS[1]; 2]);
        for it in shared(uses) {
            let (is_in_goal, all) = demands.0[it.key as usize];
            let others = (all - self.chances[at]).max(0.0);
            least[usize::from(is_in_goal)] = least[usize::from(is_in_goal)].min(others);
            if !is_in_goal {
                let information = log(self.chances.len()) - log2(it.count as f32);
                let share = others / (others + HALF_WANTED);
                (wanted, unwanted) = (wanted + information * share, unwanted + information * (1.0 - share));
            }
        }
        features! {
            wanted_information: log2(1.0 + wanted),
            unwanted_information: log2(1.0 + unwanted),
            least_demand: log2(least[0] + DEMANDS[0]),
            least_supply: log2(least[1] + DEMANDS[0]),
        }
    }
}
