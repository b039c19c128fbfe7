//! What makes a model of the preprocessed problem a model in the input's own signature.

use rustc_hash::FxHashMap;

use super::Universe;
use crate::logic::{Args, SortId, SymbolId, SymbolKind, TermId, Terms};

/// How sort inference changed the signature.
#[derive(Clone, Debug, Default)]
pub(crate) struct Splitting {
    /// Each new sort, with the declared sort that it is a part of.
    pub(crate) parts: Vec<(SortId, SortId)>,
    /// The new symbol for each declared one that changed its sorts.
    pub(crate) symbols: FxHashMap<SymbolId, SymbolId>,
    /// The old variable for each new one.
    pub(crate) vars: FxHashMap<TermId, TermId>,
}

/// The `n`th element of a declared sort stands for the `n`th of each of its parts, or for the last
/// of a part that has fewer.
#[derive(Debug, Default)]
pub(super) struct Joined {
    symbols: FxHashMap<SymbolId, SymbolId>,
    /// The declared sort and the elements of each part, the one that kept the declared sort included.
    parts: FxHashMap<SortId, (SortId, Vec<TermId>)>,
    ranks: FxHashMap<TermId, usize>,
}

impl Joined {
    /// Grows each declared sort to the size of its largest part.
    pub(super) fn new(terms: &mut Terms, universe: &mut Universe, splitting: &Splitting) -> Self {
        let mut joined = Self { symbols: splitting.symbols.clone(), ..Self::default() };
        let mut domains = universe.domains.clone();
        for &(part, declared) in &splitting.parts {
            for sort in [part, declared] {
                joined.parts.insert(sort, (declared, universe.domains[&sort].clone()));
            }
            let elements = domains.entry(declared).or_default();
            while elements.len() < universe.domains[&part].len() {
                let symbol = terms.declare("sK", &[], declared, SymbolKind::Skolem);
                elements.push(terms.app(symbol, &[]));
            }
        }
        joined.ranks = joined.parts.keys().flat_map(|sort| domains[sort].iter().copied().zip(0..)).collect();
        if !splitting.parts.is_empty() {
            *universe = Universe::new(terms, domains);
        }
        joined
    }

    /// The symbol whose table answers for a declared one.
    pub(super) fn symbol(&self, declared: SymbolId) -> SymbolId {
        self.symbols.get(&declared).copied().unwrap_or(declared)
    }

    /// The declared elements that a value in a table stands for.
    pub(super) fn represented(&self, terms: &Terms, universe: &Universe, value: TermId) -> Vec<TermId> {
        let Some((declared, elements)) = self.parts.get(&terms.sort(value)) else { return vec![value] };
        let (rank, all) = (self.ranks[&value], &universe.domains[declared]);
        all[rank..if rank + 1 == elements.len() { all.len() } else { rank + 1 }].to_vec()
    }

    /// The table entry that answers for a declared symbol on declared elements.
    pub(super) fn key(&self, terms: &Terms, symbol: SymbolId, mut args: Args) -> (SymbolId, Args) {
        let symbol = self.symbol(symbol);
        for (arg, sort) in args.iter_mut().zip(&terms.symbol(symbol).args) {
            if let Some((_, elements)) = self.parts.get(sort) {
                *arg = elements[self.ranks[arg].min(elements.len() - 1)];
            }
        }
        (symbol, args)
    }

    /// The declared element for an element of a part.
    pub(super) fn declared(&self, terms: &Terms, universe: &Universe, value: TermId) -> TermId {
        self.parts.get(&terms.sort(value)).map_or(value, |(declared, _)| universe.domains[declared][self.ranks[&value]])
    }
}
