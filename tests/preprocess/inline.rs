//! Inlining, on problems in the style in which hammers write higher-order goals.

use fastrand::Rng;
use serde_json::Value;

use crate::common::{herbrand, run};
use crate::passes::rewritten;
use crate::{axioms, formulas, solve};

const ALL: &str = "![P]: (holds(all(P)) <=> ![X]: holds(app(P,X)))";

fn inlined(settings: &str, premises: &[&str], goal: &str) -> Vec<String> {
    let output = rewritten(settings, &format!("{}fof(goal, conjecture, {goal}).", axioms(premises)));
    formulas(&output).into_iter().map(String::from).collect()
}

#[test]
fn a_lifted_lambda_returns_to_its_quantifier_whichever_side_it_is_on() {
    for lambda in ["![Y]: (holds(app(c,Y)) <=> r(Y,a))", "![Y]: (r(Y,a) <=> holds(app(c,Y)))"] {
        assert_eq!(inlined("inline=20", &[ALL, lambda], "holds(all(c))"), ["~ (![X1]: r(X1,a))"]);
    }
}

#[test]
fn another_name_for_a_predicate_is_replaced_only_where_it_is_applied() {
    let premises = ["![Y]: (holds(app(c,Y)) <=> r(Y,a))", "d = c"];
    assert_eq!(inlined("inline=20", &premises, "holds(app(d,b))"), ["~ r(b,a)"]);
    assert_eq!(inlined("inline=20", &premises, "r(d,b)").len(), 3);
}

#[test]
fn a_definition_with_several_uses_stays_if_it_is_large_or_quantified() {
    let count = |settings, definition| inlined(settings, &[definition, "~p(a)"], "p(b)").len();
    assert_eq!(count("inline=3", "![X]: (p(X) <=> r(X,X))"), 2);
    assert_eq!(count("inline=2", "![X]: (p(X) <=> r(X,X))"), 3);
    assert_eq!(count("inline=20", "![X]: (p(X) <=> ?[Y]: r(X,Y))"), 3);
}

#[test]
fn a_definition_that_expands_for_ever_is_stopped() {
    for body in ["~holds(app(X,X))", "holds(app(app(X,X),X))", "(holds(app(X,X)) & holds(app(X,f(X))))"] {
        let premise = format!("![X]: (holds(app(w,X)) <=> {body})");
        assert!(!inlined("inline=20", &[&premise], "holds(app(w,w))").is_empty());
    }
}

#[test]
fn a_dropped_definition_that_no_model_satisfies_gives_no_sat() {
    let russell = axioms(&["![X]: (holds(app(w,X)) <=> ~holds(app(X,X)))"]) + "fof(goal, conjecture, q).";
    for engine in ["u", "finite-models", "saturation literal-selection=negative"] {
        let args = ["--strategy", &format!("{engine} inline=20"), "--steps", "100000"];
        assert_eq!(run(herbrand().args(args).write_stdin(&*russell)).answers(), ["GaveUp"], "{engine}");
    }
    assert_eq!(solve("u", "", &russell).answers(), ["Theorem"]);
}

/// Over the first `scope` variables and four defined constants, which may be applied to themselves.
fn term(rng: &mut Rng, scope: usize, depth: u32) -> String {
    match rng.u32(..8) {
        0..3 if depth > 0 => format!("(app {} {})", term(rng, scope, depth - 1), term(rng, scope, depth - 1)),
        0..6 if scope > 0 => format!("x{}", rng.usize(..scope)),
        _ => format!("c{}", rng.u32(..4)),
    }
}

fn formula(rng: &mut Rng, scope: usize, depth: u32) -> String {
    match rng.u32(..if depth == 0 { 4 } else { 9 }) {
        0 => format!("(r {} {})", term(rng, scope, 1), term(rng, scope, 1)),
        1..4 => format!("(holds (app {} {}))", term(rng, scope, 1), term(rng, scope, 1)),
        4 => format!("(not {})", formula(rng, scope, depth - 1)),
        5 | 6 => format!("(forall ((x{scope} U)) {})", formula(rng, scope + 1, depth - 1)),
        _ => {
            let word = rng.choice(["and", "or", "="]).unwrap();
            format!("({word} {} {})", formula(rng, scope, depth - 1), formula(rng, scope, depth - 1))
        }
    }
}

/// It denies that a formula is the same under other names for its constants.
fn script(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let constants: String = (0..4).map(|at| format!("(declare-const c{at} U)")).collect();
    let definitions = [
        format!("(forall ((x0 U)) (= (holds (app c0 x0)) {}))", formula(rng, 1, 2)),
        format!("(forall ((x0 U) (x1 U)) (= {} (holds (app (app c1 x0) x1))))", formula(rng, 2, 2)),
        format!("(forall ((x0 U)) (= (app c2 x0) {}))", term(rng, 1, 2)),
        "(= c3 c0)".into(),
    ];
    let (goal, assertions) = (formula(rng, 0, 2), definitions.map(|it| format!("(assert {it})")).concat());
    format!(
        "(declare-sort U 0) (declare-fun app (U U) U) (declare-fun holds (U) Bool) (declare-fun r (U U) Bool) {constants}
        {assertions} (assert (not (= {goal} {}))) (assert {}) (check-sat) (reset)\n",
        goal.replace("c0", "c3"),
        formula(rng, 0, 1)
    )
}

#[test]
fn random_definitions_leave_proofs_that_the_checker_accepts() {
    let rounds = std::env::var("HERBRAND_ROUNDS").map_or(300, |rounds| rounds.parse().unwrap());
    let scripts = Vec::from_iter((0..rounds).map(script));
    let args = ["--strategy", "c;e+u inline=30", "--steps", "50000", "--verify", "--json"];
    let output = run(herbrand().args(args).write_stdin(scripts.concat())).stdout;
    assert_eq!(output.lines().count(), scripts.len(), "{output}");
    for (line, script) in output.lines().zip(&scripts) {
        let result: Value = serde_json::from_str(line).unwrap();
        let is_bad = result["status"] == "Error" || result["answer"] == "sat" || line.contains("certificate");
        assert!(!is_bad, "{line}\n{script}");
    }
    assert!(output.matches(r#""unsat""#).count() > scripts.len() / 2, "{output}");
}
