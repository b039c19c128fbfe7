//! The fitted costs, through the binary.

mod common;

use common::{herbrand, run};

const SPECS: [&str; 4] = ["e ranked=on cost-fitted=30", "u pool=10", "s fitted-cost=50", "c;e+u premises=40"];

/// A chain of three steps among many axioms that have nothing to do with it.
fn haystack(name: impl Fn(&str) -> String) -> String {
    let axiom = |at: usize, from: &str, to: &str| {
        format!("fof(a{at}, axiom, ![X]: ({}(X) => {}({}(X)))).\n", name(from), name(to), name(&format!("f{to}")))
    };
    let mut text = format!("fof(goal, conjecture, {}({}) => ?[X]: {}(X)).\n", name("p0"), name("a"), name("p3"));
    for at in 0..600 {
        text += &match at % 200 {
            100 => axiom(at, &format!("p{}", at / 200), &format!("p{}", at / 200 + 1)),
            _ => axiom(at, &format!("q{}", at % 37), &format!("q{}", at % 41)),
        };
    }
    text
}

fn solve(spec: &str, problem: &str) -> common::Run {
    run(herbrand().args(["--strategy", spec, "--steps", "2000000", "--verify", "--stats"]).write_stdin(problem))
}

#[test]
fn the_ranking_puts_a_chain_from_the_goal_before_unrelated_axioms() {
    let kept = run(herbrand().args(["preprocess", "--strategy", "e premises=10"]).write_stdin(haystack(str::to_owned)));
    assert_eq!(kept.stdout.matches(", axiom,").count(), 10, "{}", kept.stdout);
    assert!(["a100,", "a300,", "a500,"].iter().all(|name| kept.stdout.contains(name)), "{}", kept.stdout);
}

#[test]
fn names_have_no_effect_on_the_search() {
    for spec in SPECS {
        let steps = |problem: String| {
            let output = solve(spec, &problem);
            assert_eq!(output.answers(), ["Theorem"], "{spec}");
            output.stdout.lines().find(|line| line.contains("steps:")).unwrap().to_owned()
        };
        let disguised = haystack(|name| format!("z{}", String::from_iter(name.chars().rev())));
        assert_eq!(steps(haystack(str::to_owned)), steps(disguised), "{spec}");
    }
}

#[test]
fn a_model_of_the_best_premises_alone_is_no_answer() {
    let problem = "fof(a, axiom, ![X]: p(X)). fof(b, axiom, ![X]: (p(X) => q(X))). fof(goal, conjecture, q(c)).";
    assert_eq!(solve("u premises=1", problem).answers(), ["GaveUp"]);
    assert_eq!(solve("u premises=2", problem).answers(), ["Theorem"]);
}

#[test]
fn a_pool_of_one_still_runs_out_of_tuples_at_a_model() {
    let problem = "fof(a, axiom, ![X,Y]: (r(X,Y) | r(Y,X))). fof(b, axiom, ![X,Y,Z]: ((r(X,Y) & r(Y,Z)) => r(X,Z))).
        fof(goal, conjecture, r(a,b) | r(b,c) | r(c,d)).";
    assert_eq!(solve("u pool=1", problem).answers(), ["CounterSatisfiable"]);
}
