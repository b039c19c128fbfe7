//! Clauses, each with the instances of earlier ones that it follows from.

use std::cmp::Reverse;
use std::ops::Range;

use smallvec::SmallVec;

use super::bank::{Bank, LARGEST, Term, TermList};
use super::collect::Renumbering;
use crate::engines::axioms::QuantifierId;
use crate::logic::{IdVec, define_id};
use crate::proof::Calculus;
use crate::sat::Lit;

define_id!(
    /// A [`Clause`]. Its premises have smaller ids.
    ClauseId
);

/// A set of a clause's literals is the bits of one word.
pub(super) const MOST_LITERALS: usize = 64;

/// An equation, or with `TRUE` on the right any other atom.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Literal {
    pub(super) left: Term,
    pub(super) right: Term,
    pub(super) positive: bool,
}

pub(super) type Literals = SmallVec<[Literal; 8]>;
pub(super) type Assumptions = SmallVec<[Lit; 8]>;

impl Literal {
    pub(super) fn is_equation(&self) -> bool {
        self.right != Term::TRUE
    }

    /// The atom, or the two sides of an equation.
    pub(super) fn sides(&self) -> impl Iterator<Item = Term> + use<> {
        [self.left, self.right].into_iter().take(1 + usize::from(self.is_equation()))
    }

    pub(super) fn opposite(&self, side: Term) -> Term {
        if side == self.left { self.right } else { self.left }
    }

    pub(super) fn map(self, mut change: impl FnMut(Term) -> Term) -> Self {
        Self {
            left: change(self.left),
            right: if self.is_equation() { change(self.right) } else { self.right },
            ..self
        }
    }

    pub(super) fn vars(&self, bank: &Bank) -> u64 {
        bank.nodes[self.left].vars | bank.nodes[self.right].vars
    }

    pub(super) fn size(&self, bank: &Bank) -> u32 {
        self.sides().map(|side| u32::from(bank.nodes[side].size)).sum()
    }
}

pub(super) fn size(bank: &Bank, literals: &[Literal]) -> u32 {
    literals.iter().map(|literal| literal.size(bank)).sum()
}

pub(super) fn are_small(bank: &Bank, literals: &[Literal]) -> bool {
    literals.len() <= MOST_LITERALS && literals.iter().all(|literal| literal.size(bank) <= LARGEST.into())
}

/// Drops false and repeated literals, and puts the largest first. Returns `false` for a tautology.
pub(super) fn tidy(bank: &Bank, literals: &mut Literals) -> bool {
    bank.visit(4 * literals.len());
    let mut is_true = false;
    literals.retain(|Literal { left, right, positive }| {
        let is_decided = left == right || bank.is_value(*left) && bank.is_value(*right);
        is_true |= is_decided && (left == right) == *positive;
        (*left, *right) = (*left.max(right), *left.min(right));
        !is_decided
    });
    literals.sort_unstable_by_key(|literal| (Reverse(literal.size(bank)), *literal));
    literals.dedup();
    !is_true && literals.windows(2).all(|pair| (pair[0].left, pair[0].right) != (pair[1].left, pair[1].right))
}

/// One ground for a clause. Terms are over that clause's variables, and over others that may be anything.
#[derive(Clone, Copy)]
pub(super) enum Premise {
    /// With the place of the values of its variables.
    Clause(ClauseId, u32),
    /// The same, with `TRUE` for a variable that may be anything.
    Quantifier(QuantifierId, u32),
    /// The rewriter's links lead from one term to the other.
    Rewrite(Term, Term),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    Passive,
    /// It waits for its turn, but simplifies others already.
    Kept,
    Active,
    /// It was kept or active, and has been simplified or subsumed.
    Retired,
    /// It is of no use in the case at hand.
    Asleep,
    Dropped,
}

/// What a conclusion inherits.
#[derive(Clone, Copy, Default)]
pub(super) struct Descent {
    pub(super) age: u32,
    /// The greatest distance from the goal among the inputs that it rests on.
    pub(super) distance: u16,
    /// Once one of these is retired, what replaces it gives a better conclusion.
    pub(super) parents: Option<[ClauseId; 2]>,
    /// The leaves of its derivation as a tree.
    pub(super) goals: u16,
    pub(super) axioms: u16,
    /// The sum and the greatest of the logarithms of their ranks.
    pub(super) ranks: f32,
    pub(super) worst_rank: f32,
    pub(super) sources: Sources,
    pub(super) overlap: Overlap,
}

/// The facts that a clause descends from, each as a bit. With many facts, some share theirs.
#[derive(Clone, Copy, Default)]
pub(super) struct Sources(u64);

