//! Ranks the premises by their learned chance of being in a proof.
//!
//! The features are a formula's shape, what it shares with the goal, which of its parts match there, and its place among the others.
//! Hammers list their best guesses first and libraries their latest facts last, which shows in
//! how like the goal a formula's neighbours are. The network ranks twice, and the second time it is also told what
//! the first ranking says of a formula's symbols.

mod feedback;
mod likeness;
mod matches;

use serde::{Deserialize, Serialize};

use super::Facts;
use super::select::distances_by;
use super::uses::{Uses, shared};
use crate::learned::{Candidates, Features, Learning, Network, Weighed, features, flag, log};
use crate::logic::{Input, Op, SortId, TermId, Terms};
use crate::strategy::Options;
use crate::strategy::options::PreprocessOptions;
use feedback::Feedback;
use likeness::Likeness;

const PREFIXES: [&str; 8] = ["", "", "symbols_", "pairs_", "", "", "symbols_", "pairs_"];

/// It knows a fact by its place, and in the second ranking by that plus the number of facts.
type Ranker = Network<usize, { PREFIXES.len() }>;

const TOLERANCES: [u32; 2] = [120, 400];
const FARTHEST: u16 = 5;
/// Only differences of costs mean something. So a surprise is measured from the premise after so many, which gets this one.
const USUAL_PREMISES: usize = 4;
const USUAL_SURPRISE: f32 = 2.0;
const MOST_SURPRISE: f32 = 16.0;
const NEIGHBOURHOODS: [usize; 2] = [3, 24];

/// The learned cost of each fact. They are kept as bits, which pass through a worker's pipe unrounded.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct PremiseCosts(Vec<u32>);

/// For each fact. The goal has 0 of both.
struct Ranking {
    ranks: Vec<u32>,
    surprises: Vec<f32>,
}

impl Ranking {
    fn by(facts: &Facts, costs: &[f32]) -> Self {
        let order = sorted_by((0..costs.len()).filter(|&at| !facts.list[at].goal).collect(), costs);
        let usual = order.get(USUAL_PREMISES).or(order.last()).map_or(0.0, |&at| costs[at]);
        let (mut ranks, mut surprises) = (vec![0; costs.len()], vec![0.0; costs.len()]);
        for (rank, at) in (1..).zip(order) {
            (ranks[at], surprises[at]) = (rank, (costs[at] - usual + USUAL_SURPRISE).clamp(0.0, MOST_SURPRISE));
        }
        Self { ranks, surprises }
    }
}

/// Unless the costs are known from another strategy, it works them out and leaves them with the facts.
pub(super) fn run(terms: &Terms, facts: &mut Facts, options: &Options, known: Option<&PremiseCosts>) {
    let PreprocessOptions { premises: kept, noise, seed, .. } = options.preprocess;
    let learning = Learning { weights: options.learning.weights.clone(), examples: None };
    let work_out = |facts: &Facts| {
        let costs = costs(terms, facts, &mut Network::new(Candidates::Premises, PREFIXES, &learning));
        PremiseCosts(costs.into_iter().map(f32::to_bits).collect())
    };
    debug_assert!(known.is_none_or(|known| *known == work_out(facts)), "a search must not depend on who ran before");
    let PremiseCosts(bits) = match known {
        Some(known) => known,
        None => facts.new_costs.insert(work_out(facts)),
    };
    let mut random = fastrand::Rng::with_seed(seed.into());
    let costs = Vec::from_iter(bits.iter().map(|&bits| f32::from_bits(bits) + random.f32() * noise as f32 / 4.0));
    let Ranking { ranks, surprises } = Ranking::by(facts, &costs);
    (0..costs.len()).for_each(|at| (facts.list[at].rank, facts.list[at].surprise) = (ranks[at], surprises[at]));
    if kept > 0 {
        facts.weaken(|fact| fact.rank <= kept);
    }
}

/// Writes the examples from a refutation that needed the inputs at these places, for each ranking.
pub(crate) fn write_examples(learning: &Learning, terms: &mut Terms, inputs: &[Input], core: &[usize]) {
    let facts = super::assert_inputs(terms, inputs);
    let mut network = Network::new(Candidates::Premises, PREFIXES, learning);
    costs(terms, &facts, &mut network);
    for start in [0, facts.list.len()] {
        let fate = |&key: &usize, _| {
            let fact = facts.list.get(key.checked_sub(start)?).filter(|fact| !fact.goal)?;
            Some((core.contains(&facts.derivation.origin(fact.step)), 0))
        };
        network.examples.iter().for_each(|examples| examples.write(fate));
    }
}

