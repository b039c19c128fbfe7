//! Runs jobs side by side on this machine, and records them as they end.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard};
use std::thread;
use std::time::Instant;

use indicatif::{ProgressBar, ProgressStyle};
use nix::sched::{CpuSet, sched_getaffinity, sched_setaffinity};
use nix::unistd::Pid;

use super::attempt::{Attempt, DETAIL_BYTES, attempt};
use super::ledger::Ledger;
use super::record::Record;
use super::{Contestant, Job, Problem, Setup, outstanding};
use crate::portfolio::interrupt;
use crate::tuning::warn;

/// A run that is killed so often in a row is left for the next call.
const MOST_KILLS: usize = 3;

/// More than a row needs for all that its job and its `detail` do not say.
const ROW_BYTES: usize = 600;

/// A ledger that several threads write to.
pub(crate) struct Desk {
    ledger: Mutex<Ledger>,
    pub(crate) bar: ProgressBar,
}

impl Desk {
    pub(crate) fn new(ledger: Ledger, bar: &ProgressBar) -> Self {
        Self { ledger: Mutex::new(ledger), bar: bar.clone() }
    }

    pub(crate) fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.ledger.lock().expect("nothing panics with it")
    }

    pub(crate) fn warn(&self, text: &str) {
        self.bar.suspend(|| warn(text));
    }

    /// Runs a job and records it. `None` if a signal cut it short.
    pub(crate) fn perform(&self, job: &Job, setup: &Setup) -> Result<Option<Record>, String> {
        let Job { problem: Problem { path, family, .. }, contestant } = job;
        let texts = [path, &contestant.name].into_iter().chain(family).chain(&contestant.words).chain(&setup.options);
        // Quotes may double a cell.
        let room = (ROW_BYTES + DETAIL_BYTES + 2 * texts.map(String::len).sum::<usize>()) as u64;
        let known = {
            let mut ledger = self.ledger();
            ledger.promise(room)?;
            ledger.measures(path).map(String::from)
        };
        let mut attempts = std::iter::repeat_with(|| attempt(job, setup, known.as_deref())).take(MOST_KILLS);
        let last = attempts.find(|attempt| !matches!(attempt, Ok(Attempt::Killed))).transpose();
        let outcome = last.and_then(|last| match last {
            Some(Attempt::Finished(record)) => self.record(Record::clone(&record)).map(|()| Some(*record)),
            Some(_) => Ok(None),
            None => {
                let advice =
                    "if it kills itself, leave the limits to -t and -m, and give -m if the system is short of memory";
                self.warn(&format!(
                    "`{}` on {path} was killed {MOST_KILLS} times, and has no result; {advice}",
                    contestant.name
                ));
                Ok(None)
            }
        });
        self.ledger().release(room);
        outcome
    }

    /// Appends a record, counts it, and speaks up at once if its answer contradicts another or its versions differ.
    pub(crate) fn record(&self, record: Record) -> Result<(), String> {
        let mut ledger = self.ledger();
        let mixture = record.versions().and_then(|versions| ledger.admit(versions));
        mixture.into_iter().chain(ledger.append(record)?).for_each(|warning| self.warn(&warning));
        self.bar.inc(1);
        Ok(())
    }

    /// Records a run that was made elsewhere, if it tells something new. Returns whether it does.
    pub(crate) fn adopt(&self, record: Record) -> Result<bool, String> {
        let is_new = !self.ledger().settles(&record.problem, &record.strategy, record.limit);
        if is_new { self.record(record).map(|()| true) } else { Ok(false) }
    }

    /// Runs the jobs in their order. None starts after the deadline.
    pub(crate) fn execute(&self, jobs: &[Job], setup: &Setup, deadline: Option<Instant>) -> Result<(), String> {
        let next = AtomicUsize::new(0);
        crew(setup, deadline, || match jobs.get(next.fetch_add(1, Ordering::Relaxed)) {
            Some(job) => self.perform(job, setup).map(|_| true),
            None => Ok(false),
        })
    }

    /// Runs one contestant on those of the problems that it has not met, with a progress bar of its own.
    pub(crate) fn complete(
        &self,
        contestant: &Contestant,
        problems: &[Problem],
        setup: &Setup,
        deadline: Option<Instant>,
    ) -> Result<(), String> {
        let jobs = outstanding(&self.ledger(), problems, std::slice::from_ref(contestant), setup);
        self.bar.reset();
        self.bar.set_length(jobs.len() as u64);
        self.bar.set_message(contestant.name.clone());
        self.execute(&jobs, setup, deadline)
    }
}

/// Has each of the setup's threads do `work` until that returns false, or there is an error, a signal or the deadline.
pub(crate) fn crew(
    setup: &Setup,
    deadline: Option<Instant>,
    work: impl Fn() -> Result<bool, String> + Sync,
) -> Result<(), String> {
    let allowed = sched_getaffinity(Pid::from_raw(0)).unwrap_or_default();
    let cores = Vec::from_iter((0..CpuSet::count()).filter(|&core| allowed.is_set(core) == Ok(true)));
    if setup.pins && cores.len() < setup.parallel {
        return Err(format!("--pin needs a core for each of {} jobs, and there are {}", setup.parallel, cores.len()));
    }
    let has_failed = AtomicBool::new(false);
    let member = |number: usize| {
        if setup.pins {
            // What a thread starts is held to the same core.
            let mut own = CpuSet::new();
            let pinned = own.set(cores[number]).and_then(|()| sched_setaffinity(Pid::from_raw(0), &own));
            pinned.map_err(|error| format!("cannot pin a job to core {}: {error}", cores[number]))?;
        }
        while !has_failed.load(Ordering::Relaxed) && interrupt::pending_or_past(deadline).is_none() {
            if !work()? {
                break;
            }
        }
        Ok(())
    };
    let watched = &|number| member(number).inspect_err(|_: &String| has_failed.store(true, Ordering::Relaxed));
    thread::scope(|scope| {
        let threads = Vec::from_iter((0..setup.parallel).map(|number| scope.spawn(move || watched(number))));
        // Each may name a run that it could not record.
        let mut errors =
            Vec::from_iter(threads.into_iter().filter_map(|it| it.join().expect("it does not panic").err()));
        errors.dedup();
        if errors.is_empty() { Ok(()) } else { Err(errors.join("\n")) }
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
