//! The worked examples of three papers:
//!
//! - `overview`: Reynolds, Conflicts, Models and Heuristics for Quantifier Instantiation in SMT, 2017
//! - `ccfv`: Barbosa, Fontaine and Reynolds, Congruence Closure with Free Variables, 2017
//! - `enumerative`: Reynolds, Barbosa and Fontaine, Revisiting Enumerative Instantiation, 2018

use super::{Prover, SIGNATURE, assign, product, read, read_over, show};
use crate::engines::instantiation::ccfv::{Binding, Clause, Fallback, Falsifier, Mode, Rank, Tables, bound_term};
use crate::logic::{Op, SymbolKind};
use crate::problem::Problem;
use crate::smt::egraph::Label;

const CONFLICTS: &str = "c propagate=off";
const PROPAGATION: &str = "c propagate=equalities";
const TRIGGERS: &str = "e patterns=trust eager=0";
const ENUMERATION: &str = "u domain=all term-order=age tuples=1";
const MODELS: &str = "m defaults=false counterexamples=1";
/// Makes a, b and c the oldest terms, in this order.
const ORDER: &str = "(! (hit a b c) :named goal)";
const NONE: [&str; 0] = [];

/// The solutions of a query, each as its variables' terms, with `_` for any term.
fn solutions_in(mode: Mode, facts: &[&str], query: &str) -> Vec<String> {
    let (mut solver, mut terms, queries) = assign(facts, &[query]).unwrap();
    let pattern = &queries[0].pattern;
    let solutions = queries[0].solve(&mut solver, mode, None);
    let mut shown = |bindings: &Vec<Binding>| {
        let term = |var| {
            let term = bound_term(&solver, &mut terms, pattern, bindings, var, &mut |terms, var| {
                let any = terms.declare("_", &[], pattern.slots[var].sort, SymbolKind::Skolem);
                terms.app(any, &[])
            });
            show(&terms, term)
        };
        pattern.var_slots().map(term).collect::<Vec<_>>().join(" ")
    };
    let mut all: Vec<String> = solutions.iter().map(&mut shown).collect();
    all.sort();
    all.dedup();
    all
}

fn solutions(facts: &[&str], query: &str) -> Vec<String> {
    solutions_in(Mode::default(), facts, query)
}

/// The instances of each round, by quantifier, until there are none, `unsat` or five rounds.
fn rounds(spec: &str, formulas: &[&str]) -> Vec<String> {
    rounds_on(read(formulas), spec)
}

fn rounds_on(problem: Problem, spec: &str) -> Vec<String> {
    let mut prover = Prover::new(problem, spec);
    let (mut rounds, mut known) = (Vec::new(), Vec::new());
    while rounds.len() < 5 {
        if !prover.assign() {
            rounds.push("unsat".into());
            break;
        }
        let nodes = prover.solver.egraph.attached().to_vec();
        if !prover.round() {
            break;
        }
        let Prover { solver, terms, instantiator } = &prover;
        let mut round = Vec::new();
        for id in instantiator.quantifiers.ids() {
            let start = known.len();
            for tuple in product(&vec![nodes.clone(); instantiator.quantifiers[id].vars.len()]) {
                if instantiator.instances.has(solver, id, &tuple) {
                    let term = |&node| show(terms, solver.egraph.info(node).term);
                    let instance = (id, tuple.iter().map(term).collect::<Vec<_>>().join(" "));
                    if !known.contains(&instance) {
                        known.push(instance);
                    }
                }
            }
            known[start..].sort();
            round.push(known[start..].iter().map(|(_, terms)| terms.as_str()).collect::<Vec<_>>().join(", "));
        }
        assert_eq!(known.len(), instantiator.instances.len());
        rounds.push(round.join("; "));
    }
    rounds
}

