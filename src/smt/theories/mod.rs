//! The contract between the ground solver and its theories.
//!
//! Theories meet only in the e-graph: each finds its own nodes there, and learns of equalities from
//! the merges. To add one, implement [`Theory`] and put it into [`Theories`].

mod arithmetic;
mod structures;
mod words;

use super::core::Core;
use super::egraph::{EGraph, NodeId};
use super::model::{NoModel, Values};
use crate::logic::Terms;
use crate::sat::{Conflict, Lit, Var};
pub(super) use arithmetic::Arithmetic;
pub(crate) use arithmetic::{Row, farkas};
pub(super) use structures::Structures;
pub(super) use words::Words;

/// A theory comes before those whose values its own are made of.
pub(super) type Theories = Both<Structures, Arithmetic>;

#[derive(educe::Educe)]
#[educe(Clone)]
pub(super) struct Both<A, B>(pub(super) A, pub(super) B);

/// The methods stand in the order in which a search calls them. A theory that works by lemmas alone
/// needs none of those that have a default.
pub(super) trait Theory {
    /// Takes note of the nodes that were made or attached since the last time.
    fn register(&mut self, _core: &Core, _terms: &Terms) {}

    /// Hears that the literal of an attached node is true.
    fn assert(&mut self, _node: NodeId, _lit: Lit) {}

    /// Implies literals, or reports a conflict. The e-graph is closed. Past so many steps the search ends,
    /// so the theory may stop short.
    fn propagate(&mut self, _core: &mut Core, _terms: &Terms, _steps: u64) -> Result<(), Conflict> {
        Ok(())
    }

    /// If it implied `lit`, appends the true literals that this follows from, and returns `true`.
    fn explain(&self, _lit: Lit, _egraph: &mut EGraph, _lits: &mut Vec<Lit>) -> bool {
        false
    }

    /// Before each decision, adds the lemmas that are cheap to find. Returns whether there were any.
    fn eager_check(&mut self, _core: &mut Core, _terms: &mut Terms) -> bool {
        false
    }

    /// An unassigned literal that it wants to be decided next.
    fn decision(&mut self, _core: &Core) -> Option<Lit> {
        None
    }

    /// The literal of this variable that it would rather have true.
    fn phase(&self, _var: Var) -> Option<Lit> {
        None
    }

    /// Opens a decision level.
    fn push(&mut self) {}

    /// Goes back to a decision level, as the core has just done.
    fn pop(&mut self, core: &Core, level: u32);

    /// Checks a full assignment, and returns whether it has given the search more to do. Unless the
    /// core is lifted, it may put off hard work, so that instantiation gets its turn.
    fn final_check(&mut self, core: &mut Core, terms: &mut Terms) -> bool;

    /// Hears that no theory has more to do about a full assignment.
    fn accept(&mut self) {}

    /// Gives the classes of its sorts their values in a model. The core is lifted.
    fn values(&mut self, core: &mut Core, terms: &mut Terms, values: &mut Values) -> Result<(), NoModel>;

    /// Its work so far, apart from what it has told the core.
    fn steps(&self) -> u64;

    /// For debug builds.
    fn check_invariants(&self) {}
}

impl<A: Theory, B: Theory> Theory for Both<A, B> {
    #[inline]
    fn register(&mut self, core: &Core, terms: &Terms) {
        self.0.register(core, terms);
        self.1.register(core, terms);
    }

    #[inline]
    fn assert(&mut self, node: NodeId, lit: Lit) {
        self.0.assert(node, lit);
        self.1.assert(node, lit);
    }

    #[inline]
    fn propagate(&mut self, core: &mut Core, terms: &Terms, steps: u64) -> Result<(), Conflict> {
        self.0.propagate(core, terms, steps)?;
        self.1.propagate(core, terms, steps)
    }

    #[inline]
    fn explain(&self, lit: Lit, egraph: &mut EGraph, lits: &mut Vec<Lit>) -> bool {
        self.0.explain(lit, egraph, lits) || self.1.explain(lit, egraph, lits)
    }

    #[inline]
    fn eager_check(&mut self, core: &mut Core, terms: &mut Terms) -> bool {
        self.0.eager_check(core, terms) || self.1.eager_check(core, terms)
    }

    #[inline]
    fn decision(&mut self, core: &Core) -> Option<Lit> {
        self.0.decision(core).or_else(|| self.1.decision(core))
    }

    #[inline]
    fn phase(&self, var: Var) -> Option<Lit> {
        self.0.phase(var).or_else(|| self.1.phase(var))
    }

    #[inline]
    fn push(&mut self) {
        self.0.push();
        self.1.push();
    }

    #[inline]
    fn pop(&mut self, core: &Core, level: u32) {
        self.0.pop(core, level);
        self.1.pop(core, level);
    }

    fn final_check(&mut self, core: &mut Core, terms: &mut Terms) -> bool {
        self.0.final_check(core, terms) || self.1.final_check(core, terms)
    }

    fn accept(&mut self) {
        self.0.accept();
        self.1.accept();
    }

    fn values(&mut self, core: &mut Core, terms: &mut Terms, values: &mut Values) -> Result<(), NoModel> {
        self.1.values(core, terms, values)?;
        self.0.values(core, terms, values)
    }

    #[inline]
    fn steps(&self) -> u64 {
        self.0.steps() + self.1.steps()
    }

    fn check_invariants(&self) {
        self.0.check_invariants();
        self.1.check_invariants();
    }
}
