//! The arena of clauses with three or more literals. Binary clauses live in their watches alone.

use super::Lit;
use crate::logic::{Id, define_id};

define_id!(
    /// Where a clause starts in the arena.
    ClauseRef
);

impl ClauseRef {
    pub(super) const BINARY: Self = Self(u32::MAX);
}

/// A clause is its length, then its marks, then its literals.
const HEADER: usize = 2;
const USED: usize = 1;
const DELETED: usize = 2;
const GLUE_SHIFT: usize = 2;

#[derive(educe::Educe, Default)]
#[educe(Clone)]
pub(super) struct Clauses {
    arena: Vec<Lit>,
}

impl Clauses {
    pub(super) fn add(&mut self, lits: &[Lit], glue: u32) -> ClauseRef {
        let clause = ClauseRef::new(self.arena.len());
        self.arena.extend([Lit::new(lits.len()), Lit::new((glue as usize) << GLUE_SHIFT | USED)]);
        self.arena.extend_from_slice(lits);
        clause
    }

    #[inline]
    pub(super) fn lits(&self, clause: ClauseRef) -> &[Lit] {
        &self.arena[clause.index() + HEADER..][..self.arena[clause.index()].index()]
    }

    #[inline]
    pub(super) fn lits_mut(&mut self, clause: ClauseRef) -> &mut [Lit] {
        let len = self.arena[clause.index()].index();
        &mut self.arena[clause.index() + HEADER..][..len]
    }

    pub(super) fn all(&self) -> impl Iterator<Item = ClauseRef> {
        let within = |at: usize| (at < self.arena.len()).then(|| ClauseRef::new(at));
        std::iter::successors(within(0), move |&clause| within(clause.index() + HEADER + self.lits(clause).len()))
    }

    fn marks(&self, clause: ClauseRef) -> usize {
        self.arena[clause.index() + 1].index()
    }

    fn set_marks(&mut self, clause: ClauseRef, marks: usize) {
        self.arena[clause.index() + 1] = Lit::new(marks);
    }

    /// The number of decision levels in a clause when it was learned; 0 for a given clause.
    pub(super) fn glue(&self, clause: ClauseRef) -> u32 {
        (self.marks(clause) >> GLUE_SHIFT) as u32
    }

    pub(super) fn mark_used(&mut self, clause: ClauseRef) {
        self.set_marks(clause, self.marks(clause) | USED);
    }

    /// Whether the clause was used since the last call.
    pub(super) fn take_used(&mut self, clause: ClauseRef) -> bool {
        let marks = self.marks(clause);
        self.set_marks(clause, marks & !USED);
        marks & USED != 0
    }

    pub(super) fn delete(&mut self, clause: ClauseRef) {
        self.set_marks(clause, self.marks(clause) | DELETED);
    }

    /// Moves the live clauses together, and returns where each clause went.
    pub(super) fn compact(&mut self) -> impl Fn(ClauseRef) -> Option<ClauseRef> + use<> {
        let mut old = Self { arena: std::mem::take(&mut self.arena) };
        let mut at = 0;
        while at < old.arena.len() {
            let (clause, size) = (ClauseRef::new(at), HEADER + old.arena[at].index());
            if old.marks(clause) & DELETED == 0 {
                let moved = Lit::new(self.arena.len());
                self.arena.extend_from_slice(&old.arena[at..at + size]);
                old.arena[at] = moved;
            }
            at += size;
        }
        move |clause| (old.marks(clause) & DELETED == 0).then(|| ClauseRef::new(old.arena[clause.index()].index()))
    }
}
