//! Instances by higher-order pattern matching (Miller, 1991).
//!
//! A lemma about `sum @ (^[X]: F @ X + G @ X)` fits a term of the goal only for lambdas `F` and `G` that the problem lacks.
//! Where such a variable is applied to bound variables alone, matching tells its value. The terms of the instances are
//! matched in their turn, so that a chain of lemmas can rewrite the goal.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::guesses::{LARGEST, skolemize};
use super::lambdas::{closure, eta_reduced};
use super::{Fact, Facts};
use crate::typed::{ExprId, Exprs, Kind, Op, TypeList};

/// How many terms are matched for each instance that is asked for.
const TERMS_PER_INSTANCE: usize = 50;

/// A term of a fact, in long normal form.
struct Pattern {
    fact: Fact,
    term: ExprId,
    /// For each quantifier around it, innermost last, its number among the weak ones if it is one.
    scope: Vec<Option<usize>>,
    /// If not, its functions are variables or lack arguments. The engines can match those too, so it comes last.
    has_lambda: bool,
}

/// The values of a pattern's variables, by their indices at its root.
#[derive(Default)]
struct Match(FxHashMap<u32, ExprId>);

pub(super) fn add(facts: &mut Facts, count: usize) {
    if count == 0 {
        return;
    }
    skolemize(facts);
    let mut by_head = FxHashMap::<ExprId, Vec<Rc<Pattern>>>::default();
    let (mut found, mut spare) = (VecDeque::new(), VecDeque::new());
    for fact in facts.list.clone() {
        for pattern in patterns(facts, fact) {
            if facts.exprs.op(pattern.term) != Op::Eq {
                by_head.entry(facts.exprs.spine(pattern.term).0).or_default().push(pattern.into());
            } else if let Some(solution) = solution(facts.exprs, &pattern) {
                if fact.is_goal { &mut found } else { &mut spare }.push_back((Rc::new(pattern), solution));
            }
        }
    }
    let with_goal = |is_goal| facts.list.iter().filter(move |it| it.is_goal == is_goal).copied();
    let hypotheses = with_goal(false).filter(|fact| fact.kind == Kind::Hypothesis);
    let mut sources = VecDeque::from_iter(with_goal(true).chain(hypotheses));
    let (end, mut known) = (facts.list.len() + count, FxHashSet::from_iter(facts.formulas()));
    let mut seen = FxHashSet::default();
    while facts.list.len() < end && seen.len() < count * TERMS_PER_INSTANCE {
        if let Some((pattern, values)) = found.pop_front().or_else(|| sources.is_empty().then(|| spare.pop_front())?) {
            let instance = instance(facts, &pattern, values).filter(|&it| known.insert(facts.formula(it)));
            facts.list.extend(instance);
            sources.extend(instance);
            continue;
        }
        let Some(formula) = sources.pop_front().map(|source| facts.formula(source)) else { break };
        let long = facts.attempt(|exprs| (exprs.size(formula) <= LARGEST).then(|| exprs.canonical(formula))).flatten();
        for term in facts.exprs.subexprs(long) {
            for pattern in by_head.get(&facts.exprs.spine(term).0).filter(|_| seen.insert(term)).into_iter().flatten() {
                let mut values = Match::default();
                if pattern.term != term && values.extend(facts.exprs, pattern.term, term, 0) {
                    if pattern.has_lambda { &mut found } else { &mut spare }.push_back((pattern.clone(), values));
                }
            }
        }
    }
}

/// The equations of a fact, and the applications of constants outside its lambdas that have a function with a variable.
fn patterns(facts: &mut Facts, fact: Fact) -> Vec<Pattern> {
    let (formula, mut found) = (facts.formula(fact), Vec::new());
    let (mut stack, mut weak) = (vec![(formula, true, Vec::new())], 0..);
    while let Some((expr, is_positive, mut scope)) = stack.pop().filter(|_| facts.exprs.size(formula) <= LARGEST) {
        let op = facts.exprs.op(expr);
        if let Op::Not | Op::And | Op::Or | Op::Forall(_) | Op::Exists(_) = op {
            let is_weak = matches!(op, Op::Forall(_)) == is_positive;
            scope.extend(op.bound_type().map(|_| if is_weak { weak.next() } else { None }));
            stack.extend(
                facts.exprs.args(expr).iter().rev().map(|&it| (it, is_positive != (op == Op::Not), scope.clone())),
            );
            continue;
        }
        let mut terms = Vec::from_iter(facts.attempt(|exprs| exprs.canonical(expr)));
        // Two functions are compared below new quantifiers, whose variables match anything.
        while let Some(&term) = terms.first().filter(|&&term| matches!(facts.exprs.op(term), Op::Forall(_))) {
            (terms[0], _) = (facts.exprs.args(term)[0], scope.push(None));
        }
        while let Some(term) = terms.pop() {
            let exprs = &*facts.exprs;
            let mut functions = exprs.subexprs([term]);
            functions.retain(|&it| matches!(exprs.op(it), Op::Lambda(_)) && exprs.reach(it) > 0);
            let is_rigid = exprs.op(term) == Op::Apply && exprs.meaning(exprs.args(term)[0]).is_some();
            if exprs.op(term) == Op::Eq && !is_positive || is_rigid && !functions.is_empty() {
                let reduced = Vec::from_iter(functions.into_iter().map(|it| eta_reduced(facts.exprs, it)));
                let has_lambda = reduced.into_iter().any(|it| matches!(facts.exprs.op(it), Op::Lambda(_)));
                found.push(Pattern { fact, term, scope: scope.clone(), has_lambda });
            }
            let exprs = &*facts.exprs;
            terms.extend(exprs.args(term).iter().filter(|&&it| exprs.op(it).bound_type().is_none()));
        }
    }
    found
}

