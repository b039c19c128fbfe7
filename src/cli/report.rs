//! Words a result: as an SZS status, an SMT-LIB reply or JSON, with statistics if asked.

use std::time::Duration;

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use super::answer::Answer;
use super::dialogue::error;
use super::input::Language;
use super::stand_in::Dialect;
use crate::engines::Stats;
use crate::portfolio::interrupt::Interrupt;
use crate::portfolio::{Ending, SliceRecord};
use crate::schedule::Class;
use crate::syntax::{ErrorKind, smtlib, tptp};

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
    /// Only JSON has them in the status's own line.
    #[serde(flatten, serialize_with = "as_fields")]
    pub(super) enclosures: Vec<Enclosure>,
}

/// What may come with an answer, or the cause of its absence.
pub(super) enum Enclosure {
    /// In the input's language.
    Model(String),
    NoModel(String),
    /// In TSTP.
    Proof(String),
    NoProof(String),
    /// The names, without quotes.
    Core(Vec<String>),
    NoCore(String),
    ConjectureUnused,
}

fn as_fields<S: Serializer>(enclosures: &[Enclosure], serializer: S) -> Result<S::Ok, S::Error> {
    let mut fields = serializer.serialize_map(None)?;
    for enclosure in enclosures {
        match enclosure {
            Enclosure::Model(model) => fields.serialize_entry("model", model),
            Enclosure::NoModel(cause) => fields.serialize_entry("no_model", cause),
            Enclosure::Proof(proof) => fields.serialize_entry("proof", proof),
            Enclosure::NoProof(cause) => fields.serialize_entry("no_proof", cause),
            Enclosure::Core(names) => fields.serialize_entry("core", names),
            Enclosure::NoCore(cause) => fields.serialize_entry("no_core", cause),
            Enclosure::ConjectureUnused => fields.serialize_entry("conjecture_used", &false),
        }?;
    }
    fields.end()
}

impl Status {
    pub(super) fn of_answer(answer: &Answer, has_conjecture: bool) -> Self {
        let (status, reply, cause) = match answer {
            Answer::Unsat => (if has_conjecture { "Theorem" } else { "Unsatisfiable" }, "unsat", None),
            Answer::Sat => (if has_conjecture { "CounterSatisfiable" } else { "Satisfiable" }, "sat", None),
            Answer::GaveUp(cause) => ("GaveUp", "unknown", Some(cause.clone())),
            Answer::Timeout => ("Timeout", "unknown", None),
            Answer::MemoryOut => ("MemoryOut", "unknown", None),
            Answer::OutOfSteps => ("ResourceOut", "unknown", Some("out of steps".into())),
            Answer::Error(cause) => ("Error", "unknown", Some(cause.clone())),
        };
        Self {
            status,
            answer: Some(reply),
            cause,
            is_error: matches!(answer, Answer::Error(_)),
            enclosures: Vec::new(),
        }
    }

    /// The SZS value, and the reply to `check-sat`.
    pub(super) fn words(&self) -> [&'static str; 2] {
        [self.status, self.answer.unwrap_or("unknown")]
    }

    pub(super) fn of_interrupt(interrupt: Interrupt) -> Self {
        let status = match interrupt {
            Interrupt::Timeout => "Timeout",
            Interrupt::MemoryOut => "MemoryOut",
            Interrupt::User => "User",
            Interrupt::Forced => "Forced",
        };
        Self { status, answer: Some("unknown"), cause: None, is_error: false, enclosures: Vec::new() }
    }

    pub(super) fn of_bad_input(kind: ErrorKind, cause: String) -> Self {
        let status = match kind {
            ErrorKind::Syntax => "SyntaxError",
            ErrorKind::Type => "TypeError",
            ErrorKind::Input => "InputError",
            ErrorKind::Inappropriate => "Inappropriate",
        };
        Self { status, answer: None, cause: Some(cause), is_error: true, enclosures: Vec::new() }
    }
}

/// What led to a status.
#[derive(Clone, Copy, Default)]
pub(super) struct Work<'a> {
    pub(super) slices: &'a [SliceRecord],
    /// The time until the search began, and until it ended, if it began.
    pub(super) times: Option<(Duration, Duration)>,
    pub(super) class: Option<&'a Class>,
}

