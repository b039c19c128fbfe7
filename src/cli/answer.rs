//! What the front ends ask of the prover, and what they hear back.

use std::io::{self, Write};
use std::time::Duration;

use crate::syntax::{Document, Question, UnsatQuery};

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

/// What a script says about one check.
#[derive(Default)]
pub(crate) struct Check {
    /// It holds as well as the program's own limits.
    pub(crate) limit: Option<Duration>,
    /// Whether a core or a proof is likely to be asked for.
    pub(crate) logs: bool,
    /// The problem's last inputs, as they were written.
    pub(crate) assumptions: Vec<String>,
}

pub(crate) trait Prover {
    /// Solves the problem as it stands.
    fn solve(&mut self, document: &mut dyn Document, check: Check) -> Answer;
    /// Prints the reply to `check-sat` for the answer just given (plain, with statistics, or JSON).
    fn reply(&mut self, document: &mut dyn Document, answer: &Answer, out: &mut dyn Write) -> io::Result<()>;
    /// Replies to a question about the model of the latest answer, or says why it cannot.
    fn ask(&mut self, question: Question) -> Result<String, String>;
    /// The same for the refutation of the latest answer.
    fn justify(&mut self, document: &mut dyn Document, query: UnsatQuery) -> Result<String, String>;
    /// Lets go of that model or refutation.
    fn forget(&mut self);
}
