//! A TPTP name for each sort, symbol and input of a problem.
//!
//! The names depend only on what was read, and not on what a search has added to the store.

use std::fmt::Write;
use std::mem;

use rustc_hash::FxHashMap;

use super::Origin;
use crate::logic::{Builtin, Input, Role, SortId, SortKind, SymbolId, SymbolKind};
use crate::problem::Problem;
use crate::syntax::listing::Vocabulary;
use crate::syntax::namespace::{Namespace, Preference};
use crate::syntax::tptp::parse::unescape;
use crate::syntax::tptp::print::{escaped, quoted};
use crate::syntax::tptp::signature::Signature;
use crate::syntax::tptp::sources::Sources;
use crate::syntax::tptp::types::FormerId;

/// Literals of other languages are symbols, and can be of any length.
const LONGEST_NAME: usize = 80;

/// How a symbol of the problem is written.
pub(super) enum Spelling {
    /// By its own name, as a word.
    Own,
    /// By its own name, which TPTP defines.
    Defined,
    /// By this word.
    Alias(String),
}

pub(super) struct Setting<'a> {
    /// Has the problem's terms for the time being.
    pub(super) signature: Signature,
    /// Whether the problem is in another language.
    pub(super) is_foreign: bool,
    pub(super) inputs: &'a [Input],
    pub(super) sources: &'a Sources,
    /// The name of each statement, unless they keep their own.
    labels: FxHashMap<usize, String>,
    pub(super) words: Namespace,
    pub(super) formers: FxHashMap<FormerId, String>,
    /// In a typed proof. Without types, every symbol has its own name.
    pub(super) spellings: FxHashMap<SymbolId, Spelling>,
    /// The declared symbol that stands for each operator of each array sort.
    pub(super) operators: FxHashMap<(Builtin, SortId), SymbolId>,
}

/// A name in the characters that TPTP allows between quotes, and unlike a defined word.
pub(in crate::syntax::tptp) fn legal(name: &str) -> String {
    let mut legal = String::new();
    for (at, c) in name.char_indices() {
        match c {
            ' '..='~' if (at, c) != (0, '$') => legal.push(c),
            _ => _ = write!(legal, "u{:04x}", u32::from(c)),
        }
    }
    if legal.is_empty() { "unnamed".into() } else { legal }
}

