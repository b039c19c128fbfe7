//! `e`: instances from matching triggers.
//!
//! Matching is incremental: a new match must use a node that has changed. In
//! rounds, matches wait in a queue and the cheapest are taken, which is the defence against
//! matching loops. What was rejected as entailed, and what it would cost now, is found by matching
//! from scratch, as often as the work in between pays for. Eager matching takes every match below a
//! generation at once, and its instances last only until backtracking.

mod offsets;
mod select;
mod snapshot;

use std::rc::Rc;

use super::ccfv::{Goal, Limits, Mode, Pattern, Shape, SlotId};
use super::cost::{Candidate, Costs};
use super::encoding::Encoding;
use super::instances::latest;
use super::quantifier::{Quantifier, QuantifierId};
use super::queue::Queue;
use super::{AXIOM_GENERATION, Context};
use crate::learned::Candidates;
use crate::logic::{Args, IdVec, Terms, define_id};
use crate::smt::Solver;
use crate::smt::egraph::{Label, NodeId, Nodes};
use crate::strategy::Options;
use offsets::Offsets;
use snapshot::Snapshot;

/// For matching one trigger.
const FIRST_STEP_LIMIT: u64 = 20_000;

define_id!(TriggerId);

#[derive(Clone)]
struct Trigger {
    quantifier: QuantifierId,
    pattern: Pattern,
    goal: Vec<Goal>,
    /// How many terms it has.
    parts: usize,
    offsets: Offsets,
    /// The labels that a match needs.
    labels: Vec<Label>,
}

/// Where matches go.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Timing {
    Rounds,
    Eager,
}

#[derive(Clone, Default)]
struct Compiled {
    triggers: IdVec<TriggerId, Trigger>,
    /// The slots that a changed node could match.
    by_label: IdVec<Label, Vec<(TriggerId, SlotId)>>,
    /// Triggers with a slot that no logged node matches, which are always matched from scratch.
    unseeded: Vec<TriggerId>,
}

#[derive(Clone)]
pub(super) struct Triggers {
    /// Copies share it until one gets more quantifiers.
    compiled: Rc<Compiled>,
    queue: Queue,
    pub(super) costs: Costs,
    snapshot: Snapshot,
    changed: Vec<NodeId>,
    /// The steps that one search may take.
    step_limit: u64,
    was_cut: bool,
    /// When to match from scratch again, in the solver's steps.
    next_refresh: u64,
}

impl Triggers {
    pub(super) fn new(
        solver: &mut Solver,
        terms: &mut Terms,
        quantifiers: &IdVec<QuantifierId, Quantifier>,
        encoding: &Encoding,
        options: &Options,
    ) -> Self {
        let mut this = Self::empty(options);
        quantifiers.ids().for_each(|id| this.add(solver, terms, (id, &quantifiers[id]), encoding, options));
        this.note_grounds();
        this
    }

    pub(super) fn empty(options: &Options) -> Self {
        Self {
            compiled: Rc::default(),
            queue: Queue::default(),
            costs: Costs::new(Candidates::Matches, options.costs.learned_match_cost, &options.learning),
            snapshot: Snapshot::default(),
            changed: Vec::new(),
            step_limit: FIRST_STEP_LIMIT,
            was_cut: false,
            next_refresh: 0,
        }
    }

    /// Compiles the triggers of one more quantifier. The last is to be followed by [`Self::note_grounds`].
    pub(super) fn add(
        &mut self,
        solver: &mut Solver,
        terms: &mut Terms,
        (id, quantifier): (QuantifierId, &Quantifier),
        encoding: &Encoding,
        options: &Options,
    ) {
        let Compiled { triggers, by_label, unseeded } = Rc::make_mut(&mut self.compiled);
        for parts in select::select(terms, quantifier, encoding, options) {
            let trigger = triggers.push(Trigger::compile(solver, terms, id, quantifier, parts));
            let pattern = &triggers[trigger].pattern;
            let is_seeded = |slot: SlotId| matches!(pattern.shape(slot), Shape::Var | Shape::Ground(_) | Shape::App(_));
            if !pattern.slots.ids().all(is_seeded) {
                unseeded.push(trigger);
                continue;
            }
            for slot in pattern.slots.ids() {
                if let Shape::App(label) = pattern.shape(slot) {
                    by_label.entry(label).push((trigger, slot));
                }
            }
            // A condition without variables is a seed too: it opens the whole trigger.
            for goal in &triggers[trigger].goal {
                if let Goal::Holds(slot, _) = *goal
                    && let Shape::Ground(node) = pattern.shape(slot)
                {
                    by_label.entry(solver.egraph.info(node).label).push((trigger, slot));
                }
            }
        }
    }

