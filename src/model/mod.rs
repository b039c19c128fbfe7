//! Models as data, and the evaluation of formulas in them.

mod evaluate;
mod interpretation;
mod meaning;
mod plan;
mod projection;
mod restore;
mod standard;
mod universe;

pub(crate) use crate::logic::Definition;
pub(crate) use evaluate::{Evaluator, GroundSolver, Model, Unchecked};
pub(crate) use interpretation::Interpretation;
pub(crate) use meaning::{Meaning, Meanings, Row, uninterpreted_sorts};
pub(crate) use projection::{Projection, Projections};
pub(crate) use restore::Splitting;
pub(crate) use standard::{Standard, Stuck};
pub(crate) use universe::{Array, Universe};
