//! The values of each sort, each written in one way only.
//!
//! They are truth values, numerals, literals, elements, constructors applied to values, and arrays. An array is
//! a constant array of its most frequent element under one `store` for each exception, by rising index.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{Args, Builtin, Cardinalities, Cardinality, SortId, SortKind, TermId, Terms, deep};

/// The most values that are tried for one variable.
pub(super) const MOST_VALUES: u64 = 1 << 20;

pub(super) struct Values {
    /// The domains, and the other sorts that were listed so far.
    lists: FxHashMap<SortId, Rc<[TermId]>>,
    pub(super) elements: FxHashSet<TermId>,
    sizes: Cardinalities,
}

impl Values {
    pub(super) fn new(domains: &[(SortId, Vec<TermId>)]) -> Self {
        Self {
            lists: domains.iter().map(|(sort, elements)| (*sort, elements[..].into())).collect(),
            elements: domains.iter().flat_map(|(_, elements)| elements).copied().collect(),
            sizes: Cardinalities::given(domains.iter().map(|(sort, elements)| (*sort, elements.len()))),
        }
    }

    /// `u64::MAX` for that many or more, and `None` if the sort has no known meaning.
    pub(super) fn count(&mut self, terms: &Terms, sort: SortId) -> Option<u64> {
        match self.sizes.of(terms, sort) {
            Cardinality::Finite(count) => Some(count),
            Cardinality::Infinite => Some(u64::MAX),
            Cardinality::Open => None,
        }
    }

    /// `None` if they are too many or not known.
    pub(super) fn all(&mut self, terms: &mut Terms, sort: SortId) -> Option<Rc<[TermId]>> {
        if let Some(list) = self.lists.get(&sort) {
            return Some(Rc::clone(list));
        }
        self.count(terms, sort).filter(|&count| count <= MOST_VALUES)?;
        let list: Rc<[TermId]> = deep(|| self.list(terms, sort))?.into();
        self.lists.insert(sort, Rc::clone(&list));
        Some(list)
    }

    fn list(&mut self, terms: &mut Terms, sort: SortId) -> Option<Vec<TermId>> {
        let mut list = Vec::new();
        match terms.sorts.kind(sort).clone() {
            SortKind::Bool => list = vec![TermId::FALSE, TermId::TRUE],
            SortKind::Datatype(datatype) => {
                for constructor in datatype.constructors {
                    let sorts = terms.symbol(constructor.symbol).args.clone();
                    list.extend(self.tuples(terms, &sorts)?.iter().map(|fields| terms.app(constructor.symbol, fields)));
                }
            }
            SortKind::Array { index, element } => {
                let elements = self.all(terms, element)?;
                let indices = if elements.len() == 1 { Rc::default() } else { self.all(terms, index)? };
                for contents in self.tuples(terms, &vec![element; indices.len()])? {
                    list.push(self.array(terms, sort, elements[0], indices.iter().copied().zip(contents).collect())?);
                }
            }
            SortKind::Words(width) => list.extend((0..1u32 << width).map(|n| terms.word(n.into(), width))),
            SortKind::Number | SortKind::Texts | SortKind::Uninterpreted | SortKind::Abstracted => return None,
        }
        Some(list)
    }

    fn tuples(&mut self, terms: &mut Terms, sorts: &[SortId]) -> Option<Vec<Args>> {
        sorts.iter().try_fold(vec![Args::new()], |tuples, &sort| {
            let column = self.all(terms, sort)?;
            let extended = |&last| tuples.iter().map(move |tuple| tuple.iter().copied().chain([last]).collect());
            Some(column.iter().flat_map(extended).collect())
        })
    }

    /// The array that holds `default` wherever it has no entry.
    pub(super) fn array(
        &mut self,
        terms: &mut Terms,
        sort: SortId,
        mut default: TermId,
        mut entries: BTreeMap<TermId, TermId>,
    ) -> Option<TermId> {
        let SortKind::Array { index, .. } = *terms.sorts.kind(sort) else { return None };
        if self.count(terms, index)? <= 2 * entries.len() as u64 {
            let mut tally = BTreeMap::<TermId, usize>::new();
            for &index in self.all(terms, index)?.iter() {
                *tally.entry(*entries.entry(index).or_insert(default)).or_default() += 1;
            }
            default = tally.into_iter().max_by_key(|&(_, count)| count)?.0;
        }
        let mut array = terms.builtin(Builtin::ConstArray, &[default], sort);
        for (index, element) in entries.into_iter().filter(|&(_, element)| element != default) {
            array = terms.builtin(Builtin::Store, &[array, index, element], sort);
        }
        Some(array)
    }
}

/// The default and the entries of an array that is a value.
pub(super) fn contents(terms: &Terms, mut array: TermId) -> (TermId, BTreeMap<TermId, TermId>) {
    let mut entries = BTreeMap::new();
    while let &[rest, index, element] = terms.args(array) {
        entries.insert(index, element);
        array = rest;
    }
    (terms.args(array)[0], entries)
}
