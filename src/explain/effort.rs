//! Where the time of a search without an answer went.

use std::collections::{BTreeMap, BTreeSet};

use super::name;
use crate::engines::Stats;

const AXIOMS_SHOWN: usize = 5;

/// The steps of each strategy are shared out among the axioms as its instances or clauses are.
/// The statistics of a strategy's last slice include those of the others.
pub(crate) fn effort<'a>(slices: impl Iterator<Item = (String, &'a Stats)>) -> Result<String, String> {
    let (mut shares, mut loops, mut total) = (BTreeMap::<&str, f64>::new(), BTreeSet::new(), 0.0);
    for stats in BTreeMap::from_iter(slices).into_values() {
        let steps = stats.steps;
        stats.shares().for_each(|(axiom, share)| *shares.entry(axiom).or_default() += share * steps as f64);
        loops.extend(stats.looping());
        total += if stats.shares().next().is_some() { steps as f64 } else { 0.0 };
    }
    let mut shares = Vec::from_iter(shares.into_iter().filter(|it| it.1 > 0.0));
    shares.sort_by(|one, other| other.1.total_cmp(&one.1));
    let line = |&(axiom, share): &(&str, f64)| {
        let remark = if loops.contains(axiom) { ", and its instances seem to lead to more of them" } else { "" };
        format!("\n  {}: {:.0}%{remark}", name(axiom), 100.0 * share / total)
    };
    match String::from_iter(shares.iter().take(AXIOMS_SHOWN).map(line)) {
        lines if lines.is_empty() => Err("the search made no instances or clauses to count".into()),
        lines => Ok(format!("The facts that took most of the work:{lines}")),
    }
}
