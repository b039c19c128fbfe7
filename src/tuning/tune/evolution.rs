//! Breeds strategies from those of the best schedule so far.
//!
//! Nearly all time goes into runs that fail, so a candidate earns its runs in stages: a few problems that
//! the schedule so far fails on or is slow on, then all that tell strategies apart, then the easy ones.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use fastrand::Rng;
use indicatif::ProgressBar;

use super::Tuning;
use crate::portfolio::interrupt;
use crate::schedule::{Classified, Feature, Recipe, Schedule};
use crate::strategy::Strategy;
use crate::tuning::bench::ledger::Ledger;
use crate::tuning::bench::{Contestant, Setup};
use crate::tuning::build::build;
use crate::tuning::simulate::Simulator;
use crate::tuning::table::{Hints, Run, Table, identity, scramble};

/// The least and the most unsolved problems that a candidate meets first. It meets twice as many slow ones.
const PROBE: [usize; 2] = [8, 20];

/// The part of the time limit that a probe gets. Most of what a strategy solves, it solves at once.
const PROBE_SHARE: f64 = 1.0 / 3.0;

/// A problem is slow if the schedule needs more than this part of its budget.
const SLOW_SHARE: f64 = 0.1;

/// Below so many seconds, a difference in time may be noise.
const QUICK: f64 = 0.025;

/// A problem is easy once so many strategies have solved it quickly.
const EASY: usize = 3;

/// Once so many strategies have tried a problem and none has solved it, ever fewer of the next do.
const HOPES: u64 = 5;

/// A problem, and the time on it that makes a candidate promising.
type Target = (String, f64);

pub(super) struct Evolution<'a> {
    pub(super) tuning: &'a Tuning<'a>,
    pub(super) runs: Ledger,
    pub(super) bar: &'a ProgressBar,
    pub(super) training: &'a [String],
    pub(super) deadline: Instant,
    pub(super) random: Rng,
}

/// The training problems, by what is known of them.
#[derive(Default)]
struct Kinds {
    easy: Vec<String>,
    hard: Vec<String>,
    /// Each with how many strategies have failed on it.
    open: Vec<(String, u64)>,
}

impl Kinds {
    fn of(table: &Table, problems: &[usize]) -> Self {
        let mut kinds = Self::default();
        for &problem in problems {
            let name = table.problems[problem].name.clone();
            let runs = (0..table.strategies.len()).map(|strategy| table.run(strategy, problem));
            if table.best_seconds(problem).is_none() {
                kinds.open.push((name, runs.filter(|&run| run != Run::MISSING).count() as u64));
            } else if runs.filter(|run| run.solves_within(2.0 * QUICK)).count() < EASY {
                kinds.hard.push(name);
            } else {
                kinds.easy.push(name);
            }
        }
        kinds
    }

    fn worth_a_try(&self, spec: &str) -> Vec<String> {
        let spec = identity(spec);
        let is_drawn =
            |(name, tries): &&(String, u64)| (scramble(&format!("{spec} {name}")) >> 16) % tries.max(&1) < HOPES;
        self.open.iter().filter(is_drawn).map(|(name, _)| name.clone()).collect()
    }
}

