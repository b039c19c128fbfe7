//! Instantiation: the techniques, and how a strategy composes them.

mod ackermann;
pub(super) mod bounds;
mod ccfv;
mod cegqi;
mod conflicts;
mod cost;
mod encoding;
mod enumerate;
mod instances;
mod models;
pub(super) mod quantifier;
mod queue;
#[cfg(test)]
mod tests;
mod triggers;

use std::time::{Duration, Instant};

use rustc_hash::{FxHashMap, FxHashSet};

use super::saturation::{Saturate, Source};
use crate::logic::{IdVec, Rational, SortId, SymbolKind, TermId};
use crate::preprocess::{Fact, Facts, distances};
use crate::proof::StepId;
use crate::smt::egraph::NodeId;
use crate::smt::{Generations, Lifetime, Solver};
use crate::strategy::options::Priority;
use crate::strategy::{Options, Strategy, Technique};
use ackermann::Ackermann;
use ccfv::{Evaluator, Matcher};
use cegqi::Cegqi;
use conflicts::Conflicts;
use encoding::Encoding;
use enumerate::Enumerate;
use instances::Instances;
use models::Models;
use quantifier::{Quantifier, QuantifierId};
use triggers::Triggers;

/// The distance of whatever the goal does not reach sooner.
const FARTHEST: u16 = 6;

/// The generation of ground terms outside the goal.
const AXIOM_GENERATION: u16 = 2;

/// What a technique works with during one call.
pub(super) struct Context<'a> {
    pub(super) solver: &'a mut Solver,
    pub(super) options: &'a Options,
    pub(super) quantifiers: &'a IdVec<QuantifierId, Quantifier>,
    /// The quantifiers that a technique of higher priority has served in this round.
    served: &'a IdVec<QuantifierId, bool>,
    /// A term for each sort of a variable.
    pub(super) witnesses: &'a FxHashMap<SortId, NodeId>,
    matcher: &'a mut Matcher,
    evaluator: &'a mut Evaluator,
    pub(super) instances: &'a mut Instances,
}

enum Method {
    Conflicts(Conflicts),
    Triggers(Triggers),
    Enumerate(Enumerate),
    Models(Models),
    Cegqi(Cegqi),
    Saturate(Saturate),
}

/// What one technique has cost and found.
#[derive(Clone, Copy)]
pub(crate) struct Account {
    pub(crate) technique: Technique,
    pub(crate) time: Duration,
    pub(crate) instances: u64,
}

pub(crate) struct Instantiator {
    options: Options,
    quantifiers: IdVec<QuantifierId, Quantifier>,
    witnesses: FxHashMap<SortId, NodeId>,
    /// By priority.
    groups: Vec<Vec<(Method, Account)>>,
    served: IdVec<QuantifierId, bool>,
    matcher: Matcher,
    evaluator: Evaluator,
    instances: Instances,
    ackermann: Ackermann,
    pub(crate) rounds: u64,
}

