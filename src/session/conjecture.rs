//! Whether a refutation uses the conjecture.
//!
//! If it does not, the axioms contradict each other and anything would follow from them. Nobody thinks of
//! asking for that, so every search for a conjecture keeps a small log, from which the answer is read.

use std::time::{Duration, Instant};

use crate::logic::Role;
use crate::problem::Problem;

/// The bytes that a strategy may log for this purpose alone. Beyond them the question stays open.
pub(super) const LOG_LIMIT: usize = 32 << 20;

/// Callers wait for our exit, so reading the log may add only this, or a tenth of the search's time.
const PATIENCE: Duration = Duration::from_millis(50);

/// Whether a formula is a conjecture or a negated one. SMT-LIB has neither.
pub(super) fn is_stated(problem: &Problem) -> bool {
    is_among(problem, 0..problem.inputs.len())
}

/// Whether one of the inputs at these places is.
pub(super) fn is_among(problem: &Problem, places: impl IntoIterator<Item = usize>) -> bool {
    places.into_iter().any(|place| problem.inputs[place].role != Role::Axiom)
}

/// When to stop waiting for the log of a search that took so long.
pub(super) fn deadline(search: Duration) -> Instant {
    Instant::now() + PATIENCE.max(search / 10)
}
