//! Simplification of a clause by the active ones, and of those by it.

use super::Prover;
use super::active;
use super::bank::Head;
use super::clause::{Assumptions, ClauseId, Literal, Literals, Premise, State, are_small};
use super::joinability::is_connected;
use super::rewrite;
use super::rules::Rule;
use super::subsume::{self, Inclusion, Summary, include};
use crate::proof::Calculus;

impl Prover {
    /// What is left of a clause to take part, after all simplification and splitting.
    pub(super) fn prepared(&mut self, original: ClauseId) -> Option<ClauseId> {
        let id = Some(original).filter(|&id| self.stays_awake(id)).and_then(|id| self.simplified(id))?;
        let Self { bank, clauses, rewriter, joinability, options, .. } = self;
        if joinability.holds(bank, clauses, rewriter, clauses.literals(id), options.saturation.joinability) {
            self.counts.joinable += 1;
            return None;
        }
        let is_overlap =
            clauses.all[original].rule == Calculus::Superposition && clauses.all[original].descent.parents.is_some();
        if options.saturation.connectedness && is_overlap && is_connected(bank, clauses, rewriter, original, id) {
            // That says something of this overlap, and not of others with the same conclusion.
            self.passive.forget(&self.clauses, original);
            self.counts.connected += 1;
            return None;
        }
        let shorter = self.global.as_mut().and_then(|global| global.shortened(bank, clauses, id));
        self.counts.shortened += u64::from(shorter.is_some());
        let id = shorter.unwrap_or(id);
        if self.clauses.literals(id).is_empty() {
            self.queue(id);
            return None;
        }
        Some(id)
    }

    /// What the active clauses leave of this one, unless that is redundant.
    fn simplified(&mut self, id: ClauseId) -> Option<ClauseId> {
        let mut literals = Literals::from_slice(self.clauses.literals(id));
        self.clauses.begin();
        let is_needed = self.rewrite(&mut literals) && self.subsume(&mut literals);
        self.shelve(id, &Assumptions::from_slice(self.clauses.assumed()));
        let Self { bank, clauses, .. } = self;
        is_needed.then(|| if clauses.has_cited() { clauses.finish_from(bank, &literals, id) } else { id })
    }

    /// Like the next, it cites what it uses, and returns `false` if the clause is to go.
    fn rewrite(&mut self, literals: &mut Literals) -> bool {
        let Self { bank, clauses, rewriter, case_rewriter, .. } = self;
        let is_trivial = !rewriter.simplify(bank, clauses, literals)
            || case_rewriter.simplify_plainly(bank, clauses, literals) && !rewriter.simplify(bank, clauses, literals)
            || self.ac.is_tautology(bank, literals);
        let is_too_large = !is_trivial && !are_small(bank, literals);
        self.counts.trivial += u64::from(is_trivial);
        self.counts.too_large += u64::from(is_too_large);
        !is_trivial && !is_too_large
    }

    pub(super) fn subsume(&mut self, literals: &mut Literals) -> bool {
        let Self { bank, clauses, matcher, active, .. } = self;
        let own = Summary::of(bank, ClauseId::default(), literals);
        let symbols = active::symbols(bank, literals.iter().flat_map(Literal::sides));
        for other in active.generalizations(bank, clauses, &symbols, &own) {
            match include(bank, matcher, clauses.literals(other), literals) {
                None => {}
                Some(Inclusion::Whole) => {
                    clauses.assume_as(other);
                    self.counts.subsumed += 1;
                    return false;
                }
                Some(Inclusion::But(at)) => {
                    literals.remove(at);
                    clauses.cite(|start| Premise::Clause(other, start), matcher.values(clauses.all[other].vars));
                }
            }
        }
        true
    }

    /// Has a prepared clause simplify the others, now and from now on.
    pub(super) fn keep(&mut self, id: ClauseId) {
        let literals = Literals::from_slice(self.clauses.literals(id));
        let own = Summary::of(&self.bank, id, &literals);
        let rules = rewrite::rules(&self.bank, &self.clauses, id);
        let symbols = active::symbols(&self.bank, literals.iter().flat_map(Literal::sides));
        let retired = self.retire(&own, &symbols, &rules);
        self.counts.retired += retired.len() as u64;
        let is_unconditional = self.clauses.assumptions(id).is_empty();
        if let ([literal], true) = (&literals[..], is_unconditional && self.options.saturation.ac)
            && literal.positive
        {
            self.ac.note(&self.bank, *literal);
        }
        self.clauses.states[id] = State::Kept;
        self.splitter.watch(id, self.clauses.assumptions(id));
        // The rewriter finds whatever a rule subsumes or cuts, and much sooner.
        self.active.insert(own, &symbols, rules.is_empty() || !is_unconditional);
        let rewriter = if is_unconditional { &mut self.rewriter } else { &mut self.case_rewriter };
        rules.iter().for_each(|&rule| rewriter.add(&self.bank, rule));
        for old in retired {
            match self.simplified(old) {
                // A limit on its effort has stopped the simplification that it was retired for.
                Some(same) if same == old => {
                    let copy = self.clauses.copy(&self.bank, old);
                    self.enqueue(copy);
                }
                Some(new) => self.queue(new),
                None => {}
            }
        }
    }

    /// Takes out the clauses that a new one subsumes or simplifies.
    fn retire(&mut self, own: &Summary, symbols: &[Head], rules: &[Rule]) -> Vec<ClauseId> {
        let Self { bank, clauses, matcher, rewriter, active, .. } = self;
        let mut retired = active.instances(bank, clauses, symbols, |other| own.may_subsume(other));
        retired
            .retain(|&other| include(bank, matcher, clauses.literals(own.clause), clauses.literals(other)).is_some());
        // An atom rewrites just the clauses that its unit subsumes or cuts.
        for &rule in rules.iter().filter(|_| clauses.literals(own.clause)[0].is_equation()) {
            let (symbols, pairs) = (active::symbols(bank, [rule.term].into_iter()), subsume::pairs(bank, rule.term));
            let size = bank.nodes[rule.term].size;
            let candidates =
                active.instances(bank, clauses, &symbols, |it| (pairs & !it.pairs == 0) & (size < it.size));
            retired.extend(candidates.into_iter().filter(|&other| rewriter.reduces(bank, clauses, rule, other)));
        }
        retired.sort_unstable();
        retired.dedup();
        retired.iter().for_each(|&id| clauses.states[id] = State::Retired);
        active.note_gone(bank, clauses, retired.len());
        retired
    }
}
