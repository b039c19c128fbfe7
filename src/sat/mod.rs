//! The CDCL core: assignment, watched literals and unit propagation. The ground solver drives it.
//!
//! Clauses may be added under any assignment, without backtracking. A literal that such a clause
//! implies is assigned at the current level, later than it might have been. So that it is implied
//! again after backtracking, the clause's false watch is kept in `late` and visited again.

mod activity;
mod analyze;
mod clauses;
mod invariants;
mod lit;
mod log;
#[cfg(test)]
mod tests;

use smallvec::SmallVec;

use crate::logic::IdVec;
use activity::Activity;
use analyze::Learning;
use clauses::{ClauseRef, Clauses};
pub(crate) use lit::{Lit, Var};
pub(crate) use log::{EntryId, Log, Origin};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Reason {
    Decision,
    Binary(Lit),
    Clause(ClauseRef),
    /// Explained only if conflict analysis asks.
    Theory,
}

#[derive(Clone, Copy)]
struct Assignment {
    level: u32,
    reason: Reason,
}

#[derive(Clone, Copy)]
struct Watch {
    /// Another literal of the clause: while it is true, the clause need not be read.
    blocker: Lit,
    clause: ClauseRef,
}

/// The clauses are contradictory under the assignment; [`Sat::conflict`] holds a false clause.
pub(crate) struct Conflict;

#[derive(educe::Educe)]
#[educe(Clone)]
pub(crate) struct Sat {
    values: IdVec<Lit, Option<bool>>,
    assignments: IdVec<Var, Assignment>,
    phases: IdVec<Var, Option<bool>>,
    /// The clauses to visit when a literal becomes false.
    watches: IdVec<Lit, SmallVec<[Watch; 2]>>,
    clauses: Clauses,
    trail: Vec<Lit>,
    /// The lengths of `trail` and `late` at each decision.
    levels: Vec<(usize, usize)>,
    head: usize,
    /// False literals whose watches were visited above their own level, and those still to visit.
    late: Vec<Lit>,
    revisit: Vec<Lit>,
    activity: Activity,
    learning: Learning,
    scratch: Vec<Lit>,
    /// Whether [`Sat::most_active`] offers every variable, or only those of recent conflicts.
    offer_all: bool,
    pub(crate) log: Option<Box<Log>>,
    pub(crate) conflict: Vec<Lit>,
    pub(crate) conflicts: u64,
    pub(crate) steps: u64,
}

impl Sat {
    pub(crate) fn new(offer_all: bool) -> Self {
        let mut sat = Self {
            values: IdVec::default(),
            assignments: IdVec::default(),
            phases: IdVec::default(),
            watches: IdVec::default(),
            clauses: Clauses::default(),
            trail: Vec::new(),
            levels: Vec::new(),
            head: 0,
            late: Vec::new(),
            revisit: Vec::new(),
            activity: Activity::default(),
            learning: Learning::default(),
            scratch: Vec::new(),
            offer_all,
            log: None,
            conflict: Vec::new(),
            conflicts: 0,
            steps: 0,
        };
        sat.new_var();
        sat.assign(Lit::TRUE, Reason::Decision);
        sat
    }

    pub(crate) fn new_var(&mut self) -> Var {
        for _ in 0..2 {
            self.values.push(None);
            self.watches.push(SmallVec::new());
        }
        self.phases.push(None);
        self.activity.add_var();
        self.learning.add_var();
        self.assignments.push(Assignment { level: 0, reason: Reason::Decision })
    }

    #[inline]
    pub(crate) fn value(&self, lit: Lit) -> Option<bool> {
        self.values[lit]
    }

    /// The value that the literal had when it was last assigned.
    #[inline]
    pub(crate) fn saved_phase(&self, lit: Lit) -> Option<bool> {
        self.phases[lit.var()].map(|phase| phase == lit.is_positive())
    }

    #[inline]
    pub(crate) fn level(&self) -> u32 {
        self.levels.len() as u32
    }

