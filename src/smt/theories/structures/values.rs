//! The values of arrays and datatypes in a model, which are built from those of their parts.

use rustc_hash::{FxHashMap, FxHashSet};

use super::arrays::{Family, Uses};
use super::{Instance, Structures, Survey, array_sorts};
use crate::logic::{Args, Cardinality, SortId, SortKind, TermId, Terms, deep};
use crate::model::Array;
use crate::smt::core::{Core, Lifetime};
use crate::smt::egraph::NodeId;
use crate::smt::model::{NoModel, Values};

/// How a class of arrays or of a datatype gets its value.
enum Recipe {
    /// From this constructor term.
    Constructed(NodeId),
    /// Any value that is no part of another.
    Free,
    /// From its reads, and elsewhere the class in a constant array of its family, if there is one.
    Array { uses: Uses, family: usize, default: Option<NodeId> },
}

struct Reading<'a> {
    structures: &'a mut Structures,
    core: &'a mut Core,
    terms: &'a mut Terms,
    values: &'a mut Values,
    recipes: FxHashMap<NodeId, Recipe>,
    /// The values of arrays and datatypes so far, with their parts.
    used: FxHashSet<TermId>,
    /// For each sort, how many of its values have been tried for free classes.
    tried: FxHashMap<SortId, u64>,
}

/// Classes of other sorts must have their values.
pub(super) fn choose(
    structures: &mut Structures,
    core: &mut Core,
    terms: &mut Terms,
    values: &mut Values,
) -> Result<(), NoModel> {
    let (families, classes) = (Survey::new(structures, core, terms).families(), values.classes.clone());
    let (recipes, used, tried) = Default::default();
    let mut reading = Reading { structures, core, terms, values, recipes, used, tried };
    for &class in classes.iter().filter(|_| !reading.values.is_exact).collect::<Vec<_>>() {
        let sort = reading.core.egraph.info(class).sort;
        if super::is_structured(reading.terms, sort) && reading.values.universe.unknown_part(sort).is_none() {
            reading.values.of[class] = reading.values.universe.nth(reading.terms, sort, 0);
        }
    }
    reading.plan(&classes, &families)?;
    for class in
        reading.order(&classes).or_else(|cause| if reading.values.is_exact { Err(cause) } else { Ok(Vec::new()) })?
    {
        reading.values.of[class] = reading.compute(class);
    }
    let mut lemmas = reading.collisions(&classes);
    families.iter().for_each(|family| reading.cover_indices(family, &mut lemmas));
    reading.refine(lemmas)
}

