//! Reads the examples that one search has left for one network.

use std::fs;
use std::path::Path;

use crate::learned::{FACTS, PRECISION};

/// Of a long proof's needed candidates, a sample of about so many tells as much as all.
const MOST_NEEDED: usize = 32;

/// When a candidate waited to be chosen, and how many it stands for.
#[derive(Clone, Copy)]
pub(super) struct Wait {
    pub(super) weight: f32,
    from: f32,
    until: f32,
}

impl Wait {
    pub(super) fn overlaps(self, other: Self) -> bool {
        self.from <= other.until && other.from <= self.until
    }
}

/// The candidates of a search that succeeded. Those that it needed come first.
pub(super) struct Search {
    pub(super) needed: usize,
    pub(super) waits: Vec<Wait>,
    /// One row for each, in parts of one.
    features: Vec<i16>,
}

impl Search {
    pub(super) fn features(&self) -> Vec<f32> {
        self.features.iter().map(|&value| f32::from(value) / PRECISION).collect()
    }

    /// How many candidates it had that were not needed.
    pub(super) fn rivals(&self) -> f32 {
        self.waits[self.needed..].iter().map(|wait| wait.weight).sum()
    }
}

/// With the features in the order of `names`, and at most about so many candidates that were not needed.
/// `None` if no needed candidate had a rival.
pub(super) fn read(file: &Path, names: &[&str], most_others: usize) -> Result<Option<Search>, String> {
    let text = fs::read_to_string(file).map_err(|error| format!("cannot read {}: {error}", file.display()))?;
    let header = Vec::from_iter(text.lines().next().unwrap_or_default().split(','));
    let places = FACTS.iter().chain(names).map(|name| header.iter().position(|cell| cell == name));
    let stale =
        || format!("{}:1: the columns are not those of this program's features; remove the examples", file.display());
    let places = places.collect::<Option<Vec<_>>>().ok_or_else(stale)?;

    let (needed, others): (Vec<_>, Vec<_>) =
        (1..).zip(text.lines()).skip(1).partition(|(_, line)| line.starts_with('1'));
    let mut search = Search { needed: 0, waits: Vec::new(), features: Vec::new() };
    for (lines, most) in [(needed, MOST_NEEDED), (others, most_others)] {
        let stride = lines.len().div_ceil(most).max(1);
        search.needed = search.waits.len();
        for (number, line) in lines.into_iter().step_by(stride) {
            let cells = line.split(',').map(|cell| cell.parse::<f32>().ok().filter(|value| value.is_finite()));
            let cells = cells.collect::<Option<Vec<_>>>().filter(|cells| cells.len() == header.len());
            let cells =
                cells.ok_or_else(|| format!("{}:{number}: expected {} numbers", file.display(), header.len()))?;
            let [weight, from, until] = [1, 2, 3].map(|fact| cells[places[fact]]);
            search.waits.push(Wait { weight: weight * stride as f32, from, until });
            search
                .features
                .extend(places[FACTS.len()..].iter().map(|&place| (cells[place] * PRECISION).round() as i16));
        }
    }
    let (needed, others) = search.waits.split_at(search.needed);
    Ok(needed.iter().any(|own| others.iter().any(|&other| own.overlaps(other))).then_some(search))
}
