//! Derivations and models, as data.

mod derivation;
mod interpretation;
mod meaning;
mod model;
mod plan;
mod projection;
mod proof;
mod restore;
mod universe;

pub(crate) use derivation::{Derivation, Links, Rule, Step, StepId, Unification};
pub(crate) use interpretation::Interpretation;
pub(crate) use meaning::{Meaning, Meanings, Row, uninterpreted_sorts};
pub(crate) use model::{Model, Unchecked};
pub(crate) use projection::{Projection, Projections};
pub(crate) use proof::{Inference, Line, LineId, Proof};
pub(crate) use restore::{Definition, Splitting};
pub(crate) use universe::{Array, Universe};
