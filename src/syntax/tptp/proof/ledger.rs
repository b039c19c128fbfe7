//! What sets reading a proof apart from reading a problem: a variable is the same wherever its name
//! and type are, and some symbols only stand for other terms.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::logic::{Args, Builtin, IdVec, SortId, SymbolId, TermId};
use crate::syntax::tptp::signature::Signature;

/// What an application of a symbol is replaced by.
#[derive(Clone)]
pub(super) enum Expansion {
    Operator(Builtin),
    Abbreviation { parameters: Args, value: TermId },
}

#[derive(Clone, Default)]
pub(in crate::syntax::tptp) struct Ledger {
    /// Those of one name differ in their types.
    variables: FxHashMap<Box<str>, SmallVec<[TermId; 2]>>,
    pub(super) expansions: FxHashMap<SymbolId, Expansion>,
    /// How often each symbol was applied, saturating.
    pub(super) uses: IdVec<SymbolId, u8>,
    /// While an annotation is read, the formulas whose variables it may mention, the likeliest first.
    pub(super) subjects: Vec<TermId>,
    /// Whether `$is_rat` and `$to_rat` of a real stay as they are, even where their value shows.
    pub(super) verbatim: bool,
}

impl Signature {
    /// The variable that a quantifier binds.
    #[inline]
    pub(in crate::syntax::tptp) fn variable(&mut self, name: &str, sort: SortId) -> TermId {
        let Some(ledger) = &mut self.ledger else { return self.terms.fresh_var(sort) };
        let known = ledger.variables.get(name).into_iter().flatten().copied().find(|&var| self.terms.sort(var) == sort);
        known.unwrap_or_else(|| {
            let var = self.terms.fresh_var(sort);
            ledger.variables.entry(name.into()).or_default().push(var);
            var
        })
    }

    /// The variable that an annotation means.
    pub(in crate::syntax::tptp) fn mentioned_variable(&self, name: &str) -> Option<TermId> {
        let ledger = self.ledger.as_ref().filter(|ledger| !ledger.subjects.is_empty())?;
        match &ledger.variables.get(name)?[..] {
            &[only] => Some(only),
            several => ledger.subjects.iter().find_map(|&formula| {
                let holds_variables = |term| !self.terms.is_closed(term) || self.terms.is_quantified(term);
                self.terms.subterms([formula], holds_variables).into_iter().find(|term| several.contains(term))
            }),
        }
    }

    /// Where one quantifier binds a name twice, makes the hidden variable another one.
    #[inline]
    pub(in crate::syntax::tptp) fn separate(&mut self, vars: &mut [TermId]) {
        if self.ledger.is_some() && vars.len() > 1 {
            let mut seen = FxHashSet::default();
            for var in vars.iter_mut().rev().filter(|var| !seen.insert(**var)) {
                *var = self.terms.fresh_var(self.terms.sort(*var));
            }
        }
    }

    #[inline]
    pub(in crate::syntax::tptp) fn application(&mut self, symbol: SymbolId, args: &[TermId]) -> TermId {
        let Some(ledger) = &mut self.ledger else { return self.terms.app(symbol, args) };
        let uses = ledger.uses.entry(symbol);
        *uses = uses.saturating_add(1);
        match ledger.expansions.get(&symbol) {
            None => self.terms.app(symbol, args),
            Some(&Expansion::Operator(builtin)) => self.terms.builtin(builtin, args, self.terms.symbol(symbol).result),
            Some(Expansion::Abbreviation { parameters, value }) if parameters[..] == *args => *value,
            Some(Expansion::Abbreviation { parameters, value }) => self.terms.substitute(*value, parameters, args),
        }
    }

    pub(in crate::syntax::tptp) fn is_verbatim(&self) -> bool {
        self.ledger.as_ref().is_some_and(|ledger| ledger.verbatim)
    }
}
