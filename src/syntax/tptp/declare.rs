//! From the syntax trees of types and declarations to sorts and symbols.

use tptp::common::UntypedAtom;
use tptp::fof;
use tptp::tfx::{
    AtomTyping, AtomicFormula, AtomicType, DefinedAtomic, DefinedPlain, LogicFormula, MappingType, Monotype,
    NonAtomicType, PlainAtomic, QuantifiedType, Term, TopLevelType, UnitaryFormula, UnitaryType, Variable,
};

use super::builder::Builder;
use super::fault::{Result, fault};
use super::parse::word;
use super::signature::Head;
use super::types::{Scheme, SortList};
use crate::logic::{SortId, deep};
use crate::syntax::ErrorKind;

/// A declared type, without its parentheses.
#[derive(Default)]
struct Shape<'t, 'a> {
    parameters: Vec<&'t Variable<'a>>,
    /// The arguments, then the result.
    parts: Vec<&'t AtomicType<'a>>,
}

impl<'t, 'a> Shape<'t, 'a> {
    fn of(mut typing: &'t AtomTyping<'a>) -> (Head<'a>, Self) {
        let (atom, declared) = loop {
            match typing {
                AtomTyping::Typing(atom, declared) => break (atom, declared),
                AtomTyping::Parenthesised(inner) => typing = inner,
            }
        };
        let mut shape = Self::default();
        match declared {
            TopLevelType::Atomic(atomic) => shape.parts.push(atomic),
            TopLevelType::NonAtomic(other) => shape.non_atomic(other),
        }
        match atom {
            UntypedAtom::Constant(constant) => (Head::from(&constant.0), shape),
            UntypedAtom::System(constant) => (Head::from(&constant.0), shape),
        }
    }

    fn non_atomic(&mut self, declared: &'t NonAtomicType<'a>) {
        match declared {
            NonAtomicType::Mapping(mapping) => self.mapping(mapping),
            NonAtomicType::Quantified(quantified) => self.quantified(quantified),
            NonAtomicType::Parenthesised(inner) => deep(|| self.non_atomic(inner)),
        }
    }

    fn quantified(&mut self, quantified: &'t QuantifiedType<'a>) {
        self.parameters.extend(&quantified.bound.0);
        match &*quantified.typ {
            Monotype::Atomic(atomic) => self.parts.push(atomic),
            Monotype::Mapping(mapping) => self.mapping(mapping),
            Monotype::Quantified(inner) => deep(|| self.quantified(inner)),
        }
    }

    fn mapping(&mut self, mapping: &'t MappingType<'a>) {
        self.domain(&mapping.domain);
        self.parts.push(&mapping.range);
    }

    fn domain(&mut self, domain: &'t UnitaryType<'a>) {
        match domain {
            UnitaryType::Atomic(atomic) => self.parts.push(atomic),
            UnitaryType::Product(product) => deep(|| product.0.iter().for_each(|factor| self.domain(factor))),
        }
    }
}

pub(super) fn declared_word<'a>(typing: &AtomTyping<'a>) -> &'a str {
    Shape::of(typing).0.word
}

/// Whether this is `$tType`, the type of types.
pub(super) fn is_kind(atomic: &AtomicType) -> bool {
    matches!(atomic, AtomicType::Defined(defined) if defined.0.0.0.0 == "tType")
}

/// What a term is within its parentheses, unless it has a connective or is a literal.
pub(super) fn unitary<'t, 'a>(term: &'t Term<'a>) -> Option<&'t UnitaryFormula<'a>> {
    let Term::Logic(formula) = term else { return None };
    let mut formula = formula;
    loop {
        match &**formula {
            LogicFormula::Unitary(UnitaryFormula::Logic(inner)) => formula = inner,
            LogicFormula::Unitary(unitary) => return Some(unitary),
            _ => return None,
        }
    }
}

