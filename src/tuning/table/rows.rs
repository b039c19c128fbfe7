//! Reads the rows of one file, as its layout says.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Hints;
use super::layout::{ADVICE, Group, Layout, Name, Shape, VersionColumns};
use super::merge::{Merger, Reading};
use super::sheet::{self, Row, Rows};
use super::words::{self, Mark, Status, Time, plain};
use crate::schedule::{Feature, measures};
use crate::tuning::versions::Versions;

/// What spreadsheets call a row that sums up the others.
const SUMMARIES: [&str; 6] = ["total", "totals", "grand total", "sum", "average", "mean"];

/// Stands for the result of a cell that has only a time. No cell is this, as cells are trimmed.
const BARE_TIME: &str = " ";

/// A run, before the file's decimal mark is known.
struct Pending {
    reading: Reading,
    time: Time,
    place: (u64, usize),
}

/// What a result means.
#[derive(Clone, Copy)]
struct Meaning {
    status: Status,
    /// Whether it is a success that the user has not ruled out.
    counts: bool,
}

struct Reader<'a> {
    file: &'a Path,
    layout: &'a Layout,
    hints: &'a Hints,
    merger: &'a mut Merger,
    /// Those that some time has for certain.
    decimal_marks: BTreeSet<char>,
    doubtful: Vec<Pending>,
    /// Of each word so far, with how many of its runs were unsolved and solved.
    meanings: FxHashMap<String, (Meaning, [usize; 2])>,
    /// Each with its first line.
    strange_results: BTreeMap<String, u64>,
    seen: FxHashSet<usize>,
    /// The longest solved run, and how often it occurs.
    longest: (f64, usize),
}