    pub(super) fn note_grounds(&mut self) {
        let grounds = self.compiled.triggers.iter().flat_map(|trigger| &trigger.pattern.grounds);
        self.snapshot.grounds = grounds.map(|&(_, node)| node).collect();
        self.snapshot.grounds.sort_unstable();
        self.snapshot.grounds.dedup();
    }

    /// Chooses the cheapest instances.
    pub(super) fn round(&mut self, context: &mut Context<'_>) {
        self.changed.clear();
        let labels = self.compiled.by_label.ids().filter(|&label| !self.compiled.by_label[label].is_empty());
        let steps = self.snapshot.update(&context.solver.egraph, labels, &mut self.changed);
        context.solver.spend(steps);
        if context.solver.steps() < self.next_refresh {
            self.match_changes(context, Timing::Rounds);
            self.compiled
                .unseeded
                .clone()
                .into_iter()
                .for_each(|id| self.match_trigger(context, id, None, Timing::Rounds));
            if self.take(context) > 0 {
                return;
            }
        }
        loop {
            let start = context.solver.steps();
            self.queue.clear();
            self.costs.note_fresh_start();
            self.was_cut = false;
            self.compiled.triggers.ids().for_each(|id| self.match_trigger(context, id, None, Timing::Rounds));
            self.next_refresh = 3 * context.solver.steps() - 2 * start;
            // A search that was cut short gets more each time, so that every match is found in the end.
            if self.was_cut {
                self.step_limit += self.step_limit / 8 + 1;
            }
            if self.take(context) > 0 || !self.was_cut || context.has_ended() {
                return;
            }
            self.step_limit *= 2;
        }
    }

    /// The bound grows with the instances made, so that a round's fixed costs stay a small part of it.
    fn take(&mut self, context: &mut Context<'_>) -> usize {
        let (round_limit, growth) = (context.options.triggers.round_limit, context.options.instantiation.growth);
        self.queue.take(context, (round_limit as usize).max(context.instances.len() * growth as usize / 100))
    }

    /// Chooses every new match of a generation that is eager.
    pub(super) fn eagerly(&mut self, context: &mut Context<'_>) {
        let seen = context.solver.seen.replace(context.solver.egraph.changes().len());
        let egraph = &context.solver.egraph;
        let label = |node: &NodeId| egraph.info(*node).label;
        let is_wanted = |node: &NodeId| {
            self.compiled.by_label.get(label(node)).is_some_and(|slots| !slots.is_empty()) && egraph.is_matchable(*node)
        };
        self.changed.clear();
        self.changed.extend(egraph.changes()[seen.unwrap_or(0)..].iter().copied().filter(is_wanted));
        self.changed.sort_unstable_by_key(|node| (label(node), *node));
        self.changed.dedup();
        context.solver.spend(4 + self.changed.len() as u64);
        self.match_changes(context, Timing::Eager);
    }

    /// Matches from the nodes in `self.changed`, which are sorted by label.
    fn match_changes(&mut self, context: &mut Context<'_>, timing: Timing) {
        let changed = std::mem::take(&mut self.changed);
        let mut whole = Vec::new();
        let mut seeded = Vec::new();
        let egraph = &context.solver.egraph;
        for nodes in changed.chunk_by(|a, b| egraph.info(*a).label == egraph.info(*b).label) {
            let label = egraph.info(nodes[0]).label;
            let is_mostly_new = nodes.len() > 16 && 3 * nodes.len() > egraph.visible(label).len();
            for &(id, slot) in &self.compiled.by_label[label] {
                if is_mostly_new || matches!(self.compiled.triggers[id].pattern.shape(slot), Shape::Ground(_)) {
                    whole.push(id);
                } else {
                    seeded.push((id, slot, nodes));
                }
            }
        }
        whole.sort_unstable();
        whole.dedup();
        for (id, slot, nodes) in seeded.into_iter().filter(|(id, ..)| whole.binary_search(id).is_err()) {
            self.match_trigger(context, id, Some((slot, nodes)), timing);
        }
        whole.into_iter().for_each(|id| self.match_trigger(context, id, None, timing));
        self.changed = changed;
    }

