//! The tokens of a statement.

use tptp::Parse;
use tptp::common::{DistinctObject, Number, SingleQuoted};

use crate::syntax::ErrorKind;
use crate::syntax::tptp::fault::{Result, fault, unsupported};
use crate::syntax::tptp::parse::describe;
use crate::syntax::tptp::scan::skip_blanks;

/// Each before those that it starts with.
const SIGNS: [&str; 37] = [
    "(", ")", "[", "]", ",", "@@+", "@@-", "@+", "@-", "@=", "@", ":=", ":", "<=>", "<~>", "<=", "<<", "=>", "==", "=",
    "~|", "~&", "~", "!=", "!!", "!>", "!", "??", "?*", "?", "^", "&", "|", ">", "*", "+", "-",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    /// In lower case, in single quotes, or after `$$`.
    Word,
    /// After one `$`.
    Defined,
    Variable,
    Object,
    Number,
    Sign,
    End,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub(super) class: Class,
    /// With its quotes or dollars.
    pub(super) text: &'a str,
}

/// The token that starts `text` after any blanks, and what follows it.
pub(super) fn token(text: &[u8]) -> Result<(Token<'_>, &[u8])> {
    let text = skip_blanks(text)?;
    let word = |start: usize| {
        Some(start + text[start..].iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'_').count())
    };
    let (class, length) = match text {
        [] => (Class::End, Some(0)),
        [b'a'..=b'z', ..] => (Class::Word, word(0)),
        [b'A'..=b'Z', ..] => (Class::Variable, word(0)),
        [b'$', b'a'..=b'z', ..] => (Class::Defined, word(1)),
        [b'$', b'$', b'a'..=b'z', ..] => (Class::Word, word(2)),
        [b'\'', ..] => (Class::Word, length_of::<SingleQuoted>(text)),
        [b'"', ..] => (Class::Object, length_of::<DistinctObject>(text)),
        [b'0'..=b'9', ..] | [b'+' | b'-', b'0'..=b'9', ..] => (Class::Number, length_of::<Number>(text)),
        [b'@', b'+' | b'-', b'0'..=b'9', ..] => (Class::Sign, Some(1)),
        [b'{', ..] | [b'[', b'.', b']', ..] | [b'<', b'.', b'>', ..] => {
            return Err(unsupported(text, "non-classical connectives"));
        }
        [b'-', b'-', b'>', ..] => return Err(unsupported(text, "sequents")),
        _ => (Class::Sign, SIGNS.iter().find(|sign| text.starts_with(sign.as_bytes())).map(|sign| sign.len())),
    };
    let read = length.and_then(|length| Some((str::from_utf8(&text[..length]).ok()?, &text[length..])));
    let (own, rest) = read.ok_or_else(|| {
        let cause = match text[0] {
            b'.' => "unexpected `.`: a bracket is still open".into(),
            b'\'' | b'"' => "this quotation is not closed, or holds more than printable ASCII".into(),
            _ => format!("unexpected {}", describe(text)),
        };
        fault(ErrorKind::Syntax, text, cause)
    })?;
    Ok((Token { class, text: own }, rest))
}

fn length_of<'a, T: Parse<'a, ()>>(text: &'a [u8]) -> Option<usize> {
    T::parse(text).ok().map(|(rest, _)| text.len() - rest.len())
}
