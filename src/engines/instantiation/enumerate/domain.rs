//! The terms that a variable ranges over, in order.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::engines::instantiation::ccfv::{Shape, SlotId};
use crate::engines::instantiation::quantifier::Quantifier;
use crate::logic::{Builtin, Id, IdVec, Polynomial, Rational, SortId, TermId, Terms};
use crate::smt::Solver;
use crate::smt::egraph::{EGraph, Label, NodeId};
use crate::strategy::options::{Domain, TermOrder};

/// An argument position at which a variable occurs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Place {
    label: Label,
    position: usize,
    /// Only true atoms count.
    only_true: bool,
}

/// Where a variable finds its terms.
#[derive(Default)]
pub(super) struct Sources {
    /// In the premises that guard it.
    guards: Vec<Place>,
    /// Wherever it is an argument, and in what it is compared with: its relevant domain.
    places: Vec<Place>,
    compared: Vec<NodeId>,
}

impl Sources {
    /// For each variable of a quantifier.
    pub(super) fn of(quantifier: &Quantifier, is_guard: impl Fn(SlotId) -> bool) -> Vec<Self> {
        let pattern = &quantifier.pattern;
        let mut all: Vec<Self> = pattern.var_slots().map(|_| Self::default()).collect();
        for slot in pattern.slots.ids() {
            for (position, arg) in pattern.args(slot).iter().enumerate() {
                let Some(sources) = all.get_mut(arg.index()) else { continue };
                match pattern.shape(slot) {
                    Shape::App(label) if position == 0 && is_guard(slot) => {
                        sources.guards.push(Place { label, position, only_true: true })
                    }
                    Shape::App(label) => sources.places.push(Place { label, position, only_true: false }),
                    Shape::Equal => sources.places.extend([0, 1].map(|position| Place {
                        label: Label::EQ,
                        position,
                        only_true: false,
                    })),
                    _ => {}
                }
                if let (Shape::Equal, Some(&other)) = (pattern.shape(slot), pattern.args(slot).get(1 - position.min(1)))
                    && let Shape::Ground(node) = pattern.shape(other)
                {
                    sources.compared.push(node);
                }
            }
        }
        for sources in &mut all {
            sources.places.extend(sources.guards.iter().map(|&guard| Place { only_true: false, ..guard }));
            sources.places.sort_unstable();
            sources.places.dedup();
        }
        all
    }

    /// Offers the numeric variables of a comparison the sum that it compares them with, which normalising has scattered.
    pub(super) fn add_limits(all: &mut [Self], solver: &mut Solver, terms: &mut Terms, quantifier: &Quantifier) {
        for literal in &quantifier.literals {
            let atom = quantifier.pattern.slots[literal.atom].term;
            let (Some(Builtin::Le | Builtin::Lt), &[sum, limit]) = (terms.as_builtin(atom), terms.args(atom)) else {
                continue;
            };
            let (mut rest, sort) = (Polynomial::difference(terms, limit, sum), terms.sort(sum));
            let open = Vec::from_iter(rest.monomials.iter().filter(|it| !terms.is_closed(it.0)).map(|it| it.1.clone()));
            rest.monomials.retain(|monomial| terms.is_closed(monomial.0));
            if !matches!(&open[..], [only] if only.abs() == Rational::ONE) || rest.monomials.len() < 2 {
                continue;
            }
            rest.scale(&-&open[0]);
            let term = rest.term(terms, sort);
            let node = solver.node_of(terms, term, 1);
            let is_compared = |var: &TermId| terms.sort(*var) == sort && terms.free_vars(atom).contains(var);
            all.iter_mut().zip(&quantifier.vars).filter(|it| is_compared(it.1)).for_each(|it| it.0.compared.push(node));
        }
    }
}

/// The best members of some classes, in order.
pub(super) type Ordered = Rc<[NodeId]>;

/// The domains of one round.
pub(super) struct Domains {
    order: TermOrder,
    /// Lists from places are cut off here.
    longest: usize,
    by_place: FxHashMap<(Place, SortId), Ordered>,
    by_sort: Option<IdVec<SortId, Ordered>>,
    pub(super) steps: u64,
}

impl Domains {
    pub(super) fn new(order: TermOrder, longest: usize) -> Self {
        Self { order, longest, by_place: FxHashMap::default(), by_sort: None, steps: 0 }
    }

    /// `witness` is a term of the variable's sort, for when nothing better is known.
    pub(super) fn get(&mut self, egraph: &EGraph, sources: &Sources, width: Domain, witness: NodeId) -> Ordered {
        let sort = egraph.info(witness).sort;
        if sort == SortId::BOOL {
            return [NodeId::TRUE, NodeId::FALSE].into();
        }
        if width == Domain::All || sources.places.is_empty() {
            return self.of_sort(egraph, sort);
        }
        if width == Domain::Guarded && !sources.guards.is_empty() {
            let lists = sources.guards.iter().map(|&place| self.at(egraph, place, sort));
            return lists.min_by_key(|list| list.len()).unwrap_or_default();
        }
        let mut nodes = sources.compared.clone();
        sources.places.iter().for_each(|&place| nodes.extend_from_slice(&self.at(egraph, place, sort)));
        if nodes.is_empty() {
            nodes.push(witness);
        }
        self.sorted(egraph, nodes, self.longest)
    }

    fn at(&mut self, egraph: &EGraph, place: Place, sort: SortId) -> Ordered {
        if let Some(list) = self.by_place.get(&(place, sort)) {
            return list.clone();
        }
        let counts = |&&node: &&NodeId| !place.only_true || egraph.root(node) == NodeId::TRUE;
        let args = egraph
            .visible(place.label)
            .iter()
            .filter(counts)
            .filter_map(|&node| egraph.args(node).get(place.position).copied());
        let list = self.sorted(egraph, args.filter(|&arg| egraph.info(arg).sort == sort).collect(), self.longest);
        self.by_place.insert((place, sort), list.clone());
        list
    }

    /// Every class, seen or not: a literal that entails an instance need not be relevant.
    fn of_sort(&mut self, egraph: &EGraph, sort: SortId) -> Ordered {
        if self.by_sort.is_none() {
            let mut classes: IdVec<SortId, Vec<NodeId>> = IdVec::default();
            for &node in egraph.attached().iter().filter(|&&node| egraph.root(node) == node) {
                classes.entry(egraph.info(node).sort).push(node);
            }
            self.by_sort =
                Some(classes.iter_mut().map(|nodes| self.sorted(egraph, std::mem::take(nodes), usize::MAX)).collect());
        }
        self.by_sort.as_ref().and_then(|lists| lists.get(sort).cloned()).unwrap_or_default()
    }

    /// Each order has finitely many terms before any one, which makes enumeration fair.
    fn sorted(&mut self, egraph: &EGraph, nodes: Vec<NodeId>, longest: usize) -> Ordered {
        self.steps += 2 * nodes.len() as u64;
        let keyed = |node: NodeId| {
            let best = egraph.summary(egraph.root(node)).best;
            let (generation, size) = (u32::from(egraph.info(best).generation), u32::from(egraph.info(best).size));
            let rank = match self.order {
                TermOrder::Age => 0,
                TermOrder::Generation => generation << 16 | size,
                TermOrder::Size => size + generation,
            };
            (rank, best)
        };
        let mut keys: Vec<(u32, NodeId)> = nodes.into_iter().map(keyed).collect();
        keys.sort_unstable();
        keys.dedup();
        keys.into_iter().take(longest).map(|(_, node)| node).collect()
    }
}
