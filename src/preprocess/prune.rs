//! Drops what cannot take part in a refutation: definitions of symbols that nothing else uses, and
//! predicates of a single polarity, which may as well be constant. Either can uncover the other.

use super::Facts;
use super::definitions::readings;
use super::polarity::polarities;
use crate::evidence::{Definition, Rule};
use crate::logic::{Args, IdVec, Memo, Op, SortId, SymbolId, SymbolKind, TermId, Terms, deep};

/// Each round takes one more layer; the last few layers are not worth a walk over everything.
const ROUNDS: usize = 8;

/// An uninterpreted symbol of a formula, and whether it occurs negatively and positively.
type Use = (SymbolId, [bool; 2]);

#[derive(Clone, Copy, Default)]
struct Count {
    formulas: u32,
    by_sign: [bool; 2],
}

pub(super) fn run(terms: &mut Terms, facts: &mut Facts) {
    let mut uses: Vec<Vec<Use>> = facts.list.iter().map(|&fact| uses_in(terms, facts.formula(fact))).collect();
    for _ in 0..ROUNDS {
        let mut counts: IdVec<SymbolId, Count> = IdVec::default();
        for &(symbol, signs) in uses.iter().flatten() {
            let count = counts.entry(symbol);
            *count =
                Count { formulas: count.formulas + 1, by_sign: [0, 1].map(|sign| count.by_sign[sign] || signs[sign]) };
        }
        let before = facts.definitions.len();
        let is_pure = |symbol: SymbolId| counts[symbol].by_sign[0] != counts[symbol].by_sign[1];
        for symbol in counts.ids().filter(|&symbol| is_pure(symbol)) {
            let vars = terms.symbol(symbol).args.clone().into_iter().map(|sort| terms.fresh_var(sort)).collect();
            facts.definitions.push(Definition { symbol, vars, body: TermId::of_bool(counts[symbol].by_sign[1]) });
        }
        let mut memo = Memo::default();
        let value = |symbol: SymbolId| counts.get(symbol).filter(|_| is_pure(symbol)).map(|count| count.by_sign[1]);
        for (at, uses) in uses.iter_mut().enumerate() {
            let (fact, formula) = (facts.list[at], facts.formula(facts.list[at]));
            let is_unused = |symbol: SymbolId| counts[symbol].formulas == 1;
            let rest = if uses.iter().any(|&(symbol, _)| is_pure(symbol)) {
                fixed(terms, formula, &value, &mut memo)
            } else if uses.iter().any(|&(symbol, _)| is_unused(symbol))
                && let Some(definition) = readings(terms, formula).find(|definition| is_unused(definition.symbol))
            {
                facts.definitions.push(definition);
                TermId::TRUE
            } else {
                continue;
            };
            facts.list[at] = facts.derive(fact, Rule::Prune, rest);
            *uses = uses_in(terms, rest);
        }
        if facts.definitions.len() == before {
            break;
        }
    }
}

/// A predicate in a trigger counts as having both polarities, and so does every function.
fn uses_in(terms: &Terms, formula: TermId) -> Vec<Use> {
    let mut uses: Vec<Use> = Vec::new();
    for (term, polarity) in polarities(terms, formula, |_| true) {
        if let (Op::App(symbol), Some(SymbolKind::Uninterpreted)) = (terms.op(term), terms.kind(term)) {
            let is_function = terms.sort(term) != SortId::BOOL;
            uses.push((symbol, [polarity.negative || is_function, polarity.positive || is_function]));
        }
    }
    uses.sort_unstable();
    uses.dedup_by(|later, earlier| {
        let same = later.0 == earlier.0;
        earlier.1 = [0, 1].map(|sign| earlier.1[sign] || same && later.1[sign]);
        same
    });
    uses
}

/// The formula with each predicate that has a `value` replaced by it.
fn fixed(terms: &mut Terms, term: TermId, value: &impl Fn(SymbolId) -> Option<bool>, memo: &mut Memo) -> TermId {
    let op = terms.op(term);
    let result = match (op, *memo.entry(term)) {
        (_, Some(result)) => result,
        (Op::App(symbol), _) => value(symbol).map_or(term, TermId::of_bool),
        (Op::Not | Op::And | Op::Or | Op::Ite | Op::Forall(_) | Op::Exists(_), _) => {
            let mut args = Args::from(terms.args(term));
            args.iter_mut().for_each(|arg| *arg = deep(|| fixed(terms, *arg, value, memo)));
            terms.simplified(op, &args)
        }
        _ => term,
    };
    memo[term] = Some(result);
    result
}