    #[inline]
    fn level_of(&self, lit: Lit) -> u32 {
        self.assignments[lit.var()].level
    }

    pub(crate) fn trail(&self) -> &[Lit] {
        &self.trail
    }

    #[inline]
    fn assign(&mut self, lit: Lit, reason: Reason) {
        self.values[lit] = Some(true);
        self.values[!lit] = Some(false);
        self.assignments[lit.var()] = Assignment { level: self.level(), reason };
        self.trail.push(lit);
    }

    pub(crate) fn decide(&mut self, lit: Lit) {
        self.levels.push((self.trail.len(), self.late.len()));
        self.assign(lit, Reason::Decision);
    }

    /// Assigns an unassigned literal that a theory will explain on demand.
    pub(crate) fn imply(&mut self, lit: Lit) {
        self.assign(lit, Reason::Theory);
    }

    /// Makes the variable a candidate of [`Sat::most_active`], if it qualifies.
    #[inline]
    pub(crate) fn offer(&mut self, var: Var) {
        if self.offer_all || self.activity.is_recent(var) {
            self.activity.insert(var);
        }
    }

    /// Makes this literal the saved phase of its variable.
    pub(crate) fn prefer(&mut self, lit: Lit) {
        self.phases[lit.var()] = Some(lit.is_positive());
    }

    /// Sets the part of its activity that a variable keeps at each conflict.
    pub(crate) fn set_decay(&mut self, decay: f64) {
        self.activity.decay = decay;
    }

    pub(crate) fn offer_all(&mut self) {
        self.offer_all = true;
        self.assignments.ids().for_each(|var| self.activity.insert(var));
    }

    /// The most active unassigned candidate that is `wanted`, in its saved phase. Those passed over
    /// must be offered again.
    pub(crate) fn most_active(&mut self, wanted: impl Fn(Var) -> bool) -> Option<Lit> {
        loop {
            let var = self.activity.pop()?;
            if self.value(var.lit(true)).is_none() && wanted(var) {
                return Some(var.lit(self.phases[var] == Some(true)));
            }
        }
    }

    /// Adds a clause for good. What it implies or contradicts shows in the next propagation.
    pub(crate) fn add_clause(&mut self, lits: &[Lit]) {
        self.add_clause_from(Origin::Gate, lits);
    }

    pub(crate) fn add_clause_from(&mut self, origin: Origin, lits: &[Lit]) {
        let fixed = |lit: Lit| self.value(lit).filter(|_| self.level_of(lit) == 0);
        if lits.iter().any(|&lit| fixed(lit) == Some(true)) {
            return;
        }
        let mut open = SmallVec::<[Lit; 16]>::new();
        open.extend(lits.iter().copied().filter(|&lit| fixed(lit).is_none()));
        open.sort_unstable();
        open.dedup();
        if open.windows(2).all(|pair| pair[0] != !pair[1]) {
            self.log.iter_mut().for_each(|log| log.add(origin, lits, &open, 0));
            self.scratch.clear();
            self.scratch.extend_from_slice(&open);
            self.attach(0);
        }
    }

    /// Stores the clause in `scratch`, watching the literals that will be false last.
    fn attach(&mut self, glue: u32) {
        let mut lits = std::mem::take(&mut self.scratch);
        // A unit or empty clause is padded, so that it needs no machinery of its own.
        lits.resize(lits.len().max(2), Lit::FALSE);
        for watch in 0..2 {
            let lasts = |&at: &usize| match self.value(lits[at]) {
                Some(false) => (self.level_of(lits[at]), lits[at] != Lit::FALSE),
                _ => (u32::MAX, true),
            };
            let best = (watch..lits.len()).rev().max_by_key(lasts).unwrap_or(watch);
            lits.swap(watch, best);
        }
        let clause = if lits.len() == 2 { ClauseRef::BINARY } else { self.clauses.add(&lits, glue) };
        if glue > 0 && lits.len() > 2 {
            self.learning.clauses.push(clause);
        }
        self.watches[lits[0]].push(Watch { blocker: lits[1], clause });
        self.watches[lits[1]].push(Watch { blocker: lits[0], clause });
        if self.value(lits[1]) == Some(false) {
            match self.value(lits[0]) {
                Some(false) => self.revisit.push(lits[1]),
                value => {
                    self.note_late(lits[1]);
                    if value.is_none() {
                        self.assign(
                            lits[0],
                            if lits.len() == 2 { Reason::Binary(lits[1]) } else { Reason::Clause(clause) },
                        );
                    }
                }
            }
        }
        self.scratch = lits;
    }

