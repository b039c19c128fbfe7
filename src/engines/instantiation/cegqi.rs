//! `g`: counterexample-guided instantiation (Reynolds, King and Kuncak, 2017) as one technique among others.
//!
//! A second solver looks for values that make a body false, and a selection function turns them into
//! terms. This only ever adds instances.

use super::Context;
use super::quantifier::{Quantifier, QuantifierId};
use crate::budget::Budget;
use crate::engines::arithmetic::{Implicant, Projection, Subsolver, Valuation, has_numbers, is_leaf};
use crate::logic::{Args, Builtin, IdVec, Op, SortId, TermId, Terms};
use crate::smt::egraph::NodeId;
use crate::smt::{Assumed, Solver};
use crate::strategy::Options;

/// The steps that one search for a counterexample may take.
const SEARCH_STEPS: u64 = 100_000;

pub(super) struct Cegqi {
    /// Each quantifier that arithmetic constrains. Its solver holds the negated body and the instances.
    searches: Vec<(QuantifierId, Option<Subsolver>)>,
}

impl Cegqi {
    pub(super) fn new(terms: &Terms, quantifiers: &IdVec<QuantifierId, Quantifier>) -> Self {
        let suitable = quantifiers.ids().filter(|&id| is_suitable(terms, &quantifiers[id]));
        Self { searches: suitable.map(|id| (id, None)).collect() }
    }

    pub(super) fn round(&mut self, context: &mut Context<'_>) {
        let Context { solver, terms, budget, options, quantifiers, served, instances, .. } = context;
        let mut found = Vec::new();
        for (id, subsolver) in self.searches.iter_mut().filter(|(id, _)| !served[*id]) {
            solver.charge(budget);
            if budget.has_ended() {
                break;
            }
            let Quantifier { vars, body, .. } = &quantifiers[*id];
            let subsolver = subsolver.get_or_insert_with(|| {
                let (mut subsolver, negated) = (Subsolver::new(terms, &options.smt), terms.not(*body));
                subsolver.assert(terms, negated);
                subsolver
            });
            found.extend(
                select(solver, terms, budget, subsolver, (vars, *body), options).map(|instance| (*id, instance)),
            );
        }
        for (id, instance) in found {
            let bindings: Vec<NodeId> = instance.iter().map(|&term| solver.node_of(terms, term, 1)).collect();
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
fn select(
    solver: &mut Solver,
    terms: &mut Terms,
    budget: &Budget,
    subsolver: &mut Subsolver,
    (vars, body): (&[TermId], TermId),
    options: &Options,
) -> Option<Args> {
    let mut assumptions = Vec::new();
    for &leaf in &subsolver.leaves {
        let Some(value) = solver.numeric_value(leaf) else { continue };
        match terms.sort(leaf) {
            SortId::BOOL => assumptions.push(terms.signed(leaf, !value.is_zero())),
            sort => {
                let value = terms.number(if sort == SortId::INT { value.floor() } else { value }, sort);
                assumptions.extend([terms.at_most(leaf, value), terms.at_most(value, leaf)]);
            }
        }
    }
    let mut part = budget.part(SEARCH_STEPS);
    subsolver.assume(terms, &assumptions);
    let result = subsolver.solve(terms, &mut part);
    solver.spend(part.spent().min(SEARCH_STEPS) + 20 * subsolver.leaves.len() as u64);
    let mut values = Valuation::default();
    matches!(result, Assumed::Sat).then(|| values.leaves.extend(subsolver.values()))?;
    let mut implicant = Implicant::new(terms, vars);
    implicant.explain(terms, &mut values, body);
    let mut projection = Projection::new(terms, &mut values, implicant, options.cegqi.selection);
    let (instance, steps) = (projection.instance(vars), projection.steps);
    let formula = terms.instantiate(body, vars, &instance);
    subsolver.assert(terms, formula);
    solver.spend(steps + values.steps());
    Some(instance)
}
