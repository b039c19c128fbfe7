//! Running many problems, here or on a cluster; result tables; building and tuning schedules; reports.

mod attempt;
pub(crate) mod build;
pub(crate) mod ledger;
pub(crate) mod problems;
pub(crate) mod report;
pub(crate) mod simulate;
pub(crate) mod slurm;
pub(crate) mod summary;
pub(crate) mod table;
pub(crate) mod tune;

use std::fs;
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::Instant;

use indicatif::{ProgressBar, ProgressStyle};
use serde::{Deserialize, Serialize};

use crate::portfolio::interrupt;
use ledger::{Ledger, Record};

/// What is run on each problem.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Contestant {
    /// What the table calls it.
    pub(crate) name: String,
    /// Arguments of this program, or else a whole command with placeholders.
    pub(crate) words: Vec<String>,
    pub(crate) is_ours: bool,
}

impl Contestant {
    pub(crate) fn strategy(spec: String) -> Self {
        Self { words: vec![format!("--strategy={spec}")], name: spec, is_ours: true }
    }

    /// A file's name includes a hash, so that no run counts for a schedule that has changed since.
    pub(crate) fn schedule(argument: &str, text: Option<&[u8]>) -> Self {
        let hash = |text| format!(" #{:06x}", crate::tuning::table::scramble(&String::from_utf8_lossy(text)) >> 32);
        let name = format!("schedule {argument}{}", text.map(hash).unwrap_or_default());
        Self { name, words: vec![format!("--schedule={argument}")], is_ours: true }
    }
}

/// What all runs have in common.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Setup {
    pub(crate) seconds: f64,
    pub(crate) megabytes: Option<u64>,
    /// More arguments of this program.
    pub(crate) options: Vec<String>,
}

impl Setup {
    /// All but the time limit. Runs that differ in this do not belong in one table.
    fn conditions(&self) -> String {
        let memory = self.megabytes.map(|megabytes| format!("memory {megabytes} MB"));
        Vec::from_iter(memory.into_iter().chain(self.options.iter().cloned())).join(" ")
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Job {
    pub(crate) problem: String,
    pub(crate) contestant: Contestant,
}

/// Every contestant on every problem, less what the ledger has already.
pub(crate) fn outstanding(ledger: &Ledger, problems: &[String], contestants: &[Contestant], setup: &Setup) -> Vec<Job> {
    let pairs = problems.iter().flat_map(|problem| contestants.iter().map(move |contestant| (problem, contestant)));
    let open = pairs.filter(|(problem, contestant)| !ledger.settles(problem, &contestant.name, setup.seconds));
    open.map(|(problem, contestant)| Job { problem: problem.clone(), contestant: contestant.clone() }).collect()
}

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

/// Appends a record, counts it, and speaks up at once if its answer contradicts another.
pub(crate) fn record(ledger: &mut Ledger, bar: &ProgressBar, record: Record) -> Result<(), String> {
    if let Some(contradiction) = ledger.append(record)? {
        bar.suspend(|| warn(&contradiction));
    }
    bar.inc(1);
    Ok(())
}

pub(crate) fn warn(text: &str) {
    _ = writeln!(io::stderr(), "warning: {}", printable(text));
}

/// A name from a file must not drive the terminal.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{FFFD}")
}

/// Writes a file whole or not at all.
pub(crate) fn save(path: &Path, text: &str) -> Result<(), String> {
    let write = || -> io::Result<()> {
        let old = fs::metadata(path).ok();
        // A device or a pipe is not to be replaced.
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return fs::write(path, text);
        }
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let permissions = old.map_or(fs::Permissions::from_mode(0o666), |old| old.permissions());
        let mut file =
            tempfile::Builder::new().permissions(permissions).tempfile_in(target.parent().unwrap_or(&target))?;
        file.write_all(text.as_bytes())?;
        file.as_file().sync_all()?;
        file.persist(target).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|error| format!("cannot write {}: {}", path.display(), error.kind()))
}
