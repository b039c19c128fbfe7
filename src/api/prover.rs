//! The library's settings, and the calls that hand a problem to a session.

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::{Answer, Attempt, Error, ErrorKind, Outcome, Problem};
use crate::portfolio::{self, Isolation};
use crate::schedule::{Schedule, catalogue};
use crate::session::{self, Check, LOG_LIMIT, Session, Settings, Wanted};
use crate::syntax::{Document, text};

/// Ends searches from another thread. Its clones are one flag, which cannot be taken back.
///
/// ```
/// # use herbrand::{Answer, Cancel, Problem, Prover, Reason};
/// // Its models are all infinite, so enumeration would not end.
/// let mut problem = Problem::from_tptp("cnf(a, axiom, s(X) != zero). cnf(b, axiom, p(s(X)) = X).")?;
/// let cancel = Cancel::new();
/// let prover = Prover::new().strategy("u")?.cancel(&cancel);
/// let search = std::thread::spawn(move || prover.prove(&mut problem));
/// cancel.cancel();
/// assert_eq!(search.join().unwrap().answer(), &Answer::Unknown(Reason::Cancelled));
/// # Ok::<(), herbrand::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A flag that is not set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Has every search with this flag end soon, and later ones at once.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// The answer that the caller hopes for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Intent {
    /// Either.
    #[default]
    Any,
    /// A refutation, which proves the conjectures.
    Unsat,
    /// A model, which is a counterexample to them.
    Sat,
}

/// How to search, for how long, and what evidence to keep.
///
/// Unless it [forks](Self::fork), limits and cancellation are noticed during the search, but not while preprocessing,
/// making the evidence or checking it.
#[derive(Clone, Debug)]
#[must_use]
pub struct Prover {
    settings: Settings,
    wanted: Wanted,
}

impl Default for Prover {
    fn default() -> Self {
        Self::new()
    }
}

impl Prover {
    /// The default schedule, with no limit and no evidence.
    pub fn new() -> Self {
        let settings = Settings {
            schedule: Arc::new(catalogue::built_in("any")),
            portfolio: portfolio::Settings {
                forks: false,
                jobs: 1,
                memory: None,
                seed: 0,
                progress: false,
                ticks: false,
                cancel: None,
            },
            time_limit: None,
            steps: None,
            log_limit: LOG_LIMIT,
            verifies: false,
            minimizes: false,
            compares: false,
            proof_format: Default::default(),
            file: None,
        };
        Self { settings, wanted: Wanted::default() }
    }

    /// Runs one strategy: a built-in name, a SPEC or a file, as for `--strategy`.
    ///
    /// ```
    /// # use herbrand::{Answer, Problem, Prover, Reason};
    /// let mut problem = Problem::from_tptp("cnf(a, axiom, s(X) != zero). cnf(b, axiom, p(s(X)) = X).")?;
    /// let outcome = Prover::new().strategy("c;e+u sub=eager")?.steps(10_000).prove(&mut problem);
    /// assert_eq!(outcome.answer(), &Answer::Unknown(Reason::OutOfSteps));
    /// assert!(Prover::new().strategy("e colour=red").is_err());
    /// # Ok::<(), herbrand::Error>(())
    /// ```
    pub fn strategy(self, strategy: &str) -> Result<Self, Error> {
        Ok(self.with_schedule(Schedule::of_one(catalogue::strategy(strategy).map_err(Error::usage)?.into())))
    }

    /// Runs a schedule: `any`, `unsat`, `sat` or a file, as for `--schedule`. One with outside commands is refused.
    pub fn schedule(self, schedule: &str) -> Result<Self, Error> {
        Ok(self.with_schedule(catalogue::runnable(schedule, false).map_err(Error::usage)?))
    }

    /// Runs the built-in schedule for this answer, in place of any strategy or schedule that was named before.
    pub fn intent(self, intent: Intent) -> Self {
        let name = match intent {
            Intent::Any => "any",
            Intent::Unsat => "unsat",
            Intent::Sat => "sat",
        };
        self.schedule(name).expect("it is built in")
    }

