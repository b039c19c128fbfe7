//! Rounds of instances: how a strategy composes its techniques.

use std::time::Instant;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Context;
use super::ackermann::Ackermann;
use super::bottom_up::BottomUp;
use super::ccfv::{Evaluator, Matcher};
use super::cegqi::Cegqi;
use super::conflicts::Conflicts;
use super::encoding::Encoding;
use super::enumerate::Enumerate;
use super::instances::Instances;
use super::models::Models;
use super::quantifier::{Quantifier, QuantifierId};
use super::saturate::Saturate;
use super::triggers::Triggers;
use crate::budget::Budget;
use crate::engines::axioms::Axioms;
use crate::engines::ground::witnesses;
use crate::engines::saturation::Prover;
use crate::engines::stats::{Account, Stats};
use crate::engines::trace::Sources;
use crate::logic::{IdVec, Input, SortId, TermId, Terms};
use crate::preprocess::Facts;
use crate::smt::egraph::NodeId;
use crate::smt::{Lifetime, Solver};
use crate::strategy::options::Priority;
use crate::strategy::{Options, Strategy, Technique};

enum Method {
    Conflicts(Conflicts),
    Triggers(Triggers),
    Enumerate(Enumerate),
    Models(Models),
    Cegqi(Cegqi),
    Saturate(Saturate),
    BottomUp(BottomUp),
}

pub(super) struct Instantiator {
    options: Options,
    pub(super) quantifiers: IdVec<QuantifierId, Quantifier>,
    witnesses: FxHashMap<SortId, NodeId>,
    /// By priority.
    groups: Vec<Vec<(Method, Account)>>,
    served: IdVec<QuantifierId, bool>,
    matcher: Matcher,
    evaluator: Evaluator,
    pub(super) instances: Instances,
    ackermann: Ackermann,
    rounds: u64,
}

