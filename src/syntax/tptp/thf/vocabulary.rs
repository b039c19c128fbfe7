//! What the names of a higher-order problem mean.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::Formula;
use super::terms::Elaborator;
use crate::logic::{SortId, SymbolId, SymbolKind, TermId, Terms};
use crate::syntax::tptp::fault::Result;
use crate::syntax::tptp::parse::unescape;
use crate::syntax::tptp::print::quoted;
use crate::syntax::tptp::signature::Signature;
use crate::typed::{ConstantId, ExprId, Exprs, FormerId, HigherOrder, Kind, Op, Statement};

/// Each name is in the spelling of [`spelling`].
#[derive(Clone)]
pub(in crate::syntax::tptp) struct Vocabulary {
    pub(super) constants: FxHashMap<Box<str>, ConstantId>,
    pub(super) formers: FxHashMap<Box<str>, FormerId>,
    /// Whether distinct objects are constants like any other.
    pub(super) has_free_objects: bool,
    /// Where the first-order reader expresses each arithmetic operator by the few that the solver knows.
    pub(super) workbench: Signature,
    /// The functions that it needed for that, such as the result of a division by zero, oldest first.
    pub(super) helpers: Vec<(SymbolId, ExprId)>,
}

/// The one way to write a word that may have needless quotes.
pub(super) fn spelling(word: &str) -> Cow<'_, str> {
    if word.starts_with('\'') { quoted(&unescape(&word[1..word.len() - 1])).into() } else { word.into() }
}

impl Vocabulary {
    pub(super) fn is_taken(&self, name: &str) -> bool {
        self.constants.contains_key(name) || self.formers.contains_key(name)
    }
}

/// A higher-order problem while it is read.
pub(in crate::syntax::tptp) struct Theory {
    vocabulary: Vocabulary,
    exprs: Exprs,
    statements: FxHashMap<TermId, Statement>,
}

impl Theory {
    pub(in crate::syntax::tptp) fn new(has_free_objects: bool) -> Self {
        let (constants, formers, helpers, exprs, statements) = Default::default();
        let workbench = Signature::new(Terms::default());
        Self { vocabulary: Vocabulary { constants, formers, has_free_objects, workbench, helpers }, exprs, statements }
    }

    pub(in crate::syntax::tptp) fn declare(&mut self, formula: &Formula) -> Result<()> {
        Elaborator::new(&mut self.vocabulary, &mut self.exprs).declare(&formula.body)
    }

    /// Returns the atom that stands for the statement.
    pub(in crate::syntax::tptp) fn state(&mut self, formula: &Formula, terms: &mut Terms) -> Result<TermId> {
        let kind = match formula.role {
            "definition" => Kind::Definition,
            "hypothesis" | "assumption" => Kind::Hypothesis,
            _ => Kind::Plain,
        };
        let formula = Elaborator::new(&mut self.vocabulary, &mut self.exprs).statement(formula)?;
        let symbol = terms.declare("", &[], SortId::BOOL, SymbolKind::Abstracted);
        let atom = terms.app(symbol, &[]);
        self.statements.insert(atom, Statement { place: self.statements.len(), formula, kind });
        Ok(atom)
    }

    pub(in crate::syntax::tptp) fn finish(self, individual: SortId) -> (HigherOrder, Vocabulary) {
        let Self { mut vocabulary, mut exprs, statements } = self;
        // A proof has to name the helpers, and only now is it known which names are free.
        for (_, helper) in vocabulary.helpers.clone() {
            let Op::Constant(constant, _) = exprs.op(helper) else { unreachable!("a helper is a constant") };
            let mut name = exprs.constant(constant).name.to_string();
            while vocabulary.is_taken(&name) {
                name.push('_');
            }
            exprs.rename(constant, &name);
            vocabulary.constants.insert(name.into(), constant);
        }
        let (constants, formers) = (exprs.constant_count(), exprs.types.former_count());
        (HigherOrder { exprs, statements, individual, constants, formers, lowering: None }, vocabulary)
    }
}
