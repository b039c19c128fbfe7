//! The total model `E_TOT` (section 5.3 of the paper), without its absent applications.
//!
//! The elements of a sort are its classes, which all differ. A symbol has a default value, and its
//! table lists only the applications in the e-graph that have another one.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::logic::{Id, IdVec, SortId};
use crate::smt::egraph::{EGraph, Label, NodeId};

/// The place of a class among those of its sort, the earliest generation first. False is 0 and true 1.
pub(crate) type Rank = u32;
pub(super) type Ranks = SmallVec<[Rank; 4]>;

/// In place of a rank that is not determined.
pub(super) const OPEN: Rank = Rank::MAX;

/// How a symbol gets its default value.
#[derive(Clone, Copy)]
pub(crate) enum Fallback {
    Fixed(Rank),
    /// The value that it has most often, or else this one.
    Commonest(Rank),
    /// The value that it has on the earliest elements, or else this one.
    Earliest(Rank),
    /// It has none, since a theory gives it its meaning.
    Interpreted,
}

#[derive(Default)]
pub(super) struct Table {
    pub(super) default: Rank,
    /// The arguments and the value of each exception.
    rows: Vec<(Ranks, Rank)>,
    values: FxHashMap<Ranks, Rank>,
    /// The rows with a given argument at a given position.
    columns: FxHashMap<(u32, Rank), Vec<u32>>,
}

impl Table {
    fn new(mut rows: Vec<(Ranks, Rank)>, fallback: Fallback) -> Self {
        rows.sort_unstable();
        rows.dedup();
        let default = match fallback {
            Fallback::Fixed(rank) => rank,
            Fallback::Earliest(rank) => rows.first().map_or(rank, |row| row.1),
            Fallback::Commonest(rank) => {
                let mut values: Vec<Rank> = rows.iter().map(|row| row.1).collect();
                values.sort_unstable();
                let runs = values.chunk_by(|a, b| a == b);
                runs.min_by_key(|run| (Reverse(run.len()), run[0] != rank)).map_or(rank, |run| run[0])
            }
            Fallback::Interpreted => OPEN,
        };
        rows.retain(|row| row.1 != default);
        let mut columns = FxHashMap::<_, Vec<u32>>::default();
        for ((args, _), row) in rows.iter().zip(0..) {
            (0..).zip(args.iter().copied()).for_each(|key| columns.entry(key).or_default().push(row));
        }
        Self { default, values: rows.iter().cloned().collect(), rows, columns }
    }

    /// The value on all arguments that agree with these, if it is plain that there is just one.
    #[inline]
    pub(super) fn value(&self, args: &[Rank], steps: &mut u64) -> Rank {
        if !args.contains(&OPEN) {
            self.values.get(args).copied().unwrap_or(self.default)
        } else if self.matching(args, steps).next().is_none() {
            self.default
        } else {
            OPEN
        }
    }

    /// The exceptions that agree with the arguments that are not open.
    #[inline]
    pub(super) fn matching<'a>(
        &'a self,
        args: &'a [Rank],
        steps: &'a mut u64,
    ) -> impl Iterator<Item = &'a (Ranks, Rank)> {
        let known = (0..).zip(args.iter().copied()).filter(|&(_, arg)| arg != OPEN);
        let column = known.map(|key| self.columns.get(&key).map_or(&[][..], Vec::as_slice)).min_by_key(|c| c.len());
        let count = column.map_or(self.rows.len(), <[u32]>::len);
        (0..count)
            .inspect(move |at| *steps += u64::from(at % 4 == 0))
            .map(move |at| &self.rows[column.map_or(at, |column| column[at] as usize)])
            .filter(move |(row, _)| {
                row.len() == args.len() && row.iter().zip(args).all(|(&ours, &arg)| arg == OPEN || arg == ours)
            })
    }
}

pub(crate) struct Tables {
    /// The best member of each class.
    elements: IdVec<SortId, Vec<NodeId>>,
    ranks: Vec<Rank>,
    pub(super) of: FxHashMap<Label, Table>,
}

impl Tables {
    /// Reads the tables of these symbols. An atom without a truth value counts as absent.
    pub(crate) fn new(egraph: &EGraph, symbols: impl Iterator<Item = (Label, Fallback)> + Clone) -> Self {
        let mut elements: IdVec<SortId, Vec<NodeId>> = IdVec::default();
        for &class in egraph.attached().iter().filter(|&&node| egraph.root(node) == node) {
            elements.entry(egraph.info(class).sort).push(egraph.summary(class).best);
        }
        elements.iter_mut().for_each(|nodes| nodes.sort_unstable_by_key(|&node| (egraph.info(node).generation, node)));
        *elements.entry(SortId::BOOL) = vec![NodeId::FALSE, NodeId::TRUE];
        let mut ranks = vec![OPEN; egraph.len()];
        for (&node, rank) in elements.iter().flat_map(|nodes| nodes.iter().zip(0..)) {
            ranks[egraph.root(node).index()] = rank;
        }
        let mut tables = Self { elements, ranks, of: FxHashMap::default() };
        let mut rows: FxHashMap<Label, Vec<_>> = symbols.clone().map(|(label, _)| (label, Vec::new())).collect();
        for &node in egraph.attached() {
            let Some(rows) = rows.get_mut(&egraph.info(node).label) else { continue };
            let args: Ranks = egraph.args(node).iter().map(|&arg| tables.rank(egraph, arg)).collect();
            let value = tables.rank(egraph, node);
            if value != OPEN && !args.contains(&OPEN) {
                rows.push((args, value));
            }
        }
        let table = |(label, fallback)| (label, Table::new(rows.remove(&label).unwrap_or_default(), fallback));
        tables.of = symbols.map(table).collect();
        tables
    }

    #[inline]
    pub(super) fn rank(&self, egraph: &EGraph, node: NodeId) -> Rank {
        self.ranks[egraph.root(node).index()]
    }

    pub(crate) fn elements(&self, sort: SortId) -> &[NodeId] {
        self.elements.get(sort).map_or(&[], Vec::as_slice)
    }

    /// The default value of a symbol with this result sort.
    pub(crate) fn default(&self, label: Label, sort: SortId) -> Option<NodeId> {
        self.elements(sort).get(self.of[&label].default as usize).copied()
    }
}
