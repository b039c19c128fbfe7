//! What the names of a higher-order problem mean.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::Formula;
use super::terms::Elaborator;
use crate::logic::{Id, SortId, SymbolId, TermId, Terms};
use crate::syntax::namespace::Namespace;
use crate::syntax::tptp::fault::Result;
use crate::syntax::tptp::parse::unescape;
use crate::syntax::tptp::print::quoted;
use crate::syntax::tptp::signature::Signature;
use crate::typed::{ConstantId, Encoding, ExprId, FormerId, HigherOrder, Kind, Meaning, Op, Types};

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
    fn new(has_free_objects: bool) -> Self {
        let (constants, formers, helpers) = Default::default();
        Self { constants, formers, has_free_objects, workbench: Signature::new(Terms::default()), helpers }
    }

    /// For a problem from another language, whose reader has given everything a name of its own in this one.
    pub(in crate::syntax::tptp) fn of(higher: &HigherOrder) -> Self {
        let (mut vocabulary, exprs) = (Self::new(false), &higher.exprs);
        for id in (0..higher.constants).map(ConstantId::new) {
            if let Meaning::Free | Meaning::Native(_) = exprs.constant(id).meaning {
                vocabulary.constants.insert(exprs.constant(id).name.clone(), id);
            }
        }
        let formers = (0..higher.formers).map(FormerId::new).filter(|&former| !Types::is_defined(former));
        vocabulary.formers.extend(formers.map(|former| (exprs.types.name(former).into(), former)));
        vocabulary
    }

    /// Gives out the names that are free.
    pub(super) fn namespace(&self) -> Namespace {
        let mut fresh = Namespace::new(|_| false);
        self.constants.keys().chain(self.formers.keys()).for_each(|name| fresh.reserve(name));
        fresh
    }

    /// Whether some operator of arithmetic is read as an unknown function.
    pub(in crate::syntax::tptp) fn has_helpers(&self) -> bool {
        !self.helpers.is_empty()
    }
}

/// A higher-order problem while it is read.
pub(in crate::syntax::tptp) struct Theory {
    vocabulary: Vocabulary,
    higher: HigherOrder,
}

impl Theory {
    /// `individual` is the sort for `$i`.
    pub(in crate::syntax::tptp) fn new(individual: SortId, has_free_objects: bool) -> Self {
        Self { vocabulary: Vocabulary::new(has_free_objects), higher: HigherOrder::new(Encoding::new(individual)) }
    }

    pub(in crate::syntax::tptp) fn declare(&mut self, formula: &Formula) -> Result<()> {
        Elaborator::new(&mut self.vocabulary, &mut self.higher.exprs).declare(&formula.body)
    }

    /// Returns the atom that stands for the statement.
    pub(in crate::syntax::tptp) fn state(&mut self, formula: &Formula, terms: &mut Terms) -> Result<TermId> {
        let kind = match formula.role {
            "definition" => Kind::Definition,
            "hypothesis" | "assumption" => Kind::Hypothesis,
            _ => Kind::Plain,
        };
        let formula = Elaborator::new(&mut self.vocabulary, &mut self.higher.exprs).statement(formula)?;
        Ok(self.higher.state(terms, formula, kind))
    }

    pub(in crate::syntax::tptp) fn finish(self) -> (HigherOrder, Vocabulary) {
        let Self { mut vocabulary, mut higher } = self;
        // A proof has to name the helpers, and only now is it known which names are free.
        for (_, helper) in vocabulary.helpers.clone() {
            let Op::Constant(constant, _) = higher.exprs.op(helper) else { unreachable!("a helper is a constant") };
            let mut name = higher.exprs.constant(constant).name.to_string();
            while vocabulary.constants.contains_key(&*name) || vocabulary.formers.contains_key(&*name) {
                name.push('_');
            }
            higher.exprs.rename(constant, &name);
            vocabulary.constants.insert(name.into(), constant);
        }
        higher.close();
        (higher, vocabulary)
    }
}
