//! A record of every clause, and of the clauses that each learned one came from.
//!
//! A clause is known by a hash of its literals. So the solver stores nothing for the log, and a theory
//! that gives one explanation twice gets one entry.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Lit, Sat, Var};
use crate::logic::{Id, IdVec, TermId, define_id};

define_id!(
    /// A clause in the log.
    EntryId
);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// Part of what this formula says.
    Assertion(TermId),
    /// Part of what a connective means.
    Gate,
    /// Part of what this conditional term means.
    Conditional(TermId),
    Theory,
    /// By unit propagation.
    Learned,
}

#[derive(Clone)]
struct Entry {
    origin: Origin,
    lits: Range<u32>,
    antecedents: Range<u32>,
    /// How many literals were assigned before any decision.
    fixed: u32,
}

#[derive(Clone, Default)]
pub(crate) struct Log {
    entries: IdVec<EntryId, Entry>,
    lits: Vec<Lit>,
    antecedents: Vec<EntryId>,
    /// Where those of the clause being learned start.
    open: usize,
    by_hash: FxHashMap<u64, EntryId>,
    /// The place in the trail of each variable assigned before any decision, as far as was needed.
    places: FxHashMap<Var, u32>,
    units: FxHashMap<Lit, EntryId>,
}

fn hash(lits: impl Iterator<Item = Lit>) -> u64 {
    let mix = |lit: Lit| fastrand::Rng::with_seed(lit.index() as u64).u64(..);
    lits.filter(|&lit| lit != Lit::FALSE).map(mix).fold(0, u64::wrapping_add)
}

impl Log {
    pub(crate) fn bytes(&self) -> usize {
        4 * (self.lits.len() + self.antecedents.len()) + 60 * self.entries.len()
    }

    pub(crate) fn clause(&self, entry: EntryId) -> (Origin, &[Lit]) {
        let Entry { origin, lits, .. } = &self.entries[entry];
        (*origin, &self.lits[lits.start as usize..lits.end as usize])
    }

    fn push(&mut self, origin: Origin, lits: impl Iterator<Item = Lit>, fixed: usize) -> EntryId {
        let start = self.lits.len() as u32;
        self.lits.extend(lits);
        let end = self.antecedents.len();
        let first = if origin == Origin::Learned { std::mem::replace(&mut self.open, end) } else { end };
        let (lits, antecedents) = (start..self.lits.len() as u32, first as u32..end as u32);
        self.entries.push(Entry { origin, lits, antecedents, fixed: fixed as u32 })
    }

    /// Enters a clause, which the solver keeps as `stored`.
    pub(super) fn add(&mut self, origin: Origin, lits: &[Lit], stored: &[Lit], fixed: usize) {
        let entry = self.push(origin, lits.iter().copied(), fixed);
        self.by_hash.entry(hash(stored.iter().copied())).or_insert(entry);
    }

    /// Notes that the clause being learned uses this one, which is a theory's unless it is known.
    pub(super) fn uses(&mut self, lits: impl Iterator<Item = Lit> + Clone) {
        let key = hash(lits.clone());
        let entry = self.by_hash.get(&key).copied().unwrap_or_else(|| {
            let entry = self.push(Origin::Theory, lits, 0);
            *self.by_hash.entry(key).or_insert(entry)
        });
        self.antecedents.push(entry);
    }
}

impl Sat {
    /// How many literals are assigned before any decision.
    pub(super) fn fixed(&self) -> usize {
        self.levels.first().map_or(self.trail.len(), |level| level.0)
    }

    /// Enters a clause that follows from those used since the last one.
    pub(crate) fn conclude(&mut self, lits: &[Lit]) -> Option<EntryId> {
        let fixed = self.fixed();
        Some(self.log.as_mut()?.push(Origin::Learned, lits.iter().copied(), fixed))
    }

