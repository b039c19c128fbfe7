//! Folds array and datatype operators whose result shows in their arguments.

use rustc_hash::FxHashSet;

use super::{Args, Builtin, SymbolId, SymbolKind, TermId, Terms};

impl Terms {
    /// What a `select`, a selector or a tester reduces to, if anything.
    pub(super) fn folded(&mut self, symbol: SymbolId, args: &[TermId]) -> Option<TermId> {
        match self.symbol(symbol).kind {
            SymbolKind::Builtin(Builtin::Select) => Some(self.folded_select(symbol, args[0], args[1])),
            SymbolKind::Selector { constructor, field } => {
                (self.constructor(args[0])? == constructor).then(|| self.args(args[0])[field as usize])
            }
            SymbolKind::Tester { constructor } => Some(TermId::of_bool(self.constructor(args[0])? == constructor)),
            _ => None,
        }
    }

    fn folded_select(&mut self, select: SymbolId, mut array: TermId, index: TermId) -> TermId {
        loop {
            match (self.kind(array), self.args(array)) {
                (Some(SymbolKind::Builtin(Builtin::ConstArray)), &[element]) => return element,
                (Some(SymbolKind::Builtin(Builtin::Store)), &[below, written, element]) => {
                    match self.equal(written, index) {
                        TermId::TRUE => return element,
                        TermId::FALSE => array = below,
                        _ => break,
                    }
                }
                _ => break,
            }
        }
        self.app(select, &[array, index])
    }

    /// An equality of two constructor terms, as equalities of their fields.
    pub(super) fn folded_equality(&mut self, left: TermId, right: TermId) -> Option<TermId> {
        self.constructor(left).and(self.constructor(right))?;
        let (mut pairs, mut seen, mut equalities) = (vec![(left, right)], FxHashSet::default(), Args::new());
        while let Some((left, right)) = pairs.pop() {
            match self.constructor(left).zip(self.constructor(right)) {
                None => equalities.push(self.equal(left, right)),
                Some((one, other)) if one != other => return Some(TermId::FALSE),
                Some(_) if left == right || !seen.insert((left, right)) => {}
                Some(_) => pairs.extend(self.args(left).iter().copied().zip(self.args(right).iter().copied()).rev()),
            }
        }
        Some(self.and(&equalities))
    }

    /// The place in its datatype of the constructor that `term` applies.
    pub(crate) fn constructor(&self, term: TermId) -> Option<u32> {
        match *self.kind(term)? {
            SymbolKind::Constructor { index } => Some(index),
            _ => None,
        }
    }
}
