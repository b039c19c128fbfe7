//! Counterexample-guided instantiation, through the binary.

mod common;

use common::{herbrand, run};

const SPECS: [&str; 4] = ["g", "g selection=midpoint", "g whole-instances=on miniscope=on", "c;e+g+u"];

fn answer(spec: &str, input: &str) -> String {
    let run = run(herbrand().args(["--strategy", spec, "--steps", "2000000"]).write_stdin(input));
    let answers = run.answers().join(" ");
    if matches!(&*answers, "sat" | "unsat") {
        let checked =
            common::run(herbrand().args(["--strategy", spec, "--steps", "2000000", "--verify"]).write_stdin(input));
        assert_eq!(checked.stdout, run.stdout, "{spec}: {input}");
    }
    answers
}

fn check(expected: &str, formulas: &[&str]) {
    for spec in SPECS {
        for formula in formulas {
            let script = format!("(declare-const a Int)(declare-const r Real)(assert {formula})(check-sat)");
            assert_eq!(answer(spec, &script), expected, "{spec}: {formula}");
        }
    }
}

#[test]
fn a_quotient_keeps_its_value_when_a_divisibility_is_solved() {
    let equations = "(= (+ x (mod y 5) (* (- 2) y)) 3) (= (+ (* 4 y) (mod x 5) (mod x 7)) 2)";
    check("unsat", &[&format!("(not (exists ((x Int) (y Int)) (and {equations})))")]);
}

#[test]
fn true_alternations_are_satisfiable() {
    check(
        "sat",
        &[
            "(forall ((x Real) (y Real)) (=> (< x y) (exists ((z Real)) (and (< x z) (< z y)))))",
            "(forall ((x Int)) (exists ((y Int)) (or (= x (* 2 y)) (= x (+ (* 2 y) 1)))))",
            "(forall ((x Int)) (=> (> x 7) (exists ((y Int) (z Int)) (and (>= y 0) (>= z 0) (= x (+ (* 3 y) (* 5 z)))))))",
            "(forall ((x Real)) (exists ((n Int)) (and (<= (to_real n) x) (< x (+ (to_real n) 1.0)))))",
            "(forall ((x Int)) (distinct a (* 3 (div x 2))))",
            "(forall ((p Bool)) (exists ((x Real)) (= p (< x r))))",
        ],
    );
}

#[test]
fn false_alternations_are_refuted() {
    check(
        "unsat",
        &[
            "(forall ((x Int) (y Int)) (=> (< x y) (exists ((z Int)) (and (< x z) (< z y)))))",
            "(forall ((x Int)) (=> (> x 6) (exists ((y Int) (z Int)) (and (>= y 0) (>= z 0) (= x (+ (* 3 y) (* 5 z)))))))",
            "(and (> r 0.0) (forall ((x Real)) (=> (> x 0.0) (<= r x))))",
            "(forall ((x Int)) (< (ite (< x 0) (- x) x) a))",
        ],
    );
}

#[test]
fn terms_are_selected_beside_uninterpreted_functions() {
    let script = "(declare-fun f (Int) Real)(assert (< (f 0) (f 1)))
        (assert (forall ((x Real)) (or (<= x (f 0)) (>= x (f 1)))))(check-sat)";
    assert_eq!(answer("g", script), "unsat");
    assert_eq!(answer("c;e+g+u", script), "unsat");
}

#[test]
fn the_lack_of_a_counterexample_refutes_nothing() {
    let script = "(declare-fun f (Int) Int)(assert (forall ((x Int)) (or (< x (f 0)) (>= (+ x 1) (f 0)))))(check-sat)";
    assert_ne!(answer("g", script), "unsat");
}

#[test]
fn division_by_zero_is_not_taken_for_linear() {
    let script = "(assert (forall ((x Int)) (= (div x (- 1 1)) (+ x 1))))(check-sat)";
    assert_ne!(answer("g", script), "unsat");
}

#[test]
fn a_rejected_assertion_forbids_sat() {
    let script = "(assert (forall ((x Int)) (exists ((y Int)) (< x y))))(check-sat)(assert missing)(check-sat)";
    assert_eq!(answer("g", script), "sat unknown");
}

#[test]
fn the_model_gives_the_constants() {
    let script =
        "(declare-const a Int)(assert (forall ((x Int)) (= (< x a) (< (* 2 x) 13))))(check-sat)(get-value (a))";
    let output = run(herbrand().args(["--strategy", "g", "--model"]).write_stdin(script)).stdout;
    assert!(output.contains("(a 7)"), "{output}");
}

#[test]
fn a_conjecture_is_negated() {
    let problem = |sort: &str| format!("tff(c, conjecture, ![X: {sort}]: ?[Y: {sort}]: $sum(Y, Y) = X).\n");
    assert_eq!(answer("g", &problem("$rat")), "Theorem");
    assert_eq!(answer("g", &problem("$int")), "CounterSatisfiable");
}

#[test]
fn a_schedule_can_ask_for_pure_arithmetic() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("schedule.json");
    let lists = r#"[{"when": {"pure-arithmetic": true}, "slices": [{"seconds": 1, "strategy": "g"}]},
        {"slices": [{"seconds": 1, "strategy": "c"}]}]"#;
    std::fs::write(&path, format!(r#"{{"version": 1, "lists": {lists}}}"#)).unwrap();
    let uses_g = |bound: &str| {
        let script = format!("(declare-const a Int)(assert (forall ((x Int)) (< x {bound})))(check-sat)");
        let mut command = herbrand();
        command.arg("--schedule").arg(&path).args(["--steps", "1000000", "--stats"]);
        run(command.write_stdin(script)).stdout.contains(" g: ")
    };
    assert!(uses_g("(* (- 2) a)"));
    assert!(!uses_g("(* a a)"));
}

#[test]
fn a_model_of_quantified_arithmetic_comes_with_a_proof_that_fits_no_other() {
    let folder = tempfile::TempDir::new().unwrap();
    let problem = folder.path().join("problem.smt2");
    let formula = "(forall ((x Int)) (=> (> x a) (exists ((y Int)) (and (> y 6) (< y x)))))";
    std::fs::write(&problem, format!("(declare-const a Int)(assert (< a 8))(assert {formula})(check-sat)")).unwrap();
    let printed =
        run(herbrand().args(["--strategy", "g", "--steps", "2000000", "--model", "--proof"]).arg(&problem)).stdout;
    let check = |text: &str| {
        let output = herbrand().arg("check").arg(&problem).arg("-").write_stdin(text).output().unwrap();
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
    };
    assert!(check(&printed).starts_with("verified"), "{printed}{}", check(&printed));
    let (model, proof) = printed.split_at(printed.find("% SZS output start Proof").unwrap());
    assert!(check(model).contains("too many values"), "{}", check(model));
    // The first makes the quantified formula false, and the second the other.
    for value in ["Int 6)", "Int 8)"] {
        let verdict = check(&(model.replace("Int 7)", value) + proof));
        assert!(model.contains("Int 7)") && verdict.contains("rejected"), "{model}{verdict}");
    }
    std::fs::write(folder.path().join("ground.smt2"), "(declare-const a Int)(assert (< a 8))(check-sat)").unwrap();
    let mut spare = herbrand();
    let spare = spare.arg("check").arg(folder.path().join("ground.smt2")).arg("-").write_stdin(&*printed);
    assert!(run(spare).stdout.contains("which calls for none"));
    let last = proof.lines().find(|line| line.contains(", $false, ")).unwrap();
    assert!(check(&printed.replace(last, "")).contains("rejected"));
}
