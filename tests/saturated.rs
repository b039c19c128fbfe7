//! A saturation as the answer `sat`, through the binary.

mod common;

use common::{Run, herbrand, run};
use fastrand::Rng;

const INFINITE: &str = include_str!("saturation/infinite_model_only.p");
const COMPLETE: &str = "saturation literal-selection=negative";

fn output(spec: &str, flags: &[&str], problem: &str) -> Run {
    run(herbrand().args(["--strategy", spec, "--steps", "300000"]).args(flags).write_stdin(problem))
}

fn answer(spec: &str, problem: &str) -> String {
    output(spec, &[], problem).answers().join(" ")
}

#[test]
fn a_problem_with_only_infinite_models_is_answered_by_default_and_labelled() {
    let output = run(herbrand().args(["--steps", "20000000", "--proof"]).write_stdin(INFINITE));
    assert_eq!(output.answers(), ["CounterSatisfiable"]);
    assert!(output.stdout.contains("% Uncertified") && output.stdout.contains("SZS output start Saturation"));
}

#[test]
fn the_printed_clauses_are_a_problem_that_saturates_and_implies_the_input() {
    let printed = output(COMPLETE, &["--proof"], INFINITE).stdout;
    assert_eq!(answer(COMPLETE, &printed), "Satisfiable");
    assert_eq!(answer(COMPLETE, &format!("{printed} fof(goal, conjecture, s(s(z)) != s(z)).")), "Theorem");
}

#[test]
fn neither_verification_nor_the_checker_takes_a_saturation_for_a_certificate() {
    assert_eq!(output(COMPLETE, &["--verify"], INFINITE).answers(), ["GaveUp"]);
    for flag in ["--model", "--json"] {
        let printed = output(COMPLETE, &[flag], INFINITE).stdout;
        let problem = "tests/saturation/infinite_model_only.p";
        let verdict = run(herbrand().args(["check", problem, "-"]).write_stdin(printed));
        assert!(verdict.code == Some(1) && verdict.stdout.contains("rests on a saturation"), "{verdict:?}");
    }
}

