//! The axioms of words. The ground solver asserts them as it needs them, and the checker takes them for granted.
//!
//! Each is about one term, its *subject*, which is reached from the top by going to first arguments.

use dashu_int::UBig;

use super::WordOp::*;
use super::circuit::Gates;
use super::mask;
use crate::logic::{Args, Builtin, Op, Rational, SortId, TermId, Terms};

/// What an axiom says of its subject. The cheapest come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Aspect {
    /// What an operator that is not basic stands for.
    Definition,
    /// Simple facts about a product, quotient, remainder or shift, which often spare its circuit.
    Laws,
    /// The bounds of a word's number.
    Range,
    /// The number of a result, by those of the arguments (int-blasting; Zohar et al., 2022).
    Number,
    /// For an equation, that words with one number are equal.
    SameNumber,
    /// For an equation, that words with the same bits are equal.
    SameBits,
    /// The number of a word is the sum of its bits.
    Sum,
    /// The bits of a result, by those of the arguments.
    Circuit,
}

impl Aspect {
    pub(crate) const ALL: [Self; 8] = [
        Self::Definition,
        Self::Laws,
        Self::Range,
        Self::Number,
        Self::SameNumber,
        Self::SameBits,
        Self::Sum,
        Self::Circuit,
    ];
}

impl Terms {
    /// `None` if the subject has no such axiom. Nothing in it is simplified.
    pub(crate) fn word_axiom(&mut self, subject: TermId, aspect: Aspect) -> Option<TermId> {
        let (op, args) = (self.as_word_op(subject), Args::from(self.args(subject)));
        let is_equation = self.op(subject) == Op::Eq && self.width(args[0]) > 0;
        let axioms = &mut Axioms { terms: self, subject };
        match aspect {
            Aspect::Definition => {
                let meaning = axioms.terms.defined_word_op(op.filter(|op| !op.is_basic())?, &args, Self::make);
                Some(axioms.equal(subject, meaning))
            }
            Aspect::Laws => axioms.laws(&args),
            Aspect::Range => (op == Some(ToNatural)).then(|| {
                let (zero, limit) = (axioms.integer(UBig::ZERO), axioms.power(axioms.terms.width(args[0])));
                let bounds = [axioms.apply(Builtin::Lt, subject, limit), axioms.apply(Builtin::Le, zero, subject)];
                axioms.terms.make(Op::And, &bounds)
            }),
            Aspect::Number => axioms.number(&args),
            Aspect::SameNumber => is_equation.then(|| {
                let [a, b] = [args[0], args[1]].map(|word| axioms.natural(word));
                let cases = [subject, axioms.apply(Builtin::Lt, a, b), axioms.apply(Builtin::Lt, b, a)];
                axioms.terms.make(Op::Or, &cases)
            }),
            Aspect::SameBits => is_equation.then(|| {
                let (a, b) = (axioms.terms.bits(args[0]), axioms.terms.bits(args[1]));
                let differences = a.into_iter().zip(b).map(|(a, b)| Gates(axioms.terms).xor(a, b));
                let cases: Args = [subject].into_iter().chain(differences.filter(|&it| it != TermId::FALSE)).collect();
                axioms.join(Op::Or, &cases)
            }),
            Aspect::Sum => (op == Some(ToNatural)).then(|| {
                let sum = axioms.sum_of_bits(args[0]);
                axioms.equal(subject, sum)
            }),
            Aspect::Circuit => axioms.circuit(&args),
        }
    }
}

struct Axioms<'a> {
    terms: &'a mut Terms,
    subject: TermId,
}