    fn with_schedule(mut self, mut schedule: Schedule) -> Self {
        schedule.learning = self.settings.schedule.learning.clone();
        self.settings.schedule = schedule.into();
        self
    }

    /// Ranks premises, instances and clauses by the weights in this file, as for `--weights`.
    pub fn weights(mut self, file: impl AsRef<Path>) -> Result<Self, Error> {
        let learning = catalogue::learning(Some(file.as_ref()), None).map_err(Error::usage)?;
        Arc::make_mut(&mut self.settings.schedule).learning = learning;
        Ok(self)
    }

    /// Limits the wall-clock time of each call.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.settings.time_limit = Some(limit);
        self
    }

    /// Limits the work instead, so that the same problem always has the same outcome.
    pub fn steps(mut self, steps: u64) -> Self {
        self.settings.steps = Some(steps);
        self
    }

    /// Seeds the random choices.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.portfolio.seed = seed;
        self
    }

    /// Ends the search when this flag is set.
    pub fn cancel(mut self, cancel: &Cancel) -> Self {
        self.settings.portfolio.cancel = Some(cancel.0.clone());
        self
    }

    /// Runs each strategy in a forked process, so many at a time, as the command line does.
    ///
    /// Then the limits hold for all work, and a strategy that crashes harms no other. Nothing is printed and no signal
    /// is taken over. But a fork copies only the calling thread: a worker that needs a lock which another thread held
    /// at that moment waits until the time limit. And the caller must neither ignore `SIGCHLD` nor wait for children
    /// that it did not start.
    pub fn fork(mut self, jobs: NonZeroUsize) -> Self {
        (self.settings.portfolio.forks, self.settings.portfolio.jobs) = (true, jobs.get());
        self
    }

    /// With [forks](Self::fork), limits the bytes of this process and its workers together.
    ///
    /// Without, nothing can stop a running strategy. Then this limits by how much the process may have grown while
    /// strategies wait for their next slice, which is 1 GB by default. Beyond it they are dropped, and start afresh.
    pub fn memory_limit(mut self, bytes: u64) -> Self {
        self.settings.portfolio.memory = Some(bytes);
        self
    }

    /// Limits the bytes that each strategy may log on the chance that it wins, which are 256 MB by default.
    ///
    /// If the winner has no log when a core or a proof is needed, its search is repeated with an unlimited one.
    pub fn log_limit(mut self, bytes: usize) -> Self {
        self.settings.log_limit = bytes;
        self
    }

    /// Whether to keep the [core](Outcome::core) of a refutation.
    pub fn core(mut self, core: bool) -> Self {
        self.wanted.core = core;
        self
    }

    /// Whether to keep a core that was made smaller by proving again, as far as the time allows.
    ///
    /// ```
    /// # use herbrand::{Problem, Prover};
    /// let text = "fof(a, axiom, p & q). fof(b, axiom, r). fof(goal, conjecture, p | r).";
    /// let outcome = Prover::new().minimize_core(true).prove(&mut Problem::from_tptp(text)?);
    /// assert_eq!(outcome.core()?.len(), 2);
    /// # Ok::<(), herbrand::Error>(())
    /// ```
    pub fn minimize_core(mut self, minimize: bool) -> Self {
        self.settings.minimizes = minimize;
        self
    }

    /// Whether to keep the [proof](Outcome::proof).
    pub fn proof(mut self, proof: bool) -> Self {
        self.wanted.proof = proof;
        self
    }

    /// Whether to keep the [model](Outcome::model).
    pub fn model(mut self, model: bool) -> Self {
        self.wanted.model = model;
        self
    }

    /// Whether to [check](Self::check) the proof or model, and withhold an answer that does not pass.
    ///
    /// A rejected certificate gives [`Reason::Error`](crate::Reason::Error), and a missing one `GaveUp`.
    pub fn verify(mut self, verify: bool) -> Self {
        self.settings.verifies = verify;
        self
    }

    /// Searches until there is an answer or a limit strikes. The problem is as it was afterwards.
    pub fn prove(&self, problem: &mut Problem) -> Outcome {
        let search = |session: &mut Session, document: &mut dyn Document, logs| {
            session.check(document, Check { logs, ..Check::default() })
        };
        Driver::new(self).run(&mut *problem.document, search)
    }

    /// A search that has done nothing yet, and that can be continued and asked for values. It has a copy of the problem.
    #[must_use]
    pub fn start(&self, problem: &Problem) -> Attempt {
        Attempt::new(self, problem)
    }

    /// The answer that a proof or a model shows, as for `herbrand check`. It may be the prover's whole output.
    ///
    /// A short certificate can stand for huge terms, so check a stranger's with [forks](Self::fork) and limits.
    ///
    /// ```
    /// # use herbrand::{Answer, ErrorKind, Problem, Prover};
    /// let (prover, mut problem) = (Prover::new(), Problem::from_smtlib("(declare-const x Int) (assert (< 2 x))")?);
    /// assert_eq!(prover.check(&mut problem, "((define-fun x () Int 3))")?, Answer::Sat);
    /// assert_eq!(prover.check(&mut problem, "((define-fun x () Int 2))").unwrap_err().kind(), ErrorKind::Rejected);
    /// # Ok::<(), herbrand::Error>(())
    /// ```
    pub fn check(&self, problem: &mut Problem, certificate: &str) -> Result<Answer, Error> {
        let (document, file, _driver) = (&mut *problem.document, "certificate", Driver::new(self));
        let text = text::decode(certificate.into());
        let text = String::from_utf8_lossy(&text);
        let claims = session::claims(&text, document.language());
        let claims = claims.map_err(|cause| ErrorKind::Rejected.error(format!("{file}:{cause}")))?;
        let limits = (Isolation::of(&self.settings.portfolio, None), self.settings.time_limit);
        session::check_only_claim(document, &claims, file, limits).map_err(Error::of_flaw)
    }

    /// The problem after a strategy's passes, in the problem's language, as for `herbrand preprocess`.
    ///
    /// With `keep_structure`, it stops before Skolemization, clausification and sort inference.
    pub fn preprocess(&self, problem: &Problem, strategy: &str, keep_structure: bool) -> Result<String, Error> {
        let (mut options, mut document) =
            (catalogue::strategy(strategy).map_err(Error::usage)?.options, problem.document.duplicate());
        options.learning = self.settings.schedule.learning.clone();
        let language = document.language();
        session::preprocessed(document.problem(), language, &options, keep_structure).map_err(Error::unavailable)
    }
}

