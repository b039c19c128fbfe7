//! What verifiers need: induction, recursive functions, symmetry, and a dialogue that obeys them.

mod common;

use std::fs;

use common::{Run, herbrand, run};

const LISTS: &str = "(declare-datatype L ((nil) (cons (head Int) (tail L))))
    (define-fun-rec join ((a L) (b L)) L (match a ((nil b) ((cons h t) (cons h (join t b))))))
    (define-fun-rec flip ((a L)) L (match a ((nil nil) ((cons h t) (join (flip t) (cons h nil))))))";

fn output(flags: &str, script: &str) -> String {
    run(herbrand().args(["--steps", "100000000"]).args(flags.split_whitespace()).write_stdin(script)).stdout
}

fn claim(formula: &str) -> String {
    format!("{LISTS}(assert (not (forall ((a L) (b L)) {formula})))(check-sat)")
}

fn check(problem: &str, proof: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("problem"), problem).unwrap();
    run(herbrand().args(["check", "problem", "-"]).current_dir(folder.path()).write_stdin(proof))
}

/// The checker accepts the proof, and none of the copies in which one text stands for another.
fn only_the_true_proof_passes(flags: &[&str], script: &str, mutations: &[(&str, &str)]) {
    let proof = run(herbrand().args(["--steps", "100000000", "--proof"]).args(flags).write_stdin(script)).stdout;
    assert_eq!(check(script, &proof).code, Some(0), "{proof}");
    for (from, to) in mutations {
        assert!(proof.contains(from), "{from} is not in {proof}");
        assert_ne!(check(script, &proof.replace(from, to)).code, Some(0), "{from}");
    }
}

#[test]
fn induction_finds_the_lemmas_that_it_needs() {
    assert_eq!(output("--verify", &claim("(= (flip (flip a)) a)")), "unsat\n");
}

#[test]
fn a_false_claim_gets_its_counterexample() {
    assert_eq!(output("--verify", &claim("(= (join a b) (join b a))")), "sat\n");
}

#[test]
fn a_definition_without_a_solution_has_no_model() {
    for body in ["(+ 1 (f n))", "(ite (< n 1000) 0 (+ 1 (f n)))", "(ite (= n 0) 0 (+ 1 (abs (f (- n 2)))))"] {
        let script = format!("(define-fun-rec f ((n Int)) Int {body})(assert (= (f 0) 0))(check-sat)");
        let run = run(herbrand().args(["--steps", "1000000"]).write_stdin(script));
        assert!(matches!(run.answers()[..], ["unsat" | "unknown"]), "{body}");
    }
}

#[test]
fn a_proof_by_induction_needs_the_schema() {
    let mutations = [("(induction,", "(axiom,"), ("(induction,", "(clausify,")];
    only_the_true_proof_passes(&[], &claim("(= (join a nil) a)"), &mutations);
}

#[test]
fn induction_on_integers_needs_a_bound() {
    let verdict = |hypothesis: &str| {
        let formula = format!("~ (![X:$int]: (~ ({hypothesis}) | q(X))) | (![X:$int]: q(X))");
        let proof =
            format!("tff(t, type, q: $int > $o). tff(f, plain, {formula}, introduced(tautology,[induction],[])).");
        check("tff(t, type, q: $int > $o).", &proof).stdout
    };
    for hypothesis in ["q(X)", "q($sum(X,-1))", "~ $less(0,X) | q($sum(X,1))"] {
        assert!(verdict(hypothesis).contains("no instance of induction"), "{}", verdict(hypothesis));
    }
}

#[test]
fn a_quantifier_over_the_fields_of_a_term_has_a_model() {
    assert_eq!(output("", include_str!("cases/forall_not_constructor_sat.smt2")), "sat\n");
}

#[test]
fn an_axiom_that_an_assumption_brings_keeps_its_terms() {
    let flags = String::from_iter((0..8).map(|at| format!("(declare-const p{at} Bool)")));
    let script = format!(
        "(declare-fun f (Int) Int)(check-sat-assuming ((distinct (select f 1) (f 1)))){flags}
        (assert p0)(assert p1)(assert p2)(define-fun unused () Bool (and (not p0) (not p1) (not p2) true))(check-sat)"
    );
    assert_eq!(run(herbrand().args(["--steps", "100000"]).write_stdin(script)).answers(), ["unsat", "unknown"]);
}

/// Pigeons that avoid each other, in one hole too few.
fn pigeons(extra: &str) -> String {
    let holes = String::from_iter((0..4).map(|at| format!("(declare-const h{at} U)")));
    let pigeon =
        |at| format!("(declare-const p{at} U)(assert (or (= p{at} h0) (= p{at} h1) (= p{at} h2) (= p{at} h3)))");
    format!(
        "(declare-sort U 0){holes}{}(assert (distinct h0 h1 h2 h3)){extra}(check-sat)",
        String::from_iter((0..5).map(pigeon))
    )
}