impl Evolution<'_> {
    pub(super) fn run(&mut self) -> Result<(), String> {
        self.evaluate(&self.tuning.seeds[0].to_string(), self.training)?;
        while self.has_time() {
            let (table, problems) = self.table()?;
            if table.strategies.is_empty() {
                break;
            }
            let recipe = Recipe { by_class: false, ..self.tuning.recipe.clone() };
            let (schedule, _) = build(&table, &problems, &recipe, Duration::ZERO);
            let members = Vec::from_iter(schedule.lists()[0].slices.iter().map(|slice| slice.strategy.as_str()));
            let kinds = Kinds::of(&table, &problems);
            // They have not met what was solved for the first time since, and only a sample of the rest.
            let telling = Vec::from_iter(kinds.hard.iter().chain(kinds.open.iter().map(|(name, _)| name)).cloned());
            members.iter().try_for_each(|member| self.evaluate(member, &telling))?;

            let targets = self.targets(&table, &problems, &schedule);
            let is_higher_order = table.problems.iter().any(|it| it.class.has(Feature::HigherOrder) == Some(true));
            let Some(candidate) = self.promising(&members, targets, is_higher_order)? else { break };
            self.evaluate(&candidate, &[kinds.hard.clone(), kinds.worth_a_try(&candidate)].concat())?;
            let count = |spec: &str| kinds.hard.iter().filter(|name| self.solves(spec, name, 2.0 * QUICK)).count();
            if members.iter().all(|member| count(member) < count(&candidate)) {
                self.evaluate(&candidate, &kinds.easy)?;
            }
        }
        Ok(())
    }

    fn has_time(&self) -> bool {
        interrupt::pending_or_past(Some(self.deadline)).is_none()
    }

    /// The next candidate that the user gave, that meets a target, or that solves more of its probe than any
    /// of the schedule's strategies. `None` if no time or no target is left.
    fn promising(
        &mut self,
        members: &[&str],
        mut targets: [Vec<Target>; 2],
        is_higher_order: bool,
    ) -> Result<Option<String>, String> {
        let Tuning { setup, seeds, given, .. } = self.tuning;
        let short =
            Setup { seconds: (setup.seconds * PROBE_SHARE).max(2.0 * QUICK).min(setup.seconds), ..setup.clone() };
        let size = (self.training.len() / 10).clamp(PROBE[0], PROBE[1]);
        while self.has_time() {
            let candidate = self.candidate(members, is_higher_order);
            targets.iter_mut().for_each(|kind| self.random.shuffle(kind));
            let probe = Vec::from_iter(targets[0].iter().take(size).chain(targets[1].iter().take(2 * size)));
            if probe.is_empty() {
                break;
            }
            self.evaluate_under(&short, &candidate, &Vec::from_iter(probe.iter().map(|(name, _)| name.clone())))?;
            let is_given = seeds[..*given].iter().any(|seed| seed.to_string() == candidate);
            let count = |spec: &str| probe.iter().filter(|(name, _)| self.solves(spec, name, short.seconds)).count();
            if is_given
                || probe.iter().any(|(name, seconds)| self.solves(&candidate, name, *seconds))
                || members.iter().all(|member| count(member) < count(&candidate))
            {
                return Ok(Some(candidate));
            }
        }
        Ok(None)
    }

    fn solves(&self, spec: &str, problem: &str, seconds: f64) -> bool {
        self.runs.get(problem, spec).is_some_and(|record| record.is_solved_within(seconds))
    }

    fn evaluate(&mut self, spec: &str, problems: &[String]) -> Result<(), String> {
        self.evaluate_under(&self.tuning.setup, spec, problems)
    }

    fn evaluate_under(&mut self, setup: &Setup, spec: &str, problems: &[String]) -> Result<(), String> {
        let Self { tuning, runs, bar, deadline, .. } = self;
        tuning.run(runs, bar, problems, &Contestant::strategy(spec.into()), setup, Some(*deadline))
    }

    /// The runs so far, and the places of the training problems in them.
    pub(super) fn table(&self) -> Result<(Table, Vec<usize>), String> {
        let table = Table::read(std::slice::from_ref(&self.runs.path), &Hints::default())?;
        let (training, mut problems) = (BTreeSet::from_iter(self.training), table.all_problems());
        problems.retain(|&problem| training.contains(&table.problems[problem].name));
        Ok((table, problems))
    }

    /// The next seed, or else a new mutation of one of the schedule's strategies.
    fn candidate(&mut self, members: &[&str], is_higher_order: bool) -> String {
        let (tried, seeds) = (BTreeSet::from_iter(self.runs.strategies()), &self.tuning.seeds);
        let mut parents = Vec::from_iter(members.iter().filter_map(|member| member.parse::<Strategy>().ok()));
        parents.push(seeds[self.random.usize(..seeds.len())].clone());
        let mutations = std::iter::repeat_with(|| {
            let [parent, partner] = [(); 2].map(|()| &parents[self.random.usize(..parents.len())]);
            parent.mutated(partner, is_higher_order, &mut self.random)
        });
        let mut specs = seeds.iter().cloned().chain(mutations).map(|strategy| strategy.to_string());
        specs.find(|spec| !tried.contains(identity(spec).as_str())).expect("mutations do not end")
    }

    /// The problems that no strategy solves, and those that all strategies or the schedule are slow on.
    fn targets(&self, table: &Table, problems: &[usize], schedule: &Schedule<String>) -> [Vec<Target>; 2] {
        let (simulator, limit) = (Simulator::new(schedule, table), self.tuning.setup.seconds);
        let machine = self.tuning.machine();
        let (open, mut slow): (Vec<usize>, Vec<usize>) =
            problems.iter().partition(|&&problem| table.best_seconds(problem).is_none());
        slow.retain(|&problem| {
            table.best_seconds(problem).is_some_and(|best| best > 2.0 * QUICK)
                || simulator.solve(problem, machine).is_none_or(|it| it.seconds > SLOW_SHARE * machine.seconds)
        });
        let to_beat = |problem: usize| table.best_seconds(problem).map_or(limit, |best| QUICK.max(best / 2.0));
        [open, slow].map(|kind| kind.into_iter().map(|it| (table.problems[it].name.clone(), to_beat(it))).collect())
    }
}
