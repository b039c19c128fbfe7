//! What names mean: declarations, which last until their level is popped, and bound variables.

use smallvec::SmallVec;

use super::sexp::{Kind, Name, Result, Sexp};
use super::types::Family;
use crate::logic::{IdVec, SymbolId, TermId};

/// A level of the assertion stack.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Level(u64);

impl Level {
    /// The level below the first, which only `reset` empties.
    pub(super) const GLOBAL: Self = Self(0);

    pub(super) fn at_depth(depth: u64) -> Self {
        Self(depth + 1)
    }

    pub(super) fn depth(self) -> u64 {
        self.0 - 1
    }
}

#[derive(Clone)]
pub(super) enum Function {
    Declared(SymbolId),
    /// At its own sort parameters.
    Polymorphic(SymbolId),
    Defined {
        parameters: Box<[TermId]>,
        body: TermId,
    },
    Constructor {
        family: Family,
        index: usize,
    },
    Selector {
        family: Family,
        constructor: usize,
        field: usize,
    },
}

pub(super) type Functions = Scope<Function>;

/// A declaration of a name, without a meaning if it was rejected.
type Entry<T> = (Level, Option<T>);

/// The declarations of one name space.
#[derive(Clone)]
pub(super) struct Scope<T> {
    entries: IdVec<Name, SmallVec<[Entry<T>; 1]>>,
    /// The entries that can be popped, by rising level.
    trail: Vec<(Level, Name)>,
    /// How many cannot.
    pub(super) globals: usize,
}

impl<T> Default for Scope<T> {
    fn default() -> Self {
        Self { entries: IdVec::default(), trail: Vec::new(), globals: 0 }
    }
}

impl<T> Scope<T> {
    fn entries(&self, name: Name) -> &[Entry<T>] {
        self.entries.get(name).map_or(&[], |entries| entries)
    }

    pub(super) fn len(&self) -> usize {
        self.trail.len() + self.globals
    }

    /// The meanings given since the last rejected declaration, latest first.
    pub(super) fn meanings(&self, name: Name) -> impl Iterator<Item = &T> {
        self.entries(name).iter().rev().map_while(|(_, meaning)| meaning.as_ref())
    }

    /// Every meaning in force, with its name.
    pub(super) fn all(&self) -> impl Iterator<Item = (Name, &T)> {
        self.entries.ids().flat_map(|name| self.meanings(name).map(move |meaning| (name, meaning)))
    }

    /// Fails if a declaration of the symbol was rejected, so that no other meaning stands in for it.
    pub(super) fn check_not_rejected(&self, symbol: Sexp) -> Result<()> {
        if self.entries(symbol.name()?).iter().any(|(_, meaning)| meaning.is_none()) {
            return Err(symbol.type_error(format!("a declaration of {symbol} was rejected")));
        }
        Ok(())
    }

    pub(super) fn declare(&mut self, name: Name, level: Level, meaning: T) {
        self.add(name, (level, Some(meaning)));
    }

    /// Hides what `symbol` has meant so far: its later uses are meant for a declaration that failed.
    pub(super) fn reject(&mut self, symbol: Sexp, level: Level) {
        if let Kind::Symbol(name) = symbol.kind() {
            self.add(name, (level, None));
        }
    }

    fn add(&mut self, name: Name, entry: Entry<T>) {
        if entry.0 != Level::GLOBAL {
            self.trail.push((entry.0, name));
        } else {
            self.globals += 1;
        }
        self.entries.entry(name).push(entry);
    }

    pub(super) fn forget_above(&mut self, kept: Level) {
        while let Some((_, name)) = self.trail.pop_if(|(level, _)| *level > kept) {
            self.entries[name].retain(|(level, _)| *level <= kept);
        }
    }
}

/// The names bound by the binders around the term being read.
#[derive(Clone, Default)]
pub(super) struct Locals {
    /// The place in `bindings` of each name's innermost one.
    innermost: IdVec<Name, Option<u32>>,
    /// A name, its value and the binding that it shadows.
    bindings: Vec<(Name, TermId, Option<u32>)>,
}

impl Locals {
    pub(super) fn get(&self, name: Name) -> Option<TermId> {
        Some(self.bindings[(*self.innermost.get(name)?)? as usize].1)
    }

    /// Where the bindings of a new binder start.
    pub(super) fn mark(&self) -> usize {
        self.bindings.len()
    }

    /// Adds to the binder that started at `mark`, which must not have the name yet.
    pub(super) fn bind(&mut self, symbol: Sexp, value: TermId, mark: usize) -> Result<()> {
        if self.shadow(symbol.name()?, value).is_some_and(|place| place as usize >= mark) && symbol.text() != "_" {
            return Err(symbol.syntax_error(format!("{symbol} is bound twice")));
        }
        Ok(())
    }

    /// Binds the name, and returns the place of the binding that this hides.
    pub(super) fn shadow(&mut self, name: Name, value: TermId) -> Option<u32> {
        let shadowed = self.innermost.entry(name).replace(self.bindings.len() as u32);
        self.bindings.push((name, value, shadowed));
        shadowed
    }

    pub(super) fn unbind(&mut self, mark: usize) {
        for (name, _, shadowed) in self.bindings.drain(mark..).rev() {
            self.innermost[name] = shadowed;
        }
    }
}
