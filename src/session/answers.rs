//! The answer to a question: values for the variables of `?[X]: F`.
//!
//! Once the question is proved, its core is proved again with the conjecture `?[X]: (F & answer(X))` and the axiom
//! `![X]: answer(X)`. Nothing else speaks of `answer`, so `F` holds at one of the instances of that axiom which the
//! proof uses (Green, 1969). So every engine can answer, and none has to know of questions.

use super::conjecture;
use super::searcher::Searcher;
use super::solved::Win;
use crate::logic::{Args, Input, Op, Role, SortId, SymbolKind};
use crate::portfolio::{Allowance, Ending};
use crate::problem::Problem;
use crate::schedule::Slice;
use crate::strategy::options::{Splitting, Sub};
use crate::syntax::Document;

const NOT_ALONE: &str = "the question is not the only conjecture";

/// In TPTP's syntax. `core` has the places of the inputs that the first proof used.
pub(super) fn find(
    searcher: &mut Searcher,
    document: &dyn Document,
    core: &[usize],
    win: &Win,
) -> Result<String, String> {
    let mut document = document.duplicate();
    let problem = document.problem();
    if problem.inputs.iter().filter(|input| input.role == Role::Conjecture).count() > 1 {
        return Err(NOT_ALONE.into());
    }
    problem.inputs = core.iter().map(|&place| problem.inputs[place].clone()).collect();
    let place = mark_question(problem)?;
    let first = Slice::new((2.0 * win.time.as_secs_f64()).max(0.1), win.strategy.clone());
    let mut slices = [vec![first], searcher.slices_for(problem, win.step_limit, None)].concat();
    for options in slices.iter_mut().map(|slice| &mut slice.strategy.options) {
        // These would drop the axiom, use it unseen, or state its instances in other symbols.
        let passes = &mut options.preprocess;
        (passes.select, passes.premises, passes.sub, passes.sorts) = (0, 0, Sub::Off, false);
        options.instantiation.lemmas = 0;
        if options.saturation.splitting == Splitting::Components {
            options.saturation.splitting = Splitting::Ground;
        }
    }
    let (deadline, log) = (searcher.deadline, Some(usize::MAX));
    let allowance = Allowance { deadline, steps: win.step_limit, log, saturates: false };
    let standings = searcher.portfolio.solve(&mut *document, &slices, allowance);
    match standings.winner.filter(|_| standings.ending == Ending::Unsat) {
        Some(mut winner) => winner.instances(place, deadline),
        None => Err(format!("the search for it ended first: {}", standings.ending)),
    }
}

/// Returns the place of the new axiom.
fn mark_question(problem: &mut Problem) -> Result<usize, String> {
    let has_goal = conjecture::is_stated(problem);
    let Problem { terms, inputs, .. } = problem;
    let question = inputs.iter_mut().find(|input| input.role == Role::Conjecture);
    let question = question.ok_or(if has_goal { NOT_ALONE } else { "the axioms contradict each other" })?;
    let (mut vars, mut body) = (Args::new(), question.formula);
    while let Some(binder) = terms.binder(body).filter(|_| matches!(terms.op(body), Op::Exists(_))) {
        vars.extend_from_slice(binder.vars);
        body = binder.body;
    }
    let sorts: Vec<SortId> = vars.iter().map(|&var| terms.sort(var)).collect();
    if vars.is_empty() || sorts.contains(&SortId::BOOL) {
        return Err("the question does not start by asking for individuals".into());
    }
    let symbol = terms.declare("answer", &sorts, SortId::BOOL, SymbolKind::Uninterpreted);
    let marked = [body, terms.app(symbol, &vars)];
    let marked = terms.make(Op::And, &marked);
    question.formula = terms.quantify(false, &vars, marked, &[]);
    let others: Args = sorts.iter().map(|&sort| terms.fresh_var(sort)).collect();
    let atom = terms.app(symbol, &others);
    inputs.push(Input { name: None, role: Role::Axiom, formula: terms.quantify(true, &others, atom, &[]) });
    Ok(inputs.len() - 1)
}
