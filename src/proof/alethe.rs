//! A refutation in Alethe, the proof format for SMT-LIB, as data.
//!
//! Its terms are in the problem's store. What the store lacks, such as `=>` and `choice`, is a symbol of a [`Notation`].

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::Bindings;
use crate::logic::{Args, Op, SortId, SymbolId, SymbolKind, TermId, Terms};

/// Who is to read a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Reader {
    /// A checker of the present standard, such as Carcara.
    Standard,
    /// Isabelle's replay of veriT, which has fewer rules and an older form of some.
    Isabelle,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sign {
    Implies,
    Xor,
    AtLeast,
    Greater,
    Minus,
    /// Its arguments are the values, and then a universal formula that holds the variables and the body.
    Let,
    /// Its argument is an existential formula, of which it is the witness.
    Choice,
    /// An assertion in the script's own words, which are the symbol's name.
    Quotation,
}

#[derive(Default)]
pub(crate) struct Notation {
    symbols: FxHashMap<(Sign, SortId), SymbolId>,
    signs: FxHashMap<SymbolId, Sign>,
    /// The parameters and the body of each symbol that the script lacks. Alethe has no new symbols, only abbreviations.
    pub(crate) definitions: FxHashMap<SymbolId, (Args, TermId)>,
}

impl Notation {
    pub(crate) fn apply(&mut self, terms: &mut Terms, sign: Sign, args: &[TermId], sort: SortId) -> TermId {
        let declare = || terms.declare("", &[], sort, SymbolKind::Abstracted);
        let symbol = *self.symbols.entry((sign, sort)).or_insert_with(declare);
        self.signs.insert(symbol, sign);
        terms.app(symbol, args)
    }

    pub(crate) fn quote(&mut self, terms: &mut Terms, text: &str) -> TermId {
        let symbol = terms.declare(text, &[], SortId::BOOL, SymbolKind::Abstracted);
        self.signs.insert(symbol, Sign::Quotation);
        terms.app(symbol, &[])
    }

    pub(crate) fn sign(&self, terms: &Terms, term: TermId) -> Option<Sign> {
        if let Op::App(symbol) = terms.op(term) { self.signs.get(&symbol).copied() } else { None }
    }

    pub(crate) fn definition(&self, terms: &Terms, term: TermId) -> Option<&(Args, TermId)> {
        if let Op::App(symbol) = terms.op(term) { self.definitions.get(&symbol) } else { None }
    }

    /// What an application of a defined symbol stands for.
    pub(crate) fn expansion(&self, terms: &mut Terms, term: TermId) -> Option<TermId> {
        let (parameters, body) = self.definition(terms, term)?;
        Some(terms.substitute(*body, parameters, &Args::from(terms.args(term))))
    }
}

/// An assertion as it was written. A proof must start from that, and not from what the reader made of it.
pub(crate) struct Assertion {
    pub(crate) name: Option<Box<str>>,
    /// What is assumed: the term, or its quotation where the names of its variables matter.
    pub(crate) assumed: TermId,
    /// `None` if it uses what Alethe has no rule to remove, such as a `define-fun`.
    pub(crate) term: Option<TermId>,
}

/// A command names another by its number.
pub(crate) enum Command {
    Assume {
        number: usize,
        name: Option<Box<str>>,
        formula: TermId,
    },
    /// Opens the subproof that the step with this number closes.
    Anchor {
        number: usize,
        variables: Args,
        values: Bindings,
    },
    Step {
        number: usize,
        clause: Args,
        rule: &'static str,
        premises: Vec<usize>,
        args: Args,
        discharged: Vec<usize>,
    },
}

pub(crate) struct Refutation {
    /// The assumptions of assertions come first.
    pub(crate) commands: Vec<Command>,
    pub(crate) notation: Notation,
    /// How many steps have the rule `hole`, by what they are about.
    pub(crate) holes: BTreeMap<&'static str, usize>,
}
