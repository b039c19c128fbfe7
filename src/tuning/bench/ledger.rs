//! The CSV file of results. A row is appended in one write, so a kill loses only the runs in progress.
//! Room for it is set aside before its run starts, so a full disk loses none.

use std::fs::{File, OpenOptions};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use nix::errno::Errno;
use nix::fcntl::{FallocateFlags, Flock, FlockArg, fallocate};
use nix::sys::resource::{Resource, getrlimit};
use rustc_hash::FxHashMap;

use super::Setup;
use super::record::{self, COLUMNS, Record};
use crate::portfolio::hearing::Answer;
use crate::tuning::table::identity;
use crate::tuning::versions::{Mixture, Versions};
use crate::tuning::{save, warn};

/// What is remembered of a run. Every start of a program copies our page tables, so this is kept small.
#[derive(Clone, Debug)]
pub(crate) struct Seen {
    pub(crate) answer: &'static str,
    pub(crate) seconds: f64,
    limit: f64,
    /// The cause, if it is an error.
    pub(crate) error: Option<Box<str>>,
}

impl Seen {
    pub(crate) fn is_solved_within(&self, seconds: f64) -> bool {
        Answer::named(self.answer).is_some() && self.seconds <= seconds
    }
}

#[derive(Default)]
struct Page {
    /// The latest of each strategy, by its number.
    runs: FxHashMap<u32, Seen>,
    /// Who first said `sat`, and `unsat`.
    said: [Option<String>; 2],
    measures: Option<String>,
}

pub(crate) struct Ledger {
    pub(crate) path: PathBuf,
    file: File,
    /// `None` on a file system without locks.
    lock: Option<Flock<File>>,
    length: u64,
    /// The bytes beyond that which running jobs may need.
    promised: u64,
    /// If the file lacks columns, how many it has, and its text with all. That takes its place when a row is added.
    widened: Option<(usize, String)>,
    mixture: Mixture,
    /// A number for each [`identity`] of a strategy, and for each name, since an identity takes long to work out.
    numbers: FxHashMap<String, u32>,
    /// By problem.
    pages: FxHashMap<String, Page>,
    pub(crate) contradictions: Vec<String>,
}

fn unwritable(path: &Path, error: impl Into<io::Error>) -> String {
    format!("cannot write {}: {}", path.display(), error.into())
}

/// Opens a file for appending, as its only writer.
fn lock(path: &Path) -> Result<(File, Option<Flock<File>>), String> {
    let failed = |error| unwritable(path, error);
    let file = OpenOptions::new().read(true).append(true).create(true).open(path).map_err(failed)?;
    if !file.metadata().map_err(failed)?.is_file() {
        return Err(format!("{} is not a regular file", path.display()));
    }
    match Flock::lock(file.try_clone().map_err(failed)?, FlockArg::LockExclusiveNonblock) {
        Err((_, Errno::EWOULDBLOCK)) => Err(format!("another process is writing {}", path.display())),
        other => Ok((file, other.ok())),
    }
}

impl Ledger {
    /// Makes the file, or goes on with it.
    pub(crate) fn open(path: &Path, setup: &Setup) -> Result<Self, String> {
        let failed = |error| unwritable(path, error);
        let (mut file, lock) = lock(path)?;
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(failed)?;
        let (length, end) = (bytes.len(), record::end_of_rows(&bytes));
        if end < length {
            // An editor may have taken only the last line break. A row that was cut off in its last cell looks the same.
            bytes.push(b'\n');
            let is_closed = bytes[end..].iter().filter(|&&byte| byte == b'"').count() % 2 == 0;
            if !(is_closed && record::parse(&bytes, path).is_ok_and(|mut rows| rows.all(|row| row.is_ok()))) {
                bytes.pop();
            }
        }
        let (promised, widened, mixture, numbers, pages, contradictions) = Default::default();
        let end = record::end_of_rows(&bytes);
        let mut ledger = Self {
            path: path.to_owned(),
            file,
            lock,
            length: end as u64,
            promised,
            widened,
            mixture,
            numbers,
            pages,
            contradictions,
        };
        for record in record::parse(&bytes, path)? {
            let record = record?;
            setup.admit(&record, path)?;
            if let Some(versions) = record.versions() {
                ledger.mixture.add(versions, || format!("in {}", path.display()));
            }
            ledger.remember(record);
        }
        if end > length {
            ledger.file.write_all(b"\n").map_err(failed)?;
        } else if end < length {
            let tail = String::from_utf8_lossy(&bytes[end..]);
            warn(&format!("{} ends in a row that was cut off, which is dropped: {tail:.200}", path.display()));
            ledger.file.set_len(end as u64).map_err(failed)?;
        }
        match record::width(&bytes) {
            None => ledger.write(record::header(COLUMNS.len()).as_bytes())?,
            Some(width) if width < COLUMNS.len() => {
                ledger.widened = Some((width, record::widened(&bytes[..end], path)?))
            }
            Some(_) => {}
        }
        Ok(ledger)
    }

    /// Warns if the recorded runs, and the coming ones if they are this program's, are not all of one version.
    pub(crate) fn check_versions(&mut self, coming: Option<Versions>) {
        if let Some(warning) = coming.and_then(|versions| self.admit(versions)).or_else(|| self.warning()) {
            warn(&warning);
        }
    }

