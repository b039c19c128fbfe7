//! Linear constraints with rational coefficients, over terms of any numeric sorts.

use crate::logic::{Builtin, Polynomial, Rational, SortId, TermId, Terms};

/// What a constraint says of its sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    Negative,
    NotPositive,
    Zero,
    /// With fractions as coefficients of integers, this is divisibility.
    Whole,
}

#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    pub(super) sum: Polynomial,
    pub(super) relation: Relation,
}

impl Constraint {
    /// An equivalent constraint, as tight as integers allow.
    pub(super) fn new(terms: &Terms, mut sum: Polynomial, mut relation: Relation) -> Self {
        if relation == Relation::Whole {
            let half = &Rational::ONE / &2.into();
            sum.monomials.iter_mut().for_each(|(_, factor)| *factor = &*factor - &(&*factor - &half).ceil());
            sum.monomials.retain(|(_, factor)| !factor.is_zero());
            sum.constant = &sum.constant - &sum.constant.floor();
        } else if !sum.monomials.is_empty() && sort_of(terms, &sum) == SortId::INT {
            sum.scale(&(&Rational::ONE / &sum.content()));
            if relation == Relation::Negative {
                (sum.constant, relation) = (&sum.constant.floor() + &Rational::ONE, Relation::NotPositive);
            } else if relation == Relation::NotPositive {
                sum.constant = sum.constant.ceil();
            }
        }
        Self { sum, relation }
    }

    pub(super) fn formula(&self, terms: &mut Terms) -> TermId {
        let sort = sort_of(terms, &self.sum);
        if let Relation::Negative | Relation::NotPositive = self.relation {
            let sum = widened(terms, &self.sum, sort);
            return terms.compare_with_zero(sum, self.relation == Relation::Negative, sort);
        }
        let (mut left, denominator) = fraction(terms, &self.sum, sort);
        if self.relation == Relation::Whole {
            left = terms.arithmetic(Builtin::Mod, &[left, denominator], sort);
        }
        let zero = terms.number(Rational::ZERO, sort);
        let bounds = [terms.at_most(left, zero), terms.at_most(zero, left)];
        // A remainder is never negative.
        terms.and(&bounds[..if self.relation == Relation::Whole { 1 } else { 2 }])
    }
}

/// The narrowest sort that holds all terms of a sum.
pub(super) fn sort_of(terms: &Terms, sum: &Polynomial) -> SortId {
    sum.monomials.iter().map(|&(term, _)| terms.sort(term)).find(|&sort| sort != SortId::INT).unwrap_or(SortId::INT)
}

/// Whether the sum's value is always an integer.
pub(super) fn is_integral(terms: &Terms, sum: &Polynomial) -> bool {
    sort_of(terms, sum) == SortId::INT
        && sum.constant.is_integer()
        && sum.monomials.iter().all(|(_, factor)| factor.is_integer())
}

pub(super) fn coefficient(sum: &Polynomial, term: TermId) -> Option<&Rational> {
    sum.monomials.iter().find(|monomial| monomial.0 == term).map(|monomial| &monomial.1)
}

pub(super) fn constant(constant: Rational) -> Polynomial {
    Polynomial { constant, ..Polynomial::default() }
}

pub(super) fn single(term: TermId) -> Polynomial {
    Polynomial { monomials: [(term, Rational::ONE)].into_iter().collect(), constant: Rational::ZERO }
}

/// `sum + factor * other`.
pub(super) fn plus(mut sum: Polynomial, factor: &Rational, other: &Polynomial) -> Polynomial {
    sum.constant += &(factor * &other.constant);
    for (term, coefficient) in &other.monomials {
        match sum.monomials.binary_search_by_key(term, |monomial| monomial.0) {
            Ok(at) => sum.monomials[at].1 += &(factor * coefficient),
            Err(at) => sum.monomials.insert(at, (*term, factor * coefficient)),
        }
    }
    sum.monomials.retain(|(_, coefficient)| !coefficient.is_zero());
    sum
}

pub(super) fn times(factor: &Rational, sum: &Polynomial) -> Polynomial {
    plus(Polynomial::default(), factor, sum)
}

/// The sum with `value` in place of `term`.
pub(super) fn replaced(sum: &Polynomial, term: TermId, value: &Polynomial) -> Polynomial {
    let mut rest = sum.clone();
    rest.monomials.retain(|monomial| monomial.0 != term);
    match coefficient(sum, term) {
        Some(factor) => plus(rest, factor, value),
        None => rest,
    }
}

/// The same sum over terms of one sort.
pub(super) fn widened(terms: &mut Terms, sum: &Polynomial, sort: SortId) -> Polynomial {
    let parts: Vec<_> = sum.monomials.iter().map(|(term, factor)| (terms.widen(*term, sort), factor.clone())).collect();
    let mut wide = Polynomial::sum(terms, parts);
    wide.constant += &sum.constant;
    wide
}

/// A numerator with whole coefficients, and a positive denominator.
fn fraction(terms: &mut Terms, sum: &Polynomial, sort: SortId) -> (TermId, TermId) {
    let denominator = &Rational::ONE / &sum.content().gcd(&sum.constant).gcd(&Rational::ONE);
    (widened(terms, &times(&denominator, sum), sort).term(terms, sort), terms.number(denominator, sort))
}

/// The greatest integer that is not above the sum.
pub(super) fn floor(terms: &mut Terms, sum: &Polynomial) -> TermId {
    let sort = sort_of(terms, sum);
    if sort == SortId::INT {
        let (numerator, denominator) = fraction(terms, sum, sort);
        return terms.arithmetic(Builtin::IntDiv, &[numerator, denominator], sort);
    }
    let term = widened(terms, sum, sort).term(terms, sort);
    terms.arithmetic(Builtin::Floor, &[term], SortId::INT)
}
