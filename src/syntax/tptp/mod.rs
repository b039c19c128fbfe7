//! The TPTP reader and printer.
//!
//! A file is read one statement at a time: `scan` finds its extent, `parse` makes its syntax tree
//! with the `tptp` crate, and `fof` or `tff` checks that tree into the term store. What the crate
//! lacks goes through `respell` first. At the end, `monomorphise` removes polymorphism.

mod arithmetic;
mod builder;
mod declare;
mod export;
mod fault;
mod files;
mod fof;
mod interpretation;
mod local;
mod model;
mod monomorphise;
mod parse;
mod print;
mod respell;
mod scan;
mod signature;
mod tff;
mod types;
mod unquantify;

use std::path::Path;

pub(crate) use self::export::export;
pub(crate) use self::print::quoted;
use super::{Question, ReadError, Subject};
use crate::evidence::{Interpretation, Model};
use crate::logic::Problem;

/// A problem with its includes.
pub(crate) struct Document {
    pub(crate) problem: Problem,
    vocabulary: model::Vocabulary,
    /// Its terms have moved to the problem.
    signature: signature::Signature,
}

impl Subject for Document {
    fn problem(&mut self) -> &mut Problem {
        &mut self.problem
    }

    fn read_model(&mut self, text: &str, file: &str) -> Result<Interpretation, ReadError> {
        self.interpretation(text, file)
    }

    /// TPTP can ask only for the whole model.
    fn describe(&mut self, model: &mut Model, _: &Question) -> Result<String, String> {
        model::print(&mut self.problem, &self.vocabulary, model)
    }
}

/// Reads a problem and its includes. `path` is where `text` came from; `None` is standard input.
pub(crate) fn read(text: &[u8], path: Option<&Path>) -> Result<Document, ReadError> {
    let mut reader = files::Reader::new();
    reader.file(text, path)?;
    Ok(reader.finish())
}
