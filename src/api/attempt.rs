//! A search that outlives a call, to be continued or asked about its model.

use std::fmt;
use std::time::Duration;

use super::context::Snapshot;
use super::prover::Driver;
use super::{Answer, Error, Outcome, Problem, Prover, Reason, TermRef};
use crate::logic::Id;
use crate::portfolio::Instalment;
use crate::syntax::{Document, Question};

/// A search that goes on where it stopped. [`Prover::start`] makes one.
///
/// However its steps are divided among calls, it ends the same: with the same answer, steps and evidence.
///
/// ```
/// use herbrand::{Answer, Problem, Prover, Reason};
///
/// let problem = Problem::from_file("examples/ancestors.p")?;
/// let prover = Prover::new().proof(true);
/// let mut attempt = prover.start(&problem);
/// let mut outcome = attempt.run_steps(100);
/// while outcome.answer() == &Answer::Unknown(Reason::OutOfSteps) {
///     // Other work could be done here.
///     outcome = attempt.run_steps(100);
/// }
/// assert_eq!(outcome.proof()?, prover.start(&problem).run().proof()?);
/// # Ok::<(), herbrand::Error>(())
/// ```
///
/// To be able to go on, a strategy finishes the work in hand before it pauses. So a call may run over by up to half of
/// what the search has had so far, and usually does by far less. Under the prover's time limit the pause comes
/// early, so that the limit holds. If the limit cuts some work short all the same, later calls may run over it too,
/// since that work would otherwise never be finished.
///
/// An attempt holds the engines, and so stays on its thread. [Forked](Prover::fork) workers do not wait between calls:
/// with them each call starts afresh, with the steps or the time of all calls so far. The prover's time limit does not
/// add up, so with them no number of calls finishes what needs more than that limit.
pub struct Attempt {
    driver: Driver,
    document: Box<dyn Document + Send>,
    snapshot: Option<Snapshot>,
    /// Once there is an answer, or verification has turned one down for good.
    outcome: Option<Outcome>,
}

impl fmt::Debug for Attempt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Attempt").field("outcome", &self.outcome).finish_non_exhaustive()
    }
}

impl Attempt {
    pub(super) fn new(prover: &Prover, problem: &Problem) -> Self {
        let (driver, document) = (Driver::new(prover), problem.document.duplicate());
        Self { driver, document, snapshot: problem.snapshot, outcome: None }
    }

    /// Goes on within the prover's limits, which each call gets anew. Once there is an answer, every call repeats it.
    pub fn run(&mut self) -> Outcome {
        self.pay(Instalment { steps: self.driver.session.settings().steps, time: None })
    }

    /// Goes on for so many more steps, in place of the prover's step limit.
    pub fn run_steps(&mut self, steps: u64) -> Outcome {
        self.pay(Instalment { steps: Some(steps), time: None })
    }

    /// Goes on for this much more time, or for the prover's step limit if that ends sooner.
    ///
    /// Forked workers start afresh, and so take the time of the earlier calls as well.
    pub fn run_for(&mut self, time: Duration) -> Outcome {
        self.pay(Instalment { steps: self.driver.session.settings().steps, time: Some(time) })
    }

    fn pay(&mut self, instalment: Instalment) -> Outcome {
        if let Some(outcome) = &self.outcome {
            return outcome.clone();
        }
        let outcome =
            self.driver.run(&mut *self.document, |session, document, logs| session.resume(document, logs, instalment));
        let is_final = match outcome.answer {
            Answer::Sat | Answer::Unsat => true,
            Answer::Unknown(Reason::GaveUp(_) | Reason::Error(_)) => outcome.strategy().is_some(),
            Answer::Unknown(_) => false,
        };
        self.outcome = is_final.then(|| outcome.clone());
        outcome
    }

    /// After the answer [`Sat`](Answer::Sat), the value of a closed term in the model.
    ///
    /// The term must have been made before [`Context::problem`](crate::Context::problem) was called.
    pub fn value(&mut self, term: TermRef) -> Result<Value, Error> {
        let term = Snapshot::find(self.snapshot, term)?;
        if !self.document.problem().terms.is_closed(term) {
            return Err(Error::usage("a term with a free variable has no value"));
        }
        self.ask(Question::ValueAt(term.index()))
    }

    /// The same for a term in SMT-LIB, as for `get-value`. A TPTP problem has only its whole [model](Outcome::model).
    ///
    /// ```
    /// # use herbrand::{Problem, Prover};
    /// let problem = Problem::from_smtlib("(declare-const x Int) (assert (= (* 2 x) 14))")?;
    /// let mut attempt = Prover::new().start(&problem);
    /// attempt.run();
    /// assert_eq!(attempt.value_of_smtlib("(- 1 x)")?.as_int(), Some(-6));
    /// assert!(attempt.value_of_smtlib("(- 1 y)").is_err());
    /// # Ok::<(), herbrand::Error>(())
    /// ```
    pub fn value_of_smtlib(&mut self, term: &str) -> Result<Value, Error> {
        self.ask(Question::Value(term.into()))
    }

    fn ask(&mut self, question: Question) -> Result<Value, Error> {
        if self.outcome.as_ref().is_none_or(|outcome| outcome.answer != Answer::Sat) {
            return Err(Error::unavailable("only the answer Sat has values"));
        }
        self.driver.start_clock();
        self.driver.session.describe(&mut *self.document, question).map(Value).map_err(Error::unavailable)
    }
}

/// A value in a model. It prints as SMT-LIB, and two elements of a sort are equal only if they are the same.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Value(pub(super) String);

impl Value {
    /// `None` unless it is a truth value.
    pub fn as_bool(&self) -> Option<bool> {
        self.0.parse().ok()
    }

    /// `None` unless it is a whole number that fits.
    pub fn as_int(&self) -> Option<i128> {
        self.as_ratio().and_then(|(numerator, denominator)| (denominator == 1).then_some(numerator))
    }

    /// The numerator and the positive denominator, in lowest terms. `None` unless it is a number whose parts fit.
    pub fn as_ratio(&self) -> Option<(i128, i128)> {
        let words = || self.0.split(['(', ')', ' ']).filter(|word| !matches!(*word, "" | "/"));
        let sign = if words().any(|word| word == "-") { "-" } else { "" };
        let mut digits = words().filter(|&word| word != "-").map(|word| word.strip_suffix(".0").unwrap_or(word));
        let numerator = format!("{sign}{}", digits.next()?).parse().ok()?;
        Some((numerator, digits.next().map_or(Ok(1), str::parse).ok()?))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
