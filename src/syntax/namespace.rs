//! Names for output. Symbols of the store differ whatever they are called, so a printer has to give
//! each a name of its own.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{Symbol, SymbolKind};

/// The name that something would like.
pub(super) enum Preference {
    /// This one if it is free, as for a symbol of the input.
    Exactly(String),
    /// This one with a number.
    Numbered(String),
}

impl Preference {
    /// `name` is the symbol's own, made legal.
    pub(super) fn of(symbol: &Symbol, name: String) -> Self {
        let is_fresh = matches!(symbol.kind, SymbolKind::Skolem | SymbolKind::Name);
        if is_fresh { Self::Numbered(name) } else { Self::Exactly(name) }
    }
}

#[derive(Clone)]
pub(super) struct Namespace {
    /// Must not hold for all numberings of a name.
    is_reserved: fn(&str) -> bool,
    taken: FxHashSet<String>,
    /// The latest number given to each stem.
    numbers: FxHashMap<String, u32>,
}

impl Namespace {
    pub(super) fn new(is_reserved: fn(&str) -> bool) -> Self {
        Self { is_reserved, taken: FxHashSet::default(), numbers: FxHashMap::default() }
    }

    fn take(&mut self, name: &str) -> bool {
        !(self.is_reserved)(name) && self.taken.insert(name.into())
    }

    /// Keeps a name from being given out.
    pub(super) fn reserve(&mut self, name: &str) {
        self.taken.insert(name.into());
    }

    pub(super) fn is_taken(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    pub(super) fn numbered(&mut self, stem: &str) -> String {
        loop {
            let number = self.numbers.entry(stem.into()).or_default();
            *number += 1;
            let name = format!("{stem}{number}");
            if self.take(&name) {
                return name;
            }
        }
    }

    /// This name if it is free, else one like it.
    pub(super) fn claim(&mut self, name: &str) -> String {
        if self.take(name) { name.into() } else { self.numbered(&format!("{name}_")) }
    }

    /// Grants the exact preferences first, so that no made-up name displaces one.
    pub(super) fn grant<K: Eq + Hash>(
        &mut self,
        preferences: impl IntoIterator<Item = (K, Preference)>,
    ) -> FxHashMap<K, String> {
        let (mut names, mut stems) = (FxHashMap::default(), Vec::new());
        for (key, preference) in preferences {
            match preference {
                Preference::Exactly(name) if self.take(&name) => drop(names.insert(key, name)),
                Preference::Exactly(name) => stems.push((key, name + "_")),
                Preference::Numbered(stem) => stems.push((key, stem)),
            }
        }
        names.extend(stems.into_iter().map(|(key, stem)| (key, self.numbered(&stem))));
        names
    }
}
