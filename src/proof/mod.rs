//! Derivations as data: what preprocessing did, and the small steps of a proof.

mod derivation;
mod line;

pub(crate) use derivation::{Derivation, Links, Rule, Step, StepId, Unification};
pub(crate) use line::{Inference, Line, LineId, Proof};
