//! What stands behind the latest answer: its model, core or proof, fetched when first asked for.

use std::time::{Duration, Instant};

use super::answer::Check;
use super::cores::{Core, Groups};
use super::transcript::Certificate;
use crate::logic::Problem;
use crate::portfolio::{Budget, Ending, Outcome, Portfolio, Winner};
use crate::schedule::{Schedule, Slice, allowance};
use crate::session::conjecture;
use crate::strategy::Strategy;
use crate::syntax::{Document, Question};

/// The bytes that a worker may log on the chance that it wins.
pub(super) const LOG_LIMIT: usize = 256 << 20;

/// The time that minimisation leaves for printing.
const RESERVE: Duration = Duration::from_millis(100);

/// The means to search, and the program's limits.
pub(super) struct Searcher {
    pub(super) schedule: Schedule,
    pub(super) portfolio: Portfolio,
    pub(super) time_limit: Option<Duration>,
    /// For each check of a script that sets none itself.
    pub(super) check_limit: Option<Duration>,
    pub(super) deadline: Option<Instant>,
    pub(super) steps: Option<u64>,
    pub(super) minimizes: bool,
}

impl Searcher {
    /// The schedule's list for this problem, and for the work that these limits allow.
    pub(super) fn slices_for(&self, problem: &Problem, limit: Option<Duration>) -> Vec<Slice> {
        let limit = limit.into_iter().chain(self.time_limit).min();
        let seconds = allowance(self.steps, limit, self.portfolio.settings.jobs);
        self.schedule.slices_for(problem, seconds)
    }

    /// The end of `limit`, counted from now, or of the program's time if that is sooner.
    pub(super) fn deadline_within(&self, limit: Option<Duration>) -> Option<Instant> {
        limit.and_then(|limit| Instant::now().checked_add(limit)).into_iter().chain(self.deadline).min()
    }
}

/// The strategy that answered, and what that took.
pub(super) struct Win {
    pub(super) strategy: Strategy,
    pub(super) time: Duration,
    pub(super) steps: u64,
}

pub(super) struct Solved {
    check: Check,
    win: Win,
    /// `None` if it refuted the problem and kept no log.
    winner: Option<Winner>,
    core: Option<Core>,
    uses_conjecture: Option<bool>,
    /// The model or proof, once it is known. So what was verified is what is printed.
    certificate: Option<String>,
}

impl Solved {
    /// `None` if there is no answer.
    pub(super) fn new(outcome: &mut Outcome, check: Check) -> Option<Self> {
        let last = outcome.slices.iter().find(|slice| slice.ending.is_answer())?;
        let turns = outcome.slices.iter().filter(|slice| slice.strategy == last.strategy);
        let win = Win {
            strategy: last.strategy.clone(),
            time: turns.map(|slice| slice.time).sum(),
            steps: last.stats.as_ref().map_or(0, |stats| stats.steps),
        };
        Some(Self { check, win, winner: outcome.winner.take(), core: None, uses_conjecture: None, certificate: None })
    }

    pub(super) fn describe(&mut self, question: Question, deadline: Option<Instant>) -> Result<String, String> {
        match (&self.certificate, &question) {
            (Some(model), Question::Model) => Ok(model.clone()),
            _ => self.winner.as_mut().ok_or("no model was kept")?.describe(question, deadline),
        }
    }

    pub(super) fn model(&mut self, deadline: Option<Instant>) -> Result<Certificate<'_>, String> {
        let model = self.winner.as_mut().ok_or("no model was kept")?.model(deadline)?;
        Ok(Certificate::Model(self.certificate.insert(model).as_str().into()))
    }

    pub(super) fn proof(
        &mut self,
        searcher: &mut Searcher,
        document: &mut dyn Document,
        deadline: Option<Instant>,
    ) -> Result<&str, String> {
        let proof = match self.certificate.take() {
            Some(proof) => proof,
            None => {
                // A worker that is late with the proof is killed, and the core would go with it.
                self.first_core(searcher, document, deadline)?;
                self.refuter(searcher, document, deadline)?.proof(deadline)?
            }
        };
        Ok(self.certificate.insert(proof))
    }

    /// The names of the inputs used, and the assumptions used.
    pub(super) fn core(
        &mut self,
        searcher: &mut Searcher,
        document: &mut dyn Document,
    ) -> Result<(Vec<String>, Vec<String>), String> {
        let mut core = self.first_core(searcher, document, searcher.deadline)?;
        if searcher.minimizes {
            // A long proof may be waiting to be printed too.
            let reserve = RESERVE + Duration::from_nanos(10 * self.certificate.as_ref().map_or(0, String::len) as u64);
            let deadline =
                searcher.deadline_within(self.check.limit).map(|end| end.checked_sub(reserve).unwrap_or(end));
            core.minimize(searcher, document, &self.win, deadline);
        }
        Ok(self.core.insert(core).words(document.problem(), &self.check.assumptions))
    }

    /// `None` if the log does not tell in good time, unless the core `is_needed` anyway.
    pub(super) fn uses_conjecture(
        &mut self,
        searcher: &mut Searcher,
        document: &mut dyn Document,
        is_needed: bool,
    ) -> Option<bool> {
        if is_needed || self.core.is_some() {
            return self.first_core(searcher, document, searcher.deadline).ok().and(self.uses_conjecture);
        }
        let patience = searcher.steps.is_none().then(|| conjecture::deadline(self.win.time));
        let used = self.winner.as_mut()?.prompt_core(patience.into_iter().chain(searcher.deadline).min())?;
        Some(conjecture::is_among(document.problem(), used))
    }

    /// The core that is known, or else that of the refutation.
    fn first_core(
        &mut self,
        searcher: &mut Searcher,
        document: &mut dyn Document,
        deadline: Option<Instant>,
    ) -> Result<Core, String> {
        if let Some(core) = &self.core {
            return Ok(core.clone());
        }
        let groups = Groups::of(document.problem(), self.check.assumptions.len());
        let used =
            if groups.is_empty() { Vec::new() } else { self.refuter(searcher, document, deadline)?.core(deadline)? };
        self.uses_conjecture = Some(conjecture::is_among(document.problem(), used.iter().copied()));
        Ok(self.core.insert(Core::new(groups, &used)).clone())
    }

    /// The worker that holds the refutation. If none does, the winning search is repeated with a log.
    fn refuter(
        &mut self,
        searcher: &mut Searcher,
        document: &mut dyn Document,
        deadline: Option<Instant>,
    ) -> Result<&mut Winner, String> {
        if self.winner.is_none() {
            let slice = Slice::new(1.0, self.win.strategy.clone());
            let budget = Budget { deadline, steps: searcher.steps, log: Some(usize::MAX) };
            let outcome = searcher.portfolio.solve(document, &[slice], budget);
            match outcome.ending {
                Ending::Unsat => self.winner = outcome.winner,
                Ending::Interrupted(_) => return Err("no time was left to repeat the search with a log".into()),
                ending => return Err(format!("the search was repeated with a log, and ended otherwise: {ending}")),
            }
        }
        self.winner.as_mut().ok_or_else(|| "the strategy logged no refutation".into())
    }
}
