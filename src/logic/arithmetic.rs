//! The normal form of arithmetic, one level at a time. See [`Polynomial`] for sums.
//!
//! A product lists its factors by id. A comparison is `p <= c` or `p < c`, or the negation of one,
//! where `p` has no constant and coprime whole coefficients, the first of them positive. So all
//! bounds on one sum share its term.

use super::{Args, Builtin, Polynomial, Rational, SortId, TermId, Terms, deep};

/// A product that would give more monomials keeps its sums as factors.
const LARGEST_EXPANSION: usize = 128;
/// A product of more factors is not copied into its parent, or squaring would double it each time.
const LONGEST_FLATTENED: usize = 16;

impl Terms {
    /// A simplified term equal to `builtin(args)`, whose sort is `sort`.
    pub(crate) fn arithmetic(&mut self, builtin: Builtin, args: &[TermId], sort: SortId) -> TermId {
        match builtin {
            Builtin::Add => self.sum(args.iter().map(|&arg| (arg, Rational::ONE)), sort),
            Builtin::Mul => self.product(args),
            Builtin::Le => self.at_most(args[0], args[1]),
            Builtin::Lt => self.less(args[0], args[1]),
            Builtin::Floor => self.floor(args[0]),
            Builtin::Widen => self.widen(args[0], sort),
            Builtin::Divide | Builtin::IntDiv | Builtin::Mod => match self.as_number(args[1]) {
                Some(divisor) if !divisor.is_zero() => self.divide(builtin, args[0], &divisor.clone()),
                _ => self.builtin(builtin, args, sort),
            },
            Builtin::Select | Builtin::Store | Builtin::ConstArray => self.builtin(builtin, args, sort),
        }
    }

    pub(crate) fn sum(&mut self, multiples: impl IntoIterator<Item = (TermId, Rational)>, sort: SortId) -> TermId {
        Polynomial::sum(self, multiples).term(self, sort)
    }

    pub(crate) fn at_most(&mut self, left: TermId, right: TermId) -> TermId {
        self.compare_with_zero(Polynomial::difference(self, left, right), false, self.sort(left))
    }

    pub(crate) fn less(&mut self, left: TermId, right: TermId) -> TermId {
        self.compare_with_zero(Polynomial::difference(self, left, right), true, self.sort(left))
    }

    /// `sum < 0` if `strict`, else `sum <= 0`. The numbers may be fractions in every sort.
    pub(crate) fn compare_with_zero(&mut self, mut sum: Polynomial, strict: bool, mut sort: SortId) -> TermId {
        if sort != SortId::INT && sum.monomials.iter().all(|&(term, _)| self.widened_integer(term).is_some()) {
            let narrowed = sum.monomials.iter().map(|(term, factor)| (self.args(*term)[0], factor.clone()));
            let narrowed = Polynomial::sum(self, narrowed);
            sum = Polynomial { constant: &sum.constant + &narrowed.constant, ..narrowed };
            sort = SortId::INT;
        }
        let Some((_, first)) = sum.monomials.first() else {
            return TermId::of_bool(sum.constant.is_negative() || !strict && sum.constant.is_zero());
        };
        let positive = !first.is_negative();
        sum.scale(&(if positive { &Rational::ONE } else { &Rational::MINUS_ONE } / &sum.content()));
        let (limit, strict) = (-&std::mem::take(&mut sum.constant), strict == positive);
        let (builtin, limit) = match (sort, strict) {
            (SortId::INT, true) => (Builtin::Le, &limit.ceil() - &Rational::ONE),
            (SortId::INT, false) => (Builtin::Le, limit.floor()),
            _ => (if strict { Builtin::Lt } else { Builtin::Le }, limit),
        };
        let sides = [sum.term(self, sort), self.number(limit, sort)];
        let atom = self.builtin(builtin, &sides, SortId::BOOL);
        self.signed(atom, positive)
    }

    /// Whether two different numeric terms differ by a constant, or by the divisors they have.
    pub(super) fn never_equal(&self, left: TermId, right: TermId) -> bool {
        if ![left, right].iter().any(|&side| matches!(self.as_builtin(side), Some(Builtin::Add | Builtin::Mul))) {
            return false;
        }
        let difference = Polynomial::difference(self, left, right);
        if difference.monomials.is_empty() {
            return !difference.constant.is_zero();
        }
        self.sort(left) == SortId::INT && !(&difference.constant / &difference.content()).is_integer()
    }

