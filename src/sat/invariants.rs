//! What holds of the SAT solver whenever propagation has ended without a conflict.

use rustc_hash::FxHashMap;

use super::{ClauseRef, Lit, Reason, Sat};

impl Sat {
    /// Panics unless all of it holds. Takes time linear in the clauses.
    pub(crate) fn check_invariants(&self) {
        self.check_trail();
        self.check_watches();
        self.activity.check_heap();
    }

    fn check_trail(&self) {
        let true_lits = self.values.iter().filter(|&&value| value == Some(true));
        assert_eq!(true_lits.count(), self.trail.len(), "the trail holds exactly the true literals");
        let place: FxHashMap<Lit, usize> = self.trail.iter().zip(0..).map(|(&lit, at)| (lit, at)).collect();
        for (at, &lit) in self.trail.iter().enumerate() {
            assert_eq!([self.value(lit), self.value(!lit)], [Some(true), Some(false)]);
            let level = self.levels.partition_point(|&(start, _)| start <= at);
            assert_eq!(self.level_of(lit) as usize, level, "a literal has the level of its place");
            let was_false = |other: Lit| place.get(&!other).is_some_and(|&earlier| earlier < at);
            let is_justified = match self.assignments[lit.var()].reason {
                Reason::Decision => lit == Lit::TRUE || level > 0 && self.levels[level - 1].0 == at,
                Reason::Binary(other) => was_false(other),
                Reason::Clause(clause) => {
                    let lits = self.clauses.lits(clause);
                    lits.contains(&lit) && lits.iter().all(|&other| other == lit || was_false(other))
                }
                Reason::Theory => true,
            };
            assert!(is_justified, "a literal opens its level, or its reason was unit before it");
        }
    }

    fn check_watches(&self) {
        let is_true = |lit: &Lit| self.value(*lit) == Some(true);
        let is_propagated = self.head == self.trail.len() && self.revisit.is_empty();
        let mut watched = FxHashMap::<ClauseRef, u32>::default();
        for lit in self.watches.ids() {
            for watch in &self.watches[lit] {
                let mut lits = &[lit, watch.blocker][..];
                if watch.clause != ClauseRef::BINARY {
                    lits = self.clauses.lits(watch.clause);
                    assert!(lits[..2].contains(&lit), "a clause is watched by its first two literals");
                    assert!(lits.contains(&watch.blocker), "a blocker is in its clause");
                    *watched.entry(watch.clause).or_default() += 1;
                }
                let is_missed = is_propagated && self.value(lit) == Some(false) && !lits.iter().any(is_true);
                assert!(!is_missed, "after propagation only a true clause has a false watch");
            }
        }
        assert!(self.clauses.all().all(|clause| watched.get(&clause) == Some(&2)), "a clause has two watches");
    }
}