    fn match_trigger(
        &mut self,
        context: &mut Context<'_>,
        id: TriggerId,
        seeds: Option<(SlotId, &[NodeId])>,
        timing: Timing,
    ) {
        let Context { solver, terms, budget, matcher, evaluator, instances, quantifiers, options, .. } = context;
        let trigger = &self.compiled.triggers[id];
        solver.charge(budget);
        if trigger.labels.iter().any(|&label| solver.egraph.visible(label).is_empty()) || budget.has_ended() {
            return;
        }
        let mode = Mode { visible_only: true, frugal: timing == Timing::Eager, trial_merges: false };
        let limits = Limits { steps: self.step_limit, solutions: usize::MAX };
        self.was_cut |= !matcher.solve(solver, &trigger.pattern, &trigger.goal, seeds, (mode, limits));

        let quantifier = &quantifiers[trigger.quantifier];
        let (mut matched, mut nodes) = (Vec::new(), Nodes::new());
        for at in 0..matcher.solutions() {
            let (bindings, found_from) = matcher.solution(&trigger.pattern, at);
            matched.clear();
            matched.extend(bindings.iter().map(|binding| binding.node(&solver.egraph)));
            if !trigger.offsets.solve(solver, terms, &quantifier.vars, &mut matched) {
                continue;
            }
            nodes.clear();
            nodes.extend(matched[..quantifier.vars.len()].iter().flatten().copied());
            let egraph = &solver.egraph;
            let source = latest(egraph, found_from, &nodes);
            let generation = u32::from(egraph.info(source).generation) + u32::from(quantifier.weight);
            if nodes.len() < quantifier.vars.len()
                || timing == Timing::Eager && generation > options.triggers.eager
                || (1..generation).contains(&options.triggers.deepest)
                || instances.has(solver, trigger.quantifier, &nodes)
            {
                continue;
            }
            match (quantifier.open_literals(solver, terms, evaluator, &nodes), timing) {
                (None, _) => {}
                (Some(_), Timing::Eager) => _ = instances.choose(solver, trigger.quantifier, &nodes, source),
                (Some(open), Timing::Rounds) => {
                    let candidate = Candidate {
                        quantifier: trigger.quantifier,
                        bindings: &nodes,
                        source,
                        open,
                        shape: [trigger.parts, trigger.pattern.slots.len(), matcher.solutions()],
                    };
                    let cost = self.costs.of(&candidate, (solver, terms, evaluator), (quantifiers, instances), options);
                    self.queue.push(cost, trigger.quantifier, &nodes, source);
                }
            }
        }
        solver.spend(std::mem::take(&mut evaluator.steps));
    }
}

impl Trigger {
    fn compile(
        solver: &mut Solver,
        terms: &mut Terms,
        id: QuantifierId,
        quantifier: &Quantifier,
        mut roots: Args,
    ) -> Self {
        let term_of = |slot: SlotId| quantifier.pattern.slots[slot].term;
        // Whoever wrote `f(2*x)` as a pattern did not mean it to match every `f`.
        let (parts, offsets) = (roots.len(), Offsets::cut(terms, &mut roots, quantifier.hints.is_empty()));
        let vars: Args = quantifier.vars.iter().copied().chain(offsets.vars()).collect();
        roots.extend(quantifier.condition.map(|condition| term_of(condition.atom)));
        let mut pattern = Pattern::compile(solver, terms, &vars, &roots, AXIOM_GENERATION);
        let slots: Vec<SlotId> = roots.iter().filter_map(|&term| pattern.slot_of(term)).collect();
        let part = |&slot: &SlotId| {
            if pattern.shape(slot) == Shape::Equal { Goal::Holds(slot, false) } else { Goal::Exists(slot) }
        };
        let mut goal: Vec<Goal> = slots[..parts].iter().map(part).collect();
        goal.extend(quantifier.condition.map(|condition| Goal::Holds(slots[parts], !condition.positive)));
        // A match that makes a literal true is entailed, so it need not be completed.
        for literal in &quantifier.literals {
            if let Some(slot) = pattern.slot_of(term_of(literal.atom)) {
                pattern.slots[slot].avoid = Some(NodeId::of_bool(literal.positive));
            }
        }
        let label = |slot: SlotId| if let Shape::App(label) = pattern.shape(slot) { Some(label) } else { None };
        let is_plain = pattern.slots.ids().all(|slot| !matches!(pattern.shape(slot), Shape::Ite | Shape::Junction(_)));
        let labels = pattern.slots.ids().filter_map(label).filter(|_| is_plain).collect();
        Self { quantifier: id, pattern, goal, parts, offsets, labels }
    }
}
