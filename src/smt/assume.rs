//! Search under assumptions: they are the first decisions, so nothing that is learned rests on them.

use rustc_hash::FxHashSet;

use super::{Lifetime, Solver, Stop, explain};
use crate::logic::{Rational, TermId};
use crate::sat::Lit;

#[derive(Default)]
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
    OutOfSteps,
}

impl Solver {
    /// Decides the assertions together with simplified ground formulas, which are then forgotten.
    pub(crate) fn solve_assuming(&mut self, formulas: &[TermId]) -> Assumed {
        if self.assumptions.hopeless {
            return Assumed::Unsat(Vec::new());
        }
        self.restart();
        for &formula in formulas {
            let lit = self.literal(formula);
            self.add_atom(lit.var(), Lifetime::Lasting);
            self.assumptions.lits.push(lit);
        }
        let result = match self.search(u64::MAX) {
            Stop::Assigned => Assumed::Sat,
            Stop::Unsat => Assumed::Unsat(self.core()),
            Stop::Paused | Stop::Changed => Assumed::OutOfSteps,
        };
        self.assumptions.lits.clear();
        self.assumptions.held = 0;
        result
    }

    /// The first assumption that is not true.
    pub(super) fn open_assumption(&mut self) -> Option<Lit> {
        let Assumptions { lits, held, .. } = &mut self.assumptions;
        while self.sat.value(*lits.get(*held)?) == Some(true) {
            *held += 1;
            self.steps += 1;
        }
        Some(lits[*held])
    }

    /// Whether an assumption is false, which ends the search.
    pub(super) fn assumption_fails(&mut self) -> bool {
        self.assumptions.failed = self.open_assumption().filter(|&lit| self.sat.value(lit).is_some());
        self.assumptions.failed.is_some()
    }

    fn core(&mut self) -> Vec<usize> {
        let Some(failed) = self.assumptions.failed.take() else {
            self.assumptions.hopeless = true;
            return Vec::new();
        };
        let (circuit, arith, egraph) = (&self.circuit, &self.arith, &mut self.egraph);
        let decisions = self.sat.decisions_behind(!failed, &mut |lit, lits| explain(circuit, arith, egraph, lit, lits));
        let mut clause: Vec<Lit> = decisions.iter().chain([&failed]).map(|&lit| !lit).collect();
        clause.sort_unstable();
        self.ledger.conclusion = self.sat.conclude(&clause);
        let mut core: FxHashSet<Lit> = decisions.into_iter().chain([failed]).collect();
        let places = (0..self.assumptions.lits.len()).filter(|&at| core.remove(&self.assumptions.lits[at])).collect();
        assert!(core.is_empty(), "nothing else is decided while an assumption is open");
        places
    }

    /// What the assignment gives a numeric term, or an atom: one if it is true, and else zero.
    pub(crate) fn numeric_value(&self, term: TermId) -> Option<Rational> {
        let node = self.attached_node(term)?;
        match self.egraph.info(node).var {
            Some(var) => self.sat.value(var.lit(true)).map(|truth| i64::from(truth).into()),
            None => self.number(node),
        }
    }
}
