//! Text as people save it: gzipped, with a byte-order mark, or as UTF-16. The readers see none of that.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;

use super::language::Language;

/// A pipe may deliver one byte alone, and no text starts with this one.
const GZIP_START: u8 = 0x1F;

const BUFFER_BYTES: usize = 1 << 16;

/// An include of `/dev/zero`, or a small archive, could otherwise fill the memory.
const MOST_BYTES: u64 = 1 << 31;

pub(crate) type Bytes = BufReader<Box<dyn Read>>;

/// The file, or else standard input, unpacked if it is gzipped.
pub(crate) fn open(file: Option<&Path>) -> io::Result<Bytes> {
    let source: Box<dyn Read> = match file {
        Some(file) => Box::new(File::open(file)?),
        None => Box::new(io::stdin()),
    };
    let mut bytes = BufReader::with_capacity(BUFFER_BYTES, source);
    if bytes.fill_buf()?.first() == Some(&GZIP_START) {
        bytes = BufReader::with_capacity(BUFFER_BYTES, Box::new(MultiGzDecoder::new(bytes)));
    }
    Ok(bytes)
}

/// A whole file, unpacked and decoded.
pub(crate) fn read(file: &Path) -> io::Result<Vec<u8>> {
    read_on(Vec::new(), open(Some(file))?)
}

/// The decoded text that starts with `head`.
pub(crate) fn read_on(mut head: Vec<u8>, rest: Bytes) -> io::Result<Vec<u8>> {
    if rest.take(MOST_BYTES).read_to_end(&mut head)? as u64 == MOST_BYTES {
        return Err(io::Error::other("it is longer than 2 GB"));
    }
    Ok(decode(head))
}

/// Why a file that starts with `head` holds no problem. The head must go as far as the first visible character.
pub(crate) fn fault(head: &[u8]) -> Option<&'static str> {
    if Language::by_content(head).is_some() {
        return None;
    }
    let start = decode(head[..head.len().min(1024)].to_vec());
    if start.iter().any(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace()) {
        return Some("is not text");
    }
    decode(head.to_vec()).trim_ascii().is_empty().then_some("is empty")
}

/// Drops a byte-order mark and converts UTF-16 to UTF-8. Other bytes are left as they are.
pub(crate) fn decode(mut bytes: Vec<u8>) -> Vec<u8> {
    match bytes[..] {
        [0xEF, 0xBB, 0xBF, ..] => {
            bytes.drain(..3);
            bytes
        }
        [0xFF, 0xFE, ..] => from_utf16(&bytes[2..], u16::from_le_bytes),
        [0xFE, 0xFF, ..] => from_utf16(&bytes[2..], u16::from_be_bytes),
        // Both languages start with an ASCII character, whose other half is zero.
        [1..=0x7F, 0, ..] => from_utf16(&bytes, u16::from_le_bytes),
        [0, 1..=0x7F, ..] => from_utf16(&bytes, u16::from_be_bytes),
        _ => bytes,
    }
}

/// What is no character becomes U+FFFD, which the readers refuse where it matters.
fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Vec<u8> {
    let units = bytes.chunks(2).map(|pair| pair.try_into().map_or(0xFFFD, unit));
    char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect::<String>().into_bytes()
}