impl Reading<'_> {
    fn refine(&mut self, mut lemmas: Vec<Instance>) -> Result<(), NoModel> {
        lemmas.retain(|_| self.values.is_exact);
        let added = lemmas.iter().filter(|lemma| self.structures.add(self.core, self.terms, lemma, Lifetime::Lasting));
        if added.count() > 0 { Err(NoModel::Refined) } else { Ok(()) }
    }

    /// Gives each class a recipe, unless some part of its sort has no known meaning.
    fn plan(&mut self, classes: &[NodeId], families: &[Family]) -> Result<(), NoModel> {
        let mut survey = Survey::new(self.structures, self.core, self.terms);
        let is_known = |class: NodeId| self.values.universe.unknown_part(survey.egraph.info(class).sort).is_none();
        for (place, family) in families.iter().enumerate().filter(|(_, family)| is_known(family.classes[0])) {
            let default = family.constants.first().map(|&constant| survey.arg(constant, 0));
            for &class in &family.classes {
                self.recipes.insert(class, Recipe::Array { uses: survey.uses(class), family: place, default });
            }
        }
        let constructed = survey.constructor_terms();
        for &class in classes.iter().filter(|&&class| is_known(class)) {
            let sort = survey.egraph.info(class).sort;
            if let Some(&node) = constructed.get(&class) {
                self.recipes.insert(class, Recipe::Constructed(node));
            } else if matches!(survey.terms.sorts.kind(sort), SortKind::Datatype(_)) {
                self.recipes.insert(class, Recipe::Free);
                if survey.cardinalities.of(survey.terms, sort) != Cardinality::Infinite {
                    survey.found.push(Instance::Split { node: survey.egraph.summary(class).best });
                }
            }
        }
        let splits = survey.found;
        self.refine(splits)
    }

    /// The classes with recipes, each after its parts. A free class comes only when nothing else
    /// can, so that no later value can turn out to equal the one chosen for it.
    fn order(&self, classes: &[NodeId]) -> Result<Vec<NodeId>, NoModel> {
        let (mut ranks, mut order) = (FxHashMap::default(), Vec::new());
        for &class in classes {
            self.rank(class, &mut ranks, &mut order)
                .ok_or_else(|| NoModel::Unknown("a datatype's value holds itself through an array".into()))?;
        }
        order.sort_by_key(|class| ranks[class]);
        Ok(order)
    }

    /// The latest place in `order` of a free class that this one depends on. `None` in a cycle.
    fn rank(
        &self,
        class: NodeId,
        ranks: &mut FxHashMap<NodeId, Option<usize>>,
        order: &mut Vec<NodeId>,
    ) -> Option<usize> {
        let Some(recipe) = self.recipes.get(&class) else { return Some(0) };
        if let Some(&rank) = ranks.get(&class) {
            return rank;
        }
        ranks.insert(class, None);
        let (mut rank, parts): (usize, Vec<NodeId>) = match recipe {
            Recipe::Free => (order.len() + 1, Vec::new()),
            &Recipe::Constructed(node) => (0, self.core.egraph.arg_classes(node).collect()),
            Recipe::Array { uses, default, .. } => {
                (0, uses.reads.iter().flat_map(|&(index, element)| [index, element]).chain(*default).collect())
            }
        };
        for part in parts {
            rank = rank.max(deep(|| self.rank(part, ranks, order))?);
        }
        ranks.insert(class, Some(rank));
        order.push(class);
        Some(rank)
    }

    fn compute(&mut self, class: NodeId) -> TermId {
        let (terms, egraph) = (&mut *self.terms, &self.core.egraph);
        let value = |class: NodeId| self.values.of[class];
        let info = egraph.info(class);
        let result = match &self.recipes[&class] {
            &Recipe::Constructed(node) => {
                terms.make(terms.op(egraph.info(node).term), &egraph.arg_classes(node).map(value).collect::<Args>())
            }
            Recipe::Free => loop {
                let tried = self.tried.entry(info.sort).or_default();
                let count = self.values.universe.count(terms, info.sort);
                let candidate = self.values.universe.nth(terms, info.sort, *tried % count);
                *tried += 1;
                // Only a candidate has free classes of a finite sort.
                if !self.used.contains(&candidate) || *tried > count {
                    break candidate;
                }
            },
            Recipe::Array { uses, family, default } => {
                // Families that nothing relates get different defaults, which spares most collisions.
                let default = default.map(value).unwrap_or_else(|| {
                    let (_, element) = array_sorts(terms, info.term);
                    let n = *family as u64 % self.values.universe.count(terms, element);
                    self.values.universe.nth(terms, element, n)
                });
                let entries = uses.reads.iter().map(|&(index, element)| (value(index), value(element))).collect();
                self.values.universe.array(terms, info.sort, Array { default, entries })
            }
        };
        let parts = terms.subterms([result], |part| !self.used.contains(&part));
        self.structures.steps += 8 * (1 + parts.len() as u64);
        self.used.extend(parts);
        result
    }

    fn value(&self, node: NodeId) -> TermId {
        self.values.of[self.core.egraph.root(node)]
    }

    /// Shared arrays that got one value must be equal, or differ somewhere else.
    fn collisions(&self, classes: &[NodeId]) -> Vec<Instance> {
        let is_shared =
            |class: &&NodeId| matches!(self.recipes.get(class), Some(Recipe::Array { uses, .. }) if uses.shared);
        let mut by_value = FxHashMap::default();
        let collision = |&class: &NodeId| {
            let array = self.core.egraph.summary(class).best;
            by_value
                .insert(self.value(class), array)
                .map(|other| Instance::Extensional(array.min(other), array.max(other)))
        };
        classes.iter().filter(is_shared).filter_map(collision).collect()
    }

    /// A family with different constant arrays needs a store at every index. So these are read
    /// everywhere, or at more indices than there are stores.
    fn cover_indices(&mut self, family: &Family, lemmas: &mut Vec<Instance>) {
        for &array in if family.constants.len() > 1 { &family.constants[..] } else { &[] } {
            let Some(Recipe::Array { uses, .. }) = self.recipes.get(&self.core.egraph.root(array)) else { return };
            let read: FxHashSet<TermId> = uses.reads.iter().map(|&(index, _)| self.value(index)).collect();
            let (terms, egraph) = (&mut *self.terms, &self.core.egraph);
            let (sort, _) = array_sorts(terms, egraph.info(array).term);
            let count = self.values.universe.count(terms, sort).min(family.stores.len() as u64 + 1);
            let indices = (0..count).map(|n| self.values.universe.nth(terms, sort, n));
            lemmas
                .extend(indices.filter(|index| !read.contains(index)).map(|index| Instance::Constant { array, index }));
        }
    }
}
