//! Bit-blasting: the bits of an operator's result, as formulas over those of its arguments.
//!
//! The gates fold constants and nothing else. So a circuit does not depend on the order of ids, and the checker builds
//! the very one that the prover did.

use dashu_int::ops::BitTest;

use super::WordOp::{self, *};
use crate::logic::{Op, TermId, Terms};

/// No larger circuit is built.
const MOST_GATES: u64 = 3_000_000;
/// The bit of a term below more levels of wiring is an atom.
const DEEPEST_WIRING: usize = 64;

/// Lowest first.
type Bits = Vec<TermId>;

impl WordOp {
    /// About how many gates it takes, for arguments of this width.
    pub(crate) fn gates(self, width: u32) -> u64 {
        u64::from(width)
            * match self {
                Mul => 2 * u64::from(width),
                Udiv | Urem => 4 * u64::from(width),
                Shl | Lshr | Ashr => 1 + u64::from(width.ilog2()),
                Add | Sub => 3,
                _ => 1,
            }
    }
}

impl Terms {
    /// The formula that a bit of a word is set. It looks through literals and wiring.
    pub(crate) fn bit(&mut self, mut word: TermId, mut place: u32) -> TermId {
        let mut positive = true;
        for _ in 0..DEEPEST_WIRING {
            match (self.as_word_op(word), self.args(word)) {
                (Some(Not), &[inner]) => (word, positive) = (inner, !positive),
                (Some(Extract(_, low)), &[inner]) => (word, place) = (inner, place + low),
                (Some(SignExtend(_)), &[inner]) => (word, place) = (inner, place.min(self.width(inner) - 1)),
                (Some(Concat), &[_, low]) if place < self.width(low) => word = low,
                (Some(Concat), &[high, low]) => (word, place) = (high, place - self.width(low)),
                _ => break,
            }
        }
        let bit = match self.as_word(word) {
            Some(value) => TermId::of_bool(value.bit(place as usize)),
            None => self.word_op(Bit(place), &[word]),
        };
        self.signed(bit, positive)
    }

    pub(super) fn bits(&mut self, word: TermId) -> Bits {
        (0..self.width(word)).map(|place| self.bit(word, place)).collect()
    }

    /// The bits of an application of a basic operator, or the one formula of a comparison. `None` for a conversion,
    /// and where they would take too many gates.
    pub(crate) fn circuit(&mut self, op: WordOp, args: &[TermId]) -> Option<Bits> {
        if !op.is_basic() || matches!(op, ToNatural | FromInteger(_)) || op.gates(self.width(args[0])) > MOST_GATES {
            return None;
        }
        if let Bit(place) = op {
            return Some(vec![self.bit(args[0], place)]);
        }
        let (mut a, mut b) = (self.bits(args[0]), args.get(1).map(|&arg| self.bits(arg)).unwrap_or_default());
        let (gates, top) = (&mut Gates(self), a.len() - 1);
        Some(match op {
            Not => a.iter().map(|&bit| gates.0.not(bit)).collect(),
            And => a.iter().zip(&b).map(|(&a, &b)| gates.and(a, b)).collect(),
            Or => a.iter().zip(&b).map(|(&a, &b)| gates.or(a, b)).collect(),
            Xor => a.iter().zip(&b).map(|(&a, &b)| gates.xor(a, b)).collect(),
            Add => gates.sum(&a, &b, TermId::FALSE).0,
            Sub => gates.difference(&a, &b).0,
            Mul => gates.product(&a, &b),
            Udiv => gates.division(&a, &b).0,
            Urem => gates.division(&a, &b).1,
            Shl => gates.shifted_down(a.into_iter().rev().collect(), &b, TermId::FALSE).into_iter().rev().collect(),
            Lshr => gates.shifted_down(a, &b, TermId::FALSE),
            Ashr => gates.shifted_down(a.clone(), &b, a[top]),
            Ult => vec![gates.less(&a, &b)],
            Slt => {
                std::mem::swap(&mut a[top], &mut b[top]);
                vec![gates.less(&a, &b)]
            }
            Concat => [b, a].concat(),
            Extract(high, low) => a[low as usize..=high as usize].to_vec(),
            SignExtend(count) => (0..=top + count as usize).map(|place| a[place.min(top)]).collect(),
            _ => unreachable!("the others have no circuit"),
        })
    }
}

pub(super) struct Gates<'a>(pub(super) &'a mut Terms);

