//! TPTP's arithmetic, expressed by the few operators that the solver knows.

use super::fault::{Result, fault};
use super::signature::Signature;
use crate::logic::{Builtin, Op, Rational, SortId, SymbolKind, TermId};
use crate::syntax::ErrorKind;

type Unary = fn(&mut Signature, TermId) -> TermId;
type Binary = fn(&mut Signature, TermId, TermId) -> TermId;

enum Operator {
    Unary(Unary),
    Binary(Binary),
    /// Defined only for a divisor other than zero.
    Division(Binary),
}

fn operator(name: &str) -> Result<Operator> {
    use Operator::{Binary, Division, Unary};
    Ok(match name {
        "less" => Binary(|s, x, y| s.compare(Builtin::Lt, x, y)),
        "lesseq" => Binary(|s, x, y| s.compare(Builtin::Le, x, y)),
        "greater" => Binary(|s, x, y| s.compare(Builtin::Lt, y, x)),
        "greatereq" => Binary(|s, x, y| s.compare(Builtin::Le, y, x)),
        "sum" => Binary(|s, x, y| s.combine(Builtin::Add, x, y)),
        "difference" => Binary(Signature::difference),
        "product" => Binary(|s, x, y| s.combine(Builtin::Mul, x, y)),
        "quotient" => Division(Signature::quotient),
        "quotient_e" => Division(Signature::quotient_e),
        "quotient_t" => Division(Signature::quotient_t),
        "quotient_f" => Division(Signature::quotient_f),
        "remainder_e" => Division(Signature::remainder_e),
        "remainder_t" => Division(|s, x, y| s.remainder(Signature::quotient_t, x, y)),
        "remainder_f" => Division(|s, x, y| s.remainder(Signature::quotient_f, x, y)),
        "uminus" => Unary(Signature::minus),
        "abs" => Unary(|s, x| s.by_sign(x, |s| s.minus(x), |_| x)),
        "floor" => Unary(Signature::floor),
        "ceiling" => Unary(Signature::ceiling),
        "truncate" => Unary(Signature::truncate),
        "round" => Unary(Signature::round),
        "is_int" => Unary(Signature::test_integer),
        "is_rat" => Unary(Signature::test_rational),
        "to_int" => Unary(Signature::integer),
        "to_rat" => Unary(Signature::rational),
        "to_real" => Unary(|s, x| s.widen(x, SortId::REAL)),
        _ => {
            return Err(fault(
                ErrorKind::Inappropriate,
                name,
                format!("the defined symbol `${name}` is not supported"),
            ));
        }
    })
}

/// How many arguments `$name` takes.
pub(super) fn arity(name: &str) -> Result<usize> {
    Ok(if let Operator::Unary(_) = operator(name)? { 1 } else { 2 })
}

/// Checks and builds `$name(args)`.
pub(super) fn apply(signature: &mut Signature, name: &str, args: &[TermId]) -> Result<TermId> {
    let operator = operator(name)?;
    let sort = |&arg: &TermId| signature.terms.sort(arg);
    let numeric = args.iter().all(|arg| sort(arg).is_numeric() && sort(arg) == sort(&args[0]));
    let usage = match (operator, args) {
        (Operator::Unary(build), &[x]) if numeric => return Ok(build(signature, x)),
        (Operator::Binary(build), &[x, y]) if numeric => return Ok(build(signature, x, y)),
        (Operator::Division(build), &[x, y]) if numeric => return Ok(signature.division(name, build, x, y)),
        (Operator::Unary(_), _) => "one number",
        _ => "two numbers of one type",
    };
    let found: Vec<&str> = args.iter().map(|arg| signature.sort_name(sort(arg))).collect();
    Err(fault(ErrorKind::Type, name, format!("`${name}` takes {usage}, not ({})", found.join(", "))))
}

impl Signature {
    fn is_int(&self, x: TermId) -> bool {
        self.terms.sort(x) == SortId::INT
    }

    /// A number of the same sort as `like`.
    fn number(&mut self, value: impl Into<Rational>, like: TermId) -> TermId {
        self.terms.number(value.into(), self.terms.sort(like))
    }

    fn compare(&mut self, builtin: Builtin, x: TermId, y: TermId) -> TermId {
        self.terms.builtin(builtin, &[x, y], SortId::BOOL)
    }

    fn combine(&mut self, builtin: Builtin, x: TermId, y: TermId) -> TermId {
        self.terms.builtin(builtin, &[x, y], self.terms.sort(x))
    }

    fn minus(&mut self, x: TermId) -> TermId {
        if let Some(value) = self.terms.as_number(x) {
            return self.number(-value, x);
        }
        let factor = self.number(-1, x);
        self.combine(Builtin::Mul, factor, x)
    }

    fn difference(&mut self, x: TermId, y: TermId) -> TermId {
        let negated = self.minus(y);
        self.combine(Builtin::Add, x, negated)
    }

    /// Chooses by whether `x` is negative.
    fn by_sign(
        &mut self,
        x: TermId,
        negative: impl FnOnce(&mut Self) -> TermId,
        otherwise: impl FnOnce(&mut Self) -> TermId,
    ) -> TermId {
        if let Some(value) = self.terms.as_number(x) {
            return if value.is_negative() { negative(self) } else { otherwise(self) };
        }
        let zero = self.number(0, x);
        let args = [self.compare(Builtin::Lt, x, zero), negative(self), otherwise(self)];
        self.terms.make(Op::Ite, &args)
    }

    fn widen(&mut self, x: TermId, sort: SortId) -> TermId {
        match self.terms.as_number(x) {
            Some(value) => self.terms.number(value.clone(), sort),
            None if self.terms.sort(x) == sort => x,
            None => self.terms.builtin(Builtin::Widen, &[x], sort),
        }
    }

