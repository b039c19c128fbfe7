//! Arrays, datatypes, and the models of all theories.

mod common;

use common::{Run, herbrand, run};

const DECLARATIONS: &str = "(declare-sort U 0)
(declare-datatypes ((Color 0) (List 0) (Pair 0) (Tree 0) (Forest 0))
  (((red) (green)) ((nil) (cons (head U) (tail List))) ((pair (left U) (right U)))
   ((node (kids Forest))) ((bare) (grove (first Tree) (rest Forest)))))
(declare-const i U) (declare-const j U) (declare-const u U) (declare-const v U)
(declare-const a (Array U U)) (declare-const b (Array U U)) (declare-const x List) (declare-const y List)";

/// Makes the search follow relevancy.
const AXIOM: &str = "(declare-sort Other 0) (declare-fun other (Other) Bool) (assert (forall ((z Other)) (other z)))";

fn solve(script: &str) -> Run {
    let script = format!("{DECLARATIONS} {script} (check-sat)");
    let run = run(herbrand().args(["--steps", "2000000", "--stats", "--verify"]).write_stdin(script));
    assert!(run.stdout.contains("crashed workers: 0"), "{run:?}");
    run
}

#[track_caller]
fn expect(answer: &str, script: &str) {
    assert_eq!(solve(script).answers(), [answer]);
    assert_eq!(solve(&format!("{AXIOM} {script}")).answers(), [answer], "with a quantifier");
}

#[track_caller]
fn expect_unknown(cause: &str, script: &str) {
    let run = solve(script);
    assert!(run.answers() == ["unknown"] && run.stdout.contains(cause), "{run:?}");
}

#[test]
fn a_store_changes_one_index() {
    expect("unsat", "(assert (= b (store a i u))) (assert (distinct (select b i) u))");
    expect("unsat", "(assert (distinct i j)) (assert (distinct (select (store a i u) j) (select a j)))");
    expect("sat", "(assert (distinct (select (store a i u) j) (select a j)))");
}

#[test]
fn equal_stores_agree_below_at_other_indices() {
    let script = "(assert (= (store a i u) (store b i v))) (assert (distinct (select a j) (select b j)))";
    expect("sat", script);
    expect("unsat", &format!("{script} (assert (distinct i j))"));
}

#[test]
fn stores_commute_only_at_different_indices() {
    let script = "(assert (distinct (store (store a i u) j v) (store (store a j v) i u)))";
    expect("sat", script);
    expect("unsat", &format!("{script} (assert (distinct i j))"));
}

#[test]
fn functions_and_constructors_cannot_tell_equal_arrays_apart() {
    let function = "(declare-fun f ((Array U U)) U)";
    expect("sat", &format!("{function} (assert (distinct (f a) (f b) (f (store a i u))))"));
    for declaration in [function, "(declare-datatype Box ((f (content (Array U U)))))"] {
        expect("unsat", &format!("{declaration} (assert (distinct (f a) (f (store a i (select a i)))))"));
    }
}

#[test]
fn extensionality_reaches_into_nested_arrays() {
    expect(
        "unsat",
        "(declare-const h (Array U (Array U U)))
         (assert (distinct h (store h i (store (select h i) j (select (select h i) j)))))",
    );
}

#[test]
fn there_are_four_sets_of_truth_values() {
    let sets = |count: usize| {
        let declarations: String = (0..count).map(|n| format!("(declare-const s{n} (Array Bool Bool))")).collect();
        let images: String = (0..count).map(|n| format!("(f s{n})")).collect();
        format!("(declare-fun f ((Array Bool Bool)) U) {declarations} (assert (distinct {images}))")
    };
    expect("sat", &sets(4));
    expect("unsat", &sets(5));
}

#[test]
fn stores_turn_one_constant_array_into_another_only_if_they_cover_the_indices() {
    let script = |sort: &str| {
        let constant = format!("(as const (Array {sort} Bool))");
        format!(
            "(declare-const k {sort}) (declare-const l {sort})
             (assert (= ({constant} true) (store (store ({constant} false) k true) l true)))"
        )
    };
    for (sort, answer) in [("Color", "sat"), ("U", "sat"), ("(Array Bool Bool)", "unsat"), ("List", "unsat")] {
        expect(answer, &script(sort));
    }
    expect("unsat", &format!("{} (assert (distinct i j u))", script("U")));
}

