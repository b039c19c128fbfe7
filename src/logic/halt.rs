//! Ends a search that runs in the caller's own process, and so cannot be killed.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// To a search it is the same as running out of steps. Once due, it stays so.
#[derive(Clone, Debug, Default)]
pub(crate) struct Halt {
    pub(crate) deadline: Option<Instant>,
    pub(crate) flag: Option<Arc<AtomicBool>>,
}

impl Halt {
    #[inline]
    pub(crate) fn is_due(&self) -> bool {
        self.flag.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
            || self.deadline.is_some_and(|deadline| deadline <= Instant::now())
    }
}
