//! Quantifiers over numbers, whose counterexamples need not be among the classes.

use rustc_hash::FxHashMap;

use crate::ground::NoModel;
use crate::ground::egraph::{NodeId, Nodes};
use crate::instantiate::Context;
use crate::instantiate::quantifier::QuantifierId;
use crate::logic::{SortId, TermId};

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
    for &id in ids.iter().filter(|&&id| !served[id]) {
        let allowed = solver.step_limit.saturating_sub(solver.steps());
        let (quantifier, mut left) = (&quantifiers[id], allowed);
        let outcome = model.counterexample(&mut solver.terms, (&quantifier.vars, quantifier.body), &mut left);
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
