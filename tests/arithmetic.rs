//! Facts of arithmetic that the binary proves, or finds a model against.

mod common;

use common::{herbrand, run};

const DECLARATIONS: &str = "
    (declare-const i Int) (declare-const j Int) (declare-const k Int) (declare-const l Int)
    (declare-const x Real) (declare-const y Real) (declare-const z Real)
    (declare-fun f (Int) Int) (declare-fun g (Real) Real) (declare-fun p (Int) Bool) (declare-fun q (Int Int) Bool)";

#[track_caller]
fn expect(answers: &[&str], options: &[&str], conjuncts: &str) {
    let script = format!("{DECLARATIONS} (assert (and true {conjuncts})) (check-sat)");
    let run = run(herbrand().args(["--steps", "3000000", "--stats", "--verify"]).args(options).write_stdin(script));
    assert!(matches!(run.answers()[..], [answer] if answers.contains(&answer)), "{conjuncts}\n{}", run.stdout);
    assert!(run.stdout.contains("crashed workers: 0"), "{conjuncts}\n{}", run.stdout);
}

#[track_caller]
fn sat(conjuncts: &str) {
    expect(&["sat"], &[], conjuncts);
}

/// Also beside a quantifier, where only what is relevant gets checked.
#[track_caller]
fn unsat(conjuncts: &str) {
    expect(&["unsat"], &[], conjuncts);
    expect(&["unsat"], &[], &format!("{conjuncts} (forall ((n Int)) (q n n))"));
}

#[test]
fn strict_bounds_leave_room_among_reals_only() {
    sat("(< x y) (< y (+ x 1)) (< 0 x 0.001)");
    unsat("(< i j) (< j (+ i 1))");
    unsat("(< x y) (<= y z) (<= z x)");
}

#[test]
fn a_product_of_two_differences_has_their_sign() {
    unsat("(<= j i) (<= l k) (< (* (- i j) (- k l)) 0)");
    unsat("(< j i) (< l k) (< (+ (* i k) (* j l)) (+ (* i l) (* j k) 1))");
}

#[test]
fn a_multiple_of_a_variable_is_solved_by_division() {
    expect(&["unsat"], &["--strategy", "e eager=2"], "(p i) (p (+ (* 3 i) 1)) (forall ((n Int)) (not (p (* 2 n))))");
    unsat(
        "(forall ((m Int) (n Int)) (distinct (f m) (* 2 n))) (forall ((m Int) (n Int)) (distinct (f m) (+ (* 2 n) 1)))",
    );
}

#[test]
fn numbers_outgrow_machine_words() {
    sat("(= (* 9223372036854775807 i) (+ j 1)) (> i 9223372036854775807)");
    unsat("(> i 9223372036854775807) (< (* 3 i) j) (< j 27670116110564327425)");
}

#[test]
fn unbounded_equations_are_solved_over_the_integers() {
    unsat("(= i (* 2 j)) (= i (+ (* 2 k) 1))");
    unsat("(= (+ (* 6 i) (* 10 j)) (+ k (* 4 l))) (<= 1 k 1)");
    unsat("(= k (- (* 3 i) (* 3 j))) (<= 1 k 2)");
    sat("(= (+ (* 1001 i) (* 1309 j) (* 2431 k) (* 1547 l)) 1)");
}

#[test]
fn a_thin_region_may_hold_no_whole_point() {
    unsat("(<= 27 (+ (* 11 i) (* 13 j)) 45) (<= (- 10) (- (* 7 i) (* 9 j)) 4)");
    unsat("(<= 27 (+ (* 11 (- i k)) (* 13 (- j k))) 45) (<= (- 10) (- (* 7 (- i k)) (* 9 (- j k))) 4)");
}

#[test]
fn remainders_by_a_large_modulus_need_no_search() {
    sat("(= (mod (+ i (* 3 j)) 4294967296) 4294967295) (= (mod (- i j) 65536) 3) (> j 1000000)");
    unsat("(distinct (mod (+ (mod (+ i j) 256) k) 256) (mod (+ i (mod (+ j k) 256)) 256))");
}

