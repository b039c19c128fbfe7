//! Learning from conflicts: first-UIP analysis, minimisation, restarts, and reduction by glue.

use std::ops::Range;

use super::{ClauseRef, Lit, Origin, Reason, Sat, Var};
use crate::logic::IdVec;

/// A jump over more levels than this would throw away too much that is unrelated to the conflict.
const LONGEST_JUMP: u32 = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    None,
    /// In the clause, or implied by its literals.
    Covered,
    NotCovered,
}

#[derive(educe::Educe, Default)]
#[educe(Clone)]
pub(super) struct Learning {
    pub(super) clauses: Vec<ClauseRef>,
    marks: IdVec<Var, Mark>,
    marked: Vec<Var>,
    /// A stack of reasons under inspection, as false literals.
    reasons: Vec<Lit>,
    levels: Vec<u32>,
    recent_glue: f64,
    usual_glue: f64,
    last_restart: u64,
    last_reduction: u64,
    reductions: u64,
}

impl Learning {
    pub(super) fn add_var(&mut self) {
        self.marks.push(Mark::None);
    }

    fn mark(&mut self, var: Var, mark: Mark) {
        self.marks[var] = mark;
        self.marked.push(var);
    }
}

impl Sat {
    /// Turns [`Sat::conflict`] into a clause to learn, and returns the level to learn it at, or
    /// `None` if the conflict rests on no decision. `explain` lists the true literals from which a
    /// theory implied a literal.
    pub(crate) fn analyze(&mut self, explain: &mut impl FnMut(Lit, &mut Vec<Lit>)) -> Option<u32> {
        self.conflicts += 1;
        self.log.iter_mut().for_each(|log| log.uses(self.conflict.iter().copied()));
        let level = self.conflict.iter().map(|&lit| self.level_of(lit)).max().filter(|&level| level > 0)?;
        self.learning.reasons.clear();
        self.learning.reasons.append(&mut self.conflict);
        let mut at = self.levels.get(level as usize).map_or(self.trail.len(), |&(trail, _)| trail);
        let mut open = 0;
        let uip = loop {
            while let Some(lit) = self.learning.reasons.pop() {
                self.steps += 1;
                if self.learning.marks[lit.var()] == Mark::None && self.level_of(lit) > 0 {
                    self.learning.mark(lit.var(), Mark::Covered);
                    self.activity.bump(lit.var());
                    if self.level_of(lit) == level { open += 1 } else { self.conflict.push(lit) }
                }
            }
            at = self.trail[..at].iter().rposition(|lit| self.learning.marks[lit.var()] != Mark::None)?;
            open -= 1;
            if open == 0 {
                break self.trail[at];
            }
            if let Reason::Clause(clause) = self.assignments[self.trail[at].var()].reason {
                self.clauses.mark_used(clause);
            }
            self.push_reason(self.trail[at], explain);
        };
        self.minimize(explain);
        self.learning.marked.drain(..).for_each(|var| self.learning.marks[var] = Mark::None);
        self.activity.decay();
        let jump = self.conflict.iter().map(|&lit| self.level_of(lit)).max().unwrap_or(0);
        self.conflict.push(!uip);
        self.count_levels();
        Some(if level - jump > LONGEST_JUMP { level - 1 } else { jump })
    }

    /// The decisions from which a true literal follows.
    pub(crate) fn decisions_behind(&mut self, lit: Lit, explain: &mut impl FnMut(Lit, &mut Vec<Lit>)) -> Vec<Lit> {
        let mut decisions = Vec::new();
        self.learning.reasons.clear();
        self.learning.reasons.push(!lit);
        while let Some(cause) = self.learning.reasons.pop() {
            self.steps += 1;
            if self.learning.marks[cause.var()] == Mark::None && self.level_of(cause) > 0 {
                self.learning.mark(cause.var(), Mark::Covered);
                if self.assignments[cause.var()].reason == Reason::Decision {
                    decisions.push(!cause);
                }
                self.push_reason(!cause, explain);
            }
        }
        self.learning.marked.drain(..).for_each(|var| self.learning.marks[var] = Mark::None);
        decisions
    }

    /// The decisions from which [`Sat::conflict`] follows, some perhaps several times.
    pub(crate) fn decisions_behind_conflict(&mut self, explain: &mut impl FnMut(Lit, &mut Vec<Lit>)) -> Vec<Lit> {
        self.log.iter_mut().for_each(|log| log.uses(self.conflict.iter().copied()));
        self.conflict.clone().into_iter().flat_map(|lit| self.decisions_behind(!lit, explain)).collect()
    }

