//! Puts each question to the session, and prints its status exactly once, whenever a limit or a signal strikes.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use super::input::Language;
use super::report::{Status, Style, Work};
use crate::portfolio::Ending;
use crate::portfolio::interrupt::{self, Interrupt};
use crate::schedule::Class;
use crate::session::{Answer, Check, Evidence, Reason, Session, Turn, Wanted};
use crate::syntax::{Document, ErrorKind, ProofFormat, UnsatQuery, smtlib};
use crate::tuning::warn;

pub(super) struct Responder {
    pub(super) session: Session,
    style: Style,
    /// For each check of a script that sets no limit itself.
    check_limit: Option<Duration>,
    /// The start of the program, or of the time after the latest reply.
    since: Instant,
    replied: bool,
    /// Of all checks so far.
    pub(super) steps: u64,
    /// Whether some search ended in an error.
    pub(super) failed: bool,
}

impl Responder {
    pub(super) fn new(session: Session, style: Style, check_limit: Option<Duration>, since: Instant) -> Self {
        let mut responder = Self { session, style, check_limit, since, replied: false, steps: 0, failed: false };
        responder.speak(responder.style.language);
        responder
    }

    /// Sets the language of every status from now on, that of an interrupt included.
    pub(super) fn speak(&mut self, language: Language) {
        self.style.language = language;
        let status = |interrupt| Status::of_answer(&Ending::Interrupted(interrupt).into(), false);
        interrupt::set_last_words(|interrupt| self.style.render(&status(interrupt), Work::default()));
    }

    /// Prints the status of an input that cannot be read, as the program's last output.
    pub(super) fn refuse(&self, kind: ErrorKind, cause: String, out: &mut dyn Write) -> io::Result<()> {
        interrupt::hold();
        out.write_all(self.style.render(&Status::of_bad_input(kind, cause), Work::default()).as_bytes())?;
        out.flush()
    }

    /// The same, unless only outside commands are to run: they may read what we cannot. Returns whether they did run.
    pub(super) fn pass_on_or_refuse(
        &mut self,
        kind: ErrorKind,
        cause: String,
        out: &mut dyn Write,
    ) -> io::Result<bool> {
        // Evidence would be sought in the empty problem that stands in for theirs.
        let (Wanted { model, proof, core, explanation }, settings) = (self.wanted(), self.session.settings());
        if model || proof || core || explanation || settings.file.is_none() || !settings.schedule.has_only_commands() {
            return self.refuse(kind, cause, out).map(|()| false);
        }
        warn(&format!("the commands get a problem that this program cannot read: {cause}"));
        self.answer(&mut smtlib::Reader::new(io::empty(), ""), Check::default(), out).map(|_| true)
    }

    /// A script may ask for its cores itself, and would not expect them twice.
    fn wanted(&self) -> Wanted {
        let settings = self.session.settings();
        let core = match self.style.language {
            Language::Tptp => self.style.wanted.core || settings.minimizes || settings.compares,
            Language::Smtlib => self.style.wanted.core && !self.style.dialect.outlines(),
        };
        Wanted { core, ..self.style.wanted }
    }

    /// Solves the problem as it stands, and prints the status and then each part of the evidence as soon as it is known.
    pub(super) fn answer(
        &mut self,
        document: &mut dyn Document,
        check: Check,
        out: &mut dyn Write,
    ) -> io::Result<Answer> {
        interrupt::hold();
        let began = self.since.elapsed();
        let Wanted { core, proof, explanation, .. } = self.style.wanted;
        let logs = check.logs || core || proof || explanation;
        // The live engine keeps nothing to explain its answers with.
        let live = if explanation && check.live == Turn::First { Turn::None } else { check.live };
        let class = self.style.json.then(|| Class::of(document.problem(), self.style.measures));
        let mut outcome =
            self.session.check(document, Check { limit: check.limit.or(self.check_limit), logs, live, ..check });
        self.steps += outcome.slices.iter().map(|slice| slice.steps()).max().unwrap_or(0);
        self.failed |= matches!(outcome.answer, Answer::Unknown(Reason::Error(_)));

        let mut evidence = outcome.due(self.wanted());
        if self.style.json {
            evidence.by_ref().for_each(|part| self.session.attach(document, &mut outcome, part));
        }
        let mut print = |text: String| out.write_all(text.as_bytes()).and_then(|()| out.flush());
        let work = Work { outcome: Some(&outcome), times: Some((began, self.since.elapsed())), class: class.as_ref() };
        print(self.style.render(&Status::of_answer(&outcome.answer, outcome.has_conjecture), work))?;
        for part in evidence {
            self.session.attach(document, &mut outcome, part);
            let text = match &outcome.core {
                Some(Ok(core)) if part == Evidence::Core && self.style.dialect.outlines() => {
                    let outline = self.style.dialect.outline(&self.style.problem, &document.statements(&core.inputs));
                    Some(self.style.proof(&outline))
                }
                _ => self.style.evidence(&outcome, part),
            };
            text.into_iter().try_for_each(|text| print(text + "\n"))?;
        }
        self.await_next();
        Ok(outcome.answer)
    }

    fn await_next(&mut self) {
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
    }

    /// Whether the latest answer came with its proof, in a format that has no room for a second copy.
    pub(super) fn has_printed_proof(&self) -> bool {
        self.style.wanted.proof && !self.style.json && self.style.proof_format != ProofFormat::Tstp
    }

    /// Replies to a question about the refutation of the latest answer, or says why it cannot.
    pub(super) fn justify(&mut self, document: &mut dyn Document, query: UnsatQuery) -> Result<String, String> {
        match query {
            UnsatQuery::Core => self.session.core(document).map(|core| self.style.core(&core.inputs)),
            UnsatQuery::Assumptions => {
                self.session.core(document).map(|core| format!("({})", core.assumptions.join(" ")))
            }
            UnsatQuery::Proof => self.session.proof(document).map(|proof| self.style.proof(&proof)),
        }
    }
}
