//! The worker that found a model or logged a refutation, kept alive to be asked about it.
//!
//! Its term ids mean nothing to the asker. So a question travels as text, the worker reads it with
//! its own copy of the document, and the reply comes back ready to print.

use std::io::Write;
use std::time::{Duration, Instant};

use super::Settings;
use super::channel::{Channel, Reply};
use super::in_process::Local;
use super::run::Request;
use crate::syntax::{ProofFormat, Question};

/// How long a model or a core may take once the time is up. A proof, or a model to be verified, gets no more.
const GRACE: Duration = Duration::from_millis(200);

/// Dropping it kills the process, if it has one.
pub(crate) struct Winner(Place);

enum Place {
    /// With the settings, for the memory that the process may use and the flag that cancels it.
    Forked(Channel, Settings),
    /// Nothing can stop it, so it heeds no deadline.
    Local(Box<Local>),
    /// Given up, for this cause.
    Lost(String),
}

impl Winner {
    pub(super) fn forked(channel: Channel, settings: Settings) -> Self {
        Self(Place::Forked(channel, settings))
    }

    pub(super) fn local(worker: Local) -> Self {
        Self(Place::Local(worker.into()))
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

    /// The saturated clauses, in TPTP.
    pub(crate) fn saturation(&mut self, deadline: Option<Instant>) -> Reply {
        self.ask(&Request::Saturation, deadline, GRACE)
    }

    /// The arguments at which the refutation uses the input at this place, which is a universal atom.
    pub(crate) fn instances(&mut self, place: usize, deadline: Option<Instant>) -> Reply {
        self.ask(&Request::Instances(place), deadline, GRACE)
    }

    pub(crate) fn proof(&mut self, format: ProofFormat, deadline: Option<Instant>) -> Reply {
        self.ask(&Request::Proof(format), deadline, Duration::ZERO)
    }

    pub(crate) fn explanation(&mut self, deadline: Option<Instant>) -> Reply {
        self.ask(&Request::Explanation, deadline, GRACE)
    }

    fn ask(&mut self, request: &Request, deadline: Option<Instant>, grace: Duration) -> Reply {
        let (channel, settings) = match &mut self.0 {
            Place::Forked(channel, settings) => (channel, &*settings),
            Place::Local(worker) => return worker.run.reply(&mut *worker.document, request),
            Place::Lost(cause) => return Err(cause.clone()),
        };
        let mut exchange = || {
            channel.socket.write_all((serde_json::to_string(request)? + "\n").as_bytes())?;
            channel.receive(deadline, Instant::now() + grace, settings.memory, settings.cancel.as_deref())
        };
        exchange().unwrap_or_else(|error| {
            let what = match request {
                Request::Model(_) => "model",
                Request::Saturation => "saturation",
                Request::Instances(_) => "answer",
                Request::Core => "core",
                Request::Explanation => "explanation",
                Request::Proof(_) => "proof",
            };
            let cause = format!("the {what} was not finished: {error}");
            // A late reply must not be taken for that to the next question.
            self.0 = Place::Lost(cause.clone());
            Err(cause)
        })
    }
}
