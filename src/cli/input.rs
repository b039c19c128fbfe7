//! Opens the problem and tells its language, reading no further than its first character needs.
//!
//! An SMT-LIB caller on a pipe waits for our reply before it sends more.

use std::io::{self, BufRead, Cursor, Read};
use std::path::Path;

pub(super) use crate::syntax::language::Language;
use crate::syntax::text::{self, Bytes, decode};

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
