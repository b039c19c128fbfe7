//! From statements to a problem: includes, their selections, and roles.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{env, fs, io, mem};

use super::File;
use super::Free;
use super::builder::Builder;
use super::fault::{Fault, Result, fault};
use super::monomorphise::monomorphise;
use super::parse::{self, Body, Formula, unescape, with_statement};
use super::scan::skip_blanks;
use super::signature::Signature;
use super::sources::Sources;
use crate::logic::{Input, Problem, Role, Terms, deep};
use crate::syntax::{ErrorKind, ReadError, text};

pub(super) struct Reader {
    signature: Signature,
    inputs: Vec<Input>,
    incomplete: Option<String>,
    has_question: bool,
    sources: Sources,
    /// The includes being read, outermost first.
    includes: Vec<Include>,
}

struct Include {
    /// Canonical, so that a cycle shows.
    path: PathBuf,
    /// The selected names, each with the number of formulas found under it.
    selection: Option<BTreeMap<String, usize>>,
}

impl Reader {
    pub(super) fn new(path: Option<&Path>, free: Free) -> Self {
        let (mut signature, sources) = (Signature::new(Terms::default()), Sources::new(path));
        signature.free = free;
        Self { signature, inputs: Vec::new(), incomplete: None, has_question: false, sources, includes: Vec::new() }
    }

    pub(super) fn finish(mut self) -> File {
        if self.signature.types.binder_count() > 0 {
            let (instances, descents) = monomorphise(&mut self.signature, &self.inputs);
            self.sources.note_instances(mem::replace(&mut self.inputs, instances), descents);
            self.incomplete.get_or_insert_with(|| "quantifiers over types were replaced by some instances".into());
        }
        if self.signature.has_object_outside(&self.inputs) {
            self.incomplete.get_or_insert_with(|| "a distinct object occurs only where it has no effect".into());
        }
        let vocabulary = self.signature.vocabulary(self.sources.typed);
        let terms = mem::take(&mut self.signature.terms);
        let problem = Problem {
            terms,
            inputs: self.inputs,
            incomplete: self.incomplete,
            has_question: self.has_question,
            logic: None,
        };
        File { problem, vocabulary, signature: self.signature, sources: self.sources, negated: Default::default() }
    }

    pub(super) fn file(&mut self, text: &[u8], path: Option<&Path>) -> std::result::Result<(), ReadError> {
        let locate = |fault: Box<Fault>| fault.locate(text, path);
        let mut rest = skip_blanks(text).map_err(locate)?;
        while !rest.is_empty() {
            let known = self.inputs.len();
            let (include, after) = with_statement(rest, |formula| self.formula(&formula)).map_err(locate)?;
            if self.inputs.len() > known {
                self.sources.keep(&rest[..rest.len() - after.len()]);
            }
            if let Some(parse::Include { file, selection }) = include {
                let (found, included) = self.enter(file, selection.as_deref(), path).map_err(locate)?;
                deep(|| self.file(&included, Some(&found)))?;
                self.leave(file, &selection.unwrap_or_default()).map_err(locate)?;
            }
            rest = skip_blanks(after).map_err(locate)?;
        }
        Ok(())
    }

    /// Finds and loads the file that `from` includes.
    fn enter(&mut self, file: &str, selection: Option<&[&str]>, from: Option<&Path>) -> Result<(PathBuf, Vec<u8>)> {
        let found = find(file, from)?;
        let unreadable =
            |error: io::Error| fault(ErrorKind::Input, file, format!("cannot read {}: {error}", found.display()));
        let path = fs::canonicalize(&found).map_err(unreadable)?;
        if self.includes.iter().any(|include| include.path == path) {
            return Err(fault(ErrorKind::Input, file, format!("the includes form a cycle through '{file}'")));
        }
        let bytes = text::read(&path).map_err(unreadable)?;
        let selection = selection.map(|names| names.iter().map(|name| (unescape(name).into_owned(), 0)).collect());
        self.includes.push(Include { path, selection });
        Ok((found, bytes))
    }

    /// Checks that each selected name picked one formula.
    fn leave(&mut self, file: &str, names: &[&str]) -> Result<()> {
        let counts = self.includes.pop().and_then(|include| include.selection).unwrap_or_default();
        names.iter().try_for_each(|name| match counts[&*unescape(name)] {
            1 => Ok(()),
            0 => Err(fault(ErrorKind::Input, name, format!("'{file}' has no formula named `{name}`"))),
            count => Err(fault(ErrorKind::Input, name, format!("'{file}' has {count} formulas named `{name}`"))),
        })
    }

    /// Whether a formula passes every selection around it. An outer one sees only what the inner ones let through.
    fn select(&mut self, name: &str) -> bool {
        let mut selections = self.includes.iter_mut().rev().filter_map(|include| include.selection.as_mut());
        selections.all(|selection| selection.get_mut(name).map(|count| *count += 1).is_some())
    }

    fn formula(&mut self, formula: &Formula) -> Result<()> {
        let &Formula { name: written_name, role, ref body, ref let_types, .. } = formula;
        let name = unescape(written_name);
        if !self.select(&name) {
            return Ok(());
        }
        self.sources.typed |= !matches!(body, Body::Cnf(_) | Body::Fof(_));
        let builder = Builder::new(&mut self.signature, let_types, written_name);
        self.has_question |= role == "question";
        let role = match role {
            "unknown" | "interpretation" | "fi_domain" | "fi_functors" | "fi_predicates" => {
                self.incomplete.get_or_insert_with(|| format!("`{name}` has the role `{role}` and was ignored"));
                return Ok(());
            }
            "type" => {
                let Body::Typing(typing) = body else {
                    return Err(fault(ErrorKind::Syntax, role, "types are declared in `tff`"));
                };
                return builder.declare(typing);
            }
            _ => input_role(role).ok_or_else(|| fault(ErrorKind::Syntax, role, format!("`{role}` is not a role")))?,
        };
        let formula = builder.formula(body)?;
        self.inputs.push(Input { name: Some(name.into()), role, formula });
        Ok(())
    }
}

/// What a role makes of a formula, if it makes it an input.
pub(super) fn input_role(role: &str) -> Option<Role> {
    match role {
        "axiom" | "hypothesis" | "definition" | "assumption" | "lemma" | "theorem" | "corollary" | "plain" => {
            Some(Role::Axiom)
        }
        "conjecture" | "question" => Some(Role::Conjecture),
        "negated_conjecture" => Some(Role::NegatedConjecture),
        _ => None,
    }
}

/// Looks beside the including file (in the working directory, for standard input), then under `$TPTP`.
fn find(file: &str, from: Option<&Path>) -> Result<PathBuf> {
    let name = unescape(file);
    let beside = from.and_then(Path::parent).unwrap_or(Path::new("")).join(&*name);
    if beside.exists() {
        return Ok(beside);
    }
    let elsewhere = match env::var_os("TPTP").map(|root| Path::new(&root).join(&*name)) {
        Some(path) if path.exists() => return Ok(path),
        Some(path) => format!("nor is {}", path.display()),
        None => "and the variable TPTP is not set".to_owned(),
    };
    Err(fault(
        ErrorKind::Input,
        file,
        format!("cannot include '{file}': {} is not there, {elsewhere}", beside.display()),
    ))
}
