//! The CSV file of results. A row is appended in one write, so a kill loses only the runs in progress.

use std::fs::{File, OpenOptions};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use nix::errno::Errno;
use nix::fcntl::{Flock, FlockArg};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::Setup;
use super::attempt::answer_in;
use crate::tuning::table::{identity, words};
use crate::tuning::versions::{COLUMNS, Mixture, Versions};
use crate::tuning::{save, warn};

/// The columns before those of the versions. A table of release 0.1.0 has only these.
const FIRST_COLUMNS: &str = "problem,strategy,answer,seconds,limit,expected,logic,features,conditions,detail";

fn header() -> String {
    format!("{FIRST_COLUMNS},{}", COLUMNS.join(","))
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Record {
    pub(crate) problem: String,
    pub(crate) strategy: String,
    /// `sat`, `unsat`, `unknown`, `timeout`, `memout` or `error`.
    pub(crate) answer: String,
    pub(crate) seconds: f64,
    pub(crate) limit: f64,
    pub(crate) expected: String,
    pub(crate) logic: String,
    pub(crate) features: String,
    pub(crate) conditions: String,
    pub(crate) detail: String,
    /// Both are empty for another prover.
    #[serde(default)]
    pub(super) search_version: String,
    #[serde(default)]
    pub(super) weights_version: String,
}

impl Record {
    pub(super) fn versions(&self) -> Option<Versions> {
        Versions::in_cells([&self.search_version, &self.weights_version])
    }

    pub(crate) fn is_solved_within(&self, seconds: f64) -> bool {
        answer_in(&self.answer).is_some() && self.seconds <= seconds
    }

    fn with_texts(mut self, change: impl Fn(&str) -> String) -> Self {
        for text in [&mut self.problem, &mut self.strategy, &mut self.logic, &mut self.conditions, &mut self.detail] {
            *text = change(text);
        }
        self
    }
}

pub(crate) struct Ledger {
    pub(crate) path: PathBuf,
    file: File,
    /// `None` on a file system without locks.
    lock: Option<Flock<File>>,
    length: u64,
    /// The text with columns for the versions, if the file lacks them. It takes the file's place when a row is added.
    widened: Option<String>,
    mixture: Mixture,
    /// The [`identity`] of each strategy's name, which takes long to work out.
    identities: FxHashMap<String, String>,
    /// The latest of each problem and identity.
    latest: FxHashMap<(String, String), Record>,
    /// For each problem, who first said `sat`, and `unsat`.
    said: FxHashMap<String, [Option<String>; 2]>,
    pub(crate) contradictions: Vec<String>,
}

fn has_header(bytes: &[u8], header: &str) -> bool {
    let text = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
    ["\n", "\r\n"].iter().any(|end| text.starts_with(format!("{header}{end}").as_bytes()))
}

/// The whole rows of a ledger's text, and where they end.
pub(super) fn parse(bytes: &[u8], path: &Path) -> Result<(Vec<Record>, usize), String> {
    if !has_header(bytes, &header()) && !has_header(bytes, FIRST_COLUMNS) && !header().as_bytes().starts_with(bytes) {
        return Err(format!("{} is not a file as `herbrand bench` writes it; choose another", path.display()));
    }
    let end = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1);
    let locate = |error: csv::Error| {
        format!("{}:{}: the row is damaged: {error}", path.display(), error.position().map_or(1, csv::Position::line))
    };
    let plain = |record: Record| record.with_texts(|cell| words::name(cell).into());
    let records = csv::Reader::from_reader(&bytes[..end]).into_deserialize().map(|it| it.map(plain).map_err(locate));
    let mut records: Vec<Record> = records.collect::<Result<_, _>>()?;
    if has_header(bytes, FIRST_COLUMNS) {
        // Only this program reports features, though not of a problem that it cannot read.
        let ours = records.iter().filter(|record| !record.features.is_empty());
        let ours = FxHashSet::from_iter(ours.map(|record| record.strategy.clone()));
        for record in records.iter_mut().filter(|record| ours.contains(&record.strategy)) {
            Versions { search: record.search_version, weights: record.weights_version } = Versions::first();
        }
    }
    Ok((records, end))
}

/// The rows that were parsed into these records, each with its cells as they are, and its versions.
fn widened(rows: &[u8], records: &[Record]) -> String {
    let mut writer = csv::Writer::from_writer(format!("{}\n", header()).into_bytes());
    for (row, record) in csv::Reader::from_reader(rows).into_records().zip(records) {
        let row = row.expect("it was parsed");
        let cells = row.iter().chain([&*record.search_version, &record.weights_version]);
        writer.write_record(cells).expect("it is in memory");
    }
    String::from_utf8(writer.into_inner().expect("it is in memory")).expect("the cells are text")
}

