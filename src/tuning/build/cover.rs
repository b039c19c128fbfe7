//! The choice of slices as a covering problem. Problems that need the same level of every strategy are one group.

use rustc_hash::FxHashMap;

use super::search::{Choice, Level, Levels, Room};
use crate::tuning::table::Table;

pub(super) struct Cover {
    pub(super) room: Room,
    /// Only those that some strategy solves.
    pub(super) groups: Vec<Group>,
    /// For each strategy, the groups that it solves, by the level that they need.
    pub(super) solved_by: Vec<Vec<(Level, u32)>>,
}

pub(super) struct Group {
    /// The strategies that solve it, ascending, each with the level that it needs.
    pub(super) needs: Vec<(u32, Level)>,
    pub(super) size: usize,
}

impl Group {
    pub(super) fn is_solved_by(&self, levels: &[Level]) -> bool {
        self.needs.iter().any(|&(strategy, need)| need <= levels[strategy as usize])
    }
}

impl Cover {
    /// Every time is multiplied by `factor` first.
    pub(super) fn new(table: &Table, problems: &[usize], room: Room, factor: f64) -> Self {
        let bounds = Vec::from_iter(room.lengths.iter().map(|&length| length as f64 / 1000.0 / factor));
        let need = |(strategy, seconds): (usize, f64)| {
            let level = 1 + bounds[1..].partition_point(|&bound| bound < seconds);
            (level < bounds.len()).then_some((strategy as u32, level as Level))
        };
        let mut sizes = FxHashMap::<Vec<_>, usize>::default();
        problems.iter().for_each(|&it| *sizes.entry(table.solutions(it).filter_map(need).collect()).or_default() += 1);
        sizes.remove(&Vec::new());
        let mut groups = Vec::from_iter(sizes.into_iter().map(|(needs, size)| Group { needs, size }));
        // The solver's choice among equal optima depends on their order.
        const END: &(u32, Level) = &(u32::MAX, 0);
        groups.sort_unstable_by(|one, other| one.needs.iter().chain([END]).cmp(other.needs.iter().chain([END])));
        let mut solved_by = vec![Vec::new(); room.strategies];
        for (place, group) in (0..).zip(&groups) {
            group.needs.iter().for_each(|&(strategy, need)| solved_by[strategy as usize].push((need, place)));
        }
        solved_by.iter_mut().for_each(|groups| groups.sort_unstable());
        Self { room, groups, solved_by }
    }

    pub(super) fn solved(&self, levels: &[Level]) -> usize {
        self.groups.iter().filter(|group| group.is_solved_by(levels)).map(|group| group.size).sum()
    }

    /// The groups that a strategy solves at the second level and not at the first.
    pub(super) fn between(&self, strategy: usize, low: Level, high: Level) -> &[(Level, u32)] {
        let groups = &self.solved_by[strategy];
        let [start, end] = [low, high].map(|level| groups.partition_point(|&(need, _)| need <= level));
        &groups[start..end]
    }

    fn nothing(&self) -> Tally<'_> {
        let (levels, open) = (vec![0; self.room.strategies], vec![0; self.room.strategies * self.room.lengths.len()]);
        let mut tally = Tally { cover: self, levels, solvers: vec![0; self.groups.len()], open, solved: 0 };
        self.groups.iter().for_each(|group| tally.add_open(group, 1));
        tally
    }

    pub(super) fn greedy(&self) -> Levels {
        self.room.filled(self.nothing(), None).levels
    }

    pub(super) fn searched(&self) -> Levels {
        self.room.searched(self.nothing()).levels
    }

    /// Shortens each slice, the longest first, as far as that loses no problem.
    pub(super) fn trim(&self, levels: &mut Levels) {
        let mut order = Vec::from_iter((0..levels.len()).filter(|&strategy| levels[strategy] > 0));
        order.sort_by_key(|&strategy| std::cmp::Reverse(levels[strategy]));
        for strategy in order {
            let own = self.between(strategy, 0, std::mem::take(&mut levels[strategy]));
            let only_its = own.iter().rfind(|&&(_, group)| !self.groups[group as usize].is_solved_by(levels));
            levels[strategy] = only_its.map_or(0, |&(need, _)| need);
        }
    }
}

/// A choice, with counts that change only where a slice does.
#[derive(Clone)]
struct Tally<'a> {
    cover: &'a Cover,
    levels: Levels,
    /// For each group, how many slices solve it.
    solvers: Vec<u32>,
    /// For each strategy and level, the unsolved problems that need just that.
    open: Vec<i64>,
    solved: i64,
}

impl Tally<'_> {
    fn add_open(&mut self, group: &Group, sign: i64) {
        let width = self.cover.room.lengths.len();
        for &(strategy, need) in &group.needs {
            self.open[strategy as usize * width + usize::from(need)] += sign * group.size as i64;
        }
    }
}

impl Choice for Tally<'_> {
    fn levels(&self) -> &Levels {
        &self.levels
    }

    fn set(&mut self, strategy: usize, level: Level) {
        let (cover, old) = (self.cover, std::mem::replace(&mut self.levels[strategy], level));
        let change = if level > old { 1 } else { -1 };
        for &(_, place) in cover.between(strategy, old.min(level), old.max(level)) {
            let (solvers, group) = (&mut self.solvers[place as usize], &cover.groups[place as usize]);
            let before = std::mem::replace(solvers, solvers.wrapping_add_signed(change));
            if before.min(*solvers) == 0 {
                self.solved += i64::from(change) * group.size as i64;
                self.add_open(group, (-change).into());
            }
        }
    }

    fn value(&self) -> f64 {
        debug_assert_eq!(self.solved as usize, self.cover.solved(&self.levels));
        self.solved as f64
    }

    fn gains(&self, strategy: usize, mut offer: impl FnMut(Level, f64)) {
        let (width, mut gain) = (self.cover.room.lengths.len(), 0);
        for (level, &count) in (0..).zip(&self.open[strategy * width..][..width]).filter(|(_, count)| **count > 0) {
            gain += count;
            offer(level, gain as f64);
        }
    }
}
