//! Forked workers, limits and signals: all process handling.
//!
//! The problem is read once, and each strategy runs in a fork that shares it copy-on-write. So a
//! strategy can be stopped, continued or killed at any point, and its crash harms no other.

mod channel;
mod counted;
pub(crate) mod external;
pub(crate) mod interrupt;
mod outcome;
mod resources;
mod ticker;
mod timed;
mod winner;
mod worker;

use std::time::{Duration, Instant};

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::schedule::Slice;
use crate::syntax::Document;
use channel::Channel;
pub(crate) use outcome::{Ending, Outcome, SliceRecord};
use resources::Monitor;
use ticker::Ticker;
pub(crate) use winner::Winner;
pub(crate) use worker::exit;
use worker::{Task, Worker};

/// The longest that the parent sleeps between looks at its workers' memory.
const TICK: Duration = Duration::from_millis(20);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    /// How many workers run at a time. At least 1.
    pub(crate) jobs: usize,
    /// Bytes, for this process and its workers together.
    pub(crate) memory: Option<u64>,
    pub(crate) seed: u64,
    /// Whether workers report statistics as they go.
    pub(crate) progress: bool,
    /// Whether a long race shows on standard error how far it is.
    pub(crate) ticks: bool,
}

pub(crate) fn bytes_in(megabytes: u64) -> u64 {
    megabytes.saturating_mul(1 << 20)
}

/// What one race may spend.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    pub(crate) deadline: Option<Instant>,
    pub(crate) steps: Option<u64>,
    /// The bytes that each worker may log, if it is to log.
    pub(crate) log: Option<usize>,
}

pub(crate) struct Portfolio {
    pub(crate) settings: Settings,
    monitor: Monitor,
}

impl Portfolio {
    pub(crate) fn new(settings: Settings) -> Self {
        Self { settings, monitor: Monitor::new(settings.memory) }
    }

    /// Runs the slices until one answers or a limit strikes. Call [`interrupt::hold`] first.
    pub(crate) fn solve(&mut self, document: &mut dyn Document, slices: &[Slice], budget: Budget) -> Outcome {
        if let Some(interrupt) = interrupt::pending_or_past(budget.deadline) {
            return Outcome::from(Ending::Interrupted(interrupt));
        }
        self.monitor.restart();
        let mut race = Race {
            document,
            slices,
            deadline: budget.deadline,
            log_limit: budget.log,
            settings: self.settings,
            monitor: &mut self.monitor,
            log: Vec::new(),
            winner: None,
            ticker: self.settings.ticks.then(Ticker::new),
        };
        let ending = match budget.steps {
            Some(steps) => counted::run(&mut race, steps),
            None => timed::run(&mut race),
        };
        Outcome { ending, slices: race.log, winner: race.winner }
    }
}

/// Runs `job` in a child process and returns its result, or why it did not finish. `memory` is in bytes.
pub(crate) fn isolate<T: Serialize + DeserializeOwned>(
    job: impl FnOnce() -> T,
    deadline: Option<Instant>,
    memory: Option<u64>,
) -> Result<T, String> {
    let child = worker::fork(|socket| channel::send(socket, &Ok(serde_json::to_string(&job())?)));
    let reply = child.and_then(|(pid, socket)| Channel::new(pid, socket).receive(deadline, Instant::now(), memory));
    serde_json::from_str(&reply.map_err(|error| error.to_string())??).map_err(|error| error.to_string())
}

/// What the race against the clock and the race for steps have in common.
struct Race<'a> {
    document: &'a mut dyn Document,
    slices: &'a [Slice],
    deadline: Option<Instant>,
    log_limit: Option<usize>,
    settings: Settings,
    monitor: &'a mut Monitor,
    log: Vec<SliceRecord>,
    winner: Option<Winner>,
    ticker: Option<Ticker>,
}

impl Race<'_> {
    fn spawn(&mut self, runner: usize, steps: Option<u64>) -> Worker {
        let Settings { seed, progress, .. } = self.settings;
        let (strategy, log_limit) = (&self.slices[runner].strategy, self.log_limit);
        Worker::spawn(runner, Task { document: self.document, strategy, steps, seed, progress, log_limit })
    }

    /// Sleeps until a worker has news, a signal arrives or the time is up, and enforces the limits.
    fn wait(&mut self, workers: &mut [Worker], time: Duration) -> Result<(), interrupt::Interrupt> {
        let left = self.deadline.map_or(TICK, |deadline| deadline.saturating_duration_since(Instant::now()));
        worker::listen(workers, time.min(TICK).min(left));
        self.ticker.iter_mut().for_each(|ticker| ticker.tick(self.deadline, self.log.len() + 1));
        self.monitor.enforce(workers)?;
        interrupt::pending_or_past(self.deadline).map_or(Ok(()), Err)
    }

    /// Ends the worker's slice, and writes it in the log.
    fn record(&mut self, worker: &mut Worker, ending: Ending) {
        if ending.is_answer() {
            self.winner = worker.channel.take().map(|channel| Winner::new(channel, self.settings.memory));
        }
        self.log.push(worker.end_slice(self.slices[worker.runner].strategy.clone(), ending));
    }

    /// The ending when no strategy is left: the most telling of those in the log.
    fn exhausted(&self) -> Ending {
        let rank = |ending: &&Ending| match ending {
            Ending::MemoryOut => 0,
            Ending::GaveUp(_) => 1,
            Ending::Crashed(_) => 2,
            _ => 3,
        };
        self.log.iter().map(|slice| &slice.ending).min_by_key(rank).expect("a list has a slice").clone()
    }
}
