//! What hammers' encodings look like, recognised by use and never by name.
//!
//! Higher-order problems apply functions through a few *application symbols*, and untyped ones state
//! types as *guards*. Both occur nearly everywhere, so they say little about where an axiom is of
//! use, and the techniques look past them.

use rustc_hash::FxHashSet;

use crate::logic::{IdVec, Op, SortId, SymbolId, SymbolKind, TermId, Terms};
use crate::strategy::Options;

#[derive(Clone, Copy, Default)]
struct Uses {
    /// Formulas that hold the symbol.
    formulas: u32,
    /// Clauses that have it as a premise about a variable that the rest of the clause uses.
    guarding: u32,
    /// Occurrences with a variable as first argument, and with a constant or a binary application.
    variable_heads: u32,
    fixed_heads: u32,
}

pub(super) struct Encoding {
    uses: IdVec<SymbolId, Uses>,
    guards: FxHashSet<SymbolId>,
    applications: FxHashSet<SymbolId>,
}

impl Encoding {
    /// Looks at the bodies of all quantifiers.
    pub(super) fn detect(terms: &Terms, bodies: &[TermId], options: &Options) -> Self {
        let mut uses: IdVec<SymbolId, Uses> = IdVec::default();
        let is_var = |term: TermId| matches!(terms.op(term), Op::Var(_));
        for &body in bodies {
            terms.symbols_of(body).into_iter().for_each(|symbol| uses.entry(symbol).formulas += 1);
            let literals = terms.operands(Op::Or, body);
            for (atom, _) in literals.iter().map(|&literal| terms.atom(literal)).filter(|&(_, positive)| !positive) {
                if let (Op::App(symbol), Some(&subject)) = (terms.op(atom), terms.args(atom).first())
                    && is_var(subject)
                    && literals.len() > 1
                    && terms.args(atom).len() <= 2
                {
                    uses.entry(symbol).guarding += 1;
                }
            }
        }
        for term in terms.subterms(bodies.iter().copied(), |term| !terms.is_closed(term)) {
            if let (Op::App(symbol), &[head, _]) = (terms.op(term), terms.args(term)) {
                let uses = uses.entry(symbol);
                uses.variable_heads += u32::from(is_var(head));
                uses.fixed_heads += u32::from(!is_var(head) && matches!(terms.args(head).len(), 0 | 2));
            }
        }
        let is_plain = |&symbol: &SymbolId| terms.symbol(symbol).kind == SymbolKind::Uninterpreted;
        let is_guard =
            |&symbol: &SymbolId| uses[symbol].guarding >= 3 && 2 * uses[symbol].guarding >= uses[symbol].formulas;
        let is_application = |&symbol: &SymbolId| {
            let (Uses { variable_heads, fixed_heads, .. }, symbol) = (uses[symbol], terms.symbol(symbol));
            match symbol.args[..] {
                // Typed: a function's sort is neither that of its argument nor that of its result.
                [function, argument] if function != argument => {
                    function != symbol.result && variable_heads + fixed_heads >= 2
                }
                [_, _] => symbol.result != SortId::BOOL && fixed_heads >= 20 && fixed_heads >= variable_heads,
                _ => false,
            }
        };
        let guards = uses.ids().filter(is_plain).filter(is_guard).filter(|_| options.instantiation.guards).collect();
        let applications =
            uses.ids().filter(is_plain).filter(is_application).filter(|_| options.instantiation.applications).collect();
        Self { uses, guards, applications }
    }

    pub(super) fn is_guard(&self, terms: &Terms, atom: TermId) -> bool {
        matches!(terms.op(atom), Op::App(symbol) if self.guards.contains(&symbol))
    }

    pub(super) fn is_application(&self, terms: &Terms, term: TermId) -> bool {
        matches!(terms.op(term), Op::App(symbol) if self.applications.contains(&symbol))
    }

    /// Whether the term has only guards and application symbols above its variables, and so matches
    /// nearly everything.
    pub(super) fn is_bare(&self, terms: &Terms, term: TermId) -> bool {
        let is_filler = |term: TermId| matches!(terms.op(term), Op::Var(_)) || self.is_application(terms, term);
        if self.is_guard(terms, term) {
            return matches!(terms.op(terms.args(term)[0]), Op::Var(_));
        }
        terms.size(term) < 16 && is_filler(term) && terms.args(term).iter().all(|&arg| self.is_bare(terms, arg))
    }

    /// In how many quantifiers the symbol occurs.
    pub(super) fn frequency(&self, symbol: SymbolId) -> u32 {
        self.uses.get(symbol).map_or(0, |uses| uses.formulas)
    }
}
