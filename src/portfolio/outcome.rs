//! What became of a race, and of each slice in it.

use std::fmt;
use std::time::Duration;

use super::Winner;
use super::interrupt::Interrupt;
use crate::engines::{Stats, Verdict};
use crate::strategy::Strategy;

/// Why a slice or a whole race ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Unsat,
    Sat,
    GaveUp(String),
    OutOfSteps,
    MemoryOut,
    Crashed(String),
    Interrupted(Interrupt),
    /// The slice's time was up, or another slice answered.
    CutOff,
}

impl Ending {
    pub(crate) fn is_answer(&self) -> bool {
        matches!(self, Self::Unsat | Self::Sat)
    }
}

impl From<Verdict> for Ending {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Unsat => Self::Unsat,
            Verdict::Sat => Self::Sat,
            Verdict::GaveUp(cause) => Self::GaveUp(cause),
            Verdict::OutOfSteps => Self::OutOfSteps,
        }
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unsat => f.write_str("unsat"),
            Self::Sat => f.write_str("sat"),
            Self::GaveUp(cause) => write!(f, "gave up: {cause}"),
            Self::OutOfSteps => f.write_str("out of steps"),
            Self::MemoryOut => f.write_str("out of memory"),
            Self::Crashed(cause) => write!(f, "crashed: {cause}"),
            Self::Interrupted(_) | Self::CutOff => f.write_str("cut off"),
        }
    }
}

#[derive(Debug)]
pub(crate) struct SliceRecord {
    pub(crate) strategy: Strategy,
    /// Whether the worker went on from an earlier slice, whose work its statistics include.
    pub(crate) continued: bool,
    pub(crate) time: Duration,
    pub(crate) ending: Ending,
    /// The last that the worker reported.
    pub(crate) stats: Option<Stats>,
}

#[derive(Debug)]
pub(crate) struct Outcome {
    pub(crate) ending: Ending,
    /// In the order in which they ended.
    pub(crate) slices: Vec<SliceRecord>,
    /// The worker that answered `sat`, or `unsat` with a log.
    pub(crate) winner: Option<Winner>,
}

/// An outcome reached before any slice ran.
impl From<Ending> for Outcome {
    fn from(ending: Ending) -> Self {
        Self { ending, slices: Vec::new(), winner: None }
    }
}
