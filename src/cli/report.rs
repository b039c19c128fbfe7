//! Words a result: as an SZS status, an SMT-LIB reply or JSON, with statistics if asked.

use std::time::Duration;

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use super::dialogue::error;
use super::input::Language;
use super::stand_in::Dialect;
use crate::engines::Stats;
use crate::portfolio::{Ending, SliceRecord};
use crate::schedule::Class;
use crate::session::{Answer, Evidence, Outcome, Reason, Wanted};
use crate::syntax::{ErrorKind, ProofFormat, smtlib, tptp};

/// A result in the words of both languages.
#[derive(Serialize)]
pub(super) struct Status {
    /// The SZS value.
    status: &'static str,
    /// The reply to `check-sat`. Bad input has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    answer: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cause: Option<String>,
    /// Whether the cause is an error, which SMT-LIB shows too.
    #[serde(skip)]
    is_error: bool,
}

impl Status {
    pub(super) fn of_answer(answer: &Answer, has_conjecture: bool) -> Self {
        let [status, reply] = answer.words(has_conjecture);
        let cause = match answer {
            Answer::Unknown(Reason::GaveUp(cause) | Reason::Error(cause)) => Some(cause.clone()),
            Answer::Unknown(Reason::OutOfSteps) => Some("out of steps".into()),
            _ => None,
        };
        Self { status, answer: Some(reply), cause, is_error: matches!(answer, Answer::Unknown(Reason::Error(_))) }
    }

    pub(super) fn of_bad_input(kind: ErrorKind, cause: String) -> Self {
        Self { status: kind.szs_status(), answer: None, cause: Some(cause), is_error: true }
    }
}

/// What led to a status.
#[derive(Clone, Copy, Default)]
pub(super) struct Work<'a> {
    pub(super) outcome: Option<&'a Outcome>,
    /// The time until the search began, and until it ended, if it began.
    pub(super) times: Option<(Duration, Duration)>,
    pub(super) class: Option<&'a Class>,
}

impl<'a> Work<'a> {
    fn slices(&self) -> &'a [SliceRecord] {
        self.outcome.map_or(&[], |outcome| &outcome.slices)
    }

    fn crashed_workers(&self) -> usize {
        self.slices().iter().filter(|slice| matches!(slice.ending, Ending::Crashed(_) | Ending::Killed(_))).count()
    }

    /// How a worker was killed from outside, if one was.
    fn killed(&self) -> Option<&'a str> {
        self.slices().iter().find_map(|slice| if let Ending::Killed(how) = &slice.ending { Some(&**how) } else { None })
    }

    fn oversized_workers(&self) -> usize {
        self.slices().iter().filter(|slice| slice.ending == Ending::MemoryOut).count()
    }

    /// The statistics, without comment marks.
    fn lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for (number, slice) in (1..).zip(self.slices()) {
            lines.extend(format!("slice {number}: {slice}").lines().map(String::from));
        }
        lines.push(format!("crashed workers: {}", self.crashed_workers()));
        lines.push(format!("oversized workers: {}", self.oversized_workers()));
        if let Some((reading, total)) = self.times {
            lines.push(format!("reading time: {:.3} s", reading.as_secs_f64()));
            lines.push(format!("total time: {:.3} s", total.as_secs_f64()));
        }
        lines
    }
}

pub(super) struct Style {
    pub(super) language: Language,
    pub(super) dialect: Dialect,
    /// The problem's name.
    pub(super) problem: String,
    pub(super) wanted: Wanted,
    pub(super) proof_format: ProofFormat,
    pub(super) stats: bool,
    pub(super) json: bool,
    pub(super) measures: bool,
}

