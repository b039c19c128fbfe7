//! The SMT-LIB reader and printer.
//!
//! The reader works command by command, so that it can serve an open pipe: `source` cuts one command from
//! the input, `sexp` makes a flat tree of it, and `command` runs it against the [`Script`]. What
//! needs a prover or an output is handed to the caller as a [`Command`].

mod abstracted;
mod alethe;
mod apply;
mod assertions;
mod builder;
mod command;
mod datatype;
mod declare;
mod export;
mod interpretation;
mod labels;
mod macros;
mod maps;
mod model;
mod order;
mod outline;
mod polymorphism;
mod print;
mod raise;
mod release;
mod scope;
mod sexp;
mod sort;
mod source;
mod spelling;
mod standard;
mod term;
mod theory;
mod types;
mod verbatim;

use std::io::{self, BufRead};

use rustc_hash::FxHashMap;

use self::abstracted::Abstractions;
use self::assertions::Assertions;
pub(crate) use self::builder::Builder;
pub(crate) use self::command::is_switch;
pub(crate) use self::export::export;
use self::labels::Carriers;
use self::macros::Macros;
use self::maps::Mark;
use self::model::Valuation;
pub(crate) use self::model::quoted;
use self::order::Order;
use self::raise::Raised;
use self::release::Checkpoint;
use self::scope::{Functions, Level, Locals, Scope};
use self::sexp::{Fault, Names, Sexp, Tree};
use self::sort::SortMeaning;
use self::source::{Ending, Source};
use self::standard::Lowered;
use self::types::{Type, Types};
use super::language::Language;
use super::tptp::proof::{self, Origin};
use super::{Document, ErrorKind, Question, ReadError};
use crate::logic::{Id, Input, SymbolId, TermId, Terms};
use crate::model::{Evaluator, Interpretation};
use crate::problem::{Problem, Stack};
use crate::proof::Proof;
use crate::proof::alethe::{Assertion, Notation, Refutation};
use crate::typed::StandardModel;
pub(crate) use outline::has_one_plain_check;

/// What is left to do about a command that was read. Keywords keep their colon.
#[derive(Debug)]
pub(crate) enum Command {
    /// Nothing: the reader has carried it out.
    Done,
    /// Solve [`Reader::problem`].
    CheckSat,
    /// Print this string literal, which has its quotes.
    Echo(String),
    GetInfo(String),
    GetOption(String),
    SetOption {
        keyword: String,
        value: String,
    },
    /// Ask about the model of the latest check.
    Ask(Question),
    /// List the labels that its assignment needs.
    Labels,
    /// Print this list, if the assertions were kept.
    Assertions(Option<String>),
    /// Ask about its refutation.
    Justify(super::UnsatQuery),
    /// Any other request for output, such as `simplify`, by its name.
    Query(String),
    /// The reader has forgotten everything, and the caller should too.
    Reset,
    Exit,
    /// Bad input. Reading can go on, and no later answer rests on a misreading.
    Rejected(ReadError),
}

/// All that the commands so far have built.
#[derive(Clone, Default)]
struct Script {
    problem: Problem,
    assertions: Assertions,
    /// Those of the latest `check-sat-assuming`.
    assumptions: Vec<Input>,
    /// The same, as they were written.
    written_assumptions: Vec<String>,
    types: Types,
    sorts: Scope<SortMeaning>,
    functions: Functions,
    /// The terms that `:named` has named.
    labels: Scope<TermId>,
    locals: Locals,
    macros: Macros,
    /// While an assertion is read.
    carriers: Option<Carriers>,
    /// While a question is read, the variable for each element of a model that it names, by sort and place.
    elements: Option<Vec<(TermId, usize)>>,
    /// The state at each push, and at the latest check with the number of declarations then.
    pushes: Vec<Checkpoint>,
    check: Option<(Checkpoint, usize)>,
    /// How many names are needed, if a pop has just left the others without a use.
    spare_names: Option<usize>,
    abstractions: Abstractions,
    orders: Vec<Order>,
    /// The symbols for maps and for polymorphic functions, both ways.
    marks: FxHashMap<SymbolId, Mark>,
    marked: FxHashMap<Mark, SymbolId>,
    /// While a goal is read, the sort that stands for each parameter.
    witnesses: Option<FxHashMap<Type, Type>>,
    /// If the latest problem is higher-order.
    raised: Option<Box<Raised>>,
    /// The arguments of the applications being read, innermost last.
    operands: Vec<TermId>,
    /// Whether nothing was declared, asserted, pushed or popped since the latest check.
    checked: bool,
    global_declarations: bool,
    keeps_assertions: bool,
    /// Whether their texts are kept for a proof, whatever the script says.
    keeps_texts: bool,
    /// Whether `1` is a real: the logic has no integers, and the script has shown none.
    real_numerals: bool,
}

impl Script {
    fn terms(&mut self) -> &mut Terms {
        &mut self.problem.terms
    }

    /// The level that a declaration made now belongs to.
    fn declaration_level(&self) -> Level {
        if self.global_declarations { Level::GLOBAL } else { self.assertions.level() }
    }
}

pub(crate) struct Reader<R> {
    source: Source<R>,
    file: String,
    names: Names,
    tree: Tree,
    script: Script,
}

impl<R: BufRead> Reader<R> {
    /// `file` names the input in errors.
    pub(crate) fn new(input: R, file: &str) -> Self {
        let (names, tree, script) = Default::default();
        Self { source: Source::new(input), file: file.into(), names, tree, script }
    }

    /// Has each assertion's text be kept, as a proof in Alethe needs.
    pub(crate) fn keep_texts(&mut self) {
        self.script.keeps_texts = true;
    }

