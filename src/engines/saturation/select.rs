//! Which literals of a clause take part in inferences.
//!
//! `maximal` and `negative` keep the calculus complete. The others give that up to pick one literal
//! of either sign (Hoder, Reger, Suda and Voronkov, 2016).

use std::cmp::Reverse;

use super::Prover;
use super::clause::Literal;
use crate::strategy::options::LiteralSelection;

impl Prover {
    /// Their places, as bits.
    pub(super) fn eligible(&mut self, literals: &[Literal]) -> u64 {
        let (bank, places) = (&self.bank, 0..literals.len());
        let is_solved = |literal: &Literal| {
            let is_free = |side| bank.nodes[side].vars & bank.nodes[literal.opposite(side)].vars == 0;
            let has_free_var = literal.sides().any(|side| bank.as_var(side).is_some() && is_free(side));
            literals.len() == 1 || !literal.positive && literal.is_equation() && has_free_var
        };
        if let Some(at) = literals.iter().position(is_solved) {
            return 1 << at;
        }
        let quality = |&at: &usize| {
            let literal = literals[at];
            let vars: u32 = literal.sides().map(|side| bank.nodes[side].vars.count_ones()).sum();
            (!literal.positive && literal.is_equation(), literal.size(bank), !literal.positive, Reverse(vars))
        };
        let is_negative = |&at: &usize| !literals[at].positive;
        let is_maximal = |&at: &usize| !literals.iter().any(|&other| bank.dominates(other, literals[at]));
        let single = match self.options.saturation.literal_selection {
            LiteralSelection::Maximal => places.clone().filter(is_negative).filter(is_maximal).max_by_key(quality),
            LiteralSelection::Negative => places.clone().filter(is_negative).max_by_key(quality),
            LiteralSelection::Largest => places.clone().max_by_key(quality),
            LiteralSelection::Fewest => {
                let qualities = Vec::from_iter(places.clone().map(|at| quality(&at)));
                let best = places.max_by_key(|&at| (Reverse(self.partners(literals[at])), qualities[at]));
                return best.map_or(0, |at| 1 << at);
            }
        };
        single.map_or_else(|| places.filter(is_maximal).map(|at| 1 << at).sum(), |at| 1 << at)
    }
}
