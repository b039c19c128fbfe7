//! Words in the checker: their axioms, their values, and their part of the normal form.
//!
//! Values come from the circuits, where the prover computes with numbers.

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::arithmetic::Sum;
use super::compare::alike;
use crate::logic::{Aspect, Rational, SortId, TermId, Terms, WordOp};

/// How many first arguments lead from an axiom to its subject, at most.
const DEEPEST_SUBJECT: usize = 5;
/// A polynomial with more factors in all is not looked into.
const LARGEST_POLYNOMIAL: usize = 5000;

pub(crate) fn is_axiom(terms: &mut Terms, formula: TermId) -> bool {
    let spine = std::iter::successors(Some(formula), |&term| terms.args(term).first().copied());
    let spine = Vec::from_iter(spine.take(DEEPEST_SUBJECT + 1));
    let mut candidates = Aspect::ALL.into_iter().flat_map(|aspect| spine.iter().map(move |&subject| (subject, aspect)));
    candidates.any(|(subject, aspect)| terms.word_axiom(subject, aspect).is_some_and(|it| alike(terms, it, formula)))
}

/// The number below `2^width` that differs from a whole number by a multiple of that.
fn reduced(number: &Rational, width: u32) -> Rational {
    let modulus = Rational::from(UBig::ONE << width as usize);
    number - &(&modulus * &(number / &modulus).floor())
}

fn literal(terms: &mut Terms, number: &Rational, width: u32) -> TermId {
    terms.word(reduced(number, width).to_integer().into_parts().1, width)
}

/// The value of a basic operator on values. `None` if an argument is none, or the circuit is too large.
pub(crate) fn value(terms: &mut Terms, op: WordOp, args: &[TermId]) -> Option<TermId> {
    if let WordOp::FromInteger(width) = op {
        return terms.as_number(args[0]).cloned().map(|number| literal(terms, &number, width));
    }
    let numbers: Vec<Rational> =
        args.iter().map(|&arg| Some(terms.as_word(arg)?.clone().into())).collect::<Option<_>>()?;
    match op {
        WordOp::ToNatural => return Some(terms.number(numbers[0].clone(), SortId::INT)),
        WordOp::Mul => return Some(literal(terms, &(&numbers[0] * &numbers[1]), terms.width(args[0]))),
        _ => {}
    }
    let (bits, mut number) = (terms.circuit(op, args)?, UBig::ZERO);
    if matches!(op, WordOp::Ult | WordOp::Slt | WordOp::Bit(_)) {
        return Some(bits[0]);
    }
    (0..bits.len()).filter(|&place| bits[place] == TermId::TRUE).for_each(|place| number.set_bit(place));
    Some(terms.word(number, bits.len() as u32))
}

/// The polynomial of each normal form that spells one.
#[derive(Default)]
pub(super) struct Polynomials(FxHashMap<TermId, Sum>);

impl Polynomials {
    /// The normal form of a basic operator on normal forms.
    pub(super) fn apply(&mut self, terms: &mut Terms, op: WordOp, args: &mut [TermId]) -> TermId {
        if matches!(op, WordOp::And | WordOp::Or | WordOp::Xor | WordOp::Add | WordOp::Mul) {
            args.sort_unstable();
        }
        let polynomial = |terms: &mut Terms, this: &mut Self| {
            let sum = this.combine(terms, op, args[0], args[args.len() - 1])?;
            Some(this.spell(terms, sum, terms.width(args[0])))
        };
        value(terms, op, args).or_else(|| polynomial(terms, self)).unwrap_or_else(|| terms.word_op(op, args))
    }

    /// Whether two normal forms are equal, if they differ by a constant.
    pub(super) fn decide(&self, terms: &Terms, left: TermId, right: TermId) -> Option<bool> {
        let difference = self.combine(terms, WordOp::Sub, left, right)?;
        difference.is_constant().then(|| difference.constant().is_zero())
    }

    fn of(&self, terms: &Terms, form: TermId) -> Sum {
        match terms.as_word(form) {
            Some(value) => Sum::of(Vec::new(), value.clone().into()),
            None => self.0.get(&form).cloned().unwrap_or_else(|| Sum::of(vec![form], Rational::ONE)),
        }
    }

    fn combine(&self, terms: &Terms, op: WordOp, left: TermId, right: TermId) -> Option<Sum> {
        matches!(op, WordOp::Add | WordOp::Sub | WordOp::Mul).then_some(())?;
        let (width, mut total, right) = (terms.width(left), self.of(terms, left), self.of(terms, right));
        let [ours, theirs] = [&total, &right].map(|sum| sum.0.keys().map(|factors| 1 + factors.len()).sum::<usize>());
        match op {
            _ if (if op == WordOp::Mul { ours * theirs } else { ours + theirs }) > LARGEST_POLYNOMIAL => return None,
            WordOp::Add => total.add(&Rational::ONE, &[], &right),
            WordOp::Sub => total.add(&Rational::MINUS_ONE, &[], &right),
            _ => std::mem::take(&mut total).0.iter().for_each(|(factors, number)| total.add(number, factors, &right)),
        }
        total.0.values_mut().for_each(|coefficient| *coefficient = reduced(coefficient, width));
        total.0.retain(|_, coefficient| !coefficient.is_zero());
        Some(total)
    }

    fn spell(&mut self, terms: &mut Terms, sum: Sum, width: u32) -> TermId {
        let mut monomials = Vec::new();
        for (factors, coefficient) in &sum.0 {
            let number =
                (factors.is_empty() || *coefficient != Rational::ONE).then(|| literal(terms, coefficient, width));
            let factors = number.into_iter().chain(factors.iter().copied());
            monomials.extend(factors.reduce(|a, b| terms.word_op(WordOp::Mul, &[a, b])));
        }
        let form = monomials.into_iter().reduce(|a, b| terms.word_op(WordOp::Add, &[a, b]));
        let form = form.unwrap_or_else(|| terms.word(UBig::ZERO, width));
        self.0.insert(form, sum);
        form
    }
}
