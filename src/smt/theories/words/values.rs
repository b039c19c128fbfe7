//! A value for each class of words, which agrees with as much of the assignment as is cheaply possible.

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{Rational, Terms, WordOp, wrapped};
use crate::smt::core::Core;
use crate::smt::egraph::{Label, NodeId};

/// What is known of a class.
#[derive(Default)]
pub(super) struct Class {
    pub(super) value: Option<UBig>,
    /// Whether the assignment gives it any bit.
    pub(super) has_bits: bool,
    /// Whether it is converted to a number.
    pub(super) has_number: bool,
    /// Whether it is an argument for which only congruence speaks.
    pub(super) is_shared: bool,
}

pub(super) struct Valuation<'a> {
    pub(super) classes: FxHashMap<NodeId, Class>,
    /// The roots of the classes, oldest first.
    pub(super) roots: Vec<NodeId>,
    /// The applications of operators, each after its arguments, and the false equations of words.
    pub(super) operators: Vec<(NodeId, WordOp)>,
    pub(super) disequations: Vec<NodeId>,
    pub(super) number: &'a dyn Fn(&Core, NodeId) -> Option<Rational>,
    pub(super) steps: u64,
}

impl<'a> Valuation<'a> {
    pub(super) fn new(core: &Core, terms: &Terms, number: &'a dyn Fn(&Core, NodeId) -> Option<Rational>) -> Self {
        let (classes, roots, operators, disequations) = Default::default();
        let mut this = Self { classes, roots, operators, disequations, number, steps: 0 };
        let words = this.survey(core, terms);
        let (egraph, mut taken) = (&core.egraph, FxHashSet::default());
        for &(node, _) in this.operators.iter().filter(|it| it.1 == WordOp::ToNatural) {
            let word = egraph.args(node)[0];
            let class = this.classes.entry(egraph.root(word)).or_default();
            class.has_number = true;
            let width = terms.sorts.width(egraph.info(word).sort);
            class.value = number(core, node).map(|number| wrapped(&number.floor().to_integer(), width));
        }
        for &root in &this.roots {
            let class = this.classes.entry(root).or_default();
            class.value = terms.as_word(egraph.info(root).term).cloned().or(class.value.take());
            taken.extend(class.value.clone().map(|value| (egraph.info(root).sort, value)));
        }
        let mut spare = FxHashMap::default();
        for node in words {
            let (root, info) = (egraph.root(node), egraph.info(node));
            if this.classes[&root].value.is_none() {
                let computed = terms.as_word_op(info.term).and_then(|op| this.result(core, terms, node, op));
                let value = computed.unwrap_or_else(|| {
                    let next: &mut u64 = spare.entry(info.sort).or_default();
                    *next = (*next..).find(|&it| !taken.contains(&(info.sort, it.into()))).unwrap_or(0) + 1;
                    wrapped(&(*next - 1).into(), terms.sorts.width(info.sort))
                });
                taken.insert((info.sort, value.clone()));
                this.classes.entry(root).or_default().value = Some(value);
            }
        }
        this
    }

    /// Reads the bits, and returns the words.
    fn survey(&mut self, core: &Core, terms: &Terms) -> Vec<NodeId> {
        let (egraph, mut words) = (&core.egraph, Vec::new());
        let is_word = |node: NodeId| terms.sorts.width(egraph.info(node).sort) > 0;
        self.steps += egraph.attached().len() as u64;
        for &node in egraph.attached() {
            let (info, op) = (egraph.info(node), terms.as_word_op(egraph.info(node).term));
            if is_word(node) {
                words.push(node);
                self.classes.entry(egraph.root(node)).or_default();
                self.roots.extend((egraph.root(node) == node).then_some(node));
            }
            if !core.matters(node) {
                continue;
            }
            self.operators.extend(op.map(|op| (node, op)));
            for &arg in egraph.args(node).iter().filter(|&&arg| is_word(arg)) {
                let class = self.classes.entry(egraph.root(arg)).or_default();
                match op {
                    Some(WordOp::Bit(place)) => {
                        class.has_bits = true;
                        let value = class.value.get_or_insert_default();
                        if egraph.root(node) == NodeId::TRUE {
                            value.set_bit(place as usize);
                        }
                    }
                    Some(op) => class.is_shared |= is_costly(op) && core.is_thorough(),
                    None => class.is_shared |= info.label != Label::EQ,
                }
            }
            if info.label == Label::EQ && egraph.root(node) == NodeId::FALSE && is_word(egraph.args(node)[0]) {
                self.disequations.push(node);
            }
        }
        self.steps += 6 * words.len() as u64;
        words
    }

    pub(super) fn class(&self, core: &Core, word: NodeId) -> &Class {
        &self.classes[&core.egraph.root(word)]
    }

    pub(super) fn value(&self, core: &Core, word: NodeId) -> &UBig {
        self.class(core, word).value.as_ref().expect("a word comes after its arguments")
    }

    /// What the operator of a node makes of its arguments' values. Truth is one.
    fn result(&self, core: &Core, terms: &Terms, node: NodeId, op: WordOp) -> Option<UBig> {
        let args = core.egraph.args(node);
        if let WordOp::FromInteger(width) = op {
            return Some(wrapped(&(self.number)(core, args[0])?.floor().to_integer(), width));
        }
        let [a, b] = [args[0], args[args.len() - 1]];
        let widths = [a, b].map(|word| terms.sorts.width(core.egraph.info(word).sort));
        op.is_basic().then(|| op.evaluate(self.value(core, a), self.value(core, b), widths))
    }

    /// Whether the values contradict the operator of a node.
    pub(super) fn breaks(&self, core: &Core, terms: &Terms, node: NodeId, op: WordOp) -> bool {
        let truth = core.egraph.root(node).as_bool();
        if let WordOp::Bit(place) = op {
            return truth.is_some_and(|it| it != self.value(core, core.egraph.args(node)[0]).bit(place as usize));
        }
        let Some(result) = self.result(core, terms, node, op) else { return true };
        match op {
            WordOp::Ult | WordOp::Slt => truth.is_some_and(|truth| truth != result.is_one()),
            WordOp::ToNatural => (self.number)(core, node).is_some_and(|number| number.floor() != result.into()),
            _ => *self.value(core, node) != result,
        }
    }

    pub(super) fn into_values(self) -> FxHashMap<NodeId, UBig> {
        self.classes.into_iter().filter_map(|(root, class)| Some((root, class.value?))).collect()
    }
}

/// Whether its circuit is too large to build on a chance.
pub(super) fn is_costly(op: WordOp) -> bool {
    matches!(op, WordOp::Mul | WordOp::Udiv | WordOp::Urem | WordOp::Shl | WordOp::Lshr | WordOp::Ashr)
}
