//! One driver under both the command line and the library: it searches, verifies, and gathers the evidence.
//!
//! A session outlives its checks. Each is handed the document as it then stands, which for a script is its
//! assertion stack, and what is worth keeping from one check to the next belongs here.

mod answers;
mod certificates;
mod conjecture;
mod cores;
mod live;
mod outcome;
mod preprocessed;
mod searcher;
mod solved;
mod support;
mod transcript;

use std::time::{Duration, Instant};

use crate::explain;
use crate::logic::Role;
use crate::portfolio::{Allowance, Ending, Instalment, Instalments, Isolation, SliceRecord, Standings};
use crate::schedule::Slice;
use crate::syntax::{Document, ProofFormat, Question};
use transcript::Certificate;

pub(crate) use crate::check::Flaw;
pub(crate) use certificates::{check_claim, check_only_claim};
pub(crate) use cores::Names;
use live::LiveEngine;
pub(crate) use live::{Turn, USUAL_DEPTH};
pub use outcome::{Answer, Outcome, Reason};
pub(crate) use outcome::{Evidence, Wanted};
pub(crate) use preprocessed::preprocessed;
use searcher::Searcher;
pub(crate) use searcher::{LOG_LIMIT, Settings};
use solved::Solved;
pub(crate) use transcript::{CANDIDATE, Claim, claims};

pub(crate) const STALE: &str = "the script has changed since the latest check";

/// What holds for one check, beside the session's settings.
#[derive(Clone, Copy, Default)]
pub(crate) struct Check {
    /// It holds as well as the session's deadline.
    pub(crate) limit: Option<Duration>,
    /// Whether a core or a proof is likely to be asked for.
    pub(crate) logs: bool,
    /// It holds as well as the session's.
    pub(crate) steps: Option<u64>,
    /// It is added to the session's.
    pub(crate) seed: u64,
    pub(crate) live: Turn,
}

pub(crate) struct Session {
    searcher: Searcher,
    live: LiveEngine,
    /// The latest answer, while it is about the problem as it stands.
    solved: Option<Solved>,
    /// The search that [`Self::resume`] goes on with, and its slices.
    unfinished: Option<(Vec<Slice>, Instalments)>,
    /// The answer whose check was interrupted, for [`Self::resume`] to check again.
    unchecked: Option<(Solved, Ending, Vec<SliceRecord>)>,
    /// The steps and the time of that search's instalments, where forked workers have to repeat them.
    paid: (u64, Duration),
}

impl Session {
    /// The deadline is for all checks together.
    pub(crate) fn new(settings: Settings, deadline: Option<Instant>) -> Self {
        Self {
            searcher: Searcher::new(settings, deadline),
            live: LiveEngine::default(),
            solved: None,
            unfinished: None,
            unchecked: None,
            paid: Default::default(),
        }
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.searcher.settings
    }

    pub(crate) fn set_deadline(&mut self, deadline: Option<Instant>) {
        self.searcher.deadline = deadline;
    }

    /// Solves the problem as it stands. The outcome has no evidence yet, so that its answer can be told at once.
    pub(crate) fn check(&mut self, document: &mut dyn Document, check: Check) -> Outcome {
        self.forget();
        self.searcher.portfolio.settings.seed = self.settings().portfolio.seed.wrapping_add(check.seed);
        let (began, mut steps) = (Instant::now(), self.searcher.steps_for(check));
        // It keeps no log, and its answers would have to be found again for their certificates.
        let is_first = check.live == Turn::First && !self.settings().verifies;
        let has_commands = self.settings().file.is_some();
        if !is_first && !matches!(check.live, Turn::Only(_)) || document.problem().higher.is_some() || has_commands {
            return self.search(document, check, steps);
        }
        let mut standings = self.live.check(&self.searcher, document, check);
        steps.iter_mut().for_each(|steps| *steps = steps.saturating_sub(standings.slices[0].steps()));
        if !is_first
            || steps == Some(0)
            || matches!(standings.ending, Ending::Unsat | Ending::Sat | Ending::Interrupted(_))
        {
            let allowance = self.searcher.allowance(document.problem(), check, self.searcher.steps_for(check));
            return self.conclude(document, standings, check, allowance);
        }
        let check = Check { limit: check.limit.map(|limit| limit.saturating_sub(began.elapsed())), ..check };
        let mut outcome = self.search(document, check, steps);
        outcome.slices.splice(..0, standings.slices.pop());
        outcome
    }

