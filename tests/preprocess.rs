//! The passes, through `herbrand preprocess` and through the answers that they lead to.

mod common;
#[path = "preprocess/inline.rs"]
mod inline;
#[path = "preprocess/passes.rs"]
mod passes;
#[path = "preprocess/printing.rs"]
mod printing;
#[path = "preprocess/random.rs"]
mod random;
#[path = "preprocess/sub.rs"]
mod sub;

use common::{Run, herbrand, run};
use passes::{COMPLETE, preprocessed, rewritten, strategy};

fn solve(composition: &str, settings: &str, problem: &str) -> Run {
    let args = ["--strategy", &strategy(composition, settings), "--steps", "100000", "--stats", "--verify"];
    run(herbrand().args(args).write_stdin(problem))
}

/// Their name puts them all in the guessed goal, so that they keep their order.
fn axioms(formulas: &[&str]) -> String {
    formulas.iter().map(|formula| format!("fof(hypothesis, axiom, {formula}).\n")).collect()
}

/// The text of each annotated formula of printed TPTP.
fn formulas(output: &str) -> Vec<&str> {
    output.lines().filter_map(|line| line.splitn(3, ", ").nth(2)?.strip_suffix(").")).collect()
}

#[track_caller]
fn assert_becomes(settings: &str, input: &[&str], expected: &[&str]) {
    assert_eq!(formulas(&preprocessed(settings, &axioms(input))), expected, "{settings}");
}

#[test]
fn selection_keeps_the_premises_near_the_goal_and_says_so() {
    let problem = axioms(&["p => q", "q => r", "r => s", "s => t"]) + "fof(goal, conjecture, p).";
    let kept = |settings| formulas(&rewritten(settings, &problem)).len();
    assert_eq!([kept("select=1"), kept("select=2"), kept("select=0")], [2, 3, 5]);
    assert!(rewritten("select=1", &problem).lines().next().unwrap().contains("premises were dropped (3)"));
    assert!(!rewritten("select=9", &problem).contains('%'));
}

#[test]
fn a_small_first_negation_is_the_goal_unless_it_only_tells_two_constants_apart() {
    let kept = |first: &str| {
        let script = format!(
            "(declare-sort U 0) (declare-const a U) (declare-const b U) (declare-const c U) (declare-const d U)
            (declare-fun p (U) Bool) (declare-fun q (U) Bool) (declare-fun r (U) Bool)
            (assert (not {first})) (assert (not (q c))) (assert (or (q c) (r c))) (assert (or (p a) (p d)))"
        );
        let output = rewritten("select=1", &script);
        ["(r c)", "(p d)"].map(|atom| output.contains(atom))
    };
    assert_eq!(kept("(p a)"), [false, true]);
    assert_eq!(kept("(= a b)"), [true, false]);
}

#[test]
fn tolerance_lets_a_common_symbol_lead_to_a_premise() {
    let problem =
        axioms(&["common | rare", "rare | s", "common | s | t", "common | t"]) + "fof(g, conjecture, common).";
    let is_kept = |settings| formulas(&rewritten(settings, &problem)).contains(&"common | rare");
    assert!(is_kept("select=1 tolerance=200") && !is_kept("select=1 tolerance=100"));
}

#[test]
fn a_model_of_the_selected_premises_alone_is_no_answer() {
    let problem = axioms(&["q | r", "~q", "~r"]) + "fof(goal, conjecture, p).";
    assert_eq!(solve("u", "select=1", &problem).answers(), ["GaveUp"]);
}

#[test]
fn pruning_drops_pure_predicates_and_then_unused_definitions() {
    let problem = ["![X]: f(X) = g(X,X)", "pure | p(f(a))", "p(a) <=> p(b)"];
    assert_becomes("prune=on", &problem, &["p(a) <=> p(b)"]);
    assert_eq!(formulas(&preprocessed("", &axioms(&problem))).len(), 3);
    assert_becomes("prune=on", &["![X]: (p(X) <=> ~p(X))"], &["$false"]);
    assert_becomes("prune=on", &["![X]: f(X) = g(f(X))"], &["![X1]: f(X1) = g(f(X1))"]);
}

#[test]
fn unfolding_takes_the_definitions_that_are_small_and_not_circular() {
    let problem = ["![X]: f(X) = g(X,a)", "p(f(b))"];
    assert_becomes("unfold=3", &problem, &["p(g(b,a))"]);
    assert_becomes("unfold=2", &problem, &["![X1]: f(X1) = g(X1,a)", "p(f(b))"]);
    assert_becomes("unfold=30", &["p <=> ~q", "q <=> (p & p)"], &["$false"]);
}

