//! Repairing broken bounds by pivoting, and the upkeep of the sparse tableau.

use std::cmp::Reverse;

use super::{Col, Delta, Infeasible, Side, Simplex, Sum};
use crate::logic::{Id, Rational};

/// After so many pivots in one check, and a few for each bound, Bland's rule makes sure that it ends.
const FREE_PIVOTS: usize = 100;
/// What a row without bounds may cost before it is dropped, where an update costs one.
const MOST_WASTE: u8 = 12;
const PIVOT_WASTE: u8 = 6;

impl<P: Copy> Simplex<P> {
    /// Finds values within all bounds, unless the count of steps reaches `until` first.
    pub(crate) fn check(&mut self, until: u64) -> Result<(), Infeasible<P>> {
        let mut pivots = 0;
        while let Some(&Reverse(basic)) = self.suspects.peek().filter(|_| self.steps < until) {
            self.steps += 1;
            let broken = self.broken(basic).filter(|_| !self.row(basic).is_empty());
            let Some((side, limit)) = broken.map(|bound| (bound.side, bound.limit.clone())) else {
                self.suspects.pop();
                self.columns[basic].queued = false;
                continue;
            };
            pivots += 1;
            self.steps += self.row(basic).len() as u64;
            let Some((entering, coefficient)) =
                self.entering(basic, side, pivots > FREE_PIVOTS + 2 * self.bounds.len())
            else {
                let blocking = self.row(basic).iter().map(|(col, factor)| (*col, side.opposite().through(factor)));
                let bounds = blocking.chain([(basic, side)]).filter_map(|(col, side)| self.bound(col, side));
                return Err(bounds.map(|bound| bound.premise).collect());
            };
            let (entering, change) = (*entering, limit.minus(&self.columns[basic].value).over(coefficient));
            self.shift(entering, &change);
            self.pivot(basic, entering);
        }
        Ok(())
    }

    /// After a check that failed, the basic column that could not be repaired, and its broken side.
    pub(crate) fn blocked(&self) -> Option<(Col, Side)> {
        self.broken(self.suspects.peek()?.0).map(|bound| (bound.col, bound.side))
    }

    /// A column that can move `basic` towards its broken bound: by preference one that no bound will
    /// push out again, and that touches few rows.
    fn entering(&self, basic: Col, broken: Side, bland: bool) -> Option<&(Col, Rational)> {
        let mut movable = self.row(basic).iter().filter(|(col, coefficient)| {
            let ahead = self.bound(*col, broken.opposite().through(coefficient));
            ahead.is_none_or(|bound| bound.limit != self.columns[*col].value)
        });
        if bland {
            return movable.next();
        }
        movable.min_by_key(|(col, _)| {
            let column = &self.columns[*col];
            // Ties are broken differently each time, which avoids most cycles.
            let lot = (col.index() as u32 ^ self.steps as u32).wrapping_mul(0x9E37_79B1);
            (column.bounds != [None, None], column.dependents.len(), lot)
        })
    }

    /// Adds to the value of a non-basic column.
    pub(crate) fn shift(&mut self, col: Col, change: &Delta) {
        self.drop_idle_rows(col, 1);
        self.columns[col].value.add_multiple(&Rational::ONE, change);
        self.steps += 1 + 2 * self.columns[col].dependents.len() as u64;
        for at in 0..self.columns[col].dependents.len() {
            let basic = self.columns[col].dependents[at];
            let column = &mut self.columns[basic];
            column.value.add_multiple(column.row.coefficient(col).expect("a dependent has the column"), change);
            if self.broken(basic).is_some() {
                self.suspect(basic);
            }
        }
    }

    fn pivot(&mut self, leaving: Col, entering: Col) {
        self.drop_idle_rows(entering, PIVOT_WASTE);
        let mut row = self.take_row(leaving);
        let coefficient = row.remove(entering).expect("the entering column is in the row");
        row.add_multiple(&Rational::MINUS_ONE, &Sum::of(leaving), &mut self.spare, |_, _| {});
        row.divide(&-&coefficient);
        let weight = row.iter().map(|entry| entry.1.cost()).sum::<u64>();
        for basic in std::mem::take(&mut self.columns[entering].dependents) {
            let mut other = std::mem::take(&mut self.columns[basic].row);
            let factor = other.remove(entering).expect("a dependent has the column");
            self.steps += 2 + other.len() as u64 / 4 + weight.max(factor.cost() * row.len() as u64);
            other.add_multiple(&factor, &row, &mut self.spare, |col, comes| {
                let dependents = &mut self.columns[col].dependents;
                if comes { dependents.push(basic) } else { forget(dependents, basic) }
            });
            self.columns[basic].row = other;
        }
        self.set_row(entering, row);
        self.suspect(entering);
    }

    /// Makes a slack that was left out basic.
    pub(super) fn add_row(&mut self, slack: Col) {
        let mut multiples = Vec::new();
        for (col, coefficient) in self.definition(slack).iter() {
            match self.row(*col) {
                row if row.is_empty() => multiples.push((*col, coefficient.clone())),
                row => multiples.extend(row.times(coefficient)),
            }
        }
        self.steps += 4 + multiples.iter().map(|entry| entry.1.cost()).sum::<u64>();
        self.columns[slack].value = self.evaluate(self.definition(slack));
        self.set_row(slack, multiples.into_iter().collect());
    }

    /// If the values keep all bounds, returns with them to the sparse first tableau, where each row is a definition.
    pub(crate) fn undo_pivots(&mut self) {
        if !self.suspects.is_empty() {
            return;
        }
        for col in self.columns.ids() {
            (self.columns[col].row, self.columns[col].dependents) = Default::default();
        }
        for col in self.columns.ids() {
            if self.columns[col].bounds != [None, None] && !self.definition(col).is_empty() {
                self.add_row(col);
            }
        }
    }

    /// Charges the rows of unbounded slacks for a change of `col`.
    fn drop_idle_rows(&mut self, col: Col, waste: u8) {
        for at in (0..self.columns[col].dependents.len()).rev() {
            let basic = self.columns[col].dependents[at];
            let column = &mut self.columns[basic];
            if column.bounds == [None, None] && !column.definition.is_empty() {
                column.waste += waste;
                if column.waste > MOST_WASTE {
                    self.take_row(basic);
                }
            }
        }
    }

    fn set_row(&mut self, basic: Col, row: Sum) {
        row.iter().for_each(|entry| self.columns[entry.0].dependents.push(basic));
        self.columns[basic].row = row;
    }

    fn take_row(&mut self, basic: Col) -> Sum {
        let row = std::mem::take(&mut self.columns[basic].row);
        self.steps += row.len() as u64;
        row.iter().for_each(|entry| forget(&mut self.columns[entry.0].dependents, basic));
        row
    }
}

#[inline]
fn forget(dependents: &mut Vec<Col>, basic: Col) {
    let at = dependents.iter().rposition(|&other| other == basic).expect("rows and dependents agree");
    dependents.swap_remove(at);
}
