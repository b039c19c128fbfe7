//! `$let`, whose definitions are expanded where they are used.

use tptp::tfx::{AtomicFormula, PlainAtomic, Term, UnitaryFormula};

use super::builder::Builder;
use super::declare::unitary;
use super::fault::{Result, fault, unsupported};
use super::signature::{Head, Position};
use super::types::Scheme;
use crate::logic::{Args, TermId};
use crate::syntax::ErrorKind;

/// A symbol that a `$let` defines.
#[derive(Clone)]
pub(super) struct Local<'a> {
    head: Head<'a>,
    parameters: Args,
    value: TermId,
}

impl Local<'_> {
    fn is(&self, head: Head, arity: usize) -> bool {
        self.head == head && self.parameters.len() == arity
    }
}

impl<'a> Builder<'_, 'a> {
    /// `trees` are the two sides of each definition, then the body.
    pub(super) fn tff_let(&mut self, at: &'a str, trees: &[Term<'a>], position: Position) -> Result<TermId> {
        let (Some(typings), Some((body, sides))) = (self.let_types.get(&at.as_ptr().addr()), trees.split_last()) else {
            return Err(fault(ErrorKind::Syntax, at, "expected `$let(name: type, name := term, body)`"));
        };
        let mut declared = typings.iter().map(|typing| self.typing(typing)).collect::<Result<Vec<_>>>()?;
        let binders = self.signature.types.binder_count();
        // All values are built before any name is bound, as the definitions are simultaneous.
        let locals = sides.chunks_exact(2).map(|sides| self.definition(at, &sides[0], &sides[1], &mut declared));
        let locals = locals.collect::<Result<Vec<_>>>()?;
        if let Some((Head { word, .. }, _)) = declared.first() {
            return Err(fault(ErrorKind::Type, word, format!("`{word}` has no definition in this `$let`")));
        }
        if self.signature.types.binder_count() > binders {
            return Err(unsupported(at, "quantifiers over types in local definitions"));
        }
        let outer = self.locals.len();
        self.locals.extend(locals);
        let body = self.tff_term(body, position)?;
        self.locals.truncate(outer);
        Ok(body)
    }

    /// Builds `left := right`, and takes its type out of `declared`.
    fn definition(
        &mut self,
        at: &'a str,
        left: &Term<'a>,
        right: &Term<'a>,
        declared: &mut Vec<(Head<'a>, Scheme)>,
    ) -> Result<Local<'a>> {
        let (head, variables): (Head, &[Term]) = match unitary(left) {
            Some(UnitaryFormula::Atomic(AtomicFormula::Plain(plain))) => match plain {
                PlainAtomic::Constant(constant) => ((&constant.0).into(), &[]),
                PlainAtomic::Function(functor, args) => (functor.into(), &args.0),
            },
            _ => return Err(fault(ErrorKind::Syntax, at, "expected a symbol before each `:=` of this `$let`")),
        };
        let misfit = |cause: &str| fault(ErrorKind::Type, head.word, format!("`{}` {cause}", head.word));
        let fits = |(other, scheme): &(Head, Scheme)| *other == head && scheme.arity() == variables.len();
        let place = declared.iter().position(fits);
        let place = place.ok_or_else(|| misfit("needs one type with this many arguments, and one definition"))?;
        let (_, scheme) = declared.remove(place);
        if declared.iter().any(fits) {
            return Err(misfit("has two types in this `$let`"));
        }
        if !scheme.parameters.is_empty() {
            return Err(unsupported(head.word, "polymorphic local definitions"));
        }
        let mut names = Vec::new();
        for (variable, &sort) in variables.iter().zip(&scheme.args) {
            match unitary(variable) {
                Some(UnitaryFormula::Variable(variable)) if !names.contains(&variable.0.0) => {
                    names.push(variable.0.0);
                    self.bind(variable.0.0, sort);
                }
                _ => return Err(misfit("must be defined on variables that all differ")),
            }
        }
        let value = self.tff_term(right, Position::of(scheme.result))?;
        Ok(Local { head, value: self.expect(value, scheme.result)?, parameters: self.unbind(names.len()) })
    }

    /// The value of an application, if a `$let` defines its head.
    pub(super) fn expand(&mut self, head: Head<'a>, trees: &[Term<'a>]) -> Result<Option<TermId>> {
        let Some(local) = self.locals.iter().rfind(|local| local.is(head, trees.len())).cloned() else {
            return Ok(None);
        };
        let mut args = Args::new();
        for (tree, &parameter) in trees.iter().zip(&local.parameters) {
            let arg = self.tff_term(tree, Position::of(self.sort(parameter)))?;
            args.push(self.expect(arg, self.sort(parameter))?);
        }
        self.at = head.word;
        Ok(Some(self.signature.terms.substitute(local.value, &local.parameters, &args)))
    }
}
