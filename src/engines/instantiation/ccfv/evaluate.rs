//! The entailment check: what the e-graph already knows of an instance, without building it.
//!
//! Only arithmetic is built, since it is in the e-graph in normal form or not at all.

use super::{Pattern, Shape, SlotId};
use crate::logic::{Args, Id, IdVec, SortId, TermId, Terms, deep};
use crate::smt::Solver;
use crate::smt::egraph::{NodeId, Nodes};

#[derive(Default)]
pub(crate) struct Evaluator {
    /// Each slot's class, if the stamp is current.
    classes: IdVec<SlotId, (u64, Option<NodeId>)>,
    /// The same for normal forms.
    normal_forms: IdVec<SlotId, (u64, Option<TermId>)>,
    /// The node of each application that has a class.
    found: IdVec<SlotId, NodeId>,
    /// The variables' nodes. Those beyond its end are unknown.
    bindings: Vec<NodeId>,
    stamp: u64,
    /// How many of the terms evaluated, not counting atoms, are not in the e-graph.
    pub(crate) new_terms: u32,
    pub(crate) steps: u64,
}

impl Evaluator {
    /// Starts afresh, with these nodes for the first variables.
    pub(crate) fn bind(&mut self, pattern: &Pattern, nodes: &[NodeId]) {
        self.stamp += 1;
        self.new_terms = 0;
        if self.classes.len() < pattern.slots.len() {
            let last = SlotId::new(pattern.slots.len());
            self.classes.entry(last);
            self.normal_forms.entry(last);
            self.found.entry(last);
        }
        self.bindings.clear();
        self.bindings.extend(nodes);
    }

    #[inline]
    pub(crate) fn truth(
        &mut self,
        solver: &Solver,
        terms: &mut Terms,
        pattern: &Pattern,
        slot: SlotId,
    ) -> Option<bool> {
        self.class(solver, terms, pattern, slot)?.as_bool()
    }

    /// The class that the slot's term is known to be in.
    #[inline]
    pub(crate) fn class(
        &mut self,
        solver: &Solver,
        terms: &mut Terms,
        pattern: &Pattern,
        slot: SlotId,
    ) -> Option<NodeId> {
        match pattern.shape(slot) {
            Shape::Var => self.bindings.get(slot.index()).map(|&node| solver.egraph.root(node)),
            Shape::Ground(node) => Some(solver.egraph.root(node)),
            _ if self.classes[slot].0 == self.stamp => self.classes[slot].1,
            _ => {
                let class = if slot.index() < 64 {
                    self.compute(solver, terms, pattern, slot)
                } else {
                    deep(|| self.compute(solver, terms, pattern, slot))
                };
                self.classes[slot] = (self.stamp, class);
                class
            }
        }
    }

    /// The class of a slot with arguments, if that was asked for and it has one.
    pub(crate) fn known_class(&self, slot: SlotId) -> Option<NodeId> {
        self.classes[slot].1.filter(|_| self.classes[slot].0 == self.stamp)
    }

    fn compute(&mut self, solver: &Solver, terms: &mut Terms, pattern: &Pattern, slot: SlotId) -> Option<NodeId> {
        self.steps += 1;
        let args = pattern.args(slot);
        let truth = match pattern.shape(slot) {
            Shape::App(label) => {
                // Every argument is visited, to count the new terms.
                let classes: Nodes = args.iter().filter_map(|&arg| self.class(solver, terms, pattern, arg)).collect();
                let node = if classes.len() == args.len() { solver.egraph.lookup(label, &classes) } else { None };
                self.found[slot] = node.unwrap_or_default();
                let mut class = node.map(|node| solver.egraph.root(node));
                if class.is_none() && pattern.slots[slot].computes {
                    class = self.class_by_normal_form(solver, terms, pattern, slot);
                }
                self.new_terms += u32::from(class.is_none() && pattern.slots[slot].sort != SortId::BOOL);
                return class;
            }
            Shape::Ite => {
                let Some(condition) = self.truth(solver, terms, pattern, args[0]) else {
                    let branches = [args[1], args[2]].map(|branch| self.class(solver, terms, pattern, branch));
                    return branches[0].filter(|_| branches[0] == branches[1]);
                };
                return self.class(solver, terms, pattern, args[if condition { 1 } else { 2 }]);
            }
            Shape::Not => !self.truth(solver, terms, pattern, args[0])?,
            Shape::Junction(neutral) => {
                let mut result = Some(neutral);
                for &arg in args {
                    match self.truth(solver, terms, pattern, arg) {
                        Some(value) if value == neutral => {}
                        Some(value) => return Some(NodeId::of_bool(value)),
                        None => result = None,
                    }
                }
                result?
            }
            Shape::Iff | Shape::Equal => {
                let [left, right] = [args[0], args[1]].map(|side| self.class(solver, terms, pattern, side));
                let (Some(left), Some(right)) = (left, right) else {
                    let is_numeric = pattern.slots[args[0]].sort.is_numeric();
                    return if is_numeric { self.class_by_normal_form(solver, terms, pattern, slot) } else { None };
                };
                if left != right && !solver.egraph.are_disequal(left, right) {
                    return None;
                }
                left == right
            }
            Shape::Var | Shape::Ground(_) => unreachable!("leaves are not computed"),
        };
        Some(NodeId::of_bool(truth))
    }

    /// The normal form of an arithmetic slot, over known terms. A known number stands for its class.
    fn term(&mut self, solver: &Solver, terms: &mut Terms, pattern: &Pattern, slot: SlotId) -> Option<TermId> {
        if pattern.slots[slot].computes && !matches!(pattern.shape(slot), Shape::Ground(_)) {
            return self.normal_form(solver, terms, pattern, slot);
        }
        let class = self.class(solver, terms, pattern, slot);
        let node = match (pattern.shape(slot), class) {
            (_, Some(class)) if solver.egraph.info(class).is_value => class,
            (Shape::Var, _) => *self.bindings.get(slot.index())?,
            (Shape::Ground(node), _) => node,
            (Shape::App(_), Some(_)) => self.found[slot],
            _ => solver.egraph.summary(class?).best,
        };
        Some(solver.egraph.info(node).term)
    }

    fn normal_form(&mut self, solver: &Solver, terms: &mut Terms, pattern: &Pattern, slot: SlotId) -> Option<TermId> {
        if self.normal_forms[slot].0 != self.stamp {
            self.steps += 6;
            let args: Args =
                deep(|| pattern.args(slot).iter().filter_map(|&arg| self.term(solver, terms, pattern, arg)).collect());
            let op = terms.op(pattern.slots[slot].term);
            self.normal_forms[slot] =
                (self.stamp, (args.len() == pattern.args(slot).len()).then(|| terms.simplified(op, &args)));
        }
        self.normal_forms[slot].1
    }

    fn class_by_normal_form(
        &mut self,
        solver: &Solver,
        terms: &mut Terms,
        pattern: &Pattern,
        slot: SlotId,
    ) -> Option<NodeId> {
        let term = self.normal_form(solver, terms, pattern, slot)?;
        let (atom, positive) = terms.atom(term);
        let class = if atom <= TermId::FALSE {
            NodeId::of_bool(atom == TermId::TRUE)
        } else {
            solver.egraph.root(solver.attached_node(atom)?)
        };
        if positive { Some(class) } else { class.as_bool().map(|value| NodeId::of_bool(!value)) }
    }
}
