//! Checks certificates against the problem as it was read. Nothing here searches, and nothing here
//! calls the simplifier, preprocessing or a solver.

mod lowering;
mod model;
mod proof;
mod standard;

use serde::{Deserialize, Serialize};

pub(crate) use model::{model, obligation};
pub(crate) use proof::proof;

/// Why a certificate does not pass.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Flaw {
    Wrong(String),
    /// It may be right, but that cannot be seen from it.
    Unchecked(String),
}
