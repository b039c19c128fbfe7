//! The TPTP reader and printer.
//!
//! A file is read one statement at a time: `scan` finds its extent, `parse` makes its syntax tree
//! with the `tptp` crate, and `fof` or `tff` checks that tree into the term store. What the crate
//! lacks goes through `respell` first. A problem with a higher-order statement is read by `thf` instead,
//! and so is nearly every one that quantifies over types: `polymorphism` decides that.

mod arithmetic;
mod builder;
mod conjectures;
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
mod polymorphism;
mod print;
pub(super) mod proof;
mod respell;
mod scan;
mod signature;
mod sources;
mod tff;
mod thf;
mod types;
mod unquantify;

use std::path::Path;

use rustc_hash::FxHashSet;

pub(crate) use self::conjectures::Conjectures;
use self::conjectures::Negated;
pub(crate) use self::export::export;
pub(crate) use self::print::{escaped, quoted};
use self::proof::Origin;
use super::language::Language;
use super::listing::{Listing, Statement};
use super::namespace::Namespace;
use super::{Document, Question, ReadError};
use crate::logic::{Input, TermId};
use crate::model::{Evaluator, Interpretation};
use crate::problem::Problem;
use crate::proof::Proof;
use crate::typed::StandardModel;

const ONLY_WHOLE: &str = "the model of a TPTP problem can only be had whole";

/// Which literals are constants like any other, and so may be equal. Models and proofs are not printed for such a reading.
#[derive(Clone, Copy, Default)]
pub(crate) struct Free {
    /// Only those without a type.
    pub(crate) numbers: bool,
    pub(crate) objects: bool,
}

/// A problem with its includes.
#[derive(Clone)]
pub(crate) struct File {
    pub(crate) problem: Problem,
    vocabulary: model::Vocabulary,
    /// Without its terms, which the problem has.
    signature: signature::Signature,
    sources: sources::Sources,
    negated: Negated,
    /// The names of a higher-order problem, for which the signature is empty.
    higher: Option<thf::Vocabulary>,
    /// For a polymorphic problem in TFF, its first-order reading with the quantifiers over types still in it.
    plain: Option<Box<File>>,
}

impl File {
    /// Gives a problem that has just been read this reading of its conjectures.
    pub(crate) fn proving(mut self, conjectures: Conjectures) -> Self {
        if let Conjectures::Any = conjectures {
            self.prove_any_conjecture();
        }
        self
    }
}

impl Document for File {
    fn problem(&mut self) -> &mut Problem {
        &mut self.problem
    }

    fn language(&self) -> Language {
        Language::Tptp
    }

    fn duplicate(&self) -> Box<dyn Document + Send> {
        Box::new(self.clone())
    }

    fn prove_any_conjecture(&mut self) {
        if self.negated.is_empty() {
            self.negated = Negated::all_but_last(&mut self.problem);
        }
    }

    fn read_model(&mut self, text: &str, file: &str) -> Result<Interpretation, ReadError> {
        self.interpretation(text, file)
    }

    /// TPTP can ask only for the whole model.
    fn describe(&mut self, evaluator: &mut Evaluator<'_>, question: &Question) -> Result<String, String> {
        match question {
            Question::Model => model::print(&mut self.problem, &self.vocabulary, evaluator),
            _ => Err(ONLY_WHOLE.into()),
        }
    }

    fn describe_standard(&mut self, model: &StandardModel, question: &Question) -> Result<String, String> {
        match (question, &mut self.problem.higher, &self.higher) {
            (Question::Model, Some(higher), Some(vocabulary)) => thf::model::print(higher, vocabulary, model),
            _ => Err(ONLY_WHOLE.into()),
        }
    }

    fn print_proof(&mut self, proof: &Proof) -> Result<String, String> {
        if let Some(vocabulary) = &self.higher {
            return thf::proof::print(&self.problem, vocabulary, Origin::Tptp(&self.signature, &self.sources), proof);
        }
        let derived = (!self.negated.is_empty()).then(|| self.negated.derive(proof));
        let (origin, proof) = (Origin::Tptp(&self.signature, &self.sources), derived.as_ref().unwrap_or(proof));
        self.negated.as_written(&mut self.problem, |problem| proof::print(problem, origin, proof))
    }

    fn print_clauses(&mut self, clauses: &[TermId]) -> Result<String, String> {
        let statements = clauses.iter().map(|&formula| Statement { name: None, goal: false, formula }).collect();
        let text = export(&mut self.problem.terms, Listing { notes: Vec::new(), statements });
        text.map(|text| text.trim_end().into()).map_err(|error| error.to_string())
    }

    fn print_answers(&mut self, atoms: &[TermId]) -> Result<String, String> {
        if !self.negated.is_empty() {
            return Err("the question is not the only conjecture".into());
        }
        Ok(proof::print_tuples(&mut self.problem, Origin::Tptp(&self.signature, &self.sources), atoms))
    }

    fn statements(&self, names: &[String]) -> Vec<[String; 4]> {
        let wanted = FxHashSet::from_iter(names.iter().map(String::as_str));
        let statement = |(place, input): (usize, &Input)| {
            let name = input.name.as_deref().filter(|name| wanted.contains(name))?;
            let [language, _, role, formula] = self.sources.fields(place)?;
            Some([language, name.into(), role, formula])
        };
        self.sources.statements(&self.problem.inputs).iter().enumerate().filter_map(statement).collect()
    }

    fn read_proof(&mut self, text: &[u8], file: &str) -> Result<Proof, ReadError> {
        self.read_as_proved(text);
        if let Some(vocabulary) = &self.higher {
            let proof = thf::proof::read(&mut self.problem, vocabulary, text);
            return proof.map_err(|fault| fault.locate(text, Some(Path::new(file))));
        }
        let origin = Origin::Tptp(&self.signature, &self.sources);
        let mut proof =
            self.negated.as_written(&mut self.problem, |problem| proof::read(problem, origin, text, file))?;
        self.negated.assume(&mut self.problem, &mut proof);
        Ok(proof)
    }
}

/// A word like this name of another language, as it is written, that was not given out before.
pub(super) fn free_word(names: &mut Namespace, name: &str) -> String {
    quoted(&names.claim(&format!("{:.80}", proof::legal(name))))
}

/// Reads a problem and its includes. `path` is where `text` came from; `None` is standard input.
pub(crate) fn read(text: &[u8], path: Option<&Path>) -> Result<File, ReadError> {
    read_after(&[], text, path, Free::default())
}

/// The same for a problem that starts with other files.
pub(crate) fn read_after(
    earlier: &[(Vec<u8>, Option<&Path>)],
    text: &[u8],
    path: Option<&Path>,
    free: Free,
) -> Result<File, ReadError> {
    let read_all = |reader: &mut files::Reader| {
        earlier.iter().try_for_each(|(text, path)| reader.file(text, *path))?;
        reader.file(text, path)
    };
    let higher_order = || {
        let mut reader = files::Reader::higher_order(path, free);
        read_all(&mut reader).map(|()| reader.finish())
    };
    let mut reader = files::Reader::new(path, free);
    match read_all(&mut reader) {
        Err(_) if reader.has_met_thf => higher_order(),
        outcome => outcome.map(|()| reader.finish().without_type_quantifiers(|| higher_order().ok())),
    }
}
