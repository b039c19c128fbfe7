//! Keeps the memory and processor time of all workers together within their limits.

use std::cell::OnceCell;
use std::fs::{self, File};
use std::io::Read;
use std::time::Instant;

use nix::sys::resource::{RLIM_INFINITY, Resource, getrlimit};
use nix::unistd::Pid;
use rustc_hash::FxHashMap;

use super::interrupt::Interrupt;
use super::worker::Worker;
use super::{Ending, TICK};

/// The unit of the times in `/proc`, which Linux fixes.
const CLOCK_TICKS_PER_SECOND: u64 = 100;

/// Memory is still taken while a killed worker is torn down. So stopped workers leave this part of the limit free.
const HEADROOM: u64 = 10;

/// Looks at memory are at least so many times as far apart as they take.
const LOOKING_PAUSE: u32 = 5;

/// The bytes of a worker, as far as they have been asked for. They hold until it runs again.
#[derive(Default)]
pub(super) struct Footprint {
    resident: OnceCell<u64>,
    share: OnceCell<u64>,
}

pub(super) struct Monitor {
    memory_limit: Option<u64>,
    /// The caller's `ulimit -t`. The system applies it to each process alone.
    cpu_limit: Option<u64>,
    /// The clock ticks of every process so far, dead ones included.
    cpu_used: FxHashMap<Pid, u64>,
    next_look: Instant,
}

impl Monitor {
    pub(super) fn new(memory_limit: Option<u64>) -> Self {
        let cpu_limit =
            getrlimit(Resource::RLIMIT_CPU).ok().map(|(soft, _)| soft).filter(|&soft| soft != RLIM_INFINITY);
        Self { memory_limit, cpu_limit, cpu_used: FxHashMap::default(), next_look: Instant::now() + TICK }
    }

    /// Puts off the next look, so that an easy problem pays for none.
    pub(super) fn restart(&mut self) {
        self.next_look = Instant::now() + TICK;
    }

    /// Ends workers until the rest fit: stopped ones first, since they can be started again.
    pub(super) fn enforce(&mut self, workers: &mut [Worker]) -> Result<(), Interrupt> {
        let start = Instant::now();
        if start < self.next_look {
            return Ok(());
        }
        workers
            .iter_mut()
            .filter(|worker| worker.in_slice())
            .for_each(|worker| worker.footprint = Footprint::default());
        if let Some(limit) = self.memory_limit {
            fit(workers, limit);
        }
        // Stopped workers may hold as much as is still free, so they never take the last of it.
        let stopped: u64 = workers.iter().filter(|worker| !worker.in_slice()).map(size).sum();
        if stopped > 0
            && available().is_some_and(|available| stopped > available)
            && let Some(worker) = largest(workers, false)
        {
            worker.end(Ending::CutOff);
        }
        self.next_look = start + TICK.max(LOOKING_PAUSE * start.elapsed());
        self.check_cpu(workers)
    }

    fn check_cpu(&mut self, workers: &[Worker]) -> Result<(), Interrupt> {
        let Some(limit) = self.cpu_limit else { return Ok(()) };
        self.cpu_used.extend(processes(workers).filter_map(|pid| Some((pid, cpu_ticks(pid)?))));
        // A little early, since the system may kill a lone worker outright at the limit.
        let used = self.cpu_used.values().sum::<u64>() + CLOCK_TICKS_PER_SECOND / 10;
        if used / CLOCK_TICKS_PER_SECOND < limit { Ok(()) } else { Err(Interrupt::Timeout) }
    }
}

fn processes(workers: &[Worker]) -> impl Iterator<Item = Pid> {
    workers.iter().flat_map(Worker::processes).chain([Pid::this()])
}

fn fit(workers: &mut [Worker], limit: u64) {
    let roomy = limit - limit / HEADROOM;
    if resident(Pid::this()) + workers.iter().map(size).sum::<u64>() <= roomy {
        return;
    }
    let mut total = share(Pid::this()) + workers.iter().map(part).sum::<u64>();
    for (is_running, most, ending) in [(false, roomy, Ending::CutOff), (true, limit, Ending::MemoryOut)] {
        while total > most
            && let Some(worker) = largest(workers, is_running)
        {
            total -= part(worker);
            worker.end(ending.clone());
        }
    }
}

fn size(worker: &Worker) -> u64 {
    *worker.footprint.resident.get_or_init(|| worker.processes().into_iter().map(resident).sum())
}

fn part(worker: &Worker) -> u64 {
    *worker.footprint.share.get_or_init(|| worker.processes().into_iter().map(share).sum())
}

fn largest(workers: &mut [Worker], running: bool) -> Option<&mut Worker> {
    let candidates = workers.iter_mut().filter(|worker| worker.is_alive() && worker.in_slice() == running);
    candidates.max_by_key(|worker| size(worker))
}

/// Resident sizes are cheap to read but count shared pages many times, so they only raise suspicion.
pub(super) fn exceed(processes: &[Pid], limit: u64) -> bool {
    let pids = || processes.iter().copied();
    pids().map(resident).sum::<u64>() > limit && pids().map(share).sum::<u64>() > limit
}

/// The resident bytes, with each shared page divided among its owners. The system walks all pages for that.
fn share(pid: Pid) -> u64 {
    field(&format!("/proc/{pid}/smaps_rollup"), "Pss:").map_or_else(|| resident(pid), |kb| kb << 10)
}

/// A process and all its descendants.
pub(super) fn family(root: Pid) -> Vec<Pid> {
    let (mut family, mut next) = (vec![root], 0);
    while let Some(&pid) = family.get(next) {
        for task in fs::read_dir(format!("/proc/{pid}/task")).into_iter().flatten().flatten() {
            let children = fs::read_to_string(task.path().join("children")).unwrap_or_default();
            family.extend(children.split_whitespace().filter_map(|child| child.parse().ok()).map(Pid::from_raw));
        }
        next += 1;
    }
    family
}

pub(super) fn resident(pid: Pid) -> u64 {
    resident_bytes(&format!("/proc/{pid}/status")).unwrap_or(0)
}

/// Reads a process's `status` file. Does not allocate, so that a signal handler may call it.
pub(super) fn resident_bytes(path: &str) -> Option<u64> {
    field(path, "VmRSS:").map(|kb| kb << 10)
}

/// The bytes that the machine, and the container if there is one, can still give.
pub(super) fn available() -> Option<u64> {
    let container = || {
        let limit = field("/sys/fs/cgroup/memory.max", "")?;
        Some(limit.saturating_sub(field("/sys/fs/cgroup/memory.stat", "anon ")?))
    };
    field("/proc/meminfo", "MemAvailable:").map(|kb| kb << 10).into_iter().chain(container()).min()
}

/// The number after `key`, on the first line of a short file that starts with it.
fn field(path: &str, key: &str) -> Option<u64> {
    let mut buffer = [0; 2048];
    let count = File::open(path).ok()?.read(&mut buffer).ok()?;
    let rest = buffer[..count].split(|&byte| byte == b'\n').find_map(|line| line.strip_prefix(key.as_bytes()))?;
    str::from_utf8(rest).ok()?.split_whitespace().next()?.parse().ok()
}

fn cpu_ticks(pid: Pid) -> Option<u64> {
    let stat = fs::read_to_string(format!("/proc/{pid}/stat")).ok()?;
    // User and system time are the twelfth and thirteenth fields after the program's name.
    stat.rsplit(')').next()?.split_whitespace().skip(11).take(2).map(|ticks| ticks.parse::<u64>().ok()).sum()
}
