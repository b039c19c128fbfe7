//! Puts in the body of a `define-fun`.
//!
//! In a chain of definitions, each would hold a copy of all before it. So within a definition, the call of a large
//! one is only noted, and it is put in when a formula needs it.

use rustc_hash::FxHashMap;

use super::Script;
use crate::logic::{Args, Mark, Op, SymbolKind, TermId, deep};

/// A smaller body is put in at once.
const SMALLEST_DEFERRED: u32 = 64;

#[derive(Clone, Default)]
pub(super) struct Macros {
    /// Whether the body of a function with parameters is being read.
    pub(super) defers: bool,
    /// For each body with its parameters, the symbol that notes its calls applied to those; and the reverse.
    heads: FxHashMap<(TermId, Args), TermId>,
    bodies: FxHashMap<Op, (TermId, TermId)>,
    expanded: FxHashMap<TermId, TermId>,
}

impl Macros {
    pub(super) fn forget(&mut self, mark: Mark) {
        self.heads.retain(|_, head| mark.holds(*head));
        self.bodies.retain(|_, (head, _)| mark.holds(*head));
        self.expanded = FxHashMap::default();
    }
}

impl Script {
    pub(super) fn call_macro(&mut self, parameters: &[TermId], body: TermId, args: &[TermId]) -> TermId {
        let (terms, macros) = (&mut self.problem.terms, &mut self.macros);
        if !macros.defers || parameters.is_empty() || terms.size(body) < SMALLEST_DEFERRED {
            let call = terms.substitute(body, parameters, args);
            return if macros.defers { call } else { self.expanded(call) };
        }
        let head = *macros.heads.entry((body, parameters.into())).or_insert_with(|| {
            let sorts = Vec::from_iter(parameters.iter().map(|&var| terms.sort(var)));
            let symbol = terms.declare("", &sorts, terms.sort(body), SymbolKind::Name);
            terms.app(symbol, parameters)
        });
        macros.bodies.insert(terms.op(head), (head, body));
        terms.make(terms.op(head), args)
    }

    /// The term without noted calls.
    pub(super) fn expanded(&mut self, term: TermId) -> TermId {
        let (op, mut args) = (self.terms().op(term), Args::from(self.terms().args(term)));
        let is_plain = args.is_empty() || self.macros.bodies.is_empty();
        if let Some(known) = is_plain.then_some(term).or_else(|| self.macros.expanded.get(&term).copied()) {
            return known;
        }
        let result = deep(|| {
            args.iter_mut().for_each(|arg| *arg = self.expanded(*arg));
            let Some(&(head, body)) = self.macros.bodies.get(&op) else { return self.terms().make(op, &args) };
            let parameters = Args::from(self.terms().args(head));
            let call = self.terms().substitute(body, &parameters, &args);
            self.expanded(call)
        });
        self.macros.expanded.extend([(term, result), (result, result)]);
        result
    }
}
