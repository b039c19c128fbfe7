//! The given-clause loop.
//!
//! Only active clauses simplify, as in DISCOUNT, unless `otter` lets small conclusions do so while they wait.

use std::collections::VecDeque;

use super::ac::Ac;
use super::active::Active;
use super::audit::Audit;
use super::bank::Bank;
use super::clause::{ClauseId, Clauses, Literals, State, size};
use super::cost::Costs;
use super::extensionality::Extensionality;
use super::global::GlobalSubsumption;
use super::guidance::Activation;
use super::infer::Partners;
use super::input;
use super::joinability::Joinability;
use super::passive::Passive;
use super::rewrite::Rewriter;
use super::splitting::Splitter;
use super::theories::Theories;
use super::unify::{Matcher, Unifier};
use crate::budget::Budget;
use crate::engines::axioms::{Axioms, QuantifierId};
use crate::engines::stats::ClauseStats;
use crate::logic::{Args, IdVec, Terms};
use crate::strategy::Options;
use crate::strategy::options::{Splitting, Support};

const VISITS_PER_STEP: u64 = 4;

pub(in crate::engines) struct Prover {
    pub(super) options: Options,
    pub(super) bank: Bank,
    pub(super) clauses: Clauses,
    /// The clauses that the loop starts from. They keep their ids.
    pub(super) inputs: Vec<ClauseId>,
    /// Outside the set of support, and not yet active. The next is the last.
    axioms: Vec<ClauseId>,
    /// New clauses that are to be kept or split at once, but not in the middle of the inferences that gave them.
    pub(super) fresh: VecDeque<ClauseId>,
    pub(super) costs: Costs,
    pub(super) passive: Passive,
    pub(super) active: Active,
    pub(super) partners: Partners,
    pub(super) extensionality: Extensionality,
    pub(super) rewriter: Rewriter,
    /// With the rules that have assumptions.
    pub(super) case_rewriter: Rewriter,
    pub(super) splitter: Splitter,
    pub(super) global: Option<Box<GlobalSubsumption>>,
    pub(super) theories: Option<Box<Theories>>,
    pub(super) unifier: Unifier,
    pub(super) matcher: Matcher,
    /// Empty clauses with assumptions, which need not wait for a turn.
    pub(super) closed: Vec<ClauseId>,
    /// Clauses that contradict each other.
    pub(super) refutation: Option<Vec<ClauseId>>,
    /// Whether an empty queue is to be followed by an audit.
    pub(super) audits: bool,
    pub(super) audit: Option<Box<Audit>>,
    pub(super) halt: Option<Halt>,
    /// The variables of each quantifier, in the order of the values of a premise that is one.
    pub(super) vars: IdVec<QuantifierId, Args>,
    pub(super) origins: input::Origins,
    /// Whether clauses have taken the place of equations that encoded them.
    pub(super) is_decoded: bool,
    pub(super) ac: Ac,
    pub(super) joinability: Joinability,
    pub(super) counts: ClauseStats,
    turn: Turn,
}

/// Why the loop has ended without a refutation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Halt {
    /// No clause waits, but nothing shows that none was missed.
    Exhausted,
    /// An audit has shown that the active clauses have a model, which is one of the input's clauses.
    Saturated,
    /// What must be kept leaves no room to go on.
    Full,
}

/// A stretch of the loop, whose visits are rounded up to steps together.
#[derive(Default)]
struct Turn {
    /// The count of visits at its start, and when it last stopped.
    start: u64,
    stop: u64,
    /// The count at which the budget ends, even in the middle of a given clause.
    end: u64,
    steps: u64,
    paid: u64,
}

impl Support {
    pub(super) fn opens_all(self) -> bool {
        self == Self::Unrestricted
    }
}

