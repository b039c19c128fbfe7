//! How far a term is from those of the goal.
//!
//! A term that has a term of the goal as an instance may rewrite it or resolve with it, so its symbols count little.
//! Elsewhere the goal's symbols count half as much as the others.

use super::bank::{Bank, Head, Term};
use super::collect::Renumbering;
use super::input::SYMBOL_COST;
use super::unify::Matcher;
use crate::logic::IdVec;

/// Each new term is matched against so many of the goal's at most.
const MOST_PER_SYMBOL: usize = 24;

#[derive(Default)]
pub(super) struct Likeness {
    goal: IdVec<Head, Vec<Term>>,
    known: IdVec<Term, Known>,
    matcher: Matcher,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Known {
    /// Zero until it is worked out.
    pub(super) distance: u16,
    /// Whether it has a term of the goal as an instance.
    pub(super) fits: bool,
}

impl Likeness {
    pub(super) fn new(bank: &Bank, sides: impl Iterator<Item = Term>) -> Self {
        let mut goal: IdVec<Head, Vec<Term>> = IdVec::default();
        for side in sides {
            bank.walk(side, &mut |term| {
                let alike = goal.entry(bank.nodes[term].head);
                let is_new = !alike.contains(&term);
                alike.extend(Some(term).filter(|_| is_new && alike.len() < MOST_PER_SYMBOL));
                is_new
            });
        }
        Self { goal, ..Self::default() }
    }

    pub(super) fn renumber(&mut self, terms: &Renumbering<Term>) {
        self.goal.iter_mut().flatten().for_each(|term| *term = terms.of(*term));
        terms.compact(&mut self.known);
    }

    pub(super) fn distance(&mut self, bank: &Bank, term: Term) -> u32 {
        self.of(bank, term).distance.into()
    }

    pub(super) fn of(&mut self, bank: &Bank, term: Term) -> Known {
        if self.known.entry(term).distance > 0 {
            return self.known[term];
        }
        bank.visit(3);
        let (node, mut below, mut fits) = (&bank.nodes[term], 0u16, true);
        for &arg in bank.args(term) {
            let known = self.of(bank, arg);
            (below, fits) = (below.saturating_add(known.distance), fits && known.fits);
        }
        let alike = self.goal.get(node.head).map_or(&[][..], Vec::as_slice);
        fits &= node.head == Head::VAR || alike.iter().any(|&instance| self.matcher.matches(bank, term, instance));
        let own = if alike.is_empty() { 2 * SYMBOL_COST } else { SYMBOL_COST };
        let distance = if fits { SYMBOL_COST / 2 + node.size.saturating_mul(2) } else { below.saturating_add(own) };
        self.known[term] = Known { distance, fits };
        self.known[term]
    }
}
