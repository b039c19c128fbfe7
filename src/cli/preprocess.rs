//! `herbrand preprocess`: prints what a strategy's passes make of a problem, for other provers.

use std::io::{self, Write};
use std::path::Path;

use super::arguments::Preprocess;
use super::input::{Input, Language};
use super::{FAILURE, exit_code};
use crate::logic::{Op, Problem, Role, SortKind, SymbolKind, TermId, Terms};
use crate::preprocess::{Facts, preprocess, rewrite};
use crate::schedule::catalogue;
use crate::strategy::Options;
use crate::syntax::listing::{Listing, Statement, Vocabulary};
use crate::syntax::smtlib::{self, Command, Reader};
use crate::syntax::tptp;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

/// The exit code, or what is wrong with the arguments. Standard output gets a whole problem or nothing.
pub(super) fn run(arguments: &Preprocess) -> Result<i32, String> {
    let mut strategy = catalogue::strategy(&arguments.strategy)?;
    strategy.options.learning = catalogue::learning(arguments.weights.as_deref(), None)?;
    Ok(match translate(arguments, &strategy.options) {
        Ok(text) => exit_code(io::stdout().write_all(text.as_bytes()).map(|()| true)),
        Err(cause) => {
            // With standard error closed too, the exit code is all that can be said.
            let _ = writeln!(io::stderr(), "error: {cause}");
            FAILURE
        }
    })
}

fn translate(arguments: &Preprocess, options: &Options) -> Outcome<String> {
    let path = arguments.file.as_deref().filter(|&path| path != Path::new("-"));
    let file = path.map_or("stdin".into(), Path::to_string_lossy);
    let unreadable = |error: io::Error| format!("cannot read {file}: {error}");
    let input = Input::open(path).map_err(unreadable)?;
    let language = arguments.lang.or(input.language).unwrap_or(Language::by_extension(path));
    let text = input.into_text().map_err(unreadable)?;
    let mut problem = match language {
        Language::Tptp => tptp::read(&text, path)?.problem,
        Language::Smtlib => only_problem(&text, &file)?,
    };
    let passes = if arguments.keep_structure { rewrite } else { preprocess };
    let facts = passes(&mut problem.terms, &problem.inputs, options);
    let listing = listing(&mut problem, &facts);
    Ok(match language {
        Language::Tptp => tptp::export(&mut problem.terms, listing)?,
        Language::Smtlib => smtlib::export(&problem.terms, &listing)?,
    })
}

/// The problem at a script's one check, or at its end if it has none.
fn only_problem(script: &[u8], file: &str) -> Outcome<Problem> {
    let mut reader = Reader::new(script, file);
    let mut checked = None;
    while let Some(command) = reader.next_command()? {
        match command {
            Command::CheckSat if checked.is_some() => {
                return Err(format!("cannot print {file} as one problem: it has more than one check-sat").into());
            }
            Command::CheckSat => checked = Some(reader.problem().clone()),
            Command::Rejected(error) => return Err(error.into()),
            Command::Exit => break,
            _ => {}
        }
    }
    Ok(checked.unwrap_or_else(|| std::mem::take(reader.problem())))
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
