//! Herbrand, a first-order theorem prover by quantifier instantiation.

mod logic;

mod strategy;

mod evidence;

mod syntax;

mod check;

mod preprocess;

mod ground;

mod instantiate;

mod certify;

mod engine;

mod schedule;

mod portfolio;

mod bench;

mod cli;

pub use cli::run_command_line;
