//! The final check: from values that keep all bounds to values that are a model.
//!
//! Each stage either accepts the values or hands the search something that excludes them: a lemma, or
//! an atom to decide. That may take for ever, so while there are instances to be found the number of
//! turns is limited. Combination, which matching depends on, gets the most.

use super::forms::Role;
use crate::logic::{Id, Rational, TermId};
use crate::smt::egraph::NodeId;
use crate::smt::{Generations, Lifetime, Solver, Validity};

/// The turns between two rounds of instances: at first, and at most.
const FIRST_TURNS: u32 = 8;
const MOST_TURNS: u32 = 200;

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

impl Solver {
    /// Checks a full assignment. Returns whether the search has more to do.
    pub(crate) fn check_arithmetic(&mut self) -> bool {
        if self.arith.is_absent() {
            return false;
        }
        let Effort { turns, allowed, .. } = self.arith.effort;
        let within = |allowed: u32| self.relevancy.is_none() || turns < allowed;
        let (patient, combines) = (within(allowed), within(4 * allowed));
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

    /// The value of a numeric class, once the search has returned `Assigned`. Different classes that
    /// are arguments of other symbols have different values.
    pub(crate) fn number(&self, class: NodeId) -> Option<Rational> {
        let class = self.egraph.root(class);
        self.egraph.info(class).sort.is_numeric().then(|| match self.arith.state(class).delegate {
            Some(member) => self.arith.value(member),
            None => &self.arith.ceiling + &Rational::from(class.index() as i64),
        })
    }

    /// Whether the assertions depend on an attached node.
    pub(super) fn matters(&self, node: NodeId) -> bool {
        self.relevancy.is_none() || self.egraph.is_visible(node)
    }

    /// The attached operators with this role that matter.
    pub(super) fn operators(&self, role: Role) -> impl Iterator<Item = NodeId> {
        let has_role = move |&node: &NodeId| self.arith.nodes[node].role == role && self.matters(node);
        self.arith.operators.iter().copied().filter(has_role)
    }

    /// A lasting lemma would show its terms to matching for good.
    fn arithmetic_lifetime(&self) -> Lifetime {
        if self.relevancy.is_some() { Lifetime::UntilBacktrack } else { Lifetime::Lasting }
    }

    fn generations_of(&self, source: NodeId) -> Generations {
        let generation = self.egraph.info(source).generation;
        Generations { atoms: generation, terms: generation }
    }

    /// Asserts a valid disjunction that `source` gave rise to. Returns whether that is news.
    pub(super) fn arithmetic_lemma(&mut self, disjuncts: &[TermId], validity: Validity, source: NodeId) -> bool {
        self.steps += 10 * disjuncts.len() as u64;
        let lemma = self.terms.or(disjuncts);
        let is_new = lemma != TermId::TRUE && !self.holds_assertion(lemma);
        if is_new {
            self.note_lemma(lemma, validity);
            self.assert(lemma, self.generations_of(source), self.arithmetic_lifetime());
        }
        is_new
    }

    /// Has the search try a literal next. Returns whether that is news.
    pub(super) fn wish(&mut self, formula: TermId, source: NodeId) -> bool {
        self.generations = self.generations_of(source);
        let lit = self.literal(formula);
        let is_new =
            formula > TermId::FALSE && (self.sat.value(lit).is_none() || !self.activation.is_active(lit.var()));
        if is_new {
            self.add_atom(lit.var(), self.arithmetic_lifetime());
            self.arith.branches.push(lit);
        }
        is_new
    }
}