pub(super) fn read(file: &Path, hints: &Hints, merger: &mut Merger) -> Result<(), String> {
    let text = sheet::load(file, &mut merger.warnings)?;
    let layout = &Layout::of(&text, &hints.columns).map_err(|cause| format!("{}: {cause}", file.display()))?;
    let (decimal_marks, doubtful, meanings, strange_results, seen, longest) = Default::default();
    let mut reader =
        Reader { file, layout, hints, merger, decimal_marks, doubtful, meanings, strange_results, seen, longest };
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
        let versions = self.versions_in(row);
        self.facts(row, problem, versions.as_ref());
        let is_ours =
            versions.map(|it| self.merger.mixture.add(it, || format!("{}:{}", self.file.display(), row.line)));
        groups.iter().try_for_each(|group| self.run(row, problem, group, is_ours.is_some()))
    }

    fn status(&self, cell: &str) -> Option<Status> {
        if self.layout.shape == Shape::BenchExec { words::verdict(cell) } else { words::status(cell) }
    }

    fn facts(&mut self, row: &Row, problem: usize, versions: Option<&Versions>) {
        let filled = |column: Option<usize>| column.map(|it| row.cell(it)).filter(|cell| !cell.is_empty());
        if let Some(Status::Answered(answer)) = filled(self.layout.expected).and_then(|cell| self.status(cell)) {
            self.merger.expect(problem, answer);
        }
        let entry = self.merger.entry(problem);
        for (known, column) in [(&mut entry.family, self.layout.family), (&mut entry.path, self.layout.path)] {
            // If the rows differ, their order must not decide.
            if let Some(name) =
                filled(column).map(words::name).filter(|&it| known.as_deref().is_none_or(|old| it < old))
            {
                *known = Some(name.into());
            }
        }
        let (class, recorded_by) = (&mut entry.class, Some(versions.map_or(1, Versions::search_number)));
        if let Some(logic) = filled(self.layout.logic) {
            class.logic.get_or_insert_with(|| words::name(logic).into());
        }
        if let Some(cell) = filled(self.layout.measures).filter(|_| class.measures.is_empty()) {
            class.measures = measures::parse(cell).unwrap_or_default();
        }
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

    /// The place of the group's strategy, with what the row says of it noted.
    fn strategy(&mut self, row: &Row, group: &Group, is_ours: bool) -> Result<usize, String> {
        let name = match &group.strategy {
            Name::Columns(columns) => joined(row, columns),
            Name::Fixed(name) => name.into(),
            Name::OfFile => self.merger.files.last().expect("a file is being read").into(),
        };
        if let (true, Name::Columns(columns)) = (name.is_empty(), &group.strategy) {
            return Err(self.fault((row.line, columns[0]), "the row names no strategy".into()));
        }
        let file = self.merger.files.len() as u32 - 1;
        let place = self.merger.roster.place(&name, file);
        let origin = &mut self.merger.roster.members[place].origin;
        origin.is_benched |= !matches!(self.layout.versions, VersionColumns::None);
        origin.is_ours |= is_ours;
        let limit = self.layout.limit.and_then(|column| row.cell(column).parse::<f64>().ok());
        if let Some(limit) = limit.filter(|limit| limit.is_finite()) {
            origin.limits.entry(file).and_modify(|highest| *highest = highest.max(limit)).or_insert(limit);
        }
        let line = self.layout.command.map(|column| words::name(row.cell(column))).filter(|line| !line.is_empty());
        if let Some(line) = line.filter(|line| origin.lines.iter().all(|known| known != line)) {
            origin.lines.push(line.into());
        }
        Ok(place)
    }

    fn run(&mut self, row: &Row, problem: usize, group: &Group, is_ours: bool) -> Result<(), String> {
        let strategy = self.strategy(row, group, is_ours)?;
        let (cell, place) = (row.cell(group.time), (row.line, group.time));
        if cell.is_empty() && group.result.is_none_or(|column| row.cell(column).is_empty()) {
            self.merger.blank.insert(problem);
            return Ok(());
        }
        let (time, word) = match group.result {
            Some(result) => (words::time(cell), row.cell(result)),
            None => time_and_word(cell).ok_or_else(|| self.fault(place, format!("`{cell}` is no time or result")))?,
        };
        let Meaning { status, counts } = self.meaning(word, row.line);
        let is_faulty = group.faults.iter().any(|&(column, word)| row.cell(column).eq_ignore_ascii_case(word));
        let mut status = match group.state.map(|column| row.cell(column)) {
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
        let is_solved = counts && matches!(status, Status::Answered(_) | Status::Solved);
        self.meanings.get_mut(word).expect("it was just looked up").1[usize::from(is_solved)] += 1;
        let (problem, strategy, file) = (problem as u32, strategy as u32, self.merger.files.len() as u32 - 1);
        let reading = Reading { problem, strategy, file, seconds: time.value, status, counts };
        match time.mark {
            Mark::Doubtful(mark) if !self.decimal_marks.contains(&mark) => {
                self.doubtful.push(Pending { reading, time, place })
            }
            Mark::Decimal(mark) => {
                self.decimal_marks.insert(mark);
                self.add(reading);
            }
            _ => self.add(reading),
        }
        Ok(())
    }

    fn meaning(&mut self, word: &str, line: u64) -> Meaning {
        if let Some(&(meaning, _)) = self.meanings.get(word) {
            return meaning;
        }
        let spellings = [word, words::without_form(word), word.split('(').next().unwrap_or(word).trim_end()];
        let is_named = self.hints.solved.iter().any(|it| spellings.iter().any(|word| it.eq_ignore_ascii_case(word)));
        let status = match if word == BARE_TIME { Some(Status::Solved) } else { self.status(word) } {
            Some(status @ (Status::Answered(_) | Status::Wrong)) => status,
            _ if is_named => Status::Solved,
            Some(status) => status,
            None => {
                self.strange_results.insert(word.into(), line);
                Status::CutOff
            }
        };
        let meaning = Meaning { status, counts: is_named || self.hints.solved.is_empty() || word == BARE_TIME };
        self.meanings.insert(word.into(), (meaning, [0; 2]));
        meaning
    }

    fn add(&mut self, mut reading: Reading) {
        let Reading { seconds, status, counts, .. } = reading;
        if self.hints.cutoff.is_some_and(|cutoff| seconds >= cutoff) && status != Status::Wrong {
            reading.status = Status::CutOff;
            self.merger.notes.late += usize::from(counts && matches!(status, Status::Answered(_) | Status::Solved));
        } else if status == Status::Solved && seconds >= self.longest.0 {
            self.longest = (seconds, if seconds == self.longest.0 { self.longest.1 + 1 } else { 1 });
        }
        self.merger.readings.push(reading);
    }

    fn finish(mut self) -> Result<(), String> {
        for Pending { reading, time, place } in std::mem::take(&mut self.doubtful) {
            let Mark::Doubtful(mark) = time.mark else { continue };
            let is_usual = mark == '.' || self.layout.delimiter == b';';
            match (self.decimal_marks.contains(&mark), self.decimal_marks.is_empty()) {
                (false, false) => self.add(Reading { seconds: time.value * 1000.0, ..reading }),
                (false, true) if !is_usual => {
                    let cause = "the comma may mark decimals or thousands; write the times with a decimal point";
                    return Err(self.fault(place, cause.into()));
                }
                _ => self.add(reading),
            }
        }
        let notes = &mut self.merger.notes;
        notes
            .times
            .iter_mut()
            .zip(self.layout.times())
            .for_each(|(all, own)| all.extend(own.into_iter().map(String::from)));
        for (word, (_, counts)) in &self.meanings {
            let shown = if word == BARE_TIME { "with only a time".into() } else { format!("`{word}`") };
            let sides = notes.results.iter_mut().zip(counts).filter(|(_, count)| **count > 0);
            sides.for_each(|(side, count)| *side.entry(shown.clone()).or_default() += count);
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
fn time_and_word(cell: &str) -> Option<(Option<Time>, &str)> {
    if let Some(time) = words::time(cell) {
        return Some((Some(time), BARE_TIME));
    }
    // `>300` and `-1` are ways to write a timeout.
    if cell.strip_prefix(['>', '-']).is_some_and(|rest| words::time(rest.trim_start()).is_some()) {
        return Some((None, "timeout"));
    }
    let known = |word| words::status(word).map(|_| word);
    let both = |time, word| Some((Some(words::time(time)?), known(word)?));
    let parts = cell.split_once(' ').map(|(one, other)| [one, other].map(|it| it.trim_matches([' ', '(', ')'])));
    parts.and_then(|[one, other]| both(one, other).or(both(other, one))).or(known(cell).map(|word| (None, word)))
}