/// The value of `F` that makes an equation `F @ X = T` true, if `X` is bound within the scope of `F`.
fn solution(exprs: &mut Exprs, pattern: &Pattern) -> Option<Match> {
    let (left, right) = (exprs.args(pattern.term)[0], exprs.args(pattern.term)[1]);
    [(left, right), (right, left)].into_iter().find_map(|(flexible, other)| {
        let (head, args) = exprs.spine(flexible);
        let (Op::Bound(index), args @ [_, ..]) = (exprs.op(head), &args.to_vec()[..]) else { return None };
        let value = abstraction(exprs, args, other, index + 1)?;
        Some(Match(FxHashMap::from_iter([(index, value)])))
    })
}

/// The function that yields the term at these arguments, for use above so many binders. `None` unless the arguments are
/// different variables of those binders, and all of them that the term has.
fn abstraction(exprs: &mut Exprs, args: &[ExprId], term: ExprId, depth: u32) -> Option<ExprId> {
    let mut places = FxHashMap::default();
    for (place, &arg) in (0..).zip(args.iter().rev()) {
        let Op::Bound(index) = exprs.op(arg) else { return None };
        (index < depth && places.insert(index, place).is_none()).then_some(())?;
    }
    if exprs.loose(term).any(|index| index < depth && !places.contains_key(&index)) {
        return None;
    }
    let moved = |index: u32| places.get(&index).copied().unwrap_or_else(|| index - depth + args.len() as u32);
    let body = exprs.map_loose(term, &mut |exprs, index, ty| exprs.bound(moved(index), ty));
    let types: TypeList = args.iter().map(|&arg| exprs.ty(arg)).collect();
    Some(exprs.bind(Op::Lambda, &types, body))
}

impl Match {
    /// Both stand below so many binders of their own. A variable with other arguments than those matches anything.
    fn extend(&mut self, exprs: &mut Exprs, pattern: ExprId, term: ExprId, depth: u32) -> bool {
        let (head, args) = exprs.spine(pattern);
        match exprs.op(head) {
            _ if exprs.ty(pattern) != exprs.ty(term) => false,
            Op::Bound(index) if index >= depth => {
                let args = args.to_vec();
                if !args.iter().all(|&arg| matches!(exprs.op(arg), Op::Bound(own) if own < depth)) {
                    return true;
                }
                let value = abstraction(exprs, &args, term, depth);
                value.is_some_and(|value| *self.0.entry(index - depth).or_insert(value) == value)
            }
            _ => {
                let (op, count) = (exprs.op(pattern), exprs.args(pattern).len());
                let below = depth + u32::from(op.bound_type().is_some());
                op == exprs.op(term)
                    && count == exprs.args(term).len()
                    && (0..count).all(|at| self.extend(exprs, exprs.args(pattern)[at], exprs.args(term)[at], below))
            }
        }
    }
}

/// A value that is not closed is of use only if it is a function, whose unknown parts then become new variables.
fn instance(facts: &mut Facts, pattern: &Pattern, found: Match) -> Option<Fact> {
    let place = |index: u32| pattern.scope[pattern.scope.len() - 1 - index as usize];
    let mut values = Vec::from_iter(found.0.into_iter().filter_map(|(index, value)| Some((place(index)?, value))));
    values.retain(|&(_, value)| facts.exprs.reach(value) == 0 || facts.exprs.is_function(value));
    // An instance changes the numbers of the later quantifiers.
    values.sort_unstable();
    values.into_iter().rev().try_fold(pattern.fact, |fact, (place, value)| {
        let closed = closure(facts.exprs, value, false).0;
        facts.instantiate(fact, place, closed)
    })
}
