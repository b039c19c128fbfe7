//! Bit-vectors, which we call *words*: their sorts, literals and operators.
//!
//! `definition` reduces SMT-LIB's operators to a few basic ones, and `meaning` says what those are, bit by bit and
//! as numbers. The prover and the checker both rest on these two. `rewrite` and `ring` are the simplifier's.

mod circuit;
mod definition;
mod meaning;
mod rewrite;
mod ring;
#[cfg(test)]
mod tests;

use dashu_int::UBig;
use smallvec::SmallVec;

use super::{Op, SortId, SortKind, SymbolId, SymbolKind, TermId, Terms};
pub(crate) use meaning::Aspect;
pub(crate) use rewrite::wrapped;

/// A wider vector is abstracted, since even its literals take too much memory.
pub(crate) const WIDEST: u32 = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[rustfmt::skip]
pub(crate) enum WordOp {
    Not, And, Or, Xor, Add, Sub, Mul, Udiv, Urem, Shl, Lshr, Ashr, Ult, Slt,
    Concat, Extract(u32, u32), SignExtend(u32),
    /// Whether this bit is set. The lowest is 0.
    Bit(u32),
    ToNatural, FromInteger(u32),
    // The others have a definition.
    Neg, Nand, Nor, Xnor, Sdiv, Srem, Smod, Ule, Ugt, Uge, Sle, Sgt, Sge, Comp, RedOr, RedAnd,
    ZeroExtend(u32), Repeat(u32), RotateLeft(u32), RotateRight(u32), RotateLeftBy, RotateRightBy, ToInteger,
    Nego, Uaddo, Saddo, Usubo, Ssubo, Umulo, Smulo, Sdivo, UmulFits, SmulFitsAbove, SmulFitsBelow,
}

use WordOp::*;

/// The operators without indices. Of several names, the first is printed.
#[rustfmt::skip]
const NAMES: [(&str, WordOp); 47] = [
    ("bvnot", Not), ("bvand", And), ("bvor", Or), ("bvxor", Xor), ("bvadd", Add), ("bvsub", Sub), ("bvmul", Mul),
    ("bvudiv", Udiv), ("bvurem", Urem), ("bvshl", Shl), ("bvlshr", Lshr), ("bvashr", Ashr), ("bvult", Ult),
    ("bvslt", Slt), ("concat", Concat), ("bv2nat", ToNatural), ("ubv_to_int", ToNatural), ("bv2int", ToNatural),
    ("sbv_to_int", ToInteger), ("bvneg", Neg), ("bvnand", Nand), ("bvnor", Nor), ("bvxnor", Xnor), ("bvsdiv", Sdiv),
    ("bvsrem", Srem), ("bvsmod", Smod), ("bvule", Ule), ("bvugt", Ugt), ("bvuge", Uge), ("bvsle", Sle), ("bvsgt", Sgt),
    ("bvsge", Sge), ("bvcomp", Comp), ("bvredor", RedOr), ("bvredand", RedAnd), ("ext_rotate_left", RotateLeftBy),
    ("ext_rotate_right", RotateRightBy), ("bvnego", Nego), ("bvuaddo", Uaddo), ("bvsaddo", Saddo), ("bvusubo", Usubo),
    ("bvssubo", Ssubo), ("bvumulo", Umulo), ("bvsmulo", Smulo), ("bvsdivo", Sdivo), ("bvumul_noovfl", UmulFits),
    ("bvsmul_noovfl", SmulFitsAbove),
];

impl WordOp {
    pub(crate) fn named(name: &str, indices: &[u32]) -> Option<Self> {
        Some(match (name, indices) {
            ("bvsmul_noudfl", []) => SmulFitsBelow,
            (_, []) => NAMES.iter().find(|it| it.0 == name)?.1,
            ("extract", &[high, low]) => Extract(high, low),
            ("sign_extend", &[count]) => SignExtend(count),
            ("zero_extend", &[count]) => ZeroExtend(count),
            ("repeat", &[count]) => Repeat(count),
            ("rotate_left", &[count]) => RotateLeft(count),
            ("rotate_right", &[count]) => RotateRight(count),
            ("int2bv" | "nat2bv" | "int_to_bv", &[width]) => FromInteger(width),
            ("bv2int", [_]) => ToNatural,
            ("bit", &[place]) => Bit(place),
            _ => return None,
        })
    }

    /// As SMT-LIB writes a basic operator. It has no word for `Bit`.
    fn spelling(self) -> String {
        match self {
            Extract(high, low) => format!("(_ extract {high} {low})"),
            SignExtend(count) => format!("(_ sign_extend {count})"),
            FromInteger(width) => format!("(_ int2bv {width})"),
            Bit(place) => format!("(_ bit {place})"),
            _ => NAMES.iter().find(|it| it.1 == self).map_or("", |it| it.0).into(),
        }
    }

