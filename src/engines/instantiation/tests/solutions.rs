//! CCFV finds exactly the solutions that brute force finds.

use super::assign;
use super::oracle::Oracle;
use super::random::Generator;
use crate::engines::instantiation::ccfv::Mode;

/// Compares every mode with brute force, and counts the goals that have solutions.
fn compare(facts: &[String], goals: &[String]) -> usize {
    let Some((mut solver, terms, queries)) = assign(facts, goals) else { return 0 };
    let mut solvable = 0;
    for trial_merges in [false, true] {
        let modes = [false, true].map(|frugal| Mode { frugal, trial_merges, ..Mode::default() });
        let found: Vec<_> =
            queries.iter().map(|query| modes.map(|mode| query.solve(&mut solver, mode, None))).collect();
        let oracle = Oracle::new(&solver, &terms, trial_merges);
        for ((query, goal), found) in queries.iter().zip(goals).zip(found) {
            let expected = oracle.solutions(query);
            solvable += usize::from(!trial_merges && !expected.is_empty());
            for solutions in found {
                let groundings = oracle.groundings(query, &solutions);
                assert_eq!(groundings.as_ref(), Ok(&expected), "{goal} in {facts:?}, trial merges: {trial_merges}");
            }
        }
    }
    solvable
}

/// Compares ten goals from `make` on each of many e-graphs.
fn compare_at_random(mixed: bool, make: impl Fn(&mut Generator) -> String) {
    const GRAPHS: usize = 200;
    let mut solvable = 0;
    for seed in 0..GRAPHS {
        let mut generator = Generator { mixed, ..Generator::new(seed as u64) };
        let facts: Vec<String> = (0..generator.rng.usize(4..12)).map(|_| generator.literal(1)).collect();
        let goals: Vec<String> = (0..10).map(|_| make(&mut generator)).collect();
        solvable += compare(&facts, &goals);
    }
    assert!(solvable > GRAPHS / 2, "only {solvable} goals have solutions");
}

/// A goal over one to three variables, and perhaps the Boolean `v`.
fn goal(generator: &mut Generator, body: impl FnOnce(&mut Generator) -> String) -> String {
    let vars = &["x", "y", "z"][..[1, 2, 2, 2, 3][generator.rng.usize(..5)]];
    generator.flags.push("v");
    let body = generator.over(vars, body);
    generator.flags.pop();
    let vars: String = vars.iter().map(|var| format!("({var} Int)")).collect();
    format!("(exists ({vars}{}) {body})", if body.contains('v') { "(v Bool)" } else { "" })
}

fn conjunction(generator: &mut Generator) -> String {
    let literals: Vec<String> =
        (0..generator.rng.usize(1..4)).map(|at| generator.literal(if at == 0 { 2 } else { 1 })).collect();
    format!("(and true {})", literals.join(" "))
}

#[test]
fn conjunctions_of_literals() {
    compare_at_random(false, |generator| goal(generator, conjunction));
}

#[test]
fn boolean_structure() {
    compare_at_random(false, |generator| goal(generator, |generator| generator.formula(3)));
}

#[test]
fn conditional_terms_and_formulas_as_arguments() {
    compare_at_random(true, |generator| goal(generator, conjunction));
}

#[test]
fn triggers() {
    compare_at_random(false, |generator| generator.triggered_axiom(0));
}

#[test]
fn a_variable_is_not_assigned_a_term_that_holds_it_in_a_branch_not_taken() {
    let facts = ["on", "(p a)", "(= (g a) b)"].map(String::from);
    let goal = "(exists ((x Int)) (and (= x (g (ite on a x))) (p (ite on a x))))";
    assert_eq!(compare(&facts, &[goal.into()]), 1);
}
