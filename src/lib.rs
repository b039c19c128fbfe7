//! Herbrand, a theorem prover and model finder.
//!
//! Read a [`Problem`] or make one with a [`Context`] or a [`Builder`], give it to a [`Prover`], and look at the
//! [`Outcome`]. An [`Attempt`] is a search that can be continued. The search runs on the calling thread, never prints
//! or exits, and forks only if [asked to](Prover::fork).
//!
//! ```
//! use std::time::Duration;
//! use herbrand::{Answer, Problem, Prover};
//!
//! let mut problem = Problem::from_tptp(
//!     "fof(men, axiom, ![X]: (man(X) => mortal(X))).
//!      fof(idle, axiom, wise(plato)).
//!      fof(fact, axiom, man(socrates)).
//!      fof(goal, conjecture, mortal(socrates)).",
//! )?;
//! let outcome = Prover::new().time_limit(Duration::from_secs(60)).core(true).prove(&mut problem);
//! assert_eq!(outcome.answer(), &Answer::Unsat);
//! assert_eq!(outcome.core()?, ["men", "fact", "goal"]);
//! # Ok::<(), herbrand::Error>(())
//! ```

#![warn(missing_docs)]

mod budget;

mod logic;

mod typed;

mod problem;

mod learned;

mod strategy;

mod proof;

mod model;

mod syntax;

mod check;

mod preprocess;

mod sat;

mod smt;

mod engines;

mod certify;

mod explain;

mod schedule;

mod portfolio;

mod session;

mod tuning;

mod api;

mod cli;

pub use api::{
    Answer, Attempt, Builder, Cancel, Constructor, Context, Error, ErrorKind, FunctionRef, Incremental, Intent,
    Outcome, Problem, Prover, Reason, SliceRecord, Sort, SortRef, Term, TermRef, Value,
};
#[cfg(fuzzing)]
pub use cli::fuzzing::feed;
pub use cli::run_command_line;

/// Runs the examples of the guide as tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/guide/library.md")]
struct Guide;