    #[rustfmt::skip]
    pub(crate) fn is_basic(self) -> bool {
        matches!(self, Not | And | Or | Xor | Add | Sub | Mul | Udiv | Urem | Shl | Lshr | Ashr | Ult | Slt
            | Concat | Extract(..) | SignExtend(_) | Bit(_) | ToNatural | FromInteger(_))
    }

    /// Whether each bit of its result is one of an argument, or the opposite of one.
    pub(crate) fn is_wiring(self) -> bool {
        matches!(self, Not | Concat | Extract(..) | SignExtend(_))
    }
}

/// All ones.
pub(crate) fn mask(width: u32) -> UBig {
    (UBig::ONE << width as usize) - UBig::ONE
}

impl Terms {
    /// Zero, unless the term is a word.
    #[inline]
    pub(crate) fn width(&self, term: TermId) -> u32 {
        self.sorts.width(self.sort(term))
    }

    #[inline]
    pub(crate) fn as_word_op(&self, term: TermId) -> Option<WordOp> {
        if let SymbolKind::WordOp(op) = self.kind(term)? { Some(*op) } else { None }
    }

    /// The value of a literal.
    #[inline]
    pub(crate) fn as_word(&self, term: TermId) -> Option<&UBig> {
        if let SymbolKind::Word(value) = self.kind(term)? { Some(value) } else { None }
    }

    /// The literal for the lowest bits of a number.
    pub(crate) fn word(&mut self, mut value: UBig, width: u32) -> TermId {
        value.clear_high_bits(width as usize);
        self.unpaid += u64::from(width / 128).pow(2);
        let sort = self.sorts.words(width);
        let symbol = self.interned((SymbolKind::Word(value), sort, sort), |kind| match kind {
            SymbolKind::Word(value) => (format!("(_ bv{value} {width})"), SmallVec::new()),
            _ => unreachable!("the key is a literal's"),
        });
        self.app(symbol, &[])
    }

    /// Applies a basic operator to arguments that fit it, without simplifying.
    pub(crate) fn word_op(&mut self, op: WordOp, args: &[TermId]) -> TermId {
        let sorts: SmallVec<[SortId; 2]> = args.iter().map(|&arg| self.sort(arg)).collect();
        let symbol = self.word_symbol(op, &sorts).expect("the arguments fit");
        self.app(symbol, args)
    }

    /// `None` unless the operator is basic and takes these sorts.
    pub(crate) fn word_symbol(&mut self, op: WordOp, sorts: &[SortId]) -> Option<SymbolId> {
        let widths: SmallVec<[u32; 2]> = sorts.iter().map(|&sort| self.sorts.width(sort)).collect();
        let result = match (op, &widths[..]) {
            (FromInteger(width @ 1..), _) if sorts == [SortId::INT] => self.sorts.words(width),
            _ if widths.contains(&0) => return None,
            (Not, [_]) => sorts[0],
            (And | Or | Xor | Add | Sub | Mul | Udiv | Urem | Shl | Lshr | Ashr, [a, b]) if a == b => sorts[0],
            (Ult | Slt, [a, b]) if a == b => SortId::BOOL,
            (Concat, &[high, low]) => self.sorts.words(high.checked_add(low)?),
            (Extract(high, low), &[width]) if low <= high && high < width => self.sorts.words(high - low + 1),
            (SignExtend(count), &[width]) => self.sorts.words(width.checked_add(count)?),
            (Bit(place), &[width]) if place < width => SortId::BOOL,
            (ToNatural, [_]) => SortId::INT,
            _ => return None,
        };
        Some(self.interned((SymbolKind::WordOp(op), sorts[0], result), |_| (op.spelling(), sorts.into())))
    }

    /// The same application, by the one symbol that stands for all names of its basic operator.
    pub(crate) fn with_own_symbol(&mut self, op: Op, args: &[TermId]) -> TermId {
        match op {
            Op::App(symbol) => match self.symbol(symbol).kind {
                SymbolKind::WordOp(op) if op.is_basic() => self.word_op(op, args),
                _ => self.app(symbol, args),
            },
            _ => self.make(op, args),
        }
    }

    fn small_word(&mut self, value: u32, width: u32) -> TermId {
        self.word(value.into(), width)
    }

    /// Whether the store has any sort of words.
    pub(crate) fn has_words(&self) -> bool {
        self.sorts.ids().any(|sort| matches!(self.sorts.kind(sort), SortKind::Words(_)))
    }
}
