//! What saturation and the ground solver pass to each other, through the binary.

mod common;

use common::{Run, herbrand, run};

/// Every answer comes with a certificate that was checked.
fn output(spec: &str, problem: &str) -> Run {
    run(herbrand().args(["--strategy", spec, "--steps", "2000000", "--verify", "--core"]).write_stdin(problem))
}

fn is_proved(spec: &str, problem: &str) -> bool {
    output(spec, problem).answers() == ["Theorem"]
}

/// The trigger of `inverse` matches no term of the goal, and only the ground solver can take the last step.
#[test]
fn a_lemma_gives_instantiation_what_no_trigger_reaches() {
    let problem = "tff(s, type, size: $i > $int). tff(unit, axiom, ![X]: m(e,X) = X).
        tff(inverse, axiom, ![X]: m(i(X),X) = e). tff(associative, axiom, ![X,Y,Z]: m(m(X,Y),Z) = m(X,m(Y,Z))).
        tff(idle, axiom, ![X]: (p(X) => p(f(X)))).
        tff(goal, conjecture, $less(size(i(i(a))), $sum(size(a), 1))).";
    assert!(!is_proved("e", problem) && !is_proved("saturation", problem));
    let printed = output("e lemmas=20", problem).stdout;
    assert!(printed.contains("core: inverse") && !printed.contains("core: idle"), "{printed}");
}

#[test]
fn a_refutation_that_is_found_among_the_lemmas_stands() {
    let problem = "fof(a, axiom, ![X,Y]: p(f(X),Y)). fof(goal, conjecture, ?[X,Y]: p(X,g(Y))).";
    assert!(!is_proved("e", problem) && is_proved("e lemmas=5", problem));
}

#[test]
fn lemmas_lose_no_model() {
    let problem =
        "fof(a, axiom, ![X]: (p(X) => q(X))). fof(b, axiom, ![X]: (q(X) => ~r(X))). fof(c, axiom, p(a) & r(b)).";
    assert_eq!(output("u lemmas=5", problem).answers(), ["Satisfiable"]);
}

#[test]
fn with_theories_saturation_evaluates_terms_and_closes_cases() {
    let signature = "tff(p, type, p: $int > $o). tff(f, type, f: $i > $int).";
    for problem in [
        "tff(a, axiom, p(2)). tff(b, axiom, ![X:$int]: (p(X) => p($product(X,X)))). tff(goal, conjecture, p(256)).",
        "tff(a, axiom, ![X]: (q(X) => $less(f(X),0))). tff(b, axiom, ![X]: (r(X) => $less(5,f(X)))).
         tff(c, axiom, q(a)). tff(goal, conjecture, ~r(a)).",
    ] {
        let (problem, spec) =
            (format!("{signature} {problem}"), "saturation literal-selection=negative splitting=components");
        assert!(!is_proved(spec, &problem) && is_proved(&format!("{spec} theories=on"), &problem), "{problem}");
    }
}
