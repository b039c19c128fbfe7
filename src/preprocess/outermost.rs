//! Takes assertions apart at the top: conjunctions are split and outermost strong quantifiers are
//! Skolemized. This uncovers the formulas inside a negated goal and leaves their structure alone.

use rustc_hash::FxHashSet;

use super::{Facts, skolemize};
use crate::logic::{Args, Op, Terms};
use crate::proof::Rule;

pub(super) fn run(terms: &mut Terms, facts: &mut Facts) {
    let mut seen = FxHashSet::default();
    let mut work = std::mem::take(&mut facts.list);
    work.reverse();
    while let Some(fact) = work.pop() {
        let formula = facts.formula(fact);
        let (atom, positive) = terms.atom(formula);
        match terms.op(atom) {
            _ if !seen.insert(formula) => {}
            op @ (Op::And | Op::Or) if (op == Op::And) == positive && terms.is_quantified(atom) => {
                for part in Args::from(terms.args(atom)).into_iter().rev() {
                    work.push(facts.derive(fact, Rule::Clausify, terms.signed(part, positive)));
                }
            }
            op @ (Op::Forall(_) | Op::Exists(_)) if matches!(op, Op::Exists(_)) == positive => {
                let body = skolemize::witnessed(terms, &mut facts.derivation.links, atom);
                work.push(facts.derive(fact, Rule::Witness, terms.signed(body, positive)));
            }
            _ => facts.list.push(fact),
        }
    }
}
