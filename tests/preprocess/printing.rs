//! What `herbrand preprocess` prints, and what it refuses to.

use crate::common::herbrand;
use crate::passes::{COMPLETE, preprocessed, rewritten};
use crate::{axioms, formulas, solve};

#[test]
fn one_sort_gives_fof_with_the_goal_negated_and_the_names_kept() {
    let problem = "tff(t, type, t: $tType). tff(p, type, 'P\\'': t > $o). tff(k, type, sK1: t).
        tff('An axiom', axiom, 'P\\''(sK1)). tff(goal, conjecture, ![X: t]: 'P\\''(X)).";
    let expected = "fof(goal, negated_conjecture, ~ 'P\\''(sK2)).\nfof('An axiom', axiom, 'P\\''(sK1)).\n";
    assert_eq!(preprocessed("", problem), expected);
    assert_eq!(formulas(&rewritten("", problem))[0], "~ (![X1]: 'P\\''(X1))");
}

#[test]
fn a_guessed_goal_stays_an_axiom() {
    assert!(!preprocessed("", &axioms(&["p", "~q(f(a),b)"])).contains("conjecture"));
}

#[test]
fn symbols_of_one_name_are_told_apart() {
    assert_eq!(formulas(&preprocessed("", &axioms(&["p(p,p(p),p_1,1,\"1\")"]))), ["p(p_2,p_3(p_2),p_1,\"1\",\"1_1\")"]);
    let script =
        "(declare-sort List 0) (declare-fun |a b| (List) Bool) (declare-const x1 List) (declare-const sin List)
        (assert (forall ((y List)) (or (|a b| y) (distinct x1 sin))))";
    let output = preprocessed("", script);
    assert!(output.contains("(assert (forall ((x2 List_1)) (or (|a b| x2) (not (= x1 sin_1)))))"), "{output}");
}

#[test]
fn distinct_objects_that_were_simplified_away_still_need_room() {
    let output = preprocessed("", &axioms(&["\"a\" != \"b\"", "![X,Y]: X = Y"]));
    assert_eq!(solve("u", "", &output).answers(), ["Unsatisfiable"], "{output}");
}

#[test]
fn a_long_distinct_keeps_its_meaning() {
    let names: Vec<String> = (0..40).map(|at| format!("c{at}")).collect();
    let declarations: String = names.iter().map(|name| format!("(declare-const {name} Int)")).collect();
    let script = format!("{declarations} (assert (distinct {})) (assert (= c3 c30))", names.join(" "));
    assert_eq!(solve("u", "", &preprocessed("", &script)).answers(), ["unsat"]);
    let problem = format!("tff(a, axiom, $distinct({})). tff(b, axiom, c3 = c30).", names.join(","));
    assert_eq!(solve("u", "", &preprocessed("", &problem)).answers(), ["Unsatisfiable"]);
}

#[test]
fn tptp_arithmetic_keeps_its_meaning_without_conditionals() {
    let problem = |value: &str| {
        format!(
            "tff(i, type, i: $int). tff(q, type, q: $rat). tff(r, type, r: $real).
            tff(a, axiom, i = -7 & q = $quotient($to_rat(i), 2/1) & r = $quotient($to_real(q), 3.0)).
            tff(g, conjecture, $sum($abs(i), $sum($quotient_t(i, 2), $to_int(r))) = {value})."
        )
    };
    for (value, status) in [("2", "Unsatisfiable"), ("3", "Satisfiable")] {
        let output = preprocessed("", &problem(value));
        assert!(!output.contains("$ite"), "{output}");
        assert_eq!(solve("u", "", &output).answers(), [status], "{output}");
    }
}

