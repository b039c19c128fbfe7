//! The way around preprocessing and the main loop for quantified, pure linear arithmetic.

use std::time::Instant;

use super::{Decider, Decision};
use crate::certify::Refutation;
use crate::engines::{Evidence, Report, Run, Stats, Verdict};
use crate::logic::{Args, Problem};
use crate::model::{Model, Universe};
use crate::preprocess::simplified;
use crate::strategy::{Strategy, Technique};

/// `None` if the strategy has no `g`, or the problem is of another kind.
pub(in crate::engines) fn decide(
    problem: &mut Problem,
    strategy: &Strategy,
    run: &Run<'_>,
) -> Option<(Report, Option<Evidence>)> {
    let limit = run.steps.unwrap_or(u64::MAX);
    let (terms, inputs) = (&mut problem.terms, &problem.inputs);
    let formulas = || inputs.iter().map(|input| input.formula);
    let applies = strategy.has(Technique::Cegqi)
        && formulas().any(|formula| terms.is_quantified(formula))
        && terms.is_pure_arithmetic(formulas());
    let facts = applies.then(|| simplified(terms, inputs, &strategy.options))?;
    let formulas: Args = facts.list.iter().map(|&fact| facts.formula(fact)).collect();
    // Only simplification shows whether a divisor is zero.
    if !terms.is_pure_arithmetic(formulas.iter().copied()) {
        return None;
    }
    let (start, mut decider) =
        (Instant::now(), Decider::new(terms, &strategy.options, limit, run.logs.then_some(run.log_limit)));
    let decision = decider.decide(&formulas);
    let stats = Stats::of_arithmetic(limit - decider.steps, decider.lemmas, start.elapsed());
    let verdict = match decision {
        Decision::Sat(values) => match &problem.incomplete {
            Some(cause) => Verdict::GaveUp(cause.clone()),
            None => {
                let tables = values.into_iter().map(|(symbol, value)| ((symbol, Args::new()), value)).collect();
                let model = Model::new(Universe::new(terms, Default::default()), tables, Default::default());
                return Some((Report { verdict: Verdict::Sat, stats }, Some(Evidence::Model(model.into()))));
            }
        },
        Decision::Unsat(trace) => {
            let refutation = trace.map(|trace| Evidence::Refutation(Refutation::of_trace(facts, *trace).into()));
            return Some((Report { verdict: Verdict::Unsat, stats }, refutation));
        }
        Decision::OutOfSteps => Verdict::OutOfSteps,
        Decision::Stuck => Verdict::GaveUp("arithmetic found no value for a term".into()),
    };
    Some((Report { verdict, stats }, None))
}
