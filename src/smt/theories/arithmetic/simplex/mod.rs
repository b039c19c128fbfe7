//! The incremental simplex of Dutertre and de Moura (2006): every constraint is a bound on a column.
//!
//! A column is an unknown or a *slack*, which is defined as a sum of unknowns. Backtracking only
//! takes bounds back. Instances leave behind far more slacks than are ever bounded at once, so a
//! slack gets its row with its first bound, and loses it when it has been updated in vain for a while.

mod cycles;
mod delta;
mod invariants;
mod moves;
mod pivot;
mod sum;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::logic::{Id, IdVec, Rational, define_id};
pub(super) use delta::Delta;
pub(super) use sum::Sum;

define_id!(
    /// A column of the tableau.
    Col
);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Lower,
    Upper,
}

impl Side {
    pub(super) const BOTH: [Self; 2] = [Self::Lower, Self::Upper];

    #[inline]
    pub(super) fn opposite(self) -> Self {
        if self == Self::Lower { Self::Upper } else { Self::Lower }
    }

    /// The side of a column that limits this side of its multiple.
    #[inline]
    pub(super) fn through(self, coefficient: &Rational) -> Self {
        if coefficient.is_negative() { self.opposite() } else { self }
    }

    /// Whether `value` breaks a bound on this side.
    #[inline]
    pub(super) fn excludes(self, limit: &Delta, value: &Delta) -> bool {
        if self == Self::Lower { value < limit } else { value > limit }
    }
}

/// A bound, and the premise that it rests on.
#[derive(Clone)]
pub(super) struct Bound<P> {
    pub(super) col: Col,
    pub(super) side: Side,
    pub(super) limit: Delta,
    pub(super) premise: P,
    /// The place of the bound that this one replaced.
    weaker: Option<u32>,
}

#[derive(educe::Educe, Default)]
#[educe(Clone)]
struct Column {
    value: Delta,
    bounds: [Option<u32>; 2],
    integer: bool,
    queued: bool,
    /// How much work the row has cost since the column last had a bound.
    waste: u8,
    /// Empty for an unknown.
    definition: Sum,
    /// For a basic column, the sum of non-basic columns that it equals; else empty.
    row: Sum,
    /// The basic columns in whose rows this one occurs.
    dependents: Vec<Col>,
}

/// Premises that cannot hold together.
pub(super) type Infeasible<P> = Vec<P>;

#[derive(educe::Educe)]
#[educe(Clone)]
pub(super) struct Simplex<P> {
    columns: IdVec<Col, Column>,
    /// In the order of their assertion.
    bounds: Vec<Bound<P>>,
    /// Includes every basic column that breaks a bound. No other column does.
    suspects: BinaryHeap<Reverse<Col>>,
    /// Whether some value may have an infinitesimal part.
    has_tiny: bool,
    spare: Sum,
    pub(super) steps: u64,
}

impl<P> Default for Simplex<P> {
    fn default() -> Self {
        let (columns, bounds, suspects, spare) = Default::default();
        Self { columns, bounds, suspects, has_tiny: false, spare, steps: 0 }
    }
}

impl<P: Copy> Simplex<P> {
    pub(super) fn add_unknown(&mut self, integer: bool) -> Col {
        self.columns.push(Column { integer, ..Column::default() })
    }

    /// A column for a sum of unknowns with whole coefficients.
    pub(super) fn add_slack(&mut self, definition: Sum) -> Col {
        let integer = definition.iter().all(|entry| self.is_integer(entry.0));
        self.columns.push(Column { integer, definition, ..Column::default() })
    }

    #[inline]
    pub(super) fn is_integer(&self, col: Col) -> bool {
        self.columns[col].integer
    }

    /// Empty for an unknown.
    #[inline]
    pub(super) fn definition(&self, col: Col) -> &Sum {
        &self.columns[col].definition
    }

    /// The column as a sum of unknowns.
    pub(super) fn expanded(&self, col: Col) -> Sum {
        if self.definition(col).is_empty() { Sum::of(col) } else { self.definition(col).clone() }
    }

    /// Empty unless the column is basic.
    #[inline]
    pub(super) fn row(&self, col: Col) -> &Sum {
        &self.columns[col].row
    }

    #[inline]
    fn is_left_out(&self, col: Col) -> bool {
        let column = &self.columns[col];
        !column.definition.is_empty() && column.row.is_empty() && column.dependents.is_empty()
    }

    pub(super) fn value(&self, col: Col) -> Delta {
        if self.is_left_out(col) { self.evaluate(self.definition(col)) } else { self.columns[col].value.clone() }
    }

