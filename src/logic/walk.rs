//! Walks over terms that visit a shared subterm once.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Args, IdVec, Op, SymbolId, SymbolKind, TermId, Terms, deep};

/// Up to this size, to walk a term as a tree is faster than to remember its parts.
const LARGEST_TREE: usize = 400;

/// The results of a pass, by term.
pub(crate) type Memo = IdVec<TermId, Option<TermId>>;

impl Terms {
    /// The subterms of `roots` for which `enter` holds, without looking below any other, each once
    /// and after its arguments.
    pub(crate) fn subterms(
        &self,
        roots: impl IntoIterator<Item = TermId>,
        enter: impl Fn(TermId) -> bool,
    ) -> Vec<TermId> {
        let mut stack: SmallVec<[TermId; 32]> = roots.into_iter().collect();
        let size: usize = stack.iter().map(|&root| self.size(root) as usize).sum();
        let (mut seen, mut found) = (FxHashSet::default(), Vec::with_capacity(size.min(LARGEST_TREE)));
        while let Some(term) = stack.pop() {
            if enter(term) && (size <= LARGEST_TREE || seen.insert(term)) {
                found.push(term);
                stack.extend_from_slice(self.args(term));
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    /// The symbols of a term but for numbers and theory operators, each once.
    pub(crate) fn symbols_of(&self, term: TermId) -> Vec<SymbolId> {
        let symbol = |term: TermId| match (self.op(term), self.kind(term)?) {
            (Op::App(symbol), kind) if !matches!(kind, SymbolKind::Builtin(_) | SymbolKind::Number(_)) => Some(symbol),
            _ => None,
        };
        let mut symbols: Vec<SymbolId> = self.subterms([term], |_| true).into_iter().filter_map(symbol).collect();
        symbols.sort_unstable();
        symbols.dedup();
        symbols
    }

    /// Rebuilds a term bottom-up. `rule` gets each subterm that has arguments, with the new ones.
    pub(crate) fn rewrite(
        &mut self,
        term: TermId,
        memo: &mut Memo,
        rule: &mut impl FnMut(&mut Self, TermId, &[TermId]) -> TermId,
    ) -> TermId {
        if self.args(term).is_empty() {
            return term;
        }
        if let Some(result) = *memo.entry(term) {
            return result;
        }
        let mut args = Args::from(self.args(term));
        deep(|| args.iter_mut().for_each(|arg| *arg = self.rewrite(*arg, memo, rule)));
        let result = rule(self, term, &args);
        memo[term] = Some(result);
        result
    }

    /// Simplifies at every depth.
    pub(crate) fn simplify(&mut self, term: TermId, memo: &mut Memo) -> TermId {
        self.rewrite(term, memo, &mut |terms, term, args| terms.simplified(terms.op(term), args))
    }
}
