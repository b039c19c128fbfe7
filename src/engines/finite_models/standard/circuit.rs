//! Gates over the literals of a SAT solver. Constants are folded, and equal gates are shared.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::sat::{Lit, Sat};

type Lits = SmallVec<[Lit; 4]>;

pub(super) struct Circuit {
    pub(super) sat: Sat,
    gates: FxHashMap<Lits, Lit>,
    /// The variables and the inputs of gates so far.
    pub(super) size: u64,
}

impl Circuit {
    pub(super) fn new() -> Self {
        Self { sat: Sat::new(true), gates: FxHashMap::default(), size: 0 }
    }

    pub(super) fn input(&mut self) -> Lit {
        self.size += 1;
        let var = self.sat.new_var();
        self.sat.offer(var);
        var.lit(true)
    }

    /// Inputs of which exactly one is true.
    pub(super) fn one_of(&mut self, count: usize) -> Lits {
        if count == 1 {
            return [Lit::TRUE][..].into();
        }
        let lits: Lits = (0..count).map(|_| self.input()).collect();
        self.sat.add_clause(&lits);
        for (at, &lit) in lits.iter().enumerate() {
            lits[..at].iter().for_each(|&other| self.sat.add_clause(&[!lit, !other]));
        }
        lits
    }

    pub(super) fn and(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        let mut lits: Lits = lits.into_iter().filter(|&lit| lit != Lit::TRUE).collect();
        lits.sort_unstable();
        lits.dedup();
        match lits[..] {
            [] => return Lit::TRUE,
            [only] | [only @ Lit::FALSE, ..] => return only,
            _ if lits.windows(2).any(|pair| pair[0] == !pair[1]) => return Lit::FALSE,
            _ => {}
        }
        if let Some(&gate) = self.gates.get(&lits) {
            return gate;
        }
        let gate = self.input();
        self.size += lits.len() as u64;
        lits.iter().for_each(|&lit| self.sat.add_clause(&[!gate, lit]));
        self.sat.add_clause(&lits.iter().map(|&lit| !lit).chain([gate]).collect::<Lits>());
        *self.gates.entry(lits).or_insert(gate)
    }

    pub(super) fn or(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        !self.and(lits.into_iter().map(|lit| !lit))
    }

    /// The literal of the one case whose condition holds.
    pub(super) fn select(&mut self, cases: impl IntoIterator<Item = (Lit, Lit)>) -> Lit {
        let cases: Lits = cases.into_iter().map(|(condition, lit)| self.and([condition, lit])).collect();
        self.or(cases)
    }
}
