//! The engine for quantified, pure linear arithmetic: counterexample-guided quantifier instantiation (CEGQI).
//!
//! It takes the problem before Skolemization hides the alternations. Its selection functions also serve
//! the technique `g` of the instantiation engine.

mod constraint;
mod decide;
mod engine;
mod implicant;
mod select;
mod subsolver;
#[cfg(test)]
mod tests;
mod trace;
mod valuation;

use decide::{Decider, Decision};
pub(super) use engine::decide;
pub(super) use implicant::Implicant;
pub(crate) use select::Plan;
pub(super) use select::Projection;
pub(super) use subsolver::Subsolver;
pub(crate) use trace::{AnswerId, BlockId, Ground, Outline, Trace};
pub(super) use valuation::{Valuation, has_numbers, is_leaf};
