//! Sorts. Parametric ones exist only as their instances, which the readers make on demand.

use rustc_hash::FxHashMap;

use super::{IdVec, SymbolId, define_id};

define_id!(
    /// A sort in [`Sorts`].
    SortId
);

impl SortId {
    pub(crate) const BOOL: Self = Self(0);
    pub(crate) const INT: Self = Self(1);
    pub(crate) const RAT: Self = Self(2);
    pub(crate) const REAL: Self = Self(3);

    pub(crate) fn is_numeric(self) -> bool {
        matches!(self, Self::INT | Self::RAT | Self::REAL)
    }
}

#[derive(Clone, Debug)]
pub(crate) enum SortKind {
    Bool,
    Number,
    Uninterpreted,
    /// Bit-vectors of this width.
    Words(u32),
    /// Strings. Their operators are abstracted, so they are just infinitely many values.
    Texts,
    /// Has a meaning that we ignore, such as floats: no model of ours is a model of it.
    Abstracted,
    Array {
        index: SortId,
        element: SortId,
    },
    Datatype(Datatype),
}

#[derive(Clone, Debug)]
pub(crate) struct Datatype {
    pub(crate) constructors: Vec<Constructor>,
    /// A codatatype, whose values may be infinite.
    pub(crate) codata: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Constructor {
    pub(crate) symbol: SymbolId,
    pub(crate) tester: SymbolId,
    pub(crate) selectors: Vec<SymbolId>,
}

#[derive(Clone, Debug)]
pub(crate) struct Sorts {
    sorts: IdVec<SortId, (Box<str>, SortKind)>,
    arrays: FxHashMap<(SortId, SortId), SortId>,
    words: FxHashMap<u32, SortId>,
}

impl Default for Sorts {
    fn default() -> Self {
        let mut sorts = Self { sorts: IdVec::default(), arrays: FxHashMap::default(), words: FxHashMap::default() };
        sorts.declare("Bool", SortKind::Bool);
        for name in ["Int", "Rat", "Real"] {
            sorts.declare(name, SortKind::Number);
        }
        sorts
    }
}

impl Sorts {
    /// A new sort, different from all others whatever its name.
    pub(crate) fn declare(&mut self, name: &str, kind: SortKind) -> SortId {
        self.sorts.push((name.into(), kind))
    }

    /// Gives a datatype its constructors, which could not be declared before the sort.
    pub(crate) fn define_datatype(&mut self, sort: SortId, datatype: Datatype) {
        self.sorts[sort].1 = SortKind::Datatype(datatype);
    }

    pub(crate) fn array(&mut self, index: SortId, element: SortId) -> SortId {
        if let Some(&sort) = self.arrays.get(&(index, element)) {
            return sort;
        }
        // Clipped, or deeply nested sorts would have names of quadratic total length.
        let name = format!("(Array {:.200} {:.200})", self.name(index), self.name(element));
        let sort = self.declare(&name, SortKind::Array { index, element });
        self.arrays.insert((index, element), sort);
        sort
    }

    pub(crate) fn words(&mut self, width: u32) -> SortId {
        debug_assert!(width > 0);
        let sort = || (format!("(_ BitVec {width})").into(), SortKind::Words(width));
        *self.words.entry(width).or_insert_with(|| self.sorts.push(sort()))
    }

    /// Zero, unless it is a sort of words.
    #[inline]
    pub(crate) fn width(&self, sort: SortId) -> u32 {
        if let SortKind::Words(width) = *self.kind(sort) { width } else { 0 }
    }

    pub(crate) fn len(&self) -> usize {
        self.sorts.len()
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = SortId> + use<> {
        self.sorts.ids()
    }

    /// None, unless the sort is a datatype.
    pub(crate) fn constructors(&self, sort: SortId) -> &[Constructor] {
        match self.kind(sort) {
            SortKind::Datatype(datatype) => &datatype.constructors,
            _ => &[],
        }
    }

    pub(crate) fn name(&self, sort: SortId) -> &str {
        &self.sorts[sort].0
    }

    pub(crate) fn kind(&self, sort: SortId) -> &SortKind {
        &self.sorts[sort].1
    }
}
