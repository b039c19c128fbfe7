//! The kernel: what each rule of a proof allows, as functions of formulas alone.
//!
//! The checker decides a step by these, so they are trusted. `certify` calls them too, to see which steps
//! the checker will take for granted. Nothing else of the prover does, and they use nothing but `logic`.

pub(crate) mod arithmetic;
pub(crate) mod axioms;
pub(crate) mod compare;
pub(crate) mod congruence;
pub(crate) mod induction;
pub(crate) mod normal;
pub(crate) mod propagate;
pub(crate) mod symmetry;
pub(crate) mod words;

use crate::logic::{Args, Op, TermId, Terms};

/// Why a step is refused, if it is.
pub(crate) type Verdict = Result<(), &'static str>;

/// A formula, and what is left of it below each of its outermost universal quantifiers.
pub(crate) fn levels(terms: &Terms, formula: TermId) -> Args {
    let below = |&level: &TermId| terms.binder(level).filter(|_| matches!(terms.op(level), Op::Forall(_)));
    std::iter::successors(Some(formula), |level| Some(below(level)?.body)).collect()
}

/// The formula below all leading negations, and whether their number is even.
pub(crate) fn atom(terms: &Terms, mut formula: TermId) -> (TermId, bool) {
    let mut positive = true;
    while terms.op(formula) == Op::Not {
        (formula, positive) = (terms.args(formula)[0], !positive);
    }
    (formula, positive)
}

pub(crate) fn require(condition: bool, cause: &'static str) -> Verdict {
    if condition { Ok(()) } else { Err(cause) }
}
