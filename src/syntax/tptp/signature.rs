//! What the names of a problem mean: its types, its symbols and its distinct objects.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};
use tptp::common::{Functor, SystemFunctor, UntypedAtom};
use tptp::tfx::{AtomTyping, AtomicType, NonAtomicType, TopLevelType, UnitaryType};

use super::fault::{Result, fault, unsupported};
use super::parse::{unescape, word};
use crate::logic::{SortId, SortKind, SymbolId, SymbolKind, TermId, Terms, deep};
use crate::syntax::ErrorKind;

type SortList = SmallVec<[SortId; 4]>;

/// The name of a function or predicate, as it is written.
#[derive(Clone, Copy)]
pub(super) struct Head<'a> {
    pub(super) word: &'a str,
    /// Written after `$$`: it has a meaning to some other system.
    system: bool,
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

struct Entry {
    hash: u64,
    /// As written, so that a look-up need not unescape. A word has only one spelling.
    word: Box<str>,
    system: bool,
    arity: usize,
    symbol: SymbolId,
    /// Declared, or used in TFF. Otherwise a function and a predicate may share the name.
    typed: bool,
}

pub(super) struct Signature {
    pub(super) terms: Terms,
    /// `$i`.
    pub(super) individual: SortId,
    sorts: FxHashMap<Box<str>, SortId>,
    symbols: HashTable<Entry>,
    values: FxHashMap<String, TermId>,
    opaque: FxHashMap<(String, SortId), SymbolId>,
}

impl Signature {
    pub(super) fn new() -> Self {
        let mut terms = Terms::default();
        let individual = terms.sorts.declare("$i", SortKind::Uninterpreted);
        Self {
            terms,
            individual,
            sorts: FxHashMap::default(),
            symbols: HashTable::new(),
            values: FxHashMap::default(),
            opaque: FxHashMap::default(),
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
    pub(super) fn symbol(&mut self, head: Head, arity: usize, position: Position, typed: bool) -> SymbolId {
        let fits =
            |entry: &Entry| typed || entry.typed || Position::of(self.terms.symbol(entry.symbol).result) == position;
        if let Some(symbol) = self.find(head, arity, fits) {
            return symbol;
        }
        let result = if position == Position::Formula { SortId::BOOL } else { self.individual };
        let args: SortList = smallvec![self.individual; arity];
        self.insert(head, &args, result, typed)
    }

    fn find(&self, head: Head, arity: usize, fits: impl Fn(&Entry) -> bool) -> Option<SymbolId> {
        let same = |entry: &Entry| entry.arity == arity && entry.system == head.system && *entry.word == *head.word;
        let hash = FxBuildHasher.hash_one(head.word);
        // At most a function and a predicate match; the older one wins, whatever the table's order.
        self.symbols.iter_hash(hash).filter(|entry| same(entry) && fits(entry)).map(|entry| entry.symbol).min()
    }

    fn insert(&mut self, head: Head, args: &[SortId], result: SortId, typed: bool) -> SymbolId {
        let Head { word, system } = head;
        let symbol = if system {
            self.terms.declare(&format!("$${word}"), args, result, SymbolKind::Abstracted)
        } else {
            self.terms.declare(&unescape(word), args, result, SymbolKind::Uninterpreted)
        };
        let hash = FxBuildHasher.hash_one(word);
        let entry = Entry { hash, word: word.into(), system, arity: args.len(), symbol, typed };
        self.symbols.insert_unique(hash, entry, |entry| entry.hash);
        symbol
    }

    /// The individual that differs from those of all other names. The name is valid TPTP.
    pub(super) fn value(&mut self, name: String) -> TermId {
        *self.values.entry(name).or_insert_with_key(|name| {
            let symbol = self.terms.declare(name, &[], self.individual, SymbolKind::Value);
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

    pub(super) fn declare(&mut self, mut typing: &AtomTyping) -> Result<()> {
        let (atom, declared) = loop {
            match typing {
                AtomTyping::Typing(atom, declared) => break (atom, declared),
                AtomTyping::Parenthesised(inner) => typing = inner,
            }
        };
        let head = match atom {
            UntypedAtom::Constant(constant) => Head::from(&constant.0),
            UntypedAtom::System(constant) => Head::from(&constant.0),
        };
        let mut args = SortList::new();
        let result = match declared {
            TopLevelType::Atomic(atomic) if is_kind(atomic) => {
                self.declare_sort(head.word);
                return Ok(());
            }
            TopLevelType::Atomic(atomic) => self.sort(atomic)?,
            TopLevelType::NonAtomic(mapping) => self.mapping(mapping, head.word, &mut args)?,
        };
        let Some(earlier) = self.find(head, args.len(), |_| true) else {
            self.insert(head, &args, result, true);
            return Ok(());
        };
        let earlier = self.terms.symbol(earlier);
        if earlier.args == args && earlier.result == result {
            return Ok(());
        }
        let cause = format!("`{}` already has the type {}", head.word, self.type_name(&earlier.args, earlier.result));
        Err(fault(ErrorKind::Type, head.word, cause))
    }

    fn declare_sort(&mut self, word: &str) {
        self.sorts
            .entry(word.into())
            .or_insert_with(|| self.terms.sorts.declare(&unescape(word), SortKind::Uninterpreted));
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

    /// Adds the argument sorts to `args`, and returns the result sort.
    fn mapping(&self, mapping: &NonAtomicType, at: &str, args: &mut SortList) -> Result<SortId> {
        match mapping {
            NonAtomicType::Mapping(mapping) => {
                self.domain(&mapping.domain, args)?;
                self.sort(&mapping.range)
            }
            NonAtomicType::Quantified(_) => Err(unsupported(at, "polymorphic types")),
            NonAtomicType::Parenthesised(inner) => deep(|| self.mapping(inner, at, args)),
        }
    }

    fn domain(&self, domain: &UnitaryType, args: &mut SortList) -> Result<()> {
        match domain {
            UnitaryType::Atomic(atomic) => self.sort(atomic).map(|sort| args.push(sort)),
            UnitaryType::Product(product) => deep(|| product.0.iter().try_for_each(|factor| self.domain(factor, args))),
        }
    }

    pub(super) fn sort(&self, atomic: &AtomicType) -> Result<SortId> {
        match atomic {
            AtomicType::Constant(constant) => {
                let name = word(&constant.0.0);
                let undeclared = || fault(ErrorKind::Type, name, format!("the type `{name}` is not declared"));
                self.sorts.get(name).copied().ok_or_else(undeclared)
            }
            AtomicType::Defined(defined) => match defined.0.0.0.0 {
                "i" | "iType" => Ok(self.individual),
                "o" | "oType" => Ok(SortId::BOOL),
                "int" => Ok(SortId::INT),
                "rat" => Ok(SortId::RAT),
                "real" => Ok(SortId::REAL),
                name @ "tType" => Err(unsupported(name, "polymorphic types")),
                name => Err(fault(ErrorKind::Type, name, format!("`${name}` is not a type"))),
            },
            AtomicType::Variable(variable) => {
                let name = variable.0.0;
                Err(fault(ErrorKind::Type, name, format!("the type variable `{name}` is not bound")))
            }
            AtomicType::Function(functor, _) => Err(unsupported(word(&functor.0), "polymorphic types")),
        }
    }
}

/// Whether this is `$tType`, the type of types.
fn is_kind(atomic: &AtomicType) -> bool {
    matches!(atomic, AtomicType::Defined(defined) if defined.0.0.0.0 == "tType")
}