    /// The clauses, as they were added, from which these literals follow, given those used since the last conclusion.
    /// No theory takes part.
    pub(crate) fn premises(&mut self, lits: &[Lit]) -> Vec<&[Lit]> {
        let (mut waiting, mut seen, mut leaves) =
            (Vec::from_iter(self.conclude(lits)), FxHashSet::default(), Vec::new());
        while let Some(entry) = waiting.pop() {
            match self.log.as_ref().map(|log| log.clause(entry).0) {
                _ if !seen.insert(entry) => {}
                Some(Origin::Learned) => waiting.extend(self.parents(entry, &mut |_, _| {})),
                _ => leaves.push(entry),
            }
        }
        self.log.iter().flat_map(|log| leaves.iter().map(|&entry| log.clause(entry).1)).collect()
    }

    /// The entries that a learned one needs, in an order in which they propagate.
    pub(crate) fn parents(&mut self, entry: EntryId, explain: &mut impl FnMut(Lit, &mut Vec<Lit>)) -> Vec<EntryId> {
        let fixed = self.fixed();
        let log = self.log.as_mut().expect("only a log has entries");
        let known = log.places.len();
        log.places.extend(self.trail[known..fixed].iter().map(|lit| lit.var()).zip(known as u32..));
        let (units, clauses) = self.propagate_entry(entry);
        units.into_iter().map(|unit| self.unit(unit, explain)).chain(clauses).collect()
    }

    /// Refutes the negation of a learned clause. Returns the fixed literals and the antecedents used.
    fn propagate_entry(&self, entry: EntryId) -> (Vec<Lit>, Vec<EntryId>) {
        let log = self.log.as_ref().expect("only a log has entries");
        let Entry { antecedents, fixed, .. } = &log.entries[entry];
        let is_fixed =
            |lit: Lit| log.places.get(&lit.var()).is_some_and(|at| at < fixed && self.trail[*at as usize] == lit);
        let own = log.clause(entry).1;
        if let Some(&lit) = own.iter().find(|&&lit| is_fixed(lit)) {
            return (vec![lit], Vec::new());
        }
        // Each true literal, with its place in `fired`.
        let mut reasons: FxHashMap<Lit, Option<usize>> = own.iter().map(|&lit| (!lit, None)).collect();
        if own.iter().any(|lit| reasons.contains_key(lit)) {
            return Default::default();
        }
        let mut waiting = log.antecedents[antecedents.start as usize..antecedents.end as usize].to_vec();
        waiting.reverse();
        let (mut fired, mut is_refuted) = (Vec::new(), false);
        while !is_refuted {
            let before = fired.len();
            waiting.retain(|&clause| {
                let holds = |lit: Lit| reasons.contains_key(&lit) || is_fixed(lit);
                let mut open = log.clause(clause).1.iter().copied().filter(|&lit| !holds(!lit));
                match open.next() {
                    _ if is_refuted => return false,
                    Some(lit) if holds(lit) => return false,
                    Some(lit) if open.any(|other| other != lit) => return true,
                    Some(lit) => _ = reasons.insert(lit, Some(fired.len())),
                    None => is_refuted = true,
                }
                fired.push(clause);
                false
            });
            assert!(fired.len() > before, "a learned clause follows from its antecedents");
        }
        let (mut needed, mut units) = (vec![false; fired.len()], Vec::new());
        needed[fired.len() - 1] = true;
        for at in (0..fired.len()).rev() {
            for &lit in if needed[at] { log.clause(fired[at]).1 } else { &[] } {
                match reasons.get(&!lit) {
                    Some(&Some(reason)) => needed[reason] = true,
                    None if lit != Lit::FALSE && is_fixed(!lit) => units.push(!lit),
                    _ => {}
                }
            }
        }
        units.sort_unstable();
        units.dedup();
        (units, fired.into_iter().zip(needed).filter_map(|(clause, needed)| needed.then_some(clause)).collect())
    }

    /// An entry for a literal that was assigned before any decision.
    fn unit(&mut self, lit: Lit, explain: &mut impl FnMut(Lit, &mut Vec<Lit>)) -> EntryId {
        if let Some(&entry) = self.log.as_ref().and_then(|log| log.units.get(&lit)) {
            return entry;
        }
        self.push_reason(lit, explain);
        let log = self.log.as_mut().expect("only a log has entries");
        let entry = log.push(Origin::Learned, [lit].into_iter(), log.places[&lit.var()] as usize);
        *log.units.entry(lit).or_insert(entry)
    }
}