    /// Pushes the false literals that forced `lit`.
    pub(super) fn push_reason(&mut self, lit: Lit, explain: &mut impl FnMut(Lit, &mut Vec<Lit>)) -> Range<usize> {
        let reasons = &mut self.learning.reasons;
        let start = reasons.len();
        match self.assignments[lit.var()].reason {
            Reason::Decision => return start..start,
            Reason::Binary(other) => reasons.push(other),
            Reason::Clause(clause) => reasons.extend(self.clauses.lits(clause).iter().filter(|&&other| other != lit)),
            Reason::Theory => {
                explain(lit, reasons);
                reasons[start..].iter_mut().for_each(|cause| *cause = !*cause);
            }
        }
        self.log.iter_mut().for_each(|log| log.uses(reasons[start..].iter().copied().chain([lit])));
        start..reasons.len()
    }

    fn count_levels(&mut self) {
        let levels = &mut self.learning.levels;
        levels.clear();
        levels.extend(self.conflict.iter().map(|lit| self.assignments[lit.var()].level));
        levels.sort_unstable();
        levels.dedup();
    }

    /// Drops the literals that the others imply.
    fn minimize(&mut self, explain: &mut impl FnMut(Lit, &mut Vec<Lit>)) {
        self.count_levels();
        let mut clause = std::mem::take(&mut self.conflict);
        clause.retain(|&lit| !self.follows_from_clause(lit, 0, explain));
        self.conflict = clause;
    }

    fn follows_from_clause(&mut self, lit: Lit, depth: u32, explain: &mut impl FnMut(Lit, &mut Vec<Lit>)) -> bool {
        if self.assignments[lit.var()].reason == Reason::Decision
            || depth > 50
            || self.learning.levels.binary_search(&self.level_of(lit)).is_err()
        {
            return false;
        }
        let reason = self.push_reason(!lit, explain);
        self.steps += 1;
        let follows = reason.clone().all(|at| {
            let cause = self.learning.reasons[at];
            if self.level_of(cause) > 0 && self.learning.marks[cause.var()] == Mark::None {
                let covered = self.follows_from_clause(cause, depth + 1, explain);
                self.learning.mark(cause.var(), if covered { Mark::Covered } else { Mark::NotCovered });
            }
            self.learning.marks[cause.var()] != Mark::NotCovered
        });
        self.learning.reasons.truncate(reason.start);
        follows
    }

    /// Adds the analysed clause, after backtracking to its level.
    pub(crate) fn learn(&mut self) {
        let learning = &mut self.learning;
        let glue = learning.levels.len() as f64;
        let count = self.conflicts as f64;
        learning.recent_glue += (glue - learning.recent_glue) / count.min(32.0);
        learning.usual_glue += (glue - learning.usual_glue) / count.min(8192.0);
        let fixed = self.fixed();
        self.log.iter_mut().for_each(|log| log.add(Origin::Learned, &self.conflict, &self.conflict, fixed));
        self.scratch.clone_from(&self.conflict);
        self.attach(glue as u32);
    }

    /// Whether recent clauses are bad enough to start afresh. A descent must be paid for, so a long
    /// trail restarts less often.
    pub(crate) fn should_restart(&mut self) -> bool {
        let learning = &mut self.learning;
        let due = self.conflicts >= learning.last_restart + 30 + self.levels.len() as u64 / 20
            && learning.recent_glue > 1.1 * learning.usual_glue;
        if due {
            learning.last_restart = self.conflicts;
        }
        due
    }

    /// Now and then, deletes the worse half of the learned clauses.
    pub(crate) fn reduce(&mut self) {
        if self.conflicts < self.learning.last_reduction + 2000 + 300 * self.learning.reductions {
            return;
        }
        self.learning.last_reduction = self.conflicts;
        self.learning.reductions += 1;
        let mut victims = Vec::new();
        for &clause in &self.learning.clauses {
            let (used, glue) = (self.clauses.take_used(clause), self.clauses.glue(clause));
            let lits = self.clauses.lits(clause);
            let is_reason =
                |lit: &Lit| self.values[*lit].is_some() && self.assignments[lit.var()].reason == Reason::Clause(clause);
            if glue > 2 && !(used && glue <= 6) && !lits[..2].iter().any(is_reason) {
                victims.push((!used, glue, lits.len(), clause));
            }
        }
        victims.sort_unstable();
        victims[victims.len() / 2..].iter().for_each(|&(.., clause)| self.clauses.delete(clause));

        let moved = self.clauses.compact();
        let update =
            |clause: &mut ClauseRef| *clause == ClauseRef::BINARY || moved(*clause).map(|new| *clause = new).is_some();
        self.learning.clauses.retain_mut(update);
        self.watches.iter_mut().for_each(|watches| watches.retain(|watch| update(&mut watch.clause)));
        for lit in &self.trail {
            if let Reason::Clause(clause) = &mut self.assignments[lit.var()].reason {
                update(clause);
            }
        }
    }
}
