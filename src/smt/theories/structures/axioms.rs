//! The axioms of arrays and datatypes, and the formulas of their instances.

use super::{Shape, Structures};
use crate::logic::{Args, Builtin, Op, SortId, SortKind, SymbolKind, TermId, Terms};
use crate::smt::core::{Core, Lemma, Validity};
use crate::smt::egraph::{EGraph, NodeId};

/// An instance of an axiom, named by the nodes that it speaks of.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Instance {
    /// `store(a, i, v)[i] = v`
    Written { store: NodeId },
    /// `store(a, i, v)[j] = a[j] ∨ i = j`
    Unwritten { store: NodeId, index: TermId },
    /// `const(v)[j] = v`
    Constant { array: NodeId, index: TermId },
    /// `a = b ∨ a[k] ≠ b[k]`, for a new constant `k`.
    Extensional(NodeId, NodeId),
    /// `default(store(a, i, v)) = default(a)` or `default(const(v)) = v`, for a new function.
    /// Only with infinitely many indices.
    Default { array: NodeId },
    /// `field(C(.., x, ..)) = x`
    Field { constructed: NodeId, field: u32 },
    /// `is-C(C(..))` or `¬is-C(D(..))`
    Test { constructed: NodeId, constructor: u32 },
    /// `is-C(x) → x = C(fields of x)`
    Unfold { node: NodeId, constructor: u32 },
    /// `is-C(x) ∨ is-D(x) ∨ ..`
    Split { node: NodeId },
    /// Not all of these pairs are equal. Each is a field of a constructor term, and the next such term.
    Acyclic(Box<[(NodeId, NodeId)]>),
}

impl Structures {
    pub(super) fn lemma(&mut self, core: &mut Core, terms: &mut Terms, instance: &Instance) -> Lemma {
        let (formula, validity) = self.formula(&core.egraph, terms, instance);
        let (one, other) = match *instance {
            Instance::Unwritten { store: node, index } | Instance::Constant { array: node, index } => {
                (node, core.node_of(terms, index, 0))
            }
            Instance::Extensional(left, right) => (left, right),
            Instance::Acyclic(ref pairs) => pairs[0],
            Instance::Written { store: node }
            | Instance::Default { array: node }
            | Instance::Field { constructed: node, .. }
            | Instance::Test { constructed: node, .. }
            | Instance::Unfold { node, .. }
            | Instance::Split { node } => (node, node),
        };
        Lemma {
            formula,
            validity,
            generation: core.egraph.info(one).generation.max(core.egraph.info(other).generation),
        }
    }

