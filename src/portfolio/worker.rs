//! One forked process that runs one strategy, and the pipe on which it reports.
//!
//! The pipe is also the worker's standard output and error. So the caller's streams close as soon
//! as the parent exits, and a panic's message arrives as the cause of the crash. It is a pair of
//! sockets, so that a paused worker can be granted more steps, and a [`Winner`](super::Winner) asked.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Mutex;
use std::time::{Duration, Instant};
use std::{mem, thread};

use nix::errno::Errno;
use nix::libc;
use nix::poll::{PollFd, PollFlags, ppoll};
use nix::sys::prctl;
use nix::sys::signal::{Signal, kill};
use nix::sys::wait::{WaitPidFlag, WaitStatus, waitpid};
use nix::unistd::{self, ForkResult, Pid};
use serde::{Deserialize, Serialize};

use super::channel::{self, Channel};
use super::guest::Guest;
use super::interrupt::{self, Interrupt};
use super::resources::Footprint;
use super::run::Run;
use super::{Ending, SliceRecord, TICK, janitor, resources};
use crate::budget::{Budget, Limit};
use crate::engines::{Report, Setup, Stats};
use crate::preprocess::PremiseCosts;
use crate::schedule::Grant;
use crate::strategy::Strategy;
use crate::syntax::Document;

/// How much is kept of what a worker prints.
const PRINTED_BYTES: usize = 1000;

/// A worker's processor time reaches our caller only if we reap it, but freeing a big one takes long. So an exit waits
/// for that at most this long, and one part in `LAST_WAIT_SHARE` of the time since the first fork besides.
const LAST_WAIT: Duration = Duration::from_millis(2);
const LAST_WAIT_SHARE: u32 = 20;
static FIRST_FORK: std::sync::OnceLock<Instant> = std::sync::OnceLock::new();

/// Killed, and not yet reaped.
static DYING: Mutex<Vec<Pid>> = Mutex::new(Vec::new());

pub(super) struct Task<'a> {
    pub(super) document: &'a mut dyn Document,
    pub(super) strategy: &'a Strategy,
    pub(super) setup: Setup,
    pub(super) grant: Option<Grant>,
    pub(super) progress: bool,
    pub(super) costs: Option<&'a PremiseCosts>,
}

/// Sent as one line of JSON.
#[derive(Serialize, Deserialize)]
enum Message {
    Ranked(PremiseCosts),
    Progress(Stats),
    /// It waits for the two limits of its next grant.
    Paused {
        stats: Stats,
        spent: u64,
    },
    Done {
        report: Report,
        can_reply: bool,
    },
}

enum State {
    Alive { pid: Pid, pipe: UnixStream },
    Outside(Guest),
    Ended { ending: Ending, at: Instant },
}

/// Dropping a worker kills it.
pub(super) struct Worker {
    pub(super) runner: usize,
    state: State,
    /// When the current slice began; `None` between slices.
    since: Option<Instant>,
    continued: bool,
    /// While it waits for a grant: since when, and the steps that it has spent.
    paused: Option<(Instant, u64)>,
    stats: Option<Stats>,
    /// The start of a line that has not fully arrived.
    partial: Vec<u8>,
    /// The lines that were no messages.
    printed: String,
    /// The process, which lives on once it has answered `sat`, or `unsat` with a log.
    pub(super) channel: Option<Channel>,
    /// What it has worked out, until the race takes that.
    pub(super) costs: Option<PremiseCosts>,
    pub(super) footprint: Footprint,
}

impl Worker {
    /// A worker that cannot be started has crashed.
    pub(super) fn spawn(runner: usize, task: Task<'_>) -> Self {
        let now = Instant::now();
        FIRST_FORK.get_or_init(|| now);
        let state = match &task.strategy.command {
            Some(command) => Guest::start(command).map(State::Outside),
            None => fork(|pipe| work(task, pipe))
                .map(|(pid, pipe)| State::Alive { pid, pipe })
                .map_err(|error| Ending::Crashed(format!("cannot start a worker: {error}"))),
        };
        let state = state.unwrap_or_else(|ending| State::Ended { ending, at: now });
        let (partial, printed, footprint) = Default::default();
        Self {
            runner,
            state,
            since: Some(now),
            continued: false,
            paused: None,
            stats: None,
            partial,
            printed,
            channel: None,
            costs: None,
            footprint,
        }
    }

