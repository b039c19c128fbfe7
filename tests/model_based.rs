//! Model-based instantiation, on the papers' examples and on quantifiers over numbers.

mod common;
#[path = "model_based/fragment.rs"]
mod fragment;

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

const MONOTONIC: &str = "(forall ((x Int) (y Int)) (=> (<= x y) (<= (u x) (u y))))";

#[test]
fn a_monotonic_function_may_have_several_values() {
    assert_eq!(answer(&format!("{MONOTONIC} (= (u 0) 1) (= (u n) 5) (= (u 100) 9)")), "sat");
    assert_eq!(answer(&format!("{MONOTONIC} (= (u 0) 1) (= (u n) 5) (< n 0)")), "unsat");
}

#[test]
fn sortedness_is_decided() {
    let sorted = "(forall ((x Int) (y Int)) (=> (and (<= 0 x) (<= x y) (< y n)) (<= (u x) (u y)))) (> n 1000000000)";
    assert_eq!(answer(&format!("{sorted} (< (u 0) (u 50) (u (- n 1))) (< (u n) (u 0))")), "sat");
    assert_eq!(answer(&format!("{sorted} (< (u (- n 1)) (u 7))")), "unsat");
}

#[test]
fn wide_bounds_are_not_walked() {
    let within = "(and (<= 0 x 500000) (<= 0 y 500000) (<= x y))";
    let sorted = format!("(forall ((x Int) (y Int)) (=> {within} (<= (u x) (u y))))");
    assert_eq!(answer(&format!("{sorted} (< (u 0) (u 9))")), "sat");
}

#[test]
fn positions_that_share_a_variable_are_projected_alike() {
    let above = "(forall ((x Int)) (= (v x) (+ (u x) (w x x) 1)))";
    assert_eq!(answer(&format!("{MONOTONIC} {above} (< (u 0) (u 10)) (= (v 5) 3) (= (w 7 7) 2)")), "sat");
}

#[test]
fn a_guard_makes_its_bound_relevant() {
    let step = "(forall ((x Int)) (= (u x) (ite (< x n) 0 1)))";
    assert_eq!(answer(step), "sat");
    assert_eq!(answer("(forall ((x Int)) (= (u x) (ite (< (* 2 x) n) 0 1)))"), "sat");
    assert_eq!(answer("(forall ((x Int)) (= (p (at x)) (distinct x n)))"), "sat");
    assert_eq!(answer(&format!("{step} (forall ((x Int)) (=> (>= x 5) (= (u x) 0)))")), "unsat");
}

#[test]
fn functions_of_numbers_may_differ_everywhere() {
    assert_eq!(answer("(= (u 0) (v 1)) (= (u 1) (v 0)) (forall ((x Int)) (distinct (u x) (v x)))"), "sat");
    assert_eq!(answer(&format!("{MONOTONIC} (= (f a) (g b)) (forall ((x U)) (distinct (f x) (g x)))")), "sat");
}

#[test]
fn projections_get_their_turn_outside_the_fragment() {
    assert_eq!(answer(&format!("{MONOTONIC} (< (u 0) (u 9)) (forall ((x Int)) (= (u (u x)) (u x)))")), "sat");
    assert_eq!(answer("(forall ((x Int)) (= (u (+ x 3)) (ite (< x 7) 0 1)))"), "sat");
}

#[test]
fn an_inner_quantifier_is_checked_on_the_numbers_that_tables_tell_apart() {
    let other = "(forall ((x Int)) (exists ((y Int)) (and (>= y 0) (distinct (u x) (u y)))))";
    assert_eq!(answer(&format!("{MONOTONIC} {other}")), "sat");
    assert_eq!(answer(&format!("{other} (forall ((x Int)) (= (u x) n))")), "unsat");
}

fn output(spec: &str, input: &str, args: &[&str]) -> String {
    run(herbrand().args(["--strategy", spec, "--steps", "30000000"]).args(args).write_stdin(input)).stdout
}

#[test]
fn a_projected_function_is_shown_as_it_was_checked() {
    let script = format!(
        "(declare-fun u (Int) Int) (assert (and {MONOTONIC} (= (u 0) 1) (= (u 7) 5) (= (u 9) 6))) (check-sat)
        (get-model) (get-value ((u (- 4)) (u 6) (u 8) (u 99)))"
    );
    let expected = "sat
(
  (define-fun u ((x!0 Int)) Int (ite (< x!0 7) 1 (ite (< x!0 9) 5 6)))
)
(((u (- 4)) 1) ((u 6) 1) ((u 8) 5) ((u 99) 6))
";
    assert_eq!(output("m", &script, &[]), expected);

    let problem = "tff(u, type, u: $int > $int). tff(values, axiom, u(0) = 1 & u(7) = 5 & u(9) = 6).
        tff(monotonic, axiom, ![X: $int, Y: $int]: ($lesseq(X,Y) => $lesseq(u(X),u(Y)))).";
    let text = output("m", problem, &["--model"]);
    let from_seven = "(($less(X0,9) => u(X0) = 5) & (~$less(X0,9) => u(X0) = 6))";
    assert!(text.contains(&format!("(($less(X0,7) => u(X0) = 1) & (~$less(X0,7) => {from_seven}))")), "{text}");
}

/// Whether the formula is valid with the printed definitions in place of the declarations.
fn holds_in(model: &str, formula: &str) -> bool {
    let elements = model.lines().find_map(|line| line.strip_prefix("  ; the elements of U: ")).expect(model);
    let constructors: String = elements.split(' ').map(|element| format!("({element})")).collect();
    let script = format!("(declare-datatype U ({constructors})) {model} (assert (not {formula})) (check-sat)");
    output("u", &script, &[]) == "unsat\n"
}

#[test]
fn almost_uninterpreted_problems_are_all_decided() {
    let mut satisfiable = 0;
    for seed in 0..150 {
        let problem = fragment::problem(seed);
        let script = problem.script() + "(get-model)";
        let texts =
            ["m", "m sorts=on defaults=polarity prenex=off miniscope=on"].map(|spec| output(spec, &script, &[]));
        if texts.iter().all(|text| text.starts_with("unsat\n")) {
            continue;
        }
        satisfiable += 1;
        for text in texts {
            let model = text.strip_prefix("sat\n(\n").and_then(|rest| rest.strip_suffix(")\n"));
            assert!(model.is_some_and(|model| holds_in(model, &problem.formula)), "seed {seed}: {script}\n{text}");
        }
    }
    assert!((30..120).contains(&satisfiable), "{satisfiable}");
}

#[test]
fn clauses_that_never_run_out_of_instances_do_not_starve_those_that_compute() {
    let script = format!(
        "{SIGNATURE} (assert (forall ((x Int) (y Int)) (and (= (v (w x y)) x) (distinct (w x y) y))))
        (assert (forall ((x Int)) (=> (<= 10 x 12) (= (u x) (+ (* 3 x) 1)))))
        (assert (forall ((x Int)) (distinct (u x) 34))) (check-sat)"
    );
    assert_eq!(run(herbrand().args(["--strategy", "m", "--steps", "3000000"]).write_stdin(script)).stdout, "unsat\n");
}
