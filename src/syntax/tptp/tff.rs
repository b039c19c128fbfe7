//! From the syntax trees of TFF to terms. Formulas are terms of type `$o`, and may stand wherever those do.

use tptp::fof::Quantifier;
use tptp::tfx::{
    AtomicFormula, BinaryAssoc, BinaryFormula, DefinedPlain, LogicFormula, PlainAtomic, PrefixUnary, PreunitFormula,
    SystemAtomic, Term, UnaryFormula, UnitFormula, UnitaryFormula, UnitaryTerm, Variable,
};

use super::builder::Builder;
use super::declare::is_kind;
use super::fault::Result;
use super::signature::{Head, Position};
use super::types::{SortList, TypeBinder};
use crate::logic::{Args, Op, SortId, TermId, deep};

impl<'a> Builder<'_, 'a> {
    pub(super) fn tff(mut self, formula: &LogicFormula<'a>) -> Result<TermId> {
        let formula = self.tff_logic(formula, Position::Formula)?;
        self.expect(formula, SortId::BOOL)
    }

    pub(super) fn tcf(self, variables: &[Variable<'a>], clause: &LogicFormula<'a>) -> Result<TermId> {
        self.closure(|builder| {
            builder.tff_quantified(Quantifier::Forall, variables, |builder| {
                let clause = builder.tff_logic(clause, Position::Formula)?;
                builder.expect(clause, SortId::BOOL)
            })
        })
    }

    pub(super) fn tff_logic(&mut self, formula: &LogicFormula<'a>, position: Position) -> Result<TermId> {
        deep(|| match formula {
            LogicFormula::Unary(unary) => self.tff_unary(unary),
            LogicFormula::Unitary(unitary) => self.tff_unitary(unitary, position),
            LogicFormula::Binary(binary) => self.tff_binary(binary),
            LogicFormula::DefinedInfix(infix) => self.tff_equation(&infix.left, &infix.right),
        })
    }

    fn tff_binary(&mut self, formula: &BinaryFormula<'a>) -> Result<TermId> {
        let (op, units) = match formula {
            BinaryFormula::Nonassoc(binary) => {
                let (left, right) = (self.tff_unit(&binary.left)?, self.tff_unit(&binary.right)?);
                return Ok(self.connect(binary.op, left, right));
            }
            BinaryFormula::Assoc(BinaryAssoc::Or(units)) => (Op::Or, &units.0),
            BinaryFormula::Assoc(BinaryAssoc::And(units)) => (Op::And, &units.0),
        };
        let args = units.iter().map(|unit| self.tff_unit(unit)).collect::<Result<Args>>()?;
        Ok(self.make(op, &args))
    }

    fn tff_unit(&mut self, formula: &UnitFormula<'a>) -> Result<TermId> {
        let formula = deep(|| match formula {
            UnitFormula::Unary(unary) => self.tff_unary(unary),
            UnitFormula::Unitary(unitary) => self.tff_unitary(unitary, Position::Formula),
            UnitFormula::DefinedInfix(infix) => self.tff_equation(&infix.left, &infix.right),
        })?;
        self.expect(formula, SortId::BOOL)
    }

    fn tff_unary(&mut self, formula: &UnaryFormula<'a>) -> Result<TermId> {
        match formula {
            UnaryFormula::Prefix(prefix) => self.tff_negation(prefix),
            UnaryFormula::Infix(infix) => self.tff_equation(&infix.left, &infix.right).map(|equal| self.not(equal)),
        }
    }

    fn tff_negation(&mut self, negation: &PrefixUnary<'a>) -> Result<TermId> {
        let negated = deep(|| match &*negation.formula {
            PreunitFormula::Prefix(prefix) => self.tff_negation(prefix),
            PreunitFormula::Unitary(unitary) => self.tff_unitary(unitary, Position::Formula),
        })?;
        self.expect(negated, SortId::BOOL)?;
        Ok(self.not(negated))
    }

    fn tff_unitary(&mut self, formula: &UnitaryFormula<'a>, position: Position) -> Result<TermId> {
        match formula {
            UnitaryFormula::Quantified(quantified) => {
                self.tff_quantified(quantified.quantifier, &quantified.bound.0, |builder| {
                    builder.tff_unit(&quantified.formula)
                })
            }
            UnitaryFormula::Atomic(atom) => self.tff_atom(atom, position),
            UnitaryFormula::Variable(variable) => self.variable(variable.0.0),
            UnitaryFormula::Logic(inner) => self.tff_logic(inner, position),
        }
    }

    fn tff_quantified(
        &mut self,
        quantifier: Quantifier,
        bound: &[Variable<'a>],
        body: impl FnOnce(&mut Self) -> Result<TermId>,
    ) -> Result<TermId> {
        let outer = self.type_scope.len();
        for variable in bound {
            match variable {
                Variable::Typed(typed) if is_kind(&typed.typ) => {
                    let name = typed.variable.0.0;
                    self.type_scope.push((name, self.signature.type_variable(name)));
                }
                Variable::Typed(typed) => {
                    let sort = self.atomic_type(&typed.typ)?;
                    self.bind(typed.variable.0.0, sort);
                }
                Variable::Untyped(variable) => self.bind(variable.0.0, self.signature.individual),
            }
        }
        let body = body(self)?;
        let variables: SortList = self.type_scope.drain(outer..).map(|(_, sort)| sort).collect();
        let formula = self.quantify(quantifier, bound.len() - variables.len(), body);
        if variables.is_empty() {
            return Ok(formula);
        }
        Ok(self
            .signature
            .quantify_types(TypeBinder { universal: quantifier == Quantifier::Forall, variables }, formula))
    }

    fn tff_equation(&mut self, left: &UnitaryTerm<'a>, right: &UnitaryTerm<'a>) -> Result<TermId> {
        let left = self.tff_side(left, Position::Term)?;
        let right = self.tff_side(right, Position::of(self.sort(left)))?;
        self.expect(right, self.sort(left))?;
        Ok(self.make(Op::Eq, &[left, right]))
    }

    fn tff_side(&mut self, term: &UnitaryTerm<'a>, position: Position) -> Result<TermId> {
        match term {
            UnitaryTerm::Atomic(atom) => self.tff_atom(atom, position),
            UnitaryTerm::Defined(literal) => self.literal(literal, true),
            UnitaryTerm::Variable(variable) => self.variable(variable.0.0),
            UnitaryTerm::Logic(inner) => self.tff_logic(inner, position),
        }
    }

    pub(super) fn tff_term(&mut self, term: &Term<'a>, position: Position) -> Result<TermId> {
        match term {
            Term::Logic(inner) => self.tff_logic(inner, position),
            Term::Defined(literal) => self.literal(literal, true),
        }
    }

    fn tff_atom(&mut self, atom: &AtomicFormula<'a>, position: Position) -> Result<TermId> {
        let (head, args): (Head, &[Term]) = match atom {
            AtomicFormula::Plain(PlainAtomic::Constant(constant)) => ((&constant.0).into(), &[]),
            AtomicFormula::Plain(PlainAtomic::Function(functor, args)) => (functor.into(), &args.0),
            AtomicFormula::System(SystemAtomic::Constant(constant)) => ((&constant.0).into(), &[]),
            AtomicFormula::System(SystemAtomic::Function(functor, args)) => (functor.into(), &args.0),
            AtomicFormula::Defined(defined) => return self.tff_defined(&defined.0, position),
        };
        if let Some(value) = self.expand(head, args)? {
            return Ok(value);
        }
        let (symbol, args) = match self.signature.scheme(head, args.len()) {
            None => (self.signature.symbol(head, args.len(), position, true)?, args),
            Some(scheme) => {
                let (types, args) = args.split_at(self.signature.types.scheme(scheme).parameters.len());
                let types = types.iter().map(|tree| self.type_argument(tree, head.word)).collect::<Result<_>>()?;
                (self.signature.apply_scheme((scheme, types)), args)
            }
        };
        self.apply(symbol, head.word, args, |builder, arg, sort| builder.tff_term(arg, Position::of(sort)))
    }

    fn tff_defined(&mut self, term: &DefinedPlain<'a>, position: Position) -> Result<TermId> {
        let (name, trees) = match term {
            DefinedPlain::Constant(constant) => (constant.0.0.0.0.0, &[][..]),
            DefinedPlain::Function(functor, args) => (functor.0.0.0.0, &args.0[..]),
        };
        if name == "let" {
            return self.tff_let(name, trees, position);
        }
        let mut args = Args::new();
        for tree in trees {
            let position = match (name, &args[..]) {
                ("ite", []) => Position::Formula,
                ("ite", [_]) => position,
                (_, []) => Position::Term,
                (_, [.., previous]) => Position::of(self.sort(*previous)),
            };
            args.push(self.tff_term(tree, position)?);
        }
        self.defined(name, &args)
    }
}
