//! Derivations and models, as data.

mod derivation;
mod model;

pub(crate) use derivation::{Derivation, Rule, StepId};
pub(crate) use model::{Model, Unchecked};
