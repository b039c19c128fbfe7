//! The worker that found a model, kept alive to be asked about it.
//!
//! The model's term ids mean nothing in the parent. So a question travels as text, the worker reads
//! it with its own copy of the reader, and the reply comes back ready to print.

use std::io::{self, BufRead, BufReader, ErrorKind, Write};
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::interrupt::{self, Interrupt};
use super::{TICK, worker};
use crate::evidence::Model;
use crate::syntax::{Question, Subject};

/// How long a reply may take once the time is up.
const GRACE: Duration = Duration::from_secs(1);

/// Dropping it kills the process.
#[derive(Debug)]
pub(crate) struct Winner {
    pid: Pid,
    socket: BufReader<UnixStream>,
}

impl Winner {
    pub(super) fn new(pid: Pid, socket: UnixStream) -> Self {
        Self { pid, socket: BufReader::new(socket) }
    }

    /// The reply, or why there is none.
    pub(crate) fn ask(&mut self, question: &Question, deadline: Option<Instant>) -> Result<String, String> {
        self.exchange(question, deadline).unwrap_or_else(|error| {
            // A late reply must not be taken for that to the next question.
            let _ = self.socket.get_ref().shutdown(Shutdown::Both);
            let _ = kill(self.pid, Signal::SIGKILL);
            Err(format!("the model was lost: {error}"))
        })
    }

    fn exchange(&mut self, question: &Question, deadline: Option<Instant>) -> io::Result<Result<String, String>> {
        send(self.socket.get_ref(), question)?;
        self.socket.get_ref().set_read_timeout(Some(TICK))?;
        let (start, mut line) = (Instant::now(), Vec::new());
        while let Err(error) = self.socket.read_until(b'\n', &mut line) {
            match interrupt::pending_or_past(deadline) {
                _ if error.kind() != ErrorKind::WouldBlock => return Err(error),
                Some(Interrupt::Timeout) if start.elapsed() < GRACE => {}
                Some(Interrupt::Timeout) => return Err(io::Error::other("the time is up")),
                Some(_) => return Err(io::Error::other("interrupted")),
                None => {}
            }
        }
        serde_json::from_slice(&line).map_err(|_| io::Error::other("its worker crashed"))
    }
}

impl Drop for Winner {
    fn drop(&mut self) {
        worker::dismiss(self.pid);
    }
}

/// The worker's side: replies until it is killed.
pub(super) fn serve(socket: &UnixStream, subject: &mut dyn Subject, mut model: Option<Model>) -> io::Result<()> {
    for line in BufReader::new(socket).lines() {
        let question = serde_json::from_str(&line?)?;
        let reply = match &mut model {
            Some(model) => subject.describe(model, &question),
            None => Err("satisfiability was shown without a model".into()),
        };
        send(socket, &reply)?;
    }
    Ok(())
}

fn send(mut socket: &UnixStream, message: &impl serde::Serialize) -> io::Result<()> {
    socket.write_all((serde_json::to_string(message)? + "\n").as_bytes())
}
