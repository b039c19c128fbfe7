//! A refutation that does not use the conjecture says so.

mod common;

use common::{herbrand, run};
use herbrand::{Problem, Prover};
use serde_json::Value;

const UNUSED: &str = "fof(open, axiom, door_open). fof(shut, axiom, ~ door_open). fof(goal, conjecture, cheese).";
const NOTE: &str = "The conjecture was not used: the axioms contradict each other.\n";

fn output(input: &str, args: &[&str]) -> String {
    let run = run(herbrand().args(args).write_stdin(input));
    assert!(run.code == Some(0) && run.answers().len() <= 1, "{run:?}");
    run.stdout
}

#[test]
fn the_comment_follows_the_status_with_no_flags() {
    assert_eq!(output(UNUSED, &[]), format!("% SZS status Theorem for stdin\n% {NOTE}"));
    assert!(output(UNUSED, &["--as", "eprover"]).starts_with(&format!("# SZS status Theorem for stdin\n# {NOTE}")));
}

#[test]
fn the_comment_disturbs_neither_the_core_nor_the_checker() {
    let text = output(UNUSED, &["--steps", "100000", "--core", "--proof", "--verify"]);
    assert!(text.contains(NOTE) && text.ends_with("% core: open\n% core: shut\n"), "{text}");
    let problem = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&problem, UNUSED).unwrap();
    assert_eq!(output(&text, &["check", problem.path().to_str().unwrap(), "-"]), "verified: Theorem\n");
}

#[test]
fn every_engine_tells_whether_the_conjecture_was_used() {
    let quantified = "fof(a, axiom, ![X]: p(f(X))). fof(b, axiom, ![X]: (p(X) => q(X))).";
    let arithmetic = "tff(a, axiom, ![X: $int]: ?[Y: $int]: $product(2, Y) = X). tff(t, type, c: $int).";
    for (strategy, problem, expected) in [
        ("c;e+u", format!("{quantified} fof(c, axiom, ~q(f(a))). fof(g, conjecture, r)."), Some(false)),
        ("c;e+u", format!("{quantified} fof(g, conjecture, q(f(a)))."), Some(true)),
        ("c;e+u", format!("{quantified} cnf(g, negated_conjecture, ~q(f(a)))."), Some(true)),
        ("c;e+u", format!("{quantified} fof(c, axiom, ~q(f(a)))."), None),
        ("c;e+u", "fof(a, axiom, p). fof(g, conjecture, $true).".into(), Some(true)),
        ("s", format!("{quantified} fof(c, axiom, ~q(f(a))). cnf(g, negated_conjecture, r)."), Some(false)),
        ("s", format!("{quantified} fof(g, conjecture, q(f(a)))."), Some(true)),
        ("g", format!("{arithmetic} tff(g, conjecture, $less(c, 0))."), Some(false)),
        ("g", "tff(g, conjecture, ![X: $int]: ?[Y: $int]: $less(X, Y)).".into(), Some(true)),
    ] {
        let args = ["--steps", "1000000", "--strategy", strategy, "--json"];
        let json: Value = serde_json::from_str(&output(&problem, &args)).unwrap();
        assert_eq!(json["answer"], "unsat", "{problem}");
        assert_eq!(json["conjecture_used"].as_bool(), expected.filter(|is_used| !is_used), "{problem}");
        assert_eq!(output(&problem, &args[..4]).contains(NOTE), expected == Some(false), "{problem}");
        let prover = Prover::new().strategy(strategy).unwrap().steps(1_000_000);
        assert_eq!(prover.prove(&mut Problem::from_tptp(&problem).unwrap()).uses_conjecture(), expected, "{problem}");
    }
}

#[test]
fn a_script_has_no_conjecture_to_speak_of() {
    let script = "(declare-const p Bool)(assert false)(assert (! p :named conjecture0))(check-sat)";
    assert_eq!(output(script, &[]), "unsat\n");
    assert!(!output(script, &["--json"]).contains("conjecture_used"));
}
