//! A folder of `src/` uses only the folders in the rows above its own, so each can be read without those below.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

const ROWS: &[&[&str]] = &[
    &["budget"],
    &["logic"],
    &["typed"],
    &["problem"],
    &["learned"],
    &["strategy"],
    &["proof", "model"],
    &["syntax", "check"],
    &["preprocess"],
    &["sat"],
    &["smt"],
    &["engines"],
    &["certify", "explain"],
    &["schedule"],
    &["portfolio"],
    &["session"],
    &["tuning"],
    &["api", "cli"],
];

/// All that the checker may rest on.
const TRUSTED: [&str; 6] = ["budget", "logic", "typed", "problem", "proof", "model"];

fn row(folder: &str) -> Option<usize> {
    ROWS.iter().position(|row| row.contains(&folder))
}

/// Why the one folder may not use the other.
fn objection(user: &str, used: &str) -> Option<&'static str> {
    match row(used) {
        _ if user == used => None,
        None => Some("which is not a folder of the layout"),
        _ if user == "check" && !TRUSTED.contains(&used) => Some("which the checker must not rest on"),
        _ if used == "check" && row(user) < row("session") => Some("but the prover must not share the checker's code"),
        place => (place >= row(user)).then_some("which is not in a row above it"),
    }
}

fn is(token: &TokenTree, text: &str) -> bool {
    !matches!(token, TokenTree::Group(_)) && token.to_string().as_str() == text
}

/// Follows a path from a module at this depth, and notes what it names in the crate's root.
fn follow(path: &[TokenTree], depth: usize, used: &mut BTreeSet<String>) {
    let Some((first, rest)) = path.split_first() else { return };
    if let TokenTree::Group(group) = first {
        let tokens = Vec::from_iter(group.stream());
        return tokens.split(|it| is(it, ",")).for_each(|path| follow(path, depth, used));
    }
    let depth = match first.to_string().as_str() {
        "crate" => 0,
        "super" => depth.saturating_sub(1),
        "self" => depth,
        name => return used.extend((depth == 0).then(|| name.into())),
    };
    match rest {
        [one, two, rest @ ..] if is(one, ":") && is(two, ":") => follow(rest, depth, used),
        // Under another name, the root would hide every path through it.
        [next, ..] if depth == 0 && is(next, "as") => _ = used.insert("crate".into()),
        _ => {}
    }
}

/// Follows every path in the code of a module at this depth, in macros and inner modules too.
fn scan(code: TokenStream, depth: usize, used: &mut BTreeSet<String>) {
    let tokens = Vec::from_iter(code);
    for (at, token) in tokens.iter().enumerate() {
        if let TokenTree::Group(group) = token {
            let is_module = group.delimiter() == Delimiter::Brace && at >= 2 && is(&tokens[at - 2], "mod");
            scan(group.stream(), depth + usize::from(is_module), used);
        } else if is(token, "crate") || is(token, "super") {
            follow(&tokens[at..], depth, used);
        }
    }
}

/// Those of a file, whose path is given from `src/` on.
fn violations(file: &str, code: &str) -> Vec<String> {
    let module = Vec::from_iter(file.trim_end_matches(".rs").trim_end_matches("/mod").split('/'));
    if row(module[0]).is_none() {
        return vec![format!("{file}: `{}` has no row in the layout", module[0])];
    }
    let mut used = BTreeSet::new();
    scan(code.parse().unwrap_or_else(|error| panic!("{file}: {error}")), module.len(), &mut used);
    used.iter().filter_map(|used| Some(format!("{file} uses `{used}`, {}", objection(module[0], used)?))).collect()
}

/// The path from `src/` on and the code of each file in a folder of the layout.
fn sources() -> Vec<(String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut waiting, mut sources) = (vec![root.clone()], Vec::new());
    while let Some(path) = waiting.pop() {
        let name = path.strip_prefix(&root).unwrap().to_str().unwrap();
        if path.is_dir() {
            waiting.extend(fs::read_dir(&path).unwrap().map(|entry| entry.unwrap().path()));
        } else if name.ends_with(".rs") && !["lib.rs", "main.rs"].contains(&name) {
            sources.push((name.to_owned(), fs::read_to_string(&path).unwrap()));
        }
    }
    assert!(sources.len() > ROWS.len());
    sources
}

#[test]
fn no_folder_uses_one_that_is_not_above_it() {
    let found = BTreeSet::from_iter(sources().iter().flat_map(|(file, code)| violations(file, code)));
    assert!(found.is_empty(), "\n{}", Vec::from_iter(found).join("\n"));
}

/// A search that used the kernel could share a fault with the checker.
#[test]
fn only_the_checker_and_the_proof_builder_use_the_kernel() {
    let is_user = |(file, code): &(String, String)| !file.starts_with("proof/") && code.contains("kernel::");
    let users = sources().into_iter().filter(is_user).map(|(file, _)| file.split('/').next().unwrap().to_owned());
    assert_eq!(BTreeSet::from_iter(users), ["certify", "check"].map(String::from).into());
}

#[test]
fn every_way_to_name_a_lower_folder_is_found() {
    for (file, code) in [
        ("sat/mod.rs", "use crate::smt::Solver;"),
        ("sat/mod.rs", "use crate::{logic::{Op, Terms}, smt::{self, Solver}};"),
        ("sat/mod.rs", "fn f(it: crate::smt::Solver) {}"),
        ("sat/mod.rs", "macro_rules! m { () => { $crate::smt::f() } }"),
        ("sat/mod.rs", "use super::smt;"),
        ("sat/log.rs", "use super::super::{logic, smt as ground};"),
        ("sat/log.rs", "use super::{Lit, super::smt};"),
        ("sat/log.rs", "mod tests { use self::super::super::super::smt; }"),
        ("budget.rs", "use super::smt;"),
    ] {
        assert_eq!(violations(file, code), [format!("{file} uses `smt`, which is not in a row above it")], "{code}");
    }
}

#[test]
fn the_other_rules_are_enforced() {
    for (file, code, cause) in [
        ("certify/mod.rs", "use crate::check::open;", "the prover must not"),
        ("check/mod.rs", "use crate::strategy::Strategy;", "the checker must not"),
        ("proof/mod.rs", "use crate::model::Model;", "not in a row above"),
        ("sat/mod.rs", "use crate::Prover;", "not a folder"),
        ("sat/mod.rs", "use crate::*;", "not a folder"),
        ("sat/mod.rs", "use crate as root;", "not a folder"),
        ("extra/mod.rs", "", "no row"),
        ("extra.rs", "", "no row"),
    ] {
        assert!(matches!(&violations(file, code)[..], [only] if only.contains(cause)), "{file}: {code}");
    }
}

#[test]
fn what_stays_in_a_folder_or_goes_up_is_allowed() {
    for (file, code) in [
        ("sat/mod.rs", "use crate::{logic::smt, sat::Lit}; pub(crate) struct S; pub(in crate::sat) struct T;"),
        ("sat/log.rs", "use super::smt; mod tests { use super::super::smt; use super::*; }"),
        ("sat/mod.rs", "/// [`crate::smt`]\nconst S: &str = \"crate::smt\"; // crate::smt"),
        ("session/mod.rs", "use crate::check;"),
    ] {
        assert_eq!(violations(file, code), [""; 0], "{code}");
    }
}
