//! What the fuzzer calls: each reader on arbitrary bytes, and then what first uses its result.
//!
//! Any error is fine. A panic, a hang or runaway memory is a finding.

use std::io::Write;
use std::path::Path;

use super::input::Language;
use crate::budget::{Budget, Limit};
use crate::engines::{Engine, Setup};
use crate::portfolio::Isolation;
use crate::schedule::{Class, Rounds, Schedule, StepPlan};
use crate::session::{check_claim, claims};
use crate::strategy::Strategy;
use crate::strategy::file::{StrategyFile, parse_versioned};
use crate::syntax::smtlib::{Command, Reader};
use crate::syntax::{Document, text, tptp};
use crate::tuning::table::{Hints, Table};

/// What parts a problem from its certificate or strategy.
const DIVIDER: &str = "\n====\n";

/// Gives the bytes to the target of this name, and tells if it accepted them.
pub fn feed(target: &str, bytes: &[u8]) -> bool {
    let text = text::decode(bytes.into());
    let accepted = match target {
        "smtlib" => problem(&text, Language::Smtlib).map(drop),
        "tptp" => problem(&text, Language::Tptp).map(drop),
        "strategy" => strategy(&text),
        "schedule" => schedule(&text),
        "table" => table(bytes),
        "certificate" => certificate(&String::from_utf8_lossy(&text)),
        "search" => search(&String::from_utf8_lossy(&text)),
        _ => panic!("there is no target {target}"),
    };
    accepted.is_some()
}

fn problem(text: &[u8], language: Language) -> Option<Box<dyn Document + '_>> {
    if language == Language::Tptp {
        // An include must not leave the fuzzer's own folder.
        let leaves = text.windows(2).any(|pair| pair == b"'/" || pair == b"..");
        let includes = text.windows(7).any(|word| word == b"include");
        return if includes && leaves { None } else { Some(Box::new(tptp::read(text, None).ok()?)) };
    }
    let (mut reader, mut is_well_formed) = (Reader::new(text, "input"), true);
    while let Some(command) = reader.next_command().ok()? {
        match command {
            Command::CheckSat => drop(Class::of(reader.problem(), true)),
            Command::Rejected(_) => is_well_formed = false,
            _ => {}
        }
    }
    reader.problem();
    is_well_formed.then(|| Box::new(reader) as _)
}

fn strategy(text: &[u8]) -> Option<()> {
    let file = parse_versioned::<StrategyFile>(text, Path::new("input")).map(|file| file.strategy);
    let strategy: Strategy = file.or_else(|_| String::from_utf8_lossy(text).parse()).ok()?;
    assert_eq!(strategy.to_string().parse(), Ok(strategy));
    Some(())
}

fn schedule(text: &[u8]) -> Option<()> {
    let read = |text: &[u8]| parse_versioned::<Schedule<String>>(text, Path::new("input"));
    let written = read(text).ok()?.to_json();
    assert_eq!(read(written.as_bytes()).map(|again| again.lists().len()), read(text).map(|it| it.lists().len()));
    let schedule: Schedule = parse_versioned(text, Path::new("input")).ok()?;
    let slices = &schedule.unfolded(&Class::default(), 1.0, None);
    assert!(Rounds::new(slices).take(100).all(|turn| turn.seconds > 0.0));
    assert!(StepPlan::new(slices, 1 << 30).all(|grant| grant.pause <= grant.end && grant.end <= 1 << 30));
    Some(())
}

fn table(bytes: &[u8]) -> Option<()> {
    let mut file = tempfile::NamedTempFile::new().expect("there is a temporary folder");
    file.write_all(bytes).expect("it has room");
    let table = Table::read(&[file.path().into()], &Hints::default()).ok()?;
    assert!(table.all_problems().into_iter().filter_map(|problem| table.best_seconds(problem)).all(|it| it >= 0.0));
    Some(())
}

fn certificate(text: &str) -> Option<()> {
    let (text, output) = text.split_once(DIVIDER)?;
    let language = Language::by_content(text.as_bytes())?;
    let mut document = problem(text.as_bytes(), language)?;
    let claim = claims(output, language).ok()?.pop()?;
    check_claim(&mut *document, &claim, "input", (Isolation::Copy, None)).ok().map(drop)
}

fn search(text: &str) -> Option<()> {
    let (text, spec) = text.split_once(DIVIDER)?;
    let (strategy, mut document) =
        (spec.parse().ok()?, problem(text.as_bytes(), Language::by_content(text.as_bytes())?)?);
    Engine::new(&strategy, Setup::default()).run(document.problem(), &mut Budget::new(Limit::steps(20_000)), None);
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A target that accepts nothing would be fuzzed in vain.
    #[test]
    fn each_target_accepts_a_good_input_and_refuses_half_of_it() {
        for (target, text) in [
            ("smtlib", "(assert (forall ((x Int)) (< x 1)))"),
            ("tptp", "fof(a, axiom, ![X]: p(X))."),
            ("strategy", include_str!("../../strategies/default.json")),
            ("schedule", include_str!("../../schedules/any.json")),
            ("table", "problem,strategy,result,time\np,e,sat,1\n"),
            ("certificate", "(declare-const p Bool)(assert p)\n====\nsat\n(\n(define-fun p () Bool true)\n)\n"),
            ("search", "fof(a, axiom, ![X]: p(X)).\n====\ne+u"),
        ] {
            assert!(feed(target, text.as_bytes()), "{target}");
            assert!(!feed(target, &text.as_bytes()[..text.len() / 2]), "{target}");
        }
    }
}
