//! Opens the problem and tells its language, reading no further than its first character needs.
//!
//! An SMT-LIB caller on a pipe waits for our reply before it sends more.

use std::io::{self, BufRead, Cursor, Read};
use std::path::Path;

pub(super) use crate::syntax::language::Language;
use crate::syntax::smtlib::has_one_plain_check;
use crate::syntax::text::{self, Bytes, decode};
use crate::tuning::warn;

/// The file to give to outside commands. `None` if their answer might be about another question than ours.
pub(super) fn for_commands(path: Option<&Path>, language: Option<Language>) -> Result<Option<String>, String> {
    // A pipe is empty once we have read it. A missing file gets its own error later.
    let is_shareable = |path: &&Path| path.is_file() && !path.starts_with("/dev") || !path.exists();
    let lack = "outside commands read the problem themselves, so it must be a file, with a name in UTF-8";
    let name = path.filter(is_shareable).and_then(Path::to_str).ok_or(lack)?;
    let text = text::read(name.as_ref()).unwrap_or_default();
    let language = language.or(Language::by_content(&text)).unwrap_or(Language::by_extension(path));
    let is_plain = language == Language::Tptp || has_one_plain_check(&text);
    if !is_plain {
        warn("the commands are not run: the script has several checks, retracts assertions or echoes an answer");
    }
    Ok(is_plain.then(|| name.into()))
}

pub(super) struct Input {
    /// `None` if the start of the text does not tell.
    pub(super) language: Option<Language>,
    /// The bytes that were read to tell the language.
    head: Vec<u8>,
    rest: Bytes,
}

impl Input {
    /// Opens the file, or else standard input.
    pub(super) fn open(path: Option<&Path>) -> io::Result<Self> {
        let (mut head, mut rest) = (Vec::new(), text::open(path)?);
        loop {
            let chunk = rest.fill_buf()?;
            // Byte-order marks and the zero halves of UTF-16 are skipped with the white space.
            let has_content = chunk.iter().any(u8::is_ascii_graphic) || chunk.windows(4).any(|four| four == [0; 4]);
            let count = chunk.len();
            head.extend(chunk);
            rest.consume(count);
            if has_content || count == 0 {
                return Ok(Self { language: Language::by_content(&head), head, rest });
            }
        }
    }

    /// Why this is no problem at all, if its start shows that.
    pub(super) fn fault(&self) -> Option<&'static str> {
        text::fault(&self.head)
    }

    /// All of the text, as UTF-8.
    pub(super) fn into_text(self) -> io::Result<Vec<u8>> {
        text::read_on(self.head, self.rest)
    }

    /// The text as UTF-8, as it arrives. Only UTF-16 is read to its end first.
    pub(super) fn into_stream(mut self) -> io::Result<impl BufRead> {
        if self.head.iter().take(2).any(|byte| matches!(byte, 0 | 0xFE | 0xFF)) {
            self.rest.read_to_end(&mut self.head)?;
        }
        Ok(Cursor::new(decode(self.head)).chain(self.rest))
    }
}
