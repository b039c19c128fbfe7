//! Simplification by unification. The examples are those of Fontaine and Schurr (2021).

use crate::passes::rewritten;
use crate::{axioms, formulas, solve};

/// What SUB adds to a unit-box and another formula.
fn derived(variant: &str, unit: &str, other: &str) -> Vec<String> {
    let output = rewritten(&format!("sub={variant}"), &axioms(&[unit, other]));
    formulas(&output)[2..].iter().map(|&formula| formula.into()).collect()
}

fn sub(unit: &str, other: &str) -> Vec<String> {
    derived("normal", unit, other)
}

const NOTHING: [&str; 0] = [];
const LEMMA: &str = "![X]: (p(X) => p(f(X,c)))";
const USE: &str = "![Y]: ((![Z]: (p(Z) => p(f(Z,Y)))) => ~p(Y))";

#[test]
fn examples_3_and_4_a_variable_of_the_unit_box_takes_the_skolem_term() {
    assert_eq!(sub(LEMMA, USE), ["~ p(c)"]);
}

#[test]
fn example_5_a_strong_variable_does_not_unify_with_what_it_depends_on() {
    assert_eq!(sub("![X]: p(X,X)", "![Y]: ~ ![Z]: p(Y,g(Z))"), NOTHING);
}

#[test]
fn example_6_the_conclusion_has_variables_of_both_premises() {
    let derived = sub("![X]: p(g(X),c)", "![Y1,Y2]: ((![Z]: p(Y1,Z)) & p(Y1,Y2))");
    assert_eq!(derived, ["![X1,X2]: p(g(X2),X1)"]);
}

#[test]
fn example_7_opposite_polarities_give_false() {
    assert_eq!(sub("![X]: ~p(X,X)", "![Y]: (g(c) & ![Z]: p(Y,Z))"), ["$false"]);
}

#[test]
fn the_running_example_needs_no_instance() {
    let problem = axioms(&[LEMMA, &format!("~p(c) | {USE}"), "p(c)"]);
    let (with, without) =
        (solve("e", "sub=normal", &problem), solve("e", "sub=off guards=off triggers=all avoid-loops=off", &problem));
    assert!(with.answers() == ["Unsatisfiable"] && with.stdout.contains("e: 0 instances"), "{with:?}");
    assert!(without.answers() == ["Unsatisfiable"] && without.stdout.contains("most instantiated"), "{without:?}");
}

#[test]
fn each_variant_gives_a_result_of_its_own() {
    // The part that the unit-box refutes is quantified, has a solitary variable, or neither.
    let boxes = ["![X1]: (a(X1) | (![X2]: p(X1,X2)))", "![X1,X2]: (b(X1) | p(X1,X2))", "![X1]: (c(X1) | p(X1,X1))"];
    let conclusions = ["a(k)", "b(k)", "c(k)"];
    let unit = "~ p(k,X1)";
    let problem = axioms(&[&format!("![X1]: {unit}"), boxes[0], boxes[1], boxes[2]]);
    for (variant, count) in [("normal", 1), ("solitary", 2), ("eager", 3)] {
        let added = rewritten(&format!("sub={variant}"), &problem);
        assert_eq!(formulas(&added)[1..], [&boxes[..], &conclusions[..count]].concat(), "{variant}");
        let replaced = rewritten(&format!("sub={variant}-delete"), &problem);
        assert_eq!(formulas(&replaced)[1..], [&boxes[count..], &conclusions[..count]].concat(), "{variant}-delete");
        assert!(replaced.contains("premises were dropped") && !added.contains("premises were dropped"));
    }
}

#[test]
fn a_quantifier_of_both_polarities_is_strong() {
    let contexts = ["(@ <=> q(Y))", "$ite(@, q(Y), r(Y))", "k(@, Y)"];
    for context in contexts {
        let problem = |unit: &str| {
            let other = context.replace('@', "(![Z]: p(Y,Z))");
            format!("tff(k, type, k: ($o * $i) > $o). tff(u, axiom, {unit}). tff(o, axiom, ![Y]: {other}).")
        };
        let fires = |unit| rewritten("sub=normal", &problem(unit)) != rewritten("sub=off", &problem(unit));
        assert!(fires("![X]: p(a,X)") && !fires("![X]: p(X,a)"), "{context}");
    }
}

#[test]
fn the_premises_are_different_assertions() {
    let problem = axioms(&["![X]: (p(X) & q(X))"]);
    assert_eq!(rewritten("sub=eager-delete", &problem), rewritten("sub=off", &problem));
}

#[test]
fn premises_that_share_a_variable_are_renamed_apart() {
    let script = "(declare-sort U 0) (declare-fun p (U U) Bool) (declare-fun f (U) U) (declare-const c U)
        (define-fun all ((sign Bool) (left Bool)) Bool
            (forall ((x U)) (= sign (ite left (p x c) (p (f x) x)))))
        (assert (all true true)) (assert (all false false))";
    assert!(rewritten("sub=eager", script).contains("(assert false)"));
}

#[test]
fn no_variable_takes_a_term_with_an_inner_bound_variable() {
    let other = "![Y]: (q(Y) | ~ ![Z]: (r(Z) | ?[W]: p(W,W)))";
    assert_eq!(sub("![X,Z]: (r(Z) | ?[V]: p(V,X))", other), NOTHING);
    assert_eq!(sub("![Z]: (r(Z) | ?[V]: p(V,V))", other), ["![X1]: q(X1)"]);
}
