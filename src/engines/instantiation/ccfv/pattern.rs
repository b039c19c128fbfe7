//! Goals in compiled form: each distinct subterm is one slot, which a search binds to a class.

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::engines::ground::leaves_and_rest;
use crate::logic::{Args, Builtin, Id, IdVec, Op, SortId, TermId, Terms, define_id};
use crate::smt::Solver;
use crate::smt::egraph::{Label, NodeId};

define_id!(
    /// A subterm of a [`Pattern`]. The variables come first, and arguments before their parents.
    SlotId
);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Var,
    Ground(NodeId),
    App(Label),
    Not,
    /// True for a conjunction.
    Junction(bool),
    Iff,
    Equal,
    Ite,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot {
    pub(crate) shape: Shape,
    pub(crate) term: TermId,
    pub(crate) sort: SortId,
    /// A class that no solution may bind this slot to.
    pub(crate) avoid: Option<NodeId>,
    /// The arithmetic operator that it applies. Instances normalise those, and so change their shape.
    pub(crate) arithmetic: Option<Builtin>,
    /// Whether it applies such an operator, or one on words.
    pub(crate) computes: bool,
    start: u32,
    end: u32,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Pattern {
    pub(crate) slots: IdVec<SlotId, Slot>,
    pub(crate) vars: usize,
    pub(crate) grounds: Vec<(SlotId, NodeId)>,
    arena: Vec<SlotId>,
}

impl Pattern {
    /// Compiles quantifier-free terms over `vars`. Their ground subterms join the e-graph, unseen,
    /// with the given generation.
    pub(crate) fn compile(
        solver: &mut Solver,
        terms: &mut Terms,
        vars: &[TermId],
        roots: &[TermId],
        generation: u16,
    ) -> Self {
        let (leaves, inner) = leaves_and_rest(terms, roots);
        let mut pattern = Self { vars: vars.len(), ..Self::default() };
        let mut slots = FxHashMap::with_capacity_and_hasher(vars.len() + leaves.len() + inner.len(), FxBuildHasher);
        for &var in vars {
            slots.insert(var, pattern.push(terms, Shape::Var, var, []));
        }
        for term in leaves {
            let node = solver.add_term(terms, term, generation);
            solver.egraph.pin(node);
            let slot = pattern.push(terms, Shape::Ground(node), term, []);
            pattern.grounds.push((slot, node));
            slots.insert(term, slot);
        }
        for term in inner {
            let shape = match terms.op(term) {
                Op::App(symbol) => Shape::App(Label::of(symbol)),
                Op::Not => Shape::Not,
                op @ (Op::And | Op::Or) => Shape::Junction(op == Op::And),
                Op::Eq if terms.sort(terms.args(term)[0]) == SortId::BOOL => Shape::Iff,
                Op::Eq => Shape::Equal,
                Op::Ite => Shape::Ite,
                op => unreachable!("{op:?} in a simplified body"),
            };
            let slot = pattern.push(terms, shape, term, terms.args(term).iter().map(|arg| slots[arg]));
            slots.insert(term, slot);
        }
        pattern
    }

    fn push(&mut self, terms: &Terms, shape: Shape, term: TermId, args: impl IntoIterator<Item = SlotId>) -> SlotId {
        let start = self.arena.len() as u32;
        self.arena.extend(args);
        let arithmetic = terms.as_builtin(term).filter(|builtin| builtin.is_arithmetic());
        self.slots.push(Slot {
            shape,
            term,
            sort: terms.sort(term),
            avoid: None,
            arithmetic,
            computes: arithmetic.is_some() || terms.as_word_op(term).is_some(),
            start,
            end: self.arena.len() as u32,
        })
    }

    #[inline]
    pub(crate) fn args(&self, slot: SlotId) -> &[SlotId] {
        &self.arena[self.slots[slot].start as usize..self.slots[slot].end as usize]
    }

    #[inline]
    pub(crate) fn shape(&self, slot: SlotId) -> Shape {
        self.slots[slot].shape
    }

    pub(crate) fn var_slots(&self) -> impl DoubleEndedIterator<Item = SlotId> + ExactSizeIterator + use<> {
        (0..self.vars).map(SlotId::new)
    }

    pub(crate) fn slot_of(&self, term: TermId) -> Option<SlotId> {
        let grounds = self.vars + self.grounds.len();
        let slots = self.slots.iter().as_slice();
        let sorted = |start: usize, end: usize| {
            slots[start..end].binary_search_by_key(&term, |slot| slot.term).ok().map(|at| start + at)
        };
        let place = sorted(grounds, slots.len()).or_else(|| sorted(self.vars, grounds));
        place.or_else(|| slots[..self.vars].iter().position(|slot| slot.term == term)).map(SlotId::new)
    }

    /// Builds the term of the last slot, given those of the variables in `built`.
    pub(crate) fn build(&self, terms: &mut Terms, built: &mut Vec<TermId>) -> TermId {
        debug_assert_eq!(built.len(), self.vars);
        built.extend(self.grounds.iter().map(|&(slot, _)| self.slots[slot].term));
        let mut args = Args::new();
        for slot in self.slots.ids().skip(built.len()) {
            args.clear();
            args.extend(self.args(slot).iter().map(|arg| built[arg.index()]));
            built.push(terms.simplified(terms.op(self.slots[slot].term), &args));
        }
        built[built.len() - 1]
    }
}
