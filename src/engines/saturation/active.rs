//! The active clauses by their symbols: the index for subsumption and for rewriting backwards.
//!
//! An instance has all symbols of its pattern. So the instances of a clause are all listed under its rarest
//! symbol. And if each clause is *watched* under one of its symbols, those that are more general than a
//! query are all watched under symbols of the query. Within a list, summaries rule out most of the rest.

use smallvec::SmallVec;

use super::bank::{Bank, Head, Term};
use super::clause::{ClauseId, Clauses};
use super::collect::Renumbering;
use super::subsume::Summary;
use crate::logic::IdVec;

/// Each once. [`Head::VAR`] is always among them, so that there is a list of all clauses.
pub(super) type Symbols = SmallVec<[Head; 16]>;

/// The lists also hold clauses that are no longer active, until those are many.
#[derive(Default)]
pub(super) struct Active {
    containing: IdVec<Head, Vec<Summary>>,
    watched: IdVec<Head, Vec<Summary>>,
    /// How many clauses have left since the lists were last cleaned.
    gone: usize,
}

pub(super) fn symbols(bank: &Bank, terms: impl Iterator<Item = Term>) -> Symbols {
    let mut symbols = Symbols::from_slice(&[Head::VAR]);
    for term in terms {
        bank.walk(term, &mut |term| {
            let head = bank.nodes[term].head;
            if !symbols.contains(&head) {
                symbols.push(head);
            }
            true
        });
    }
    symbols
}

impl Active {
    pub(super) fn len(&self) -> usize {
        self.containing(Head::VAR).len() - self.gone
    }

    fn containing(&self, symbol: Head) -> &[Summary] {
        self.containing.get(symbol).map_or(&[], Vec::as_slice)
    }

    /// One that is not `is_watched` is no answer to [`Self::generalizations`].
    pub(super) fn insert(&mut self, summary: Summary, symbols: &[Head], is_watched: bool) {
        let rarest = symbols.iter().copied().rev().min_by_key(|&symbol| self.containing(symbol).len());
        self.watched.entry(rarest.unwrap_or(Head::VAR)).extend(is_watched.then_some(summary));
        symbols.iter().for_each(|&symbol| self.containing.entry(symbol).push(summary));
    }

    pub(super) fn all(&self, clauses: &Clauses) -> Vec<ClauseId> {
        self.containing(Head::VAR).iter().map(|summary| summary.clause).filter(|&id| clauses.simplifies(id)).collect()
    }

    /// Those that may subsume a clause with these symbols and this summary.
    pub(super) fn generalizations(
        &self,
        bank: &Bank,
        clauses: &Clauses,
        symbols: &[Head],
        own: &Summary,
    ) -> Vec<ClauseId> {
        let mut found = Vec::new();
        for list in symbols.iter().filter_map(|&symbol| self.watched.get(symbol)) {
            bank.visit(1 + list.len() / 3);
            found.extend(list.iter().filter(|other| other.may_subsume(own)).map(|other| other.clause));
        }
        found.retain(|&id| clauses.simplifies(id));
        // Older clauses are mostly the shorter, and so the quicker to try.
        found.sort_unstable();
        found
    }

    /// Those that have these symbols, perhaps, and whose summaries are `wanted`.
    pub(super) fn instances(
        &self,
        bank: &Bank,
        clauses: &Clauses,
        symbols: &[Head],
        wanted: impl Fn(&Summary) -> bool,
    ) -> Vec<ClauseId> {
        let list =
            symbols.iter().map(|&symbol| self.containing(symbol)).min_by_key(|list| list.len()).unwrap_or_default();
        bank.visit(symbols.len() + list.len() / 3);
        list.iter()
            .filter(|other| wanted(other))
            .map(|other| other.clause)
            .filter(|&id| clauses.simplifies(id))
            .collect()
    }

    /// To be told that so many clauses have stopped being active.
    pub(super) fn note_gone(&mut self, bank: &Bank, clauses: &Clauses, count: usize) {
        self.gone += count;
        if self.gone > self.len() / 4 + self.containing.len() / 16 {
            bank.visit(self.containing.len() + self.containing.iter().map(Vec::len).sum::<usize>());
            self.retain(|id| Some(id).filter(|&id| clauses.simplifies(id)));
        }
    }

    /// `clauses` have their new numbers already.
    pub(super) fn renumber(&mut self, clauses: &Clauses, numbers: &Renumbering<ClauseId>) {
        self.retain(|old| numbers.get(old).filter(|&id| clauses.simplifies(id)));
    }

    fn retain(&mut self, new: impl Fn(ClauseId) -> Option<ClauseId>) {
        for list in self.containing.iter_mut().chain(self.watched.iter_mut()) {
            list.retain_mut(|summary| new(summary.clause).map(|id| summary.clause = id).is_some());
        }
        self.gone = 0;
    }
}