    pub(crate) fn product(&mut self, args: &[TermId]) -> TermId {
        let sort = self.sort(args[0]);
        let (mut coefficient, mut factors) = (Rational::ONE, Args::new());
        for &arg in args {
            if let Some(number) = self.as_number(arg) {
                coefficient = &coefficient * number;
            } else {
                let (term, number) = self.monomial(arg);
                coefficient = &coefficient * number;
                self.push_factors(term, &mut factors);
            }
        }
        match factors[..] {
            [] => return self.number(coefficient, sort),
            [only] => return self.sum([(only, coefficient)], sort),
            _ => {}
        }
        let sums: Vec<Polynomial> = factors.iter().map(|&factor| Polynomial::of(self, factor)).collect();
        let length = |sum: &Polynomial| sum.monomials.len() + usize::from(!sum.constant.is_zero());
        let size = sums.iter().map(length).fold(1, usize::saturating_mul);
        if size == 1 || size > LARGEST_EXPANSION {
            let product = self.plain_product(factors, sort);
            return self.sum([(product, coefficient)], sort);
        }
        let mut expansion = vec![(Args::new(), coefficient)];
        for sum in &sums {
            for (factors, coefficient) in std::mem::take(&mut expansion) {
                for (term, number) in &sum.monomials {
                    let mut factors = factors.clone();
                    self.push_factors(*term, &mut factors);
                    expansion.push((factors, &coefficient * number));
                }
                if !sum.constant.is_zero() {
                    expansion.push((factors, &coefficient * &sum.constant));
                }
            }
        }
        let monomials: Vec<_> =
            expansion.into_iter().map(|(factors, number)| (self.plain_product(factors, sort), number)).collect();
        self.sum(monomials, sort)
    }

    fn push_factors(&self, term: TermId, factors: &mut Args) {
        if self.as_builtin(term) == Some(Builtin::Mul) && self.args(term).len() <= LONGEST_FLATTENED {
            factors.extend_from_slice(self.args(term));
        } else {
            factors.push(term);
        }
    }

    fn plain_product(&mut self, mut factors: Args, sort: SortId) -> TermId {
        factors.sort_unstable();
        match factors[..] {
            [] => self.number(Rational::ONE, sort),
            [only] => only,
            _ => self.builtin(Builtin::Mul, &factors, sort),
        }
    }

    /// Division by a constant that is not zero. Its multiples leave an integer dividend.
    fn divide(&mut self, builtin: Builtin, dividend: TermId, divisor: &Rational) -> TermId {
        let sort = self.sort(dividend);
        if builtin == Builtin::Divide {
            return self.sum([(dividend, &Rational::ONE / divisor)], sort);
        }
        let modulus = divisor.abs();
        let mut rest = Polynomial::of(self, dividend);
        let mut whole = rest.clone();
        whole.scale(&(&Rational::ONE / &modulus));
        whole.monomials.retain(|(_, coefficient)| coefficient.is_integer());
        whole.constant = whole.constant.floor();
        rest.monomials.retain(|(_, coefficient)| !(&*coefficient / &modulus).is_integer());
        rest.constant = &rest.constant - &(&whole.constant * &modulus);
        let result = if rest.monomials.is_empty() {
            self.number(if builtin == Builtin::Mod { rest.constant } else { Rational::ZERO }, sort)
        } else {
            let args = [rest.term(self, sort), self.number(modulus.clone(), sort)];
            self.builtin(builtin, &args, sort)
        };
        if builtin == Builtin::Mod {
            return result;
        }
        let (whole, sign) = (whole.term(self, sort), divisor / &modulus);
        self.sum([(whole, sign.clone()), (result, sign)], sort)
    }

    fn widened_integer(&self, term: TermId) -> Option<TermId> {
        let arg = *self.args(term).first()?;
        (self.as_builtin(term) == Some(Builtin::Widen) && self.sort(arg) == SortId::INT).then_some(arg)
    }

    /// What is known to be whole leaves the argument.
    fn floor(&mut self, arg: TermId) -> TermId {
        let mut rest = Polynomial::of(self, arg);
        let constant = rest.constant.floor();
        rest.constant = &rest.constant - &constant;
        let mut whole = vec![(self.number(constant, SortId::INT), Rational::ONE)];
        rest.monomials.retain(|(term, coefficient)| {
            let integer = self.widened_integer(*term).filter(|_| coefficient.is_integer());
            whole.extend(integer.map(|integer| (integer, coefficient.clone())));
            integer.is_none()
        });
        if !rest.monomials.is_empty() {
            let rest = rest.term(self, self.sort(arg));
            whole.push((self.builtin(Builtin::Floor, &[rest], SortId::INT), Rational::ONE));
        }
        self.sum(whole, SortId::INT)
    }

