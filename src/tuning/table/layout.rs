//! Finds a table's header, and tells from it what each column holds.

use std::str::FromStr;

use super::sheet::{DELIMITERS, Row, Rows};
use super::words::{self, plain};
use crate::tuning::versions;

/// How many rows of titles and remarks may come before a header.
const MOST_TITLES: usize = 30;

/// Each role, and the headers that it goes by, best first.
const ROLES: [(&str, &str); 7] = [
    ("problem", "benchmarkid problem benchmark instanceid instance problemname task file filename path input"),
    ("strategy", "strategy solver algorithm prover system tool configuration config solvername"),
    ("time", "seconds wallclocktime walltime wallclock wall time runtime elapsed duration cputime cpu par10 par2"),
    ("result", "answer result solved runstatus szsstatus szs verdict outcome status"),
    ("expected", "expected expectedresult expectedanswer expectedstatus expectedverdict"),
    ("logic", "logic"),
    ("family", "family suite"),
];

/// The headers that the user gives for the roles.
#[derive(Clone, Debug, Default)]
pub(crate) struct Columns([Vec<String>; ROLES.len()]);

impl Columns {
    pub(super) fn family(&self) -> Option<&String> {
        self.0[ROLES.len() - 1].first()
    }
}

impl FromStr for Columns {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut columns = Self::default();
        for pair in text.split(',') {
            let (role, header) = pair.split_once('=').ok_or(format!("expected ROLE=HEADER, found `{pair}`"))?;
            let roles = ROLES.map(|(role, _)| role);
            let place = roles.iter().position(|&known| known == role.trim());
            columns.0[place.ok_or(format!("`{role}` is not one of {}", roles.join(", ")))?].push(header.trim().into());
        }
        Ok(columns)
    }
}

pub(super) enum Name {
    /// These columns together.
    Columns(Vec<usize>),
    Fixed(String),
    /// The file has one strategy's runs.
    OfFile,
}

/// The columns that describe one run.
pub(super) struct Group {
    pub(super) strategy: Name,
    pub(super) time: usize,
    /// The seconds in one unit of that.
    pub(super) unit: f64,
    /// Without it, the time's own cell tells whether the run succeeded.
    pub(super) result: Option<usize>,
    /// Columns that may say that an answer was wrong, each with the word that does.
    pub(super) faults: Vec<(usize, &'static str)>,
    /// A `status` beside the result, which may overrule it.
    pub(super) state: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    /// A row is a run, or only says something of a problem.
    Long,
    /// A row is a problem, and a column a strategy.
    Wide,
    BenchExec,
}

/// How a table tells the versions of a run of this program.
#[derive(Clone, Copy)]
pub(super) enum VersionColumns {
    None,
    /// Those of the search and of the weights.
    At([usize; 2]),
    /// `bench` wrote it before it had such columns. The runs that have features are this program's.
    Implied,
}

pub(super) struct Layout {
    pub(super) shape: Shape,
    pub(super) delimiter: u8,
    /// Its last row.
    pub(super) header: Row,
    /// These columns together name the problem.
    pub(super) problem: Vec<usize>,
    pub(super) groups: Vec<Group>,
    pub(super) expected: Option<usize>,
    pub(super) logic: Option<usize>,
    pub(super) family: Option<usize>,
    /// The problem's file, if its name is only a number.
    pub(super) path: Option<usize>,
    pub(super) features: Option<usize>,
    pub(super) measures: Option<usize>,
    /// Those of a run's time limit and command.
    pub(super) limit: Option<usize>,
    pub(super) command: Option<usize>,
    pub(super) versions: VersionColumns,
    /// The columns of a wide table that have no name or no times.
    pub(super) remarks: Vec<usize>,
}

impl Layout {
    /// With none of the columns that a table may lack.
    fn bare(shape: Shape, delimiter: u8, header: &Row, problem: Vec<usize>, groups: Vec<Group>) -> Self {
        let (expected, logic, family, path, features, measures, limit, command, remarks) = Default::default();
        let (header, versions) = (header.clone(), VersionColumns::None);
        Self {
            shape,
            delimiter,
            header,
            problem,
            groups,
            expected,
            logic,
            family,
            path,
            features,
            measures,
            limit,
            command,
            versions,
            remarks,
        }
    }

    /// The headers of the times that are taken, and of all that are known to be times.
    pub(super) fn times(&self) -> [Vec<&str>; 2] {
        let taken = self.groups.iter().filter(|_| self.shape != Shape::Wide).map(|it| self.header.cell(it.time));
        let is_time = |header: &&str| ROLES[2].1.split(' ').any(|word| word == plain(header));
        [taken.collect(), self.header.cells().filter(is_time).collect()]
    }

