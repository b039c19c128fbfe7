//! Strategy files, schedule files, and the order in which slices run.

use serde_json::{Value, json};
use tempfile::NamedTempFile;

use crate::{THEOREM, endless, solve, solve_to_json, utf16};

/// Matching finds nothing here, and enumeration refutes it.
const NO_GROUND_TERM: &str =
    "fof(a, axiom, ![X, Y]: (p(X) | q(Y))). fof(b, axiom, ![X]: ~p(f(X))). fof(c, axiom, ![X]: ~q(g(X))).";

pub struct File(NamedTempFile);

impl File {
    fn new(content: impl AsRef<[u8]>) -> Self {
        let file = NamedTempFile::new().unwrap();
        std::fs::write(&file, content).unwrap();
        Self(file)
    }

    pub fn schedule(slices: &[(f64, &str)]) -> Self {
        Self::new(json!({"version": 1, "lists": [{"slices": list(slices)}]}).to_string())
    }

    pub fn path(&self) -> &str {
        self.0.path().to_str().unwrap()
    }
}

fn list(slices: &[(f64, &str)]) -> Value {
    slices.iter().map(|(seconds, spec)| json!({"seconds": seconds, "strategy": spec})).collect()
}

/// One field of each slice that ran.
pub fn column<'a>(json: &'a Value, field: &str) -> Vec<&'a Value> {
    json["slices"].as_array().unwrap().iter().map(|slice| &slice[field]).collect()
}

#[test]
fn a_strategy_file_is_read_however_it_was_saved() {
    let text = "{\r\n\"version\": 1,\r\n\"strategy\": \"u + e\"\r\n}";
    for bytes in [text.into(), format!("\u{feff}{text}").into(), utf16(text)] {
        let json = solve_to_json(&["--stats", "--strategy", File::new(bytes).path()], THEOREM);
        assert_eq!(column(&json, "strategy"), ["u+e"]);
    }
}

#[test]
fn a_description_may_be_in_a_legacy_encoding() {
    let file = File::new(b"{\"version\": 1,\n\"description\": \"na\xEFve\", \"strategy\": \"e\"}");
    assert_eq!(solve_to_json(&["--strategy", file.path()], THEOREM)["strategy"], "e");
}

#[test]
fn a_bad_schedule_names_its_fault() {
    let slice = r#"{"seconds": 1, "strategy": "e"}"#;
    let lists = |lists: &str| format!("{{\"version\": 1,\n\"lists\": [{lists}]}}");
    for (text, cause) in [
        (String::new(), ":1:1: not JSON"),
        (r#"{"version": "1"}"#.into(), "expected a whole number"),
        (r#"{"lists": []}"#.into(), "missing field `version`"),
        (r#"{"novelty": 0, "version": 2}"#.into(), "has version 2"),
        (lists(""), "must end with one that has no `when`"),
        (lists(r#"{"slices": []}"#), "at least one slice"),
        (lists(r#"{"slices": [{"seconds": 0, "strategy": "e"}]}"#), "from 0.001"),
        (lists(r#"{"slices": [{"seconds": 1, "strategy": "e;q"}]}"#), ":2:"),
        (lists(&format!(r#"{{"when": {{"big": true}}, "slices": [{slice}]}}"#)), "unknown field `big`"),
        (lists(&format!(r#"{{"when": {{"quantified": true}}, "slices": [{slice}]}}"#)), "must end with"),
        (lists(&format!(r#"{{"slices": [{slice}]}}, {{"slices": [{slice}]}}"#)), "must be the last"),
    ] {
        let run = solve(&["--schedule", File::new(&text).path()], THEOREM);
        assert!(run.code == Some(2) && run.stderr.contains(cause), "{text}: {run:?}");
    }
}

#[test]
fn the_first_list_whose_conditions_hold_is_run() {
    let lists = json!([
        {"when": {"quantified": true, "arithmetic": true}, "slices": list(&[(1.0, "e;u")])},
        {"when": {"arithmetic": true}, "slices": list(&[(1.0, "e+u")])},
        {"when": {"quantified": false}, "slices": list(&[(1.0, "e")])},
        {"slices": list(&[(1.0, "u")])},
    ]);
    let file = File::new(json!({"version": 1, "lists": lists}).to_string());
    for (problem, strategy) in [
        ("tff(a, axiom, ![X: $int]: $less(X, 2)).", "e;u"),
        ("tff(a, axiom, $less(1, 2)).", "e+u"),
        ("(push 1)(assert (< 1 2))(pop 1)(assert true)(check-sat)", "e"),
        (THEOREM, "u"),
    ] {
        let json = solve_to_json(&["--stats", "--steps", "1000", "--schedule", file.path()], problem);
        assert_eq!(column(&json, "strategy"), [strategy], "{problem}");
    }
}

#[test]
fn slices_grow_with_a_problem_of_very_many_formulas() {
    let file = File::schedule(&[(0.005, "e"), (0.005, "e relevancy=off")]);
    let first_steps = |padding: usize| {
        let problem = format!("{}{}", endless(), "fof(a, axiom, $true).\n".repeat(padding));
        let json = solve_to_json(&["--stats", "--steps", "2400000", "--schedule", file.path()], &problem);
        json["slices"][0]["stats"]["steps"].as_u64().unwrap() / 100_000
    };
    assert_eq!([first_steps(5_000), first_steps(30_000)], [1, 3]);
}

#[test]
fn a_strategy_that_gave_up_is_not_run_again() {
    let file = File::schedule(&[(1000.0, "e"), (1000.0, "e relevancy=off"), (1000.0, "e")]);
    for limit in [["-j", "1"], ["--steps", "1000000"]] {
        let json = solve_to_json(&[&limit[..], &["--stats", "--schedule", file.path()]].concat(), NO_GROUND_TERM);
        assert_eq!(json["status"], "GaveUp");
        assert_eq!(column(&json, "strategy"), ["e", "e relevancy=off"]);
    }
}

#[test]
fn under_steps_the_earliest_successful_slice_wins_with_any_number_of_jobs() {
    let file = File::schedule(&[(1.0, "e"), (1.0, "u"), (1.0, "e+u")]);
    for (problem, winner) in [(NO_GROUND_TERM.into(), json!("u")), (endless(), Value::Null)] {
        let run =
            |jobs| solve_to_json(&["--stats", "--steps", "300000", "-j", jobs, "--schedule", file.path()], &problem);
        let (alone, together) = (run("1"), run("3"));
        assert_eq!((&alone["strategy"], &together["strategy"]), (&winner, &winner));
        for field in ["strategy", "outcome"] {
            assert_eq!(column(&alone, field), column(&together, field));
        }
    }
}

#[test]
fn a_tail_goes_on_with_fresh_strategies_that_the_seed_decides() {
    let ran = |tail: bool, seed: &str| {
        let lists = [json!({"tail": tail, "slices": list(&[(0.001, "e"), (0.001, "e relevancy=off")])})];
        let file = File::new(json!({"version": 1, "lists": lists}).to_string());
        let json = solve_to_json(&["--stats", "--steps=400000", "--seed", seed, "--schedule", file.path()], &endless());
        let mut specs = Vec::from_iter(column(&json, "strategy").iter().map(|it| it.as_str().unwrap().to_owned()));
        assert_eq!(specs[..2], ["e", "e relevancy=off"]);
        specs.retain(|spec| spec.contains("shuffle=on"));
        specs
    };
    assert!(ran(false, "1").is_empty() && !ran(true, "1").is_empty());
    assert_eq!(ran(true, "1"), ran(true, "1"));
    assert_ne!(ran(true, "1"), ran(true, "2"));
}
