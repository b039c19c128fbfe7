//! Simplifies one application of an operator on words, given simplified arguments. Only basic operators remain.

use dashu_int::ops::{BitTest, PowerOfTwo};
use dashu_int::{IBig, UBig};

use super::WordOp::{self, *};
use super::mask;
use crate::logic::{Builtin, Op, SortId, TermId, Terms, deep};

/// An extraction is not pushed into a larger concatenation, which it would walk as a tree.
const LARGEST_SLICED: u32 = 2000;

impl WordOp {
    /// The result of a basic operator that takes only words. Truth is one. `widths` are those of the arguments, and
    /// an operator of one argument has it twice.
    pub(crate) fn evaluate(self, a: &UBig, b: &UBig, [width, other]: [u32; 2]) -> UBig {
        let is_negative = |word: &UBig| word.bit(width as usize - 1);
        let distance = || usize::try_from(b).unwrap_or(usize::MAX).min(width as usize);
        match self {
            Not => a ^ mask(width),
            And => a & b,
            Or => a | b,
            Xor => a ^ b,
            Add => (a + b) & mask(width),
            Sub => (a + (UBig::ONE << width as usize) - b) & mask(width),
            Mul => (a * b) & mask(width),
            Udiv if b.is_zero() => mask(width),
            Urem if b.is_zero() => a.clone(),
            Udiv => a / b,
            Urem => a % b,
            Shl => (a << distance()) & mask(width),
            Ashr if is_negative(a) => ((a ^ mask(width)) >> distance()) ^ mask(width),
            Lshr | Ashr => a >> distance(),
            Ult => (a < b).into(),
            Slt => ((!is_negative(a), a) < (!is_negative(b), b)).into(),
            Concat => (a << other as usize) | b,
            Extract(high, low) => (a >> low as usize) & mask(high - low + 1),
            SignExtend(count) if is_negative(a) => a | (mask(count) << width as usize),
            SignExtend(_) | ToNatural => a.clone(),
            Bit(place) => a.bit(place as usize).into(),
            _ => unreachable!("{self:?} is not evaluated here"),
        }
    }
}

/// The number of the word that an integer converts to.
pub(crate) fn wrapped(integer: &IBig, width: u32) -> UBig {
    integer & mask(width)
}

impl Terms {
    pub(crate) fn simplified_word_op(&mut self, op: WordOp, args: &[TermId]) -> TermId {
        if !op.is_basic() {
            return self.defined_word_op(op, args, Self::simplified);
        }
        let (mut a, mut b) = (args[0], args[args.len() - 1]);
        if matches!(op, And | Or | Xor) && (self.as_word(b).is_none(), b) < (self.as_word(a).is_none(), a) {
            (a, b) = (b, a);
        }
        deep(|| self.rewritten(op, a, b)).unwrap_or_else(|| self.word_op(op, &[a, b][..args.len()]))
    }

    fn rewritten(&mut self, op: WordOp, a: TermId, b: TermId) -> Option<TermId> {
        if let FromInteger(width) = op {
            let is_undone = self.as_word_op(a) == Some(ToNatural) && self.width(self.args(a)[0]) == width;
            let literal = self.as_number(a).map(|number| wrapped(&number.to_integer(), width));
            return literal.map(|it| self.word(it, width)).or_else(|| is_undone.then(|| self.args(a)[0]));
        }
        let (width, left, right) = (self.width(a), self.as_word(a).cloned(), self.as_word(b).cloned());
        if let (Some(left), Some(right)) = (&left, &right) {
            let (value, whole) = (op.evaluate(left, right, [width, self.width(b)]), self.applied_width(op, a, b));
            return Some(match op {
                Ult | Slt | Bit(_) => TermId::of_bool(value.is_one()),
                ToNatural => self.number(value.into(), SortId::INT),
                _ => self.word(value, whole),
            });
        }
        match op {
            Not => (self.as_word_op(a) == Some(Not)).then(|| self.args(a)[0]),
            And | Or | Xor => self.bitwise(op, a, b, left),
            Add | Sub | Mul => Some(self.ring_op(op, a, b)),
            Udiv | Urem if right.as_ref()?.is_zero() => {
                Some(if op == Urem { a } else { self.word(mask(width), width) })
            }
            Udiv | Urem => {
                let exponent = right.filter(UBig::is_power_of_two)?.bit_len() as u32 - 1;
                Some(if op == Udiv { self.shifted(Lshr, a, exponent) } else { self.kept(a, 0..exponent) })
            }
            Shl | Lshr | Ashr if left.as_ref().is_some_and(UBig::is_zero) => Some(a),
            Shl | Lshr | Ashr => Some(self.shifted(op, a, u32::try_from(&right?).unwrap_or(width).min(width))),
            Ult | Slt if a == b => Some(TermId::FALSE),
            Ult if right.as_ref().is_some_and(UBig::is_zero) || left == Some(mask(width)) => Some(TermId::FALSE),
            Slt if right?.is_zero() => Some(self.bit(a, width - 1)),
            Concat => self.joined(a, b),
            Extract(high, low) => self.sliced(a, high, low),
            SignExtend(0) => Some(a),
            Bit(place) => Some(self.bit(a, place)),
            _ => None,
        }
    }

    fn applied_width(&self, op: WordOp, a: TermId, b: TermId) -> u32 {
        match op {
            Concat => self.width(a) + self.width(b),
            Extract(high, low) => high - low + 1,
            SignExtend(count) => self.width(a) + count,
            _ => self.width(a),
        }
    }

