//! Matching from the e-graph's log of changes finds what matching from scratch finds.

use super::oracle::Tuples;
use super::random::Generator;
use super::{Prover, Query, assert_ground, read, unlimited};
use crate::engines::instantiation::ccfv::{Binding, Mode, Shape};
use crate::logic::{Op, TermId};
use crate::problem::Problem;
use crate::smt::egraph::{Label, NodeId};
use crate::smt::{Solver, Stop};
use crate::strategy::options::SmtOptions;

const AXIOMS: usize = 8;

/// Axioms with triggers, and ground clauses of up to `width` literals to be asserted one by one.
fn input(generator: &mut Generator, width: usize) -> (Problem, Vec<TermId>) {
    let mut formulas: Vec<String> = (0..AXIOMS).map(|id| generator.triggered_axiom(id)).collect();
    for _ in 0..30 {
        let literals: Vec<String> =
            (0..generator.rng.usize(width.div_ceil(2)..=width)).map(|_| generator.literal(2)).collect();
        formulas.push(format!("(or false {})", literals.join(" ")));
    }
    let mut problem = read(&formulas);
    let clauses = problem.inputs.drain(AXIOMS..).map(|input| input.formula).collect();
    (problem, clauses)
}

fn classes(solutions: Vec<Vec<Binding>>) -> impl Iterator<Item = Vec<NodeId>> {
    let class = |binding| if let Binding::Class(class) = binding { class } else { panic!("{binding:?} in a match") };
    solutions.into_iter().map(move |bindings| bindings.into_iter().map(class).collect())
}

const VISIBLE: Mode = Mode { visible_only: true, frugal: false, trial_merges: false };

fn from_scratch(solver: &mut Solver, query: &Query) -> Tuples {
    classes(query.solve(solver, VISIBLE, None)).collect()
}

/// The matches that use a node logged after `point`.
fn from_log(solver: &mut Solver, query: &Query, point: usize, frugal: bool) -> Tuples {
    let mut matches = Tuples::new();
    for slot in query.pattern.slots.ids() {
        let egraph = &solver.egraph;
        let fits = |&node: &NodeId| {
            egraph.is_matchable(node) && query.pattern.shape(slot) == Shape::App(egraph.info(node).label)
        };
        let seeds: Vec<NodeId> = egraph.changes()[point..].iter().copied().filter(fits).collect();
        if !seeds.is_empty() {
            matches.extend(classes(query.solve(solver, Mode { frugal, ..VISIBLE }, Some((slot, &seeds)))));
        }
    }
    matches
}

#[test]
fn every_match_since_any_point_of_the_log_has_a_seed_after_it() {
    let (mut new_matches, mut backtracks) = (0, 0);
    for seed in 0..60 {
        let mut generator = Generator::new(seed);
        let (Problem { mut terms, inputs, .. }, mut clauses) = input(&mut generator, 3);
        let mut solver = Solver::new(&terms, &SmtOptions::default(), true);
        let queries: Vec<Query> =
            inputs.iter().map(|input| Query::compile(&mut solver, &mut terms, input.formula)).collect();
        // The matches of each query at each point that backtracking has left in the log.
        let mut history = vec![(0, vec![Tuples::new(); AXIOMS])];
        solver.seen = Some(0);
        loop {
            let stop = solver.search(&mut terms, &mut unlimited());
            let points = history.len();
            history.retain(|&(point, _)| Some(point) <= solver.seen);
            backtracks += usize::from(history.len() < points);
            let (point, old) = &history[history.len().saturating_sub(generator.rng.usize(1..5))];
            if stop == Stop::Unsat {
                break;
            }
            let now: Vec<Tuples> = queries.iter().map(|query| from_scratch(&mut solver, query)).collect();
            for ((query, old), now) in queries.iter().zip(old).zip(&now) {
                let mut found = from_log(&mut solver, query, *point, generator.rng.bool());
                found.extend(old.iter().map(|nodes| nodes.iter().map(|&node| solver.egraph.root(node)).collect()));
                assert_eq!(&found, now, "seed {seed}");
                new_matches += now.len().saturating_sub(old.len());
            }
            if stop == Stop::Changed {
                history.push((solver.egraph.changes().len(), now));
                solver.seen = Some(solver.egraph.changes().len());
                continue;
            }
            let Some(clause) = clauses.pop() else { break };
            if generator.rng.u32(..8) == 0 {
                solver.restart();
            }
            assert_ground(&mut solver, &mut terms, clause);
        }
    }
    assert!(new_matches > 1000 && backtracks > 100, "{new_matches} new matches, {backtracks} backtracks");
}

/// Asserts random clauses one by one. After each, `e` must have made `hit` true of every match,
/// eagerly or in a single round.
fn instances_cover_the_matches(spec: &str, width: usize, in_rounds: bool) {
    let mut matches = 0;
    for seed in 0..60 {
        let mut generator = Generator::new(seed);
        let (problem, clauses) = input(&mut generator, width);
        let axioms: Vec<TermId> = problem.inputs.iter().map(|input| input.formula).collect();
        let mut prover = Prover::new(problem, spec);
        let queries: Vec<Query> =
            axioms.iter().map(|&axiom| Query::compile(&mut prover.solver, &mut prover.terms, axiom)).collect();
        for clause in clauses {
            if generator.rng.u32(..8) == 0 {
                prover.solver.restart();
            }
            assert_ground(&mut prover.solver, &mut prover.terms, clause);
            if !prover.assign() || in_rounds && prover.round() && !prover.assign() {
                break;
            }
            for (query, &axiom) in queries.iter().zip(&axioms) {
                let Prover { solver, terms, .. } = &mut prover;
                let hit = terms.binder(axiom).unwrap().body;
                let Op::App(symbol) = terms.op(hit) else { panic!("the body is an atom") };
                let id = terms.args(hit)[0];
                let id = solver.node_of(terms, id, 0);
                for tuple in from_scratch(solver, query) {
                    let atom = solver.egraph.lookup(Label::of(symbol), &[id, tuple[0], tuple[tuple.len() - 1]]);
                    assert_eq!(atom.map(|atom| solver.egraph.root(atom)), Some(NodeId::TRUE), "seed {seed}");
                    matches += 1;
                }
            }
        }
    }
    assert!(matches > 1000, "{matches} matches");
}

#[test]
fn eager_instances_cover_the_matches_through_backtracking() {
    instances_cover_the_matches("e patterns=trust eager=1000", 3, false);
}

/// Only units, since a round need not bring back a match that a retracted equality made redundant.
#[test]
fn one_round_covers_the_new_matches() {
    instances_cover_the_matches("e patterns=trust eager=0 round-limit=1000000", 1, true);
}