    /// The value of a sum of unknowns.
    pub(super) fn evaluate(&self, sum: &Sum) -> Delta {
        let mut value = Delta::default();
        sum.iter().for_each(|(col, coefficient)| value.add_multiple(coefficient, &self.columns[*col].value));
        value
    }

    #[inline]
    pub(super) fn bound(&self, col: Col, side: Side) -> Option<&Bound<P>> {
        self.columns[col].bounds[side as usize].map(|at| &self.bounds[at as usize])
    }

    /// Every bound asserted and not taken back, oldest first.
    #[inline]
    pub(super) fn bounds(&self) -> &[Bound<P>] {
        &self.bounds
    }

    /// The bound that the column's value lies on.
    pub(super) fn tight_bound(&self, col: Col) -> Option<&Bound<P>> {
        Side::BOTH.into_iter().filter_map(|side| self.bound(col, side)).find(|b| b.limit == self.columns[col].value)
    }

    pub(super) fn is_fixed(&self, col: Col) -> bool {
        matches!(Side::BOTH.map(|side| self.bound(col, side)), [Some(lower), Some(upper)] if lower.limit == upper.limit)
    }

    /// The strongest limit that follows from this one by the column's being whole.
    #[inline]
    pub(super) fn rounded(&self, col: Col, side: Side, limit: Delta) -> Delta {
        if !self.is_integer(col) || limit.is_integer() {
            return limit;
        }
        if side == Side::Lower { limit.ceil() } else { limit.floor() }.into()
    }

    /// Adds a bound, unless one as strong is there. Only [`Self::check`] looks at other columns.
    pub(super) fn assert(&mut self, col: Col, side: Side, limit: Delta, premise: P) -> Result<(), Infeasible<P>> {
        self.steps += 2;
        let limit = self.rounded(col, side, limit);
        if self.bound(col, side).is_some_and(|old| !side.excludes(&limit, &old.limit)) {
            return Ok(());
        }
        if let Some(other) = self.bound(col, side.opposite()).filter(|other| side.excludes(&limit, &other.limit)) {
            return Err(vec![premise, other.premise]);
        }
        if self.is_left_out(col) {
            self.add_row(col);
        }
        self.has_tiny |= !limit.tiny.is_zero();
        if side.excludes(&limit, &self.columns[col].value) {
            if self.row(col).is_empty() {
                self.shift(col, &limit.minus(&self.columns[col].value));
            } else {
                self.suspect(col);
            }
        }
        self.columns[col].waste = 0;
        let weaker = self.columns[col].bounds[side as usize].replace(self.bounds.len() as u32);
        self.bounds.push(Bound { col, side, limit, premise, weaker });
        Ok(())
    }

    /// Keeps only the oldest `count` bounds.
    pub(super) fn backtrack(&mut self, count: usize) {
        for bound in self.bounds.drain(count..).rev() {
            self.columns[bound.col].bounds[bound.side as usize] = bound.weaker;
        }
    }

    #[inline]
    fn suspect(&mut self, col: Col) {
        if !std::mem::replace(&mut self.columns[col].queued, true) {
            self.suspects.push(Reverse(col));
        }
    }

    /// The bound that the column's value breaks.
    #[inline]
    fn broken(&self, col: Col) -> Option<&Bound<P>> {
        let value = &self.columns[col].value;
        Side::BOTH.into_iter().filter_map(|side| self.bound(col, side)).find(|b| b.side.excludes(&b.limit, value))
    }

    /// Gives δ a value that keeps every bound. All bounds must hold.
    pub(super) fn make_concrete(&mut self) {
        if !std::mem::take(&mut self.has_tiny) {
            return;
        }
        self.steps += (self.bounds.len() + self.columns.len() / 4) as u64;
        let (mut delta, two) = (Rational::ONE, Rational::from(2));
        for bound in &self.bounds {
            self.has_tiny |= !bound.limit.tiny.is_zero();
            let gap = self.columns[bound.col].value.minus(&bound.limit);
            while !gap.tiny.is_zero()
                && gap.real.is_negative() != gap.tiny.is_negative()
                && !gap.real.is_zero()
                && gap.real.abs() < &gap.tiny.abs() * &delta
            {
                delta = &delta / &two;
            }
        }
        for at in 0..self.columns.len() {
            let value = &mut self.columns[Col::new(at)].value;
            if !value.tiny.is_zero() {
                value.real += &(&std::mem::take(&mut value.tiny) * &delta);
            }
        }
    }
}
