//! Editors and shells on Windows save text with a byte-order mark or as UTF-16. The readers see neither.

use std::io::{self, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;

pub(crate) const GZIP_MAGIC: [u8; 2] = [0x1F, 0x8B];

/// A whole file, unpacked if it is gzipped, and decoded.
pub(crate) fn read(file: &Path) -> io::Result<Vec<u8>> {
    let bytes = std::fs::read(file)?;
    if !bytes.starts_with(&GZIP_MAGIC) {
        return Ok(decode(bytes));
    }
    let mut unpacked = Vec::new();
    MultiGzDecoder::new(&bytes[..]).read_to_end(&mut unpacked)?;
    Ok(decode(unpacked))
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