impl Instantiator {
    /// Asserts the ground facts, and compiles the others.
    pub(crate) fn new(solver: &mut Solver, facts: &Facts, strategy: &Strategy, seed: u64) -> Self {
        let options = &strategy.options;
        let formulas = || facts.list.iter().map(|&fact| (fact, facts.formula(fact)));
        let generation = |fact: Fact| match options.preprocess.ranked {
            _ if fact.goal => 0,
            true => AXIOM_GENERATION.min(distance_of(fact.rank).saturating_sub(1)),
            false => AXIOM_GENERATION,
        };
        let mut bodies = Vec::new();
        for (fact, formula) in formulas() {
            let generation = generation(fact);
            match solver.terms.binder(formula) {
                Some(binder) => bodies.push(binder.body),
                None => {
                    _ = solver.assert(formula, Generations { atoms: generation, terms: generation }, Lifetime::Lasting)
                }
            }
        }
        let encoding = Encoding::detect(&solver.terms, &bodies, options);
        let wants_distances = !bodies.is_empty()
            && (options.costs.cost_distance + options.enumerate.goal_bias > 0 || strategy.has(Technique::Saturate));
        let distances = if options.preprocess.ranked {
            Vec::from_iter(facts.list.iter().map(|fact| distance_of(fact.rank)))
        } else if wants_distances {
            distances(&solver.terms, facts, options.preprocess.tolerance, FARTHEST)
        } else {
            vec![0; facts.list.len()]
        };
        let (mut quantified, ground): (Vec<_>, Vec<_>) =
            formulas().zip(distances).partition(|((_, formula), _)| solver.terms.is_quantified(*formula));
        if options.preprocess.ranked {
            quantified.sort_by_key(|((fact, _), _)| fact.rank);
        }
        if options.instantiation.shuffle {
            fastrand::Rng::with_seed(seed).shuffle(&mut quantified);
        }
        let quantifiers: IdVec<QuantifierId, Quantifier> = quantified
            .iter()
            .map(|&((fact, formula), distance)| {
                Quantifier::compile(solver, fact, formula, &encoding, (distance, generation(fact)))
            })
            .collect();
        let sources = || {
            let source = |&((fact, formula), distance): &((Fact, TermId), u16)| Source {
                formula,
                quantifier: None,
                is_goal: fact.goal,
                rank: fact.rank,
                distance,
            };
            let bodies = quantifiers.ids().zip(&quantified).map(|(id, it)| {
                let Quantifier { body, vars, .. } = &quantifiers[id];
                Source { formula: *body, quantifier: Some((id, vars.clone())), ..source(it) }
            });
            ground.iter().map(source).chain(bodies).collect()
        };
        let mut method = |technique: Technique, is_alone: bool| {
            let method = match technique {
                Technique::Conflicts => Method::Conflicts(Conflicts::new(&quantifiers)),
                Technique::Models => Method::Models(Models::new(&mut solver.terms, &quantifiers, options)),
                Technique::Triggers => {
                    solver.seen = (options.triggers.eager > 0).then_some(0);
                    Method::Triggers(Triggers::new(solver, &quantifiers, &encoding, options))
                }
                Technique::Enumerate => {
                    Method::Enumerate(Enumerate::new(&solver.terms, &quantifiers, &encoding, options, seed))
                }
                Technique::Cegqi => Method::Cegqi(Cegqi::new(&solver.terms, &quantifiers)),
                Technique::Saturate => Method::Saturate(Saturate::new(sources(), is_alone)),
            };
            (method, Account { technique, time: Duration::ZERO, instances: 0 })
        };
        let group = |group: &Vec<Technique>| group.iter().map(|&it| method(it, group.len() == 1)).collect();
        let groups = strategy.composition.iter().map(group).collect();
        let vars: Vec<TermId> = quantifiers.iter().flat_map(|quantifier| quantifier.vars.iter().copied()).collect();
        let (matcher, evaluator, instances) = Default::default();
        let (witnesses, served) = (witnesses(solver, &vars), quantifiers.ids().map(|_| false).collect());
        Self {
            options: options.clone(),
            quantifiers,
            witnesses,
            groups,
            served,
            matcher,
            evaluator,
            instances,
            ackermann: Ackermann::default(),
            rounds: 0,
        }
    }

    /// Asserts instances for a full assignment. Returns whether there were any, or some are still being sought.
    pub(crate) fn round(&mut self, solver: &mut Solver) -> bool {
        self.rounds += 1;
        self.matcher.index.reset();
        self.served.iter_mut().for_each(|served| *served = false);
        for group in 0..self.groups.len() {
            for member in 0..self.groups[group].len() {
                self.call(solver, group, member, |method, context| match method {
                    Method::Conflicts(conflicts) => conflicts.round(context),
                    Method::Models(models) => models.round(context),
                    Method::Triggers(triggers) => triggers.round(context),
                    Method::Enumerate(enumerate) => enumerate.round(context),
                    Method::Cegqi(cegqi) => cegqi.round(context),
                    Method::Saturate(saturate) => saturate.round(context),
                });
                if let (Method::Models(models), _) = &mut self.groups[group][member]
                    && std::mem::take(&mut models.has_refined)
                {
                    self.instances.assert(solver, &self.quantifiers, Lifetime::Lasting);
                    return true;
                }
            }
            if self.instances.waiting() == 0 && self.awaits_saturation(group) {
                return true;
            }
            if self.options.instantiation.priority == Priority::Round && self.instances.waiting() > 0 {
                break;
            }
            self.instances.served().for_each(|id| self.served[id] = true);
        }
        let ackermann = match self.options.instantiation.ackermann {
            0 => 0,
            limit => self.ackermann.round(solver, limit as usize),
        };
        let found = self.instances.waiting() + ackermann;
        // What is asserted above a decision is activated again after each backtrack below it.
        if found * 200 > solver.assigned() {
            solver.restart();
        }
        self.instances.assert(solver, &self.quantifiers, Lifetime::Lasting);
        found > 0
    }

    /// Not where a complete technique has found nothing, since then there is a model.
    fn awaits_saturation(&self, group: usize) -> bool {
        let mut so_far = self.groups[..=group].iter().flatten();
        self.groups[group].iter().any(|(method, _)| matches!(method, Method::Saturate(it) if it.is_busy()))
            && !so_far.any(|(method, _)| matches!(method, Method::Enumerate(_) | Method::Models(_)))
    }

