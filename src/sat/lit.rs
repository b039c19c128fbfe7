//! Propositional variables and literals.

use std::ops::Not;

use crate::logic::{Id, define_id};

define_id!(
    /// A propositional variable.
    Var
);
define_id!(
    /// A variable or its negation.
    Lit
);

impl Var {
    #[inline]
    pub(crate) fn lit(self, positive: bool) -> Lit {
        Lit(self.0 << 1 | u32::from(!positive))
    }
}

impl Lit {
    /// Every solver asserts its first variable.
    pub(crate) const TRUE: Self = Self(0);
    pub(crate) const FALSE: Self = Self(1);

    #[inline]
    pub(crate) fn var(self) -> Var {
        Var::new(self.index() >> 1)
    }

    #[inline]
    pub(crate) fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// This literal if `keep`, else its negation.
    #[inline]
    pub(crate) fn signed(self, keep: bool) -> Self {
        Self(self.0 ^ u32::from(!keep))
    }
}

impl Not for Lit {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}
