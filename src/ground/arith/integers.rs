//! Whole values: patching, then in turn a branch on an unknown, a branch on a sum, and a cut.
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
        self.steps += self.arith.members.len() as u64;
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
        let turn = self.arith.effort.fractions;
        if turn % 4 == 0 && fractional.iter().take(8).any(|&col| self.cut(col)) {
            return true;
        }
        if turn % 2 == 1
            && let Some(sum) = self.arith.fractional_sum(fractional[0], turn % 4 == 3)
            && self.branch(&sum)
        {
            return true;
        }
        // The narrowest range is exhausted soonest.
        fractional.sort_by_cached_key(|&col| match Side::BOTH.map(|side| self.arith.simplex.bound(col, side)) {
            [Some(lower), Some(upper)] => (false, &upper.limit.real - &lower.limit.real),
            _ => (true, Rational::ZERO),
        });
        fractional.iter().any(|&col| self.branch(&Sum::of(col)))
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
    /// The whole columns that lie on a bound and are linked with `start` by such: those that are fixed,
    /// and then, if `inequalities`, the others.
    fn face(&mut self, start: Col, inequalities: bool) -> Vec<Col> {
        let (mut unknowns, mut seen, mut face) = (vec![start], FxHashSet::from_iter([start]), Vec::new());
        let mut next = 0;
        while let Some(&unknown) = unknowns.get(next).filter(|_| face.len() < MOST_EQUATIONS) {
            next += 1;
            self.simplex.steps += 1 + self.cols[unknown].uses.len() as u64;
            for &col in self.cols[unknown].uses.iter().chain([&unknown]) {
                if self.simplex.is_integer(col)
                    && (self.simplex.is_fixed(col) || inequalities && self.simplex.tight_bound(col).is_some())
                    && (col == unknown || seen.insert(col))
                {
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
    fn fractional_sum(&mut self, start: Col, inequalities: bool) -> Option<Sum> {
        let face = self.face(start, inequalities);
        let equalities = face.partition_point(|&col| self.simplex.is_fixed(col));
        let rows = face.iter().chain([&start]).map(|&col| self.simplex.expanded(col)).collect();
        let mut lattice = Lattice { rows, ..Lattice::default() };
        let mut found = None;
        for at in 0..=face.len() {
            // Each inequality is first tightened by the equalities alone.
            let candidates = if at == equalities { at..face.len().max(at + 1) } else { at..at + 1 };
            let mut sums = candidates.map(|row| lattice.primitive(row));
            found = sums.find(|sum| !self.simplex.evaluate(sum).is_integer());
            let is_small = |sum: &Sum| sum.iter().all(|entry| entry.1.abs() <= GREATEST_COEFFICIENT.into());
            if found.is_some() {
                found = found.filter(|sum| at <= equalities || is_small(sum));
                break;
            }
            lattice.eliminate(at);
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

    /// What is left of a row, with coprime coefficients and in the original variables.
    fn primitive(&mut self, row: usize) -> Sum {
        self.steps += 8 + 4 * self.rows[row].len() as u64;
        self.rows[row].normalize();
        self.original(&self.rows[row])
    }

    /// Turns a row whose value is whole into one variable, as in Euclid's algorithm, and drops that
    /// variable from the later rows.
    fn eliminate(&mut self, at: usize) {
        let mut spare = Sum::default();
        while let Some((pivot, least)) = self.rows[at].iter().min_by_key(|entry| entry.1.abs()).cloned() {
            self.steps += (self.rows.len() - at) as u64;
            if self.rows[at].len() == 1 {
                return self.rows[at..].iter_mut().for_each(|row| _ = row.remove(pivot));
            }
            let half = &Rational::ONE / &Rational::from(2);
            let others = self.rows[at].iter().filter(|entry| entry.0 != pivot);
            let quotients: Sum = others.map(|(col, factor)| (*col, (&(factor / &least) + &half).floor())).collect();
            let meaning = self.original(&quotients.iter().cloned().chain([(pivot, Rational::ONE)]).collect());
            self.steps += 8 + 4 * meaning.len() as u64;
            self.meanings.insert(pivot, meaning);
            for row in &mut self.rows[at..] {
                if let Some(factor) = row.coefficient(pivot) {
                    self.steps += factor.cost() * (row.len() + quotients.len()) as u64;
                    row.add_multiple(&-factor, &quotients, &mut spare, |_, _| {});
                }
            }
        }
    }
}
