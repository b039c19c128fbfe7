//! A refutation in small steps, each of which can be checked by itself.
//!
//! Every formula is closed, but a variable keeps its identity from step to step: a rule that opens
//! `![X]` in two formulas gets the same `X` from both.

use crate::logic::{IdVec, Rational, SymbolId, TermId, define_id};

define_id!(
    /// A line of a [`Proof`].
    LineId
);

/// Variables, each with the term that is put for it. All are replaced at once.
pub(crate) type Bindings = Vec<(TermId, TermId)>;

/// The rules of saturation. A step names one for its readers, and all are checked alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Calculus {
    Clausification,
    Resolution,
    Factoring,
    Superposition,
    EqualityResolution,
    EqualityFactoring,
    Decomposition,
    /// By rewriting and by subsumption resolution. Any other step may end in rewriting too.
    Simplification,
    /// The last step, if there were cases: all are closed.
    Splitting,
}

impl Calculus {
    const NAMES: [(Self, &str); 9] = [
        (Self::Clausification, "clausification"),
        (Self::Resolution, "binary_resolution"),
        (Self::Factoring, "factoring"),
        (Self::Superposition, "superposition"),
        (Self::EqualityResolution, "equality_resolution"),
        (Self::EqualityFactoring, "equality_factoring"),
        (Self::Decomposition, "decomposition"),
        (Self::Simplification, "simplification"),
        (Self::Splitting, "splitting"),
    ];

    pub(crate) fn name(self) -> &'static str {
        Self::NAMES[self as usize].1
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::NAMES.into_iter().find(|it| it.1 == name).map(|it| it.0)
    }
}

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
    /// Any closed formula. What follows from it holds only if it does.
    Assume,
    /// What the first parent, an assumption, negates. The second parent is `$false`.
    Discharge,
    /// The first existential variable becomes this term: a fresh symbol of the universal variables.
    Skolemize { var: TermId, term: TermId },
    /// The parent with these terms for its outermost variables. With none, it only renames.
    Instantiate(Bindings),
    /// From an instance of each parent, by unit propagation modulo equality. A parent may come several times.
    Saturate(Calculus, Vec<Bindings>),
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
    /// An instance of the schema of induction.
    Induction,
    /// The parents hold of terms that they treat alike, in some order that satisfies further clauses.
    Symmetry,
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
