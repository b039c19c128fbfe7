//! Hears the replies of a child process, within the limits.
//!
//! A reply is one line of JSON, with its length or with why there is none, and then its text as it
//! is: a proof can be too long to escape and parse in good time.

use std::io::{self, ErrorKind, Read, Write};
use std::os::unix::net::UnixStream;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::interrupt::{self, Interrupt};
use super::{TICK, resources, worker};

/// A text, or why there is none.
pub(super) type Reply = Result<String, String>;

/// Dropping it kills the process.
#[derive(Debug)]
pub(super) struct Channel {
    pid: Pid,
    pub(super) socket: UnixStream,
}

impl Channel {
    pub(super) fn new(pid: Pid, socket: UnixStream) -> Self {
        // Its turn may have ended between its last word and our hearing it. Cannot fail: the child exists.
        let _ = kill(pid, Signal::SIGCONT);
        Self { pid, socket }
    }

    /// Waits for one reply. A timeout is ignored until `patience`, and `memory` is in bytes.
    pub(super) fn receive(
        &mut self,
        deadline: Option<Instant>,
        patience: Instant,
        memory: Option<u64>,
        cancel: Option<&AtomicBool>,
    ) -> io::Result<Reply> {
        let crashed = || io::Error::other("its process crashed");
        self.socket.set_read_timeout(Some(TICK))?;
        let (mut bytes, mut buffer, mut length) = (Vec::new(), vec![0; 1 << 18], None);
        while length != Some(bytes.len()) {
            if cancel.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
                return Err(io::Error::other("cancelled"));
            }
            match interrupt::pending_or_past(deadline) {
                Some(Interrupt::Timeout) if Instant::now() < patience => {}
                Some(Interrupt::Timeout) => return Err(io::Error::other("the time is up")),
                Some(_) => return Err(io::Error::other("interrupted")),
                None => {}
            }
            match self.socket.read(&mut buffer) {
                Ok(0) => return Err(crashed()),
                Ok(count) => bytes.extend_from_slice(&buffer[..count]),
                Err(error) if !matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {
                    return Err(error);
                }
                Err(_) if memory.is_some_and(|limit| resources::resident(self.pid) > limit) => {
                    return Err(io::Error::other("out of memory"));
                }
                Err(_) => {}
            }
            if length.is_none()
                && let Some(end) = bytes.iter().position(|&byte| byte == b'\n')
            {
                match serde_json::from_slice(&bytes[..end]).map_err(|_| crashed())? {
                    Ok(announced) => length = Some(announced),
                    Err(cause) => return Ok(Err(cause)),
                }
                bytes.drain(..=end);
            }
        }
        String::from_utf8(bytes).map(Ok).map_err(|_| crashed())
    }
}

impl Drop for Channel {
    fn drop(&mut self) {
        worker::dismiss(self.pid);
    }
}

/// The child's side.
pub(super) fn send(mut socket: &UnixStream, reply: &Reply) -> io::Result<()> {
    socket.write_all((serde_json::to_string(&reply.as_ref().map(String::len))? + "\n").as_bytes())?;
    socket.write_all(reply.as_deref().unwrap_or_default().as_bytes())
}
