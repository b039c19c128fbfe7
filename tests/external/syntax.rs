//! The TPTP library's own tour of its syntax.

use std::fs;

use crate::common::{herbrand, run};
use crate::corpus;

/// This has tuples, which the reader refuses.
const BEYOND_THE_READER: &[&str] = &["SYN000_4.p"];
/// Listed as satisfiable, but it asserts both `p(h)` and `![X: $i]: ~p(X)`.
const MISLABELLED: &str = "SYN000-3.p";

/// The right status, from the table in the folder's README.
fn expected<'a>(readme: &'a str, file: &str) -> &'a str {
    let row = readme.lines().find(|row| row.starts_with(&format!("| `{file}`"))).expect("the README lists every file");
    let columns: Vec<_> = row.split('|').map(str::trim).collect();
    match columns[4] {
        // The table expects a first-order prover.
        note if note.contains("`Inappropriate`") && !file.contains('^') => "Inappropriate",
        _ if file == MISLABELLED => "Unsatisfiable",
        note if note.contains("header is wrong") => "Unsatisfiable",
        _ => columns[3],
    }
}

#[test]
fn every_syntax_file_is_read_and_gets_no_wrong_answer() {
    let root = corpus("syntax");
    let readme = fs::read_to_string(root.join("README.md")).unwrap();
    let files: Vec<_> = fs::read_dir(root.join("Problems/SYN")).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!files.is_empty());
    for path in files {
        let file = path.file_name().unwrap().to_str().unwrap();
        let run = run(herbrand().env("TPTP", &root).args(["--steps", "2000000"]).arg(&path));
        let allowed = match expected(&readme, file) {
            "Inappropriate" => vec!["Inappropriate"],
            _ if BEYOND_THE_READER.contains(&file) => vec!["Inappropriate"],
            status => vec![status, "GaveUp", "ResourceOut"],
        };
        assert!(matches!(run.answers()[..], [answer] if allowed.contains(&answer)), "{file}: {}", run.stdout);
    }
}
