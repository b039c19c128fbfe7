//! The propositional clauses for given sizes of the sorts. Growing a sort only adds to them.
//!
//! A table has a variable for each tuple of elements. Only totality depends on the sizes, so it alone
//! rests on an assumption, one for each sort. An element of a non-monotonic sort may be absent, so that
//! growing loses no model.

use std::ops::Range;
use std::rc::Rc;

use super::clause::{Clause, Flat, Relation, TableId, Tuple, advance};
use super::sizes::{CLAUSE_BYTES, MOST_BYTES, Sizes, VARIABLE_BYTES, too_large};
use super::spend;
use super::symmetry::Symmetry;
use crate::budget::Budget;
use crate::engines::Unfinished;
use crate::logic::{IdVec, SortId};
use crate::sat::{Lit, Sat};
use crate::strategy::options::FiniteModelsOptions;

pub(super) struct Encoding {
    pub(super) flat: Rc<Flat>,
    pub(super) sat: Sat,
    pub(super) sizes: Sizes,
    /// The variables of each table, with the last column running fastest.
    pub(super) cells: IdVec<TableId, Vec<Lit>>,
    /// Whether each element of a non-monotonic sort is present. Those that are come first.
    pub(super) present: IdVec<SortId, Vec<Lit>>,
    /// The assumption that the functions into a sort need no more elements.
    pub(super) bounds: IdVec<SortId, Option<Lit>>,
    symmetry: Symmetry,
    /// While it grows, the sizes before that, and the first clause that still lacks its new instances.
    ungrounded: Option<(Sizes, usize)>,
    bytes: usize,
    /// Not yet told to the budget.
    steps: u64,
}

/// An instance of a clause in the making.
struct Instance<'a> {
    clause: &'a Clause,
    ranges: Vec<Range<usize>>,
    elements: Vec<usize>,
    lits: Vec<Lit>,
}

impl Encoding {
    /// No sort has an element yet.
    pub(super) fn new(flat: Flat, options: &FiniteModelsOptions) -> Self {
        Self {
            sat: Sat::new(true),
            sizes: flat.values.iter().map(|_| 0).collect(),
            cells: flat.tables.iter().map(|_| Vec::new()).collect(),
            present: flat.values.iter().map(|_| Vec::new()).collect(),
            bounds: flat.values.iter().map(|_| None).collect(),
            symmetry: Symmetry::new(&flat, options),
            flat: Rc::new(flat),
            ungrounded: None,
            bytes: 0,
            steps: 0,
        }
    }

    /// Adds new elements, which are known to be present if `needed`. To be followed by [`Self::instantiate`].
    pub(super) fn grow(&mut self, sizes: Sizes, needed: bool, budget: &mut Budget) -> Result<(), Unfinished> {
        let (flat, old) = (Rc::clone(&self.flat), std::mem::replace(&mut self.sizes, sizes));
        let grown: Vec<SortId> = old.ids().filter(|&sort| old[sort] < self.sizes[sort]).collect();
        self.sat.backtrack(0);
        for &sort in &grown {
            if let Some(bound) = self.bounds[sort].take() {
                self.add(&[!bound]);
            }
            while flat.ceilings[sort] == Some(sort) && self.present[sort].len() < self.sizes[sort] {
                let present = if needed { Lit::TRUE } else { self.fresh() };
                self.add(&[!present, self.present[sort].last().copied().unwrap_or(Lit::TRUE)]);
                self.present[sort].push(present);
            }
        }
        for table in flat.tables.ids() {
            self.grow_table(table, &old, budget)?;
        }
        for &sort in &grown {
            self.break_symmetry(sort, old[sort]);
        }
        self.ungrounded = Some((old, 0));
        Ok(())
    }

    /// Adds the instances that the latest growth calls for.
    pub(super) fn instantiate(&mut self, budget: &mut Budget) -> Result<(), Unfinished> {
        let Some((old, next)) = self.ungrounded.take() else { return Ok(()) };
        for (at, clause) in Rc::clone(&self.flat).clauses.iter().enumerate().skip(next) {
            if budget.should_pause() {
                self.ungrounded = Some((old, at));
                return Err(Unfinished::Paused);
            }
            // What is fixed by now prunes the instances.
            if self.sat.propagate().is_err() {
                return Err(super::no_model());
            }
            self.ground(clause, &old, budget)?;
        }
        self.account(budget)
    }

    fn fresh(&mut self) -> Lit {
        let var = self.sat.new_var();
        self.sat.offer(var);
        self.bytes += VARIABLE_BYTES;
        self.steps += 6;
        var.lit(true)
    }

    fn add(&mut self, lits: &[Lit]) {
        self.sat.add_clause(lits);
        self.bytes += CLAUSE_BYTES + size_of_val(lits);
        self.steps += 3 + lits.len() as u64;
    }

    fn account(&mut self, budget: &mut Budget) -> Result<(), Unfinished> {
        if self.bytes > MOST_BYTES {
            return Err(too_large());
        }
        spend(budget, std::mem::take(&mut self.steps))
    }

