//! The cost of a clause that was learned from proofs.
//!
//! A proof needs a clause only if it needs its parents, so the network sees those too. They are active, and active
//! clauses are few. So what one adds to its conclusions is worked out once, when it becomes active.
//!
//! No feature says how long the search has run. In examples that gives away which rivals were passed over already, and
//! a network that has learned it solves fewer problems.

mod shape;
mod survey;

use rustc_hash::{FxHashMap, FxHashSet};

use super::bank::{Bank, Term};
use super::clause::{ClauseId, Clauses, Premise};
use super::collect::Renumbering;
use super::cost::Repeats;
use super::likeness::Likeness;
use super::unify::bits;
use crate::learned::{Candidates, Features, Network, Weighed, features, flag, log};
use crate::logic::{Id, IdVec};
use crate::proof::Calculus;
use crate::strategy::Options;
use shape::Surveyor;
use survey::Survey;

const VISITS_FOR_NETWORK: usize = 60;

/// The parts of the features. The older and the newer parent each have three, from `PARENTS` on.
const PREFIXES: [&str; 10] = ["", "", "", "", "older_", "older_", "older_", "newer_", "newer_", "newer_"];
const CONTEXT: usize = 0;
const SHAPE: usize = 1;
const DESCENT: usize = 2;
const BIRTH: usize = 3;
const PARENTS: [usize; 2] = [4, 7];

type Sums = Weighed<{ PREFIXES.len() }>;

pub(super) struct Guidance {
    network: Network<ClauseId, { PREFIXES.len() }>,
    context: Sums,
    survey: Survey,
    repeats: Repeats,
    /// The active clauses, and some that were. Those go when the table has doubled.
    parents: FxHashMap<ClauseId, Box<Parent>>,
    most_parents: usize,
    /// The ids below this are of the input.
    inputs: usize,
    /// For examples, when each clause had its turn.
    turns: IdVec<ClauseId, Option<u32>>,
}

struct Parent {
    /// As the older parent, and as the newer.
    roles: [Sums; 2],
    record: Record,
}

/// How a parent's conclusions have fared so far.
#[derive(Clone, Copy, Default)]
struct Record {
    children: u32,
    activated: u32,
}

/// How a clause comes to be active.
pub(super) struct Activation {
    /// The places of the literals that take part in inferences.
    pub(super) eligible: u64,
    /// The terms by which it meets others, and the clauses that it has just made redundant.
    pub(super) entries: usize,
    pub(super) victims: u64,
}

/// The conclusion of an inference that a clause is a simplification of, or else the clause itself.
fn original(clauses: &Clauses, id: ClauseId) -> ClauseId {
    let simplified = |&id: &ClauseId| match clauses.premises(id).last() {
        Some(&Premise::Clause(old, _)) if clauses.all[id].rule == Calculus::Simplification => Some(old),
        _ => None,
    };
    // A clause that sleeps and wakes is copied each time.
    std::iter::successors(Some(id), simplified).take(4).last().unwrap_or(id)
}

impl Guidance {
    /// All clauses so far are of the input, and `inputs` are those that are left of them.
    pub(super) fn new(bank: &Bank, clauses: &Clauses, inputs: &[ClauseId], options: &Options) -> Self {
        let survey = Survey::new(bank, clauses, inputs);
        let (mut network, mut context) = (Network::new(Candidates::Clauses, PREFIXES, &options.learning), Sums::NONE);
        network.weigh(&mut context, CONTEXT, &survey.context(bank, clauses, inputs, options));
        let (repeats, parents, most_parents, turns) = Default::default();
        Self { network, context, survey, repeats, parents, most_parents, inputs: clauses.all.len(), turns }
    }

    /// To be called when there are new ones.
    pub(super) fn note_heads(&mut self, bank: &Bank) {
        self.survey.note_heads(bank);
    }

    pub(super) fn note_turn(&mut self, id: ClauseId) {
        if let Some(examples) = &mut self.network.examples {
            *self.turns.entry(id) = Some(examples.now);
            examples.now += 1;
        }
    }

    pub(super) fn note_active(
        &mut self,
        (bank, clauses): (&Bank, &Clauses),
        likeness: &mut Likeness,
        id: ClauseId,
        Activation { eligible, entries, victims }: Activation,
    ) {
        let (literals, source) = (clauses.literals(id), original(clauses, id));
        let shape = Surveyor { bank, survey: &self.survey, repeats: &mut self.repeats, likeness }.shape(literals);
        let descent = self.descent(clauses, id, source);
        let chosen = || bits(eligible).map(|at| literals[at]);
        let turn = features! {
            eligible_literals: log(eligible.count_ones()),
            eligible_is_positive: flag(chosen().any(|it| it.positive)),
            eligible_is_equation: flag(chosen().any(|it| it.is_equation())),
            eligible_size: log(chosen().map(|it| it.size(bank)).sum::<u32>()),
            hidden_variables: log(chosen().fold(clauses.all[id].vars, |vars, it| vars & !it.vars(bank)).count_ones()),
            entries: log(entries),
            victims: log(victims),
        };
        let roles = PARENTS.map(|part| {
            let mut sums = Sums::NONE;
            self.network.weigh(&mut sums, part, &shape);
            self.network.weigh(&mut sums, part + 1, &descent);
            self.network.weigh(&mut sums, part + 2, &turn);
            sums
        });
        bank.visit(3 * VISITS_FOR_NETWORK);
        for parent in clauses.all[source].descent.parents.into_iter().flatten() {
            self.parents.get_mut(&parent).into_iter().for_each(|parent| parent.record.activated += 1);
        }
        if self.parents.len() > self.most_parents {
            self.parents.retain(|&id, _| clauses.is_active(id));
            self.most_parents = 2 * self.parents.len() + 100;
        }
        self.parents.insert(id, Parent { roles, record: Record::default() }.into());
        self.survey.note_active(bank, literals, eligible);
    }

