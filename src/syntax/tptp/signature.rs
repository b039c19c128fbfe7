//! What the names of a problem mean: its types, its symbols and its distinct objects.

use std::borrow::Cow;
use std::hash::BuildHasher;

use compact_str::CompactString;
use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::smallvec;
use tptp::common::{Functor, SystemFunctor};

use super::Free;
use super::fault::{Result, fault};
use super::model::Vocabulary;
use super::parse::{unescape, word};
use super::proof::Ledger;
use super::types::{FormerId, Scheme, SchemeId, SortList, Types};
use crate::logic::{Input, SortId, SortKind, Symbol, SymbolId, SymbolKind, TermId, Terms};
use crate::syntax::ErrorKind;

/// The name of a function or predicate, as it is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Head<'a> {
    pub(super) word: &'a str,
    /// Written after `$$`: it has a meaning to some other system.
    system: bool,
}

impl<'a> Head<'a> {
    /// The name and kind of its symbol.
    fn meaning(self) -> (Cow<'a, str>, SymbolKind) {
        if self.system {
            (format!("$${}", self.word).into(), SymbolKind::Abstracted)
        } else {
            (unescape(self.word), SymbolKind::Uninterpreted)
        }
    }
}

impl<'a> From<&Functor<'a>> for Head<'a> {
    fn from(functor: &Functor<'a>) -> Self {
        Self { word: word(&functor.0), system: false }
    }
}

impl<'a> From<&SystemFunctor<'a>> for Head<'a> {
    fn from(functor: &SystemFunctor<'a>) -> Self {
        Self { word: functor.0.0.0.0, system: true }
    }
}

/// Where an expression stands, which gives an undeclared symbol its result type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    Formula,
    Term,
}

impl Position {
    pub(super) fn of(sort: SortId) -> Self {
        if sort == SortId::BOOL { Self::Formula } else { Self::Term }
    }
}

/// All that a look-up needs is inline, since in a large signature each pointer is a cache miss.
#[derive(Clone)]
struct Entry {
    /// As written, so that a look-up need not unescape. A word has only one spelling.
    word: CompactString,
    position: Position,
    system: bool,
    arity: usize,
    symbol: SymbolId,
    /// Declared, or used in TFF. Otherwise a function and a predicate may share the name.
    typed: bool,
}

#[derive(Clone)]
pub(in crate::syntax) struct Signature {
    pub(super) terms: Terms,
    /// `$i`.
    pub(super) individual: SortId,
    pub(super) types: Types,
    /// Each with its number of arguments.
    formers: FxHashMap<Box<str>, (FormerId, usize)>,
    /// The polymorphic symbols: the plain ones, then those after `$$`.
    schemes: [FxHashMap<Box<str>, SchemeId>; 2],
    symbols: HashTable<Entry>,
    values: FxHashMap<String, TermId>,
    pub(super) free: Free,
    opaque: FxHashMap<(String, SortId), SymbolId>,
    /// Only while a proof is read.
    pub(super) ledger: Option<Box<Ledger>>,
}

impl Signature {
    pub(super) fn new(mut terms: Terms) -> Self {
        let individual = terms.sorts.declare("$i", SortKind::Uninterpreted);
        Self {
            terms,
            individual,
            types: Types::default(),
            formers: FxHashMap::default(),
            schemes: Default::default(),
            symbols: HashTable::new(),
            values: FxHashMap::default(),
            free: Free::default(),
            opaque: FxHashMap::default(),
            ledger: None,
        }
    }

    pub(super) fn vocabulary(&self, typed: bool) -> Vocabulary {
        Vocabulary {
            typed,
            polymorphic: self.schemes.iter().any(|schemes| !schemes.is_empty())
                || self.formers.values().any(|&(_, arity)| arity > 0),
            types: self.formers.keys().map(|word| unescape(word).into()).collect(),
            symbols: self.symbols.iter().map(|entry| entry.symbol).collect(),
            objects: self.values.keys().cloned().collect(),
        }
    }

    pub(super) fn sort_name(&self, sort: SortId) -> &str {
        match sort {
            SortId::BOOL => "$o",
            SortId::INT => "$int",
            SortId::RAT => "$rat",
            SortId::REAL => "$real",
            _ => self.terms.sorts.name(sort),
        }
    }

