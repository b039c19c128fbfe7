//! Names for the strings, and for the sorts, literals and operators of bit-vectors, that a proof has and its problem lacks.
//!
//! Each is its SMT-LIB text, and for an operator then `on` and the widths of its arguments, as in `bvadd on 8 8`. So
//! the name alone tells the reader what is meant.

use super::setting::Setting;
use crate::logic::{Op, SortId, SortKind, SymbolId, SymbolKind, Terms, WIDEST, WordOp};

/// `None` unless the symbol is such a one.
pub(super) fn name(terms: &Terms, symbol: SymbolId) -> Option<String> {
    let symbol = terms.symbol(symbol);
    let widths = String::from_iter(symbol.args.iter().map(|&sort| format!(" {}", terms.sorts.width(sort))));
    match symbol.kind {
        SymbolKind::Word(_) | SymbolKind::Text(_) => Some(symbol.name.to_string()),
        SymbolKind::WordOp(_) => Some(format!("{} on{widths}", symbol.name)),
        _ => None,
    }
}

/// A definition may double the width of a word in the problem.
fn width(text: &str) -> Option<u32> {
    text.parse().ok().filter(|width| (1..=2 * WIDEST).contains(width))
}

/// The name and the indices in `name` or `(_ name INDEX ...)`.
fn parts(text: &str) -> Option<(&str, Vec<&str>)> {
    let Some(indexed) = text.strip_prefix("(_ ") else { return Some((text, Vec::new())) };
    let mut words = indexed.strip_suffix(')')?.split(' ');
    Some((words.next()?, words.collect()))
}

fn symbol(terms: &mut Terms, name: &str) -> Option<SymbolId> {
    // Only the strings that models make up can be new, and each of those has one spelling.
    let is_made_up =
        name.strip_prefix("\"!").and_then(|it| it.strip_suffix('"')).is_some_and(|it| it.parse::<u64>().is_ok());
    if is_made_up || name == "\"\"" {
        let sort = terms.sorts.ids().find(|&sort| matches!(terms.sorts.kind(sort), SortKind::Texts))?;
        let literal = terms.text(name, sort);
        return if let Op::App(symbol) = terms.op(literal) { Some(symbol) } else { None };
    }
    let Some((head, widths)) = name.split_once(" on ") else {
        let (digits, indices) = parts(name)?;
        let literal = terms.word(digits.strip_prefix("bv")?.parse().ok()?, width(indices.first()?)?);
        return if let Op::App(symbol) = terms.op(literal) { Some(symbol) } else { None };
    };
    let (head, indices) = parts(head)?;
    let indices: Vec<u32> =
        indices.iter().map(|it| it.parse().ok().filter(|&it| it <= 2 * WIDEST)).collect::<Option<_>>()?;
    let sort = |text| if text == "0" { Some(SortId::INT) } else { width(text).map(|width| terms.sorts.words(width)) };
    let sorts: Vec<SortId> = widths.split(' ').map(sort).collect::<Option<_>>()?;
    terms.word_symbol(WordOp::named(head, &indices)?, &sorts)
}

impl Setting<'_> {
    /// Gives a name that a proof declares its meaning, if it is such a name and the problem has given it no other.
    pub(super) fn recognize(&mut self, declared: &str) {
        if self.words.is_taken(declared) {
            return;
        }
        // A name that was taken has got a number.
        let numbered = declared.rsplit_once('_').filter(|(_, number)| number.bytes().all(|it| it.is_ascii_digit()));
        let name = numbered.map_or(declared, |(name, _)| name);
        let terms = &mut self.signature.terms;
        if let Some(width) = name.strip_prefix("(_ BitVec ").and_then(|rest| width(rest.strip_suffix(')')?)) {
            let sort = terms.sorts.words(width);
            if self.signature.types.former(sort).is_none() {
                self.adopt(sort, declared);
                self.words.reserve(declared);
            }
        } else if let Some(symbol) = symbol(terms, name) {
            self.alias(symbol, declared);
            self.words.reserve(declared);
        }
    }
}
