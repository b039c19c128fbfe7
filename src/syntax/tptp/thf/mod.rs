//! THF, the TPTP's higher-order language.
//!
//! The `tptp` crate has no grammar for it, so `lex` and `parse` make the trees, with the crate's help for quotations and
//! numbers. `types`, `terms` and `operators` check a tree into the store of expressions, and `write` prints from there.

mod lex;
pub(super) mod model;
mod operators;
mod parse;
pub(super) mod proof;
mod scope;
mod terms;
mod types;
mod vocabulary;
mod write;

pub(super) use parse::{Formula, is_formula, with_formula};
pub(super) use vocabulary::{Theory, Vocabulary};
