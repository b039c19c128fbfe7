//! Costs that were learned from proofs: of a premise, a match, a tuple and a clause.
//!
//! Each is a small network over features that no symbol's name enters. A cost only orders the search, and one more
//! stands for half the chance of being in the proof. Nothing here calls the platform's mathematics
//! library, so every machine gets the same order.

mod examples;
mod features;
mod network;
mod weights;

use std::sync::Arc;

pub(crate) use examples::{ExampleFolder, FACTS, PRECISION};
pub(crate) use features::{Features, features, flag, halved, log, log2};
pub(crate) use network::{Network, Weighed, accumulate};
pub(crate) use weights::{BIAS, Candidates, HIDDEN, OUTPUT, Row, Weights};

/// Where the networks of a run get their weights, and where they leave examples to train on.
#[derive(Clone, Debug, Default)]
pub(crate) struct Learning {
    /// The built-in ones if `None`.
    pub(crate) weights: Option<Arc<Weights>>,
    pub(crate) examples: Option<ExampleFolder>,
}

/// It travels with a strategy's options, but belongs to the run. So it tells no two strategies apart.
impl PartialEq for Learning {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Learning {}
