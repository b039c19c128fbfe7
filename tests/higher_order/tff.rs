//! Polymorphic first-order problems, which are lowered like higher-order ones.

use crate::{check, is_proved, solve};

const PROBLEM: &str = "tff(list, type, list: $tType > $tType). tff(nil, type, nil: !>[A: $tType]: list(A)).
    tff(size, type, size: !>[A: $tType]: list(A) > $int).
    tff(deeper, axiom, ![A: $tType]: size(A, nil(A)) = $sum(1, size(list(A), nil(list(A))))).
    tff(natural, axiom, ![A: $tType, L: list(A)]: $lesseq(0, size(A, L))).
    tff(goal, conjecture, ![B: $tType]: $less(1, size(B, nil(B)))).";

#[test]
fn each_strategy_chooses_its_own_instances() {
    assert!(
        is_proved("type-rounds=4 proxies=on partial=all guesses=9", PROBLEM) && !is_proved("type-rounds=1", PROBLEM)
    );
}

#[test]
fn the_proof_is_in_tff_and_its_instances_are_checked() {
    let proof = solve(&["--proof"], PROBLEM).stdout;
    assert!(proof.lines().all(|line| line.starts_with("tff(") || line.starts_with("% SZS")) && !proof.contains('@'));
    assert_eq!(check(PROBLEM, &proof), "verified: Theorem\n");
    let wrong = proof.replace("types([$fot(list(sT1))])", "types([$fot(sT1)])");
    assert!(check(PROBLEM, &wrong).contains("it is not what the types make of its parent"), "{proof}");
}

#[test]
fn an_arrow_below_a_type_quantifier_needs_no_brackets() {
    for typing in [
        "p: !>[A: $tType, B: $tType]: (A * B) > $o",
        "p: !>[A: $tType]: !>[B: $tType]: (A * B) > $o",
        "(p: ( !> [A: $tType, B: $tType] : (A * B) > $o ))",
    ] {
        let text = format!("tff(t, type, {typing}). tff(a, axiom, ![A: $tType, X: A]: p(A, A, X, X)).");
        assert!(is_proved("", &(text + "tff(g, conjecture, p($int, $int, 1, 1)).")), "{typing}");
    }
}

#[test]
fn a_name_with_several_meanings_keeps_them_apart() {
    let with_types = |text: &str| format!("tff(poly, axiom, ![A: $tType, X: A]: X = X). {text}");
    for text in [
        "fof(a, axiom, p & ~q). fof(b, axiom, p = q).",
        "fof(a, axiom, p & q). fof(b, axiom, $distinct(p, q)).",
        "fof(a, axiom, f(a) = a & g(a) != a). fof(b, axiom, f = g).",
        "tff(f, type, f: $i > $i). tff(g, type, g: $i > $i). tff(a, axiom, f = g). tff(b, conjecture, f(a) = g(a)).",
        "tff(a, axiom, f(a, b) != g(a, b)). tff(b, axiom, f(a) = g(a)).",
        "tff(f, type, f: !>[A: $tType]: (A > $o)). tff(a, axiom, f($i, a) & ~f($i, b) & ![X]: (X = a | X = b)).",
    ] {
        assert!(!is_proved("", &with_types(text)), "{text}");
    }
    assert!(is_proved("", &with_types("fof(a, axiom, ![X]: X = a). fof(c, conjecture, 1 = 2).")));
}
