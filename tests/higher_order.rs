//! Higher-order problems: what they mean, how each way of lowering them proves them, and what their proofs must be.

mod common;
#[path = "higher_order/models.rs"]
mod models;
#[path = "higher_order/proofs.rs"]
mod proofs;
#[path = "higher_order/random.rs"]
mod random;
#[path = "higher_order/reading.rs"]
mod reading;
#[path = "higher_order/smtlib.rs"]
mod smtlib;
#[path = "higher_order/tff.rs"]
mod tff;

use common::{Run, herbrand, run};

const DECLARATIONS: &str = "
    thf(list, type, list: $tType > $tType). thf(nil, type, nil: !>[A: $tType]: (list @ A)).
    thf(size, type, size: !>[A: $tType]: ((list @ A) > $int)).
    thf(a, type, a: $i). thf(b, type, b: $i). thf(r, type, r: $o). thf(s, type, s: $o).
    thf(f, type, f: $i > $i). thf(g, type, g: $i > $i). thf(p, type, p: $i > $o). thf(q, type, q: $i > $o).
    thf(all, type, all: ($i > $o) > $o). thf(twice, type, twice: ($i > $i) > $i). thf(box, type, box: $o > $i).
";

/// The last formula is the conjecture.
fn problem(formulas: &[&str]) -> String {
    let role = |at: usize| if at + 1 == formulas.len() { "conjecture" } else { "axiom" };
    let statement = |(at, formula)| format!("thf(s{at}, {}, {formula}).\n", role(at));
    DECLARATIONS.to_owned() + &String::from_iter(formulas.iter().enumerate().map(statement))
}

fn solve(args: &[&str], text: &str) -> Run {
    run(herbrand().args(["--steps", "1000000"]).args(args).write_stdin(text))
}

fn check(problem: &str, certificate: &str) -> String {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, problem).unwrap();
    run(herbrand().arg("check").arg(file.path()).arg("-").write_stdin(certificate)).stdout
}

/// Every model here is checked.
fn has_model(text: &str) -> bool {
    let run = solve(&["--verify", "--strategy", "finite-models"], text);
    assert!(!run.stdout.contains("certificate") && !run.stdout.contains("(error"), "{run:?}\n{text}");
    match run.answers()[..] {
        ["CounterSatisfiable" | "Satisfiable" | "sat"] => true,
        ["GaveUp" | "ResourceOut" | "unknown"] => false,
        _ => panic!("{run:?}\n{text}"),
    }
}

/// Every refutation here has its proof checked.
fn is_proved(settings: &str, text: &str) -> bool {
    let run = solve(&["--verify", "--json", "--strategy", &format!("c;e+u {settings}")], text);
    assert!(!run.stdout.contains("certificate"), "{run:?}\n{text}");
    match serde_json::from_str::<serde_json::Value>(&run.stdout)
        .map(|json| json["status"].clone())
        .as_ref()
        .map(|it| it.as_str())
    {
        Ok(Some("Theorem" | "Unsatisfiable" | "ContradictoryAxioms")) => true,
        Ok(Some("GaveUp" | "ResourceOut")) => false,
        // A script may happen to be first-order.
        Ok(Some("Satisfiable")) if !text.contains("thf(") => false,
        _ => panic!("{run:?}\n{text}"),
    }
}

#[track_caller]
fn assert_needs(setting: &str, instead: &str, formulas: &[&str]) {
    assert!(is_proved(setting, &problem(formulas)), "{setting}");
    assert!(!is_proved(instead, &problem(formulas)), "{instead}");
}

fn lowered(settings: &str, formulas: &[&str]) -> String {
    let args = ["preprocess", "--keep-structure", "--strategy", &format!("e {settings}")];
    run(herbrand().args(args).write_stdin(problem(formulas))).stdout
}

#[test]
fn the_built_in_schedule_proves_cantors_theorem() {
    let run = run(herbrand().args(["--verify", "--steps", "50000000", "examples/cantor.p"]));
    assert_eq!(run.answers(), ["Theorem"]);
}

#[test]
fn an_induction_axiom_is_applied_to_its_goal() {
    let induction = "![P: $i > $o]: (((P @ a) & ![N: $i]: ((P @ N) => (P @ (f @ N)))) => ![N: $i]: (P @ N))";
    let step = "![N: $i]: ((g @ (f @ N)) = (f @ (g @ N)))";
    assert_needs("guesses=4", "guesses=0", &[induction, "(g @ a) = a", step, "![N: $i]: ((g @ N) = N)"]);
}