impl Style {
    /// Whole lines.
    pub(super) fn render(&self, status: &Status, work: Work<'_>) -> String {
        if self.json {
            return self.render_json(status, work);
        }
        let cause = status.cause.as_deref();
        let mut lines = Vec::new();
        let comment = match self.language {
            Language::Tptp => {
                let cause = cause.map(|cause| format!(" : {cause}")).unwrap_or_default();
                lines.push(format!(
                    "{} SZS status {} for {}{cause}",
                    self.dialect.comment(),
                    status.status,
                    self.problem
                ));
                if work.outcome.is_some_and(Outcome::is_saturation) {
                    lines.push(format!("{} Uncertified: the answer rests on a saturation.", self.dialect.comment()));
                }
                if let Some(name) = work.outcome.and_then(Outcome::command) {
                    lines.push(format!("{} Uncertified: the answer is that of `{name}`.", self.dialect.comment()));
                }
                '%'
            }
            Language::Smtlib => {
                let error = cause.filter(|_| status.is_error);
                lines.extend(error.map(|cause| format!("(error \"{}\")", cause.replace('"', "\"\""))));
                let is_late = self.dialect == Dialect::Verit && status.status == "Timeout";
                lines.extend(if is_late { Some("Time limit exceeded") } else { status.answer }.map(String::from));
                ';'
            }
        };
        if self.stats {
            lines.extend(work.lines().iter().map(|line| format!("{comment} {line}")));
        }
        // A name or a cause may hold line breaks, which would let it pose as a status.
        lines.iter().map(|line| line.replace(char::is_control, " ") + "\n").collect()
    }

    /// A part that was attached to the outcome, without a last line break.
    pub(super) fn evidence(&self, outcome: &Outcome, part: Evidence) -> Option<String> {
        let (what, text) = match part {
            Evidence::ConjectureUse => {
                let note = "The conjecture was not used: the axioms contradict each other.";
                return (!outcome.uses_conjecture?).then(|| format!("{} {note}", self.dialect.comment()));
            }
            Evidence::Explanation => return Some(self.explanation(outcome.explanation.as_ref()?)),
            Evidence::Saturation if self.language == Language::Smtlib => return None,
            Evidence::Saturation => {
                ("saturation", outcome.saturation.as_ref()?.as_ref().map(|clauses| self.block("Saturation", clauses)))
            }
            Evidence::Answers => ("answer", outcome.answers.as_ref()?.as_ref().map(|answer| self.answers(answer))),
            Evidence::Model => ("model", outcome.model.as_ref()?.as_ref().map(|model| self.model(model))),
            Evidence::Support => ("proof", outcome.support.as_ref()?.as_ref().map(|proof| self.block("Proof", proof))),
            Evidence::Proof => ("proof", outcome.proof.as_ref()?.as_ref().map(|proof| self.proof(proof))),
            Evidence::Core => ("core", outcome.core.as_ref()?.as_ref().map(|core| self.core(&core.inputs))),
        };
        Some(text.unwrap_or_else(|cause| match self.language {
            Language::Tptp => format!("% No {what} is printed: {}", cause.replace(char::is_control, " ")),
            Language::Smtlib => error(cause),
        }))
    }

    /// Indented comments, so that no name from the input starts a line.
    fn explanation(&self, text: &Result<String, String>) -> String {
        let mark = if self.language == Language::Tptp { '%' } else { ';' };
        let text = text.clone().unwrap_or_else(|cause| format!("No explanation is printed: {cause}"));
        Vec::from_iter(text.lines().map(|line| format!("{mark}  {}", line.replace(char::is_control, " ")))).join("\n")
    }

    fn block(&self, form: &str, body: &str) -> String {
        let (name, body) = (self.problem.replace(char::is_control, " "), body.trim_end());
        format!("% SZS output start {form} for {name}\n{body}\n% SZS output end {form} for {name}")
    }

    fn answers(&self, answer: &str) -> String {
        let line = format!("{} SZS answers Tuple [{answer}|_] for {}", self.dialect.comment(), self.problem);
        line.replace(char::is_control, " ")
    }

    fn model(&self, model: &str) -> String {
        if self.language == Language::Smtlib {
            return model.into();
        }
        let is_infinite = ["$int", "$rat", "$real"].iter().any(|numbers| model.contains(numbers));
        self.block(if is_infinite { "Model" } else { "FiniteModel" }, model)
    }

    pub(super) fn proof(&self, proof: &str) -> String {
        if self.proof_format == ProofFormat::Tstp { self.block("Refutation", proof) } else { proof.into() }
    }

