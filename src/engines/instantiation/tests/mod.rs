//! Instantiation on the papers' examples, and against brute force. Inputs are SMT-LIB formulas over
//! one signature, in which `Int` serves as a plain sort whose numerals are values.

mod incremental;
mod oracle;
mod papers;
mod random;
mod solutions;

use super::Instantiation;
use super::ccfv::{Binding, Goal, Limits, Matcher, Mode, Pattern, SlotId};
use super::rounds::Instantiator;
use crate::budget::{Budget, Limit};
use crate::engines::Setup;
use crate::logic::{Memo, Op, TermId, Terms};
use crate::preprocess::preprocess;
use crate::problem::Problem;
use crate::smt::egraph::NodeId;
use crate::smt::{Generations, Lifetime, Solver, Stop};
use crate::strategy::Strategy;
use crate::strategy::options::SmtOptions;
use crate::syntax::smtlib::{Command, Reader};

const SIGNATURE: &str = "
    (declare-sort Other 0) (declare-fun other (Int) Other) (declare-fun pick (Bool) Int)
    (declare-const a Int) (declare-const b Int) (declare-const c Int) (declare-const d Int) (declare-const on Bool)
    (declare-fun f (Int) Int) (declare-fun g (Int) Int) (declare-fun h (Int) Int) (declare-fun pair (Int Int) Int)
    (declare-fun p (Int) Bool) (declare-fun r (Int) Bool) (declare-fun s (Int) Bool)
    (declare-fun rel (Int Int) Bool) (declare-fun hit (Int Int Int) Bool)";

fn unlimited() -> Budget {
    Budget::new(Limit::NONE)
}

fn read(formulas: &[impl AsRef<str>]) -> Problem {
    read_over(SIGNATURE, formulas)
}

fn read_over(signature: &str, formulas: &[impl AsRef<str>]) -> Problem {
    let assertions: String = formulas.iter().map(|formula| format!("(assert {})", formula.as_ref())).collect();
    let text = format!("{signature}{assertions}");
    let mut reader = Reader::new(text.as_bytes(), "test");
    while let Some(command) = reader.next_command().unwrap() {
        assert!(matches!(command, Command::Done), "{command:?} in {assertions}");
    }
    std::mem::take(reader.problem())
}

/// A term as in `f(a,b)`.
fn show(terms: &Terms, term: TermId) -> String {
    let Op::App(symbol) = terms.op(term) else { panic!("only applications are shown") };
    let args: Vec<String> = terms.args(term).iter().map(|&arg| show(terms, arg)).collect();
    let name = terms.as_number(term).map_or_else(|| terms.symbol(symbol).name.to_string(), ToString::to_string);
    if args.is_empty() { name } else { format!("{name}({})", args.join(",")) }
}

/// Every way to take one item from each list.
fn product<T: Clone>(lists: &[Vec<T>]) -> Vec<Vec<T>> {
    lists.iter().fold(vec![Vec::new()], |tuples, list| {
        tuples.iter().flat_map(|tuple| list.iter().map(|item| [tuple, std::slice::from_ref(item)].concat())).collect()
    })
}

fn assert_ground(solver: &mut Solver, terms: &mut Terms, formula: TermId) {
    let formula = terms.simplify(formula, &mut Memo::default());
    solver.assert(terms, formula, Generations::default(), Lifetime::Lasting);
}

/// A goal for CCFV, written as a quantified formula: its pattern is to exist, or else its body to hold.
struct Query {
    vars: Vec<TermId>,
    pattern: Pattern,
    goal: Vec<Goal>,
}

impl Query {
    fn compile(solver: &mut Solver, terms: &mut Terms, formula: TermId) -> Self {
        let binder = terms.binder(formula).unwrap();
        let (vars, body) = (binder.vars.to_vec(), binder.body);
        let trigger = binder.hints.first().map(|&hint| terms.args(hint).to_vec());
        let mut roots = trigger.clone().unwrap_or(vec![body]);
        roots.iter_mut().for_each(|root| *root = terms.simplify(*root, &mut Memo::default()));
        let pattern = Pattern::compile(solver, terms, &vars, &roots, 0);
        let conjunct = |slot| if trigger.is_some() { Goal::Exists(slot) } else { Goal::Holds(slot, true) };
        let goal = roots.iter().map(|&root| conjunct(pattern.slot_of(root).unwrap())).collect();
        Self { vars, pattern, goal }
    }

    fn solve(&self, solver: &mut Solver, mode: Mode, seeds: Option<(SlotId, &[NodeId])>) -> Vec<Vec<Binding>> {
        let mut matcher = Matcher::default();
        matcher.index.reset();
        let limits = Limits { steps: u64::MAX, solutions: usize::MAX };
        assert!(matcher.solve(solver, &self.pattern, &self.goal, seeds, (mode, limits)));
        (0..matcher.solutions()).map(|at| matcher.solution(&self.pattern, at).0.to_vec()).collect()
    }
}

/// A full assignment of the facts with every node visible, if they are consistent.
fn assign(facts: &[impl AsRef<str>], queries: &[impl AsRef<str>]) -> Option<(Solver, Terms, Vec<Query>)> {
    let texts: Vec<&str> = facts.iter().map(AsRef::as_ref).chain(queries.iter().map(AsRef::as_ref)).collect();
    let Problem { mut terms, inputs, .. } = read(&texts);
    let mut solver = Solver::new(&terms, &SmtOptions::default(), true);
    inputs[..facts.len()].iter().for_each(|input| assert_ground(&mut solver, &mut terms, input.formula));
    let queries =
        inputs[facts.len()..].iter().map(|input| Query::compile(&mut solver, &mut terms, input.formula)).collect();
    solver.lift_relevancy();
    (solver.search(&mut terms, &mut unlimited()) == Stop::Assigned).then_some((solver, terms, queries))
}

/// The ground solver and the techniques, to be driven step by step.
struct Prover {
    solver: Solver,
    terms: Terms,
    instantiator: Instantiator,
}

impl Prover {
    fn new(mut problem: Problem, spec: &str) -> Self {
        let strategy: Strategy = spec.parse().unwrap();
        let facts = preprocess(&mut problem.terms, &problem.inputs, &strategy.options, None);
        let Instantiation { ground, instantiator, .. } =
            Instantiation::new(&mut problem, &facts, &strategy, Setup::default());
        Self { solver: ground.solver, terms: problem.terms, instantiator }
    }

    fn round(&mut self) -> bool {
        self.instantiator.round(&mut self.solver, &mut self.terms, &mut unlimited())
    }

    /// Searches for a full assignment, and says whether there is one.
    fn assign(&mut self) -> bool {
        loop {
            match self.solver.search(&mut self.terms, &mut unlimited()) {
                Stop::Changed => self.instantiator.eagerly(&mut self.solver, &mut self.terms, &mut unlimited()),
                stop => return stop == Stop::Assigned,
            }
        }
    }
}
