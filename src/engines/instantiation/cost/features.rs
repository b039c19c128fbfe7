//! The features of a candidate: of its quantifier, of the terms that it substitutes, and of what it would add.

use super::Candidate;
use super::history::{History, Lineage, Makeup};
use crate::engines::instantiation::ccfv::{Evaluator, Shape};
use crate::engines::instantiation::instances::Instances;
use crate::engines::instantiation::quantifier::{Quantifier, QuantifierId};
use crate::learned::{Features, features, flag, log, log2};
use crate::logic::{Id, IdVec, SortId, Terms};
use crate::smt::Solver;
use crate::smt::egraph::{EGraph, NodeId};

/// Only so many subterms of a body are looked at.
const MOST_SLOTS: usize = 48;

pub(super) fn of_quantifier(terms: &Terms, history: &History, quantifier: &Quantifier) -> Features<16> {
    let Quantifier { pattern, literals, .. } = quantifier;
    let count = |positive: bool, shapes: &[Shape]| {
        literals.iter().filter(|it| it.positive == positive && shapes.contains(&pattern.shape(it.atom))).count()
    };
    let heads = pattern.slots.iter().map(|slot| history.head(terms, slot.term)).fold(Makeup::default(), Makeup::join);
    let is_nested = |shape| matches!(shape, Shape::Junction(_) | Shape::Iff | Shape::Ite);
    features! {
        rank: log(quantifier.rank),
        surprise: quantifier.surprise,
        distance: quantifier.distance.into(),
        literals: log(literals.len()),
        positive_literals: log(literals.iter().filter(|literal| literal.positive).count()),
        has_positive_equation: flag(count(true, &[Shape::Equal, Shape::Iff]) > 0),
        negative_equations: log(count(false, &[Shape::Equal])),
        nested_literals: log(literals.iter().filter(|literal| is_nested(pattern.shape(literal.atom))).count()),
        subterms: log(pattern.slots.len()),
        ground_subterms: log(pattern.grounds.len()),
        variables: log(quantifier.vars.len()),
        is_typing: flag(quantifier.is_typing),
        is_conditional: flag(quantifier.condition.is_some()),
        has_patterns: flag(!quantifier.hints.is_empty()),
        witnesses: log(heads.witnesses),
        worst_symbol_rank: heads.worst_rank,
    }
}

