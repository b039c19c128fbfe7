//! Reads back a printed model, in the signature of its problem.

use std::mem;
use std::path::Path;

use super::File;
use super::builder::Builder;
use super::fault::{Fault, Result, fault};
use super::parse::{Body, Formula, with_statement};
use super::scan::skip_blanks;
use super::signature::Signature;
use super::thf;
use crate::logic::TermId;
use crate::model::Interpretation;
use crate::syntax::{ErrorKind, ReadError};

impl File {
    pub(super) fn interpretation(&mut self, text: &str, file: &str) -> std::result::Result<Interpretation, ReadError> {
        let locate = |fault: Box<Fault>| fault.locate(text.as_bytes(), Some(Path::new(file)));
        if let (Some(higher), Some(vocabulary)) = (&mut self.problem.higher, &self.higher) {
            let model = thf::model::read(higher, vocabulary, text.as_bytes()).map_err(locate)?;
            return Ok(Interpretation { standard: Some(model), ..Interpretation::default() });
        }
        mem::swap(&mut self.signature.terms, &mut self.problem.terms);
        let facts = facts(&mut self.signature, text.as_bytes());
        mem::swap(&mut self.signature.terms, &mut self.problem.terms);
        Ok(Interpretation { facts: facts.map_err(locate)?, ..Interpretation::default() })
    }
}

fn facts(signature: &mut Signature, text: &[u8]) -> Result<Vec<TermId>> {
    let (mut facts, mut rest) = (Vec::new(), skip_blanks(text)?);
    while !rest.is_empty() {
        let (include, after) = with_statement(rest, |Formula { name, role, body, let_types, .. }| {
            let builder = Builder::new(signature, &let_types, name);
            facts.push(match (role, &body) {
                (_, Body::Typing(typing)) => return builder.declare(typing),
                ("interpretation", Body::Fof(formula)) => builder.fof(formula)?,
                ("interpretation", Body::Tff(formula)) => builder.tff(formula)?,
                _ => {
                    return Err(fault(
                        ErrorKind::Input,
                        role,
                        "expected a type, or an interpretation in `fof` or `tff`",
                    ));
                }
            });
            Ok(())
        })?;
        if let Some(include) = include {
            return Err(fault(ErrorKind::Input, include.file, "a model includes no file"));
        }
        rest = skip_blanks(after)?;
    }
    Ok(facts)
}
