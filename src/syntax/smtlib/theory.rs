//! The operators of logic, arithmetic and arrays, expressed by the few that the store has.
//! Throughout, `None` means that the arguments have the wrong number or sorts.

use super::Script;
use crate::logic::{Args, Builtin, Op, Rational, SortId, SortKind, TermId};

#[derive(Clone, Copy)]
pub(super) enum Operator {
    Constant(TermId),
    Connective(Connective),
    Equal,
    Distinct,
    Ite,
    Arithmetic(Arithmetic),
    Select,
    Store,
    ConstArray,
}

#[derive(Clone, Copy)]
pub(super) enum Connective {
    Not,
    And,
    Or,
    Implies,
    Xor,
    Iff,
}

#[derive(Clone, Copy)]
pub(super) enum Arithmetic {
    /// `+` or `*`.
    Associative(Builtin),
    Minus,
    Divide,
    /// `div` or `mod`.
    Euclidean(Builtin),
    Abs,
    Ascending(Builtin),
    Descending(Builtin),
    ToReal,
    ToInt,
    IsInt,
}

impl Operator {
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match name {
            "true" => Self::Constant(TermId::TRUE),
            "false" => Self::Constant(TermId::FALSE),
            "not" => Self::Connective(Connective::Not),
            "and" => Self::Connective(Connective::And),
            "or" => Self::Connective(Connective::Or),
            "=>" | "implies" => Self::Connective(Connective::Implies),
            "xor" => Self::Connective(Connective::Xor),
            "iff" => Self::Connective(Connective::Iff),
            "=" => Self::Equal,
            "distinct" => Self::Distinct,
            "ite" | "if" => Self::Ite,
            "+" => Self::Arithmetic(Arithmetic::Associative(Builtin::Add)),
            "*" => Self::Arithmetic(Arithmetic::Associative(Builtin::Mul)),
            "-" => Self::Arithmetic(Arithmetic::Minus),
            "/" => Self::Arithmetic(Arithmetic::Divide),
            "div" => Self::Arithmetic(Arithmetic::Euclidean(Builtin::IntDiv)),
            "mod" => Self::Arithmetic(Arithmetic::Euclidean(Builtin::Mod)),
            "abs" => Self::Arithmetic(Arithmetic::Abs),
            "<" => Self::Arithmetic(Arithmetic::Ascending(Builtin::Lt)),
            "<=" => Self::Arithmetic(Arithmetic::Ascending(Builtin::Le)),
            ">" => Self::Arithmetic(Arithmetic::Descending(Builtin::Lt)),
            ">=" => Self::Arithmetic(Arithmetic::Descending(Builtin::Le)),
            "to_real" => Self::Arithmetic(Arithmetic::ToReal),
            "to_int" => Self::Arithmetic(Arithmetic::ToInt),
            "is_int" => Self::Arithmetic(Arithmetic::IsInt),
            "select" => Self::Select,
            "store" => Self::Store,
            "const" => Self::ConstArray,
            _ => return None,
        })
    }
}

impl Script {
    /// The term at `sort`: itself, or an integer as a real.
    pub(super) fn coerce(&mut self, term: TermId, sort: SortId) -> Option<TermId> {
        match (self.sort_of(term), sort) {
            (SortId::INT, SortId::REAL) => Some(self.widen(term)),
            (own, _) => (own == sort).then_some(term),
        }
    }

    pub(super) fn widen(&mut self, integer: TermId) -> TermId {
        let terms = self.terms();
        match terms.as_number(integer).cloned() {
            Some(value) => terms.number(value, SortId::REAL),
            None => terms.builtin(Builtin::Widen, &[integer], SortId::REAL),
        }
    }

    /// Brings one or more terms to their common sort.
    pub(super) fn unify(&mut self, args: &mut [TermId]) -> Option<SortId> {
        let first = self.sort_of(*args.first()?);
        if args.iter().all(|&arg| self.sort_of(arg) == first) {
            return Some(first);
        }
        self.coerce_all(args, SortId::REAL).map(|()| SortId::REAL)
    }

