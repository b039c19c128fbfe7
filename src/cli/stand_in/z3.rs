//! Z3's command line, whose flags take their values after a colon and whose other settings are a script's options.

use std::ffi::OsString;
use std::time::Duration;

use super::{Dialect, Disguise, flags};

/// Callers ask for it to learn which options to send. This is the one that Debian's Dafny is made for.
pub(in crate::cli) const VERSION: &str = "4.8.12";

pub(super) fn translate(words: &[OsString]) -> Result<(Vec<OsString>, Disguise), String> {
    let (mut ours, mut file) = (vec![OsString::from("herbrand")], None);
    let mut disguise = Disguise { dialect: Dialect::Z3, ..Disguise::default() };
    let mut words = words.iter();
    while let Some(word) = words.next() {
        let text = word.to_string_lossy();
        let Some(flag) = text.strip_prefix("--").or(text.strip_prefix('-')) else {
            match text.split_once('=').filter(|_| !super::is_input(word)) {
                Some((key, value)) => disguise.options.set(&format!(":{key}"), value),
                None => file = Some(word.clone()),
            }
            continue;
        };
        let (flag, value) = flag.split_once(':').unwrap_or((flag, ""));
        let number = || {
            value
                .parse::<u64>()
                .map(|it| (it > 0).then_some(it))
                .map_err(|_| format!("-{flag}: expected a whole number, found `{value}`"))
        };
        match flag {
            "" => file = words.next().cloned().or(file),
            "version" => {
                disguise.greeting =
                    Some(format!("Z3 version {VERSION} - as played by Herbrand {}\n", env!("CARGO_PKG_VERSION")))
            }
            "h" | "?" | "help" => ours.push("--help".into()),
            "smt2" => ours.push("--lang=smtlib".into()),
            "tptp" => ours.push("--lang=tptp".into()),
            "model" => ours.push("--model".into()),
            "file" => file = Some(value.into()),
            "T" => ours.extend(number()?.map(|seconds| format!("--time-limit={seconds}").into())),
            "t" => disguise.check_limit = number()?.map(Duration::from_millis),
            "memory" => ours.extend(number()?.map(|megabytes| format!("--memory-limit={megabytes}").into())),
            "in" | "st" | "v" | "nw" => {}
            _ => return Err(format!("-{flag}: {} in SMT-LIB and TPTP", flags::ONLY_SOLVES)),
        }
    }
    ours.extend([OsString::from("--")].into_iter().chain(file));
    Ok((ours, disguise))
}
