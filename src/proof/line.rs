//! A refutation in small steps, each of which can be checked by itself.
//!
//! Every formula is closed, but a variable keeps its identity from step to step: a rule that opens
//! `![X]` in two formulas gets the same `X` from both.

use crate::logic::{IdVec, Rational, SymbolId, TermId, define_id};

define_id!(
    /// A line of a [`Proof`].
    LineId
);

/// How a line follows from its parents. Those from `Clausify` on need none, and are then tautologies.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Inference {
    /// The input at this place in the problem. A conjecture is not asserted by that.
    Input(u32),
    /// The conjunction of all conjectures.
    Conjoin,
    /// The negation of the only conjecture, or of their conjunction.
    Negate,
    /// `![X..]: (s(X..) = T)` for a fresh symbol.
    Define(SymbolId),
    /// The first existential variable becomes this term: a fresh symbol of the universal variables.
    Skolemize { var: TermId, term: TermId },
    /// The parent with these terms for its outermost variables. With none, it only renames.
    Instantiate(Vec<(TermId, TermId)>),
    /// The first parent, changed by the equations that the others state, or weakened by a constant.
    Rewrite,
    /// By unit propagation on clauses.
    Resolution,
    /// By unit propagation that also looks into connectives and quantifiers.
    Clausify,
    /// It has the normal form of the parent, or else of `$true`.
    Simplify,
    /// A clause whose negation is refuted by congruence closure.
    Congruence,
    /// A clause whose negated literals, times these numbers, add up to a false comparison.
    Arithmetic(Vec<Rational>),
    /// An instance of an axiom of quantifiers or of a theory.
    Axiom,
}

#[derive(Clone, Debug)]
pub(crate) struct Line {
    /// As it was read. The prover's own lines have none.
    pub(crate) name: Option<Box<str>>,
    pub(crate) formula: TermId,
    pub(crate) inference: Inference,
    /// Earlier lines.
    pub(crate) parents: Vec<LineId>,
}

/// The last line is `$false`.
#[derive(Debug, Default)]
pub(crate) struct Proof {
    pub(crate) lines: IdVec<LineId, Line>,
}
