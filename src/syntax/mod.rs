//! Reading, type checking and printing the input languages.

pub(crate) mod language;
pub(crate) mod listing;
mod namespace;
pub(crate) mod smtlib;
pub(crate) mod text;
pub(crate) mod tptp;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::logic::TermId;
use crate::model::{Evaluator, Interpretation};
use crate::problem::Problem;
use crate::proof::Proof;
use crate::proof::alethe::{self, Assertion, Notation};
use crate::typed::StandardModel;

/// What can be asked about a refutation.
#[derive(Clone, Copy, Debug)]
pub(crate) enum UnsatQuery {
    Core,
    Assumptions,
    Proof,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum ProofFormat {
    #[default]
    Tstp,
    Alethe(alethe::Reader),
}

const ALETHE_NEEDS_SMTLIB: &str = "Alethe is a format for SMT-LIB input";

/// What can be asked about a model.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Question {
    Model,
    /// The values of the terms in this list, as it was written.
    Values(String),
    /// The value alone, of a term that nobody has read yet.
    Value(String),
    /// The same for the closed term at this place in the problem's store.
    ValueAt(usize),
    /// The truth values of the named formulas.
    Assignment,
}

/// A problem, together with what it takes to speak of its models and proofs in the input's own words.
pub(crate) trait Document {
    fn problem(&mut self) -> &mut Problem;
    fn language(&self) -> language::Language;
    /// A copy that shares nothing with this one. It reads no further.
    fn duplicate(&self) -> Box<dyn Document + Send>;
    /// Those of a script's latest check, as they were written. They are the last inputs of the problem.
    fn assumptions(&self) -> &[String] {
        &[]
    }
    /// Has the terms so far last as long as the first so many inputs do. Other terms may go with the next change.
    fn keep_terms(&mut self, _inputs: usize) {}
    /// Has the disjunction of the conjectures be proved, in a language that has conjectures.
    fn prove_any_conjecture(&mut self) {}
    /// Reads a model as [`Self::describe`] prints it, which errors call `file`. Its elements stay declared.
    fn read_model(&mut self, text: &str, file: &str) -> Result<Interpretation, ReadError>;
    /// The reply without a last line break, or why there is none.
    fn describe(&mut self, evaluator: &mut Evaluator<'_>, question: &Question) -> Result<String, String>;
    /// The same, for a higher-order problem.
    fn describe_standard(&mut self, model: &StandardModel, question: &Question) -> Result<String, String>;
    /// The annotated formulas in TSTP, one to a line and without a last line break, or why there are none.
    fn print_proof(&mut self, proof: &Proof) -> Result<String, String>;
    /// The inputs at these places as they were written, as far as they were.
    fn assertions(
        &mut self,
        _places: &[usize],
        _notation: &mut Notation,
    ) -> Result<FxHashMap<usize, Assertion>, String> {
        Err(ALETHE_NEEDS_SMTLIB.into())
    }
    /// Its commands, one to a line and without a last line break.
    fn print_alethe(&mut self, _refutation: alethe::Refutation, _reader: alethe::Reader) -> Result<String, String> {
        Err(ALETHE_NEEDS_SMTLIB.into())
    }
    /// Closed formulas as annotated ones, one to a line and without a last line break.
    fn print_clauses(&mut self, _clauses: &[TermId]) -> Result<String, String> {
        Err("satisfiability was shown by a saturation, which has no model at hand".into())
    }
    /// The arguments of these atoms as one answer to a question, which says that one of them will do.
    fn print_answers(&mut self, _atoms: &[TermId]) -> Result<String, String> {
        Err("only TPTP has questions".into())
    }
    /// The language, name, role and formula of the TPTP statements with these names, as they were written.
    fn statements(&self, _names: &[String]) -> Vec<[String; 4]> {
        Vec::new()
    }
    /// Reads TSTP into the problem's terms, without checking the inferences. `file` names the text in errors.
    fn read_proof(&mut self, text: &[u8], file: &str) -> Result<Proof, ReadError>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ErrorKind {
    Syntax,
    Type,
    /// Other bad input, such as a missing include.
    Input,
    /// Well formed, but in a logic that we do not handle.
    Inappropriate,
}

impl ErrorKind {
    pub(crate) fn szs_status(self) -> &'static str {
        match self {
            Self::Syntax => "SyntaxError",
            Self::Type => "TypeError",
            Self::Input => "InputError",
            Self::Inappropriate => "Inappropriate",
        }
    }
}

/// Bad input. Lines and columns count from 1.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{file}:{line}:{column}: {cause}")]
pub(crate) struct ReadError {
    pub(crate) kind: ErrorKind,
    pub(crate) file: String,
    pub(crate) line: usize,
    pub(crate) column: usize,
    pub(crate) cause: String,
}
