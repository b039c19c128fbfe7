//! A session's settings, and the slices and limits that they give each search.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Check, conjecture};
use crate::portfolio::{self, Allowance, Portfolio};
use crate::problem::Problem;
use crate::schedule::{Handout, Schedule, Slice, allowance};
use crate::syntax::ProofFormat;

/// The bytes that a worker may log on the chance that it wins, unless the caller says otherwise.
pub(crate) const LOG_LIMIT: usize = 256 << 20;

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub(crate) schedule: Arc<Schedule>,
    pub(crate) portfolio: portfolio::Settings,
    /// It chooses the schedule's list. What ends a search is the deadline.
    pub(crate) time_limit: Option<Duration>,
    pub(crate) steps: Option<u64>,
    /// In bytes, for each worker.
    pub(crate) log_limit: usize,
    pub(crate) verifies: bool,
    pub(crate) minimizes: bool,
    /// Whether a core is the smallest of those that several strategies find.
    pub(crate) compares: bool,
    pub(crate) proof_format: ProofFormat,
    /// The file whose only check is the first, if the schedule has outside commands to give it to.
    pub(crate) file: Option<String>,
}

/// The means to search.
pub(super) struct Searcher {
    pub(super) settings: Settings,
    pub(super) portfolio: Portfolio,
    pub(super) deadline: Option<Instant>,
}

impl Searcher {
    pub(super) fn new(settings: Settings, deadline: Option<Instant>) -> Self {
        Self { portfolio: Portfolio::new(settings.portfolio.clone()), settings, deadline }
    }

    /// The schedule's list for this problem, and for the work that these limits allow. It has no outside command.
    pub(super) fn slices_for(&self, problem: &Problem, steps: Option<u64>, limit: Option<Duration>) -> Vec<Slice> {
        self.settings.schedule.slices_for(problem, allowance(steps, self.shorter(limit), self.settings.portfolio.jobs))
    }

    fn shorter(&self, limit: Option<Duration>) -> Option<Duration> {
        limit.into_iter().chain(self.settings.time_limit).min()
    }

    /// The same with its tail, and with the outside commands if the problem is that of this file. They cannot count steps.
    pub(super) fn slices_with(
        &self,
        file: Option<&str>,
        problem: &Problem,
        steps: Option<u64>,
        limit: Option<Duration>,
    ) -> Vec<Slice> {
        let limit = self.shorter(limit);
        let seconds = limit.map(|limit| limit.as_secs_f64());
        let handout = file.filter(|_| steps.is_none()).map(|file| Handout { file, seconds });
        self.settings.schedule.plan(problem, allowance(steps, limit, self.settings.portfolio.jobs), handout)
    }

    /// The lower of the check's limit and the session's.
    pub(super) fn steps_for(&self, check: Check) -> Option<u64> {
        check.steps.into_iter().chain(self.settings.steps).min()
    }

    /// The end of `limit`, counted from now, or the session's deadline if that is sooner.
    pub(super) fn deadline_within(&self, limit: Option<Duration>) -> Option<Instant> {
        limit.and_then(|limit| Instant::now().checked_add(limit)).into_iter().chain(self.deadline).min()
    }

    /// Whether a refutation is likely to be looked into.
    pub(super) fn needs_log(&self, check: Check) -> bool {
        check.logs || self.settings.minimizes || self.settings.compares || self.settings.verifies
    }

    pub(super) fn allowance(&self, problem: &Problem, check: Check, steps: Option<u64>) -> Allowance {
        let limit = self.settings.log_limit;
        let for_conjecture = || conjecture::is_stated(problem).then_some(limit.min(conjecture::LOG_LIMIT));
        let log = (self.needs_log(check) || problem.has_question).then_some(limit).or_else(for_conjecture);
        Allowance { deadline: self.deadline_within(check.limit), steps, log, saturates: !self.settings.verifies }
    }
}
