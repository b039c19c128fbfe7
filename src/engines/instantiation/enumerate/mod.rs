//! `u`: enumerative instantiation (Reynolds, Barbosa and Fontaine, 2018).
//!
//! Each quantifier gets its least tuples of known terms that are not entailed. Enumeration starts
//! from the least tuple in every round, since what was entailed may no longer be; in return a
//! quantifier takes more tuples at once as it grows. Narrow domains are tried first, and every few
//! rounds all terms are, which keeps it fair. When nothing is left, the e-graph is a model.
//!
//! With a pool, the tuples of all quantifiers compete by their learned cost, and only the best are taken.

mod domain;
mod tuples;

use super::Context;
use super::ccfv::{Binding, Goal, Limits, Mode, SlotId};
use super::cost::{Candidate, Costs};
use super::encoding::Encoding;
use super::instances::latest;
use super::quantifier::{Literal, Quantifier, QuantifierId};
use super::queue::Queue;
use crate::learned::Candidates;
use crate::logic::{IdVec, SymbolKind, Terms};
use crate::smt::Solver;
use crate::smt::egraph::{NodeId, Nodes};
use crate::strategy::Options;
use crate::strategy::options::{Domain, TupleOrder};
use domain::{Domains, Ordered, Sources};
use tuples::Next;

/// One round in this many ranges over all terms.
const WIDE_PERIOD: u64 = 4;

/// In a pool the learned cost outweighs the others.
const LEARNED_FACTOR: u32 = 100;

/// How to enumerate for one quantifier.
struct Plan {
    sources: Vec<Sources>,
    /// For each variable, the literals that it is the last to bind, and whether each is a guard.
    checks: Vec<Vec<(Literal, bool)>>,
    /// Its instances so far. Without a pool, only those by enumeration count.
    taken: u64,
}

pub(super) struct Enumerate {
    plans: IdVec<QuantifierId, Plan>,
    round: u64,
    /// The prefixes that one quantifier may try for each tuple that it is to find.
    patience: u64,
    rng: fastrand::Rng,
    pub(super) pool: Pool,
}

pub(super) struct Pool {
    pub(super) costs: Costs,
    queue: Queue,
}

impl Plan {
    fn new(terms: &Terms, quantifier: &Quantifier, encoding: &Encoding) -> Self {
        let term_of = |slot: SlotId| quantifier.pattern.slots[slot].term;
        let is_guard = |slot: SlotId| {
            quantifier.literals.iter().any(|literal| literal.atom == slot && !literal.positive)
                && encoding.is_guard(terms, term_of(slot))
                && encoding.is_bare(terms, term_of(slot))
        };
        let mut checks = vec![Vec::new(); quantifier.vars.len()];
        for &literal in &quantifier.literals {
            let last = quantifier.vars.iter().rposition(|var| terms.free_vars(term_of(literal.atom)).contains(var));
            checks[last.unwrap_or(0)].push((literal, is_guard(literal.atom)));
        }
        Self { sources: Sources::of(quantifier, is_guard), checks, taken: 0 }
    }
}

impl Enumerate {
    pub(super) fn new(
        solver: &mut Solver,
        terms: &mut Terms,
        quantifiers: &IdVec<QuantifierId, Quantifier>,
        encoding: &Encoding,
        options: &Options,
        seed: u64,
    ) -> Self {
        let plans = quantifiers.iter().map(|quantifier| {
            let mut plan = Plan::new(terms, quantifier, encoding);
            Sources::add_limits(&mut plan.sources, solver, terms, quantifier);
            plan
        });
        let plans = plans.collect();
        let costs = Costs::new(
            Candidates::Tuples,
            if options.enumerate.pool > 0 { LEARNED_FACTOR } else { 0 },
            &options.learning,
        );
        let pool = Pool { costs, queue: Queue::default() };
        Self { plans, round: 0, patience: 300, rng: fastrand::Rng::with_seed(options.seed_in(seed)), pool }
    }

