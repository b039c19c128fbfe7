//! The hash-consed store of types.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::logic::{Id, IdVec, SortId, deep, define_id};

define_id!(
    /// A type in [`Types`].
    TypeId
);
define_id!(
    /// A type constructor with a name.
    FormerId
);

pub(crate) type TypeList = SmallVec<[TypeId; 4]>;

impl TypeId {
    pub(crate) const BOOL: Self = Self(0);
    pub(crate) const INT: Self = Self(1);
    pub(crate) const RAT: Self = Self(2);
    pub(crate) const REAL: Self = Self(3);
    pub(crate) const INDIVIDUAL: Self = Self(4);
    /// The types that every store of first-order terms has too.
    pub(crate) const SORTS: [(Self, SortId); 4] =
        [(Self::BOOL, SortId::BOOL), (Self::INT, SortId::INT), (Self::RAT, SortId::RAT), (Self::REAL, SortId::REAL)];

    /// If it is one of [`Self::SORTS`].
    pub(crate) fn sort(self) -> Option<SortId> {
        Self::SORTS.iter().find(|it| it.0 == self).map(|it| it.1)
    }

    pub(crate) fn is_numeric(self) -> bool {
        self.sort().is_some_and(SortId::is_numeric)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Former {
    /// Bound by the quantifier over types that has so many others around it.
    Variable(u32),
    /// The functions from its first part to its second.
    Arrow,
    /// No type of any expression, but all type arguments of a constant in one.
    Tuple,
    Named(FormerId),
}

#[derive(Clone, Debug)]
struct Type {
    former: Former,
    parts: TypeList,
    size: u32,
    is_ground: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Types {
    /// The name as it is written, and the number of arguments.
    formers: IdVec<FormerId, (Box<str>, usize)>,
    types: IdVec<TypeId, Type>,
    table: FxHashMap<(Former, TypeList), TypeId>,
}

impl Default for Types {
    fn default() -> Self {
        let mut types = Self { formers: IdVec::default(), types: IdVec::default(), table: FxHashMap::default() };
        for name in ["$o", "$int", "$rat", "$real", "$i"] {
            types.fresh(name);
        }
        types
    }
}

impl Types {
    /// A new constructor, different from all others whatever its name.
    pub(crate) fn declare(&mut self, name: &str, arity: usize) -> FormerId {
        self.formers.push((name.into(), arity))
    }

    /// The type of a new constructor without arguments.
    pub(crate) fn fresh(&mut self, name: &str) -> TypeId {
        let former = self.declare(name, 0);
        self.make(Former::Named(former), &[])
    }

    pub(crate) fn former_count(&self) -> usize {
        self.formers.len()
    }

    pub(crate) fn name(&self, former: FormerId) -> &str {
        &self.formers[former].0
    }

    pub(crate) fn arity(&self, former: FormerId) -> usize {
        self.formers[former].1
    }

    pub(crate) fn make(&mut self, former: Former, parts: &[TypeId]) -> TypeId {
        let Self { types, table, .. } = self;
        *table.entry((former, parts.into())).or_insert_with(|| {
            let size = parts.iter().fold(1, |size: u32, &part| size.saturating_add(types[part].size));
            let is_ground = !matches!(former, Former::Variable(_)) && parts.iter().all(|&part| types[part].is_ground);
            types.push(Type { former, parts: parts.into(), size, is_ground })
        })
    }

    /// The type, if it has been made before.
    pub(crate) fn find(&self, former: Former, parts: TypeList) -> Option<TypeId> {
        self.table.get(&(former, parts)).copied()
    }

    pub(crate) fn variable(&mut self, level: usize) -> TypeId {
        self.make(Former::Variable(level as u32), &[])
    }

    /// The functions that take these arguments, one at a time.
    pub(crate) fn arrows(&mut self, domains: &[TypeId], result: TypeId) -> TypeId {
        domains.iter().rev().fold(result, |result, &domain| self.make(Former::Arrow, &[domain, result]))
    }

    pub(crate) fn former(&self, ty: TypeId) -> Former {
        self.types[ty].former
    }

    pub(crate) fn parts(&self, ty: TypeId) -> &[TypeId] {
        &self.types[ty].parts
    }

    /// As a tree, saturating.
    pub(crate) fn size(&self, ty: TypeId) -> u32 {
        self.types[ty].size
    }

    pub(crate) fn is_ground(&self, ty: TypeId) -> bool {
        self.types[ty].is_ground
    }

    /// Whether a model may give it any elements.
    pub(crate) fn is_uninterpreted(&self, ty: TypeId) -> bool {
        matches!(self.former(ty), Former::Named(_)) && self.is_ground(ty) && ty.sort().is_none()
    }

    /// The domain and the range of a type of functions.
    pub(crate) fn as_arrow(&self, ty: TypeId) -> Option<(TypeId, TypeId)> {
        (self.former(ty) == Former::Arrow).then(|| (self.parts(ty)[0], self.parts(ty)[1]))
    }

    /// The types of the first arguments, at most `count`, and of what they give.
    pub(crate) fn split(&self, mut ty: TypeId, count: usize) -> (TypeList, TypeId) {
        let mut domains = TypeList::new();
        while let Some((domain, range)) = self.as_arrow(ty).filter(|_| domains.len() < count) {
            domains.push(domain);
            ty = range;
        }
        (domains, ty)
    }

    /// Puts for each variable the value at its level.
    pub(crate) fn substitute(&mut self, ty: TypeId, values: &[TypeId]) -> TypeId {
        match self.former(ty) {
            _ if self.is_ground(ty) => ty,
            Former::Variable(level) => values[level as usize],
            former => {
                let mut parts = TypeList::from(self.parts(ty));
                parts.iter_mut().for_each(|part| *part = deep(|| self.substitute(*part, values)));
                self.make(former, &parts)
            }
        }
    }

    /// Whether the TPTP defines this constructor.
    pub(crate) fn is_defined(former: FormerId) -> bool {
        former.index() <= TypeId::INDIVIDUAL.index()
    }
}
