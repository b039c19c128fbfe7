//! `c`: instances that contradict the assignment, and else instances that propagate.
//!
//! A conflicting instance solves the goal "every literal is false". A propagating one has one
//! literal exempt, whose terms must exist instead. One such instance does the work of thousands from
//! triggers, but the search can be long and fruitless, so it runs on credit: it earns a share of the
//! steps that the rest of the prover takes, and wins its steps back when it finds a conflict.

use std::cmp::Reverse;

use super::Context;
use super::ccfv::{Binding, Goal, Limits, Mode, Pattern, Shape, SlotId, bound_term};
use super::quantifier::{Literal, Quantifier, QuantifierId};
use crate::logic::{IdVec, Terms, deep};
use crate::smt::Solver;
use crate::smt::egraph::Nodes;
use crate::strategy::Options;
use crate::strategy::options::{Gather, Propagate};

type Goals = smallvec::SmallVec<[Goal; 8]>;

/// The most solutions taken from one search.
const MOST_SOLUTIONS: usize = 200;

#[derive(Clone, Copy, Default)]
struct Record {
    conflicts: u32,
    /// Searches in a row that ran into the limit for nothing, and the round in which to try again.
    failures: u32,
    resume: u64,
}

pub(super) struct Conflicts {
    order: Vec<QuantifierId>,
    records: IdVec<QuantifierId, Record>,
    round: u64,
    credit: i64,
    /// The solver's steps when the credit was last settled.
    settled: u64,
}

impl Conflicts {
    pub(super) fn new(quantifiers: &IdVec<QuantifierId, Quantifier>) -> Self {
        let records = quantifiers.ids().map(|_| Record::default()).collect();
        Self { order: quantifiers.ids().collect(), records, round: 0, credit: 500_000, settled: 0 }
    }

    pub(super) fn round(&mut self, context: &mut Context<'_>) {
        let start = context.solver.steps();
        self.credit += ((start - self.settled) * u64::from(context.options.conflicts.effort) / 100) as i64;
        self.settled = start;
        if self.credit < 0 {
            return;
        }
        self.round += 1;
        self.order.sort_by_key(|&id| Reverse(self.records[id].conflicts));
        let found = self.pass(context, false);
        if !found && context.options.conflicts.propagate != Propagate::Off {
            self.pass(context, true);
        }
        self.settled = context.solver.steps();
        self.credit -= ((self.settled - start) / if found { 4 } else { 1 }) as i64;
    }

    fn pass(&mut self, context: &mut Context<'_>, propagating: bool) -> bool {
        let mut any = false;
        for &id in &self.order {
            let record = &mut self.records[id];
            if record.resume > self.round || context.served[id] || context.has_ended() {
                continue;
            }
            let quantifier = &context.quantifiers[id];
            let (mut found, mut exhaustive) = (false, true);
            for exempt in if propagating { 0..quantifier.literals.len() } else { usize::MAX - 1..usize::MAX } {
                let Some(goal) = goal(context.solver, quantifier, exempt, context.options) else { continue };
                let solutions =
                    if context.options.conflicts.gather == Gather::First && !propagating { 1 } else { MOST_SOLUTIONS };
                let limits = Limits {
                    steps: u64::from(context.options.conflicts.conflict_limit) << record.failures.min(4),
                    solutions,
                };
                let mode = Mode { trial_merges: context.options.conflicts.trial_merges, ..Mode::default() };
                exhaustive &= context.matcher.solve(context.solver, &quantifier.pattern, &goal, None, (mode, limits));
                found |= choose_solutions(context, id, propagating);
            }
            record.failures = if found || exhaustive { 0 } else { record.failures + 1 };
            record.resume = self.round + (1 << (2 * record.failures).min(30)) - 1;
            record.conflicts += u32::from(found && !propagating);
            any |= found;
            if any && !propagating && context.options.conflicts.gather != Gather::All {
                break;
            }
        }
        any
    }
}

/// The goal that falsifies all literals but the one at `exempt`, unless it plainly has no solution.
fn goal(solver: &Solver, quantifier: &Quantifier, exempt: usize, options: &Options) -> Option<Goals> {
    let pattern = &quantifier.pattern;
    let mut goal = Goals::new();
    for (at, &literal @ Literal { atom, positive, is_arithmetic }) in quantifier.literals.iter().enumerate() {
        match pattern.shape(atom) {
            _ if at == exempt && quantifier.condition == Some(literal) => return None,
            _ if is_arithmetic => {
                push_operands(pattern, atom, &mut goal);
                continue;
            }
            Shape::Equal if at == exempt && (positive || options.conflicts.propagate != Propagate::Equalities) => {}
            _ if at == exempt && options.conflicts.propagate == Propagate::Equalities => return None,
            _ if at == exempt => {}
            Shape::App(label) if solver.egraph.visible(label).is_empty() => return None,
            _ => goal.push(Goal::Holds(atom, !positive)),
        }
        if at == exempt && options.conflicts.propagate != Propagate::Units {
            goal.extend(pattern.args(atom).iter().copied().map(Goal::Exists));
        }
    }
    Some(goal)
}

/// Demands that the terms that an arithmetic literal computes with exist.
fn push_operands(pattern: &Pattern, slot: SlotId, goal: &mut Goals) {
    for &arg in pattern.args(slot) {
        if pattern.slots[arg].arithmetic.is_none() {
            goal.push(Goal::Exists(arg));
        } else if goal.len() < 32 {
            deep(|| push_operands(pattern, arg, goal));
        }
    }
}

fn choose_solutions(context: &mut Context<'_>, id: QuantifierId, propagating: bool) -> bool {
    let Context { solver, terms, matcher, evaluator, instances, quantifiers, witnesses, options, .. } = context;
    let quantifier = &quantifiers[id];
    let pattern = &quantifier.pattern;
    let has_arithmetic = quantifier.literals.iter().any(|literal| literal.is_arithmetic);
    let mut found = false;
    for at in 0..matcher.solutions() {
        let (bindings, source) = matcher.solution(pattern, at);
        let generation = solver.egraph.info(source).generation;
        if propagating
            && (bindings.contains(&Binding::Free) || u32::from(generation) > options.conflicts.propagate_depth)
        {
            continue;
        }
        let node = |(var, binding): (SlotId, &Binding)| match *binding {
            Binding::Class(class) => solver.egraph.summary(class).best,
            _ => {
                let mut any = |_: &mut Terms, var: SlotId| solver.egraph.info(witnesses[&pattern.slots[var].sort]).term;
                let term = bound_term(solver, terms, pattern, bindings, var, &mut any);
                solver.node_of(terms, term, generation.saturating_add(1))
            }
        };
        let nodes: Nodes = pattern.var_slots().zip(bindings).map(node).collect();
        let is_useful = !propagating && !has_arithmetic
            || quantifier
                .open_literals(solver, terms, evaluator, &nodes)
                .is_some_and(|open| open <= u32::from(propagating));
        found |= is_useful && instances.choose(solver, id, &nodes, source);
    }
    solver.spend(std::mem::take(&mut evaluator.steps));
    found
}
