//! The coefficients with which inconsistent linear constraints add up to a contradiction.

use super::simplex::{Col, Delta, Side, Simplex};
use crate::logic::{Id, Rational};

/// A sum of numbered unknowns, which is not empty, and what bounds it.
pub(crate) struct Row {
    pub(crate) sum: Vec<(usize, Rational)>,
    pub(crate) limit: Rational,
    /// The sum is below the limit, equals it, or else is at most that.
    pub(crate) is_strict: bool,
    pub(crate) is_equation: bool,
}

/// A whole coefficient for each row, negative only for equations. `None` if real numbers satisfy them.
pub(crate) fn farkas(rows: &[Row], unknowns: usize) -> Option<Vec<Rational>> {
    let mut simplex = Simplex::<()>::default();
    (0..unknowns).for_each(|_| _ = simplex.add_unknown(false));
    for row in rows {
        let slack = simplex.add_slack(row.sum.iter().map(|(at, factor)| (Col::new(*at), factor.clone())).collect());
        let limit = Delta { real: row.limit.clone(), tiny: Rational::from(-i64::from(row.is_strict)) };
        for side in [Side::Upper].into_iter().chain(row.is_equation.then_some(Side::Lower)) {
            simplex.assert(slack, side, limit.clone(), ()).ok()?;
        }
    }
    simplex.check(u64::MAX).err()?;
    let (basic, side) = simplex.blocked()?;
    let sign = if side == Side::Upper { Rational::ONE } else { Rational::MINUS_ONE };
    let scale = &sign / &simplex.row(basic).iter().fold(Rational::ONE, |content, entry| content.gcd(&entry.1));
    let mut coefficients = vec![Rational::ZERO; rows.len()];
    for (col, factor) in simplex.row(basic).times(&Rational::MINUS_ONE).chain([(basic, Rational::ONE)]) {
        coefficients[col.index() - unknowns] = &factor * &scale;
    }
    Some(coefficients)
}
