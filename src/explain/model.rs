//! A model as operation tables, and the values at which a conjecture fails in it.

use super::notation::{Notation, label, name};
use crate::logic::{Input, Op, Role, SortId, SymbolId, SymbolKind, TermId, Terms};
use crate::model::{Evaluator, Meaning, Meanings, Row, uninterpreted_sorts};
use crate::problem::Problem;
use crate::proof::Bindings;

/// A larger table is given by its exceptions, and only by the first of those.
const MOST_CELLS: u64 = 400;
const MOST_COLUMNS: usize = 20;
const MOST_ROWS: usize = 16;
const MOST_SYMBOLS: usize = 100;

pub(crate) fn model(problem: &mut Problem, evaluator: &mut Evaluator<'_>) -> Result<String, String> {
    let subterms = problem.terms.subterms(problem.inputs.iter().map(|input| input.formula), |_| true);
    let symbol = |term| if let Op::App(symbol) = problem.terms.op(term) { Some(symbol) } else { None };
    let mut symbols = Vec::from_iter(subterms.iter().copied().filter_map(symbol));
    symbols.retain(|&symbol| problem.terms.symbol(symbol).kind == SymbolKind::Uninterpreted);
    symbols.sort_unstable();
    symbols.dedup();
    let (sorts, Problem { terms, inputs, .. }) = (uninterpreted_sorts(problem, &symbols), problem);
    let (mut notation, mut lines) = (Notation::new(terms), Vec::new());
    let are_numbered = sorts.len() == 1 && !subterms.iter().any(|&term| terms.sort(term).is_numeric());
    for sort in sorts {
        let (title, elements) = (name(terms.sorts.name(sort)), evaluator.model.elements(sort));
        let is_object = |it: &TermId| terms.kind(*it) == Some(&SymbolKind::Value) && subterms.binary_search(it).is_ok();
        for (number, &element) in elements.iter().filter(|it| !is_object(it)).enumerate() {
            let text = if are_numbered { number.to_string() } else { format!("{title}#{number}") };
            notation.elements.insert(element, text);
        }
        let shown = Vec::from_iter(elements.iter().take(MOST_COLUMNS).map(|&it| notation.value(terms, it))).join(", ");
        let rest = if elements.len() > MOST_COLUMNS { format!(", ... ({} in all)", elements.len()) } else { "".into() };
        lines.push(format!("Elements{}: {shown}{rest}", if are_numbered { "".into() } else { format!(" of {title}") }));
    }
    let mut meanings = Meanings::new(evaluator, terms, &symbols);
    for &symbol in symbols.iter().take(MOST_SYMBOLS) {
        lines.extend(table(&mut meanings, symbol, &mut notation)?);
    }
    lines.extend((symbols.len() > MOST_SYMBOLS).then(|| format!("and {} more symbols", symbols.len() - MOST_SYMBOLS)));
    for ((symbol, args), &value) in evaluator.model.choices.iter().take(MOST_ROWS) {
        lines.push(format!("{} = {}, by choice", notation.entry(terms, *symbol, args), notation.value(terms, value)));
    }
    for place in 0..inputs.len() {
        lines.extend(failure(terms, (inputs, place), evaluator, &mut notation));
    }
    Ok(if lines.is_empty() { "The facts are true as they stand.".into() } else { lines.join("\n") })
}

fn table(meanings: &mut Meanings<'_>, symbol: SymbolId, notation: &mut Notation) -> Result<Vec<String>, String> {
    if matches!(meanings.terms.symbol(symbol).args.len(), 1 | 2) && meanings.tuple_count(symbol) <= MOST_CELLS {
        let rows = meanings.total(symbol)?;
        if let Some(lines) = grid(meanings.terms, symbol, &rows, notation) {
            return Ok(lines);
        }
    }
    let (meaning, terms) = (meanings.sparse(symbol)?, &mut *meanings.terms);
    let sorts = terms.symbol(symbol).args.clone();
    let (mut rows, vars, default) = match meaning {
        Meaning::Defined(definition) => (Vec::new(), definition.vars, definition.body),
        Meaning::Table { rows, default } => (rows, sorts.iter().map(|&sort| terms.fresh_var(sort)).collect(), default),
    };
    let (count, mut lines) = (rows.len(), Vec::new());
    rows.truncate(MOST_ROWS);
    for (args, value) in rows.into_iter().chain([(vars, default)]) {
        notation.begin(terms, TermId::TRUE);
        lines.push(format!("{} = {}", notation.entry(terms, symbol, &args), notation.value(terms, value)));
    }
    *lines.last_mut().expect("there is a default") += &match count {
        0 => String::new(),
        1..=MOST_ROWS => " otherwise".into(),
        _ => format!(" otherwise, with {} more exceptions", count - MOST_ROWS),
    };
    Ok(lines)
}

