//! Finite standard models: which are found, how they are printed, and which the checker refuses.

use crate::{check, has_model, problem, solve};

const SMALL: &str = "thf(a, type, a: $i). thf(p, type, p: $i > $o). thf(all, type, all: ($i > $o) > $o).
    thf(all, definition, all = (^[P: $i > $o]: ![X: $i]: (P @ X))).
    thf(given, axiom, p @ a). thf(goal, conjecture, all @ p).";

fn verdict(problem: &str, conjuncts: &[&str]) -> String {
    let types = "thf(t1, type, d1: $i). thf(t2, type, d2: $i).";
    check(problem, &format!("{types}\nthf(model, interpretation, (({}))).", conjuncts.join(") & (")))
}

#[test]
fn a_non_theorem_gets_a_model_that_the_checker_accepts() {
    let printed = solve(&["--model"], SMALL).stdout;
    assert!(printed.contains("FiniteModel") && printed.contains("(p = (^[Y1: $i]: (Y1 = d1)))"), "{printed}");
    assert_eq!(check(SMALL, &printed), "verified: CounterSatisfiable\n");
}

#[test]
fn a_model_is_standard() {
    let injection = "![P: $i > $o, Q: $i > $o]: (((into @ P) = (into @ Q)) => (P = Q))";
    assert!(!has_model(&format!("thf(t, type, into: ($i > $o) > $i). thf(a, axiom, {injection}).")));
    assert!(!has_model(&problem(&["?[F: $o > $o]: ![X: $o]: ((F @ X) = (~ X))"])));
    assert!(has_model(&problem(&["![F: $i > $i, G: $i > $i, X: $i]: ((F @ (G @ X)) = (G @ (F @ X)))"])));
}

#[test]
fn choice_may_be_any_function_that_chooses() {
    for element in ["a", "b"] {
        assert!(has_model(&problem(&["a != b", &format!("(@+[X: $i]: $true) = {element}")])));
    }
    assert!(!has_model(&problem(&["p @ a", "p @ (@+[X: $i]: (p @ X))"])));
}

#[test]
fn distinct_objects_differ_in_a_model() {
    assert!(has_model(&problem(&["a = \"a\"", "a = \"b\""])));
    assert!(!has_model(&problem(&["![X: $i]: (X = a)", "(p @ \"a\") & (p @ \"b\")", "r"])));
}

#[test]
fn no_model_is_claimed_where_something_was_not_understood() {
    assert!(has_model(&problem(&["(nil @ $i) = (nil @ $i)", "r"])));
    for axiom in
        ["![A: $tType, X: A, Y: A]: (X = Y)", "![X: $int]: ($less @ X @ 0)", "s = ($is_rat @ (@+[X: $real]: r))"]
    {
        assert!(!has_model(&problem(&[axiom, "r"])), "{axiom}");
    }
    assert!(!has_model(&(problem(&["r"]) + "thf(u, unknown, r).")));
}

#[test]
fn a_wrong_or_ill_defined_model_is_refused() {
    let all = "all = (^[P: $i > $o]: ((P @ d1) & (P @ d2)))";
    let right = ["![X: $i]: ((X = d1) | (X = d2))", "d1 != d2", "a = d1", "p = (^[X: $i]: (X = a))", all];
    assert_eq!(verdict(SMALL, &right), "verified: CounterSatisfiable\n");
    for (at, conjunct, cause) in [
        (3, "p = (^[X: $i]: (X = d2))", "`given` is false"),
        (3, "p = (^[X: $i]: $true)", "the negated conjecture is false"),
        (4, "all = (^[P: $i > $o]: (P @ d2))", "`all` is false"),
        (3, "$true", "`p` is not defined"),
        (3, "p = (^[X: $i]: (~ (p @ X)))", "is defined by itself"),
        (1, "a = d2", "`a` is defined twice"),
        (1, "d1 = d2", "its own text is false"),
        (0, "$true", "is not defined"),
        (0, "![X: $i]: ((X = d1) | (X = d1))", "listed twice"),
        (0, "![X: $i]: ((X = d1) | (X = a))", "not a new constant"),
        (1, "![X: $i]: (X = d1)", "two domains"),
        (1, "![X: $int]: (X = 7)", "which has a meaning"),
    ] {
        let mut wrong = right;
        wrong[at] = conjunct;
        let verdict = verdict(SMALL, &wrong);
        assert!(verdict.starts_with("rejected") && verdict.contains(cause), "{conjunct}: {verdict}");
    }
}

#[test]
fn a_model_must_choose_rightly_and_keep_objects_apart() {
    let domain = "![X: $i]: ((X = d1) | (X = d2))";
    let chosen = "thf(p, type, p: $i > $o). thf(a, axiom, (?[X: $i]: (p @ X)) & ~ (p @ (@@+ @ p))).";
    let cheat = [domain, "p = (^[X: $i]: (X = d1))", "(@@+ @ $i) = (^[P: $i > $o]: d2)"];
    assert!(verdict(chosen, &cheat).contains("an axiom of choice"));
    let same = [domain, "\"a\" = d1", "\"b\" = d1"];
    assert!(verdict("thf(a, axiom, \"a\" = \"b\").", &same).contains("distinct objects is false"));
}