    /// Nothing is folded, since the point of a lemma is to put the redex in the e-graph.
    fn formula(&mut self, egraph: &EGraph, terms: &mut Terms, instance: &Instance) -> (TermId, Validity) {
        let term = |node: NodeId| egraph.info(node).term;
        let arg = |node: NodeId, place: usize| term(egraph.args(node)[place]);
        match *instance {
            Instance::Written { store } => {
                let read = select(terms, term(store), arg(store, 1));
                (equation(terms, read, arg(store, 2)), Validity::Axiom(read))
            }
            Instance::Unwritten { store, index } => {
                let below = select(terms, arg(store, 0), index);
                let read = select(terms, term(store), index);
                let cases = [equation(terms, read, below), equation(terms, arg(store, 1), index)];
                (terms.or(&cases), Validity::Axiom(read))
            }
            Instance::Constant { array, index } => {
                let read = select(terms, term(array), index);
                (equation(terms, read, arg(array, 0)), Validity::Axiom(read))
            }
            Instance::Extensional(left, right) => {
                let witness = terms.declare("sK", &[], array_sorts(terms, term(left)).0, SymbolKind::Skolem);
                let (witness, arrays) = (terms.app(witness, &[]), [term(right), term(left)]);
                let [one, other] = arrays.map(|array| select(terms, array, witness));
                let agree = equation(terms, one, other);
                let cases = [terms.not(agree), equation(terms, term(left), term(right))];
                (terms.or(&cases), Validity::Extensional { arrays, witness })
            }
            Instance::Default { array } => {
                let (sort, element) = (egraph.info(array).sort, array_sorts(terms, term(array)).1);
                let declare = || terms.declare("sF", &[sort], element, SymbolKind::Skolem);
                let default = *self.defaults.entry(sort).or_insert_with(declare);
                let is_store = Shape::of(terms, term(array)) == Shape::Store;
                let value = if is_store { terms.app(default, &[arg(array, 0)]) } else { arg(array, 0) };
                let own = terms.app(default, &[term(array)]);
                (equation(terms, own, value), Validity::Default(own))
            }
            Instance::Field { constructed, field } => {
                let constructor = terms.constructor(term(constructed)).expect("only a constructor term has fields");
                let constructor = &terms.sorts.constructors(egraph.info(constructed).sort)[constructor as usize];
                let selected = terms.app(constructor.selectors[field as usize], &[term(constructed)]);
                (equation(terms, selected, arg(constructed, field as usize)), Validity::Axiom(term(constructed)))
            }
            Instance::Test { constructed, constructor } => {
                let test = test(terms, term(constructed), constructor as usize);
                let holds = terms.constructor(term(constructed)) == Some(constructor);
                (terms.signed(test, holds), Validity::Axiom(term(constructed)))
            }
            Instance::Unfold { node, constructor } => {
                let test = test(terms, term(node), constructor as usize);
                let cases = [terms.not(test), unfolded(terms, term(node), constructor as usize)];
                (terms.or(&cases), Validity::Axiom(term(node)))
            }
            Instance::Split { node } => (split(terms, term(node)), Validity::Axiom(term(node))),
            Instance::Acyclic(ref pairs) => {
                let links: Args = pairs.iter().map(|&(field, next)| equation(terms, term(field), term(next))).collect();
                let cycle = terms.and(&links);
                (terms.not(cycle), Validity::Acyclic)
            }
        }
    }
}

/// An equality with exactly these sides, so that asserting it merges their nodes.
fn equation(terms: &mut Terms, left: TermId, right: TermId) -> TermId {
    if left == right || terms.sort(left) == SortId::BOOL || terms.is_value(left) && terms.is_value(right) {
        terms.equal(left, right)
    } else {
        terms.make(Op::Eq, &[left.min(right), left.max(right)])
    }
}

/// The sorts of an array's indices and elements.
pub(super) fn array_sorts(terms: &Terms, array: TermId) -> (SortId, SortId) {
    match *terms.sorts.kind(terms.sort(array)) {
        SortKind::Array { index, element } => (index, element),
        _ => unreachable!("the term is an array"),
    }
}

fn select(terms: &mut Terms, array: TermId, index: TermId) -> TermId {
    terms.builtin(Builtin::Select, &[array, index], array_sorts(terms, array).1)
}

fn test(terms: &mut Terms, term: TermId, constructor: usize) -> TermId {
    terms.app(terms.sorts.constructors(terms.sort(term))[constructor].tester, &[term])
}

/// `term = C(fields of term)`
fn unfolded(terms: &mut Terms, term: TermId, constructor: usize) -> TermId {
    let constructor = terms.sorts.constructors(terms.sort(term))[constructor].clone();
    let fields: Args = constructor.selectors.iter().map(|&selector| terms.app(selector, &[term])).collect();
    let constructed = terms.app(constructor.symbol, &fields);
    equation(terms, term, constructed)
}

/// A tester spares making the fields of a case that is not taken, so the other cases need none.
fn split(terms: &mut Terms, term: TermId) -> TermId {
    let count = terms.sorts.constructors(terms.sort(term)).len();
    let case = |place: usize| {
        let is_constant = terms.sorts.constructors(terms.sort(term))[place].selectors.is_empty();
        if is_constant || count == 1 { unfolded(terms, term, place) } else { test(terms, term, place) }
    };
    let cases: Args = (0..count).map(case).collect();
    terms.or(&cases)
}
