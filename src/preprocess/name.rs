//! Names for quantified formulas that have no single polarity.
//!
//! Skolemization copies both sides of an equivalence, which doubles the formula at each level, and
//! cannot reach into a term at all. So a quantified formula inside a term, or below more than
//! two equivalences, is replaced by a fresh predicate and defined apart.

use rustc_hash::FxHashMap;

use super::{Facts, close, fresh_application};
use crate::logic::{Args, Op, SortId, SymbolKind, TermId, Terms, deep};
use crate::proof::{Links, Rule};

/// How many equivalences may lie above a quantifier.
const DEEPEST: u8 = 2;

pub(super) fn run(terms: &mut Terms, facts: &mut Facts) {
    let links = std::mem::take(&mut facts.derivation.links);
    let mut namer = Namer { terms, links, done: FxHashMap::default(), definitions: Vec::new() };
    for at in 0..facts.list.len() {
        let formula = namer.visit(facts.formula(facts.list[at]), 0);
        facts.replace(namer.terms, at, Rule::Fold, formula, namer.definitions.drain(..));
    }
    facts.derivation.links = namer.links;
}

struct Namer<'a> {
    terms: &'a mut Terms,
    links: Links,
    done: FxHashMap<(TermId, u8), TermId>,
    /// Each direction of each new definition, after its literal of the name.
    definitions: Vec<(TermId, TermId)>,
}

impl Namer<'_> {
    /// `depth` counts the equivalences above, and exceeds [`DEEPEST`] inside a term.
    fn visit(&mut self, term: TermId, depth: u8) -> TermId {
        if !self.terms.is_quantified(term) {
            return term;
        }
        if let Some(&result) = self.done.get(&(term, depth)) {
            return result;
        }
        let (op, mut args) = (self.terms.op(term), Args::from(self.terms.args(term)));
        let is_named = depth > DEEPEST && self.terms.binder(term).is_some();
        let is_formula = |term: TermId| self.terms.sort(term) == SortId::BOOL;
        let (first, others) = match op {
            _ if is_named => (1, 1),
            Op::Not | Op::And | Op::Or | Op::Forall(_) | Op::Exists(_) => (depth, depth),
            Op::Eq if is_formula(args[0]) => (depth + 1, depth + 1),
            Op::Ite if is_formula(term) => (depth + 1, depth),
            _ => (DEEPEST + 1, DEEPEST + 1),
        };
        for (at, arg) in args.iter_mut().enumerate() {
            *arg = deep(|| self.visit(*arg, if at == 0 { first } else { others }.min(DEEPEST + 1)));
        }
        let mut result = self.terms.make(op, &args);
        if is_named {
            result = self.define(result);
        }
        self.done.insert((term, depth), result);
        result
    }

    fn define(&mut self, formula: TermId) -> TermId {
        let name = fresh_application(self.terms, formula, SortId::BOOL, SymbolKind::Name);
        self.links.names.insert(name, formula);
        for positive in [true, false] {
            let clause = [self.terms.signed(name, !positive), self.terms.signed(formula, positive)];
            let definition = self.terms.or(&clause);
            self.definitions.push((clause[0], close(self.terms, definition)));
        }
        name
    }
}
