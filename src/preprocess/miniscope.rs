//! Miniscoping: quantifiers move inwards as far as they go.
//!
//! Skolem functions get fewer arguments, and each quantifier fewer variables to bind at once.

use rustc_hash::FxHashMap;

use super::Facts;
use crate::logic::{Args, Memo, Op, TermId, Terms, deep};
use crate::proof::Rule;

/// Larger formulas stay as they are: pushing walks them as trees.
const LARGEST: u32 = 2000;

pub(super) fn run(terms: &mut Terms, facts: &mut Facts) {
    let (mut memo, mut pushed) = (Memo::default(), FxHashMap::default());
    let mut rule = |terms: &mut Terms, term: TermId, args: &[TermId]| match (terms.op(term), args.split_last()) {
        (op @ (Op::Forall(count) | Op::Exists(count)), Some((&body, vars)))
            if vars.len() == count as usize && terms.size(body) <= LARGEST =>
        {
            pushed.insert(term, body);
            vars.iter().rev().fold(body, |body, &var| push(terms, op == Op::Forall(count), var, body))
        }
        (op, _) => terms.simplified(op, args),
    };
    facts.map(Rule::Miniscope, |formula| {
        if terms.is_quantified(formula) { terms.rewrite(formula, &mut memo, &mut rule) } else { formula }
    });
    facts.derivation.links.pushed = pushed;
}

/// Binds `var` in `body`, as deep inside as is equivalent.
pub(crate) fn push(terms: &mut Terms, universal: bool, var: TermId, body: TermId) -> TermId {
    if !terms.free_vars(body).contains(&var) {
        return body;
    }
    let (op, mut args) = (terms.op(body), Args::from(terms.args(body)));
    let bind = |terms: &mut Terms, body: TermId| {
        terms.simplified(if universal { Op::Forall(1) } else { Op::Exists(1) }, &[var, body])
    };
    deep(|| match op {
        Op::Not => {
            let inner = push(terms, !universal, var, args[0]);
            terms.not(inner)
        }
        Op::And | Op::Or if (op == Op::And) == universal => {
            args.iter_mut().for_each(|arg| *arg = push(terms, universal, var, *arg));
            terms.simplified(op, &args)
        }
        Op::And | Op::Or => {
            let (with, mut without): (Args, Args) =
                args.iter().copied().partition(|&arg| terms.free_vars(arg).contains(&var));
            let inner = terms.simplified(op, &with);
            without.push(if with.len() == 1 { push(terms, universal, var, inner) } else { bind(terms, inner) });
            terms.simplified(op, &without)
        }
        _ => bind(terms, body),
    })
}