impl Work<'_> {
    fn crashed_workers(&self) -> usize {
        self.slices.iter().filter(|slice| matches!(slice.ending, Ending::Crashed(_))).count()
    }

    fn oversized_workers(&self) -> usize {
        self.slices.iter().filter(|slice| slice.ending == Ending::MemoryOut).count()
    }

    /// The statistics, without comment marks.
    fn lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for (number, slice) in (1..).zip(self.slices) {
            lines.push(format!(
                "slice {number}: {}{}",
                slice.strategy,
                if slice.continued { " (continued)" } else { "" }
            ));
            lines.push(format!("  time: {:.3} s", slice.time.as_secs_f64()));
            lines.push(format!("  outcome: {}", slice.ending));
            if let Some(stats) = &slice.stats {
                lines.extend(stats.to_string().lines().map(|line| format!("  {line}")));
            }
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
    pub(super) model: bool,
    pub(super) core: bool,
    pub(super) proof: bool,
    pub(super) stats: bool,
    pub(super) json: bool,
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
                '%'
            }
            Language::Smtlib => {
                let error = cause.filter(|_| status.is_error);
                lines.extend(error.map(|cause| format!("(error \"{}\")", cause.replace('"', "\"\""))));
                lines.extend(status.answer.map(String::from));
                ';'
            }
        };
        if self.stats {
            lines.extend(work.lines().iter().map(|line| format!("{comment} {line}")));
        }
        // A name or a cause may hold line breaks, which would let it pose as a status.
        lines.iter().map(|line| line.replace(char::is_control, " ") + "\n").collect()
    }

    /// Without a last line break.
    pub(super) fn render_enclosure(&self, enclosure: Enclosure) -> String {
        let on_one_line = |text: &str| text.replace(char::is_control, " ");
        let block = |form: &str, body: &str| {
            let (name, body) = (on_one_line(&self.problem), body.trim_end());
            format!("% SZS output start {form} for {name}\n{body}\n% SZS output end {form} for {name}")
        };
        let absent = |what: &str, cause: &str| match self.language {
            Language::Tptp => format!("% No {what} is printed: {}", on_one_line(cause)),
            Language::Smtlib => error(cause),
        };
        match (enclosure, self.language) {
            (Enclosure::Model(model), Language::Smtlib) => model,
            (Enclosure::Model(model), Language::Tptp) => {
                let is_infinite = ["$int", "$rat", "$real"].iter().any(|numbers| model.contains(numbers));
                block(if is_infinite { "Model" } else { "FiniteModel" }, &model)
            }
            (Enclosure::Proof(proof), _) => block("Refutation", &proof),
            // Sledgehammer finds a name only alone on its line.
            (Enclosure::Core(names), Language::Smtlib) => {
                format!("(\n{})", names.iter().map(|name| smtlib::quoted(name) + "\n").collect::<String>())
            }
            (Enclosure::Core(names), Language::Tptp) if self.dialect == Dialect::Cvc => {
                block("UnsatCore", &names.iter().map(|name| format!("'{}'\n", tptp::escaped(name))).collect::<String>())
            }
            (Enclosure::Core(names), Language::Tptp) => {
                let is_integer = |name: &str| name.parse::<i128>().is_ok_and(|number| number.to_string() == name);
                let spell = |name: String| if is_integer(&name) { name } else { tptp::quoted(&name) };
                names.into_iter().map(|name| format!("% core: {}", spell(name))).collect::<Vec<_>>().join("\n")
            }
            (Enclosure::NoModel(cause), _) => absent("model", &cause),
            (Enclosure::NoProof(cause), _) => absent("proof", &cause),
            (Enclosure::NoCore(cause), _) => absent("core", &cause),
            (Enclosure::ConjectureUnused, _) => {
                format!("{} The conjecture was not used: the axioms contradict each other.", self.dialect.comment())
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
            strategy: work.slices.iter().find(|slice| slice.ending.is_answer()).map(|slice| slice.strategy.to_string()),
            seconds: work.times.map(|(_, total)| total.as_secs_f64()),
            class: work.class,
            stats: self.stats.then(|| JsonStats {
                slices: work.slices.iter().map(slice).collect(),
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
    #[serde(skip_serializing_if = "Option::is_none")]
    strategy: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    seconds: Option<f64>,
    #[serde(flatten)]
    class: Option<&'a Class>,
    #[serde(flatten)]
    stats: Option<JsonStats<'a>>,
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
