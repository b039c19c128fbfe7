//! Symmetry breaking by least numbers.
//!
//! The entries of functions into a sort are put in a sequence. Of the elements that nothing earlier tells
//! apart, an entry may take only the first. That holds whatever the sizes, so it outlasts their growth.
//!
//! If no clause can say that two elements of a sort are equal, any element can be doubled. So there is a model with
//! *unique names*, in which no two constants share an element, if there is any.

use std::cmp::Reverse;

use super::clause::{Flat, Relation, TableId, Tuple, advance};
use crate::logic::{IdVec, SortId};
use crate::strategy::options::FiniteModelsOptions;

pub(super) struct Entry {
    pub(super) table: TableId,
    pub(super) args: Tuple,
    /// Above this element, the entry takes one only if an earlier entry takes the one before.
    pub(super) free: usize,
    /// It takes no element below this one.
    pub(super) least: usize,
}

pub(super) struct Symmetry {
    pub(super) sequences: IdVec<SortId, Vec<Entry>>,
    /// For a constant, how many elements it can need.
    pub(super) needs: IdVec<TableId, Option<usize>>,
    /// How many elements are told apart as values, or as arguments of entries.
    named: IdVec<SortId, usize>,
    /// The functions into each sort, but for constants.
    functions: IdVec<SortId, Vec<TableId>>,
    /// The clauses for a sequence are quadratic in its length.
    longest: usize,
}

impl Symmetry {
    /// Starts each sequence with the constants. The most used come first, as fixing them prunes most.
    pub(super) fn new(flat: &Flat, options: &FiniteModelsOptions) -> Self {
        let longest = options.symmetry as usize;
        let named: IdVec<SortId, usize> = flat.values.iter().map(Vec::len).collect();
        let mut sequences: IdVec<SortId, Vec<Entry>> = named.iter().map(|_| Vec::new()).collect();
        let mut functions: IdVec<SortId, Vec<TableId>> = named.iter().map(|_| Vec::new()).collect();
        let mut needs: IdVec<TableId, Option<usize>> = flat.tables.iter().map(|_| None).collect();
        let mut uses: IdVec<TableId, usize> = flat.tables.iter().map(|_| 0).collect();
        for literal in flat.clauses.iter().flat_map(|clause| &clause.literals) {
            if let Relation::Table(table) = literal.relation {
                uses[table] += 1;
            }
        }
        let mut order: Vec<TableId> = flat.tables.ids().filter(|&table| flat.tables[table].is_function).collect();
        order.sort_by_key(|&table| Reverse(uses[table]));
        for table in order {
            match flat.tables[table].columns[..] {
                [sort] if sequences[sort].len() < longest => {
                    sequences[sort].push(Entry { table, args: Tuple::new(), free: named[sort], least: 0 });
                    needs[table] = Some(named[sort] + sequences[sort].len());
                }
                [_, .., sort] => functions[sort].push(table),
                _ => {}
            }
        }
        let is_equated = equated(flat);
        for sort in named.ids().filter(|&sort| functions[sort].is_empty() && !is_equated[sort]) {
            if sequences[sort].len() <= options.unique_names as usize {
                (named[sort]..).zip(&mut sequences[sort]).for_each(|(own, entry)| entry.least = own);
            }
        }
        Self { sequences, needs, named, functions, longest }
    }

    /// Lengthens the sequence of a sort to suit its size, by the entries with the smallest arguments.
    pub(super) fn extend(&mut self, flat: &Flat, sizes: &IdVec<SortId, usize>, sort: SortId) {
        let sequence = &mut self.sequences[sort];
        let wanted = self.longest.min(2 * (sizes[sort] - 1));
        for reach in 1..=sizes[sort] {
            for &table in &self.functions[sort] {
                let columns = &flat.tables[table].columns;
                let ends: Tuple = columns[..columns.len() - 1].iter().map(|&arg| sizes[arg].min(reach)).collect();
                let mut args = Tuple::from_elem(0, ends.len());
                loop {
                    if sequence.len() >= wanted {
                        return;
                    }
                    if !sequence.iter().any(|entry| entry.table == table && entry.args == args) {
                        for (&column, &arg) in columns.iter().zip(&args) {
                            self.named[column] = self.named[column].max(arg + 1);
                        }
                        sequence.push(Entry { table, args: args.clone(), free: self.named[sort], least: 0 });
                    }
                    if !advance(&mut args, &ends) {
                        break;
                    }
                }
            }
        }
    }
}

/// For each sort, whether a clause may need two of its elements to be equal.
fn equated(flat: &Flat) -> IdVec<SortId, bool> {
    let mut sorts: IdVec<SortId, bool> = flat.ceilings.iter().map(Option::is_some).collect();
    sorts[SortId::BOOL] = true;
    for clause in &flat.clauses {
        for literal in clause.literals.iter().filter(|literal| literal.positive) {
            let is_predicate = matches!(literal.relation, Relation::Table(table) if !flat.tables[table].is_function);
            if let Some(&var) = literal.args.last().filter(|_| !is_predicate) {
                sorts[clause.sorts[var]] = true;
            }
        }
    }
    sorts
}
