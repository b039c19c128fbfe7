//! Polynomials, and the rule that adds up comparisons with given coefficients.

use std::collections::BTreeMap;

use super::normal::Normalizer;
use super::{Verdict, atom, require};
use crate::logic::{Builtin, Op, Rational, SortId, TermId, Terms};

/// Each product of terms in normal form with its coefficient, which is not zero. The empty product is one.
#[derive(Clone, Default)]
pub(crate) struct Sum(pub(crate) BTreeMap<Vec<TermId>, Rational>);

impl Sum {
    pub(super) fn of(factors: Vec<TermId>, coefficient: Rational) -> Self {
        Self([(factors, coefficient)].into_iter().filter(|entry| !entry.1.is_zero()).collect())
    }

    pub(crate) fn constant(&self) -> Rational {
        self.0.get(&[][..]).cloned().unwrap_or_default()
    }

    /// All but the constant.
    pub(crate) fn monomials(&self) -> impl Iterator<Item = (&Vec<TermId>, &Rational)> {
        self.0.iter().filter(|entry| !entry.0.is_empty())
    }

    pub(crate) fn is_constant(&self) -> bool {
        self.monomials().next().is_none()
    }

    /// The greatest number of which each coefficient but the constant is a whole multiple.
    pub(super) fn content(&self) -> Rational {
        self.monomials().fold(Rational::ZERO, |content, (_, coefficient)| content.gcd(coefficient))
    }

    /// Adds `coefficient * factors * other`.
    pub(super) fn add(&mut self, coefficient: &Rational, factors: &[TermId], other: &Self) {
        for (theirs, number) in &other.0 {
            let mut product = [factors, theirs].concat();
            product.sort_unstable();
            let total = &self.0.remove(&product).unwrap_or_default() + &(coefficient * number);
            self.0.extend((!total.is_zero()).then_some((product, total)));
        }
    }

    pub(super) fn times(&self, coefficient: &Rational) -> Self {
        let mut product = Self::default();
        product.add(coefficient, &[], self);
        product
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Relation {
    Negative,
    NotPositive,
    Zero,
}

pub(crate) struct Constraint {
    pub(crate) sum: Sum,
    pub(crate) relation: Relation,
}

impl Constraint {
    /// An equivalent constraint. Over the integers the monomials add up to a multiple of their content,
    /// so the constant is rounded to one.
    pub(super) fn new(terms: &Terms, mut sum: Sum, relation: Relation) -> Self {
        if sum.is_constant() || sum.0.keys().flatten().any(|&term| terms.sort(term) != SortId::INT) {
            return Self { sum, relation };
        }
        let content = sum.content();
        let exact = &sum.constant() / &content;
        let rounded = match relation {
            Relation::Zero if exact.is_integer() => return Self { sum, relation },
            Relation::Zero => return Self { sum: Sum::of(Vec::new(), Rational::ONE), relation },
            Relation::NotPositive => exact.ceil(),
            Relation::Negative => &exact.floor() + &Rational::ONE,
        };
        sum.add(&content, &[], &Sum::of(Vec::new(), &rounded - &exact));
        Self { sum, relation: Relation::NotPositive }
    }

    /// What it says that a literal is false, if that is a comparison or an equation of numbers.
    pub(crate) fn denying(normalizer: &mut Normalizer, terms: &mut Terms, literal: TermId) -> Option<Self> {
        let (atom, positive) = atom(terms, literal);
        let &[left, right] = terms.args(atom) else { return None };
        let relation = match (terms.as_builtin(atom), positive) {
            (Some(Builtin::Lt), false) | (Some(Builtin::Le), true) => Relation::Negative,
            (Some(Builtin::Le), false) | (Some(Builtin::Lt), true) => Relation::NotPositive,
            (_, false) if terms.op(atom) == Op::Eq && terms.sort(left).is_numeric() => Relation::Zero,
            _ => return None,
        };
        let (left, right) = if positive { (right, left) } else { (left, right) };
        let difference = normalizer.difference(terms, left, right);
        Some(Self::new(terms, difference, relation))
    }

    /// Whether the sum is a constant that breaks the relation.
    pub(crate) fn is_absurd(&self) -> bool {
        let constant = self.sum.constant();
        self.sum.is_constant()
            && match self.relation {
                Relation::Negative => !constant.is_negative(),
                Relation::NotPositive => constant > Rational::ZERO,
                Relation::Zero => !constant.is_zero(),
            }
    }
}

/// Checks that the negated literals, times the coefficients, add up to something absurd.
pub(crate) fn combine(
    normalizer: &mut Normalizer,
    terms: &mut Terms,
    literals: &[TermId],
    coefficients: &[Rational],
) -> Verdict {
    require(literals.len() == coefficients.len(), "it needs one coefficient for each literal")?;
    let mut total = Constraint { sum: Sum::default(), relation: Relation::Zero };
    for (&literal, coefficient) in literals.iter().zip(coefficients).filter(|(_, number)| !number.is_zero()) {
        let constraint = Constraint::denying(normalizer, terms, literal).ok_or("a literal is no comparison")?;
        if constraint.relation != Relation::Zero {
            require(!coefficient.is_negative(), "an inequality has a negative coefficient")?;
            if total.relation != Relation::Negative {
                total.relation = constraint.relation;
            }
        }
        total.sum.add(coefficient, &[], &constraint.sum);
    }
    require(total.is_absurd(), "the comparisons add up to no contradiction")
}