    /// Chooses instances. If there are none, and steps are left, every instance is entailed.
    pub(super) fn round(&mut self, context: &mut Context<'_>) {
        self.round += 1;
        let before = context.instances.waiting();
        let mut domains = Domains::new(context.options.enumerate.term_order, 20 + 4 * self.round as usize);
        for width in [Domain::Guarded, Domain::Relevant, Domain::All] {
            let is_due = context.instances.waiting() == before || self.round.is_multiple_of(WIDE_PERIOD);
            if (width as u8) < context.options.enumerate.domain as u8 || !is_due {
                continue;
            }
            if width == Domain::All {
                show_names(context);
            }
            loop {
                let mut exhausted = true;
                for id in context.quantifiers.ids() {
                    exhausted &= context.served[id] || self.enumerate(context, &mut domains, id, width);
                }
                let (pool, growth) = (context.options.enumerate.pool, context.options.instantiation.growth);
                self.pool.queue.take(context, (pool as usize).max(context.instances.len() * growth as usize / 400));
                self.pool.queue.clear();
                self.pool.costs.note_fresh_start();
                if exhausted || width != Domain::All || context.instances.waiting() > 0 || context.has_ended() {
                    break;
                }
                self.patience *= 2;
            }
        }
        self.patience += 10;
    }

    /// Returns whether every tuple was tried.
    fn enumerate(&mut self, context: &mut Context<'_>, domains: &mut Domains, id: QuantifierId, width: Domain) -> bool {
        let quantifier = &context.quantifiers[id];
        // The nearer to the goal, the more often; but never less than every eighth round.
        let period = 1 + (u64::from(quantifier.distance) * u64::from(context.options.enumerate.goal_bias) / 4).min(7);
        let is_idle = context.instances.waiting() > 0
            && !(self.round / WIDE_PERIOD + self.round % WIDE_PERIOD).is_multiple_of(period);
        if is_idle || context.has_ended() {
            return false;
        }
        let starts = starts(context, quantifier);
        if starts.is_empty() {
            return true;
        }
        let plan = &mut self.plans[id];
        let vars = quantifier.pattern.var_slots().zip(&plan.sources).skip(quantifier.parameters);
        let witness = |var: SlotId| context.witnesses[&quantifier.pattern.slots[var].sort];
        let mut lists: Vec<Ordered> =
            vars.map(|(var, sources)| domains.get(&context.solver.egraph, sources, width, witness(var))).collect();
        context.solver.spend(std::mem::take(&mut domains.steps));
        if context.options.enumerate.tuple_order == TupleOrder::Random {
            lists.iter_mut().for_each(|list| *list = shuffled(list, &mut self.rng));
        }
        if context.options.enumerate.pool > 0 {
            plan.taken = context.instances.per_quantifier.get(id).copied().unwrap_or(0);
        }
        let wanted = u64::from(context.options.enumerate.tuples)
            + plan.taken / starts.len() as u64 * u64::from(context.options.instantiation.growth) / 400;
        let limits = match context.options.enumerate.pool {
            0 => (wanted, wanted * self.patience + 4 * plan.taken),
            // The likelier the quantifier, the more of its tuples get a hearing.
            _ => {
                let heard = 2 * wanted + (16 + self.round) * wanted / u64::from(4 + quantifier.rank);
                (heard, heard * self.patience / 4 + 4 * plan.taken)
            }
        };
        let mut exhausted = true;
        for start in starts {
            exhausted &= plan.search(context, &mut self.pool, (id, start), &lists, limits, width);
        }
        exhausted
    }
}

