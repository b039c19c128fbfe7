//! From the log of a search to the clauses that its refutation needs, as formulas.

use rustc_hash::FxHashSet;

use super::{Solver, Validity, explain};
use crate::logic::{Args, Terms};
use crate::sat::{EntryId, Origin};

/// A clause on the way to a refutation.
#[derive(Clone)]
pub(crate) struct Deduced {
    pub(crate) id: EntryId,
    pub(crate) literals: Args,
    pub(crate) origin: Origin,
    /// For a part of an assertion that a theory made.
    pub(crate) validity: Option<Validity>,
    pub(crate) parents: Vec<EntryId>,
}

impl Solver {
    /// A conclusion and the clauses that it needs, parents first, but for those of earlier calls.
    pub(crate) fn deduce(&mut self, terms: &mut Terms, conclusion: EntryId) -> Vec<Deduced> {
        let (mut clauses, mut stack) = (Vec::new(), vec![(conclusion, None)]);
        while let Some((id, described)) = stack.pop() {
            if described.is_some() {
                clauses.extend(described);
            } else if self.core.deliver(id) {
                let clause = self.describe(terms, id);
                let parents = clause.parents.clone();
                stack.push((id, Some(clause)));
                stack.extend(parents.into_iter().rev().map(|parent| (parent, None)));
            }
        }
        clauses
    }

    fn describe(&mut self, terms: &mut Terms, id: EntryId) -> Deduced {
        let Self { core, theories, .. } = self;
        let (origin, lits) = core.sat.log.as_ref().expect("a conclusion is in the log").clause(id);
        let mut seen = FxHashSet::default();
        let literals = lits.iter().map(|&lit| core.formula_of(terms, lit)).filter(|&it| seen.insert(it)).collect();
        let (validity, parents) = match origin {
            Origin::Assertion(formula) => (core.validity(formula), Vec::new()),
            Origin::Learned => {
                let (sat, mut equalities) = core.split();
                (None, sat.parents(id, &mut |lit, lits| explain(theories, &mut equalities, lit, lits)))
            }
            _ => (None, Vec::new()),
        };
        Deduced { id, literals, origin, validity, parents }
    }
}
