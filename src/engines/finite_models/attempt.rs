//! The SAT solver's search for a model of given sizes.

use super::spend;
use crate::budget::Budget;
use crate::engines::Unfinished;
use crate::logic::IdVec;
use crate::sat::{Lit, Sat, Var};

/// A search for models does better with fewer restarts than one for refutations.
const CONFLICTS_PER_RESTART: u64 = 300;
/// With target phases a restart loses little, as it leads back to the target.
const CONFLICTS_PER_RETURN: u64 = 20;
/// After so many conflicts a shorter assignment may become the target, or a dead end would stay it for ever.
const CONFLICTS_PER_TARGET: u64 = 1000;

pub(super) enum End {
    /// The solver has an assignment in which the assumptions hold.
    Model,
    /// These assumptions, at least one, cannot all hold.
    Refuted(Vec<Lit>),
    Abandoned,
}

/// A search under assumptions.
pub(super) struct Attempt {
    pub(super) assumptions: Vec<Lit>,
    /// The assumptions before `held` are true at the level `floor`.
    held: usize,
    floor: u32,
    last_restart: u64,
    /// The solver's count of conflicts at which to abandon it.
    pub(super) last_conflict: u64,
    target: Option<Target>,
}

/// The longest recent assignment without a conflict, which decisions follow (Biere and Fleury, 2020).
#[derive(Default)]
struct Target {
    values: IdVec<Var, Option<bool>>,
    length: usize,
}

impl Attempt {
    /// A `patience` of 0 has no end. Another grows with the conflicts so far, since each size costs more than the last.
    pub(super) fn new(sat: &Sat, assumptions: Vec<Lit>, patience: u64, has_target: bool) -> Self {
        let is_patient = patience == 0 || assumptions.is_empty();
        let last_conflict = if is_patient { u64::MAX } else { sat.conflicts + patience.max(sat.conflicts) };
        let target = has_target.then(Target::default);
        Self { assumptions, held: 0, floor: 0, last_restart: sat.conflicts, last_conflict, target }
    }

    pub(super) fn run(&mut self, sat: &mut Sat, budget: &mut Budget) -> Result<End, Unfinished> {
        let mut no_theory = |_: Lit, _: &mut Vec<Lit>| unreachable!("only clauses imply literals");
        let mut conflicts = sat.conflicts;
        while sat.conflicts <= self.last_conflict {
            // A decision is too short to read the clock for.
            let has_learned = std::mem::replace(&mut conflicts, sat.conflicts) < sat.conflicts;
            if budget.left_to_pause() == 0 || has_learned && budget.should_pause() {
                return Err(Unfinished::Paused);
            }
            spend(budget, 3 + 2 * std::mem::take(&mut sat.steps))?;
            let consistent = sat.trail().len();
            if sat.propagate().is_err() {
                self.target.iter_mut().for_each(|target| target.note(sat, consistent));
                let level = sat.analyze(&mut no_theory).ok_or_else(super::no_model)?;
                sat.backtrack(level);
                sat.learn();
                if level < self.floor {
                    (self.held, self.floor) = (0, level);
                }
            } else if let Some(&assumption) = self.assumptions.get(self.held) {
                match sat.value(assumption) {
                    Some(false) => {
                        let mut core = sat.decisions_behind(!assumption, &mut no_theory);
                        core.push(assumption);
                        return Ok(End::Refuted(core));
                    }
                    Some(true) => {}
                    None => sat.decide(assumption),
                }
                (self.held, self.floor) = (self.held + 1, sat.level());
            } else if self.should_restart(sat) {
                self.last_restart = sat.conflicts;
                sat.backtrack(self.floor);
            } else {
                sat.reduce();
                let Some(lit) = sat.most_active(|_| true) else { return Ok(End::Model) };
                let aim = self.target.as_ref().and_then(|target| *target.values.get(lit.var())?);
                sat.decide(aim.map_or(lit, |value| lit.var().lit(value)));
            }
        }
        Ok(End::Abandoned)
    }

    fn should_restart(&self, sat: &mut Sat) -> bool {
        match self.target {
            Some(_) => sat.conflicts >= self.last_restart + CONFLICTS_PER_RETURN,
            None => sat.conflicts >= self.last_restart + CONFLICTS_PER_RESTART && sat.should_restart(),
        }
    }
}

impl Target {
    /// At a conflict, which the first so many assignments did not have.
    fn note(&mut self, sat: &Sat, length: usize) {
        if length > self.length || sat.conflicts.is_multiple_of(CONFLICTS_PER_TARGET) {
            self.length = length;
            sat.trail()[..length].iter().for_each(|lit| *self.values.entry(lit.var()) = Some(lit.is_positive()));
        }
    }
}
