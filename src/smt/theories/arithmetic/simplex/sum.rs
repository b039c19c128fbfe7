//! Sparse linear combinations of columns.

use super::Col;
use crate::logic::Rational;

/// Columns in increasing order, each with a coefficient that is not zero.
#[derive(educe::Educe, Debug, Default, PartialEq, Eq, Hash)]
#[educe(Clone)]
pub(crate) struct Sum(Vec<(Col, Rational)>);

impl std::ops::Deref for Sum {
    type Target = [(Col, Rational)];

    #[inline]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl FromIterator<(Col, Rational)> for Sum {
    fn from_iter<I: IntoIterator<Item = (Col, Rational)>>(multiples: I) -> Self {
        let mut entries = Vec::from_iter(multiples);
        entries.sort_unstable_by_key(|entry| entry.0);
        entries.dedup_by(|later, earlier| {
            let alike = later.0 == earlier.0;
            if alike {
                earlier.1 += &later.1;
            }
            alike
        });
        entries.retain(|entry| !entry.1.is_zero());
        Self(entries)
    }
}

impl Sum {
    pub(crate) fn of(col: Col) -> Self {
        Self(vec![(col, Rational::ONE)])
    }

    #[inline]
    fn place(&self, col: Col) -> Result<usize, usize> {
        self.binary_search_by_key(&col, |entry| entry.0)
    }

    #[inline]
    pub(crate) fn coefficient(&self, col: Col) -> Option<&Rational> {
        self.place(col).ok().map(|at| &self[at].1)
    }

    /// Takes a column out, and returns its coefficient.
    pub(crate) fn remove(&mut self, col: Col) -> Option<Rational> {
        self.place(col).ok().map(|at| self.0.remove(at).1)
    }

    pub(crate) fn times<'a>(&'a self, factor: &'a Rational) -> impl Iterator<Item = (Col, Rational)> {
        self.iter().map(move |(col, coefficient)| (*col, coefficient * factor))
    }

    /// Divides by a number that is not zero.
    pub(crate) fn divide(&mut self, divisor: &Rational) {
        self.0.iter_mut().for_each(|entry| entry.1 = &entry.1 / divisor);
    }

    /// Makes the coefficients whole and coprime, and the first positive. Returns the divisor that did it.
    pub(crate) fn normalize(&mut self) -> Rational {
        let content = self.iter().fold(Rational::ZERO, |content, entry| content.gcd(&entry.1));
        let divisor = if self.first().is_some_and(|entry| entry.1.is_negative()) { -&content } else { content };
        if divisor != Rational::ONE {
            self.divide(&divisor);
        }
        divisor
    }

    /// Adds a multiple of `other`, and tells `changed` of each column that comes (`true`) or goes.
    /// `spare` is empty, and saves an allocation.
    #[inline]
    pub(crate) fn add_multiple(
        &mut self,
        factor: &Rational,
        other: &Self,
        spare: &mut Self,
        mut changed: impl FnMut(Col, bool),
    ) {
        let mut others = other.iter().peekable();
        for (col, mut coefficient) in self.0.drain(..) {
            while let Some((new, number)) = others.next_if(|entry| entry.0 < col) {
                spare.0.push((*new, number * factor));
                changed(*new, true);
            }
            if let Some((_, number)) = others.next_if(|entry| entry.0 == col) {
                coefficient += &(number * factor);
                if coefficient.is_zero() {
                    changed(col, false);
                    continue;
                }
            }
            spare.0.push((col, coefficient));
        }
        for (new, number) in others {
            spare.0.push((*new, number * factor));
            changed(*new, true);
        }
        self.0.append(&mut spare.0);
    }
}
