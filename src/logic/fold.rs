//! Folds the operators of arrays and datatypes, and comparisons with tables, whose result shows in their arguments.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Args, Builtin, Op, SymbolId, SymbolKind, TermId, Terms};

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

    /// A comparison of a value with a *table*, which is a conditional whose branches are values or tables, as a formula
    /// over its conditions. A solver would go through the table once for each of its entries.
    pub(super) fn lifted(&mut self, op: Op, args: &[TermId]) -> Option<TermId> {
        let side = (0..2).find(|&at| self.op(args[at]) == Op::Ite && self.is_value(args[1 - at]))?;
        let (mut formulas, mut sides) = (FxHashMap::default(), [args[0], args[1]]);
        for part in self.table(args[side])? {
            sides[side] = part;
            let formula = match *self.args(part) {
                [condition, then, otherwise] => self.ite(condition, formulas[&then], formulas[&otherwise]),
                _ => self.simplified(op, &sides),
            };
            formulas.insert(part, formula);
        }
        self.unpaid += formulas.len() as u64;
        Some(formulas[&args[side]])
    }

    /// The conditionals and the values of a table, each after its branches.
    pub(crate) fn table(&self, root: TermId) -> Option<Vec<TermId>> {
        let (mut parts, mut seen, mut next) = (vec![root], FxHashSet::default(), 0);
        while let Some(&part) = parts.get(next) {
            if !self.is_value(part) {
                let branches = self.args(part).get(1..).filter(|_| self.op(part) == Op::Ite)?;
                parts.extend(branches.iter().filter(|&&branch| seen.insert(branch)));
            }
            next += 1;
        }
        parts.sort_unstable();
        Some(parts)
    }

    /// The place in its datatype of the constructor that `term` applies.
    pub(crate) fn constructor(&self, term: TermId) -> Option<u32> {
        match *self.kind(term)? {
            SymbolKind::Constructor { index } => Some(index),
            _ => None,
        }
    }
}
