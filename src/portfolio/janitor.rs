//! A small process that outlives this one, to end what outside commands have left.
//!
//! The system ends a command's first process with us, but not that one's children, and after `SIGKILL` we cannot.
//! So each command runs in a session of its own, which it announces on a pipe. The pipe closes however we end.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, BufRead, PipeWriter, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use nix::sys::signal::{Signal, kill};
use nix::unistd::{self, Pid};

use super::resources;

/// With this first argument, the program is the janitor.
pub(crate) const ARGUMENT: &str = "--janitor";

/// A process may fork while the others are being killed, so the search is repeated, at most so often.
const MOST_SWEEPS: usize = 20;

static JANITOR: Mutex<Option<(Child, Line)>> = Mutex::new(None);

static TICKETS: AtomicU64 = AtomicU64::new(1);

/// Our end of the pipe, and the ticket of one command. A line has a ticket, and then its session or nothing.
#[derive(Clone)]
pub(super) struct Line(Arc<PipeWriter>, u64);

impl Line {
    /// Starts the janitor, unless there is one.
    pub(super) fn open() -> io::Result<Self> {
        let mut janitor = JANITOR.lock().expect("nothing panics with it");
        if janitor.as_mut().is_none_or(|(child, _)| !matches!(child.try_wait(), Ok(None))) {
            let (reader, writer) = io::pipe()?;
            let mut command = Command::new("/proc/self/exe");
            command.arg0("janitor").arg(ARGUMENT).stdin(reader).stdout(Stdio::null()).stderr(Stdio::null());
            // In a session of its own, it is spared by what is meant for all of ours.
            // SAFETY: that is one system call, which neither allocates nor locks.
            unsafe { command.pre_exec(|| Ok(unistd::setsid().map(drop)?)) };
            *janitor = Some((command.spawn()?, Line(writer.into(), 0)));
        }
        let (_, Line(pipe, _)) = janitor.as_ref().expect("it was just started");
        Ok(Self(pipe.clone(), TICKETS.fetch_add(1, Ordering::Relaxed)))
    }

    /// Tells the command's session, or that it has none any more. A new child may call it, as it does not allocate.
    pub(super) fn tell(&self, session: Option<Pid>) {
        let mut line = io::Cursor::new([0; 40]);
        _ = writeln!(line, "{} {}", self.1, session.map_or(0, Pid::as_raw));
        // Without a janitor, the commands are still ended in every case but our being killed.
        _ = (&*self.0).write_all(&line.get_ref()[..line.position() as usize]);
    }
}

/// Has the janitor finish, so that none of our processes is left once we are gone.
pub(super) fn dismiss() {
    if let Some((mut child, line)) = JANITOR.lock().expect("nothing panics with it").take() {
        // Workers may still hold the pipe open, so the ticket 0 tells of its end.
        line.tell(None);
        _ = child.wait();
    }
}

/// All that the janitor does.
pub(crate) fn work() -> ! {
    let mut sessions = BTreeMap::new();
    let parse = |line: io::Result<String>| {
        let line = line.ok()?;
        let (ticket, session) = line.split_once(' ')?;
        Some((ticket.parse::<u64>().ok().filter(|&ticket| ticket > 0)?, session.parse().ok()?))
    };
    for (ticket, session) in io::stdin().lock().lines().map_while(parse) {
        _ = if session > 0 { sessions.insert(ticket, Pid::from_raw(session)) } else { sessions.remove(&ticket) };
    }
    sweep(sessions.into_values().collect());
    std::process::exit(0)
}

/// Kills every process of the sessions that these processes lead or led, and so on with their descendants.
pub(super) fn sweep(mut leaders: BTreeSet<Pid>) {
    let mut killed = BTreeSet::new();
    for _ in 0..if leaders.is_empty() { 0 } else { MOST_SWEEPS } {
        let all = std::fs::read_dir("/proc").into_iter().flatten().flatten();
        let all = all.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).map(Pid::from_raw);
        let members = all.filter(|&pid| unistd::getsid(Some(pid)).is_ok_and(|session| leaders.contains(&session)));
        let fresh = Vec::from_iter(members.flat_map(resources::family).filter(|&pid| killed.insert(pid)));
        if fresh.is_empty() {
            break;
        }
        fresh.iter().for_each(|&pid| _ = kill(pid, Signal::SIGKILL));
        leaders.extend(fresh);
    }
}
