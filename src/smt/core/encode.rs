//! The Tseitin encoding: formulas become literals, and terms become nodes.
//!
//! Each subformula gets one variable whatever its polarity, so equivalences cost constant size.
//! The gates are kept, since relevancy walks them. A variable or a quantified formula is opaque.

use smallvec::SmallVec;

use super::Core;
use crate::logic::{Args, IdVec, Op, Paged, SortId, TermId, Terms, deep, define_id};
use crate::sat::{Lit, Origin, Var};
use crate::smt::egraph::{Label, NodeId, NodeInfo, Nodes};

type Lits = SmallVec<[Lit; 8]>;

define_id!(
    /// A disjunction in the [`Circuit`].
    ClauseId
);

/// What a variable stands for.
#[derive(Clone, Copy, Default)]
pub(super) enum Gate {
    #[default]
    Constant,
    Atom(NodeId),
    /// A formula as an argument of a function: its node, and its own literal.
    Argument(NodeId, Lit),
    Or(ClauseId),
    Iff(Lit, Lit),
    Ite(Choice),
}

/// A condition and the literals that hold when it is true and when it is false.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub(super) condition: Lit,
    pub(super) then: Lit,
    pub(super) otherwise: Lit,
}

#[derive(educe::Educe, Default)]
#[educe(Clone)]
pub(super) struct Circuit {
    pub(super) gates: IdVec<Var, Gate>,
    /// For each conditional term, its equalities with the two branches.
    pub(super) conditionals: rustc_hash::FxHashMap<NodeId, Choice>,
    clauses: IdVec<ClauseId, (u32, u32)>,
    arena: Vec<Lit>,
    lits: Paged<TermId, Lit>,
    nodes: Paged<TermId, NodeId>,
}

impl Circuit {
    #[inline]
    pub(super) fn clause(&self, clause: ClauseId) -> &[Lit] {
        let (start, end) = self.clauses[clause];
        &self.arena[start as usize..end as usize]
    }

    fn add_clause(&mut self, lits: &[Lit]) -> ClauseId {
        let start = self.arena.len() as u32;
        self.arena.extend_from_slice(lits);
        self.clauses.push((start, self.arena.len() as u32))
    }

    pub(super) fn node_of(&self, term: TermId) -> Option<NodeId> {
        self.nodes.get(term)
    }

    /// The node that must learn the variable's value.
    #[inline]
    pub(super) fn node(&self, var: Var) -> Option<NodeId> {
        match self.gates[var] {
            Gate::Atom(node) | Gate::Argument(node, _) => Some(node),
            _ => None,
        }
    }
}

/// The generations to give to new nodes.
#[derive(Clone, Copy, Default)]
pub(crate) struct Generations {
    pub(crate) atoms: u16,
    pub(crate) terms: u16,
}

impl Generations {
    pub(crate) fn of(generation: u16) -> Self {
        Self { atoms: generation, terms: generation }
    }
}

impl Core {
    /// Adds clauses that say that a ground formula holds, and appends them to `self.roots`.
    pub(super) fn encode_assertion(&mut self, terms: &mut Terms, formula: TermId) {
        let mut stack = SmallVec::<[(TermId, bool); 8]>::from_slice(&[(formula, true)]);
        let origin = Origin::Assertion(formula);
        // A shared conjunction would be walked as a tree; a huge one is split only so far.
        let mut splits = 0;
        while let Some((formula, positive)) = stack.pop() {
            let (op, args) = (terms.op(formula), Args::from(terms.args(formula)));
            match op {
                Op::Not => stack.push((args[0], !positive)),
                Op::And | Op::Or if (op == Op::And) != positive => {
                    let lits: Lits = args.iter().map(|&arg| self.literal(terms, arg).signed(positive)).collect();
                    self.add_root(origin, &lits);
                }
                Op::And | Op::Or if splits < 10_000 => {
                    splits += 1;
                    stack.extend(args.iter().rev().map(|&arg| (arg, positive)));
                }
                Op::Eq if terms.sort(args[0]) == SortId::BOOL => {
                    let (left, right) = (self.literal(terms, args[0]), self.literal(terms, args[1]).signed(positive));
                    self.add_root(origin, &[!left, right]);
                    self.add_root(origin, &[left, !right]);
                }
                _ => {
                    let lit = self.literal(terms, formula).signed(positive);
                    self.add_root(origin, &[lit]);
                }
            }
        }
    }

    fn add_root(&mut self, origin: Origin, lits: &[Lit]) {
        self.sat.add_clause_from(origin, lits);
        self.roots.push(self.circuit.add_clause(lits));
    }

    fn gate(&mut self, gate: Gate) -> Lit {
        let var = self.sat.new_var();
        *self.circuit.gates.entry(var) = gate;
        var.lit(true)
    }

    pub(in crate::smt) fn literal(&mut self, terms: &mut Terms, formula: TermId) -> Lit {
        if let Some(lit) = self.circuit.lits.get(formula) {
            return lit;
        }
        let lit = deep(|| self.encode_formula(terms, formula));
        self.circuit.lits.insert(formula, lit);
        self.note_formula(lit, formula);
        lit
    }

