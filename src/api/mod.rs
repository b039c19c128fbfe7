//! The library's interface, which is a thin layer over a session. All that is `pub` here is promised to later releases.

mod attempt;
mod builder;
mod context;
mod error;
mod outcome;
mod problem;
mod prover;

pub use crate::portfolio::SliceRecord;
pub use crate::session::{Answer, Outcome, Reason};
pub use attempt::{Attempt, Value};
pub use builder::{Builder, Sort, Term};
pub use context::{Constructor, Context, FunctionRef, Incremental, SortRef, TermRef};
pub use error::{Error, ErrorKind};
pub use problem::Problem;
pub use prover::{Cancel, Intent, Prover};
