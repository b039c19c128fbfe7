//! Model-based instantiation, on the papers' examples and on quantifiers over numbers.

mod common;

use common::{herbrand, run};

const SIGNATURE: &str = "(declare-sort U 0) (declare-const a U) (declare-const b U) (declare-const c U)
    (declare-fun p (U) Bool) (declare-fun r (U) Bool) (declare-fun s (U) Bool)
    (declare-fun f (U) U) (declare-fun g (U) U) (declare-fun h (U) U) (declare-const n Int)
    (declare-fun u (Int) Int) (declare-fun v (Int) Int) (declare-fun w (Int Int) Int) (declare-fun at (Int) U)";

/// The answer to a conjunction, followed by the statistics.
fn solve(spec: &str, formulas: &str) -> (String, String) {
    let script = format!("{SIGNATURE} (assert (and {formulas})) (check-sat)");
    let run = run(herbrand().args(["--strategy", spec, "--steps", "500000", "--stats"]).write_stdin(script));
    (run.answers().concat(), run.stdout)
}

fn answer(formulas: &str) -> String {
    solve("m", formulas).0
}

#[test]
fn an_instance_repairs_a_default_that_falsifies_a_clause() {
    let formulas = "(not (p a)) (p b) (not (r b)) (not (r c)) (forall ((x U)) (or (p x) (r x)))";
    for (spec, instances) in [("m", "m: 1 instances"), ("m defaults=polarity", "m: 0 instances")] {
        let (answer, stats) = solve(spec, formulas);
        assert!(answer == "sat" && stats.contains(instances), "{stats}");
    }
}

#[test]
fn a_right_default_needs_no_instance() {
    let (answer, stats) = solve("m", "(distinct a b c) (forall ((x U)) (p x))");
    assert!(answer == "sat" && stats.contains("m: 0 instances"), "{stats}");
}

#[test]
fn clauses_that_clash_on_one_term_are_refuted() {
    let clauses = "(forall ((x U)) (and (or (r x) (s x)) (=> (r x) (p x)) (=> (s x) (p x))))";
    assert_eq!(answer(&format!("(not (p a)) (r b) (s c) {clauses}")), "unsat");
}

#[test]
fn functions_that_must_differ_everywhere_are_not_refuted() {
    assert_ne!(answer("(= (f a) (g b)) (= (h a) b) (forall ((x U)) (not (= (f x) (g x))))"), "unsat");
}

#[test]
fn a_function_that_is_not_almost_constant_is_beyond_defaults() {
    assert_eq!(answer("(forall ((x Int) (y Int)) (and (>= (w x y) x) (>= (w x y) y)))"), "unknown");
    assert_eq!(answer("(forall ((x Int)) (= (+ (* 3 (u x)) (* 5 (v x))) 0))"), "sat");
}

#[test]
fn quantifiers_over_numbers_are_checked_on_all_numbers() {
    assert_eq!(answer("(= (u n) 7) (forall ((x Int)) (> (u x) 3))"), "sat");
    assert_eq!(answer("(= (u n) 2) (forall ((x Int)) (> (u x) 3))"), "unsat");
    assert_eq!(answer("(not (p a)) (forall ((x Int)) (p (at x)))"), "sat");
    assert_eq!(answer("(forall ((x Int)) (=> (> x 1000) (< x 2000)))"), "unsat");
}

#[test]
fn a_bounded_integer_ranges_over_its_bounds() {
    let squares = "(= n 5) (forall ((x Int)) (=> (and (<= 0 x) (< x n)) (= (u x) (* x x))))";
    assert_eq!(answer(squares), "sat");
    assert_eq!(answer(&format!("{squares} (= (u 4) 15)")), "unsat");
    assert_eq!(answer(&format!("{squares} (= (u 5) 15)")), "sat");
}
