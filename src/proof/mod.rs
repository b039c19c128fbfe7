//! Derivations as data: what preprocessing did, the small steps of a proof, and the rules that they follow.

pub(crate) mod alethe;
mod derivation;
pub(crate) mod kernel;
mod line;

pub(crate) use derivation::{Derivation, Expansion, Links, Rule, Step, StepId, Unification};
pub(crate) use line::{Bindings, Calculus, Inference, Line, LineId, Proof};
