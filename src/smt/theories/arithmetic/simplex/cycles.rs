//! Finds bounds on differences that contradict each other in a cycle. Pivots would fill a row for each link of it.

use super::{Col, Delta, Infeasible, Side, Simplex};
use crate::logic::{IdVec, Rational};

/// With fewer broken bounds than this, pivots are cheap.
const FEWEST_SUSPECTS: usize = 256;
/// The search gives up once it has followed each bound so many times on average.
const MOST_VISITS: usize = 4;

/// `to - from <= length`.
struct Edge<P> {
    to: Col,
    length: Delta,
    premise: P,
}

impl<P: Copy> Simplex<P> {
    /// The premises of a cycle of negative length, if a short search by depth-first relaxation finds one.
    pub(crate) fn refute_cycle(&mut self) -> Result<(), Infeasible<P>> {
        if self.suspects.len() < FEWEST_SUSPECTS.max(self.columns.len() / 8) {
            return Ok(());
        }
        let edges = self.edges();
        let mut distances: IdVec<Col, Delta> = self.columns.ids().map(|_| Delta::default()).collect();
        let mut depths: IdVec<Col, Option<usize>> = self.columns.ids().map(|_| None).collect();
        let end = self.steps + (MOST_VISITS * self.bounds.len()) as u64;
        for root in self.columns.ids() {
            // Each column on the path, with the number of its edges that were tried.
            let mut path = vec![(root, 0)];
            depths[root] = Some(0);
            while let Some((from, tried)) = path.last_mut().filter(|_| self.steps < end) {
                let Some(edge) = edges[*from].get(*tried) else {
                    depths[*from] = None;
                    path.pop();
                    continue;
                };
                *tried += 1;
                self.steps += 1;
                let mut distance = distances[*from].clone();
                distance.add_multiple(&Rational::ONE, &edge.length);
                if distance < distances[edge.to] {
                    if let Some(depth) = depths[edge.to] {
                        return Err(path[depth..].iter().map(|&(col, tried)| edges[col][tried - 1].premise).collect());
                    }
                    (distances[edge.to], depths[edge.to]) = (distance, Some(path.len()));
                    path.push((edge.to, 0));
                }
            }
        }
        Ok(())
    }

    fn edges(&self) -> IdVec<Col, Vec<Edge<P>>> {
        let mut edges: IdVec<Col, Vec<_>> = self.columns.ids().map(|_| Vec::new()).collect();
        for bound in self.columns.ids().flat_map(|col| Side::BOTH.map(|side| self.bound(col, side))).flatten() {
            if let [(one, factor), (other, opposite)] = &self.definition(bound.col)[..]
                && *factor == -opposite
            {
                let (from, to, divisor) = match bound.side.through(factor) {
                    Side::Upper => (*other, *one, factor),
                    Side::Lower => (*one, *other, opposite),
                };
                edges[from].push(Edge { to, length: bound.limit.over(divisor), premise: bound.premise });
            }
        }
        edges
    }
}
