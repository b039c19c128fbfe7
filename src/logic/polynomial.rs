//! A numeric term read as a sum, and the one term that stands for each sum.
//!
//! In normal form a sum lists its monomials by the ids of their terms, and then its constant. A
//! monomial is `t` or `Mul(coefficient, t)`, where `t` is neither a number nor a short sum.

use smallvec::SmallVec;

use super::{Args, Builtin, Rational, SortId, SymbolKind, TermId, Terms};

/// A longer sum is not copied into its parent, which on shared terms would be quadratic.
const LONGEST_FLATTENED: usize = 256;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Polynomial {
    /// Terms in increasing order, each with a coefficient that is not zero.
    pub(crate) monomials: SmallVec<[(TermId, Rational); 4]>,
    pub(crate) constant: Rational,
}

impl Polynomial {
    /// Reads a simplified term.
    pub(crate) fn of(terms: &Terms, term: TermId) -> Self {
        Self::sum(terms, [(term, Rational::ONE)])
    }

    /// `left - right`, for simplified terms.
    pub(crate) fn difference(terms: &Terms, left: TermId, right: TermId) -> Self {
        Self::sum(terms, [(left, Rational::ONE), (right, Rational::MINUS_ONE)])
    }

    /// The sum of multiples of simplified terms.
    pub(crate) fn sum(terms: &Terms, multiples: impl IntoIterator<Item = (TermId, Rational)>) -> Self {
        let mut sum = Self::default();
        for (term, factor) in multiples {
            let flatten = terms.as_builtin(term) == Some(Builtin::Add) && terms.args(term).len() <= LONGEST_FLATTENED;
            for &part in if flatten { terms.args(term) } else { std::slice::from_ref(&term) } {
                match terms.as_number(part) {
                    Some(number) => sum.constant += &(number * &factor),
                    None => {
                        let (term, coefficient) = terms.monomial(part);
                        sum.monomials.push((term, coefficient * &factor));
                    }
                }
            }
        }
        sum.monomials.sort_unstable_by_key(|monomial| monomial.0);
        sum.monomials.dedup_by(|later, earlier| {
            let alike = later.0 == earlier.0;
            if alike {
                earlier.1 += &later.1;
            }
            alike
        });
        sum.monomials.retain(|monomial| !monomial.1.is_zero());
        sum
    }

    /// Multiplies by a number that is not zero.
    pub(crate) fn scale(&mut self, factor: &Rational) {
        self.monomials.iter_mut().for_each(|(_, coefficient)| *coefficient = &*coefficient * factor);
        self.constant = &self.constant * factor;
    }

    /// The greatest number of which every coefficient is a whole multiple; zero for a constant.
    pub(crate) fn content(&self) -> Rational {
        self.monomials.iter().fold(Rational::ZERO, |content, (_, coefficient)| content.gcd(coefficient))
    }

    /// Takes out the monomial of `var` and gives its coefficient, if `var` is nowhere else.
    fn isolate(&mut self, terms: &Terms, var: TermId) -> Option<Rational> {
        let (_, coefficient) = self.monomials.remove(self.monomials.iter().position(|monomial| monomial.0 == var)?);
        self.monomials.iter().all(|monomial| !terms.free_vars(monomial.0).contains(&var)).then_some(coefficient)
    }

    /// The value of `var` that makes the sum zero, if that is a sum of its sort without `var`.
    pub(crate) fn solved_for(mut self, terms: &Terms, var: TermId) -> Option<Self> {
        let coefficient = self.isolate(terms, var)?;
        let is_whole = terms.sort(var) != SortId::INT || coefficient.abs() == Rational::ONE;
        self.scale(&(&Rational::MINUS_ONE / &coefficient));
        is_whole.then_some(self)
    }

    /// The only value of an integer variable that can make the sum zero. It does if the division leaves no remainder.
    pub(crate) fn divided_for(mut self, terms: &mut Terms, var: TermId) -> Option<TermId> {
        let coefficient = self.isolate(terms, var).filter(|_| terms.sort(var) == SortId::INT)?;
        let args = [self.term(terms, SortId::INT), terms.number(coefficient, SortId::INT)];
        let quotient = terms.arithmetic(Builtin::IntDiv, &args, SortId::INT);
        Some(terms.sum([(quotient, Rational::MINUS_ONE)], SortId::INT))
    }

    /// The simplified term. For the integers, all numbers must be whole.
    pub(crate) fn term(&self, terms: &mut Terms, sort: SortId) -> TermId {
        let mut parts = Args::new();
        for (term, coefficient) in &self.monomials {
            parts.push(if *coefficient == Rational::ONE {
                *term
            } else {
                let coefficient = terms.number(coefficient.clone(), sort);
                terms.builtin(Builtin::Mul, &[coefficient, *term], sort)
            });
        }
        if parts.is_empty() || !self.constant.is_zero() {
            parts.push(terms.number(self.constant.clone(), sort));
        }
        if let [only] = parts[..] { only } else { terms.builtin(Builtin::Add, &parts, sort) }
    }
}

impl Terms {
    #[inline]
    pub(crate) fn as_builtin(&self, term: TermId) -> Option<Builtin> {
        match self.kind(term)? {
            SymbolKind::Builtin(builtin) => Some(*builtin),
            _ => None,
        }
    }

    /// Splits the coefficient off a simplified term.
    pub(crate) fn monomial(&self, term: TermId) -> (TermId, &Rational) {
        if let &[first, rest] = self.args(term)
            && self.as_builtin(term) == Some(Builtin::Mul)
            && let Some(coefficient) = self.as_number(first)
        {
            return (rest, coefficient);
        }
        (term, const { &Rational::ONE })
    }
}