    /// `literal` is the value of `a`, if it has one.
    fn bitwise(&mut self, op: WordOp, a: TermId, b: TermId, literal: Option<UBig>) -> Option<TermId> {
        let width = self.width(a);
        if a == b {
            return Some(if op == Xor { self.small_word(0, width) } else { a });
        }
        if self.as_word_op(b) == Some(Not) && self.args(b) == [a] {
            return Some(self.word(if op == And { UBig::ZERO } else { mask(width) }, width));
        }
        let literal = literal?;
        let (low, high) = (literal.trailing_zeros().unwrap_or(0) as u32, literal.bit_len() as u32);
        match op {
            And => (literal.count_ones() as u32 == high - low).then(|| self.kept(b, low..high)),
            _ if literal.is_zero() => Some(b),
            _ => (literal == mask(width)).then(|| if op == Or { a } else { self.simplified_word_op(Not, &[b]) }),
        }
    }

    /// The word with all bits outside a range cleared.
    fn kept(&mut self, word: TermId, range: std::ops::Range<u32>) -> TermId {
        self.padded(self.width(word) - range.end, word, range.clone(), range.start)
    }

    /// Some bits of a word, with so many zeros above and below.
    fn padded(&mut self, above: u32, word: TermId, range: std::ops::Range<u32>, below: u32) -> TermId {
        if range.is_empty() {
            return self.small_word(0, above + below);
        }
        let mut result = self.simplified_word_op(Extract(range.end - 1, range.start), &[word]);
        if below > 0 {
            let zeros = self.small_word(0, below);
            result = self.simplified_word_op(Concat, &[result, zeros]);
        }
        self.simplified_word_op(ZeroExtend(above), &[result])
    }

    /// The distance is at most the width.
    fn shifted(&mut self, op: WordOp, word: TermId, distance: u32) -> TermId {
        let width = self.width(word);
        match op {
            Shl => self.padded(0, word, 0..width - distance, distance),
            Lshr => self.padded(distance, word, distance..width, 0),
            _ => {
                let distance = distance.min(width - 1);
                let high = self.simplified_word_op(Extract(width - 1, distance), &[word]);
                self.simplified_word_op(SignExtend(distance), &[high])
            }
        }
    }

    fn joined(&mut self, high: TermId, low: TermId) -> Option<TermId> {
        match (self.as_word_op(high), self.as_word_op(low), self.args(low)) {
            (Some(Extract(top, cut)), Some(Extract(below, bottom)), &[word])
                if cut == below + 1 && self.args(high) == [word] =>
            {
                Some(self.simplified_word_op(Extract(top, bottom), &[word]))
            }
            (_, Some(Concat), &[middle, rest]) if self.as_word(high).and(self.as_word(middle)).is_some() => {
                let literal = self.simplified_word_op(Concat, &[high, middle]);
                Some(self.simplified_word_op(Concat, &[literal, rest]))
            }
            _ => None,
        }
    }

    fn sliced(&mut self, word: TermId, high: u32, low: u32) -> Option<TermId> {
        let slice = |terms: &mut Self, word, high, low| terms.simplified_word_op(Extract(high, low), &[word]);
        if high - low + 1 == self.width(word) {
            return Some(word);
        }
        match (self.as_word_op(word)?, self.args(word)) {
            (Extract(_, offset), &[inner]) => Some(slice(self, inner, high + offset, low + offset)),
            (SignExtend(_), &[inner]) if high < self.width(inner) => Some(slice(self, inner, high, low)),
            (Concat, &[upper, lower]) if self.size(word) <= LARGEST_SLICED => Some(match self.width(lower) {
                cut if high < cut => slice(self, lower, high, low),
                cut if low >= cut => slice(self, upper, high - cut, low - cut),
                cut => {
                    let parts = [slice(self, upper, high - cut, 0), slice(self, lower, cut - 1, low)];
                    self.simplified_word_op(Concat, &parts)
                }
            }),
            _ => None,
        }
    }

    /// What an equation of words comes to, if anything simpler.
    pub(in crate::logic) fn word_equation(&mut self, a: TermId, b: TermId) -> Option<TermId> {
        for (word, literal) in [(a, b), (b, a)] {
            if let (Some(Extract(..)), Some(value), 1) =
                (self.as_word_op(word), self.as_word(literal), self.width(word))
            {
                let (is_set, bit) = (value.is_one(), self.bit(word, 0));
                return Some(self.signed(bit, is_set));
            }
        }
        self.ring_equation(a, b).map(TermId::of_bool)
    }

    /// The word whose number a simplified sum spells out bit by bit, as tools do for solvers that have no conversion.
    pub(crate) fn spelled_word(&self, sum: TermId) -> Option<TermId> {
        let word_of = |part: TermId| {
            let (Op::Ite, &[bit, power, zero]) = (self.op(part), self.args(part)) else { return None };
            let Some(Bit(place)) = self.as_word_op(bit) else { return None };
            let is_its_weight = *self.as_number(power)? == (UBig::ONE << place as usize).into();
            (is_its_weight && self.as_number(zero)?.is_zero()).then(|| self.args(bit)[0])
        };
        let parts = self.args(sum);
        let word = word_of(*parts.last()?).filter(|&word| self.width(word) as usize == parts.len())?;
        let is_sum = self.as_builtin(sum) == Some(Builtin::Add) && self.sort(sum) == SortId::INT;
        (is_sum && parts.iter().all(|&part| word_of(part) == Some(word))).then_some(word)
    }
}
