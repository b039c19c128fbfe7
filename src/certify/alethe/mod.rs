//! From a proof to Alethe, whose steps are much smaller than ours.
//!
//! Alethe has no free variables and no new symbols. So a line is derived only at the closed instances that are needed,
//! and a Skolem term is a `choice`. A step is first a *promise*: a clause with the task of proving it. A small search
//! finds a rule's conclusion from the promises that might serve, and only those that it has used are then kept.

mod arithmetic;
mod connectives;
mod contexts;
mod equality;
mod equivalences;
mod lines;
mod output;
mod quantifiers;
mod rewriting;
mod search;

use rustc_hash::FxHashMap;

use super::Result;
use crate::logic::{Args, IdVec, Memo, Op, SortId, TermId, Terms, define_id};
use crate::proof::alethe::{Assertion, Notation, Reader, Refutation};
use crate::proof::kernel::compare::{Moves, Pair};
use crate::proof::kernel::normal::Normalizer;
use crate::proof::{Bindings, Inference, Line, LineId, Proof};
use crate::syntax::Document;

define_id!(
    /// A step of a [`Translator`].
    StepId
);

/// A closed term for some variables. Any other has the one that is kept for its sort.
type Values = FxHashMap<TermId, TermId>;

#[derive(Default)]
struct Step {
    clause: Args,
    rule: &'static str,
    premises: Vec<StepId>,
    args: Args,
    subproof: Option<Box<Subproof>>,
    /// Only in a promise. What keeps it may prove a part of the clause, so only resolution may use one.
    task: Option<Box<(Task, Values)>>,
}

/// Its steps are used nowhere else.
#[derive(Default)]
struct Subproof {
    variables: Args,
    values: Bindings,
    assumptions: Vec<StepId>,
    last: StepId,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Task {
    /// A line below so many of its quantifiers. If `is_general`, its values are those that prove it for all.
    Line { line: LineId, level: usize, is_general: bool },
    /// That a part of a rewritten line implies or equals what it has become. `is_forward` tells which implies which.
    Rewrite { line: LineId, pair: Pair, is_forward: bool },
    /// The same for terms with one normal form.
    Link([TermId; 2]),
    /// An instance of this quantified formula.
    Instance(TermId),
    /// Congruence, for a symbol that is an abbreviation.
    Replacement,
}

struct Translator<'a> {
    terms: &'a mut Terms,
    notation: Notation,
    /// The proof's, and some that lead from an assertion to its input.
    lines: IdVec<LineId, Line>,
    /// The lines that are proved as they stand.
    given: FxHashMap<LineId, StepId>,
    assertions: FxHashMap<StepId, Option<Box<str>>>,
    steps: IdVec<StepId, Step>,
    tautologies: FxHashMap<(&'static str, Args), StepId>,
    promises: FxHashMap<(Task, Args), StepId>,
    /// For a Skolemization, the formula that it takes witnesses of, and all so far.
    skolemizations: FxHashMap<LineId, (TermId, Args, Option<LineId>)>,
    /// How many instances of each line were derived.
    instances: IdVec<LineId, u32>,
    moves: FxHashMap<LineId, Option<(Pair, Moves)>>,
    witnesses: FxHashMap<TermId, (Args, StepId)>,
    arbitrary: FxHashMap<SortId, TermId>,
    normalizer: Normalizer,
    plain: Memo,
}

/// The commands of the proof in Alethe, one to a line.
pub(crate) fn print(document: &mut dyn Document, proof: Proof, reader: Reader) -> std::result::Result<String, String> {
    let place = |line: &Line| if let Inference::Input(place) = line.inference { Some(place as usize) } else { None };
    let (places, mut notation) = (Vec::from_iter(proof.lines.iter().filter_map(place)), Notation::default());
    let assertions = document.assertions(&places, &mut notation)?;
    let refutation = translate(&mut document.problem().terms, proof, notation, assertions);
    document.print_alethe(refutation.map_err(|cause| format!("the proof cannot be put into Alethe: {cause}"))?, reader)
}

/// `assertions` are by the places of the inputs, and may use the `notation`.
fn translate(
    terms: &mut Terms,
    proof: Proof,
    notation: Notation,
    assertions: FxHashMap<usize, Assertion>,
) -> Result<Refutation> {
    let last = proof.lines.ids().next_back().ok_or("the proof is empty")?;
    let (given, steps, tautologies, promises, skolemizations, instances, moves) = Default::default();
    let (witnesses, arbitrary, normalizer, plain) = Default::default();
    let mut translator = Translator {
        terms,
        notation,
        lines: proof.lines,
        given,
        assertions: FxHashMap::default(),
        steps,
        tautologies,
        promises,
        skolemizations,
        instances,
        moves,
        witnesses,
        arbitrary,
        normalizer,
        plain,
    };
    translator.introduce(&assertions);
    let root = translator.stated(last, 0, &Values::default());
    translator.finish(root)
}

impl Translator<'_> {
    fn step(&mut self, rule: &'static str, clause: &[TermId], premises: &[StepId]) -> StepId {
        self.steps.push(Step { rule, clause: clause.into(), premises: premises.into(), ..Step::default() })
    }

    /// The step that closes a subproof.
    fn closing(&mut self, rule: &'static str, clause: &[TermId], subproof: Subproof) -> StepId {
        self.steps.push(Step { rule, clause: clause.into(), subproof: Some(subproof.into()), ..Step::default() })
    }

    /// A step without premises, outside any subproof.
    fn tautology(&mut self, rule: &'static str, clause: &[TermId], args: &[TermId]) -> StepId {
        let step = || self.steps.push(Step { rule, clause: clause.into(), args: args.into(), ..Step::default() });
        *self.tautologies.entry((rule, clause.into())).or_insert_with(step)
    }

    fn promise(&mut self, task: Task, clause: &[TermId], values: impl FnOnce() -> Values) -> StepId {
        let step =
            || self.steps.push(Step { clause: clause.into(), task: Some((task, values()).into()), ..Step::default() });
        *self.promises.entry((task, clause.into())).or_insert_with(step)
    }

    /// The step that keeps a promise, if it can be found.
    fn keep(&mut self, clause: &[TermId], task: Task, values: &Values) -> Option<StepId> {
        match task {
            Task::Line { line, level, is_general } => self.derive(clause, line, (level, is_general), values),
            Task::Rewrite { line, pair, is_forward } => self.rewrite(clause, line, (pair, is_forward), values),
            Task::Link(pair) => self.link(clause, pair),
            Task::Instance(formula) => self.instantiate(clause, formula, values),
            Task::Replacement => self.replace(clause),
        }
    }

    /// With one more negation, as a rule spells it.
    fn not(&mut self, formula: TermId) -> TermId {
        self.terms.make(Op::Not, &[formula])
    }

    fn equation(&mut self, left: TermId, right: TermId) -> TermId {
        self.terms.make(Op::Eq, &[left, right])
    }
}
