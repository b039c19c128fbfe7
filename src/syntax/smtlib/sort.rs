//! Reads sorts, and the commands that declare and define them.

use super::Script;
use super::sexp::{Items, Name, Result, Sexp};
use super::types::{Family, Theory, Type, TypeList};
use crate::logic::{SortId, TermId, deep};

#[derive(Clone)]
pub(super) enum SortMeaning {
    Family { family: Family, arity: usize },
    Alias { parameters: TypeList, body: Type },
    Parameter(Type),
}

/// Names that stand for types within one declaration.
pub(super) type Parameters = Vec<(Name, Type)>;

/// A theory's sort symbol and its arity.
fn theory_sort(name: &str) -> Option<(Theory, usize)> {
    Some(match name {
        "Bool" => (Theory::Basic(SortId::BOOL), 0),
        "Int" => (Theory::Basic(SortId::INT), 0),
        "Real" => (Theory::Basic(SortId::REAL), 0),
        "Array" => (Theory::Array, 2),
        "Float16" => (Theory::Float(5, 11), 0),
        "Float32" => (Theory::Float(8, 24), 0),
        "Float64" => (Theory::Float(11, 53), 0),
        "Float128" => (Theory::Float(15, 113), 0),
        "RoundingMode" => (Theory::RoundingMode, 0),
        "String" => (Theory::String, 0),
        "RegLan" => (Theory::RegLan, 0),
        "RegEx" => (Theory::RegEx, 1),
        "Seq" => (Theory::Seq, 1),
        _ => return None,
    })
}

pub(super) fn width(index: Sexp) -> Result<u32> {
    Some(index.numeral()?).filter(|&width| width > 0).ok_or_else(|| index.expected("a positive width"))
}

impl Script {
    pub(super) fn sort(&mut self, sexp: Sexp) -> Result<SortId> {
        let ty = self.read_type(sexp, &[])?;
        Ok(self.sort_of_type(ty))
    }

    pub(super) fn sort_of_type(&mut self, ty: Type) -> SortId {
        self.types.sort(ty, &mut self.problem.terms)
    }

    pub(super) fn sort_of(&self, term: TermId) -> SortId {
        self.problem.terms.sort(term)
    }

    pub(super) fn sort_name(&self, sort: SortId) -> &str {
        self.problem.terms.sorts.name(sort)
    }

    pub(super) fn read_type(&mut self, sexp: Sexp, parameters: &[(Name, Type)]) -> Result<Type> {
        if let Some(items) = sexp.after("_") {
            return Ok(self.types.theory(indexed_sort(sexp, items)?, &[]));
        }
        let mut items = sexp.items();
        let symbol = if sexp.is_list() { items.expect("a sort")? } else { sexp };
        let name = symbol.name().map_err(|_| symbol.expected("a sort"))?;
        if let Some(&(_, ty)) = parameters.iter().find(|parameter| parameter.0 == name && !sexp.is_list()) {
            return Ok(ty);
        }
        let args: TypeList = items.map(|arg| deep(|| self.read_type(arg, parameters))).collect::<Result<_>>()?;
        let check_arity = |arity: usize| {
            let wrong = || sexp.type_error(format!("the sort {symbol} has arity {arity}, not {}", args.len()));
            (arity == args.len()).then_some(()).ok_or_else(wrong)
        };
        let meaning = self.sorts.meanings(name).next();
        match meaning {
            Some(&SortMeaning::Family { family, arity }) => {
                check_arity(arity).map(|()| self.types.apply(family, &args))
            }
            Some(SortMeaning::Alias { parameters, body }) => {
                check_arity(parameters.len()).map(|()| self.types.substitute(*body, parameters, &args))
            }
            Some(&SortMeaning::Parameter(parameter)) => check_arity(0).map(|()| self.parameter(symbol, parameter)),
            None => {
                self.sorts.check_not_rejected(symbol)?;
                if let ("->", [domains @ .., range]) = (symbol.spelling(), &args[..]) {
                    check_arity(args.len().max(2))?;
                    return Ok(domains.iter().rfold(*range, |range, &it| self.types.theory(Theory::Map, &[it, range])));
                }
                let unknown = || symbol.type_error(format!("unknown sort {symbol}"));
                let (theory, arity) = theory_sort(symbol.spelling()).ok_or_else(unknown)?;
                self.real_numerals &= theory != Theory::Basic(SortId::INT);
                check_arity(arity)?;
                if theory == Theory::RegEx && args[0] == self.types.theory(Theory::String, &[]) {
                    return Ok(self.types.theory(Theory::RegLan, &[]));
                }
                Ok(self.types.theory(theory, &args))
            }
        }
    }

    pub(super) fn add_sort(&mut self, symbol: Sexp, meaning: SortMeaning) -> Result<()> {
        let name = symbol.name()?;
        if self.sorts.meanings(name).next().is_some() {
            return Err(symbol.type_error(format!("the sort {symbol} is already declared")));
        }
        self.sorts.declare(name, self.declaration_level(), meaning);
        Ok(())
    }

    pub(super) fn declare_family(&mut self, symbol: Sexp, arity: usize) -> Result<Family> {
        let family = self.types.declare(symbol.spelling());
        self.add_sort(symbol, SortMeaning::Family { family, arity })?;
        Ok(family)
    }

    pub(super) fn declare_sort(&mut self, mut items: Items) -> Result<()> {
        const SHAPE: &str = "(declare-sort NAME ARITY)";
        let symbol = items.expect(SHAPE)?;
        let arity = items.next().map_or(Ok(0), Sexp::numeral)?;
        let [] = items.exactly(SHAPE)?;
        self.declare_family(symbol, arity as usize).map(drop)
    }

    pub(super) fn define_sort(&mut self, items: Items) -> Result<()> {
        let [symbol, parameters, body] = items.exactly("(define-sort NAME (NAME ...) SORT)")?;
        let parameters = self.sort_parameters(parameters)?;
        let body = self.read_type(body, &parameters)?;
        self.add_sort(symbol, SortMeaning::Alias { parameters: parameters.iter().map(|&(_, ty)| ty).collect(), body })
    }

    pub(super) fn sort_parameters(&mut self, list: Sexp) -> Result<Parameters> {
        let mut parameters = Parameters::new();
        for symbol in list.list("a list of sort parameters")? {
            let name = symbol.name()?;
            if parameters.iter().any(|&(other, _)| other == name) {
                return Err(symbol.syntax_error(format!("{symbol} is bound twice")));
            }
            let family = self.types.declare(symbol.spelling());
            parameters.push((name, self.types.apply(family, &[])));
        }
        Ok(parameters)
    }
}

fn indexed_sort(sexp: Sexp, mut items: Items) -> Result<Theory> {
    match items.expect("a sort")?.spelling() {
        "BitVec" => Ok(Theory::BitVec(width(items.exactly::<1>("(_ BitVec WIDTH)")?[0])?)),
        "FloatingPoint" => {
            let [exponent, significand] = items.exactly("(_ FloatingPoint WIDTH WIDTH)")?;
            Ok(Theory::Float(width(exponent)?, width(significand)?))
        }
        _ => Err(sexp.type_error(format!("unknown sort {sexp}"))),
    }
}