#[test]
fn constructors_are_injective_and_differ() {
    expect("unsat", "(assert (= x (cons u y))) (assert (= x (cons v nil))) (assert (distinct u v))");
    expect("unsat", "(assert (= x (cons u y))) (assert (= x nil))");
    expect("unsat", "(assert (not ((_ is nil) x))) (assert (not ((_ is cons) x)))");
}

#[test]
fn a_selector_on_the_wrong_constructor_is_some_function() {
    expect("sat", "(assert (= (tail nil) (cons u nil))) (assert (distinct (head nil) u))");
    expect("unsat", "(assert (= x nil)) (assert ((_ is nil) y)) (assert (distinct (head x) (head y)))");
}

#[test]
fn records_with_equal_fields_are_equal() {
    expect(
        "unsat",
        "(declare-const p Pair) (declare-const q Pair)
         (assert (= (left p) (left q))) (assert (= (right p) (right q))) (assert (distinct p q))",
    );
}

#[test]
fn no_term_is_part_of_itself() {
    expect("unsat", "(assert (= x (cons u y))) (assert (= y (cons v x)))");
    expect("unsat", "(declare-const t Tree) (assert (= (kids t) (grove t bare)))");
    expect("sat", "(assert (= x (tail x)))");
}

#[test]
fn only_a_finite_datatype_runs_out_of_values() {
    let three = |sort| format!("(declare-fun f (U) {sort}) (assert (distinct (f i) (f j) (f u)))");
    expect("unsat", &three("Color"));
    ["List", "Tree", "Pair"].into_iter().for_each(|sort| expect("sat", &three(sort)));
    expect("sat", "(assert (distinct x y nil (cons u x) (cons u y) (cons u (cons u nil))))");
}

#[test]
fn a_codatatype_may_be_cyclic_and_gets_no_model() {
    let stream = "(declare-codatatypes ((Stream 0)) (((more (now U) (later Stream))))) (declare-const s Stream)
                  (assert (= s (more u s)))";
    expect_unknown("codatatype", stream);
    expect("unsat", &format!("{stream} (assert (distinct (now (later s)) u))"));
}

#[test]
fn a_sort_that_holds_an_abstracted_one_gets_no_model() {
    let script =
        "(declare-fun f (U) (Array RoundingMode Bool)) (assert (distinct (f i) (f j) (f u) (f v) (f (head x))))";
    expect_unknown("abstracted", script);
}

#[test]
fn triggers_see_through_stores_and_constructors() {
    expect(
        "unsat",
        "(declare-fun p (U) Bool) (assert (forall ((k U)) (! (p (select a k)) :pattern ((select a k)))))
         (assert (= b (store a i u))) (assert (p u)) (assert (not (p (select b j))))",
    );
    expect(
        "unsat",
        "(declare-fun p (List) Bool) (assert (forall ((k U) (l List)) (! (p (cons k l)) :pattern ((cons k l)))))
         (assert ((_ is cons) x)) (assert (not (p x)))",
    );
}

#[test]
fn a_pattern_may_fold_to_a_variable() {
    expect(
        "unsat",
        "(declare-fun p (U) Bool) (assert (not (p u)))
         (assert (forall ((k U)) (! (p k) :pattern ((head (cons k nil))) :pattern (((_ is nil) (cons k nil))))))",
    );
}

#[test]
fn quantifiers_are_evaluated_over_finite_sorts_only() {
    expect(
        "sat",
        "(declare-fun p (Color) Bool) (assert (forall ((c Color)) (= (p c) (= c red)))) (assert (not (p green)))",
    );
    expect_unknown("quantifier over List", "(declare-fun p (List) Bool) (assert (forall ((l List)) (p l)))");
}

#[test]
fn division_is_euclidean_and_by_zero_some_function() {
    expect("sat", "(assert (and (= (div (- 7) 2) (- 4)) (= (div 7 (- 2)) (- 3)) (= (mod (- 7) (- 2)) 1)))");
    expect("sat", "(assert (and (= (div 1 0) 5) (= (div 2 0) 6) (= (mod 1 0) 7) (= (/ 1.0 0.0) 0.5)))");
}
