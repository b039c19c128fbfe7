//! What the user says of how tables are to be understood.

use std::path::PathBuf;
use std::str::FromStr;

use regex_lite::Regex;

use super::{Columns, Entry, Outcome, Run, identity};

#[derive(Clone, Default)]
pub(crate) struct Hints {
    pub(crate) columns: Columns,
    /// A run of this many seconds or more is a timeout.
    pub(crate) cutoff: Option<f64>,
    pub(crate) repeats: Option<Repeats>,
    /// If there are any, only these results count as solved.
    pub(crate) solved: Vec<String>,
    pub(crate) family: Option<FamilyRule>,
    /// A table of numbers for each problem.
    pub(crate) measures: Option<PathBuf>,
    pub(crate) only: Vec<String>,
    pub(crate) exclude: Vec<String>,
    pub(crate) purpose: Purpose,
}

#[derive(Clone, Default, PartialEq)]
pub(crate) enum Purpose {
    /// To schedule any of the strategies.
    #[default]
    Everything,
    /// To schedule them without the baselines, except these.
    Contenders(Vec<String>),
    /// To compare them. A wrong answer then disqualifies nobody, and two files' runs of one strategy are kept apart.
    Comparison,
}

/// Which of a strategy's runs on one problem counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Repeats {
    #[default]
    Worst,
    Median,
    Best,
}

impl Repeats {
    pub(super) fn name(self) -> &'static str {
        ["worst", "median", "best"][self as usize]
    }

    pub(super) fn choose(self, runs: &mut Vec<Run>) -> Run {
        runs.sort_by(|one, other| one.partial_cmp(other).expect("times are numbers"));
        // The longest had the higher limit, or else is the careful guess.
        let longest = *runs.last().expect("there is a run");
        let Some(slowest) = runs.iter().rfind(|run| run.outcome == Outcome::Solved).map(|run| run.seconds) else {
            return longest;
        };
        // A run that was cut off sooner than that says nothing against it.
        runs.retain(|run| run.outcome != Outcome::Unsolved || run.seconds >= slowest);
        runs.sort_by_key(|run| run.outcome != Outcome::Solved);
        [longest, runs[runs.len() / 2], runs[0]][self as usize]
    }
}

/// How a problem's family is told.
#[derive(Clone, Debug)]
pub(crate) enum FamilyRule {
    None,
    Folder,
    Logic,
    /// By the groups of its match in the problem's name, or else by the whole match.
    Pattern(Regex),
}

impl FromStr for FamilyRule {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let pattern = match text {
            "none" => return Ok(Self::None),
            "folder" => return Ok(Self::Folder),
            "logic" => return Ok(Self::Logic),
            "tptp-domain" => "([A-Z]{3})[0-9]{3}[^/]*$",
            "tptp-number" => "([A-Z]{3}[0-9]{3})[^/]*$",
            _ if text.chars().all(|c| c.is_alphabetic() || c == '-') => {
                return Err("expected none, folder, logic, tptp-domain, tptp-number or a regular expression".into());
            }
            _ => text,
        };
        Regex::new(pattern).map(Self::Pattern).map_err(|error| error.to_string())
    }
}

impl FamilyRule {
    pub(crate) fn of_name(&self, name: &str) -> Option<String> {
        match self {
            Self::None | Self::Logic => None,
            // A name from several columns has its file first.
            Self::Folder => name.split(" / ").next()?.rsplit_once('/').map(|(folder, _)| folder.into()),
            Self::Pattern(pattern) => {
                let found = pattern.captures(name)?;
                let groups = found.iter().skip(usize::from(found.len() > 1)).flatten();
                Some(Vec::from_iter(groups.map(|group| group.as_str())).join(" "))
            }
        }
    }

    pub(super) fn of(&self, problem: &Entry) -> Option<String> {
        if let Self::Logic = self { problem.class.logic.clone() } else { self.of_name(problem.title()) }
    }
}

/// Whether a name is this one in any spelling, or matches it with `*` standing for any text.
pub(crate) fn matcher(pattern: &str) -> impl Fn(&str) -> bool + use<> {
    let parts = Vec::from_iter(pattern.split('*').map(regex_lite::escape));
    let (wanted, glob) = (identity(pattern), Regex::new(&format!("^{}$", parts.join(".*"))).ok());
    move |name| glob.as_ref().is_some_and(|glob| glob.is_match(name)) || identity(name) == wanted
}
