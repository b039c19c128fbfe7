//! What an e-graph entails, by brute force over a copy of its nodes. It shares no code with CCFV.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Query, product};
use crate::engines::instantiation::ccfv::{Binding, Goal};
use crate::logic::{Id, Op, SortId, TermId, Terms};
use crate::smt::Solver;
use crate::smt::egraph::{Label, NodeId};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Value {
    Class(NodeId),
    /// An application that is not in the e-graph, and so equals only what is congruent to it.
    Absent(Label, Vec<Value>),
    /// A new constant, a formula with no truth value, or a conditional on one. It equals only itself.
    Unknown(TermId),
}

impl Value {
    fn class(&self) -> Option<NodeId> {
        if let Self::Class(class) = *self { Some(class) } else { None }
    }

    fn truth(&self) -> Option<bool> {
        self.class()?.as_bool()
    }
}

pub(super) type Tuples = BTreeSet<Vec<NodeId>>;

pub(super) struct Oracle<'a> {
    solver: &'a Solver,
    terms: &'a Terms,
    /// The class of each signature that has a visible node, and of each constant.
    table: FxHashMap<(Label, Vec<NodeId>), NodeId>,
    classes: BTreeSet<NodeId>,
    disequal: FxHashSet<(NodeId, NodeId)>,
}

impl<'a> Oracle<'a> {
    pub(super) fn new(solver: &'a Solver, terms: &'a Terms, trial_merges: bool) -> Self {
        let egraph = &solver.egraph;
        let (table, disequal) = Default::default();
        let classes = egraph.attached().iter().map(|&node| egraph.root(node)).collect();
        let mut oracle = Self { solver, terms, table, classes, disequal };
        for &node in egraph.attached() {
            let label = egraph.info(node).label;
            if label != Label::OPAQUE && (egraph.is_visible(node) || egraph.args(node).is_empty()) {
                oracle.table.insert(
                    (label, egraph.args(node).iter().map(|&arg| egraph.root(arg)).collect()),
                    egraph.root(node),
                );
            }
        }
        for (&a, &b) in oracle.classes.iter().flat_map(|a| oracle.classes.range(..a).map(move |b| (a, b))) {
            let is_denied = |sides: [NodeId; 2]| oracle.table.get(&(Label::EQ, sides.into())) == Some(&NodeId::FALSE);
            if egraph.info(a).is_value && egraph.info(b).is_value
                || is_denied([a, b])
                || is_denied([b, a])
                || trial_merges && egraph.info(a).sort == egraph.info(b).sort && oracle.clash(a, b)
            {
                oracle.disequal.extend([(a, b), (b, a)]);
            }
        }
        oracle
    }

    /// Whether a naive congruence closure of `a = b` joins two values.
    fn clash(&self, a: NodeId, b: NodeId) -> bool {
        let egraph = &self.solver.egraph;
        let is_value = |class: NodeId| egraph.info(class).is_value;
        let mut roots: Vec<NodeId> = (0..egraph.len()).map(NodeId::new).collect();
        let mut next = Some((a, b));
        while let Some((a, b)) = next {
            if is_value(a) && is_value(b) {
                return true;
            }
            let (from, to) = if is_value(a) { (b, a) } else { (a, b) };
            roots.iter_mut().filter(|root| **root == from).for_each(|root| *root = to);
            let mut seen = FxHashMap::default();
            next = self.table.iter().find_map(|((label, args), class)| {
                let mut args: Vec<NodeId> = args.iter().map(|arg| roots[arg.index()]).collect();
                let class = roots[class.index()];
                let other = if *label == Label::EQ && (args[0] == args[1] || args.iter().all(|&arg| is_value(arg))) {
                    NodeId::of_bool(args[0] == args[1])
                } else {
                    if *label == Label::EQ {
                        args.sort();
                    }
                    *seen.entry((*label, args)).or_insert(class)
                };
                (other != class).then_some((class, other))
            });
        }
        false
    }