#[test]
fn smtlib_theories_and_hints_are_printed_and_read_back() {
    let script = "(declare-datatypes ((L 1)) ((par (T) ((nil) (cons (head T) (tail (L T)))))))
        (declare-const l (L (L Int))) (declare-const m (Array Int Real)) (declare-const v (_ BitVec 4))
        (declare-const s (Seq Int)) (declare-fun f (Int) Int)
        (assert (! ((_ is cons) (head l)) :named first))
        (assert (= (store m 1 (- 0.5)) ((as const (Array Int Real)) 2)))
        (assert (or (= ((_ extract 1 0) v) #b01) (= s (as seq.empty (Seq Int))) (str.< \"a\"\"\" \"b\")))
        (assert (forall ((x Int)) (! (< (mod x 3) (f x)) :pattern ((f x)) :weight 2)))";
    let output = preprocessed("", script);
    for part in [":named first", "(- (/ 1.0 2.0))", "(_ extract 1 0)", "(as seq.empty", ":pattern ((f x1)) :weight 2"] {
        assert!(output.contains(part), "{part}\n{output}");
    }
    let run = solve("e", "", &output);
    assert!(run.code == Some(0) && run.answers() == ["unsat"], "{run:?}\n{output}");
}

/// Each level uses the one below twice.
#[test]
fn shared_and_deep_terms_stay_small_under_every_pass() {
    const LEVELS: usize = 3000;
    let tower = |level: &str, top: &str| {
        let lets = (0..LEVELS).map(|_| format!("(let ((t {level})) ")).collect::<String>();
        format!("{lets}{top}{}", ")".repeat(LEVELS))
    };
    let definitions: String =
        (0..LEVELS).map(|at| format!("(define-fun d{} () U (f d{at} d{at})) (assert (p d{at}))", at + 1)).collect();
    let script = format!(
        "(declare-sort U 0) (declare-fun f (U U) U) (declare-fun p (U) Bool) (declare-const d0 U) {definitions}
        (assert (forall ((t U)) {})) (assert (let ((t (p d0))) {}))",
        tower("(f t t)", "(not (p t))"),
        tower("(and (forall ((x U)) (or t (p x))) (exists ((y U)) (or t (not (p y)))))", "t"),
    );
    for settings in COMPLETE.into_iter().chain(["select=3"]) {
        for output in [preprocessed(settings, &script), rewritten(settings, &script)] {
            assert!(output.len() < 10 * script.len(), "{settings}: {} bytes", output.len());
        }
    }
    let output = rewritten("", &script);
    assert!(output.contains("(let ((t1 ") && output.contains("(define-fun sD1 ()"));
    assert!(rewritten("", &output).len().abs_diff(output.len()) < 100);
}

#[test]
fn shared_terms_in_tptp_get_definitions() {
    let tower = |base: &str| (0..60).fold(base.to_string(), |inner, _| format!("$let(t: $i, t := {inner}, f(t,t))"));
    let problem = format!("tff(a, axiom, ![X]: p({})). tff(b, axiom, f(c,c) = c & ~p(c)).", tower("X"));
    let output = preprocessed("", &problem);
    assert!(output.len() < 50_000 && output.starts_with("fof("), "{} bytes", output.len());
    assert_eq!(solve("u", "", &output).answers(), ["Unsatisfiable"]);
}

#[test]
fn a_weakened_reading_is_noted() {
    assert!(preprocessed("", "fof(a, unknown, p).").starts_with("% Weaker than the input"));
}

#[test]
fn what_cannot_be_printed_gets_an_error_and_no_output() {
    for (input, cause) in [
        ("(check-sat) (assert false) (check-sat)", "more than one check-sat"),
        ("(declare-sort U 0) (declare-const s (Seq U)) (assert (< 1 (seq.len s)))", "cannot print the sort (Seq U)"),
        ("(assert p)", "stdin:1:9: unknown symbol"),
        ("fof(a, axiom, p &).", ":1:18: unexpected"),
    ] {
        let output = herbrand().arg("preprocess").write_stdin(input).output().unwrap();
        let error = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(1) && output.stdout.is_empty() && error.contains(cause), "{error}");
    }
}