    /// Reads one command and nothing after its closing parenthesis. `None` at the end of the input.
    pub(crate) fn next_command(&mut self) -> io::Result<Option<Command>> {
        self.script.spare_names.take().into_iter().for_each(|count| self.names.truncate(count));
        while let Some(ending) = self.source.read(&mut self.tree.text)? {
            let outcome = if let Ending::Unreadable(cause) = ending {
                Err(Fault::new(ErrorKind::Input, 0, cause.into()))
            } else {
                let Some(command) = self.tree.parse(&mut self.names) else { continue };
                match ending {
                    Ending::CutOff(what) => Err(command.syntax_error(format!("the input ends before {what}"))),
                    _ => self.script.run(command, &self.names),
                }
            };
            return Ok(Some(outcome.unwrap_or_else(|fault| Command::Rejected(self.locate(*fault)))));
        }
        Ok(None)
    }

    fn locate(&self, Fault { kind, offset, cause }: Fault) -> ReadError {
        let (line, column) = self.source.position(&self.tree.text[..offset]);
        ReadError { kind, file: self.file.clone(), line, column, cause }
    }

    /// The assertions in force, then the assumptions of the latest check. The caller may change the
    /// inputs, which are made anew at each call, and may add to the terms.
    pub(crate) fn problem(&mut self) -> &mut Problem {
        self.script.problem.stack =
            Stack { serials: self.script.assertions.serials(), pushes: self.script.push_places().collect() };
        let Script { problem, assertions, assumptions, .. } = &mut self.script;
        problem.inputs = assertions.inputs().chain(&*assumptions).cloned().collect();
        problem.incomplete = assertions.gap().map(String::from);
        self.script.add_order_axioms();
        self.script.raise();
        &mut self.script.problem
    }

    /// Whether the latest check is about the script as it stands.
    pub(crate) fn is_checked(&self) -> bool {
        self.script.checked
    }

    /// How many levels are pushed.
    pub(crate) fn depth(&self) -> u64 {
        self.script.assertions.level().depth()
    }
}

impl Reader<io::Empty> {
    /// A document for a problem that no script states. It can speak of proofs, and not of models.
    pub(crate) fn of(problem: Problem, file: &str) -> Self {
        Self { script: Script { problem, ..Script::default() }, ..Self::new(io::empty(), file) }
    }
}

impl<R> Reader<R> {
    fn reply(&mut self, model: &mut dyn Valuation, question: &Question) -> Result<String, String> {
        self.script.elements = Some(Vec::new());
        let reply = self.reply_with_elements(model, question);
        self.script.elements = None;
        reply
    }

    fn reply_with_elements(&mut self, model: &mut dyn Valuation, question: &Question) -> Result<String, String> {
        match question {
            Question::Model => self.script.print_model(model, &self.names),
            Question::Assignment => self.script.print_assignment(model, &self.names),
            Question::Value(text) => {
                let mut term = None;
                let mut read =
                    |script: &mut Script, sexp: Sexp, names: &Names| script.term(sexp, names).map(|it| term = Some(it));
                self.read_list(text, "term", &mut read).map_err(|error| error.to_string())?;
                self.script.print_value(term.ok_or("the text has no term")?, model, &self.names)
            }
            &Question::ValueAt(place) => self.script.print_value(TermId::new(place), model, &self.names),
            Question::Values(list) => {
                self.tree.text.clone_from(list);
                let list = self.tree.parse(&mut self.names).expect("the list was read before");
                self.script.print_values(list, model, &self.names)
            }
        }
    }
}

impl<R> Document for Reader<R> {
    /// As the latest [`Reader::problem`] left it.
    fn problem(&mut self) -> &mut Problem {
        &mut self.script.problem
    }

    fn language(&self) -> Language {
        Language::Smtlib
    }

    fn duplicate(&self) -> Box<dyn Document + Send> {
        let (names, script) = (self.names.clone(), self.script.clone());
        Box::new(Reader { names, script, ..Reader::new(io::empty(), &self.file) })
    }

    fn keep_terms(&mut self, inputs: usize) {
        self.script.keep_terms(inputs);
    }

    fn assumptions(&self) -> &[String] {
        &self.script.written_assumptions
    }

    fn read_model(&mut self, text: &str, file: &str) -> Result<Interpretation, ReadError> {
        self.interpretation(text, file)
    }

    fn describe(&mut self, evaluator: &mut Evaluator<'_>, question: &Question) -> Result<String, String> {
        self.reply(evaluator, question)
    }

    fn describe_standard(&mut self, model: &StandardModel, question: &Question) -> Result<String, String> {
        let mut lowered = Lowered::new(&mut self.script, model);
        self.reply(&mut lowered, question)
    }

    fn print_proof(&mut self, proof: &Proof) -> Result<String, String> {
        proof::print(&mut self.script.problem, Origin::Foreign(&self.file), proof)
    }

    fn assertions(&mut self, places: &[usize], notation: &mut Notation) -> Result<FxHashMap<usize, Assertion>, String> {
        if self.script.problem.higher.is_some() {
            return Err("Alethe has no rules for higher-order or polymorphic problems".into());
        }
        Ok(places.iter().filter_map(|&at| Some((at, self.script.assertion(at, &mut self.names, notation)?))).collect())
    }

    fn print_alethe(&mut self, refutation: Refutation, reader: crate::proof::alethe::Reader) -> Result<String, String> {
        self.script.print_alethe(refutation, &self.names, reader)
    }

    fn read_proof(&mut self, text: &[u8], file: &str) -> Result<Proof, ReadError> {
        proof::read(&mut self.script.problem, Origin::Foreign(&self.file), text, file)
    }
}
