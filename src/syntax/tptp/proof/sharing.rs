//! Chooses the subterms of a proof that are abbreviated.
//!
//! TSTP writes terms as trees, which can be exponentially larger than the store's graph. A subterm
//! gets a name once repeating it would cost more text than anyone would read.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{Args, IdVec, Op, SortId, SortKind, TermId, Terms};

/// In symbols, with the abbreviations inside it counted as they are written.
const SMALLEST: u64 = 64;
/// The symbols that all repetitions together must come to.
const LEAST_SAVING: u64 = 10_000;

#[derive(Clone, Copy, Default)]
struct Facts {
    /// In the trees, saturating.
    occurrences: u32,
    /// In the graph.
    references: u32,
    size: u32,
    /// Must be written out.
    pinned: bool,
    abbreviated: bool,
    has_formula: bool,
    has_theory: bool,
}

#[derive(Default)]
pub(super) struct Sharing {
    facts: IdVec<TermId, Facts>,
    /// All that is written, arguments first.
    pub(super) subterms: Vec<TermId>,
    /// The terms that are written as the abbreviation of another, with these arguments.
    pub(super) instances: FxHashMap<TermId, (TermId, Args)>,
}

/// The arguments without the hints.
pub(super) fn shown(terms: &Terms, term: TermId) -> &[TermId] {
    let args = terms.args(term);
    &args[..args.len() - terms.binder(term).map_or(0, |binder| binder.hints.len())]
}

impl Sharing {
    /// Notes that a line has this term.
    pub(super) fn add(&mut self, root: TermId) {
        let facts = self.facts.entry(root);
        facts.occurrences += 1;
        facts.references += 1;
    }

    pub(super) fn pin(&mut self, term: TermId) {
        self.facts.entry(term).pinned = true;
    }

    /// Has a term be abbreviated whatever that saves, unless it is pinned.
    pub(super) fn abbreviate(&mut self, term: TermId) {
        self.facts.entry(term).abbreviated = true;
    }

    /// Decides, once all lines are added.
    pub(super) fn choose(&mut self, terms: &Terms) {
        for term in self.facts.ids().rev() {
            let Facts { occurrences, references, pinned, .. } = self.facts[term];
            if occurrences == 0 {
                continue;
            }
            // A literal keeps its sign, so that resolution can do without the definitions.
            let pinned = pinned || terms.op(term) == Op::Not;
            self.facts[term].pinned = pinned;
            self.subterms.push(term);
            for &arg in shown(terms, term) {
                let arg = &mut self.facts[arg];
                arg.occurrences = arg.occurrences.saturating_add(occurrences);
                arg.references = arg.references.saturating_add(if pinned { references } else { 1 });
            }
        }
        self.subterms.reverse();
        for &term in &self.subterms {
            let args = shown(terms, term).iter().map(|&arg| self.facts[arg]);
            let size = 1 + args.clone().map(|arg| u64::from(arg.size)).sum::<u64>();
            let has_formula = terms.sort(term) == SortId::BOOL || args.clone().any(|arg| arg.has_formula);
            let is_plain = terms.sort(term) == SortId::BOOL
                || matches!(terms.sorts.kind(terms.sort(term)), SortKind::Uninterpreted);
            let has_theory = !is_plain || args.clone().any(|arg| arg.has_theory);
            let (facts, short) = (&mut self.facts[term], 1 + terms.free_vars(term).len() as u64);
            let pays = facts.references > 1
                && size >= SMALLEST.max(2 * short)
                && size.saturating_mul(u64::from(facts.occurrences - 1)) >= LEAST_SAVING;
            facts.abbreviated = !facts.pinned && (facts.abbreviated || pays);
            facts.size = u32::try_from(if facts.abbreviated { short } else { size }).unwrap_or(u32::MAX);
            (facts.has_formula, facts.has_theory) = (has_formula, has_theory);
        }
        // A definition is written out, so no term with one may be an instance.
        let (facts, bodies) = (&self.facts, FxHashSet::from_iter(self.instances.values().map(|it| it.0)));
        self.instances
            .retain(|term, (body, _)| !facts[*term].pinned && !bodies.contains(term) && facts[*body].abbreviated);
        self.instances.keys().for_each(|&term| self.facts[term].abbreviated = true);
    }

    pub(super) fn is_abbreviated(&self, term: TermId) -> bool {
        self.facts.get(term).is_some_and(|facts| facts.abbreviated)
    }

    /// Whether a term that was added has a part whose sort is a theory's.
    pub(super) fn has_theory(&self, term: TermId) -> bool {
        self.facts[term].has_theory
    }

    /// Whether a term that was added is a formula or holds one.
    pub(super) fn has_formula(&self, term: TermId) -> bool {
        self.facts[term].has_formula
    }
}
