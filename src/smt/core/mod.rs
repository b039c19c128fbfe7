//! The core of the ground solver: Boolean structure and equality, which every theory builds on.
//!
//! It knows no theory. A theory reads its assignment and its e-graph, and gives it literals and lemmas.

mod activate;
mod encode;
mod ledger;
mod relevancy;

use super::egraph::{EGraph, NodeId};
use crate::sat::{Conflict, Lit, Sat};
use crate::strategy::options::{Decide, SmtOptions};
use activate::Activation;
pub(crate) use activate::{AssertionId, Lifetime};
pub(crate) use encode::Generations;
use encode::{Circuit, ClauseId};
use ledger::Ledger;
pub(super) use ledger::Lemma;
pub(crate) use ledger::Validity;
use relevancy::Relevancy;

#[derive(educe::Educe)]
#[educe(Clone)]
pub(crate) struct Core {
    pub(crate) egraph: EGraph,
    pub(super) sat: Sat,
    circuit: Circuit,
    /// The clauses of all assertions.
    roots: Vec<ClauseId>,
    generations: Generations,
    activation: Activation,
    ledger: Ledger,
    /// `None` where every active variable is decided and nothing is hidden.
    relevancy: Option<Relevancy>,
    /// Has the theories finish their work though the core is not lifted.
    pub(crate) insists: bool,
    shows_all: bool,
    by_activity: bool,
    /// How much of the assignment the e-graph has heard.
    told: usize,
    steps: u64,
}

/// What explains a literal that the e-graph implied, while the SAT solver is busy asking.
pub(super) struct Equalities<'a> {
    pub(super) egraph: &'a mut EGraph,
    circuit: &'a Circuit,
}

impl Equalities<'_> {
    pub(super) fn explain(&mut self, lit: Lit, lits: &mut Vec<Lit>) {
        let node = self.circuit.node(lit.var()).expect("only atoms are implied");
        self.egraph.explain(node, NodeId::of_bool(lit.is_positive()), lits);
    }
}

impl Core {
    /// Without quantifiers nothing is matched, so relevancy would only cost, and nodes are shown only
    /// if a theory `looks` at them.
    pub(super) fn new(options: &SmtOptions, quantified: bool, looks: bool) -> Self {
        let decide = if quantified { options.decide } else { Decide::Activity };
        Self {
            egraph: EGraph::default(),
            sat: Sat::new(decide == Decide::Activity),
            circuit: Circuit::default(),
            roots: Vec::new(),
            generations: Generations::default(),
            activation: Activation::default(),
            ledger: Ledger::default(),
            relevancy: quantified.then(Relevancy::default),
            insists: false,
            shows_all: if quantified { !options.relevancy } else { looks },
            by_activity: decide != Decide::Justify,
            told: 0,
            steps: 0,
        }
    }

    #[inline]
    pub(super) fn steps(&self) -> u64 {
        self.steps + self.sat.steps + self.egraph.steps + self.relevancy.as_ref().map_or(0, |it| it.steps)
    }

    /// Counts work that was done on the solver's state, such as matching.
    #[inline]
    pub(crate) fn spend(&mut self, steps: u64) {
        self.steps += steps;
    }

    pub(crate) fn conflicts(&self) -> u64 {
        self.sat.conflicts
    }

    /// How many literals are assigned.
    pub(crate) fn assigned(&self) -> usize {
        self.sat.trail().len()
    }

    /// Whether a full assignment leaves nothing out, so that a model can be read from it.
    #[inline]
    pub(crate) fn is_lifted(&self) -> bool {
        self.relevancy.is_none()
    }

    /// Whether the theories may put off nothing.
    #[inline]
    pub(super) fn is_thorough(&self) -> bool {
        self.insists || self.is_lifted()
    }

