//! The worker that found a model or logged a refutation, kept alive to be asked about it.
//!
//! Its term ids mean nothing in the parent. So a question travels as text, the worker reads it with
//! its own copy of the reader, and the reply comes back ready to print.

use std::io::{self, BufRead, BufReader, Write};
use std::os::unix::net::UnixStream;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::channel::{self, Channel, Reply};
use crate::certify::Refutation;
use crate::engines::Engine;
use crate::syntax::{Document, Question};

/// How long a model or a core may take once the time is up. A proof, or a model to be verified, gets no more.
const GRACE: Duration = Duration::from_millis(200);

#[derive(Serialize, Deserialize)]
enum Request {
    Model(Question),
    Core,
    Proof,
}

/// Dropping it kills the process.
#[derive(Debug)]
pub(crate) struct Winner {
    /// Or why it was given up.
    channel: Result<Channel, String>,
    /// In bytes.
    memory: Option<u64>,
}

impl Winner {
    pub(super) fn new(channel: Channel, memory: Option<u64>) -> Self {
        Self { channel: Ok(channel), memory }
    }

    pub(crate) fn describe(&mut self, question: Question, deadline: Option<Instant>) -> Reply {
        self.ask(&Request::Model(question), deadline, GRACE)
    }

    /// The whole model, for a check that must itself end by the deadline.
    pub(crate) fn model(&mut self, deadline: Option<Instant>) -> Reply {
        self.ask(&Request::Model(Question::Model), deadline, Duration::ZERO)
    }

    /// The places of the inputs that the refutation uses.
    pub(crate) fn core(&mut self, deadline: Option<Instant>) -> Result<Vec<usize>, String> {
        serde_json::from_str(&self.ask(&Request::Core, deadline, GRACE)?).map_err(|error| error.to_string())
    }

    /// The same, with no grace after the deadline.
    pub(crate) fn prompt_core(&mut self, deadline: Option<Instant>) -> Option<Vec<usize>> {
        serde_json::from_str(&self.ask(&Request::Core, deadline, Duration::ZERO).ok()?).ok()
    }

    /// In TSTP.
    pub(crate) fn proof(&mut self, deadline: Option<Instant>) -> Reply {
        self.ask(&Request::Proof, deadline, Duration::ZERO)
    }

    fn ask(&mut self, request: &Request, deadline: Option<Instant>, grace: Duration) -> Reply {
        let channel = self.channel.as_mut().map_err(|cause| cause.clone())?;
        let mut exchange = || {
            channel.socket.write_all((serde_json::to_string(request)? + "\n").as_bytes())?;
            channel.receive(deadline, Instant::now() + grace, self.memory)
        };
        exchange().unwrap_or_else(|error| {
            let what = match request {
                Request::Model(_) => "model",
                Request::Core => "core",
                Request::Proof => "proof",
            };
            let cause = format!("the {what} was not finished: {error}");
            // A late reply must not be taken for that to the next question.
            self.channel = Err(cause.clone());
            Err(cause)
        })
    }
}

/// The worker's side: replies until it is killed.
pub(super) fn serve(socket: &UnixStream, document: &mut dyn Document, engine: &mut Engine) -> io::Result<()> {
    let mut refutation = None;
    for line in BufReader::new(socket).lines() {
        let request = serde_json::from_str(&line?)?;
        refutation = refutation.or_else(|| engine.trace(document.problem()).map(Refutation::new));
        let reply = match (request, engine.model(), &mut refutation) {
            (Request::Model(question), Some(model), _) => document.describe(model, &question),
            (Request::Model(_), ..) => Err("satisfiability was shown without a model".into()),
            (Request::Core, _, Some(refutation)) => Ok(serde_json::to_string(&refutation.core(document.problem()))?),
            (Request::Proof, _, Some(refutation)) => {
                refutation.proof(document.problem()).and_then(|proof| document.print_proof(&proof))
            }
            (Request::Core | Request::Proof, ..) => Err("no refutation was logged".into()),
        };
        channel::send(socket, &reply)?;
    }
    Ok(())
}