#[test]
fn symmetry_is_broken_only_where_it_is_there() {
    let mutations = [("break_symmetry", "clausify")];
    let flags = ["--strategy", "e order-constants=on"];
    only_the_true_proof_passes(&flags, &pigeons("(assert (distinct p0 p1 p2 p3 p4))"), &mutations);
    let answer = |more: &str| run(herbrand().args(flags).arg("--verify").write_stdin(pigeons(more))).stdout;
    for hole in 0..4 {
        let fixed = format!("(assert (distinct p0 p1 p2 p3))(assert (= p0 p4 h{hole}))");
        assert_eq!(answer(&fixed), "sat\n");
    }
    assert_eq!(answer("(assert (distinct p0 p1 p2 p3))"), "sat\n");
}

#[test]
fn the_checker_refuses_an_order_that_loses_models() {
    let verdict = |axiom: &str, body: &str| {
        let problem = format!("fof(given, axiom, {axiom}).");
        let proof = format!(
            "fof(f1, axiom, {axiom}, file('problem',given)).
            fof(f2, plain, ?[X,Y]: ({body}), inference(break_symmetry,[status(thm)],[f1]))."
        );
        check(&problem, &proof).stdout
    };
    for (axiom, body, cause) in [
        ("p(a) | p(b)", "(p(X) | p(Y)) & (c != Y | c = X)", "does not end in $false"),
        ("p(a) | q(b)", "(p(X) | q(Y)) & (c != Y | c = X)", "not symmetric"),
        ("p(a) | q(b)", "(p(X) | p(Y)) & (c != Y | c = X)", "no instance"),
        ("p(a) | p(b)", "(p(X) | p(Y)) & (f(X) != Y | f(X) = X)", "no order"),
        ("p(a) | p(b)", "(p(X) | p(Y)) & (c != Y | c = X) & (d != Y | d = X)", "no order"),
    ] {
        assert!(verdict(axiom, body).contains(cause), "{body}: {}", verdict(axiom, body));
    }
}

#[test]
fn patterns_alone_are_used_if_the_caller_asks() {
    let script = "(declare-fun f (Int) Int)(declare-fun g (Int) Int)
        (assert (forall ((x Int)) (! (and (> (f x) 0) (< (f x) 0) (> (g x) 0)) :pattern ((g x)))))
        (check-sat)(get-info :reason-unknown)(push 1)(assert (= (g 1) 5))(check-sat)(pop 1)(check-sat)";
    let replies = output("", &format!("(set-option :SMT.MBQI false){script}"));
    assert_eq!(replies, "unknown\n(:reason-unknown incomplete)\nunsat\nunknown\n");
    assert!(output("", script).starts_with("unsat\n"));
}

#[test]
fn a_fact_that_would_simplify_to_truth_can_be_in_a_proof() {
    let script = "(declare-datatype Note ((rest) (note (loud Bool))))(declare-const only Note)
        (declare-const x (_ BitVec 2))(assert (forall ((n Note)) (= only n)))
        (assert (distinct rest (note (bvult x x))))(check-sat)";
    assert_eq!(output("--verify --strategy c;e+u", script), "unsat\n");
}

#[test]
fn an_option_that_is_not_honoured_is_unsupported() {
    assert_eq!(output("", "(set-option :no-such-thing true)"), "unsupported\n");
}

#[test]
fn a_function_may_stand_for_the_array_of_its_values() {
    let script = "(define-fun twice ((i Int)) Int (* 2 i))(declare-const k Int)
        (assert (= (select (store twice 0 0) k) (+ 1 (select (_ as-array twice) 3))))(check-sat)";
    assert_eq!(output("--verify", script), "unsat\n");
}

#[test]
fn ten_times_the_input_takes_at_most_fifteen_times_the_steps() {
    let cycle = |length: usize| {
        let names = Vec::from_iter((0..length).map(|at| format!("p{at}")));
        let declarations = String::from_iter(names.iter().map(|name| format!("(declare-const {name} Int)")));
        format!("{declarations}(assert (< {} p0))(check-sat)", names.join(" "))
    };
    let table = |length: usize| {
        let cases = String::from_iter((0..length).map(|at| format!("(ite (= k {at}) {at} ")));
        format!("(declare-const k Int)(assert (< {cases}0{} 0))(check-sat)", ")".repeat(length))
    };
    for shape in [cycle, table] {
        let [few, many] = [300, 3000].map(|length| {
            let printed = output("--strategy e --stats --verify", &shape(length));
            assert!(printed.starts_with("unsat"), "{printed}");
            printed.split("steps: ").nth(1).unwrap().split(',').next().unwrap().parse::<u64>().unwrap()
        });
        assert!(many <= 15 * few, "{few} and {many}");
    }
}
