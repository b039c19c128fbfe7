//! The library's interface. All that is `pub` here is promised to later releases.

mod builder;
mod problem;
mod prover;

use std::fmt;

pub use builder::{Builder, Sort, Term};
pub use problem::Problem;
pub use prover::{Cancel, Prover};

/// Bad input, with its file, line and column if it has those; or the reason why there is no core, proof or model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(String);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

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
    /// [`Cancel::cancel`] was called.
    Cancelled,
    /// No strategy has more to try. The text is for people, and may change.
    GaveUp(String),
}

/// An answer, with the evidence that the [`Prover`] was asked for.
#[derive(Clone, Debug)]
pub struct Outcome {
    answer: Answer,
    core: Result<Vec<String>, Error>,
    proof: Result<String, Error>,
    model: Result<String, Error>,
    uses_conjecture: Option<bool>,
}

impl Outcome {
    fn bare(answer: Answer) -> Self {
        let absent = |what: &str, fitting: Answer| match answer == fitting {
            true => Error(format!("no {what} was asked for")),
            false => Error(format!("the answer {answer:?} has no {what}")),
        };
        let (core, proof) = (Err(absent("core", Answer::Unsat)), Err(absent("proof", Answer::Unsat)));
        Self { model: Err(absent("model", Answer::Sat)), core, proof, answer, uses_conjecture: None }
    }

    /// What the search found out.
    pub fn answer(&self) -> &Answer {
        &self.answer
    }

    /// Whether the refutation uses a conjecture or a negated one. If not, the axioms contradict each other.
    ///
    /// `None` if there is no refutation or no conjecture, or if the search outgrew its log.
    pub fn uses_conjecture(&self) -> Option<bool> {
        self.uses_conjecture
    }

    /// The names of the formulas that the refutation uses, in the problem's order. It may use unnamed ones too.
    pub fn core(&self) -> Result<&[String], Error> {
        self.core.as_deref().map_err(Error::clone)
    }

    /// The refutation in TSTP, as `herbrand check` reads it.
    ///
    /// ```
    /// # use herbrand::{Problem, Prover};
    /// let mut problem = Problem::from_smtlib("(declare-const x Int) (assert (< x x))")?;
    /// let outcome = Prover::new().proof(true).prove(&mut problem);
    /// assert!(outcome.proof()?.contains("$false"));
    /// assert!(outcome.model().is_err());
    /// # Ok::<(), herbrand::Error>(())
    /// ```
    pub fn proof(&self) -> Result<&str, Error> {
        self.proof.as_deref().map_err(Error::clone)
    }

    /// The model, in the problem's language. That of a built problem is TPTP.
    ///
    /// ```
    /// # use herbrand::{Problem, Prover};
    /// let mut problem = Problem::from_smtlib("(declare-const x Int) (assert (= (* 2 x) 14))")?;
    /// let outcome = Prover::new().model(true).prove(&mut problem);
    /// assert!(outcome.model()?.contains("(define-fun x () Int 7)"));
    /// # Ok::<(), herbrand::Error>(())
    /// ```
    pub fn model(&self) -> Result<&str, Error> {
        self.model.as_deref().map_err(Error::clone)
    }
}
