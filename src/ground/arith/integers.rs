//! Whole values: patching, then in turn a branch on a sum, a branch on an unknown, and a cut.
//!
//! Branching on unknowns alone need not end where they are unbounded, as in `2x = 2y + z, z = 1`. So the
//! bounds that the values lie on are also solved as equations over the integers. If that fails, some sum
//! with whole coefficients has a fractional value all over that face, and we branch on it (Dillig, Dillig
//! and Aiken, 2009). On one equation this is the GCD test: both branches fail at once.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Arithmetic;
use super::simplex::{Col, Side, Sum};
use crate::ground::Solver;
use crate::logic::Rational;

/// No more bounds than this are solved as equations.
const MOST_EQUATIONS: usize = 300;
/// Branches on sums that rest on inequalities would feed ever greater coefficients into the next ones.
const GREATEST_COEFFICIENT: i64 = 1 << 10;

impl Solver {
    /// Returns whether the search has more to do.
    pub(super) fn make_whole(&mut self) -> bool {
        self.steps += 2 * self.arith.members.len() as u64;
        let simplex = &self.arith.simplex;
        let unknowns = self.arith.members.iter().filter(|&&node| self.matters(node));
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
            1 => self.arith.fractional_sum(fractional[0]).is_some_and(|sum| self.branch(&sum)),
            2 => false,
            _ => fractional.iter().take(8).any(|&col| self.cut(col)),
        };
        progress || fractional.iter().any(|&col| self.branch(&Sum::of(col)))
    }

    /// Tries the side of zero first, so that unbounded values do not run away.
    fn branch(&mut self, sum: &Sum) -> bool {
        let floor = self.arith.simplex.evaluate(sum).floor();
        let downwards = !floor.is_negative();
        let below = self.arith.bound_formula(sum, Side::Upper, &floor.into(), &mut self.terms, &self.egraph);
        let first = self.terms.signed(below, downwards);
        self.wish(first, self.arith.cols[sum[0].0].node)
    }
}

impl Arithmetic {
    /// The columns that lie on a bound and are linked with `start` by such, the fixed ones first.
    fn face(&mut self, start: Col) -> Vec<Col> {
        let (mut unknowns, mut seen, mut face) = (vec![start], FxHashSet::from_iter([start]), Vec::new());
        let mut next = 0;
        while let Some(&unknown) = unknowns.get(next).filter(|_| face.len() < MOST_EQUATIONS) {
            next += 1;
            self.simplex.steps += 1 + self.cols[unknown].uses.len() as u64;
            for &col in self.cols[unknown].uses.iter().chain([&unknown]) {
                if self.simplex.tight_bound(col).is_some() && (col == unknown || seen.insert(col)) {
                    face.push(col);
                    let linked = self.simplex.definition(col).iter().map(|entry| entry.0);
                    unknowns.extend(linked.filter(|&other| seen.insert(other)));
                }
            }
        }
        face.sort_by_key(|&col| (!self.simplex.is_fixed(col), self.simplex.definition(col).len()));
        face
    }

    /// A sum to branch on, since the face through `start` has no whole point, or none with its value.
    fn fractional_sum(&mut self, start: Col) -> Option<Sum> {
        let face = self.face(start);
        let equalities = face.partition_point(|&col| self.simplex.is_fixed(col));
        let rows = face.iter().chain([&start]).map(|&col| self.simplex.expanded(col)).collect();
        let mut lattice = Lattice { rows, ..Lattice::default() };
        let (mut found, is_real) = (None, |col| !self.simplex.is_integer(col));
        for at in 0..=face.len() {
            // Each inequality is first tightened by the equalities alone.
            let candidates = if at == equalities { at..face.len().max(at + 1) } else { at..at + 1 };
            let mut sums = candidates.filter_map(|row| lattice.primitive(row, is_real));
            found = sums.find(|sum| !self.simplex.evaluate(sum).is_integer());
            let is_small = |sum: &Sum| sum.iter().all(|entry| entry.1.abs() <= GREATEST_COEFFICIENT.into());
            if found.is_some() {
                found = found.filter(|sum| at <= equalities || is_small(sum));
                break;
            }
            lattice.eliminate(at, is_real);
        }
        self.simplex.steps += lattice.steps;
        found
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

    /// What is left of a row, with coprime coefficients and in the original variables, if all are whole.
    fn primitive(&mut self, row: usize, is_real: impl Fn(Col) -> bool) -> Option<Sum> {
        self.steps += 8 + 4 * self.rows[row].len() as u64;
        self.rows[row].normalize();
        self.rows[row].iter().all(|entry| !is_real(entry.0)).then(|| self.original(&self.rows[row]))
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
