//! Each file of `tests/cases` gets an answer that `expected.tsv` allows.

mod common;

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use common::{herbrand, run};

const TABLE: &str = include_str!("cases/expected.tsv");

/// Each file, with its allowed answers.
fn rows() -> impl Iterator<Item = (&'static str, Vec<&'static str>)> {
    TABLE.lines().skip(1).map(|row| {
        let columns: Vec<_> = row.split('\t').collect();
        (columns[0], columns[1].split('|').collect())
    })
}

#[test]
fn every_case_gets_an_allowed_answer() {
    let mut failures = Vec::new();
    for (file, mut allowed) in rows() {
        if allowed.contains(&"Timeout") {
            allowed.push("ResourceOut");
        }
        let run = run(herbrand()
            .args(["--steps", "20000000", "--stats", "--verify"])
            .arg(Path::new("tests/cases").join(file)));
        if !matches!(run.answers()[..], [answer] if allowed.contains(&answer)) {
            failures.push(format!("{file}: expected one of {allowed:?}, got {:?}", run.answers()));
        } else if !run.stdout.contains("crashed workers: 0") {
            failures.push(format!("{file}: {}", run.stdout));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn the_table_lists_every_case() {
    let entries = fs::read_dir("tests/cases").unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let files: BTreeSet<_> = entries.filter(|name| name.ends_with(".p") || name.ends_with(".smt2")).collect();
    assert_eq!(files, rows().map(|(file, _)| file.to_owned()).collect());
}
