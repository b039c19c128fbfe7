//! Subsumption, and subsumption resolution, in which one literal matches with the opposite sign and is cut.
//!
//! Only active clauses take part. A summary of each tells most pairs apart without matching.

use super::bank::{Bank, Head, Term};
use super::clause::{ClauseId, Literal, size};
use super::unify::Matcher;
use crate::logic::Id;

/// The visits for one pair of clauses, as the problem is NP-complete.
const MOST_VISITS: u64 = 3000;
const DEEPEST_PATH: u32 = 4;

/// Hashed features that every instance keeps.
#[derive(Clone, Copy)]
pub(super) struct Summary {
    pub(super) clause: ClauseId,
    length: u16,
    /// Of all literals together, saturating.
    pub(super) size: u16,
    /// Symbols with their paths from the top of a literal.
    paths: u128,
    /// Symbols, alone and with their parents.
    pub(super) pairs: u64,
}

fn mix(seed: u32, head: Head) -> u32 {
    (seed.rotate_left(13) ^ head.index() as u32).wrapping_mul(0x9E37_79B9)
}

fn paths(bank: &Bank, term: Term, seed: u32, depth: u32) -> u128 {
    if bank.as_var(term).is_some() || depth == 0 {
        return 0;
    }
    let hash = mix(seed, bank.nodes[term].head);
    let below = (1..).zip(bank.args(term)).map(|(place, &arg)| paths(bank, arg, hash ^ place, depth - 1));
    below.fold(1 << (hash >> 25), |all, some| all | some)
}

pub(super) fn pairs(bank: &Bank, term: Term) -> u64 {
    let mut pairs = 0;
    bank.walk(term, &mut |term| {
        let hash = mix(0, bank.nodes[term].head);
        pairs |= u64::from(bank.as_var(term).is_none()) << (hash >> 26);
        for (place, &arg) in (1..).zip(bank.args(term)) {
            pairs |= u64::from(bank.as_var(arg).is_none()) << (mix(hash ^ place, bank.nodes[arg].head) >> 26);
        }
        true
    });
    pairs
}

impl Summary {
    pub(super) fn of(bank: &Bank, clause: ClauseId, literals: &[Literal]) -> Self {
        let size = size(bank, literals).try_into().unwrap_or(u16::MAX);
        let mut summary = Self { clause, length: literals.len() as u16, size, paths: 0, pairs: 0 };
        for side in literals.iter().flat_map(Literal::sides) {
            summary.paths |= paths(bank, side, 1, DEEPEST_PATH);
            summary.pairs |= pairs(bank, side);
        }
        summary
    }

    #[inline]
    pub(super) fn may_subsume(&self, other: &Self) -> bool {
        (self.paths & !other.paths == 0)
            & (self.pairs & !other.pairs == 0)
            & (self.length <= other.length)
            & (self.size <= other.size)
    }
}

#[derive(Clone, Copy)]
pub(super) enum Inclusion {
    Whole,
    /// The literal at this place can be cut from the special clause.
    But(usize),
}

/// Maps the general literals to different special ones. The match stays in the matcher.
pub(super) fn include(
    bank: &Bank,
    matcher: &mut Matcher,
    general: &[Literal],
    special: &[Literal],
) -> Option<Inclusion> {
    matcher.bound = 0;
    Embedding { bank, matcher, special, visit_limit: bank.visits.get() + MOST_VISITS }.place(
        general,
        0,
        Inclusion::Whole,
    )
}

struct Embedding<'a> {
    bank: &'a Bank,
    matcher: &'a mut Matcher,
    special: &'a [Literal],
    visit_limit: u64,
}

impl Embedding<'_> {
    fn place(&mut self, general: &[Literal], used: u64, so_far: Inclusion) -> Option<Inclusion> {
        let Some((first, rest)) = general.split_first() else { return Some(so_far) };
        let (bank, bound) = (self.bank, self.matcher.bound);
        bank.visit(self.special.len());
        for (at, target) in self.special.iter().enumerate().filter(|&(at, _)| used >> at & 1 == 0) {
            let inclusion = match so_far {
                _ if first.is_equation() != target.is_equation() || bank.visits.get() > self.visit_limit => continue,
                _ if first.positive == target.positive => so_far,
                Inclusion::Whole => Inclusion::But(at),
                Inclusion::But(_) => continue,
            };
            for side in target.sides() {
                self.matcher.bound = bound;
                if self.matcher.extend(bank, first.left, side)
                    && self.matcher.extend(bank, first.right, target.opposite(side))
                    && let Some(found) = self.place(rest, used | 1 << at, inclusion)
                {
                    return Some(found);
                }
            }
        }
        None
    }
}
