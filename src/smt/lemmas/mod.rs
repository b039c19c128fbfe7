//! Lemmas on demand, by which arrays and datatypes join the search.
//!
//! These theories keep no state of their own: they read the visible part of the e-graph, and name
//! the instances of their axioms that it lacks. Cheap ones are found from the log of changes, before
//! each decision; the others once the assignment is complete.

mod axioms;

use rustc_hash::FxHashMap;

use super::activate::Activation;
use super::egraph::{EGraph, NodeId};
use super::{AssertionId, Generations, Lifetime, Solver, Validity};
use crate::logic::{Args, Builtin, Cardinalities, IdVec, Op, SortId, SortKind, SymbolId, SymbolKind, TermId, Terms};
pub(super) use axioms::{Lemma, array_sorts};

/// How many lemmas the final checks may add before instantiation has its turn, at first.
const FIRST_ALLOWANCE: usize = 200;

/// What a node is to these theories.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Select,
    Store,
    Constant,
    Constructor(u32),
    Tester(u32),
    Selector { constructor: u32, field: u32 },
    Other,
}

impl Shape {
    pub(super) fn of(terms: &Terms, term: TermId) -> Self {
        match terms.kind(term) {
            Some(SymbolKind::Builtin(Builtin::Select)) => Self::Select,
            Some(SymbolKind::Builtin(Builtin::Store)) => Self::Store,
            Some(SymbolKind::Builtin(Builtin::ConstArray)) => Self::Constant,
            Some(&SymbolKind::Constructor { index }) => Self::Constructor(index),
            Some(&SymbolKind::Tester { constructor }) => Self::Tester(constructor),
            Some(&SymbolKind::Selector { constructor, field }) => Self::Selector { constructor, field },
            _ => Self::Other,
        }
    }
}

/// A visible node of these theories or their sorts, and where the log first has it.
#[derive(Clone, Copy)]
struct Known {
    node: NodeId,
    shape: Shape,
    logged: usize,
}

pub(super) struct Lemmas {
    /// Whether any array or datatype sort exists.
    pub(super) needed: bool,
    /// How much of the log of changes has been read.
    seen: usize,
    known: Vec<Known>,
    is_known: IdVec<NodeId, bool>,
    asserted: FxHashMap<Lemma, AssertionId>,
    defaults: FxHashMap<SortId, SymbolId>,
    cardinalities: Cardinalities,
    allowance: usize,
    spent: usize,
}

impl Lemmas {
    pub(super) fn new(terms: &Terms) -> Self {
        Self {
            needed: terms.sorts.ids().any(|sort| is_structured(terms, sort)),
            seen: 0,
            known: Vec::new(),
            is_known: IdVec::default(),
            asserted: FxHashMap::default(),
            defaults: FxHashMap::default(),
            cardinalities: Cardinalities::default(),
            allowance: FIRST_ALLOWANCE,
            spent: 0,
        }
    }

    /// Follows the log of changes, which has been cut to this length.
    pub(super) fn backtrack(&mut self, changes: usize) {
        self.seen = self.seen.min(changes);
        while let Some(known) = self.known.pop_if(|known| known.logged >= changes) {
            self.is_known[known.node] = false;
        }
    }

    /// Starts a new allowance, a larger one if the last was used up.
    pub(super) fn renew_allowance(&mut self) {
        if std::mem::take(&mut self.spent) >= self.allowance {
            self.allowance += self.allowance / 8;
        }
    }
}

fn is_structured(terms: &Terms, sort: SortId) -> bool {
    matches!(terms.sorts.kind(sort), SortKind::Array { .. } | SortKind::Datatype(_))
}

/// One look at the e-graph, which collects lemmas.
pub(super) struct Survey<'a> {
    pub(super) terms: &'a Terms,
    pub(super) egraph: &'a EGraph,
    pub(super) cardinalities: &'a mut Cardinalities,
    pub(super) steps: &'a mut u64,
    pub(super) found: Vec<Lemma>,
    known: &'a [Known],
    asserted: &'a FxHashMap<Lemma, AssertionId>,
    activation: &'a Activation,
}

impl<'a> Survey<'a> {
    /// Collects a lemma, unless it is asserted already.
    pub(super) fn want(&mut self, lemma: Lemma) {
        if !self.asserted.get(&lemma).is_some_and(|&id| self.activation.is_asserted(id)) {
            self.found.push(lemma);
        }
    }

    /// The class of a node's argument.
    pub(super) fn arg(&self, node: NodeId, place: usize) -> NodeId {
        self.egraph.root(self.egraph.args(node)[place])
    }

