//! Prints numbered lemmas, each with its chain of rewrites.

use std::collections::BTreeMap;

use super::equations::Equation;
use super::notation::{Notation, label};
use super::shorten::{length, needed};
use crate::logic::{Input, Op, SymbolId, SymbolKind, TermId, Terms};

/// In symbols: about a thousand lines in all, and a few lines for one term.
const LONGEST_PROOF: u32 = 50_000;
const LARGEST_TERM: u32 = 100;
/// Without the mark of a comment.
const WIDTH: usize = 97;

fn printed_terms(equations: &[Equation]) -> impl Iterator<Item = TermId> {
    let shown = equations.iter().zip(needed(equations)).filter(|it| it.1);
    shown.flat_map(|(it, _)| it.sides.into_iter().chain(it.chain.iter().map(|rewrite| rewrite.to)))
}

pub(super) fn are_readable(terms: &Terms, equations: &[Equation]) -> bool {
    length(terms, equations) <= LONGEST_PROOF && printed_terms(equations).all(|term| terms.size(term) <= LARGEST_TERM)
}

/// The commonest binary operation that is applied to its own results, unless numbers have a claim to the sign `*`.
pub(super) fn operation(terms: &Terms, equations: &[Equation]) -> Option<SymbolId> {
    let mut counts = BTreeMap::<SymbolId, usize>::new();
    for term in terms.subterms(printed_terms(equations), |_| true) {
        match (terms.op(term), terms.args(term), terms.kind(term)) {
            _ if terms.sort(term).is_numeric() => return None,
            (op @ Op::App(symbol), args @ [_, _], Some(SymbolKind::Uninterpreted)) => {
                *counts.entry(symbol).or_default() += args.iter().filter(|&&arg| terms.op(arg) == op).count();
            }
            _ => {}
        }
    }
    counts.into_iter().filter(|it| it.1 > 0).max_by_key(|it| it.1).map(|it| it.0)
}

pub(super) fn print(terms: &Terms, inputs: &[Input], equations: &[Equation], notation: &mut Notation) -> Vec<String> {
    let mut lines = vec!["Each rewrite names its fact or lemma in braces.".to_owned()];
    let (mut citations, mut count) = (Vec::new(), 0);
    for (at, (equation, is_needed)) in equations.iter().zip(needed(equations)).enumerate() {
        count += usize::from(is_needed && equation.input.is_none());
        citations.push(equation.input.map_or_else(|| count.to_string(), |place| label(inputs, place)));
        if !is_needed || equation.input.is_some() {
            continue;
        }
        notation.begin(terms, equation.sides[0]);
        let [left, right] = equation.sides.map(|side| notation.show(terms, side));
        let title = if at + 1 == equations.len() { "Conclusion".into() } else { format!("Lemma {count}") };
        lines.push(format!("{title}: {left} = {right}"));
        let mut line = format!("  {left}");
        for rewrite in &equation.chain {
            let step = format!(" = {{{}}} {}", citations[rewrite.by], notation.show(terms, rewrite.to));
            if line.len() + step.len() > WIDTH {
                lines.push(std::mem::replace(&mut line, "   ".into()));
            }
            line += &step;
        }
        lines.push(line);
    }
    lines
}
