//! Reads the rows of one file, as its layout says.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use rustc_hash::FxHashSet;

use super::Hints;
use super::layout::{ADVICE, Group, Layout, Name, Shape, VersionColumns};
use super::merge::Merger;
use super::sheet::{self, Row, Rows};
use super::words::{self, Mark, Status, Time, plain};
use crate::schedule::Feature;
use crate::tuning::versions::Versions;

/// What spreadsheets call a row that sums up the others.
const SUMMARIES: [&str; 6] = ["total", "totals", "grand total", "sum", "average", "mean"];

/// A run, before the file's decimal mark is known.
struct Reading {
    strategy: usize,
    problem: usize,
    time: Time,
    status: Status,
    place: (u64, usize),
}

struct Reader<'a> {
    file: &'a Path,
    /// The strategy, if no column names one.
    own_name: &'a str,
    layout: &'a Layout,
    cutoff: f64,
    merger: &'a mut Merger,
    /// Those that some time has for certain.
    decimal_marks: BTreeSet<char>,
    doubtful: Vec<Reading>,
    /// Each with its first line.
    strange_results: BTreeMap<String, u64>,
    seen: FxHashSet<usize>,
    /// The longest solved run, and how often it occurs.
    longest: (f64, usize),
}

pub(super) fn read(file: &Path, own_name: &str, hints: &Hints, merger: &mut Merger) -> Result<(), String> {
    let text = sheet::load(file, &mut merger.warnings)?;
    let layout = &Layout::of(&text, &hints.columns).map_err(|cause| format!("{}: {cause}", file.display()))?;
    let (decimal_marks, doubtful, strange_results, seen, longest) = Default::default();
    let cutoff = hints.cutoff.unwrap_or(f64::INFINITY);
    let mut reader =
        Reader { file, own_name, layout, cutoff, merger, decimal_marks, doubtful, strange_results, seen, longest };
    let (mut rows, mut row) = (Rows::new(&text, layout.delimiter), Row::default());
    while rows.read(&mut row) {
        if let Some(column) = row.cells().position(|cell| cell.contains('\n')) {
            let cause = "the cell goes on over several lines; if it holds other rows, a quote is left open";
            reader.merger.warnings.push(reader.fault((row.line, column), cause.into()));
        }
        // Files that were joined repeat their header.
        if row.line > layout.header.line && !row.cells().eq(layout.header.cells()) {
            reader.row(&row)?;
        }
    }
    reader.finish()
}

fn joined<'r>(row: &'r Row, columns: &[usize]) -> Cow<'r, str> {
    let names = columns.iter().map(|&column| words::name(row.cell(column)));
    match columns {
        &[only] => words::name(row.cell(only)).into(),
        _ => Vec::from_iter(names.filter(|name| !name.is_empty())).join(" / ").into(),
    }
}

