//! The command line, through the binary.

mod common;
#[path = "cli/processes.rs"]
mod processes;
#[path = "cli/schedules.rs"]
mod schedules;

use std::fs;

use common::{Run, herbrand, run};
use serde_json::{Value, json};

const THEOREM: &str = "fof(a, axiom, ![X]: p(X)). fof(g, conjecture, p(c)).";
const UNSAT_SCRIPT: &str = "(declare-const p Bool)(assert p)(assert (not p))(check-sat)";

fn solve(args: &[&str], input: impl Into<Vec<u8>>) -> Run {
    run(herbrand().args(args).write_stdin(input))
}

fn solve_to_json(args: &[&str], input: &str) -> Value {
    serde_json::from_str(&solve(&[args, &["--json"]].concat(), input).stdout).unwrap()
}

/// The pigeonhole principle, at a size that no search by resolution finishes.
fn endless() -> String {
    const HOLES: usize = 20;
    let mut text = String::new();
    for pigeon in 0..=HOLES {
        let places: Vec<_> = (0..HOLES).map(|hole| format!("in_{pigeon}_{hole}")).collect();
        text += &format!("cnf(housed, axiom, {}).\n", places.join(" | "));
        for (other, hole) in (0..pigeon).flat_map(|other| (0..HOLES).map(move |hole| (other, hole))) {
            text += &format!("cnf(alone, axiom, ~in_{pigeon}_{hole} | ~in_{other}_{hole}).\n");
        }
    }
    text
}

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn the_examples_get_their_answers_under_every_intent() {
    for intent in ["any", "unsat", "sat"] {
        for (file, output) in [
            ("examples/ancestors.p", "% SZS status Theorem for ancestors\n"),
            ("examples/converse.p", "% SZS status CounterSatisfiable for converse\n"),
            ("examples/involution.smt2", "unsat\nsat\n"),
        ] {
            let run = run(herbrand().args(["--intent", intent, "--steps", "5000000", file]));
            assert_eq!((run.code, &*run.stdout), (Some(0), output), "{intent}");
        }
    }
}

#[test]
fn without_a_conjecture_the_status_speaks_of_satisfiability() {
    assert_eq!(solve(&[], "cnf(a, axiom, p). cnf(b, negated_conjecture, ~p).").answers(), ["Unsatisfiable"]);
    assert_eq!(solve(&["-"], "cnf(a, axiom, p).").stdout, "% SZS status Satisfiable for stdin\n");
}

#[test]
fn bad_input_gets_its_status_and_its_place() {
    for (input, status) in [
        ("fof(a, axiom, p &).", "SyntaxError"),
        ("tff(a, axiom, $less(1, 2.0)).", "TypeError"),
        ("include('nowhere.ax').", "InputError"),
        ("thf(a, axiom, {$box} @ $true).", "Inappropriate"),
    ] {
        let run = solve(&[], input);
        assert_eq!((run.code, run.answers()), (Some(1), vec![status]));
        assert!(run.stdout.contains(":1:"), "{run:?}");
    }
    let run = solve(&[], "(assert nothing)");
    assert!(run.code == Some(1) && run.stdout.starts_with("(error \"stdin:1:"), "{run:?}");
}

#[test]
fn an_unreadable_file_is_bad_input() {
    for (file, start) in [
        ("nowhere.p", "% SZS status InputError for nowhere : cannot read nowhere.p"),
        ("two\nlines.p", "% SZS status InputError for two lines"),
        ("src", "% SZS status InputError for src"),
        ("nowhere.smt2", "(error \"cannot read nowhere.smt2"),
    ] {
        let run = run(herbrand().arg(file));
        assert!(run.code == Some(1) && run.stdout.starts_with(start) && run.stdout.lines().count() == 1, "{run:?}");
    }
}