fn sorted_by(mut places: Vec<usize>, values: &[f32]) -> Vec<usize> {
    places.sort_by(|&one, &other| values[one].total_cmp(&values[other]));
    places
}

fn costs(terms: &Terms, facts: &Facts, network: &mut Ranker) -> Vec<f32> {
    let count = facts.list.len();
    let (symbols, pairs) = (Uses::of_symbols(terms, facts), Uses::of_pairs(terms, facts));
    let distances = TOLERANCES.map(|tolerance| distances_by(&symbols, facts, tolerance, FARTHEST));
    let [by_symbols, by_pairs] = [&symbols, &pairs].map(|uses| Likeness::of(uses, facts));

    let matches = matches::features(terms, facts, &symbols);

    // The goal was moved to the front, and the premises kept their order.
    let goal = facts.list.first().map_or(0, |fact| facts.derivation.origin(fact.step));
    let likeness = |at: usize| if facts.list[at].goal { 0.0 } else { by_symbols[at].overlap + by_pairs[at].overlap };
    let mut sums = vec![0f64];
    (0..count).for_each(|at| sums.push(sums[at] + f64::from(likeness(at))));
    let mean = |start: usize, end: usize| ((sums[end.min(count)] - sums[start]) / (end - start).max(1) as f64) as f32;
    let slope = (mean(0, count / 3) - mean(count - count / 3, count)) / (mean(0, count) + 0.001);
    let mut standings = vec![0u32; count];
    let order = sorted_by((0..count).collect(), &Vec::from_iter((0..count).map(|at| -likeness(at))));
    (0..).zip(order).for_each(|(standing, at)| standings[at] = standing);

    // Done again for the second ranking, since the sums would take hundreds of bytes for each premise.
    let weighed = |network: &mut Ranker, at: usize| {
        let [near, far] = NEIGHBOURHOODS.map(|reach| mean(at.saturating_sub(reach), at + reach + 1));
        let (place, uses) = (facts.derivation.origin(facts.list[at].step), symbols.of(at));
        let among_others = features! {
            facts: log(count),
            facts_before: log(at),
            facts_after: log(count - at),
            place: at as f32 / count as f32,
            gap_to_goal: log(place.abs_diff(goal)),
            goal_place: goal as f32 / count as f32,
            is_before_goal: flag(place < goal),
            slope: slope,
            slope_here: slope * (at as f32 / count as f32 - 0.5),
            near_likeness: near,
            far_likeness: far,
            mean_likeness: mean(0, count),
            standing: log(standings[at]),
            strict_distance: distances[0][at].into(),
            tolerant_distance: distances[1][at].into(),
            own_symbols: log(uses.len() - shared(uses).count()),
        };
        let mut sums = Weighed::NONE;
        network.weigh(&mut sums, 0, &among_others);
        network.weigh(&mut sums, 1, &shape(terms, facts.formula(facts.list[at])));
        network.weigh(&mut sums, 2, &by_symbols[at].features);
        network.weigh(&mut sums, 3, &by_pairs[at].features);
        network.weigh(&mut sums, 4, &matches[at]);
        sums
    };
    let first = Vec::from_iter((0..count).map(|at| {
        let sums = weighed(network, at);
        network.cost(&sums, || at)
    }));
    let feedback = Feedback::new(facts, Ranking::by(facts, &first));
    let demands = [&symbols, &pairs].map(|uses| (uses, feedback.demands(facts, uses)));
    Vec::from_iter((0..count).map(|at| {
        let mut sums = weighed(network, at);
        network.weigh(&mut sums, 5, &feedback.standing(at));
        for (part, (uses, demands)) in (6..).zip(&demands) {
            network.weigh(&mut sums, part, &feedback.support(at, uses.of(at), demands));
        }
        network.cost(&sums, || at + count)
    }))
}

fn shape(terms: &Terms, formula: TermId) -> Features<8> {
    let (vars, body) = terms.binder(formula).map_or((0, formula), |binder| (binder.vars.len(), binder.body));
    let sides = if terms.op(body) == Op::Eq { terms.args(body) } else { &[] };
    let is_formula = |&side: &TermId| terms.sort(side) == SortId::BOOL;
    features! {
        size: log(terms.size(formula)),
        variables: log(vars),
        has_inner_quantifier: flag(terms.is_quantified(body)),
        is_disjunction: flag(terms.op(body) == Op::Or),
        is_literal: flag(matches!(terms.op(terms.atom(body).0), Op::App(_))),
        is_equivalence: flag(sides.first().is_some_and(is_formula)),
        is_equation: flag(sides.first().is_some_and(|side| !is_formula(side))),
        imbalance: sides.iter().map(|&side| log(terms.size(side))).reduce(|one, other| (one - other).abs()).unwrap_or(0.0),
    }
}
