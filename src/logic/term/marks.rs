//! Taking the store back to an earlier state, so that a long dialogue needs no more memory than a short one.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Args, NO_VARS, Op, TermId, Terms, VarSetId, hash_of, widen_hash};
use crate::logic::{Id, SortKind, SymbolId, SymbolKind, deep};

/// How much a store held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mark {
    terms: usize,
    symbols: usize,
    sorts: usize,
    var_sets: usize,
    arena: usize,
}

impl Mark {
    pub(crate) fn holds(self, term: TermId) -> bool {
        term.index() < self.terms
    }
}

impl Terms {
    pub(crate) fn mark(&self) -> Mark {
        let (terms, symbols, sorts) = (self.terms.len(), self.symbols.len(), self.sorts.len());
        Mark { terms, symbols, sorts, var_sets: self.var_sets.len(), arena: self.arena.len() }
    }

    /// Drops the terms and symbols made since a mark, and says whether it did. Sorts stay, so if a datatype was made
    /// since, all must.
    pub(crate) fn truncate(&mut self, mark: Mark) -> bool {
        if self.sorts.ids().skip(mark.sorts).any(|sort| matches!(self.sorts.kind(sort), SortKind::Datatype(_))) {
            return false;
        }
        (mark.var_sets..self.var_sets.len()).rev().for_each(|set| self.unlist_var_set(VarSetId::new(set)));
        (mark.terms..self.terms.len()).rev().for_each(|term| self.unlist(TermId::new(term)));
        for symbol in self.symbols.iter().skip(mark.symbols) {
            let first = symbol.args.first().copied().unwrap_or(symbol.result);
            match symbol.kind.clone() {
                SymbolKind::Builtin(builtin) => _ = self.builtins.remove(&(builtin, first, symbol.result)),
                SymbolKind::Number(value) => _ = self.numbers.remove(&(value, symbol.result)),
                kind => {
                    let key = (kind, first, symbol.result);
                    if self.interned.get(&key).is_some_and(|own| own.index() >= mark.symbols) {
                        self.interned.remove(&key);
                    }
                }
            }
        }
        self.terms.truncate(mark.terms);
        self.symbols.truncate(mark.symbols);
        self.outlines.truncate(mark.symbols);
        self.var_sets.truncate(mark.var_sets);
        self.var_set_heirs.truncate(mark.var_sets);
        self.arena.truncate(mark.arena);
        true
    }

    fn unlist(&mut self, term: TermId) {
        let (op, args) = (self.op(term), self.args(term));
        match args.iter().copied().max() {
            Some(newest) if self.terms[newest].first_parent == term => self.terms[newest].first_parent = TermId::TRUE,
            _ => {
                _ = self.table.find_entry(widen_hash(hash_of(op, args)), |entry| entry.0 == term).map(|it| it.remove())
            }
        }
    }

    fn unlist_var_set(&mut self, set: VarSetId) {
        let [_, .., newest] = self.var_sets[set][..] else { return };
        match &mut self.var_set_heirs[self.terms[newest].free] {
            heir if *heir == set => *heir = NO_VARS,
            _ => {
                let hash = FxBuildHasher.hash_one(&self.var_sets[set][..]);
                _ = self.var_set_table.find_entry(hash, |&other| other == set).map(|it| it.remove());
            }
        }
    }
}

/// Copies terms into a store from a clone of it, which has grown on its own since.
pub(crate) struct Import<'a> {
    from: &'a Terms,
    /// What both held when the clone was made.
    shared: Mark,
    terms: FxHashMap<TermId, TermId>,
    symbols: FxHashMap<SymbolId, SymbolId>,
}

impl<'a> Import<'a> {
    /// The clone must have no new sorts but those of words.
    pub(crate) fn new(from: &'a Terms, shared: Mark) -> Self {
        Self { from, shared, terms: FxHashMap::default(), symbols: FxHashMap::default() }
    }

    fn sort(&self, into: &mut Terms, sort: crate::logic::SortId) -> crate::logic::SortId {
        if let width @ 1.. = self.from.sorts.width(sort) { into.sorts.words(width) } else { sort }
    }

    /// For a symbol that is no literal.
    pub(crate) fn symbol(&mut self, into: &mut Terms, symbol: SymbolId) -> SymbolId {
        if let Some(known) =
            (symbol.index() < self.shared.symbols).then_some(symbol).or(self.symbols.get(&symbol).copied())
        {
            return known;
        }
        let theirs = self.from.symbol(symbol);
        let (args, result) =
            (Vec::from_iter(theirs.args.iter().map(|&it| self.sort(into, it))), self.sort(into, theirs.result));
        let ours = match theirs.kind {
            SymbolKind::Builtin(builtin) => into.builtin_symbol(builtin, args[0], result),
            SymbolKind::WordOp(op) => into.word_symbol(op, &args).expect("only basic operators are made by a search"),
            _ => into.declare(&theirs.name, &args, result, theirs.kind.clone()),
        };
        *self.symbols.entry(symbol).or_insert(ours)
    }

    pub(crate) fn term(&mut self, into: &mut Terms, term: TermId) -> TermId {
        if let Some(known) = self.shared.holds(term).then_some(term).or(self.terms.get(&term).copied()) {
            return known;
        }
        let args: Args = deep(|| self.from.args(term).iter().map(|&arg| self.term(into, arg)).collect());
        let sort = self.sort(into, self.from.sort(term));
        let ours = match (self.from.op(term), self.from.kind(term)) {
            (Op::Var(_), _) => into.fresh_var(sort),
            (_, Some(SymbolKind::Number(value))) => into.number(value.clone(), sort),
            (_, Some(SymbolKind::Word(value))) => into.word(value.clone(), self.from.width(term)),
            (_, Some(SymbolKind::Text(literal))) => into.text(literal, sort),
            (Op::App(symbol), _) => {
                let symbol = self.symbol(into, symbol);
                into.app(symbol, &args)
            }
            (op, _) => into.make(op, &args),
        };
        *self.terms.entry(term).or_insert(ours)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::SortId;

    fn grow(terms: &mut Terms, known: &mut Vec<TermId>, rng: &mut fastrand::Rng) {
        for _ in 0..rng.usize(..60) {
            let args = Vec::from_iter((0..rng.usize(..3)).map(|_| known[rng.usize(..known.len().min(30))]));
            known.push(match rng.u8(..6) {
                0 => terms.fresh_var(SortId::BOOL),
                1 => terms.number(rng.i64(..5).max(0).into(), SortId::INT),
                2 => terms.word(rng.u8(..).into(), 2),
                _ => terms.make(Op::And, &args),
            });
        }
    }

    #[test]
    fn a_truncated_store_goes_on_as_if_nothing_had_been_added() {
        for seed in 0..300 {
            let (mut terms, mut known, mut rng) =
                (Terms::default(), vec![TermId::TRUE], fastrand::Rng::with_seed(seed));
            terms.sorts.words(2);
            grow(&mut terms, &mut known, &mut rng);
            let (mark, untouched) = (terms.mark(), terms.clone());
            grow(&mut terms, &mut known.clone(), &mut rng);
            assert!(terms.truncate(mark) && terms.mark() == mark);
            let [one, other] = [terms, untouched].map(|mut terms| {
                let mut known = known.clone();
                grow(&mut terms, &mut known, &mut rng.clone());
                (
                    terms.mark(),
                    terms.table.len(),
                    Vec::from_iter(known.iter().map(|&it| (it, terms.free_vars(it).to_vec()))),
                )
            });
            assert_eq!(one, other, "seed {seed}");
        }
    }
}
