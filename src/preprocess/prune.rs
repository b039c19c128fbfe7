//! Drops what cannot take part in a refutation: definitions of symbols that nothing else uses, and
//! predicates of a single polarity, which may as well be constant. Either can uncover the other.

use super::Facts;
use super::definitions::readings;
use super::polarity::Polarity;
use crate::logic::{Args, IdVec, Memo, Op, SortId, SymbolId, SymbolKind, TermId, Terms, deep};
use crate::model::Definition;
use crate::proof::Rule;

/// Each round takes one more layer; the last few layers are not worth a walk over everything.
const ROUNDS: usize = 8;

/// How a term or a symbol occurs in the facts, read as trees.
#[derive(Clone, Copy, Default)]
struct Use {
    /// Saturating, and outside hints.
    count: u8,
    /// A predicate in a hint has both.
    polarity: Polarity,
}

impl Use {
    fn add(&mut self, count: u8, polarity: Polarity) {
        self.count = self.count.saturating_add(count);
        self.polarity.join(polarity);
    }
}

pub(super) fn run(terms: &mut Terms, facts: &mut Facts) {
    for _ in 0..ROUNDS {
        let uses = uses(terms, facts);
        let before = facts.definitions.len();
        let mut values: IdVec<SymbolId, Option<bool>> = IdVec::default();
        for symbol in uses.ids() {
            let Polarity { positive, negative } = uses[symbol].polarity;
            if positive != negative && terms.symbol(symbol).result == SortId::BOOL {
                *values.entry(symbol) = Some(positive);
                let vars = terms.symbol(symbol).args.clone().into_iter().map(|sort| terms.fresh_var(sort)).collect();
                facts.definitions.push(Definition { symbol, vars, body: TermId::of_bool(positive) });
            }
        }
        let (mut memo, mut unused) = (Memo::default(), Vec::new());
        facts.map(Rule::Prune(facts.definitions.len()), |formula| {
            // A symbol that occurs once is not on the right of its own definition either.
            let definition = readings(terms, formula).find(|definition| uses[definition.symbol].count == 1);
            let rest = if definition.is_some() { TermId::TRUE } else { fixed(terms, formula, &values, &mut memo) };
            unused.extend(definition);
            rest
        });
        facts.definitions.extend(unused);
        if facts.definitions.len() == before {
            break;
        }
    }
}

/// The use of each uninterpreted symbol, by one sweep from the latest term down to its arguments.
fn uses(terms: &Terms, facts: &Facts) -> IdVec<SymbolId, Use> {
    let (mut of_terms, mut of_symbols) = (IdVec::<TermId, Use>::default(), IdVec::<SymbolId, Use>::default());
    facts.list.iter().for_each(|&fact| of_terms.entry(facts.formula(fact)).add(1, Polarity::only(true)));
    for term in of_terms.ids().rev() {
        let Use { count, polarity } = of_terms[term];
        if polarity == Polarity::default() {
            continue;
        }
        if let (Op::App(symbol), Some(SymbolKind::Uninterpreted)) = (terms.op(term), terms.kind(term)) {
            of_symbols.entry(symbol).add(count, polarity);
        }
        let count = if matches!(terms.op(term), Op::Pattern | Op::NoPattern) { 0 } else { count };
        for (at, &arg) in terms.args(term).iter().enumerate() {
            of_terms[arg].add(count, polarity.of_argument(terms, term, at));
        }
    }
    of_symbols
}

/// The formula with each predicate that has a value replaced by it.
fn fixed(terms: &mut Terms, term: TermId, values: &IdVec<SymbolId, Option<bool>>, memo: &mut Memo) -> TermId {
    let op = terms.op(term);
    let result = match (op, *memo.entry(term)) {
        (_, Some(result)) => result,
        (Op::App(symbol), _) => values.get(symbol).copied().flatten().map_or(term, TermId::of_bool),
        (Op::Not | Op::And | Op::Or | Op::Ite | Op::Forall(_) | Op::Exists(_), _) => {
            let mut args = Args::from(terms.args(term));
            args.iter_mut().for_each(|arg| *arg = deep(|| fixed(terms, *arg, values, memo)));
            if args[..] == *terms.args(term) { term } else { terms.simplified(op, &args) }
        }
        _ => term,
    };
    memo[term] = Some(result);
    result
}
