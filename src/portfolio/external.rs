//! Runs another program under limits, and ends its other processes with it.

use std::io::{self, PipeReader, Read};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags, ppoll};
use nix::sys::prctl;
use nix::sys::signal::{Signal, kill, killpg};
use nix::sys::wait::{Id, WaitPidFlag, WaitStatus, waitid};
use nix::unistd::{self, Pid};

use super::janitor::{self, Line};
use super::{TICK, interrupt, resources, worker};

/// The rest of a longer line is passed over.
const LONGEST_LINE: usize = 1 << 16;

const SHORTEST_PAUSE: Duration = Duration::from_micros(50);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Code(i32),
    Killed(Signal),
    Timeout,
    MemoryOut,
    /// We were asked to stop.
    Interrupted,
}

/// Whether somebody sent this signal to end a process. A crash raises others.
pub(crate) fn is_from_outside(signal: Signal) -> bool {
    matches!(signal, Signal::SIGKILL | Signal::SIGTERM | Signal::SIGINT | Signal::SIGHUP)
}

/// Hands each line of its output and errors to `hear`. `memory` is in bytes, for all its processes together.
pub(crate) fn run(
    words: &[String],
    time: Duration,
    memory: Option<u64>,
    hear: &mut dyn FnMut(&str),
) -> io::Result<(Exit, Duration)> {
    let mut program = Program::start(words)?;
    let (start, mut last_look, mut pause) = (program.start, program.start, TICK);
    let exit = loop {
        match program.exit() {
            Some(exit) => break exit,
            _ if interrupt::pending().is_some() => break Exit::Interrupted,
            _ if start.elapsed() >= time => break Exit::Timeout,
            _ => {}
        }
        if let Some(limit) = memory.filter(|_| last_look.elapsed() >= TICK) {
            last_look = Instant::now();
            if resources::exceed(&resources::family(program.pid), limit) {
                break Exit::MemoryOut;
            }
        }
        // Nothing wakes us when it exits while a child holds its output, but that is soon after its last words.
        if program.pipe.is_some() {
            let has_spoken = program.listen(pause.min(time.saturating_sub(start.elapsed())), hear);
            pause = if has_spoken || program.pipe.is_none() { SHORTEST_PAUSE } else { (2 * pause).min(TICK) };
        } else {
            thread::sleep(pause);
            pause = (2 * pause).min(TICK / 4);
        }
    };
    let elapsed = start.elapsed();
    program.finish(hear);
    drop(program);
    // Its memory must be free before the next run starts.
    worker::reap_all();
    Ok((exit, elapsed))
}

/// A running program. Dropping it kills all its processes, and so does the end of the thread that started it.
pub(super) struct Program {
    /// Also the number of its session. It is not reaped before the drop, so the number goes to no other process.
    pub(super) pid: Pid,
    start: Instant,
    is_killed: bool,
    janitor: Line,
    /// Its output and errors, until they end.
    pipe: Option<PipeReader>,
    line: Vec<u8>,
}

impl Program {
    pub(super) fn start(words: &[String]) -> io::Result<Self> {
        let (janitor, (pipe, writer)) = (Line::open()?, io::pipe()?);
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]).stdin(Stdio::null()).stdout(writer.try_clone()?).stderr(writer);
        let (parent, line) = (unistd::getpid(), janitor.clone());
        let tie = move || {
            line.tell(Some(unistd::setsid()?));
            prctl::set_pdeathsig(Signal::SIGKILL)?;
            if unistd::getppid() == parent { Ok(()) } else { Err(io::ErrorKind::Interrupted.into()) }
        };
        // SAFETY: `tie` makes four system calls, and neither allocates nor locks.
        unsafe { command.pre_exec(tie) };
        let start = Instant::now();
        let pid = Pid::from_raw(command.spawn().inspect_err(|_| janitor.tell(None))?.id() as i32);
        Ok(Self { pid, start, is_killed: false, janitor, pipe: Some(pipe), line: Vec::new() })
    }

    /// How its first process ended, if it has.
    pub(super) fn exit(&self) -> Option<Exit> {
        match waitid(Id::Pid(self.pid), WaitPidFlag::WEXITED | WaitPidFlag::WNOHANG | WaitPidFlag::WNOWAIT) {
            Ok(WaitStatus::Exited(_, code)) => Some(Exit::Code(code)),
            Ok(WaitStatus::Signaled(_, signal, _)) => Some(Exit::Killed(signal)),
            _ => None,
        }
    }

    pub(super) fn signal(&self, signal: Signal) {
        // Some of its processes may have left the group, and the others their parent.
        let family = resources::family(self.pid);
        _ = killpg(self.pid, signal);
        family.into_iter().for_each(|member| _ = kill(member, signal));
    }

    pub(super) fn output(&self) -> Option<BorrowedFd<'_>> {
        self.pipe.as_ref().map(AsFd::as_fd)
    }

    /// Tells if something came.
    pub(super) fn listen(&mut self, time: Duration, hear: &mut dyn FnMut(&str)) -> bool {
        let Some(pipe) = &mut self.pipe else { return false };
        if ppoll(&mut [PollFd::new(pipe.as_fd(), PollFlags::POLLIN)], Some(time.into()), None) != Ok(1) {
            return false;
        }
        let mut buffer = [0; 1 << 16];
        let count = pipe.read(&mut buffer).unwrap_or(0);
        if count == 0 {
            self.pipe = None;
        }
        for piece in buffer[..count].split_inclusive(|&byte| byte == b'\n') {
            self.line.extend(piece.iter().take(LONGEST_LINE - self.line.len()));
            if piece.ends_with(b"\n") {
                self.end_line(hear);
            }
        }
        count > 0
    }

    fn kill(&mut self) {
        if !std::mem::replace(&mut self.is_killed, true) {
            // Stopped first, it loses none of its descendants, which may lead sessions of their own.
            _ = killpg(self.pid, Signal::SIGSTOP);
            janitor::sweep([self.pid].into());
        }
    }

    /// Kills it, and hears what it has written.
    pub(super) fn finish(&mut self, hear: &mut dyn FnMut(&str)) {
        self.kill();
        let start = Instant::now();
        while self.listen(Duration::ZERO, hear) && start.elapsed() < 10 * TICK {}
        self.end_line(hear);
    }

    fn end_line(&mut self, hear: &mut dyn FnMut(&str)) {
        hear(String::from_utf8_lossy(&self.line).trim());
        self.line.clear();
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        self.kill();
        self.janitor.tell(None);
        worker::dismiss(self.pid);
    }
}
