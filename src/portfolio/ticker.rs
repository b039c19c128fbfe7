//! A line on the terminal that shows a long race going on. It needs no thread, so forking stays safe.

use std::io::{self, Write};
use std::time::Instant;

const CLEAR_LINE: &str = "\r\x1b[K";

/// Dropping it clears the line.
pub(super) struct Ticker {
    start: Instant,
    /// The seconds that the line shows. There is none for zero.
    shown: u64,
}

impl Ticker {
    pub(super) fn new() -> Self {
        Self { start: Instant::now(), shown: 0 }
    }

    pub(super) fn tick(&mut self, deadline: Option<Instant>, slice: usize) {
        let seconds = self.start.elapsed().as_secs();
        if std::mem::replace(&mut self.shown, seconds) != seconds {
            let limit =
                deadline.map(|end| format!(" of {:.0}", end.saturating_duration_since(self.start).as_secs_f64()));
            _ = write!(io::stderr(), "{CLEAR_LINE}searching: {seconds}{} s, slice {slice}", limit.unwrap_or_default());
        }
    }
}

impl Drop for Ticker {
    fn drop(&mut self) {
        if self.shown > 0 {
            _ = io::stderr().write_all(CLEAR_LINE.as_bytes());
        }
    }
}
