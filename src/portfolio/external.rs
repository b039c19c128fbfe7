//! Runs another program under limits, and ends its other processes with it.

use std::io::{self, PipeReader, Read};
use std::os::fd::AsFd;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags, ppoll};
use nix::sys::prctl;
use nix::sys::signal::{Signal, kill, killpg};
use nix::sys::wait::{Id, WaitPidFlag, WaitStatus, waitid};
use nix::unistd::{self, Pid};

use super::{TICK, interrupt, resources};

/// The rest of a longer line is passed over.
const LONGEST_LINE: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Code(i32),
    Killed(Signal),
    Timeout,
    MemoryOut,
    /// We were asked to stop.
    Interrupted,
}

/// Hands each line of its output and errors to `hear`. `memory` is in bytes, for all its processes together.
/// The program dies with the calling thread.
pub(crate) fn run(
    words: &[String],
    time: Duration,
    memory: Option<u64>,
    hear: &mut dyn FnMut(&str),
) -> io::Result<(Exit, Duration)> {
    let (pipe, writer) = io::pipe()?;
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]).stdin(Stdio::null()).stdout(writer.try_clone()?).stderr(writer);
    let parent = unistd::getpid();
    let tie = move || {
        unistd::setsid()?;
        prctl::set_pdeathsig(Signal::SIGKILL)?;
        if unistd::getppid() == parent { Ok(()) } else { Err(io::ErrorKind::Interrupted.into()) }
    };
    // SAFETY: `tie` makes three system calls, and neither allocates nor locks.
    unsafe { command.pre_exec(tie) };
    let start = Instant::now();
    let mut child = command.spawn()?;
    drop(command);

    let (pid, mut output) = (Pid::from_raw(child.id() as i32), Output { pipe: Some(pipe), line: Vec::new(), hear });
    let (mut last_look, mut pause) = (start, Duration::from_micros(50));
    let exit = loop {
        // It is not reaped yet, so that its number cannot go to another process before its group is killed.
        match waitid(Id::Pid(pid), WaitPidFlag::WEXITED | WaitPidFlag::WNOHANG | WaitPidFlag::WNOWAIT) {
            Ok(WaitStatus::Exited(_, code)) => break Exit::Code(code),
            Ok(WaitStatus::Signaled(_, signal, _)) => break Exit::Killed(signal),
            _ if interrupt::pending().is_some() => break Exit::Interrupted,
            _ if start.elapsed() >= time => break Exit::Timeout,
            _ => {}
        }
        if let Some(limit) = memory.filter(|_| last_look.elapsed() >= TICK) {
            last_look = Instant::now();
            if resources::exceed(&resources::family(pid), limit) {
                break Exit::MemoryOut;
            }
        }
        if output.pipe.is_some() {
            output.listen(TICK.min(time.saturating_sub(start.elapsed())));
        } else {
            thread::sleep(pause);
            pause = (2 * pause).min(TICK / 4);
        }
    };
    let elapsed = start.elapsed();
    // Some may have left the group, and the others their parent.
    resources::family(pid).into_iter().for_each(|member| _ = kill(member, Signal::SIGKILL));
    _ = killpg(pid, Signal::SIGKILL);
    while output.listen(Duration::ZERO) && start.elapsed() < elapsed + 10 * TICK {}
    // One that did both still has the output open, and is found by its session.
    if output.pipe.is_some() {
        let all = std::fs::read_dir("/proc").into_iter().flatten().flatten();
        let all = all.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).map(Pid::from_raw);
        all.filter(|&other| unistd::getsid(Some(other)) == Ok(pid)).for_each(|other| _ = kill(other, Signal::SIGKILL));
    }
    child.wait()?;
    output.end_line();
    Ok((exit, elapsed))
}

struct Output<'a> {
    /// `None` once it has ended.
    pipe: Option<PipeReader>,
    line: Vec<u8>,
    hear: &'a mut dyn FnMut(&str),
}

impl Output<'_> {
    /// Tells if something came.
    fn listen(&mut self, time: Duration) -> bool {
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
                self.end_line();
            }
        }
        count > 0
    }

    fn end_line(&mut self) {
        (self.hear)(String::from_utf8_lossy(&self.line).trim());
        self.line.clear();
    }
}
