//! Arithmetic: what the e-graph's numeric nodes mean to the simplex.
//!
//! A node is a *member* while it is attached and is an arithmetic operator, a numeral, or an argument
//! of one. The members of one class are equal in the simplex. A class without members costs nothing,
//! which matters where integers merely stand for objects.
//!
//! Bounds and equalities are checked during propagation. Everything else waits for the final check.

mod check;
mod combine;
mod cuts;
mod division;
mod farkas;
mod forms;
mod integers;
mod products;
mod propagate;
mod simplex;
mod theory;

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{Id, IdVec, Rational, TermId, Terms};
use crate::sat::{Lit, Sat, Var};
use crate::smt::egraph::{EGraph, Merge, NodeId};
use check::Effort;
pub(crate) use farkas::{Row, farkas};
use forms::{Atom, Form, Role};
use simplex::{Col, Infeasible, Side, Simplex, Sum};

/// Why a bound holds.
#[derive(Clone, Copy)]
enum Premise {
    Literal(Lit),
    Equal(NodeId, NodeId),
}

type Outcome = Result<(), Infeasible<Premise>>;

#[derive(Clone, Copy, Default)]
struct NodeState {
    role: Role,
    is_member: bool,
    /// For a root, one member of its class.
    delegate: Option<NodeId>,
    /// The place in `forms`.
    form: Option<u32>,
}

#[derive(educe::Educe, Default)]
#[educe(Clone)]
struct ColState {
    /// The node that an unknown stands for.
    node: NodeId,
    /// The attached atoms that compare this column with a number.
    atoms: Vec<Var>,
    /// Whether this slack has an atom or a bound, and the slacks of this unknown that do.
    is_used: bool,
    uses: Vec<Col>,
    is_touched: bool,
}

#[derive(Clone)]
enum Undo {
    Member,
    Delegate(NodeId, Option<NodeId>),
    Atom(Col),
    Use(Col),
    Operator,
    Disequality,
    Implied(Var),
}

#[derive(Clone)]
struct Level {
    trail: usize,
    bounds: usize,
    premises: usize,
}

#[derive(educe::Educe, Default)]
#[educe(Clone)]
pub(in crate::smt) struct Arithmetic {
    simplex: Simplex<Premise>,
    nodes: IdVec<NodeId, NodeState>,
    cols: IdVec<Col, ColState>,
    forms: Vec<Form>,
    slacks: FxHashMap<Sum, Col>,
    /// What the equality of two members says.
    equations: FxHashMap<(NodeId, NodeId), Atom>,
    atoms: IdVec<Var, Option<Atom>>,
    /// Whether every numeric equality is an atom, or only those with an arithmetic side.
    takes_all_equalities: bool,

    /// How many of the e-graph's nodes have been registered as made, and as attached.
    registered: [usize; 2],
    /// News that [`Self::absorb`] has yet to see.
    attached: Vec<NodeId>,
    heard: Vec<Lit>,
    /// How many bounds have been propagated, and the slacks whose definitions are still to be.
    propagated: usize,
    touched: Vec<Col>,

    members: Vec<NodeId>,
    /// The attached products, quotients, remainders and floors.
    operators: Vec<NodeId>,
    /// The numeric equalities that are false.
    disequalities: Vec<NodeId>,
    /// For each literal implied here, its place in `premises`.
    implied: IdVec<Var, Option<Range<u32>>>,
    premises: Vec<Premise>,
    trail: Vec<Undo>,
    levels: Vec<Level>,

    /// The lemma of each quotient, remainder and floor.
    definitions: FxHashMap<NodeId, TermId>,
    /// The products that came from multiplying a constraint.
    derived: FxHashSet<TermId>,
    effort: Effort,
    /// Literals that the final check wants to be decided, last first.
    branches: Vec<Lit>,
    /// Exceeds the value of every member, after a final check.
    ceiling: Rational,
}

impl Arithmetic {
    /// Keeps the values, and makes the tableau cheap to copy.
    pub(in crate::smt) fn undo_pivots(&mut self) {
        self.simplex.undo_pivots();
    }

    pub(in crate::smt) fn new(quantified: bool) -> Self {
        Self { takes_all_equalities: !quantified, ..Self::default() }
    }

    /// Whether no numeric node was ever made.
    #[inline]
    fn is_absent(&self) -> bool {
        self.nodes.len() == 0
    }

    #[inline]
    fn state(&self, node: NodeId) -> NodeState {
        self.nodes.get(node).copied().unwrap_or_default()
    }