#[test]
fn bad_usage_names_its_cause() {
    for (args, cause) in [
        ("--colour", "--colour"),
        ("-t 0", "above 0"),
        ("-t nan", "above 0"),
        ("-t 5s", "seconds"),
        ("-j 0", "above 0"),
        ("-m 1.5", "whole number"),
        ("--strategy e;q", "found `q`"),
        ("--strategy nowhere.json", "cannot read nowhere.json"),
        ("--schedule nothing", "any, "),
        ("--strategy e --schedule any", "cannot be used with"),
        ("--strategy e --schedule any", "cannot be used with"),
    ] {
        let run = run(herbrand().args(args.split(' ')));
        assert!(run.code == Some(2) && run.stdout.is_empty() && run.stderr.contains(cause), "{args}: {run:?}");
    }
}

#[test]
fn a_repeated_option_takes_its_last_value() {
    let json = solve_to_json(&["--strategy", "e", "--strategy", "u", "--stats"], THEOREM);
    assert_eq!(json["slices"][0]["strategy"], "u");
}

#[test]
fn content_tells_the_language_unless_the_user_does() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("misnamed.p");
    fs::write(&file, format!("\n ; a comment\n{UNSAT_SCRIPT}")).unwrap();
    assert_eq!(run(herbrand().arg(&file)).stdout, "unsat\n");
    assert_eq!(run(herbrand().args(["--lang", "tptp"]).arg(&file)).answers(), ["SyntaxError"]);
    assert!(solve(&["--lang", "smtlib"], THEOREM).stdout.starts_with("(error"));
}

#[test]
fn a_byte_order_mark_or_utf16_changes_nothing() {
    for text in [THEOREM, UNSAT_SCRIPT] {
        let plain = solve(&[], text).stdout;
        assert_eq!(solve(&[], format!("\u{feff}{text}")).stdout, plain);
        assert_eq!(solve(&[], utf16(text)).stdout, plain);
    }
}

#[test]
fn statistics_are_comments_after_the_answer() {
    for (input, mark) in [(THEOREM, "% "), (UNSAT_SCRIPT, "; ")] {
        let output = solve(&["--stats", "--strategy", "e;u"], input).stdout;
        let stats = output.strip_prefix(&solve(&["--strategy", "e;u"], input).stdout).unwrap();
        assert!(stats.lines().all(|line| line.starts_with(mark)), "{stats}");
        for part in ["slice 1: e;u\n", "time: ", "outcome: ", "steps", "crashed workers: 0\n"] {
            assert!(stats.contains(part), "{stats}");
        }
    }
}

#[test]
fn json_gives_the_result_in_the_words_of_both_languages() {
    let features = ["quantified", "horn", "function-free"];
    let expected =
        json!({"problem": "stdin", "status": "Theorem", "answer": "unsat", "strategy": "e;u", "features": features});
    let mut json = solve_to_json(&["--strategy", "e;u"], THEOREM);
    assert!(json.as_object_mut().unwrap().remove("seconds").unwrap().is_f64());
    assert_eq!(json, expected);
    assert_eq!(solve_to_json(&[], UNSAT_SCRIPT)["answer"], "unsat");
    assert_eq!(solve_to_json(&[], "fof(")["status"], "SyntaxError");
}

#[test]
fn each_limit_has_its_status() {
    for (args, status) in [(["-t", "0.05"], "Timeout"), (["-m", "1"], "MemoryOut"), (["--steps", "100"], "ResourceOut")]
    {
        let run = solve(&args, endless());
        assert_eq!((run.code, run.answers()), (Some(0), vec![status]));
    }
}

#[test]
fn the_listing_shows_every_built_in_file() {
    let listing = run(herbrand().arg("strategies")).stdout;
    for (folder, option) in [("strategies", "--strategy"), ("schedules", "--schedule")] {
        let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
        for path in paths.filter(|path| path.extension().is_some_and(|it| it == "json")) {
            let name = path.file_stem().unwrap().to_str().unwrap();
            assert!(listing.contains(&format!("\n  {name} ")), "{name}");
            let by = |argument| {
                let json = solve_to_json(&["--steps", "100000", option, argument], THEOREM);
                ["status", "cause", "strategy"].map(|field| json[field].clone())
            };
            assert_eq!(by(name), by(path.to_str().unwrap()));
        }
    }
    assert!(listing.contains("Techniques") && listing.contains("relevancy=on|off"), "{listing}");
}
