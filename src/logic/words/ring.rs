//! Sums and products of words, as polynomials modulo a power of two.
//!
//! Circuits hardly show that addition and multiplication are associative and commutative. So a short sum is written
//! in one order. A long one keeps its shape, and with it the adders that it shares with others.

use std::collections::BTreeMap;

use dashu_int::UBig;

use super::WordOp::{self, Add, Mul, Sub};
use super::mask;
use crate::logic::{TermId, Terms};

/// How many operators are looked into, for one term and for one equation.
const DEEPEST_TERM: u32 = 8;
const DEEPEST_EQUATION: u32 = 64;
/// The most monomials of a product of sums that is multiplied out.
const LARGEST_EXPANSION: usize = 64;

/// Each sorted list of factors with its coefficient, which is not zero.
type Polynomial = BTreeMap<Vec<TermId>, UBig>;

struct Reading<'a> {
    terms: &'a Terms,
    ones: UBig,
    fuel: u32,
    /// Whether a product of sums is multiplied out. If not, the sums are factors.
    expands: bool,
}

impl Reading<'_> {
    fn add(&self, total: &mut Polynomial, factors: Vec<TermId>, coefficient: UBig) {
        let coefficient = (total.remove(&factors).unwrap_or_default() + coefficient) & &self.ones;
        total.extend((!coefficient.is_zero()).then_some((factors, coefficient)));
    }

    /// `None` if it has too many operators.
    fn term(&mut self, term: TermId) -> Option<Polynomial> {
        match (self.terms.as_word(term), self.terms.as_word_op(term), self.terms.args(term)) {
            (Some(value), ..) => Some((!value.is_zero()).then(|| (Vec::new(), value.clone())).into_iter().collect()),
            (_, Some(op @ (Add | Sub | Mul)), &[a, b]) => self.operation(op, a, b),
            _ => Some([(vec![term], UBig::ONE)].into()),
        }
    }

    fn operation(&mut self, op: WordOp, a: TermId, b: TermId) -> Option<Polynomial> {
        self.fuel = self.fuel.checked_sub(1)?;
        let mut sides = [self.term(a)?, self.term(b)?];
        if op != Mul {
            let ([mut total, right], sign) = (sides, if op == Sub { self.ones.clone() } else { UBig::ONE });
            right.into_iter().for_each(|(factors, coefficient)| self.add(&mut total, factors, coefficient * &sign));
            return Some(total);
        }
        let negates = sides.iter().any(|side| side.len() == 1 && side.get(&[][..]) == Some(&self.ones));
        for (side, term) in sides.iter_mut().zip([a, b]).filter(|it| it.0.len() > 1 && !self.expands && !negates) {
            *side = [(vec![term], UBig::ONE)].into();
        }
        let mut total = Polynomial::new();
        for ((ours, one), (theirs, other)) in
            sides[0].iter().flat_map(|it| sides[1].iter().map(move |other| (it, other)))
        {
            let mut factors = [&ours[..], theirs].concat();
            factors.sort_unstable();
            self.add(&mut total, factors, one * other);
        }
        (total.len() <= LARGEST_EXPANSION).then_some(total)
    }
}

impl Terms {
    pub(super) fn ring_op(&mut self, op: WordOp, a: TermId, b: TermId) -> TermId {
        let width = self.width(a);
        let read = |fuel, expands| Reading { terms: self, ones: mask(width), fuel, expands }.operation(op, a, b);
        let is_trivial = |it: &Polynomial| it.keys().map(Vec::len).sum::<usize>() <= 1;
        match read(DEEPEST_TERM, false).or_else(|| read(DEEPEST_EQUATION, true).filter(is_trivial)) {
            Some(polynomial) => self.spelled_polynomial(polynomial, width),
            None if op != Sub && (self.as_word(b).is_none(), b) < (self.as_word(a).is_none(), a) => {
                self.word_op(op, &[b, a])
            }
            None => self.word_op(op, &[a, b]),
        }
    }

    /// What is added comes first, then the constant, and then what is subtracted.
    fn spelled_polynomial(&mut self, mut polynomial: Polynomial, width: u32) -> TermId {
        let constant = polynomial.remove(&[][..]).map(|value| self.word(value, width));
        let (mut added, mut subtracted) = (Vec::new(), Vec::new());
        for (factors, coefficient) in polynomial {
            let opposite = (UBig::ONE << width as usize) - &coefficient;
            let is_negative = opposite.count_ones() < coefficient.count_ones();
            let (parts, size) = if is_negative { (&mut subtracted, opposite) } else { (&mut added, coefficient) };
            let product = factors.into_iter().reduce(|a, b| self.word_op(Mul, &[a, b])).expect("it is no constant");
            let size = (!size.is_one()).then(|| self.word(size, width));
            parts.push(size.map_or(product, |size| self.word_op(Mul, &[size, product])));
        }
        let sum = added.into_iter().chain(constant).reduce(|a, b| self.word_op(Add, &[a, b]));
        let sum = sum.unwrap_or_else(|| self.small_word(0, width));
        subtracted.into_iter().fold(sum, |a, b| self.word_op(Sub, &[a, b]))
    }

    /// Whether two words are equal, if they differ by a constant.
    pub(super) fn ring_equation(&self, a: TermId, b: TermId) -> Option<bool> {
        [a, b].into_iter().find(|&side| matches!(self.as_word_op(side), Some(Add | Sub | Mul)))?;
        let mut reading = Reading { terms: self, ones: mask(self.width(a)), fuel: DEEPEST_EQUATION, expands: true };
        let difference = reading.operation(Sub, a, b)?;
        difference.keys().all(Vec::is_empty).then_some(difference.is_empty())
    }
}
