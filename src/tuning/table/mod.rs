//! Result tables: how long each strategy took on each problem.
//!
//! `sheet` cuts a file into rows, `layout` tells from the header what the cells mean, `rows` reads them
//! with the help of `words`, and `merge` makes one table of all files, for the strategies that `roster` keeps.

mod hints;
mod layout;
mod measures;
mod merge;
pub(crate) mod notes;
mod roster;
mod rows;
mod sheet;
mod smtcomp;
pub(crate) mod words;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::schedule::Class;
use crate::strategy::Strategy;
use crate::syntax::language::unpacked;
pub(crate) use hints::{FamilyRule, Hints, Purpose, Repeats, matcher};
pub(crate) use layout::Columns;
use merge::Merger;
use roster::Origin;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Outcome {
    Solved,
    /// It ended by itself, without an answer.
    GaveUp,
    /// It was cut off, or never run.
    Unsolved,
}

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Run {
    pub(crate) seconds: f64,
    pub(crate) outcome: Outcome,
}

impl Run {
    pub(crate) const MISSING: Self = Self { seconds: -1.0, outcome: Outcome::Unsolved };

    pub(crate) fn solves_within(self, seconds: f64) -> bool {
        self.outcome == Outcome::Solved && self.seconds <= seconds
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Entry {
    pub(crate) name: String,
    /// Its file, where its name is only a number.
    path: Option<String>,
    /// Problems of one family are too much alike to be held out from each other.
    pub(crate) family: Option<String>,
    pub(crate) class: Class,
}

impl Entry {
    /// What people know it by.
    pub(crate) fn title(&self) -> &str {
        self.path.as_ref().unwrap_or(&self.name)
    }
}

/// A problem on which answers contradict each other or its status.
#[derive(Clone)]
pub(crate) struct Disagreement {
    pub(crate) problem: String,
    pub(crate) expected: Option<words::Answer>,
    /// Who said `sat`, and who `unsat`.
    pub(crate) said: [Vec<String>; 2],
    /// Who is known to be wrong.
    pub(crate) wrong: Vec<String>,
}

/// Nothing in it depends on the order of the files or of their rows.
pub(crate) struct Table {
    /// In the order of [`scramble`], so that every n-th makes a fair sample.
    pub(crate) problems: Arc<[Entry]>,
    /// In the words of the files, and in the order of their identities.
    pub(crate) strategies: Vec<String>,
    /// The [`identity`] of each.
    identities: Vec<String>,
    pub(crate) origins: Vec<Origin>,
    /// By problem, and then by ascending strategy. After tuning, most strategies have not met most problems.
    runs: Vec<Vec<(u32, Run)>>,
    pub(crate) disagreements: Vec<Disagreement>,
    /// How the files were understood, and what may be wrong with them.
    pub(crate) notes: Vec<String>,
    pub(crate) warnings: Vec<String>,
}

impl Table {
    /// Reads files, and the tables in folders.
    pub(crate) fn read(paths: &[PathBuf], hints: &Hints) -> Result<Self, String> {
        let mut merger = Merger::default();
        let files = Self::files(paths)?;
        let stem = |file: &Path| unpacked(file).file_stem().unwrap_or_default().to_string_lossy().into_owned();
        for file in &files {
            // `z3/results.csv` and `cvc5/results.csv` are not one strategy's.
            let is_shared = files.iter().any(|other| other.parent() != file.parent() && stem(other) == stem(file));
            let own_name = if is_shared { file.with_file_name(stem(file)).display().to_string() } else { stem(file) };
            merger.files.push(own_name);
            rows::read(file, hints, &mut merger)?;
        }
        hints.measures.iter().try_for_each(|file| measures::read(file, &mut merger))?;
        merger.finish(hints)
    }

    /// Puts its tables in the place of each folder.
    pub(crate) fn files(paths: &[PathBuf]) -> Result<Vec<PathBuf>, String> {
        let files = paths.iter().map(|path| if path.is_dir() { tables_in(path) } else { Ok(vec![path.clone()]) });
        Ok(files.collect::<Result<Vec<_>, _>>()?.concat())
    }

    /// The place of a strategy, in whichever words it is written.
    pub(crate) fn place(&self, name: &str) -> Option<usize> {
        let wanted = identity(name);
        self.identities.iter().position(|identity| *identity == wanted)
    }

    /// Those that were made on a problem, each with its strategy.
    pub(crate) fn runs(&self, problem: usize) -> impl Iterator<Item = (usize, Run)> + '_ {
        self.runs[problem].iter().map(|&(strategy, run)| (strategy as usize, run))
    }

    /// The strategies that solve a problem, each with its time.
    pub(crate) fn solutions(&self, problem: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.runs(problem).filter(|(_, run)| run.outcome == Outcome::Solved).map(|(by, run)| (by, run.seconds))
    }

    pub(crate) fn run(&self, strategy: usize, problem: usize) -> Run {
        let runs = &self.runs[problem];
        runs.binary_search_by_key(&(strategy as u32), |run| run.0).map_or(Run::MISSING, |at| runs[at].1)
    }

    /// How soon any strategy solves the problem.
    pub(crate) fn best_seconds(&self, problem: usize) -> Option<f64> {
        self.solutions(problem).map(|(_, seconds)| seconds).min_by(f64::total_cmp)
    }

    /// How many of these problems each strategy solves alone.
    pub(crate) fn counts(&self, problems: &[usize], seconds: f64) -> Vec<usize> {
        let mut counts = vec![0; self.strategies.len()];
        let solutions = problems.iter().flat_map(|&problem| self.solutions(problem));
        solutions.filter(|&(_, time)| time <= seconds).for_each(|(strategy, _)| counts[strategy] += 1);
        counts
    }

    /// The first strategy that solves most of these problems alone.
    pub(crate) fn best_strategy(&self, problems: &[usize], seconds: f64) -> usize {
        let counts = self.counts(problems, seconds);
        (0..counts.len()).rev().max_by_key(|&strategy| counts[strategy]).unwrap_or(0)
    }

    /// What is left of the runs once each strategy has had so many seconds.
    pub(crate) fn after(&self, seconds: &[f64]) -> Self {
        let left = |&(strategy, run): &(u32, Run)| {
            let past = seconds[strategy as usize];
            (run.seconds > past || past == 0.0).then_some((strategy, Run { seconds: run.seconds - past, ..run }))
        };
        let runs = self.runs.iter().map(|runs| runs.iter().filter_map(left).collect()).collect();
        let (problems, strategies) = (self.problems.clone(), self.strategies.clone());
        let (identities, origins) = (self.identities.clone(), self.origins.clone());
        let (disagreements, notes, warnings) = Default::default();
        Self { problems, strategies, identities, origins, runs, disagreements, notes, warnings }
    }

    /// Without the other strategies.
    pub(crate) fn only(mut self, is_kept: impl Fn(&str) -> bool) -> Self {
        let kept = Vec::from_iter((0..self.strategies.len()).filter(|&strategy| is_kept(&self.strategies[strategy])));
        let renumber =
            |run: &mut (u32, Run)| kept.binary_search(&(run.0 as usize)).map(|new| run.0 = new as u32).is_ok();
        self.runs.iter_mut().for_each(|runs| runs.retain_mut(renumber));
        self.strategies = kept.iter().map(|&strategy| self.strategies[strategy].clone()).collect();
        self.identities = kept.iter().map(|&strategy| self.identities[strategy].clone()).collect();
        self.origins = kept.iter().map(|&strategy| self.origins[strategy].clone()).collect();
        self
    }

    pub(crate) fn all_problems(&self) -> Vec<usize> {
        (0..self.problems.len()).collect()
    }

    /// By name.
    pub(crate) fn problem_places(&self) -> FxHashMap<&str, usize> {
        self.problems.iter().enumerate().map(|(at, problem)| (&*problem.name, at)).collect()
    }
}

fn tables_in(folder: &Path) -> Result<Vec<PathBuf>, String> {
    let entries = fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut files: Vec<PathBuf> = entries.map_err(|error| format!("cannot read {}: {error}", folder.display()))?;
    let name = |file: &PathBuf| file.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    // An ASlib scenario has other ARFF files beside its runs.
    let runs =
        if files.iter().any(|file| name(file) == "algorithm_runs.arff") { "algorithm_runs.arff" } else { ".arff" };
    files.retain(|file| {
        let name = name(file);
        let ends_in = |end: &str| name.trim_end_matches(".gz").ends_with(end);
        // Other JSON may be a schedule.
        let is_smtcomp = ends_in(".json") && ["results-", "benchmarks-"].iter().any(|start| name.starts_with(start));
        !name.starts_with('.') && [".csv", ".tsv", runs].into_iter().any(ends_in) || is_smtcomp
    });
    files.sort();
    if files.is_empty() { Err(format!("{} has no .csv, .tsv or .arff file", folder.display())) } else { Ok(files) }
}

/// What all spellings of a SPEC have in common. Any other name stays as it is.
///
/// Ties between strategies are broken in this order, so renaming an option changes no schedule that is built.
pub(crate) fn identity(name: &str) -> String {
    name.parse::<Strategy>().map_or_else(|_| name.into(), |strategy| strategy.in_first_words().to_string())
}

/// A hash that is the same in every release, since it decides which problems are held out.
pub(crate) fn scramble(name: &str) -> u64 {
    let mix = |hash: u64| (hash ^ hash >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    mix(mix(name.bytes().fold(1, |hash, byte| mix(hash ^ u64::from(byte))))) >> 8
}