impl Sources {
    const GOAL_BITS: usize = 16;

    pub(super) fn of(number: usize, is_goal: bool) -> Self {
        Self(1 << if is_goal { number % Self::GOAL_BITS } else { Self::GOAL_BITS + number % (64 - Self::GOAL_BITS) })
    }

    pub(super) fn of_goal(self) -> u64 {
        self.0 % (1 << Self::GOAL_BITS)
    }

    pub(super) fn of_axioms(self) -> u64 {
        self.0 >> Self::GOAL_BITS
    }
}

/// How the parents of a conclusion met. Each count saturates.
#[derive(Clone, Copy, Default)]
pub(super) struct Overlap {
    /// Of the smaller of the two terms that were unified.
    pub(super) size: u8,
    /// The partners that the given clause's term had.
    pub(super) siblings: u8,
    /// The symbols that rewriting then took off the conclusion.
    pub(super) shrinkage: u8,
}

impl Descent {
    pub(super) fn is_from_goal(self) -> bool {
        self.goals > 0
    }

    pub(super) fn inherit(&mut self, parent: Self) {
        self.age = self.age.max(parent.age + 1);
        (self.goals, self.axioms) =
            (self.goals.saturating_add(parent.goals), self.axioms.saturating_add(parent.axioms));
        self.distance = self.distance.max(parent.distance);
        self.sources.0 |= parent.sources.0;
        self.worst_rank = self.worst_rank.max(parent.worst_rank);
        self.ranks = (self.ranks + parent.ranks).min(self.worst_rank * f32::from(self.axioms));
    }
}

pub(super) struct Clause {
    literals: Range<u32>,
    premises: Range<u32>,
    /// Those of its premises.
    values: Range<u32>,
    assumptions: Range<u32>,
    pub(super) vars: u64,
    pub(super) descent: Descent,
    pub(super) rule: Calculus,
}

#[derive(Default)]
pub(super) struct Clauses {
    pub(super) all: IdVec<ClauseId, Clause>,
    pub(super) states: IdVec<ClauseId, State>,
    literals: Vec<Literal>,
    premises: Vec<Premise>,
    values: Vec<Term>,
    assumptions: Vec<Lit>,
    /// How much of those three belongs to finished clauses. The rest is for the next.
    finished: (usize, usize, usize),
}

impl Clauses {
    pub(super) fn bytes(&self) -> usize {
        let proofs = size_of_val(&self.premises[..]) + size_of_val(&self.values[..]);
        self.all.len() * size_of::<Clause>()
            + size_of_val(&self.literals[..])
            + size_of_val(&self.assumptions[..])
            + proofs
    }

    #[inline]
    pub(super) fn is_active(&self, id: ClauseId) -> bool {
        self.states[id] == State::Active
    }

    /// Whether it takes part in simplification, both ways.
    #[inline]
    pub(super) fn simplifies(&self, id: ClauseId) -> bool {
        matches!(self.states[id], State::Active | State::Kept)
    }

    pub(super) fn is_waiting(&self, id: ClauseId) -> bool {
        matches!(self.states[id], State::Passive | State::Kept)
    }

    #[inline]
    pub(super) fn literals(&self, id: ClauseId) -> &[Literal] {
        let Range { start, end } = self.all[id].literals;
        &self.literals[start as usize..end as usize]
    }

    pub(super) fn premises(&self, id: ClauseId) -> &[Premise] {
        let Range { start, end } = self.all[id].premises;
        &self.premises[start as usize..end as usize]
    }

    /// In order.
    #[inline]
    pub(super) fn assumptions(&self, id: ClauseId) -> &[Lit] {
        let Range { start, end } = self.all[id].assumptions;
        &self.assumptions[start as usize..end as usize]
    }

    pub(super) fn values(&self, start: u32, count: usize) -> &[Term] {
        &self.values[start as usize..][..count]
    }

    /// The values in all its premises.
    pub(super) fn cited_values(&self, id: ClauseId) -> &[Term] {
        let Range { start, end } = self.all[id].values;
        &self.values[start as usize..end as usize]
    }

    /// In the order of their numbers.
    pub(super) fn variables(&self, bank: &Bank, id: ClauseId) -> TermList {
        bank.variables(self.literals(id))
    }

    /// Starts the next clause, without the premises of one that was not finished.
    pub(super) fn begin(&mut self) {
        self.premises.truncate(self.finished.0);
        self.values.truncate(self.finished.1);
        self.assumptions.truncate(self.finished.2);
    }