#[test]
fn orienting_makes_the_defined_side_the_pattern() {
    let script =
        "(declare-fun f (Int) Int) (declare-fun g (Int Int) Int) (assert (forall ((x Int)) (= (g x 1) (f x))))";
    assert!(preprocessed("orient=on", script).contains(":pattern ((f x1))"));
    assert!(!preprocessed("", script).contains(":pattern"));
}

#[test]
fn miniscoping_spares_a_skolem_function_its_argument() {
    assert_becomes("", &["![X]: ?[Y]: (p(X) | q(Y))"], &["![X1]: (p(X1) | q(sK1(X1)))"]);
    assert!(preprocessed("miniscope=on", &axioms(&["![X]: ?[Y]: (p(X) | q(Y))"])).contains("q(sK1)"));
}

#[test]
fn lazy_skolemization_puts_a_name_before_the_skolem_term() {
    let problem = ["![X]: (p(X) | ?[Y]: r(X,Y))"];
    assert_becomes("", &problem, &["![X1]: (p(X1) | r(X1,sK1(X1)))"]);
    assert_becomes("skolemize=lazy", &problem, &["![X1]: (p(X1) | sP1(X1))", "![X1]: (~ sP1(X1) | r(X1,sK1(X1)))"]);
}

#[test]
fn splitting_gives_each_conjunct_its_own_quantifier() {
    let problem = ["![X]: (p(X) & q(X))"];
    assert_becomes("clausify=1", &problem, &["![X1]: p(X1)", "![X1]: q(X1)"]);
    assert_becomes("clausify=1 split=off", &problem, &["![X1]: (p(X1) & q(X1))"]);
}

#[test]
fn a_nested_quantifier_is_moved_to_the_front_or_named() {
    let problem = ["![X]: (p(X) | ![Y]: r(X,Y))"];
    assert_becomes("", &problem, &["![X1,X2]: (p(X1) | r(X1,X2))"]);
    assert_becomes("prenex=off", &problem, &["![X1]: (p(X1) | sP1(X1))", "![X1,X2]: (~ sP1(X1) | r(X1,X2))"]);
}

#[test]
fn a_body_is_multiplied_out_or_kept_or_named() {
    let problem = ["![X]: (p(X) | (q(X) & r(X)))"];
    assert_becomes("clausify=2", &problem, &["![X1]: (p(X1) | q(X1))", "![X1]: (p(X1) | r(X1))"]);
    assert_becomes("clausify=1", &problem, &["![X1]: (p(X1) | (q(X1) & r(X1)))"]);
    let named = ["![X1]: (p(X1) | sP1(X1))", "![X1]: (~ sP1(X1) | q(X1))", "![X1]: (~ sP1(X1) | r(X1))"];
    assert_becomes("clausify=1 naming=on", &problem, &named);
}

#[test]
fn elimination_replaces_a_variable_by_the_term_it_equals() {
    assert_becomes("", &["![X]: (X = a => p(X))"], &["p(a)"]);
    assert_becomes("eliminate=off", &["![X]: (X = a => p(X))"], &["![X1]: (X1 != a | p(X1))"]);
}

#[test]
fn an_existential_variable_that_an_equation_defines_needs_no_skolem_function() {
    let defined = ["![X]: ?[Y]: (Y = f(X) & p(Y))"];
    assert_becomes("", &defined, &["![X1]: p(f(X1))"]);
    assert_becomes("eliminate=off", &defined, &["![X1]: f(X1) = sK1(X1)", "![X1]: p(sK1(X1))"]);
    for (axiom, status) in [
        ("![X]: ?[Y,Z]: (Z = g(Y) & Y = f(X) & p(Z))", "Theorem"),
        ("![X]: (q(X) <=> ~ ![Y]: (Y = g(f(X)) => ~p(Y))) & q(a)", "Theorem"),
        ("![X]: ?[Y]: (p(Y) & ?[Z]: (Z = f(X) & Y = g(Z)))", "Theorem"),
        ("![X]: ?[Y]: (Y = g(f(X)) | p(Y))", "CounterSatisfiable"),
        ("![X]: ?[Y]: (Y = g(f(Y)) & p(Y) & q(X))", "CounterSatisfiable"),
    ] {
        let problem = axioms(&[axiom]) + "fof(goal, conjecture, p(g(f(a)))).";
        let settings = if status == "Theorem" { "" } else { "finite=on" };
        assert_eq!(solve("c;e+u", settings, &problem).answers(), [status], "{axiom}");
    }
}

