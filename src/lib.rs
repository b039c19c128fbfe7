//! Herbrand, a first-order theorem prover by quantifier instantiation.

mod logic;

mod strategy;

mod syntax;

mod engine;

mod cli;