    /// The symbol that `head` names at this arity, with the default type if it is new.
    pub(super) fn symbol(&mut self, head: Head, arity: usize, position: Position, typed: bool) -> Result<SymbolId> {
        let fits = |entry: &Entry| typed || entry.typed || entry.position == position;
        if let Some(symbol) = self.find(head, arity, fits) {
            return Ok(symbol);
        }
        if let Some(scheme) = self.any_scheme(head) {
            let Scheme { parameters, args, .. } = self.types.scheme(scheme);
            let (name, types, terms) = (head.word, parameters.len(), args.len());
            let cause = format!("`{name}` takes {types} type and {terms} term arguments, in `tff` or `tcf`");
            return Err(fault(ErrorKind::Type, name, cause));
        }
        let result = if position == Position::Formula { SortId::BOOL } else { self.individual };
        let args: SortList = smallvec![self.individual; arity];
        Ok(self.insert(head, &args, result, typed))
    }

    fn any_scheme(&self, head: Head) -> Option<SchemeId> {
        self.schemes[usize::from(head.system)].get(head.word).copied()
    }

    /// The polymorphic symbol that `head` names at this arity, which counts types too.
    pub(super) fn scheme(&self, head: Head, arity: usize) -> Option<SchemeId> {
        self.any_scheme(head).filter(|&scheme| self.types.scheme(scheme).arity() == arity)
    }

    fn find(&self, head: Head, arity: usize, fits: impl Fn(&Entry) -> bool) -> Option<SymbolId> {
        let same = |entry: &Entry| entry.arity == arity && entry.system == head.system && *entry.word == *head.word;
        let hash = FxBuildHasher.hash_one(head.word);
        // At most a function and a predicate match; the older one wins, whatever the table's order.
        self.symbols.iter_hash(hash).filter(|entry| same(entry) && fits(entry)).map(|entry| entry.symbol).min()
    }

    fn insert(&mut self, head: Head, args: &[SortId], result: SortId, typed: bool) -> SymbolId {
        let (name, kind) = head.meaning();
        let symbol = self.terms.declare(&name, args, result, kind);
        self.enter(head, symbol, typed);
        symbol
    }

    fn enter(&mut self, Head { word, system }: Head, symbol: SymbolId, typed: bool) {
        let Symbol { ref args, result, .. } = *self.terms.symbol(symbol);
        let entry =
            Entry { word: word.into(), position: Position::of(result), system, arity: args.len(), symbol, typed };
        self.symbols.insert_unique(FxBuildHasher.hash_one(word), entry, |entry| FxBuildHasher.hash_one(&*entry.word));
    }

    /// Lets a word name a symbol that exists already.
    pub(super) fn name_symbol(&mut self, word: &str, symbol: SymbolId) {
        self.enter(Head { word, system: false }, symbol, true);
    }

    /// The same for a type constructor.
    pub(super) fn name_former(&mut self, word: &str, former: FormerId, arity: usize) {
        self.formers.insert(word.into(), (former, arity));
    }

    /// The type constructors with their words, in any order.
    pub(super) fn named_formers(&self) -> impl Iterator<Item = (&str, FormerId)> {
        self.formers.iter().map(|(word, &(former, _))| (&**word, former))
    }

    /// The words of the polymorphic symbols, in any order.
    pub(super) fn scheme_words(&self) -> impl Iterator<Item = &str> {
        self.schemes[0].keys().map(|word| &**word)
    }

    /// The symbols that have a word, in any order, each with whether the word means it in TFF too.
    pub(super) fn named_symbols(&self) -> impl Iterator<Item = (SymbolId, bool)> {
        self.symbols.iter().map(|&Entry { ref word, system, arity, symbol, .. }| {
            (symbol, self.find(Head { word, system }, arity, |_| true) == Some(symbol))
        })
    }

    /// Whether a word names several symbols, or a number is a distinct object. Neither can be in higher-order logic.
    pub(super) fn has_overloading(&self) -> bool {
        let mut words = FxHashSet::default();
        let is_first = |entry: &Entry| !self.schemes[usize::from(entry.system)].contains_key(&*entry.word);
        !self.symbols.iter().all(|entry| is_first(entry) && words.insert((&entry.word, entry.system)))
            || self.values.keys().any(|value| !value.starts_with('"'))
    }

