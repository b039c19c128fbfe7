//! What the decider did on its way to `Unsat`, for a proof to follow.

use rustc_hash::FxHashMap;

use super::decide::Decider;
use super::select::Plan;
use crate::logic::{Args, IdVec, TermId, Terms, deep, define_id};
use crate::sat::{EntryId, Origin};
use crate::smt::Deduced;

define_id!(
    /// A block in a [`Trace`].
    BlockId
);
define_id!(
    /// An answer in a [`Trace`].
    AnswerId
);

/// What a block stands for.
#[derive(Default)]
pub(crate) struct Outline {
    /// Each conjunct, and what is asserted for it. Only the outermost block has several.
    pub(crate) parts: Vec<(TermId, TermId)>,
    /// Each quantified formula that was opened, its new variables and its body with them, outer ones first.
    pub(crate) opened: Vec<(TermId, Args, TermId)>,
    /// Each proxy with its formula.
    pub(crate) proxies: Vec<(TermId, TermId)>,
    /// The inner block's answer behind each lemma.
    pub(crate) lemmas: FxHashMap<TermId, AnswerId>,
}

/// `R` is a refutation: a place in the solver's log during the search, and afterwards a [`Refuted`].
#[derive(Clone)]
pub(crate) enum Justification<R> {
    /// The block's solver refuted the reason.
    Refuted(R),
    /// The reason makes the body true at the terms of a plan, given these answers of inner blocks.
    Satisfied(Plan, Vec<AnswerId>),
}

pub(crate) struct Justified<R> {
    pub(crate) block: BlockId,
    pub(crate) reason: TermId,
    pub(crate) by: Justification<R>,
}

pub(crate) struct Refuted {
    pub(crate) conclusion: EntryId,
    /// The clauses that it needs, parents first, but for those of the block's answers that are met before it.
    pub(crate) clauses: Vec<Deduced>,
}

/// It is to be followed depth first from the last answer: that the outermost block is false.
pub(crate) struct Trace {
    pub(crate) outlines: IdVec<BlockId, Outline>,
    /// Only those that the last one needs.
    pub(crate) answers: FxHashMap<AnswerId, Justified<Refuted>>,
    pub(crate) last: AnswerId,
}

impl Decider {
    pub(super) fn has_log(&self) -> bool {
        self.log_limit.is_some() && self.blocks.iter().all(|block| block.subsolver.solver.has_log())
    }

    pub(super) fn trace(&mut self, terms: &mut Terms) -> Option<Trace> {
        let (last, mut answers) = (self.answers.ids().next_back()?, FxHashMap::default());
        self.read_out(terms, last, &mut answers);
        let outlines = self.blocks.iter_mut().map(|block| std::mem::take(&mut block.outline)).collect();
        Some(Trace { outlines, answers, last })
    }

    fn read_out(&mut self, terms: &mut Terms, id: AnswerId, answers: &mut FxHashMap<AnswerId, Justified<Refuted>>) {
        if answers.contains_key(&id) {
            return;
        }
        let Justified { block, reason, ref by } = self.answers[id];
        let (by, inner) = match by.clone() {
            Justification::Satisfied(plan, inner) => (Justification::Satisfied(plan, inner.clone()), inner),
            Justification::Refuted(conclusion) => {
                let block = &mut self.blocks[block];
                let clauses = block.subsolver.solver.deduce(terms, conclusion);
                let inner = Vec::from_iter(clauses.iter().filter_map(|clause| block.outline.answer_behind(clause)));
                (Justification::Refuted(Refuted { conclusion, clauses }), inner)
            }
        };
        answers.insert(id, Justified { block, reason, by });
        inner.into_iter().for_each(|id| deep(|| self.read_out(terms, id, answers)));
    }
}

impl Outline {
    /// The inner block's answer that a clause comes from, if it is part of a lemma.
    pub(crate) fn answer_behind(&self, clause: &Deduced) -> Option<AnswerId> {
        if let Origin::Assertion(lemma) = clause.origin { self.lemmas.get(&lemma).copied() } else { None }
    }
}
