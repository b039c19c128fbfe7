//! A search that runs out of steps and is continued ends as one long call does.

mod common;

use std::time::Duration;

use common::{herbrand, run};
use herbrand::{Answer, Attempt, Outcome, Problem, Prover, Reason, SliceRecord};
use serde_json::{Value, json};

const OUT_OF_STEPS: Answer = Answer::Unknown(Reason::OutOfSteps);
const PLENTY: u64 = 50_000_000;

const GROUP: &str = "cnf(identity, axiom, m(e, X) = X). cnf(inverse, axiom, m(i(X), X) = e).
    cnf(associativity, axiom, m(m(X, Y), Z) = m(X, m(Y, Z))).";

/// All its models are infinite.
const ENDLESS: &str = "cnf(a, axiom, s(X) != zero). cnf(b, axiom, p(s(X)) = X).";

fn tptp(text: &str) -> Problem {
    Problem::from_tptp(text).unwrap()
}

/// A group in which every square is the identity is commutative.
fn commutativity() -> Problem {
    tptp(&format!("{GROUP} cnf(square, axiom, m(X, X) = e). fof(goal, conjecture, m(a, b) = m(b, a))."))
}

/// Its least model has three elements.
fn group_with_a_square() -> Problem {
    tptp(&format!("{GROUP} cnf(square, axiom, m(a, a) != e)."))
}

/// Each round of instances takes one more of its links.
fn chain(links: usize) -> String {
    let link = |at| format!("fof(link{at}, axiom, ![X]: (p{at}(X) => (p{0}(f(X)) | p{0}(g(X))))).", at + 1);
    let links_text: String = (0..links).map(link).collect();
    format!("fof(start, axiom, p0(a)). {links_text} fof(goal, conjecture, ?[X]: p{links}(X)).")
}

/// A strict order on five constants, which has a model with no other element.
fn order() -> Problem {
    tptp(
        "fof(a, axiom, ![X, Y, Z]: ((r(X, Y) & r(Y, Z)) => r(X, Z))). fof(b, axiom, ![X]: ~r(X, X)).
        fof(c, axiom, ![X, Y]: (r(X, Y) | r(Y, X) | X = Y)). fof(d, axiom, r(a, b) & r(b, c) & r(c, d) & r(d, e)).",
    )
}

/// Five different odd numbers between 0 and the bound.
fn odd_numbers(bound: u32) -> Problem {
    let each = |at| {
        format!(
            "(declare-const x{at} Int)(assert (< 0 x{at} {bound}))(assert (forall ((y Int)) (distinct (* 2 y) x{at})))"
        )
    };
    Problem::from_smtlib(&((0..5).map(each).collect::<String>() + "(assert (distinct x0 x1 x2 x3 x4))")).unwrap()
}

/// All that must not depend on how a search was cut.
fn end(outcome: &Outcome) -> (Answer, Option<String>, u64, String) {
    let evidence = outcome.proof().or(outcome.model()).unwrap();
    (outcome.answer().clone(), outcome.strategy(), outcome.slices().last().unwrap().steps(), evidence.into())
}

/// The outcome of each call, until one is not out of steps.
fn in_instalments(mut attempt: Attempt, steps: u64) -> Vec<Outcome> {
    let mut outcomes = vec![attempt.run_steps(steps)];
    while outcomes.last().unwrap().answer() == &OUT_OF_STEPS {
        assert!(outcomes.len() < 1000, "the search does not get on");
        outcomes.push(attempt.run_steps(steps));
    }
    outcomes
}