impl Axioms<'_> {
    fn equal(&mut self, left: TermId, right: TermId) -> TermId {
        self.terms.make(Op::Eq, &[left, right])
    }

    fn join(&mut self, op: Op, parts: &[TermId]) -> TermId {
        if let &[only] = parts { only } else { self.terms.make(op, parts) }
    }

    fn integer(&mut self, value: UBig) -> TermId {
        self.terms.number(value.into(), SortId::INT)
    }

    fn power(&mut self, exponent: u32) -> TermId {
        self.integer(UBig::ONE << exponent as usize)
    }

    fn apply(&mut self, builtin: Builtin, left: TermId, right: TermId) -> TermId {
        let sort = if matches!(builtin, Builtin::Le | Builtin::Lt) { SortId::BOOL } else { SortId::INT };
        self.terms.builtin(builtin, &[left, right], sort)
    }

    fn minus(&mut self, left: TermId, right: TermId) -> TermId {
        let minus_one = self.terms.number(Rational::MINUS_ONE, SortId::INT);
        let negative = self.apply(Builtin::Mul, minus_one, right);
        self.apply(Builtin::Add, left, negative)
    }

    fn natural(&mut self, word: TermId) -> TermId {
        match self.terms.as_word(word) {
            Some(value) => self.integer(value.clone()),
            None => self.terms.word_op(ToNatural, &[word]),
        }
    }

    fn sum_of_bits(&mut self, word: TermId) -> TermId {
        let (zero, width) = (self.integer(UBig::ZERO), self.terms.width(word));
        let part = |place: u32| {
            let cases = [self.terms.word_op(Bit(place), &[word]), self.power(place), zero];
            self.terms.make(Op::Ite, &cases)
        };
        let parts: Args = (0..width).map(part).collect();
        // A proof can only write sums of two.
        parts.into_iter().rev().reduce(|rest, part| self.apply(Builtin::Add, part, rest)).expect("a word has a bit")
    }

    fn circuit(&mut self, args: &[TermId]) -> Option<TermId> {
        let (terms, subject) = (&mut *self.terms, self.subject);
        let bits = match terms.as_word_op(subject) {
            Some(op) => terms.circuit(op, args)?,
            None => terms.as_word(subject).is_some().then(|| terms.bits(subject))?,
        };
        let define = |(place, bit): (u32, TermId)| {
            let own = if terms.width(subject) == 0 { subject } else { terms.word_op(Bit(place), &[subject]) };
            if bit <= TermId::FALSE { terms.signed(own, bit == TermId::TRUE) } else { terms.make(Op::Eq, &[own, bit]) }
        };
        let parts: Args = (0..).zip(bits).map(define).collect();
        Some(self.join(Op::And, &parts))
    }

    fn laws(&mut self, args: &[TermId]) -> Option<TermId> {
        let (subject, width) = (self.subject, self.terms.width(self.subject));
        let (op @ (Mul | Udiv | Urem | Shl | Lshr | Ashr), &[a, b]) = (self.terms.as_word_op(subject)?, args) else {
            return None;
        };
        let [zero, one, whole] = [0, 1, width].map(|value| self.terms.small_word(value, width));
        let ones = self.terms.word(mask(width), width);
        let [is_zero, is_ones, is_a, is_b] = [zero, ones, a, b].map(|value| self.equal(subject, value));
        let [a_zero, a_one, b_zero, b_one] =
            [(a, zero), (a, one), (b, zero), (b, one)].map(|it| self.equal(it.0, it.1));
        let [exceeds_a, below_b, a_below_b, is_near] =
            [[a, subject], [subject, b], [a, b], [b, whole]].map(|pair| self.terms.word_op(Ult, &pair));
        let [at_most_a, b_not_zero, is_far] = [exceeds_a, b_zero, is_near].map(|it| self.terms.not(it));
        // Each is a conclusion and its premise.
        let laws = match op {
            Mul => vec![(is_zero, a_zero), (is_zero, b_zero), (is_b, a_one), (is_a, b_one)],
            Udiv => vec![(is_ones, b_zero), (is_a, b_one), (is_zero, a_below_b), (at_most_a, b_not_zero)],
            Urem => vec![(is_a, b_zero), (is_a, a_below_b), (below_b, b_not_zero), (at_most_a, TermId::TRUE)],
            Shl => vec![(is_a, b_zero), (is_zero, a_zero), (is_zero, is_far)],
            Lshr => vec![(is_a, b_zero), (is_zero, is_far), (at_most_a, TermId::TRUE)],
            _ => vec![(is_a, b_zero), (is_zero, a_zero)],
        };
        let clause = |(conclusion, premise): (TermId, TermId)| {
            let unless = self.terms.not(premise);
            if unless == TermId::FALSE { conclusion } else { self.terms.make(Op::Or, &[conclusion, unless]) }
        };
        let clauses: Args = laws.into_iter().map(clause).collect();
        Some(self.terms.make(Op::And, &clauses))
    }

    /// With the ranges, this fixes the result of all operators but those that work bit by bit, which get bounds.
    fn number(&mut self, args: &[TermId]) -> Option<TermId> {
        let (subject, width) = (self.subject, self.terms.width(self.subject));
        if let Some(value) = self.terms.as_word(subject) {
            let sides = [self.integer(value.clone()), self.terms.word_op(ToNatural, &[subject])];
            return Some(self.equal(sides[1], sides[0]));
        }
        let op = self.terms.as_word_op(subject).filter(|&op| op.is_basic() && op != ToNatural)?;
        if let FromInteger(_) = op {
            let (own, size) = (self.natural(subject), self.power(width));
            let wrapped = self.apply(Builtin::Mod, args[0], size);
            return Some(self.equal(own, wrapped));
        }
        let inner = self.terms.width(args[0]);
        let [a, b] = [args[0], args[args.len() - 1]].map(|word| self.natural(word));
        let (zero, half) = (self.integer(UBig::ZERO), self.power(inner - 1));
        let [a_small, b_small] = [a, b].map(|number| self.apply(Builtin::Lt, number, half));
        if width == 0 {
            let meaning = match op {
                Bit(place) if place + 1 == inner => self.terms.not(a_small),
                Bit(_) => return None,
                Ult => self.apply(Builtin::Lt, a, b),
                _ => {
                    let cases = [self.equal(a_small, b_small), self.apply(Builtin::Lt, a, b), b_small];
                    self.terms.make(Op::Ite, &cases)
                }
            };
            return Some(self.equal(subject, meaning));
        }
        let (own, size, greatest) = (self.natural(subject), self.power(width), self.integer(mask(width)));
        let values: Args = match op {
            Not => [self.minus(greatest, a)][..].into(),
            Add => {
                let sum = self.apply(Builtin::Add, a, b);
                [sum, self.minus(sum, size)][..].into()
            }
            Sub => {
                let difference = self.minus(a, b);
                [difference, self.apply(Builtin::Add, difference, size)][..].into()
            }
            Mul => {
                let product = self.apply(Builtin::Mul, a, b);
                [self.apply(Builtin::Mod, product, size)][..].into()
            }
            Udiv | Urem => {
                let (builtin, by_zero) = if op == Udiv { (Builtin::IntDiv, greatest) } else { (Builtin::Mod, a) };
                let cases = [self.apply(Builtin::Le, b, zero), by_zero, self.apply(builtin, a, b)];
                [self.terms.make(Op::Ite, &cases)][..].into()
            }
            Concat => {
                let scale = self.power(width - inner);
                let high = self.apply(Builtin::Mul, scale, a);
                [self.apply(Builtin::Add, high, b)][..].into()
            }
            Extract(high, low) => {
                let scale = self.power(low);
                let upper = self.apply(Builtin::IntDiv, a, scale);
                [if high + 1 == inner { upper } else { self.apply(Builtin::Mod, upper, size) }][..].into()
            }
            SignExtend(_) => {
                let ones = self.integer(mask(width) - mask(inner));
                let cases = [a_small, a, self.apply(Builtin::Add, a, ones)];
                [self.terms.make(Op::Ite, &cases)][..].into()
            }
            And | Or | Xor | Lshr => {
                let sum = self.apply(Builtin::Add, a, b);
                let pairs = match op {
                    And => vec![(own, a), (own, b)],
                    Or => vec![(own, sum), (a, own), (b, own)],
                    Xor => vec![(own, sum)],
                    _ => vec![(own, a)],
                };
                let bounds: Args = pairs.into_iter().map(|(low, high)| self.apply(Builtin::Le, low, high)).collect();
                return Some(self.join(Op::And, &bounds));
            }
            _ => return None,
        };
        let cases: Args = values.into_iter().map(|value| self.equal(own, value)).collect();
        Some(self.join(Op::Or, &cases))
    }
}
