//! What another prover's output says.

use serde::{Deserialize, Serialize};

/// How much of a line is kept, to explain a failure with.
const KEPT_CHARACTERS: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Answer {
    Sat,
    Unsat,
}

impl Answer {
    pub(crate) fn word(self) -> &'static str {
        ["sat", "unsat"][self as usize]
    }

    /// From a word of SMT-LIB or of the SZS ontology, in any case.
    pub(crate) fn named(word: &str) -> Option<Self> {
        let is_among = |words: &str| words.split(' ').any(|known| known.eq_ignore_ascii_case(word));
        let sat = is_among("sat satisfiable countersatisfiable csa finitelysatisfiable fsa");
        let unsat = || is_among("unsat unsatisfiable uns theorem thm contradictoryaxioms cax");
        sat.then_some(Self::Sat).or_else(|| unsat().then_some(Self::Unsat))
    }
}

#[derive(Default)]
pub(crate) struct Hearing {
    /// That of a script's first check, or the first answer of a prover that reports its failed attempts too.
    pub(crate) status: Option<String>,
    /// Whether an error came before it.
    pub(crate) has_complained: bool,
    /// The first error, or else the latest line.
    pub(crate) last_words: String,
}

impl Hearing {
    /// Returns whether the line gave the status.
    pub(crate) fn hear(&mut self, line: &str) -> bool {
        let is_open = self.status.as_ref().is_none_or(|first| Answer::named(first).is_none() && line.contains("SZS"));
        let heard = status_in(line).filter(|_| is_open);
        self.status = heard.map(String::from).or(self.status.take());
        self.has_complained |= self.status.is_none() && line.starts_with("(error");
        if !line.is_empty() && !self.last_words.starts_with("(error") {
            self.last_words = line.chars().take(KEPT_CHARACTERS).collect();
        }
        heard.is_some()
    }

    /// A prover may go on without an assertion that it rejected. Only a refutation survives that.
    pub(crate) fn answer(&self) -> Option<Answer> {
        Answer::named(self.status.as_ref()?).filter(|&answer| answer == Answer::Unsat || !self.has_complained)
    }
}

fn status_in(line: &str) -> Option<&str> {
    match (line.split_once("SZS status "), line) {
        (Some((_, rest)), _) => rest.split_whitespace().next(),
        (None, "sat" | "unsat" | "unknown" | "timeout") => Some(line),
        (None, "s SATISFIABLE" | "s UNSATISFIABLE" | "s UNKNOWN") => Some(&line[2..]),
        _ => None,
    }
}