/// With an uninterpreted sort in place of `Int`, since `m` treats numbers apart.
fn without_numbers(formulas: &[&str]) -> Problem {
    let formulas: Vec<String> = formulas.iter().map(|formula| formula.replace("Int", "U")).collect();
    read_over(&format!("(declare-sort U 0) {}", SIGNATURE.replace("Int", "U")), &formulas)
}

/// Every substitution that falsifies the one quantifier, if each symbol has the given term as its default.
fn false_instances(formulas: &[&str], defaults: &[(&str, &str)]) -> Vec<String> {
    let mut prover = Prover::new(without_numbers(formulas), "m");
    assert!(prover.assign());
    let (terms, egraph) = (&prover.terms, &prover.solver.egraph);
    let quantifier = prover.instantiator.quantifiers.iter().next().unwrap();
    let (pattern, classes) = (&quantifier.pattern, Tables::new(egraph, std::iter::empty()));
    let shown = |&node: &_| show(terms, egraph.info(node).term);
    let fallback = |&(name, default): &(&str, &str)| {
        let mut symbols = pattern.slots.iter().filter_map(|slot| match terms.op(slot.term) {
            Op::App(symbol) if &*terms.symbol(symbol).name == name => Some(symbol),
            _ => None,
        });
        let symbol = symbols.next().unwrap();
        let rank = default.parse::<bool>().map(usize::from).unwrap_or_else(|_| {
            classes.elements(terms.symbol(symbol).result).iter().position(|node| shown(node) == default).unwrap()
        });
        (Label::of(symbol), Fallback::Fixed(rank as Rank))
    };
    let tables = Tables::new(egraph, defaults.iter().map(fallback));
    let clause = Clause::new(pattern, quantifier.literals.iter().map(|literal| (literal.atom, literal.positive)));
    let falsifier =
        Falsifier { tables: &tables, pattern, clause: &clause, width: Rank::MAX, admits: None, limit: u64::MAX };
    let mut found = Vec::new();
    let (outcome, _) = falsifier.solve(egraph, &mut |nodes| {
        found.push(nodes.iter().map(shown).collect::<Vec<_>>().join(" "));
        Ok(())
    });
    assert!(outcome.is_ok());
    found.sort();
    found
}

fn with<'a>(facts: &[&'a str], formula: &'a str) -> Vec<&'a str> {
    [facts, &[formula]].concat()
}

const P_OR_R: &str = "(forall ((x Int)) (! (or (p x) (r x)) :pattern ((p x)) :pattern ((r x))))";
const ON_P: &str = "(forall ((x Int)) (! (or (p x) (r x)) :pattern ((p x))))";
const ON_R: &str = "(forall ((x Int)) (! (or (p x) (r x)) :pattern ((r x))))";

#[test]
fn overview_2_three_terms_match_and_two_instances_are_entailed() {
    let facts = ["(p a)", "(not (p b))", "(r c)", "(not (r a))", "(s d)"];
    assert_eq!(solutions(&facts, ON_P), ["a", "b"]);
    assert_eq!(solutions(&facts, ON_R), ["a", "c"]);
    assert_eq!(rounds(TRIGGERS, &with(&facts, P_OR_R)), ["b"]);
}

#[test]
fn overview_3_matching_is_modulo_equality() {
    let axiom = "(forall ((x Int) (y Int)) (! (=> (rel (f x) y) (= (g x) y)) :pattern ((rel (f x) y))))";
    assert_eq!(rounds(TRIGGERS, &["(rel a c)", "(= (f b) a)", axiom]), ["b c"]);
}

#[test]
fn overview_4_does_not_loop_since_its_instance_is_entailed() {
    let axiom = "(forall ((x Int)) (! (= (f (f x)) (f x)) :pattern ((f x))))";
    assert_eq!(solutions(&["(= (f a) a)"], axiom), ["a"]);
    assert_eq!(rounds(TRIGGERS, &["(= (f a) a)", axiom]), NONE);
}

