//! Opens the problem and tells its language, reading no further than its first character.
//!
//! An SMT-LIB caller on a pipe waits for our reply before it sends more.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use clap::ValueEnum;

use crate::syntax::text::decode;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Language {
    Tptp,
    #[value(alias = "smt2")]
    Smtlib,
}

impl Language {
    /// For an input that shows no content: it is missing, blank or late.
    pub(super) fn by_extension(path: Option<&Path>) -> Self {
        if path.and_then(Path::extension).is_some_and(|extension| extension == "smt2") {
            Self::Smtlib
        } else {
            Self::Tptp
        }
    }
}

pub(super) struct Input {
    /// `None` if the text is blank.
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
        let first = loop {
            let chunk = rest.fill_buf()?;
            // Byte-order marks and the zero halves of UTF-16 are skipped with the white space.
            let first = chunk.iter().copied().find(|&byte| byte.is_ascii_graphic());
            let count = chunk.len();
            head.extend(chunk);
            rest.consume(count);
            if first.is_some() || count == 0 {
                break first;
            }
        };
        let language = first.map(|byte| if matches!(byte, b'(' | b';') { Language::Smtlib } else { Language::Tptp });
        Ok(Self { language, head, rest })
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
