//! Extensional arrays (de Moura and Bjørner, 2009).
//!
//! A read moves down through the stores that its array equals as soon as it meets them, and up
//! through the stores into its array at the final check. After that, arrays joined by stores, a
//! *family*, agree wherever nothing was read, and each class stands for its reads.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Instance, Shape, Survey, array_sorts};
use crate::logic::{Cardinality, SortKind};
use crate::smt::egraph::{Label, NodeId};

/// Array classes that are joined by stores.
#[derive(Default)]
pub(super) struct Family {
    pub(super) classes: Vec<NodeId>,
    pub(super) stores: Vec<NodeId>,
    pub(super) constants: Vec<NodeId>,
}

/// How a class of arrays is used.
#[derive(Default)]
pub(super) struct Uses {
    /// The classes of each read's index and element, in order.
    pub(super) reads: Vec<(NodeId, NodeId)>,
    /// It is an index or a function's argument, so it must not share its value with another such class.
    pub(super) shared: bool,
}

impl Survey<'_> {
    pub(super) fn array_changed(&mut self, node: NodeId, shape: Shape) {
        match shape {
            Shape::Select => {
                for (array, shape) in self.members(self.arg(node, 0)) {
                    self.read_down(node, array, shape);
                }
            }
            Shape::Store | Shape::Constant => {
                if shape == Shape::Store {
                    self.found.push(Instance::Written { store: node });
                }
                let class = self.egraph.root(node);
                for (read, _) in self.parents(class).filter(|&(_, shape)| shape == Shape::Select) {
                    if self.arg(read, 0) == class {
                        self.read_down(read, node, shape);
                    }
                }
            }
            _ => {}
        }
    }

    fn read_down(&mut self, read: NodeId, array: NodeId, shape: Shape) {
        match shape {
            Shape::Store => _ = self.read_across(read, array),
            Shape::Constant if self.egraph.root(read) != self.arg(array, 0) => {
                self.found.push(Instance::Constant { array, index: self.egraph.info(self.egraph.args(read)[1]).term });
            }
            _ => {}
        }
    }

    /// Relates the two sides of a store at the index of a read, and says whether that was still to do.
    fn read_across(&mut self, read: NodeId, store: NodeId) -> bool {
        *self.steps += 3;
        let (egraph, index) = (self.egraph, self.arg(read, 1));
        let element = |array: NodeId| {
            let found = egraph.lookup(egraph.info(read).label, &[array, index]);
            found.filter(|&found| egraph.is_visible(found)).map(|found| egraph.root(found))
        };
        let holds = index == self.arg(store, 1)
            || element(egraph.root(store)).is_some_and(|above| element(self.arg(store, 0)) == Some(above));
        if !holds {
            self.found.push(Instance::Unwritten { store, index: egraph.info(egraph.args(read)[1]).term });
        }
        !holds
    }

    pub(super) fn complete_arrays(&mut self) {
        let families = self.families();
        for family in &families {
            family.classes.iter().for_each(|&class| self.witness_disequalities(class));
            self.compare_defaults(family);
        }
        // Reading up makes many terms, and another lemma may well refute the assignment without them.
        if self.found.is_empty() {
            self.read_up();
        }
        if self.found.is_empty() {
            self.separate_lookalikes(&families);
        }
    }

    pub(super) fn families(&mut self) -> Vec<Family> {
        let (mut families, mut seen) = (Vec::new(), FxHashSet::default());
        for (node, _) in self.nodes() {
            let first = self.egraph.root(node);
            if !matches!(self.terms.sorts.kind(self.egraph.info(node).sort), SortKind::Array { .. })
                || !seen.insert(first)
            {
                continue;
            }
            let (mut family, mut stack) = (Family::default(), vec![first]);
            while let Some(class) = stack.pop() {
                family.classes.push(class);
                for (member, shape) in self.members(class) {
                    if shape == Shape::Store {
                        family.stores.push(member);
                        stack.extend(Some(self.arg(member, 0)).filter(|&below| seen.insert(below)));
                    } else if shape == Shape::Constant {
                        family.constants.push(member);
                    }
                }
                for (parent, shape) in self.parents(class) {
                    if shape == Shape::Store && self.arg(parent, 0) == class && seen.insert(self.egraph.root(parent)) {
                        stack.push(self.egraph.root(parent));
                    }
                }
            }
            families.push(family);
        }
        families
    }

    pub(super) fn uses(&mut self, class: NodeId) -> Uses {
        let mut uses = Uses::default();
        for (parent, shape) in self.parents(class) {
            match shape {
                Shape::Select if self.arg(parent, 0) == class => {
                    uses.reads.push((self.arg(parent, 1), self.egraph.root(parent)));
                }
                Shape::Select | Shape::Store => uses.shared |= self.arg(parent, 1) == class,
                _ => uses.shared |= self.egraph.info(parent).label != Label::EQ,
            }
        }
        uses.reads.sort_unstable();
        uses.reads.dedup();
        uses
    }

    fn witness_disequalities(&mut self, class: NodeId) {
        for (parent, _) in self.parents(class) {
            if self.egraph.info(parent).label == Label::EQ
                && self.egraph.root(parent) == NodeId::FALSE
                && self.arg(parent, 0) == class
            {
                let sides = self.egraph.args(parent);
                self.want(Instance::Extensional(sides[0], sides[1]));
            }
        }
    }

    /// Finitely many stores cannot turn one constant array into another, if the indices are infinite.
    fn compare_defaults(&mut self, family: &Family) {
        let [first, _, ..] = family.constants[..] else { return };
        let (index, _) = array_sorts(self.terms, self.egraph.info(first).term);
        if self.cardinalities.of(self.terms, index) == Cardinality::Infinite {
            family.constants.iter().chain(&family.stores).for_each(|&array| self.want(Instance::Default { array }));
        }
    }

    fn read_up(&mut self) {
        let mut stores_into = FxHashMap::<NodeId, Vec<NodeId>>::default();
        for (store, _) in self.nodes().filter(|&(_, shape)| shape == Shape::Store) {
            stores_into.entry(self.arg(store, 0)).or_default().push(store);
        }
        let (mut stack, mut reached) = (Vec::new(), FxHashSet::default());
        for (read, _) in self.nodes().filter(|&(_, shape)| shape == Shape::Select) {
            stack.push(self.arg(read, 0));
            while let Some(class) = stack.pop() {
                for &store in stores_into.get(&class).into_iter().flatten() {
                    if self.read_across(read, store) && reached.insert((self.egraph.root(store), self.arg(read, 1))) {
                        stack.push(self.egraph.root(store));
                    }
                }
            }
        }
    }

    /// Shared classes with the same reads must be equal, or differ somewhere else. This does not wait
    /// for a model, since a quantifier may say that they agree everywhere.
    fn separate_lookalikes(&mut self, families: &[Family]) {
        let mut by_reads = FxHashMap::default();
        for &class in families.iter().flat_map(|family| &family.classes) {
            let Uses { reads, shared: true } = self.uses(class) else { continue };
            let array = self.egraph.summary(class).best;
            if let Some(other) = by_reads.insert((self.egraph.info(array).sort, reads), array) {
                self.want(Instance::Extensional(array.min(other), array.max(other)));
            }
        }
    }
}
