//! The CSV file of results. A row is appended in one write, so a kill loses only the runs in progress.

use std::fs::{File, OpenOptions};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use nix::errno::Errno;
use nix::fcntl::{Flock, FlockArg};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::attempt::answer_in;
use super::{Setup, warn};
use crate::tuning::table::words;

const HEADER: &str = "problem,strategy,answer,seconds,limit,expected,logic,features,conditions,detail";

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
}

impl Record {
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
    _lock: Option<Flock<File>>,
    length: u64,
    /// The latest of each problem and strategy.
    latest: FxHashMap<(String, String), Record>,
    /// For each problem, who first said `sat`, and `unsat`.
    said: FxHashMap<String, [Option<String>; 2]>,
    pub(crate) contradictions: Vec<String>,
}

/// The whole rows of a ledger's text, and where they end.
pub(super) fn parse(bytes: &[u8], path: &Path) -> Result<(Vec<Record>, usize), String> {
    let text = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
    let has_header = ["\n", "\r\n"].iter().any(|end| text.starts_with(format!("{HEADER}{end}").as_bytes()));
    if !has_header && !HEADER.as_bytes().starts_with(bytes) {
        return Err(format!("{} is not a file as `herbrand bench` writes it; choose another", path.display()));
    }
    let end = bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1);
    let locate = |error: csv::Error| {
        format!("{}:{}: the row is damaged: {error}", path.display(), error.position().map_or(1, csv::Position::line))
    };
    let plain = |record: Record| record.with_texts(|cell| words::name(cell).into());
    let records = csv::Reader::from_reader(&bytes[..end]).into_deserialize().map(|it| it.map(plain).map_err(locate));
    Ok((records.collect::<Result<_, _>>()?, end))
}

impl Ledger {
    /// Makes the file, or goes on with it.
    pub(crate) fn open(path: &Path, setup: &Setup) -> Result<Self, String> {
        let failed = |error: std::io::Error| format!("cannot write {}: {error}", path.display());
        let mut file = OpenOptions::new().read(true).append(true).create(true).open(path).map_err(failed)?;
        if !file.metadata().map_err(failed)?.is_file() {
            return Err(format!("{} is not a regular file", path.display()));
        }
        let _lock = match Flock::lock(file.try_clone().map_err(failed)?, FlockArg::LockExclusiveNonblock) {
            Err((_, Errno::EWOULDBLOCK)) => return Err(format!("another process is writing {}", path.display())),
            other => other.ok(),
        };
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
        let (latest, said, contradictions) = Default::default();
        let mut ledger = Self { path: path.into(), file, _lock, length: end as u64, latest, said, contradictions };
        if end == 0 {
            ledger.write(format!("{HEADER}\n").as_bytes())?;
        }
        records.into_iter().for_each(|record| _ = ledger.remember(record));
        Ok(ledger)
    }

    pub(crate) fn get(&self, problem: &str, strategy: &str) -> Option<&Record> {
        self.latest.get(&(problem.into(), strategy.into()))
    }

    /// Whether running it under this limit would tell nothing new.
    pub(crate) fn settles(&self, problem: &str, strategy: &str, seconds: f64) -> bool {
        self.get(problem, strategy).is_some_and(|record| record.answer != "timeout" || record.limit >= seconds)
    }

    pub(super) fn strategies(&self) -> impl Iterator<Item = &str> {
        self.latest.keys().map(|(_, strategy)| strategy.as_str())
    }

    /// Returns the contradiction, if the answer is one.
    pub(super) fn append(&mut self, record: Record) -> Result<Option<String>, String> {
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
        self.latest.insert((problem.clone(), strategy.clone()), record);
        contradiction
    }
}