fn ends_as_one_long_call(strategy: &str, mut problem: Problem, answer: Answer) {
    let prover = Prover::new().strategy(strategy).unwrap().proof(true).model(true);
    let expected = end(&prover.clone().steps(PLENTY).prove(&mut problem));
    let steps = expected.2;
    assert_eq!(expected.0, answer, "{strategy}");

    for cut in [1, steps / 7, steps / 3, steps / 2, steps - 1] {
        let mut attempt = prover.start(&problem);
        let first = attempt.run_steps(cut);
        // It may finish the work in hand, and so find the answer.
        assert!([&OUT_OF_STEPS, &answer].contains(&first.answer()), "{strategy} at {cut}: {first:?}");
        assert_eq!(end(&attempt.run_steps(PLENTY - cut)), expected, "{strategy} at {cut}");
    }

    let outcomes = in_instalments(prover.start(&problem), steps / 40);
    assert!(outcomes.len() > 10, "{strategy} stopped only {} times in {steps} steps", outcomes.len());
    assert_eq!(end(outcomes.last().unwrap()), expected, "{strategy}");
    let slices = Vec::from_iter(outcomes.iter().flat_map(Outcome::slices));
    assert!(slices[1..].iter().all(|slice| slice.is_continued()), "{strategy} started afresh");
    // Times are the one thing that repeated work would not repeat.
    let passes =
        |slice: &SliceRecord| slice.to_string().lines().find(|line| line.contains("passes:")).map(String::from);
    assert!(slices.iter().all(|slice| passes(slice) == passes(slices[0])), "{strategy} preprocessed again");

    let short = prover.start(&problem).run_steps(steps / 2);
    let mut attempt = prover.start(&problem);
    attempt.run_steps(steps / 5);
    let continued = attempt.run_steps(steps / 2 - steps / 5);
    let state = |outcome: &Outcome| (outcome.answer().clone(), outcome.slices().last().unwrap().steps());
    assert_eq!(state(&continued), state(&short), "{strategy}");
}

#[test]
fn saturation() {
    ends_as_one_long_call("saturation", commutativity(), Answer::Unsat);
}

#[test]
fn finite_models() {
    ends_as_one_long_call("finite-models", group_with_a_square(), Answer::Sat);
}

#[test]
fn arithmetic() {
    ends_as_one_long_call("arithmetic", odd_numbers(9), Answer::Unsat);
    ends_as_one_long_call("arithmetic", odd_numbers(10), Answer::Sat);
}

#[test]
fn instantiation_by_conflicts_triggers_and_enumeration() {
    ends_as_one_long_call("c;e+u", tptp(&chain(6)), Answer::Unsat);
}

#[test]
fn instantiation_by_models() {
    ends_as_one_long_call("m", order(), Answer::Sat);
}

#[test]
fn instantiation_with_saturation() {
    ends_as_one_long_call("e+s", tptp(include_str!("saturation/commutator.p")), Answer::Unsat);
}

#[test]
fn instantiation_in_bounded_sorts() {
    ends_as_one_long_call("m finite=on", group_with_a_square(), Answer::Sat);
}

/// Each slice is worth 20,000 steps.
fn schedule(strategies: &[&str]) -> tempfile::NamedTempFile {
    let slices = Vec::from_iter(strategies.iter().map(|strategy| json!({"seconds": 0.001, "strategy": strategy})));
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, json!({"version": 1, "lists": [{"slices": slices}]}).to_string()).unwrap();
    file
}

#[test]
fn a_schedule_ends_the_same_however_it_is_cut() {
    let (file, problem) = (schedule(&["c", "u", "finite-models", "e+u"]), tptp(&chain(6)));
    let prover = Prover::new().schedule(file.path().to_str().unwrap()).unwrap().proof(true);
    let whole = prover.start(&problem).run();
    assert!(whole.slices().len() > 3, "{whole:?}");
    for steps in [3_000, 20_000, 50_001] {
        assert_eq!(end(in_instalments(prover.start(&problem), steps).last().unwrap()), end(&whole), "{steps}");
    }
}

#[test]
fn a_search_that_ran_out_of_time_can_be_continued() {
    let (problem, prover) = (commutativity(), Prover::new().strategy("s").unwrap().proof(true));
    let mut attempt = prover.start(&problem);
    assert_eq!(attempt.run_for(Duration::ZERO).answer(), &Answer::Unknown(Reason::Timeout));
    let outcome = std::iter::repeat_with(|| attempt.run_for(Duration::from_millis(2)))
        .take(10_000)
        .find(|outcome| outcome.answer() != &Answer::Unknown(Reason::Timeout));
    assert_eq!(end(&outcome.unwrap()), end(&prover.start(&problem).run()));
}

