//! Counterexample-guided instantiation (Reynolds, King and Kuncak, 2017): the technique `g`.
//!
//! A second solver looks for values that make a body false, and a selection function turns them into
//! terms. Here this is one technique among others, which only ever adds instances. Pure linear
//! arithmetic is decided in [`decide`] instead, before Skolemization hides the alternations.

mod constraint;
mod decide;
mod implicant;
mod mirror;
mod select;
#[cfg(test)]
mod tests;
mod trace;
mod valuation;

use super::Context;
use super::quantifier::{Quantifier, QuantifierId};
use crate::ground::egraph::NodeId;
use crate::ground::{Assumed, Solver};
use crate::logic::{Args, Builtin, IdVec, Op, SortId, TermId, Terms};
use crate::strategy::Options;
pub(crate) use decide::{Decider, Decision};
use implicant::Implicant;
use mirror::Mirror;
pub(crate) use select::Plan;
use select::Projection;
pub(crate) use trace::{AnswerId, BlockId, Ground, Outline, Trace};
use valuation::{Valuation, has_numbers, is_leaf};

/// The steps that one search for a counterexample may take.
const SEARCH_STEPS: u64 = 100_000;

pub(super) struct Guided {
    /// Each quantifier that arithmetic constrains. Its solver holds the negated body and the instances.
    searches: Vec<(QuantifierId, Option<Mirror>)>,
}

impl Guided {
    pub(super) fn new(terms: &Terms, quantifiers: &IdVec<QuantifierId, Quantifier>) -> Self {
        let suitable = quantifiers.ids().filter(|&id| is_suitable(terms, &quantifiers[id]));
        Self { searches: suitable.map(|id| (id, None)).collect() }
    }

    pub(super) fn round(&mut self, context: &mut Context<'_>) {
        let Context { solver, options, quantifiers, served, instances, .. } = context;
        let mut found = Vec::new();
        for (id, mirror) in self.searches.iter_mut().filter(|(id, _)| !served[*id]) {
            if solver.is_out_of_steps() {
                break;
            }
            let Quantifier { vars, body, .. } = &quantifiers[*id];
            let mirror = mirror.get_or_insert_with(|| {
                let (mut mirror, negated) = (Mirror::new(&mut solver.terms, options), solver.terms.not(*body));
                mirror.assert(&mut solver.terms, negated);
                mirror
            });
            found.extend(select(solver, mirror, vars, *body, options).map(|instance| (*id, instance)));
        }
        for (id, instance) in found {
            let bindings: Vec<NodeId> = instance.iter().map(|&term| solver.node_of(term, 1)).collect();
            instances.choose(solver, id, &bindings, bindings[0]);
        }
    }
}

/// Whether all variables can be selected, and some comparison bounds one of them.
fn is_suitable(terms: &Terms, quantifier: &Quantifier) -> bool {
    let linear = terms.subterms([quantifier.body], |term| !terms.is_closed(term) && !is_leaf(terms, term));
    let is_bounded = |&term: &TermId| {
        (terms.as_builtin(term).is_some_and(|builtin| builtin != Builtin::Widen) || terms.op(term) == Op::Eq)
            && terms.args(term).iter().any(|&arg| matches!(terms.op(arg), Op::Var(_)))
    };
    quantifier.vars.iter().all(|&var| has_numbers(terms, var)) && linear.iter().any(is_bounded)
}

/// Terms for the variables, if the body can be false while its ground terms keep their values.
fn select(solver: &mut Solver, mirror: &mut Mirror, vars: &[TermId], body: TermId, options: &Options) -> Option<Args> {
    let mut assumptions = Vec::new();
    for &leaf in &mirror.leaves {
        let Some(value) = solver.numeric_value(leaf) else { continue };
        let terms = &mut solver.terms;
        match terms.sort(leaf) {
            SortId::BOOL => assumptions.push(terms.signed(leaf, !value.is_zero())),
            sort => {
                let value = terms.number(if sort == SortId::INT { value.floor() } else { value }, sort);
                assumptions.extend([terms.at_most(leaf, value), terms.at_most(value, leaf)]);
            }
        }
    }
    let mut steps = SEARCH_STEPS;
    let result = mirror.solve(&mut solver.terms, &assumptions, &mut steps);
    solver.spend(SEARCH_STEPS - steps + 20 * mirror.leaves.len() as u64);
    let (terms, mut values) = (&mut solver.terms, Valuation::default());
    matches!(result, Assumed::Sat).then(|| values.leaves.extend(mirror.values()))?;
    let mut implicant = Implicant::new(terms, vars);
    implicant.explain(terms, &mut values, body);
    let mut projection = Projection::new(terms, &mut values, implicant, options.selection);
    let (instance, steps) = (projection.instance(vars), projection.steps);
    let formula = terms.instantiate(body, vars, &instance);
    mirror.assert(terms, formula);
    solver.spend(steps + values.steps());
    Some(instance)
}
