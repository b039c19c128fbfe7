//! Polymorphic higher-order logic: its types and expressions, and the steps that lead from them to first-order terms.
//!
//! The logic is that of the TPTP's TH1: functions are extensional, there is a choice operator, and no type is empty.

mod derivation;
mod encoding;
mod expr;
pub(crate) mod monomorphise;
mod reduce;
mod rules;
mod standard;
mod types;

pub(crate) use derivation::{Duty, HigherOrder, Kind, Lowering, Rule, Step, StepId};
pub(crate) use encoding::Encoding;
pub(crate) use expr::{Constant, ConstantId, ExprId, ExprList, Exprs, MOST_DISTINCT, Meaning, Op};
pub(crate) use standard::{Obligation, StandardModel};
pub(crate) use types::{Former, FormerId, TypeId, TypeList, Types};
