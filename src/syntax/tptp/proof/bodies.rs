//! Finds the parts of a tautology whose insides do not matter to it, so that they can be abbreviated.
//!
//! GDV has E prove each tautology. E clausifies first, and then cannot see that two copies of a quantified formula are the same.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{Args, Op, TermId, Terms};

/// Without a quantifier, a smaller formula has too few clauses to be in the way.
const SMALLEST: u32 = 24;

fn is_complex(terms: &Terms, formula: TermId) -> bool {
    let is_connective = matches!(terms.op(formula), Op::And | Op::Or | Op::Eq | Op::Ite);
    let is_compound = is_connective && terms.args(formula).iter().all(|&arg| terms.sort(arg) == terms.sort(formula));
    terms.is_quantified(formula) || is_compound && terms.size(formula) >= SMALLEST
}

/// The largest complex formulas that a tautology with a quantifier inside has more than once.
pub(super) fn repeated(terms: &Terms, tautology: TermId) -> Vec<TermId> {
    if !terms.is_quantified(terms.body(tautology)) {
        return Vec::new();
    }
    let (mut uses, mut found) = (FxHashMap::from_iter([(tautology, 1)]), Vec::new());
    for term in
        terms.subterms([tautology], |term| terms.op(term) == Op::Not || is_complex(terms, term)).into_iter().rev()
    {
        match uses.get(&term).copied().unwrap_or(0) {
            2.. if terms.op(term) != Op::Not => found.push(term),
            count => terms.args(term).iter().for_each(|&arg| *uses.entry(arg).or_default() += count),
        }
    }
    found
}

/// In a line that equates a quantified formula with an instance of its complex body: that instance, the body, and the values
/// of the body's free variables.
pub(super) fn instance(terms: &Terms, mut line: TermId) -> Option<(TermId, TermId, Args)> {
    while let Some(binder) = terms.binder(line) {
        line = binder.body;
    }
    let (Op::Eq, &[subject, instance]) = (terms.op(line), terms.args(line)) else { return None };
    let (binder, instance) = (terms.binder(subject)?, terms.atom(instance).0);
    let body = Some(terms.atom(binder.body).0).filter(|&body| body != instance && is_complex(terms, body))?;
    let (mut values, mut pairs, mut inner) =
        (FxHashMap::default(), vec![(body, instance)], FxHashSet::<TermId>::default());
    while let Some((part, image)) = pairs.pop() {
        match values.insert(part, image) {
            Some(earlier) if earlier != image => return None,
            Some(_) => {}
            None if binder.vars.contains(&part) => {}
            None if terms.op(part) != terms.op(image) || terms.args(part).len() != terms.args(image).len() => {
                return None;
            }
            None => {
                inner.extend(terms.binder(part).into_iter().flat_map(|binder| binder.vars));
                pairs.extend(terms.args(part).iter().copied().zip(terms.args(image).iter().copied()));
            }
        }
    }
    let args: Args = terms.free_vars(body).iter().map(|var| values[var]).collect();
    // The reader would rename a quantifier that hides one of these, and a variable must stay the same from line to line.
    let mut outer = terms.free_vars(body).iter().chain(args.iter().flat_map(|&arg| terms.free_vars(arg)));
    outer.all(|var| !inner.contains(var)).then_some((instance, body, args))
}
