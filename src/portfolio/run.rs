//! One strategy's engine with its budget, and what can be asked of it once it has answered.
//!
//! This is all that a worker does, whether it is a process of its own or takes turns on the caller's thread.

use serde::{Deserialize, Serialize};

use super::channel::Reply;
use crate::budget::{Budget, Limit};
use crate::certify::{Refutation, alethe};
use crate::engines::{Engine, Progress, Report, Setup, Verdict};
use crate::explain;
use crate::preprocess::PremiseCosts;
use crate::problem::Problem;
use crate::smt::evaluator;
use crate::strategy::Strategy;
use crate::syntax::{Document, ProofFormat, Question};

#[derive(Serialize, Deserialize)]
pub(super) enum Request {
    Model(Question),
    Saturation,
    Core,
    Proof(ProofFormat),
    /// The instances that were used of the input at this place, which is a universal atom.
    Instances(usize),
    /// An account of the model or of the refutation, for people.
    Explanation,
}

pub(super) struct Run {
    engine: Engine,
    budget: Budget,
    /// Read out of the engine's log when first asked for.
    refutation: Option<Refutation>,
}

impl Run {
    pub(super) fn new(strategy: &Strategy, setup: Setup, budget: Budget) -> Self {
        debug_assert!(strategy.command.is_none(), "a command runs only as a guest");
        Self { engine: Engine::new(strategy, setup), budget, refutation: None }
    }

    /// Preprocesses, under the limits of the first slice. Returns the premises' costs if they had to be worked out.
    pub(super) fn prepare(
        &mut self,
        problem: &mut Problem,
        [pause, end]: [Limit; 2],
        known: Option<&PremiseCosts>,
    ) -> Option<PremiseCosts> {
        self.budget.renew(pause, end);
        self.engine.prepare(problem, &mut self.budget, known)
    }

    /// Searches on, from the start or from the latest pause.
    pub(super) fn advance(&mut self, problem: &mut Problem, [pause, end]: [Limit; 2], progress: Progress) -> Report {
        self.budget.renew(pause, end);
        let verdict = self.engine.run(problem, &mut self.budget, progress);
        Report { verdict, stats: self.engine.stats(problem) }
    }

    pub(super) fn spent(&self) -> u64 {
        self.budget.spent()
    }

    /// Whether it can advance again after this verdict.
    pub(super) fn is_paused(&self, verdict: &Verdict) -> bool {
        *verdict == Verdict::OutOfSteps && self.engine.can_resume()
    }

    /// Whether a request is to be expected after this verdict.
    pub(super) fn can_reply(&self, verdict: &Verdict) -> bool {
        matches!(verdict, Verdict::Sat | Verdict::Saturated) || self.engine.has_evidence()
    }

    /// The document is the one whose problem it has searched.
    pub(super) fn reply(&mut self, document: &mut dyn Document, request: &Request) -> Reply {
        if self.refutation.is_none() {
            self.refutation = self.engine.trace(document.problem()).map(Refutation::new);
        }
        if let (Request::Saturation, Some(clauses)) = (request, self.engine.saturation()) {
            return document.print_clauses(clauses);
        }
        if let (Request::Model(question), Some(model)) = (request, self.engine.standard_model()) {
            return document.describe_standard(model, question);
        }
        if let (Request::Explanation, Some(_)) = (request, self.engine.standard_model()) {
            return Err("a higher-order model has no tables, but --model prints it".into());
        }
        match (request, self.engine.model(), &mut self.refutation) {
            (Request::Explanation, _, Some(refutation)) => {
                let proof = refutation.proof(document.problem())?;
                Ok(explain::refutation(document.problem(), &proof))
            }
            (Request::Explanation, Some(model), _) => explain::model(document.problem(), &mut evaluator(model)),
            (Request::Model(question), Some(model), _) => document.describe(&mut evaluator(model), question),
            (Request::Model(_) | Request::Explanation, ..) => Err("satisfiability was shown without a model".into()),
            (Request::Saturation, ..) => Err("no saturation was reached".into()),
            (Request::Instances(place), _, Some(refutation)) => {
                refutation.instances(document.problem(), *place).and_then(|atoms| document.print_answers(&atoms))
            }
            (Request::Core, _, Some(refutation)) => {
                serde_json::to_string(&refutation.core(document.problem())).map_err(|error| error.to_string())
            }
            (&Request::Proof(format), _, Some(refutation)) => {
                let proof = refutation.proof(document.problem())?;
                match format {
                    ProofFormat::Tstp => document.print_proof(&proof),
                    ProofFormat::Alethe(reader) => alethe::print(document, proof, reader),
                }
            }
            (Request::Core | Request::Proof(_) | Request::Instances(_), ..) => Err("no refutation was logged".into()),
        }
    }
}
