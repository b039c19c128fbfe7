//! The source of an annotated formula, taken apart.

use tptp::common::Number;
use tptp::top::{GeneralData, GeneralTerm};

use super::source::{self, EXPECTED_SOURCE};
use crate::logic::Rational;
use crate::syntax::ErrorKind;
use crate::syntax::tptp::fault::{Result, fault};
use crate::syntax::tptp::parse::{Formula, word};

pub(super) type Source<'t, 'a> = source::Source<'t, 'a, GeneralTerm<'a>>;
pub(super) type Step<'t, 'a> = source::Step<'t, 'a, GeneralTerm<'a>>;

/// A word with its arguments, if it has any.
pub(super) fn call<'t, 'a>(term: &'t GeneralTerm<'a>) -> Option<(&'a str, &'t [GeneralTerm<'a>])> {
    match term {
        GeneralTerm::Data(GeneralData::Atomic(atomic)) => Some((word(atomic), &[])),
        GeneralTerm::Data(GeneralData::Function(function)) => Some((word(&function.word), &function.terms.0)),
        _ => None,
    }
}

pub(super) fn list<'t, 'a>(term: &'t GeneralTerm<'a>) -> Option<&'t [GeneralTerm<'a>]> {
    let GeneralTerm::List(list) = term else { return None };
    Some(list.0.as_ref().map_or(&[], |terms| &terms.0))
}

fn name<'a>(term: &GeneralTerm<'a>) -> Option<&'a str> {
    if let GeneralTerm::Data(data) = term { label(data) } else { None }
}

fn label<'a>(data: &GeneralData<'a>) -> Option<&'a str> {
    match data {
        GeneralData::Atomic(atomic) => Some(word(atomic)),
        GeneralData::Number(Number::Integer(integer)) => Some(integer.0),
        _ => None,
    }
}

pub(super) fn variable<'a>(term: &GeneralTerm<'a>) -> Option<&'a str> {
    let GeneralTerm::Data(GeneralData::Variable(variable)) = term else { return None };
    Some(variable.0.0)
}

pub(super) fn number(term: &GeneralTerm) -> Option<Rational> {
    let GeneralTerm::Data(GeneralData::Number(number)) = term else { return None };
    Rational::parse(match number {
        Number::Integer(number) => number.0,
        Number::Rational(number) => number.0,
        Number::Real(number) => number.0,
    })
}

impl<'t, 'a> Source<'t, 'a> {
    pub(super) fn of(formula: &'t Formula<'a>) -> Result<Self> {
        let source = formula.annotations.0.as_ref().and_then(|annotations| call(&annotations.0.0));
        let parsed = source.and_then(|source| match source {
            ("file", [_, label]) => name(label).map(Self::File),
            (kind @ ("inference" | "introduced"), [rule, details, parents]) => Some(Self::Step(Step {
                is_introduced: kind == "introduced",
                rule: name(rule)?,
                details: list(details)?,
                parents: list(parents)?.iter().map(|it| Some((name(it)?, &[][..]))).collect::<Option<_>>()?,
            })),
            _ => None,
        });
        match parsed.ok_or_else(|| fault(ErrorKind::Input, source.map_or(formula.name, |it| it.0), EXPECTED_SOURCE))? {
            Self::Step(step) => {
                let mut instances = step.details.iter().filter_map(call).filter(|detail| detail.0 == "instance");
                let parts =
                    |args: &'t [GeneralTerm<'a>]| if let [at, all] = args { name(at).zip(list(all)) } else { None };
                instances.try_fold(step, |step, (_, args)| step.with_instance(parts(args))).map(Self::Step)
            }
            leaf => Ok(leaf),
        }
    }
}

impl<'t, 'a> Step<'t, 'a> {
    /// Each detail of this kind: its word, which is where it stands, and its arguments.
    pub(super) fn details(&self, kind: &str) -> impl Iterator<Item = (&'a str, &'t [GeneralTerm<'a>])> {
        self.details.iter().filter_map(call).filter(move |detail| detail.0 == kind)
    }

    /// A step that names no status has the status `thm`.
    pub(super) fn expect_status(&self, expected: &str) -> Result<()> {
        let is_wrong = |args: &[GeneralTerm]| !matches!(args, [status] if name(status) == Some(expected));
        let wrong = self.details("status").find(|(_, args)| is_wrong(args)).map(|(at, _)| at);
        let missing = (expected != "thm" && self.details("status").next().is_none()).then_some(self.rule);
        let Some(at) = wrong.or(missing) else { return Ok(()) };
        Err(fault(ErrorKind::Input, at, format!("the status of `{}` must be `{expected}` here", self.rule)))
    }

    /// The one symbol that the step says it introduces, as a symbol of this kind.
    pub(super) fn new_symbol(&self, kind: &str) -> Result<&'a str> {
        let claims: Vec<_> = self.details("new_symbols").collect();
        if let [(_, [claimed, symbols])] = claims[..]
            && name(claimed) == Some(kind)
            && let Some([symbol]) = list(symbols)
            && let Some(symbol) = name(symbol)
        {
            return Ok(symbol);
        }
        let at = claims.last().map_or(self.rule, |claim| claim.0);
        Err(fault(ErrorKind::Input, at, format!("expected `new_symbols({kind},[symbol])`, once and with one symbol")))
    }

    pub(super) fn expect_no_new_symbol(&self) -> Result<()> {
        let Some((at, _)) = self.details("new_symbols").next() else { return Ok(()) };
        Err(fault(ErrorKind::Input, at, format!("`{}` introduces no symbol, so it has no `new_symbols`", self.rule)))
    }
}
