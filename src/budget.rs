//! What a search may spend: steps, time, and the patience of a caller who may cancel.
//!
//! A *step* is a unit of work that is the same on every machine. A budget has two limits. At the *pause*
//! an engine stops as soon as it can do so and go on later. At the *end* it stops at once, even in the
//! middle of some work, which is then lost.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// Reached when either part is. The steps count from the start of the search, not of one call.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limit {
    pub(crate) steps: u64,
    pub(crate) time: Option<Instant>,
}

impl Limit {
    pub(crate) const NONE: Self = Self { steps: u64::MAX, time: None };

    pub(crate) fn steps(steps: u64) -> Self {
        Self { steps, time: None }
    }

    #[inline]
    fn is_late(self) -> bool {
        self.time.is_some_and(|time| time <= Instant::now())
    }
}

/// It stays with its engine from call to call.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    spent: u64,
    /// Never after the end.
    pause: Limit,
    end: Limit,
    cancel: Option<Arc<AtomicBool>>,
}

impl Budget {
    /// For a search that will not be continued: it pauses only at its end.
    pub(crate) fn new(end: Limit) -> Self {
        Self { spent: 0, pause: end, end, cancel: None }
    }

    /// Ends the search when the flag is set.
    pub(crate) fn with_cancel(self, flag: Arc<AtomicBool>) -> Self {
        Self { cancel: Some(flag), ..self }
    }

    /// Sets the limits of the next call. The room between them lets the engine finish the work in hand.
    pub(crate) fn renew(&mut self, pause: Limit, end: Limit) {
        debug_assert!(pause.steps <= end.steps);
        (self.pause, self.end) = (Limit { time: pause.time.into_iter().chain(end.time).min(), ..pause }, end);
    }

    #[inline]
    pub(crate) fn spent(&self) -> u64 {
        self.spent
    }

    #[inline]
    pub(crate) fn spend(&mut self, steps: u64) {
        self.spent += steps;
    }

    /// Spends them if so many are left. If not, the search ends here.
    #[inline]
    pub(crate) fn try_spend(&mut self, steps: u64) -> bool {
        let is_affordable = steps <= self.left();
        if is_affordable {
            self.spent += steps;
        } else {
            self.end.steps = self.end.steps.min(self.spent);
            self.pause.steps = self.pause.steps.min(self.spent);
        }
        is_affordable
    }

    /// The steps until the end.
    #[inline]
    pub(crate) fn left(&self) -> u64 {
        self.end.steps.saturating_sub(self.spent)
    }

    /// The steps until the pause.
    #[inline]
    pub(crate) fn left_to_pause(&self) -> u64 {
        self.pause.steps.saturating_sub(self.spent)
    }

    /// Whether the clock or the caller has ended the search. Once so, it stays so until it is renewed.
    #[inline]
    pub(crate) fn is_interrupted(&self) -> bool {
        self.is_cancelled() || self.end.is_late()
    }

    #[inline]
    fn is_cancelled(&self) -> bool {
        self.cancel.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    #[inline]
    pub(crate) fn has_ended(&self) -> bool {
        self.spent >= self.end.steps || self.is_interrupted()
    }

    #[inline]
    pub(crate) fn should_pause(&self) -> bool {
        self.spent >= self.pause.steps || self.pause.is_late() || self.is_cancelled()
    }

    /// A budget of so many steps of its own, for work that cannot pause. The clock and the caller end both.
    pub(crate) fn part(&self, steps: u64) -> Self {
        let end = Limit { steps, time: self.end.time };
        Self { spent: 0, pause: end, end, cancel: self.cancel.clone() }
    }

    /// Runs work that cannot pause, up to the end of the budget.
    pub(crate) fn without_pause<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.pausing_at(self.end, work)
    }

    /// Runs work that is also to pause once so many steps have been spent in all.
    pub(crate) fn with_pause<T>(&mut self, steps: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        self.pausing_at(Limit { steps: steps.min(self.pause.steps), ..self.pause }, work)
    }

    fn pausing_at<T>(&mut self, pause: Limit, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.pause, pause);
        let result = work(self);
        self.pause = Limit { steps: outer.steps.min(self.end.steps), ..outer };
        result
    }
}
