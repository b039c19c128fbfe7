//! Sorts, symbols, hash-consed terms, numbers, substitution and inputs.

mod arithmetic;
mod cardinality;
mod fold;
mod ids;
mod input;
mod linear;
mod number;
mod polynomial;
mod recursion;
mod simplify;
mod sort;
mod substitute;
mod symbol;
mod term;
mod walk;
mod words;

pub(crate) use cardinality::{Cardinalities, Cardinality};
pub(crate) use ids::{Id, IdVec, Paged, define_id};
pub(crate) use input::{Input, Role};
pub(crate) use number::Rational;
pub(crate) use polynomial::Polynomial;
pub(crate) use recursion::{Definition, Group, solvable};
pub(crate) use sort::{Constructor, Datatype, SortId, SortKind, Sorts};
pub(crate) use symbol::{Builtin, Symbol, SymbolId, SymbolKind};
pub(crate) use term::{Args, Import, Mark, Op, TermId, Terms, widen_hash};
pub(crate) use walk::Memo;
pub(crate) use words::{Aspect, WIDEST, WordOp, wrapped};

/// Runs one level of a recursion over terms, growing the stack when it is nearly used up.
#[inline]
pub(crate) fn deep<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 * 1024, 2 * 1024 * 1024, level)
}