    /// The visible nodes of these theories or their sorts, one of each signature.
    pub(super) fn nodes(&mut self) -> impl Iterator<Item = (NodeId, Shape)> + use<'a> {
        *self.steps += self.known.len() as u64 / 4;
        let egraph = self.egraph;
        self.known.iter().filter(|known| egraph.is_matchable(known.node)).map(|known| (known.node, known.shape))
    }

    /// The visible members of a class, one of each signature.
    pub(super) fn members(&mut self, class: NodeId) -> impl Iterator<Item = (NodeId, Shape)> + use<'a> {
        *self.steps += 1 + u64::from(self.egraph.summary(class).size) / 2;
        self.shapes(self.egraph.members(class))
    }

    /// The visible applications to a class, at least one of each signature.
    pub(super) fn parents(&mut self, class: NodeId) -> impl Iterator<Item = (NodeId, Shape)> + use<'a> {
        *self.steps += 1 + self.egraph.parents(class).len() as u64 / 2;
        self.shapes(self.egraph.parents(class).iter().copied())
    }

    fn shapes<I: Iterator<Item = NodeId>>(&self, nodes: I) -> impl Iterator<Item = (NodeId, Shape)> + use<'a, I> {
        let Self { terms, egraph, .. } = *self;
        nodes.filter(|&node| egraph.is_matchable(node)).map(|node| (node, Shape::of(terms, egraph.info(node).term)))
    }
}

impl Solver {
    /// Asserts that two applications of one symbol are equal if their arguments are.
    pub(crate) fn assert_congruence(&mut self, pair: [NodeId; 2], generation: u16) {
        let sides = pair.map(|node| self.egraph.info(node).term);
        let mut clause = Args::from_slice(&[self.terms.simplified(Op::Eq, &sides)]);
        for at in 0..self.terms.args(sides[0]).len() {
            let equal = self.terms.simplified(Op::Eq, &sides.map(|side| self.terms.args(side)[at]));
            clause.push(self.terms.not(equal));
        }
        let lemma = self.terms.or(&clause);
        self.note_lemma(lemma, Validity::Congruence);
        self.assert(lemma, Generations { atoms: generation, terms: generation }, Lifetime::Lasting);
    }

    pub(super) fn survey(&mut self) -> Survey<'_> {
        let Self { terms, egraph, steps, activation, lemmas: Lemmas { known, cardinalities, asserted, .. }, .. } = self;
        Survey { terms, egraph, cardinalities, steps, known, asserted, activation, found: Vec::new() }
    }

    /// Asserts the cheap consequences of the latest changes, and says whether there were any.
    #[inline]
    pub(super) fn propagate_lemmas(&mut self) -> bool {
        self.lemmas.needed && self.lemmas.seen < self.egraph.changes().len() && self.follow_changes()
    }

    fn follow_changes(&mut self) -> bool {
        let mut changed = Vec::new();
        for logged in self.lemmas.seen..self.egraph.changes().len() {
            let node = self.egraph.changes()[logged];
            let info = self.egraph.info(node);
            let shape = Shape::of(&self.terms, info.term);
            if (shape != Shape::Other || is_structured(&self.terms, info.sort))
                && !std::mem::replace(self.lemmas.is_known.entry(node), true)
            {
                self.lemmas.known.push(Known { node, shape, logged });
            }
            if shape != Shape::Other && self.egraph.is_matchable(node) {
                changed.push((node, shape));
            }
        }
        self.steps += (self.egraph.changes().len() - self.lemmas.seen) as u64 / 2;
        self.lemmas.seen = self.egraph.changes().len();
        changed.sort_unstable_by_key(|&(node, _)| node);
        changed.dedup();
        let mut survey = self.survey();
        for (node, shape) in changed {
            survey.array_changed(node, shape);
            survey.datatype_changed(node, shape);
        }
        let found = survey.found;
        // A lasting lemma would keep its terms visible when their cause is gone.
        let lifetime = if self.relevancy.is_some() { Lifetime::UntilBacktrack } else { Lifetime::Lasting };
        self.assert_lemmas(found, lifetime, usize::MAX) > 0
    }

    /// Asserts the lemmas that a complete assignment lacks, and says whether there were any.
    pub(super) fn complete_lemmas(&mut self) -> bool {
        let limit = if self.relevancy.is_some() { self.lemmas.allowance - self.lemmas.spent } else { usize::MAX };
        if self.lemmas.known.is_empty() || limit == 0 {
            return false;
        }
        let mut survey = self.survey();
        survey.complete_datatypes();
        survey.complete_arrays();
        let found = survey.found;
        let count = self.assert_lemmas(found, Lifetime::Lasting, limit);
        self.lemmas.spent += count;
        count > 0
    }

    /// Asserts up to `limit` lemmas that are not asserted already, and counts them.
    pub(super) fn assert_lemmas(&mut self, lemmas: Vec<Lemma>, lifetime: Lifetime, limit: usize) -> usize {
        let mut count = 0;
        for lemma in lemmas {
            self.steps += 2;
            match self.lemmas.asserted.get(&lemma) {
                _ if count == limit => break,
                Some(&id) if self.is_asserted(id) => continue,
                Some(&id) => self.assert_again(id, lifetime),
                None => {
                    let ((formula, validity), generation) = (self.lemma_formula(&lemma), self.lemma_generation(&lemma));
                    self.note_lemma(formula, validity);
                    let id = self.assert(formula, Generations { atoms: generation, terms: generation }, lifetime);
                    self.lemmas.asserted.insert(lemma, id);
                }
            }
            count += 1;
        }
        count
    }
}
