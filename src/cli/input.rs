//! Opens the problem and tells its language, reading no further than its first character needs.
//!
//! An SMT-LIB caller on a pipe waits for our reply before it sends more.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;

pub(super) use crate::syntax::language::Language;
use crate::syntax::text::{GZIP_MAGIC, decode};

pub(super) struct Input {
    /// `None` if the start of the text does not tell.
    pub(super) language: Option<Language>,
    /// The bytes that were read to tell the language.
    head: Vec<u8>,
    rest: BufReader<Box<dyn Read>>,
}

impl Input {
    /// Opens the file, or else standard input.
    pub(super) fn open(path: Option<&Path>) -> io::Result<Self> {
        let source: Box<dyn Read> = match path {
            Some(path) => Box::new(File::open(path)?),
            None => Box::new(io::stdin()),
        };
        let (mut head, mut rest) = (Vec::new(), BufReader::with_capacity(1 << 16, source));
        // A pipe may deliver one byte alone, and no text starts with this one.
        if rest.fill_buf()?.first() == GZIP_MAGIC.first() {
            rest = BufReader::with_capacity(1 << 16, Box::new(MultiGzDecoder::new(rest)));
        }
        loop {
            let chunk = rest.fill_buf()?;
            // Byte-order marks and the zero halves of UTF-16 are skipped with the white space.
            let has_content = chunk.iter().any(u8::is_ascii_graphic);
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
        let start = || decode(self.head[..self.head.len().min(1024)].to_vec());
        if self.language.is_some() {
            None
        } else if start().iter().any(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace()) {
            Some("is not text")
        } else {
            decode(self.head.clone()).trim_ascii().is_empty().then_some("is empty")
        }
    }

    /// All of the text, as UTF-8.
    pub(super) fn into_text(mut self) -> io::Result<Vec<u8>> {
        self.rest.read_to_end(&mut self.head)?;
        Ok(decode(self.head))
    }

    /// The text as UTF-8, as it arrives. Only UTF-16 is read to its end first.
    pub(super) fn into_stream(mut self) -> io::Result<impl BufRead> {
        if self.head.iter().take(2).any(|byte| matches!(byte, 0 | 0xFE | 0xFF)) {
            self.rest.read_to_end(&mut self.head)?;
        }
        Ok(Cursor::new(decode(self.head)).chain(self.rest))
    }
}
