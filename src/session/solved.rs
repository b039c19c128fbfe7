//! What stands behind the latest answer: its model, core or proof, fetched when first asked for.

use std::time::{Duration, Instant};

use super::cores::{Core, Groups, Names};
use super::searcher::Searcher;
use super::{Check, Turn, answers, conjecture, support};
use crate::explain;
use crate::portfolio::{Allowance, Ending, Standings, Winner};
use crate::schedule::Slice;
use crate::strategy::{EngineKind, Strategy};
use crate::syntax::{Document, ProofFormat, Question};

/// The time that a second search leaves for printing.
const RESERVE: Duration = Duration::from_millis(100);

/// The strategy that answered, and what that took.
pub(super) struct Win {
    pub(super) strategy: Strategy,
    pub(super) time: Duration,
    pub(super) steps: u64,
    /// That of its race. With one, nothing that follows may depend on the clock.
    pub(super) step_limit: Option<u64>,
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
    /// That of the certificate, if it is a proof.
    format: ProofFormat,
    support: Option<Result<String, String>>,
    /// Whether the answer rests on a saturation, and no search for a model has followed.
    is_saturated: bool,
    /// Whether it is an outside command's. Our own strategies must then find all evidence.
    is_borrowed: bool,
    /// What is left of the saturation once one has: its clauses, and why no model was found, if none was.
    saturation: Option<Result<String, String>>,
    no_model: Option<String>,
}

impl Solved {
    /// `None` if there is no answer.
    pub(super) fn new(standings: &mut Standings, check: Check, step_limit: Option<u64>) -> Option<Self> {
        let last = standings.slices.iter().find(|slice| slice.ending.is_answer())?;
        let turns = standings.slices.iter().filter(|slice| slice.strategy == last.strategy);
        let is_borrowed = last.strategy.command.is_some();
        let win = Win {
            strategy: if is_borrowed { Strategy::usual() } else { last.strategy.clone() },
            time: turns.map(|slice| slice.time).sum(),
            steps: last.steps(),
            step_limit,
        };
        let (core, uses_conjecture, certificate, format, support, saturation, no_model) = Default::default();
        let (winner, is_saturated) = (standings.winner.take(), last.ending == Ending::Saturated);
        Some(Self {
            check,
            win,
            winner,
            core,
            uses_conjecture,
            certificate,
            format,
            support,
            is_saturated,
            is_borrowed,
            saturation,
            no_model,
        })
    }

    pub(super) fn saturation(&mut self, deadline: Option<Instant>) -> Result<String, String> {
        let ask = || self.winner.as_mut().ok_or("no saturation was kept")?.saturation(deadline);
        self.saturation.get_or_insert_with(ask).clone()
    }

    /// A saturation or a command has no model at hand. So when one is first asked for, the other engines search on.
    pub(super) fn seek_model(&mut self, searcher: &mut Searcher, document: &mut dyn Document) -> Result<(), String> {
        let ground = if self.is_borrowed { "an outside command" } else { "a saturation" };
        if std::mem::take(&mut self.is_saturated) || std::mem::take(&mut self.is_borrowed) {
            _ = self.saturation(searcher.deadline);
            let steps = self.win.step_limit.map(|limit| searcher.settings.steps.unwrap_or(limit));
            let mut slices = searcher.slices_for(document.problem(), steps, self.check.limit);
            slices.retain(|slice| slice.strategy.engine() != EngineKind::Saturation);
            let deadline =
                searcher.deadline_within(self.check.limit).map(|end| end.checked_sub(RESERVE).unwrap_or(end));
            let allowance = Allowance { deadline, steps, log: None, saturates: false };
            self.winner = None;
            match (!slices.is_empty()).then(|| searcher.portfolio.solve(document, &slices, allowance)) {
                Some(Standings { ending: Ending::Sat, winner, .. }) => self.winner = winner,
                Some(Standings { ending: Ending::Unsat, .. }) => {
                    self.no_model = Some(format!("a refutation contradicts {ground}, so the answer is wrong"));
                }
                _ => self.no_model = Some(format!("satisfiability was shown by {ground}, and no model was found")),
            }
        }
        self.no_model.clone().map_or(Ok(()), Err)
    }

    /// What answers the problem's question.
    pub(super) fn answers(&mut self, searcher: &mut Searcher, document: &mut dyn Document) -> Result<String, String> {
        let core = self.first_core(searcher, document, searcher.deadline)?;
        answers::find(searcher, document, &core.places_without(None), &self.win)
    }

    pub(super) fn describe(&mut self, question: Question, deadline: Option<Instant>) -> Result<String, String> {
        match (&self.certificate, &question) {
            (Some(model), Question::Model) => Ok(model.clone()),
            _ => self.winner.as_mut().ok_or("no model was kept")?.describe(question, deadline),
        }
    }

