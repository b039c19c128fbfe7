//! The e-graph of a full assignment, read as a model.
//!
//! An uninterpreted sort has exactly its classes as elements. What depends on their number, or on
//! the values that arithmetic chose, shows only here: so reading may end in more lemmas instead.

use rustc_hash::{FxHashMap, FxHashSet};

use super::arrays::{Family, Uses};
use super::egraph::NodeId;
use super::lemmas::{Lemma, array_sorts};
use super::{Lifetime, Solver};
use crate::logic::{Args, Cardinality, IdVec, Op, SortId, SortKind, TermId, deep};
use crate::model::{Array, Model, Universe};

/// Why an assignment gave no model.
pub(crate) enum NoModel {
    /// Lemmas were asserted, and the search must go on.
    Refined,
    Unknown(String),
}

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
    solver: &'a mut Solver,
    universe: Universe,
    recipes: FxHashMap<NodeId, Recipe>,
    values: IdVec<NodeId, Option<TermId>>,
    /// The values of arrays and datatypes so far, with their parts.
    used: FxHashSet<TermId>,
    /// For each sort, how many of its values have been tried for free classes.
    tried: FxHashMap<SortId, u64>,
}

impl Solver {
    /// To be called when the search, without relevancy, has returned a full assignment.
    pub(crate) fn model(&mut self) -> Result<Model, NoModel> {
        self.steps += 4 * self.egraph.attached().len() as u64;
        let classes: Vec<NodeId> =
            self.egraph.attached().iter().copied().filter(|&node| self.egraph.root(node) == node).collect();
        let mut domains = FxHashMap::<SortId, Vec<TermId>>::default();
        for info in classes.iter().map(|&class| self.egraph.info(class)) {
            domains.entry(info.sort).or_default().push(info.term);
        }
        let universe = Universe::new(&mut self.terms, domains);
        let (recipes, values, used, tried) = Default::default();
        let mut reading = Reading { solver: self, universe, recipes, values, used, tried };
        let families = reading.solver.survey().families();
        reading.plan(&classes, &families)?;
        for class in reading.order(&classes)? {
            *reading.values.entry(class) = Some(reading.compute(class));
        }
        let mut lemmas = reading.collisions(&classes);
        families.iter().for_each(|family| reading.cover_indices(family, &mut lemmas));
        reading.refine(lemmas)?;
        Ok(reading.into_model())
    }
}

