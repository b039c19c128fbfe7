//! From a refutation to its core and its proof.
//!
//! The search logs only which clauses it used, and preprocessing only what it did. All the small steps
//! are worked out afterwards, for the few formulas that the refutation needs.

pub(crate) mod alethe;
mod arithmetic;
mod builder;
mod finish;
mod ground;
mod induction;
mod instances;
mod lemmas;
mod passes;
mod quantifiers;
mod saturation;
mod simplify;
mod sub;
mod theory;

use crate::engines::{Inferences, Trace};
use crate::preprocess::write_examples;
use crate::problem::Problem;
use crate::proof::{Proof, Rule, StepId};
use builder::Builder;

/// Why a step could not be worked out.
type Result<T> = std::result::Result<T, &'static str>;

/// What a run that answered `Unsat` knows.
pub(crate) struct Refutation {
    trace: Trace,
    /// Whether its examples for training have been written.
    has_examples: bool,
}

impl Refutation {
    pub(crate) fn new(trace: Trace) -> Self {
        Self { trace, has_examples: false }
    }

    /// The places of the inputs that were used, in order.
    pub(crate) fn core(&mut self, problem: &mut Problem) -> Vec<usize> {
        let (facts, core) = (&self.trace.facts, used_inputs(&self.trace));
        if facts.learning.examples.is_some() && !std::mem::replace(&mut self.has_examples, true) {
            write_examples(&facts.learning, &mut problem.terms, &problem.inputs, &core);
        }
        if let Some(lowering) = problem.lowering() { lowering.origins(core) } else { core }
    }

    pub(crate) fn proof(&mut self, problem: &mut Problem) -> std::result::Result<Proof, String> {
        proof_of(&self.trace, problem).map_err(|cause| format!("a step could not be worked out: {cause}"))
    }
}

fn used_inputs(Trace { facts, inferences }: &Trace) -> Vec<usize> {
    let steps: Vec<StepId> = match inferences {
        Inferences::Ground(trace) => trace.sources.values().map(|source| source.0).collect(),
        Inferences::Saturation(trace) => trace.facts().collect(),
        Inferences::Arithmetic(trace) => arithmetic::used_facts(trace, facts),
        Inferences::Induction(trace) => induction::used_facts(trace),
    };
    let place = |step: StepId| match facts.derivation.steps[step].rule {
        Rule::Input(place) => Some(place as usize),
        _ => None,
    };
    facts.derivation.ancestry(steps).into_iter().filter_map(place).collect()
}

fn proof_of(Trace { facts, inferences }: &Trace, problem: &mut Problem) -> Result<Proof> {
    let mut builder = Builder::new(problem, facts);
    let last = match inferences {
        Inferences::Ground(trace) => builder.refute(trace),
        Inferences::Saturation(trace) => builder.refute_saturated(trace),
        Inferences::Arithmetic(trace) => builder.refute_decided(trace),
        Inferences::Induction(trace) => builder.refute_by_induction(trace),
    }?;
    Ok(builder.finish(last))
}
