//! The rules of the superposition calculus (Bachmair and Ganzinger, 1994).
//!
//! Superposition replaces all occurrences of its subterm in a clause at once, so the index needs no positions.

use super::Prover;
use super::bank::{Bank, Term, TermList};
use super::clause::{ClauseId, Clauses, Descent, Literal, Literals, Overlap, Premise, are_small, size};
use super::collect::Renumbering;
use super::index::{Entry, Index};
use super::unify::{Side, bits};
use crate::proof::Calculus;

/// Where the eligible literals of the active clauses can be found.
#[derive(Default)]
pub(super) struct Partners {
    indexes: [Index; 4],
    /// The sides of the negative and of the positive unit clauses.
    units: [Index; 2],
    /// Each clause that became active, with the places of its eligible literals.
    eligible: Vec<(ClauseId, u64)>,
    found: Vec<Entry>,
    /// That of the inference at hand.
    overlap: Overlap,
}

impl Partners {
    pub(super) fn insert(
        &mut self,
        bank: &Bank,
        clauses: &Clauses,
        (clause, eligible): (ClauseId, u64),
        entries: &[(Part, Entry)],
    ) {
        self.eligible.push((clause, eligible));
        entries.iter().for_each(|&(part, entry)| self.indexes[part as usize].insert(bank, entry));
        if let [literal] = clauses.literals(clause) {
            let entry = |term| Entry { clause, term, literal: 0, is_oriented: false };
            literal.sides().for_each(|side| self.units[usize::from(literal.positive)].insert(bank, entry(side)));
        }
    }

    /// The active clauses, with the places of their eligible literals.
    pub(super) fn eligible(&self, clauses: &Clauses) -> Vec<(ClauseId, u64)> {
        self.eligible.iter().copied().filter(|it| clauses.is_active(it.0)).collect()
    }

    pub(super) fn renumber(&mut self, clauses: &Renumbering<ClauseId>, terms: &Renumbering<Term>) {
        self.indexes.iter_mut().chain(&mut self.units).for_each(|index| index.renumber(clauses, terms));
        self.eligible = self.eligible.iter().filter_map(|&(id, eligible)| Some((clauses.get(id)?, eligible))).collect();
    }
}

/// The part that a term can take in an inference.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Positive,
    Negative,
    /// A side of an equation, which replaces.
    From,
    /// A subterm, which is replaced.
    Into,
}

impl Part {
    fn partner(self) -> Self {
        [Self::Negative, Self::Positive, Self::Into, Self::From][self as usize]
    }
}

fn capped(count: impl TryInto<u8>) -> u8 {
    count.try_into().unwrap_or(u8::MAX)
}

impl Prover {
    /// Calls `each` with the terms by which a literal can meet another.
    fn parts(&self, literal: Literal, mut each: impl FnMut(Part, Term)) {
        for side in self.bank.upper_sides(literal) {
            match (literal.is_equation(), literal.positive) {
                (false, positive) => each(if positive { Part::Positive } else { Part::Negative }, side),
                (true, true) => each(Part::From, side),
                (true, false) => {}
            }
            self.bank.walk(side, &mut |term| {
                if self.bank.as_var(term).is_none() && (term != side || literal.is_equation()) {
                    each(Part::Into, term);
                }
                true
            });
        }
    }

    fn find_partners(&mut self, part: Part, term: Term, most: usize) -> &mut Vec<Entry> {
        let Partners { indexes, found, .. } = &mut self.partners;
        indexes[part.partner() as usize].find(&self.bank, &self.clauses, (term, most), found);
        found
    }

    /// About how many inferences these literals would take part in now, unless that is more than `most`.
    pub(super) fn partners(&mut self, literals: impl Iterator<Item = Literal>, most: usize) -> Option<usize> {
        let mut parts = Vec::new();
        literals.for_each(|literal| self.parts(literal, |part, term| parts.push((part, term))));
        let spend = |left: usize, (part, term)| left.checked_sub(self.find_partners(part, term, left).len());
        parts.into_iter().try_fold(most, spend).map(|left| most - left)
    }

