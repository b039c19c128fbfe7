//! Whole values: patching, then in turn two kinds of branch on a sum, and a cut; else a branch on an unknown.
//!
//! Branching on unknowns alone need not end where they are unbounded, as in `2x = 2y + z, z = 1`. So the
//! bounds that the values lie on are also solved as equations over the integers. If that fails, some sum
//! with whole coefficients has a fractional value all over that face, and we branch on it (Dillig, Dillig
//! and Aiken, 2009). On one equation this is the GCD test: both branches fail at once. The same is done with
//! the columns that have both bounds, whose sums are bounded too, so that those branches run out.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::check::FinalCheck;
use super::simplex::{Col, Delta, Side, Simplex, Sum};
use super::{Arithmetic, Premise};
use crate::logic::Rational;

/// No more bounds than this are looked at together.
const MOST_ROWS: usize = 300;
/// Branches on sums that rest on inequalities would feed ever greater coefficients into the next ones.
const GREATEST_COEFFICIENT: i64 = 1 << 10;

/// Chooses the columns to solve as equations, the fixed ones among them.
type Spans = fn(&Simplex<Premise>, Col) -> bool;

impl FinalCheck<'_> {
    /// Returns whether the search has more to do.
    pub(super) fn make_whole(&mut self) -> bool {
        self.core.spend(2 * self.arith.members.len() as u64);
        let simplex = &self.arith.simplex;
        let unknowns = self.arith.members.iter().filter(|&&node| self.core.matters(node));
        let mut fractional: Vec<Col> = (unknowns.filter_map(|&node| self.arith.unknown(node)))
            .filter(|&col| simplex.is_integer(col) && !simplex.value(col).is_integer())
            .collect();
        let simplex = &mut self.arith.simplex;
        fractional.retain(|&col| !simplex.value(col).is_integer() && !simplex.patch(col));
        fractional.retain(|&col| !simplex.value(col).is_integer());
        if fractional.is_empty() {
            return false;
        }
        self.arith.effort.rng.shuffle(&mut fractional);
        self.arith.effort.fractions += 1;
        let progress = match self.arith.effort.fractions % 3 {
            1 => self.branch_on_sum(fractional[0], |simplex, col| simplex.tight_bound(col).is_some()),
            2 => self.branch_on_sum(fractional[0], |simplex, col| {
                Side::BOTH.into_iter().all(|side| simplex.bound(col, side).is_some())
            }),
            _ => fractional.iter().take(8).any(|&col| self.cut(col)),
        };
        progress || fractional.iter().any(|&col| self.branch_on(&Sum::of(col)))
    }

    fn branch_on_sum(&mut self, start: Col, spans: Spans) -> bool {
        self.arith.fractional_sum(start, spans).is_some_and(|sum| self.branch_on(&sum))
    }

    /// Tries the side of zero first, so that unbounded values do not run away.
    fn branch_on(&mut self, sum: &Sum) -> bool {
        let floor = self.arith.simplex.evaluate(sum).floor();
        let downwards = !floor.is_negative();
        let below = self.arith.bound_formula(sum, Side::Upper, &floor.into(), self.terms, &self.core.egraph);
        let first = self.terms.signed(below, downwards);
        self.branch(first, self.arith.cols[sum[0].0].node)
    }
}

impl Arithmetic {
    /// The bounded columns near `start`: the fixed ones, then those that `spans` chooses, then the others.
    /// Only the first two kinds link unknowns.
    fn face(&mut self, start: Col, spans: Spans) -> Vec<Col> {
        let (mut unknowns, mut seen, mut face) = (vec![start], FxHashSet::from_iter([start]), Vec::new());
        let mut next = 0;
        while let Some(&unknown) = unknowns.get(next).filter(|_| face.len() < MOST_ROWS) {
            next += 1;
            self.simplex.steps += 1 + self.cols[unknown].uses.len() as u64;
            for &col in self.cols[unknown].uses.iter().chain([&unknown]) {
                let is_bounded = Side::BOTH.into_iter().any(|side| self.simplex.bound(col, side).is_some());
                if is_bounded && (col == unknown || seen.insert(col)) {
                    face.push(col);
                    if spans(&self.simplex, col) {
                        let linked = self.simplex.definition(col).iter().map(|entry| entry.0);
                        unknowns.extend(linked.filter(|&other| seen.insert(other)));
                    }
                }
            }
        }
        let simplex = &self.simplex;
        face.sort_by_cached_key(|&col| (!simplex.is_fixed(col), !spans(simplex, col), simplex.definition(col).len()));
        face
    }

