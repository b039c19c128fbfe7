//! Checks a finite standard model of a higher-order problem, by evaluating the statements in it.

use super::Flaw;
use crate::budget::{Budget, Limit};
use crate::model::{Standard, Stuck};
use crate::problem::Problem;
use crate::typed::{Obligation, StandardModel};

/// That is ten times what the prover allows itself.
const STEPS: u64 = 1_000_000_000;

pub(super) fn check(problem: &mut Problem, model: &StandardModel) -> Result<(), Flaw> {
    let Problem { terms, inputs, incomplete, higher, .. } = problem;
    let higher = higher.as_deref_mut().expect("only a higher-order problem reads such a model");
    let obligations = higher.obligations(terms, inputs).map_err(|cause| Flaw::Unchecked(cause.into()))?;
    let mut budget = Budget::new(Limit::steps(STEPS));
    let mut standard = Standard::new(higher, model, &mut budget).map_err(Flaw::Wrong)?;
    let mut unchecked = incomplete.clone();
    let remarks = model.remarks.iter().map(|&remark| (remark, None));
    for (formula, obligation) in obligations.into_iter().map(|(formula, why)| (formula, Some(why))).chain(remarks) {
        let what = || match obligation {
            Some(Obligation::Statement(place)) => inputs[place].label(place, |name| format!("`{name}`")),
            Some(Obligation::Goal) => "the negated conjecture".into(),
            Some(Obligation::Logic) => "an axiom of choice or of distinct objects".into(),
            None => "a part of its own text".into(),
        };
        let cause = match standard.holds(formula) {
            Ok(true) => continue,
            Ok(false) => return Err(Flaw::Wrong(format!("{} is false in the model", what()))),
            Err(Stuck::Incomplete(cause)) => return Err(Flaw::Wrong(cause)),
            Err(Stuck::Beyond(cause)) => cause,
            Err(Stuck::OutOfSteps) => "the quantifiers have too many values to try",
        };
        unchecked.get_or_insert_with(|| format!("in {}, {cause}", what()));
    }
    unchecked.map_or(Ok(()), |cause| Err(Flaw::Unchecked(cause)))
}
