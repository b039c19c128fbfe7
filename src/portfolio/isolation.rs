//! Runs a job that changes a document, or that may be too large for the limits, away from the caller's own.

use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::channel::{self, Channel};
use super::{Settings, worker};
use crate::syntax::Document;

#[derive(Clone, Copy)]
pub(crate) enum Isolation<'a> {
    /// On a copy of the document, with no limits.
    Copy,
    /// In a child process. `memory` is in bytes.
    Process { deadline: Option<Instant>, memory: Option<u64>, cancel: Option<&'a AtomicBool> },
}

impl<'a> Isolation<'a> {
    pub(crate) fn of(settings: &'a Settings, deadline: Option<Instant>) -> Self {
        if settings.forks {
            Self::Process { deadline, memory: settings.memory, cancel: settings.cancel.as_deref() }
        } else {
            Self::Copy
        }
    }

    /// With a deadline that is this far from now.
    pub(crate) fn within(mut self, limit: Option<Duration>) -> Self {
        if let Self::Process { deadline, .. } = &mut self {
            *deadline = limit.and_then(|limit| Instant::now().checked_add(limit));
        }
        self
    }

    /// The job's result, or why it did not finish.
    pub(crate) fn run<T: Serialize + DeserializeOwned>(
        self,
        document: &mut dyn Document,
        job: impl FnOnce(&mut dyn Document) -> T,
    ) -> Result<T, String> {
        let Self::Process { deadline, memory, cancel } = self else { return Ok(job(&mut *document.duplicate())) };
        let child = worker::fork(|socket| channel::send(socket, &Ok(serde_json::to_string(&job(document))?)));
        let reply =
            child.and_then(|(pid, socket)| Channel::new(pid, socket).receive(deadline, Instant::now(), memory, cancel));
        serde_json::from_str(&reply.map_err(|error| error.to_string())??).map_err(|error| error.to_string())
    }
}
