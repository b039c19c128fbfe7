//! Where each formula came from.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Bindings, Calculus};
use crate::logic::{Args, IdVec, SymbolId, TermId, define_id};

define_id!(
    /// A formula in a [`Derivation`].
    StepId
);

#[derive(Clone, Debug)]
pub(crate) enum Rule {
    /// The input at this place in the problem.
    Input(u32),
    /// The negated conjunction of the conjectures.
    Negate,
    Simplify,
    Miniscope,
    /// Says of the terms in a `distinct` that a fresh function maps each to a value of its own.
    Tag,
    /// Half of what this name means. The parent is the formula that the definition was cut from.
    Define(TermId),
    /// Uses defined symbols in place of what they stand for.
    Fold,
    /// The parents hold of their symmetric constants in some order, which satisfies further clauses.
    Symmetry,
    /// Skolemizes the outermost quantifier only.
    Witness,
    Skolemize,
    /// Simplification by unification: of the first parent, by the second.
    Sub(Box<Unification>),
    /// The first parent, with the definitions that the others state put in.
    Unfold,
    /// The same, where a definition may be of a term below application symbols.
    Inline(Vec<Expansion>),
    /// Gives predicates that are constrained one way their best meaning, as the first so many definitions say.
    Prune(usize),
    /// The parent in the inferred sorts.
    InferSorts,
    /// One inferred sort is no larger than another. The parent is any formula.
    Injection,
    /// Valid by itself. The parent is the formula that it was made for.
    Tautology,
    /// A clause of the parent, with its quantifiers moved to the front.
    Clausify,
    /// The parent with a term for a variable.
    Instance(TermId, TermId),
    /// An inference of saturation, from an instance of each parent.
    Saturate(Calculus, Vec<Bindings>),
}

/// One use of a definition, at the head of an atom.
#[derive(Clone, Debug)]
pub(crate) struct Expansion {
    pub(crate) definition: StepId,
    pub(crate) bindings: Bindings,
    /// The instances of its defined side, and of the other.
    pub(crate) redex: TermId,
    pub(crate) contractum: TermId,
    /// The atom that starts with the redex, and what becomes of it.
    pub(crate) atom: TermId,
    pub(crate) expanded: TermId,
}

/// One use of SUB.
#[derive(Clone, Debug)]
pub(crate) struct Unification {
    /// The literal of the first parent that is simplified, and what takes its place, before it is closed.
    pub(crate) boxed: TermId,
    pub(crate) conclusion: TermId,
    /// The body of the box, with the variable `hole` for `target`, which is replaced by `constant`.
    pub(crate) context: TermId,
    pub(crate) hole: TermId,
    pub(crate) target: TermId,
    pub(crate) constant: bool,
    /// Values for the variables of the box, of the second parent, and of the target if they are weak.
    pub(crate) outer: Args,
    pub(crate) unit: Args,
    pub(crate) inner: Option<Args>,
}

/// What the passes did to subformulas, for a proof to do again.
#[derive(Debug, Default)]
pub(crate) struct Links {
    /// For a quantified formula, its Skolem terms and its body with them.
    pub(crate) witnesses: FxHashMap<TermId, (Args, TermId)>,
    /// For a quantified formula that defines a variable: that, its value, and the formula without it.
    pub(crate) points: FxHashMap<TermId, [TermId; 3]>,
    /// What each name stands for. It is applied to the free variables of that.
    pub(crate) names: FxHashMap<TermId, TermId>,
    /// For a universal formula, other names for its variables, each time with its body.
    pub(crate) renamings: FxHashMap<TermId, Vec<(Args, TermId)>>,
    /// For a formula whose quantifier was moved inwards, its body as that was then.
    pub(crate) pushed: FxHashMap<TermId, TermId>,
    /// The equation with which each symbol was unfolded.
    pub(crate) unfoldings: FxHashMap<SymbolId, StepId>,
}

#[derive(Debug)]
pub(crate) struct Step {
    pub(crate) rule: Rule,
    pub(crate) parents: SmallVec<[StepId; 2]>,
    /// Its free variables are universal.
    pub(crate) formula: TermId,
}

#[derive(Debug, Default)]
pub(crate) struct Derivation {
    pub(crate) steps: IdVec<StepId, Step>,
    pub(crate) links: Links,
}

impl Derivation {
    pub(crate) fn add(&mut self, rule: Rule, parents: &[StepId], formula: TermId) -> StepId {
        self.steps.push(Step { rule, parents: parents.into(), formula })
    }

    pub(crate) fn formula(&self, step: StepId) -> TermId {
        self.steps[step].formula
    }

    /// These steps and all that they follow from, parents first.
    pub(crate) fn ancestry(&self, steps: impl IntoIterator<Item = StepId>) -> BTreeSet<StepId> {
        let (mut found, mut stack) = (BTreeSet::new(), Vec::from_iter(steps));
        while let Some(step) = stack.pop() {
            let Step { rule, parents, .. } = &self.steps[step];
            if found.insert(step) && !matches!(rule, Rule::Define(_) | Rule::Injection | Rule::Tautology) {
                stack.extend(parents);
            }
        }
        found
    }

    /// The place in the problem of the input that a step chiefly descends from.
    pub(crate) fn origin(&self, mut step: StepId) -> usize {
        loop {
            match self.steps[step].rule {
                Rule::Input(place) => return place as usize,
                _ => step = self.steps[step].parents[0],
            }
        }
    }
}
