//! The assertion stack, and whether it holds all that the script meant it to.

use super::scope::Level;
use crate::logic::Input;

#[derive(Clone, Default)]
pub(super) struct Assertions {
    depth: u64,
    /// By rising level.
    asserted: Vec<(Level, Input)>,
    /// The axioms of global recursive definitions.
    global: Vec<Input>,
    /// The lowest level from which something is missing, and why.
    gap: Option<(Level, &'static str)>,
}

impl Assertions {
    pub(super) fn level(&self) -> Level {
        Level::at_depth(self.depth)
    }

    pub(super) fn inputs(&self) -> impl Iterator<Item = &Input> {
        self.global.iter().chain(self.asserted.iter().map(|(_, input)| input))
    }

    pub(super) fn gap(&self) -> Option<&'static str> {
        self.gap.map(|(_, cause)| cause)
    }

    pub(super) fn add(&mut self, level: Level, input: Input) {
        if level == Level::GLOBAL {
            self.global.push(input);
        } else {
            self.asserted.push((level, input));
        }
    }

    pub(super) fn note_gap(&mut self, level: Level, cause: &'static str) {
        if self.gap.is_none_or(|(lowest, _)| level < lowest) {
            self.gap = Some((level, cause));
        }
    }

    /// Gives up every assertion, as it is not known which of them the script still means.
    pub(super) fn distrust(&mut self, cause: &'static str) {
        if let Some(&(lowest, _)) = self.asserted.first() {
            self.asserted.clear();
            self.note_gap(lowest, cause);
        }
    }

    pub(super) fn set_depth(&mut self, depth: u64) {
        self.depth = depth;
    }

    pub(super) fn forget_above(&mut self, kept: Level) {
        self.asserted.truncate(self.asserted.partition_point(|&(level, _)| level <= kept));
        self.gap.take_if(|(level, _)| *level > kept);
    }
}
