//! Moves from one solution to another without pivoting: to make a value whole, or just different.

use super::{Col, Delta, Side, Simplex};
use crate::logic::Rational;

/// A move is one of at most so many each way.
const CHOICES: i64 = 1 << 16;

impl<P: Copy> Simplex<P> {
    /// A non-basic column and those that move with it, each with its rate.
    fn moving_with(&self, col: Col) -> impl Iterator<Item = (Col, &Rational)> {
        let rate = move |&basic: &Col| Some((basic, self.row(basic).coefficient(col)?));
        [(col, const { &Rational::ONE })].into_iter().chain(self.columns[col].dependents.iter().filter_map(rate))
    }

    /// The least and the greatest change of a non-basic column that keep all bounds.
    fn leeway(&mut self, col: Col) -> [Option<Delta>; 2] {
        self.steps += 2 + 3 * self.columns[col].dependents.len() as u64;
        Side::BOTH.map(|side| {
            let changes = self.moving_with(col).filter_map(|(moved, rate)| {
                Some(self.bound(moved, side.through(rate))?.limit.minus(&self.columns[moved].value).over(rate))
            });
            if side == Side::Lower { changes.max() } else { changes.min() }
        })
    }

    /// Tries to make a basic column whole by moving one other, so that no whole unknown stops being so.
    pub(crate) fn patch(&mut self, basic: Col) -> bool {
        let value = self.value(basic);
        for (col, rate) in self.row(basic).clone().iter() {
            self.steps += 1;
            if self.is_fixed(*col) || self.is_integer(*col) && rate.is_integer() {
                continue;
            }
            let changes: Vec<Delta> = if self.is_integer(*col) {
                self.steps += 8 * rate.cost();
                let steps = mending_steps(&value.real, rate).filter(|_| value.tiny.is_zero());
                steps.into_iter().flatten().map(Delta::from).collect()
            } else {
                [value.floor(), value.ceil()].map(|whole| Delta::from(whole).minus(&value).over(rate)).into()
            };
            if let Some(change) = changes.iter().find(|change| self.allows(*col, change)) {
                self.shift(*col, change);
                return true;
            }
        }
        false
    }

    fn allows(&mut self, col: Col, change: &Delta) -> bool {
        let [least, most] = self.leeway(col);
        let spoils = |(moved, rate): (Col, &Rational)| {
            let column = &self.columns[moved];
            column.integer
                && column.value.is_integer()
                && !(change.tiny.is_zero() && (rate * &change.real).is_integer())
        };
        least.is_none_or(|least| least <= *change)
            && most.is_none_or(|most| *change <= most)
            && !self.moving_with(col).any(spoils)
    }

    /// Tries to give an unknown another value, at random. Whole values stay whole, and `pinned`
    /// columns stay as they are. Values must be concrete.
    pub(crate) fn stir(&mut self, unknown: Col, pinned: impl Fn(Col) -> bool, rng: &mut fastrand::Rng) -> bool {
        let row = self.row(unknown);
        let mut levers: Vec<Col> = if row.is_empty() { vec![unknown] } else { row.iter().map(|e| e.0).collect() };
        self.steps += levers.len() as u64;
        levers.retain(|&col| !self.is_fixed(col));
        rng.shuffle(&mut levers);
        for col in levers.into_iter().take(4) {
            let leeway = self.leeway(col);
            if leeway.iter().all(|end| end.as_ref().is_some_and(|end| end.real.is_zero()))
                || self.moving_with(col).any(|(moved, _)| pinned(moved))
            {
                continue;
            }
            let whole = self.moving_with(col).filter(|&(moved, _)| self.is_integer(moved));
            let rates = whole.fold(Rational::ZERO, |rates, (_, rate)| rates.gcd(rate));
            let mut unit = if rates.is_zero() { Rational::ONE } else { &Rational::ONE / &rates };
            if let (true, [Some(least), Some(most)]) = (rates.is_zero(), &leeway) {
                while &unit * &Rational::from(64) > &most.real - &least.real {
                    unit = &unit / &Rational::from(2);
                }
            }
            let [back, forth] = leeway.map(|end| {
                let units = end.map(|end| end.over(&unit)).map(|end| end.floor().abs().min(end.ceil().abs()));
                units.and_then(|units| units.to_i64()).map_or(CHOICES, |units| units.min(CHOICES))
            });
            if back + forth > 0 {
                let step = rng.i64(-back..forth);
                self.shift(col, &(&unit * &Rational::from(step + i64::from(step >= 0))).into());
                return true;
            }
        }
        false
    }
}

/// The whole numbers on either side of zero, nearer first, for which `value + rate * step` is whole.
fn mending_steps(value: &Rational, rate: &Rational) -> Option<[Rational; 2]> {
    // Euclid's algorithm on 1 and the rate, where each remainder is `rate * step` plus a whole number.
    let (mut last, mut next) = ((Rational::ONE, Rational::ZERO), (rate - &rate.floor(), Rational::ONE));
    while !next.0.is_zero() {
        let quotient = (&last.0 / &next.0).floor();
        last = (&last.0 - &(&quotient * &next.0), &last.1 - &(&quotient * &next.1));
        std::mem::swap(&mut last, &mut next);
    }
    let (count, period) = (&-value / &last.0, next.1.abs());
    let step = &count * &last.1;
    let up = &step - &(&(&step / &period).floor() * &period);
    let down = &up - &period;
    count.is_integer().then(|| if up <= down.abs() { [up, down] } else { [down, up] })
}