    pub(super) fn model(&mut self, deadline: Option<Instant>) -> Result<String, String> {
        let model = self.winner.as_mut().ok_or("no model was kept")?.model(deadline)?;
        Ok(self.certificate.insert(model).clone())
    }

    /// The proof that supports this model of it, if one is called for.
    pub(super) fn support(
        &mut self,
        searcher: &mut Searcher,
        document: &dyn Document,
        (model, deadline): (&str, Option<Instant>),
    ) -> Option<Result<String, String>> {
        if !matches!(self.support, Some(Ok(_))) {
            self.support = support::find(searcher, document, model, (self.win.step_limit, deadline));
        }
        self.support.clone()
    }

    pub(super) fn proof(
        &mut self,
        searcher: &mut Searcher,
        document: &mut dyn Document,
        (format, deadline): (ProofFormat, Option<Instant>),
    ) -> Result<&str, String> {
        let proof = match self.certificate.take().filter(|_| format == self.format) {
            Some(proof) => proof,
            None => {
                // A worker that is late with the proof is killed, and the core would go with it.
                self.first_core(searcher, document, deadline)?;
                self.refuter(searcher, document, deadline)?.proof(format, deadline)?
            }
        };
        self.format = format;
        Ok(self.certificate.insert(proof))
    }

    pub(super) fn explanation(
        &mut self,
        searcher: &mut Searcher,
        document: &mut dyn Document,
        is_sat: bool,
    ) -> Result<String, String> {
        let deadline = searcher.deadline;
        if is_sat {
            self.seek_model(searcher, document)?;
            return self.winner.as_mut().ok_or("no model was kept")?.explanation(deadline);
        }
        // A worker that is late is killed, and the core would go with it.
        self.first_core(searcher, document, deadline)?;
        let refuter = self.refuter(searcher, document, deadline)?;
        if document.problem().higher.is_none() {
            return refuter.explanation(deadline);
        }
        Ok(explain::facts(document, &refuter.core(deadline)?))
    }

    pub(super) fn core(&mut self, searcher: &mut Searcher, document: &mut dyn Document) -> Result<Names, String> {
        let mut core = self.first_core(searcher, document, searcher.deadline)?;
        if searcher.settings.minimizes || searcher.settings.compares {
            // A long proof may be waiting to be printed too.
            let reserve = RESERVE + Duration::from_nanos(10 * self.certificate.as_ref().map_or(0, String::len) as u64);
            let deadline =
                searcher.deadline_within(self.check.limit).map(|end| end.checked_sub(reserve).unwrap_or(end));
            if searcher.settings.compares {
                core.compare(searcher, document, &self.win, deadline);
            }
            if searcher.settings.minimizes {
                core.minimize(searcher, document, &self.win, deadline);
            }
        }
        Ok(self.core.insert(core).names(document))
    }

    /// `None` if the log does not tell in good time, unless the core is needed anyway.
    pub(super) fn uses_conjecture(&mut self, searcher: &mut Searcher, document: &mut dyn Document) -> Option<bool> {
        if searcher.needs_log(self.check) {
            return self.first_core(searcher, document, searcher.deadline).ok().and(self.uses_conjecture);
        }
        let patience = self.win.step_limit.is_none().then(|| conjecture::deadline(self.win.time));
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
        let assumptions = document.assumptions().len();
        let groups = Groups::of(document.problem(), assumptions);
        // Without names the core is empty, and only examples for training are a reason to read the refutation.
        let is_idle = groups.is_empty() && self.win.strategy.options.learning.examples.is_none();
        let used = if is_idle { Vec::new() } else { self.refuter(searcher, document, deadline)?.core(deadline)? };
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
            let mut slices = Vec::from_iter((!self.is_borrowed).then(|| Slice::new(1.0, self.win.strategy.clone())));
            // The live engine's strategy, run afresh, need not find what that found.
            if self.check.live == Turn::First || self.is_borrowed {
                slices.extend(searcher.slices_for(document.problem(), self.win.step_limit, None));
            }
            let allowance = Allowance { deadline, steps: self.win.step_limit, log: Some(usize::MAX), saturates: false };
            let standings = searcher.portfolio.solve(document, &slices, allowance);
            match standings.ending {
                Ending::Unsat => self.winner = standings.winner,
                Ending::Interrupted(_) => return Err("no time was left to repeat the search with a log".into()),
                ending => return Err(format!("the search was repeated with a log, and ended otherwise: {ending}")),
            }
        }
        self.winner.as_mut().ok_or_else(|| "the strategy logged no refutation".into())
    }
}