    fn encode_formula(&mut self, terms: &mut Terms, formula: TermId) -> Lit {
        self.steps += 8;
        let (op, args) = (terms.op(formula), Args::from(terms.args(formula)));
        match op {
            Op::True => Lit::TRUE,
            Op::False => Lit::FALSE,
            Op::Not => !self.literal(terms, args[0]),
            Op::And | Op::Or => {
                let mut lits: Lits = args.iter().map(|&arg| self.literal(terms, arg).signed(op == Op::Or)).collect();
                let clause = self.circuit.add_clause(&lits);
                let out = self.gate(Gate::Or(clause));
                lits.iter().for_each(|&lit| self.sat.add_clause(&[out, !lit]));
                lits.push(!out);
                self.sat.add_clause(&lits);
                out.signed(op == Op::Or)
            }
            Op::Eq if terms.sort(args[0]) == SortId::BOOL => {
                let (left, right) = (self.literal(terms, args[0]), self.literal(terms, args[1]));
                let out = self.gate(Gate::Iff(left, right));
                self.equate_if(left, out, right);
                self.equate_if(!left, out, !right);
                out
            }
            Op::Ite => {
                let [condition, then, otherwise] = [0, 1, 2].map(|at| self.literal(terms, args[at]));
                let out = self.gate(Gate::Ite(Choice { condition, then, otherwise }));
                self.equate_if(condition, out, then);
                self.equate_if(!condition, out, otherwise);
                out
            }
            Op::Eq | Op::App(_) => {
                let args: Nodes = args.iter().map(|&arg| self.node(terms, arg)).collect();
                let out = self.gate(Gate::Constant);
                let label = if let Op::App(symbol) = op { Label::of(symbol) } else { Label::EQ };
                self.circuit.gates[out.var()] =
                    Gate::Atom(self.add_node(terms, formula, label, &args, Some(out.var())));
                out
            }
            _ => {
                let out = self.gate(Gate::Constant);
                self.circuit.gates[out.var()] =
                    Gate::Atom(self.add_node(terms, formula, Label::OPAQUE, &[], Some(out.var())));
                out
            }
        }
    }

    fn equate_if(&mut self, condition: Lit, left: Lit, right: Lit) {
        self.sat.add_clause(&[!condition, !left, right]);
        self.sat.add_clause(&[!condition, left, !right]);
    }

    /// The node of a ground term. A new one is not attached.
    pub(super) fn node(&mut self, terms: &mut Terms, term: TermId) -> NodeId {
        match self.circuit.nodes.get(term) {
            Some(node) => node,
            None => deep(|| self.encode_term(terms, term)),
        }
    }

    fn encode_term(&mut self, terms: &mut Terms, term: TermId) -> NodeId {
        self.steps += 8;
        let (op, args) = (terms.op(term), Args::from(terms.args(term)));
        match op {
            Op::True | Op::False => NodeId::of_bool(op == Op::True),
            _ if terms.sort(term) == SortId::BOOL => {
                let lit = self.literal(terms, term);
                if let Some(node) = self.circuit.nodes.get(term) {
                    return node;
                }
                let out = self.gate(Gate::Constant);
                let node = self.add_node(terms, term, Label::OPAQUE, &[], Some(out.var()));
                self.circuit.gates[out.var()] = Gate::Argument(node, lit);
                self.note_formula(out, term);
                self.equate_if(Lit::TRUE, out, lit);
                node
            }
            Op::Ite => {
                let node = self.add_node(terms, term, Label::OPAQUE, &[], None);
                let condition = self.literal(terms, args[0]);
                let [then, otherwise] = [args[1], args[2]].map(|branch| {
                    let equal = terms.equal(term, branch);
                    self.literal(terms, equal)
                });
                self.sat.add_clause_from(Origin::Conditional(term), &[!condition, then]);
                self.sat.add_clause_from(Origin::Conditional(term), &[condition, otherwise]);
                self.circuit.conditionals.insert(node, Choice { condition, then, otherwise });
                node
            }
            Op::App(symbol) => {
                let args: Nodes = args.iter().map(|&arg| self.node(terms, arg)).collect();
                self.add_node(terms, term, Label::of(symbol), &args, None)
            }
            _ => self.add_node(terms, term, Label::OPAQUE, &[], None),
        }
    }

    fn add_node(&mut self, terms: &Terms, term: TermId, label: Label, args: &[NodeId], var: Option<Var>) -> NodeId {
        let generation = if var.is_some() { self.generations.atoms } else { self.generations.terms };
        let (sort, is_value, size) = (terms.sort(term), terms.is_value(term), terms.size(term) as u16);
        let node = self.egraph.add(NodeInfo { term, label, sort, var, is_value, generation, size }, args);
        self.circuit.nodes.insert(term, node);
        node
    }
}