    /// The distinct objects and the functions that the input cannot name, in any order.
    pub(super) fn unnamed_symbols(&self) -> impl Iterator<Item = SymbolId> {
        let values = self.values.values().flat_map(|&value| self.terms.symbols_of(value));
        values.chain(self.opaque.values().copied())
    }

    /// Whether reading lost a distinct object, for which a model of the inputs may have no room.
    pub(super) fn has_object_outside(&self, inputs: &[Input]) -> bool {
        !self.values.is_empty() && {
            let kept = self.terms.subterms(inputs.iter().map(|input| input.formula), |_| true);
            self.values.values().any(|value| kept.binary_search(value).is_err())
        }
    }

    /// The individual that differs from those of all other names, unless it is free. The name is valid TPTP.
    pub(super) fn value(&mut self, name: String) -> TermId {
        *self.values.entry(name).or_insert_with_key(|name| {
            let is_free = if name.starts_with('"') { self.free.objects } else { self.free.numbers };
            let kind = if is_free { SymbolKind::Uninterpreted } else { SymbolKind::Value };
            let symbol = self.terms.declare(name, &[], self.individual, kind);
            self.terms.app(symbol, &[])
        })
    }

    /// Applies a function that the input cannot name. There is one for each name and argument sort.
    pub(super) fn opaque(&mut self, name: String, arg: TermId, result: SortId, kind: SymbolKind) -> TermId {
        let key = (name, self.terms.sort(arg));
        let symbol =
            *self.opaque.entry(key).or_insert_with_key(|(name, sort)| self.terms.declare(name, &[*sort], result, kind));
        self.terms.app(symbol, &[arg])
    }

    pub(super) fn declare_symbol(&mut self, head: Head, scheme: Scheme) -> Result<()> {
        let is_polymorphic = !scheme.parameters.is_empty();
        let polymorphic = if is_polymorphic { self.any_scheme(head) } else { self.scheme(head, scheme.arity()) };
        let earlier = polymorphic.map(|earlier| self.types.scheme(earlier).clone()).or_else(|| {
            let symbol = self.terms.symbol(self.find(head, scheme.arity(), |_| true)?);
            Some(Scheme { parameters: SortList::new(), args: symbol.args.clone(), result: symbol.result })
        });
        match earlier {
            Some(earlier) if earlier == scheme => {}
            Some(Scheme { args, result, .. }) => {
                let cause = format!("`{}` already has the type {}", head.word, self.type_name(&args, result));
                return Err(fault(ErrorKind::Type, head.word, cause));
            }
            None if is_polymorphic => {
                let (name, kind) = head.meaning();
                let scheme = self.types.add_scheme(&name, kind, scheme);
                self.schemes[usize::from(head.system)].insert(head.word.into(), scheme);
            }
            None => drop(self.insert(head, &scheme.args, scheme.result, true)),
        }
        Ok(())
    }

    pub(super) fn declare_type(&mut self, word: &str, arity: usize) -> Result<()> {
        self.formers.entry(word.into()).or_insert_with(|| (self.types.add_former(&unescape(word)), arity));
        self.former(word, arity).map(drop)
    }

    fn former(&self, word: &str, arity: usize) -> Result<FormerId> {
        let cause = match self.formers.get(word) {
            Some(&(former, declared)) if declared == arity => return Ok(former),
            Some((_, declared)) => format!("the type `{word}` has arity {declared}, not {arity}"),
            None => format!("the type `{word}` is not declared"),
        };
        Err(fault(ErrorKind::Type, word, cause))
    }

    pub(super) fn named_type(&mut self, word: &str, args: SortList) -> Result<SortId> {
        Ok(self.apply_former(self.former(word, args.len())?, args))
    }

    pub(super) fn type_name(&self, args: &[SortId], result: SortId) -> String {
        let result = self.sort_name(result);
        let args: Vec<&str> = args.iter().map(|&sort| self.sort_name(sort)).collect();
        match args[..] {
            [] => result.to_owned(),
            [arg] => format!("{arg} > {result}"),
            _ => format!("({}) > {result}", args.join(" * ")),
        }
    }
}
