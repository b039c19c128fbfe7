//! The coefficients with which inconsistent linear constraints add up to a contradiction.

use super::simplex::{Col, Delta, Side, Simplex};
use crate::logic::{Id, Rational};

/// Pivots along a chain of rows take quadratic time, which starts to matter at this length.
const SHORTEST_CHAIN: usize = 32;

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
    if let Some(coefficients) = (rows.len() >= SHORTEST_CHAIN).then(|| along_chain(rows, unknowns)).flatten() {
        return Some(coefficients);
    }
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

/// Where each unknown is in two rows, the coefficient of one gives that of the other, since the unknown must cancel.
fn along_chain(rows: &[Row], unknowns: usize) -> Option<Vec<Rational>> {
    let mut columns = vec![Vec::new(); unknowns];
    for (place, row) in rows.iter().enumerate() {
        row.sum.iter().for_each(|(unknown, factor)| columns[*unknown].push((place, factor)));
    }
    let first = rows.iter().position(|row| !row.is_equation).unwrap_or(0);
    let (mut coefficients, mut open) = (vec![Rational::ZERO; rows.len()], vec![first]);
    coefficients[first] = Rational::ONE;
    while let Some(place) = open.pop() {
        for (unknown, factor) in &rows[place].sum {
            let [one, two] = columns[*unknown][..] else { return None };
            let (other, divisor) = if one.0 == place { two } else { one };
            let needed = -&(&(&coefficients[place] * factor) / divisor);
            if coefficients[other].is_zero() && (rows[other].is_equation || !needed.is_negative()) {
                coefficients[other] = needed;
                open.push(other);
            } else if coefficients[other] != needed {
                return None;
            }
        }
    }
    let used = || rows.iter().zip(&coefficients).filter(|(_, coefficient)| !coefficient.is_zero());
    let limit = used().fold(Rational::ZERO, |sum, (row, coefficient)| &sum + &(&row.limit * coefficient));
    let is_absurd = limit.is_negative() || limit.is_zero() && used().any(|(row, _)| row.is_strict);
    let content = used().fold(Rational::ONE, |content, (_, coefficient)| content.gcd(coefficient));
    is_absurd.then(|| coefficients.iter().map(|coefficient| coefficient / &content).collect())
}
