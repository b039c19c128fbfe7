//! Splits problems by logic and features, where separate lists solve more of them when held out.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::{Builder, fold};
use crate::schedule::{Classified, Conditions, Feature};

/// A list is not built from fewer problems.
const SMALLEST_CLASS: usize = 20;
const FOLDS: usize = 5;

pub(super) type Class = (Conditions, Vec<usize>);

impl Builder<'_> {
    /// Classes in the order in which they are tried. The last has just these conditions.
    pub(super) fn classes(&self, when: Conditions, problems: Vec<usize>) -> Vec<Class> {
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
        let split = |narrower: Conditions| {
            let parts: (Vec<usize>, Vec<usize>) = problems.iter().partition(|&&it| narrower.hold_for(class(it), 0.0));
            (parts.0.len().min(parts.1.len()) >= SMALLEST_CLASS).then_some((narrower, parts))
        };
        let splits = Vec::from_iter(by_logic.chain(by_feature).filter_map(split));
        if splits.is_empty() {
            return vec![(when, problems)];
        }
        let together = self.held_out(&problems, &problems);
        let advantage = |(inside, outside): &(Vec<usize>, Vec<usize>)| {
            let apart = &self.held_out(&problems, inside) | &self.held_out(&problems, outside);
            let (won, lost) = (apart.difference(&together).count() as f64, together.difference(&apart).count() as f64);
            // A sign test: the gain must exceed what chance gives the best of a few splits.
            won - lost - 1.5 * (won + lost).sqrt()
        };
        let rated: Vec<_> = splits.into_par_iter().map(|split| (advantage(&split.1), split)).collect();
        match rated.into_iter().filter(|it| it.0 > 0.0).max_by(|one, other| one.0.total_cmp(&other.0)) {
            Some((_, (narrower, (inside, outside)))) => {
                [self.classes(narrower, inside), self.classes(when, outside)].concat()
            }
            None => vec![(when, problems)],
        }
    }

    /// Those of a part that greedy lists for the rest of that part solve. Both are ascending.
    fn held_out(&self, all: &[usize], part: &[usize]) -> BTreeSet<usize> {
        let mut solved = BTreeSet::new();
        for number in 0..FOLDS {
            let [mut training, mut test] = fold(all, number, FOLDS);
            [&mut training, &mut test].into_iter().for_each(|side| side.retain(|it| part.binary_search(it).is_ok()));
            let cover = self.cover(&training);
            let seconds = Vec::from_iter(cover.greedy().into_iter().map(|level| cover.length(level) as f64 / 1000.0));
            let solves =
                |problem, it: usize| seconds[it] > 0.0 && self.table.run(it, problem).solves_within(seconds[it]);
            solved.extend(test.into_iter().filter(|&problem| (0..seconds.len()).any(|it| solves(problem, it))));
        }
        solved
    }
}
