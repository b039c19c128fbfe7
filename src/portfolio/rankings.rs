//! The premises' learned costs, kept from one worker of a race for the next.
//!
//! Among thousands of premises they take longer than all other preprocessing, and as long as a short slice.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::preprocess::PremiseCosts;
use crate::problem::Problem;
use crate::strategy::Strategy;

/// All of a strategy that the costs depend on: the option `inline`, which alone changes the formulas before they are
/// ranked, and the address of its weights.
type Basis = (u32, Option<usize>);

fn basis(Strategy { options, .. }: &Strategy) -> Basis {
    (options.preprocess.inline, options.learning.weights.as_ref().map(|weights| Arc::as_ptr(weights).addr()))
}

pub(super) struct Rankings(Option<FxHashMap<Basis, PremiseCosts>>);

impl Rankings {
    /// None are kept for a higher-order problem, of which each strategy makes other formulas.
    pub(super) fn new(problem: &Problem) -> Self {
        Self(problem.higher.is_none().then(FxHashMap::default))
    }

    pub(super) fn known_to(&self, strategy: &Strategy) -> Option<&PremiseCosts> {
        self.0.as_ref()?.get(&basis(strategy))
    }

    pub(super) fn keep(&mut self, strategy: &Strategy, costs: PremiseCosts) {
        if let Some(kept) = &mut self.0 {
            kept.insert(basis(strategy), costs);
        }
    }
}
