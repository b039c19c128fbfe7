//! Models, as users get them.

mod common;

use common::{herbrand, run};

const STRATEGIES: [&str; 4] = ["u", "u sorts=on", "u finite=on", "m finite=on sorts=on"];

fn output(input: &str, args: &[&str]) -> String {
    let run = run(herbrand().args(["--steps", "3000000"]).args(args).write_stdin(input));
    assert_eq!(run.code, Some(0), "{run:?}");
    assert!(!run.answers().is_empty(), "{run:?}");
    run.stdout
}

fn replies(script: &str) -> String {
    output(script, &["--strategy", "u"])
}

/// The model, once it is shown to be consistent, and to leave the negation of `claim` no model.
fn tptp_model(language: &str, types: &str, claim: &str, strategy: &str) -> String {
    let text = output(&format!("{types} {language}(a, axiom, {claim})."), &["--model", "--strategy", strategy]);
    let lines: Vec<_> = text.lines().collect();
    let [status, start, model @ .., end] = &lines[..] else { panic!("{text}") };
    assert_eq!(*status, "% SZS status Satisfiable for stdin");
    assert!(start.starts_with("% SZS output start ") && *end == start.replace("start", "end"), "{text}");
    let axioms = model.join("\n").replace("interpretation", "axiom");
    let prove = |goal: &str| output(&format!("{axioms} {language}(g, conjecture, {goal})."), &["--strategy", "c;e+u"]);
    assert!(prove(claim).contains("Theorem"), "{text}");
    assert!(!prove("$false").contains("Theorem"), "{text}");
    text
}

/// The model, once the assertions are shown to hold with its definitions for the declarations.
fn smtlib_model(sorts: &str, declarations: &str, claims: &[&str], strategy: &str) -> String {
    let assertions: String = claims.iter().map(|claim| format!("(assert {claim})")).collect();
    let claim = format!("(and true {})", claims.join(" "));
    let text =
        output(&format!("{sorts} {declarations} {assertions} (check-sat) (get-model)"), &["--strategy", strategy]);
    let model = text.strip_prefix("sat\n(\n").and_then(|rest| rest.strip_suffix(")\n")).expect(&text);
    assert_eq!(model.matches("(define-fun ").count(), declarations.matches("(declare-").count(), "{text}");
    let mut sorts = sorts.to_owned();
    for (sort, elements) in model.lines().filter_map(|line| line.strip_prefix("  ; the elements of ")?.split_once(": "))
    {
        let constructors: String = elements.split(' ').map(|element| format!("({element})")).collect();
        sorts =
            sorts.replace(&format!("(declare-sort {sort} 0)"), &format!("(declare-datatype {sort} ({constructors}))"));
    }
    assert_eq!(replies(&format!("{sorts} {model} (assert (not {claim})) (check-sat)")), "unsat\n", "{text}");
    text
}

#[test]
fn an_untyped_model_has_total_tables_over_distinct_objects() {
    let problem = "fof(a, axiom, p(c) & c = f(c)). fof(g, conjecture, 'Q').";
    let expected = r#"% SZS status CounterSatisfiable for stdin
% SZS output start FiniteModel for stdin
fof(model, interpretation,
    ( (![X]: (X = "0"))
    & p("0")
    & c = "0"
    & f("0") = "0"
    & ~'Q' )).
% SZS output end FiniteModel for stdin
"#;
    assert_eq!(output(problem, &["--model", "--strategy", "u"]), expected);
    assert_eq!(output(problem, &["--strategy", "u"]).lines().count(), 1);
}