impl Candidate<'_> {
    /// Where it was found, and what it substitutes.
    pub(super) fn origin(
        &self,
        egraph: &EGraph,
        history: &History,
        (quantifiers, instances): (&IdVec<QuantifierId, Quantifier>, &Instances),
    ) -> Features<39> {
        let own = &history.nodes[self.source];
        let (source, class) = (egraph.info(self.source), egraph.root(self.source));
        let (mut size, mut largest, mut generations, mut latest, mut of_goal, mut equals) = (0, 0, 0, 0, 0, 0u32);
        let (mut makeup, mut lineage) = (Makeup::default(), own.lineage);
        let (mut other_makers, mut least_used, mut fewest_parents) = (0u32, u32::MAX, usize::MAX);
        for &node in self.bindings {
            let (root, entry) = (egraph.root(node), &history.nodes[node]);
            let (class, best) = (egraph.summary(root), egraph.info(egraph.summary(root).best));
            (size, largest) = (size + u32::from(egraph.info(node).size), largest.max(best.size));
            (generations, latest) = (generations + u32::from(best.generation), latest.max(best.generation));
            (of_goal, equals) = (of_goal + u32::from(best.generation == 0), equals.saturating_add(class.size));
            (makeup, lineage) = (makeup.join(entry.makeup), lineage.join(entry.lineage));
            other_makers += u32::from(entry.maker.is_some() && entry.maker != own.maker);
            (least_used, fewest_parents) =
                (least_used.min(entry.as_binding), fewest_parents.min(egraph.parents(root).len()));
        }
        let has_repeats = (1..self.bindings.len()).any(|at| self.bindings[..at].contains(&self.bindings[at]));
        let maker = own.maker.map(|id| instances.origin(quantifiers, id).0);
        features! {
            quantifiers: log(quantifiers.len()),
            quantifier_instances: log(instances.per_quantifier.get(self.quantifier).copied().unwrap_or(0)),
            all_instances: log(instances.len()),
            width: log(self.shape[0]),
            breadth: log(self.shape[1]),
            found: log(self.shape[2]),
            source_generation: log(source.generation),
            source_place: self.source.index() as f32 / egraph.len() as f32,
            source_is_true: flag(class == NodeId::TRUE),
            source_is_false: flag(class == NodeId::FALSE),
            source_class_size: if source.sort == SortId::BOOL { 0.0 } else { log(egraph.summary(class).size) },
            source_class_generation: log(egraph.info(egraph.summary(class).best).generation),
            source_parents: if source.sort == SortId::BOOL { 0.0 } else { log(egraph.parents(class).len()) },
            source_uses: log(own.as_source),
            source_witnesses: log(own.makeup.witnesses),
            source_other_symbols: log(own.makeup.other_symbols),
            source_outside_goal: log(source.size.saturating_sub(own.makeup.in_goal_terms)),
            maker_is_same: flag(maker == Some(self.quantifier)),
            maker_instances: maker.map_or(-1.0, |maker| log(instances.per_quantifier[maker])),
            other_makers: log(other_makers),
            ancestors: log(lineage.length),
            ancestor_quantifiers: log(lineage.quantifiers.count_ones()),
            is_own_ancestor: flag(lineage.quantifiers & Lineage::bit(self.quantifier) != 0),
            ancestor_surprise: log2(1.0 + lineage.surprise),
            worst_ancestor_surprise: lineage.worst_surprise,
            total_size: log(size),
            largest_size: log(largest),
            total_generation: log(generations),
            latest_generation: log(latest),
            share_of_generation_0: of_goal as f32 / self.bindings.len().max(1) as f32,
            class_sizes: log(equals),
            has_repeats: flag(has_repeats),
            least_uses: log(least_used.min(1 << 16)),
            fewest_parents: log(fewest_parents.min(1 << 16)),
            bound_depth: log(makeup.depth),
            bound_witnesses: log(makeup.witnesses),
            bound_other_symbols: log(makeup.other_symbols),
            bound_worst_rank: makeup.worst_rank,
            bound_outside_goal: log(size.saturating_sub(makeup.in_goal_terms.into())),
        }
    }

    /// What its instance would add. The evaluator is bound to it.
    pub(super) fn effect(
        &self,
        (solver, terms, evaluator): (&Solver, &mut Terms, &mut Evaluator),
        history: &History,
        quantifier: &Quantifier,
    ) -> Features<18> {
        let (egraph, pattern, new_terms) = (&solver.egraph, &quantifier.pattern, evaluator.new_terms);
        let generation = |class: NodeId| egraph.info(egraph.summary(class).best).generation;
        let (mut known_atoms, mut goal_atoms, mut open_negatives, mut merges) = (0, 0, 0, 0);
        let (mut arguments, mut goal_arguments, mut open_heads) = ([0; 2], 0, Makeup::default());
        let mut merged_parents = 0;
        for literal in &quantifier.literals {
            let class = evaluator.class(solver, terms, pattern, literal.atom);
            if class.is_some_and(|class| class.as_bool().is_some()) {
                continue;
            }
            known_atoms += u32::from(class.is_some());
            goal_atoms += u32::from(class.is_some_and(|class| generation(class) == 0));
            open_negatives += u32::from(!literal.positive);
            open_heads = open_heads.join(history.head(terms, pattern.slots[literal.atom].term));
            let (mut is_known, mut parents) = (true, usize::MAX);
            for &arg in pattern.args(literal.atom) {
                let class = evaluator.class(solver, terms, pattern, arg);
                arguments[usize::from(class.is_none())] += 1u32;
                is_known &= class.is_some();
                if let Some(class) = class {
                    goal_arguments += u32::from(generation(class) == 0);
                    parents = parents.min(egraph.parents(class).len());
                }
            }
            if is_known && literal.positive && matches!(pattern.shape(literal.atom), Shape::Equal | Shape::Iff) {
                (merges, merged_parents) = (merges + 1u32, parents);
            }
        }
        let (mut known, mut of_goal, mut new_heads) = (0u32, 0u32, Makeup::default());
        for slot in pattern.slots.ids().skip(pattern.vars + pattern.grounds.len()).take(MOST_SLOTS) {
            if matches!(pattern.shape(slot), Shape::App(_)) && pattern.slots[slot].sort != SortId::BOOL {
                match evaluator.known_class(slot) {
                    Some(class) => (known, of_goal) = (known + 1, of_goal + u32::from(generation(class) == 0)),
                    None => new_heads = new_heads.join(history.head(terms, pattern.slots[slot].term)),
                }
            }
        }
        features! {
            open_literals: log(self.open),
            false_literals: log(quantifier.literals.len() as u32 - self.open),
            open_negatives: log(open_negatives),
            open_goal_predicates: log(open_heads.goal_symbols),
            open_worst_rank: open_heads.worst_rank,
            known_atoms: log(known_atoms),
            goal_atoms: log(goal_atoms),
            known_arguments: log(arguments[0]),
            unknown_arguments: log(arguments[1]),
            goal_arguments: log(goal_arguments),
            merges: log(merges),
            merged_parents: log(merged_parents),
            known_terms: log(known),
            goal_terms: log(of_goal),
            new_terms: log(new_terms),
            new_witnesses: log(new_heads.witnesses),
            new_other_symbols: log(new_heads.other_symbols),
            new_worst_rank: new_heads.worst_rank,
        }
    }
}