    /// Whether a clause is a unit that unifies with the negation of an active one, and so ends the case at hand.
    pub(super) fn contradicts_unit(&mut self, id: ClauseId) -> bool {
        let Self { bank, clauses, unifier, partners: Partners { units, found, .. }, .. } = self;
        let &[own] = clauses.literals(id) else { return false };
        units[usize::from(!own.positive)].find(bank, clauses, (own.left, usize::MAX), found);
        found.iter().any(|other| {
            let opposite = clauses.literals(other.clause)[0].opposite(other.term);
            unifier.unify(bank, (own.right, 0), (opposite, 1)) && unifier.extend(bank, (own.left, 0), (other.term, 1))
        })
    }

    /// The terms by which the eligible literals of a clause can meet others.
    pub(super) fn entries(&self, clause: ClauseId, eligible: u64) -> Vec<(Part, Entry)> {
        let mut entries: Vec<(Part, Entry)> = Vec::new();
        for at in bits(eligible) {
            let literal = self.clauses.literals(clause)[at];
            self.parts(literal, |part, term| {
                let is_oriented = part == Part::From && self.bank.exceeds(term, literal.opposite(term));
                if part != Part::Into || !entries.iter().any(|it| it.0 == part && it.1.term == term) {
                    entries.push((part, Entry { clause, term, literal: at as u8, is_oriented }));
                }
            });
        }
        entries
    }

    /// Draws every conclusion from an active clause. In an audit, later clauses draw those that they take part in.
    pub(super) fn infer(&mut self, clause: ClauseId, eligible: u64, entries: &[(Part, Entry)]) {
        bits(eligible).for_each(|at| self.infer_alone(clause, at));
        for &(part, own) in entries {
            let found = std::mem::take(self.find_partners(part, own.term, usize::MAX));
            for &other in &found {
                let size = capped(self.bank.nodes[own.term].size.min(self.bank.nodes[other.term].size));
                self.partners.overlap = Overlap { size, siblings: capped(found.len()), shrinkage: 0 };
                match part {
                    _ if self.is_over() => return,
                    _ if self.audit.is_some() && other.clause > clause => {}
                    Part::Positive => self.resolve(own, other),
                    Part::From => self.superpose(own, other),
                    // The clause meets itself from the other part.
                    _ if other.clause == clause => {}
                    Part::Negative => self.resolve(other, own),
                    Part::Into => self.superpose(other, own),
                }
            }
            (self.partners.found, self.partners.overlap) = (found, Overlap::default());
        }
    }

    /// Equality resolution, and factoring of both kinds.
    fn infer_alone(&mut self, clause: ClauseId, at: usize) {
        let literals = Literals::from_slice(self.clauses.literals(clause));
        let own = literals[at];
        if own.is_equation() && !own.positive {
            if self.unifier.unify(&self.bank, (own.left, 0), (own.right, 0)) {
                let rest = self.instances(clause, at, 0);
                self.conclude(Calculus::EqualityResolution, rest, &[clause]);
            }
            return;
        }
        let is_alike = |other: &&Literal| {
            **other != own && other.positive == own.positive && other.is_equation() == own.is_equation()
        };
        let is_factored = own.positive || !self.options.saturation.literal_selection.is_complete();
        for other in literals.iter().filter(is_alike).filter(|_| is_factored) {
            for (side, twin) in self.bank.upper_sides(own).flat_map(|side| other.sides().map(move |it| (side, it))) {
                if self.unifier.unify(&self.bank, (side, 0), (twin, 0)) {
                    let mut rest = self.instances(clause, at, 0);
                    let unequal = Literal { left: own.opposite(side), right: other.opposite(twin), positive: false };
                    rest.push(unequal.map(|side| self.unifier.apply(&mut self.bank, side, 0)));
                    let rule = if own.is_equation() { Calculus::EqualityFactoring } else { Calculus::Factoring };
                    self.conclude(rule, rest, &[clause]);
                }
            }
        }
    }

    fn resolve(&mut self, positive: Entry, negative: Entry) {
        if self.unifier.unify(&self.bank, (positive.term, 0), (negative.term, 1))
            && let Some(mut literals) = self.rest_below(positive)
        {
            literals.extend(self.instances(negative.clause, negative.literal.into(), 1));
            self.conclude(Calculus::Resolution, literals, &[positive.clause, negative.clause]);
        }
    }

