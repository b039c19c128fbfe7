//! How far each formula is from the goal: it is one step beyond the nearest of its rarest symbols.

use super::encoding::symbols;
use crate::logic::{IdVec, SymbolId, Terms};
use crate::preprocess::Facts;

/// The distance of whatever the goal does not reach sooner.
const FARTHEST: u16 = 6;
/// A symbol leads to a formula unless another of its symbols is this many times rarer.
const TOLERANCE: usize = 2;

/// For each fact: 0 for the goal, and at most [`FARTHEST`].
pub(super) fn from_goal(terms: &Terms, facts: &Facts) -> Vec<u16> {
    let symbols: Vec<Vec<SymbolId>> = facts.list.iter().map(|&fact| symbols(terms, facts.formula(fact))).collect();
    let mut counts: IdVec<SymbolId, usize> = IdVec::default();
    symbols.iter().flatten().for_each(|&symbol| *counts.entry(symbol) += 1);
    let mut leads_to: IdVec<SymbolId, Vec<usize>> = counts.iter().map(|_| Vec::new()).collect();
    for (fact, symbols) in symbols.iter().enumerate() {
        // A symbol of one formula alone, such as a Skolem function, leads nowhere.
        let rarest = symbols.iter().map(|&symbol| counts[symbol]).filter(|&count| count > 1).min().unwrap_or(0);
        symbols
            .iter()
            .filter(|&&symbol| counts[symbol] <= TOLERANCE * rarest)
            .for_each(|&symbol| leads_to[symbol].push(fact));
    }
    let mut distances: Vec<u16> = facts.list.iter().map(|fact| if fact.goal { 0 } else { FARTHEST }).collect();
    let mut reached: IdVec<SymbolId, bool> = counts.iter().map(|_| false).collect();
    for distance in 1..FARTHEST {
        let frontier: Vec<usize> = (0..distances.len()).filter(|&fact| distances[fact] == distance - 1).collect();
        for &symbol in frontier.iter().flat_map(|&fact| &symbols[fact]) {
            reached[symbol] = true;
            std::mem::take(&mut leads_to[symbol])
                .into_iter()
                .for_each(|fact| distances[fact] = distances[fact].min(distance));
        }
        // A formula that brings in no new symbol is near, however common its symbols are.
        for (fact, symbols) in symbols.iter().enumerate() {
            if symbols.iter().all(|&symbol| reached[symbol] || counts[symbol] == 1) {
                distances[fact] = distances[fact].min(distance);
            }
        }
    }
    distances
}
