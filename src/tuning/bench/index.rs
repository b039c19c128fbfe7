//! A published list of problems, with the hash of each, so that two people's benchmarks are of the same files.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use sha2::{Digest, Sha256};

use super::Problem;
use crate::portfolio::hearing::Answer;
use crate::syntax::text;
use crate::tuning::table::notes::quoted;

const COLUMNS: [&str; 5] = ["suite", "problem", "expected", "source", "sha256"];

/// What stands for the answer of a file that problems include. It is checked, and not run.
const INCLUDED: &str = "included";

/// The problems of these suites or else of all, but only so many of each. Every file must be as the index says.
pub(crate) fn read(file: &Path, suites: &[String], first: Option<usize>) -> Result<Vec<Problem>, String> {
    let bytes = text::read(file).map_err(|error| format!("cannot read {}: {error}", file.display()))?;
    let text = String::from_utf8_lossy(&bytes).replace("\r\n", "\n");
    let cells = |line: &str| {
        let mut reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .delimiter(b'\t')
            .trim(csv::Trim::All)
            .from_reader(line.as_bytes());
        reader.records().flatten().next().unwrap_or_default()
    };
    let lines =
        (1..).zip(text.split(['\n', '\r'])).filter(|(_, line)| !line.trim().is_empty() && !line.starts_with('#'));
    let rows = Vec::from_iter(lines.map(|(number, line)| (number, cells(line))));
    let (line, header) = rows.first().cloned().unwrap_or((1, Default::default()));
    let place = |name| {
        let missing =
            || format!("{}:{line}: expected the header {}, with tabs between", file.display(), COLUMNS.join(", "));
        header.iter().position(|cell| cell.eq_ignore_ascii_case(name)).ok_or_else(missing)
    };
    let places = COLUMNS.into_iter().map(place).collect::<Result<Vec<_>, _>>()?;
    let (mut problems, mut counts) = (Vec::new(), BTreeMap::new());
    for (line, cells) in rows.iter().skip(1) {
        let fault = |cause: String| format!("{}:{line}: {cause}", file.display());
        let cells = places.iter().map(|&place| cells.get(place)).collect::<Option<Vec<_>>>();
        let Some(&[suite, path, expected, source, hash]) = cells.as_deref() else {
            return Err(fault(format!("the row has fewer cells than the header's {}", header.len())));
        };
        if Answer::named(expected).is_none() && !["", "unknown", INCLUDED].contains(&expected) {
            return Err(fault(format!("expected sat, unsat, unknown or {INCLUDED}, found `{expected}`")));
        }
        let (count, is_run) = (counts.entry(suite).or_insert(0), expected != INCLUDED);
        *count += usize::from(is_run);
        if !suites.is_empty() && suites.iter().all(|it| it != suite) || is_run && first.is_some_and(|it| *count > it) {
            continue;
        }
        let content =
            fs::read(path).map_err(|error| fault(format!("cannot read {path}, which is from {source}: {error}")))?;
        if !String::from_iter(Sha256::digest(content).iter().map(|byte| format!("{byte:02x}")))
            .eq_ignore_ascii_case(hash)
        {
            return Err(fault(format!("{path} is not the listed file from {source}: its hash differs")));
        }
        problems.extend(is_run.then(|| Problem {
            path: path.into(),
            expected: Answer::named(expected),
            family: Some(suite.into()),
        }));
    }
    match suites.iter().find(|suite| !counts.contains_key(suite.as_str())) {
        Some(suite) => Err(format!("{} has no suite `{suite}`, but {}", file.display(), quoted(counts.keys()))),
        None if problems.is_empty() => Err(format!("{} lists no problem", file.display())),
        None => Ok(problems),
    }
}
