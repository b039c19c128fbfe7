//! What the front ends ask of the prover, and what they hear back.

use std::io::{self, Write};
use std::time::Duration;

use crate::syntax::{Question, Subject};

/// What became of the axioms together with the negated conjectures.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    Unsat,
    Sat,
    GaveUp(String),
    Timeout,
    MemoryOut,
    OutOfSteps,
    Error(String),
}

pub(crate) trait Prover {
    /// From now on the time limit ends searches but not the program, as more questions may come.
    fn stay(&mut self);
    /// Solves the problem as it stands, within `limit` as well as the program's own limits.
    fn solve(&mut self, subject: &mut dyn Subject, limit: Option<Duration>) -> Answer;
    /// Prints the reply to `check-sat` for the answer just given (plain, with statistics, or JSON).
    fn reply(&mut self, answer: &Answer, out: &mut dyn Write) -> io::Result<()>;
    /// Replies to a question about the model of the latest answer, or says why it cannot.
    fn ask(&mut self, question: &Question) -> Result<String, String>;
    /// Lets go of that model.
    fn forget(&mut self);
}
