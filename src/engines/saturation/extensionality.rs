//! Inferences from the goal's disequations, which superposition only rewrites.
//!
//! `f(a) != f(b)` gives `a != b`. And a clause with `X = Y`, such as an axiom of extensionality, resolves
//! against a disequation whatever the order says (Gupta, Kovács, Kragl and Voronkov, 2014).

use super::Prover;
use super::clause::{ClauseId, Literal};
use super::collect::Renumbering;
use super::unify::bits;
use crate::proof::Calculus;

/// A longer clause is hardly about extensionality.
const LONGEST_EXTENSIONAL: usize = 4;

/// Literals of active clauses, each by its place.
#[derive(Default)]
pub(super) struct Extensionality {
    extensional: Vec<(ClauseId, usize)>,
    disequations: Vec<(ClauseId, usize)>,
}

impl Extensionality {
    pub(super) fn renumber(&mut self, clauses: &Renumbering<ClauseId>) {
        for list in [&mut self.extensional, &mut self.disequations] {
            *list = list.iter().filter_map(|&(clause, at)| Some((clauses.get(clause)?, at))).collect();
        }
    }
}

impl Prover {
    /// Enters a clause that has become active, and draws the conclusions.
    pub(super) fn infer_extensional(&mut self, clause: ClauseId, eligible: u64) {
        let (bank, literals) = (&self.bank, self.clauses.literals(clause));
        let variables = |literal: &Literal| literal.sides().filter(|&side| bank.as_var(side).is_some()).count();
        let equates_variables = |literal: &Literal| literal.positive && variables(literal) == 2;
        let is_disequation = |&at: &usize| {
            let literal = &literals[at];
            !literal.positive && literal.is_equation() && variables(literal) == 0
        };
        let descent = self.clauses.all[clause].descent;
        let disequations = Vec::from_iter(bits(eligible).filter(is_disequation).filter(|_| descent.is_from_goal()));
        let is_axiom = descent.goals + descent.axioms == 1 && (2..=LONGEST_EXTENSIONAL).contains(&literals.len());
        if let Some(at) = literals.iter().position(equates_variables).filter(|_| is_axiom) {
            self.extensionality.extensional.push((clause, at));
            for other in self.extensionality.disequations.clone() {
                self.resolve_extensional((clause, at), other);
            }
        }
        for at in disequations {
            self.extensionality.disequations.push((clause, at));
            self.decompose(clause, at);
            for other in self.extensionality.extensional.clone() {
                self.resolve_extensional(other, (clause, at));
            }
        }
    }

    fn decompose(&mut self, clause: ClauseId, at: usize) {
        let Literal { left, right, .. } = self.clauses.literals(clause)[at];
        if self.bank.nodes[left].head == self.bank.nodes[right].head {
            self.unifier.clear(&self.bank);
            let mut literals = self.instances(clause, at, 0);
            for place in 0..self.bank.args(left).len() {
                let [left, right] = [left, right].map(|side| self.bank.args(side)[place]);
                let [left, right] = [left, right].map(|side| self.unifier.apply(&mut self.bank, side, 0));
                literals.push(Literal { left, right, positive: false });
            }
            self.conclude(Calculus::Decomposition, literals, &[clause]);
        }
    }

    fn resolve_extensional(&mut self, axiom: (ClauseId, usize), goal: (ClauseId, usize)) {
        let [equation, disequation] = [axiom, goal].map(|(clause, at)| self.clauses.literals(clause)[at]);
        self.bank.visit(1);
        if self.clauses.is_active(axiom.0)
            && self.clauses.is_active(goal.0)
            && self.unifier.unify(&self.bank, (equation.left, 0), (disequation.left, 1))
            && self.unifier.extend(&self.bank, (equation.right, 0), (disequation.right, 1))
        {
            let mut literals = self.instances(axiom.0, axiom.1, 0);
            literals.extend(self.instances(goal.0, goal.1, 1));
            self.conclude(Calculus::Resolution, literals, &[axiom.0, goal.0]);
        }
    }
}