    /// To be called before the first decision, unless it is lifted already.
    pub(super) fn lift(&mut self) {
        self.steps += self.relevancy.take().map_or(0, |relevancy| relevancy.steps);
        (self.shows_all, self.by_activity) = (true, true);
        self.sat.offer_all();
        (0..self.egraph.attached().len()).for_each(|at| self.egraph.show(self.egraph.attached()[at]));
    }

    /// Whether the assertions depend on an attached node.
    #[inline]
    pub(super) fn matters(&self, node: NodeId) -> bool {
        self.is_lifted() || self.egraph.is_visible(node)
    }

    /// A lasting lemma would keep its terms visible to matching when their cause is gone.
    pub(super) fn lemma_lifetime(&self) -> Lifetime {
        if self.is_lifted() { Lifetime::Lasting } else { Lifetime::UntilBacktrack }
    }

    pub(super) fn split(&mut self) -> (&mut Sat, Equalities<'_>) {
        (&mut self.sat, Equalities { egraph: &mut self.egraph, circuit: &self.circuit })
    }

    /// One pass of unit propagation and congruence closure. `hear` is told each atom that gets a value.
    #[inline]
    pub(super) fn propagate(&mut self, mut hear: impl FnMut(NodeId, Lit)) -> Result<(), Conflict> {
        self.sat.propagate()?;
        while let Some(&lit) = self.sat.trail().get(self.told) {
            self.told += 1;
            if self.activation.is_active(lit.var())
                && let Some(node) = self.circuit.node(lit.var())
            {
                self.egraph.assert(node, lit);
            }
        }
        if let Err(clash) = self.egraph.propagate() {
            return Err(self.conflict(|egraph, lits| egraph.explain_clash(clash, lits)));
        }
        // The e-graph has heard the whole assignment without a clash, so none of these is false.
        for lit in self.egraph.implied.drain(..) {
            if self.sat.value(lit).is_none() {
                self.sat.imply(lit);
            }
            if let Some(node) = self.circuit.node(lit.var()) {
                hear(node, lit);
            }
        }
        Ok(())
    }

    /// Whether another pass of propagation would have nothing to do.
    #[inline]
    pub(super) fn is_propagated(&self) -> bool {
        self.told == self.sat.trail().len()
    }

    /// Reports that the true literals which `explain` lists cannot hold together.
    pub(super) fn conflict(&mut self, explain: impl FnOnce(&mut EGraph, &mut Vec<Lit>)) -> Conflict {
        self.sat.conflict.clear();
        explain(&mut self.egraph, &mut self.sat.conflict);
        self.sat.conflict.iter_mut().for_each(|lit| *lit = !*lit);
        Conflict
    }

    /// Shows the terms that the assignment needs.
    #[inline]
    pub(super) fn follow_relevancy(&mut self) {
        if let Some(relevancy) = &mut self.relevancy {
            relevancy.propagate(&self.sat, &self.circuit, &mut self.egraph);
        }
    }

    /// The most active literal, in the `phase` that a theory prefers; or else one that justifies an assertion.
    #[inline]
    pub(super) fn decision(&mut self, phase: impl FnOnce(Lit) -> Lit) -> Option<Lit> {
        let active = self.by_activity.then(|| self.sat.most_active(|var| self.activation.is_active(var)));
        active.flatten().map(phase).or_else(|| self.relevancy.as_mut()?.decision(&self.sat, &self.circuit))
    }

    #[inline]
    pub(super) fn decide(&mut self, lit: Lit) {
        self.sat.reduce();
        self.egraph.push();
        self.activation.push();
        self.relevancy.iter_mut().for_each(Relevancy::push);
        self.sat.decide(lit);
    }

    /// To be followed by [`Self::reactivate`].
    pub(super) fn backtrack(&mut self, level: u32) {
        self.sat.backtrack(level);
        self.told = self.sat.trail().len();
        self.egraph.backtrack(level);
        self.relevancy.iter_mut().for_each(|relevancy| relevancy.backtrack(level));
    }
}
