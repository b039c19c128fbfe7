//! The given-clause loop, in which only active clauses simplify (DISCOUNT).

use super::ac::Ac;
use super::active::{self, Active};
use super::bank::{Bank, Head};
use super::clause::{Assumptions, ClauseId, Clauses, Literal, Literals, Premise, State, are_small};
use super::cost::Costs;
use super::extensionality::Extensionality;
use super::infer::Partners;
use super::input;
use super::joinability::Joinability;
use super::passive::Passive;
use super::rewrite::{self, Rewriter};
use super::rules::Rule;
use super::splitting::Splitter;
use super::subsume::{self, Inclusion, Summary, include};
use super::unify::{Matcher, Unifier};
use crate::budget::Budget;
use crate::engines::axioms::{Axioms, QuantifierId};
use crate::engines::stats::ClauseStats;
use crate::logic::{Args, IdVec, Terms};
use crate::strategy::Options;
use crate::strategy::options::{LiteralSelection, Splitting, Support};

const VISITS_PER_STEP: u64 = 4;

pub(in crate::engines) struct Prover {
    pub(super) options: Options,
    pub(super) bank: Bank,
    pub(super) clauses: Clauses,
    /// Outside the set of support, and not yet active. The next is the last.
    axioms: Vec<ClauseId>,
    pub(super) costs: Costs,
    pub(super) passive: Passive,
    pub(super) active: Active,
    pub(super) partners: Partners,
    pub(super) extensionality: Extensionality,
    pub(super) rewriter: Rewriter,
    /// With the rules that have assumptions.
    pub(super) case_rewriter: Rewriter,
    pub(super) splitter: Splitter,
    pub(super) unifier: Unifier,
    pub(super) matcher: Matcher,
    /// Empty clauses with assumptions, which need not wait for a turn.
    pub(super) closed: Vec<ClauseId>,
    /// Ground clauses that contradict each other.
    pub(super) refutation: Option<Vec<ClauseId>>,
    is_saturated: bool,
    /// What must be kept leaves no room to go on.
    is_full: bool,
    /// The variables of each quantifier, in the order of a [`Premise::Quantifier`]'s values.
    pub(super) vars: IdVec<QuantifierId, Args>,
    pub(super) origins: input::Origins,
    pub(super) ac: Ac,
    pub(super) joinability: Joinability,
    pub(super) counts: ClauseStats,
    turn: Turn,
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

impl LiteralSelection {
    /// Whether it pays no heed to the order.
    pub(super) fn is_free(self) -> bool {
        matches!(self, Self::Largest | Self::Fewest)
    }
}

impl Support {
    pub(super) fn opens_all(self) -> bool {
        self == Self::Unrestricted
    }
}

impl Prover {
    pub(in crate::engines) fn new(terms: &mut Terms, input: &Axioms, options: &Options) -> Self {
        let mut bank = Bank::new(options.saturation.variable_cost, options.saturation.ordering);
        let (clauses, origins) = input::read(terms, input, &mut bank, options);
        bank.set_order(&clauses.literals, &options.saturation);
        let is_supported =
            |id: &ClauseId| options.saturation.support == Support::Off || clauses.all[*id].descent.is_from_goal();
        let (supported, axioms): (Vec<_>, _) = clauses.all.ids().rev().partition(is_supported);
        let mut prover = Self {
            options: options.clone(),
            costs: Costs::new(&bank, &clauses, options),
            bank,
            clauses,
            axioms,
            passive: Passive::default(),
            active: Active::default(),
            partners: Partners::default(),
            extensionality: Extensionality::default(),
            rewriter: Rewriter::default(),
            unifier: Unifier::default(),
            matcher: Matcher::default(),
            case_rewriter: Rewriter::default(),
            splitter: Splitter::new(),
            closed: Vec::new(),
            refutation: None,
            is_saturated: false,
            is_full: false,
            vars: input.quantified.iter().filter_map(|it| Some(terms.binder(it.formula)?.vars.into())).collect(),
            origins,
            ac: Ac::default(),
            joinability: Joinability::default(),
            counts: ClauseStats::default(),
            turn: Turn::default(),
        };
        supported.into_iter().for_each(|id| prover.queue(id));
        prover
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
            self.is_full = self.bytes() > limit / 4 * 3;
        }
    }

