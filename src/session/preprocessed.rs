//! What a strategy's passes make of a problem, as text for other provers.

use crate::logic::{Op, Role, SortKind, SymbolKind, TermId, Terms};
use crate::preprocess::{Facts, lower, preprocess, rewrite};
use crate::problem::Problem;
use crate::strategy::Options;
use crate::syntax::language::Language;
use crate::syntax::listing::{Listing, Statement, Unprintable, Vocabulary};
use crate::syntax::{smtlib, tptp};

/// With `keeps_structure`, it stops before Skolemization, clausification and sort inference.
pub(crate) fn preprocessed(
    problem: &mut Problem,
    language: Language,
    options: &Options,
    keeps_structure: bool,
) -> Result<String, Unprintable> {
    lower(problem, &options.lowering);
    let passes = if keeps_structure { rewrite } else { preprocess };
    let facts = passes(&mut problem.terms, &problem.inputs, options, None);
    let listing = listing(problem, &facts);
    match language {
        Language::Tptp => tptp::export(&mut problem.terms, listing),
        Language::Smtlib => smtlib::export(&problem.terms, &listing),
    }
}

fn listing(problem: &mut Problem, facts: &Facts) -> Listing {
    // Without a stated goal, the facts' own is a guess.
    let has_goal = problem.inputs.iter().any(|input| input.role != Role::Axiom);
    let mut statements: Vec<Statement> = Vec::new();
    for &fact in facts.list.iter().filter(|&&fact| facts.formula(fact) != TermId::TRUE) {
        let name = problem.inputs[facts.derivation.origin(fact.step)].name.clone();
        statements.push(Statement { name, goal: fact.goal && has_goal, formula: facts.formula(fact) });
    }
    let inputs: Vec<TermId> = problem.inputs.iter().map(|input| input.formula).collect();
    let mut mentions = lost_objects(&mut problem.terms, &inputs, &statements);
    if statements.is_empty() && mentions.is_empty() {
        mentions.push(TermId::TRUE);
    }
    statements.extend(mentions.into_iter().map(|formula| Statement { name: None, goal: false, formula }));

    let dropped = (facts.dropped > 0).then(|| format!("premises were dropped ({})", facts.dropped));
    let note = |cause: &String| {
        format!(
            "Weaker than the input, so only unsatisfiability carries over: {}.",
            cause.replace(char::is_control, " ")
        )
    };
    Listing { notes: problem.incomplete.iter().chain(&dropped).map(note).collect(), statements }
}

/// A formula about each distinct object that was simplified away, as the domain must have room for them all.
fn lost_objects(terms: &mut Terms, inputs: &[TermId], statements: &[Statement]) -> Vec<TermId> {
    let mut objects = terms.subterms(inputs.iter().copied(), |_| true);
    objects.retain(|&term| {
        terms.kind(term) == Some(&SymbolKind::Value)
            && matches!(terms.sorts.kind(terms.sort(term)), SortKind::Uninterpreted)
    });
    let formulas: Vec<TermId> = statements.iter().map(|statement| statement.formula).collect();
    let kept = Vocabulary::of(terms, &formulas).symbols;
    let mut mentions = Vec::new();
    for pair in objects.windows(2) {
        if pair.iter().any(|&object| matches!(terms.op(object), Op::App(symbol) if !kept.contains(&symbol))) {
            let equal = terms.make(Op::Eq, pair);
            mentions.push(terms.not(equal));
        }
    }
    mentions
}