    /// A sum with whole coefficients and a fractional value, if no whole point gives the chosen columns
    /// their values, or the equalities tighten a bound past the present value.
    fn fractional_sum(&mut self, start: Col, spans: Spans) -> Option<Sum> {
        let face = self.face(start, spans);
        let rows = face.iter().map(|&col| self.simplex.expanded(col)).collect();
        let mut lattice = Lattice { rows, ..Lattice::default() };
        let simplex = &self.simplex;
        let is_real = |col| !simplex.is_integer(col);
        let solve = |lattice: &mut Lattice, mut rows: Range<usize>| {
            rows.find_map(|at| {
                let found = lattice.primitive(at, is_real).filter(|(sum, _)| !simplex.evaluate(sum).is_integer());
                found.map(|(sum, _)| sum).or_else(|| {
                    lattice.eliminate(at, is_real);
                    None
                })
            })
        };
        let equalities = face.partition_point(|&col| simplex.is_fixed(col));
        let chosen = face.partition_point(|&col| spans(simplex, col));
        let is_small = |sum: &Sum| sum.iter().all(|entry| entry.1.abs() <= GREATEST_COEFFICIENT.into());
        let found = solve(&mut lattice, 0..equalities)
            .or_else(|| {
                let mut sums = (equalities..face.len()).filter_map(|at| Some((at, lattice.primitive(at, is_real)?)));
                sums.find(|(at, (sum, stride))| self.has_closed_branch(face[*at], sum, stride)).map(|found| found.1.0)
            })
            .or_else(|| solve(&mut lattice, equalities..chosen).filter(is_small));
        self.simplex.steps += lattice.steps;
        found
    }

    /// Whether rounding `sum` one way takes `col` out of its bounds, if it moves `stride` times as far.
    fn has_closed_branch(&self, col: Col, sum: &Sum, stride: &Rational) -> bool {
        let value = self.simplex.evaluate(sum);
        [value.floor(), value.ceil()].into_iter().any(|whole| {
            let mut moved = self.simplex.value(col);
            moved.add_multiple(stride, &Delta::from(whole).minus(&value));
            let mut bounds = Side::BOTH.into_iter().filter_map(|side| self.simplex.bound(col, side));
            bounds.any(|bound| bound.side.excludes(&bound.limit, &moved))
        })
    }
}

/// Sums under changes of variables that map whole points onto whole points.
#[derive(Default)]
struct Lattice {
    rows: Vec<Sum>,
    /// What each changed variable now is, in the original ones.
    meanings: FxHashMap<Col, Sum>,
    spare: Sum,
    steps: u64,
}

impl Lattice {
    fn original(&self, sum: &Sum) -> Sum {
        let mut entries = Vec::new();
        for (col, factor) in sum.iter() {
            match self.meanings.get(col) {
                Some(meaning) => entries.extend(meaning.times(factor)),
                None => entries.push((*col, factor.clone())),
            }
        }
        entries.into_iter().collect()
    }

    /// What is left of a row, if all its variables are whole: a sum of the original ones with coprime
    /// coefficients, and the factor that it has in the row.
    fn primitive(&mut self, row: usize, is_real: impl Fn(Col) -> bool) -> Option<(Sum, Rational)> {
        self.steps += 8 + 4 * self.rows[row].len() as u64;
        let factor = self.rows[row].normalize();
        self.rows[row].iter().all(|entry| !is_real(entry.0)).then(|| (self.original(&self.rows[row]), factor))
    }

    /// Turns a row whose value is whole into one variable, as in Euclid's algorithm, and drops that
    /// variable from the later rows. A row with a real variable is just solved for it.
    fn eliminate(&mut self, at: usize, is_real: impl Fn(Col) -> bool) {
        if let Some((pivot, factor)) = self.rows[at].iter().find(|entry| is_real(entry.0)).cloned() {
            let mut solved = std::mem::take(&mut self.rows[at]);
            solved.divide(&factor);
            return self.subtract(at, pivot, &solved);
        }
        while let Some((pivot, least)) = self.rows[at].iter().min_by_key(|entry| entry.1.abs()).cloned() {
            if self.rows[at].len() == 1 {
                return self.subtract(at, pivot, &Sum::of(pivot));
            }
            let half = &Rational::ONE / &Rational::from(2);
            let others = self.rows[at].iter().filter(|entry| entry.0 != pivot);
            let quotients: Sum = others.map(|(col, factor)| (*col, (&(factor / &least) + &half).floor())).collect();
            let meaning = self.original(&quotients.iter().cloned().chain([(pivot, Rational::ONE)]).collect());
            self.steps += 8 + 4 * meaning.len() as u64;
            self.meanings.insert(pivot, meaning);
            self.subtract(at, pivot, &quotients);
        }
    }

    /// Takes from each row, from this one on, `sum` times the row's coefficient of `pivot`.
    fn subtract(&mut self, first: usize, pivot: Col, sum: &Sum) {
        self.steps += (self.rows.len() - first) as u64 / 2;
        for row in &mut self.rows[first..] {
            if let Some(factor) = row.coefficient(pivot) {
                self.steps += factor.cost() * (row.len() + sum.len()) as u64;
                row.add_multiple(&-factor, sum, &mut self.spare, |_, _| {});
            }
        }
    }
}