/// Opens a file for appending, as its only writer.
fn lock(path: &Path) -> Result<(File, Option<Flock<File>>), String> {
    let failed = |error: std::io::Error| format!("cannot write {}: {error}", path.display());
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
        let failed = |error: std::io::Error| format!("cannot write {}: {error}", path.display());
        let (mut file, lock) = lock(path)?;
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(failed)?;
        let (mut records, mut end) = parse(&bytes, path)?;
        // An editor may have taken only the last line break.
        let mended = [&bytes[..], b"\n"].concat();
        let is_whole = end < bytes.len() && bytes[end..].iter().filter(|&&byte| byte == b'"').count() % 2 == 0;
        if let Some(Ok(all)) = is_whole.then(|| parse(&mended, path)) {
            (records, end) = all;
        }
        if let Some(other) = records.iter().find(|record| record.conditions != setup.conditions()) {
            let (path, conditions) = (path.display(), &other.conditions);
            return Err(format!("{path} has runs with another memory limit or other options (`{conditions}`)"));
        }
        if end > bytes.len() {
            file.write_all(b"\n").map_err(failed)?;
        } else if end < bytes.len() {
            let tail = String::from_utf8_lossy(&bytes[end..]);
            warn(&format!("{} ends in a row that was cut off, which is dropped: {tail:.200}", path.display()));
            file.set_len(end as u64).map_err(failed)?;
        }
        let widened = has_header(&mended[..end], FIRST_COLUMNS).then(|| widened(&mended[..end], &records));
        let (mixture, identities, latest, said, contradictions) = Default::default();
        let (path, length) = (path.to_owned(), end as u64);
        let mut ledger = Self { path, file, lock, length, widened, mixture, identities, latest, said, contradictions };
        if end == 0 {
            ledger.write(format!("{}\n", header()).as_bytes())?;
        }
        for record in records {
            if let Some(versions) = record.versions() {
                ledger.mixture.add(versions, || format!("in {}", ledger.path.display()));
            }
            ledger.remember(record);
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
    pub(super) fn admit(&mut self, versions: Versions) -> Option<String> {
        self.mixture.add(versions, || "the new runs".into()).then(|| self.warning())?
    }

    fn warning(&self) -> Option<String> {
        self.mixture.warning().map(|warning| warning + "; a recorded run is not repeated, so give each its own file")
    }

    /// The latest run of this strategy, in whichever words it was written.
    pub(crate) fn get(&self, problem: &str, strategy: &str) -> Option<&Record> {
        self.latest.get(&(problem.into(), self.identity(strategy)))
    }

    fn identity(&self, strategy: &str) -> String {
        self.identities.get(strategy).cloned().unwrap_or_else(|| identity(strategy))
    }

    /// Whether running it under this limit would tell nothing new.
    pub(crate) fn settles(&self, problem: &str, strategy: &str, seconds: f64) -> bool {
        self.get(problem, strategy).is_some_and(|record| record.answer != "timeout" || record.limit >= seconds)
    }

    /// The identity of the strategy of each run that counts.
    pub(crate) fn strategies(&self) -> impl Iterator<Item = &str> {
        self.latest.keys().map(|(_, strategy)| strategy.as_str())
    }

    /// Returns the contradiction, if the answer is one.
    pub(super) fn append(&mut self, record: Record) -> Result<Option<String>, String> {
        if let Some(text) = self.widened.take() {
            save(&self.path, &text)?;
            let (path, columns) = (self.path.display(), COLUMNS.join(" and "));
            warn(&format!("{path} has gained the columns {columns}, so version 0.1.0 cannot add to it"));
            ((self.file, self.lock), self.length) = (lock(&self.path)?, text.len() as u64);
        }
        let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(Vec::new());
        let cells = record.clone().with_texts(|text| words::protected(&text.replace(['\n', '\r'], " ")).into());
        writer.serialize(cells).expect("a record is flat");
        self.write(&writer.into_inner().expect("it is in memory"))?;
        Ok(self.remember(record))
    }

    fn write(&mut self, row: &[u8]) -> Result<(), String> {
        if let Err(error) = self.file.write_all(row) {
            _ = self.file.set_len(self.length);
            return Err(format!("cannot write {}: {error}", self.path.display()));
        }
        self.length += row.len() as u64;
        Ok(())
    }

    fn remember(&mut self, record: Record) -> Option<String> {
        let Record { problem, strategy, answer, expected, .. } = &record;
        let contradiction = answer_in(answer).and_then(|own| {
            let said = self.said.entry(problem.clone()).or_default();
            let is_declared_otherwise = answer_in(expected).is_some_and(|expected| expected != own);
            said[own as usize].get_or_insert_with(|| strategy.clone());
            let other = match &said[1 - own as usize] {
                _ if is_declared_otherwise => format!("the file says {expected}"),
                Some(other) if expected.is_empty() => format!("`{other}` says the opposite"),
                _ => return None,
            };
            Some(format!("CONTRADICTION on {problem}: `{strategy}` says {answer}, but {other}"))
        });
        self.contradictions.extend(contradiction.clone());
        let identity = self.identities.entry(strategy.clone()).or_insert_with(|| identity(strategy));
        self.latest.insert((problem.clone(), identity.clone()), record);
        contradiction
    }
}