    fn coerce_all(&mut self, args: &mut [TermId], sort: SortId) -> Option<()> {
        if !args.iter().all(|&arg| self.sort_of(arg).is_numeric()) {
            return None;
        }
        args.iter_mut().try_for_each(|arg| self.coerce(*arg, sort).map(|coerced| *arg = coerced))
    }

    /// `sort` is the one given by `as`.
    pub(super) fn apply_operator(
        &mut self,
        operator: Operator,
        args: &mut [TermId],
        sort: Option<SortId>,
    ) -> Option<TermId> {
        match (operator, &mut *args) {
            (Operator::Constant(value), []) => Some(value),
            (Operator::Connective(connective), _) => self.connective(connective, args),
            (Operator::Equal, [_, _, ..]) => self.unify(args).map(|_| self.equalities(args)),
            (Operator::Distinct, [_]) => Some(TermId::TRUE),
            (Operator::Distinct, _) => self.unify(args).map(|_| self.terms().make(Op::Distinct, args)),
            (Operator::Ite, &mut [condition, _, _]) if self.sort_of(condition) == SortId::BOOL => {
                self.unify(&mut args[1..]).map(|_| self.terms().make(Op::Ite, args))
            }
            (Operator::Arithmetic(arithmetic), _) => self.arithmetic(arithmetic, args),
            (Operator::Select, &mut [array, at]) => {
                let (index, element) = self.array_parts(self.sort_of(array))?;
                let args = [array, self.coerce(at, index)?];
                Some(self.terms().builtin(Builtin::Select, &args, element))
            }
            (Operator::Store, &mut [array, at, value]) => {
                let sort = self.sort_of(array);
                let (index, element) = self.array_parts(sort)?;
                let args = [array, self.coerce(at, index)?, self.coerce(value, element)?];
                Some(self.terms().builtin(Builtin::Store, &args, sort))
            }
            (Operator::ConstArray, &mut [value]) => {
                let value = self.coerce(value, self.array_parts(sort?)?.1)?;
                Some(self.terms().builtin(Builtin::ConstArray, &[value], sort?))
            }
            _ => None,
        }
    }

    fn array_parts(&self, sort: SortId) -> Option<(SortId, SortId)> {
        match *self.problem.terms.sorts.kind(sort) {
            SortKind::Array { index, element } => Some((index, element)),
            _ => None,
        }
    }

    fn connective(&mut self, connective: Connective, args: &mut [TermId]) -> Option<TermId> {
        if args.iter().any(|&arg| self.sort_of(arg) != SortId::BOOL) {
            return None;
        }
        let terms = self.terms();
        Some(match (connective, &mut *args) {
            (Connective::Not, [_]) => terms.make(Op::Not, args),
            (Connective::And, []) => TermId::TRUE,
            (Connective::Or, []) => TermId::FALSE,
            (Connective::And | Connective::Or, [only]) => *only,
            (Connective::And, _) => terms.make(Op::And, args),
            (Connective::Or, _) => terms.make(Op::Or, args),
            (Connective::Implies, [premises @ .., _]) if !premises.is_empty() => {
                premises.iter_mut().for_each(|premise| *premise = terms.make(Op::Not, &[*premise]));
                terms.make(Op::Or, args)
            }
            (Connective::Xor, [first, rest @ ..]) if !rest.is_empty() => rest.iter().fold(*first, |left, &right| {
                let same = terms.make(Op::Eq, &[left, right]);
                terms.make(Op::Not, &[same])
            }),
            (Connective::Iff, [_, _]) => terms.make(Op::Eq, args),
            _ => return None,
        })
    }

    fn equalities(&mut self, args: &[TermId]) -> TermId {
        self.chain(args, |script, left, right| script.terms().make(Op::Eq, &[left, right]))
    }

    /// Relates each of two or more arguments to the next.
    fn chain(&mut self, args: &[TermId], relate: impl Fn(&mut Self, TermId, TermId) -> TermId) -> TermId {
        let links: Args = args.windows(2).map(|pair| relate(self, pair[0], pair[1])).collect();
        if let [only] = links[..] { only } else { self.terms().make(Op::And, &links) }
    }