impl Instantiator {
    /// Compiles the quantified axioms.
    pub(super) fn new(
        solver: &mut Solver,
        terms: &mut Terms,
        (facts, axioms): (&Facts, &Axioms),
        strategy: &Strategy,
        seed: u64,
    ) -> Self {
        let options = &strategy.options;
        let bodies = facts.list.iter().filter_map(|&fact| Some(terms.binder(facts.formula(fact))?.body));
        let encoding = Encoding::detect(terms, &Vec::from_iter(bodies), options);
        let quantifiers: IdVec<QuantifierId, Quantifier> =
            axioms.quantified.iter().map(|axiom| Quantifier::compile(solver, terms, axiom, &encoding)).collect();
        let mut method = |technique: Technique, is_alone: bool| {
            let method = match technique {
                Technique::Conflicts => Method::Conflicts(Conflicts::new(&quantifiers)),
                Technique::Models => Method::Models(Models::new(terms, &quantifiers, options)),
                Technique::Triggers => {
                    solver.seen = (options.triggers.eager > 0).then_some(0);
                    Method::Triggers(Triggers::new(solver, terms, &quantifiers, &encoding, options))
                }
                Technique::Enumerate => {
                    Method::Enumerate(Enumerate::new(solver, terms, &quantifiers, &encoding, options, seed))
                }
                Technique::Cegqi => Method::Cegqi(Cegqi::new(terms, &quantifiers)),
                Technique::Saturate => Method::Saturate(Saturate::new(axioms.clone(), is_alone)),
                Technique::BottomUp => Method::BottomUp(BottomUp::new(terms, axioms, &quantifiers)),
            };
            (method, Account::new(technique))
        };
        let group = |group: &Vec<Technique>| group.iter().map(|&it| method(it, group.len() == 1)).collect();
        let groups = strategy.composition.iter().map(group).collect();
        let vars: Vec<TermId> = quantifiers.iter().flat_map(|quantifier| quantifier.vars.iter().copied()).collect();
        let (matcher, evaluator, instances) = Default::default();
        let (witnesses, served) = (witnesses(solver, terms, &vars), quantifiers.ids().map(|_| false).collect());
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
    pub(super) fn round(&mut self, solver: &mut Solver, terms: &mut Terms, budget: &mut Budget) -> bool {
        self.rounds += 1;
        self.matcher.index.reset();
        self.served.iter_mut().for_each(|served| *served = false);
        for group in 0..self.groups.len() {
            for member in 0..self.groups[group].len() {
                self.call(solver, terms, budget, (group, member), |method, context| match method {
                    Method::Conflicts(conflicts) => conflicts.round(context),
                    Method::Models(models) => models.round(context),
                    Method::Triggers(triggers) => triggers.round(context),
                    Method::Enumerate(enumerate) => enumerate.round(context),
                    Method::Cegqi(cegqi) => cegqi.round(context),
                    Method::Saturate(saturate) => saturate.round(context),
                    Method::BottomUp(bottom_up) => bottom_up.round(context),
                });
                if matches!(&self.groups[group][member].0, Method::Saturate(it) if it.prover().is_some_and(Prover::has_refuted))
                {
                    return true;
                }
                if let (Method::Models(models), _) = &mut self.groups[group][member]
                    && std::mem::take(&mut models.has_refined)
                {
                    self.instances.assert(solver, terms, &self.quantifiers, Lifetime::Lasting);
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
            limit => self.ackermann.round(solver, terms, limit as usize),
        };
        let found = self.instances.waiting() + ackermann;
        // What is asserted above a decision is activated again after each backtrack below it.
        if found * 200 > solver.assigned() {
            solver.restart();
        }
        self.instances.assert(solver, terms, &self.quantifiers, Lifetime::Lasting);
        found > 0
    }

    /// That of `s`, once it has started.
    pub(super) fn prover(&self) -> Option<&Prover> {
        self.groups
            .iter()
            .flatten()
            .find_map(|(method, _)| if let Method::Saturate(it) = method { it.prover() } else { None })
    }

    /// Not where a complete technique has found nothing, since then there is a model.
    fn awaits_saturation(&self, group: usize) -> bool {
        let mut so_far = self.groups[..=group].iter().flatten();
        self.groups[group].iter().any(|(method, _)| matches!(method, Method::Saturate(it) if it.is_busy()))
            && !so_far.any(|(method, _)| matches!(method, Method::Enumerate(_) | Method::Models(_)))
    }

    /// Asserts the instances that the latest propagation has triggered.
    pub(super) fn eagerly(&mut self, solver: &mut Solver, terms: &mut Terms, budget: &mut Budget) {
        self.matcher.index.reset();
        for group in 0..self.groups.len() {
            if let Some(member) =
                self.groups[group].iter().position(|(method, _)| matches!(method, Method::Triggers(_)))
            {
                self.call(solver, terms, budget, (group, member), |method, context| {
                    if let Method::Triggers(triggers) = method {
                        triggers.eagerly(context);
                    }
                });
            }
        }
        self.instances.assert(solver, terms, &self.quantifiers, Lifetime::UntilBacktrack);
    }

    fn call(
        &mut self,
        solver: &mut Solver,
        terms: &mut Terms,
        budget: &mut Budget,
        (group, member): (usize, usize),
        work: impl FnOnce(&mut Method, &mut Context<'_>),
    ) {
        let Self { options, quantifiers, served, witnesses, matcher, evaluator, instances, groups, .. } = self;
        let (method, account) = &mut groups[group][member];
        let (start, before) = (Instant::now(), instances.waiting());
        work(
            method,
            &mut Context {
                solver,
                terms,
                budget,
                options,
                quantifiers,
                served,
                witnesses,
                matcher,
                evaluator,
                instances,
            },
        );
        account.time += start.elapsed();
        account.instances += (instances.waiting() - before) as u64;
    }

    pub(super) fn count(&self, solver: &Solver, problem: (&[Input], &Facts), stats: &mut Stats) {
        (stats.rounds, stats.clauses) = (self.rounds, self.prover().map(Prover::stats));
        self.groups.iter().flatten().for_each(|&(_, account)| stats.add_account(account));
        let (counts, step) = (&self.instances.per_quantifier, |id: QuantifierId| self.quantifiers[id].step);
        let descent = Vec::from_iter(self.instances.longest_descent(&solver.egraph).into_iter().map(step));
        stats.add_instances(problem, counts.ids().map(|id| (step(id), counts[id])), &descent);
    }

    /// For those of a refutation's formulas that are instances, the first quantifier that gave each, and its bindings.
    pub(super) fn sources(&self, solver: &Solver, formulas: &[TermId]) -> Sources {
        if self.options.learning.examples.is_some() {
            self.write_examples(solver, formulas.iter().copied());
        }
        let wanted: FxHashMap<_, _> = formulas.iter().filter_map(|&it| Some((solver.assertion_of(it)?, it))).collect();
        let mut found = FxHashMap::default();
        for (assertion, id, nodes) in self.instances.behind(|assertion| wanted.contains_key(&assertion)) {
            let Quantifier { step, vars, .. } = &self.quantifiers[id];
            let bindings = vars.iter().zip(nodes).map(|(&var, &node)| (var, solver.egraph.info(node).term));
            found.entry(wanted[&assertion]).or_insert((*step, bindings.collect()));
        }
        found
    }

    /// Writes the examples from a refutation that needed these formulas.
    fn write_examples(&self, solver: &Solver, formulas: impl Iterator<Item = TermId>) {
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
}