    /// The value of a numeric class, after a final check.
    pub(in crate::smt) fn number(&self, egraph: &EGraph, class: NodeId) -> Option<Rational> {
        let class = egraph.root(class);
        egraph.info(class).sort.is_numeric().then(|| match self.state(class).delegate {
            Some(member) => self.value(member),
            None => &self.ceiling + &Rational::from(class.index() as i64),
        })
    }

    /// Turns the news into bounds. The e-graph must be closed.
    fn absorb(&mut self, terms: &Terms, egraph: &mut EGraph, sat: &mut Sat) -> Outcome {
        egraph.numeric_merges.drain(..).try_for_each(|merge| self.merge(merge))?;
        for at in 0..self.attached.len() {
            self.take_in(self.attached[at], terms, egraph, sat)?;
        }
        self.attached.clear();
        while let Some(lit) = self.heard.pop() {
            let atom = self.atoms[lit.var()].as_ref().expect("an attached comparison has an atom");
            match atom {
                Atom::Constant(truth) if *truth == lit.is_positive() => {}
                Atom::Constant(_) => return Err(vec![Premise::Literal(lit)]),
                Atom::Bound { col, relation, limit } => {
                    let (side, limit) = relation.bound(limit, lit.is_positive());
                    self.simplex.assert(*col, side, limit, Premise::Literal(lit))?;
                }
            }
        }
        Ok(())
    }

    fn take_in(&mut self, node: NodeId, terms: &Terms, egraph: &EGraph, sat: &mut Sat) -> Outcome {
        self.simplex.steps += 2;
        let role = self.nodes[node].role;
        if role == Role::Equality && !self.is_arithmetic_equality(node, egraph) {
            return Ok(());
        }
        for &arg in egraph.args(node) {
            self.enrol(arg, terms, egraph)?;
        }
        if let Some(var) = egraph.info(node).var {
            self.attach_atom(node, var, terms, egraph, sat);
            return Ok(());
        }
        if role != Role::Linear {
            self.operators.push(node);
            self.trail.push(Undo::Operator);
        }
        self.enrol(node, terms, egraph)
    }

    fn is_arithmetic_equality(&self, node: NodeId, egraph: &EGraph) -> bool {
        self.takes_all_equalities || egraph.args(node).iter().any(|&side| self.state(side).role != Role::Foreign)
    }

    /// Makes a node a member.
    fn enrol(&mut self, node: NodeId, terms: &Terms, egraph: &EGraph) -> Outcome {
        if std::mem::replace(&mut self.nodes.entry(node).is_member, true) {
            return Ok(());
        }
        self.members.push(node);
        self.trail.push(Undo::Member);
        self.make_form(node, terms, egraph);
        let class = egraph.root(node);
        match self.nodes.entry(class).delegate {
            Some(delegate) => self.equate(node, delegate),
            None => {
                self.set_delegate(class, node);
                Ok(())
            }
        }
    }

    fn set_delegate(&mut self, class: NodeId, member: NodeId) {
        let old = self.nodes.entry(class).delegate.replace(member);
        self.trail.push(Undo::Delegate(class, old));
    }

    fn merge(&mut self, merge: Merge) -> Outcome {
        let Some(moved) = self.state(merge.absorbed).delegate else { return Ok(()) };
        let Some(kept) = self.state(merge.root).delegate else {
            self.set_delegate(merge.root, moved);
            return Ok(());
        };
        let (left, right) = (self.state(merge.ends[0]), self.state(merge.ends[1]));
        if merge.by_congruence && [left, right].iter().all(|end| end.role == Role::Linear && end.is_member) {
            // The arguments are members, so the simplex knows already.
            return Ok(());
        }
        // The ends of the new edge have the shortest explanation, and often a column already.
        self.equate(
            if left.is_member { merge.ends[0] } else { moved },
            if right.is_member { merge.ends[1] } else { kept },
        )
    }

    fn equate(&mut self, left: NodeId, right: NodeId) -> Outcome {
        let premise = Premise::Equal(left, right);
        match self.equation(left, right) {
            Atom::Constant(true) => Ok(()),
            Atom::Constant(false) => Err(vec![premise]),
            Atom::Bound { col, limit, .. } => {
                self.mark_used(col);
                Side::BOTH
                    .into_iter()
                    .try_for_each(|side| self.simplex.assert(col, side, limit.clone().into(), premise))
            }
        }
    }

    fn mark_used(&mut self, col: Col) {
        if !self.simplex.definition(col).is_empty() && !std::mem::replace(&mut self.cols[col].is_used, true) {
            self.simplex.definition(col).iter().for_each(|entry| self.cols[entry.0].uses.push(col));
            self.trail.push(Undo::Use(col));
        }
    }
}
