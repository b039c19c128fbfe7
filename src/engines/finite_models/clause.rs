//! Flat clauses: every literal relates variables, so an instance is a propositional clause.

use smallvec::SmallVec;

use crate::logic::{IdVec, SortId, SymbolId, TermId, define_id};

define_id!(
    /// A [`Table`] in a [`Flat`] problem.
    TableId
);

/// Variables of a clause, as places in [`Clause::sorts`], or the elements that they stand for.
pub(super) type Tuple = SmallVec<[usize; 4]>;

/// A predicate, or the graph of a function.
pub(super) struct Table {
    /// `None` for the names that flattening and splitting introduce.
    pub(super) symbol: Option<SymbolId>,
    /// The last column of a function is its result.
    pub(super) columns: Vec<SortId>,
    pub(super) is_function: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Relation {
    /// The one argument is this element.
    Is(usize),
    Equal,
    Table(TableId),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Literal {
    pub(super) relation: Relation,
    pub(super) args: Tuple,
    pub(super) positive: bool,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Clause {
    /// The sort of each variable.
    pub(super) sorts: Vec<SortId>,
    pub(super) literals: Vec<Literal>,
}

impl Clause {
    /// The clause of these literals, with its variables numbered as they occur, and the old number of each.
    /// Short literals come first, so that grounding learns early when an instance is true. The result is
    /// ordered by each literal's last variable.
    pub(super) fn normal(mut literals: Vec<Literal>, sorts: &[SortId]) -> (Self, Tuple) {
        literals.sort_by_key(|literal| (literal.args.len(), literal.relation, literal.positive));
        let mut old = Tuple::new();
        for var in literals.iter_mut().flat_map(|literal| &mut literal.args) {
            *var = old.iter().position(|seen| seen == var).unwrap_or_else(|| {
                old.push(*var);
                old.len() - 1
            });
        }
        literals.sort_by_key(Literal::depth);
        (Self { sorts: old.iter().map(|&var| sorts[var]).collect(), literals }, old)
    }
}

impl Literal {
    /// How many of the clause's variables need a value before this has one.
    pub(super) fn depth(&self) -> usize {
        self.args.iter().max().map_or(0, |last| last + 1)
    }
}

#[derive(Default)]
pub(super) struct Flat {
    pub(super) tables: IdVec<TableId, Table>,
    pub(super) clauses: Vec<Clause>,
    /// The first elements of each sort: its distinct objects, or the truth values.
    pub(super) values: IdVec<SortId, Vec<TermId>>,
    /// For a sort that cannot grow freely, the non-monotonic sort that it may not outgrow, possibly itself.
    pub(super) ceilings: IdVec<SortId, Option<SortId>>,
}

/// Steps to the next tuple below `sizes`, the last place fastest. False after the last one.
pub(super) fn advance(tuple: &mut [usize], sizes: &[usize]) -> bool {
    for (element, &size) in tuple.iter_mut().zip(sizes).rev() {
        *element += 1;
        if *element < size {
            return true;
        }
        *element = 0;
    }
    false
}
