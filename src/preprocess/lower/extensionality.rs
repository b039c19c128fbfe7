//! What first-order logic does not know of functions: that their values determine them, and what choice yields.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Fact, Facts};
use crate::strategy::options::{Extensionality, Pointwise};
use crate::typed::{ExprId, Exprs, Meaning, Op, Rule};

/// Turns `f = g` into `![X]: f @ X = g @ X`. Where it is denied, that says more to a first-order engine, and elsewhere less.
pub(super) fn compare_pointwise(facts: &mut Facts, places: Pointwise) {
    if places != Pointwise::Off {
        facts.map(|exprs, formula| pointwise(exprs, formula, Some(true), places, &mut FxHashMap::default()));
    }
}

/// `polarity` is `None` where a subformula counts both ways.
fn pointwise(
    exprs: &mut Exprs,
    expr: ExprId,
    polarity: Option<bool>,
    places: Pointwise,
    done: &mut FxHashMap<(ExprId, Option<bool>), ExprId>,
) -> ExprId {
    if let Some(&known) = done.get(&(expr, polarity)) {
        return known;
    }
    let (whole, below) = match exprs.op(expr) {
        _ if exprs.fuel == 0 || polarity.is_none() && places != Pointwise::All => return expr,
        Op::Eq if exprs.is_function(exprs.args(expr)[0]) && (places == Pointwise::All || polarity == Some(false)) => {
            (exprs.pointwise(expr, usize::MAX), polarity)
        }
        Op::Not => (expr, polarity.map(|is_positive| !is_positive)),
        Op::And | Op::Or | Op::Forall(_) | Op::Exists(_) => (expr, polarity),
        _ => (expr, None),
    };
    let result = exprs.map(whole, |exprs, arg| pointwise(exprs, arg, below, places, done));
    *done.entry((expr, polarity)).or_insert(result)
}

/// Adds the axiom for each instance of the operators of choice and description.
pub(super) fn add_choice(facts: &mut Facts) {
    for (expr, fact) in first_uses(facts) {
        if let (Op::Constant(operator, tuple), Some(Meaning::Choice)) =
            (facts.exprs.op(expr), facts.exprs.meaning(expr))
        {
            let formula = facts.exprs.choice(operator, facts.exprs.types.parts(tuple)[0]);
            let axiom = facts.assume(Rule::Axiom, formula, fact);
            facts.list.push(axiom);
        }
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
            // An input is the end of a conversion.
            let step = facts.add(Rule::Convert, vec![axiom.step], formula);
            facts.list.push(Fact { step, ..axiom });
        }
    }
}

/// Each expression, with the first fact that has it.
fn first_uses(facts: &Facts) -> Vec<(ExprId, Fact)> {
    let mut seen = FxHashSet::default();
    let uses = |&fact: &Fact| facts.exprs.subexprs([facts.formula(fact)]).into_iter().map(move |expr| (expr, fact));
    facts.list.iter().flat_map(uses).filter(|it| seen.insert(it.0)).collect()
}
