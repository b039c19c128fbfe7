//! The cheap features of a problem by which a schedule chooses a list of slices.

use std::fmt;

use rustc_hash::FxHashSet;
use serde::Deserialize;

use crate::logic::Problem;

/// The value that each feature must have, if any.
#[derive(Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object of conditions")]
pub(crate) struct Conditions {
    quantified: Option<bool>,
    arithmetic: Option<bool>,
    #[serde(rename = "pure-arithmetic")]
    pure_arithmetic: Option<bool>,
}

type Feature = fn(&Problem) -> bool;

impl Conditions {
    /// Each condition's name, feature and wanted value, the cheapest feature first.
    fn stated(&self) -> impl Iterator<Item = (&'static str, Feature, bool)> {
        let all: [(_, Feature, _); 3] = [
            ("quantified", quantified, self.quantified),
            ("arithmetic", arithmetic, self.arithmetic),
            ("pure-arithmetic", pure_arithmetic, self.pure_arithmetic),
        ];
        all.into_iter().filter_map(|(name, feature, wanted)| Some((name, feature, wanted?)))
    }

    pub(super) fn hold_for(&self, problem: &Problem) -> bool {
        self.stated().all(|(_, feature, wanted)| feature(problem) == wanted)
    }
}

impl fmt::Display for Conditions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words: Vec<_> =
            self.stated().map(|(name, _, wanted)| if wanted { name.into() } else { format!("not {name}") }).collect();
        if words.is_empty() { f.write_str("otherwise") } else { write!(f, "when {}", words.join(" and ")) }
    }
}

fn quantified(problem: &Problem) -> bool {
    problem.inputs.iter().any(|input| problem.terms.is_quantified(input.formula))
}

fn pure_arithmetic(problem: &Problem) -> bool {
    problem.terms.is_pure_arithmetic(problem.inputs.iter().map(|input| input.formula))
}

/// Walks from the inputs, because the store also holds the terms of popped assertions.
fn arithmetic(problem: &Problem) -> bool {
    let mut seen = FxHashSet::default();
    let mut stack: Vec<_> = problem.inputs.iter().map(|input| input.formula).collect();
    while let Some(term) = stack.pop() {
        if problem.terms.sort(term).is_numeric() {
            return true;
        }
        stack.extend(problem.terms.args(term).iter().filter(|&&arg| seen.insert(arg)));
    }
    false
}
