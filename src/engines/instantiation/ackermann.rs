//! Dynamic Ackermannization (de Moura and Bjørner, 2008): where `f(a)` and `f(b)` differ, so do `a` and `b`.
//!
//! The e-graph does not draw that conclusion, and a goal such as `sum(f,s) = sum(g,s)` needs it:
//! only the atom `f = g` lets an axiom of extensionality match. So applications on the two sides of an
//! early disequality get their congruence as a clause.

use rustc_hash::FxHashSet;

use crate::logic::{SortId, SymbolKind, Terms};
use crate::smt::Solver;
use crate::smt::egraph::{EGraph, Label, NodeId};

/// How many members of a class are looked at.
const MOST_MEMBERS: usize = 24;
const MOST_DIFFERENCES: usize = 2;
const LATEST_GENERATION: u16 = 3;

#[derive(Default)]
pub(super) struct Ackermann {
    asserted: FxHashSet<[NodeId; 2]>,
}

impl Ackermann {
    /// Asserts up to so many clauses, for the earliest and most alike pairs, and says how many.
    pub(super) fn round(&mut self, solver: &mut Solver, terms: &mut Terms, limit: usize) -> usize {
        let (egraph, mut found, mut steps) = (&solver.egraph, Vec::new(), 0);
        let generation = |node: NodeId| egraph.info(node).generation;
        let is_early = |&node: &NodeId| egraph.is_matchable(node) && generation(node) <= LATEST_GENERATION;
        let is_free = |&node: &NodeId| terms.kind(egraph.info(node).term) == Some(&SymbolKind::Uninterpreted);
        let equations = egraph.visible(Label::EQ);
        for equation in equations.iter().copied().filter(|&it| egraph.root(it) == NodeId::FALSE).filter(is_early) {
            let [lefts, rights] = [0, 1].map(|side| {
                let members = egraph.members(egraph.root(egraph.args(equation)[side])).take(MOST_MEMBERS);
                Vec::from_iter(members.filter(is_early).filter(is_free))
            });
            steps += 4 + (lefts.len() + 1) * (rights.len() + 1);
            for pair in lefts.iter().flat_map(|&left| rights.iter().map(move |&it| [left.min(it), left.max(it)])) {
                if let Some(count) = differences(egraph, pair).filter(|_| !self.asserted.contains(&pair)) {
                    let latest = generation(equation).max(generation(pair[0])).max(generation(pair[1]));
                    found.push((usize::from(latest) + count, pair, latest));
                }
            }
        }
        steps += equations.len();
        solver.spend(steps as u64);
        found.sort_unstable();
        let before = self.asserted.len();
        let new = found.into_iter().filter(|&(_, pair, _)| self.asserted.insert(pair)).take(limit);
        new.for_each(|(_, pair, generation)| solver.assert_congruence(terms, pair, generation));
        self.asserted.len() - before
    }
}

/// In how many arguments two terms differ, if they apply one symbol and it is news that those few do.
fn differences(egraph: &EGraph, [one, other]: [NodeId; 2]) -> Option<usize> {
    if egraph.info(one).label != egraph.info(other).label || egraph.info(one).sort == SortId::BOOL {
        return None;
    }
    let mut count = 0;
    for (&left, &right) in egraph.args(one).iter().zip(egraph.args(other)) {
        let (left, right) = (egraph.root(left), egraph.root(right));
        if left != right && (egraph.info(left).sort == SortId::BOOL || egraph.are_disequal(left, right)) {
            return None;
        }
        count += usize::from(left != right);
    }
    (1..=MOST_DIFFERENCES).contains(&count).then_some(count)
}