impl Plan {
    /// Chooses up to `wanted` tuples that begin with `tuple`, trying up to `tries` prefixes.
    fn search(
        &mut self,
        context: &mut Context<'_>,
        pool: &mut Pool,
        (id, mut tuple): (QuantifierId, Nodes),
        lists: &[Ordered],
        (mut wanted, mut tries): (u64, u64),
        width: Domain,
    ) -> bool {
        let Context { solver, terms, evaluator, instances, quantifiers, options, .. } = context;
        let (quantifier, fixed) = (&quantifiers[id], tuple.len());
        let (sizes, mut found) = (Vec::from_iter(lists.iter().map(|list| list.len())), 0);
        let mut try_prefix = |tuple: &[NodeId], checks: &[Vec<(Literal, bool)>]| {
            evaluator.bind(&quantifier.pattern, tuple);
            evaluator.steps += 1;
            let fails = |&(literal, is_guard): &(Literal, bool)| match evaluator.truth(
                solver,
                terms,
                &quantifier.pattern,
                literal.atom,
            ) {
                Some(value) => value == literal.positive,
                None => is_guard && width == Domain::Guarded,
            };
            tries = tries.saturating_sub(1);
            if checks.iter().flatten().any(fails) {
                return if tries == 0 { Next::Stop } else { Next::Skip };
            }
            let is_whole = tuple.len() == quantifier.vars.len();
            if is_whole && options.enumerate.pool == 0 {
                let added = u64::from(instances.choose(solver, id, tuple, NodeId::TRUE));
                (self.taken, wanted) = (self.taken + added, wanted - added);
            } else if is_whole
                && !instances.has(solver, id, tuple)
                && let Some(open) = quantifier.open_literals(solver, terms, evaluator, tuple)
            {
                let source = latest(&solver.egraph, NodeId::TRUE, tuple);
                let shape = [width as usize, sizes.iter().copied().max().unwrap_or(0), found];
                let candidate = Candidate { quantifier: id, bindings: tuple, source, open, shape };
                let cost = pool.costs.of(&candidate, (solver, terms, evaluator), (quantifiers, instances), options);
                pool.queue.push(cost, id, tuple, source);
                (found, wanted) = (found + 1, wanted - 1);
            }
            if wanted == 0 || tries == 0 { Next::Stop } else { Next::Extend }
        };
        let exhausted = match try_prefix(&tuple, &self.checks[..fixed]) {
            Next::Extend => {
                tuples::walk(&sizes, options.enumerate.tuple_order == TupleOrder::Sum, &mut |at, position| {
                    tuple.truncate(fixed + at);
                    tuple.push(lists[at][position]);
                    try_prefix(&tuple, &self.checks[fixed + at..][..1])
                })
                .is_continue()
            }
            Next::Skip => true,
            Next::Stop => false,
        };
        solver.spend(std::mem::take(&mut evaluator.steps));
        exhausted
    }
}

/// A name that is assigned but not relevant may entail an instance, so its definition must hold too.
fn show_names(context: &mut Context<'_>) {
    let Context { solver, terms, .. } = context;
    for at in 0..solver.egraph.attached().len() {
        let node = solver.egraph.attached()[at];
        if solver.egraph.root(node).as_bool().is_some()
            && !solver.egraph.is_visible(node)
            && terms.kind(solver.egraph.info(node).term) == Some(&SymbolKind::Name)
        {
            solver.egraph.show(node);
        }
    }
    context.matcher.index.reset();
}

/// The values of the condition's variables for which the condition is false.
fn starts(context: &mut Context<'_>, quantifier: &Quantifier) -> Vec<Nodes> {
    let Some(condition) = quantifier.condition else { return vec![Nodes::new()] };
    let Context { solver, matcher, .. } = context;
    let limits = Limits { steps: u64::MAX, solutions: usize::MAX };
    matcher.solve(
        solver,
        &quantifier.pattern,
        &[Goal::Holds(condition.atom, !condition.positive)],
        None,
        (Mode::default(), limits),
    );
    let node = |binding: &Binding| binding.node(&solver.egraph);
    let start = |at: usize| {
        matcher.solution(&quantifier.pattern, at).0[..quantifier.parameters].iter().map_while(node).collect()
    };
    (0..matcher.solutions()).map(start).filter(|start: &Nodes| start.len() == quantifier.parameters).collect()
}

/// A random order in which early terms still tend to come early.
fn shuffled(list: &[NodeId], rng: &mut fastrand::Rng) -> Ordered {
    let mut nodes = list.to_vec();
    for at in 0..nodes.len().min(32) {
        let reach = 1usize << rng.u32(0..6);
        nodes.swap(at, rng.usize(at..list.len().min(at + reach)));
    }
    nodes.into()
}
