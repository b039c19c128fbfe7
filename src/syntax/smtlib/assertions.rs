//! The assertion stack, and whether it holds all that the script meant it to.

use super::scope::Level;
use crate::logic::Input;

#[derive(Clone, Default)]
pub(super) struct Assertions {
    depth: u64,
    /// By rising level, each with its serial number.
    asserted: Vec<(Level, Input, u64)>,
    /// How many were ever added.
    count: u64,
    /// Some as they were written, each with its serial number.
    written: Vec<(Level, String, u64)>,
    /// The axioms of global recursive definitions.
    global: Vec<(Input, u64)>,
    /// The lowest level from which something is missing, and why.
    gap: Option<(Level, &'static str)>,
}

impl Assertions {
    pub(super) fn level(&self) -> Level {
        Level::at_depth(self.depth)
    }

    pub(super) fn inputs(&self) -> impl Iterator<Item = &Input> {
        self.global.iter().map(|it| &it.0).chain(self.asserted.iter().map(|it| &it.1))
    }

    pub(super) fn serials(&self) -> Vec<u64> {
        self.global.iter().map(|it| it.1).chain(self.asserted.iter().map(|it| it.2)).collect()
    }

    pub(super) fn len(&self) -> usize {
        self.global.len() + self.asserted.len()
    }

    pub(super) fn globals(&self) -> usize {
        self.global.len()
    }

    pub(super) fn gap(&self) -> Option<&'static str> {
        self.gap.map(|(_, cause)| cause)
    }

    pub(super) fn add(&mut self, level: Level, input: Input) {
        self.count += 1;
        if level == Level::GLOBAL {
            self.global.push((input, self.count));
        } else {
            self.asserted.push((level, input, self.count));
        }
    }

    /// For the latest one.
    pub(super) fn keep_text(&mut self, text: &str) {
        self.written.push((self.level(), text.into(), self.count));
    }

    pub(super) fn texts(&self) -> impl Iterator<Item = &str> {
        self.written.iter().map(|it| it.1.as_str())
    }

    pub(super) fn text(&self, serial: u64) -> Option<&str> {
        Some(&self.written[self.written.binary_search_by_key(&serial, |it| it.2).ok()?].1)
    }

    pub(super) fn note_gap(&mut self, level: Level, cause: &'static str) {
        if self.gap.is_none_or(|(lowest, _)| level < lowest) {
            self.gap = Some((level, cause));
        }
    }

    /// Gives up every assertion, as it is not known which of them the script still means.
    pub(super) fn distrust(&mut self, cause: &'static str) {
        if let Some(&(lowest, ..)) = self.asserted.first() {
            self.asserted.clear();
            self.note_gap(lowest, cause);
        }
    }

    pub(super) fn set_depth(&mut self, depth: u64) {
        self.depth = depth;
    }

    pub(super) fn forget_above(&mut self, kept: Level) {
        self.asserted.truncate(self.asserted.partition_point(|&(level, ..)| level <= kept));
        self.written.truncate(self.written.partition_point(|&(level, ..)| level <= kept));
        self.gap.take_if(|(level, _)| *level > kept);
    }
}