impl Reading<'_> {
    fn refine(&mut self, lemmas: Vec<Lemma>) -> Result<(), NoModel> {
        if self.solver.assert_lemmas(lemmas, Lifetime::Lasting, usize::MAX) > 0 {
            Err(NoModel::Refined)
        } else {
            Ok(())
        }
    }

    /// Gives each class its value if it has no parts, and else a recipe.
    fn plan(&mut self, classes: &[NodeId], families: &[Family]) -> Result<(), NoModel> {
        let mut survey = self.solver.survey();
        let is_known = |class: NodeId| self.universe.unknown_part(survey.egraph.info(class).sort).is_none();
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
                    survey.found.push(Lemma::Split { node: survey.egraph.summary(class).best });
                }
            }
        }
        let splits = survey.found;
        self.refine(splits)?;
        for &class in classes.iter().filter(|class| !self.recipes.contains_key(class)) {
            let info = *self.solver.egraph.info(class);
            let value = if info.sort.is_numeric() {
                let number = self.solver.number(class).filter(|number| info.sort != SortId::INT || number.is_integer());
                let number = number.ok_or_else(|| NoModel::Unknown("arithmetic found no value for a term".into()))?;
                self.solver.terms.number(number, info.sort)
            } else if info.sort == SortId::BOOL && class.as_bool().is_none() {
                return Err(NoModel::Unknown("a formula has no truth value".into()));
            } else {
                info.term
            };
            *self.values.entry(class) = Some(value);
        }
        Ok(())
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
            &Recipe::Constructed(node) => (0, self.solver.egraph.arg_classes(node).collect()),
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
        let Solver { terms, egraph, steps, .. } = &mut *self.solver;
        let value = |class: NodeId| self.values[class].expect("parts come first");
        let info = egraph.info(class);
        let result = match &self.recipes[&class] {
            &Recipe::Constructed(node) => {
                terms.make(terms.op(egraph.info(node).term), &egraph.arg_classes(node).map(value).collect::<Args>())
            }
            Recipe::Free => loop {
                let tried = self.tried.entry(info.sort).or_default();
                let candidate = self.universe.nth(terms, info.sort, *tried);
                *tried += 1;
                if !self.used.contains(&candidate) {
                    break candidate;
                }
            },
            Recipe::Array { uses, family, default } => {
                // Families that nothing relates get different defaults, which spares most collisions.
                let default = default.map(value).unwrap_or_else(|| {
                    let (_, element) = array_sorts(terms, info.term);
                    let n = *family as u64 % self.universe.count(terms, element);
                    self.universe.nth(terms, element, n)
                });
                let entries = uses.reads.iter().map(|&(index, element)| (value(index), value(element))).collect();
                self.universe.array(terms, info.sort, Array { default, entries })
            }
        };
        let parts = terms.subterms([result], |part| !self.used.contains(&part));
        *steps += 8 * (1 + parts.len() as u64);
        self.used.extend(parts);
        result
    }

    fn value(&self, node: NodeId) -> TermId {
        self.values[self.solver.egraph.root(node)].expect("every class has a value")
    }

    /// Shared arrays that got one value must be equal, or differ somewhere else.
    fn collisions(&self, classes: &[NodeId]) -> Vec<Lemma> {
        let is_shared =
            |class: &&NodeId| matches!(self.recipes.get(class), Some(Recipe::Array { uses, .. }) if uses.shared);
        let mut by_value = FxHashMap::default();
        let collision = |&class: &NodeId| {
            let array = self.solver.egraph.summary(class).best;
            by_value
                .insert(self.value(class), array)
                .map(|other| Lemma::Extensional(array.min(other), array.max(other)))
        };
        classes.iter().filter(is_shared).filter_map(collision).collect()
    }

    /// A family with different constant arrays needs a store at every index. So these are read
    /// everywhere, or at more indices than there are stores.
    fn cover_indices(&mut self, family: &Family, lemmas: &mut Vec<Lemma>) {
        for &array in if family.constants.len() > 1 { &family.constants[..] } else { &[] } {
            let Some(Recipe::Array { uses, .. }) = self.recipes.get(&self.solver.egraph.root(array)) else { return };
            let read: FxHashSet<TermId> = uses.reads.iter().map(|&(index, _)| self.value(index)).collect();
            let Solver { terms, egraph, .. } = &mut *self.solver;
            let (sort, _) = array_sorts(terms, egraph.info(array).term);
            let count = self.universe.count(terms, sort).min(family.stores.len() as u64 + 1);
            let indices = (0..count).map(|n| self.universe.nth(terms, sort, n));
            lemmas.extend(indices.filter(|index| !read.contains(index)).map(|index| Lemma::Constant { array, index }));
        }
    }

    fn into_model(self) -> Model {
        let Solver { terms, egraph, .. } = &*self.solver;
        let mut tables = FxHashMap::default();
        for &node in egraph.attached() {
            if let Op::App(symbol) = terms.op(egraph.info(node).term) {
                tables
                    .insert((symbol, egraph.args(node).iter().map(|&arg| self.value(arg)).collect()), self.value(node));
            }
        }
        let defaults = self.solver.defaults.iter().map(|&(symbol, node)| (symbol, self.value(node))).collect();
        let mut model = Model::new(self.universe, tables, defaults);
        model.projections = self.solver.projections.clone();
        model.decider = self.solver.delegates.then_some(super::decide::decide);
        model
    }
}
