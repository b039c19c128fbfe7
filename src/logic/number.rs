//! Exact rationals: machine words that promote to big numbers on overflow.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

use dashu_int::ops::{BitTest, Gcd};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

/// Always in lowest terms, and `Small` whenever it fits, so that derived equality is numeric.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Rational(Repr);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Repr {
    /// Numerator and positive denominator. Products of two fit in an `i128`.
    Small(i64, i64),
    Big(Box<RBig>),
}

use Repr::{Big, Small};

impl Rational {
    pub(crate) const ZERO: Self = Self(Small(0, 1));
    pub(crate) const ONE: Self = Self(Small(1, 1));
    pub(crate) const MINUS_ONE: Self = Self(Small(-1, 1));

    /// Reads `-12`, `3/4`, `1.5` or `2.5e-3`. Refuses an exponent beyond a million, whose value
    /// would fill the memory.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        if let Ok(small) = text.parse::<i64>() {
            return Some(small.into());
        }
        if let Some((numerator, denominator)) = text.split_once('/') {
            let denominator: UBig = denominator.parse().ok().filter(|d| *d != UBig::ZERO)?;
            return Some(RBig::from_parts(numerator.parse().ok()?, denominator).into());
        }
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits: IBig = format!("{whole}{fraction}").parse().ok()?;
        let exponent = exponent.parse::<i32>().ok().filter(|e| e.unsigned_abs() <= 1_000_000)?;
        let shift = i64::from(exponent) - fraction.len() as i64;
        let scale = UBig::from(10u8).pow(shift.unsigned_abs() as usize);
        let value = if shift < 0 { RBig::from_parts(digits, scale) } else { RBig::from(digits * scale) };
        Some(value.into())
    }

    fn reduced(numerator: i128, denominator: i128) -> Self {
        if let (Ok(n), Ok(d)) = (i64::try_from(numerator), i64::try_from(denominator)) {
            let divisor = gcd(n.unsigned_abs(), d.unsigned_abs()) as i64;
            return Self(Small(n / divisor, d / divisor));
        }
        RBig::from_parts(numerator.into(), denominator.unsigned_abs().into()).into()
    }

    fn big(&self) -> RBig {
        match &self.0 {
            Small(n, d) => RBig::from_parts((*n).into(), d.unsigned_abs().into()),
            Big(big) => (**big).clone(),
        }
    }

    #[inline]
    pub(crate) fn is_zero(&self) -> bool {
        matches!(self.0, Small(0, _))
    }

    #[inline]
    pub(crate) fn is_negative(&self) -> bool {
        match &self.0 {
            Small(n, _) => *n < 0,
            Big(big) => *big.numerator() < IBig::ZERO,
        }
    }

    #[inline]
    pub(crate) fn is_integer(&self) -> bool {
        match &self.0 {
            Small(_, d) => *d == 1,
            Big(big) => big.denominator().is_one(),
        }
    }

    pub(crate) fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub(crate) fn floor(&self) -> Self {
        match &self.0 {
            Small(n, d) => n.div_euclid(*d).into(),
            Big(big) => RBig::from(big.floor()).into(),
        }
    }

    pub(crate) fn to_i64(&self) -> Option<i64> {
        if let Small(n, 1) = self.0 { Some(n) } else { None }
    }

    /// For a whole number.
    pub(crate) fn to_integer(&self) -> IBig {
        debug_assert!(self.is_integer());
        self.big().into_parts().0
    }

    /// Whether numerator and denominator fit in machine words.
    pub(crate) fn is_modest(&self) -> bool {
        matches!(self.0, Small(..))
    }

    /// About how many steps it takes to multiply by this number and add the result.
    #[inline]
    pub(crate) fn cost(&self) -> u64 {
        match &self.0 {
            Small(_, 1) => 1,
            Small(..) => 3,
            Big(big) => {
                let words = (big.numerator().bit_len() + big.denominator().bit_len()) as u64 / 64;
                20 + 8 * words + words * words / 8
            }
        }
    }

    pub(crate) fn ceil(&self) -> Self {
        -&(-self).floor()
    }

    /// The greatest number of which both are whole multiples; zero if both are zero.
    pub(crate) fn gcd(&self, other: &Self) -> Self {
        if let (Small(a, 1), Small(b, 1)) = (&self.0, &other.0)
            && let Ok(divisor) = i64::try_from(gcd(a.unsigned_abs(), b.unsigned_abs()))
        {
            return divisor.into();
        }
        if self.is_zero() || other.is_zero() {
            return (self + other).abs();
        }
        let (a, b) = (self.big(), other.big());
        let numerator = (a.numerator() * b.denominator()).gcd(b.numerator() * a.denominator());
        RBig::from_parts(numerator.into(), a.denominator() * b.denominator()).into()
    }
}

