//! What a run measured. The same SPEC does something else once the search or the weights change, so every run says
//! which it had, and runs that differ in that are not put together in silence.

use std::collections::BTreeMap;
use std::fmt;

use crate::learned::Weights;

/// Raised whenever a SPEC comes to search differently. `tests/versions.rs` fails if that is forgotten.
const SEARCH: &str = "7";

/// The headers of their columns in a table.
pub(super) const COLUMNS: [&str; 2] = ["search_version", "weights_version"];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Versions {
    pub(super) search: String,
    pub(super) weights: String,
}

impl Versions {
    pub(super) fn of_this_program(weights: Option<&Weights>) -> Self {
        let weights = weights.map_or_else(|| Weights::built_in_version().into(), Weights::version);
        Self { search: SEARCH.into(), weights }
    }

    /// Those of release 0.1.0, whose tables have no columns for them.
    pub(super) fn first() -> Self {
        Self { search: "1".into(), weights: "1".into() }
    }

    /// It tells which features there were. What is no number counts as the latest.
    pub(super) fn search_number(&self) -> u32 {
        self.search.parse().unwrap_or(u32::MAX)
    }

    /// `None` for another prover's run, whose cells are empty.
    pub(super) fn in_cells(cells: [&str; 2]) -> Option<Self> {
        // A tool that takes the column for numbers may write 1 as 1.0.
        let [search, weights] = cells.map(|cell| cell.strip_suffix(".0").unwrap_or(cell).to_owned());
        (cells != ["", ""]).then_some(Self { search, weights })
    }
}

impl fmt::Display for Versions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "search {} with weights {}", self.search, self.weights)
    }
}

/// The versions among some runs, each with where it was first met.
#[derive(Default)]
pub(super) struct Mixture(BTreeMap<Versions, String>);

impl Mixture {
    /// Returns whether they are new.
    pub(super) fn add(&mut self, versions: Versions, place: impl FnOnce() -> String) -> bool {
        let before = self.0.len();
        self.0.entry(versions).or_insert_with(place);
        self.0.len() > before
    }

    pub(super) fn warning(&self) -> Option<String> {
        let each = self.0.iter().map(|(versions, place)| format!("{versions} ({place})"));
        (self.0.len() > 1).then(|| format!("runs of different versions are mixed: {}", Vec::from_iter(each).join(", ")))
    }

    /// Also speaks up if all runs are of one search, but not of the one that would run a schedule made from them.
    pub(super) fn warning_for_schedules(&self) -> Option<String> {
        let other = self.0.keys().find(|versions| versions.search != SEARCH);
        let stale =
            |other: &Versions| format!("the runs are of search {}, and this program has {SEARCH}", other.search);
        self.warning().or(other.map(stale))
    }
}
