//! Premise selection in the manner of SInE (Hoder and Voronkov, 2011).
//!
//! A formula is one step beyond the nearest of its rarest symbols. Formulas too far from the goal
//! are dropped; the techniques use the same distances to prefer what is near.

use std::ops::Range;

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
    let (mut uses, ranges) = uses_by_fact(terms, facts);
    let mut counts: IdVec<SymbolId, u32> = IdVec::default();
    uses.iter().for_each(|it| *counts.entry(it.symbol) += 1);
    uses.iter_mut().for_each(|it| it.count = counts[it.symbol]);
    let mut distances: Vec<u16> = facts.list.iter().map(|fact| if fact.goal { 0 } else { farthest }).collect();
    let mut reached: IdVec<SymbolId, bool> = counts.iter().map(|_| false).collect();
    for distance in 1..farthest {
        for (range, _) in ranges.iter().zip(&distances).filter(|&(_, &own)| own == distance - 1) {
            uses[range.clone()].iter().for_each(|it| reached[it.symbol] = true);
        }
        for (range, own) in ranges.iter().zip(&mut distances).filter(|(_, own)| **own == farthest) {
            // A symbol of one formula alone, such as a Skolem function, leads nowhere.
            let shared = uses[range.clone()].iter().filter(|it| it.count > 1);
            let rarest = u64::from(shared.clone().map(|it| it.count).min().unwrap_or(0));
            let leads = |it: &Use| 100 * u64::from(it.count) <= u64::from(tolerance) * rarest && reached[it.symbol];
            // A formula that brings in no new symbol is near, however common its symbols are.
            if shared.clone().any(leads) || shared.clone().all(|it| reached[it.symbol]) {
                *own = distance;
            }
        }
    }
    distances
}

/// A symbol of a fact, and in how many facts it occurs.
struct Use {
    symbol: SymbolId,
    count: u32,
}

/// The symbols of each fact but for numbers and theory operators, each once, and where each fact's are.
fn uses_by_fact(terms: &Terms, facts: &Facts) -> (Vec<Use>, Vec<Range<usize>>) {
    // For each term, the number of the latest fact that it was read for, and for how many.
    let mut readings: IdVec<TermId, (u32, u8)> = IdVec::default();
    let is_counted = IdVec::<SymbolId, _>::from_iter(
        terms.symbol_ids().map(|it| !matches!(terms.symbol(it).kind, SymbolKind::Builtin(_) | SymbolKind::Number(_))),
    );
    let (mut uses, mut ranges, mut symbols, mut stack) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (number, &fact) in (1..).zip(&facts.list) {
        stack.push(facts.formula(fact));
        while let Some(term) = stack.pop() {
            let (latest, count) = readings.entry(term);
            if std::mem::replace(latest, number) == number
                || *count >= MOST_READINGS && terms.size(term) > LARGEST_REREAD
            {
                continue;
            }
            *count = count.saturating_add(1);
            stack.extend(terms.args(term));
            if let Op::App(symbol) = terms.op(term) {
                symbols.push(symbol);
            }
        }
        symbols.retain(|&symbol| is_counted[symbol]);
        symbols.sort_unstable();
        symbols.dedup();
        ranges.push(uses.len()..uses.len() + symbols.len());
        uses.extend(symbols.drain(..).map(|symbol| Use { symbol, count: 0 }));
    }
    (uses, ranges)
}
