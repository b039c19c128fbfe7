//! Simplification: constants, flattening, unused variables, and `distinct`.

use super::Facts;
use crate::logic::{Args, Memo, Op, SortKind, SymbolKind, TermId, Terms};
use crate::proof::Rule;

/// The longest asserted `distinct` that is spelled out pair by pair.
const LONGEST_PAIRWISE: usize = 32;
/// The same for one inside a formula, where tags give neither a proof nor the meaning of its negation.
const LONGEST_NESTED: usize = 1000;

pub(super) fn run(terms: &mut Terms, facts: &mut Facts) {
    if terms.longest_distinct > LONGEST_PAIRWISE {
        split_conjunctions(terms, facts);
        let mut memo = Memo::default();
        facts.map(Rule::Tag, |formula| {
            if is_distinct_beyond(terms, formula, LONGEST_PAIRWISE) {
                return tag_apart(terms, terms.args(formula).into());
            }
            terms.rewrite(formula, &mut memo, &mut |terms, term, args| {
                let is_long = is_distinct_beyond(terms, term, LONGEST_NESTED) && terms.is_closed(term);
                if is_long { tag_apart(terms, args.into()) } else { terms.make(terms.op(term), args) }
            })
        });
    }
    let mut memo = Memo::default();
    facts.map(Rule::Simplify, |formula| terms.simplify(formula, &mut memo));
}

fn is_distinct_beyond(terms: &Terms, formula: TermId, length: usize) -> bool {
    terms.op(formula) == Op::Distinct && terms.args(formula).len() > length
}

/// Makes a fact of each part of a conjunction that holds a long `distinct`.
fn split_conjunctions(terms: &Terms, facts: &mut Facts) {
    for fact in std::mem::take(&mut facts.list) {
        let formula = facts.formula(fact);
        let conjunctions = terms.subterms([formula], |term| terms.op(term) == Op::And);
        let mut parts = Vec::from_iter(conjunctions.iter().flat_map(|&it| terms.args(it)).copied());
        parts.retain(|&part| terms.op(part) != Op::And);
        if !parts.iter().any(|&part| is_distinct_beyond(terms, part, LONGEST_PAIRWISE)) {
            parts = vec![formula];
        }
        for part in parts {
            let derived = facts.derive(fact, Rule::Clausify, part);
            facts.list.push(derived);
        }
    }
}

/// Keeps terms apart in linear size: a fresh function maps each to a value of its own. Some such function
/// does so just if they are distinct, so every model stays one.
fn tag_apart(terms: &mut Terms, mut args: Args) -> TermId {
    let tags = terms.sorts.declare("tag", SortKind::Uninterpreted);
    let tag_of = terms.declare("sF", &[terms.sort(args[0])], tags, SymbolKind::Skolem);
    for arg in &mut args {
        let value = terms.declare("tag", &[], tags, SymbolKind::Value);
        let sides = [terms.app(tag_of, &[*arg]), terms.app(value, &[])];
        *arg = terms.make(Op::Eq, &sides);
    }
    terms.make(Op::And, &args)
}
