//! Premise selection in the manner of SInE (Hoder and Voronkov, 2011).
//!
//! A formula is one step beyond the nearest of its rarest symbols. Formulas too far from the goal
//! are dropped; the techniques use the same distances to prefer what is near.

use super::Facts;
use crate::logic::{IdVec, Op, SymbolId, SymbolKind, TermId, Terms};
use crate::strategy::Options;

/// A term larger than this is read for only so many of the formulas that share it, which keeps the
/// work linear. Its symbols are too common by then to lead anywhere.
const LARGEST_REREAD: u32 = 32;
const MOST_READINGS: u8 = 32;

pub(super) fn run(terms: &Terms, facts: &mut Facts, options: &Options) {
    if facts.list.iter().any(|fact| fact.goal) {
        let depth = options.select as u16;
        let mut distances = distances(terms, facts, options.tolerance, depth + 1).into_iter();
        facts.weaken(|_| distances.next() <= Some(depth));
    }
}

/// For each fact, 0 for the goal and at most `farthest`. A symbol leads to a formula if it occurs in
/// at most `tolerance` percent as many formulas as the rarest there.
pub(crate) fn distances(terms: &Terms, facts: &Facts, tolerance: u32, farthest: u16) -> Vec<u16> {
    let symbols: Vec<Vec<SymbolId>> = symbols_by_fact(terms, facts);
    let mut counts: IdVec<SymbolId, u64> = IdVec::default();
    symbols.iter().flatten().for_each(|&symbol| *counts.entry(symbol) += 1);
    let mut leads_to: IdVec<SymbolId, Vec<usize>> = counts.iter().map(|_| Vec::new()).collect();
    for (fact, symbols) in symbols.iter().enumerate() {
        // A symbol of one formula alone, such as a Skolem function, leads nowhere.
        let rarest = symbols.iter().map(|&symbol| counts[symbol]).filter(|&count| count > 1).min().unwrap_or(0);
        let leading = symbols.iter().filter(|&&symbol| 100 * counts[symbol] <= u64::from(tolerance) * rarest);
        leading.for_each(|&symbol| leads_to[symbol].push(fact));
    }
    let mut distances: Vec<u16> = facts.list.iter().map(|fact| if fact.goal { 0 } else { farthest }).collect();
    let mut reached: IdVec<SymbolId, bool> = counts.iter().map(|_| false).collect();
    for distance in 1..farthest {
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

/// The symbols of each fact but for numbers and theory operators, each once.
fn symbols_by_fact(terms: &Terms, facts: &Facts) -> Vec<Vec<SymbolId>> {
    // For each term, the latest fact that it was read for, and for how many.
    let mut readings: IdVec<TermId, (Option<usize>, u8)> = IdVec::default();
    let read = |(at, &fact)| {
        let (mut symbols, mut stack) = (Vec::new(), vec![facts.formula(fact)]);
        while let Some(term) = stack.pop() {
            let (latest, count) = readings.entry(term);
            if latest.replace(at) == Some(at) || *count >= MOST_READINGS && terms.size(term) > LARGEST_REREAD {
                continue;
            }
            *count = count.saturating_add(1);
            stack.extend(terms.args(term));
            if let Op::App(symbol) = terms.op(term)
                && !matches!(terms.symbol(symbol).kind, SymbolKind::Builtin(_) | SymbolKind::Number(_))
            {
                symbols.push(symbol);
            }
        }
        symbols.sort_unstable();
        symbols.dedup();
        symbols
    };
    facts.list.iter().enumerate().map(read).collect()
}
