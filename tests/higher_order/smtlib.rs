//! Maps and sort parameters in SMT-LIB.

use crate::{check, has_model, is_proved, solve};

const DECLARATIONS: &str = "(set-logic HO_ALL) (declare-sort U 0) (declare-sort-parameter T)
    (declare-datatype List (par (A) ((nil) (cons (head A) (tail (List A))))))
    (declare-const a U) (declare-const f (-> U U)) (declare-fun g (U U) U) (declare-fun h (U) (-> U Bool))
    (declare-fun same (T) T) (declare-const any T) (declare-fun on ((-> T T) T) T)
    (assert (forall ((x T)) (= (same x) x))) (assert (forall ((k (-> T T)) (x T)) (= (on k x) (k x))))
    (define-fun twice ((k (-> T T)) (x T)) T (k (k x))) (define-fun after ((y U)) (-> U U) (lambda ((x U)) (g x y)))\n";

fn goal(formula: &str) -> String {
    format!("{DECLARATIONS}(assert-not {formula})(check-sat)")
}

#[test]
fn valid_formulas_are_proved_and_their_negations_are_not() {
    for formula in [
        "(= (@ f a) (_ f a) (f a) ((lambda ((x U)) (f x)) a))",
        "(= (@ (lambda ((x U) (y U)) x) a (f a)) a)",
        "(= (@ (lambda ((x U) (x U)) x) a (f a)) (f a))",
        "(= (h a a) ((h a) a) (@ (h a) a))",
        "(= (g a) (lambda ((y U)) (g a y)))",
        "(= (@ g a a) (g a a))",
        "(forall ((x U)) (= ((after x) ((after a) a)) (g (g a a) x)))",
        "(forall ((g (-> U U U))) (let ((k (g a))) (= (k a) (g a a))))",
        "(= ((lambda ((x Real)) (+ x 0.5 x)) 1) (same 2.5))",
        "(= (twice (lambda ((n Int)) (div n 2)) 9) 2)",
        "(= (same (as any Int)) (as any Int))",
        "(forall ((x T)) (= (head (same (cons x (as nil (List T))))) x))",
        "(distinct (on (lambda ((l (List U))) (cons a l)) (as nil (List U))) (as nil (List U)))",
        "(forall ((l (List U))) (distinct (same l) (cons a l)))",
        "(forall ((m (Array Int (-> U U)))) (= ((select (store m 1 f) 1) a) (f a)))",
        "(distinct (same #x01) #x02)",
    ] {
        for method in ["lift", "general", "combinators"] {
            assert!(is_proved(&format!("lambdas={method}"), &goal(formula)), "{method}: {formula}");
        }
        assert!(!is_proved("guesses=4", &goal(&format!("(not {formula})"))), "{formula}");
    }
}

#[test]
fn an_assertion_holds_at_every_sort_and_a_goal_fails_at_some() {
    let singleton = "(forall ((x T) (y T)) (= x y))";
    let script = |commands: &str| format!("(declare-sort-parameter T) {commands} (check-sat)");
    assert!(is_proved("", &script(&format!("(assert {singleton}) (assert (exists ((x Int)) (> x 1)))"))));
    let both = script(&format!("(assert-not {singleton}) (assert-not (not {singleton}))"));
    assert!(!is_proved("", &both));
    assert!(!has_model(&script(&format!("(assert {singleton})"))));
}

#[test]
fn a_model_has_lambdas_and_answers_questions() {
    let script = "(declare-sort U 0) (declare-const a U) (declare-const f (-> U U)) (declare-fun p ((-> U U) U) Bool)
        (declare-const idle Int) (assert (! (distinct (f a) a) :named moves)) (assert (p f a)) (assert (not (p f (f a))))
        (check-sat)";
    let printed = solve(&["--model"], script).stdout;
    assert!(printed.contains("(define-fun f () (-> U U) (lambda (("), "{printed}");
    assert_eq!(check(script, &printed), "verified: sat\n");
    assert!(check(&script.replace("(p f a)", "(not (p f a))"), &printed).contains("assertion 2 is false"));
    let replies = solve(&[], &format!("{script} (get-value (a (p f (f a)) idle)) (get-assignment)")).stdout;
    assert_eq!(replies, "sat\n((a (as @U_0 U)) ((p f (f a)) false) (idle 0))\n((moves true))\n");
}

