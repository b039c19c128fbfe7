//! Function symbols. Theory operators and numerals are symbols too, one per sort, so that the
//! e-graph and the matcher treat every application alike.

use dashu_int::UBig;
use smallvec::SmallVec;

use super::{Rational, SortId, WordOp, define_id};

define_id!(
    /// A symbol in [`Terms`](super::Terms).
    SymbolId
);

#[derive(Clone, Debug)]
pub(crate) struct Symbol {
    pub(crate) name: Box<str>,
    /// For a [`Builtin`], only the sort of its first argument.
    pub(crate) args: SmallVec<[SortId; 4]>,
    pub(crate) result: SortId,
    pub(crate) kind: SymbolKind,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SymbolKind {
    Uninterpreted,
    /// Introduced to witness an existential.
    Skolem,
    /// Introduced to name a subformula.
    Name,
    /// Has a meaning that we ignore, such as `fp.add`: no model of ours is a model of it.
    Abstracted,
    /// A constant that differs from every other value: a distinct object or an abstracted literal.
    Value,
    Number(Rational),
    Builtin(Builtin),
    /// A literal of a bit-vector.
    Word(UBig),
    WordOp(WordOp),
    /// A string, as SMT-LIB writes it. Each has only one such text.
    Text(Box<str>),
    /// `index` is the constructor's place in its datatype.
    Constructor {
        index: u32,
    },
    Tester {
        constructor: u32,
    },
    Selector {
        constructor: u32,
        field: u32,
    },
}

/// The theory operators. The readers express all others by these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Builtin {
    /// Two or more arguments of one numeric sort.
    Add,
    /// Two or more arguments of one numeric sort.
    Mul,
    Le,
    Lt,
    /// Exact division of rationals or reals. For a zero divisor, an unspecified function.
    Divide,
    /// Euclidean division of integers. For a zero divisor, an unspecified function.
    IntDiv,
    /// The Euclidean remainder. For a zero divisor, an unspecified function.
    Mod,
    /// The greatest integer not above a rational or real.
    Floor,
    /// The same number in a wider sort.
    Widen,
    Select,
    Store,
    /// The array that holds its argument everywhere.
    ConstArray,
}

impl Builtin {
    pub(crate) fn is_arithmetic(self) -> bool {
        !matches!(self, Self::Select | Self::Store | Self::ConstArray)
    }
}

impl SymbolKind {
    /// Whether a model may give such a symbol any meaning.
    pub(crate) fn is_free(&self) -> bool {
        matches!(self, Self::Uninterpreted | Self::Skolem | Self::Name)
    }
}

impl Symbol {
    /// Whether this constant is known to differ from all others of its kind.
    pub(crate) fn is_value(&self) -> bool {
        matches!(self.kind, SymbolKind::Value | SymbolKind::Number(_) | SymbolKind::Word(_) | SymbolKind::Text(_))
            || matches!(self.kind, SymbolKind::Constructor { .. }) && self.args.is_empty()
    }
}
