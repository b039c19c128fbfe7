//! What first-order logic does not know of functions: that their values determine them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::guesses::skolemize;
use super::lambdas::closure;
use super::{Fact, Facts, first_uses};
use crate::strategy::options::{Extensionality, Pointwise};
use crate::typed::{ExprId, Exprs, Op, Rule};

/// Turns `f = g` into `![X]: f @ X = g @ X`. Where it is denied, that says more to a first-order engine, and elsewhere less.
pub(super) fn compare_pointwise(facts: &mut Facts, places: Pointwise) {
    facts.map(|exprs, formula, is_goal| {
        let is_wanted = |exprs: &Exprs, equation, polarity| match places {
            Pointwise::All => true,
            _ if polarity != Some(false) => false,
            Pointwise::Negative if !is_goal => {
                // A premise `F = T` is best met by putting the one for the other.
                exprs.args(equation).iter().all(|&side| !matches!(exprs.op(side), Op::Bound(_)))
            }
            _ => is_goal,
        };
        if places == Pointwise::Off {
            formula
        } else {
            pointwise(exprs, formula, Some(true), &is_wanted, &mut FxHashMap::default())
        }
    });
}

/// `polarity` is `None` where a subformula counts both ways.
fn pointwise(
    exprs: &mut Exprs,
    expr: ExprId,
    polarity: Option<bool>,
    is_wanted: &dyn Fn(&Exprs, ExprId, Option<bool>) -> bool,
    done: &mut FxHashMap<(ExprId, Option<bool>), ExprId>,
) -> ExprId {
    if let Some(&known) = done.get(&(expr, polarity)) {
        return known;
    }
    let (whole, below) = match exprs.op(expr) {
        _ if exprs.fuel == 0 => return expr,
        Op::Eq if exprs.is_function(exprs.args(expr)[0]) && is_wanted(exprs, expr, polarity) => {
            (exprs.pointwise(expr, usize::MAX), polarity)
        }
        Op::Not => (expr, polarity.map(|is_positive| !is_positive)),
        Op::And | Op::Or | Op::Forall(_) | Op::Exists(_) => (expr, polarity),
        _ => (expr, None),
    };
    let result = exprs.map(whole, |exprs, arg| pointwise(exprs, arg, below, is_wanted, done));
    *done.entry((expr, polarity)).or_insert(result)
}

/// Says of so many pairs of functions that they are equal if they agree. Each pair stands at one place of one constant, and
/// one of it in the goal, so that congruence does the rest. Closed pairs go first, and among them those of the goal.
pub(super) fn compare_arguments(facts: &mut Facts, count: usize) {
    if count == 0 {
        return;
    }
    skolemize(facts);
    facts.list.sort_by_key(|fact| !fact.is_goal);
    let (mut in_goal, mut pairs) = (FxHashMap::<_, Vec<(ExprId, Fact)>>::default(), Vec::new());
    for (expr, fact) in first_uses(facts) {
        let (exprs, (head, args)) = (&*facts.exprs, facts.exprs.spine(expr));
        let is_compared = |arg: ExprId| exprs.is_function(arg) && !matches!(exprs.op(exprs.spine(arg).0), Op::Bound(_));
        for (place, &arg) in args.iter().enumerate().filter(|it| exprs.meaning(head).is_some() && is_compared(*it.1)) {
            let others = in_goal.entry((head, place)).or_default();
            if others.iter().all(|it| it.0 != arg) {
                pairs.extend(others.iter().map(|&(other, goal)| ([other, arg], goal)));
                others.extend((fact.is_goal && others.len() < count).then_some((arg, fact)));
            }
        }
    }
    pairs.sort_by_key(|(pair, _)| pair.iter().map(|&it| facts.exprs.loose(it).count()).sum::<usize>());
    let mut seen = FxHashSet::default();
    for (pair, goal) in pairs.into_iter().filter(|it| seen.insert(it.0)).take(count) {
        let formula = facts.exprs.extensionality(facts.exprs.ty(pair[0]));
        let axiom = facts.assume(Rule::Axiom, formula, goal);
        let instance = [1, 0].into_iter().try_fold(axiom, |fact, place| {
            let closed = closure(facts.exprs, pair[place], false).0;
            facts.instantiate(fact, place, closed)
        });
        facts.list.extend(instance);
    }
}

/// Adds the axiom of extensionality for some types, to formulas that have no lambdas left.
pub(super) fn add_axioms(facts: &mut Facts, which: Extensionality) {
    if which == Extensionality::Off {
        return;
    }
    let mut seen = FxHashSet::default();
    for (expr, fact) in first_uses(facts) {
        let exprs = &*facts.exprs;
        let terms = match exprs.op(expr) {
            Op::Apply => exprs.spine(expr).1,
            _ if which == Extensionality::All => exprs.args(expr),
            _ => &[],
        };
        let types = terms.iter().filter(|&&term| exprs.is_function(term)).map(|&term| exprs.ty(term));
        for ty in Vec::from_iter(types.filter(|&ty| seen.insert(ty))) {
            let formula = facts.exprs.extensionality(ty);
            let axiom = facts.assume(Rule::Axiom, formula, fact);
            facts.list.push(axiom);
        }
    }
}
