//! What must be known about a statement before it is parsed.
//!
//! The `tptp` crate recurses without a guard, and cannot tell the end of the file from a pause in
//! its input. So we find each statement's end and depth first, and skip what lies between them.

use smallvec::SmallVec;

use super::fault::{Result, fault};
use crate::syntax::ErrorKind;

#[derive(Clone, Copy)]
pub(super) struct Extent<'a> {
    /// From the keyword to the bracket that closes the statement, or to the end of the file.
    pub(super) text: &'a [u8],
    pub(super) closed: bool,
    /// How many brackets, negations and quantifiers lie around the deepest point.
    pub(super) depth: usize,
}

/// Skips white space and comments.
pub(super) fn skip_blanks(mut text: &[u8]) -> Result<&[u8]> {
    loop {
        text = text.trim_ascii_start();
        if !matches!(text, [b'%', ..] | [b'/', b'*', ..]) {
            return Ok(text);
        }
        let length = opaque_length(text).ok_or_else(|| fault(ErrorKind::Syntax, text, "this comment is not closed"))?;
        text = &text[length..];
    }
}

/// The length of the comment or quotation that starts `text`, or 1 if there is none. `None` if the
/// file ends inside it.
fn opaque_length(text: &[u8]) -> Option<usize> {
    match *text {
        [b'%', ..] => Some(text.iter().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(text.len())),
        [b'/', b'*', ..] => text[2..].windows(2).position(|pair| pair == b"*/").map(|length| length + 4),
        [quote @ (b'\'' | b'"'), ..] => {
            let mut index = 1;
            while *text.get(index)? != quote {
                index += if text[index] == b'\\' { 2 } else { 1 };
            }
            Some(index + 1)
        }
        _ => Some(1),
    }
}

/// Measures the statement that starts `text`.
pub(super) fn extent(text: &[u8]) -> Extent<'_> {
    // The depth just inside each open bracket.
    let mut open = SmallVec::<[usize; 64]>::new();
    let (mut index, mut depth, mut deepest) = (0, 0, 0);
    while let Some(&byte) = text.get(index) {
        index += 1;
        match byte {
            b'(' | b'[' | b'~' | b':' => {
                depth += 1;
                deepest = deepest.max(depth);
                if matches!(byte, b'(' | b'[') {
                    open.push(depth);
                }
            }
            b')' | b']' => match open.pop() {
                Some(inside) if !open.is_empty() => depth = inside - 1,
                _ => return Extent { text: &text[..index], closed: true, depth: deepest },
            },
            b',' | b'&' | b'|' => depth = open.last().copied().unwrap_or(0),
            b'%' | b'/' | b'\'' | b'"' => match opaque_length(&text[index - 1..]) {
                Some(length) => index += length - 1,
                None => break,
            },
            _ => {}
        }
    }
    Extent { text, closed: false, depth: deepest }
}

/// The bytes that matter, with their places: no blank, no comment, and of a quotation only its start.
pub(super) fn tokens(text: &[u8]) -> impl Iterator<Item = (usize, u8)> {
    std::iter::successors(skip_blanks(text).ok(), |rest| skip_blanks(rest.get(opaque_length(rest)?..)?).ok())
        .map_while(|rest| Some((text.len() - rest.len(), *rest.first()?)))
}

/// The keyword of a statement and then its arguments, each on one line and without comments.
pub(super) fn fields(statement: &[u8]) -> Vec<String> {
    let (mut fields, mut field, mut depth, mut end) = (Vec::new(), String::new(), 0, 0);
    for (at, byte) in tokens(statement) {
        let is_apart = at > end;
        end = at + opaque_length(&statement[at..]).unwrap_or(1);
        if matches!((byte, depth), (b'(', 0) | (b',' | b')', 1)) {
            fields.push(std::mem::take(&mut field));
        } else {
            if is_apart && !field.is_empty() && !field.ends_with(['(', '[']) && !b")],".contains(&byte) {
                field.push(' ');
            }
            field.extend(statement[at..end].iter().map(|&byte| char::from(byte)));
        }
        depth += i32::from(b"([".contains(&byte)) - i32::from(b")]".contains(&byte));
    }
    fields
}
