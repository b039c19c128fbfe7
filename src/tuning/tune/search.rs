//! The search for strategies, after Spider (Bártek, Chvalovský and Suda, 2024).
//!
//! Each core works by itself: it draws a strategy and tries it on problems that the schedule needs, for as long as
//! that pays. A winner is refined. Now and then one core builds the schedule again, and all help to run its
//! strategies on the problems that they have not met, so that none is in it by luck.

use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use fastrand::Rng;

use super::Tuning;
use super::ladder::Ladder;
use super::outlook::Outlook;
use super::refine::Refiner;
use crate::portfolio::interrupt;
use crate::schedule::{Class, Recipe};
use crate::tuning::bench::{Contestant, Desk, Job, Problem, crew};

/// The failures that a strategy is allowed at first, and the further ones for each whole problem that it gains.
const CREDIT: f64 = 8.0;
const REWARD: f64 = 16.0;

/// A strategy that gains so much is a winner.
const WINNING: f64 = 0.9;

/// The part of the time that may go to the gaps in the schedule's runs, and to refining.
const GAP_SHARE: f64 = 0.4;
const REFINING_SHARE: f64 = 0.15;

/// This last part of the time goes to the gaps first, since the schedule is about to be written.
const CLOSING_SHARE: f64 = 0.15;

/// The schedule is built again only after so many times as long as that took.
const PLANNING_PAUSE: u32 = 30;

/// After so many strategies in a row with no run left to make, there are taken to be no others.
const MOST_IDLE: usize = 200;

/// So many of the latest winners are remembered, to draw from.
const MOST_WINNERS: usize = 50;

#[derive(Clone, Copy)]
enum Work {
    Exploring,
    Gaps,
    Refining,
}

struct State {
    outlook: Outlook,
    ladder: Ladder,
    random: Rng,
    winners: Vec<String>,
    /// The problems and strategies of the runs in progress.
    running: Vec<(usize, String)>,
    /// Seconds, by kind of work.
    spent: [f64; 3],
    /// Whether a run has ended since the schedule was built, and when it may be built again. Never, while it is.
    is_stale: bool,
    next_plan: Option<Instant>,
    idle: usize,
}

impl State {
    fn may_spend(&self, work: Work, share: f64) -> bool {
        self.spent[work as usize] <= share * self.spent.iter().sum::<f64>()
    }
}

pub(super) struct Search<'a> {
    pub(super) tuning: &'a Tuning<'a>,
    pub(super) runs: &'a Desk,
    pub(super) refiner: Refiner<'a>,
    pub(super) problems: &'a [Problem],
    /// The share of the answers so far that are `sat`.
    pub(super) models: f64,
    pub(super) deadline: Instant,
}

/// A search with what its cores share.
struct Shared<'a> {
    search: &'a Search<'a>,
    state: Mutex<State>,
    closing: Instant,
}

impl Search<'_> {
    /// `proven` are strategies that have done well on these problems already.
    pub(super) fn run(&self, proven: Vec<String>) -> Result<(), String> {
        let (outlook, running, spent, idle) = Default::default();
        let (ladder, random) = (self.tuning.ladder(), Rng::with_seed(self.tuning.seed));
        let state =
            State { outlook, ladder, random, winners: proven, running, spent, is_stale: false, next_plan: None, idle };
        let closing = self.deadline - self.deadline.saturating_duration_since(Instant::now()).mul_f64(CLOSING_SHARE);
        let shared = Shared { search: self, state: Mutex::new(state), closing };
        shared.plan()?;
        crew(&self.tuning.setup, Some(self.deadline), || shared.step())
    }
}

