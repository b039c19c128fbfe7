//! Quantifiers over numbers and the other values of theories, whose counterexamples need not be among the classes.
//!
//! A second solver finds the values, and each is mapped back to a term: an instance over a term
//! still applies when the term's value changes.

use std::collections::BTreeMap;

use super::relevant::{DomainId, Members, Relevant};
use crate::budget::Budget;
use crate::engines::instantiation::Context;
use crate::engines::instantiation::quantifier::{Quantifier, QuantifierId};
use crate::logic::{Args, IdVec, Op, SortKind, SymbolId, SymbolKind, TermId, Terms};
use crate::model::{Model, Projection, Projections, Unchecked};
use crate::smt::egraph::{NodeId, Nodes};
use crate::smt::{NoModel, Solver, evaluator};

/// A value is walked as a tree.
const LARGEST_NAMED: u32 = 200;

/// Values, each with a term that has it.
type Names = BTreeMap<TermId, TermId>;

/// What became of a model with projections.
pub(super) enum Projected {
    /// Every quantifier holds. The projections are left with the solver.
    Holds,
    /// Instances over relevant terms were chosen.
    Repaired,
    /// Projections do not suit some quantifier: it is false only on other terms, or cannot be decided.
    Unsuited,
}

/// Chooses an instance of each of these quantifiers that is false in the solver's model. A quantifier
/// that cannot be decided is passed over: the check against the input will name the cause.
pub(super) fn falsify(context: &mut Context<'_>, ids: &[QuantifierId]) -> Result<(), NoModel> {
    let Context { solver, terms, budget, instances, quantifiers, served, .. } = context;
    let mut model = solver.model(terms)?;
    let (mut names, applied) = (class_names(solver, terms), applied_numbers(solver, terms));
    name_other_values(solver, terms, &mut model, &mut names, ids.iter().flat_map(|&id| &quantifiers[id].vars));
    for &id in ids.iter().filter(|&&id| !served[id]) {
        let quantifier = &quantifiers[id];
        let restricted = restrict(terms, quantifier, |terms, at| {
            applied.iter().copied().filter(|&number| terms.sort(number) == terms.sort(quantifier.vars[at])).collect()
        });
        let mut outcome = counterexample(solver, terms, budget, &mut model, quantifier, restricted);
        if restricted != quantifier.body && matches!(outcome, Ok(None)) {
            outcome = counterexample(solver, terms, budget, &mut model, quantifier, quantifier.body);
        }
        if let Ok(Some(values)) = outcome {
            let nodes = nodes(solver, terms, &values, |_| &names);
            instances.choose(solver, id, &nodes, NodeId::TRUE);
        }
    }
    Ok(())
}

/// Chooses instances that are false in the solver's model, with arguments projected onto the relevant
/// values. Those of the quantifiers that are not `numeric` come only after theirs, and those over
/// other values last, as only the relevant ones are sure to run out.
pub(super) fn falsify_projected(
    context: &mut Context<'_>,
    numeric: &[QuantifierId],
    (relevant, members): (&Relevant, &Members),
) -> Result<Projected, NoModel> {
    let Context { solver, terms, budget, instances, quantifiers, served, .. } = context;
    let mut model = solver.model(terms)?;
    let names = domain_names(solver, terms, &mut model, relevant, members).map_err(NoModel::Unknown)?;
    model.projections = projections(terms, relevant, &names);
    let classes = class_names(solver, terms);
    let others: Vec<_> = quantifiers.ids().filter(|id| numeric.binary_search(id).is_err()).collect();
    let (before, mut is_decided) = (instances.waiting(), true);
    for (ids, is_restricted) in [(numeric, true), (&others, true), (&[numeric, &others].concat(), false)] {
        for &id in ids.iter().filter(|&&id| !served[id]) {
            let quantifier = &quantifiers[id];
            let domain = |at: usize| relevant.vars[id][at].filter(|_| is_restricted).map(|domain| &names[domain]);
            let values = |_: &Terms, at| domain(at).into_iter().flat_map(Names::keys).copied().collect();
            let body = restrict(terms, quantifier, values);
            match counterexample(solver, terms, budget, &mut model, quantifier, body) {
                Ok(None) => {}
                Ok(Some(values)) => {
                    let nodes = nodes(solver, terms, &values, |at| domain(at).unwrap_or(&classes));
                    is_decided &= instances.choose(solver, id, &nodes, NodeId::TRUE);
                }
                Err(_) => is_decided = false,
            }
        }
        if instances.waiting() > before {
            return Ok(if is_restricted { Projected::Repaired } else { Projected::Unsuited });
        }
    }
    if !is_decided {
        return Ok(Projected::Unsuited);
    }
    solver.completion.projections = model.projections;
    Ok(Projected::Holds)
}

fn counterexample(
    solver: &mut Solver,
    terms: &mut Terms,
    budget: &mut Budget,
    model: &mut Model,
    quantifier: &Quantifier,
    body: TermId,
) -> Result<Option<Args>, Unchecked> {
    solver.charge(budget);
    let before = budget.spent();
    let outcome =
        budget.without_pause(|budget| evaluator(model).counterexample(terms, (&quantifier.vars, body), budget));
    solver.inherit(budget.spent() - before);
    outcome
}

