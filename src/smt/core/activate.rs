//! Which part of the encoding takes part in the search.
//!
//! Clauses and nodes are made once and kept. But a variable is decided and told to the theories
//! only while it is *active*, which backtracking undoes. What must last is activated again after
//! each backtrack, until that happens below the first decision; everything else is dropped.

use std::ops::Range;

use super::encode::{Choice, Gate, Generations};
use super::{Core, Lemma, Validity};
use crate::logic::{Args, IdVec, Op, Paged, TermId, Terms, deep, define_id};
use crate::sat::{Lit, Var};
use crate::smt::egraph::{Label, NodeId};

define_id!(
    /// An encoded ground formula.
    AssertionId
);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lifetime {
    Lasting,
    UntilBacktrack,
}

#[derive(Clone, Copy)]
enum Item {
    Assertion(AssertionId),
    Var(Var),
    Node(NodeId),
}

#[derive(Clone)]
struct Assertion {
    roots: Range<u32>,
    active: bool,
    lasting: bool,
}

#[derive(educe::Educe, Default)]
#[educe(Clone)]
pub(super) struct Activation {
    assertions: IdVec<AssertionId, Assertion>,
    by_formula: Paged<TermId, AssertionId>,
    active: IdVec<Var, bool>,
    kept: IdVec<Var, bool>,
    trail: Vec<Item>,
    lasting: Vec<Item>,
    /// The lengths of `trail` and `lasting` at each level.
    levels: Vec<(usize, usize)>,
    /// Whether anything has been asserted that backtracking drops.
    drops: bool,
}

impl Activation {
    #[inline]
    pub(super) fn is_active(&self, var: Var) -> bool {
        self.active.get(var) == Some(&true)
    }

    #[inline]
    pub(super) fn is_asserted(&self, id: AssertionId) -> bool {
        self.assertions[id].active
    }

    pub(super) fn push(&mut self) {
        self.levels.push((self.trail.len(), self.lasting.len()));
    }

    fn record(&mut self, item: Item) {
        if !self.levels.is_empty() {
            self.trail.push(item);
        }
    }

    fn make_last(&mut self, item: Item) {
        if !self.levels.is_empty() {
            self.lasting.push(item);
        }
    }
}

impl Core {
    /// Asserts a simplified ground formula, under any assignment.
    pub(crate) fn assert(
        &mut self,
        terms: &mut Terms,
        formula: TermId,
        generations: Generations,
        lifetime: Lifetime,
    ) -> AssertionId {
        self.steps += std::mem::take(&mut terms.unpaid);
        let id = self.activation.by_formula.get(formula).unwrap_or_else(|| {
            let start = self.roots.len() as u32;
            self.generations = generations;
            self.encode_assertion(terms, formula);
            let assertion = Assertion { roots: start..self.roots.len() as u32, active: false, lasting: false };
            self.activation.assertions.push(assertion)
        });
        self.activation.by_formula.insert(formula, id);
        self.assert_again(id, lifetime);
        id
    }

    pub(crate) fn assert_again(&mut self, id: AssertionId, lifetime: Lifetime) {
        if lifetime == Lifetime::UntilBacktrack {
            self.activation.drops = true;
        } else if !std::mem::replace(&mut self.activation.assertions[id].lasting, true) {
            self.activation.make_last(Item::Assertion(id));
        }
        self.activate(Item::Assertion(id));
    }

    #[inline]
    pub(crate) fn is_asserted(&self, id: AssertionId) -> bool {
        self.activation.is_asserted(id)
    }

    pub(in crate::smt) fn holds_assertion(&self, formula: TermId) -> bool {
        self.assertion_of(formula).is_some_and(|id| self.is_asserted(id))
    }

    pub(crate) fn assertion_of(&self, formula: TermId) -> Option<AssertionId> {
        self.activation.by_formula.get(formula)
    }

    /// Asserts a valid formula, which a proof will have to justify.
    pub(in crate::smt) fn add_lemma(&mut self, terms: &mut Terms, lemma: Lemma, lifetime: Lifetime) -> AssertionId {
        self.note_lemma(lemma.formula, lemma.validity);
        self.assert(terms, lemma.formula, Generations::of(lemma.generation), lifetime)
    }

    /// Asserts that two applications of one symbol are equal if their arguments are.
    pub(crate) fn assert_congruence(&mut self, terms: &mut Terms, pair: [NodeId; 2], generation: u16) {
        let sides = pair.map(|node| self.egraph.info(node).term);
        let mut clause = Args::from_slice(&[terms.simplified(Op::Eq, &sides)]);
        for at in 0..terms.args(sides[0]).len() {
            let equal = terms.simplified(Op::Eq, &sides.map(|side| terms.args(side)[at]));
            clause.push(terms.not(equal));
        }
        let lemma = Lemma { formula: terms.or(&clause), validity: Validity::Congruence, generation };
        self.add_lemma(terms, lemma, Lifetime::Lasting);
    }

    /// The literal of a formula that a theory would have decided, unless the search has done so already.
    pub(in crate::smt) fn branch(&mut self, terms: &mut Terms, formula: TermId, generation: u16) -> Option<Lit> {
        self.generations = Generations::of(generation);
        let lit = self.literal(terms, formula);
        let is_new =
            formula > TermId::FALSE && (self.sat.value(lit).is_none() || !self.activation.is_active(lit.var()));
        is_new.then(|| self.add_atom(lit.var(), self.lemma_lifetime())).map(|()| lit)
    }

