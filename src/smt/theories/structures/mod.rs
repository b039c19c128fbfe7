//! Arrays and datatypes, by lemmas on demand. They are one [`Theory`], since their values nest in each other.
//!
//! They keep no state of their own: they read the visible part of the e-graph, and name
//! the instances of their axioms that it lacks. Cheap ones are found from the log of changes, before
//! each decision; the others once the assignment is complete.

mod arrays;
mod axioms;
mod datatypes;
mod survey;
mod values;

use rustc_hash::FxHashMap;

use super::Theory;
use crate::logic::{Builtin, Cardinalities, IdVec, SortId, SortKind, SymbolId, SymbolKind, TermId, Terms};
use crate::smt::core::{AssertionId, Core, Lifetime};
use crate::smt::egraph::NodeId;
use crate::smt::model::{NoModel, Values};
use axioms::{Instance, array_sorts};
use survey::Survey;

/// How many lemmas the final checks may add before instantiation has its turn, at first.
const FIRST_ALLOWANCE: usize = 200;

/// What a node is to these theories.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Select,
    Store,
    Constant,
    Constructor(u32),
    Tester(u32),
    Selector { constructor: u32, field: u32 },
    Other,
}

impl Shape {
    fn of(terms: &Terms, term: TermId) -> Self {
        match terms.kind(term) {
            Some(SymbolKind::Builtin(Builtin::Select)) => Self::Select,
            Some(SymbolKind::Builtin(Builtin::Store)) => Self::Store,
            Some(SymbolKind::Builtin(Builtin::ConstArray)) => Self::Constant,
            Some(&SymbolKind::Constructor { index }) => Self::Constructor(index),
            Some(&SymbolKind::Tester { constructor }) => Self::Tester(constructor),
            Some(&SymbolKind::Selector { constructor, field }) => Self::Selector { constructor, field },
            _ => Self::Other,
        }
    }
}

/// A visible node of these theories or their sorts, and where the log first has it.
#[derive(Clone, Copy)]
struct Known {
    node: NodeId,
    shape: Shape,
    logged: usize,
}

#[derive(educe::Educe)]
#[educe(Clone)]
pub(in crate::smt) struct Structures {
    /// Whether any array or datatype sort exists.
    pub(in crate::smt) is_needed: bool,
    /// How much of the log of changes has been read.
    seen: usize,
    known: Vec<Known>,
    is_known: IdVec<NodeId, bool>,
    asserted: FxHashMap<Instance, AssertionId>,
    defaults: FxHashMap<SortId, SymbolId>,
    cardinalities: Cardinalities,
    allowance: usize,
    spent: usize,
    steps: u64,
}

impl Structures {
    pub(in crate::smt) fn new(terms: &Terms) -> Self {
        Self {
            is_needed: terms.sorts.ids().any(|sort| is_structured(terms, sort)),
            seen: 0,
            known: Vec::new(),
            is_known: IdVec::default(),
            asserted: FxHashMap::default(),
            defaults: FxHashMap::default(),
            cardinalities: Cardinalities::default(),
            allowance: FIRST_ALLOWANCE,
            spent: 0,
            steps: 0,
        }
    }

    fn follow_changes(&mut self, core: &mut Core, terms: &mut Terms) -> bool {
        let (egraph, mut changed) = (&core.egraph, Vec::new());
        for (logged, &node) in egraph.changes().iter().enumerate().skip(self.seen) {
            let info = egraph.info(node);
            let shape = Shape::of(terms, info.term);
            if (shape != Shape::Other || is_structured(terms, info.sort))
                && !std::mem::replace(self.is_known.entry(node), true)
            {
                self.known.push(Known { node, shape, logged });
            }
            if shape != Shape::Other && egraph.is_matchable(node) {
                changed.push((node, shape));
            }
        }
        self.steps += (egraph.changes().len() - self.seen) as u64 / 2;
        self.seen = egraph.changes().len();
        changed.sort_unstable_by_key(|&(node, _)| node);
        changed.dedup();
        let mut survey = Survey::new(self, core, terms);
        for (node, shape) in changed {
            survey.array_changed(node, shape);
            survey.datatype_changed(node, shape);
        }
        let (found, lifetime) = (survey.found, core.lemma_lifetime());
        found.into_iter().filter(|instance| self.add(core, terms, instance, lifetime)).count() > 0
    }

    /// Asserts an instance, unless it is asserted already, and says whether it did.
    fn add(&mut self, core: &mut Core, terms: &mut Terms, instance: &Instance, lifetime: Lifetime) -> bool {
        self.steps += 2;
        match self.asserted.get(instance) {
            Some(&id) if core.is_asserted(id) => return false,
            Some(&id) => core.assert_again(id, lifetime),
            None => {
                let lemma = self.lemma(core, terms, instance);
                self.asserted.insert(instance.clone(), core.add_lemma(terms, lemma, lifetime));
            }
        }
        true
    }
}

impl Theory for Structures {
    #[inline]
    fn eager_check(&mut self, core: &mut Core, terms: &mut Terms) -> bool {
        self.is_needed && self.seen < core.egraph.changes().len() && self.follow_changes(core, terms)
    }

    fn pop(&mut self, core: &Core, _level: u32) {
        let changes = core.egraph.changes().len();
        self.seen = self.seen.min(changes);
        while let Some(known) = self.known.pop_if(|known| known.logged >= changes) {
            self.is_known[known.node] = false;
        }
    }

    fn final_check(&mut self, core: &mut Core, terms: &mut Terms) -> bool {
        let limit = if core.is_thorough() { usize::MAX } else { self.allowance - self.spent };
        if self.known.is_empty() || limit == 0 {
            return false;
        }
        let mut survey = Survey::new(self, core, terms);
        survey.complete_datatypes();
        survey.complete_arrays();
        let mut count = 0;
        for instance in survey.found {
            if count == limit {
                self.steps += 2;
                break;
            }
            count += usize::from(self.add(core, terms, &instance, Lifetime::Lasting));
        }
        self.spent += count;
        count > 0
    }

    /// Starts a new allowance, a larger one if the last was used up.
    fn accept(&mut self) {
        if std::mem::take(&mut self.spent) >= self.allowance {
            self.allowance += self.allowance / 8;
        }
    }

    fn values(&mut self, core: &mut Core, terms: &mut Terms, values: &mut Values) -> Result<(), NoModel> {
        values::choose(self, core, terms, values)
    }

    #[inline]
    fn steps(&self) -> u64 {
        self.steps
    }
}

fn is_structured(terms: &Terms, sort: SortId) -> bool {
    matches!(terms.sorts.kind(sort), SortKind::Array { .. } | SortKind::Datatype(_))
}
