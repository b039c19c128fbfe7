//! Typed statements that the `tptp` crate cannot parse, spelt so that it can.
//!
//! Each rewrite keeps the length of the text, so a position in the copy is one in the file.

use super::fault::{Result, fault, unsupported};
use super::scan::{skip_blanks, tokens};
use crate::syntax::ErrorKind;

/// Blanks the parentheses around a lone type, as in `c: ($i)`, and turns `~ a = b` into `a != b`.
/// `is_declaration` tells that all of `text` is about types.
pub(super) fn plainly(text: &[u8], is_declaration: bool) -> Vec<u8> {
    #[derive(Default)]
    struct Bracket {
        holds_types: bool,
        is_let: bool,
        /// Where it opens, as long as it may be needless.
        needless: Option<usize>,
        /// The negations before the current operand.
        negations: Vec<usize>,
    }
    let mut copy = text.to_vec();
    let (mut open, mut after_let) = (Vec::new(), false);
    let (mut inner, mut previous) = (Bracket { holds_types: is_declaration, ..Bracket::default() }, b' ');
    for (at, byte) in tokens(text) {
        let starts_operand = b"([,:&|>=~*".contains(&previous);
        match byte {
            b'$' => after_let = starts_let(&text[at..]) && previous != b'$',
            b'(' | b'[' => {
                let is_let = std::mem::take(&mut after_let);
                let binds = byte == b'[' && b"!?".contains(&previous);
                let holds_types = inner.holds_types || binds || is_let;
                let needless = (byte == b'(' && inner.holds_types && starts_operand).then_some(at);
                open.push(std::mem::replace(
                    &mut inner,
                    Bracket { holds_types, is_let, needless, negations: Vec::new() },
                ));
            }
            b')' | b']' => {
                if let Some(start) = inner.needless.filter(|_| byte == b')') {
                    (copy[start], copy[at]) = (b' ', b' ');
                }
                inner = open.pop().unwrap_or_default();
            }
            b'~' if starts_operand => inner.negations.push(at),
            b'=' if text.get(at + 1) != Some(&b'>') => {
                negate_equation(&mut copy, &std::mem::take(&mut inner.negations), at)
            }
            b',' | b':' | b'&' | b'|' | b'<' | b'>' | b'*' => {
                inner.needless = None;
                inner.negations.clear();
                // The types of a `$let` end at its first comma.
                inner.holds_types &= !(byte == b',' && inner.is_let);
            }
            _ => {}
        }
        previous = byte;
    }
    copy
}

/// Moves the `negations` of an equation into its sign, whose `=` is at `equals`.
fn negate_equation(text: &mut [u8], negations: &[usize], equals: usize) {
    negations.iter().for_each(|&at| text[at] = b' ');
    if negations.len() % 2 == 1 {
        let before = text[equals - 1];
        if !b"! ".contains(&before) {
            text[negations[negations.len() - 1]..equals].rotate_left(1);
        }
        text[equals - 1] = if before == b'!' { b' ' } else { b'!' };
    }
}

/// Where the parts of a `$let` start.
pub(super) struct LetPlace {
    /// After the `$`.
    pub(super) word: usize,
    pub(super) types: usize,
}

/// What a bracket holds next.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Other,
    /// The types of a `$let`, which start here.
    Types(usize),
    /// The left side of a definition, in a list or alone.
    Defined {
        listed: bool,
    },
    Value {
        listed: bool,
    },
    /// The comma after a list of definitions.
    Comma,
    Body,
}

/// Turns `$let(types, [f := s, g := t], body)` into the application `$let(f, s, g, t, body)`.
pub(super) fn lets_as_applications(text: &[u8]) -> Result<(Vec<u8>, Vec<LetPlace>)> {
    let (mut copy, mut places) = (text.to_vec(), Vec::new());
    let (mut open, mut part, mut previous, mut word) = (Vec::new(), Part::Other, b' ', None);
    for (at, byte) in tokens(text) {
        let rest = &text[at..];
        let expected = |what: &str| Err(fault(ErrorKind::Syntax, rest, format!("expected {what} in this `$let`")));
        match (byte, part) {
            (b'$', _) if previous != b'$' && starts_let(rest) => word = Some(at + 1),
            (b':', Part::Comma) => return Err(unsupported(rest, "tuples")),
            (b',', Part::Comma) => part = Part::Body,
            (_, Part::Comma) => return expected("`,` and the body"),
            (b'[', Part::Defined { listed: false }) if previous == b',' => {
                copy[at] = b' ';
                open.push(Part::Comma);
                part = Part::Defined { listed: true };
            }
            (b'(' | b'[', _) => {
                open.push(part);
                part = word.take().map_or(Part::Other, |word| {
                    places.push(LetPlace { word, types: at + 1 });
                    Part::Types(at + 1)
                });
            }
            (b',', Part::Types(start)) => {
                copy[start..=at].fill(b' ');
                part = Part::Defined { listed: false };
            }
            (b':', Part::Defined { listed }) if rest.starts_with(b":=") => {
                copy[at..at + 2].copy_from_slice(b", ");
                part = Part::Value { listed };
            }
            (b',' | b']', Part::Defined { listed: true }) if assigns_to_list(rest) => {
                return Err(unsupported(rest, "tuples"));
            }
            (b',' | b')' | b']', Part::Defined { .. }) => return expected("`:=`"),
            (b',', Part::Value { listed }) => part = if listed { Part::Defined { listed } } else { Part::Body },
            (b']', Part::Value { listed: true }) => {
                copy[at] = b' ';
                part = open.pop().unwrap_or(Part::Other);
            }
            (b',', Part::Body) => return expected("`)` after the body"),
            (b')' | b']', Part::Other | Part::Body) => part = open.pop().unwrap_or(Part::Other),
            (b')' | b']', _) => return expected("types, definitions and a body"),
            _ => {}
        }
        previous = byte;
    }
    Ok((copy, places))
}

/// Whether `text` starts with `$let(`.
fn starts_let(text: &[u8]) -> bool {
    text.strip_prefix(b"$let").is_some_and(|rest| matches!(skip_blanks(rest), Ok([b'(', ..])))
}

/// Whether the list that `text` ends is followed by `:=`.
fn assigns_to_list(text: &[u8]) -> bool {
    tokens(text).map(|(_, byte)| byte).skip_while(|&byte| byte != b']').skip(1).take(2).eq(*b":=")
}
