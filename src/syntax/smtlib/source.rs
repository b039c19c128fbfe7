//! Cuts the input into commands without looking past the end of one, since on a pipe the next
//! may not be written until this one is answered.

use std::fmt::Write;
use std::io::{self, BufRead};

/// How a piece of the input ended.
#[derive(Clone, Copy)]
pub(super) enum Ending {
    /// After a command, or after text outside any command.
    Complete,
    /// At the end of the input, while waiting for this.
    CutOff(&'static str),
    /// For this reason, nothing more is read.
    Unreadable(&'static str),
}

pub(super) struct Source<R> {
    input: R,
    finished: bool,
    /// The line and column at which the latest piece starts.
    start: (usize, usize),
}

#[derive(Default)]
struct Scan {
    depth: usize,
    /// The byte that closes the comment, string or quoted symbol that we are in.
    closer: Option<u8>,
    /// Whether there was text outside any command.
    stray: bool,
}

impl Scan {
    /// How many of `bytes` belong to the piece, if it ends among them.
    fn end(&mut self, bytes: &[u8]) -> Option<usize> {
        for (at, &byte) in bytes.iter().enumerate() {
            if let Some(closer) = self.closer {
                if byte == closer || (closer == b'\n' && byte == b'\r') {
                    self.closer = None;
                }
                continue;
            }
            match byte {
                b'(' | b'\n' | b';' if self.stray => return Some(at),
                b'(' => self.depth += 1,
                b')' if self.depth <= 1 => return Some(at + 1),
                b')' => self.depth -= 1,
                b';' => self.closer = Some(b'\n'),
                b'"' | b'|' if self.depth > 0 => self.closer = Some(byte),
                _ => self.stray |= self.depth == 0 && !byte.is_ascii_whitespace(),
            }
        }
        None
    }

    fn at_end_of_input(&self) -> Ending {
        match self.closer {
            _ if self.depth == 0 => Ending::Complete,
            Some(b'"') => Ending::CutOff("a string in this command is closed"),
            Some(b'|') => Ending::CutOff("a quoted symbol in this command is closed"),
            _ => Ending::CutOff("this command is closed"),
        }
    }
}

impl<R: BufRead> Source<R> {
    pub(super) fn new(input: R) -> Self {
        Self { input, finished: false, start: (1, 1) }
    }

    /// Replaces `text`, the latest piece, by the next: a command with the blanks and comments before it.
    pub(super) fn read(&mut self, text: &mut String) -> io::Result<Option<Ending>> {
        if self.finished {
            return Ok(None);
        }
        self.start = self.position(text);
        let mut bytes = std::mem::take(text).into_bytes();
        bytes.clear();
        let ending = self.fill(&mut bytes)?;
        *text = String::from_utf8(bytes).unwrap_or_else(|error| escape_invalid(error.as_bytes()));
        self.finished |= !matches!(ending, Ending::Complete);
        Ok(Some(ending))
    }

    fn fill(&mut self, bytes: &mut Vec<u8>) -> io::Result<Ending> {
        let mut scan = Scan::default();
        loop {
            let buffer = match self.input.fill_buf() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                other => other?,
            };
            if buffer.is_empty() {
                self.finished = true;
                return Ok(scan.at_end_of_input());
            }
            let end = scan.end(buffer);
            let taken = &buffer[..end.unwrap_or(buffer.len())];
            bytes.extend_from_slice(taken);
            if taken.contains(&0) {
                return Ok(Ending::Unreadable("a NUL byte follows, so the input is not text"));
            }
            // Offsets are 32 bits wide, and escaping can make four bytes of one.
            if bytes.len() >= 1 << 30 {
                return Ok(Ending::Unreadable("this command is longer than a gigabyte"));
            }
            let count = taken.len();
            self.input.consume(count);
            if end.is_some() {
                return Ok(Ending::Complete);
            }
        }
    }

    /// The line and column after `prefix` of the latest piece.
    pub(super) fn position(&self, prefix: &str) -> (usize, usize) {
        let (line, column) = self.start;
        let width = |text: &str| text.trim_start_matches('\u{feff}').chars().count();
        match prefix.rsplit_once('\n') {
            Some((before, last)) => (line + 1 + before.bytes().filter(|&b| b == b'\n').count(), 1 + width(last)),
            None => (line, column + width(prefix)),
        }
    }
}

/// Spells out bytes that are not UTF-8, so that names which differ only in those stay different.
fn escape_invalid(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        let _ = write!(text, "{}", chunk.invalid().escape_ascii());
    }
    text
}
