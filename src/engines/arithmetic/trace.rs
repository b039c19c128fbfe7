//! What the decider did on its way to `Unsat`, for a proof to follow.

use rustc_hash::FxHashMap;

use super::select::Plan;
use crate::logic::{Args, IdVec, TermId, define_id};
use crate::sat::EntryId;
use crate::smt::Solver;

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

pub(crate) enum Ground {
    /// The block's solver refuted the reason, with this clause.
    Refuted(EntryId),
    /// The reason makes the body true at the terms of a plan, given these answers of inner blocks.
    Satisfied(Plan, Vec<AnswerId>),
}

pub(crate) struct Justified {
    pub(crate) block: BlockId,
    pub(crate) reason: TermId,
    pub(crate) ground: Ground,
}

/// The last answer is that the outermost block is false.
#[derive(Default)]
pub(crate) struct Trace {
    pub(crate) outlines: IdVec<BlockId, Outline>,
    pub(crate) solvers: FxHashMap<BlockId, Solver>,
    pub(crate) answers: IdVec<AnswerId, Justified>,
}