    fn grow_table(&mut self, id: TableId, old: &Sizes, budget: &mut Budget) -> Result<(), Unfinished> {
        let table = &Rc::clone(&self.flat).tables[id];
        let ends: Tuple = table.columns.iter().map(|&sort| self.sizes[sort]).collect();
        self.steps += 1;
        if self.cells[id].len() == ends.iter().product::<usize>() {
            return Ok(());
        }
        let mut kept = std::mem::take(&mut self.cells[id]).into_iter();
        let (mut cells, mut tuple) = (Vec::new(), Tuple::from_elem(0, ends.len()));
        loop {
            let is_old = tuple.iter().zip(&table.columns).all(|(&element, &sort)| element < old[sort]);
            let known = if is_old { kept.next() } else { None };
            cells.push(known.unwrap_or_else(|| self.fresh()));
            if let (None, true, Some(&result)) = (known, table.is_function, tuple.last()) {
                self.constrain_result(id, &cells[cells.len() - 1 - result..]);
            }
            self.steps += 1;
            self.account(budget)?;
            if !advance(&mut tuple, &ends) {
                self.cells[id] = cells;
                return Ok(());
            }
        }
    }

    /// The last of these results of one entry is new. It excludes the others, and may complete the choice.
    fn constrain_result(&mut self, table: TableId, results: &[Lit]) {
        let sort = *self.flat.tables[table].columns.last().expect("a function has a result");
        let (&new, others) = results.split_last().expect("one result is new");
        // Choosing a result settles the entry; excluding one says little.
        self.sat.prefer(new);
        others.iter().for_each(|&other| self.add(&[!new, !other]));
        if let Some(ceiling) = self.flat.ceilings[sort] {
            self.add(&[!new, self.present[ceiling][others.len()]]);
        }
        if results.len() == self.sizes[sort] {
            let mut totality = results.to_vec();
            if sort != SortId::BOOL && self.symmetry.needs[table].is_none_or(|needs| needs > results.len()) {
                let bound = self.bounds[sort].unwrap_or_else(|| self.fresh());
                self.bounds[sort] = Some(bound);
                totality.push(!bound);
            }
            self.add(&totality);
        }
    }

    fn break_symmetry(&mut self, sort: SortId, old_size: usize) {
        let old_length = self.symmetry.sequences[sort].len();
        self.symmetry.extend(&self.flat, &self.sizes, sort);
        let (sequence, mut clauses) = (&self.symmetry.sequences[sort], Vec::new());
        let takes = |at: usize, element: usize| {
            self.cell(sequence[at].table, sequence[at].args.iter().copied().chain([element]))
        };
        for (at, entry) in sequence.iter().enumerate() {
            let first_new = if at < old_length { old_size } else { 0 };
            clauses.extend((first_new..entry.least.min(self.sizes[sort])).map(|element| vec![!takes(at, element)]));
            for element in (entry.free + 1).max(first_new)..self.sizes[sort] {
                let earlier = (0..at).map(|earlier| takes(earlier, element - 1));
                clauses.push(earlier.chain([!takes(at, element)]).collect::<Vec<_>>());
            }
        }
        clauses.iter().for_each(|clause| self.add(clause));
    }

    #[inline]
    fn cell(&self, table: TableId, elements: impl Iterator<Item = usize>) -> Lit {
        let columns = self.flat.tables[table].columns.iter();
        self.cells[table][columns.zip(elements).fold(0, |at, (&sort, element)| at * self.sizes[sort] + element)]
    }

    /// Adds the instances that have a new element, grouped by the first variable that takes one.
    fn ground(&mut self, clause: &Clause, old: &Sizes, budget: &mut Budget) -> Result<(), Unfinished> {
        self.steps += 1;
        let is_first = old[SortId::BOOL] == 0;
        if !is_first && clause.sorts.iter().all(|&sort| old[sort] == self.sizes[sort]) {
            return Ok(());
        }
        let ranges = clause.sorts.iter().map(|&sort| 0..self.sizes[sort]).collect();
        let mut instance = Instance { clause, ranges, elements: Vec::new(), lits: Vec::new() };
        if is_first {
            return self.complete(&mut instance, 0, budget);
        }
        for (var, &sort) in clause.sorts.iter().enumerate() {
            if old[sort] < self.sizes[sort] {
                instance.ranges[var] = old[sort]..self.sizes[sort];
                instance.lits.clear();
                self.complete(&mut instance, 0, budget)?;
                instance.ranges[var] = 0..old[sort];
            }
        }
        Ok(())
    }

    /// Adds the instances that extend this one, which has its literals before `next`, unless it is true already.
    fn complete(
        &mut self,
        instance: &mut Instance<'_>,
        mut next: usize,
        budget: &mut Budget,
    ) -> Result<(), Unfinished> {
        let (clause, depth) = (instance.clause, instance.elements.len());
        self.steps += 2;
        while let Some(literal) = clause.literals.get(next).filter(|literal| literal.depth() <= depth) {
            let element = |at: usize| instance.elements[literal.args[at]];
            let lit = match literal.relation {
                Relation::Is(value) => Lit::TRUE.signed(element(0) == value),
                Relation::Equal => Lit::TRUE.signed(element(0) == element(1)),
                Relation::Table(table) => self.cell(table, (0..literal.args.len()).map(element)),
            };
            match self.sat.value(lit.signed(literal.positive)) {
                Some(true) => return Ok(()),
                Some(false) => {}
                None => instance.lits.push(lit.signed(literal.positive)),
            }
            next += 1;
        }
        let Some(&sort) = clause.sorts.get(depth) else {
            self.add(&instance.lits);
            return Ok(());
        };
        let length = instance.lits.len();
        for element in instance.ranges[depth].clone() {
            let guard = self.present[sort].get(element).filter(|&&present| self.sat.value(present) != Some(true));
            instance.lits.extend(guard.map(|&present| !present));
            instance.elements.push(element);
            self.complete(instance, next, budget)?;
            instance.elements.pop();
            instance.lits.truncate(length);
        }
        self.account(budget)
    }
}
