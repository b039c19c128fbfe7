//! The result of a check. The library hands it out, and the command line prints it.

use super::{Names, conjecture};
use crate::portfolio::interrupt::Interrupt;
use crate::portfolio::{Ending, SliceRecord};
use crate::problem::Problem;

/// What became of the axioms together with the negated conjectures.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// They are contradictory. So the conjectures, if there are any, are theorems.
    Unsat,
    /// They have a model. So the conjectures, if there are any, do not follow.
    Sat,
    /// Neither was shown.
    Unknown(Reason),
}

/// Why a search ended without an answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// The time limit was reached.
    Timeout,
    /// The step limit was reached.
    OutOfSteps,
    /// [`Cancel::cancel`](crate::Cancel::cancel) was called, or the command line got `SIGINT`.
    Cancelled,
    /// No strategy has more to try. The text is for people, and may change.
    GaveUp(String),
    /// Forked workers reached the memory limit.
    MemoryOut,
    /// The command line got `SIGTERM`.
    Terminated,
    /// Every forked worker crashed, or verification rejected a certificate. The text is for people, and may change.
    Error(String),
}

impl From<Ending> for Answer {
    fn from(ending: Ending) -> Self {
        Self::Unknown(match ending {
            Ending::Unsat => return Self::Unsat,
            Ending::Sat | Ending::Saturated => return Self::Sat,
            Ending::GaveUp(cause) => Reason::GaveUp(cause),
            Ending::OutOfSteps => Reason::OutOfSteps,
            Ending::MemoryOut | Ending::Interrupted(Interrupt::MemoryOut) => Reason::MemoryOut,
            Ending::CutOff | Ending::Interrupted(Interrupt::Timeout) => Reason::Timeout,
            Ending::Interrupted(Interrupt::User) => Reason::Cancelled,
            Ending::Interrupted(Interrupt::Forced) => Reason::Terminated,
            Ending::Crashed(cause) | Ending::Killed(cause) => Reason::Error(format!("every worker crashed: {cause}")),
        })
    }
}

impl Answer {
    /// The SZS value, and the reply to `check-sat`.
    pub(crate) fn words(&self, has_conjecture: bool) -> [&'static str; 2] {
        let status = match self {
            Self::Unsat => return [if has_conjecture { "Theorem" } else { "Unsatisfiable" }, "unsat"],
            Self::Sat => return [if has_conjecture { "CounterSatisfiable" } else { "Satisfiable" }, "sat"],
            Self::Unknown(Reason::Timeout) => "Timeout",
            Self::Unknown(Reason::OutOfSteps) => "ResourceOut",
            Self::Unknown(Reason::Cancelled) => "User",
            Self::Unknown(Reason::GaveUp(_)) => "GaveUp",
            Self::Unknown(Reason::MemoryOut) => "MemoryOut",
            Self::Unknown(Reason::Terminated) => "Forced",
            Self::Unknown(Reason::Error(_)) => "Error",
        };
        [status, "unknown"]
    }
}

/// What may come with an answer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Evidence {
    Model,
    /// The proof that a model makes formulas true which quantify over numbers.
    Support,
    /// It stands in for a model that was not found, or not asked for.
    Saturation,
    ConjectureUse,
    Answers,
    Proof,
    /// For people, and also of a search that found no answer.
    Explanation,
    Core,
}

/// The evidence that was asked for.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Wanted {
    pub(crate) model: bool,
    pub(crate) proof: bool,
    pub(crate) core: bool,
    pub(crate) explanation: bool,
}

/// An answer, with the evidence that the [`Prover`](crate::Prover) was asked for and the work that led to it.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(crate) answer: Answer,
    pub(crate) has_conjecture: bool,
    /// Whether it has a conjecture or a negated one.
    has_goal: bool,
    has_question: bool,
    /// In the order in which they ended.
    pub(crate) slices: Vec<SliceRecord>,
    pub(crate) uses_conjecture: Option<bool>,
    /// This and the rest are `None` unless they were attached, and else may say why there is nothing.
    pub(crate) model: Option<Result<String, String>>,
    pub(crate) support: Option<Result<String, String>>,
    pub(crate) proof: Option<Result<String, String>>,
    pub(crate) core: Option<Result<Names, String>>,
    pub(crate) saturation: Option<Result<String, String>>,
    pub(crate) answers: Option<Result<String, String>>,
    pub(crate) explanation: Option<Result<String, String>>,
}

impl Outcome {
    pub(super) fn new(answer: Answer, problem: &Problem, slices: Vec<SliceRecord>) -> Self {
        let (has_conjecture, has_goal) = (problem.has_conjecture(), conjecture::is_stated(problem));
        let (uses_conjecture, model, support, proof, core, saturation, answers, explanation) = Default::default();
        let has_question = problem.has_question;
        Self {
            answer,
            has_conjecture,
            has_goal,
            has_question,
            slices,
            uses_conjecture,
            model,
            support,
            proof,
            core,
            saturation,
            answers,
            explanation,
        }
    }

    /// Whether the answer is [`Answer::Sat`] by a saturation: a set of clauses from which nothing new follows.
    /// Unlike a model, that is not checked against the problem.
    pub fn is_saturation(&self) -> bool {
        self.answer == Answer::Sat && self.slices.iter().any(|slice| slice.ending == Ending::Saturated)
    }

    /// The outside command whose word the answer is, if it is one's.
    pub(crate) fn command(&self) -> Option<&str> {
        Some(&self.slices.iter().find(|slice| slice.ending.is_answer())?.strategy.command.as_ref()?.name)
    }

    /// The SPEC of the strategy that answered, even if verification then withheld its answer.
    pub fn strategy(&self) -> Option<String> {
        self.slices.iter().find(|slice| slice.ending.is_answer()).map(SliceRecord::strategy)
    }

    /// What to attach to this answer. The core comes last, as its minimisation may use all the time that is left.
    pub(crate) fn due(&self, wanted: Wanted) -> impl Iterator<Item = Evidence> + use<> {
        let is_unsat = self.answer == Answer::Unsat;
        let parts = [
            (self.answer == Answer::Sat && wanted.model, Evidence::Model),
            (self.answer == Answer::Sat && wanted.model && wanted.proof, Evidence::Support),
            (self.is_saturation() && (wanted.model || wanted.proof), Evidence::Saturation),
            (is_unsat && self.has_goal, Evidence::ConjectureUse),
            (is_unsat && self.has_question, Evidence::Answers),
            (is_unsat && wanted.proof, Evidence::Proof),
            (wanted.explanation, Evidence::Explanation),
            (is_unsat && wanted.core, Evidence::Core),
        ];
        parts.into_iter().filter_map(|(is_due, part)| is_due.then_some(part))
    }
}
