//! Premise selection in the manner of SInE (Hoder and Voronkov, 2011).
//!
//! A formula is one step beyond the nearest of its rarest symbols. Formulas too far from the goal
//! are dropped; the techniques use the same distances to prefer what is near.

use super::Facts;
use super::uses::{Use, Uses, shared};
use crate::logic::Terms;
use crate::strategy::options::PreprocessOptions;

pub(super) fn run(terms: &Terms, facts: &mut Facts, options: &PreprocessOptions) {
    if facts.list.iter().any(|fact| fact.goal) {
        let depth = options.select as u16;
        let mut distances = distances(terms, facts, options.tolerance, depth + 1).into_iter();
        facts.weaken(|_| distances.next() <= Some(depth));
    }
}

/// For each fact, 0 for the goal and at most `farthest`. A symbol leads to a formula if it occurs in
/// at most `tolerance` percent as many formulas as the rarest there.
pub(crate) fn distances(terms: &Terms, facts: &Facts, tolerance: u32, farthest: u16) -> Vec<u16> {
    distances_by(&Uses::of_symbols(terms, facts), facts, tolerance, farthest)
}

pub(super) fn distances_by(uses: &Uses, facts: &Facts, tolerance: u32, farthest: u16) -> Vec<u16> {
    let mut distances: Vec<u16> = facts.list.iter().map(|fact| if fact.goal { 0 } else { farthest }).collect();
    let mut reached = vec![false; uses.keys];
    for distance in 1..farthest {
        for (uses, _) in uses.by_fact().zip(&distances).filter(|&(_, &own)| own == distance - 1) {
            uses.iter().for_each(|it| reached[it.key as usize] = true);
        }
        for (uses, own) in uses.by_fact().zip(&mut distances).filter(|(_, own)| **own == farthest) {
            let rarest = u64::from(shared(uses).map(|it| it.count).min().unwrap_or(0));
            let is_reached = |it: Use| reached[it.key as usize];
            let leads = |it: Use| 100 * u64::from(it.count) <= u64::from(tolerance) * rarest && is_reached(it);
            // A formula that brings in no new symbol is near, however common its symbols are.
            if shared(uses).any(leads) || shared(uses).all(is_reached) {
                *own = distance;
            }
        }
    }
    distances
}
