//! Which literals of a clause take part in inferences.
//!
//! A complete selection takes one negative literal, or else all maximal ones. The others give that up to pick one
//! literal of either sign (Hoder, Reger, Suda and Voronkov, 2016).

use std::cmp::Reverse;

use super::Prover;
use super::clause::Literal;
use super::unify::bits;
use crate::strategy::options::LiteralSelection;

impl LiteralSelection {
    pub(super) fn is_complete(self) -> bool {
        matches!(self, Self::Maximal | Self::Negative | Self::Smallest | Self::Lookahead)
    }
}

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
        let quality = |at: usize| {
            let literal = literals[at];
            let vars: u32 = literal.sides().map(|side| bank.nodes[side].vars.count_ones()).sum();
            (!literal.positive && literal.is_equation(), literal.size(bank), !literal.positive, Reverse(vars))
        };
        let qualities = Vec::from_iter(places.clone().map(quality));
        // A comparison has few partners, and is better left to the theory once it is ground.
        let is_comparison = |it: &Literal| !it.is_equation() && !bank.heads[bank.nodes[it.left].head].is_free;
        let spares = self.options.saturation.theories && !literals.iter().all(is_comparison);
        let open = places.clone().filter(|&at| !spares || !is_comparison(&literals[at]));
        let negatives = open.clone().filter(|&at| !literals[at].positive);
        let is_maximal = |&at: &usize| !literals.iter().any(|&other| bank.dominates(other, literals[at]));
        let maximal = || places.clone().filter(is_maximal).map(|at| 1 << at).sum::<u64>();
        let single = match self.options.saturation.literal_selection {
            LiteralSelection::Maximal => negatives.filter(is_maximal).max_by_key(|&at| qualities[at]),
            LiteralSelection::Negative => negatives.max_by_key(|&at| qualities[at]),
            LiteralSelection::Smallest => negatives.max_by_key(|&at| (qualities[at].3, Reverse(qualities[at].1))),
            LiteralSelection::Largest => open.max_by_key(|&at| qualities[at]),
            LiteralSelection::Positive => {
                open.max_by_key(|&at| (literals[at].positive != literals[at].is_equation(), qualities[at]))
            }
            selection @ (LiteralSelection::Lookahead | LiteralSelection::Fewest) => {
                let singles = open.filter(|&at| !selection.is_complete() || !literals[at].positive);
                let whole =
                    selection.is_complete().then(maximal).filter(|&all| bits(all).all(|at| literals[at].positive));
                let mut choices = Vec::from_iter(whole.into_iter().chain(singles.map(|at| 1 << at)));
                if let [only] = choices[..] {
                    return only;
                }
                // The likely best go first, so that counting can stop early for the others.
                choices.sort_by_key(|choice| qualities[choice.trailing_zeros() as usize]);
                let (mut best, mut most) = (0, usize::MAX);
                for choice in choices.into_iter().rev() {
                    match self.partners(bits(choice).map(|at| literals[at]), most) {
                        Some(0) => return choice,
                        Some(count) => (best, most) = (choice, count - 1),
                        None => {}
                    }
                }
                return best;
            }
        };
        single.map_or_else(maximal, |at| 1 << at)
    }
}
