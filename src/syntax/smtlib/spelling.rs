//! How operators and numbers are written, and which names other solvers accept for a declared sort or function.
//!
//! Our reader lets a script declare a theory's symbol again, but theirs do not, and `|and|` is `and`.

use dashu_int::UBig;

use super::abstracted::signature;
use super::theory::Operator;
use crate::logic::{Builtin, Rational, SortId, TermId, Terms, WordOp};

const RESERVED: &str = "! _ as exists forall lambda let match par BINARY DECIMAL HEXADECIMAL NUMERAL STRING \
    assert check-sat check-sat-assuming declare-const declare-datatype declare-datatypes declare-fun declare-sort \
    define-const define-fun define-fun-rec define-funs-rec define-sort echo exit get-assertions get-assignment \
    get-info get-model get-option get-proof get-unsat-assumptions get-unsat-core get-value include pop push reset \
    reset-assertions set-info set-logic set-option simplify is update char divisible bag tuple sep pto wand \
    pi euler csc sec cot arccsc arcsec arccot eqrange ~ \
    Bool Int Real Array BitVec FloatingPoint Float16 Float32 Float64 Float128 RoundingMode String RegLan RegEx \
    Seq Set Bag List Tuple Table Relation Unicode bv";

/// The starts of the names that solvers keep for themselves and their theories.
const RESERVED_STARTS: [&str; 15] =
    ["@", ".", "is-", "bag.", "ff.", "fp.", "int.", "re.", "real.", "rel.", "sep.", "seq.", "set.", "str.", "table."];

pub(super) fn is_reserved(name: &str) -> bool {
    Operator::named(name).is_some() || signature(name, 0).is_some() || RESERVED.split(' ').any(|word| word == name)
}

/// The nearest name that can be quoted and is in no theory's family of names.
pub(super) fn legal(name: &str) -> String {
    let is_kept = name.is_empty() || RESERVED_STARTS.iter().any(|start| name.starts_with(start));
    let name = name.replace(|c: char| matches!(c, '|' | '\\') || !matches!(c, ' '..='~'), "_");
    if is_kept { format!("_{name}") } else { name }
}

/// A legal name as it is written.
pub(super) fn quoted(name: &str) -> String {
    let is_simple = name.chars().all(|c| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c))
        && !name.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit());
    if is_simple { name.into() } else { format!("|{name}|") }
}

/// `result` spells the sort of its applications.
pub(super) fn operator(builtin: &Builtin, result: impl FnOnce() -> String) -> String {
    match builtin {
        Builtin::Add => "+",
        Builtin::Mul => "*",
        Builtin::Le => "<=",
        Builtin::Lt => "<",
        Builtin::Divide => "/",
        Builtin::IntDiv => "div",
        Builtin::Mod => "mod",
        Builtin::Floor => "to_int",
        Builtin::Widen => "to_real",
        Builtin::Select => "select",
        Builtin::Store => "store",
        Builtin::ConstArray => return format!("(as const {})", result()),
    }
    .into()
}

/// As other solvers print it: in hexadecimal if the width allows.
pub(super) fn word(value: &UBig, width: u32) -> String {
    let width = width as usize;
    let (prefix, digits, count) = match width % 4 {
        0 => ("#x", format!("{value:x}"), width / 4),
        _ => ("#b", format!("{value:b}"), width),
    };
    format!("{prefix}{}{digits}", "0".repeat(count - digits.len()))
}

/// The head and the end of an atom that tests one bit, for which SMT-LIB has no operator.
pub(super) fn bit_test(terms: &Terms, term: TermId) -> Option<(String, &'static str)> {
    let WordOp::Bit(place) = terms.as_word_op(term)? else { return None };
    Some((format!("= #b1 ((_ extract {place} {place})"), "))"))
}

pub(super) fn number(value: &Rational, sort: SortId) -> String {
    let size = value.abs().to_string();
    let size = match size.split_once('/') {
        Some((above, below)) => format!("(/ {above}.0 {below}.0)"),
        None if sort == SortId::INT => size,
        None => size + ".0",
    };
    if value.is_negative() { format!("(- {size})") } else { size }
}
