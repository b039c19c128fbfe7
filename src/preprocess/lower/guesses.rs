//! Adds instances in which a function variable stands for a lambda term that the problem lacks.
//!
//! No first-order engine can invent one. The guesses are the goal's own formulas as predicates, which is what an induction
//! axiom needs, a function by choice, and the smallest terms of the variable's type.
//! Their unknown parts are new variables, for the engine to fill.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lambdas::closure;
use super::{Facts, abstractions, choice};
use crate::typed::{ExprId, Exprs, Meaning, Op, Rule, TypeId};

/// Nothing is guessed for a larger formula, or taken from one.
pub(super) const LARGEST: u32 = 2_000;
/// The cost of a guess is its rank among those of its type, and these where they apply.
const AXIOM_COST: usize = 1;
const UNAPPLIED_COST: usize = 2;
const REPEAT_COST: usize = 2;
/// A predicate can mostly be written without choice.
const PREDICATE_CHOICE_COST: usize = 2;
/// For a guess within one that has new variables, since those would take guesses without end.
const PARAMETER_COST: usize = 4;

/// The cost, the place of the fact, that of its quantifier, the closed value, and whether that has new variables.
type Guess = Reverse<(usize, usize, usize, ExprId, bool)>;

struct Guesser {
    /// By the type of the variable that they are for, the likeliest first.
    from_goal: FxHashMap<TypeId, Vec<ExprId>>,
    values: FxHashMap<TypeId, Vec<ExprId>>,
    queue: BinaryHeap<Guess>,
}

pub(super) fn add(facts: &mut Facts, count: usize) {
    if count == 0 {
        return;
    }
    let mut from_goal = FxHashMap::default();
    abstractions::add(facts, &mut from_goal);
    skolemize(facts);
    abstractions::add(facts, &mut from_goal);
    let mut guesser = Guesser { from_goal, values: FxHashMap::default(), queue: BinaryHeap::new() };
    for at in 0..facts.list.len() {
        guesser.propose(facts, at, 0, if facts.list[at].is_goal { 0 } else { AXIOM_COST });
    }
    let (end, mut seen) = (facts.list.len() + count, FxHashSet::from_iter(facts.formulas()));
    while let Some(Reverse((cost, at, place, value, has_parameters))) =
        guesser.queue.pop().filter(|_| facts.list.len() < end)
    {
        if let Some(instance) =
            facts.instantiate(facts.list[at], place, value).filter(|&it| seen.insert(facts.formula(it)))
        {
            facts.list.push(instance);
            let surcharge = if has_parameters { PARAMETER_COST } else { 0 };
            guesser.propose(facts, facts.list.len() - 1, place, cost + REPEAT_COST + surcharge);
        }
    }
}

/// The instances of a formula should share its witnesses, and not get new ones each.
pub(super) fn skolemize(facts: &mut Facts) {
    for at in 0..facts.list.len() {
        let (fact, formula, mut witnesses) = (facts.list[at], facts.formula(facts.list[at]), Vec::new());
        let mut witness = |exprs: &mut Exprs, ty| {
            witnesses.push(exprs.fresh("sW", ty, Meaning::Free));
            witnesses.last().copied()
        };
        let result = facts.attempt(|exprs| {
            (exprs.size(formula) <= LARGEST).then(|| exprs.skolemized(formula, true, &mut witness))?
        });
        if let Some(result) = result.flatten().filter(|&result| result != formula) {
            facts.list[at].step = facts.add(Rule::Skolemize(witnesses), vec![fact.step], result);
        }
    }
}