impl Shared<'_> {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().expect("nothing panics with it")
    }

    /// Returns whether there is more to do.
    fn step(&self) -> Result<bool, String> {
        let (mut state, now) = (self.state(), Instant::now());
        let is_dry = state.idle >= MOST_IDLE;
        if state.is_stale && state.next_plan.is_some_and(|due| due <= now || is_dry && state.outlook.gaps.is_empty()) {
            (state.is_stale, state.next_plan) = (false, None);
            drop(state);
            return self.plan().map(|()| true);
        }
        let fills_gaps = is_dry || now >= self.closing || state.may_spend(Work::Gaps, GAP_SHARE);
        if let Some(gap) = fills_gaps.then(|| state.outlook.gaps.pop()).flatten() {
            let contestant = self.search.tuning.space.contestant(&state.outlook.members[gap.member]);
            drop(state);
            let contestant = contestant.expect("it is of this space");
            return self.attempt(&contestant, gap.target, gap.limit, Work::Gaps).map(|_| true);
        }
        if is_dry {
            // Another core may yet find something to do.
            let is_over = state.running.is_empty() && state.next_plan.is_some();
            drop(state);
            std::thread::sleep(Duration::from_millis(10));
            return Ok(!is_over);
        }
        drop(state);
        self.explore().map(|()| true)
    }

    fn plan(&self) -> Result<(), String> {
        let (Search { tuning, runs, problems, .. }, start) = (self.search, Instant::now());
        let (table, places) = tuning.table(runs, problems)?;
        let schedule = tuning.schedule(&table, &places, &Recipe { by_class: false, ..tuning.recipe.clone() });
        let mut random = self.state().random.fork();
        let outlook = Outlook::new(tuning, problems, &table, schedule.as_ref(), &tuning.ladder(), &mut random);
        let solved = places.iter().filter(|&&place| table.best_seconds(place).is_some()).count();
        runs.bar.set_message(format!(
            "{} strategies have solved {solved} of {}",
            table.strategies.len(),
            problems.len()
        ));
        let mut state = self.state();
        (state.outlook, state.next_plan) = (outlook, Some(Instant::now() + PLANNING_PAUSE * start.elapsed()));
        Ok(())
    }

    /// `None` if there was no run to make, and else the seconds of its solution, if it found one.
    fn attempt(
        &self,
        contestant: &Contestant,
        target: usize,
        limit: f64,
        work: Work,
    ) -> Result<Option<Option<f64>>, String> {
        let Search { tuning, runs, problems, .. } = self.search;
        let key = (target, contestant.name.clone());
        {
            let mut state = self.state();
            if state.running.contains(&key) || runs.ledger().settles(&problems[target].path, &contestant.name, limit) {
                return Ok(None);
            }
            state.running.push(key.clone());
        }
        let job = Job { problem: problems[target].clone(), contestant: contestant.clone() };
        let (start, record) = (Instant::now(), runs.perform(&job, &tuning.setup.within(limit)));
        let mut state = self.state();
        state.running.retain(|other| *other != key);
        let Some(record) = record? else { return Ok(None) };
        (state.is_stale, state.idle) = (true, 0);
        state.spent[work as usize] += start.elapsed().as_secs_f64();
        let target = &mut state.outlook.targets[target];
        match record.solved_in() {
            // Whether the schedule takes this solution is not yet known.
            Some(_) => (target.solvers, target.need) = (target.solvers + 1.0, target.need / 2.0),
            None => target.wasted += record.seconds,
        }
        Ok(Some(record.solved_in()))
    }

    fn explore(&self) -> Result<(), String> {
        let (limit, mut random, class) = {
            let state = &mut *self.state();
            let (limit, mut random) = (state.ladder.next(), state.random.fork());
            let first = state.outlook.draw(limit, &mut random).first().copied();
            state.idle += if first.is_some() { 1 } else { MOST_IDLE };
            (limit, random, first.map(|first| state.outlook.targets[first].class.clone()))
        };
        let Some(class) = class else { return Ok(()) };
        let (name, partner) = self.candidate(&class, &mut random);
        let mut wins = self.race(&name, limit, &mut random)?;
        if wins.is_empty() || !self.state().may_spend(Work::Refining, REFINING_SHARE) {
            return Ok(());
        }
        wins.sort_by(|one, other| other.need.total_cmp(&one.need));
        let (start, times) = (Instant::now(), wins.iter().map(|win| (&self.search.problems[win.target], win.seconds)));
        let refined = self.search.refiner.refine(name.clone(), &partner, &class, times.collect(), &mut random)?;
        self.state().spent[Work::Refining as usize] += start.elapsed().as_secs_f64();
        if let Some(contestant) = self.search.tuning.space.contestant(&refined).filter(|_| refined != name) {
            for win in wins.iter().take_while(|_| self.has_time()) {
                self.attempt(&contestant, win.target, limit, Work::Exploring)?;
            }
            self.race(&refined, limit, &mut random)?;
        }
        Ok(())
    }

    fn has_time(&self) -> bool {
        interrupt::pending_or_past(Some(self.search.deadline)).is_none()
    }

    /// A strategy to try on problems like this one, and a good one to borrow settings from.
    fn candidate(&self, class: &Class, random: &mut Rng) -> (String, String) {
        let space = self.search.tuning.space;
        let seeds = space.seeds(class, random.f64() < self.search.models);
        let state = self.state();
        let good = [&state.outlook.members[..], &state.winners].concat();
        drop(state);
        // What has done well here counts as much as all that has done well elsewhere.
        let model = |random: &mut Rng| {
            let kind = if good.is_empty() || random.bool() { &seeds } else { &good };
            kind[random.usize(..kind.len())].clone()
        };
        let partner = model(random);
        let name = match random.u32(..10) {
            0..3 => model(random),
            3..7 => space.drawn(&[(); 6].map(|()| model(random)), class, random),
            _ => space.mutated(random.choice(&good).unwrap_or(&partner), &partner, class, random),
        };
        (name, partner)
    }

    /// Tries a strategy on ever more problems while its credit lasts. Returns what it solved, if it is a winner.
    fn race(&self, name: &str, limit: f64, random: &mut Rng) -> Result<Vec<Win>, String> {
        let Some(contestant) = self.search.tuning.space.contestant(name) else { return Ok(Vec::new()) };
        let (start, targets) = (Instant::now(), self.state().outlook.draw(limit, random));
        let (mut credit, mut wins) = (CREDIT, Vec::new());
        for target in targets {
            if credit <= 0.0 || !self.has_time() {
                break;
            }
            let need = self.state().outlook.targets[target].need;
            match self.attempt(&contestant, target, limit, Work::Exploring)? {
                Some(Some(seconds)) => {
                    credit = (credit + REWARD * need).min(CREDIT + 2.0 * REWARD);
                    wins.push(Win { target, need, seconds });
                }
                Some(None) => credit -= 1.0,
                None => {}
            }
        }
        let (gain, mut state) = (wins.iter().map(|win| win.need).sum(), self.state());
        // A limit with no run left must lose its turn too.
        state.ladder.note(limit, gain, start.elapsed().as_secs_f64().max(limit));
        if gain < WINNING {
            return Ok(Vec::new());
        }
        state.winners.insert(0, name.into());
        state.winners.truncate(MOST_WINNERS);
        Ok(wins)
    }
}

struct Win {
    target: usize,
    need: f64,
    seconds: f64,
}
