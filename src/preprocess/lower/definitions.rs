//! Puts definitions into the formulas that use them, and drops them.
//!
//! A logic that is embedded in higher-order logic, or a theory of sets as predicates, often leaves a first-order problem then.

use std::collections::BTreeSet;
use std::mem;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Facts;
use crate::logic::deep;
use crate::strategy::options::Definitions;
use crate::typed::{ExprId, Kind, Op, StepId};

/// Each use of a definition may double a formula. So one of a larger size stays as an axiom.
const LARGEST_VALUE: u32 = 5_000;
/// And a formula that would grow larger than this stays as it is.
const LARGEST_FORMULA: u32 = 500_000;

#[derive(Default)]
struct Unfolding {
    /// By constant: the value as it is stated, and the step that states it.
    candidates: FxHashMap<ExprId, (ExprId, StepId)>,
    /// The constants that were looked at, each with whether that is over.
    visited: FxHashMap<ExprId, bool>,
    /// The normal values of those that were accepted, in which no accepted one occurs.
    values: FxHashMap<ExprId, ExprId>,
}

pub(super) fn unfold(facts: &mut Facts, which: Definitions) {
    let (mut unfolding, mut order) = (Unfolding::default(), Vec::new());
    for fact in facts.list.iter().filter(|fact| !fact.is_goal) {
        let formula = facts.steps[fact.step].formula;
        let is_wanted = match which {
            Definitions::Off => false,
            Definitions::Marked => fact.kind == Kind::Definition,
            Definitions::Constants => fact.kind == Kind::Definition || facts.exprs.op(formula) == Op::Eq,
            Definitions::All => true,
        };
        if let Some((constant, value)) = is_wanted.then(|| facts.exprs.as_definition(formula)).flatten() {
            unfolding.candidates.entry(constant).or_insert((value, fact.step));
            order.push(constant);
        }
    }
    order.into_iter().for_each(|constant| unfolding.visit(facts, constant));
    if unfolding.values.is_empty() {
        return;
    }
    let dropped = FxHashSet::from_iter(unfolding.values.keys().map(|it| unfolding.candidates[it].1));
    for fact in mem::take(&mut facts.list).into_iter().filter(|fact| !dropped.contains(&fact.step)) {
        let formula = facts.formula(fact);
        let fact = match unfolding.unfolded(facts, formula, LARGEST_FORMULA) {
            Some(unfolded) => facts.convert(fact, &unfolding.needed(facts, formula), unfolded),
            None => fact,
        };
        facts.list.push(fact);
    }
}

impl Unfolding {
    /// Accepts a definition after those that it uses, unless it closes a circle.
    fn visit(&mut self, facts: &mut Facts, constant: ExprId) {
        let Some(&(value, _)) = self.candidates.get(&constant).filter(|_| !self.visited.contains_key(&constant)) else {
            return;
        };
        self.visited.insert(constant, false);
        let parts = facts.exprs.subexprs([value]);
        parts.iter().for_each(|&part| deep(|| self.visit(facts, part)));
        let is_circular = parts.iter().any(|part| self.visited.get(part) == Some(&false));
        if let Some(value) = self.unfolded(facts, value, LARGEST_VALUE).filter(|_| !is_circular) {
            self.values.insert(constant, value);
        }
        self.visited.insert(constant, true);
    }

    fn unfolded(&self, facts: &mut Facts, expr: ExprId, largest: u32) -> Option<ExprId> {
        let result = facts.attempt(|exprs| {
            let unfolded = exprs.unfolded(expr, &self.values, &mut FxHashMap::default());
            exprs.normal(unfolded)
        });
        result.filter(|&result| facts.exprs.size(result) <= largest)
    }

    /// The steps of the definitions that a formula uses, directly or not.
    fn needed(&self, facts: &Facts, formula: ExprId) -> Vec<StepId> {
        let (mut steps, mut pending) = (BTreeSet::new(), vec![formula]);
        while !pending.is_empty() {
            let used = facts.exprs.subexprs(pending).into_iter().filter(|it| self.values.contains_key(it));
            pending = used.map(|it| self.candidates[&it]).filter(|it| steps.insert(it.1)).map(|it| it.0).collect();
        }
        steps.into_iter().collect()
    }
}