    fn value(&self, term: TermId, var: &dyn Fn(TermId) -> Value) -> Value {
        let terms = self.terms;
        let (op, args) = (terms.op(term), terms.args(term));
        let is_formula = terms.sort(term) == SortId::BOOL;
        let mut values: Vec<Value> = args.iter().map(|&arg| self.value(arg, var)).collect();
        let truth = match op {
            Op::Var(_) => return var(term),
            Op::App(symbol) => {
                let classes: Option<Vec<NodeId>> = values.iter().map(Value::class).collect();
                match classes.and_then(|classes| self.table.get(&(Label::of(symbol), classes))) {
                    Some(&class) => return Value::Class(class),
                    None if is_formula => None,
                    None => return Value::Absent(Label::of(symbol), values),
                }
            }
            Op::Ite => match values[0].truth().map(|condition| values.swap_remove(if condition { 1 } else { 2 })) {
                Some(branch) if !is_formula => return branch,
                branch => branch.and_then(|branch| branch.truth()),
            },
            Op::True | Op::False => Some(op == Op::True),
            Op::Not => values[0].truth().map(|truth| !truth),
            Op::And | Op::Or if values.iter().any(|value| value.truth() == Some(op == Op::Or)) => Some(op == Op::Or),
            Op::And | Op::Or => values.iter().all(|value| value.truth().is_some()).then_some(op == Op::And),
            Op::Eq if terms.sort(args[0]) == SortId::BOOL => {
                values[0].truth().zip(values[1].truth()).map(|(left, right)| left == right)
            }
            Op::Eq if values[0] == values[1] => Some(true),
            Op::Eq => {
                values[0].class().zip(values[1].class()).filter(|pair| self.disequal.contains(pair)).map(|_| false)
            }
            _ => panic!("{op:?} in a goal"),
        };
        truth.map_or(Value::Unknown(term), |truth| Value::Class(NodeId::of_bool(truth)))
    }

    fn entails(&self, query: &Query, values: &[Value]) -> bool {
        let var = |var: TermId| values[query.vars.iter().position(|&other| other == var).unwrap()].clone();
        query.goal.iter().all(|&conjunct| match conjunct {
            Goal::Holds(slot, truth) => self.value(query.pattern.slots[slot].term, &var).truth() == Some(truth),
            Goal::Exists(slot) => self.value(query.pattern.slots[slot].term, &var).class().is_some(),
        })
    }

    fn classes_for(&self, var: TermId) -> Vec<Value> {
        let has_sort = |class: &&NodeId| self.solver.egraph.info(**class).sort == self.terms.sort(var);
        self.classes.iter().filter(has_sort).copied().map(Value::Class).collect()
    }

    /// The tuples of classes that solve the query.
    pub(super) fn solutions(&self, query: &Query) -> Tuples {
        let domains: Vec<_> = query.vars.iter().map(|&var| self.classes_for(var)).collect();
        let solutions = product(&domains).into_iter().filter(|values| self.entails(query, values));
        solutions.map(|values| values.iter().filter_map(Value::class).collect()).collect()
    }

    /// The tuples of classes that CCFV's solutions stand for, or else a grounding that is no solution.
    /// A free variable ranges over the classes and a new constant.
    pub(super) fn groundings(&self, query: &Query, solutions: &[Vec<Binding>]) -> Result<Tuples, Vec<Value>> {
        let mut tuples = Tuples::new();
        for bindings in solutions {
            let domain = |(&var, binding): (&TermId, &Binding)| match *binding {
                Binding::Class(class) => vec![Value::Class(class)],
                Binding::Slot(_) => vec![Value::Unknown(var)],
                Binding::Free => [self.classes_for(var), vec![Value::Unknown(var)]].concat(),
            };
            for chosen in product(&query.vars.iter().zip(bindings).map(domain).collect::<Vec<_>>()) {
                let values: Vec<_> =
                    query.vars.iter().map(|&var| self.resolve(query, bindings, &chosen, var, 0)).collect();
                if !self.entails(query, &values) {
                    return Err(values);
                }
                tuples.extend(values.iter().map(Value::class).collect::<Option<Vec<_>>>());
            }
        }
        Ok(tuples)
    }

    fn resolve(&self, query: &Query, bindings: &[Binding], chosen: &[Value], var: TermId, depth: usize) -> Value {
        assert!(depth <= bindings.len(), "a cyclic substitution");
        let at = query.vars.iter().position(|&other| other == var).unwrap();
        let Binding::Slot(slot) = bindings[at] else { return chosen[at].clone() };
        self.value(query.pattern.slots[slot].term, &|var| self.resolve(query, bindings, chosen, var, depth + 1))
    }
}
