//! What a benchmark run came to, in words.

use std::fmt::Write;

use super::ledger::{Ledger, Seen};
use super::{Contestant, Problem};
use crate::tuning::printable;

/// A row for each contestant, then the first error of each, then every contradiction.
pub(crate) fn summary(ledger: &Ledger, problems: &[Problem], contestants: &[Contestant], seconds: f64) -> String {
    let (mut text, mut errors) =
        (String::from("solved  unsat    sat unknown timeout  error  seconds  strategy\n"), String::new());
    for Contestant { name, .. } in contestants {
        let runs = || problems.iter().filter_map(|problem| Some((&problem.path, ledger.get(&problem.path, name)?)));
        let (solved, others): (Vec<&Seen>, Vec<&Seen>) =
            runs().map(|it| it.1).partition(|it| it.is_solved_within(seconds));
        let count = |records: &[&Seen], answer: &str| records.iter().filter(|it| it.answer == answer).count();
        let (unsat, sat, failed) = (count(&solved, "unsat"), count(&solved, "sat"), count(&others, "error"));
        let unknown = count(&others, "unknown") + count(&others, "memout");
        let (late, time) = (others.len() - unknown - failed, solved.iter().fold(0.0, |sum, it| sum + it.seconds));
        _ = writeln!(text, "{:6} {unsat:6} {sat:6} {unknown:7} {late:7} {failed:6} {time:8.2}  {name}", solved.len());
        if let Some((problem, detail)) = runs().find_map(|(problem, seen)| Some((problem, seen.error.as_ref()?))) {
            _ = writeln!(errors, "the first error of `{name}` is on {problem}: {detail}");
        }
    }
    let contradictions: String = ledger.contradictions.iter().map(|line| format!("{line}\n")).collect();
    printable(&(text + &errors + &contradictions))
}
