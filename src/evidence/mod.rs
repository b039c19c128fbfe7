//! Derivations and models, as data.

mod derivation;
mod model;
mod restore;
mod universe;

pub(crate) use derivation::{Derivation, Rule, StepId};
pub(crate) use model::{Model, Unchecked};
pub(crate) use restore::{Definition, Splitting};
pub(crate) use universe::{Array, Universe};
