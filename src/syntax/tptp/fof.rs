//! From the syntax trees of CNF and FOF to terms.
//!
//! Types are checked here too, since a file may declare in `tff` what it uses in `fof`.

use tptp::fof::{
    AtomicFormula, BinaryAssoc, BinaryFormula, DefinedAtomicFormula, DefinedPlainTerm, DefinedTerm, FunctionTerm,
    LogicFormula, PlainTerm, SystemTerm, Term, UnaryFormula, UnitFormula, UnitaryFormula,
};

use super::builder::Builder;
use super::fault::Result;
use super::signature::{Head, Position};
use crate::logic::{Args, Op, SortId, TermId, deep};

impl<'a> Builder<'_, 'a> {
    pub(super) fn cnf(self, clause: &LogicFormula<'a>) -> Result<TermId> {
        self.closure(|builder| builder.fof_logic(clause))
    }

    pub(super) fn fof(mut self, formula: &LogicFormula<'a>) -> Result<TermId> {
        self.fof_logic(formula)
    }

    fn fof_logic(&mut self, formula: &LogicFormula<'a>) -> Result<TermId> {
        let (op, units) = match formula {
            LogicFormula::Unary(unary) => return self.fof_unary(unary),
            LogicFormula::Unitary(unitary) => return self.fof_unitary(unitary),
            LogicFormula::Binary(BinaryFormula::Nonassoc(binary)) => {
                let (left, right) = (self.fof_unit(&binary.left)?, self.fof_unit(&binary.right)?);
                return Ok(self.connect(binary.op, left, right));
            }
            LogicFormula::Binary(BinaryFormula::Assoc(BinaryAssoc::Or(units))) => (Op::Or, &units.0),
            LogicFormula::Binary(BinaryFormula::Assoc(BinaryAssoc::And(units))) => (Op::And, &units.0),
        };
        let args = units.iter().map(|unit| self.fof_unit(unit)).collect::<Result<Args>>()?;
        Ok(self.make(op, &args))
    }

    fn fof_unit(&mut self, formula: &UnitFormula<'a>) -> Result<TermId> {
        deep(|| match formula {
            UnitFormula::Unary(unary) => self.fof_unary(unary),
            UnitFormula::Unitary(unitary) => self.fof_unitary(unitary),
        })
    }

    fn fof_unary(&mut self, formula: &UnaryFormula<'a>) -> Result<TermId> {
        let negated = match formula {
            UnaryFormula::Unary(_, unit) => self.fof_unit(unit)?,
            UnaryFormula::InfixUnary(infix) => self.fof_equation(&infix.left, &infix.right)?,
        };
        Ok(self.not(negated))
    }

    fn fof_unitary(&mut self, formula: &UnitaryFormula<'a>) -> Result<TermId> {
        match formula {
            UnitaryFormula::Parenthesised(inner) => deep(|| self.fof_logic(inner)),
            UnitaryFormula::Atomic(atom) => self.fof_atom(atom),
            UnitaryFormula::Quantified(quantified) => {
                for variable in &quantified.bound.0 {
                    self.bind(variable.0.0, self.signature.individual);
                }
                let body = self.fof_unit(&quantified.formula)?;
                Ok(self.quantify(quantified.quantifier, quantified.bound.0.len(), body))
            }
        }
    }

    fn fof_atom(&mut self, atom: &AtomicFormula<'a>) -> Result<TermId> {
        let atom = match atom {
            AtomicFormula::Plain(plain) => self.fof_plain(&plain.0, Position::Formula),
            AtomicFormula::System(system) => self.fof_system(&system.0, Position::Formula),
            AtomicFormula::Defined(DefinedAtomicFormula::Plain(defined)) => self.fof_defined(&defined.0),
            AtomicFormula::Defined(DefinedAtomicFormula::Infix(infix)) => self.fof_equation(&infix.left, &infix.right),
        }?;
        self.expect(atom, SortId::BOOL)
    }

    fn fof_equation(&mut self, left: &Term<'a>, right: &Term<'a>) -> Result<TermId> {
        let (left, right) = (self.fof_term(left)?, self.fof_term(right)?);
        self.expect(right, self.sort(left))?;
        Ok(self.make(Op::Eq, &[left, right]))
    }

    pub(super) fn fof_term(&mut self, term: &Term<'a>) -> Result<TermId> {
        match term {
            Term::Variable(variable) => self.variable(variable.0.0),
            Term::Function(function) => deep(|| match &**function {
                FunctionTerm::Plain(plain) => self.fof_plain(plain, Position::Term),
                FunctionTerm::System(system) => self.fof_system(system, Position::Term),
                FunctionTerm::Defined(DefinedTerm::Atomic(defined)) => self.fof_defined(&defined.0),
                FunctionTerm::Defined(DefinedTerm::Defined(literal)) => self.literal(literal, self.typed_terms),
            }),
        }
    }

    fn fof_plain(&mut self, term: &PlainTerm<'a>, position: Position) -> Result<TermId> {
        match term {
            PlainTerm::Constant(constant) => self.fof_apply((&constant.0).into(), &[], position),
            PlainTerm::Function(functor, args) => self.fof_apply(functor.into(), &args.0, position),
        }
    }

    fn fof_system(&mut self, term: &SystemTerm<'a>, position: Position) -> Result<TermId> {
        match term {
            SystemTerm::Constant(constant) => self.fof_apply((&constant.0).into(), &[], position),
            SystemTerm::Function(functor, args) => self.fof_apply(functor.into(), &args.0, position),
        }
    }

    fn fof_apply(&mut self, head: Head<'a>, args: &[Term<'a>], position: Position) -> Result<TermId> {
        let (symbol, args) = match self.signature.scheme(head, args.len()).filter(|_| self.typed_terms) {
            None => (self.signature.symbol(head, args.len(), position, false)?, args),
            Some(scheme) => {
                let (types, args) = args.split_at(self.signature.types.scheme(scheme).parameters.len());
                let types = types.iter().map(|tree| self.fof_type(tree, head.word)).collect::<Result<_>>()?;
                (self.signature.apply_scheme((scheme, types)), args)
            }
        };
        self.apply(symbol, head.word, args, |builder, arg, _| builder.fof_term(arg))
    }

    fn fof_defined(&mut self, term: &DefinedPlainTerm<'a>) -> Result<TermId> {
        match term {
            DefinedPlainTerm::Constant(constant) => self.defined(constant.0.0.0.0.0, &[]),
            DefinedPlainTerm::Function(functor, args) => {
                let args = args.0.iter().map(|arg| self.fof_term(arg)).collect::<Result<Args>>()?;
                self.defined(functor.0.0.0.0, &args)
            }
        }
    }
}
