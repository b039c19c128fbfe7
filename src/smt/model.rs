//! The e-graph of a full assignment, read as a model.
//!
//! An uninterpreted sort has exactly its classes as elements. What depends on their number, or on
//! the values that a theory chose, shows only here: so reading may end in more lemmas instead.

use rustc_hash::{FxHashMap, FxHashSet};

use super::egraph::NodeId;
use super::{Solver, Theory};
use crate::logic::{IdVec, Op, SortId, SortKind, SymbolId, TermId, Terms};
use crate::model::{Model, Projections, Universe};

/// Why an assignment gave no model.
pub(crate) enum NoModel {
    /// Lemmas were asserted, and the search must go on.
    Refined,
    Unknown(String),
}

/// What the next model says of the applications that are not in the e-graph.
#[derive(Clone, Default)]
pub(crate) struct Completion {
    /// What symbols give on arguments that they are not applied to.
    pub(crate) defaults: Vec<(SymbolId, NodeId)>,
    /// How it reads its tables.
    pub(crate) projections: Projections,
    /// It may call on a second solver to check quantifiers over numbers.
    pub(crate) needs_solver: bool,
}

/// A model in the making.
pub(super) struct Values {
    pub(super) universe: Universe,
    /// The root of each class, oldest first.
    pub(super) classes: Vec<NodeId>,
    /// By root. Until a theory gives a class its value, that is the root's own term.
    pub(super) of: IdVec<NodeId, TermId>,
    /// If not, a theory gives each class some value, and neither fails nor adds a lemma.
    pub(super) is_exact: bool,
}

/// Gives each class of strings that has no literal a string of its own.
fn name_texts(terms: &mut Terms, Values { universe, classes, of, .. }: &mut Values) {
    let is_text = |terms: &Terms, term: TermId| matches!(terms.sorts.kind(terms.sort(term)), SortKind::Texts);
    let taken = FxHashSet::from_iter(classes.iter().map(|&class| of[class]).filter(|&term| is_text(terms, term)));
    let mut numbers = 0..;
    for &class in if taken.is_empty() { &[] } else { &classes[..] } {
        if is_text(terms, of[class]) && !terms.is_value(of[class]) {
            let sort = terms.sort(of[class]);
            let mut spare = numbers.by_ref().map(|n| universe.nth(terms, sort, n));
            of[class] = spare.find(|text| !taken.contains(text)).expect("there are infinitely many");
        }
    }
}

impl Solver {
    /// To be called when the search, without relevancy, has returned a full assignment.
    pub(crate) fn model(&mut self, terms: &mut Terms) -> Result<Model, NoModel> {
        self.read(terms, true)
    }

    /// A model that agrees with a full assignment as far as that is cheaply possible, even with relevancy. The search
    /// cannot go on afterwards.
    pub(crate) fn candidate(&mut self, terms: &mut Terms) -> Model {
        self.read(terms, false).unwrap_or_else(|_| unreachable!("only an exact model is refused"))
    }

    fn read(&mut self, terms: &mut Terms, is_exact: bool) -> Result<Model, NoModel> {
        let Self { core, theories, words, completion, .. } = self;
        core.spend(4 * core.egraph.attached().len() as u64);
        let egraph = &core.egraph;
        let classes = Vec::from_iter(egraph.attached().iter().copied().filter(|&node| egraph.root(node) == node));
        let (mut domains, mut of) = (FxHashMap::<SortId, Vec<TermId>>::default(), IdVec::default());
        for &class in &classes {
            let info = egraph.info(class);
            domains.entry(info.sort).or_default().push(info.term);
            *of.entry(class) = info.term;
        }
        for &class in
            classes.iter().filter(|&&class| egraph.info(class).sort == SortId::BOOL && class.as_bool().is_none())
        {
            if is_exact {
                return Err(NoModel::Unknown("a formula has no truth value".into()));
            }
            of[class] = TermId::FALSE;
        }
        let mut values = Values { universe: Universe::new(terms, domains), classes, of, is_exact };
        words.values(core, terms, &mut values);
        name_texts(terms, &mut values);
        theories.values(core, terms, &mut values)?;

        let (egraph, mut tables) = (&core.egraph, FxHashMap::default());
        let value = |node: NodeId| values.of[egraph.root(node)];
        // Where two applications get the same arguments, the one that the assignment needs comes last.
        let (needed, others): (Vec<NodeId>, _) = egraph.attached().iter().partition(|&&node| core.matters(node));
        for node in others.into_iter().chain(needed) {
            if let Op::App(symbol) = terms.op(egraph.info(node).term) {
                tables.insert((symbol, egraph.args(node).iter().copied().map(value).collect()), value(node));
            }
        }
        let defaults = completion.defaults.iter().map(|&(symbol, node)| (symbol, value(node))).collect();
        let mut model = Model::new(values.universe, tables, defaults);
        model.projections = completion.projections.clone();
        model.needs_solver = completion.needs_solver;
        Ok(model)
    }
}