    fn arithmetic(&mut self, operator: Arithmetic, args: &mut [TermId]) -> Option<TermId> {
        let sort = self.unify(args).filter(|sort| sort.is_numeric())?;
        Some(match (operator, &mut *args) {
            (Arithmetic::Associative(_), [only]) => *only,
            (Arithmetic::Associative(builtin), _) => self.terms().builtin(builtin, args, sort),
            (Arithmetic::Minus, [only]) => self.negate(*only),
            (Arithmetic::Minus, [_, rest @ ..]) => {
                rest.iter_mut().for_each(|arg| *arg = self.negate(*arg));
                self.terms().builtin(Builtin::Add, args, sort)
            }
            (Arithmetic::Divide, [_, _, ..]) => {
                self.coerce_all(args, SortId::REAL)?;
                args.iter().copied().reduce(|dividend, divisor| self.divide(dividend, divisor))?
            }
            (Arithmetic::Euclidean(builtin @ Builtin::IntDiv), [_, _, ..])
            | (Arithmetic::Euclidean(builtin), [_, _])
                if sort == SortId::INT =>
            {
                args.iter().copied().reduce(|left, right| self.terms().builtin(builtin, &[left, right], sort))?
            }
            (Arithmetic::Abs, &mut [arg]) => {
                let (zero, negated) = (self.terms().number(Rational::ZERO, sort), self.negate(arg));
                let is_natural = self.terms().builtin(Builtin::Le, &[zero, arg], SortId::BOOL);
                self.terms().make(Op::Ite, &[is_natural, arg, negated])
            }
            (Arithmetic::Ascending(order), [_, _, ..]) => {
                self.chain(args, |script, left, right| script.terms().builtin(order, &[left, right], SortId::BOOL))
            }
            (Arithmetic::Descending(order), [_, _, ..]) => {
                self.chain(args, |script, left, right| script.terms().builtin(order, &[right, left], SortId::BOOL))
            }
            (Arithmetic::ToReal, [arg]) => self.coerce(*arg, SortId::REAL)?,
            (Arithmetic::ToInt, [arg]) => self.floor(*arg),
            (Arithmetic::IsInt, &mut [arg]) => {
                let floor = self.floor(arg);
                let floor = self.coerce(floor, sort)?;
                self.terms().make(Op::Eq, &[floor, arg])
            }
            _ => return None,
        })
    }

    fn floor(&mut self, term: TermId) -> TermId {
        if self.sort_of(term) == SortId::INT {
            term
        } else {
            self.terms().builtin(Builtin::Floor, &[term], SortId::INT)
        }
    }

    /// `(- 1)` is how the language spells a number, so it becomes one.
    fn negate(&mut self, term: TermId) -> TermId {
        let (sort, terms) = (self.sort_of(term), self.terms());
        if let Some(negated) = terms.as_number(term).map(|value| -value) {
            return terms.number(negated, sort);
        }
        let minus_one = terms.number((-1).into(), sort);
        terms.builtin(Builtin::Mul, &[minus_one, term], sort)
    }

    /// So is `(/ 1 3)`.
    fn divide(&mut self, dividend: TermId, divisor: TermId) -> TermId {
        let terms = self.terms();
        match (terms.as_number(dividend), terms.as_number(divisor)) {
            (Some(above), Some(below)) if !below.is_zero() => terms.number(above / below, SortId::REAL),
            _ => terms.builtin(Builtin::Divide, &[dividend, divisor], SortId::REAL),
        }
    }

    pub(super) fn divisible(&mut self, divisor: &str, args: &[TermId]) -> Option<TermId> {
        let &[dividend] = args else { return None };
        let dividend = self.coerce(dividend, SortId::INT)?;
        let terms = self.terms();
        let divisor = terms.number(Rational::parse(divisor)?, SortId::INT);
        let remainder = terms.builtin(Builtin::Mod, &[dividend, divisor], SortId::INT);
        let zero = terms.number(Rational::ZERO, SortId::INT);
        Some(terms.make(Op::Eq, &[remainder, zero]))
    }
}