    /// None once the worker has ended.
    pub(super) fn processes(&self) -> Vec<Pid> {
        match &self.state {
            State::Alive { pid, .. } => vec![*pid],
            State::Outside(guest) => resources::family(guest.program.pid),
            State::Ended { .. } => Vec::new(),
        }
    }

    pub(super) fn is_alive(&self) -> bool {
        !matches!(self.state, State::Ended { .. })
    }

    /// That of its latest slice.
    pub(super) fn ending(&self) -> Option<&Ending> {
        match &self.state {
            State::Alive { .. } | State::Outside(_) => self.paused.map(|_| &Ending::OutOfSteps),
            State::Ended { ending, .. } => Some(ending),
        }
    }

    pub(super) fn in_slice(&self) -> bool {
        self.since.is_some()
    }

    pub(super) fn stop(&self) {
        self.signal(Signal::SIGSTOP);
    }

    /// Begins a new slice where the last one was stopped.
    pub(super) fn resume(&mut self) {
        self.since = Some(Instant::now());
        self.continued = true;
        self.signal(Signal::SIGCONT);
    }

    /// Whether it is paused, and would end this grant as a new worker does.
    pub(super) fn can_take(&self, grant: Grant) -> bool {
        self.is_alive() && self.paused.is_some_and(|(_, spent)| spent < grant.end)
    }

    /// Begins a new slice where it has paused.
    pub(super) fn take(&mut self, grant: Grant) {
        (self.since, self.continued, self.paused) = (Some(Instant::now()), true, None);
        if let State::Alive { pipe, .. } = &mut self.state {
            // If it has died, that shows when the pipe is next read.
            _ = pipe.write_all(format!("[{},{}]\n", grant.pause, grant.end).as_bytes());
        }
    }

    pub(super) fn end_slice(&mut self, strategy: Strategy, ending: Ending) -> SliceRecord {
        let until = match self.state {
            State::Alive { .. } | State::Outside(_) => self.paused.map_or_else(Instant::now, |(at, _)| at),
            State::Ended { at, .. } => at,
        };
        self.footprint = Footprint::default();
        let time = self.since.take().map_or(Duration::ZERO, |since| until - since);
        SliceRecord { strategy, continued: self.continued, time, ending, stats: self.stats.clone() }
    }

    /// Kills the process without waiting for it.
    pub(super) fn end(&mut self, ending: Ending) {
        if let State::Alive { pid, .. } = self.state {
            dismiss(pid);
        }
        (self.state, self.footprint) = (State::Ended { ending, at: Instant::now() }, Footprint::default());
    }

    fn signal(&self, signal: Signal) {
        match &self.state {
            // Cannot fail: a child that has not been reaped exists.
            State::Alive { pid, .. } => _ = kill(*pid, signal),
            State::Outside(guest) => guest.program.signal(signal),
            State::Ended { .. } => {}
        }
    }

    /// Reads once from the pipe, which must be ready.
    fn receive(&mut self) {
        let State::Alive { pid, pipe } = &mut self.state else { return };
        let mut buffer = [0; 1 << 14];
        match pipe.read(&mut buffer) {
            Ok(0) => {
                let status = waitpid(*pid, None);
                self.state = State::Ended { ending: self.cause_of_death(status), at: Instant::now() };
            }
            Ok(count) => {
                for piece in buffer[..count].split_inclusive(|&byte| byte == b'\n') {
                    self.partial.extend(piece);
                    if piece.ends_with(b"\n") {
                        let line = mem::take(&mut self.partial);
                        self.take_line(line.trim_ascii());
                    }
                }
            }
            Err(error) => self.end(Ending::Crashed(format!("cannot hear the worker: {error}"))),
        }
    }

