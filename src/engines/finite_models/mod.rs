//! Finite model finding by a flat propositional encoding, in the manner of Mace2 and Paradox.
//!
//! All instances over a few elements go to the SAT solver at once, with no e-graph and no matching. A
//! refutation names the sorts whose bounds it used, one of them grows, and the same solver goes on.

mod clause;
mod encoding;
mod flatten;
mod model;
mod sizes;
mod split;
mod symmetry;

use super::{Answer, Inferences, Procedure, Stats, Unfinished, check_model};
use crate::budget::Budget;
use crate::logic::{Problem, SortId, Terms};
use crate::preprocess::Facts;
use crate::sat::{Lit, Sat};
use encoding::Encoding;
use sizes::Estimate;

/// A search for models does better with a longer memory and fewer restarts than one for refutations.
const DECAY: f64 = 0.95;
const CONFLICTS_PER_RESTART: u64 = 300;

/// Counts work that cannot pause.
#[inline]
fn spend(budget: &mut Budget, steps: u64) -> Result<(), Unfinished> {
    // The clock is too slow to read at every step.
    let reads_clock = (budget.spent() + steps) >> 12 != budget.spent() >> 12;
    budget.spend(steps);
    if budget.left() == 0 || reads_clock && budget.is_interrupted() { Err(Unfinished::Cut) } else { Ok(()) }
}

/// It never refutes.
#[derive(Default)]
pub(super) struct FiniteModels {
    encoded: Option<(Estimate, Encoding)>,
    /// The search under the present sizes, once they have their instances.
    attempt: Option<Attempt>,
    rounds: u64,
}

/// A search of the SAT solver under assumptions.
struct Attempt {
    assumptions: Vec<Lit>,
    /// The assumptions before `held` are true at the level `floor`.
    held: usize,
    floor: u32,
    last_restart: u64,
}

impl Procedure for FiniteModels {
    fn run(&mut self, problem: &mut Problem, facts: &Facts, budget: &mut Budget) -> Result<Answer, Unfinished> {
        let (estimate, encoding) = match &mut self.encoded {
            Some(encoded) => encoded,
            none => none.insert(encode(problem, facts, budget)?),
        };
        loop {
            encoding.instantiate(budget)?;
            let attempt = self.attempt.get_or_insert_with(|| {
                self.rounds += 1;
                let assumptions = encoding.bounds.iter().flatten().copied().collect();
                Attempt { assumptions, held: 0, floor: 0, last_restart: encoding.sat.conflicts }
            });
            let Some(core) = refute(&mut encoding.sat, attempt, budget)? else {
                return check_model(encoding.model(&mut problem.terms), problem, facts, budget);
            };
            self.attempt = None;
            grow(estimate, encoding, &core, budget)?;
        }
    }

    fn count(&self, _: &Problem, _: &Facts, stats: &mut Stats) {
        stats.rounds = self.rounds;
        stats.conflicts = self.encoded.as_ref().map_or(0, |(_, encoding)| encoding.sat.conflicts);
    }

    fn has_log(&self) -> bool {
        false
    }

    fn inferences(&mut self, _: &mut Terms, _: &Facts) -> Option<Inferences> {
        None
    }
}

/// For the least sizes.
fn encode(problem: &Problem, facts: &Facts, budget: &mut Budget) -> Result<(Estimate, Encoding), Unfinished> {
    let flat = flatten::flatten(&problem.terms, facts, &problem.inputs, budget)?;
    let (estimate, mut encoding) = (Estimate::of(&flat), Encoding::new(flat));
    encoding.sat.set_decay(DECAY);
    encoding.grow(estimate.first(&encoding.flat)?, true, budget)?;
    Ok((estimate, encoding))
}

/// Gives another element to one of the sorts whose bounds a refutation used.
fn grow(estimate: &Estimate, encoding: &mut Encoding, core: &[Lit], budget: &mut Budget) -> Result<(), Unfinished> {
    let is_blamed = |&sort: &SortId| encoding.bounds[sort].is_some_and(|bound| core.contains(&bound));
    let blamed: Vec<SortId> = encoding.bounds.ids().filter(is_blamed).collect();
    spend(budget, blamed.len() as u64 * estimate.steps())?;
    // A non-monotonic sort needs its new element if none of the blamed sorts can grow without it.
    let (flat, sizes) = (&encoding.flat, &encoding.sizes);
    let ceiling = flat.ceilings[blamed[0]];
    let needed = ceiling
        .is_some_and(|top| blamed.iter().all(|&sort| flat.ceilings[sort] == ceiling && sizes[sort] == sizes[top]));
    encoding.grow(estimate.next(flat, sizes, &blamed)?, needed, budget)
}

/// Some of the assumptions, at least one, that cannot all hold. `None` if the solver has an assignment in which they do.
fn refute(sat: &mut Sat, attempt: &mut Attempt, budget: &mut Budget) -> Result<Option<Vec<Lit>>, Unfinished> {
    let mut no_theory = |_: Lit, _: &mut Vec<Lit>| unreachable!("only clauses imply literals");
    let Attempt { assumptions, held, floor, last_restart } = attempt;
    let mut conflicts = sat.conflicts;
    loop {
        // A decision is too short to read the clock for.
        let has_learned = std::mem::replace(&mut conflicts, sat.conflicts) < sat.conflicts;
        if budget.left_to_pause() == 0 || has_learned && budget.should_pause() {
            return Err(Unfinished::Paused);
        }
        spend(budget, 3 + 2 * std::mem::take(&mut sat.steps))?;
        if sat.propagate().is_err() {
            let level = sat.analyze(&mut no_theory).ok_or_else(no_model)?;
            sat.backtrack(level);
            sat.learn();
            if level < *floor {
                (*held, *floor) = (0, level);
            }
        } else if let Some(&assumption) = assumptions.get(*held) {
            match sat.value(assumption) {
                Some(false) => {
                    let mut core = sat.decisions_behind(!assumption, &mut no_theory);
                    core.push(assumption);
                    return Ok(Some(core));
                }
                Some(true) => {}
                None => sat.decide(assumption),
            }
            (*held, *floor) = (*held + 1, sat.level());
        } else if sat.conflicts >= *last_restart + CONFLICTS_PER_RESTART && sat.should_restart() {
            *last_restart = sat.conflicts;
            sat.backtrack(*floor);
        } else {
            sat.reduce();
            let Some(lit) = sat.most_active(|_| true) else { return Ok(None) };
            sat.decide(lit);
        }
    }
}

/// Symmetry breaking took part in the refutation, so it is not reported as one.
fn no_model() -> Unfinished {
    Unfinished::GaveUp("no bound on the sorts gives a model".into())
}