#[test]
fn a_tptp_model_entails_its_problem() {
    for strategy in STRATEGIES.into_iter().chain(["u finite=flat", "u finite=flat sorts=on prune=on"]) {
        tptp_model("fof", "", r#"a != b & b != c & a != c & f(d) = d & (![X]: (p(X) <=> ~q(X))) & q(e)"#, strategy);
        tptp_model("fof", "", r#"a != "0" & a != "2" & f("2") = a & p("0")"#, strategy);
        let types = "tff(t, type, 'A t': $tType). tff(t, type, u: $tType). tff(t, type, d_u_0: u).
            tff(t, type, b: u). tff(t, type, f: u > 'A t'). tff(t, type, unused: (u * $i) > $o).";
        let text = tptp_model("tff", types, "f(d_u_0) != f(b)", strategy);
        assert!(text.contains("~unused(") && text.contains("$distinct(d_u_1,d_u_2)"), "{text}");
    }
}

#[test]
fn a_table_over_numbers_says_what_holds_elsewhere_and_hides_division_by_zero() {
    let types = "tff(t, type, f: $int > $real). tff(t, type, n: $int). tff(t, type, r: $rat).";
    let claim = "$product(3.0, f(n)) = -1.0 & f(7) = 2.0 & $less(n, -4) & $sum(r, r) = 1/3";
    assert!(tptp_model("tff", types, claim, "u").contains("output start Model"));
    let problem = format!("{types} tff(a, axiom, $quotient_t(n, 0) = 3).");
    let text = output(&problem, &["--model", "--strategy", "u"]);
    assert!(text.contains("interpretation") && !text.contains("zero"), "{text}");
}

#[test]
fn an_smtlib_model_satisfies_its_script_in_every_theory() {
    let sorts = "(declare-sort U 0) (declare-sort |a b| 0)
        (declare-datatypes ((List 1)) ((par (T) ((nil) (cons (head T) (tail (List T)))))))";
    let declarations = "(declare-const |let| U) (declare-const b U) (declare-fun f (U Int) Real)
        (declare-const m (Array Int |a b|)) (declare-const l (List Int)) (declare-fun unused (Bool U) (List U))";
    let claim = "(and (< (f |let| 3) (- 0.5) (f b 3) (- 0.25)) (distinct (select m 1) (select m 2))
        ((_ is cons) l) (= (head l) (- 4)))";
    for strategy in STRATEGIES {
        smtlib_model(sorts, declarations, &[claim], strategy);
    }
}

#[test]
fn a_table_over_split_sorts_and_numbers_stays_sparse() {
    let declarations = "(declare-const a U) (declare-const b U) (declare-const c U) (declare-const d U)
        (declare-fun f (U Int) Int)";
    let claim = "(and (distinct a b c) (= (f d 1) 5) (forall ((x U)) (= (f x 2) 7)))";
    for strategy in STRATEGIES {
        smtlib_model("(declare-sort U 0)", declarations, &[claim], strategy);
    }
}

#[test]
fn a_removed_definition_with_many_rows_is_printed_as_a_term_after_what_it_uses() {
    let declarations = "(declare-fun f (U U U U U U U) U) (declare-fun g (U) U)
        (declare-const a U) (declare-const b U) (declare-const c U)";
    let definition = "(forall ((t U) (u U) (v U) (w U) (x U) (y U) (z U)) (= (f t u v w x y z) (ite (= t a) (g z) c)))";
    let text = smtlib_model(
        "(declare-sort U 0)",
        declarations,
        &["(distinct a b c)", "(= (g a) b)", definition],
        "u prune=on",
    );
    assert!(text.contains("(g x!6)"), "{text}");
}

#[test]
fn a_huge_tptp_table_lists_only_its_exceptions() {
    let [a, b] = ["a", "b"].map(|constant| [constant; 20].join(","));
    assert!(tptp_model("fof", "", &format!("p({a}) & ~p({b})"), "u").lines().count() < 12);
}

#[test]
fn unused_symbols_of_theories_get_values() {
    let script = "(declare-const v (_ BitVec 8)) (declare-fun s (Int) (Array Int String)) (check-sat) (get-model)";
    let expected = "sat\n(\n  (define-fun v () (_ BitVec 8) #x00)
  (define-fun s ((x!0 Int)) (Array Int String) ((as const (Array Int String)) \"\"))\n)\n";
    assert_eq!(replies(script), expected);
}

#[test]
fn values_of_new_terms_and_of_named_formulas() {
    let script = "(declare-const x Int) (declare-datatype Box (par (T) ((box (content T)))))
        (assert (or (! (= x 3) :named three) (! (< (! (+ x 1) :named next) x) :named |no way|))) (check-sat)
        (get-value (x (- x 5) (/ x 2))) (set-info :a b) (get-value ((box next))) (get-assignment)";
    let expected = "sat\n((x 3) ((- x 5) (- 2)) ((/ x 2) (/ 3.0 2.0)))\n(((box next) ((as box (Box Int)) 4)))
((three true) (|no way| false))\n";
    assert_eq!(replies(script), expected);
}

#[test]
fn a_model_lasts_until_the_script_changes() {
    let script = "(declare-const x Int) (push) (declare-const gone Bool) (assert (= x 1)) (check-sat) (get-value (x))
        (pop) (get-value (x)) (check-sat-assuming ((= x 2))) (get-model) (assert false) (check-sat) (get-model)";
    let expected = "sat\n((x 1))\n(error \"the script has changed since the latest check\")
sat\n(\n  (define-fun x () Int 2)\n)\nunsat\n(error \"the latest answer was not sat\")\n";
    assert_eq!(replies(script), expected);
}

#[test]
fn a_question_without_an_answer_spares_the_model() {
    let script = "(declare-const p Bool) (assert p) (check-sat) (get-value (q)) (get-value (RNE)) (get-value (p))";
    let run = run(herbrand().args(["--strategy", "u"]).write_stdin(script));
    let lines: Vec<_> = run.stdout.lines().map(|line| line.split(' ').next().unwrap()).collect();
    assert_eq!((lines, run.code), (vec!["sat", "(error", "(error", "((p"], Some(1)));
}

#[test]
fn json_carries_the_model_or_the_cause() {
    let json = |input| serde_json::from_str::<serde_json::Value>(&json_line(input)).unwrap();
    let model = &json("(declare-const p Bool) (assert p) (check-sat)")["model"];
    assert_eq!(model, "(\n  (define-fun p () Bool true)\n)");
    let polymorphic = "tff(t, type, p: !>[T: $tType]: (T > $o)). tff(a, axiom, p($int, 1)).";
    assert_eq!(json(polymorphic)["no_model"], "the problem is polymorphic");
    assert_eq!(json("fof(a, axiom, $false).").get("model"), None);
}

fn json_line(input: &str) -> String {
    run(herbrand().args(["--json", "--model", "--strategy", "u"]).write_stdin(input)).stdout
}
