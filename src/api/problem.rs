//! Reading a problem.

use std::fmt;
use std::io::Cursor;
use std::path::Path;

use super::Error;
use crate::syntax::language::Language;
use crate::syntax::smtlib::{Command, Reader};
use crate::syntax::{Document, text, tptp};

/// Axioms and conjectures, read and type checked. A problem may be proved any number of times.
pub struct Problem(pub(super) Box<dyn Document + Send>);

impl fmt::Debug for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Problem").finish_non_exhaustive()
    }
}

impl Problem {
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
        let text = text::read(path).map_err(|error| Error(format!("cannot read {}: {error}", path.display())))?;
        if let Some(fault) = text::fault(&text) {
            return Err(Error(format!("{} {fault}", path.display())));
        }
        let language = Language::by_content(&text).unwrap_or(Language::by_extension(Some(path)));
        Self::read(text, language, Some(path))
    }

    fn read(text: Vec<u8>, language: Language, path: Option<&Path>) -> Result<Self, Error> {
        let path = path.unwrap_or(Path::new("<text>"));
        if language == Language::Tptp {
            return Ok(Self(Box::new(tptp::read(&text, Some(path)).map_err(|error| Error(error.to_string()))?)));
        }
        let mut reader = Reader::new(Cursor::new(text), &path.to_string_lossy());
        while let Some(command) = reader.next_command().map_err(|error| Error(error.to_string()))? {
            match command {
                Command::Rejected(error) => return Err(Error(error.to_string())),
                Command::CheckSat | Command::Exit => break,
                _ => {}
            }
        }
        reader.problem();
        Ok(Self(Box::new(reader)))
    }
}
