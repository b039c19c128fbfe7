//! What the front ends ask of the prover, and what they hear back.

use std::io::{self, Write};

use crate::logic::Problem;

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
    /// Solves the problem as it stands.
    fn solve(&mut self, problem: &mut Problem) -> Answer;
    /// Prints the reply to `check-sat` for the answer just given (plain, with statistics, or JSON).
    fn reply(&mut self, answer: &Answer, out: &mut dyn Write) -> io::Result<()>;
}
