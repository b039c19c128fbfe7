//! Proofs as TSTP, for problems in either input language.
//!
//! `setting` gives all that a problem has a TPTP name, from the problem alone, so that the process
//! which prints a proof and the one which reads it agree. `print` writes the lines, with `formula`
//! for their terms, `names` for the declarations and `sharing` for the abbreviations. `read` takes
//! them back through the ordinary reader, which a `ledger` tells what is special about a proof.

mod alike;
mod annotation;
mod bodies;
mod formula;
mod leaves;
mod ledger;
mod names;
mod print;
mod read;
mod setting;
mod sharing;
pub(super) mod source;
#[cfg(test)]
mod tests;
mod tuples;
mod words;

use std::path::Path;

pub(super) use self::ledger::Ledger;
pub(super) use self::print::{leaf_role, opening, role};
use self::setting::Setting;
pub(super) use self::setting::legal;
use super::signature::Signature;
use super::sources::Sources;
use super::thf::{self, Vocabulary};
use crate::logic::TermId;
use crate::problem::Problem;
use crate::proof::Proof;
use crate::syntax::ReadError;

/// The stem of the symbols that only shorten the text.
const ABBREVIATION: &str = "sD";

/// How a problem was read.
#[derive(Clone, Copy)]
pub(in crate::syntax) enum Origin<'a> {
    Tptp(&'a Signature, &'a Sources),
    /// From this file, in another language.
    Foreign(&'a str),
}

pub(in crate::syntax) fn print(problem: &mut Problem, origin: Origin, proof: &Proof) -> Result<String, String> {
    if let Some(higher) = &problem.higher {
        return thf::proof::print(problem, &Vocabulary::of(higher), origin, proof);
    }
    Setting::with(problem, origin, |setting| print::print(setting, proof))
}

pub(in crate::syntax) fn print_tuples(problem: &mut Problem, origin: Origin, atoms: &[TermId]) -> String {
    Setting::with(problem, origin, |setting| tuples::print(setting, atoms))
}

pub(in crate::syntax) fn read(
    problem: &mut Problem,
    origin: Origin,
    text: &[u8],
    file: &str,
) -> Result<Proof, ReadError> {
    let proof = match problem.higher.as_deref().map(Vocabulary::of) {
        Some(vocabulary) => thf::proof::read(problem, &vocabulary, text),
        None => Setting::with(problem, origin, |setting| read::read(setting, text)),
    };
    proof.map_err(|fault| fault.locate(text, Some(Path::new(file))))
}
