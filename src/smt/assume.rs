//! Search under assumptions: they are the first decisions, so nothing that is learned rests on them.

use rustc_hash::FxHashSet;

use super::{Lifetime, Solver, Stop, explain};
use crate::budget::Budget;
use crate::logic::{Rational, TermId, Terms};
use crate::sat::Lit;

#[derive(Clone, Default)]
pub(super) struct Assumptions {
    lits: Vec<Lit>,
    /// How many of them are known to be true.
    pub(super) held: usize,
    failed: Option<Lit>,
    /// Whether the assertions alone are unsatisfiable.
    hopeless: bool,
}

pub(crate) enum Assumed {
    Sat,
    /// The places of assumptions that contradict the assertions.
    Unsat(Vec<usize>),
    /// As [`Stop::Paused`]. The assumptions stay.
    Paused,
}

impl Solver {
    /// Has the next [`Self::solve`] assume these simplified ground formulas.
    pub(crate) fn assume(&mut self, terms: &mut Terms, formulas: &[TermId]) {
        self.forget_assumptions();
        if self.assumptions.hopeless {
            return;
        }
        self.restart();
        for &formula in formulas {
            let lit = self.core.literal(terms, formula);
            self.core.add_atom(lit.var(), Lifetime::Lasting);
            self.assumptions.lits.push(lit);
        }
    }

    /// Decides the assertions together with the assumptions, which are then forgotten.
    pub(crate) fn solve(&mut self, terms: &mut Terms, budget: &mut Budget) -> Assumed {
        if self.assumptions.hopeless {
            return Assumed::Unsat(Vec::new());
        }
        let result = match self.search(terms, budget) {
            Stop::Assigned => Assumed::Sat,
            Stop::Unsat => Assumed::Unsat(self.failed_assumptions()),
            Stop::Paused | Stop::Changed => return Assumed::Paused,
        };
        self.charge(budget);
        self.forget_assumptions();
        result
    }

    fn forget_assumptions(&mut self) {
        self.assumptions.lits.clear();
        self.assumptions.held = 0;
    }

    /// The first assumption that is not true.
    pub(super) fn open_assumption(&mut self) -> Option<Lit> {
        let Assumptions { lits, held, .. } = &mut self.assumptions;
        while self.core.sat.value(*lits.get(*held)?) == Some(true) {
            *held += 1;
            self.core.spend(1);
        }
        Some(lits[*held])
    }

    /// Whether an assumption is false, which ends the search.
    pub(super) fn assumption_fails(&mut self) -> bool {
        self.assumptions.failed = self.open_assumption().filter(|&lit| self.core.sat.value(lit).is_some());
        self.assumptions.failed.is_some()
    }

    fn failed_assumptions(&mut self) -> Vec<usize> {
        let Some(failed) = self.assumptions.failed.take() else {
            self.assumptions.hopeless = true;
            return Vec::new();
        };
        let (sat, mut equalities) = self.core.split();
        let decisions =
            sat.decisions_behind(!failed, &mut |lit, lits| explain(&self.theories, &mut equalities, lit, lits));
        let mut clause: Vec<Lit> = decisions.iter().chain([&failed]).map(|&lit| !lit).collect();
        clause.sort_unstable();
        self.core.conclude(&clause);
        let mut core: FxHashSet<Lit> = decisions.into_iter().chain([failed]).collect();
        let places = (0..self.assumptions.lits.len()).filter(|&at| core.remove(&self.assumptions.lits[at])).collect();
        assert!(core.is_empty(), "nothing else is decided while an assumption is open");
        places
    }

    /// What the assignment gives a numeric term, or an atom: one if it is true, and else zero.
    pub(crate) fn numeric_value(&self, term: TermId) -> Option<Rational> {
        let node = self.attached_node(term)?;
        match self.egraph.info(node).var {
            Some(var) => self.core.sat.value(var.lit(true)).map(|truth| i64::from(truth).into()),
            None => self.number(node),
        }
    }
}