    /// Moves inside sums and products, unless they are too large to walk as trees.
    pub(crate) fn widen(&mut self, arg: TermId, sort: SortId) -> TermId {
        if let Some(number) = self.as_number(arg) {
            return self.number(number.clone(), sort);
        }
        match self.as_builtin(arg) {
            _ if self.sort(arg) == sort => arg,
            Some(Builtin::Widen) => self.widen(self.args(arg)[0], sort),
            Some(builtin @ (Builtin::Add | Builtin::Mul)) if self.size(arg) < 1000 => {
                let mut args = Args::from(self.args(arg));
                deep(|| args.iter_mut().for_each(|arg| *arg = self.widen(*arg, sort)));
                self.arithmetic(builtin, &args, sort)
            }
            _ => self.builtin(Builtin::Widen, &[arg], sort),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::{Memo, Op};

    fn random(terms: &mut Terms, vars: [TermId; 4], sort: SortId, depth: u32, rng: &mut fastrand::Rng) -> TermId {
        let is_real = sort == SortId::REAL;
        let (builtin, from, arity) = match rng.u8(if depth == 0 { 0..3 } else { 0..11 }) {
            0 => return terms.number(&Rational::from(rng.i64(-4..5)) / &(1 + i64::from(is_real)).into(), sort),
            1 | 2 => return vars[2 * usize::from(is_real) + rng.usize(..2)],
            3..=5 => (Builtin::Add, sort, rng.usize(2..4)),
            6 | 7 => (Builtin::Mul, sort, 2),
            8 | 9 if is_real => (Builtin::Divide, sort, 2),
            8 => (Builtin::IntDiv, sort, 2),
            9 => (Builtin::Mod, sort, 2),
            _ if is_real => (Builtin::Widen, SortId::INT, 1),
            _ => (Builtin::Floor, SortId::REAL, 1),
        };
        let args: Args = (0..arity).map(|_| random(terms, vars, from, depth - 1, rng)).collect();
        terms.builtin(builtin, &args, sort)
    }

    /// Truth is one. `None` after a division by zero.
    fn value(terms: &Terms, term: TermId, point: &[(TermId, Rational)]) -> Option<Rational> {
        let args: Vec<Rational> =
            terms.args(term).iter().map(|&arg| value(terms, arg, point)).collect::<Option<_>>()?;
        let truth = |holds: bool| Rational::from(i64::from(holds));
        let quotient = || &(&args[0] / &args[1].abs()).floor() * &(&args[1] / &args[1].abs());
        Some(match (terms.op(term), terms.as_builtin(term)) {
            (Op::True | Op::False, _) => truth(term == TermId::TRUE),
            (Op::Not, _) => truth(args[0].is_zero()),
            (Op::Eq, _) => truth(args[0] == args[1]),
            (Op::Var(_), _) => point.iter().find(|binding| binding.0 == term)?.1.clone(),
            (_, None) => terms.as_number(term)?.clone(),
            (_, Some(Builtin::Add)) => args.iter().fold(Rational::ZERO, |sum, arg| &sum + arg),
            (_, Some(Builtin::Mul)) => args.iter().fold(Rational::ONE, |product, arg| &product * arg),
            (_, Some(Builtin::Le)) => truth(args[0] <= args[1]),
            (_, Some(Builtin::Lt)) => truth(args[0] < args[1]),
            (_, Some(Builtin::Floor)) => args[0].floor(),
            (_, Some(Builtin::Widen)) => args[0].clone(),
            _ if args[1].is_zero() => return None,
            (_, Some(Builtin::Divide)) => &args[0] / &args[1],
            (_, Some(Builtin::IntDiv)) => quotient(),
            _ => &args[0] - &(&args[1] * &quotient()),
        })
    }

    #[test]
    fn the_normal_form_keeps_the_value_and_is_its_own_normal_form() {
        let mut compared = 0;
        for seed in 0..4000 {
            let (mut terms, mut rng) = (Terms::default(), fastrand::Rng::with_seed(seed));
            let vars = [SortId::INT, SortId::INT, SortId::REAL, SortId::REAL].map(|sort| terms.fresh_var(sort));
            let sort = if rng.bool() { SortId::INT } else { SortId::REAL };
            let sides = [4, 2].map(|depth| random(&mut terms, vars, sort, depth, &mut rng));
            let [at_most, less] = [Builtin::Le, Builtin::Lt].map(|order| terms.builtin(order, &sides, SortId::BOOL));
            let point = vars.map(|var| {
                let denominator = if terms.sort(var) == SortId::INT { 1 } else { 2 };
                (var, &Rational::from(rng.i64(-3..4)) / &denominator.into())
            });
            for term in [sides[0], at_most, less, terms.make(Op::Eq, &sides)] {
                let normal = terms.simplify(term, &mut Memo::default());
                assert_eq!(terms.simplify(normal, &mut Memo::default()), normal, "seed {seed}");
                if let Some(expected) = value(&terms, term, &point) {
                    compared += 1;
                    assert_eq!(value(&terms, normal, &point), Some(expected), "seed {seed}");
                }
            }
        }
        assert!(compared > 8000);
    }
}
