//! Unsatisfiable cores, as users get them.

mod common;

use std::fs;

use common::{herbrand, run};
use serde_json::{Value, json};

const CHAIN: &str =
    "fof(start, axiom, p(a)). fof(spare, axiom, r(b)). fof('Step \\'1\\'', axiom, ![X]: (p(X) => q(X))).
    fof(7, conjecture, q(a)).";

fn output(input: &str, args: &[&str]) -> String {
    let run = run(herbrand().args(["--steps", "3000000"]).args(args).write_stdin(input));
    assert_eq!(run.code, Some(0), "{run:?}");
    assert!(!run.answers().is_empty() || args.contains(&"--json"), "{run:?}");
    run.stdout
}

fn core(input: &str, option: &str) -> Vec<String> {
    let mut json: Value = serde_json::from_str(&output(input, &["--json", "--core", option])).unwrap();
    serde_json::from_value(json["core"].take()).unwrap()
}

#[test]
fn a_core_follows_the_status_with_names_as_tptp_writes_them() {
    let expected = "% SZS status Theorem for stdin\n% core: start\n% core: 'Step \\'1\\''\n% core: 7\n";
    assert_eq!(output(CHAIN, &["--core"]), expected);
    assert_eq!(output(CHAIN, &["--minimize-core"]), expected);
    assert_eq!(core(CHAIN, "--core"), ["start", "Step '1'", "7"]);
}

#[test]
fn a_core_and_a_proof_make_one_block_of_output() {
    let text = output(CHAIN, &["--core", "--proof"]);
    assert!(text.starts_with("% SZS status Theorem for stdin\n% SZS output start Refutation for stdin\n"), "{text}");
    assert!(text.contains("% SZS output end Refutation for stdin\n% core: start\n"), "{text}");
    assert_eq!(text.matches("SZS output start").count(), 1);
}

#[test]
fn only_a_refutation_has_a_core() {
    assert_eq!(output("fof(a, axiom, p).", &["--core", "--proof"]), "% SZS status Satisfiable for stdin\n");
    let script = "(declare-const p Bool) (assert (! p :named a)) (check-sat) (get-unsat-core)
        (assert (not p)) (check-sat) (push) (get-unsat-core) (get-proof) (get-unsat-assumptions)";
    let stale = "(error \"the script has changed since the latest check\")\n".repeat(3);
    assert_eq!(output(script, &[]), format!("sat\n(error \"the latest answer was not unsat\")\nunsat\n{stale}"));
}

#[test]
fn cores_outlast_substitution_and_forget_what_was_popped() {
    for (case, names) in [("core_after_pop", "rule\nfresh"), ("core_all_needed", "def\nbound\nlast")] {
        let script = fs::read_to_string(format!("tests/cases/{case}.smt2")).unwrap();
        let expected = format!("unsat\n(\n{names}\n)\n");
        assert_eq!(output(&script, &[]), expected);
        assert_eq!(output(&script, &["--minimize-core"]), expected);
        assert_eq!(output(&script.replace("cores true", "cores false"), &[]), expected, "without a log");
    }
}

#[test]
fn a_core_lists_named_assertions_and_assumptions_are_given_as_written() {
    let script = "(declare-const p Bool) (declare-const q Bool) (declare-const r Bool) (declare-const x Int)
        (assert (! (=> p q) :named |p gives q|)) (assert (=> q (< x 0)))
        (check-sat-assuming (r p (>  x 1))) (get-unsat-core) (get-unsat-assumptions)
        (assert false) (check-sat) (get-unsat-core) (get-unsat-assumptions)";
    assert_eq!(output(script, &[]), "unsat\n(\n|p gives q|\n)\n(p (>  x 1))\nunsat\n(\n)\n()\n");
}

#[test]
fn minimisation_keeps_the_conjectures_together() {
    let problem = "fof(a, axiom, p). fof(b, axiom, q). fof(g, conjecture, p). fof(h, conjecture, q).";
    assert_eq!(core(problem, "--minimize-core"), ["a", "b", "g", "h"]);
}

#[test]
fn json_has_the_time_and_the_evidence() {
    let json: Value = serde_json::from_str(&output(CHAIN, &["--json", "--core", "--proof"])).unwrap();
    assert!(json["seconds"].is_f64() && json["strategy"].is_string(), "{json}");
    assert!(json["proof"].as_str().unwrap().contains("$false"), "{json}");
    assert_eq!(json["core"][0], json!("start"));
}

#[test]
fn random_cores_are_unsatisfiable_and_minimised_ones_have_nothing_to_spare() {
    const ATOMS: u32 = 5;
    type Clause = Vec<(u32, bool)>;
    let is_satisfiable = |clauses: &[&Clause]| {
        let satisfies = |bits: u32, clause: &Clause| clause.iter().any(|&(atom, sign)| (bits >> atom & 1 == 1) == sign);
        (0..1 << ATOMS).any(|bits| clauses.iter().all(|clause| satisfies(bits, clause)))
    };
    let (mut random, mut refuted) = (fastrand::Rng::with_seed(1), 0);
    while refuted < 20 {
        let clause = |_| (0..random.usize(2..4)).map(|_| (random.u32(..ATOMS), random.bool())).collect();
        let clauses: Vec<Clause> = (0..30).map(clause).collect();
        if is_satisfiable(&Vec::from_iter(&clauses)) {
            continue;
        }
        refuted += 1;
        let mut text = String::new();
        for (number, clause) in clauses.iter().enumerate() {
            let literals = clause.iter().map(|&(atom, sign)| format!("{}p{atom}", if sign { "" } else { "~" }));
            text += &format!("cnf({number}, axiom, {}).\n", Vec::from_iter(literals).join(" | "));
        }
        let members =
            |option| Vec::from_iter(core(&text, option).iter().map(|n| &clauses[n.parse::<usize>().unwrap()]));
        assert!(!is_satisfiable(&members("--core")), "{text}");
        let least = members("--minimize-core");
        assert!(!is_satisfiable(&least), "{text}");
        assert!((0..least.len()).all(|at| is_satisfiable(&[&least[..at], &least[at + 1..]].concat())), "{text}");
    }
}

#[test]
fn comparing_finds_a_smaller_core_that_is_no_subset_of_the_first() {
    let problem =
        "fof(start, axiom, p(a)). fof(one, axiom, ![X]: (p(X) => q(X))). fof(two, axiom, ![X]: (q(X) => r(X))).
        fof(three, axiom, ![X]: (r(X) => s(X))). fof(short, axiom, ![X,Y]: (s(X) | s(Y))). fof(g, conjecture, s(a)).";
    assert_eq!(core(problem, "--minimize-core"), ["start", "one", "two", "three", "g"]);
    assert_eq!(core(problem, "--compare-cores"), ["short", "g"]);
}