    fn note_late(&mut self, falsified: Lit) {
        if self.level_of(falsified) < self.level() {
            self.late.push(falsified);
        }
    }

    pub(crate) fn propagate(&mut self) -> Result<(), Conflict> {
        while let Some(&lit) = self.revisit.last() {
            if self.value(lit) == Some(false) {
                self.visit(lit)?;
                self.note_late(lit);
            }
            self.revisit.pop();
        }
        if self.levels.is_empty() {
            self.watches[Lit::FALSE].clear();
        }
        while let Some(&lit) = self.trail.get(self.head) {
            self.head += 1;
            self.visit(!lit)?;
        }
        Ok(())
    }

    /// Visits the clauses that watch a false literal.
    #[inline]
    fn visit(&mut self, falsified: Lit) -> Result<(), Conflict> {
        self.steps += 1 + self.watches[falsified].len() as u64 / 4;
        if self.watches[falsified].is_empty() {
            return Ok(());
        }
        let mut list = std::mem::take(&mut self.watches[falsified]);
        let watches = &mut list[..];
        let (mut kept, mut next, mut result) = (0, 0, Ok(()));
        while next < watches.len() {
            let watch = watches[next];
            watches[kept] = watch;
            (kept, next) = (kept + 1, next + 1);
            if self.values[watch.blocker] == Some(true) {
                continue;
            }
            let (other, reason) = if watch.clause == ClauseRef::BINARY {
                (watch.blocker, Reason::Binary(falsified))
            } else {
                let lits = self.clauses.lits_mut(watch.clause);
                let other = if lits[0] == falsified { lits[1] } else { lits[0] };
                watches[kept - 1].blocker = other;
                if self.values[other] == Some(true) {
                    continue;
                }
                (lits[0], lits[1]) = (other, falsified);
                if let Some(at) = (2..lits.len()).find(|&at| self.values[lits[at]] != Some(false)) {
                    lits.swap(1, at);
                    self.watches[lits[1]].push(Watch { blocker: other, clause: watch.clause });
                    kept -= 1;
                    continue;
                }
                (other, Reason::Clause(watch.clause))
            };
            if self.values[other].is_none() {
                self.assign(other, reason);
                continue;
            }
            self.conflict.clear();
            match reason {
                Reason::Clause(clause) => self.conflict.extend_from_slice(self.clauses.lits(clause)),
                _ => self.conflict.extend([other, falsified]),
            }
            result = Err(Conflict);
            watches.copy_within(next.., kept);
            kept += watches.len() - next;
            break;
        }
        list.truncate(kept);
        self.watches[falsified] = list;
        result
    }

    pub(crate) fn backtrack(&mut self, level: u32) {
        let Some(&(trail, late)) = self.levels.get(level as usize) else { return };
        self.levels.truncate(level as usize);
        for at in (trail..self.trail.len()).rev() {
            let lit = self.trail[at];
            self.values[lit] = None;
            self.values[!lit] = None;
            self.phases[lit.var()] = Some(lit.is_positive());
            self.offer(lit.var());
        }
        self.trail.truncate(trail);
        self.head = self.head.min(trail);
        if late < self.late.len() {
            self.revisit.extend(self.late.drain(late..));
            self.revisit.sort_unstable();
            self.revisit.dedup();
        }
    }
}
