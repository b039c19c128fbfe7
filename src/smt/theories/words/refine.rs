//! Which axioms to assert against the values of an assignment.
//!
//! An operator is explained by numbers if one of its words is converted to a number, and else by bits. A word that
//! has both gets the sum that links them only once they disagree, since arithmetic is slow on such sums.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Words;
use super::values::{Valuation, is_costly};
use crate::logic::{Aspect, Op, TermId, Terms, WordOp};
use crate::smt::core::Core;
use crate::smt::egraph::NodeId;
use crate::strategy::options::Blasting;

/// A circuit of so few gates is built at once, whatever its operator.
const FEW_GATES: u64 = 300;

/// A subject, what to say of it, and its generation.
type Wanted = (TermId, Aspect, u16);

pub(super) struct Refinement<'a> {
    words: &'a Words,
    core: &'a Core,
    terms: &'a mut Terms,
    valuation: &'a Valuation<'a>,
    /// The cheap axioms, and those that wait until no cheap one is wanted.
    wanted: [Vec<Wanted>; 2],
    /// The terms whose bits were followed.
    followed: FxHashSet<TermId>,
}

impl<'a> Refinement<'a> {
    pub(super) fn new(words: &'a Words, core: &'a Core, terms: &'a mut Terms, valuation: &'a Valuation<'a>) -> Self {
        Self { words, core, terms, valuation, wanted: Default::default(), followed: FxHashSet::default() }
    }

    /// Those nearest to the goal come first.
    pub(super) fn find(mut self) -> Vec<Wanted> {
        for &(node, op) in &self.valuation.operators {
            if op == WordOp::ToNatural {
                self.want(node, Aspect::Range, false);
            }
            if self.valuation.breaks(self.core, self.terms, node, op) {
                self.explain(node, op);
            }
        }
        self.separate();
        let [cheap, costly] = self.wanted;
        let mut wanted = if cheap.is_empty() { costly } else { cheap };
        wanted.sort_by_key(|&(.., generation)| generation);
        wanted
    }

    /// Returns whether that is news.
    fn want(&mut self, node: NodeId, aspect: Aspect, waits: bool) -> bool {
        let info = self.core.egraph.info(node);
        self.want_of(info.term, aspect, info.generation, waits)
    }

    fn want_of(&mut self, subject: TermId, aspect: Aspect, generation: u16, waits: bool) -> bool {
        let is_new = !self.words.asserted.contains(&(subject, aspect));
        self.wanted[usize::from(waits)].extend(is_new.then_some((subject, aspect, generation)));
        is_new
    }

    fn prefers_numbers(&self, words: impl IntoIterator<Item = NodeId>) -> bool {
        let is_word = |&node: &NodeId| self.terms.sorts.width(self.core.egraph.info(node).sort) > 0;
        let has_number = |node: NodeId| self.valuation.class(self.core, node).has_number;
        match self.words.blasting {
            Blasting::Bits => false,
            Blasting::Mixed => words.into_iter().filter(is_word).any(has_number),
            Blasting::Numbers => true,
        }
    }

    fn explain(&mut self, node: NodeId, op: WordOp) {
        let egraph = &self.core.egraph;
        let (args, generation) = (egraph.args(node), egraph.info(node).generation);
        let class = egraph.root(args[0]);
        let is_literal = self.terms.as_word(egraph.info(class).term).is_some();
        match op {
            _ if !op.is_basic() => _ = self.want(node, Aspect::Definition, false),
            WordOp::FromInteger(_) => _ = self.want(node, Aspect::Number, false),
            WordOp::Bit(_) if is_literal => _ = self.want(class, Aspect::Circuit, false),
            WordOp::ToNatural if is_literal && self.want(class, Aspect::Number, false) => {}
            WordOp::ToNatural => _ = self.want(node, Aspect::Sum, true),
            WordOp::Bit(_) if self.prefers_numbers([class]) && self.want(node, Aspect::Number, false) => {}
            WordOp::Bit(_) => {
                let natural = self.terms.word_op(WordOp::ToNatural, &[egraph.info(args[0]).term]);
                self.want_of(natural, Aspect::Sum, generation, true);
            }
            _ if self.prefers_numbers(args.iter().copied().chain([node])) => {
                _ = self.want(node, Aspect::Number, false) || self.want(node, Aspect::Circuit, true)
            }
            _ if self.is_abstracted(egraph.info(node).term, op) => {
                _ = self.want(node, Aspect::Laws, false) || self.want(node, Aspect::Circuit, true)
            }
            _ => {
                self.want(node, Aspect::Circuit, false);
                self.follow(args, generation);
            }
        }
    }

    /// A product with a literal has a row only for each of its ones.
    fn is_abstracted(&self, term: TermId, op: WordOp) -> bool {
        let rows = self.terms.as_word(self.terms.args(term)[0]).filter(|_| op == WordOp::Mul).map(|it| it.count_ones());
        is_costly(op) && op.gates(self.terms.width(term)) > FEW_GATES && rows.is_none_or(|rows| rows > 4)
    }

    /// Words that get bits would each take a round to be found wrong, so their cheap circuits are built now.
    fn follow(&mut self, words: &[NodeId], generation: u16) {
        let mut open = Vec::from_iter(words.iter().map(|&node| self.core.egraph.info(node).term));
        while let Some(word) = open.pop() {
            match self.terms.as_word_op(word) {
                _ if self.terms.width(word) == 0 || !self.followed.insert(word) => continue,
                Some(WordOp::FromInteger(_)) => continue,
                Some(op) if !op.is_basic() || self.is_abstracted(word, op) => continue,
                Some(op) if op.is_wiring() || self.want_of(word, Aspect::Circuit, generation, false) => {}
                None if self.terms.op(word) == Op::Ite => {}
                _ => continue,
            }
            open.extend_from_slice(self.terms.args(word));
        }
    }

    /// The e-graph takes different classes to differ. Where that matters, so must their values.
    fn separate(&mut self) {
        let (core, valuation) = (self.core, self.valuation);
        let sides = |&node: &NodeId| [core.egraph.args(node)[0], core.egraph.args(node)[1]];
        let mut pairs = Vec::from_iter(valuation.disequations.iter().map(sides));
        pairs.retain(|&[a, b]| valuation.value(core, a) == valuation.value(core, b));
        let mut by_value = FxHashMap::default();
        for &root in valuation.roots.iter().filter(|&&root| valuation.class(core, root).is_shared) {
            let earlier = by_value.insert((core.egraph.info(root).sort, valuation.value(core, root)), root);
            pairs.extend(earlier.map(|earlier| [earlier, root].map(|class| core.egraph.summary(class).best)));
        }
        for pair in pairs {
            let [a, b] = pair.map(|node| core.egraph.info(node));
            let equation = self.terms.make(Op::Eq, &[a.term.min(b.term), a.term.max(b.term)]);
            let generation = a.generation.max(b.generation);
            if !(self.prefers_numbers(pair) && self.want_of(equation, Aspect::SameNumber, generation, false)) {
                self.want_of(equation, Aspect::SameBits, generation, false);
                self.follow(&pair, generation);
            }
        }
    }
}