    /// Goes on with the search that the calls before left unfinished. The problem must be the same.
    pub(crate) fn resume(&mut self, document: &mut dyn Document, logs: bool, instalment: Instalment) -> Outcome {
        if self.settings().portfolio.forks {
            let (steps, time) = &mut self.paid;
            *steps = steps.saturating_add(instalment.steps.unwrap_or(0));
            *time = time.saturating_add(instalment.time.unwrap_or_default());
            let (steps, limit) = (instalment.steps.and(Some(*steps)), instalment.time.and(Some(*time)));
            return self.search(document, Check { limit, logs, ..Check::default() }, steps);
        }
        if let Some((solved, ending, slices)) = self.unchecked.take() {
            self.solved = Some(solved);
            // A check cannot pause, so a deadline would interrupt it every time.
            return self.judge(document, ending, slices, None);
        }
        // Whatever follows the search is counted in steps too, so that it does not depend on the instalments.
        let (check, steps) = (Check { logs, ..Check::default() }, Some(u64::MAX));
        let allowance = self.searcher.allowance(document.problem(), check, steps);
        let (slices, mut instalments) = self.unfinished.take().unwrap_or_else(|| {
            let slices = self.searcher.slices_for(document.problem(), self.settings().steps, None);
            let instalments = Instalments::new(&slices);
            (slices, instalments)
        });
        let standings = self.searcher.portfolio.resume(document, &slices, allowance, &mut instalments, instalment);
        self.unfinished = (!standings.ending.is_answer()).then_some((slices, instalments));
        self.conclude(document, standings, check, allowance)
    }

    fn search(&mut self, document: &mut dyn Document, check: Check, steps: Option<u64>) -> Outcome {
        let allowance = self.searcher.allowance(document.problem(), check, steps);
        // A command's file has one question. Of several conjectures, other provers prove that one holds, and we all.
        let conjectures = document.problem().inputs.iter().filter(|input| input.role == Role::Conjecture);
        let file = self.searcher.settings.file.take().filter(|_| conjectures.count() <= 1);
        let slices = self.searcher.slices_with(file.as_deref(), document.problem(), steps, check.limit);
        let standings = self.searcher.portfolio.solve(document, &slices, allowance);
        self.conclude(document, standings, check, allowance)
    }

    /// Keeps the winner, and judges its answer.
    fn conclude(
        &mut self,
        document: &mut dyn Document,
        mut standings: Standings,
        check: Check,
        allowance: Allowance,
    ) -> Outcome {
        self.solved = Solved::new(&mut standings, check, allowance.steps);
        self.judge(document, standings.ending, standings.slices, allowance.deadline)
    }

    /// Withholds an answer that was to be verified and could not be.
    fn judge(
        &mut self,
        document: &mut dyn Document,
        ending: Ending,
        slices: Vec<SliceRecord>,
        deadline: Option<Instant>,
    ) -> Outcome {
        let is_due = self.settings().verifies && ending.is_answer();
        let flaw = is_due.then(|| self.verify(document, ending != Ending::Unsat, deadline).err()).flatten();
        let withheld = self.solved.take_if(|_| flaw.is_some());
        let answer = match (flaw, self.settings().portfolio.interruption(deadline)) {
            (None, _) => ending.into(),
            (Some(Flaw::Wrong(cause)), _) => {
                Answer::Unknown(Reason::Error(format!("the certificate of {ending} was rejected: {cause}")))
            }
            (Some(Flaw::Unchecked(cause)), None) => {
                Ending::GaveUp(format!("{ending} has no certificate: {cause}")).into()
            }
            (Some(Flaw::Unchecked(_)), Some(interruption)) => {
                // A forked winner may have been killed, so there the search is repeated too.
                let kept = withheld.filter(|_| !self.settings().portfolio.forks);
                self.unchecked = kept.map(|solved| (solved, ending, slices.clone()));
                interruption.into()
            }
        };
        Outcome::new(answer, document.problem(), slices)
    }

