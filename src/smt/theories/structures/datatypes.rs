//! Algebraic datatypes (Barrett, Shikanian and Tinelli, 2007).
//!
//! Congruence does most of the work. The lemmas only say what a selector or a tester gives on a
//! constructor term; two such terms in one class then share their fields, or clash over a tester.
//! A class that nothing looks into is not split, since an infinite sort has a value to spare for it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Instance, Shape, Survey};
use crate::logic::{Cardinality, SortKind};
use crate::smt::egraph::NodeId;

impl Survey<'_> {
    pub(super) fn datatype_changed(&mut self, node: NodeId, shape: Shape) {
        match shape {
            Shape::Constructor(own) => {
                let class = self.egraph.root(node);
                for (other, shape) in self.members(class).filter(|&(other, _)| other != node) {
                    if let Shape::Constructor(theirs) = shape {
                        self.unify((node, own), (other, theirs));
                    }
                }
                self.parents(class).for_each(|(parent, shape)| self.inspect(parent, shape, (node, own)));
            }
            Shape::Selector { .. } | Shape::Tester(_) => match (self.constructed(self.arg(node, 0)), shape) {
                (Some(constructed), _) => self.inspect(node, shape, constructed),
                (None, Shape::Tester(constructor)) if self.egraph.root(node) == NodeId::TRUE => {
                    self.found.push(Instance::Unfold { node: self.egraph.args(node)[0], constructor });
                }
                _ => {}
            },
            _ => {}
        }
    }

    /// A constructor term of the class, and its constructor.
    fn constructed(&mut self, class: NodeId) -> Option<(NodeId, u32)> {
        self.members(class).find_map(|(member, shape)| match shape {
            Shape::Constructor(constructor) => Some((member, constructor)),
            _ => None,
        })
    }

    fn unify(&mut self, (left, constructor): (NodeId, u32), (right, other): (NodeId, u32)) {
        if constructor != other {
            return self.found.extend([left, right].map(|constructed| Instance::Test { constructed, constructor }));
        }
        for field in 0..self.egraph.args(left).len() {
            if self.arg(left, field) != self.arg(right, field) {
                self.found
                    .extend([left, right].map(|constructed| Instance::Field { constructed, field: field as u32 }));
            }
        }
    }

    /// Evaluates a selector or a tester whose argument equals a constructor term.
    fn inspect(&mut self, node: NodeId, shape: Shape, (constructed, own): (NodeId, u32)) {
        let class = self.egraph.root(node);
        match shape {
            Shape::Selector { constructor, field }
                if constructor == own && class != self.arg(constructed, field as usize) =>
            {
                self.found.push(Instance::Field { constructed, field });
            }
            Shape::Tester(constructor) if class != NodeId::of_bool(constructor == own) => {
                self.found.push(Instance::Test { constructed, constructor });
            }
            _ => {}
        }
    }

    pub(super) fn complete_datatypes(&mut self) {
        let constructed = self.constructor_terms();
        self.break_cycles(&constructed);
        if !self.found.is_empty() {
            return;
        }
        let mut split = FxHashSet::default();
        for (node, shape) in self.nodes() {
            let inspected =
                matches!(shape, Shape::Selector { .. } | Shape::Tester(_)).then(|| self.egraph.args(node)[0]);
            let sort = self.egraph.info(node).sort;
            let is_finite = matches!(self.terms.sorts.kind(sort), SortKind::Datatype(_))
                && matches!(self.cardinalities.of(self.terms, sort), Cardinality::Finite(_));
            for node in inspected.into_iter().chain(is_finite.then_some(node)) {
                let class = self.egraph.root(node);
                if !constructed.contains_key(&class) && split.insert(class) {
                    self.want(Instance::Split { node });
                }
            }
        }
    }

    /// A constructor term for each class that has one.
    pub(super) fn constructor_terms(&mut self) -> FxHashMap<NodeId, NodeId> {
        let constructors = self.nodes().filter(|(_, shape)| matches!(shape, Shape::Constructor(_)));
        constructors.map(|(node, _)| (self.egraph.root(node), node)).collect()
    }

    /// Searches depth first for a term that is part of itself.
    fn break_cycles(&mut self, constructed: &FxHashMap<NodeId, NodeId>) {
        let (terms, egraph) = (self.terms, self.egraph);
        let well_founded = |node: NodeId| {
            let is_data = matches!(terms.sorts.kind(egraph.info(node).sort), SortKind::Datatype(data) if !data.codata);
            constructed.get(&egraph.root(node)).copied().filter(|_| is_data)
        };
        // Each term entered, with its place on the path while it is there.
        let mut places = FxHashMap::<NodeId, Option<usize>>::default();
        // The terms being walked, each with the number of its fields entered.
        let mut path = Vec::<(NodeId, usize)>::new();
        for (start, _) in self.nodes().filter(|(_, shape)| matches!(shape, Shape::Constructor(_))) {
            let mut next = well_founded(start);
            loop {
                *self.steps += 1;
                match next.map(|term| (term, places.get(&term))) {
                    Some((term, None)) => {
                        places.insert(term, Some(path.len()));
                        path.push((term, 0));
                    }
                    Some((term, Some(&Some(place)))) => {
                        let fields = path[place..].iter().map(|&(term, entered)| egraph.args(term)[entered - 1]);
                        let successors = path[place + 1..].iter().map(|&(term, _)| term).chain([term]);
                        return self.found.push(Instance::Acyclic(fields.zip(successors).collect()));
                    }
                    _ => {}
                }
                let Some((term, entered)) = path.last_mut() else { break };
                let field = egraph.args(*term).get(*entered);
                *entered += 1;
                if field.is_none() {
                    places.insert(*term, None);
                    path.pop();
                }
                next = field.and_then(|&field| well_founded(field));
            }
        }
    }
}