impl Prover {
    pub(in crate::engines) fn new(terms: &mut Terms, input: &Axioms, options: &Options) -> Self {
        let mut bank = Bank::new(options.saturation.variable_cost as u16, options.saturation.ordering);
        let (clauses, origins, too_large) = input::read(terms, input, &mut bank, options);
        let mut prover = Self {
            options: options.clone(),
            bank,
            clauses,
            inputs: Vec::new(),
            axioms: Vec::new(),
            fresh: VecDeque::new(),
            costs: Costs::default(),
            passive: Passive::new(&options.saturation),
            active: Active::default(),
            partners: Partners::default(),
            extensionality: Extensionality::default(),
            rewriter: Rewriter::default(),
            unifier: Unifier::default(),
            matcher: Matcher::default(),
            case_rewriter: Rewriter::default(),
            splitter: Splitter::new(),
            global: options.saturation.global_subsumption.then(|| GlobalSubsumption::new().into()),
            theories: options.saturation.theories.then(|| Theories::new(terms).into()),
            closed: Vec::new(),
            refutation: None,
            audits: false,
            audit: None,
            halt: None,
            vars: input.quantified.iter().filter_map(|it| Some(terms.binder(it.formula)?.vars.into())).collect(),
            origins,
            is_decoded: false,
            ac: Ac::default(),
            joinability: Joinability::default(),
            counts: ClauseStats { too_large, ..ClauseStats::default() },
            turn: Turn::default(),
        };
        prover.start(terms);
        prover
    }

    /// Settles which clauses to start from, and by them the order and the costs.
    fn start(&mut self, terms: &mut Terms) {
        if self.options.saturation.decode {
            self.decode(terms);
        }
        if self.options.saturation.predicate_elimination || self.options.saturation.blocked_clauses {
            self.eliminate();
        }
        (self.origins.len()..self.clauses.all.len()).for_each(|_| _ = self.origins.push(None));
        let Self { bank, clauses, options, .. } = self;
        self.inputs = clauses.all.ids().filter(|&id| clauses.is_waiting(id)).collect();
        bank.set_order(self.inputs.iter().flat_map(|&id| clauses.literals(id)).copied(), options);
        self.costs = Costs::new(bank, clauses, &self.inputs, options);
        let is_supported =
            |id: &ClauseId| options.saturation.support == Support::Off || clauses.all[*id].descent.is_from_goal();
        let supported: Vec<_>;
        (supported, self.axioms) = self.inputs.iter().copied().rev().partition(is_supported);
        supported.into_iter().for_each(|id| self.queue(id));
    }

    pub(in crate::engines) fn stats(&self) -> ClauseStats {
        ClauseStats { active: self.active.len() as u64, megabytes: (self.bytes() >> 20) as u64, ..self.counts }
    }

    fn bytes(&self) -> usize {
        self.bank.bytes() + self.clauses.bytes() + self.passive.bytes()
    }

    /// Frees a quarter of the limit, or the next collection would come too soon. Gives up if that cannot be done.
    fn make_room(&mut self) {
        let limit = (self.options.saturation.clause_memory as usize) << 20;
        if self.bytes() > limit {
            let mut before = usize::MAX;
            while self.bytes() > limit / 4 * 3 && self.bytes() < before - before / 16 {
                before = self.bytes();
                self.collect_garbage();
            }
            self.halt = (self.bytes() > limit / 4 * 3).then_some(Halt::Full);
        }
    }

    pub(in crate::engines) fn has_refuted(&self) -> bool {
        self.refutation.is_some()
    }

    pub(in crate::engines) fn is_over(&self) -> bool {
        self.refutation.is_some() || self.halt.is_some() || self.bank.visits.get() >= self.turn.end
    }

    pub(in crate::engines) fn begin_turn(&mut self, steps: u64) {
        self.turn = Turn { start: self.turn.stop, stop: self.turn.stop, end: u64::MAX, steps, paid: 0 };
    }

    /// Goes on with the turn. Returns `false` if the budget has it pause before the turn is over.
    pub(in crate::engines) fn run(&mut self, terms: &mut Terms, budget: &mut Budget) -> bool {
        let Turn { start, steps, paid, .. } = self.turn;
        let visits_after = |steps: u64| start.saturating_add(steps.saturating_mul(VISITS_PER_STEP));
        self.turn.end = visits_after(paid.saturating_add(budget.left()));
        self.run_until(terms, visits_after(steps.min(paid.saturating_add(budget.left_to_pause()))), budget);
        self.turn.stop = self.bank.visits.get();
        self.turn.paid = (self.turn.stop - start).div_ceil(VISITS_PER_STEP);
        budget.spend(self.turn.paid - paid);
        self.is_over() || self.turn.stop >= visits_after(steps)
    }

