//! Races the strategies of a list against each other. All process handling is here: workers, limits and signals.
//!
//! The problem is read once, and each strategy runs in a fork that shares it copy-on-write. So a
//! strategy can be stopped, continued or killed at any point, and its crash harms no other. A library
//! must not fork unasked, so there the strategies can take turns on the caller's thread instead.

mod channel;
mod counted;
pub(crate) mod external;
mod guest;
pub(crate) mod hearing;
mod in_process;
mod instalments;
pub(crate) mod interrupt;
mod isolation;
pub(crate) mod janitor;
mod rankings;
mod resources;
mod run;
mod standings;
mod ticker;
mod timed;
mod winner;
mod worker;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::engines::Setup;
use crate::schedule::{Grant, Slice};
use crate::syntax::Document;
pub(crate) use instalments::{Instalment, Instalments};
use interrupt::Interrupt;
pub(crate) use isolation::Isolation;
use rankings::Rankings;
use resources::Monitor;
pub use standings::SliceRecord;
pub(crate) use standings::{Ending, Standings};
use ticker::Ticker;
pub(crate) use winner::Winner;
use worker::{Task, Worker};
pub(crate) use worker::{exit, reap_all};

/// The longest that the parent sleeps between looks at its workers' memory.
const TICK: Duration = Duration::from_millis(20);

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    /// Whether each worker is a process. If not, there is one job.
    pub(crate) forks: bool,
    /// How many workers run at a time. At least 1.
    pub(crate) jobs: usize,
    /// Bytes, for this process and its workers together. Without forks it bounds only the workers that are paused.
    pub(crate) memory: Option<u64>,
    pub(crate) seed: u64,
    /// Whether workers report statistics as they go.
    pub(crate) progress: bool,
    /// Whether a long race shows on standard error how far it is.
    pub(crate) ticks: bool,
    pub(crate) cancel: Option<Arc<AtomicBool>>,
}

impl Settings {
    /// For work outside the workers, which nobody else watches while signals are held.
    pub(crate) fn own_memory_out(&self) -> Option<Ending> {
        let limit = self.memory.filter(|_| self.forks)?;
        (resources::resident(nix::unistd::Pid::this()) > limit).then_some(Ending::MemoryOut)
    }

    /// The cancellation, signal or deadline that has struck, if any.
    pub(crate) fn interruption(&self, deadline: Option<Instant>) -> Option<Ending> {
        let is_cancelled = self.cancel.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed));
        is_cancelled
            .then_some(Interrupt::User)
            .or_else(|| interrupt::pending_or_past(deadline))
            .map(Ending::Interrupted)
    }
}

pub(crate) fn bytes_in(megabytes: u64) -> u64 {
    megabytes.saturating_mul(1 << 20)
}

/// What one race may spend.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    pub(crate) deadline: Option<Instant>,
    pub(crate) steps: Option<u64>,
    /// The bytes that each worker may log, if it is to log.
    pub(crate) log: Option<usize>,
    /// Whether a saturation will do for an answer.
    pub(crate) saturates: bool,
}

pub(crate) struct Portfolio {
    pub(crate) settings: Settings,
    monitor: Monitor,
}

impl Portfolio {
    pub(crate) fn new(settings: Settings) -> Self {
        Self { monitor: Monitor::new(settings.memory), settings }
    }

    /// Runs the slices until one answers or a limit strikes. If signals are watched, call [`interrupt::hold`] first.
    pub(crate) fn solve(&mut self, document: &mut dyn Document, slices: &[Slice], allowance: Allowance) -> Standings {
        self.race(document, slices, allowance, |race| match (race.settings.forks, allowance.steps) {
            (true, Some(steps)) => counted::run(race, steps),
            (true, None) => timed::run(race),
            (false, Some(steps)) => in_process::counted(race, steps),
            (false, None) => in_process::timed(race),
        })
    }

