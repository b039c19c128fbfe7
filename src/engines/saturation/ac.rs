//! Equations that hold by associativity and commutativity (AC) alone.
//!
//! The two laws have endlessly many consequences that only permute a sum, and all are redundant once the
//! permutations of three terms are there (Avenhaus, Hillenbrand and Löchner, 2003).

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::bank::{Bank, Head, Term};
use super::clause::Literal;
use crate::logic::IdVec;

/// That of `f(x,f(y,z)) = f(y,f(x,z))`.
const PERMUTATION_SIZE: u32 = 10;

#[derive(Default)]
pub(super) struct Ac {
    /// Whether a symbol is known to be associative, and commutative.
    laws: FxHashMap<Head, [bool; 2]>,
    is_ac: IdVec<Head, bool>,
    /// A hash that ignores how sums are ordered and bracketed, or zero.
    hashes: IdVec<Term, u64>,
}

impl Ac {
    /// Takes note of an equation that holds without assumptions, if it is one of the laws.
    pub(super) fn note(&mut self, bank: &Bank, equation: Literal) {
        let head = bank.nodes[equation.left].head;
        let operands =
            |term: Term| if bank.nodes[term].head == head { <[Term; 2]>::try_from(bank.args(term)).ok() } else { None };
        let are_different_variables = |terms: &[Term]| {
            let vars = terms
                .iter()
                .filter(|&&term| bank.as_var(term).is_some())
                .fold(0, |all, &var| all | bank.nodes[var].vars);
            vars.count_ones() as usize == terms.len()
        };
        let (Some([a, b]), Some([c, d])) = (operands(equation.left), operands(equation.right)) else { return };
        let regroups = |[sum, z]: [Term; 2], [x, rest]: [Term; 2]| {
            operands(sum).is_some_and(|[own, y]| {
                own == x && operands(rest) == Some([y, z]) && are_different_variables(&[x, y, z])
            })
        };
        let found = [
            regroups([a, b], [c, d]) || regroups([c, d], [a, b]),
            [a, b] == [d, c] && are_different_variables(&[a, b]),
        ];
        let laws = self.laws.entry(head).or_default();
        *laws = [laws[0] || found[0], laws[1] || found[1]];
        if *laws == [true; 2] && !std::mem::replace(self.is_ac.entry(head), true) {
            self.forget_terms();
        }
    }

    pub(super) fn forget_terms(&mut self) {
        self.hashes = IdVec::default();
    }

    /// Whether some literal holds by the laws, and is more than a permutation of three terms.
    pub(super) fn is_tautology(&mut self, bank: &Bank, literals: &[Literal]) -> bool {
        let may_hold = |literal: &&Literal| {
            let (left, right) = (&bank.nodes[literal.left], &bank.nodes[literal.right]);
            literal.positive
                && (left.head, left.size, left.vars) == (right.head, right.size, right.vars)
                && (literals.len() > 1 || literal.size(bank) > PERMUTATION_SIZE)
        };
        self.is_ac.len() > 0
            && literals.iter().filter(may_hold).any(|it| self.hash(bank, it.left) == self.hash(bank, it.right))
    }

    fn hash(&mut self, bank: &Bank, term: Term) -> u64 {
        bank.visit(1);
        if *self.hashes.entry(term) == 0 {
            let (head, args) = (bank.nodes[term].head, bank.args(term));
            self.hashes[term] = if args.is_empty() {
                scrambled(FxBuildHasher.hash_one(term))
            } else if self.is_ac.get(head) == Some(&true) {
                // The hash of a sum is the sum of what its parts add, so that of a part that is a sum can go in as it is.
                let seed = FxBuildHasher.hash_one(head);
                let mut part = |arg: Term| {
                    if bank.nodes[arg].head == head {
                        self.hash(bank, arg)
                    } else {
                        scrambled(self.hash(bank, arg) ^ seed)
                    }
                };
                part(args[0]).wrapping_add(part(args[1]))
            } else {
                args.iter().fold(FxBuildHasher.hash_one(head), |hash, &arg| {
                    scrambled(hash.rotate_left(17) ^ self.hash(bank, arg))
                })
            };
        }
        self.hashes[term]
    }
}

/// Spreads every bit over the word, so that sums of different parts hardly ever agree.
fn scrambled(hash: u64) -> u64 {
    let mix = |hash: u64| (hash ^ hash >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    mix(mix(hash.wrapping_add(1)))
}
