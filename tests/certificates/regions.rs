//! Models in which a variable ranges over all numbers, but is only compared with fixed ones.

use crate::{assert_says, check, output};

/// Values are counted in halves, so that the reals have one in every gap.
type Meaning = Box<dyn Fn(&[i32]) -> bool>;

/// Each numeral is less than this from zero, so the values within it are as good as all.
const REACH: i32 = 4;

struct Formulas {
    random: fastrand::Rng,
    sort: &'static str,
}

impl Formulas {
    fn comparison(&mut self, vars: usize) -> (String, Meaning) {
        let (var, cut) = (self.random.usize(..vars), self.random.i32(1 - REACH..REACH));
        let digits = format!("{}{}", cut.abs(), if self.sort == "Real" { ".0" } else { "" });
        let numeral = if cut < 0 { format!("(- {digits})") } else { digits };
        let relations = [("=", [0, 0]), ("distinct", [-1, 1]), ("<", [-1, -1]), ("<=", [-1, 0]), (">", [1, 1])];
        let (relation, signs) = relations[self.random.usize(..relations.len())];
        let meaning = move |values: &[i32]| signs.contains(&(values[var] - 2 * cut).signum());
        (format!("({relation} x{var} {numeral})"), Box::new(meaning))
    }

    /// The body of a predicate of two numbers, whose first tests are often rows of a table.
    fn definition(&mut self, tests: u32) -> (String, Meaning) {
        let value = self.random.bool();
        if tests == 0 {
            return (value.to_string(), Box::new(move |_| value));
        }
        let ((first, a), (second, b), (rest, c)) = (self.comparison(1), self.comparison(2), self.definition(tests - 1));
        let meaning = move |values: &[i32]| if a(values) && b(values) { value } else { c(values) };
        (format!("(ite (and {first} {second}) {value} {rest})"), Box::new(meaning))
    }

    fn formula(&mut self, vars: usize, depth: u32, p: &'static Meaning) -> (String, Meaning) {
        let kind = if vars == 0 { 5 } else { self.random.u32(0..if depth == 0 { 2 } else { 6 }) };
        match kind {
            0 => self.comparison(vars),
            1 => {
                let (x, y) = (self.random.usize(..vars), self.random.usize(..vars));
                (format!("(p x{x} x{y})"), Box::new(move |values| p(&[values[x], values[y]])))
            }
            2..5 => {
                let ((left, a), (right, b)) = (self.formula(vars, depth - 1, p), self.formula(vars, depth - 1, p));
                match kind {
                    2 => (format!("(and {left} {right})"), Box::new(move |values| a(values) && b(values))),
                    3 => (format!("(=> {left} {right})"), Box::new(move |values| !a(values) || b(values))),
                    _ => (format!("(= {left} {right})"), Box::new(move |values| a(values) == b(values))),
                }
            }
            _ => {
                let ((body, meaning), is_all) = (self.formula(vars + 1, depth - 1, p), self.random.bool());
                let step = if self.sort == "Real" { 1 } else { 2 };
                let quantified = move |values: &[i32]| {
                    let mut truths = (-2 * REACH..=2 * REACH).step_by(step).map(|x| meaning(&[values, &[x]].concat()));
                    if is_all { truths.all(|it| it) } else { truths.any(|it| it) }
                };
                let quantifier = if is_all { "forall" } else { "exists" };
                (format!("({quantifier} ((x{vars} {})) {body})", self.sort), Box::new(quantified))
            }
        }
    }
}

#[test]
fn the_checker_agrees_with_brute_force() {
    let mut truths = 0;
    for seed in 0..300 {
        let sort = ["Int", "Real"][seed as usize % 2];
        let mut formulas = Formulas { random: fastrand::Rng::with_seed(seed), sort };
        let (body, p) = formulas.definition(4);
        let (formula, meaning) = formulas.formula(0, 4, Box::leak(Box::new(p)));
        let script = format!("(declare-fun p ({sort} {sort}) Bool) (assert {formula}) (check-sat)");
        let model = format!("((define-fun p ((x0 {sort}) (x1 {sort})) Bool {body}))");
        assert_says(&script, &model, if meaning(&[]) { "verified" } else { "rejected" }, "");
        truths += u32::from(meaning(&[]));
    }
    assert!((75..225).contains(&truths), "{truths}");
}

#[test]
fn one_row_of_a_table_is_enough_to_spoil_a_model() {
    let script =
        "(declare-fun f (Int) Int) (declare-fun g (Int) Int) (assert (forall ((x Int)) (< (f x) 5))) (check-sat)";
    let model = |value: u8| {
        format!("((define-fun f ((x Int)) Int (g x)) (define-fun g ((y Int)) Int (ite (= y 1000) {value} 0)))")
    };
    assert_eq!(check(script, &model(4)), "verified: sat");
    assert_says(script, &model(5), "rejected", "is false");
}

#[test]
fn a_variable_that_is_more_than_compared_is_not_guessed() {
    for (claim, body) in [
        ("(forall ((x Int)) (< (f x) 5))", "x"),
        ("(forall ((x Int)) (< (f x) 5))", "(ite (< x 0) 0 x)"),
        ("(forall ((x Int)) (< (f x) 5))", "(ite (= (* x x) 81) 5 0)"),
        ("(forall ((x Int)) (< (f (+ x 9)) 5))", "(ite (= x 0) 5 0)"),
        ("(forall ((x Int) (y Int)) (=> (< x y) (< (f x) 5)))", "5"),
    ] {
        let script = format!("(declare-fun f (Int) Int) (assert {claim}) (check-sat)");
        assert_says(&script, &format!("((define-fun f ((x Int)) Int {body}))"), "no certificate", "too many values");
    }
}

#[test]
fn a_projected_function_is_certified_in_both_languages() {
    let script = "(declare-fun f (Real) Int) (assert (forall ((x Real)) (= (< x 7.0) (> (f x) 3)))) (check-sat)";
    let problem = "tff(f, type, f: $int > $int). tff(a, axiom, ![X: $int]: ($less(X,7) <=> $greater(f(X),3))).";
    for (problem, status) in [(script, "sat"), (problem, "Satisfiable")] {
        assert_eq!(check(problem, &output(problem, &["--strategy", "m"])), format!("verified: {status}"));
    }
}
