//! Equalities that hold in every case of a disjunction.
//!
//! In a chain of diamonds such as `(a=b & b=d) | (a=c & c=d)`, every path joins the ends, but no
//! atom says `a=d`, so CDCL would refute the exponentially many paths one by one. These valid
//! lemmas supply the missing atoms.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Fact, Facts};
use crate::logic::{Op, SortId, TermId, Terms};
use crate::proof::Rule;

const LONGEST_CASE: usize = 16;

pub(super) fn run(terms: &mut Terms, facts: &mut Facts) {
    let mut seen = FxHashSet::default();
    for at in 0..facts.list.len() {
        let fact = facts.list[at];
        let is_new_junction =
            |term: TermId| matches!(terms.op(term), Op::And | Op::Or | Op::Not) && !seen.contains(&term);
        for formula in terms.subterms([facts.formula(fact)], is_new_junction) {
            seen.insert(formula);
            for (left, right) in common_equalities(terms, formula).unwrap_or_default() {
                let clause = [terms.not(formula), terms.equal(left, right)];
                let lemma = terms.or(&clause);
                let lemma = facts.derive(Fact { condition: None, ..fact }, Rule::Tautology, lemma);
                facts.list.push(lemma);
            }
        }
    }
}

fn common_equalities(terms: &Terms, formula: TermId) -> Option<Vec<(TermId, TermId)>> {
    let is_case = |&case: &TermId| terms.op(case) == Op::And && terms.args(case).len() <= LONGEST_CASE;
    if terms.op(formula) != Op::Or || !terms.args(formula).iter().all(is_case) {
        return None;
    }
    let cases: Vec<_> = terms.args(formula).iter().map(|&case| classes(terms, case)).collect();
    let mut shared: Vec<(Vec<TermId>, TermId)> = cases[0]
        .keys()
        .filter_map(|&term| Some((cases.iter().map(|case| case.get(&term).copied()).collect::<Option<_>>()?, term)))
        .collect();
    shared.sort_unstable();
    Some(shared.windows(2).filter(|pair| pair[0].0 == pair[1].0).map(|pair| (pair[0].1, pair[1].1)).collect())
}

/// A representative for each side of an equality in a conjunction.
fn classes(terms: &Terms, case: TermId) -> FxHashMap<TermId, TermId> {
    let mut classes = FxHashMap::default();
    for &part in terms.args(case) {
        if let (Op::Eq, &[left, right]) = (terms.op(part), terms.args(part))
            && terms.sort(left) != SortId::BOOL
        {
            let [from, to] = [left, right].map(|side| *classes.entry(side).or_insert(side));
            classes.values_mut().filter(|class| **class == from).for_each(|class| *class = to);
        }
    }
    classes
}