    pub(super) fn core(&self, names: &[String]) -> String {
        let lines = |spell: fn(&str) -> String| names.iter().map(|name| spell(name) + "\n").collect::<String>();
        match self.language {
            // Sledgehammer finds a name only alone on its line.
            Language::Smtlib => format!("(\n{})", lines(smtlib::quoted)),
            Language::Tptp if self.dialect == Dialect::Cvc => {
                self.block("UnsatCore", &lines(|name| format!("'{}'", tptp::escaped(name))))
            }
            Language::Tptp => {
                let is_integer = |name: &str| name.parse::<i128>().is_ok_and(|number| number.to_string() == name);
                let spell = |name: &String| if is_integer(name) { name.clone() } else { tptp::quoted(name) };
                Vec::from_iter(names.iter().map(|name| format!("% core: {}", spell(name)))).join("\n")
            }
        }
    }

    fn render_json<'a>(&'a self, status: &'a Status, work: Work<'a>) -> String {
        let slice = |slice: &'a SliceRecord| JsonSlice {
            strategy: slice.strategy.to_string(),
            continued: slice.continued,
            seconds: slice.time.as_secs_f64(),
            outcome: slice.ending.to_string(),
            stats: slice.stats.as_ref(),
        };
        let json = Json {
            problem: &self.problem,
            status,
            evidence: work.outcome.map(JsonEvidence),
            strategy: work.outcome.and_then(Outcome::strategy),
            seconds: work.times.map(|(_, total)| total.as_secs_f64()),
            killed: work.killed(),
            class: work.class,
            stats: self.stats.then(|| JsonStats {
                slices: work.slices().iter().map(slice).collect(),
                crashed_workers: work.crashed_workers(),
                oversized_workers: work.oversized_workers(),
                reading_seconds: work.times.map(|(reading, _)| reading.as_secs_f64()),
                total_seconds: work.times.map(|(_, total)| total.as_secs_f64()),
            }),
        };
        serde_json::to_string(&json).expect("every key is a string") + "\n"
    }
}

#[derive(Serialize)]
struct Json<'a> {
    problem: &'a str,
    #[serde(flatten)]
    status: &'a Status,
    #[serde(flatten)]
    evidence: Option<JsonEvidence<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    strategy: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    seconds: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    killed: Option<&'a str>,
    #[serde(flatten)]
    class: Option<&'a Class>,
    #[serde(flatten)]
    stats: Option<JsonStats<'a>>,
}

/// A field for each part that was attached, or else for the cause of its absence.
struct JsonEvidence<'a>(&'a Outcome);

impl Serialize for JsonEvidence<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Outcome { model, support, uses_conjecture, proof, core, saturation, answers, explanation, .. } = self.0;
        let mut fields = serializer.serialize_map(None)?;
        if *uses_conjecture == Some(false) {
            fields.serialize_entry("conjecture_used", &false)?;
        }
        if self.0.is_saturation() || self.0.command().is_some() {
            fields.serialize_entry("uncertified", &true)?;
        }
        let models = [("model", model), ("model_proof", support), ("saturation", saturation)];
        for (key, text) in
            models.into_iter().chain([("answers", answers), ("proof", proof), ("explanation", explanation)])
        {
            match text {
                Some(Ok(text)) => fields.serialize_entry(key, text)?,
                Some(Err(cause)) => fields.serialize_entry(&format!("no_{key}"), cause)?,
                None => {}
            }
        }
        match core {
            Some(Ok(core)) => fields.serialize_entry("core", &core.inputs)?,
            Some(Err(cause)) => fields.serialize_entry("no_core", cause)?,
            None => {}
        }
        fields.end()
    }
}

#[derive(Serialize)]
struct JsonStats<'a> {
    slices: Vec<JsonSlice<'a>>,
    crashed_workers: usize,
    oversized_workers: usize,
    reading_seconds: Option<f64>,
    total_seconds: Option<f64>,
}

#[derive(Serialize)]
struct JsonSlice<'a> {
    strategy: String,
    continued: bool,
    seconds: f64,
    outcome: String,
    stats: Option<&'a Stats>,
}
