//! The one-point rule: `?[X]: (X = t & F)` is `F` with `t` for `X`.
//!
//! Translations write `let` and set comprehensions this way. A Skolem function for `X` would take the
//! place of `t` in `F`, and no trigger would match it.

use crate::logic::{Args, Op, TermId, Terms, deep};
use crate::proof::Links;

/// No larger formula is read or made, since nested definitions grow exponentially as trees.
const LARGEST: u32 = 2000;

/// A quantified formula without one of its variables, if an equation defines that. Closed formulas stay,
/// as a Skolem constant is equated with its term at once.
pub(super) fn eliminated(terms: &mut Terms, links: &mut Links, formula: TermId) -> Option<TermId> {
    if let Some(&[_, _, shorter]) = links.points.get(&formula) {
        return Some(shorter);
    }
    let binder = terms.binder(formula).filter(|_| !terms.is_closed(formula) && terms.size(formula) <= LARGEST)?;
    let (mut args, body) = (Args::from(binder.vars), binder.body);
    let universal = matches!(terms.op(formula), Op::Forall(_));
    let (var, value) = definition(terms, &args, body, !universal)?;
    args.retain(|other| *other != var);
    let (left, body) = (args.len() as u32, terms.instantiate(body, &[var], &[value]));
    args.push(body);
    let shorter = terms.simplified(if universal { Op::Forall(left) } else { Op::Exists(left) }, &args);
    (terms.size(shorter) <= LARGEST).then(|| {
        links.points.insert(formula, [var, value, shorter]);
        shorter
    })
}

/// One of the variables, with a term that it equals wherever the formula has this truth value.
fn definition(terms: &Terms, vars: &[TermId], formula: TermId, positive: bool) -> Option<(TermId, TermId)> {
    let (op, args) = (terms.op(formula), terms.args(formula));
    let defines = |&(var, value): &(TermId, TermId)| {
        vars.contains(&var) && !terms.is_quantified(value) && !terms.free_vars(value).contains(&var)
    };
    match op {
        Op::Not => definition(terms, vars, args[0], !positive),
        Op::And | Op::Or if (op == Op::And) == positive => {
            args.iter().find_map(|&arg| deep(|| definition(terms, vars, arg, positive)))
        }
        Op::Eq if positive => [(args[0], args[1]), (args[1], args[0])].into_iter().find(defines),
        _ => None,
    }
}
