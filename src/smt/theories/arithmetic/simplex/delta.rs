//! Numbers with an infinitesimal part, which turn strict bounds into weak ones.

use crate::logic::Rational;

/// `real + tiny * δ` for every small enough positive δ.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Delta {
    pub(crate) real: Rational,
    pub(crate) tiny: Rational,
}

impl From<Rational> for Delta {
    #[inline]
    fn from(real: Rational) -> Self {
        Self { real, tiny: Rational::ZERO }
    }
}

impl Delta {
    #[inline]
    pub(crate) fn add_multiple(&mut self, factor: &Rational, other: &Self) {
        self.real += &(factor * &other.real);
        if !other.tiny.is_zero() {
            self.tiny += &(factor * &other.tiny);
        }
    }

    #[inline]
    pub(crate) fn minus(&self, other: &Self) -> Self {
        Self { real: &self.real - &other.real, tiny: &self.tiny - &other.tiny }
    }

    #[inline]
    pub(crate) fn over(&self, divisor: &Rational) -> Self {
        Self { real: &self.real / divisor, tiny: &self.tiny / divisor }
    }

    pub(crate) fn is_integer(&self) -> bool {
        self.real.is_integer() && self.tiny.is_zero()
    }

    pub(crate) fn floor(&self) -> Rational {
        if self.tiny.is_negative() { &self.real.ceil() - &Rational::ONE } else { self.real.floor() }
    }

    pub(crate) fn ceil(&self) -> Rational {
        if self.tiny > Rational::ZERO { &self.real.floor() + &Rational::ONE } else { self.real.ceil() }
    }
}
