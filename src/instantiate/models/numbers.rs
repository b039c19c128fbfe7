//! Quantifiers over numbers, whose counterexamples need not be among the classes.

use rustc_hash::FxHashMap;

use crate::ground::egraph::{NodeId, Nodes};
use crate::ground::{NoModel, Solver};
use crate::instantiate::Context;
use crate::instantiate::quantifier::QuantifierId;
use crate::logic::{Args, Op, SortId, SymbolKind, TermId};

/// Chooses an instance of each of these quantifiers that is false in the solver's model. A quantifier
/// that cannot be decided is passed over: the check against the input will name the cause.
pub(super) fn falsify(context: &mut Context<'_>, ids: &[QuantifierId]) -> Result<(), NoModel> {
    let Context { solver, instances, quantifiers, served, .. } = context;
    let mut model = solver.model()?;
    // An instance over a term still applies when the term's value changes.
    let mut names = FxHashMap::<TermId, NodeId>::default();
    for node in solver.egraph.attached().to_vec() {
        let sort = solver.egraph.info(node).sort;
        if sort.is_numeric()
            && solver.egraph.root(node) == node
            && let Some(number) = solver.number(node)
        {
            names.entry(solver.terms.number(number, sort)).or_insert(solver.egraph.summary(node).best);
        }
    }
    let relevant = relevant_numbers(solver);
    for &id in ids.iter().filter(|&&id| !served[id]) {
        let allowed = solver.step_limit.saturating_sub(solver.steps());
        let (quantifier, mut left) = (&quantifiers[id], allowed);
        let (terms, vars) = (&mut solver.terms, &quantifier.vars[..]);
        let mut excuses = Args::from_slice(&[quantifier.body]);
        for &var in vars {
            let sort = terms.sort(var);
            let numbers: Args = relevant.iter().copied().filter(|&number| terms.sort(number) == sort).collect();
            let cases: Args = numbers.into_iter().map(|number| terms.make(Op::Eq, &[var, number])).collect();
            if !cases.is_empty() {
                let is_relevant = terms.or(&cases);
                excuses.push(terms.not(is_relevant));
            }
        }
        let restricted = terms.or(&excuses);
        let mut outcome = model.counterexample(terms, (vars, restricted), &mut left);
        if restricted != quantifier.body && matches!(outcome, Ok(None)) {
            outcome = model.counterexample(terms, (vars, quantifier.body), &mut left);
        }
        solver.spend(allowed - left);
        let Ok(Some(values)) = outcome else { continue };
        let node = |&value: &TermId| match names.get(&value) {
            Some(&node) => node,
            None if solver.terms.sort(value) == SortId::BOOL => NodeId::of_bool(value == TermId::TRUE),
            None => solver.node_of(value, 1),
        };
        let nodes: Nodes = values.iter().map(node).collect();
        instances.choose(solver, id, &nodes, NodeId::TRUE);
    }
    Ok(())
}

/// The numbers that free functions are applied to. Counterexamples among them come first, or new
/// numbers could put off for ever the one instance that contradicts a table.
fn relevant_numbers(solver: &mut Solver) -> Vec<TermId> {
    let is_free = |&&node: &&NodeId| {
        matches!(solver.terms.kind(solver.egraph.info(node).term), Some(SymbolKind::Uninterpreted | SymbolKind::Skolem))
    };
    let args = solver.egraph.attached().iter().filter(is_free).flat_map(|&node| solver.egraph.args(node));
    let values: Vec<_> = args.filter_map(|&arg| Some((solver.number(arg)?, solver.egraph.info(arg).sort))).collect();
    let mut numbers: Vec<TermId> = values.into_iter().map(|(number, sort)| solver.terms.number(number, sort)).collect();
    numbers.sort_unstable();
    numbers.dedup();
    numbers
}
