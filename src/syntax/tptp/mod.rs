//! The TPTP reader.
//!
//! A file is read one statement at a time: `scan` finds its extent, `parse` makes its syntax tree
//! with the `tptp` crate, and `fof` or `tff` checks that tree into the term store.

mod arithmetic;
mod builder;
mod fault;
mod files;
mod fof;
mod parse;
mod scan;
mod signature;
mod tff;

use std::path::Path;

use super::ReadError;
use crate::logic::Problem;

/// Reads a problem and its includes. `path` is where `text` came from; `None` is standard input.
pub(crate) fn read(text: &[u8], path: Option<&Path>) -> Result<Problem, ReadError> {
    let mut reader = files::Reader::new();
    reader.file(text, path)?;
    Ok(reader.finish())
}