impl<'a> Builder<'_, 'a> {
    pub(super) fn declare(mut self, typing: &AtomTyping<'a>) -> Result<()> {
        let (head, shape) = Shape::of(typing);
        if shape.parameters.is_empty() && shape.parts.iter().all(|part| is_kind(part)) {
            return self.signature.declare_type(head.word, shape.parts.len() - 1);
        }
        let (head, scheme) = self.typing(typing)?;
        self.signature.declare_symbol(head, scheme)
    }

    /// A symbol and its type.
    pub(super) fn typing(&mut self, typing: &AtomTyping<'a>) -> Result<(Head<'a>, Scheme)> {
        let (head, shape) = Shape::of(typing);
        let (outer, mut parameters) = (self.type_scope.len(), SortList::new());
        for variable in shape.parameters {
            let name = match variable {
                Variable::Typed(typed) if is_kind(&typed.typ) => typed.variable.0.0,
                _ => return Err(fault(ErrorKind::Type, head.word, "the variables of `!>` must have the type $tType")),
            };
            let parameter = self.signature.parameter(parameters.len());
            parameters.push(parameter);
            self.type_scope.push((name, parameter));
        }
        let mut args = shape.parts.iter().map(|part| self.atomic_type(part)).collect::<Result<SortList>>()?;
        self.type_scope.truncate(outer);
        let result = args.pop().expect("a type has a result");
        Ok((head, Scheme { parameters, args, result }))
    }

    pub(super) fn atomic_type(&mut self, atomic: &AtomicType<'a>) -> Result<SortId> {
        match atomic {
            AtomicType::Constant(constant) => self.signature.named_type(word(&constant.0.0), SortList::new()),
            AtomicType::Defined(defined) => self.defined_type(defined.0.0.0.0),
            AtomicType::Variable(variable) => self.type_variable(variable.0.0),
            AtomicType::Function(functor, args) => {
                let args = deep(|| args.0.iter().map(|arg| self.atomic_type(arg)).collect::<Result<_>>())?;
                self.signature.named_type(word(&functor.0), args)
            }
        }
    }

    /// A type argument of the symbol at `at`. The grammar cannot tell it from a term.
    pub(super) fn type_argument(&mut self, term: &Term<'a>, at: &'a str) -> Result<SortId> {
        match unitary(term) {
            Some(UnitaryFormula::Variable(variable)) => self.type_variable(variable.0.0),
            Some(UnitaryFormula::Atomic(AtomicFormula::Defined(DefinedAtomic(DefinedPlain::Constant(constant))))) => {
                self.defined_type(constant.0.0.0.0.0)
            }
            Some(UnitaryFormula::Atomic(AtomicFormula::Plain(PlainAtomic::Constant(constant)))) => {
                self.signature.named_type(word(&constant.0.0), SortList::new())
            }
            Some(UnitaryFormula::Atomic(AtomicFormula::Plain(PlainAtomic::Function(functor, args)))) => {
                let name = word(&functor.0);
                let args = deep(|| args.0.iter().map(|arg| self.type_argument(arg, name)).collect::<Result<_>>())?;
                self.signature.named_type(name, args)
            }
            _ => Err(fault(ErrorKind::Type, at, format!("`{at}` has a term where it takes a type"))),
        }
    }

    /// The same in the grammar of FOF, which annotations use for the terms of any language.
    pub(super) fn fof_type(&mut self, term: &fof::Term<'a>, at: &'a str) -> Result<SortId> {
        let misplaced = || fault(ErrorKind::Type, at, format!("`{at}` has a term where it takes a type"));
        let fof::Term::Function(function) = term else { return Err(misplaced()) };
        let (name, args) = match &**function {
            fof::FunctionTerm::Plain(fof::PlainTerm::Constant(constant)) => (word(&constant.0.0), &[][..]),
            fof::FunctionTerm::Plain(fof::PlainTerm::Function(functor, args)) => (word(&functor.0), &args.0[..]),
            fof::FunctionTerm::Defined(fof::DefinedTerm::Atomic(defined)) => {
                let fof::DefinedPlainTerm::Constant(constant) = &defined.0 else { return Err(misplaced()) };
                return self.defined_type(constant.0.0.0.0.0);
            }
            _ => return Err(misplaced()),
        };
        let args = deep(|| args.iter().map(|arg| self.fof_type(arg, name)).collect::<Result<_>>())?;
        self.signature.named_type(name, args)
    }

    fn type_variable(&self, name: &str) -> Result<SortId> {
        let bound = self.type_scope.iter().rfind(|(other, _)| *other == name).map(|&(_, sort)| sort);
        bound.ok_or_else(|| fault(ErrorKind::Type, name, format!("the type variable `{name}` is not bound")))
    }

    fn defined_type(&self, name: &str) -> Result<SortId> {
        match name {
            "i" | "iType" => Ok(self.signature.individual),
            "o" | "oType" => Ok(SortId::BOOL),
            "int" => Ok(SortId::INT),
            "rat" => Ok(SortId::RAT),
            "real" => Ok(SortId::REAL),
            "tType" => Err(fault(ErrorKind::Type, name, "`$tType` is the type of types, and no term has it")),
            _ => Err(fault(ErrorKind::Type, name, format!("`${name}` is not a type"))),
        }
    }
}
