//! Grows a small decision tree over logics, features and measures, whose leaves get their own lists.
//!
//! A split always looks good on the problems that it was made from, so it must gain on held-out ones.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::Builder;
use super::folds::folds;
use crate::schedule::{Classified, Conditions, Feature};

/// A list is not built from fewer problems.
const SMALLEST_CLASS: usize = 20;
const FOLDS: usize = 5;

/// A class is bounded by at most so many measures' values, and each measure is tried at the ends of so many equal parts.
const MOST_BOUNDS: usize = 3;
const QUANTILES: usize = 4;

/// By how many standard deviations a split must gain: what chance gives the best of a few, and of some dozens.
const FEATURE_DEVIATIONS: f64 = 1.5;
const MEASURE_DEVIATIONS: f64 = 2.5;

pub(super) type Class = (Conditions, Vec<usize>);

impl Builder<'_> {
    /// Classes in the order in which they are tried. The last has just these conditions. So many splits by a
    /// measure have led here.
    pub(super) fn classes(&self, when: Conditions, problems: Vec<usize>, bounds: usize) -> Vec<Class> {
        let by_measure = if bounds < MOST_BOUNDS { self.by_measure(&when, &problems) } else { Vec::new() };
        let by_feature = self.by_feature(&when, &problems).into_iter().map(|narrower| (narrower, false));
        let split = |(narrower, is_bound): (Conditions, bool)| {
            let is_inside = |&&problem: &&usize| narrower.hold_for(&self.table.problems[problem].class, 0.0);
            let parts: (Vec<usize>, Vec<usize>) = problems.iter().partition(is_inside);
            (parts.0.len().min(parts.1.len()) >= SMALLEST_CLASS).then_some((narrower, is_bound, parts))
        };
        let splits = Vec::from_iter(by_feature.chain(by_measure.into_iter().map(|it| (it, true))).filter_map(split));
        if splits.is_empty() {
            return vec![(when, problems)];
        }
        let folds = folds(self.table, &problems, FOLDS);
        let together = self.held_out(&folds, &problems);
        let advantage = |is_bound: bool, (inside, outside): &(Vec<usize>, Vec<usize>)| {
            let apart = &self.held_out(&folds, inside) | &self.held_out(&folds, outside);
            let (won, lost) = (apart.difference(&together).count() as f64, together.difference(&apart).count() as f64);
            won - lost - if is_bound { MEASURE_DEVIATIONS } else { FEATURE_DEVIATIONS } * (won + lost).sqrt()
        };
        let rated: Vec<_> = splits.into_par_iter().map(|split| (advantage(split.1, &split.2), split)).collect();
        match rated.into_iter().filter(|it| it.0 > 0.0).max_by(|one, other| one.0.total_cmp(&other.0)) {
            Some((_, (narrower, is_bound, (inside, outside)))) => {
                let bounds = bounds + usize::from(is_bound);
                [self.classes(narrower, inside, bounds), self.classes(when, outside, bounds)].concat()
            }
            None => vec![(when, problems)],
        }
    }

    fn by_feature(&self, when: &Conditions, problems: &[usize]) -> Vec<Conditions> {
        let class = |problem: usize| &self.table.problems[problem].class;
        let logics = BTreeSet::from_iter(problems.iter().filter_map(|&problem| class(problem).logic()));
        let by_logic = logics.into_iter().map(|logic| Conditions { logic: Some(logic.into()), ..when.clone() });
        let by_feature = Feature::ALL.into_iter().filter(|it| !when.features.contains_key(it)).map(|feature| {
            // The larger part is left to the fallback.
            let count = problems.iter().filter(|&&problem| class(problem).has(feature) == Some(true)).count();
            let mut narrower = when.clone();
            narrower.features.insert(feature, 2 * count <= problems.len());
            narrower
        });
        by_logic.chain(by_feature).collect()
    }

    fn by_measure(&self, when: &Conditions, problems: &[usize]) -> Vec<Conditions> {
        let (mut all, mut splits) = (BTreeMap::<_, Vec<f64>>::new(), Vec::new());
        for (name, &value) in problems.iter().flat_map(|&problem| &self.table.problems[problem].class.measures) {
            all.entry(name).or_default().push(value);
        }
        for (name, mut values) in all {
            values.sort_by(f64::total_cmp);
            // The first value above each quantile.
            let above = |part| values.partition_point(|&value| value <= values[(values.len() - 1) * part / QUANTILES]);
            let last = values.partition_point(|&value| value < values[values.len() - 1]);
            for place in BTreeSet::from_iter((1..QUANTILES).map(|part| above(part).min(last))) {
                let mut narrower = when.clone();
                let side = if 2 * place <= values.len() { &mut narrower.below } else { &mut narrower.at_least };
                side.insert(name.clone(), values[place]);
                splits.push(narrower);
            }
        }
        splits
    }

    /// Those of an ascending part that greedy lists for the rest of that part solve.
    fn held_out(&self, folds: &[[Vec<usize>; 2]], part: &[usize]) -> BTreeSet<usize> {
        let (mut solved, mut is_inside) = (BTreeSet::new(), vec![false; self.table.problems.len()]);
        part.iter().for_each(|&problem| is_inside[problem] = true);
        for fold in folds {
            let [training, test] = fold.each_ref().map(|side| side.iter().copied().filter(|&it| is_inside[it]));
            let cover = self.cover(&Vec::from_iter(training));
            let seconds = Vec::from_iter(cover.greedy().into_iter().map(|it| cover.room.length(it) as f64 / 1000.0));
            let is_solved =
                |&it: &usize| self.table.solutions(it).any(|(by, time)| seconds[by] > 0.0 && time <= seconds[by]);
            solved.extend(test.filter(is_solved));
        }
        solved
    }
}
