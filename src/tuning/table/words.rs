//! What the text of one cell means: a result, a time or a name.

use std::borrow::Cow;

pub(crate) use crate::portfolio::hearing::Answer;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Answered(Answer),
    /// With an answer that the table does not give.
    Solved,
    GaveUp,
    CutOff,
    Wrong,
}

/// In lower case, without spaces, punctuation or what is in brackets.
pub(super) fn plain(text: &str) -> String {
    let before_brackets = text.split(['(', '[']).next().unwrap_or_default();
    before_brackets.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The status in the words of SMT-LIB, the SZS ontology, StarExec, SMT-COMP, BenchExec or ASlib.
pub(crate) fn status(text: &str) -> Option<Status> {
    let text = without_form(text);
    let (word, remark) = (plain(text), plain(text.split_once(['(', '[']).unwrap_or_default().1));
    let answer = Answer::named(&word).map(Status::Answered);
    Some(match word.as_str() {
        _ if ["wrong", "incorrect"].contains(&&*remark) => Status::Wrong,
        _ if remark == "timeout" || text.starts_with('-') => Status::CutOff,
        "" if !["", "?"].contains(&text) => return None,
        _ if answer.is_some() => return answer,
        "ok" | "yes" | "y" | "true" | "1" | "solved" | "proved" | "valid" | "success" | "correct" => Status::Solved,
        "wrong" | "incorrect" | "unsound" | "modelunsat" | "incrementalerror" | "unsatcorenotvalidated" => {
            Status::Wrong
        }
        "err" | "ose" | "ine" | "sye" | "see" | "tye" | "use" | "inc" | "iap" | "nos" => Status::GaveUp,
        "modelnotvalidated" | "modelpartialfunctionmissing" => Status::GaveUp,
        _ if word.starts_with("modelvalidator") => Status::GaveUp,
        "rso" | "for" | "usr" | "stp" | "ntt" => Status::CutOff,
        "unknown" | "unk" | "starexecunknown" | "gaveup" | "gup" | "inappropriate" | "notapplicable" | "crash"
        | "memout" | "memoryout" | "mmo" | "mo" | "oom" | "outofmemory" | "exception" | "segmentationfault"
        | "aborted" => Status::GaveUp,
        "" | "no" | "n" | "false" | "0" | "unsolved" | "failed" | "fail" | "other" | "tmo" | "to" | "resourceout"
        | "killed" | "na" | "nan" | "null" | "none" | "inf" | "infinity" => Status::CutOff,
        _ if word.starts_with("timeout") => Status::CutOff,
        _ if word.starts_with("error") || word.ends_with("error") => Status::GaveUp,
        _ => return None,
    })
}

/// The TPTP joins an SZS status and the form of the output, in three letters each, as in `THM-CRf`.
pub(super) fn without_form(text: &str) -> &str {
    let is_code = |part: &str| part.len() == 3 && part.bytes().all(|byte| byte.is_ascii_alphabetic());
    text.split_once('-').filter(|(status, form)| is_code(status) && is_code(form)).map_or(text, |(status, _)| status)
}

/// In BenchExec's tables `true` and `false` are answers, and for SMT-COMP they mean `sat` and `unsat`.
pub(super) fn verdict(text: &str) -> Option<Status> {
    match plain(text).as_str() {
        _ if status(text) == Some(Status::Wrong) => Some(Status::Wrong),
        "true" => Some(Status::Answered(Answer::Sat)),
        "false" => Some(Status::Answered(Answer::Unsat)),
        "done" => Some(Status::Solved),
        _ => status(text),
    }
}

/// A time as it was written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Time {
    /// In seconds, if its mark is a decimal mark.
    pub(super) value: f64,
    /// Whether the cell says what it counts.
    pub(super) has_unit: bool,
    pub(super) mark: Mark,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Mark {
    None,
    Decimal(char),
    /// As in `1,200`, which may be 1.2 or 1200.
    Doubtful(char),
}

/// Reads `1.5`, `1,5`, `1.200,5`, `1 200`, `1.5e3` or `20 ms`.
pub(super) fn time(text: &str) -> Option<Time> {
    let units = [("ms", 0.001), ("seconds", 1.0), ("sec", 1.0), ("s", 1.0)];
    let unit = units.iter().find_map(|&(name, factor)| Some((text.strip_suffix(name)?.trim_end(), factor)));
    let (number, factor) = unit.unwrap_or((text, 1.0));
    let number = number.strip_prefix('+').unwrap_or(number);
    if !number.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == ',') {
        return None;
    }
    let (whole, mark, fraction) = match number.rfind(['.', ',']) {
        Some(at) if !number[..at].contains(&number[at..=at]) => {
            (&number[..at], number[at..].chars().next(), &number[at + 1..])
        }
        _ => (number, None, ""),
    };
    let is_gap = |c: char| ".,'\u{2019}".contains(c) || c.is_whitespace();
    let is_grouped = whole.contains(is_gap);
    if is_grouped && whole.split(is_gap).skip(1).any(|group| group.len() != 3) {
        return None;
    }
    let value: f64 = match (is_grouped, mark) {
        (false, None | Some('.')) => number.parse().ok()?,
        _ => format!("{}.{fraction}", whole.replace(is_gap, "")).parse().ok()?,
    };
    let may_group = (1..=3).contains(&whole.len()) && !whole.starts_with('0') && fraction.len() == 3;
    let mark = match mark {
        Some(mark) if may_group && fraction.bytes().all(|byte| byte.is_ascii_digit()) => Mark::Doubtful(mark),
        other => other.map_or(Mark::None, Mark::Decimal),
    };
    value.is_finite().then_some(Time { value: value * factor, has_unit: unit.is_some(), mark })
}

fn looks_like_a_formula(name: &str) -> bool {
    name.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r'])
}

/// A name as a cell that a spreadsheet shows and does not evaluate.
pub(crate) fn protected(name: &str) -> Cow<'_, str> {
    if looks_like_a_formula(name) { format!("'{name}").into() } else { name.into() }
}

/// Undoes [`protected`].
pub(crate) fn name(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| looks_like_a_formula(rest)).unwrap_or(cell)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_is_read_with_either_decimal_mark() {
        for (text, value, mark) in [
            ("12", 12.0, Mark::None),
            ("1 200", 1200.0, Mark::None),
            ("1,200,000", 1.2e6, Mark::None),
            ("0,125", 0.125, Mark::Decimal(',')),
            ("1.200,5", 1200.5, Mark::Decimal(',')),
            ("1,200.5s", 1200.5, Mark::Decimal('.')),
            ("1,5E+02", 150.0, Mark::Decimal(',')),
            ("1,200", 1.2, Mark::Doubtful(',')),
            ("250 ms", 0.25, Mark::None),
        ] {
            assert_eq!(time(text).map(|time| (time.value, time.mark)), Some((value, mark)), "{text}");
        }
        for text in ["", "-1", "1.2.3", "1 2", "inf", "1e999", "1:30", "."] {
            assert_eq!(time(text), None, "{text}");
        }
    }

    #[test]
    fn a_protected_name_reads_back() {
        for text in ["a", "=1+1", "'=1", "''-x", "'a"] {
            assert_eq!(name(&protected(text)), text);
            assert!(!protected(text).starts_with(['=', '-']));
        }
    }
}