#[test]
fn an_induction_over_two_variables_is_applied_to_the_conclusion() {
    let step = "![X: $i, Y: $i]: ((R @ X @ Y) => (R @ (f @ X) @ (g @ Y)))";
    let induction =
        format!("![R: $i > $i > $o, U: $i, V: $i]: (((p @ U) & (q @ V) & (R @ a @ b) & ({step})) => (R @ U @ V))");
    let (base, step) = ("(f @ a) = b", "![X: $i]: ((f @ (f @ X)) = (g @ (f @ X)))");
    let goal = "![U: $i, V: $i]: (((p @ U) & (q @ V)) => ((f @ U) = V))";
    assert_needs("guesses=8", "guesses=0", &[&induction, base, step, goal]);
}

#[test]
fn choice_gives_an_inverse_and_a_skolem_function() {
    let injective = "![X: $i, Y: $i]: (((f @ X) = (f @ Y)) => (X = Y))";
    assert_needs("guesses=1", "guesses=0", &[injective, "?[G: $i > $i]: ![X: $i]: ((G @ (f @ X)) = X)"]);
    let chooser = "?[C: ($i > $o) > $i]: ![P: $i > $o]: ((?[X: $i]: (P @ X)) => (P @ (C @ P)))";
    assert_needs("guesses=1", "guesses=0", &[chooser]);
}

#[test]
fn leibniz_equality_is_equality() {
    assert_needs("guesses=16", "guesses=0", &["![P: $i > $o]: ((P @ a) => (P @ b))", "a = b"]);
}

#[test]
fn functions_with_the_same_values_are_equal() {
    let agree = "![X: $i]: ((f @ X) = (g @ X))";
    assert_needs("pointwise=negative", "pointwise=off", &[agree, "f = g"]);
    assert_needs("pointwise=goal", "pointwise=off", &[agree, "f = g"]);
    assert_needs("pointwise=negative", "pointwise=goal", &[agree, "(f = g) => r", "r"]);
    assert_needs("extensionality=arguments", "extensionality=off", &[agree, "(twice @ f) = (twice @ g)"]);
    assert_needs("pointwise=off extensionality=all", "pointwise=off extensionality=arguments", &[agree, "f = g"]);
    assert_needs("pointwise=all", "pointwise=negative", &[agree, "r <=> (f = g)", "r"]);
}

#[test]
fn a_lemma_about_a_lambda_meets_its_instance_if_both_have_one_form() {
    let lemma = "![P: $i > $o]: (all @ (^[X: $i]: (~ (P @ X))))";
    for method in ["general", "combinators"] {
        assert_needs(&format!("lambdas={method}"), "lambdas=lift", &[lemma, "all @ (^[X: $i]: (~ (p @ X)))"]);
    }
}

#[test]
fn matching_finds_the_lambdas_for_a_lemma_and_then_for_its_result() {
    let both = "![P: $i > $o, Q: $i > $o]: (((all @ P) & (all @ Q)) => (all @ (^[X: $i]: ((P @ X) & (Q @ X)))))";
    let (one, other) = ("all @ (^[X: $i]: (p @ (g @ X)))", "all @ q");
    let goal = "all @ (^[X: $i]: ((q @ X) & ((p @ (g @ X)) & (q @ X))))";
    assert_needs("matches=2", "matches=1", &[both, one, other, goal]);
    assert_needs("matches=1", "matches=0", &["?[F: $i > $i]: ![X: $i]: ((F @ X) = (f @ (g @ X)))"]);
}

#[test]
fn functions_at_the_same_place_are_compared() {
    let formulas = ["![X: $i]: ((f @ X) = X)", "p @ (twice @ (^[X: $i]: (f @ (g @ X))))", "p @ (twice @ g)"];
    assert_needs("comparisons=1", "comparisons=0", &formulas);
}

#[test]
fn a_constant_can_be_put_for_a_variable_only_if_it_is_a_term() {
    assert_needs(
        "partial=variables",
        "partial=needed",
        &["p @ a", "~ (p @ b)", "?[P: $i > $o]: ((P @ a) & ~ (P @ b))"],
    );
    assert!(lowered("partial=all", &["p @ a"]).contains("app(p,a)"));
}

#[test]
fn proxies_leave_no_connective_in_a_term() {
    let goal = "p @ (box @ (r & ![X: $i]: (q @ X)))";
    assert!(lowered("proxies=off", &[goal]).contains("box((r & "));
    assert!(lowered("proxies=on", &[goal]).contains("box(sL_1(r,sL(q)))"));
}