    /// Asserts the instances that the latest propagation has triggered.
    pub(crate) fn eagerly(&mut self, solver: &mut Solver) {
        self.matcher.index.reset();
        for group in 0..self.groups.len() {
            if let Some(member) =
                self.groups[group].iter().position(|(method, _)| matches!(method, Method::Triggers(_)))
            {
                self.call(solver, group, member, |method, context| {
                    if let Method::Triggers(triggers) = method {
                        triggers.eagerly(context);
                    }
                });
            }
        }
        self.instances.assert(solver, &self.quantifiers, Lifetime::UntilBacktrack);
    }

    fn call(
        &mut self,
        solver: &mut Solver,
        group: usize,
        member: usize,
        work: impl FnOnce(&mut Method, &mut Context<'_>),
    ) {
        let Self { options, quantifiers, served, witnesses, matcher, evaluator, instances, groups, .. } = self;
        let (method, account) = &mut groups[group][member];
        let (start, before) = (Instant::now(), instances.waiting());
        work(method, &mut Context { solver, options, quantifiers, served, witnesses, matcher, evaluator, instances });
        account.time += start.elapsed();
        account.instances += (instances.waiting() - before) as u64;
    }

    pub(crate) fn accounts(&self) -> impl Iterator<Item = Account> {
        self.groups.iter().flatten().map(|&(_, account)| account)
    }

    /// Each quantifier that has instances, and how many.
    pub(crate) fn counts(&self) -> impl Iterator<Item = (StepId, u64)> {
        let counts = &self.instances.per_quantifier;
        counts.ids().filter(|&id| counts[id] > 0).map(|id| (self.quantifiers[id].step, counts[id]))
    }

    /// For those of the formulas that are instances, the first quantifier that gave each, and its bindings.
    pub(crate) fn instances_among(
        &self,
        solver: &Solver,
        formulas: impl Iterator<Item = TermId>,
    ) -> FxHashMap<TermId, (StepId, Vec<(TermId, TermId)>)> {
        let wanted: FxHashMap<_, _> = formulas.filter_map(|it| Some((solver.assertion_of(it)?, it))).collect();
        let mut found = FxHashMap::default();
        for (assertion, id, nodes) in self.instances.behind(|assertion| wanted.contains_key(&assertion)) {
            let Quantifier { step, vars, .. } = &self.quantifiers[id];
            let bindings = vars.iter().zip(nodes).map(|(&var, &node)| (var, solver.egraph.info(node).term));
            found.entry(wanted[&assertion]).or_insert((*step, bindings.collect()));
        }
        found
    }

    /// Writes the examples from a refutation that needed these formulas.
    pub(crate) fn write_examples(&self, solver: &Solver, formulas: impl Iterator<Item = TermId>) {
        let needed = FxHashSet::from_iter(formulas.filter_map(|it| solver.assertion_of(it)));
        for (method, _) in self.groups.iter().flatten() {
            let costs = match method {
                Method::Triggers(triggers) => &triggers.costs,
                Method::Enumerate(enumerate) => &enumerate.pool.costs,
                _ => continue,
            };
            costs
                .write_examples(|id, nodes| self.instances.assertion(id, nodes).is_some_and(|it| needed.contains(&it)));
        }
    }

    /// The quantifiers along the longest chain of instances, each found from a term of the next.
    pub(crate) fn longest_descent(&self, solver: &Solver) -> Vec<StepId> {
        self.instances.longest_descent(&solver.egraph).into_iter().map(|id| self.quantifiers[id].step).collect()
    }
}

/// One step for the best 8 premises, and one more each time that their number doubles.
fn distance_of(rank: u32) -> u16 {
    rank.checked_sub(1).map_or(0, |better| (better.max(4).ilog2() as u16 - 1).min(FARTHEST + 2))
}

/// A term for the sort of each of these terms: the oldest one, or else a new constant.
pub(crate) fn witnesses(solver: &mut Solver, terms: &[TermId]) -> FxHashMap<SortId, NodeId> {
    let mut witnesses = FxHashMap::default();
    for &node in solver.egraph.attached() {
        witnesses.entry(solver.egraph.info(node).sort).or_insert(node);
    }
    for &term in terms {
        let sort = solver.terms.sort(term);
        witnesses.entry(sort).or_insert_with(|| {
            let constant = if sort.is_numeric() {
                solver.terms.number(Rational::ZERO, sort)
            } else {
                let symbol = solver.terms.declare("sK", &[], sort, SymbolKind::Skolem);
                solver.terms.app(symbol, &[])
            };
            solver.add_term(constant, 0)
        });
    }
    witnesses
}