    /// Notes the versions of new runs. Returns a warning if they are the first of their kind beside others.
    pub(crate) fn admit(&mut self, versions: Versions) -> Option<String> {
        self.mixture.add(versions, || "the new runs".into()).then(|| self.warning())?
    }

    fn warning(&self) -> Option<String> {
        self.mixture.warning().map(|warning| warning + "; a recorded run is not repeated, so give each its own file")
    }

    /// The latest run of this strategy, in whichever words it was written.
    pub(crate) fn get(&self, problem: &str, strategy: &str) -> Option<&Seen> {
        let runs = &self.pages.get(problem)?.runs;
        runs.get(self.numbers.get(strategy).or_else(|| self.numbers.get(&identity(strategy)))?)
    }

    /// By any strategy.
    pub(crate) fn is_solved_within(&self, problem: &str, seconds: f64) -> bool {
        self.pages.get(problem).is_some_and(|page| page.runs.values().any(|seen| seen.is_solved_within(seconds)))
    }

    pub(super) fn measures(&self, problem: &str) -> Option<&str> {
        self.pages.get(problem)?.measures.as_deref()
    }

    /// Whether running it under this limit would tell nothing new.
    pub(crate) fn settles(&self, problem: &str, strategy: &str, seconds: f64) -> bool {
        self.get(problem, strategy).is_some_and(|seen| seen.answer != "timeout" || seen.limit >= seconds)
    }

    /// Sets so many more bytes aside on the disk, until they are released.
    pub(super) fn promise(&mut self, bytes: u64) -> Result<(), String> {
        self.widen()?;
        let (start, count) = (self.length, self.promised + bytes);
        let reserved = match getrlimit(Resource::RLIMIT_FSIZE) {
            Ok((most, _)) if start + count > most => Err(Errno::EFBIG),
            _ => fallocate(&self.file, FallocateFlags::FALLOC_FL_KEEP_SIZE, start as _, count as _),
        };
        // Some file systems cannot do this. There a row that does not fit is printed instead.
        if let Err(error @ (Errno::ENOSPC | Errno::EDQUOT | Errno::EFBIG)) = reserved {
            return Err(unwritable(&self.path, error) + "; every finished run is in it, and the same command goes on");
        }
        self.promised = count;
        Ok(())
    }

    pub(super) fn release(&mut self, bytes: u64) {
        self.promised -= bytes;
    }

    fn widen(&mut self) -> Result<(), String> {
        if let Some((width, text)) = &self.widened {
            save(&self.path, text)?;
            let (path, columns) = (self.path.display(), COLUMNS[*width..].join(", "));
            warn(&format!("{path} has gained the columns {columns}, so version 0.1.0 cannot add to it"));
            ((self.file, self.lock), self.length) = (lock(&self.path)?, text.len() as u64);
            self.widened = None;
        }
        Ok(())
    }

    /// Returns the contradiction, if the answer is one.
    pub(super) fn append(&mut self, record: Record) -> Result<Option<String>, String> {
        self.widen()?;
        let row = record.row();
        let unsaved = |cause| format!("{cause}; this row is not in it:\n{}", String::from_utf8_lossy(&row).trim_end());
        self.write(&row).map_err(unsaved)?;
        Ok(self.remember(record))
    }

    fn write(&mut self, row: &[u8]) -> Result<(), String> {
        if let Err(error) = self.file.write_all(row) {
            _ = self.file.set_len(self.length);
            return Err(unwritable(&self.path, error));
        }
        self.length += row.len() as u64;
        Ok(())
    }

    fn remember(&mut self, record: Record) -> Option<String> {
        if record.was_killed() {
            return None;
        }
        let Record { problem, strategy, answer, seconds, limit, expected, detail, measures, .. } = record;
        let number = self.numbers.get(&strategy).copied().unwrap_or_else(|| {
            let next = self.numbers.len() as u32;
            let number = *self.numbers.entry(identity(&strategy)).or_insert(next);
            *self.numbers.entry(strategy.clone()).or_insert(number)
        });
        let page = self.pages.entry(problem.clone()).or_default();
        let contradiction = Answer::named(&answer).and_then(|own| {
            let is_declared_otherwise = Answer::named(&expected).is_some_and(|expected| expected != own);
            page.said[own as usize].get_or_insert_with(|| strategy.clone());
            let other = match &page.said[1 - own as usize] {
                _ if is_declared_otherwise => format!("the file says {expected}"),
                Some(other) if expected.is_empty() => format!("`{other}` says the opposite"),
                _ => return None,
            };
            Some(format!("CONTRADICTION on {problem}: `{strategy}` says {answer}, but {other}"))
        });
        self.contradictions.extend(contradiction.clone());
        let failure = ["timeout", "memout", "error"].into_iter().find(|&word| word == answer);
        let answer = Answer::named(&answer).map(Answer::word).or(failure).unwrap_or("unknown");
        page.runs.insert(number, Seen { answer, seconds, limit, error: (answer == "error").then(|| detail.into()) });
        page.measures = page.measures.take().or(Some(measures).filter(|it| !it.is_empty()));
        contradiction
    }
}
