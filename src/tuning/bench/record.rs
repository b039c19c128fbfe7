//! One row of the CSV file that `bench` writes, and the columns that such files have had.

use std::path::Path;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::portfolio::external::is_from_outside;
use crate::tuning::table::words;
use crate::tuning::versions::Versions;

pub(super) const COLUMNS: [&str; 15] = [
    "problem",
    "strategy",
    "answer",
    "seconds",
    "limit",
    "expected",
    "logic",
    "features",
    "conditions",
    "detail",
    "search_version",
    "weights_version",
    "family",
    "measures",
    "command",
];

/// How many of the columns a file may have. Release 0.1.0 wrote the fewest.
const WIDTHS: [usize; 3] = [10, 12, COLUMNS.len()];

pub(super) fn header(width: usize) -> String {
    COLUMNS[..width].join(",") + "\n"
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
    /// The cause of a failure, or the strategy of a schedule that answered.
    pub(crate) detail: String,
    /// Both are empty for another prover.
    #[serde(default)]
    pub(super) search_version: String,
    #[serde(default)]
    pub(super) weights_version: String,
    #[serde(default)]
    pub(super) family: String,
    #[serde(default)]
    pub(super) measures: String,
    /// Empty for this program.
    #[serde(default)]
    pub(super) command: String,
}

impl Record {
    pub(super) fn versions(&self) -> Option<Versions> {
        Versions::in_cells([&self.search_version, &self.weights_version])
    }

    /// The time of its answer, if it gave one within its limit.
    pub(crate) fn solved_in(&self) -> Option<f64> {
        words::Answer::named(&self.answer).and(Some(self.seconds)).filter(|&seconds| seconds <= self.limit)
    }

    /// Whether it is of a run that was killed from outside. Only older files have those.
    pub(super) fn was_killed(&self) -> bool {
        let signal = self.detail.rsplit_once("killed by ").and_then(|(_, name)| name.parse().ok());
        self.answer == "error" && signal.is_some_and(is_from_outside)
    }

    /// As another machine would have timed it.
    pub(crate) fn with_times(self, change: impl Fn(f64) -> f64) -> Self {
        Self { seconds: change(self.seconds), limit: change(self.limit), ..self }
    }

    fn with_texts(mut self, change: impl Fn(&str) -> String) -> Self {
        let Self { problem, strategy, logic, conditions, detail, family, command, .. } = &mut self;
        [problem, strategy, logic, conditions, detail, family, command]
            .into_iter()
            .for_each(|text| *text = change(text));
        self
    }

    /// One whole line.
    pub(super) fn row(&self) -> Vec<u8> {
        let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(Vec::new());
        let cells = self.clone().with_texts(|text| words::protected(&text.replace(['\n', '\r'], " ")).into());
        writer.serialize(cells).expect("a record is flat");
        writer.into_inner().expect("it is in memory")
    }
}

/// The number of columns, if the text starts with a whole header.
pub(super) fn width(bytes: &[u8]) -> Option<usize> {
    let text = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
    let starts_with =
        |header: String| [header.replace('\n', "\r\n"), header].iter().any(|it| text.starts_with(it.as_bytes()));
    WIDTHS.into_iter().find(|&width| starts_with(header(width)))
}

/// Where the last whole row ends.
pub(super) fn end_of_rows(bytes: &[u8]) -> usize {
    bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1)
}

/// The whole rows of a file's text.
pub(crate) fn parse<'a>(
    bytes: &'a [u8],
    path: &'a Path,
) -> Result<impl Iterator<Item = Result<Record, String>> + 'a, String> {
    if width(bytes).is_none() && !header(COLUMNS.len()).as_bytes().starts_with(bytes) {
        return Err(format!("{} is not a file as `herbrand bench` writes it; choose another", path.display()));
    }
    let locate = move |error: csv::Error| {
        format!("{}:{}: the row is damaged: {error}", path.display(), error.position().map_or(1, csv::Position::line))
    };
    let plain = |record: Record| record.with_texts(|cell| words::name(cell).into());
    let rows = &bytes[..end_of_rows(bytes)];
    let records = || csv::Reader::from_reader(rows).into_deserialize().map(move |it| it.map(plain).map_err(locate));
    // Without columns for the versions: only this program reports features, though not of a problem that it cannot read.
    let unversioned = records().take_while(|_| width(bytes) == Some(WIDTHS[0])).flatten();
    let ours = FxHashSet::from_iter(unversioned.filter(|it| !it.features.is_empty()).map(|it| it.strategy));
    Ok(records().map(move |record| {
        let mut record = record?;
        if ours.contains(&record.strategy) {
            Versions { search: record.search_version, weights: record.weights_version } = Versions::first();
        }
        Ok(record)
    }))
}

/// The same rows with all columns. Each keeps its cells as they are.
pub(super) fn widened(bytes: &[u8], path: &Path) -> Result<String, String> {
    let mut writer = csv::Writer::from_writer(header(COLUMNS.len()).into_bytes());
    for (row, record) in csv::Reader::from_reader(bytes).into_records().zip(parse(bytes, path)?) {
        let (record, row) = (record?, row.expect("it was parsed"));
        let later = [&*record.search_version, &record.weights_version, "", "", ""];
        writer.write_record(row.iter().chain(later.into_iter().skip(row.len() - WIDTHS[0]))).expect("it is in memory");
    }
    Ok(String::from_utf8(writer.into_inner().expect("it is in memory")).expect("the cells are text"))
}