#[test]
fn a_matching_loop_goes_one_term_deeper_each_round() {
    let axiom = "(forall ((x Int)) (! (=> (p x) (p (f x))) :pattern ((p x))))";
    assert_eq!(rounds(TRIGGERS, &["(p a)", axiom]), ["a", "f(a)", "f(f(a))", "f(f(f(a)))", "f(f(f(f(a))))"]);
}

#[test]
fn overview_5_without_ground_terms_only_enumeration_refutes() {
    let axioms = ["(forall ((x Int)) (p x))", "(forall ((x Int)) (not (p x)))"];
    assert_eq!(rounds(TRIGGERS, &axioms), NONE);
    assert_eq!(rounds(ENUMERATION, &axioms), ["0; 0", "unsat"]);
}

#[test]
fn overview_6_one_of_four_matches_conflicts() {
    let facts = ["(p a)", "(not (p d))", "(not (p c))", "(not (r b))", "(not (r a))", "(not (r d))"];
    assert_eq!(solutions(&facts, ON_P), ["a", "c", "d"]);
    assert_eq!(solutions(&facts, ON_R), ["a", "b", "d"]);
    assert_eq!(rounds(TRIGGERS, &with(&facts, P_OR_R)), ["b, c, d", "unsat"]);
    assert_eq!(rounds(CONFLICTS, &with(&facts, P_OR_R)), ["d", "unsat"]);
}

const OVERVIEW_8: [&str; 6] = [
    "(= (f b) b)",
    "(= (g b) a)",
    "(= (f a) a)",
    "(= (h (f a)) d)",
    "(= (h b) c)",
    "(forall ((x Int)) (= (f (g x)) (h (f x))))",
];

#[test]
fn overview_7_a_conflict_modulo_equality() {
    assert_eq!(rounds(CONFLICTS, &with(&OVERVIEW_8, "(not (= a c))")), ["b", "unsat"]);
}

#[test]
fn overview_8_without_the_disequality_the_instance_propagates() {
    assert_eq!(rounds(CONFLICTS, &OVERVIEW_8), NONE);
    assert_eq!(rounds(PROPAGATION, &OVERVIEW_8), ["b"]);
}

const OVERVIEW_10: [&str; 5] = ["(not (p a))", "(p b)", "(not (r b))", "(not (r c))", P_OR_R];

#[test]
fn overview_10_the_defaults_falsify_one_instance() {
    assert_eq!(false_instances(&OVERVIEW_10, &[("p", "true"), ("r", "false")]), ["a"]);
    assert_eq!(rounds_on(without_numbers(&OVERVIEW_10), "m defaults=commonest"), ["a"]);
}

#[test]
fn overview_11_other_defaults_are_a_model() {
    assert_eq!(false_instances(&OVERVIEW_10, &[("p", "true"), ("r", "true")]), NONE);
    assert_eq!(rounds_on(without_numbers(&OVERVIEW_10), "m defaults=polarity"), NONE);
}

#[test]
fn ccfv_1_to_3_have_two_solutions() {
    let facts = ["(= (f a) (f b))", "(= (h a) (h c))", "(not (= (g b) (h c)))"];
    let goal = "(exists ((x1 Int) (x2 Int) (x3 Int) (x4 Int) (x5 Int))
        (and (= (h x1) (h c)) (not (= (h x2) (g x3))) (= (f x1) (f x3)) (= x4 (g x5))))";
    assert_eq!(solutions(&facts, goal), ["a a b g(_) _", "a c b g(_) _"]);
}

#[test]
fn ccfv_footnote_3_a_disequality_that_only_a_trial_merge_shows() {
    let (facts, goal) = (["(p a)", "(not (p b))"], "(exists ((x Int)) (not (= x a)))");
    assert_eq!(solutions(&facts, goal), NONE);
    assert_eq!(solutions_in(Mode { trial_merges: true, ..Mode::default() }, &facts, goal), ["b"]);
}

const CCFV_4: [&str; 3] = ["(= (f a) (g b))", "(= (h a) b)", "(= (f a) (f c))"];

