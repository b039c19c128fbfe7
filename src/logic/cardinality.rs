//! How many values a sort has.

use rustc_hash::FxHashMap;

use super::{Constructor, SortId, SortKind, Terms, deep};

/// In this order, since a sum or product of two is of the later one's kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cardinality {
    /// Saturating.
    Finite(u64),
    /// Depends on the model, or on a meaning that we ignore.
    Open,
    Infinite,
}

use Cardinality::{Finite, Infinite, Open};

impl Cardinality {
    fn combine(self, other: Self, operation: fn(u64, u64) -> u64) -> Self {
        match (self, other) {
            (Finite(a), Finite(b)) => Finite(operation(a, b)),
            _ => self.max(other),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Cardinalities(FxHashMap<SortId, Cardinality>);

impl Cardinalities {
    /// Those in a model, given the sizes of its uninterpreted sorts.
    pub(crate) fn given(sizes: impl Iterator<Item = (SortId, usize)>) -> Self {
        Self(sizes.map(|(sort, size)| (sort, Finite(size as u64))).collect())
    }

    pub(crate) fn of(&mut self, terms: &Terms, sort: SortId) -> Cardinality {
        if let Some(&known) = self.0.get(&sort) {
            return known;
        }
        // A sort that is met again on the way down is recursive.
        self.0.insert(sort, Infinite);
        let cardinality = deep(|| match terms.sorts.kind(sort) {
            SortKind::Bool => Finite(2),
            SortKind::Number | SortKind::Texts => Infinite,
            &SortKind::Words(width) => Finite(2u64.saturating_pow(width)),
            &SortKind::Array { index, element } => match self.of(terms, element) {
                few @ (Finite(1) | Open) => few,
                elements => elements.combine(self.of(terms, index), |base, power| {
                    base.saturating_pow(power.try_into().unwrap_or(u32::MAX))
                }),
            },
            SortKind::Datatype(datatype) if !datatype.codata => {
                let each = datatype.constructors.iter().map(|constructor| self.of_constructor(terms, constructor));
                each.fold(Finite(0), |sum, next| sum.combine(next, u64::saturating_add))
            }
            SortKind::Datatype(_) | SortKind::Uninterpreted | SortKind::Abstracted => Open,
        });
        self.0.insert(sort, cardinality);
        cardinality
    }

    pub(crate) fn of_constructor(&mut self, terms: &Terms, constructor: &Constructor) -> Cardinality {
        let fields = terms.symbol(constructor.symbol).args.iter();
        fields.fold(Finite(1), |product, &field| product.combine(self.of(terms, field), u64::saturating_mul))
    }
}