    /// Examples for training know a clause by its number, so there are none from a run that comes this far.
    pub(super) fn renumber(&mut self, clauses: &Renumbering<ClauseId>, terms: &Renumbering<Term>) {
        self.survey.renumber(terms);
        self.parents = self.parents.drain().filter_map(|(id, parent)| Some((clauses.get(id)?, parent))).collect();
        self.network.examples = None;
    }

    /// Writes the examples from a refutation that needed these clauses.
    pub(super) fn write_examples(&self, clauses: &Clauses, needed: impl Iterator<Item = ClauseId>) {
        let Some(examples) = &self.network.examples else { return };
        let needed = FxHashSet::from_iter(needed);
        let texts = FxHashSet::from_iter(needed.iter().map(|&id| clauses.literals(id)));
        examples.write(|&id, _| {
            let (is_needed, turn) = (needed.contains(&id), self.turns.get(id).copied().flatten());
            let is_copy = !is_needed && texts.contains(clauses.literals(id));
            (!is_copy && (turn.is_some() || !is_needed)).then(|| (is_needed, turn.unwrap_or(examples.now)))
        });
    }

    pub(super) fn cost(&mut self, (bank, clauses): (&Bank, &Clauses), likeness: &mut Likeness, id: ClauseId) -> f32 {
        bank.visit(VISITS_FOR_NETWORK);
        let (mut sums, source) = (self.context, original(clauses, id));
        let by_age = clauses.all[source].descent.parents.map(|[one, other]| [one.min(other), one.max(other)]);
        let mut records = [Record::default(); 2];
        for (role, parent) in by_age.into_iter().flatten().enumerate() {
            if let Some(Parent { roles, record }) = self.parents.get_mut(&parent).map(AsMut::as_mut) {
                record.children += 1;
                records[role] = *record;
                sums.add(&roles[role]);
            }
        }
        let shape =
            Surveyor { bank, survey: &self.survey, repeats: &mut self.repeats, likeness }.shape(clauses.literals(id));
        let descent = self.descent(clauses, id, source);
        self.network.weigh(&mut sums, SHAPE, &shape);
        self.network.weigh(&mut sums, DESCENT, &descent);

        let [older, newer] = by_age.unwrap_or([id; 2]);
        let birth = features! {
            has_one_parent: flag(older == newer),
            older_parent_children: log(records[0].children),
            newer_parent_children: log(records[1].children),
            older_parent_activated: log(records[0].activated),
            repeats_parent: flag(clauses.all[original(clauses, newer)].descent.parents.is_some_and(|it| it.contains(&older))),
        };
        self.network.weigh(&mut sums, BIRTH, &birth);
        self.network.cost(&sums, || id)
    }

    /// `source` is the clause's [`original`].
    #[inline]
    fn descent(&self, clauses: &Clauses, id: ClauseId, source: ClauseId) -> Features<17> {
        let (descent, rule) = (&clauses.all[id].descent, clauses.all[source].rule);
        features! {
            is_from_goal: flag(descent.is_from_goal()),
            age: log(descent.age),
            goal_ancestors: log(descent.goals),
            axiom_ancestors: log(descent.axioms),
            goal_source_share: descent.sources.of_goal().count_ones() as f32 / self.survey.goal_sources.count_ones().max(1) as f32,
            axiom_sources: log(descent.sources.of_axioms().count_ones()),
            mean_ancestor_rank: descent.ranks / descent.axioms.max(1) as f32,
            worst_ancestor_rank: descent.worst_rank,
            assumptions: log(clauses.assumptions(id).len()),
            is_input: flag(source.index() < self.inputs),
            has_no_premises: flag(clauses.premises(source).is_empty()),
            is_superposition: flag(rule == Calculus::Superposition),
            is_simplified: flag(source != id),
            is_rewritten: flag(clauses.premises(id).iter().any(|premise| matches!(premise, Premise::Rewrite(..)))),
            shrinkage: log(descent.overlap.shrinkage),
            smaller_overlap: log(descent.overlap.size),
            siblings: log(descent.overlap.siblings),
        }
    }
}
