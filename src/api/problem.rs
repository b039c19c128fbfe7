//! Reading a problem.

use std::fmt;
use std::io::Cursor;
use std::path::Path;

use super::context::Snapshot;
use super::{Error, ErrorKind};
use crate::syntax::language::Language;
use crate::syntax::smtlib::{Command, Reader};
use crate::syntax::{Document, text, tptp};

/// What errors and proofs call a text that is no file.
const UNNAMED: &str = "<text>";

/// Axioms and conjectures, read and type checked. A problem may be proved any number of times.
pub struct Problem {
    pub(super) document: Box<dyn Document + Send>,
    /// If it comes from a context.
    pub(super) snapshot: Option<Snapshot>,
}

impl Clone for Problem {
    fn clone(&self) -> Self {
        Self { document: self.document.duplicate(), snapshot: self.snapshot }
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Problem").finish_non_exhaustive()
    }
}

impl Problem {
    pub(super) fn of(document: Box<dyn Document + Send>) -> Self {
        Self { document, snapshot: None }
    }

    /// Reads TPTP. An include is looked for in the current folder, and then under `$TPTP`.
    ///
    /// ```
    /// let error = herbrand::Problem::from_tptp("fof(a, axiom, p(X)).").unwrap_err();
    /// assert!(error.to_string().contains(":1:17: "));
    /// ```
    pub fn from_tptp(text: &str) -> Result<Self, Error> {
        Self::read(text::decode(text.into()), Language::Tptp, None)
    }

    /// Reads an SMT-LIB script up to its first check, or else to its end. Requests for output are passed over.
    pub fn from_smtlib(text: &str) -> Result<Self, Error> {
        Self::read(text::decode(text.into()), Language::Smtlib, None)
    }

    /// The problem at each check of an SMT-LIB script, with its pushes, pops and assumptions. An error ends them.
    ///
    /// ```
    /// # use herbrand::{Problem, Prover};
    /// let script = "(declare-const p Bool) (assert p) (check-sat-assuming ((not p))) (check-sat)";
    /// let mut statuses = Vec::new();
    /// for problem in Problem::checks_of_smtlib(script) {
    ///     statuses.push(Prover::new().prove(&mut problem?).szs_status());
    /// }
    /// assert_eq!(statuses, ["Unsatisfiable", "Satisfiable"]);
    /// # Ok::<(), herbrand::Error>(())
    /// ```
    pub fn checks_of_smtlib(text: &str) -> impl Iterator<Item = Result<Self, Error>> + use<> {
        let mut reader = Some(Reader::new(Cursor::new(text::decode(text.into())), UNNAMED));
        std::iter::from_fn(move || {
            let mut script = reader.take()?;
            let problem = read_to_check(&mut script).map(|is_check| is_check.then(|| Self::of(script.duplicate())));
            reader = matches!(problem, Ok(Some(_))).then_some(script);
            problem.transpose()
        })
    }

    /// Asks for any one of several TPTP conjectures to hold, not all, as `--conjectures any` does.
    #[must_use]
    pub fn any_conjecture(mut self) -> Self {
        self.document.prove_any_conjecture();
        self
    }

    /// Reads a file in either language, which may be gzipped.
    ///
    /// ```
    /// # use herbrand::{Answer, Problem, Prover};
    /// let mut problem = Problem::from_file("examples/converse.p")?;
    /// assert_eq!(Prover::new().prove(&mut problem).answer(), &Answer::Sat);
    /// # Ok::<(), herbrand::Error>(())
    /// ```
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let text = text::read(path)
            .map_err(|error| ErrorKind::Input.error(format!("cannot read {}: {error}", path.display())))?;
        if let Some(fault) = text::fault(&text) {
            return Err(ErrorKind::Input.error(format!("{} {fault}", path.display())));
        }
        let language = Language::by_content(&text).unwrap_or(Language::by_extension(Some(path)));
        Self::read(text, language, Some(path))
    }

    fn read(text: Vec<u8>, language: Language, path: Option<&Path>) -> Result<Self, Error> {
        let path = path.unwrap_or(Path::new(UNNAMED));
        if language == Language::Tptp {
            return Ok(Self::of(Box::new(tptp::read(&text, Some(path)).map_err(Error::of_input)?)));
        }
        let mut reader = Reader::new(Cursor::new(text), &path.to_string_lossy());
        read_to_check(&mut reader)?;
        Ok(Self::of(Box::new(reader)))
    }
}

/// Reads on to the next check or else to the end, and tells if it was a check.
fn read_to_check(reader: &mut Reader<Cursor<Vec<u8>>>) -> Result<bool, Error> {
    let is_check = loop {
        match reader.next_command().map_err(|error| ErrorKind::Input.error(error))? {
            Some(Command::Rejected(error)) => return Err(Error::of_input(error)),
            Some(Command::CheckSat) => break true,
            Some(Command::Exit) | None => break false,
            Some(_) => {}
        }
    };
    reader.problem();
    Ok(is_check)
}