impl Guesser {
    /// Queues the guesses for a fact's quantifiers from the one at `first` on.
    fn propose(&mut self, facts: &mut Facts, at: usize, first: usize, cost: usize) {
        let formula = facts.formula(facts.list[at]);
        if facts.exprs.size(formula) > LARGEST {
            return;
        }
        let quantifiers = facts.attempt(|exprs| exprs.weak_quantifiers(formula)).unwrap_or_default();
        for (place, quantified) in quantifiers.into_iter().enumerate().skip(first) {
            let exprs = &*facts.exprs;
            let Some(ty) = exprs.op(quantified).bound_type().filter(|&ty| exprs.types.as_arrow(ty).is_some()) else {
                continue;
            };
            let cost = cost + if is_applied(exprs, exprs.args(quantified)[0], 0) { 0 } else { UNAPPLIED_COST };
            if let Some(Some(value)) = facts.attempt(|exprs| choice::function(exprs, quantified)) {
                let is_predicate = facts.exprs.types.split(ty, usize::MAX).1 == TypeId::BOOL;
                let cost = cost + if is_predicate { PREDICATE_CHOICE_COST } else { 0 };
                self.queue.push(Reverse((cost, at, place, value, facts.exprs.ty(value) != ty)));
            }
            let exprs = &mut *facts.exprs;
            let values = self.values.entry(ty).or_insert_with(|| {
                let (goal, small) = (self.from_goal.remove(&ty).unwrap_or_default(), small_terms(exprs, ty));
                (0..goal.len().max(small.len()))
                    .flat_map(|at| [goal.get(at), small.get(at)])
                    .flatten()
                    .copied()
                    .collect()
            });
            let guess = |(rank, &value)| Reverse((cost + rank, at, place, value, exprs.ty(value) != ty));
            self.queue.extend(values.iter().enumerate().map(guess));
        }
    }
}

/// Whether the variable with this index is applied.
fn is_applied(exprs: &Exprs, expr: ExprId, index: u32) -> bool {
    let below = index + u32::from(exprs.op(expr).bound_type().is_some());
    exprs.op(expr) == Op::Apply && exprs.op(exprs.args(expr)[0]) == Op::Bound(index)
        || exprs.reach(expr) > index && exprs.args(expr).iter().any(|&arg| is_applied(exprs, arg, below))
}

/// Equality with a point, projections, constants, the diagonal of Cantor's theorem, and the connectives.
fn small_terms(exprs: &mut Exprs, ty: TypeId) -> Vec<ExprId> {
    let (domains, result) = exprs.types.split(ty, usize::MAX);
    let variables = exprs.variables(&domains);
    // The loose variables of a body become its parameters.
    let unknown = |exprs: &mut Exprs, number: u32, ty: TypeId| exprs.bound(domains.len() as u32 + number, ty);
    let mut bodies = Vec::from_iter(variables.iter().copied().filter(|&variable| exprs.ty(variable) == result));
    if result == TypeId::BOOL {
        let mut atoms = Vec::new();
        for (at, &variable) in variables.iter().enumerate() {
            let alike = Vec::from_iter(variables[..at].iter().copied().filter(|&it| exprs.ty(it) == domains[at]));
            for other in alike.into_iter().chain([unknown(exprs, 0, domains[at])]) {
                atoms.push(exprs.connect(Op::Eq, &[other, variable]));
            }
            if let Some((element, TypeId::BOOL)) = exprs.types.as_arrow(domains[at]) {
                let point = unknown(exprs, 0, element);
                atoms.push(exprs.apply(variable, &[point]));
            }
        }
        let relation = exprs.types.arrows(&domains[..1], ty);
        let (relation, twice) = (unknown(exprs, 0, relation), [&variables[..1], &variables[..]].concat());
        let others = [0, 1].map(|number| {
            let predicate = unknown(exprs, number, ty);
            exprs.apply(predicate, &variables)
        });
        let denied = [&atoms[..], &bodies[..], &others[..1]].concat();
        let diagonal = exprs.apply(relation, &twice);
        bodies.extend(atoms);
        bodies.push(exprs.not(diagonal));
        bodies.extend([Op::True, Op::False].map(|op| exprs.connect(op, &[])));
        bodies.extend(denied.into_iter().map(|formula| exprs.not(formula)));
        bodies.extend([Op::And, Op::Or].map(|op| exprs.connect(op, &others)));
    } else {
        bodies.push(unknown(exprs, 0, result));
        let (inner, outer) = (unknown(exprs, 0, ty), exprs.types.arrows(&[result], result));
        let (value, outer) = (exprs.apply(inner, &variables), unknown(exprs, 1, outer));
        bodies.push(exprs.apply(outer, &[value]));
    }
    let closed = |body| {
        let lambda = exprs.bind(Op::Lambda, &domains, body);
        closure(exprs, lambda, false).0
    };
    bodies.into_iter().map(closed).collect()
}
