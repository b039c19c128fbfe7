//! Model-based theory combination (de Moura and Bjørner, 2008).
//!
//! The e-graph takes different classes to be different, which matters for the sides of a disequality
//! and for *shared* classes, the arguments of other symbols. Where two such have one value we first try
//! to move them apart. If they stay, the search tries their equality, or splits their disequality.

use rustc_hash::{FxHashMap, FxHashSet};

use super::check::FinalCheck;
use super::forms::Role;
use super::simplex::Col;
use crate::logic::Op;
use crate::smt::Validity;
use crate::smt::egraph::NodeId;

/// How often values are moved apart before the search is asked.
const STIRRINGS: usize = 3;

impl FinalCheck<'_> {
    /// Returns whether the search has more to do. Values must be concrete.
    pub(super) fn combine(&mut self, keeps_products: bool) -> bool {
        let shared = self.shared_members();
        let mut clashes = self.coincidences(&shared);
        if clashes.is_empty() {
            return false;
        }
        let pinned = if keeps_products { self.columns_of_products() } else { FxHashSet::default() };
        for _ in 0..STIRRINGS {
            let mut moved = false;
            for &(left, right) in &clashes {
                moved |= self.move_apart(left, right, &pinned);
            }
            if !moved {
                break;
            }
            clashes = self.coincidences(&shared);
        }
        let mut added = false;
        for (left, right) in clashes {
            let source = std::cmp::max_by_key(left, right, |&node| self.core.egraph.info(node).generation);
            let (a, b) = (self.core.egraph.info(left).term, self.core.egraph.info(right).term);
            let equal = self.terms.equal(a, b);
            let disequal = self.core.egraph.are_disequal(self.core.egraph.root(left), self.core.egraph.root(right));
            added |= !disequal && self.branch(equal, source) || {
                let cases = [equal, self.terms.less(a, b), self.terms.less(b, a)];
                let subject = self.terms.make(Op::Eq, &[a.min(b), a.max(b)]);
                self.lemma(&cases, Validity::Axiom(subject), source)
            };
        }
        added
    }

    /// One member of each shared class, numerals first. A class that a pattern holds counts as shared.
    fn shared_members(&mut self) -> Vec<NodeId> {
        let (arith, egraph, mut steps) = (&self.arith, &self.core.egraph, 0);
        let mut is_shared = |&member: &NodeId| {
            let class = egraph.root(member);
            let mut shares = |&parent: &NodeId| {
                steps += 1;
                matches!(arith.state(parent).role, Role::Foreign | Role::Division) && self.core.matters(parent)
            };
            arith.nodes[class].delegate == Some(member)
                && (egraph.summary(class).pinned || egraph.parents(class).iter().any(&mut shares))
        };
        let mut shared: Vec<NodeId> = arith.members.iter().copied().filter(&mut is_shared).collect();
        shared.sort_by_key(|&member| !egraph.info(egraph.root(member)).is_value);
        self.core.spend(2 * self.arith.members.len() as u64 + steps / 2);
        shared
    }

    /// Pairs of members that have one value, though the e-graph takes them to differ.
    fn coincidences(&mut self, shared: &[NodeId]) -> Vec<(NodeId, NodeId)> {
        self.core.spend(3 * (shared.len() + self.arith.disequalities.len()) as u64);
        let (arith, egraph) = (&self.arith, &self.core.egraph);
        let member = |node: NodeId| match arith.state(node).is_member {
            true => Some(node),
            false => arith.state(egraph.root(node)).delegate,
        };
        let sides = |&node: &NodeId| member(egraph.args(node)[0]).zip(member(egraph.args(node)[1]));
        let mut pairs: Vec<_> =
            arith.disequalities.iter().filter(|&&node| self.core.matters(node)).filter_map(sides).collect();
        pairs.retain(|&(left, right)| arith.value(left) == arith.value(right));
        let mut by_value = FxHashMap::default();
        for &member in shared {
            let first = *by_value.entry((egraph.info(member).sort, arith.value(member))).or_insert(member);
            if first != member {
                pairs.push((first, member));
            }
        }
        pairs
    }

    /// Moving these would spoil the products that are right.
    fn columns_of_products(&self) -> FxHashSet<Col> {
        let nodes =
            self.operators(Role::Product).flat_map(|node| self.core.egraph.args(node).iter().copied().chain([node]));
        nodes.flat_map(|node| self.arith.form(node).sum.iter().map(|entry| entry.0)).collect()
    }

    fn move_apart(&mut self, left: NodeId, right: NodeId, pinned: &FxHashSet<Col>) -> bool {
        let arith = &mut self.arith;
        let unknowns: Vec<Col> = arith.form(right).sum.iter().chain(&*arith.form(left).sum).map(|e| e.0).collect();
        for unknown in unknowns {
            if arith.value(left) != arith.value(right) {
                break;
            }
            if arith.simplex.stir(unknown, |col| pinned.contains(&col), &mut arith.effort.rng) {
                return true;
            }
        }
        false
    }
}
