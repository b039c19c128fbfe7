//! What was taken from the files and how, in words for the user.

use std::collections::{BTreeMap, BTreeSet};

use super::Repeats;

/// A list in a sentence ends after so many.
const MOST_LISTED: usize = 6;

#[derive(Default)]
pub(super) struct Notes {
    /// The headers of the columns whose times were taken, and of those with other times.
    pub(super) times: [BTreeSet<String>; 2],
    /// How often each result counted as unsolved, and as solved.
    pub(super) results: [BTreeMap<String, usize>; 2],
    /// How many of the solved ones came after the cutoff.
    pub(super) late: usize,
    /// How many cells of the table have several runs, and the most that one has.
    pub(super) repeated: (usize, usize),
}

fn listed(items: impl IntoIterator<Item = String>) -> String {
    let mut items = items.into_iter();
    let first = Vec::from_iter(items.by_ref().take(MOST_LISTED)).join(", ");
    match items.count() {
        0 => first,
        more => format!("{first} and {more} more"),
    }
}

pub(crate) fn quoted<'a>(names: impl IntoIterator<Item = &'a (impl AsRef<str> + ?Sized + 'a)>) -> String {
    listed(names.into_iter().map(|name| format!("`{}`", name.as_ref())))
}

impl Notes {
    pub(super) fn sentences(&self, repeats: Repeats) -> [String; 3] {
        let times = match &self.times {
            [taken, _] if taken.is_empty() => "Times are from each strategy's own column.".into(),
            [taken, others] => {
                let others = Vec::from_iter(others.difference(taken));
                let others = if others.is_empty() { String::new() } else { format!(", not {}", quoted(others)) };
                format!("Times are from {}{others} (--columns time=HEADER).", quoted(taken))
            }
        };
        let [unsolved, solved] = self.results.each_ref().map(|counts| {
            let mut counts = Vec::from_iter(counts);
            counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
            let list = listed(counts.into_iter().map(|(what, count)| format!("{count} {what}")));
            if list.is_empty() { "none".into() } else { list }
        });
        let repeats = match self.repeated {
            (0, _) => "No run is repeated.".into(),
            (count, most) => {
                format!(
                    "Runs are repeated, up to {most} times, in {count} cases; the {} counts (--repeats).",
                    repeats.name()
                )
            }
        };
        let late = if self.late > 0 { format!(", less {} at the cutoff or later", self.late) } else { String::new() };
        [times, format!("Solved: {solved}{late}. Unsolved: {unsolved} (--solved WORD,...)."), repeats]
    }
}
