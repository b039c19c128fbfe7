//! What holds of the simplex between any two of its operations.

use super::{Col, Side, Simplex};

impl<P: Copy> Simplex<P> {
    /// Panics unless all of it holds. Takes time linear in the tableau.
    pub(crate) fn check_invariants(&self) {
        let mut entries = 0;
        for col in self.columns.ids() {
            self.check_bounds(col);
            let column = &self.columns[col];
            assert!(column.dependents.iter().all(|&basic| self.row(basic).coefficient(col).is_some()));
            if !column.definition.is_empty() {
                assert_eq!(self.value(col), self.evaluate(&column.definition), "a slack equals its definition");
            }
            if !column.row.is_empty() {
                assert!(column.dependents.is_empty(), "a basic column is in no row");
                assert_eq!(column.value, self.evaluate(&column.row), "a basic column equals its row");
                assert!(column.row.is_sorted_by(|a, b| a.0 < b.0) && column.row.iter().all(|it| !it.1.is_zero()));
                entries += column.row.len();
            }
        }
        let dependents = self.columns.iter().map(|column| column.dependents.len());
        assert_eq!(dependents.sum::<usize>(), entries, "rows and dependents agree");
        let queued = self.columns.iter().filter(|column| column.queued);
        assert_eq!(queued.count(), self.suspects.len());
    }

    fn check_bounds(&self, col: Col) {
        let bounds =
            Side::BOTH.map(|side| self.bound(col, side).inspect(|it| assert!(it.col == col && it.side == side)));
        if let [Some(lower), Some(upper)] = bounds {
            assert!(lower.limit <= upper.limit, "the bounds of a column leave it a value");
        }
        assert!(!self.is_left_out(col) || bounds.iter().all(Option::is_none), "a bounded slack is in the tableau");
        let is_suspect = !self.row(col).is_empty() && self.columns[col].queued;
        assert!(is_suspect || self.broken(col).is_none(), "only a basic suspect breaks a bound");
    }
}
