//! What both printers start from: formulas to assert, and the sorts and symbols that they use.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use crate::logic::{Op, SortId, SortKind, SymbolId, SymbolKind, TermId, Terms};

/// A problem to print.
pub(crate) struct Listing {
    /// Comments for its head, of one line each.
    pub(crate) notes: Vec<String>,
    pub(crate) statements: Vec<Statement>,
}

pub(crate) struct Statement {
    /// The preferred one: the printer makes it unique.
    pub(crate) name: Option<Box<str>>,
    /// Belongs to the negated goal.
    pub(crate) goal: bool,
    pub(crate) formula: TermId,
}

impl Listing {
    pub(super) fn formulas(&self) -> Vec<TermId> {
        self.statements.iter().map(|statement| statement.formula).collect()
    }
}

/// Something that the output language cannot say.
#[derive(Debug, thiserror::Error)]
#[error("cannot print {0}")]
pub(crate) struct Unprintable(pub(super) String);

/// The sorts and symbols of some terms, with all that their declarations mention. Numbers, theory
/// operators and testers need no name, and are left out.
pub(crate) struct Vocabulary {
    pub(crate) sorts: BTreeSet<SortId>,
    pub(crate) symbols: BTreeSet<SymbolId>,
}

impl Vocabulary {
    pub(crate) fn of(terms: &Terms, roots: &[TermId]) -> Self {
        let subterms = terms.subterms(roots.iter().copied(), |_| true);
        let sorts = with_parts(terms, subterms.iter().map(|&term| terms.sort(term)).collect());
        let symbol = |&term: &TermId| match (terms.op(term), terms.kind(term)?) {
            (_, SymbolKind::Number(_) | SymbolKind::Builtin(_) | SymbolKind::Tester { .. }) => None,
            (Op::App(symbol), _) => Some(symbol),
            _ => None,
        };
        let constructors = sorts.iter().flat_map(|&sort| terms.sorts.constructors(sort));
        let of_datatypes = constructors.flat_map(|made| made.selectors.iter().copied().chain([made.symbol]));
        let symbols = subterms.iter().filter_map(symbol).chain(of_datatypes).collect();
        Self { sorts, symbols }
    }
}

/// These sorts, and those of their indices, elements and fields at any depth.
pub(super) fn with_parts(terms: &Terms, mut work: Vec<SortId>) -> BTreeSet<SortId> {
    let mut sorts = BTreeSet::new();
    while let Some(sort) = work.pop() {
        if sorts.insert(sort) {
            if let SortKind::Array { index, element } = *terms.sorts.kind(sort) {
                work.extend([index, element]);
            }
            work.extend(terms.sorts.constructors(sort).iter().flat_map(|made| &terms.symbol(made.symbol).args));
        }
    }
    sorts
}

/// The terms that occur more than once as a root or as an argument of one of `parents`.
pub(super) fn repeated(terms: &Terms, roots: &[TermId], parents: &[TermId]) -> FxHashSet<TermId> {
    let mut seen = FxHashSet::default();
    let occurrences = roots.iter().chain(parents.iter().flat_map(|&parent| terms.args(parent)));
    occurrences.copied().filter(|&term| !seen.insert(term)).collect()
}
