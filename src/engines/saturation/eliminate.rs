//! Predicate elimination (Khasidashvili and Korovin, 2016) and blocked-clause elimination (Kiesl, Suda, Seidl, Tompits
//! and Biere, 2017), on the clauses of the input. Both keep satisfiability, in both directions.
//!
//! With equality, arguments that do not unify may still be equal. So a resolvent then says that they differ.

use smallvec::SmallVec;

use super::Prover;
use super::bank::{Head, Term};
use super::clause::{ClauseId, Descent, Literal, Literals, State, are_small, size, tidy};
use crate::logic::{IdVec, SortId};
use crate::proof::Calculus;

/// The visits that both may take: so many, and more for each symbol of the input.
const LEAST_VISITS: u64 = 400_000;
const VISITS_PER_SYMBOL: u64 = 40;
/// A predicate with more pairs of clauses to resolve hardly ever leaves fewer clauses.
const MOST_PAIRS: usize = 200;
/// Nor is a literal with more partners likely to be blocked.
const MOST_PARTNERS: usize = 50;

/// A literal of a clause, by its place.
type Occurrence = (ClauseId, usize);

enum Resolvent {
    /// There is none, or it is a tautology.
    Trivial,
    TooLarge,
    Clause(Literals),
}

struct Eliminator<'a> {
    prover: &'a mut Prover,
    /// The negative and the positive literals of each predicate, those of dropped clauses included.
    occurrences: IdVec<Head, [Vec<Occurrence>; 2]>,
    /// Whether terms that differ may be equal.
    has_equality: bool,
    visit_limit: u64,
}

impl Prover {
    /// All clauses so far are the input. Those that go become [`State::Dropped`].
    pub(super) fn eliminate(&mut self) {
        let (bank, clauses) = (&self.bank, &self.clauses);
        let ids = Vec::from_iter(clauses.all.ids().filter(|&id| clauses.is_waiting(id)));
        let literals = || ids.iter().flat_map(|&id| clauses.literals(id));
        let is_theory = |head: Head| head.is_symbol() && !bank.heads[head].is_free;
        let has_equality = literals().any(|it| it.positive && it.is_equation()) || bank.heads.ids().any(is_theory);
        let mut is_pinned: IdVec<Head, bool> =
            bank.heads.iter().map(|it| !it.is_free || it.sort != SortId::BOOL).collect();
        let inner = bank.nodes.ids().flat_map(|term| bank.args(term)).copied();
        let sides = literals().filter(|it| it.is_equation()).flat_map(Literal::sides);
        inner.chain(sides).for_each(|term| is_pinned[bank.nodes[term].head] = true);
        let predicates = Vec::from_iter(is_pinned.ids().filter(|&head| !is_pinned[head]));
        let symbols: u64 = literals().map(|literal| u64::from(literal.size(bank))).sum();
        let visit_limit = bank.visits.get() + LEAST_VISITS + VISITS_PER_SYMBOL * symbols;

        let options = self.options.saturation.clone();
        let mut eliminator = Eliminator { prover: self, occurrences: IdVec::default(), has_equality, visit_limit };
        ids.into_iter().for_each(|id| eliminator.enter(id));
        let mut before = None;
        while before.replace(eliminator.prover.counts.eliminated) != before {
            for &predicate in &predicates {
                if options.blocked_clauses {
                    eliminator.drop_blocked(predicate);
                }
                if options.predicate_elimination {
                    eliminator.resolve_away(predicate);
                }
            }
        }
    }
}

