//! Verifiers whose axioms are safe only under their patterns: Dafny beside Z3, and the queries of Viper.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use crate::folder::Folder;

/// The errors with their places, and whether there is none. Z3 has Dafny repeat some.
fn verdict(solver: &Path, program: &Path) -> (BTreeSet<String>, bool) {
    let mut dafny = Command::new("dafny");
    let output = dafny.arg("/compile:0").arg(format!("/z3exe:{}", solver.display())).arg(program).output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(text.contains("verifier finished"), "{text}");
    (text.lines().filter(|line| line.contains("): Error")).map(String::from).collect(), text.contains(" 0 errors"))
}

#[test]
fn dafny_gives_the_verdicts_and_errors_that_it_gives_with_z3() {
    let folder = Folder::with(&[]);
    folder.output("setup dafny --dir links");
    let programs = Vec::from_iter(fs::read_dir("tests/external/dafny").unwrap().map(|entry| entry.unwrap().path()));
    assert_eq!(programs.len(), 30);
    for program in programs {
        let ours = verdict(&folder.path("links/z3"), &program);
        assert_eq!(ours, verdict(Path::new("/usr/bin/z3"), &program));
        assert_eq!(ours.1, !program.to_str().unwrap().ends_with("_wrong.dfy"), "{program:?}");
    }
}

#[test]
fn the_axioms_of_viper_are_not_refuted_under_their_own_options() {
    let files = Vec::from_iter(fs::read_dir("../shared/corpus/smt/verify/viper").unwrap());
    assert_eq!(files.len(), 30);
    for file in files {
        let text = fs::read_to_string(file.unwrap().path()).unwrap();
        let goal = text[..text.find("(check-sat)").unwrap()].rfind("\n(assert (not").unwrap();
        let folder = Folder::with(&[("axioms.smt2", &format!("{}(check-sat)", &text[..goal]))]);
        assert_eq!(folder.output("--steps 20000000 axioms.smt2").lines().last(), Some("unknown"));
    }
}