    /// Goes on with a race on the caller's thread. Its steps are those of the instalment, not of the allowance.
    pub(crate) fn resume(
        &mut self,
        document: &mut dyn Document,
        slices: &[Slice],
        allowance: Allowance,
        so_far: &mut Instalments,
        instalment: Instalment,
    ) -> Standings {
        self.race(document, slices, allowance, |race| so_far.pay(race, instalment))
    }

    fn race(
        &mut self,
        document: &mut dyn Document,
        slices: &[Slice],
        allowance: Allowance,
        run: impl FnOnce(&mut Race<'_>) -> Ending,
    ) -> Standings {
        self.monitor.restart();
        let mut race = Race {
            rankings: Rankings::new(document.problem()),
            document,
            slices,
            deadline: allowance.deadline,
            setup: Setup {
                seed: self.settings.seed,
                log_limit: allowance.log,
                saturates: allowance.saturates,
                memory: self.settings.memory.filter(|_| self.settings.forks).map(|all| all / self.settings.jobs as u64),
            },
            settings: &self.settings,
            monitor: &mut self.monitor,
            log: Vec::new(),
            winner: None,
            ticker: self.settings.ticks.then(Ticker::new),
        };
        let ending = race.interruption().unwrap_or_else(|| run(&mut race));
        Standings { ending, slices: race.log, winner: race.winner }
    }
}

/// What all kinds of race have in common.
struct Race<'a> {
    document: &'a mut dyn Document,
    slices: &'a [Slice],
    deadline: Option<Instant>,
    setup: Setup,
    settings: &'a Settings,
    monitor: &'a mut Monitor,
    log: Vec<SliceRecord>,
    winner: Option<Winner>,
    ticker: Option<Ticker>,
    rankings: Rankings,
}

impl Race<'_> {
    fn interruption(&self) -> Option<Ending> {
        self.settings.interruption(self.deadline)
    }

    /// Without a grant, the worker runs until it is stopped.
    fn spawn(&mut self, runner: usize, grant: Option<Grant>) -> Worker {
        let (strategy, setup, progress) =
            (&*self.slices[runner].drawn(self.setup.seed), self.setup, self.settings.progress);
        let costs = self.rankings.known_to(strategy);
        Worker::spawn(runner, Task { document: self.document, strategy, setup, grant, progress, costs })
    }

    /// Sleeps until a worker has news, a signal arrives or the time is up, and enforces the limits.
    fn wait(&mut self, workers: &mut [Worker], time: Duration) -> Result<(), Ending> {
        let left = self.deadline.map_or(TICK, |deadline| deadline.saturating_duration_since(Instant::now()));
        worker::listen(workers, time.min(TICK).min(left));
        for worker in workers.iter_mut() {
            if let Some(costs) = worker.costs.take() {
                self.rankings.keep(&self.slices[worker.runner].drawn(self.setup.seed), costs);
            }
        }
        self.ticker.iter_mut().for_each(|ticker| ticker.tick(self.deadline, self.log.len() + 1));
        self.monitor.enforce(workers).map_err(Ending::Interrupted)?;
        self.interruption().map_or(Ok(()), Err)
    }

    /// Ends the worker's slice, and writes it in the log.
    fn record(&mut self, worker: &mut Worker, ending: Ending) {
        if ending.is_answer() {
            self.winner = worker.channel.take().map(|channel| Winner::forked(channel, self.settings.clone()));
        }
        self.log.push(worker.end_slice(self.slices[worker.runner].drawn(self.setup.seed).into_owned(), ending));
    }

    /// The ending when no strategy is left: the most telling of those in the log.
    fn exhausted(&self) -> Ending {
        let rank = |ending: &&Ending| match ending {
            Ending::MemoryOut => 0,
            Ending::GaveUp(_) => 1,
            Ending::Crashed(_) | Ending::Killed(_) => 2,
            _ => 3,
        };
        self.log.iter().map(|slice| &slice.ending).min_by_key(rank).expect("a list has a slice").clone()
    }
}
