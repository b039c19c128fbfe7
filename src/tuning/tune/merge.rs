//! Takes over the runs that another machine has made.

use std::path::Path;

use rustc_hash::FxHashSet;

use crate::syntax::text;
use crate::tuning::bench::record;
use crate::tuning::bench::{Desk, Problem, Setup};

/// A run tells of a machine's speed if it takes longer than starting a process does. It takes so many to be sure.
const TELLING_SECONDS: f64 = 0.03;
const LEAST_COMMON: usize = 5;

/// Speeds that differ by less are taken to be the same.
const TOLERANCE: f64 = 0.05;

/// Adds those of its runs on these problems that are new, in this machine's seconds. Returns what it did, in words.
pub(super) fn merge(file: &Path, runs: &Desk, problems: &[Problem], setup: &Setup) -> Result<String, String> {
    let bytes = text::read(file).map_err(|error| format!("cannot read {}: {error}", file.display()))?;
    let (known, name) = (FxHashSet::from_iter(problems.iter().map(|problem| &problem.path)), file.display());
    let (mut ratios, mut counts) = (Vec::new(), [0; 2]);
    for record in record::parse(&bytes, file)? {
        let record = record?;
        setup.admit(&record, file)?;
        counts[usize::from(known.contains(&record.problem))] += 1;
        let here = runs
            .ledger()
            .get(&record.problem, &record.strategy)
            .filter(|it| it.is_solved_within(f64::MAX))
            .map(|it| it.seconds);
        let both = here.zip(record.solved_in()).filter(|(here, there)| here.min(*there) >= TELLING_SECONDS);
        ratios.extend(both.map(|(here, there)| here / there));
    }
    if counts[1] == 0 {
        return Err(format!(
            "{name} has no run on a problem that is tuned on; the paths must be the same on each machine"
        ));
    }
    ratios.sort_by(f64::total_cmp);
    let median = ratios.get(ratios.len() / 2).filter(|_| ratios.len() >= LEAST_COMMON);
    let factor = median.filter(|&it| (it - 1.0).abs() > TOLERANCE).map_or(1.0, |it| (it * 1e3).round() / 1e3);

    let mut added = 0;
    for record in record::parse(&bytes, file)?.flatten().filter(|record| known.contains(&record.problem)) {
        let scaled = |seconds: f64| if factor == 1.0 { seconds } else { (seconds * factor * 1e4).round() / 1e4 };
        added += usize::from(runs.adopt(record.with_times(scaled))?);
    }
    let speed = match median {
        Some(_) => format!("By {} runs that both have, its times are multiplied by {factor}.", ratios.len()),
        None => "Too few runs are in both to compare the machines, so its times are taken as they are.".into(),
    };
    let others = if counts[0] > 0 { format!(" {} are of other problems.", counts[0]) } else { String::new() };
    Ok(format!("{name} adds {added} runs.{others} {speed}\n"))
}
