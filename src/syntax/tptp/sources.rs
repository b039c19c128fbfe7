//! The inputs as they were written, which the leaves of a proof repeat.

use std::ops::Range;
use std::path::Path;

use super::scan;
use crate::logic::Input;

/// Where an input of a polymorphic problem comes from.
#[derive(Clone, Copy)]
pub(super) struct Descent {
    /// Its place among the statements.
    pub(super) statement: usize,
    /// Whether types were made up to witness that statement's quantifiers.
    pub(super) skolemized: bool,
}

#[derive(Clone, Default)]
pub(in crate::syntax) struct Sources {
    pub(super) file: String,
    /// Whether some statement was in `tff` or `tcf`.
    pub(super) typed: bool,
    /// The statements that became inputs, one after the other.
    text: Vec<u8>,
    ends: Vec<usize>,
    /// If the inputs are instances: the statements as they were read, and the descent of each input.
    polymorphic: Option<(Vec<Input>, Vec<Descent>)>,
}

impl Sources {
    pub(super) fn new(path: Option<&Path>) -> Self {
        Self { file: path.map_or_else(|| "<stdin>".into(), |path| path.display().to_string()), ..Self::default() }
    }

    pub(super) fn keep(&mut self, statement: &[u8]) {
        self.text.extend_from_slice(statement);
        self.ends.push(self.text.len());
    }

    pub(super) fn has_let(&self) -> bool {
        self.text.windows(4).any(|word| word == b"$let")
    }

    pub(super) fn note_instances(&mut self, statements: Vec<Input>, descents: Vec<Descent>) {
        self.polymorphic = Some((statements, descents));
    }

    /// What was read, of which `inputs` were made.
    pub(super) fn statements<'a>(&'a self, inputs: &'a [Input]) -> &'a [Input] {
        self.polymorphic.as_ref().map_or(inputs, |(statements, _)| statements)
    }

    pub(super) fn descent(&self, input: usize) -> Descent {
        let itself = Descent { statement: input, skolemized: false };
        self.polymorphic.as_ref().map_or(itself, |(_, descents)| descents[input])
    }

    /// The places of the inputs that were made of a statement.
    pub(super) fn inputs_of(&self, statement: usize) -> Range<usize> {
        let Some((_, descents)) = &self.polymorphic else { return statement..statement + 1 };
        let start = |statement: usize| descents.partition_point(|descent| descent.statement < statement);
        start(statement)..start(statement + 1)
    }

    /// The language, the name, the role and the formula of a statement, each on one line.
    pub(super) fn fields(&self, statement: usize) -> Option<[String; 4]> {
        let end = *self.ends.get(statement)?;
        let mut fields = scan::fields(&self.text[self.ends[..statement].last().copied().unwrap_or(0)..end]);
        fields.truncate(4);
        fields.try_into().ok()
    }
}
