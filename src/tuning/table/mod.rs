//! Result tables: how long each strategy took on each problem.
//!
//! `sheet` cuts a file into rows, `layout` tells from the header what the cells mean, `rows` reads them
//! with the help of `words`, and `merge` makes one table of all files.

mod layout;
mod merge;
mod rows;
mod sheet;
pub(crate) mod words;

use std::fs;
use std::path::{Path, PathBuf};

use crate::schedule::Class;
use crate::strategy::Strategy;
use crate::syntax::language::unpacked;
pub(crate) use layout::Columns;
use merge::Merger;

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

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub(crate) name: String,
    pub(crate) class: Class,
}

/// Nothing in it depends on the order of the files or of their rows.
pub(crate) struct Table {
    /// In the order of [`scramble`], so that every n-th makes a fair sample.
    pub(crate) problems: Vec<Entry>,
    /// In the words of the files, and without those that gave a wrong answer.
    pub(crate) strategies: Vec<String>,
    /// The [`identity`] of each. These are sorted.
    identities: Vec<String>,
    /// By strategy, then by problem.
    runs: Vec<Vec<Run>>,
    /// What the user should know of how the files were understood.
    pub(crate) warnings: Vec<String>,
}

/// What the files may not say themselves.
#[derive(Clone, Default)]
pub(crate) struct Hints {
    pub(crate) columns: Columns,
    /// A run of this many seconds or more is a timeout.
    pub(crate) cutoff: Option<f64>,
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
            rows::read(file, &own_name, hints, &mut merger)?;
        }
        Ok(merger.finish())
    }

    /// Puts its tables in the place of each folder.
    pub(crate) fn files(paths: &[PathBuf]) -> Result<Vec<PathBuf>, String> {
        let files = paths.iter().map(|path| if path.is_dir() { tables_in(path) } else { Ok(vec![path.clone()]) });
        Ok(files.collect::<Result<Vec<_>, _>>()?.concat())
    }

    /// The place of a strategy, in whichever words it is written.
    pub(crate) fn place(&self, name: &str) -> Option<usize> {
        self.identities.binary_search(&identity(name)).ok()
    }

    pub(crate) fn run(&self, strategy: usize, problem: usize) -> Run {
        self.runs[strategy][problem]
    }

    /// How soon any strategy solves the problem.
    pub(crate) fn best_seconds(&self, problem: usize) -> Option<f64> {
        let solved = self.runs.iter().map(|runs| runs[problem]).filter(|run| run.outcome == Outcome::Solved);
        solved.map(|run| run.seconds).min_by(f64::total_cmp)
    }

    /// How many of these problems a strategy solves alone.
    pub(crate) fn count(&self, strategy: usize, problems: &[usize], seconds: f64) -> usize {
        problems.iter().filter(|&&problem| self.run(strategy, problem).solves_within(seconds)).count()
    }

    /// The first strategy that solves most of these problems alone.
    pub(crate) fn best_strategy(&self, problems: &[usize], seconds: f64) -> usize {
        (0..self.strategies.len()).rev().max_by_key(|&strategy| self.count(strategy, problems, seconds)).unwrap_or(0)
    }

    /// What is left of the runs once each strategy has had so many seconds.
    pub(crate) fn after(&self, seconds: &[f64]) -> Self {
        let left = |run: Run, past: f64| match run.seconds - past {
            seconds if seconds > 0.0 || past == 0.0 => Run { seconds, ..run },
            _ => Run::MISSING,
        };
        let runs = self.runs.iter().zip(seconds).map(|(runs, &past)| runs.iter().map(|&run| left(run, past)).collect());
        let (problems, strategies) = (self.problems.clone(), self.strategies.clone());
        Self { problems, strategies, identities: self.identities.clone(), runs: runs.collect(), warnings: Vec::new() }
    }

    pub(crate) fn all_problems(&self) -> Vec<usize> {
        (0..self.problems.len()).collect()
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
        !name.starts_with('.') && [".csv", ".tsv", runs].iter().any(|end| name.trim_end_matches(".gz").ends_with(end))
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
