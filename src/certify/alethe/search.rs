//! Proves a closed clause from some others, by a search whose every move is a step of Alethe.
//!
//! It assumes the clause false and propagates. Where that stalls it adds tautologies, cheapest first, and at last it
//! decides a literal. Each conflict is one resolution step. A quantified formula is an atom.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{StepId, Translator};
use crate::logic::{Args, TermId};
use crate::proof::kernel::atom;

/// The literals that one search may look at, beside some for each fact. Its goals are small steps, so few come near.
const MOST_WORK: usize = 3_000_000;
const WORK_FOR_FACT: usize = 1000;

#[derive(Default)]
pub(super) struct Search {
    clauses: Vec<StepId>,
    listed: FxHashSet<StepId>,
    /// The clauses that are not yet true.
    pending: Vec<StepId>,
    /// Each atom with its value, and the clause that gave it that.
    pub(super) trail: Vec<(TermId, bool, Option<StepId>)>,
    pub(super) values: FxHashMap<TermId, bool>,
    /// How much of the trail has had its connectives opened.
    opened: usize,
    pub(super) work: usize,
}

impl Search {
    /// Returns whether the clause is new.
    pub(super) fn add(&mut self, step: StepId) -> bool {
        let is_new = self.listed.insert(step);
        self.clauses.extend(is_new.then_some(step));
        self.pending.extend(is_new.then_some(step));
        is_new
    }

    pub(super) fn add_all(&mut self, steps: impl IntoIterator<Item = StepId>) -> bool {
        steps.into_iter().filter(|&step| self.add(step)).count() > 0
    }

    fn assign(&mut self, (atom, value): (TermId, bool), reason: Option<StepId>) {
        self.values.insert(atom, value);
        self.trail.push((atom, value, reason));
    }
}

impl Translator<'_> {
    /// A step for some of the literals of the goal.
    pub(super) fn prove(&mut self, goal: &[TermId], facts: &[StepId]) -> Option<StepId> {
        let (mut search, constants) = (Search::default(), self.constants());
        search.add_all(facts.iter().copied());
        loop {
            (search.pending, search.opened) = (search.clauses.clone(), 0);
            search.trail.clear();
            search.values.clear();
            search.assign((TermId::TRUE, true), Some(constants[0]));
            search.assign((TermId::FALSE, false), Some(constants[1]));
            for &literal in goal {
                let (atom, positive) = atom(self.terms, literal);
                match self.value(&search, literal) {
                    None => search.assign((atom, !positive), None),
                    Some(false) => {}
                    // Propagation has no use for a clause that is always true, so only a hole can cite this.
                    Some(true) => return Some(constants[usize::from(atom == TermId::FALSE)]),
                }
            }
            let assumed = search.trail.len();
            let conflict = self.find_conflict(&mut search, MOST_WORK + WORK_FOR_FACT * facts.len())?;
            let (step, is_decided) = self.resolve(&search, conflict, assumed);
            if !is_decided {
                return Some(step);
            }
            search.add(step);
        }
    }

    pub(super) fn value(&self, search: &Search, literal: TermId) -> Option<bool> {
        let (atom, positive) = atom(self.terms, literal);
        search.values.get(&atom).map(|&value| value == positive)
    }

    fn find_conflict(&mut self, search: &mut Search, most_work: usize) -> Option<StepId> {
        while search.work < most_work {
            if let Some(conflict) = self.propagate(search) {
                return Some(conflict);
            }
            let mut has_news = false;
            for at in std::mem::replace(&mut search.opened, search.trail.len())..search.trail.len() {
                let meaning = self.meaning(search, search.trail[at].0, search.trail[at].1);
                search.work += meaning.len();
                has_news |= search.add_all(meaning);
            }
            if has_news || self.explain_equalities(search) || self.add_up(search) {
                continue;
            }
            if self.open_conditionals(search) | self.open_numbers(search) {
                continue;
            }
            let literal =
                self.open_literal(search).or_else(|| self.open_argument(search)).or_else(|| self.cut(search))?;
            search.assign(atom(self.terms, literal), None);
        }
        None
    }

    fn propagate(&self, search: &mut Search) -> Option<StepId> {
        let mut known = 0;
        while std::mem::replace(&mut known, search.trail.len()) < known {
            for step in std::mem::take(&mut search.pending) {
                let clause = &self.steps[step].clause;
                search.work += clause.len();
                if clause.iter().any(|&literal| self.value(search, literal) == Some(true)) {
                    continue;
                }
                let mut open =
                    clause.iter().filter(|&&it| self.value(search, it).is_none()).map(|&it| atom(self.terms, it));
                let Some(first) = open.next() else { return Some(step) };
                if open.all(|other| other == first) {
                    search.assign(first, Some(step))
                } else {
                    search.pending.push(step)
                }
            }
        }
        None
    }

    /// One of a clause that is not yet true, and if possible of one that has lost a literal.
    fn open_literal(&self, search: &Search) -> Option<TermId> {
        let mut clauses = search.pending.iter().map(|&step| &self.steps[step].clause);
        let shortened = clauses.clone().find(|clause| clause.iter().any(|&it| self.value(search, it).is_some()));
        shortened.or_else(|| clauses.next())?.iter().copied().find(|&it| self.value(search, it).is_none())
    }

    /// The clause of what a conflict rests on, and whether some of that lies on the trail after the place `assumed`.
    fn resolve(&mut self, search: &Search, conflict: StepId, assumed: usize) -> (StepId, bool) {
        let mut needed: FxHashSet<TermId> =
            self.steps[conflict].clause.iter().map(|&it| atom(self.terms, it).0).collect();
        let (mut premises, mut clause, mut is_decided) = (vec![conflict], Args::new(), false);
        for (at, &(formula, value, reason)) in search.trail.iter().enumerate().rev() {
            match reason {
                _ if !needed.contains(&formula) => {}
                Some(reason) => {
                    needed.extend(self.steps[reason].clause.iter().map(|&it| atom(self.terms, it).0));
                    premises.push(reason);
                }
                None => {
                    clause.push(if value { self.not(formula) } else { formula });
                    is_decided |= at >= assumed;
                }
            }
        }
        clause.reverse();
        (if premises.len() == 1 { conflict } else { self.step("resolution", &clause, &premises) }, is_decided)
    }
}