/// A session with a prover's settings, which leaves no process behind.
pub(super) struct Driver {
    pub(super) session: Session,
    wanted: Wanted,
}

impl Driver {
    pub(super) fn new(Prover { settings, wanted }: &Prover) -> Self {
        let wanted = Wanted { core: wanted.core || settings.minimizes, ..*wanted };
        Self { session: Session::new(settings.clone(), None), wanted }
    }

    pub(super) fn start_clock(&mut self) {
        self.session
            .set_deadline(self.session.settings().time_limit.and_then(|limit| Instant::now().checked_add(limit)));
    }

    /// Attaches the evidence to the outcome of `search`, which is told whether to keep a log.
    pub(super) fn run(
        &mut self,
        document: &mut dyn Document,
        search: impl FnOnce(&mut Session, &mut dyn Document, bool) -> Outcome,
    ) -> Outcome {
        self.start_clock();
        let mut outcome = search(&mut self.session, document, self.wanted.core || self.wanted.proof);
        outcome.due(self.wanted).for_each(|part| self.session.attach(document, &mut outcome, part));
        outcome
    }
}

impl Drop for Driver {
    fn drop(&mut self) {
        self.session.forget();
        if self.session.settings().portfolio.forks {
            portfolio::reap_all();
        }
    }
}