/// The last argument runs along the top, and the first of two down the side.
fn grid(terms: &Terms, symbol: SymbolId, rows: &[Row], notation: &mut Notation) -> Option<Vec<String>> {
    let last = terms.symbol(symbol).args.len() - 1;
    let bands = Vec::from_iter(rows.chunk_by(|one, other| one.0[..last] == other.0[..last]));
    let mut show = |term| notation.value(terms, term);
    let top = Vec::from_iter(bands.first().filter(|it| it.len() <= MOST_COLUMNS)?.iter().map(|it| show(it.0[last])));
    let mut cells = vec![(name(&terms.symbol(symbol).name), top)];
    for band in bands {
        let side = if last == 0 { String::new() } else { show(band[0].0[0]) };
        cells.push((side, band.iter().map(|row| show(row.1)).collect()));
    }
    let side = cells.iter().map(|row| row.0.chars().count()).max()?;
    let width = cells.iter().flat_map(|row| &row.1).map(|cell| cell.chars().count()).max()?;
    let line = |(head, row): &(String, Vec<String>)| {
        format!("{head:>side$} |{}", String::from_iter(row.iter().map(|cell| format!(" {cell:>width$}"))))
    };
    let mut lines = Vec::from_iter(cells.iter().map(line));
    lines.insert(1, format!("{}+{}", "-".repeat(side + 1), "-".repeat(cells[0].1.len() * (width + 1))));
    Some(lines)
}

/// For a conjecture, or an assertion that denies a universal formula: that it is false, and at which values.
fn failure(
    terms: &mut Terms,
    (inputs, place): (&[Input], usize),
    evaluator: &mut Evaluator<'_>,
    notation: &mut Notation,
) -> Option<String> {
    let whole = match (inputs[place].role, terms.atom(inputs[place].formula)) {
        (Role::Conjecture, _) => inputs[place].formula,
        (role, (denied, false)) if role == Role::NegatedConjecture || matches!(terms.op(denied), Op::Forall(_)) => {
            denied
        }
        _ => return None,
    };
    let (mut claim, mut values) = (whole, Bindings::new());
    // Of several conjectures, some may be true.
    let is_rival = |at: usize| at != place && inputs[at].role == Role::Conjecture;
    if inputs[place].role == Role::Conjecture && (0..inputs.len()).any(is_rival) {
        evaluator.value_of(terms, claim).ok().filter(|&value| value == TermId::FALSE)?;
    }
    while let (Op::Forall(_), Some(binder)) = (terms.op(claim), terms.binder(claim)) {
        let (var, others, body) = (binder.vars[0], binder.vars[1..].to_vec(), binder.body);
        let rest = terms.quantify(true, &others, body, &[]);
        let found = candidates(terms, evaluator, var, &values).into_iter().find(|&value| {
            evaluator.value_with(terms, rest, &[&values[..], &[(var, value)]].concat()) == Ok(TermId::FALSE)
        });
        let Some(value) = found else { break };
        values.push((var, value));
        claim = rest;
    }
    notation.begin(terms, whole);
    let mut text = format!("False here, from {}: {}", label(inputs, place), notation.show(terms, whole));
    if !values.is_empty() {
        text += &format!("\n  at {}", notation.bindings(terms, &values));
    }
    if let (Op::Eq, &[left, right]) = (terms.op(claim), terms.args(claim))
        && let [Ok(left), Ok(right)] = [left, right].map(|side| evaluator.value_with(terms, side, &values))
    {
        text += &format!("\n  Its sides are {} and {}.", notation.value(terms, left), notation.value(terms, right));
    }
    Some(text)
}

/// All values of a finite sort, or else those that evaluation has found telling and a few small ones.
fn candidates(terms: &mut Terms, evaluator: &mut Evaluator<'_>, var: TermId, values: &Bindings) -> Vec<TermId> {
    let (sort, likely) = (terms.sort(var), evaluator.model.candidates.get(&var).copied());
    let mut all = Vec::from(evaluator.model.elements(sort));
    all.extend(likely.and_then(|term| evaluator.value_with(terms, term, values).ok()));
    all.extend(evaluator.model.witnesses.iter().filter(|&&witness| terms.sort(witness) == sort));
    all.extend([0, 1, -1].into_iter().filter(|_| sort.is_numeric()).map(|it: i64| terms.number(it.into(), sort)));
    all.extend([TermId::FALSE, TermId::TRUE].into_iter().filter(|_| sort == SortId::BOOL));
    all
}
