//! The prover behind both front ends: a schedule, a portfolio, and a style to answer in.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use super::answer::{Answer, Prover};
use super::input::Language;
use super::report::{Status, Style, Work};
use crate::portfolio::interrupt::{self, Interrupt};
use crate::portfolio::{Ending, Outcome, Portfolio, Winner};
use crate::schedule::Schedule;
use crate::syntax::{ErrorKind, Question, Subject};

pub(super) struct Session {
    schedule: Schedule,
    portfolio: Portfolio,
    style: Style,
    /// The start of the program, or of the time after the latest reply.
    since: Instant,
    /// When the time limit ends.
    deadline: Option<Instant>,
    staying: bool,
    /// The search that awaits its reply.
    search: Option<Search>,
    /// The worker that has the model of the latest answer.
    winner: Option<Winner>,
    replied: bool,
    /// Whether some search ended in an error.
    pub(super) failed: bool,
}

struct Search {
    outcome: Outcome,
    has_conjecture: bool,
    began: Duration,
}

impl Session {
    pub(super) fn new(
        schedule: Schedule,
        portfolio: Portfolio,
        style: Style,
        since: Instant,
        limit: Option<Duration>,
    ) -> Self {
        let deadline = limit.and_then(|limit| since.checked_add(limit));
        let mut session = Self {
            schedule,
            portfolio,
            style,
            since,
            deadline,
            staying: false,
            search: None,
            winner: None,
            replied: false,
            failed: false,
        };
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
}

impl Prover for Session {
    fn stay(&mut self) {
        if !std::mem::replace(&mut self.staying, true) {
            interrupt::stop_clock();
        }
    }

    fn solve(&mut self, subject: &mut dyn Subject, limit: Option<Duration>) -> Answer {
        let deadline = limit.and_then(|limit| Instant::now().checked_add(limit)).into_iter().chain(self.deadline).min();
        interrupt::hold();
        let began = self.since.elapsed();
        self.forget();
        let slices = self.schedule.slices_for(subject.problem());
        let mut outcome = self.portfolio.solve(subject, slices, deadline);
        self.winner = outcome.winner.take();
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
        self.search = Some(Search { outcome, has_conjecture: subject.problem().has_conjecture(), began });
        answer
    }

    fn reply(&mut self, answer: &Answer, out: &mut dyn Write) -> io::Result<()> {
        interrupt::hold();
        self.failed |= matches!(answer, Answer::Error(_));
        let search = self.search.take();
        let mut status = match search.as_ref().map(|search| &search.outcome.ending) {
            Some(&Ending::Interrupted(interrupt)) => Status::of_interrupt(interrupt),
            _ => Status::of_answer(answer, search.as_ref().is_some_and(|search| search.has_conjecture)),
        };
        let work = search
            .as_ref()
            .map(|search| Work { slices: &search.outcome.slices, times: Some((search.began, self.since.elapsed())) });
        let shows_model = self.style.model && *answer == Answer::Sat;
        if shows_model && self.style.json {
            status.add_model(self.ask(&Question::Model));
        }
        out.write_all(self.style.render(&status, work.unwrap_or_default()).as_bytes())?;
        out.flush()?;
        if shows_model && !self.style.json {
            let model = self.ask(&Question::Model);
            out.write_all(self.style.render_model(model).as_bytes())?;
            out.flush()?;
        }
        self.since = Instant::now();
        if !std::mem::replace(&mut self.replied, true) {
            // No further answer is known to be owed, and a spare one would contradict this one.
            interrupt::set_last_words(|interrupt| match (interrupt, self.style.language) {
                (Interrupt::MemoryOut, Language::Smtlib) => "(error \"out of memory\")\n".into(),
                _ => String::new(),
            });
        }
        interrupt::release();
        Ok(())
    }

    fn ask(&mut self, question: &Question) -> Result<String, String> {
        self.winner.as_mut().ok_or("the script has changed since the latest check")?.ask(question, self.deadline)
    }

    fn forget(&mut self) {
        self.winner = None;
    }
}