impl Default for Rational {
    fn default() -> Self {
        Self::ZERO
    }
}

impl AddAssign<&Self> for Rational {
    #[inline]
    fn add_assign(&mut self, other: &Self) {
        *self = &*self + other;
    }
}

fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

impl From<i64> for Rational {
    #[inline]
    fn from(integer: i64) -> Self {
        Self(Small(integer, 1))
    }
}

impl From<UBig> for Rational {
    fn from(natural: UBig) -> Self {
        RBig::from(natural).into()
    }
}

impl From<RBig> for Rational {
    fn from(big: RBig) -> Self {
        match (i64::try_from(big.numerator()), i64::try_from(big.denominator())) {
            (Ok(n), Ok(d)) => Self(Small(n, d)),
            _ => Self(Big(Box::new(big))),
        }
    }
}

/// An operator with a path for small integers, one for small fractions and one for the rest.
macro_rules! operator {
    ($trait:ident $method:ident $checked:ident, |$a:ident, $b:ident, $c:ident, $d:ident| $fraction:expr) => {
        impl $trait for &Rational {
            type Output = Rational;

            #[inline]
            fn $method(self, other: Self) -> Rational {
                #[inline(never)]
                fn general(left: &Rational, right: &Rational) -> Rational {
                    let (&Small(a, b), &Small(c, d)) = (&left.0, &right.0) else {
                        return left.big().$method(right.big()).into();
                    };
                    let [$a, $b, $c, $d] = [a, b, c, d].map(i128::from);
                    $fraction
                }
                if let (Small(a, 1), Small(b, 1)) = (&self.0, &other.0)
                    && let Some(result) = a.$checked(*b)
                {
                    return result.into();
                }
                general(self, other)
            }
        }
    };
}

operator!(Add add checked_add, |a, b, c, d| Rational::reduced(a * d + c * b, b * d));
operator!(Sub sub checked_sub, |a, b, c, d| Rational::reduced(a * d - c * b, b * d));
operator!(Mul mul checked_mul, |a, b, c, d| Rational::reduced(a * c, b * d));

impl Div for &Rational {
    type Output = Rational;

    fn div(self, other: Self) -> Rational {
        assert!(!other.is_zero(), "division by zero");
        let (&Small(a, b), &Small(c, d)) = (&self.0, &other.0) else {
            return (self.big() / other.big()).into();
        };
        let [a, b, c, d] = [a, b, c, d].map(i128::from);
        Rational::reduced(a * d * c.signum(), b * c.abs())
    }
}

impl Neg for &Rational {
    type Output = Rational;

    #[inline]
    fn neg(self) -> Rational {
        match self.0 {
            Small(n, d) if n != i64::MIN => Rational(Small(-n, d)),
            _ => (-self.big()).into(),
        }
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (&Small(a, b), &Small(c, d)) => (i128::from(a) * i128::from(d)).cmp(&(i128::from(c) * i128::from(b))),
            _ => self.big().cmp(&other.big()),
        }
    }
}

impl PartialOrd for Rational {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Small(n, 1) => write!(f, "{n}"),
            Small(n, d) => write!(f, "{n}/{d}"),
            Big(big) => write!(f, "{big}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_value_are_equal() {
        for text in ["1.25", "5/4", "10/8", "125e-2", "0.0125E2", "+1.250"] {
            assert_eq!(Rational::parse(text), Some(&Rational::from(5) / &Rational::from(4)), "{text}");
        }
        assert_eq!(Rational::parse("1/0"), None);
        assert_eq!(Rational::parse("1e999999999"), None);
    }

    #[test]
    fn words_agree_with_big_numbers_around_overflow() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut number = || {
            let edges = [i64::MIN, i64::MIN + 1, -3, -1, 0, 1, 2, 6, 1 << 32, i64::MAX - 1, i64::MAX];
            let (n, d) = (rng.choice(edges).unwrap(), rng.choice(edges).unwrap());
            Rational::from(RBig::from_parts(n.into(), d.unsigned_abs().max(1).into()))
        };
        for _ in 0..5000 {
            let (a, b) = (number(), number());
            assert_eq!(&a + &b, (a.big() + b.big()).into());
            assert_eq!(&a - &b, (a.big() - b.big()).into());
            assert_eq!(&a * &b, (a.big() * b.big()).into());
            assert_eq!(-&a, (-a.big()).into());
            assert_eq!(a.cmp(&b), a.big().cmp(&b.big()));
            assert_eq!(a.floor(), RBig::from(a.big().floor()).into());
            if !b.is_zero() {
                assert_eq!(&a / &b, (a.big() / b.big()).into());
            }
        }
    }
}
