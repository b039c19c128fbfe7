//! Finite model finding: a search in which every term equals one of a few elements.
//!
//! The bound is a guess, so each has a solver of its own, and a refutation only raises the bound.
//! A monotonic sort loses no model by growing, so its elements are values, which propagate best.
//! Those of another sort may coincide. Either way a bound covers all smaller ones, and raising all
//! sorts together is fair.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{Args, Input, Op, SortId, SortKind, SymbolKind, TermId, Terms};
use crate::preprocess::Facts;
use crate::smt::egraph::NodeId;
use crate::smt::{Generations, Lifetime, Solver};

/// What is known of an uninterpreted sort that a variable ranges over.
#[derive(Default)]
struct Shape {
    /// Its distinct objects, which are elements at every bound.
    values: Vec<TermId>,
    constants: usize,
    /// Some function gives it, so its constants may not be all there is.
    is_generated: bool,
    may_coincide: bool,
}

pub(super) struct Shapes(BTreeMap<SortId, Shape>);

impl Shapes {
    pub(super) fn of(terms: &Terms, facts: &Facts, inputs: &[Input]) -> Self {
        let subterms = terms.subterms(facts.list.iter().map(|&fact| facts.formula(fact)), |_| true);
        let is_bounded = |&&term: &&TermId| {
            matches!((terms.op(term), terms.sorts.kind(terms.sort(term))), (Op::Var(_), SortKind::Uninterpreted))
        };
        let mut shapes: BTreeMap<SortId, Shape> =
            subterms.iter().filter(is_bounded).map(|&var| (terms.sort(var), Shape::default())).collect();
        for &term in &subterms {
            if let (Op::App(_), Some(shape)) = (terms.op(term), shapes.get_mut(&terms.sort(term))) {
                shape.constants += usize::from(terms.args(term).is_empty() && !terms.is_value(term));
                shape.is_generated |= !terms.args(term).is_empty();
            }
        }
        for term in terms.subterms(inputs.iter().map(|input| input.formula), |_| true) {
            if let Some(shape) = shapes.get_mut(&terms.sort(term)).filter(|_| terms.is_value(term)) {
                shape.values.push(term);
            }
        }
        // The parts of one declared sort can all have its size, so then no size needs to stay behind.
        let declared =
            |sort: &SortId| facts.splitting.parts.iter().find(|part| part.0 == *sort).map_or(*sort, |part| part.1);
        if shapes.keys().map(declared).collect::<FxHashSet<SortId>>().len() > 1 {
            for sort in facts.non_monotonic_sorts(terms) {
                shapes.entry(sort).and_modify(|shape| shape.may_coincide = true);
            }
        }
        Self(shapes)
    }

    pub(super) fn bounds_anything(&self) -> bool {
        !self.0.is_empty()
    }

    /// Whether a larger bound would allow nothing more.
    pub(super) fn is_last(&self, bound: usize) -> bool {
        self.0.values().all(|shape| !shape.is_generated && bound > shape.constants)
    }

    /// Gives each sort its distinct objects and up to `bound` elements, or one fewer beside those. To be called first, so that
    /// an element stands for its class in instances.
    pub(super) fn bound(&self, solver: &mut Solver, terms: &mut Terms, bound: usize) -> Bounds {
        let mut domains = FxHashMap::default();
        for (&sort, shape) in &self.0 {
            let mut elements = shape.values.clone();
            let fresh = bound - usize::from(!shape.values.is_empty());
            let fresh = if shape.is_generated { fresh } else { fresh.min(shape.constants) };
            while elements.len() < (shape.values.len() + fresh).max(1) {
                let kind = if shape.may_coincide { SymbolKind::Skolem } else { SymbolKind::Value };
                let symbol = terms.declare("sK", &[], sort, kind);
                elements.push(terms.app(symbol, &[]));
            }
            let elements = elements.into_iter().map(|element| solver.add_term(terms, element, 0)).collect();
            domains.insert(sort, Domain { elements, used: shape.values.len() });
        }
        Bounds { domains }
    }
}

struct Domain {
    elements: Vec<NodeId>,
    /// How many elements the clauses so far tell apart. The rest are interchangeable.
    used: usize,
}

#[derive(Default)]
pub(super) struct Bounds {
    domains: FxHashMap<SortId, Domain>,
}

impl Bounds {
    /// Says of each table entry that a term needs, and that has no element yet, that it is one of the
    /// elements. Returns whether there was any.
    pub(super) fn enforce(&mut self, solver: &mut Solver, terms: &mut Terms) -> bool {
        if self.domains.is_empty() {
            return false;
        }
        let egraph = &solver.egraph;
        let mut elements: FxHashMap<NodeId, (usize, NodeId)> = FxHashMap::default();
        for (rank, &element) in self.domains.values().flat_map(|domain| domain.elements.iter().enumerate().rev()) {
            elements.insert(egraph.root(element), (rank + 1, element));
        }
        let is_loose = |node: NodeId| {
            self.domains.contains_key(&egraph.info(node).sort) && !elements.contains_key(&egraph.root(node))
        };
        let mut loose: Vec<NodeId> = egraph
            .attached()
            .iter()
            .copied()
            .filter(|&node| is_loose(node) && !egraph.args(node).iter().any(|&arg| is_loose(arg)))
            .collect();
        loose.sort_by_cached_key(|&node| {
            egraph.arg_classes(node).map(|class| elements.get(&class).map_or(0, |element| element.0)).max()
        });
        let attached = solver.egraph.attached().len();
        solver.spend(attached as u64);

        let (mut cells, mut clauses) = (FxHashSet::default(), Vec::new());
        for node in loose {
            let mut args = Args::new();
            for &arg in solver.egraph.args(node) {
                let (rank, arg) = elements.get(&solver.egraph.root(arg)).copied().unwrap_or((0, arg));
                let info = solver.egraph.info(arg);
                self.domains.entry(info.sort).and_modify(|domain| domain.used = domain.used.max(rank));
                args.push(info.term);
            }
            let term = solver.egraph.info(node).term;
            let cell = if args.is_empty() { term } else { terms.make(terms.op(term), &args) };
            if cells.insert(cell) {
                clauses.push(self.clause(solver, terms, cell));
            }
        }
        if !clauses.is_empty() {
            solver.restart();
        }
        clauses.iter().for_each(|&clause| _ = solver.assert(terms, clause, Generations::of(1), Lifetime::Lasting));
        !clauses.is_empty()
    }

    /// Breaks symmetry: of the interchangeable elements, the entry may take only the first.
    fn clause(&mut self, solver: &Solver, terms: &mut Terms, cell: TermId) -> TermId {
        let domain = self.domains.get_mut(&terms.sort(cell)).expect("a loose term has a bounded sort");
        domain.used = domain.elements.len().min(domain.used + 1);
        let cases: Args = domain.elements[..domain.used]
            .iter()
            .map(|&element| terms.equal(cell, solver.egraph.info(element).term))
            .collect();
        terms.or(&cases)
    }
}