impl Setting<'_> {
    /// Lends the problem's terms to a setting. Whatever `work` names in it is forgotten afterwards.
    pub(super) fn with<T>(problem: &mut Problem, origin: Origin, work: impl FnOnce(&mut Setting) -> T) -> T {
        let (terms, mut foreign) = (mem::take(&mut problem.terms), Sources::default());
        let (signature, sources) = match origin {
            Origin::Tptp(signature, sources) => {
                let mut signature = signature.clone();
                signature.terms = terms;
                (signature, sources)
            }
            Origin::Foreign(file) => {
                (foreign.file, foreign.typed) = (file.into(), true);
                (Signature::new(terms), &foreign)
            }
        };
        let (labels, formers, spellings, operators) = Default::default();
        let (inputs, words) = (&problem.inputs[..], Namespace::new(|_| false));
        let mut setting = Setting {
            signature,
            is_foreign: matches!(origin, Origin::Foreign(_)),
            inputs,
            sources,
            labels,
            words,
            formers,
            spellings,
            operators,
        };
        match origin {
            Origin::Tptp(..) => setting.complete(),
            Origin::Foreign(_) => setting.translate(),
        }
        let result = work(&mut setting);
        problem.terms = setting.signature.terms;
        result
    }

    /// What was read, of which the inputs were made.
    pub(super) fn statements(&self) -> &[Input] {
        self.sources.statements(self.inputs)
    }

    /// The name by which a leaf cites a statement.
    pub(super) fn label(&self, statement: usize) -> &str {
        let own = || self.statements()[statement].name.as_deref().unwrap_or_default();
        self.labels.get(&statement).map_or_else(own, String::as_str)
    }

    /// Whether a statement is an input as it stands. If not, the inputs are its instances.
    pub(super) fn is_monomorphic(&self, statement: usize) -> bool {
        let inputs = &self.inputs[self.sources.inputs_of(statement)];
        matches!(inputs, [only] if only.formula == self.statements()[statement].formula)
    }

    /// The role and the status of the step that makes an input of a polymorphic statement.
    pub(super) fn instance_step(&self, input: usize) -> (&'static str, &'static str) {
        let status = if self.sources.descent(input).skolemized { "esa" } else { "thm" };
        match self.inputs[input].role {
            Role::Axiom => ("plain", status),
            Role::NegatedConjecture => ("negated_conjecture", status),
            Role::Conjecture => ("conjecture", "ecs"),
        }
    }

    /// Names what a TPTP problem has but cannot say in TFF.
    fn complete(&mut self) {
        let (signature, mut nameless) = (&self.signature, Vec::new());
        signature.scheme_words().for_each(|word| self.words.reserve(&unescape(word)));
        for (word, former) in signature.named_formers() {
            self.words.reserve(&unescape(word));
            self.formers.insert(former, unescape(word).into());
        }
        for (symbol, is_meant) in signature.named_symbols() {
            self.words.reserve(&signature.terms.symbol(symbol).name);
            if is_meant { _ = self.spellings.insert(symbol, Spelling::Own) } else { nameless.push(symbol) }
        }
        for id in signature.unnamed_symbols() {
            let symbol = signature.terms.symbol(id);
            if symbol.kind == SymbolKind::Abstracted || symbol.name.starts_with('"') {
                self.spellings.insert(id, Spelling::Defined);
            } else {
                nameless.push(id);
            }
        }
        nameless.sort_unstable();
        for symbol in nameless {
            let name = self.words.claim(&legal(self.signature.terms.symbol(symbol).name.trim_start_matches('$')));
            self.alias(symbol, &name);
        }
        for sort in self.signature.terms.sorts.ids() {
            if let Some(skolem) = self.signature.types.former(sort).filter(|it| !self.formers.contains_key(it)) {
                let name = self.words.numbered("sT");
                self.signature.name_former(&name, skolem, self.signature.types.parts(sort).len());
                self.formers.insert(skolem, name);
            }
        }
    }

    pub(super) fn alias(&mut self, symbol: SymbolId, name: &str) {
        self.signature.name_symbol(&escaped(name), symbol);
        self.spellings.insert(symbol, Spelling::Alias(quoted(name)));
    }

    /// Names all that the inputs of a problem in another language use.
    fn translate(&mut self) {
        let label = |(place, input): (usize, &Input)| Some((place, Preference::Exactly(legal(input.name.as_ref()?))));
        let mut labels = Namespace::new(|_| false);
        self.labels = labels.grant(self.inputs.iter().enumerate().filter_map(label));
        for place in 0..self.inputs.len() {
            self.labels.entry(place).or_insert_with(|| labels.claim(&format!("assertion_{}", place + 1)));
        }

        let terms = &self.signature.terms;
        let formulas: Vec<_> = self.inputs.iter().map(|input| input.formula).collect();
        let Vocabulary { mut sorts, mut symbols } = Vocabulary::of(terms, &formulas);
        sorts.retain(|&sort| sort != SortId::BOOL && !sort.is_numeric());
        symbols.extend(sorts.iter().flat_map(|&sort| terms.sorts.constructors(sort)).map(|made| made.tester));
        let preference = |name: &str| Preference::Exactly(format!("{:.LONGEST_NAME$}", legal(name)));
        let names = self.words.grant(symbols.iter().map(|&symbol| (symbol, preference(&terms.symbol(symbol).name))));
        let sort_names = self.words.grant(sorts.iter().map(|&sort| match terms.sorts.kind(sort) {
            SortKind::Array { .. } => (sort, Preference::Numbered("array".into())),
            _ => (sort, preference(terms.sorts.name(sort))),
        }));
        symbols.into_iter().for_each(|symbol| self.alias(symbol, &names[&symbol]));
        sorts.into_iter().for_each(|sort| self.adopt(sort, &sort_names[&sort]));
    }

    pub(super) fn adopt(&mut self, sort: SortId, name: &str) {
        let former = self.signature.types.adopt(name, sort);
        self.signature.name_former(&escaped(name), former, 0);
        self.formers.insert(former, name.into());
        let SortKind::Array { index, element } = *self.signature.terms.sorts.kind(sort) else { return };
        for (builtin, stem, args, result) in [
            (Builtin::Select, "select", &[sort, index][..], element),
            (Builtin::Store, "store", &[sort, index, element], sort),
            (Builtin::ConstArray, "const", &[element], sort),
        ] {
            let name = self.words.numbered(stem);
            let symbol = self.signature.terms.declare(&name, args, result, SymbolKind::Abstracted);
            self.alias(symbol, &name);
            self.operators.insert((builtin, sort), symbol);
        }
    }
}
