//! Finite model finding by a flat propositional encoding, in the manner of Mace2 and Paradox.
//!
//! All instances over a few elements go to the SAT solver at once, with no e-graph and no matching. A
//! refutation names the sorts whose bounds it used, one of them grows, and the same solver goes on.

mod attempt;
mod clause;
mod encoding;
mod flatten;
mod model;
mod sizes;
mod split;
mod standard;
mod symmetry;

use super::{Answer, Inferences, Procedure, Stats, Unfinished, check_model};
use crate::budget::Budget;
use crate::logic::{SortId, Terms};
use crate::preprocess::Facts;
use crate::problem::Problem;
use crate::sat::Lit;
use crate::strategy::options::FiniteModelsOptions;
use attempt::{Attempt, End};
use encoding::Encoding;
use sizes::Estimate;
pub(super) use standard::StandardModels;

/// A search for models does better with a longer memory than one for refutations.
const DECAY: f64 = 0.95;

/// Counts work that cannot pause.
#[inline]
fn spend(budget: &mut Budget, steps: u64) -> Result<(), Unfinished> {
    // The clock is too slow to read at every step.
    let reads_clock = (budget.spent() + steps) >> 12 != budget.spent() >> 12;
    budget.spend(steps);
    if budget.left() == 0 || reads_clock && budget.is_interrupted() { Err(Unfinished::Cut) } else { Ok(()) }
}

/// It never refutes.
pub(super) struct FiniteModels {
    options: FiniteModelsOptions,
    encoded: Option<(Estimate, Encoding)>,
    /// The search under the present sizes, once they have their instances.
    attempt: Option<Attempt>,
    rounds: u64,
}

impl FiniteModels {
    pub(super) fn new(options: &FiniteModelsOptions) -> Self {
        Self { options: options.clone(), encoded: None, attempt: None, rounds: 0 }
    }
}

impl Procedure for FiniteModels {
    fn run(&mut self, problem: &mut Problem, facts: &Facts, budget: &mut Budget) -> Result<Answer, Unfinished> {
        let (estimate, encoding) = match &mut self.encoded {
            Some(encoded) => encoded,
            none => none.insert(encode(problem, facts, &self.options, budget)?),
        };
        loop {
            encoding.instantiate(budget)?;
            let attempt = self.attempt.get_or_insert_with(|| {
                self.rounds += 1;
                let assumptions = encoding.bounds.iter().flatten().copied().collect();
                Attempt::new(&encoding.sat, assumptions, self.options.patience.into(), self.options.target_phases)
            });
            let core = match attempt.run(&mut encoding.sat, budget)? {
                End::Model => {
                    return check_model(
                        encoding.model(&mut problem.terms),
                        problem,
                        facts,
                        &mut budget.part(budget.left()),
                    );
                }
                End::Refuted(core) => core,
                End::Abandoned => {
                    let blamed = blamed(encoding, &attempt.assumptions);
                    if estimate.next(&encoding.flat, &encoding.sizes, &blamed).is_err() {
                        attempt.last_conflict = u64::MAX;
                        continue;
                    }
                    std::mem::take(&mut attempt.assumptions)
                }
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
fn encode(
    problem: &Problem,
    facts: &Facts,
    options: &FiniteModelsOptions,
    budget: &mut Budget,
) -> Result<(Estimate, Encoding), Unfinished> {
    let flat = flatten::flatten(&problem.terms, facts, &problem.inputs, budget)?;
    let (estimate, mut encoding) = (Estimate::of(&flat), Encoding::new(flat, options));
    encoding.sat.set_decay(DECAY);
    encoding.grow(estimate.first(&encoding.flat)?, true, budget)?;
    Ok((estimate, encoding))
}

/// The sorts whose bounds are among these.
fn blamed(encoding: &Encoding, core: &[Lit]) -> Vec<SortId> {
    encoding.bounds.ids().filter(|&sort| encoding.bounds[sort].is_some_and(|bound| core.contains(&bound))).collect()
}

/// Gives another element to one of the sorts whose bounds a refutation used.
fn grow(estimate: &Estimate, encoding: &mut Encoding, core: &[Lit], budget: &mut Budget) -> Result<(), Unfinished> {
    let blamed = blamed(encoding, core);
    spend(budget, blamed.len() as u64 * estimate.steps())?;
    // A non-monotonic sort needs its new element if none of the blamed sorts can grow without it.
    let (flat, sizes) = (&encoding.flat, &encoding.sizes);
    let ceiling = flat.ceilings[blamed[0]];
    let needed = ceiling
        .is_some_and(|top| blamed.iter().all(|&sort| flat.ceilings[sort] == ceiling && sizes[sort] == sizes[top]));
    encoding.grow(estimate.next(flat, sizes, &blamed)?, needed, budget)
}

/// Symmetry breaking took part in the refutation, so it is not reported as one.
fn no_model() -> Unfinished {
    Unfinished::GaveUp("no bound on the sorts gives a model".into())
}
