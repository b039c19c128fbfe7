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

use super::{Report, Run, Stats, Verdict, check_model};
use crate::logic::{Halt, Problem, SortId, Terms};
use crate::model::Model;
use crate::preprocess::Facts;
use crate::sat::{Lit, Sat};
use encoding::Encoding;
use sizes::Estimate;

/// A search for models does better with a longer memory and fewer restarts than one for refutations.
const DECAY: f64 = 0.95;
const CONFLICTS_PER_RESTART: u64 = 300;

/// Counts the work, reports it, and ends the run at its limit.
struct Meter<'a> {
    run: Run<'a>,
    stats: Stats,
    next_report: u64,
    halt: Halt,
}

impl Meter<'_> {
    #[inline]
    fn spend(&mut self, steps: u64) -> Result<(), Verdict> {
        // The clock is too slow to read at every step.
        if (self.stats.steps + steps) >> 12 != self.stats.steps >> 12 && self.halt.is_due() {
            return Err(Verdict::OutOfSteps);
        }
        self.stats.steps += steps;
        if self.stats.steps >= self.next_report {
            self.run.progress.iter_mut().for_each(|progress| progress(&self.stats));
            self.next_report = self.stats.steps + self.stats.steps / 8 + 100_000;
        }
        if self.steps_left() == 0 { Err(Verdict::OutOfSteps) } else { Ok(()) }
    }

    fn steps_left(&self) -> u64 {
        self.run.steps.unwrap_or(u64::MAX).saturating_sub(self.stats.steps)
    }
}

/// Never refutes. Returns the model behind `Sat`.
pub(super) fn run(problem: &Problem, terms: &mut Terms, facts: &Facts, run: Run<'_>) -> (Report, Option<Model>) {
    let mut meter = Meter { run, stats: Stats::of_passes(facts), next_report: 0, halt: terms.halt.clone() };
    let (verdict, model) = match find(problem, terms, facts, &mut meter) {
        Ok(mut model) => {
            model.restore(terms, &facts.definitions, &facts.splitting);
            let verdict = check_model(&mut model, terms, meter.steps_left(), problem);
            let model = (verdict == Verdict::Sat).then_some(model);
            (verdict, model)
        }
        Err(verdict) => (verdict, None),
    };
    (Report { verdict, stats: meter.stats }, model)
}

/// A model of the facts.
fn find(problem: &Problem, terms: &mut Terms, facts: &Facts, meter: &mut Meter<'_>) -> Result<Model, Verdict> {
    let flat = flatten::flatten(terms, facts, &problem.inputs, meter)?;
    let (estimate, mut encoding) = (Estimate::of(&flat), Encoding::new(&flat));
    encoding.sat.set_decay(DECAY);
    encoding.grow(estimate.first(&flat)?, true, meter)?;
    loop {
        meter.stats.rounds += 1;
        let bounds: Vec<Lit> = encoding.bounds.iter().flatten().copied().collect();
        let Some(core) = refute(&mut encoding.sat, &bounds, meter)? else { return Ok(encoding.model(terms)) };
        let is_blamed = |&sort: &SortId| encoding.bounds[sort].is_some_and(|bound| core.contains(&bound));
        let blamed: Vec<SortId> = encoding.bounds.ids().filter(is_blamed).collect();
        meter.spend(blamed.len() as u64 * estimate.steps())?;
        // A non-monotonic sort needs its new element if none of the blamed sorts can grow without it.
        let (sizes, ceiling) = (&encoding.sizes, flat.ceilings[blamed[0]]);
        let needed = ceiling
            .is_some_and(|top| blamed.iter().all(|&sort| flat.ceilings[sort] == ceiling && sizes[sort] == sizes[top]));
        encoding.grow(estimate.next(&flat, sizes, &blamed)?, needed, meter)?;
    }
}

/// Some of the assumptions, at least one, that cannot all hold. `None` if the solver has an assignment in which they do.
fn refute(sat: &mut Sat, assumptions: &[Lit], meter: &mut Meter<'_>) -> Result<Option<Vec<Lit>>, Verdict> {
    let mut no_theory = |_: Lit, _: &mut Vec<Lit>| unreachable!("only clauses imply literals");
    // The assumptions before `held` are true at the level `floor`.
    let (mut held, mut floor) = (0, 0);
    let mut last_restart = sat.conflicts;
    loop {
        meter.stats.conflicts = sat.conflicts;
        meter.spend(3 + 2 * std::mem::take(&mut sat.steps))?;
        if sat.propagate().is_err() {
            let level = sat.analyze(&mut no_theory).ok_or_else(no_model)?;
            sat.backtrack(level);
            sat.learn();
            if level < floor {
                (held, floor) = (0, level);
            }
        } else if let Some(&assumption) = assumptions.get(held) {
            match sat.value(assumption) {
                Some(false) => {
                    let mut core = sat.decisions_behind(!assumption, &mut no_theory);
                    core.push(assumption);
                    return Ok(Some(core));
                }
                Some(true) => {}
                None => sat.decide(assumption),
            }
            (held, floor) = (held + 1, sat.level());
        } else if sat.conflicts >= last_restart + CONFLICTS_PER_RESTART && sat.should_restart() {
            last_restart = sat.conflicts;
            sat.backtrack(floor);
        } else {
            sat.reduce();
            let Some(lit) = sat.most_active(|_| true) else { return Ok(None) };
            sat.decide(lit);
        }
    }
}

/// Symmetry breaking took part in the refutation, so it is not reported as one.
fn no_model() -> Verdict {
    Verdict::GaveUp("no bound on the sorts gives a model".into())
}