#[test]
fn a_model_that_is_asked_for_is_searched_for_after_a_saturation() {
    let script = "(declare-sort U 0) (declare-fun p (U) Bool) (declare-fun f (U) U) (declare-const a U)
        (assert (forall ((x U)) (xor (p x) (p (f x))))) (assert (p a)) (check-sat) (get-value ((p (f a))))";
    let slices =
        format!(r#"[{{"seconds": 1, "strategy": "{COMPLETE}"}}, {{"seconds": 1, "strategy": "finite-models"}}]"#);
    let schedule = tempfile::NamedTempFile::with_suffix(".json").unwrap();
    std::fs::write(&schedule, format!(r#"{{"version": 1, "lists": [{{"slices": {slices}}}]}}"#)).unwrap();
    let output = run(herbrand().args(["--steps", "3000000", "--schedule"]).arg(schedule.path()).write_stdin(script));
    assert_eq!(output.stdout, "sat\n(((p (f a)) false))\n");
}

/// Each problem is contradictory, but not in what the strategy keeps of it or knows of it.
#[test]
fn what_was_dropped_or_not_understood_rules_out_sat() {
    let (deep, wide) =
        ("f(".repeat(1100) + "X" + &")".repeat(1100), Vec::from_iter((0..70).map(|at| format!("X{at}"))));
    let doubling = (0..12).map(|at| format!("cnf(c{at}, axiom, ~p{at}(X) | p{}(f(X,X))).", at + 1));
    let (doubling, wide) = (String::from_iter(doubling), wide.join(","));
    for (options, problem) in [
        ("", format!("cnf(a, axiom, p({deep})). cnf(b, axiom, ~p(X)).")),
        ("", format!("cnf(a, axiom, p({wide})). cnf(b, axiom, ~p({})).", ["a"; 70].join(","))),
        ("", format!("cnf(a, axiom, p0(a)). {doubling} cnf(b, axiom, ~p12(f(X,Y)) | ~q(X,Y)). cnf(c, axiom, ~r(X) | q(X,X)). cnf(d, axiom, ~s(X) | r(X)). cnf(e, axiom, s(X) | s(Y)).")),
        ("select=1", "fof(a, axiom, ![X]: p(X)). fof(b, axiom, ![X]: ~p(f(X))). fof(c, axiom, ![X]: (q(X) => r(X))). fof(g, conjecture, q(c)).".into()),
        ("support=on", "cnf(a, axiom, p(f(X),Y)). cnf(b, axiom, ~p(X,g(Y))). cnf(g, negated_conjecture, q).".into()),
        ("", "tff(p, type, p: $int > $o). tff(a, axiom, ![X:$int]: p($sum(X,1))). tff(b, axiom, ![X:$int]: ~p($product(X,X))).".into()),
        ("", "(declare-sort U 0) (declare-fun f (U) Bool) (declare-fun g (Bool) U) (declare-fun h (U) U)
            (assert (forall ((x U)) (= (h (g (f x))) x))) (assert (forall ((x U)) (exists ((y U) (z U)) (distinct x y z)))) (check-sat)".into()),
    ] {
        let answer = answer(&format!("{COMPLETE} {options}"), &problem);
        assert!(["GaveUp", "ResourceOut", "unknown"].contains(&answer.as_str()), "{answer}: {problem}");
    }
    let satisfiable = "cnf(a, axiom, s(X) != z). cnf(b, axiom, p(s(X)) = X).";
    assert_eq!(answer(COMPLETE, satisfiable), "Satisfiable");
    assert_eq!(answer("saturation literal-selection=largest", satisfiable), "GaveUp");
}

/// One choice from each list, so every complete strategy that matters may be drawn.
fn random_strategy(random: &mut Rng) -> String {
    let lists: [(&str, &[&str]); 17] = [
        ("literal-selection", &["maximal", "negative", "smallest", "lookahead"]),
        ("splitting", &["off", "off", "components", "components", "ground", "literal", "rest"]),
        ("ordering", &["kbo", "lpo"]),
        ("precedence", &["rarity", "arity", "unary", "age", "frequency", "goal"]),
        ("symbol-weights", &["unit", "rarity"]),
        ("otter", &["0", "0", "6", "100"]),
        ("layer", &["off", "unsplit"]),
        ("joinability", &["0", "3"]),
        ("split-new", &["on", "off"]),
        ("global-subsumption", &["on", "off"]),
        ("predicate-elimination", &["on", "off"]),
        ("blocked-clauses", &["on", "off"]),
        ("connectedness", &["on", "off"]),
        ("prime", &["on", "off"]),
        ("flatten-goal", &["on", "off"]),
        ("sorts", &["on", "off"]),
        ("prune", &["on", "off"]),
    ];
    let choices = lists.map(|(key, values)| format!("{key}={}", values[random.usize(..values.len())]));
    format!("saturation {}", choices.join(" "))
}

fn random_problem(random: &mut Rng, terms: &[&str], clauses: usize) -> String {
    let clause = |at: usize| {
        let literals = (0..random.usize(1..4).max(random.usize(1..4))).map(|_| {
            let [left, right] = [(); 2].map(|()| terms[random.usize(..terms.len())]);
            let atoms =
                [format!("p({left})"), format!("q({left})"), format!("r({left},{right})"), format!("{left} = {right}")];
            format!("{}{}", ["", "~ "][random.usize(..2)], atoms[random.usize(..4)])
        });
        let role = if at == 0 { "negated_conjecture" } else { "axiom" };
        format!("cnf(c{at}, {role}, {}).\n", Vec::from_iter(literals).join(" | "))
    };
    String::from_iter((0..clauses).map(clause))
}

/// Enumeration decides these problems by trying their ground instances, and its answers are certified.
#[test]
fn complete_strategies_agree_with_enumeration_and_do_not_give_up() {
    let (mut saturations, mut refutations) = (0, 0);
    for seed in 0..150 {
        let mut random = Rng::with_seed(seed);
        let terms = ["a", "b", "c", "X", "Y", "Z", "f(X)", "f(a)", "g(X,Y)"];
        let problem = random_problem(&mut random, &terms[..if seed % 2 == 0 { 6 } else { 9 }], 10 + seed as usize % 9);
        let certified =
            ["u", "finite-models"].into_iter().map(|spec| output(spec, &["--verify"], &problem).answers().join(" "));
        let Some(truth) = { certified }.find(|answer| answer.ends_with("atisfiable")) else { continue };
        for _ in 0..3 {
            let spec = random_strategy(&mut random);
            let flags: &[&str] = if truth == "Unsatisfiable" && random.bool() { &["--verify"] } else { &[] };
            let output = output(&spec, flags, &problem);
            let answer = output.answers().join(" ");
            assert!(answer == truth || answer == "ResourceOut", "{answer} by {spec}, but {truth}:\n{problem}");
            saturations += u32::from(output.stdout.contains("Uncertified"));
            refutations += u32::from(answer == "Unsatisfiable");
        }
    }
    assert!(saturations > 80 && refutations > 80, "{saturations} and {refutations}");
}