#[test]
fn disequalities_are_split() {
    unsat("(<= 0 i 1) (<= 0 j 1) (<= 0 k 1) (distinct i j k)");
    sat("(<= 0 x 1) (<= 0 y 1) (<= 0 z 1) (distinct x y z)");
}

#[test]
fn functions_and_bounds_exchange_equalities() {
    unsat("(<= i j i) (distinct (f i) (f j))");
    unsat("(= i j) (< (f i) (f j))");
    unsat("(<= 1 i 2) (p i) (not (p 1)) (not (p 2))");
    sat("(<= 1 i 3) (p i) (not (p 1)) (not (p 2))");
    sat("(< (g x) (g y) (g z)) (<= 0 x y z 1)");
}

#[test]
fn matching_sees_the_equalities_of_arithmetic() {
    let triggers = ["--strategy", "e"];
    expect(&["unsat"], &triggers, "(forall ((n Int)) (! (q n n) :pattern ((q n n)))) (<= i j i) (not (q i j))");
    expect(&["unsat"], &triggers, "(forall ((n Int)) (! (q n 3) :pattern ((q n 3)))) (< 2 j 4) (not (q i j))");
}

#[test]
fn conditionals_take_the_value_of_a_branch() {
    unsat("(< (ite (< i 0) (- i) i) 0)");
    sat("(= (+ (ite (p 0) 1 4) (ite (p 1) 2 8)) 9)");
}

#[test]
fn division_is_euclidean() {
    unsat("(distinct i (+ (* (- 3) (div i (- 3))) (mod i (- 3))))");
    unsat("(= (mod i 4) 3) (= (mod i 2) 0)");
    unsat("(distinct j 0) (>= (mod i j) (abs j))");
    sat("(< i 0) (= (div i j) 2) (= (mod i j) 1)");
}

#[test]
fn division_by_zero_is_some_function() {
    sat("(= (div i 0) 5) (= (mod i 0) (- 1)) (= (/ x 0.0) 2.0)");
    unsat("(<= 0 j 0) (distinct (div i j) (div i 0))");
}

#[test]
fn integers_lie_among_the_reals() {
    unsat("(> (to_real (to_int x)) x)");
    unsat("(is_int x) (< 0 x 1)");
    unsat("(is_int x) (is_int y) (not (is_int (+ x y)))");
    sat("(= (to_real i) (* 3 x)) (not (is_int x))");
}

#[test]
fn products_are_multiplied_out() {
    unsat("(distinct (* (+ i j) (- i j)) (- (* i i) (* j j)))");
    unsat("(= i (+ j k)) (distinct (* l i) (+ (* l j) (* k l)))");
}

#[test]
fn products_have_signs_and_are_monotone() {
    unsat("(< (* x x) 0)");
    unsat("(= (* x y) 0) (distinct x 0) (distinct y 0)");
    unsat("(< 0 z) (< x y) (>= (* x z) (* y z))");
    unsat("(< (+ (* x x) (* y y)) (* 2 x y))");
    unsat("(<= 0 i j) (> (* i i) (* j j))");
    unsat("(> y 0) (> x y) (<= (/ x y) 1)");
}

#[test]
fn small_factors_are_found_or_excluded() {
    sat("(= (* i j) 91) (< 1 i j)");
    unsat("(= (* i j) 13) (< 1 i) (< 1 j)");
}

#[test]
fn an_irrational_solution_is_not_refuted() {
    expect(&["unknown"], &[], "(= (* x x) 2)");
}

#[test]
fn shared_sums_and_squares_stay_small() {
    let nested = |step: &str, core: &str| {
        format!("(let ((t i)) {} {core} {})", format!("(let ((t {step})) ").repeat(200), ")".repeat(200))
    };
    unsat(&nested("(+ t t)", "(and (> i 0) (< t 0))"));
    unsat(&nested("(* (+ t j) (+ t 1))", "(< (+ t 1) t)"));
}