impl Eliminator<'_> {
    fn enter(&mut self, id: ClauseId) {
        for (at, literal) in self.prover.clauses.literals(id).iter().enumerate().filter(|it| !it.1.is_equation()) {
            self.occurrences.entry(self.prover.bank.nodes[literal.left].head)[usize::from(literal.positive)]
                .push((id, at));
        }
    }

    fn drop(&mut self, id: ClauseId) {
        let was_there = std::mem::replace(&mut self.prover.clauses.states[id], State::Dropped) != State::Dropped;
        self.prover.counts.eliminated += u64::from(was_there);
    }

    fn is_spent(&self) -> bool {
        self.prover.bank.visits.get() > self.visit_limit
    }

    /// The negative and the positive literals that are left. `None` once the visits are spent.
    fn remaining(&mut self, predicate: Head) -> Option<[Vec<Occurrence>; 2]> {
        if self.is_spent() {
            return None;
        }
        let lists = self.occurrences.entry(predicate);
        self.prover.bank.visit(4 + lists[0].len() + lists[1].len());
        lists.iter_mut().for_each(|list| list.retain(|it| self.prover.clauses.is_waiting(it.0)));
        Some(lists.clone())
    }

    fn drop_blocked(&mut self, predicate: Head) {
        for sign in [0, 1] {
            let Some(lists) = self.remaining(predicate) else { return };
            let partners = &lists[1 - sign];
            // Several literals of one partner would have to be resolved on at once.
            if partners.len() > MOST_PARTNERS || partners.windows(2).any(|pair| pair[0].0 == pair[1].0) {
                continue;
            }
            for &own in &lists[sign] {
                let is_harmless = |&other: &Occurrence| {
                    other.0 == own.0 || !self.is_spent() && matches!(self.resolvent(own, other), Resolvent::Trivial)
                };
                if partners.iter().all(is_harmless) {
                    self.drop(own.0);
                }
            }
        }
    }

    /// Replaces the clauses of a predicate by their resolvents, if those are no more and not much larger.
    fn resolve_away(&mut self, predicate: Head) -> Option<()> {
        let [negative, positive] = self.remaining(predicate)?;
        let mut old = Vec::from_iter(negative.iter().chain(&positive).map(|it| it.0));
        old.sort_unstable();
        let (pairs, is_repeated) = (negative.len() * positive.len(), old.windows(2).any(|pair| pair[0] == pair[1]));
        if pairs > MOST_PAIRS || pairs > 0 && is_repeated {
            return None;
        }
        let size_of = |&id: &ClauseId| size(&self.prover.bank, self.prover.clauses.literals(id));
        let (mut room, mut useful) = (old.iter().map(size_of).sum::<u32>() * 3 / 2, Vec::new());
        for pair in positive.iter().flat_map(|&one| negative.iter().map(move |&other| (one, other))) {
            match self.resolvent(pair.0, pair.1) {
                Resolvent::Trivial => {}
                Resolvent::Clause(literals) if useful.len() < old.len() => {
                    room = room.checked_sub(size(&self.prover.bank, &literals))?;
                    useful.push(pair);
                }
                _ => return None,
            }
        }
        for (one, other) in useful {
            let Resolvent::Clause(literals) = self.resolvent(one, other) else {
                unreachable!("it was a clause before")
            };
            self.prover.clauses.begin();
            let descent = self.prover.cite_parents(&[one.0, other.0]);
            let Prover { bank, clauses, unifier, counts, .. } = &mut *self.prover;
            if unifier.has_overflowed(bank) {
                counts.too_large += 1;
                continue;
            }
            let descent = Descent { parents: None, age: descent.age - 1, ..descent };
            let id = clauses.finish(bank, &literals, descent, Calculus::Resolution);
            self.enter(id);
        }
        old.into_iter().for_each(|id| self.drop(id));
        Some(())
    }

    /// Its unifier stays in the prover's.
    fn resolvent(&mut self, one: Occurrence, other: Occurrence) -> Resolvent {
        let Prover { bank, clauses, unifier, .. } = &mut *self.prover;
        let [ours, theirs] = [one, other].map(|(id, at)| clauses.literals(id)[at].left);
        let mut unequal = SmallVec::<[(Term, Term); 4]>::new();
        unifier.clear(bank);
        if self.has_equality {
            let pairs = bank.args(ours).iter().copied().zip(bank.args(theirs).iter().copied());
            unequal.extend(pairs.filter(|&(left, right)| !unifier.bind(bank, (left, 0), (right, 1))));
        } else if !unifier.extend(bank, (ours, 0), (theirs, 1)) {
            return if unifier.has_overflowed(bank) { Resolvent::TooLarge } else { Resolvent::Trivial };
        }
        let mut literals = self.prover.instances(one.0, one.1, 0);
        literals.extend(self.prover.instances(other.0, other.1, 1));
        let Prover { bank, unifier, .. } = &mut *self.prover;
        for (left, right) in unequal {
            let (left, right) = (unifier.apply(bank, left, 0), unifier.apply(bank, right, 1));
            literals.push(Literal { left, right, positive: false });
        }
        if unifier.has_overflowed(bank) || !are_small(bank, &literals) {
            Resolvent::TooLarge
        } else if tidy(bank, &mut literals) {
            Resolvent::Clause(literals)
        } else {
            Resolvent::Trivial
        }
    }
}
