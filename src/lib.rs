//! Herbrand, a first-order theorem prover by quantifier instantiation.

mod logic;

mod strategy;

mod syntax;

mod engine;

mod schedule;

mod portfolio;

mod cli;

pub use cli::run_command_line;
