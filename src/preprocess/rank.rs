//! Ranks the premises by their learned chance of being in a proof.
//!
//! The features are a formula's shape, what it shares with the goal, and its place among the others.
//! Hammers list their best guesses first and libraries their latest facts last, which shows in
//! how like the goal a formula's neighbours are.

use super::Facts;
use super::select::distances_by;
use super::uses::{Uses, shared};
use crate::learned::{Candidates, ExampleFolder, Features, Learning, Network, Weighed, features, flag, log, log2};
use crate::logic::{Input, Op, SortId, TermId, Terms};
use crate::strategy::Options;
use crate::strategy::options::PreprocessOptions;

const PREFIXES: [&str; 4] = ["", "", "symbols_", "pairs_"];
const TOLERANCES: [u32; 2] = [120, 400];
const FARTHEST: u16 = 5;
/// How often attention flows from the facts to their symbols and back.
const FLOWS: usize = 3;
const NEIGHBOURHOODS: [usize; 2] = [3, 24];

/// The goal keeps rank 0.
pub(super) fn run(terms: &Terms, facts: &mut Facts, options: &Options) {
    let PreprocessOptions { premises: kept, noise, seed, .. } = options.preprocess;
    let mut costs = costs(terms, facts, &mut Network::new(Candidates::Premises, PREFIXES, &options.learning));
    let mut random = fastrand::Rng::with_seed(seed.into());
    costs.iter_mut().for_each(|cost| *cost += random.f32() * noise as f32 / 4.0);
    let premises = Vec::from_iter((0..costs.len()).filter(|&at| !facts.list[at].goal));
    (1..).zip(sorted_by(premises, &costs)).for_each(|(rank, at)| facts.list[at].rank = rank);
    if kept > 0 {
        facts.weaken(|fact| fact.rank <= kept);
    }
}

/// Writes the examples from a refutation that needed the inputs at these places.
pub(crate) fn write_examples(folder: ExampleFolder, terms: &mut Terms, inputs: &[Input], core: &[usize]) {
    let learning = Learning { weights: None, examples: Some(folder) };
    let (facts, mut network) =
        (super::assert_inputs(terms, inputs), Network::new(Candidates::Premises, PREFIXES, &learning));
    costs(terms, &facts, &mut network);
    let fate = |&at: &usize, _| {
        let fact = facts.list[at];
        (!fact.goal).then(|| (core.contains(&facts.derivation.origin(fact.step)), 0))
    };
    network.examples.iter().for_each(|examples| examples.write(fate));
}

fn sorted_by(mut places: Vec<usize>, values: &[f32]) -> Vec<usize> {
    places.sort_by(|&one, &other| values[one].total_cmp(&values[other]));
    places
}

fn costs(terms: &Terms, facts: &Facts, network: &mut Network<usize, { PREFIXES.len() }>) -> Vec<f32> {
    let count = facts.list.len();
    let symbols = Uses::of_symbols(terms, facts);
    let distances = TOLERANCES.map(|tolerance| distances_by(&symbols, facts, tolerance, FARTHEST));
    let [by_symbols, by_pairs] = [&symbols, &Uses::of_pairs(terms, facts)].map(|uses| Likeness::of(uses, facts));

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

    let cost = |(at, uses): (usize, &[_])| {
        let [near, far] = NEIGHBOURHOODS.map(|reach| mean(at.saturating_sub(reach), at + reach + 1));
        let place = facts.derivation.origin(facts.list[at].step);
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
        network.cost(&sums, || at)
    };
    symbols.by_fact().enumerate().map(cost).collect()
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

/// How like the goal a fact is.
struct Likeness {
    /// Of the information in both, the share that they have in common.
    overlap: f32,
    features: Features<12>,
}

impl Likeness {
    fn of(uses: &Uses, facts: &Facts) -> Vec<Self> {
        let total = log(facts.list.len());
        let information = |count: u32| total - log2(count as f32);
        let (mut in_goal, mut of_goal) = (vec![false; uses.keys], 0.1);
        for (uses, _) in uses.by_fact().zip(&facts.list).filter(|(_, fact)| fact.goal) {
            for it in shared(uses).filter(|it| !std::mem::replace(&mut in_goal[it.key as usize], true)) {
                of_goal += information(it.count);
            }
        }
        let attention = attention(uses, facts);
        let likeness = |uses: &[_]| {
            // Outside the goal and inside: how many, their information, and the most of one.
            let mut tallies = [(0u32, 0f32, 0f32); 2];
            let (mut sum, mut logs, mut least) = (0.0, 0.0, 0f32);
            for it in shared(uses) {
                let (count, all, most) = &mut tallies[usize::from(in_goal[it.key as usize])];
                (*count, *all, *most) = (*count + 1, *all + information(it.count), most.max(information(it.count)));
                let own = attention[it.key as usize];
                (sum, logs, least) = (sum + own, logs + log2(own + 1e-7), least.min(log2(own + 1e-7)));
            }
            let [outside, inside] = tallies;
            let features = features! {
                outside_goal: log(outside.0),
                inside_goal: log(inside.0),
                information_outside: log2(1.0 + outside.1),
                information_inside: log2(1.0 + inside.1),
                rarest_outside: outside.2,
                rarest_inside: inside.2,
                share_inside: inside.1 / (inside.1 + outside.1 + 0.1),
                share_of_goal: inside.1 / of_goal,
                goal_information: log2(of_goal),
                attention: log2(sum + 1e-7),
                mean_attention: logs / (outside.0 + inside.0).max(1) as f32,
                least_attention: least,
            };
            Self { overlap: inside.1 / (of_goal + outside.1), features }
        };
        uses.by_fact().map(likeness).collect()
    }
}

/// For each key, what it passes to each of its facts in a random walk that keeps returning to the goal.
fn attention(uses: &Uses, facts: &Facts) -> Vec<f32> {
    let (mut on_keys, mut before) = (vec![0.0; uses.keys], vec![0.0; uses.keys]);
    for _ in 0..FLOWS {
        std::mem::swap(&mut on_keys, &mut before);
        on_keys.fill(0.0);
        for (uses, fact) in uses.by_fact().zip(&facts.list) {
            let own = flag(fact.goal) + shared(uses).map(|it| before[it.key as usize]).sum::<f32>();
            if own > 0.0 {
                let share = own / shared(uses).count() as f32;
                shared(uses).for_each(|it| on_keys[it.key as usize] += share / it.count as f32);
            }
        }
    }
    on_keys
}
