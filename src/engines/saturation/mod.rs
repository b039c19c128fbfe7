//! `s`: instances from a refutation by superposition.
//!
//! Unifying the literals of different quantifiers, and rewriting with unit equations, builds terms that
//! no trigger or enumeration reaches soon. This is a given-clause loop in which only active clauses
//! simplify. It answers nothing itself: its refutation is unrolled into ground instances, which the ground
//! solver must refute again. So it is not trusted, needs no proof rules, and may drop any clause.

mod bank;
mod clause;
mod cost;
mod extensionality;
mod index;
mod infer;
mod input;
mod order;
mod passive;
mod rewrite;
mod select;
mod splitting;
mod subsume;
mod unify;
mod unroll;

use super::instantiation::Context;
use crate::logic::{Halt, Terms};
use crate::strategy::Options;
use crate::strategy::options::{LiteralSelection, Splitting, Support};
use bank::Bank;
use clause::{Assumptions, ClauseId, Clauses, Literals, Premise, State};
use cost::Costs;
use extensionality::Extensionality;
use infer::Partners;
pub(super) use input::Source;
use passive::Passive;
use rewrite::Rewriter;
use splitting::Splitter;
use subsume::{Inclusion, Summary, include};
use unify::{Matcher, Unifier};

const VISITS_PER_STEP: u64 = 4;
/// With their clauses, so many terms take about a gigabyte. Nothing is freed, as any clause may be a premise.
const MOST_TERMS: usize = 6_000_000;
/// The least that a round takes.
const LEAST_STEPS: u64 = 5000;

pub(super) struct Saturate {
    sources: Vec<Source>,
    /// No other technique is interleaved with it.
    is_alone: bool,
    /// Made in the first round, which may never come.
    prover: Option<Box<Prover>>,
    /// The solver's steps after the last round.
    settled: u64,
}

struct Prover {
    options: Options,
    bank: Bank,
    clauses: Clauses,
    /// Outside the set of support, and not yet active. The next is the last.
    axioms: Vec<ClauseId>,
    costs: Costs,
    passive: Passive,
    active: Vec<Summary>,
    partners: Partners,
    extensionality: Extensionality,
    rewriter: Rewriter,
    /// With the rules that have assumptions.
    case_rewriter: Rewriter,
    splitter: Splitter,
    unifier: Unifier,
    matcher: Matcher,
    /// Empty clauses with assumptions, which need not wait for a turn.
    closed: Vec<ClauseId>,
    /// Ground clauses that contradict each other.
    refutation: Option<Vec<ClauseId>>,
    is_saturated: bool,
    visit_limit: u64,
}

impl LiteralSelection {
    /// Whether it pays no heed to the order.
    fn is_free(self) -> bool {
        matches!(self, Self::Largest | Self::Fewest)
    }
}

impl Support {
    fn opens_all(self) -> bool {
        self == Self::Unrestricted
    }
}

impl Saturate {
    pub(super) fn new(sources: Vec<Source>, is_alone: bool) -> Self {
        Self { sources, is_alone, prover: None, settled: 0 }
    }

    /// Whether another round could still find something.
    pub(super) fn is_busy(&self) -> bool {
        self.prover.as_ref().is_some_and(|prover| !prover.is_over())
    }

    /// Takes as many steps as the rest of the prover has since the last time. Alone, it pauses only for reports.
    pub(super) fn round(&mut self, context: &mut Context<'_>) {
        let solver = &mut *context.solver;
        if context.quantifiers.len() == 0 || self.prover.is_some() && !self.is_busy() {
            return;
        }
        let before = self.prover.as_ref().map_or(0, |prover| prover.bank.visits.get());
        let after = |steps: u64| before.saturating_add(steps.saturating_mul(VISITS_PER_STEP));
        let share = if self.is_alone { solver.steps() / 8 } else { solver.steps() - self.settled };
        let (pause, limit) = (after(share + LEAST_STEPS), after(solver.step_limit.saturating_sub(solver.steps())));
        let prover =
            self.prover.get_or_insert_with(|| Prover::new(&mut solver.terms, &self.sources, context.options).into());
        prover.visit_limit = limit;
        prover.run(pause, &solver.terms.halt);
        solver.spend((prover.bank.visits.get() - before).div_ceil(VISITS_PER_STEP));
        self.settled = solver.steps();
        if let Some(refutation) = &prover.refutation {
            unroll::choose(prover, refutation, context);
        }
    }
}