    fn superpose(&mut self, from: Entry, into: Entry) {
        if !self.unifier.unify(&self.bank, (from.term, 0), (into.term, 1)) {
            return;
        }
        let equation = self.clauses.literals(from.clause)[usize::from(from.literal)];
        let new = self.unifier.apply(&mut self.bank, equation.opposite(from.term), 0);
        if !from.is_oriented {
            let old = self.unifier.apply(&mut self.bank, from.term, 0);
            if (old == new || self.bank.exceeds(new, old)) && !self.unifier.has_overflowed(&self.bank) {
                return;
            }
        }
        if self.options.saturation.prime && self.audit.is_none() {
            let old = self.unifier.apply(&mut self.bank, from.term, 0);
            if !self.unifier.has_overflowed(&self.bank)
                && self.rewriter.reduces_inside(&mut self.bank, &self.clauses, old)
            {
                self.counts.composite += 1;
                return;
            }
            self.unifier.renew(&self.bank);
        }
        let Some(mut literals) = self.rest_below(from) else { return };
        for literal in self.clauses.literals(into.clause) {
            literals.push(literal.map(|side| self.unifier.apply_replacing(&mut self.bank, side, 1, into.term, new)));
        }
        self.conclude(Calculus::Superposition, literals, &[from.clause, into.clause]);
    }

    /// The instances of a clause's literals, but for one.
    pub(super) fn instances(&mut self, clause: ClauseId, except: usize, side: Side) -> Literals {
        let others = self.clauses.literals(clause).iter().enumerate().filter(|&(at, _)| at != except);
        others.map(|(_, literal)| literal.map(|term| self.unifier.apply(&mut self.bank, term, side))).collect()
    }

    /// The same for the first premise, unless the unifier has made its literal less than maximal.
    fn rest_below(&mut self, entry: Entry) -> Option<Literals> {
        let rest = self.instances(entry.clause, entry.literal.into(), 0);
        if rest.is_empty()
            || !self.options.saturation.literal_selection.is_complete()
            || self.options.saturation.support.opens_all()
        {
            return Some(rest);
        }
        let own = self.clauses.literals(entry.clause)[usize::from(entry.literal)];
        let own = own.map(|term| self.unifier.apply(&mut self.bank, term, 0));
        let is_maximal = !rest.iter().any(|&other| self.bank.dominates(other, own));
        (is_maximal || self.unifier.has_overflowed(&self.bank)).then_some(rest)
    }

    /// Simplifies and queues what follows from the parents under the unifier.
    pub(super) fn conclude(&mut self, rule: Calculus, mut literals: Literals, parents: &[ClauseId]) {
        self.clauses.begin();
        self.counts.generated += 1;
        if self.unifier.has_overflowed(&self.bank) || !are_small(&self.bank, &literals) {
            self.counts.too_large += 1;
            return;
        }
        let is_finding = self.audit.is_some();
        if is_finding && self.passes_audit(&literals) {
            return;
        }
        let Self { bank, clauses, .. } = self;
        let before = size(bank, &literals);
        if !self.rewriter.simplify_new(bank, clauses, &mut literals) || self.ac.is_tautology(bank, &literals) {
            self.counts.trivial += 1;
            return;
        }
        let descent = self.cite_parents(parents);
        if self.unifier.has_overflowed(&self.bank) || !are_small(&self.bank, &literals) {
            self.counts.too_large += 1;
        } else {
            // A finding is to be taken neither for an orphan nor for a copy.
            let parents = descent.parents.filter(|_| !is_finding);
            let shrinkage = capped(before.saturating_sub(size(&self.bank, &literals)));
            let descent = Descent { parents, overlap: Overlap { shrinkage, ..self.partners.overlap }, ..descent };
            let id = self.clauses.finish(&self.bank, &literals, descent, rule);
            self.queue(id);
        }
    }

    /// Gives the next clause the instances of its parents under the unifier, and returns what it inherits.
    pub(super) fn cite_parents(&mut self, parents: &[ClauseId]) -> Descent {
        let Self { bank, clauses, unifier, .. } = self;
        unifier.renew(bank);
        let mut descent = Descent { parents: Some([parents[0], parents[parents.len() - 1]]), ..Descent::default() };
        for (side, &parent) in parents.iter().enumerate() {
            let known = bits(clauses.all[parent].vars).map(|var| unifier.value(bank, var, side)).collect();
            let values: TermList = Option::unwrap_or_else(known, || {
                clauses.variables(bank, parent).into_iter().map(|var| unifier.apply(bank, var, side)).collect()
            });
            clauses.cite(|start| Premise::Clause(parent, start), values);
            descent.inherit(clauses.all[parent].descent);
        }
        descent
    }
}
