//! The rules of the superposition calculus (Bachmair and Ganzinger, 1994).
//!
//! Superposition replaces all occurrences of its subterm in a clause at once, so the index needs no positions.

use super::Prover;
use super::bank::{Term, TermList};
use super::clause::{ClauseId, Descent, Literal, Literals, Premise, are_small};
use super::collect::Renumbering;
use super::index::{Entry, Index};
use super::unify::{Side, bits};
use crate::proof::Calculus;

/// Where the eligible literals of the active clauses can be found.
#[derive(Default)]
pub(super) struct Partners {
    indexes: [Index; 4],
    found: Vec<Entry>,
}

impl Partners {
    pub(super) fn renumber(&mut self, clauses: &Renumbering<ClauseId>, terms: &Renumbering<Term>) {
        self.indexes.iter_mut().for_each(|index| index.renumber(clauses, terms));
    }
}

/// The part that a term can take in an inference.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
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

    fn find_partners(&mut self, part: Part, term: Term) -> &mut Vec<Entry> {
        let Partners { indexes, found } = &mut self.partners;
        indexes[part.partner() as usize].find(&self.bank, &self.clauses, term, found);
        found
    }

    /// About how many inferences the literal would take part in now.
    pub(super) fn partners(&mut self, literal: Literal) -> usize {
        let mut parts = Vec::new();
        self.parts(literal, |part, term| parts.push((part, term)));
        parts.into_iter().map(|(part, term)| self.find_partners(part, term).len()).sum()
    }

    /// Makes the eligible literals available, and if it `infers` draws every conclusion from them.
    pub(super) fn enter(&mut self, clause: ClauseId, eligible: u64, infers: bool) {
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
        for &(part, entry) in &entries {
            self.partners.indexes[part as usize].insert(&self.bank, entry);
        }
        if !infers {
            return;
        }
        bits(eligible).for_each(|at| self.infer_alone(clause, at));
        for (part, own) in entries {
            let found = std::mem::take(self.find_partners(part, own.term));
            for &other in &found {
                match part {
                    _ if self.is_over() => return,
                    Part::Positive => self.resolve(own, other),
                    Part::From => self.superpose(own, other),
                    // The clause meets itself from the other part.
                    _ if other.clause == clause => {}
                    Part::Negative => self.resolve(other, own),
                    Part::Into => self.superpose(other, own),
                }
            }
            self.partners.found = found;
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
        let is_factored = own.positive || self.options.saturation.literal_selection.is_free();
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
            if old == new || self.bank.nodes[new].size > super::bank::LARGEST || self.bank.exceeds(new, old) {
                return;
            }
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
            || self.options.saturation.literal_selection.is_free()
            || self.options.saturation.support.opens_all()
        {
            return Some(rest);
        }
        let own = self.clauses.literals(entry.clause)[usize::from(entry.literal)];
        let own = own.map(|term| self.unifier.apply(&mut self.bank, term, 0));
        let is_small = are_small(&self.bank, &rest) && are_small(&self.bank, &[own]);
        (is_small && !rest.iter().any(|&other| self.bank.dominates(other, own))).then_some(rest)
    }

    /// Simplifies and queues what follows from the parents under the unifier.
    pub(super) fn conclude(&mut self, rule: Calculus, mut literals: Literals, parents: &[ClauseId]) {
        let Self { bank, clauses, unifier, .. } = self;
        clauses.begin();
        self.counts.generated += 1;
        if unifier.has_overflowed(bank) || !are_small(bank, &literals) {
            self.counts.too_large += 1;
            return;
        }
        if !self.rewriter.simplify(bank, clauses, &mut literals) || self.ac.is_tautology(bank, &literals) {
            self.counts.trivial += 1;
            return;
        }
        unifier.renew(bank);
        let mut descent = Descent { parents: Some([parents[0], parents[parents.len() - 1]]), ..Descent::default() };
        for (side, &parent) in parents.iter().enumerate() {
            let variables = clauses.variables(bank, parent);
            let values: TermList = variables.iter().map(|&var| unifier.apply(bank, var, side)).collect();
            clauses.cite(|start| Premise::Clause(parent, start), values);
            descent.inherit(clauses.all[parent].descent);
        }
        if unifier.has_overflowed(bank) || !are_small(bank, &literals) {
            self.counts.too_large += 1;
        } else {
            let id = clauses.finish(bank, &literals, descent, rule);
            self.queue(id);
        }
    }
}