    pub(in crate::engines) fn has_refuted(&self) -> bool {
        self.refutation.is_some()
    }

    pub(in crate::engines) fn is_over(&self) -> bool {
        let is_spent = self.bank.visits.get() >= self.turn.end || self.is_full;
        self.refutation.is_some() || self.is_saturated || is_spent
    }

    pub(in crate::engines) fn begin_turn(&mut self, steps: u64) {
        self.turn = Turn { start: self.turn.stop, stop: self.turn.stop, end: u64::MAX, steps, paid: 0 };
    }

    /// Goes on with the turn. Returns `false` if the budget has it pause before the turn is over.
    pub(in crate::engines) fn run(&mut self, budget: &mut Budget) -> bool {
        let Turn { start, steps, paid, .. } = self.turn;
        let visits_after = |steps: u64| start.saturating_add(steps.saturating_mul(VISITS_PER_STEP));
        self.turn.end = visits_after(paid.saturating_add(budget.left()));
        self.run_until(visits_after(steps.min(paid.saturating_add(budget.left_to_pause()))), budget);
        self.turn.stop = self.bank.visits.get();
        self.turn.paid = (self.turn.stop - start).div_ceil(VISITS_PER_STEP);
        budget.spend(self.turn.paid - paid);
        self.is_over() || self.turn.stop >= visits_after(steps)
    }

    fn run_until(&mut self, visits: u64, budget: &Budget) {
        while !self.is_over() && self.bank.visits.get() < visits && !budget.should_pause() {
            if let Some(id) = self.closed.pop() {
                self.split(id);
                continue;
            }
            let axiom = self.axioms.pop();
            let given =
                axiom.or_else(|| self.passive.pop(&self.bank, &mut self.clauses, &self.options, &mut self.counts));
            self.is_saturated = given.is_none();
            given.into_iter().for_each(|id| self.costs.note_turn(id));
            let Some(id) = given.filter(|&id| self.stays_awake(id)).and_then(|id| self.simplified(id)) else {
                continue;
            };
            if self.is_ground_joinable(id) {
                self.counts.joinable += 1;
                continue;
            }
            self.passive.end_turn();
            self.counts.given += 1;
            let splits = self.options.saturation.splitting != Splitting::Off && axiom.is_none();
            if let Some(id) = if splits { self.split(id) } else { Some(id) } {
                self.activate(id, axiom.is_none());
            }
            if self.refutation.is_none() {
                self.make_room();
            }
        }
    }

    pub(super) fn queue(&mut self, id: ClauseId) {
        match (self.clauses.literals(id), self.clauses.assumptions(id)) {
            ([], []) => return self.refutation = Some(vec![id]),
            ([], _) => return self.closed.push(id),
            _ => {}
        }
        self.counts.kept += 1;
        let cost = self.costs.of(&self.bank, &self.clauses, id, &self.options);
        self.passive.push(&self.bank, &self.clauses, id, cost);
    }

    fn is_ground_joinable(&mut self, id: ClauseId) -> bool {
        let Self { bank, clauses, rewriter, joinability, options, .. } = self;
        let &[literal] = clauses.literals(id) else { return false };
        literal.positive
            && literal.is_equation()
            && joinability.holds(bank, clauses, rewriter, literal, options.saturation.joinability)
    }

    /// What the active clauses leave of this one, unless that is redundant.
    fn simplified(&mut self, id: ClauseId) -> Option<ClauseId> {
        let mut literals = Literals::from_slice(self.clauses.literals(id));
        self.clauses.begin();
        let is_needed = self.simplify(id, &mut literals);
        self.shelve(id, &Assumptions::from_slice(self.clauses.assumed()));
        let Self { bank, clauses, .. } = self;
        is_needed.then(|| if clauses.has_cited() { clauses.finish_from(bank, &literals, id) } else { id })
    }

