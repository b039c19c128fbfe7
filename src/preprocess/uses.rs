//! Which facts share which symbols.

use std::ops::Range;

use super::Facts;
use crate::logic::{Id, IdVec, Op, SymbolId, SymbolKind, TermId, Terms};

/// A term larger than this is read for only so many of the formulas that share it, which keeps the
/// work linear. Its symbols are too common by then to lead anywhere.
const LARGEST_REREAD: u32 = 32;
const MOST_READINGS: u8 = 32;
/// How far the function of a curried application is sought.
const LONGEST_SPINE: usize = 6;

/// A symbol or a pair of symbols in a fact, and in how many facts it occurs.
#[derive(Clone, Copy)]
pub(super) struct Use {
    pub(super) key: u32,
    pub(super) count: u32,
}

pub(super) struct Uses {
    /// Above every key.
    pub(super) keys: usize,
    all: Vec<Use>,
    ranges: Vec<Range<usize>>,
}

impl Uses {
    /// All but numbers and theory operators.
    pub(super) fn of_symbols(terms: &Terms, facts: &Facts) -> Self {
        let is_theory = |it| matches!(terms.symbol(it).kind, SymbolKind::Builtin(_) | SymbolKind::Number(_));
        let is_counted = IdVec::<SymbolId, _>::from_iter(terms.symbol_ids().map(|it| !is_theory(it)));
        let mut uses = Self { keys: is_counted.len(), all: Vec::new(), ranges: Vec::new() };
        uses.read(terms, facts, |_, symbol, keys| keys.extend(is_counted[symbol].then(|| symbol.index() as u32)));
        uses
    }

    /// Hashes of a symbol with that of an argument, and of the functions of two nested curried applications.
    pub(super) fn of_pairs(terms: &Terms, facts: &Facts) -> Self {
        let bits = (64 * facts.list.len()).next_power_of_two().ilog2().clamp(8, 24);
        let key = |outer: SymbolId, place: u32, inner: SymbolId| {
            let outer = (outer.index() as u32).wrapping_mul(0x85EB_CA6B).rotate_left(13) ^ place << 24;
            (outer ^ inner.index() as u32).wrapping_mul(0x9E37_79B9) >> (32 - bits)
        };
        let head = |term: TermId| if let Op::App(symbol) = terms.op(term) { Some(symbol) } else { None };
        let function = |term: TermId| {
            let spine = std::iter::successors(Some(term), |&term| terms.args(term).first().copied());
            head(spine.take(LONGEST_SPINE).last()?)
        };
        let mut uses = Self { keys: 1 << bits, all: Vec::new(), ranges: Vec::new() };
        uses.read(terms, facts, |term, symbol, keys| {
            let args = terms.args(term);
            keys.extend((1..).zip(args).filter_map(|(place, &arg)| Some(key(symbol, place, head(arg)?))));
            if let [left, right] = *args {
                keys.extend(function(left).zip(function(right)).map(|(outer, inner)| key(outer, 0, inner)));
            }
        });
        uses
    }

    fn read(&mut self, terms: &Terms, facts: &Facts, keys_of: impl Fn(TermId, SymbolId, &mut Vec<u32>)) {
        // For each term, the number of the latest fact that it was read for, and for how many.
        let mut readings: IdVec<TermId, (u32, u8)> = IdVec::default();
        let (mut keys, mut stack) = (Vec::new(), Vec::new());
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
                    keys_of(term, symbol, &mut keys);
                }
            }
            keys.sort_unstable();
            keys.dedup();
            self.ranges.push(self.all.len()..self.all.len() + keys.len());
            self.all.extend(keys.drain(..).map(|key| Use { key, count: 0 }));
        }
        let mut counts = vec![0; self.keys];
        self.all.iter().for_each(|it| counts[it.key as usize] += 1);
        self.all.iter_mut().for_each(|it| it.count = counts[it.key as usize]);
    }

    /// Those of the fact at this place.
    pub(super) fn of(&self, at: usize) -> &[Use] {
        &self.all[self.ranges[at].clone()]
    }

    /// Those of each fact, each once.
    pub(super) fn by_fact(&self) -> impl ExactSizeIterator<Item = &[Use]> {
        self.ranges.iter().map(|range| &self.all[range.clone()])
    }
}

/// A symbol of one formula alone, such as a Skolem function, leads nowhere.
pub(super) fn shared(uses: &[Use]) -> impl Iterator<Item = Use> + Clone {
    uses.iter().copied().filter(|it| it.count > 1)
}
