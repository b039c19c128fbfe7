//! The polarities with which subterms occur.

use rustc_hash::FxHashMap;

use crate::logic::{Op, SortId, TermId, Terms};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Polarity {
    pub(super) positive: bool,
    pub(super) negative: bool,
}

impl Polarity {
    const BOTH: Self = Self { positive: true, negative: true };

    pub(super) fn only(positive: bool) -> Self {
        Self { positive, negative: !positive }
    }

    pub(super) fn join(&mut self, other: Self) {
        self.positive |= other.positive;
        self.negative |= other.negative;
    }

    /// That of an argument of `term`, which has this one. Below an equivalence, in a condition and
    /// in an argument of a symbol, a formula has both polarities.
    pub(super) fn of_argument(self, terms: &Terms, term: TermId, at: usize) -> Self {
        match terms.op(term) {
            Op::Not => Self { positive: self.negative, negative: self.positive },
            Op::And | Op::Or | Op::Forall(_) | Op::Exists(_) => self,
            Op::Ite if at > 0 && terms.sort(term) == SortId::BOOL => self,
            _ => Self::BOTH,
        }
    }
}

/// Each subterm of an asserted formula, parents first, without looking below those that `enter` refuses.
pub(super) fn polarities(terms: &Terms, formula: TermId, enter: impl Fn(TermId) -> bool) -> Vec<(TermId, Polarity)> {
    let mut known = FxHashMap::from_iter([(formula, Polarity::only(true))]);
    // Arguments have smaller ids, so the largest waiting term has heard from all its parents.
    let mut waiting = std::collections::BinaryHeap::from([formula]);
    let mut found = Vec::new();
    while let Some(term) = waiting.pop() {
        let outer = known[&term];
        found.push((term, outer));
        for (at, &arg) in terms.args(term).iter().enumerate().filter(|_| enter(term)) {
            let inner = outer.of_argument(terms, term, at);
            let entry = known.entry(arg).or_insert_with(|| {
                waiting.push(arg);
                inner
            });
            entry.join(inner);
        }
    }
    found
}
