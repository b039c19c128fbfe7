//! From statements to a problem: includes, their selections, and roles.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{env, fs, io, mem};

use super::File;
use super::Free;
use super::builder::Builder;
use super::fault::{Fault, Result, fault};
use super::parse::{self, Body, Formula, unescape, with_statement};
use super::scan::skip_blanks;
use super::signature::Signature;
use super::sources::Sources;
use super::thf;
use crate::logic::{Input, Role, Terms, deep};
use crate::problem::Problem;
use crate::syntax::{ErrorKind, ReadError, text};

pub(super) struct Reader {
    signature: Signature,
    inputs: Vec<Input>,
    incomplete: Option<String>,
    has_question: bool,
    sources: Sources,
    /// The includes being read, outermost first.
    includes: Vec<Include>,
    /// Only in a reader for higher-order problems.
    theory: Option<Box<thf::Theory>>,
    /// Whether any other has stopped at a statement that needs one.
    pub(super) has_met_thf: bool,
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
        let (inputs, incomplete, has_question, includes, theory, has_met_thf) = Default::default();
        Self { signature, inputs, incomplete, has_question, sources, includes, theory, has_met_thf }
    }

    pub(super) fn higher_order(path: Option<&Path>, free: Free) -> Self {
        let plain = Self::new(path, free);
        Self { theory: Some(thf::Theory::new(plain.signature.individual, free.objects).into()), ..plain }
    }

    pub(super) fn finish(mut self) -> File {
        if self.signature.has_object_outside(&self.inputs) {
            self.incomplete.get_or_insert_with(|| "a distinct object occurs only where it has no effect".into());
        }
        let vocabulary = self.signature.vocabulary(self.sources.typed);
        let terms = mem::take(&mut self.signature.terms);
        let (expressions, higher) = self.theory.map(|theory| theory.finish()).unzip();
        if higher.as_ref().is_some_and(thf::Vocabulary::has_helpers) {
            self.incomplete.get_or_insert_with(|| "an operator of arithmetic is read as an unknown function".into());
        }
        let problem = Problem {
            terms,
            inputs: self.inputs,
            incomplete: self.incomplete,
            has_question: self.has_question,
            higher: expressions.map(Box::new),
            ..Problem::default()
        };
        File {
            problem,
            vocabulary,
            signature: self.signature,
            sources: self.sources,
            negated: Default::default(),
            higher,
            plain: None,
        }
    }

    pub(super) fn file(&mut self, text: &[u8], path: Option<&Path>) -> std::result::Result<(), ReadError> {
        let locate = |fault: Box<Fault>| fault.locate(text, path);
        let mut rest = skip_blanks(text).map_err(locate)?;
        while !rest.is_empty() {
            let known = self.inputs.len();
            let (include, after) = self.statement(rest).map_err(locate)?;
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

    /// Takes the statement that starts `text` unless it is an include, and returns the text after it.
    fn statement<'a>(&mut self, text: &'a [u8]) -> Result<(Option<parse::Include<'a>>, &'a [u8])> {
        let Some(mut theory) = self.theory.take_if(|_| thf::is_formula(text)) else {
            self.has_met_thf = text.starts_with(b"thf");
            return with_statement(text, |formula| self.formula(&formula));
        };
        let after = thf::with_formula(text, |formula| self.higher_formula(&mut theory, formula));
        self.theory = Some(theory);
        Ok((None, after?))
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
        if role == "type" {
            let Body::Typing(typing) = body else {
                return Err(fault(ErrorKind::Syntax, role, "types are declared in `tff`"));
            };
            return Builder::new(&mut self.signature, let_types, written_name).declare(typing);
        }
        self.has_question |= role == "question";
        if let Some(role) = self.role(&name, role)? {
            let formula = Builder::new(&mut self.signature, let_types, written_name).formula(body)?;
            self.inputs.push(Input { name: Some(name.into()), role, formula });
        }
        Ok(())
    }

    fn higher_formula(&mut self, theory: &mut thf::Theory, formula: &thf::Formula) -> Result<()> {
        let name = unescape(formula.name);
        if !self.select(&name) {
            return Ok(());
        }
        if formula.role == "type" {
            return theory.declare(formula);
        }
        if let Some(role) = self.role(&name, formula.role)? {
            let formula = theory.state(formula, &mut self.signature.terms)?;
            self.inputs.push(Input { name: Some(name.into()), role, formula });
        }
        Ok(())
    }

    /// `None` if the formula is to be ignored.
    fn role(&mut self, name: &str, role: &str) -> Result<Option<Role>> {
        if let "unknown" | "interpretation" | "fi_domain" | "fi_functors" | "fi_predicates" = role {
            self.incomplete.get_or_insert_with(|| format!("`{name}` has the role `{role}` and was ignored"));
            return Ok(None);
        }
        input_role(role).map(Some).ok_or_else(|| fault(ErrorKind::Syntax, role, format!("`{role}` is not a role")))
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
