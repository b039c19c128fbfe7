//! What training learns from: the candidates of a search that succeeded, and which of them it needed.

use std::fmt::Write as _;
use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::sync::Arc;

use super::Candidates;

/// At most so many candidates are written of those that were not needed, and of those that were.
const SAMPLE: usize = 240;
const MOST_NEEDED: usize = 64;

/// A feature is kept in so many parts of one.
pub(crate) const PRECISION: f32 = 100.0;

/// The place of a part of the features that a candidate lacks.
pub(super) const ABSENT: u32 = u32::MAX;

/// The columns before those of the features.
pub(crate) const FACTS: [&str; 4] = ["needed", "stands_for", "waited_from", "waited_until"];

/// Gets a CSV file for each network and refutation.
#[derive(Clone, Debug)]
pub(crate) struct ExampleFolder(Arc<Path>);

impl ExampleFolder {
    /// Makes the folder, and fails before any search if it cannot be written to.
    pub(crate) fn create(path: &Path) -> Result<Self, String> {
        let tried = fs::create_dir_all(path).and_then(|()| tempfile::tempfile_in(path));
        tried.map(|_| Self(path.into())).map_err(|error| failure(path, &error))
    }

    /// A file appears whole and under the first free number, since workers write side by side and may be killed.
    fn add(&self, network: &str, text: &str) -> io::Result<()> {
        let mut file = tempfile::Builder::new().make_in(&self.0, |path| fs::File::create_new(path))?;
        file.write_all(text.as_bytes())?;
        for number in 1.. {
            match file.persist_noclobber(self.0.join(format!("{network}-{number}.csv"))) {
                Ok(_) => break,
                Err(refusal) if refusal.error.kind() == ErrorKind::AlreadyExists => file = refusal.file,
                Err(refusal) => return Err(refusal.error),
            }
        }
        Ok(())
    }
}

fn failure(folder: &Path, error: &io::Error) -> String {
    format!("cannot write examples to {}: {}", folder.display(), error.kind())
}

#[derive(Clone)]
pub(crate) struct Examples<Key, const PARTS: usize> {
    candidates: Candidates,
    folder: ExampleFolder,
    /// Those of each part's features, once it has come.
    pub(super) names: [Vec<String>; PARTS],
    values: Vec<i16>,
    offered: Vec<Offer<Key, PARTS>>,
    /// The time, in any unit. Candidates compete only if they wait at the same time.
    pub(crate) now: u32,
}

#[derive(Clone)]
struct Offer<Key, const PARTS: usize> {
    key: Key,
    start: u32,
    cost: f32,
    places: [u32; PARTS],
}

impl<Key, const PARTS: usize> Examples<Key, PARTS> {
    pub(super) fn new(candidates: Candidates, folder: ExampleFolder) -> Self {
        let names = [const { Vec::new() }; PARTS];
        Self { candidates, folder, names, values: Vec::new(), offered: Vec::new(), now: 0 }
    }

    /// Returns their place.
    #[inline(never)]
    pub(super) fn store(&mut self, values: &[f32]) -> u32 {
        self.values.extend(values.iter().map(|value| (value * PRECISION + 0.5f32.copysign(*value)) as i16));
        (self.values.len() - values.len()) as u32
    }

    #[cold]
    pub(super) fn offer(&mut self, key: Key, cost: f32, places: [u32; PARTS]) {
        self.offered.push(Offer { key, start: self.now, cost, places });
    }

    /// `fate` tells whether a candidate was needed, and until when it waited; or that it is to be left out.
    ///
    /// A row has 1 or 0 for that, how many candidates it stands for, when its wait began and ended, and the features.
    pub(crate) fn write(&self, mut fate: impl FnMut(&Key, u32) -> Option<(bool, u32)>) {
        let fated = self.offered.iter().filter_map(|offer| Some((offer, fate(&offer.key, offer.start)?)));
        let (needed, mut others): (Vec<_>, Vec<_>) = fated.partition(|(_, (is_needed, _))| *is_needed);
        if needed.is_empty() && others.is_empty() || self.names.iter().any(Vec::is_empty) {
            return;
        }
        others.sort_by(|one, other| one.0.cost.total_cmp(&other.0.cost));
        let stride = needed.len().div_ceil(MOST_NEEDED).max(1);
        let needed = needed.iter().step_by(stride).map(|it| (it, stride));
        let mut text = format!("{},{}\n", FACTS.join(","), self.names.concat().join(","));
        for (&(offer, (is_needed, end)), count) in needed.chain(sample(&others)) {
            _ = write!(text, "{},{count},{},{end}", u8::from(is_needed), offer.start);
            for (&place, names) in offer.places.iter().zip(&self.names) {
                for at in 0..names.len() {
                    let value = if place == ABSENT { 0 } else { self.values[place as usize + at] };
                    _ = write!(text, ",{}", f32::from(value) / PRECISION);
                }
            }
            text.push('\n');
        }
        // The answer stands without its examples. Only the command line asks for them, so the library stays silent.
        if let Err(error) = self.folder.add(self.candidates.name(), &text) {
            _ = writeln!(io::stderr(), "warning: {}", failure(&self.folder.0, &error));
        }
    }
}

/// Some of the candidates, which are in the order of their costs, each with how many it stands for.
///
/// The cheap ones are the rivals that matter, and a uniform sample of a long search would miss them all. So one is
/// drawn from each of a row of ever longer stretches.
fn sample<T>(candidates: &[T]) -> impl Iterator<Item = (&T, usize)> {
    let (mut random, mut start) = (fastrand::Rng::with_seed(0), 0);
    let ends = (1..=SAMPLE).map(|number| (candidates.len() as f64 * (number as f64 / SAMPLE as f64).powi(4)) as usize);
    ends.filter_map(move |end| {
        let stretch = candidates.get(start..end.max(start + 1))?;
        start += stretch.len();
        Some((&stretch[random.usize(..stretch.len())], stretch.len()))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_stands_for_all_candidates_and_has_the_cheapest() {
        for count in [0, 1, 7, SAMPLE, SAMPLE + 1, 1000, 1_000_000] {
            let candidates = Vec::from_iter(0..count);
            let drawn = Vec::from_iter(sample(&candidates));
            assert_eq!(drawn.iter().map(|it| it.1).sum::<usize>(), count);
            assert_eq!(drawn.len(), count.min(SAMPLE));
            assert!(drawn.iter().take(10).enumerate().all(|(at, it)| *it == (&at, 1)));
        }
    }
}
