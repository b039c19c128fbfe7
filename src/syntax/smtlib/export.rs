//! A whole problem as an SMT-LIB script.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::print::{Printer, is_predefined};
use crate::logic::{Constructor, Op, SortId, SortKind, SymbolId, SymbolKind, TermId, Terms};
use crate::syntax::listing::{Listing, Unprintable, Vocabulary, with_parts};

/// A closed term of at most this size is repeated in each assertion that has it.
const LARGEST_REPEATED: u32 = 200;

pub(crate) fn export(terms: &Terms, listing: &Listing) -> Result<String, Unprintable> {
    let formulas = listing.formulas();
    let vocabulary = Vocabulary::of(terms, &formulas);
    let mut printer = Printer::new(terms, &vocabulary)?;
    let mut lines: Vec<String> = listing.notes.iter().map(|note| format!("; {note}")).collect();
    lines.push("(set-logic ALL)".into());
    declare_sorts(terms, &vocabulary, &printer, &mut lines)?;
    declare_functions(terms, &vocabulary, &printer, &mut lines);
    let labels: Vec<_> = listing.statements.iter().map(|it| it.name.as_ref().map(|name| printer.label(name))).collect();
    lines.extend(shared_by_several(terms, &formulas).into_iter().map(|term| printer.define(term)));
    for (formula, label) in formulas.into_iter().zip(labels) {
        lines.push(match (printer.term(formula), label) {
            (formula, Some(label)) => format!("(assert (! {formula} :named {label}))"),
            (formula, None) => format!("(assert {formula})"),
        });
    }
    lines.push("(check-sat)\n".into());
    Ok(lines.join("\n"))
}

fn spaced(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(" ")
}

fn declare_sorts(
    terms: &Terms,
    vocabulary: &Vocabulary,
    printer: &Printer,
    lines: &mut Vec<String>,
) -> Result<(), Unprintable> {
    // Datatypes recur through each other just if they have the same parts, and need only those with fewer.
    let mut groups: BTreeMap<_, Vec<(SortId, bool)>> = BTreeMap::new();
    for &sort in &vocabulary.sorts {
        match terms.sorts.kind(sort) {
            SortKind::Uninterpreted => lines.push(format!("(declare-sort {} 0)", printer.sort(sort))),
            SortKind::Datatype(datatype) => {
                let parts = with_parts(terms, vec![sort]);
                groups.entry((parts.len(), parts)).or_default().push((sort, datatype.codata));
            }
            _ => {}
        }
    }
    let field = |&id: &SymbolId| format!(" ({} {})", printer.symbol(id), printer.sort(terms.symbol(id).result));
    let constructor = |made: &Constructor| {
        format!("({}{})", printer.symbol(made.symbol), made.selectors.iter().map(field).collect::<String>())
    };
    for group in groups.values() {
        let (first, codata) = group[0];
        if group.iter().any(|other| other.1 != codata) {
            let name = terms.sorts.name(first);
            return Err(Unprintable(format!("the sort {name}: it recurs through both a datatype and a codatatype")));
        }
        let heads = spaced(group.iter().map(|&(sort, _)| format!("({} 0)", printer.sort(sort))));
        let body = |sort: SortId| format!("({})", spaced(terms.sorts.constructors(sort).iter().map(constructor)));
        let bodies = spaced(group.iter().map(|&(sort, _)| body(sort)));
        lines.push(format!("(declare-{}datatypes ({heads}) ({bodies}))", if codata { "co" } else { "" }));
    }
    Ok(())
}

/// Values of a declared sort become constants that are asserted to differ.
fn declare_functions(terms: &Terms, vocabulary: &Vocabulary, printer: &Printer, lines: &mut Vec<String>) {
    let mut values: BTreeMap<SortId, Vec<&str>> = BTreeMap::new();
    for &id in vocabulary.symbols.iter().filter(|&&id| !is_predefined(terms, id)) {
        let (symbol, name) = (terms.symbol(id), printer.symbol(id));
        match symbol.kind {
            SymbolKind::Constructor { .. } | SymbolKind::Selector { .. } => continue,
            SymbolKind::Value => values.entry(symbol.result).or_default().push(name),
            _ => {}
        }
        let args = spaced(symbol.args.iter().map(|&sort| printer.sort(sort).into()));
        lines.push(format!("(declare-fun {name} ({args}) {})", printer.sort(symbol.result)));
    }
    let several = values.values().filter(|names| names.len() > 1);
    lines.extend(several.map(|names| format!("(assert (distinct {}))", names.join(" "))));
}

/// The large closed terms that several commands would hold, which no `let` can share. Arguments come first.
fn shared_by_several(terms: &Terms, formulas: &[TermId]) -> Vec<TermId> {
    // The one formula or definition that holds a term, or `None` if there are several.
    let mut holders: FxHashMap<TermId, Option<TermId>> = formulas.iter().map(|&it| (it, Some(it))).collect();
    let mut shared = Vec::new();
    for term in terms.subterms(formulas.iter().copied(), |term| terms.size(term) > LARGEST_REPEATED).into_iter().rev() {
        let mut holder = holders[&term];
        if holder.is_none() && terms.is_closed(term) && !matches!(terms.op(term), Op::Pattern | Op::NoPattern) {
            shared.push(term);
            holder = Some(term);
        }
        for &arg in terms.args(term) {
            holders.entry(arg).or_insert(holder).take_if(|known| Some(*known) != holder);
        }
    }
    shared.reverse();
    shared
}
