//! The prover behind both front ends: a schedule, a portfolio, and a style to answer in.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use super::answer::{Answer, Check, Prover};
use super::check;
use super::input::Language;
use super::report::{Enclosure, Status, Style, Work};
use super::solved::{LOG_LIMIT, Searcher, Solved};
use super::transcript::Certificate;
use crate::check::Flaw;
use crate::portfolio::interrupt::{self, Interrupt};
use crate::portfolio::{Budget, Ending, Outcome};
use crate::schedule::Class;
use crate::session::conjecture;
use crate::syntax::{Document, ErrorKind, Question, UnsatQuery};

const STALE: &str = "the script has changed since the latest check";

pub(super) struct Session {
    searcher: Searcher,
    style: Style,
    verifies: bool,
    /// The start of the program, or of the time after the latest reply.
    since: Instant,
    /// The search that awaits its reply.
    search: Option<Search>,
    /// The latest answer, while it is about the problem as it stands.
    solved: Option<Solved>,
    replied: bool,
    /// Whether some search ended in an error.
    pub(super) failed: bool,
}

struct Search {
    outcome: Outcome,
    has_conjecture: bool,
    began: Duration,
    class: Option<Class>,
}

impl Session {
    pub(super) fn new(searcher: Searcher, style: Style, verifies: bool, since: Instant) -> Self {
        let (search, solved, replied, failed) = Default::default();
        let mut session = Self { searcher, style, verifies, since, search, solved, replied, failed };
        session.speak(session.style.language);
        session
    }

    /// Sets the language of every status from now on, that of an interrupt included.
    pub(super) fn speak(&mut self, language: Language) {
        self.style.language = language;
        interrupt::set_last_words(|interrupt| self.style.render(&Status::of_interrupt(interrupt), Work::default()));
    }

    /// Prints the status of an input that cannot be read, as the program's last output.
    pub(super) fn refuse(&self, kind: ErrorKind, cause: String, out: &mut dyn Write) -> io::Result<()> {
        interrupt::hold();
        out.write_all(self.style.render(&Status::of_bad_input(kind, cause), Work::default()).as_bytes())?;
        out.flush()
    }

    /// A script may ask for its cores itself, and would not expect them twice.
    fn shows_core(&self) -> bool {
        match self.style.language {
            Language::Tptp => self.style.core || self.searcher.minimizes,
            Language::Smtlib => self.style.core && !self.style.dialect.outlines(),
        }
    }

    /// Checks the certificate of the latest answer, as it would be printed.
    fn verify(&mut self, document: &mut dyn Document, is_sat: bool, deadline: Option<Instant>) -> Result<(), Flaw> {
        let solved = self.solved.as_mut().expect("there is an answer");
        let certificate = if is_sat {
            solved.model(deadline)
        } else {
            solved.proof(&mut self.searcher, document, deadline).map(|proof| Certificate::Proof(proof.into()))
        };
        let memory = self.searcher.portfolio.settings.memory;
        check::verify(document, &certificate.map_err(Flaw::Unchecked)?, ("certificate", 0), deadline, memory)
    }

    fn proof(&mut self, document: &mut dyn Document) -> Result<String, String> {
        let deadline = self.searcher.deadline;
        self.solved.as_mut().ok_or(STALE)?.proof(&mut self.searcher, document, deadline).map(String::from)
    }

    fn core(&mut self, document: &mut dyn Document) -> Result<(Vec<String>, Vec<String>), String> {
        self.solved.as_mut().ok_or(STALE)?.core(&mut self.searcher, document)
    }

    /// Hands over what the options want with this answer, each part as soon as it is known. The core
    /// comes last, as its minimisation may use all the time that is left.
    fn enclose(
        &mut self,
        document: &mut dyn Document,
        answer: &Answer,
        mut take: impl FnMut(&Style, Enclosure) -> io::Result<()>,
    ) -> io::Result<()> {
        if *answer == Answer::Sat && self.style.model {
            let model = self.ask(Question::Model);
            take(&self.style, model.map_or_else(Enclosure::NoModel, Enclosure::Model))?;
        }
        let is_needed = self.style.proof || self.shows_core();
        if *answer == Answer::Unsat
            && conjecture::is_stated(document.problem())
            && let Some(solved) = &mut self.solved
            && solved.uses_conjecture(&mut self.searcher, document, is_needed) == Some(false)
        {
            take(&self.style, Enclosure::ConjectureUnused)?;
        }
        if *answer == Answer::Unsat && self.style.proof {
            let proof = self.proof(document);
            take(&self.style, proof.map_or_else(Enclosure::NoProof, Enclosure::Proof))?;
        }
        if *answer == Answer::Unsat && self.shows_core() {
            let enclosure = match (self.core(document), self.style.dialect) {
                (Ok((names, _)), dialect) if dialect.outlines() => {
                    Enclosure::Proof(dialect.outline(&self.style.problem, &document.statements(&names)))
                }
                (core, _) => core.map_or_else(Enclosure::NoCore, |(names, _)| Enclosure::Core(names)),
            };
            take(&self.style, enclosure)?;
        }
        Ok(())
    }
}