    fn take_line(&mut self, line: &[u8]) {
        match serde_json::from_slice(line) {
            Ok(Message::Ranked(costs)) => self.costs = Some(costs),
            Ok(Message::Progress(stats)) => self.stats = Some(stats),
            Ok(Message::Paused { stats, spent }) => {
                (self.stats, self.paused) = (Some(stats), Some((Instant::now(), spent)))
            }
            Ok(Message::Done { report, can_reply }) => {
                self.stats = Some(report.stats);
                let ended = State::Ended { ending: report.verdict.into(), at: Instant::now() };
                match mem::replace(&mut self.state, ended) {
                    State::Alive { pid, pipe } if can_reply => self.channel = Some(Channel::new(pid, pipe)),
                    State::Alive { pid, .. } => dismiss(pid),
                    State::Outside(_) | State::Ended { .. } => {}
                }
            }
            Err(_) if line.is_empty() || line.starts_with(b"note: ") || self.printed.len() > PRINTED_BYTES => {}
            Err(_) => self.printed += &format!("{:.PRINTED_BYTES$} ", String::from_utf8_lossy(line)),
        }
    }

    fn cause_of_death(&self, status: nix::Result<WaitStatus>) -> Ending {
        // What the standard library and the stack allocator say when the system refuses memory.
        let starved = ["memory allocation of", "Cannot allocate memory"].iter().any(|text| self.printed.contains(text));
        match status {
            Ok(WaitStatus::Signaled(_, Signal::SIGXCPU, _)) => Ending::Interrupted(Interrupt::Timeout),
            _ if starved => Ending::MemoryOut,
            _ if !self.printed.is_empty() => {
                let message = self.printed.split("stack backtrace:").next().unwrap_or_default();
                Ending::Crashed(message.trim_end().into())
            }
            Ok(WaitStatus::Signaled(_, signal, _)) => Ending::killed("a worker", signal),
            _ => Ending::Crashed("a worker left without a verdict".into()),
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.end(Ending::CutOff);
    }
}

/// Takes in what the workers have sent, waiting for it until a signal arrives or the time is up.
pub(super) fn listen(workers: &mut [Worker], time: Duration) {
    let (indices, mut pipes): (Vec<_>, Vec<_>) = (workers.iter().enumerate())
        .filter_map(|(index, worker)| match &worker.state {
            State::Alive { pipe, .. } => Some((index, PollFd::new(pipe.as_fd(), PollFlags::POLLIN))),
            State::Outside(guest) => Some((index, PollFd::new(guest.program.output()?, PollFlags::POLLIN))),
            State::Ended { .. } => None,
        })
        .unzip();
    // A command that has closed its output is about to exit, and nothing wakes us when it has.
    let is_leaving = |worker: &Worker| matches!(&worker.state, State::Outside(it) if it.program.output().is_none());
    let time = if workers.iter().any(is_leaving) { time.min(TICK / 20) } else { time };
    if !workers.iter().any(Worker::is_alive) || ppoll(&mut pipes, Some(time.into()), None).is_err() {
        return;
    }
    let ready: Vec<_> =
        indices.into_iter().zip(pipes).filter(|(_, pipe)| pipe.any() == Some(true)).map(|(i, _)| i).collect();
    for index in ready {
        workers[index].receive();
    }
    for worker in workers {
        if let State::Outside(guest) = &mut worker.state
            && let Some(ending) = guest.ending()
        {
            worker.end(ending);
        }
    }
}

/// Exits without running destructors, and without waiting long for workers to be torn down.
pub(crate) fn exit(code: i32) -> ! {
    janitor::dismiss();
    let start = Instant::now();
    let longest = LAST_WAIT + FIRST_FORK.get().map_or(Duration::ZERO, Instant::elapsed) / LAST_WAIT_SHARE;
    while !reap() && start.elapsed() < longest {
        thread::sleep(LAST_WAIT / 20);
    }
    std::process::exit(code)
}

/// Waits until the killed workers are gone, so that a caller who lives on is left no zombies.
pub(crate) fn reap_all() {
    let dying = mem::take(&mut *dying());
    for pid in dying {
        while waitpid(pid, None) == Err(Errno::EINTR) {}
    }
}

/// Kills a child that has not been reaped, without waiting for it.
pub(super) fn dismiss(pid: Pid) {
    // Cannot fail: the child exists.
    let _ = kill(pid, Signal::SIGKILL);
    dying().push(pid);
}

fn dying() -> std::sync::MutexGuard<'static, Vec<Pid>> {
    DYING.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
}