    pub(super) fn of(text: &str, columns: &Columns) -> Result<Self, String> {
        let tops = DELIMITERS.map(|delimiter| Rows::new(text, delimiter).take(MOST_TITLES));
        // A wide table's header may say anything, so it is only looked for when all else fails.
        for recognise in [benchexec, long, wide] {
            for at in 0..MOST_TITLES {
                for (&delimiter, top) in DELIMITERS.iter().zip(&tops).filter(|(_, top)| at < top.len()) {
                    if let Some(layout) = recognise(&top[at..], delimiter, columns) {
                        return Ok(layout);
                    }
                }
            }
        }
        let is_absent = |header: &&String| tops.iter().flatten().all(|row| position(row, header).is_none());
        Err(match (columns.0.iter().flatten().find(is_absent), tops[0].is_empty()) {
            (_, true) => "the table is empty".into(),
            (Some(header), _) => format!("no column has the header `{header}`"),
            (None, _) => format!("no header names a problem and a time; {ADVICE}"),
        })
    }
}

pub(super) const ADVICE: &str =
    "name the columns with --columns problem=HEADER,strategy=HEADER,time=HEADER,result=HEADER";

fn position(row: &Row, header: &str) -> Option<usize> {
    let exact = row.cells().position(|cell| cell.eq_ignore_ascii_case(header));
    exact.or_else(|| row.cells().position(|cell| !plain(header).is_empty() && plain(cell) == plain(header)))
}

/// The columns with this role, or `None` if the user named one that the row lacks.
fn find(row: &Row, role: &str, columns: &Columns) -> Option<Vec<usize>> {
    let place = ROLES.iter().position(|&(name, _)| name == role).expect("it is a role");
    if !columns.0[place].is_empty() {
        return columns.0[place].iter().map(|header| position(row, header)).collect();
    }
    // The family may be a column that has another role too.
    let is_taken =
        |column| columns.0[..ROLES.len() - 1].iter().flatten().any(|header| position(row, header) == Some(column));
    let units = UNITS.iter().filter(|_| role == "time").flat_map(|(spellings, _)| spellings.split(' '));
    let units = &Vec::from_iter([""].into_iter().chain(units));
    let headers = ROLES[place].1.split(' ').flat_map(|word| units.iter().map(move |unit| format!("{word}{unit}")));
    Some(headers.filter_map(|header| position(row, &header)).filter(|&column| !is_taken(column)).take(1).collect())
}

/// Each with its spellings, and its length in seconds.
const UNITS: [(&str, f64); 6] = [
    ("s sec secs seconds", 1.0),
    ("ms msec msecs millis milliseconds", 1e-3),
    ("us \u{b5}s \u{3bc}s micros microseconds", 1e-6),
    ("ns nanos nanoseconds", 1e-9),
    ("min mins minutes", 60.0),
    ("h hours", 3600.0),
];

/// The unit that a header ends in, as in `time (ms)`, `time_ms` or `timeMs`.
fn unit(header: &str) -> f64 {
    let last = header.rsplit(|c: char| !c.is_alphanumeric()).find(|word| !word.is_empty());
    let last = last.unwrap_or_default().to_lowercase();
    let is_time = |start: &str| start.is_empty() || ROLES[2].1.split(' ').any(|word| start.ends_with(word));
    let ends_in = |spellings: &str| spellings.split(' ').any(|unit| last.strip_suffix(unit).is_some_and(is_time));
    UNITS.iter().find(|(spellings, _)| ends_in(spellings)).map_or(1.0, |&(_, seconds)| seconds)
}

fn long(rows: &[Row], delimiter: u8, columns: &Columns) -> Option<Layout> {
    let header = &rows[0];
    let first = |role| find(header, role, columns).map(|found| found.first().copied());
    let problem = find(header, "problem", columns).filter(|found| !found.is_empty())?;
    let (expected, logic, result) = (first("expected")?, first("logic")?, first("result")?);
    let mut strategy = find(header, "strategy", columns)?;
    if columns.0[1].is_empty() {
        strategy.extend(position(header, "configuration").or(position(header, "config")));
        strategy.dedup();
    }
    // A table of facts lacks the times that the user has named, and the others lack its families.
    let family = first("family").flatten();
    let groups = match first("time").flatten() {
        // As in `time (z3)` and `time (cvc5)`, which make a wide table.
        Some(time)
            if strategy.is_empty()
                && header.cells().filter(|&it| plain(it) == plain(header.cell(time))).count() > 1 =>
        {
            return None;
        }
        Some(time) => {
            let faults = [("result-is-erroneous", "1"), ("check-sat-result-is-erroneous", "1"), ("category", "wrong")];
            vec![Group {
                strategy: if strategy.is_empty() { Name::OfFile } else { Name::Columns(strategy) },
                time,
                unit: unit(header.cell(time)),
                result,
                faults: faults.iter().filter_map(|&(name, word)| Some((position(header, name)?, word))).collect(),
                state: position(header, "status").filter(|&state| Some(state) != result),
            }]
        }
        None => {
            let has_times =
                |row: &Row| (0..row.len()).any(|it| !problem.contains(&it) && words::time(row.cell(it)).is_some());
            let has_facts = expected.or(logic).or(family).is_some() && !rows[1..].iter().any(has_times);
            has_facts.then(Vec::new)?
        }
    };
    let features = position(header, "features");
    let versions = match versions::COLUMNS.map(|name| position(header, name)) {
        [Some(search), Some(weights)] => VersionColumns::At([search, weights]),
        _ if ["limit", "features", "conditions"].iter().all(|name| position(header, name).is_some()) => {
            VersionColumns::Implied
        }
        _ => VersionColumns::None,
    };
    let path = position(header, "benchmark").filter(|column| !problem.contains(column));
    let [measures, limit, command] = ["measures", "limit", "command"].map(|name| position(header, name));
    // Another tool's column of this name may hold anything.
    let command = command.filter(|_| matches!(versions, VersionColumns::At(_)));
    let bare = Layout::bare(Shape::Long, delimiter, header, problem, groups);
    Some(Layout { expected, logic, family, path, features, measures, limit, command, versions, ..bare })
}

fn wide(rows: &[Row], delimiter: u8, columns: &Columns) -> Option<Layout> {
    let [header, next, ..] = rows else { return None };
    let first = |role| find(header, role, columns).map(|found| found.first().copied());
    let (problem, expected, logic) = (first("problem")?.unwrap_or(0), first("expected")?, first("logic")?);
    let (features, family) = (position(header, "features"), first("family").flatten());
    let is_run = |cell: &str| words::status(cell).is_some() || cell.split(' ').any(|word| words::time(word).is_some());
    let is_other = |&column: &usize| ![Some(problem), expected, logic, family, features].contains(&Some(column));
    let is_remark = |&column: &usize| {
        let mut cells = rows[1..].iter().map(|row| row.cell(column)).filter(|cell| !cell.is_empty()).peekable();
        header.cell(column).is_empty() || cells.peek().is_some() && !cells.any(is_run)
    };
    let (remarks, times): (Vec<usize>, Vec<usize>) = (0..header.width()).filter(is_other).partition(is_remark);
    let is_long = header.cells().any(|cell| ["strategy", "solver", "result", "status"].contains(&&*plain(cell)));
    // Or else the header is missing, and this is a row of results.
    let looks_like_header = times.iter().all(|&it| words::time(header.cell(it)).is_none() && is_run(next.cell(it)))
        && !times.iter().all(|&it| is_run(header.cell(it)));
    let fits = !times.is_empty()
        && !is_long
        && columns.0[1..4].iter().all(Vec::is_empty)
        && next.width() <= header.width()
        && next.len() > 1
        && (first("problem")?.is_some() || looks_like_header);
    let group = |&time: &usize| {
        let (strategy, unit) =
            (Name::Fixed(words::name(header.cell(time)).into()), unit_in_brackets(header.cell(time)));
        Group { strategy, time, unit, result: None, faults: Vec::new(), state: None }
    };
    let bare = Layout::bare(Shape::Wide, delimiter, header, vec![problem], times.iter().map(group).collect());
    fits.then_some(Layout { expected, logic, family, features, remarks, ..bare })
}

fn unit_in_brackets(header: &str) -> f64 {
    if header.ends_with([')', ']']) { unit(header) } else { 1.0 }
}

/// Three header rows: the tools, the run sets and the titles.
fn benchexec(rows: &[Row], delimiter: u8, columns: &Columns) -> Option<Layout> {
    let [tools, sets, header, data @ ..] = rows else { return None };
    if plain(tools.cell(0)) != "tool" || plain(sets.cell(0)) != "runset" {
        return None;
    }
    let starts = Vec::from_iter((1..header.len()).filter(|&column| plain(header.cell(column)) == "status"));
    let mut names = Vec::new();
    let mut groups = Vec::new();
    for (&start, &end) in starts.iter().zip(starts.iter().skip(1).chain([&header.len()])) {
        let titled = |title: &str| (start..end).find(|&column| plain(header.cell(column)) == title);
        let time = match columns.0[2].first() {
            Some(named) => titled(&plain(named))?,
            None => titled("walltime").or(titled("cputime"))?,
        };
        let name = format!("{} / {}", tools.cell(start), sets.cell(start));
        let repeats = names.iter().filter(|&earlier| *earlier == name).count();
        names.push(name.clone());
        groups.push(Group {
            strategy: Name::Fixed(if repeats == 0 { name } else { format!("{name} ({})", repeats + 1) }),
            time,
            unit: unit(header.cell(time)),
            result: Some(start),
            faults: titled("category").map(|column| (column, "wrong")).into_iter().collect(),
            state: None,
        });
    }
    let is_verdict = |cell: &str| matches!(words::verdict(cell), Some(words::Status::Answered(_)));
    let expected = (1..*starts.first()?).find(|&column| data.iter().any(|row| is_verdict(row.cell(column))));
    let problem = (0..starts[0]).filter(|&column| Some(column) != expected).collect();
    Some(Layout { expected, ..Layout::bare(Shape::BenchExec, delimiter, header, problem, groups) })
}
