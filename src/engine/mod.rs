//! Runs one strategy on one problem, in this process.

mod stats;

use serde::{Deserialize, Serialize};

use crate::logic::Problem;
use crate::strategy::Strategy;
pub(crate) use stats::Stats;

/// What a run found out about the axioms together with the negated conjectures.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Verdict {
    Unsat,
    Sat,
    /// The strategy has nothing more to try, for this cause.
    GaveUp(String),
    OutOfSteps,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Report {
    pub(crate) verdict: Verdict,
    pub(crate) stats: Stats,
}

/// What a run may spend, and who watches it.
pub(crate) struct Run<'a> {
    pub(crate) steps: Option<u64>,
    pub(crate) seed: u64,
    /// Told the statistics now and then, since a run that is killed returns none.
    pub(crate) progress: Option<&'a mut dyn FnMut(&Stats)>,
}

/// Runs until there is a verdict. The problem's term store grows; its inputs stay.
pub(crate) fn run(_problem: &mut Problem, _strategy: &Strategy, _run: Run<'_>) -> Report {
    Report { verdict: Verdict::GaveUp("no search is built in".into()), stats: Stats::default() }
}
