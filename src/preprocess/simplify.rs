//! Simplification: constants, flattening, unused variables, and `distinct`.

use super::Facts;
use crate::evidence::Rule;
use crate::logic::{Args, Memo, Op, SortKind, SymbolKind, TermId, Terms};

/// The longest asserted `distinct` that is spelled out pair by pair.
const LONGEST_PAIRWISE: usize = 32;

pub(super) fn run(terms: &mut Terms, facts: &mut Facts) {
    facts.map(Rule::Tag, |formula| {
        let is_long = terms.op(formula) == Op::Distinct && terms.args(formula).len() > LONGEST_PAIRWISE;
        if is_long { tag_apart(terms, formula) } else { formula }
    });
    let mut memo = Memo::default();
    facts.map(Rule::Simplify, |formula| terms.simplify(formula, &mut memo));
}

/// Keeps terms apart in linear size: a fresh function maps each to a value of its own.
fn tag_apart(terms: &mut Terms, distinct: TermId) -> TermId {
    let mut args = Args::from(terms.args(distinct));
    let tags = terms.sorts.declare("tag", SortKind::Uninterpreted);
    let tag_of = terms.declare("sF", &[terms.sort(args[0])], tags, SymbolKind::Skolem);
    for arg in &mut args {
        let value = terms.declare("tag", &[], tags, SymbolKind::Value);
        let sides = [terms.app(tag_of, &[*arg]), terms.app(value, &[])];
        *arg = terms.make(Op::Eq, &sides);
    }
    terms.make(Op::And, &args)
}