    /// Gives the next clause a premise, which is told where its values are.
    pub(super) fn cite(&mut self, premise: impl FnOnce(u32) -> Premise, values: impl IntoIterator<Item = Term>) {
        let premise = premise(self.values.len() as u32);
        self.premises.push(premise);
        self.values.extend(values);
        if let Premise::Clause(id, _) = premise {
            self.assume_as(id);
        }
    }

    /// Gives the next clause these assumptions too.
    pub(super) fn assume(&mut self, lits: impl IntoIterator<Item = Lit>) {
        for lit in lits {
            if let Err(place) = self.assumed().binary_search(&lit) {
                self.assumptions.insert(self.finished.2 + place, lit);
            }
        }
    }

    #[inline]
    pub(super) fn assume_as(&mut self, id: ClauseId) {
        for at in self.all[id].assumptions.clone() {
            self.assume([self.assumptions[at as usize]]);
        }
    }

    /// Those of the next clause.
    pub(super) fn assumed(&self) -> &[Lit] {
        &self.assumptions[self.finished.2..]
    }

    pub(super) fn has_cited(&self) -> bool {
        self.premises.len() > self.finished.0
    }

    pub(super) fn finish(&mut self, bank: &Bank, literals: &[Literal], descent: Descent, rule: Calculus) -> ClauseId {
        let vars = literals.iter().fold(0, |vars, literal| vars | literal.vars(bank));
        let (start, premises) = (self.literals.len() as u32, self.finished.0 as u32..self.premises.len() as u32);
        self.literals.extend_from_slice(literals);
        let assumptions = self.finished.2 as u32..self.assumptions.len() as u32;
        let values = self.finished.1 as u32..self.values.len() as u32;
        self.finished = (self.premises.len(), self.values.len(), self.assumptions.len());
        self.states.push(State::Passive);
        self.all.push(Clause {
            literals: start..self.literals.len() as u32,
            premises,
            values,
            assumptions,
            vars,
            descent,
            rule,
        })
    }

    pub(super) fn renumber(&mut self, clauses: &Renumbering<ClauseId>, terms: &Renumbering<Term>) {
        fn append<T>(list: &mut Vec<T>, items: impl Iterator<Item = T>) -> Range<u32> {
            let start = list.len() as u32;
            list.extend(items);
            start..list.len() as u32
        }
        let old = std::mem::take(self);
        for id in clauses.kept() {
            let Clause { vars, descent, rule, ref values, .. } = old.all[id];
            let (old_start, new_start) = (values.start, self.values.len() as u32);
            let premise = |&premise: &Premise| match premise {
                Premise::Clause(parent, start) => Premise::Clause(clauses.of(parent), start - old_start + new_start),
                Premise::Quantifier(quantifier, start) => {
                    Premise::Quantifier(quantifier, start - old_start + new_start)
                }
                Premise::Rewrite(from, to) => Premise::Rewrite(terms.of(from), terms.of(to)),
            };
            self.states.push(old.states[id]);
            self.all.push(Clause {
                literals: append(&mut self.literals, old.literals(id).iter().map(|it| it.map(|side| terms.of(side)))),
                premises: append(&mut self.premises, old.premises(id).iter().map(premise)),
                values: append(&mut self.values, old.cited_values(id).iter().map(|&value| terms.of(value))),
                assumptions: append(&mut self.assumptions, old.assumptions(id).iter().copied()),
                descent: Descent {
                    parents: descent.parents.map(|parents| parents.map(|it| clauses.of(it))),
                    ..descent
                },
                vars,
                rule,
            });
        }
        self.finished = (self.premises.len(), self.values.len(), self.assumptions.len());
    }

    /// Whether a parent has been simplified, so that what replaces it gives a better conclusion.
    pub(super) fn is_orphan(&self, id: ClauseId) -> bool {
        self.all[id].descent.parents.is_some_and(|parents| parents.iter().any(|&it| self.states[it] == State::Retired))
    }

    /// Finishes a simpler form of a clause, over the same variables.
    pub(super) fn finish_from(&mut self, bank: &Bank, literals: &[Literal], old: ClauseId) -> ClauseId {
        self.finish_by(bank, literals, old, Calculus::Simplification)
    }

    pub(super) fn finish_by(&mut self, bank: &Bank, literals: &[Literal], old: ClauseId, rule: Calculus) -> ClauseId {
        self.cite(|start| Premise::Clause(old, start), self.variables(bank, old));
        self.finish(bank, literals, Descent { parents: None, ..self.all[old].descent }, rule)
    }

    /// To take its place, since the indexes may or may not still hold a clause that has left them.
    pub(super) fn copy(&mut self, bank: &Bank, old: ClauseId) -> ClauseId {
        self.begin();
        self.finish_from(bank, &Literals::from_slice(self.literals(old)), old)
    }
}
