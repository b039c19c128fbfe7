//! The operators that SMT-LIB defines by others, in terms of the basic ones.

use dashu_int::UBig;

use super::WordOp::{self, *};
use super::mask;
use crate::logic::{Builtin, Op, Rational, SortId, TermId, Terms};

/// How a definition builds each application: as it stands, or simplified.
type Build = fn(&mut Terms, Op, &[TermId]) -> TermId;

impl Terms {
    /// What an operator that is not basic stands for.
    pub(crate) fn defined_word_op(&mut self, op: WordOp, args: &[TermId], build: Build) -> TermId {
        Definer { width: self.width(args[0]), terms: self, build }.define(op, args[0], args[args.len() - 1])
    }
}

struct Definer<'a> {
    terms: &'a mut Terms,
    build: Build,
    width: u32,
}

impl Definer<'_> {
    fn op(&mut self, op: WordOp, args: &[TermId]) -> TermId {
        let term = self.terms.word_op(op, args);
        let op = self.terms.op(term);
        (self.build)(self.terms, op, args)
    }

    fn logic(&mut self, op: Op, args: &[TermId]) -> TermId {
        (self.build)(self.terms, op, args)
    }

    fn negated(&mut self, op: WordOp, args: &[TermId]) -> TermId {
        let term = self.op(op, args);
        if self.terms.sort(term) == SortId::BOOL { self.logic(Op::Not, &[term]) } else { self.op(Not, &[term]) }
    }

    fn differ(&mut self, a: TermId, b: TermId) -> TermId {
        let equal = self.logic(Op::Eq, &[a, b]);
        self.logic(Op::Not, &[equal])
    }

    fn sign(&mut self, word: TermId) -> TermId {
        self.op(Bit(self.terms.width(word) - 1), &[word])
    }

    fn neg_if(&mut self, condition: TermId, word: TermId) -> TermId {
        let negative = self.define(Neg, word, word);
        self.logic(Op::Ite, &[condition, negative, word])
    }

    fn as_bit(&mut self, formula: TermId) -> TermId {
        let [one, zero] = [1, 0].map(|value| self.terms.small_word(value, 1));
        self.logic(Op::Ite, &[formula, one, zero])
    }

    /// For an operator of one argument, `b` is `a`.
    fn define(&mut self, op: WordOp, a: TermId, b: TermId) -> TermId {
        let width = self.width;
        let (zero, ones) = (self.terms.small_word(0, width), self.terms.word(mask(width), width));
        match op {
            Neg => self.op(Sub, &[zero, a]),
            Nand => self.negated(And, &[a, b]),
            Nor => self.negated(Or, &[a, b]),
            Xnor => self.negated(Xor, &[a, b]),
            Ule => self.negated(Ult, &[b, a]),
            Ugt => self.op(Ult, &[b, a]),
            Uge => self.negated(Ult, &[a, b]),
            Sle => self.negated(Slt, &[b, a]),
            Sgt => self.op(Slt, &[b, a]),
            Sge => self.negated(Slt, &[a, b]),
            Sdiv | Srem | Smod => self.signed_division(op, a, b, zero),
            Comp | RedAnd => {
                let equal = self.logic(Op::Eq, &[a, if op == Comp { b } else { ones }]);
                self.as_bit(equal)
            }
            RedOr => {
                let differs = self.differ(a, zero);
                self.as_bit(differs)
            }
            ZeroExtend(0) | Repeat(1) => a,
            ZeroExtend(count) => {
                let zeros = self.terms.small_word(0, count);
                self.op(Concat, &[zeros, a])
            }
            Repeat(count) => {
                let half = self.define(Repeat(count / 2), a, a);
                let even = self.op(Concat, &[half, half]);
                if count % 2 == 0 { even } else { self.op(Concat, &[even, a]) }
            }
            RotateRight(count) => self.define(RotateLeft(width - count % width), a, a),
            RotateLeft(count) if count % width == 0 => a,
            RotateLeft(count) => {
                let cut = width - count % width;
                let parts = [self.op(Extract(cut - 1, 0), &[a]), self.op(Extract(width - 1, cut), &[a])];
                self.op(Concat, &parts)
            }
            RotateLeftBy | RotateRightBy => {
                let whole = self.terms.small_word(width, width);
                let distance = self.op(Urem, &[b, whole]);
                let rest = self.op(Sub, &[whole, distance]);
                let [left, right] = if op == RotateLeftBy { [distance, rest] } else { [rest, distance] };
                let parts = [self.op(Shl, &[a, left]), self.op(Lshr, &[a, right])];
                self.op(Or, &parts)
            }
            ToInteger => {
                let (natural, sign) = (self.op(ToNatural, &[a]), self.sign(a));
                let offset = self.terms.number(-&Rational::from(UBig::ONE << width as usize), SortId::INT);
                let add = self.terms.builtin_symbol(Builtin::Add, SortId::INT, SortId::INT);
                let negative = self.logic(Op::App(add), &[natural, offset]);
                self.logic(Op::Ite, &[sign, negative, natural])
            }
            _ => self.overflow(op, a, b, ones),
        }
    }

    fn signed_division(&mut self, op: WordOp, a: TermId, b: TermId, zero: TermId) -> TermId {
        let signs = [self.sign(a), self.sign(b)];
        let sizes = [self.neg_if(signs[0], a), self.neg_if(signs[1], b)];
        let (size, opposed) = (self.op(if op == Sdiv { Udiv } else { Urem }, &sizes), self.differ(signs[0], signs[1]));
        let result = self.neg_if(if op == Sdiv { opposed } else { signs[0] }, size);
        if op != Smod {
            return result;
        }
        let (is_inexact, moved) = (self.differ(size, zero), self.op(Add, &[result, b]));
        let moves = self.logic(Op::And, &[opposed, is_inexact]);
        self.logic(Op::Ite, &[moves, moved, result])
    }

    fn overflow(&mut self, op: WordOp, a: TermId, b: TermId, ones: TermId) -> TermId {
        let width = self.width;
        let least = self.terms.word(UBig::ONE << (width as usize - 1), width);
        match op {
            Nego => self.logic(Op::Eq, &[a, least]),
            Sdivo => {
                let both = [self.logic(Op::Eq, &[a, least]), self.logic(Op::Eq, &[b, ones])];
                self.logic(Op::And, &both)
            }
            Uaddo => {
                let room = self.op(Not, &[a]);
                self.op(Ult, &[room, b])
            }
            Usubo => self.op(Ult, &[a, b]),
            Saddo | Ssubo => {
                let result = self.op(if op == Saddo { Add } else { Sub }, &[a, b]);
                let [a, b, result] = [a, b, result].map(|word| self.sign(word));
                let at_risk = if op == Saddo { self.logic(Op::Eq, &[a, b]) } else { self.differ(a, b) };
                let both = [at_risk, self.differ(a, result)];
                self.logic(Op::And, &both)
            }
            Umulo | UmulFits => {
                let [a, b, greatest] = [a, b, ones].map(|word| self.define(ZeroExtend(width), word, word));
                let product = self.op(Mul, &[a, b]);
                if op == Umulo { self.op(Ult, &[greatest, product]) } else { self.negated(Ult, &[greatest, product]) }
            }
            Smulo | SmulFitsAbove | SmulFitsBelow => {
                let [a, b, least] = [a, b, least].map(|word| self.op(SignExtend(width), &[word]));
                let (product, greatest) = (self.op(Mul, &[a, b]), self.op(Not, &[least]));
                match op {
                    SmulFitsAbove => self.negated(Slt, &[greatest, product]),
                    SmulFitsBelow => self.negated(Slt, &[product, least]),
                    _ => {
                        let either = [self.op(Slt, &[greatest, product]), self.op(Slt, &[product, least])];
                        self.logic(Op::Or, &either)
                    }
                }
            }
            _ => unreachable!("a basic operator has no definition"),
        }
    }
}
