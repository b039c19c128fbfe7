//! What became of a race, and of each slice in it.

use std::fmt;
use std::time::Duration;

use nix::sys::signal::Signal;

use super::Winner;
use super::external::is_from_outside;
use super::interrupt::Interrupt;
use crate::engines::{Stats, Verdict};
use crate::strategy::Strategy;

/// Why a slice or a whole race ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Unsat,
    Sat,
    Saturated,
    GaveUp(String),
    OutOfSteps,
    MemoryOut,
    Crashed(String),
    /// By a signal from outside, which says nothing of the strategy.
    Killed(String),
    Interrupted(Interrupt),
    /// The slice's time was up, or another slice answered.
    CutOff,
}

impl Ending {
    pub(super) fn killed(who: &str, signal: Signal) -> Self {
        let cause = format!("{who} was killed by {signal}");
        if is_from_outside(signal) { Self::Killed(cause) } else { Self::Crashed(cause) }
    }

    pub(crate) fn is_answer(&self) -> bool {
        matches!(self, Self::Unsat | Self::Sat | Self::Saturated)
    }
}

impl From<Verdict> for Ending {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Unsat => Self::Unsat,
            Verdict::Sat => Self::Sat,
            Verdict::Saturated => Self::Saturated,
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
            Self::Saturated => f.write_str("saturated"),
            Self::GaveUp(cause) => write!(f, "gave up: {cause}"),
            Self::OutOfSteps => f.write_str("out of steps"),
            Self::MemoryOut => f.write_str("out of memory"),
            Self::Crashed(cause) | Self::Killed(cause) => write!(f, "crashed: {cause}"),
            Self::Interrupted(_) | Self::CutOff => f.write_str("cut off"),
        }
    }
}

/// What a strategy did in one slice, which is one turn that the schedule gave it.
#[derive(Clone, Debug)]
pub struct SliceRecord {
    pub(crate) strategy: Strategy,
    /// Whether the worker went on from an earlier slice, whose work its statistics include.
    pub(crate) continued: bool,
    pub(crate) time: Duration,
    pub(crate) ending: Ending,
    /// The last that the worker reported.
    pub(crate) stats: Option<Stats>,
}

impl SliceRecord {
    /// The strategy, as a SPEC.
    pub fn strategy(&self) -> String {
        self.strategy.to_string()
    }

    /// Whether it went on from an earlier slice, and did not start afresh.
    pub fn is_continued(&self) -> bool {
        self.continued
    }

    /// The wall-clock time of this slice.
    pub fn time(&self) -> Duration {
        self.time
    }

    /// The steps since the strategy started. Of a forked worker that was cut off, they may not be known, and are 0.
    pub fn steps(&self) -> u64 {
        self.stats.as_ref().map_or(0, |stats| stats.steps)
    }
}

/// The lines that `--stats` prints for it, without the last line break. They are for people, and may change.
impl fmt::Display for SliceRecord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.strategy, if self.continued { " (continued)" } else { "" })?;
        write!(f, "\n  time: {:.3} s", self.time.as_secs_f64())?;
        write!(f, "\n  outcome: {}", self.ending.to_string().replace(char::is_control, " "))?;
        let stats = self.stats.as_ref().map(Stats::to_string).unwrap_or_default();
        stats.lines().try_for_each(|line| write!(f, "\n  {line}"))
    }
}

pub(crate) struct Standings {
    pub(crate) ending: Ending,
    /// In the order in which they ended.
    pub(crate) slices: Vec<SliceRecord>,
    /// The worker that answered `sat`, or `unsat` with a log.
    pub(crate) winner: Option<Winner>,
}
