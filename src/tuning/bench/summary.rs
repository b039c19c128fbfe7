//! What a benchmark run came to, in words.

use std::fmt::Write;

use super::Contestant;
use super::ledger::{Ledger, Record};
use crate::tuning::printable;

/// A row for each contestant, then the first error of each, then every contradiction.
pub(crate) fn summary(ledger: &Ledger, problems: &[String], contestants: &[Contestant], seconds: f64) -> String {
    let (mut text, mut errors) =
        (String::from("solved  unsat    sat unknown timeout  error  seconds  strategy\n"), String::new());
    for Contestant { name, .. } in contestants {
        let records: Vec<&Record> = problems.iter().filter_map(|problem| ledger.get(problem, name)).collect();
        let (solved, others): (Vec<&Record>, Vec<&Record>) =
            records.iter().partition(|it| it.is_solved_within(seconds));
        let count = |records: &[&Record], answer: &str| records.iter().filter(|it| it.answer == answer).count();
        let (unsat, sat, failed) = (count(&solved, "unsat"), count(&solved, "sat"), count(&others, "error"));
        let unknown = count(&others, "unknown") + count(&others, "memout");
        let (late, time) = (others.len() - unknown - failed, solved.iter().fold(0.0, |sum, it| sum + it.seconds));
        _ = writeln!(text, "{:6} {unsat:6} {sat:6} {unknown:7} {late:7} {failed:6} {time:8.2}  {name}", solved.len());
        if let Some(Record { problem, detail, .. }) = others.iter().find(|record| record.answer == "error") {
            _ = writeln!(errors, "the first error of `{name}` is on {problem}: {detail}");
        }
    }
    let contradictions: String = ledger.contradictions.iter().map(|line| format!("{line}\n")).collect();
    printable(&(text + &errors + &contradictions))
}