    /// Checks the certificate of the latest answer, as it would be printed.
    fn verify(&mut self, document: &mut dyn Document, is_sat: bool, deadline: Option<Instant>) -> Result<(), Flaw> {
        let solved = self.solved.as_mut().expect("there is an answer");
        let check = |searcher: &Searcher, document: &mut dyn Document, certificate: Certificate| {
            let isolation = Isolation::of(&searcher.settings.portfolio, deadline);
            certificates::verify(document, &certificate, ("certificate", 0), isolation)
        };
        if !is_sat {
            let proof = solved.proof(&mut self.searcher, document, (ProofFormat::Tstp, deadline));
            return check(&self.searcher, document, Certificate::Proof(proof.map_err(Flaw::Unchecked)?.into()));
        }
        let live = self.live.has_answered.then(|| self.live.describe(&self.searcher, document, &Question::Model));
        let model = &live.unwrap_or_else(|| solved.model(deadline)).map_err(Flaw::Unchecked)?;
        let cause = match check(&self.searcher, document, Certificate::Model(model.into(), None)) {
            Err(Flaw::Unchecked(cause)) => cause,
            verdict => return verdict,
        };
        let support = solved.support(&mut self.searcher, document, (model, deadline)).unwrap_or(Err(cause));
        let support = support.map_err(Flaw::Unchecked)?;
        check(&self.searcher, document, Certificate::Model(model.into(), Some((support.into(), 0))))
    }

    /// Adds one part to the outcome of the latest check.
    pub(crate) fn attach(&mut self, document: &mut dyn Document, outcome: &mut Outcome, evidence: Evidence) {
        match evidence {
            Evidence::Model => outcome.model = Some(self.describe(document, Question::Model)),
            Evidence::Support => {
                let (Some(Ok(model)), Some(solved)) = (&outcome.model, &mut self.solved) else { return };
                let deadline = self.searcher.deadline;
                outcome.support = solved.support(&mut self.searcher, document, (model, deadline));
            }
            Evidence::Saturation if matches!(outcome.model, Some(Ok(_))) => {}
            Evidence::Saturation => {
                let solved = self.solved.as_mut().ok_or_else(|| STALE.to_owned());
                outcome.saturation = Some(solved.and_then(|it| it.saturation(self.searcher.deadline)));
            }
            Evidence::Answers => {
                let solved = self.solved.as_mut().ok_or_else(|| STALE.to_owned());
                outcome.answers = Some(solved.and_then(|it| it.answers(&mut self.searcher, document)));
            }
            Evidence::ConjectureUse => {
                let solved = self.solved.as_mut();
                outcome.uses_conjecture = solved.and_then(|it| it.uses_conjecture(&mut self.searcher, document));
            }
            Evidence::Proof => outcome.proof = Some(self.proof(document)),
            Evidence::Explanation => {
                outcome.explanation = Some(match &mut self.solved {
                    Some(solved) => solved.explanation(&mut self.searcher, document, outcome.answer == Answer::Sat),
                    None => explain::effort(
                        outcome.slices.iter().filter_map(|it| Some((it.strategy(), it.stats.as_ref()?))),
                    ),
                })
            }
            Evidence::Core => outcome.core = Some(self.core(document)),
        }
    }

    /// Replies to a question about the model of the latest answer, or says why it cannot.
    pub(crate) fn describe(&mut self, document: &mut dyn Document, question: Question) -> Result<String, String> {
        let solved = self.solved.as_mut().ok_or(STALE)?;
        if self.live.has_answered {
            return self.live.describe(&self.searcher, document, &question);
        }
        solved.seek_model(&mut self.searcher, document)?;
        solved.describe(question, self.searcher.deadline)
    }

    /// The same for an assignment that no instance at hand refutes, after the answer `unknown`.
    pub(crate) fn describe_candidate(
        &mut self,
        document: &mut dyn Document,
        question: &Question,
    ) -> Result<String, String> {
        self.live.describe(&self.searcher, document, question)
    }

    /// The names of the labels that such an assignment needs.
    pub(crate) fn labels(&mut self, document: &mut dyn Document) -> Result<Vec<String>, String> {
        self.live.labels(&self.searcher, document)
    }

    pub(crate) fn proof(&mut self, document: &mut dyn Document) -> Result<String, String> {
        let request = (self.settings().proof_format, self.searcher.deadline);
        self.solved.as_mut().ok_or(STALE)?.proof(&mut self.searcher, document, request).map(String::from)
    }

    pub(crate) fn core(&mut self, document: &mut dyn Document) -> Result<Names, String> {
        self.solved.as_mut().ok_or(STALE)?.core(&mut self.searcher, document)
    }

    /// Lets go of everything, since the next document is another.
    pub(crate) fn reset(&mut self) {
        self.live = LiveEngine::default();
    }

    /// Lets go of the latest check, since the problem has changed.
    pub(crate) fn forget(&mut self) {
        self.live.forget();
        (self.solved, self.unfinished, self.unchecked, self.paid) = Default::default();
    }
}