impl Reader<'_> {
    fn fault(&self, (line, column): (u64, usize), cause: String) -> String {
        format!("{}:{line}: column {}: {cause}", self.file.display(), column + 1)
    }

    fn row(&mut self, row: &Row) -> Result<(), String> {
        let Layout { header, groups, shape, .. } = self.layout;
        let (name, place) = (joined(row, &self.layout.problem), (row.line, self.layout.problem[0]));
        if SUMMARIES.iter().any(|word| row.cell(0).trim_end_matches(':').eq_ignore_ascii_case(word)) {
            self.merger.warnings.push(self.fault((row.line, 0), format!("`{}` is taken for a summary", row.cell(0))));
            return Ok(());
        }
        let needed = groups.iter().map(|group| group.time.max(group.result.unwrap_or(0)) + 1).max().unwrap_or(0);
        if row.width() > header.len() || row.len() < if *shape == Shape::Long { needed } else { 2 } {
            let cause = format!("the row has {} cells, and the header {}", row.len(), header.len());
            return Err(self.fault((row.line, row.len().min(header.len())), cause));
        }
        if name.is_empty() {
            return Err(self.fault(place, "the row names no problem".into()));
        }
        let problem = self.merger.problem(&name);
        if *shape == Shape::Wide && !self.seen.insert(problem) {
            return Err(self.fault(place, format!("`{name}` has a second row; if each row is one run, {ADVICE}")));
        }
        self.facts(row, problem);
        self.versions(row);
        groups.iter().try_for_each(|group| self.run(row, problem, group))
    }

    fn status(&self, cell: &str) -> Option<Status> {
        if self.layout.shape == Shape::BenchExec { words::verdict(cell) } else { words::status(cell) }
    }

    fn facts(&mut self, row: &Row, problem: usize) {
        let filled = |column: Option<usize>| column.map(|it| row.cell(it)).filter(|cell| !cell.is_empty());
        if let Some(Status::Answered(answer)) = filled(self.layout.expected).and_then(|cell| self.status(cell)) {
            self.merger.expect(problem, answer);
        }
        if let Some(logic) = filled(self.layout.logic) {
            self.merger.class(problem).logic.get_or_insert_with(|| words::name(logic).into());
        }
        let recorded_by = Some(self.versions_in(row).map_or(1, |versions| versions.search_number()));
        let class = self.merger.class(problem);
        let says_more = class.features.is_none() || class.recorded_by < recorded_by;
        if let Some(cell) = filled(self.layout.features).filter(|_| says_more) {
            // Another tool's column of this name says nothing of our features.
            let names = cell.split_whitespace().filter(|&name| name != "none");
            class.features = names.map(|name| Feature::named(&name.to_lowercase())).collect();
            class.recorded_by = recorded_by;
        }
    }

    fn versions_in(&self, row: &Row) -> Option<Versions> {
        let has_features = self.layout.features.is_some_and(|column| !row.cell(column).is_empty());
        match self.layout.versions {
            VersionColumns::At(columns) => Versions::in_cells(columns.map(|column| row.cell(column))),
            VersionColumns::Implied if has_features => Some(Versions::first()),
            _ => None,
        }
    }

    fn versions(&mut self, row: &Row) {
        if let Some(versions) = self.versions_in(row) {
            self.merger.mixture.add(versions, || format!("{}:{}", self.file.display(), row.line));
        }
    }

    fn run(&mut self, row: &Row, problem: usize, group: &Group) -> Result<(), String> {
        let name = match &group.strategy {
            Name::Columns(columns) => joined(row, columns),
            Name::Fixed(name) => name.into(),
            Name::OfFile => self.own_name.into(),
        };
        if let (true, Name::Columns(columns)) = (name.is_empty(), &group.strategy) {
            return Err(self.fault((row.line, columns[0]), "the row names no strategy".into()));
        }
        let (cell, place) = (row.cell(group.time), (row.line, group.time));
        let (time, mut status) = match group.result {
            Some(result) => (words::time(cell), self.result(row, result)),
            None => time_and_status(cell).ok_or_else(|| self.fault(place, format!("`{cell}` is no time or result")))?,
        };
        let is_faulty = group.faults.iter().any(|&(column, word)| row.cell(column).eq_ignore_ascii_case(word));
        status = match group.state.map(|column| row.cell(column)) {
            _ if is_faulty => Status::Wrong,
            Some(state) if words::status(state) == Some(Status::Wrong) => Status::Wrong,
            Some(state) if status != Status::Wrong && plain(state).starts_with("timeout") => Status::CutOff,
            _ => status,
        };
        let mut time = match (time, status) {
            (Some(time), _) => time,
            (None, Status::Answered(_) | Status::Solved) => {
                return Err(self.fault(place, format!("the run is solved, but `{cell}` is not a time")));
            }
            (None, _) => {
                status = if status == Status::Wrong { status } else { Status::CutOff };
                Time { value: 0.0, has_unit: true, mark: Mark::None }
            }
        };
        time.value *= if time.has_unit { 1.0 } else { group.unit };
        let reading = Reading { strategy: self.merger.strategy(&name), problem, time, status, place };
        match time.mark {
            Mark::Doubtful(mark) if !self.decimal_marks.contains(&mark) => self.doubtful.push(reading),
            Mark::Decimal(mark) => {
                self.decimal_marks.insert(mark);
                self.add(&reading, time.value);
            }
            _ => self.add(&reading, time.value),
        }
        Ok(())
    }

    fn result(&mut self, row: &Row, column: usize) -> Status {
        self.status(row.cell(column)).unwrap_or_else(|| {
            self.strange_results.entry(row.cell(column).into()).or_insert(row.line);
            Status::CutOff
        })
    }

    fn add(&mut self, reading: &Reading, seconds: f64) {
        let is_late = seconds >= self.cutoff && reading.status != Status::Wrong;
        let status = if is_late { Status::CutOff } else { reading.status };
        if status == Status::Solved && seconds >= self.longest.0 {
            self.longest = (seconds, if seconds == self.longest.0 { self.longest.1 + 1 } else { 1 });
        }
        self.merger.add(reading.strategy, reading.problem, seconds, status);
    }

    fn finish(mut self) -> Result<(), String> {
        for reading in std::mem::take(&mut self.doubtful) {
            let (Mark::Doubtful(mark), value) = (reading.time.mark, reading.time.value) else { continue };
            let is_usual = mark == '.' || self.layout.delimiter == b';';
            match (self.decimal_marks.contains(&mark), self.decimal_marks.is_empty()) {
                (false, false) => self.add(&reading, value * 1000.0),
                (false, true) if !is_usual => {
                    let cause = "the comma may mark decimals or thousands; write the times with a decimal point";
                    return Err(self.fault(reading.place, cause.into()));
                }
                _ => self.add(&reading, value),
            }
        }
        let file = self.file.display();
        for column in &self.layout.remarks {
            self.merger
                .warnings
                .push(format!("{file}: column {} is passed over, as it has no name or no times", column + 1));
        }
        if let (Shape::Long, [Group { result: None, .. }]) = (self.layout.shape, &self.layout.groups[..]) {
            let advice = "name one with --columns result=HEADER";
            self.merger.warnings.push(format!("{file}: no column has results, so a time counts as solved; {advice}"));
        }
        for (word, line) in self.strange_results.iter().take(5) {
            self.merger.warnings.push(format!("{file}:{line}: the unknown result `{word}` counts as unsolved"));
        }
        if let ((seconds, count @ 2..), [Group { result: None, .. }, ..]) = (self.longest, &self.layout.groups[..]) {
            let advice = format!("if they are timeouts, add --cutoff {seconds}");
            self.merger.warnings.push(format!("{file}: {count} runs of exactly {seconds} s count as solved; {advice}"));
        }
        Ok(())
    }
}

/// A cell that has a time, a result, or both as in `THM 1.5`.
fn time_and_status(cell: &str) -> Option<(Option<Time>, Status)> {
    if let Some(time) = words::time(cell) {
        return Some((Some(time), Status::Solved));
    }
    // `>300` and `-1` are ways to write a timeout.
    if cell.strip_prefix(['>', '-']).is_some_and(|rest| words::time(rest.trim_start()).is_some()) {
        return Some((None, Status::CutOff));
    }
    let both = |time: &str, word: &str| Some((Some(words::time(time)?), words::status(word)?));
    let parts = cell.split_once(' ').map(|(one, other)| [one, other].map(|it| it.trim_matches([' ', '(', ')'])));
    parts.and_then(|[one, other]| both(one, other).or(both(other, one))).or(words::status(cell).map(|it| (None, it)))
}