    /// The floor, as an `$int`.
    fn integer(&mut self, x: TermId) -> TermId {
        if self.is_int(x) { x } else { self.terms.builtin(Builtin::Floor, &[x], SortId::INT) }
    }

    /// `x` as a `$rat`, if its form shows that it is one.
    fn known_rational(&mut self, x: TermId) -> Option<TermId> {
        let narrow = match self.terms.kind(x) {
            _ if self.is_verbatim() && self.terms.sort(x) == SortId::REAL => return None,
            Some(SymbolKind::Builtin(Builtin::Widen)) => self.terms.args(x)[0],
            Some(SymbolKind::Number(_)) => x,
            _ if self.terms.sort(x) == SortId::REAL => return None,
            _ => x,
        };
        Some(self.widen(narrow, SortId::RAT))
    }

    fn rational(&mut self, x: TermId) -> TermId {
        self.known_rational(x).unwrap_or_else(|| self.opaque("$to_rat".into(), x, SortId::RAT, SymbolKind::Abstracted))
    }

    fn test_rational(&mut self, x: TermId) -> TermId {
        match self.known_rational(x) {
            Some(_) => TermId::TRUE,
            None => self.opaque("$is_rat".into(), x, SortId::BOOL, SymbolKind::Abstracted),
        }
    }

    fn test_integer(&mut self, x: TermId) -> TermId {
        let floor = self.floor(x);
        self.terms.make(Op::Eq, &[floor, x])
    }

    fn floor(&mut self, x: TermId) -> TermId {
        let integer = self.integer(x);
        self.widen(integer, self.terms.sort(x))
    }

    fn ceiling(&mut self, x: TermId) -> TermId {
        if self.is_int(x) {
            return x;
        }
        let negated = self.minus(x);
        let floor = self.floor(negated);
        self.minus(floor)
    }

    fn truncate(&mut self, x: TermId) -> TermId {
        if self.is_int(x) { x } else { self.by_sign(x, |s| s.ceiling(x), |s| s.floor(x)) }
    }

    /// Rounds half up, then steps back down from a tie that went to an odd number.
    fn round(&mut self, x: TermId) -> TermId {
        if self.is_int(x) {
            return x;
        }
        let half = self.number(&Rational::ONE / &Rational::from(2), x);
        let shifted = self.combine(Builtin::Add, x, half);
        let (up, tie) = (self.integer(shifted), self.test_integer(shifted));
        let two = self.number(2, up);
        let parity = self.combine(Builtin::Mod, up, two);
        let even = self.difference(up, parity);
        let rounded = self.terms.make(Op::Ite, &[tie, even, up]);
        self.widen(rounded, self.terms.sort(x))
    }

    /// Gives each operator and type its own unspecified value for a zero divisor. Operators that
    /// merely share a builtin must not be provably related there.
    fn division(&mut self, name: &str, build: Binary, x: TermId, y: TermId) -> TermId {
        let value = build(self, x, y);
        let is_builtin = if self.is_int(x) { matches!(name, "quotient_e" | "remainder_e") } else { name == "quotient" };
        if is_builtin || self.terms.as_number(y).is_some_and(|divisor| !divisor.is_zero()) {
            return value;
        }
        let name = format!("${name}_by_zero_{}", &self.sort_name(self.terms.sort(x))[1..]);
        let unspecified = self.opaque(name, x, self.terms.sort(value), SymbolKind::Uninterpreted);
        let zero = self.number(0, y);
        let by_zero = self.terms.make(Op::Eq, &[y, zero]);
        self.terms.make(Op::Ite, &[by_zero, unspecified, value])
    }

    fn quotient(&mut self, x: TermId, y: TermId) -> TermId {
        let sort = if self.is_int(x) { SortId::RAT } else { self.terms.sort(x) };
        let (x, y) = (self.widen(x, sort), self.widen(y, sort));
        self.combine(Builtin::Divide, x, y)
    }

    fn quotient_e(&mut self, x: TermId, y: TermId) -> TermId {
        if self.is_int(x) {
            return self.combine(Builtin::IntDiv, x, y);
        }
        let exact = self.quotient(x, y);
        self.by_sign(y, |s| s.ceiling(exact), |s| s.floor(exact))
    }

    fn quotient_t(&mut self, x: TermId, y: TermId) -> TermId {
        if !self.is_int(x) {
            let exact = self.quotient(x, y);
            return self.truncate(exact);
        }
        self.by_sign(x, |s| s.quotient_of_opposites(x, y), |s| s.quotient_e(x, y))
    }

    fn quotient_f(&mut self, x: TermId, y: TermId) -> TermId {
        if !self.is_int(x) {
            let exact = self.quotient(x, y);
            return self.floor(exact);
        }
        self.by_sign(y, |s| s.quotient_of_opposites(x, y), |s| s.quotient_e(x, y))
    }

    /// The Euclidean quotient truncates for a dividend that is not negative and floors for a positive
    /// divisor. Negating both sides reaches either case and keeps the exact quotient.
    fn quotient_of_opposites(&mut self, x: TermId, y: TermId) -> TermId {
        let (x, y) = (self.minus(x), self.minus(y));
        self.quotient_e(x, y)
    }

    fn remainder_e(&mut self, x: TermId, y: TermId) -> TermId {
        if self.is_int(x) { self.combine(Builtin::Mod, x, y) } else { self.remainder(Self::quotient_e, x, y) }
    }

    fn remainder(&mut self, quotient: Binary, x: TermId, y: TermId) -> TermId {
        let quotient = quotient(self, x, y);
        let multiple = self.combine(Builtin::Mul, y, quotient);
        self.difference(x, multiple)
    }
}