    /// Has the search first try this value for a formula that it has not yet decided.
    pub(crate) fn prefer(&mut self, terms: &mut Terms, formula: TermId, value: bool) {
        let lit = self.literal(terms, formula).signed(value);
        if self.sat.saved_phase(lit).is_none() {
            self.sat.prefer(lit);
        }
    }

    /// Lets the search decide an atom that no assertion holds.
    pub(in crate::smt) fn add_atom(&mut self, var: Var, lifetime: Lifetime) {
        if lifetime == Lifetime::UntilBacktrack {
            self.activation.drops = true;
        } else if !std::mem::replace(self.activation.kept.entry(var), true) {
            self.activation.make_last(Item::Var(var));
        }
        self.activate_var(var);
    }

    /// The node of a ground term, which is not attached unless something else needs it.
    pub(crate) fn node_of(&mut self, terms: &mut Terms, term: TermId, generation: u16) -> NodeId {
        self.generations = Generations::of(generation);
        self.node(terms, term)
    }

    /// The node of a term, if one was ever made.
    pub(in crate::smt) fn known_node(&self, term: TermId) -> Option<NodeId> {
        self.circuit.node_of(term)
    }

    /// The node of a term, if it is in the e-graph.
    pub(crate) fn attached_node(&self, term: TermId) -> Option<NodeId> {
        self.circuit.node_of(term).filter(|&node| self.egraph.is_attached(node))
    }

    /// The node of a ground term, attached for good.
    pub(crate) fn add_term(&mut self, terms: &mut Terms, term: TermId, generation: u16) -> NodeId {
        let node = self.node_of(terms, term, generation);
        self.activation.make_last(Item::Node(node));
        self.attach(node);
        node
    }

    /// A learned clause prunes only while the theories hear of its atoms, so these are kept.
    pub(in crate::smt) fn keep_learned_atoms(&mut self) {
        for at in 0..if self.activation.drops { self.sat.conflict.len() } else { 0 } {
            let var = self.sat.conflict[at].var();
            if !std::mem::replace(self.activation.kept.entry(var), true) {
                self.activation.make_last(Item::Var(var));
                self.activate_var(var);
            }
        }
    }

    fn activate(&mut self, item: Item) {
        match item {
            Item::Var(var) => self.activate_var(var),
            Item::Node(node) => self.attach(node),
            Item::Assertion(id) if self.is_asserted(id) => {}
            Item::Assertion(id) => {
                self.activation.assertions[id].active = true;
                self.activation.record(item);
                for at in self.activation.assertions[id].roots.clone() {
                    let clause = self.roots[at as usize];
                    for at in 0..self.circuit.clause(clause).len() {
                        self.activate_var(self.circuit.clause(clause)[at].var());
                    }
                    if let Some(relevancy) = &mut self.relevancy {
                        relevancy.add_root(clause);
                    }
                }
            }
        }
    }

    fn activate_var(&mut self, var: Var) {
        if std::mem::replace(self.activation.active.entry(var), true) {
            return;
        }
        self.steps += 1;
        self.activation.record(Item::Var(var));
        self.sat.offer(var);
        deep(|| match *self.circuit.gates.entry(var) {
            Gate::Constant => {}
            Gate::Atom(node) => self.attach(node),
            Gate::Argument(node, lit) => {
                self.activate_var(lit.var());
                self.attach(node);
            }
            Gate::Or(clause) => {
                for at in 0..self.circuit.clause(clause).len() {
                    self.activate_var(self.circuit.clause(clause)[at].var());
                }
            }
            Gate::Iff(left, right) => [left, right].into_iter().for_each(|lit| self.activate_var(lit.var())),
            Gate::Ite(choice) => self.activate_choice(choice),
        });
    }

    fn activate_choice(&mut self, choice: Choice) {
        [choice.condition, choice.then, choice.otherwise].into_iter().for_each(|lit| self.activate_var(lit.var()));
    }

    /// Attaches a node after its arguments, and only then what depends on the nodes attached, so that
    /// no node is met half done.
    fn attach(&mut self, node: NodeId) {
        let first = self.egraph.attached().len();
        self.attach_with_args(node);
        for at in first..self.egraph.attached().len() {
            let node = self.egraph.attached()[at];
            let info = *self.egraph.info(node);
            if self.shows_all {
                self.egraph.show(node);
            }
            if let Some(var) = info.var {
                self.activate_var(var);
                if let Some(value) = self.sat.value(var.lit(true)) {
                    self.egraph.assert(node, var.lit(value));
                }
            } else if info.label == Label::OPAQUE
                && let Some(&choice) = self.circuit.conditionals.get(&node)
            {
                self.activate_choice(choice);
            }
        }
    }

    fn attach_with_args(&mut self, node: NodeId) {
        if self.egraph.is_attached(node) {
            return;
        }
        for at in 0..self.egraph.args(node).len() {
            let arg = self.egraph.args(node)[at];
            if !self.egraph.is_attached(arg) {
                deep(|| self.attach_with_args(arg));
            }
        }
        self.egraph.attach(node);
    }

    /// Completes a backtrack, once the theories have followed it: activates again what must last.
    pub(in crate::smt) fn reactivate(&mut self, level: u32) {
        let activation = &mut self.activation;
        let (trail, lasting) = activation.levels[level as usize];
        activation.levels.truncate(level as usize);
        for item in activation.trail.drain(trail..) {
            match item {
                Item::Assertion(id) => activation.assertions[id].active = false,
                Item::Var(var) => activation.active[var] = false,
                Item::Node(_) => {}
            }
        }
        for at in lasting..self.activation.lasting.len() {
            self.activate(self.activation.lasting[at]);
        }
        if level == 0 {
            self.activation.lasting.clear();
        }
    }
}