impl Prover {
    fn new(terms: &mut Terms, sources: &[Source], options: &Options) -> Self {
        let mut bank = Bank::new(options.saturation.variable_cost);
        let clauses = input::read(terms, sources, &mut bank, options);
        bank.rank(&clauses.literals, options.saturation.precedence);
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
            active: Vec::new(),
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
            visit_limit: 0,
        };
        supported.into_iter().for_each(|id| prover.queue(id));
        prover
    }

    fn is_over(&self) -> bool {
        let is_spent = self.bank.visits.get() >= self.visit_limit || self.bank.nodes.len() > MOST_TERMS;
        self.refutation.is_some() || self.is_saturated || is_spent
    }

    fn run(&mut self, pause: u64, halt: &Halt) {
        while !self.is_over() && self.bank.visits.get() < pause && !halt.is_due() {
            if let Some(id) = self.closed.pop() {
                self.split(id);
                continue;
            }
            let axiom = self.axioms.pop();
            let given = axiom.or_else(|| self.passive.pop(&self.bank, &mut self.clauses, &self.options));
            self.is_saturated = given.is_none();
            given.into_iter().for_each(|id| self.costs.note_turn(id));
            let Some(id) = given.filter(|&id| self.stays_awake(id)).and_then(|id| self.simplified(id)) else {
                continue;
            };
            self.passive.end_turn();
            let splits = self.options.saturation.splitting != Splitting::Off && axiom.is_none();
            if let Some(id) = if splits { self.split(id) } else { Some(id) } {
                self.activate(id, axiom.is_none());
            }
        }
    }

    fn queue(&mut self, id: ClauseId) {
        match (self.clauses.literals(id), self.clauses.assumptions(id)) {
            ([], []) => return self.refutation = Some(vec![id]),
            ([], _) => return self.closed.push(id),
            _ => {}
        }
        let cost = self.costs.of(&self.bank, &self.clauses, id, &self.options);
        self.passive.push(&self.bank, &self.clauses, id, cost);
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
        {
            return false;
        }
        let own = Summary::of(bank, id, literals);
        bank.visit(active.len() / 3);
        for &Summary { clause: other, .. } in active.iter().filter(|other| other.may_subsume(&own)) {
            match include(bank, matcher, clauses.literals(other), literals) {
                None => {}
                Some(Inclusion::Whole) => {
                    clauses.assume_as(other);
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
        let retired = self.retire(&own, &rules);
        self.clauses.states[id] = State::Active;
        self.active.push(own);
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
    fn retire(&mut self, own: &Summary, rules: &[index::Entry]) -> Vec<ClauseId> {
        let Self { bank, clauses, matcher, rewriter, active, .. } = self;
        let rules = Vec::from_iter(rules.iter().map(|&rule| (rule, subsume::pairs(bank, rule.term))));
        bank.visit(active.len() / 2);
        let mut is_retired = |other: &mut Summary| {
            let includes = own.may_subsume(other)
                && include(bank, matcher, clauses.literals(own.clause), clauses.literals(other.clause)).is_some();
            let mut fitting = rules.iter().filter(|(_, pairs)| pairs & !other.pairs == 0);
            includes || fitting.any(|&(rule, _)| rewriter.reduces(bank, clauses, rule, other.clause))
        };
        let retired = Vec::from_iter(active.extract_if(.., &mut is_retired).map(|other| other.clause));
        retired.iter().for_each(|&id| clauses.states[id] = State::Retired);
        retired
    }
}