    /// Cites what it uses. Returns `false` if the clause is redundant.
    fn simplify(&mut self, id: ClauseId, literals: &mut Literals) -> bool {
        let Self { bank, clauses, matcher, active, rewriter, case_rewriter, .. } = self;
        if !rewriter.simplify(bank, clauses, literals)
            || case_rewriter.simplify_plainly(bank, clauses, literals) && !rewriter.simplify(bank, clauses, literals)
            || self.ac.is_tautology(bank, literals)
        {
            self.counts.trivial += 1;
            return false;
        }
        if !are_small(bank, literals) {
            self.counts.too_large += 1;
            return false;
        }
        let own = Summary::of(bank, id, literals);
        let symbols = active::symbols(bank, literals.iter().flat_map(Literal::sides));
        for other in active.generalizations(bank, clauses, &symbols, &own) {
            match include(bank, matcher, clauses.literals(other), literals) {
                None => {}
                Some(Inclusion::Whole) => {
                    clauses.assume_as(other);
                    self.counts.subsumed += 1;
                    return false;
                }
                Some(Inclusion::But(at)) => {
                    literals.remove(at);
                    clauses.cite(|start| Premise::Clause(other, start), matcher.values(clauses.all[other].vars));
                }
            }
        }
        true
    }

    fn activate(&mut self, id: ClauseId, infers: bool) {
        let literals = Literals::from_slice(self.clauses.literals(id));
        if literals.is_empty() {
            return self.queue(id);
        }
        let own = Summary::of(&self.bank, id, &literals);
        let rules = rewrite::rules(&self.bank, &self.clauses, id);
        let symbols = active::symbols(&self.bank, literals.iter().flat_map(Literal::sides));
        let retired = self.retire(&own, &symbols, &rules);
        self.counts.retired += retired.len() as u64;
        if let ([literal], [], true) = (&literals[..], self.clauses.assumptions(id), self.options.saturation.ac)
            && literal.positive
        {
            self.ac.note(&self.bank, *literal);
        }
        self.clauses.states[id] = State::Active;
        self.active.insert(own, &symbols);
        self.costs.note_active(&self.bank, &literals);
        let rewriter =
            if self.clauses.assumptions(id).is_empty() { &mut self.rewriter } else { &mut self.case_rewriter };
        rules.iter().for_each(|&rule| rewriter.add(&self.bank, rule));
        for old in retired {
            if let Some(new) = self.simplified(old).filter(|&new| new != old) {
                self.queue(new);
            }
        }
        let is_open = !infers && self.options.saturation.support.opens_all();
        let eligible = if is_open { u64::MAX >> (64 - literals.len()) } else { self.eligible(&literals) };
        self.enter(id, eligible, infers);
        if self.options.saturation.extensional {
            self.infer_extensional(id, eligible);
        }
    }

    /// Takes out the active clauses that a new one subsumes or simplifies.
    fn retire(&mut self, own: &Summary, symbols: &[Head], rules: &[Rule]) -> Vec<ClauseId> {
        let Self { bank, clauses, matcher, rewriter, active, .. } = self;
        let mut retired = active.instances(bank, clauses, symbols, |other| own.may_subsume(other));
        retired
            .retain(|&other| include(bank, matcher, clauses.literals(own.clause), clauses.literals(other)).is_some());
        for &rule in rules {
            let (symbols, pairs) = (active::symbols(bank, [rule.term].into_iter()), subsume::pairs(bank, rule.term));
            let candidates = active.instances(bank, clauses, &symbols, |other| pairs & !other.pairs == 0);
            retired.extend(candidates.into_iter().filter(|&other| rewriter.reduces(bank, clauses, rule, other)));
        }
        retired.sort_unstable();
        retired.dedup();
        retired.iter().for_each(|&id| clauses.states[id] = State::Retired);
        active.note_gone(bank, clauses, retired.len());
        retired
    }
}
