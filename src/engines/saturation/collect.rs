//! Garbage collection, which lets a long run go on in bounded memory.
//!
//! Nearly all memory holds passive clauses that will never have their turn. So the orphans and the costlier
//! half of the others are dropped. Then everything is freed that no remaining clause needs, for itself or for
//! its proof. The rest is numbered anew in the same order, so that "older" keeps its meaning.

use super::Prover;
use super::bank::{Bank, Term};
use super::clause::{ClauseId, Clauses, Literal, Premise, State};
use super::global::GlobalSubsumption;
use super::rewrite::{Link, Rewriter};
use crate::logic::{Id, IdVec};

/// The new id of everything that stays.
pub(super) struct Renumbering<I>(IdVec<I, Option<I>>);

impl<I: Id> Renumbering<I> {
    fn new(stays: &IdVec<I, bool>) -> Self {
        let mut count = 0;
        let number = |&stays: &bool| {
            count += usize::from(stays);
            stays.then(|| I::new(count - 1))
        };
        Self(stays.iter().map(number).collect())
    }

    pub(super) fn get(&self, old: I) -> Option<I> {
        self.0[old]
    }

    pub(super) fn of(&self, old: I) -> I {
        self.get(old).expect("what a remaining clause needs remains")
    }

    /// The old ids of what stays, in order.
    pub(super) fn kept(&self) -> impl Iterator<Item = I> {
        self.0.ids().filter(|&old| self.0[old].is_some())
    }

    /// Moves each entry of a table to its new id.
    pub(super) fn compact<T: Copy>(&self, table: &mut IdVec<I, T>) {
        *table = self.kept().map_while(|old| table.get(old).copied()).collect();
    }
}

/// What is needed.
struct Marks {
    clauses: IdVec<ClauseId, bool>,
    terms: IdVec<Term, bool>,
    /// The terms whose links some proof may follow.
    links: IdVec<Term, bool>,
}

impl Prover {
    pub(super) fn collect_garbage(&mut self) {
        self.bank.visit(4 * (self.bank.nodes.len() + self.clauses.all.len()));
        self.passive.evict(&mut self.clauses, &mut self.counts);
        let is_live = |&id: &ClauseId| !matches!(self.clauses.states[id], State::Retired | State::Dropped);
        let roots = self.clauses.all.ids().filter(is_live).chain(self.origins.ids()).chain(self.splitter.clauses());
        let mut marks = Marks::of(&self.bank, &self.clauses, &self.rewriter, roots.collect());
        self.splitter.terms().for_each(|term| marks.terms[term] = true);
        marks.close_terms(&self.bank);

        let (clauses, terms) = (Renumbering::new(&marks.clauses), Renumbering::new(&marks.terms));
        self.bank.renumber(&terms);
        self.clauses.renumber(&clauses, &terms);
        self.passive.renumber(&self.clauses, &clauses);
        self.active.renumber(&self.clauses, &clauses);
        self.closed.iter_mut().chain(&mut self.fresh).for_each(|id| *id = clauses.of(*id));
        self.partners.renumber(&clauses, &terms);
        self.extensionality.renumber(&clauses);
        self.splitter.renumber(&clauses, &terms);
        self.costs.renumber(&clauses, &terms);
        self.rewriter.renumber(&clauses, &terms, &marks.links);
        self.case_rewriter.renumber(&clauses, &terms, &marks.terms.ids().map(|_| false).collect());
        self.ac.forget_terms();
        self.joinability = Default::default();
        self.global.iter_mut().for_each(|global| **global = GlobalSubsumption::new());
    }
}

impl Marks {
    fn of(bank: &Bank, clauses: &Clauses, rewriter: &Rewriter, mut waiting: Vec<ClauseId>) -> Self {
        let is_basic = |term: Term| term <= Term::FALSE || bank.as_var(term).is_some();
        let mut marks = Self {
            clauses: clauses.all.ids().map(|_| false).collect(),
            terms: bank.nodes.ids().map(is_basic).collect(),
            links: bank.nodes.ids().map(|_| false).collect(),
        };
        let mut rewritten = Vec::new();
        while let Some(id) = waiting.pop() {
            if std::mem::replace(&mut marks.clauses[id], true) {
                continue;
            }
            let sides = clauses.literals(id).iter().flat_map(Literal::sides);
            sides.chain(clauses.cited_values(id).iter().copied()).for_each(|term| marks.terms[term] = true);
            for &premise in clauses.premises(id) {
                match premise {
                    Premise::Clause(parent, _) => waiting.push(parent),
                    Premise::Rewrite(from, _) => rewritten.push(from),
                    Premise::Quantifier(..) => {}
                }
            }
            while let Some(term) = rewritten.pop() {
                marks.terms[term] = true;
                match rewriter.links.get(term).filter(|_| !std::mem::replace(&mut marks.links[term], true)) {
                    Some(&Link::Inside(next)) => rewritten.extend(bank.args(term).iter().chain([&next])),
                    Some(&Link::Rule(next, rule)) => {
                        rewritten.push(next);
                        waiting.push(rule);
                    }
                    _ => {}
                }
            }
        }
        marks
    }

    /// Marks the arguments of what is marked, which have smaller ids.
    fn close_terms(&mut self, bank: &Bank) {
        for term in bank.nodes.ids().rev() {
            if self.terms[term] {
                bank.args(term).iter().for_each(|&arg| self.terms[arg] = true);
            }
        }
    }
}