/// Reaps the killed workers that are gone, and tells if that was all of them.
fn reap() -> bool {
    let mut dying = dying();
    dying.retain(|&pid| waitpid(pid, Some(WaitPidFlag::WNOHANG)) == Ok(WaitStatus::StillAlive));
    dying.is_empty()
}

/// Runs `job` in a child that dies with us. Each gets one end of the pipe.
pub(super) fn fork(job: impl FnOnce(&UnixStream) -> io::Result<()>) -> io::Result<(Pid, UnixStream)> {
    reap();
    FIRST_FORK.get_or_init(Instant::now);
    let (reader, writer) = UnixStream::pair()?;
    let parent = unistd::getpid();
    // SAFETY: the command line has no other thread, so the child finds no lock held and may do anything.
    // A caller of the library who asks for forks is told of that condition.
    match unsafe { unistd::fork() }? {
        ForkResult::Parent { child } => {
            drop(writer);
            await_settling(child, &reader);
            Ok((child, reader))
        }
        ForkResult::Child => {
            drop(reader);
            // A panic must not unwind into the frames that the parent left on this stack.
            let done = panic::catch_unwind(AssertUnwindSafe(|| settle(parent, &writer).and_then(|()| job(&writer))));
            // SAFETY: `_exit` has no precondition. It leaves the parent's buffers unflushed.
            unsafe { libc::_exit(i32::from(!matches!(done, Ok(Ok(()))))) }
        }
    }
}

/// A child that we stop before it is tied to us would outlive us, so this waits for its first byte.
/// If it dies instead, that shows when the pipe is next read.
fn await_settling(child: Pid, mut pipe: &UnixStream) {
    let mut pipes = [PollFd::new(pipe.as_fd(), PollFlags::POLLIN)];
    while matches!(ppoll(&mut pipes, Some(TICK.into()), None), Ok(0) | Err(Errno::EINTR)) {
        // If someone else has stopped it, the byte would never come. Cannot fail: the child exists.
        let _ = kill(child, Signal::SIGCONT);
    }
    _ = pipe.read_exact(&mut [0]);
}

/// Ties a new child to its parent, and its standard streams to the pipe.
fn settle(parent: Pid, mut pipe: &UnixStream) -> io::Result<()> {
    prctl::set_pdeathsig(Signal::SIGKILL)?;
    if unistd::getppid() != parent {
        return Err(io::Error::other("the parent died before it could be watched"));
    }
    pipe.write_all(b"\n")?;
    interrupt::restore_defaults();
    unistd::dup2_stdin(pipe)?;
    unistd::dup2_stdout(pipe)?;
    Ok(unistd::dup2_stderr(pipe)?)
}

/// Searches for as long as it is granted steps, and then replies to requests until it is killed.
fn work(Task { document, strategy, setup, grant, progress, costs }: Task<'_>, pipe: &UnixStream) -> io::Result<()> {
    let send = |message: Message| {
        let mut pipe = pipe;
        pipe.write_all(format!("\n{}\n", serde_json::to_string(&message)?).as_bytes())
    };
    // If progress cannot be sent, neither can the report, which is where that shows.
    let mut tell = |stats: &Stats| drop(send(Message::Progress(stats.clone())));
    let (mut run, mut lines) = (Run::new(strategy, setup, Budget::new(Limit::NONE)), BufReader::new(pipe).lines());
    let mut limits = grant.map_or([Limit::NONE; 2], Grant::limits);
    if let Some(costs) = run.prepare(document.problem(), limits, costs) {
        send(Message::Ranked(costs))?;
    }
    loop {
        let report = run.advance(document.problem(), limits, if progress { Some(&mut tell) } else { None });
        if grant.is_none() || !run.is_paused(&report.verdict) {
            send(Message::Done { can_reply: run.can_reply(&report.verdict), report })?;
            break;
        }
        send(Message::Paused { stats: report.stats, spent: run.spent() })?;
        let Some(line) = lines.next() else { return Ok(()) };
        limits = serde_json::from_str::<[u64; 2]>(&line?)?.map(Limit::steps);
    }
    lines.try_for_each(|line| channel::send(pipe, &run.reply(document, &serde_json::from_str(&line?)?)))
}
