//! Gomory's mixed cuts. The lemma says that the bounds which the row's columns lie on imply the cut.

use super::check::FinalCheck;
use super::simplex::{Col, Side, Sum};
use crate::logic::Rational;
use crate::smt::Validity;

/// A longer cut, or one with greater coefficients, slows every later pivot by more than it gains.
const LONGEST_CUT: usize = 40;
const GREATEST_COEFFICIENT: i64 = 1 << 12;

/// A lower bound on a sum of unknowns.
struct Cut {
    sum: Sum,
    limit: Rational,
    /// The columns whose tight bounds it rests on.
    used: Vec<Col>,
    /// A whole sum with a fractional value, on either side of which the cut is a linear consequence.
    split: Sum,
}

impl FinalCheck<'_> {
    /// Tries to cut off the fractional value of a basic column.
    pub(super) fn cut(&mut self, basic: Col) -> bool {
        self.core.spend(8 * self.arith.simplex.row(basic).len() as u64);
        let Some(Cut { sum, limit, used, split }) = self.gomory(basic) else { return false };
        let (arith, terms, egraph) = (&mut *self.arith, &mut *self.terms, &self.core.egraph);
        let mut lemma = vec![arith.bound_formula(&sum, Side::Lower, &limit.into(), terms, egraph)];
        for bound in used.into_iter().filter_map(|col| arith.simplex.tight_bound(col)) {
            let holds =
                arith.bound_formula(&arith.simplex.expanded(bound.col), bound.side, &bound.limit, terms, egraph);
            lemma.push(terms.not(holds));
        }
        let floor = arith.simplex.evaluate(&split).floor();
        let below = arith.bound_formula(&split, Side::Upper, &floor.into(), terms, egraph);
        self.lemma(&lemma, Validity::Cut(below), self.arith.cols[basic].node)
    }

    fn gomory(&self, basic: Col) -> Option<Cut> {
        let simplex = &self.arith.simplex;
        let fraction = |number: &Rational| number - &number.floor();
        let below = fraction(&simplex.value(basic).real);
        let above = &Rational::ONE - &below;
        if below.is_zero() {
            return None;
        }
        let (mut entries, mut limit, mut used) = (Vec::new(), Rational::ONE, Vec::new());
        let mut split = simplex.expanded(basic).to_vec();
        for (col, rate) in simplex.row(basic).iter() {
            if simplex.is_integer(*col) && rate.is_integer() && simplex.value(*col).is_integer() {
                split.extend(simplex.expanded(*col).times(&-rate));
                continue;
            }
            let bound = simplex.tight_bound(*col).filter(|bound| bound.limit.tiny.is_zero())?;
            // How fast `basic` falls as the column leaves its bound.
            let fall = if bound.side == Side::Lower { -rate } else { rate.clone() };
            let weight = if simplex.is_integer(*col) {
                let (down, up) = (&fraction(&fall) / &below, &fraction(&-&fall) / &above);
                let whole = if down <= up { fall.floor() } else { fall.ceil() };
                split.extend(simplex.expanded(*col).times(&if bound.side == Side::Lower { whole } else { -&whole }));
                down.min(up)
            } else {
                (&fall / &below).max(&-&fall / &above)
            };
            let weight = if bound.side == Side::Lower { weight } else { -&weight };
            entries.extend(simplex.expanded(*col).times(&weight));
            limit += &(&weight * &bound.limit.real);
            used.push(*col);
        }
        let sum: Sum = entries.into_iter().collect();
        let mut whole = sum.clone();
        whole.normalize();
        let is_small = whole.iter().all(|entry| entry.1.abs() <= GREATEST_COEFFICIENT.into());
        (is_small && sum.len() <= LONGEST_CUT).then(|| Cut { sum, limit, used, split: split.into_iter().collect() })
    }
}