#[test]
fn maps_within_a_theory_get_no_model() {
    let boxes = "(declare-datatype Box ((box (content (-> Bool Bool)))))
        (assert (exists ((a Box) (b Box) (c Box) (d Box) (e Box)) (distinct a b c d e))) (check-sat)";
    assert_ne!(solve(&[], boxes).answers(), ["sat"]);
    assert!(!has_model(
        "(declare-datatype D ((only))) (declare-const f (-> Bool D)) (assert (distinct (f true) (f false))) (check-sat)"
    ));
}

#[test]
fn a_script_is_first_order_again_once_its_maps_are_popped() {
    let script = "(declare-const f (-> Int Int)) (declare-const n Int) (assert (> n 1)) (push)
        (assert (! (= f (lambda ((x Int)) n)) :named flat)) (assert (! (> n 0) :named idle))
        (check-sat-assuming ((< (f 0) 0))) (get-unsat-core) (get-unsat-assumptions) (pop) (check-sat) (get-value (n))";
    assert_eq!(solve(&["--verify"], script).stdout, "unsat\n(\nflat\n)\n((< (f 0) 0))\nsat\n((n 2))\n");
}

#[test]
fn bad_input_gets_its_place_and_its_cause() {
    for (command, message) in [
        ("(assert (h a true))", "'h' cannot be applied to arguments of the sorts (U Bool)"),
        ("(assert (@ (h a) 1))", ":18: '1' has the sort Int, where U is expected"),
        ("(assert (@ f a a))", ":16: 'a' is an argument too many"),
        ("(assert f)", ":9: 'f' has the sort (-> U U), where Bool is expected"),
        ("(assert (= any any))", "write (as any SORT)"),
        ("(declare-const c (-> U))", "has arity 2, not 1"),
        ("(define-fun c () Bool (forall ((x T)) (= x x)))", "the sort parameter T is in the body alone"),
        ("(declare-datatype D ((d (field T))))", "takes its sort parameters from `par`"),
        ("(declare-datatype D ((e) (d (field (-> D Bool)))))", "or the argument of a map"),
    ] {
        let run = solve(&[], &format!("{DECLARATIONS}{command}"));
        assert!(run.stdout.contains(message), "{command}: {run:?}");
    }
    let plain = solve(&[], "(declare-fun p (Int Int) Bool) (assert (= (p 1) (p 2)))").stdout;
    assert!(plain.contains("it takes (Int Int)"), "{plain}");
}

#[test]
fn a_script_may_still_declare_the_new_words() {
    let script = "(declare-sort -> 2) (declare-fun @ ((-> Int Int) Int) Int) (declare-fun lambda (Int) (-> Int Int))
        (assert (= (@ (lambda 1) 2) 3)) (check-sat)";
    assert_eq!(solve(&["--verify"], script).answers(), ["sat"]);
}

#[test]
fn a_map_that_no_assertion_uses_still_gets_a_value() {
    let script = "(declare-sort U 0) (declare-const f (-> U U)) (declare-const p Bool) (assert p) (check-sat)";
    assert_eq!(check(script, &solve(&["--model"], script).stdout), "verified: sat\n");
}

#[test]
fn a_refused_question_leaves_the_model_as_it_was() {
    let script = "(declare-const f (-> Bool Bool)) (assert (f true)) (check-sat)
        (get-value ((select ((as const (Array Int Int)) 0) 1))) (get-value ((f true)))";
    let replies = solve(&[], script).stdout;
    assert!(replies.starts_with("sat\n(error ") && replies.ends_with("(((f true) true))\n"), "{replies}");
}