#[test]
fn an_attempt_that_gave_up_stays_so() {
    let mut attempt = Prover::new().strategy("e").unwrap().start(&tptp(ENDLESS));
    let first = attempt.run_steps(100_000).answer().clone();
    assert!(matches!(first, Answer::Unknown(Reason::GaveUp(_))), "{first:?}");
    assert_eq!(attempt.run_steps(100_000).answer(), &first);
}

#[test]
fn slices_under_a_step_limit_are_the_same_for_any_number_of_jobs_and_in_the_library() {
    const LIMIT: u64 = 900_000;
    let file = schedule(&["u", "e", "m", "u", "finite-models"]);
    let path = file.path().to_str().unwrap();
    let slices = |jobs: &str| {
        let args = ["--json", "--stats", "--steps", &LIMIT.to_string(), "--schedule", path, "-j", jobs];
        let run = run(herbrand().args(args).write_stdin(ENDLESS));
        assert!(run.answers().is_empty(), "{run:?}");
        serde_json::from_str::<Value>(&run.stdout).unwrap()["slices"].as_array().unwrap().clone()
    };
    let work = |slices: &[Value]| {
        Vec::from_iter(
            slices
                .iter()
                .map(|it| (it["strategy"].as_str().unwrap().to_owned(), it["stats"]["steps"].as_u64().unwrap())),
        )
    };
    let alone = slices("1");
    assert!(alone.len() > 10, "{alone:?}");
    assert_eq!(work(&slices("3")), work(&alone));
    let outcome = Prover::new().schedule(path).unwrap().steps(LIMIT).prove(&mut tptp(ENDLESS));
    assert_eq!(Vec::from_iter(outcome.slices().iter().map(|it| (it.strategy(), it.steps()))), work(&alone));

    let total: u64 = std::collections::BTreeMap::from_iter(work(&alone)).values().sum();
    assert!((LIMIT * 9 / 10..LIMIT * 5 / 4).contains(&total), "{total}");
    let afresh = alone.iter().filter(|slice| slice["continued"] == false).count();
    assert_eq!((afresh, outcome.slices().iter().filter(|slice| !slice.is_continued()).count()), (4, 4));
}

#[test]
fn neither_the_clock_nor_dropping_a_paused_strategy_changes_how_it_ends() {
    let (file, mut problem) = (schedule(&["finite-models", "e+u"]), tptp(&chain(6)));
    let expected = end(&Prover::new().strategy("e+u").unwrap().proof(true).prove(&mut problem));
    let prover = Prover::new().schedule(file.path().to_str().unwrap()).unwrap().proof(true);
    for prover in [prover.clone(), prover.clone().steps(PLENTY), prover.steps(PLENTY).memory_limit(0)] {
        assert_eq!(end(&prover.prove(&mut problem)), expected);
    }
}

#[test]
fn calls_under_a_short_time_limit_end_as_one_long_call_does() {
    let no_certificate = "(declare-fun f (Int) Int)(assert (forall ((x Int)) (exists ((y Int)) (< x y))))";
    for (problem, strategy) in [(commutativity(), "s"), (Problem::from_smtlib(no_certificate).unwrap(), "g")] {
        let prover = Prover::new().strategy(strategy).unwrap().verify(true);
        let mut attempt = prover.clone().time_limit(Duration::from_millis(1)).start(&problem);
        let outcome = std::iter::repeat_with(|| attempt.run())
            .take(100_000)
            .find(|outcome| outcome.answer() != &Answer::Unknown(Reason::Timeout));
        let [timed, whole] = [outcome.unwrap(), prover.start(&problem).run()]
            .map(|outcome| (outcome.answer().clone(), outcome.slices().last().unwrap().steps()));
        assert_eq!(timed, whole);
    }
}
