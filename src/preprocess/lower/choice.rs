//! The operators of choice and description, and the functions that only they can name.

use rustc_hash::FxHashMap;

use super::lambdas::closure;
use super::{Facts, first_uses};
use crate::logic::deep;
use crate::typed::{ConstantId, ExprId, ExprList, Exprs, Op, Rule, TypeList};

/// Adds the axiom for each instance of the operators, and that again for each lambda that one is applied to.
pub(super) fn add_axioms(facts: &mut Facts) {
    let (uses, mut axioms) = (first_uses(facts), FxHashMap::default());
    for &(expr, fact) in &uses {
        if let Some(formula) = facts.exprs.choice_axiom(expr) {
            let axiom = facts.assume(Rule::Axiom, formula, fact);
            facts.list.push(*axioms.entry(expr).or_insert(axiom));
        }
    }
    for (expr, _) in uses {
        if let (operator, &[predicate, ..]) = facts.exprs.spine(expr)
            && let (Some(&axiom), Op::Lambda(_)) = (axioms.get(&operator), facts.exprs.op(predicate))
        {
            let closed = closure(facts.exprs, predicate, false).0;
            let instance = facts.instantiate(axiom, 0, closed);
            facts.list.extend(instance);
        }
    }
}

/// The best value for the function of a weak quantifier, if that is always applied to the same arguments `T`. For
/// `?[F]: ![X]: P`, it yields at `Z` some value with which `P` holds whenever `T` is `Z`.
pub(super) fn function(exprs: &mut Exprs, quantified: ExprId) -> Option<ExprId> {
    let (mut is_positive, mut body) = (matches!(exprs.op(quantified), Op::Exists(_)), exprs.args(quantified)[0]);
    let ((domains, result), mut inner) =
        (exprs.types.split(exprs.op(quantified).bound_type()?, usize::MAX), TypeList::new());
    body = exprs.canonical(body);
    loop {
        match (exprs.op(body), is_positive) {
            (Op::Not, _) => is_positive ^= true,
            (Op::Forall(ty), true) | (Op::Exists(ty), false) => inner.push(ty),
            _ => break,
        }
        body = exprs.args(body)[0];
    }
    // The new binders are those of `Z`, then that of the value, and then those of `X`. They replace that of `F`.
    let (own, count) = (inner.len() as u32, domains.len() as u32);
    let mut call = Call { own, args: None, done: FxHashMap::default() };
    let body = call.replaced(exprs, body, 0)?;
    let mut outwards = |expr| {
        exprs.map_loose(expr, &mut |exprs, index, ty| exprs.bound(if index > own { index + count } else { index }, ty))
    };
    let (body, args): (_, ExprList) = (outwards(body), call.args?.into_iter().map(outwards).collect());
    let mut cases = Vec::new();
    for ((index, &ty), arg) in (own + 1..own + 1 + count).rev().zip(&domains).zip(args) {
        let sides = [arg, exprs.bound(index, ty)];
        let equal = exprs.connect(Op::Eq, &sides);
        cases.push(exprs.not(equal));
    }
    cases.push(if is_positive { body } else { exprs.not(body) });
    let wanted = exprs.or(&cases);
    let wanted = exprs.bind(Op::Forall, &inner, wanted);
    let (predicate, operator) =
        (exprs.bind(Op::Lambda, &[result], wanted), exprs.instance(ConstantId::CHOICE, &[result]));
    let chosen = exprs.apply(operator, &[predicate]);
    let function = exprs.bind(Op::Lambda, &domains, chosen);
    Some(closure(exprs, function, false).0)
}

/// The one application of a function variable, in a long normal form.
struct Call {
    /// The variable's index.
    own: u32,
    args: Option<ExprList>,
    done: FxHashMap<(ExprId, u32), ExprId>,
}

impl Call {
    /// Has the index stand for the value of the application.
    fn replaced(&mut self, exprs: &mut Exprs, expr: ExprId, depth: u32) -> Option<ExprId> {
        if !exprs.loose(expr).any(|index| index == self.own + depth) {
            return Some(expr);
        }
        if let Some(&known) = self.done.get(&(expr, depth)) {
            return Some(known);
        }
        let (head, args) = exprs.spine(expr);
        let result = if exprs.op(head) == Op::Bound(self.own + depth) {
            let is_own = |index: u32| index < depth || index == self.own + depth;
            let args = Some(ExprList::from(args)).filter(|args| !args.iter().any(|&it| exprs.loose(it).any(is_own)))?;
            let args: ExprList = args.into_iter().map(|arg| exprs.unshift(arg, depth)).collect();
            let is_whole = !exprs.is_function(expr) && *self.args.get_or_insert_with(|| args.clone()) == args;
            is_whole.then(|| exprs.bound(self.own + depth, exprs.ty(expr)))?
        } else {
            let below = depth + u32::from(exprs.op(expr).bound_type().is_some());
            let args = ExprList::from(exprs.args(expr)).into_iter().map(|it| deep(|| self.replaced(exprs, it, below)));
            let args = args.collect::<Option<ExprList>>()?;
            exprs.rebuilt(expr, &args)
        };
        Some(*self.done.entry((expr, depth)).or_insert(result))
    }
}