#[test]
fn a_goal_is_found_below_a_let_that_is_written_with_a_quantifier() {
    let problem =
        "fof(a, axiom, q(b)). fof(b, axiom, ?[X]: (X = a & ~p(X))). fof(c, axiom, p(a) | r). fof(d, axiom, s).";
    let goal_first = rewritten("", problem);
    assert!(goal_first.starts_with("fof(b,"), "{goal_first}");
}

/// Example 4 of Reynolds, Barbosa and Fontaine, "Revisiting Enumerative Instantiation".
#[test]
fn inferred_sorts_make_the_herbrand_universe_finite() {
    let problem = axioms(&["a != b", "f(a) = c", "![X]: p(f(X))"]);
    let output = preprocessed("sorts=on", &problem);
    let types = ["i_1: $tType", "a: $i", "b: $i", "f: $i > i_1", "c: i_1", "p: i_1 > $o"];
    assert_eq!(formulas(&output), [&types[..], &["a != b", "f(a) = c", "![X1:$i]: p(f(X1))"]].concat());
    assert_eq!(solve("u", "sorts=on", &problem).answers(), ["Satisfiable"]);
}

#[test]
fn a_bound_on_one_inferred_sort_holds_for_the_others() {
    let problem = axioms(&["![X,Y]: X = Y", "p(a) & ~p(b)"]);
    let output = preprocessed("sorts=on", &problem);
    assert!(output.contains("$tType"), "{output}");
    assert_eq!(solve("u", "", &output).answers(), ["Unsatisfiable"]);
}

#[test]
fn a_model_gives_a_value_to_a_symbol_defined_by_a_skolem_term() {
    let problem = axioms(&["?[X]: (q <=> r(a,X))"]);
    assert_eq!(solve("u", "sub=normal unfold=30", &problem).answers(), ["Satisfiable"]);
}

#[test]
fn stats_time_the_passes_that_ran() {
    let stats = solve("u", "sub=normal sorts=on", &axioms(&["p"])).stdout;
    let times = stats.lines().find_map(|line| line.split_once("passes: ")).unwrap().1;
    let passes: Vec<_> = times.split(", ").filter_map(|time| time.strip_suffix(" ms")?.split(' ').next()).collect();
    assert_eq!(passes, ["simplify", "sub", "skolemize", "clausify", "diamonds", "sorts"]);
}

/// `sat` comes from evaluating the input in a model, so it also shows that the model was mapped back.
#[test]
fn each_complete_pass_keeps_the_answers_and_gives_models_of_the_input() {
    let scripts: Vec<String> = (0..150).map(random::script).collect();
    let statuses = |settings: &str, scripts: &[String]| -> Vec<String> {
        let args = ["--strategy", &strategy("u", settings), "--steps", "30000", "--json", "--verify"];
        let output = run(herbrand().args(args).write_stdin(scripts.join("(reset)"))).stdout;
        let status = |line| serde_json::from_str::<serde_json::Value>(line).unwrap()["status"].as_str().unwrap().into();
        assert_eq!(output.lines().count(), scripts.len(), "{output}");
        output.lines().map(status).collect()
    };
    let print = |settings: &str| scripts.iter().map(|script| preprocessed(settings, script)).collect::<Vec<_>>();
    let (expected, plain) = (statuses("", &scripts), print(""));
    for settings in COMPLETE {
        let printed = print(settings);
        let (direct, reread) = (statuses(settings, &scripts), statuses("", &printed));
        let (mut sat, mut unsat) = (0, 0);
        for at in 0..scripts.len() {
            let mut answers = vec![&expected[at], &direct[at], &reread[at]];
            answers.retain(|&status| status != "ResourceOut");
            let agree = |status: &str| answers.iter().all(|&answer| answer == status);
            assert!(agree("Satisfiable") || agree("Unsatisfiable"), "{answers:?} with {settings}\n{}", scripts[at]);
            sat += usize::from(printed[at] != plain[at] && direct[at] == "Satisfiable");
            unsat += usize::from(printed[at] != plain[at] && direct[at] == "Unsatisfiable");
        }
        assert!(sat >= 5 && unsat >= 5, "{settings} changed {sat} satisfiable and {unsat} unsatisfiable problems");
    }
}
