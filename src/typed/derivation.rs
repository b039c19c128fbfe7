//! A higher-order problem, and how its first-order inputs were derived.
//!
//! Until a strategy lowers it, each statement is an opaque atom among the first-order inputs. So whatever counts, names or
//! drops inputs does so without knowing of higher-order logic.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::{Encoding, ExprId, Exprs, TypeId};
use crate::logic::{self, IdVec, Input, Role, SortId, SymbolKind, TermId, Terms, define_id};

define_id!(
    /// A step of a [`Lowering`].
    StepId
);

/// What a statement's role says of it beside its truth. That only steers the search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Plain,
    Definition,
    Hypothesis,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Statement {
    /// Among those that were read.
    pub(crate) place: usize,
    pub(crate) formula: ExprId,
    pub(crate) kind: Kind,
}

/// What a refutation may assume of a statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Duty {
    Asserted,
    /// That not all statements of this kind are true.
    Conjectured,
    /// That it is false.
    Denied,
}

#[derive(Clone, Debug)]
pub(crate) struct HigherOrder {
    pub(crate) exprs: Exprs,
    /// By the atom that stands for each.
    pub(crate) statements: FxHashMap<TermId, Statement>,
    /// Where every encoding starts: the sorts and symbols that the first-order store has already.
    pub(crate) natives: Encoding,
    /// How many constants and type constructors the problem has. Later ones are new.
    pub(crate) constants: usize,
    pub(crate) formers: usize,
    /// Whether it was written in TFF, and has only type variables beyond first-order logic. So has its lowering then.
    pub(crate) is_first_order: bool,
    /// If the inputs are no longer the atoms.
    pub(crate) lowering: Option<Lowering>,
}

impl HigherOrder {
    pub(crate) fn new(natives: Encoding) -> Self {
        let (exprs, statements, constants, formers, is_first_order, lowering) = Default::default();
        Self { exprs, statements, natives, constants, formers, is_first_order, lowering }
    }

    /// Returns the atom that stands for the new statement.
    pub(crate) fn state(&mut self, terms: &mut Terms, formula: ExprId, kind: Kind) -> TermId {
        let symbol = terms.declare("", &[], SortId::BOOL, SymbolKind::Abstracted);
        let atom = terms.app(symbol, &[]);
        self.statements.insert(atom, Statement { place: self.statements.len(), formula, kind });
        atom
    }

    /// Ends the reading: whatever is declared from now on is not the problem's.
    pub(crate) fn close(&mut self) {
        (self.constants, self.formers) = (self.exprs.constant_count(), self.exprs.types.former_count());
    }

    pub(crate) fn has_numbers(&self) -> bool {
        let parts = self.exprs.subexprs(self.statements.values().map(|statement| statement.formula));
        parts.into_iter().any(|part| self.exprs.ty(part).is_numeric())
    }

    /// The statement behind an input that is not lowered.
    pub(crate) fn statement(&self, terms: &Terms, input: &Input) -> (Statement, Duty) {
        let is_denied = terms.op(input.formula) == logic::Op::Not;
        let atom = if is_denied { terms.args(input.formula)[0] } else { input.formula };
        let duty = match input.role {
            Role::Conjecture => Duty::Conjectured,
            _ if is_denied => Duty::Denied,
            _ => Duty::Asserted,
        };
        (self.statements[&atom], duty)
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Rule {
    /// The statement at this place among the originals.
    Input(usize),
    /// The negation of a denied statement, or of the conjunction of all conjectured ones.
    Negate,
    /// The parent with these types for its quantifiers over types, each with whether it is a new witness.
    Specialise(Vec<(TypeId, bool)>),
    /// The parent with these new constants for its outermost strong quantifiers.
    Skolemize(Vec<ExprId>),
    /// The same as the first parent by beta, eta, extensionality, and the definitions that the others state.
    Convert,
    /// The definition of this new constant.
    Define(ExprId),
    /// Extensionality, choice or description.
    Axiom,
    /// The parent with this value for the variable of its weak quantifier at this place.
    Instantiate(usize, ExprId),
}

#[derive(Clone, Debug)]
pub(crate) struct Step {
    /// As it was read. The prover's own steps have none.
    pub(crate) name: Option<Box<str>>,
    /// Closed.
    pub(crate) formula: ExprId,
    pub(crate) rule: Rule,
    /// Earlier steps.
    pub(crate) parents: Vec<StepId>,
}

#[derive(Clone, Debug)]
pub(crate) struct Lowering {
    /// The inputs as they were before.
    pub(crate) originals: Vec<Input>,
    pub(crate) steps: IdVec<StepId, Step>,
    /// For each input, the step whose formula it encodes.
    pub(crate) sources: Vec<StepId>,
    pub(crate) encoding: Encoding,
}

impl Lowering {
    /// The steps behind the inputs at these places, parents first.
    pub(crate) fn ancestry(&self, places: impl IntoIterator<Item = usize>) -> BTreeSet<StepId> {
        let (mut found, mut stack) = (BTreeSet::new(), Vec::from_iter(places.into_iter().map(|at| self.sources[at])));
        while let Some(step) = stack.pop() {
            if found.insert(step) {
                stack.extend(&self.steps[step].parents);
            }
        }
        found
    }

    /// The places of the originals that the inputs at these places rest on, in order.
    pub(crate) fn origins(&self, places: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let place = |step: StepId| if let Rule::Input(place) = self.steps[step].rule { Some(place) } else { None };
        Vec::from_iter(BTreeSet::from_iter(self.ancestry(places).into_iter().filter_map(place)))
    }
}
