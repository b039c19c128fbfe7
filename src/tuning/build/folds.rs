//! Deals problems into folds, with each family in one.

use std::collections::BTreeMap;

use crate::tuning::table::Table;

/// For each fold, the problems outside it and those inside, in their order. With few families there are fewer folds.
pub(super) fn folds(table: &Table, problems: &[usize], count: usize) -> Vec<[Vec<usize>; 2]> {
    let (mut families, mut places) = (Vec::<Vec<usize>>::new(), BTreeMap::new());
    for (at, &problem) in problems.iter().enumerate() {
        let family = table.problems[problem].family.as_ref();
        let place = family.map_or(families.len(), |family| *places.entry(family).or_insert(families.len()));
        families.resize_with(families.len().max(place + 1), Vec::new);
        families[place].push(at);
    }
    // Each goes to the smallest fold so far, the large ones first, which leaves the folds about equal.
    families.sort_by_key(|family| std::cmp::Reverse(family.len()));
    let (mut sizes, mut fold_of) = (vec![0; count.min(families.len())], vec![0; problems.len()]);
    for family in families {
        let Some(smallest) = (0..sizes.len()).min_by_key(|&fold| sizes[fold]) else { break };
        sizes[smallest] += family.len();
        family.into_iter().for_each(|at| fold_of[at] = smallest);
    }
    let side = |fold, inside| {
        Vec::from_iter((0..problems.len()).filter(|&at| (fold_of[at] == fold) == inside).map(|at| problems[at]))
    };
    (0..sizes.len()).map(|fold| [false, true].map(|inside| side(fold, inside))).collect()
}
