//! Derivations and models, as data.

mod derivation;
mod model;
mod universe;

pub(crate) use derivation::{Derivation, Rule, StepId};
pub(crate) use model::{Model, Unchecked};
pub(crate) use universe::{Array, Universe};
