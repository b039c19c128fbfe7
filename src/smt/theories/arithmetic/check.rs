//! The final check: from values that keep all bounds to values that are a model.
//!
//! Each stage either accepts the values or hands the search something that excludes them: a lemma, or
//! an atom to decide. That may take for ever, so while there are instances to be found the number of
//! turns is limited. Combination, which matching depends on, gets the most.

use super::Arithmetic;
use super::forms::Role;
use crate::logic::{Rational, TermId, Terms};
use crate::smt::core::{Core, Lemma, Validity};
use crate::smt::egraph::NodeId;

/// The turns between two rounds of instances: at first, and at most.
const FIRST_TURNS: u32 = 8;
const MOST_TURNS: u32 = 200;

#[derive(Clone)]
pub(super) struct Effort {
    turns: u32,
    allowed: u32,
    /// How often a value was not whole, in the whole search.
    pub(super) fractions: u64,
    pub(super) rng: fastrand::Rng,
}

impl Default for Effort {
    fn default() -> Self {
        Self { turns: 0, allowed: FIRST_TURNS, fractions: 0, rng: fastrand::Rng::with_seed(0) }
    }
}

/// One turn of the final check. Each stage is in a file of its own.
pub(super) struct FinalCheck<'a> {
    pub(super) arith: &'a mut Arithmetic,
    pub(super) core: &'a mut Core,
    pub(super) terms: &'a mut Terms,
}

impl FinalCheck<'_> {
    /// Returns whether the search has more to do.
    pub(super) fn run(&mut self) -> bool {
        let Effort { turns, allowed, .. } = self.arith.effort;
        let within = |allowed: u32| self.core.is_lifted() || turns < allowed;
        // Products may take for ever, and whoever insists without lifting wants an end.
        let allowed_now = if self.core.insists { MOST_TURNS } else { allowed };
        let (patient, combines) = (within(allowed_now), within(4 * allowed_now));
        if self.define_operators() || patient && self.make_whole() || self.check_concrete(patient, combines) {
            self.arith.effort.turns = turns.wrapping_add(1);
            return true;
        }
        let arith = &mut self.arith;
        arith.effort.turns = 0;
        arith.effort.allowed = MOST_TURNS.min(allowed + u32::from(!patient));
        let greatest = arith.members.iter().map(|&member| arith.value(member)).max();
        arith.ceiling = &greatest.unwrap_or_default().floor() + &Rational::ONE;
        arith.simplex.steps += 3 * arith.members.len() as u64;
        false
    }

    /// Products mostly come first, as each of their lemmas changes the values that would be combined.
    fn check_concrete(&mut self, refines: bool, combines: bool) -> bool {
        self.arith.simplex.make_concrete();
        let early = self.arith.effort.turns % 4 != 3;
        refines && early && self.refine_products()
            || combines && self.combine(refines)
            || refines && !early && self.refine_products()
    }

    /// The attached operators with this role that matter.
    pub(super) fn operators(&self, role: Role) -> impl Iterator<Item = NodeId> {
        let has_role = move |&node: &NodeId| self.arith.nodes[node].role == role && self.core.matters(node);
        self.arith.operators.iter().copied().filter(has_role)
    }

    /// Asserts a valid disjunction that `source` gave rise to. Returns whether that is news.
    pub(super) fn lemma(&mut self, disjuncts: &[TermId], validity: Validity, source: NodeId) -> bool {
        self.core.spend(10 * disjuncts.len() as u64);
        let (formula, generation) = (self.terms.or(disjuncts), self.core.egraph.info(source).generation);
        let is_new = formula != TermId::TRUE && !self.core.holds_assertion(formula);
        if is_new {
            self.core.add_lemma(self.terms, Lemma { formula, validity, generation }, self.core.lemma_lifetime());
        }
        is_new
    }

    /// Has the search try a literal next. Returns whether that is news.
    pub(super) fn branch(&mut self, formula: TermId, source: NodeId) -> bool {
        let lit = self.core.branch(self.terms, formula, self.core.egraph.info(source).generation);
        self.arith.branches.extend(lit);
        lit.is_some()
    }
}
