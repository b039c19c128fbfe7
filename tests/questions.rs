//! Answers to TPTP's questions, through the binary and the library.

mod common;

use common::{herbrand, run};
use herbrand::{Problem, Prover};

const FERRY: &str = include_str!("saturation/question_answer.p");

/// What stands in the line `SZS answers`, with every engine that refutes.
#[track_caller]
fn assert_answers(problem: &str, expected: &[&str]) {
    for spec in ["c;e+u", "saturation", "saturation splitting=components predicate-elimination=on prune=on sorts=on"] {
        let printed = run(herbrand().args(["--strategy", spec, "--steps", "1000000"]).write_stdin(problem)).stdout;
        let found = printed.split_once("SZS answers Tuple [").and_then(|(_, rest)| rest.split_once("|_] for "));
        assert!(found.is_some_and(|found| expected.contains(&found.0)), "{spec}: {printed}");
    }
}

#[test]
fn a_question_gets_its_witness() {
    assert_answers(FERRY, &["[oslo]"]);
}

#[test]
fn values_come_in_the_order_of_the_variables_and_may_be_built() {
    let problem = "fof(a, axiom, ![X]: plus(z,X,X)). fof(b, axiom, ![X,Y,Z]: (plus(X,Y,Z) => plus(s(X),Y,s(Z)))).
        fof(c, axiom, name(s(s(z)),two)). fof(q, question, ?[Name,Sum]: (plus(s(z),s(z),Sum) & name(Sum,Name))).";
    assert_answers(problem, &["[two,s(s(z))]"]);
}

#[test]
fn an_answer_that_depends_on_the_case_lists_the_alternatives() {
    assert_answers("fof(a, axiom, p(a) | p(b)). fof(q, question, ?[X]: p(X)).", &["([a]|[b])", "([b]|[a])"]);
}

#[test]
fn values_are_spelt_as_in_the_problem_and_new_symbols_otherwise() {
    let question = "fof(q, question, ?[X]: p(X)).";
    assert_answers(&format!("fof(a, axiom, ?[X]: p(X)). fof(b, axiom, ~p(sK1)). {question}"), &["[sK2]"]);
    assert_answers(&format!(r#"fof(a, axiom, p(1)). fof(b, axiom, ~p("1")). {question}"#), &["[1]"]);
    assert_answers(&format!("fof(a, axiom, p(f(f))). {question}"), &["[f(f)]"]);
}

#[test]
fn a_question_beside_a_conjecture_gets_no_tuple() {
    let problem = "fof(a, axiom, p(a) | s). fof(c, conjecture, s). fof(q, question, ?[X]: p(X)).";
    let printed = run(herbrand().args(["--conjectures", "any", "--steps", "1000000"]).write_stdin(problem)).stdout;
    assert!(printed.contains("the question is not the only conjecture") && !printed.contains("Tuple"), "{printed}");
}

#[test]
fn a_conjecture_is_no_question() {
    let printed = run(herbrand().args(["--steps", "1000000"]).write_stdin(FERRY.replace("question", "conjecture")));
    assert!(printed.answers() == ["Theorem"] && !printed.stdout.contains("SZS answers"), "{printed:?}");
}

#[test]
fn the_library_has_the_answer_too() {
    let outcome = Prover::new().steps(1_000_000).prove(&mut Problem::from_tptp(FERRY).unwrap());
    assert_eq!(outcome.answer_tuple().unwrap(), "[oslo]");
}
