//! An equation `t = c(X, Y)` with a ground term holds only of the fields of that. Values for them would never run out.

use rustc_hash::FxHashMap;

use crate::engines::instantiation::quantifier::Quantifier;
use crate::logic::{Args, Op, TermId, Terms};

/// The selector terms for the variables, if the quantifier's equations give one to each.
pub(super) fn instance(terms: &mut Terms, quantifier: &Quantifier) -> Option<Args> {
    let mut open = Vec::new();
    for atom in quantifier.literals.iter().map(|literal| quantifier.pattern.slots[literal.atom].term) {
        if let (Op::Eq, &[left, right]) = (terms.op(atom), terms.args(atom)) {
            let is_pattern = |&(pattern, term): &_| terms.constructor(pattern).is_some() && terms.is_closed(term);
            open.extend([(left, right), (right, left)].into_iter().filter(is_pattern));
        }
    }
    let mut values = FxHashMap::<TermId, TermId>::default();
    while let Some((pattern, term)) = open.pop() {
        if let Some(index) = terms.constructor(pattern).filter(|_| !terms.is_closed(pattern)) {
            let selectors = terms.sorts.constructors(terms.sort(pattern))[index as usize].selectors.clone();
            for (part, selector) in Args::from(terms.args(pattern)).into_iter().zip(selectors) {
                let field = terms.app(selector, &[term]);
                if values.insert(part, field).is_none() {
                    open.push((part, field));
                }
            }
        }
    }
    quantifier.vars.iter().map(|var| values.get(var).copied()).collect()
}