impl Gates<'_> {
    fn are_opposite(&self, a: TermId, b: TermId) -> bool {
        self.0.atom(a) == (b, false) || self.0.atom(b) == (a, false)
    }

    fn and(&mut self, a: TermId, b: TermId) -> TermId {
        match (a, b) {
            (TermId::FALSE, _) | (_, TermId::FALSE) => TermId::FALSE,
            (TermId::TRUE, other) | (other, TermId::TRUE) => other,
            _ if a == b => a,
            _ if self.are_opposite(a, b) => TermId::FALSE,
            _ => self.0.make(Op::And, &[a, b]),
        }
    }

    fn or(&mut self, a: TermId, b: TermId) -> TermId {
        let (a, b) = (self.0.not(a), self.0.not(b));
        let neither = self.and(a, b);
        self.0.not(neither)
    }

    pub(super) fn iff(&mut self, a: TermId, b: TermId) -> TermId {
        let ((left, one), (right, other)) = (self.0.atom(a), self.0.atom(b));
        match (a, b) {
            (truth @ (TermId::TRUE | TermId::FALSE), bit) | (bit, truth @ (TermId::TRUE | TermId::FALSE)) => {
                self.0.signed(bit, truth == TermId::TRUE)
            }
            _ if left == right => TermId::of_bool(one == other),
            _ => {
                let gate = self.0.make(Op::Eq, &[left, right]);
                self.0.signed(gate, one == other)
            }
        }
    }

    pub(super) fn xor(&mut self, a: TermId, b: TermId) -> TermId {
        let same = self.iff(a, b);
        self.0.not(same)
    }

    pub(super) fn ite(&mut self, condition: TermId, then: TermId, otherwise: TermId) -> TermId {
        let unless = self.0.not(condition);
        match (condition, then, otherwise) {
            (TermId::TRUE, ..) => then,
            (TermId::FALSE, ..) => otherwise,
            _ if then == otherwise => then,
            (_, TermId::TRUE, _) => self.or(condition, otherwise),
            (_, TermId::FALSE, _) => self.and(unless, otherwise),
            (.., TermId::TRUE) => self.or(unless, then),
            (.., TermId::FALSE) => self.and(condition, then),
            _ => self.0.make(Op::Ite, &[condition, then, otherwise]),
        }
    }

    fn majority(&mut self, a: TermId, b: TermId, c: TermId) -> TermId {
        match (a, b, c) {
            (TermId::FALSE, x, y) | (x, TermId::FALSE, y) | (x, y, TermId::FALSE) => self.and(x, y),
            (TermId::TRUE, x, y) | (x, TermId::TRUE, y) | (x, y, TermId::TRUE) => self.or(x, y),
            _ => {
                let agree = self.iff(a, b);
                self.ite(agree, a, c)
            }
        }
    }

    /// With the last carry.
    fn sum(&mut self, a: &[TermId], b: &[TermId], mut carry: TermId) -> (Bits, TermId) {
        let add = |(&a, &b): (&TermId, &TermId)| {
            let agree = self.iff(a, b);
            let bit = self.iff(agree, carry);
            carry = self.majority(a, b, carry);
            bit
        };
        (a.iter().zip(b).map(add).collect(), carry)
    }

    /// With the formula that `a` is at least `b`.
    fn difference(&mut self, a: &[TermId], b: &[TermId]) -> (Bits, TermId) {
        let complement: Bits = b.iter().map(|&bit| self.0.not(bit)).collect();
        self.sum(a, &complement, TermId::TRUE)
    }

    fn less(&mut self, a: &[TermId], b: &[TermId]) -> TermId {
        a.iter().zip(b).fold(TermId::FALSE, |below, (&a, &b)| {
            let clear = self.0.not(a);
            self.majority(clear, b, below)
        })
    }

    /// By shifting and adding. A constant should be the first factor, since its zeros spare whole rows.
    fn product(&mut self, a: &[TermId], b: &[TermId]) -> Bits {
        let mut total = vec![TermId::FALSE; a.len()];
        for (shift, &factor) in a.iter().enumerate().filter(|it| *it.1 != TermId::FALSE) {
            let row: Bits = b[..b.len() - shift].iter().map(|&bit| self.and(factor, bit)).collect();
            let (high, _) = self.sum(&total[shift..], &row, TermId::FALSE);
            total[shift..].copy_from_slice(&high);
        }
        total
    }

    /// Long division, which for a zero divisor gives what SMT-LIB asks for. The remainder grows by a bit in each row.
    fn division(&mut self, a: &[TermId], b: &[TermId]) -> (Bits, Bits) {
        let mut beyond = vec![TermId::FALSE; b.len() + 1];
        (0..b.len()).rev().for_each(|place| beyond[place] = self.or(b[place], beyond[place + 1]));
        let (mut quotient, mut remainder) = (Bits::new(), Bits::new());
        for &next in a.iter().rev() {
            remainder.insert(0, next);
            let ((reduced, is_enough), is_short) =
                (self.difference(&remainder, b), self.0.not(beyond[remainder.len()]));
            let fits = self.and(is_enough, is_short);
            remainder.iter_mut().zip(reduced).for_each(|(bit, reduced)| *bit = self.ite(fits, reduced, *bit));
            quotient.push(fits);
        }
        quotient.reverse();
        (quotient, remainder)
    }

    /// A barrel shifter.
    fn shifted_down(&mut self, mut bits: Bits, distance: &[TermId], filler: TermId) -> Bits {
        let mut is_far = TermId::FALSE;
        for (power, &moves) in distance.iter().enumerate() {
            if power >= 32 || 1 << power >= bits.len() {
                is_far = self.or(is_far, moves);
                continue;
            }
            for place in 0..bits.len() {
                bits[place] = self.ite(moves, bits.get(place + (1 << power)).copied().unwrap_or(filler), bits[place]);
            }
        }
        bits.into_iter().map(|bit| self.ite(is_far, filler, bit)).collect()
    }
}