impl Prover for Session {
    fn solve(&mut self, document: &mut dyn Document, mut check: Check) -> Answer {
        check.limit = check.limit.or(self.searcher.check_limit);
        let deadline = self.searcher.deadline_within(check.limit);
        interrupt::hold();
        let began = self.since.elapsed();
        self.forget();
        let logs = check.logs || self.style.core || self.style.proof || self.searcher.minimizes || self.verifies;
        let log =
            logs.then_some(LOG_LIMIT).or(conjecture::is_stated(document.problem()).then_some(conjecture::LOG_LIMIT));
        let budget = Budget { deadline, steps: self.searcher.steps, log };
        let slices = self.searcher.slices_for(document.problem(), check.limit);
        let class = self.style.json.then(|| Class::of(document.problem()));
        let mut outcome = self.searcher.portfolio.solve(document, &slices, budget);
        self.solved = Solved::new(&mut outcome, check);
        let mut rejection = None;
        if self.verifies
            && outcome.ending.is_answer()
            && let Err(flaw) = self.verify(document, outcome.ending == Ending::Sat, deadline)
        {
            self.forget();
            match (flaw, interrupt::pending_or_past(deadline)) {
                (Flaw::Wrong(cause), _) => {
                    rejection = Some(format!("the certificate of {} was rejected: {cause}", outcome.ending));
                }
                (Flaw::Unchecked(_), Some(interrupt)) => outcome.ending = Ending::Interrupted(interrupt),
                (Flaw::Unchecked(cause), None) => {
                    outcome.ending = Ending::GaveUp(format!("{} has no certificate: {cause}", outcome.ending));
                }
            }
        }
        let answer = match &outcome.ending {
            Ending::Unsat => Answer::Unsat,
            Ending::Sat => Answer::Sat,
            Ending::GaveUp(cause) => Answer::GaveUp(cause.clone()),
            Ending::OutOfSteps => Answer::OutOfSteps,
            Ending::MemoryOut | Ending::Interrupted(Interrupt::MemoryOut) => Answer::MemoryOut,
            Ending::Interrupted(Interrupt::Timeout) => Answer::Timeout,
            Ending::Interrupted(_) | Ending::CutOff => Answer::GaveUp("interrupted".into()),
            Ending::Crashed(cause) => Answer::Error(format!("every worker crashed: {cause}")),
        };
        self.search = Some(Search { outcome, has_conjecture: document.problem().has_conjecture(), began, class });
        rejection.map_or(answer, Answer::Error)
    }

    fn reply(&mut self, document: &mut dyn Document, answer: &Answer, out: &mut dyn Write) -> io::Result<()> {
        interrupt::hold();
        self.failed |= matches!(answer, Answer::Error(_));
        let search = self.search.take();
        let mut status = match search.as_ref().map(|search| &search.outcome.ending) {
            Some(&Ending::Interrupted(interrupt)) => Status::of_interrupt(interrupt),
            _ => Status::of_answer(answer, search.as_ref().is_some_and(|search| search.has_conjecture)),
        };
        if self.style.json {
            self.enclose(document, answer, |_, enclosure| {
                status.enclosures.push(enclosure);
                Ok(())
            })?;
        }
        let work = search.as_ref().map(|search| Work {
            slices: &search.outcome.slices,
            times: Some((search.began, self.since.elapsed())),
            class: search.class.as_ref(),
        });
        let mut print = |text: String| out.write_all(text.as_bytes()).and_then(|()| out.flush());
        print(self.style.render(&status, work.unwrap_or_default()))?;
        if !self.style.json {
            self.enclose(document, answer, |style, enclosure| print(style.render_enclosure(enclosure) + "\n"))?;
        }
        self.since = Instant::now();
        if !std::mem::replace(&mut self.replied, true) {
            interrupt::linger();
            // No further answer is known to be owed, and a spare one would contradict this one.
            interrupt::set_last_words(|interrupt| match (interrupt, self.style.language) {
                (Interrupt::MemoryOut, Language::Smtlib) => "(error \"out of memory\")\n".into(),
                _ => String::new(),
            });
        }
        interrupt::release();
        Ok(())
    }

    fn ask(&mut self, question: Question) -> Result<String, String> {
        self.solved.as_mut().ok_or(STALE)?.describe(question, self.searcher.deadline)
    }

    fn justify(&mut self, document: &mut dyn Document, query: UnsatQuery) -> Result<String, String> {
        match query {
            UnsatQuery::Core => {
                self.core(document).map(|(names, _)| self.style.render_enclosure(Enclosure::Core(names)))
            }
            UnsatQuery::Assumptions => {
                self.core(document).map(|(_, assumptions)| format!("({})", assumptions.join(" ")))
            }
            UnsatQuery::Proof => self.proof(document).map(|proof| self.style.render_enclosure(Enclosure::Proof(proof))),
        }
    }

    fn forget(&mut self) {
        self.solved = None;
    }
}
