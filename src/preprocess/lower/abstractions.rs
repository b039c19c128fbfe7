//! The goal's own formulas as predicates, which are the likeliest values for a variable of an induction axiom.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Facts;
use super::guesses::LARGEST;
use super::lambdas::closure;
use crate::typed::{ExprId, Exprs, Meaning, Op, TypeId};

/// Of a run of quantifiers in the goal, so many of the last are abstracted.
const MOST_ABSTRACTED: usize = 4;

/// The lambdas of the goal, the bodies and the conclusions of its quantifiers, and the goal as a predicate of each of its constants.
pub(super) fn add(facts: &mut Facts, by_type: &mut FxHashMap<TypeId, Vec<ExprId>>) {
    let goals = facts.list.iter().filter(|fact| fact.is_goal).map(|&fact| facts.formula(fact));
    let goals = Vec::from_iter(goals.filter(|&goal| facts.exprs.size(goal) <= LARGEST));
    let (exprs, mut likely, mut negated) = (&mut *facts.exprs, Vec::new(), Vec::new());
    let (mut runs, mut conclusions) = (FxHashSet::default(), Vec::new());
    for goal in goals {
        let conjecture = if exprs.op(goal) == Op::Not { exprs.args(goal)[0] } else { exprs.not(goal) };
        for expr in exprs.subexprs([goal]) {
            let (ty, body) = match exprs.op(expr) {
                Op::Lambda(_) => {
                    likely.push(expr);
                    continue;
                }
                Op::Forall(ty) | Op::Exists(ty) => {
                    if runs.insert(expr) {
                        conclusions.extend(abstracted_conclusions(exprs, expr, &mut runs));
                    }
                    (ty, exprs.args(expr)[0])
                }
                _ if exprs.meaning(expr) == Some(&Meaning::Free) && !exprs.is_function(expr) => {
                    (exprs.ty(expr), generalised(exprs, conjecture, expr, 0))
                }
                _ => continue,
            };
            let opposite = exprs.not(body);
            likely.push(exprs.bind(Op::Lambda, &[ty], body));
            negated.push(exprs.bind(Op::Lambda, &[ty], opposite));
        }
    }
    let mixed = (0..likely.len().max(conclusions.len())).flat_map(|at| [likely.get(at), conclusions.get(at)]);
    for lambda in Vec::from_iter(mixed.flatten().copied().chain(negated)) {
        let closed = closure(exprs, lambda, false).0;
        let known = by_type.entry(exprs.ty(lambda)).or_default();
        known.extend(Some(closed).filter(|closed| !known.contains(closed)));
    }
}

/// For a run of quantifiers, which it notes, the conclusion below them as a predicate of each variable and of each two.
fn abstracted_conclusions(exprs: &mut Exprs, mut body: ExprId, runs: &mut FxHashSet<ExprId>) -> Vec<ExprId> {
    let (is_universal, mut types) = (matches!(exprs.op(body), Op::Forall(_)), Vec::new());
    while let (Op::Forall(ty), true) | (Op::Exists(ty), false) = (exprs.op(body), is_universal) {
        runs.insert(body);
        types.push(ty);
        body = exprs.args(body)[0];
    }
    while let (Op::Or, &[premise, conclusion]) = (exprs.op(body), exprs.args(body))
        && exprs.op(premise) == Op::Not
    {
        body = conclusion;
    }
    let used = Vec::from_iter(exprs.loose(body).filter(|&it| (it as usize) < types.len().min(MOST_ABSTRACTED)));
    let pairs =
        used.iter().rev().flat_map(|&outer| used.iter().filter(move |&&it| it < outer).map(move |&it| vec![outer, it]));
    let abstracted = |chosen: Vec<u32>| {
        let moved =
            |index| chosen.iter().rev().position(|&it| it == index).map_or(index + chosen.len() as u32, |at| at as u32);
        let body = exprs.map_loose(body, &mut |exprs, index, ty| exprs.bound(moved(index), ty));
        exprs.bind(Op::Lambda, &Vec::from_iter(chosen.iter().map(|&it| types[types.len() - 1 - it as usize])), body)
    };
    used.iter().rev().map(|&index| vec![index]).chain(pairs).map(abstracted).collect()
}

/// Puts the variable with this index for a constant.
fn generalised(exprs: &mut Exprs, expr: ExprId, constant: ExprId, index: u32) -> ExprId {
    if expr == constant {
        return exprs.bound(index, exprs.ty(expr));
    }
    let below = index + u32::from(exprs.op(expr).bound_type().is_some());
    exprs.map(expr, |exprs, arg| generalised(exprs, arg, constant, below))
}