/// The body, made true unless each variable has one of the values for its place, if there are any.
fn restrict(terms: &mut Terms, quantifier: &Quantifier, values: impl Fn(&Terms, usize) -> Args) -> TermId {
    let mut excuses = Args::from_slice(&[quantifier.body]);
    for (at, &var) in quantifier.vars.iter().enumerate() {
        let cases: Args = values(terms, at).into_iter().map(|value| terms.make(Op::Eq, &[var, value])).collect();
        if !cases.is_empty() {
            let is_among = terms.or(&cases);
            excuses.push(terms.not(is_among));
        }
    }
    terms.or(&excuses)
}

/// For each value, the term that the names for its place give it, or else the value itself.
fn nodes<'a>(solver: &mut Solver, terms: &mut Terms, values: &[TermId], names: impl Fn(usize) -> &'a Names) -> Nodes {
    let node = |(at, &value): (usize, &TermId)| {
        let term = named(terms, value, names(at));
        solver.node_of(terms, term, 1)
    };
    values.iter().enumerate().map(node).collect()
}

/// A constructor's value without a name is built from the names of its fields.
fn named(terms: &mut Terms, value: TermId, names: &Names) -> TermId {
    match names.get(&value) {
        Some(&name) => name,
        None if terms.constructor(value).is_some() && terms.size(value) <= LARGEST_NAMED => {
            let fields: Args = Args::from(terms.args(value)).into_iter().map(|it| named(terms, it, names)).collect();
            terms.make(terms.op(value), &fields)
        }
        None => value,
    }
}

/// Names the values of words, strings, arrays and datatypes, if one of these variables ranges over such.
fn name_other_values<'a>(
    solver: &mut Solver,
    terms: &mut Terms,
    model: &mut Model,
    names: &mut Names,
    mut vars: impl Iterator<Item = &'a TermId>,
) {
    let is_other = |terms: &Terms, sort| {
        !matches!(terms.sorts.kind(sort), SortKind::Bool | SortKind::Number | SortKind::Uninterpreted)
    };
    if !vars.any(|&var| is_other(terms, terms.sort(var))) {
        return;
    }
    for node in solver.egraph.attached().to_vec() {
        if is_other(terms, solver.egraph.info(node).sort) && solver.egraph.root(node) == node {
            let name = solver.egraph.info(solver.egraph.summary(node).best).term;
            solver.spend(10 + u64::from(terms.size(name).min(1000)));
            names.extend(evaluator(model).value_of(terms, name).map(|value| (value, name)));
        }
    }
}

/// What the solver's model makes of a number or an element of an uninterpreted sort.
fn value(solver: &Solver, terms: &mut Terms, node: NodeId) -> TermId {
    let class = *solver.egraph.info(solver.egraph.root(node));
    solver.number(node).map_or(class.term, |number| terms.number(number, class.sort))
}

/// The best term of each numeric class.
fn class_names(solver: &Solver, terms: &mut Terms) -> Names {
    let mut names = Names::new();
    for node in solver.egraph.attached().to_vec() {
        if solver.egraph.info(node).sort.is_numeric() && solver.egraph.root(node) == node {
            names
                .entry(value(solver, terms, node))
                .or_insert(solver.egraph.info(solver.egraph.summary(node).best).term);
        }
    }
    names
}

/// The members and bounds of each domain.
fn domain_names(
    solver: &mut Solver,
    terms: &mut Terms,
    model: &mut Model,
    relevant: &Relevant,
    members: &Members,
) -> Result<IdVec<DomainId, Names>, String> {
    let names = |id: DomainId| {
        let mut names = Names::new();
        for &node in &members[id] {
            names.entry(value(solver, terms, node)).or_insert(solver.egraph.info(node).term);
        }
        for &bound in &relevant.domains[id].bounds {
            names.insert(evaluator(model).value_of(terms, bound)?, bound);
        }
        solver.spend(8 * names.len() as u64);
        Ok(names)
    };
    members.ids().map(names).collect()
}

/// A symbol with an empty domain has an empty table, and needs none.
fn projections(terms: &Terms, relevant: &Relevant, names: &IdVec<DomainId, Names>) -> Projections {
    let onto: IdVec<DomainId, _> =
        names.iter().map(|names| Projection::onto(terms, names.keys().copied().collect())).collect();
    let identity = Projection::onto(terms, vec![TermId::FALSE, TermId::TRUE]);
    let of_symbol = |(&symbol, domains): (&SymbolId, &Vec<Option<DomainId>>)| {
        let each = domains.iter().map(|domain| domain.map_or(&identity, |domain| &onto[domain]).clone());
        Some((symbol, each.collect::<Option<_>>()?))
    };
    relevant.positions.iter().filter_map(of_symbol).collect()
}

/// The numbers that free functions are applied to. Counterexamples among them come first, or new
/// numbers could put off for ever the one instance that contradicts a table.
fn applied_numbers(solver: &Solver, terms: &mut Terms) -> Vec<TermId> {
    let is_free = |&&node: &&NodeId| {
        matches!(terms.kind(solver.egraph.info(node).term), Some(SymbolKind::Uninterpreted | SymbolKind::Skolem))
    };
    let args = solver.egraph.attached().iter().filter(is_free).flat_map(|&node| solver.egraph.args(node));
    let values: Vec<_> = args.filter_map(|&arg| Some((solver.number(arg)?, solver.egraph.info(arg).sort))).collect();
    let mut numbers: Vec<TermId> = values.into_iter().map(|(number, sort)| terms.number(number, sort)).collect();
    numbers.sort_unstable();
    numbers.dedup();
    numbers
}