#[test]
fn definitions_are_unfolded_by_their_role_or_their_form() {
    let is_unfolded = |which: &str, role: &str, definition: &str| {
        let text = format!("{}thf(d, {role}, {definition}).", problem(&["(p @ a) => (q @ (f @ a))"]));
        assert!(is_proved(&format!("definitions={which}"), &text));
        let printed =
            run(herbrand().args(["preprocess", "--strategy", &format!("e definitions={which}")]).write_stdin(text));
        !printed.stdout.contains("p(")
    };
    let (equation, axiom) = ("p = (^[X: $i]: (q @ (f @ X)))", "![X: $i]: ((q @ (f @ X)) <=> (p @ X))");
    assert!(is_unfolded("marked", "definition", equation) && !is_unfolded("off", "definition", axiom));
    assert!(is_unfolded("constants", "axiom", equation) && !is_unfolded("constants", "axiom", axiom));
    assert!(is_unfolded("all", "axiom", axiom) && !is_unfolded("marked", "axiom", axiom));
}

#[test]
fn circular_definitions_stay_axioms() {
    assert!(is_proved("definitions=all", &problem(&["r = (~ s)", "s = r", "p @ a"])));
    assert!(!is_proved("definitions=all", &problem(&["r = s", "s = r", "r"])));
}

#[test]
fn premises_are_chosen_by_what_they_share_with_the_goal() {
    let printed = lowered("relevant=1", &["q @ b", "p @ (f @ a)", "r", "p @ a"]);
    assert!(printed.contains("p(f(a))") && !printed.contains("q(b)"), "{printed}");
}

#[test]
fn polymorphic_axioms_are_used_at_the_goals_types() {
    let empty = "![A: $tType]: ((size @ A @ (nil @ A)) = 0)";
    assert!(is_proved("", &problem(&[empty, "![B: $tType]: ($less @ (size @ (B > $o) @ (nil @ (B > $o))) @ 1)"])));
    let count = |settings| {
        let deeper = "![A: $tType]: ((size @ A @ (nil @ A)) = (size @ (list @ A) @ (nil @ (list @ A))))";
        lowered(settings, &[deeper, "(size @ $i @ (nil @ $i)) = 0"]).matches("axiom").count()
    };
    assert_eq!([count("type-rounds=2"), count("type-rounds=4"), count("type-instances=0")], [2, 4, 1]);
}

#[test]
fn a_type_that_depends_on_a_value_gets_no_single_witness() {
    let singleton = "![X: $o]: ?[A: $tType]: ((X => ![Y: A, Z: A]: (Y = Z)) & (X | ?[Y: A, Z: A]: (Y != Z)))";
    assert!(!is_proved("", &problem(&[singleton, "$false"])));
}

#[test]
fn a_model_of_the_lowered_problem_is_not_taken_for_one_of_the_problem() {
    let cantor = std::fs::read_to_string("examples/cantor.p").unwrap();
    for strategy in ["c;e+u", "m", "u finite=on", "saturation literal-selection=negative"] {
        assert_eq!(solve(&["--strategy", strategy], &cantor).answers(), ["GaveUp"], "{strategy}");
    }
}

#[test]
fn a_core_names_the_statements() {
    let text = problem(&["q @ b", "p = (^[X: $i]: (X = a))", "![A: $tType, X: A]: (X = X)", "all @ q", "p @ a"]);
    for args in [&["--core"][..], &["--core", "--minimize-core"]] {
        let run = solve(&[args, &["--json", "--strategy", "c;e+u definitions=all"]].concat(), &text);
        assert!(run.stdout.contains(r#""core":["s1","s4"]"#), "{run:?}");
    }
}

#[test]
fn a_tower_of_exponentials_is_left_out() {
    let (mut ty, mut numerals) = ("$i".to_owned(), Vec::new());
    for _ in 0..7 {
        numerals.insert(0, format!("(^[F: {ty} > {ty}, X: {ty}]: (F @ (F @ X)))"));
        ty = format!("({ty} > {ty})");
    }
    assert!(is_proved("", &problem(&[&format!("p @ ({} @ f @ a)", numerals.join(" @ ")), "r", "r"])));
}

#[test]
fn a_formula_that_is_small_only_as_a_graph_is_left_out() {
    let double = "((^[P: $o]: ((![X: $i]: (P | (p @ X))) & (?[X: $i]: (P & (q @ X))))) @ ";
    let formula = format!("![Z: $i]: {}(p @ Z){}", double.repeat(40), ")".repeat(40));
    assert!(is_proved("", &problem(&[&formula, "r", "r"])));
}

#[test]
fn guesses_within_guesses_come_to_an_end() {
    let twice = "![F: $i > $i, P: $i > $o]: ((P @ (F @ (F @ a))) => (all @ (^[X: $i]: (P @ (F @ X)))))";
    assert!(lowered("guesses=10000", &[twice, "r"]).matches("axiom").count() < 10_000);
}
