//! Instances from superposition, through the binary.

mod common;

use common::{herbrand, run};

const GROUP: &str = "cnf(unit, axiom, m(e,X) = X). cnf(inverse, axiom, m(i(X),X) = e).
    cnf(associative, axiom, m(m(X,Y),Z) = m(X,m(Y,Z))).";

const SPECS: [&str; 8] = [
    "s",
    "s eligible=maximal precedence=arity",
    "s eligible=negative cost-turns=1 goal-terms=on",
    "s eligible=fewest precedence=unary",
    "s clausify=1 split=off eligible=maximal precedence=age",
    "e+s eligible=maximal",
    "s cases=literal fitted-cost=50",
    "s cases=rest eligible=maximal",
];

/// Every answer comes with a certificate that was checked.
fn answer(spec: &str, problem: &str) -> String {
    let arguments = ["--strategy", spec, "--steps", "2000000", "--verify"];
    run(herbrand().args(arguments).write_stdin(problem)).answers().join(" ")
}

#[track_caller]
fn assert_refuted(problem: &str) {
    for spec in SPECS {
        let answer = answer(spec, problem);
        assert!(["Theorem", "Unsatisfiable", "unsat"].contains(&answer.as_str()), "{spec}: {answer}");
    }
}

#[test]
fn equations_are_completed_and_used_in_both_directions() {
    assert_refuted(&format!("{GROUP} fof(goal, conjecture, ![X,Y]: i(m(X,Y)) = m(i(Y),i(X)))."));
    let commutative = "cnf(square, axiom, m(X,X) = e). fof(goal, conjecture, m(a,m(b,c)) = m(c,m(b,a))).";
    assert_refuted(&format!("{GROUP} {commutative}"));
}

#[test]
fn unification_builds_terms_that_no_trigger_matches() {
    let problem = "cnf(detach, axiom, ~t(i(X,Y)) | ~t(X) | t(Y)). cnf(k, axiom, t(i(X,i(Y,X)))).
        cnf(s, axiom, t(i(i(X,i(Y,Z)),i(i(X,Y),i(X,Z))))). cnf(goal, negated_conjecture, ~t(i(i(b,c),i(i(a,b),i(a,c))))).";
    assert_eq!(answer("s", problem), "Unsatisfiable");
    assert_ne!(answer("e", problem), "Unsatisfiable");
}

#[test]
fn splitting_on_ground_literals_loses_no_refutation() {
    let mut refuted = 0;
    for seed in 0..60 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut literal = || {
            let [left, right] = [(); 2].map(|()| ["a", "b", "c", "d", "a", "b", "c", "X"][random.usize(..8)]);
            let atom = [format!("p({left})"), format!("r({left},{right})"), format!("{left} = {right}")];
            format!("{}{}", ["", "~ "][random.usize(..2)], atom[random.usize(..3)])
        };
        let clause = |at: usize| format!("cnf(c{at}, axiom, {} | {} | {}).", literal(), literal(), literal());
        let problem = String::from_iter((0..70).map(clause));
        if answer("u", &problem) == "Unsatisfiable" {
            refuted += 1;
            for cases in ["ground", "literal", "rest"] {
                let spec = format!("s eligible=negative cases={cases}");
                assert_eq!(answer(&spec, &problem), "Unsatisfiable", "seed {seed}, {spec}");
            }
        }
    }
    assert!(refuted >= 20, "{refuted}");
}

#[test]
fn clauses_are_factored() {
    assert_refuted("cnf(a, axiom, p(X) | p(Y)). cnf(b, axiom, ~p(X) | ~p(Y)).");
    assert_refuted(
        "cnf(a, axiom, X = a | X = b). cnf(b, axiom, c != d). cnf(c, axiom, d != e). cnf(d, axiom, c != e).",
    );
}

#[test]
fn formulas_may_keep_their_structure_and_stand_in_terms() {
    let signature = "(declare-sort U 0) (declare-fun p (U) Bool) (declare-fun q (U) Bool) (declare-fun f (U) U)
        (declare-fun g (Bool) U) (declare-const a U)";
    for assertions in [
        "(assert (forall ((x U)) (= (f x) (ite (p x) x a)))) (assert (exists ((x U)) (distinct (f x) x a)))",
        "(assert (forall ((x U)) (p (g (and (p x) (q x)))))) (assert (not (p (g (and (p (f a)) (q (f a)))))))",
        "(assert (forall ((x U)) (xor (p x) (xor (q x) (xor (p (f x)) (xor (q x) (xor (p x) (q (f x)))))))))
         (assert (= (p (f a)) (q (f a))))",
    ] {
        assert_refuted(&format!("{signature} {assertions} (check-sat)"));
    }
}

#[test]
fn a_set_of_support_draws_nothing_from_the_axioms_alone() {
    let problem = "cnf(a, axiom, p(f(X),Y)). cnf(b, axiom, ~p(X,g(Y))). cnf(goal, negated_conjecture, q).";
    assert_eq!(answer("s", problem), "Unsatisfiable");
    assert_eq!(answer("s support=on", problem), "GaveUp");
    let problem = "cnf(a, axiom, q(X) | ~p(f(f(X)))). cnf(b, axiom, p(f(X)) | r(g(g(g(X))))).
        cnf(c, axiom, ~r(g(X)) | p(X)). cnf(d, axiom, ~p(g(X))). cnf(goal, negated_conjecture, ~q(a)).";
    assert_eq!(answer("s support=unrestricted", problem), "Unsatisfiable");
}

#[test]
fn a_saturated_set_is_no_answer_and_leaves_the_rest_to_the_next_technique() {
    let problem = "cnf(a, axiom, ~p(X) | q(X)). cnf(b, axiom, p(a)).";
    assert_eq!([answer("s", problem), answer("s;u", problem)], ["GaveUp", "Satisfiable"]);
    assert_eq!(answer("u+s", &format!("{GROUP} cnf(trivial, axiom, X = e).")), "Satisfiable");
}

/// Only `f = g` lets extensionality apply, and no formula has that atom.
#[test]
fn a_disequation_between_applications_reaches_an_axiom_of_extensionality() {
    let problem = "fof(ext, axiom, ![F,G]: ((![X]: app(F,X) = app(G,X)) => F = G)).
        fof(f, axiom, ![X]: app(f,X) = h(X)). fof(g, axiom, ![X]: app(g,X) = h(X)).
        fof(goal, conjecture, sum(over(f),s) = sum(over(g),s)).";
    let answer = |spec: &str| {
        let output = run(herbrand().args(["--strategy", spec, "--steps", "20000", "--verify"]).write_stdin(problem));
        output.answers() == ["Theorem"]
    };
    assert!(answer("e contrasts=1") && !answer("e"));
    assert!(answer("s extensional=on support=on") && !answer("s support=on"));
}