#[test]
fn ccfv_4_triggers_are_goals() {
    let matches = |trigger| solutions(&CCFV_4, &format!("(forall ((x Int)) (! (p x) :pattern ({trigger})))"));
    assert_eq!(matches("(f x)"), ["a", "c"]);
    assert_eq!(matches("(h x)"), ["a"]);
    assert_eq!(matches("(f x) (g (h x))"), ["a"]);
}

#[test]
fn ccfv_5_has_one_conflicting_instance() {
    assert_eq!(solutions(&CCFV_4, "(exists ((x Int)) (= (f x) (g (h x))))"), ["a"]);
    assert_eq!(rounds(CONFLICTS, &with(&CCFV_4, "(forall ((x Int)) (not (= (f x) (g (h x)))))")), ["a", "unsat"]);
}

#[test]
fn ccfv_6_propagates_an_equality_between_known_terms() {
    let formulas = ["(= (f a) c)", "(= d (g a))", "(forall ((x Int)) (or (not (= (f x) c)) (= (f x) (g x))))"];
    assert_eq!(rounds(CONFLICTS, &formulas), NONE);
    assert_eq!(rounds(PROPAGATION, &formulas), ["a"]);
}

#[test]
fn ccfv_7_one_instance_is_false_in_the_total_model() {
    let formulas = ["(= (f a) (g b))", "(= (h a) b)", "(forall ((x Int)) (not (= (f x) (g x))))"];
    assert_eq!(false_instances(&formulas, &[("f", "f(a)"), ("g", "a")]), ["b"]);
}

#[test]
fn enumerative_1_the_model_falsifies_the_useful_instance_only_second() {
    let formulas = [ORDER, "(not (p a))", "(not (p b))", "(p c)", "(not (r b))", P_OR_R];
    assert_eq!(false_instances(&formulas, &[("p", "false"), ("r", "false")]), ["a", "b"]);
    assert_eq!(rounds_on(without_numbers(&formulas), MODELS), ["a", "b", "unsat"]);
}

#[test]
fn enumerative_1_each_technique_has_its_own_instances() {
    let facts = [ORDER, "(not (p a))", "(not (p b))", "(p c)", "(not (r b))"];
    assert_eq!(rounds(CONFLICTS, &with(&facts, ON_P)), ["b", "unsat"]);
    assert_eq!(solutions(&facts, ON_P), ["a", "b", "c"]);
    assert_eq!(rounds(TRIGGERS, &with(&facts, ON_P)), ["a, b", "unsat"]);
    assert_eq!(rounds(ENUMERATION, &with(&facts, ON_P)), ["a", "b", "unsat"]);
}

#[test]
fn enumerative_2_the_least_term_refutes_in_one_round() {
    let formulas = [
        ORDER,
        "(not (p a))",
        "(r b)",
        "(s c)",
        "(forall ((x Int)) (or (r x) (s x)))",
        "(forall ((x Int)) (or (not (r x)) (p x)))",
        "(forall ((x Int)) (or (not (s x)) (p x)))",
    ];
    assert_eq!(rounds(ENUMERATION, &formulas), ["a; a; a", "unsat"]);
    assert_eq!(rounds_on(without_numbers(&formulas), MODELS)[0], "a; b; c");
}

#[test]
fn enumerative_3_takes_a_round_for_each_term() {
    assert_eq!(rounds(ENUMERATION, &[ORDER, "(distinct a b c)", "(forall ((x Int)) (p x))"]), ["a", "b", "c"]);
}

#[test]
fn priority_stops_at_the_first_technique_with_instances_and_interleaving_does_not() {
    let formulas = [ORDER, "(not (p b))", "(not (r b))", P_OR_R];
    let first = |composition| rounds(&ENUMERATION.replacen('u', composition, 1), &formulas).remove(0);
    assert_eq!([first("c;u"), first("u;c"), first("c+u")], ["b", "a", "a, b"]);
}