    fn run_until(&mut self, terms: &mut Terms, visits: u64, budget: &Budget) {
        while !self.is_over() && self.bank.visits.get() < visits && !budget.should_pause() {
            if self.audit.is_some() {
                self.halt = self.continue_audit().then_some(Halt::Saturated);
            } else if let Some(id) = self.closed.pop() {
                self.split(id);
            } else if self.closes_case(terms, budget, false) {
                continue;
            } else if let Some(id) = self.axioms.pop() {
                self.clauses.states[id] = State::Dropped;
                self.prepared(id).into_iter().for_each(|id| self.activate(id, false));
            } else if let Some(id) = self.fresh.pop_front() {
                self.receive(id);
            } else if let Some(id) = self.passive.pop(&self.bank, &mut self.clauses, &mut self.counts) {
                self.give_turn(terms, id);
            } else if !(self.closes_case(terms, budget, true) || self.audits && self.begin_audit()) {
                self.halt = Some(Halt::Exhausted);
            }
        }
    }

    /// An audit's findings are to become active as they are, so splitting ends with the first.
    pub(super) fn splitting(&self) -> Splitting {
        if self.counts.audits > 0 { Splitting::Off } else { self.options.saturation.splitting }
    }

    /// Takes a new clause.
    pub(super) fn queue(&mut self, id: ClauseId) {
        match (self.clauses.literals(id), self.clauses.assumptions(id)) {
            ([], []) => self.refutation = Some(vec![id]),
            ([], _) => self.closed.push(id),
            _ if self.simplifies_at_once(id) || self.options.saturation.split_new && self.is_splittable(id) => {
                self.fresh.push_back(id);
            }
            _ => self.enqueue(id),
        }
    }

    fn simplifies_at_once(&self, id: ClauseId) -> bool {
        let most = self.options.saturation.otter;
        most > 0 && size(&self.bank, self.clauses.literals(id)) <= most
    }

    pub(super) fn enqueue(&mut self, id: ClauseId) {
        self.counts.kept += 1;
        let mut standing = self.costs.standing(&self.bank, &self.clauses, id, &self.options.saturation);
        if self.contradicts_unit(id) {
            standing.keys = Default::default();
        }
        self.passive.push(&self.bank, id, standing);
    }

    fn receive(&mut self, id: ClauseId) {
        let is_new = self.passive.take(&mut self.clauses, id, &mut self.counts);
        let Some(id) = is_new.then(|| self.prepared(id)).flatten().and_then(|id| self.split(id)) else { return };
        if self.simplifies_at_once(id) {
            self.keep(id);
        } else {
            self.passive.forget(&self.clauses, id);
            self.clauses.states[id] = State::Passive;
        }
        self.enqueue(id);
    }

    fn give_turn(&mut self, terms: &mut Terms, id: ClauseId) {
        self.costs.guidance.iter_mut().for_each(|guidance| guidance.note_turn(id));
        let is_kept = self.clauses.states[id] == State::Kept;
        let Some(id) = (if is_kept { Some(id) } else { self.evaluated(terms, id).and_then(|id| self.prepared(id)) })
        else {
            return;
        };
        self.passive.end_turn();
        if let Some(id) = if is_kept { Some(id) } else { self.split(id) } {
            self.activate(id, true);
        }
        if self.refutation.is_none() {
            self.make_room();
        }
    }

    fn activate(&mut self, id: ClauseId, infers: bool) {
        let retired = self.counts.retired;
        if self.clauses.states[id] != State::Kept {
            self.keep(id);
        }
        self.counts.given += 1;
        self.clauses.states[id] = State::Active;
        let literals = Literals::from_slice(self.clauses.literals(id));
        let is_open = !infers && self.options.saturation.support.opens_all();
        let eligible = if is_open { u64::MAX >> (64 - literals.len()) } else { self.eligible(&literals) };
        let entries = self.entries(id, eligible);
        let activation = Activation { eligible, entries: entries.len(), victims: self.counts.retired - retired };
        self.costs.note_active(&self.bank, &self.clauses, id, activation);
        self.partners.insert(&self.bank, &self.clauses, (id, eligible), &entries);
        if infers {
            self.infer(id, eligible, &entries);
        }
        if self.options.saturation.extensional {
            self.infer_extensional(id, eligible);
        }
    }
}
