//! Ends a search that runs in the caller's own process, and so cannot be killed.

use crate::budget::Budget;

/// To a search it is the same as running out of steps. Once due, it stays so.
#[derive(Clone, Debug, Default)]
pub(crate) struct Halt(pub(crate) Option<Budget>);

impl Halt {
    #[inline]
    pub(crate) fn is_due(&self) -> bool {
        self.0.as_ref().is_some_and(Budget::should_pause)
    }
}
