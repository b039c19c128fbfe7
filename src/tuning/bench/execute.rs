//! Runs jobs side by side on this machine, and records them as they end.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::Instant;

use indicatif::{ProgressBar, ProgressStyle};

use super::ledger::{Ledger, Record};
use super::{Job, Setup, attempt};
use crate::portfolio::interrupt;
use crate::tuning::warn;

/// Runs so many jobs at a time. None starts after the deadline, and none that a signal cut short is recorded.
pub(crate) fn execute(
    jobs: &[Job],
    setup: &Setup,
    parallel: usize,
    deadline: Option<Instant>,
    mut take: impl FnMut(Record) -> Result<(), String>,
) -> Result<(), String> {
    let (next, (sender, receiver)) = (AtomicUsize::new(0), mpsc::channel());
    thread::scope(|scope| {
        for sender in vec![sender; parallel.min(jobs.len())] {
            let next = &next;
            scope.spawn(move || {
                while interrupt::pending_or_past(deadline).is_none()
                    && let Some(job) = jobs.get(next.fetch_add(1, Ordering::Relaxed))
                    && let Some(result) = attempt::attempt(job, setup).transpose()
                    && sender.send(result).is_ok()
                {}
            });
        }
        receiver.into_iter().try_for_each(|record| take(record?))
    })
}

/// From now on a signal only asks the work to end.
pub(crate) fn take_signals() {
    interrupt::hold();
    interrupt::watch(None, None);
    interrupt::watch_hangup();
}

/// Drawn only on a terminal.
pub(crate) fn progress(total: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:30} {pos}/{len}, {eta} left  {wide_msg}");
    ProgressBar::new(total as u64).with_style(style.expect("the template is right"))
}

/// Appends a record, counts it, and speaks up at once if its answer contradicts another or its versions differ.
pub(crate) fn record(ledger: &mut Ledger, bar: &ProgressBar, record: Record) -> Result<(), String> {
    let mixture = record.versions().and_then(|versions| ledger.admit(versions));
    for warning in mixture.into_iter().chain(ledger.append(record)?) {
        bar.suspend(|| warn(&warning));
    }
    bar.inc(1);
    Ok(())
}
