//! The Knuth-Bendix order in which every symbol weighs one, and its extension to literals.

use std::cmp::{Ordering, Reverse};

use super::bank::{Bank, Head, MOST_VARS, Meaning, Term};
use super::clause::Literal;
use crate::logic::{Id, IdVec};
use crate::strategy::options::Precedence;

impl Bank {
    /// Sets the precedence, given all literals of the input.
    pub(super) fn rank(&mut self, literals: &[Literal], precedence: Precedence) {
        let mut counts: IdVec<Head, usize> = self.heads.ids().map(|_| 0).collect();
        for side in literals.iter().flat_map(Literal::sides) {
            self.walk(side, &mut |term| {
                counts[self.nodes[term].head] += 1;
                true
            });
        }
        let arity = |head: Head| if let Meaning::Op(_, arity, _) = self.heads[head].meaning { arity } else { 0 };
        let mut heads = Vec::from_iter(self.heads.ids());
        heads.sort_by_key(|&head| {
            let first = match precedence {
                Precedence::Rarity => 0,
                Precedence::Arity => arity(head),
                Precedence::Unary => [0, 2, 1][arity(head).min(2)],
                Precedence::Age => head.index(),
            };
            (!self.heads[head].is_value, first, Reverse(counts[head]))
        });
        (0..).zip(heads).for_each(|(rank, head)| self.heads[head].rank = rank);
    }

    /// `None` if that depends on the instance.
    pub(super) fn compare(&self, left: Term, right: Term) -> Option<Ordering> {
        if left == right {
            return Some(Ordering::Equal);
        }
        self.visit(2);
        let (one, other) = (&self.nodes[left], &self.nodes[right]);
        let order = match one.size.cmp(&other.size) {
            Ordering::Equal if one.head == Head::VAR || other.head == Head::VAR => return None,
            Ordering::Equal if one.head == other.head => {
                let (&left, &right) = self.args(left).iter().zip(self.args(right)).find(|(a, b)| a != b)?;
                self.compare(left, right)?
            }
            Ordering::Equal => self.heads[one.head].rank.cmp(&self.heads[other.head].rank),
            order => order,
        };
        let holds = if order == Ordering::Greater { self.covers(left, right) } else { self.covers(right, left) };
        holds.then_some(order)
    }

    pub(super) fn exceeds(&self, left: Term, right: Term) -> bool {
        self.nodes[left].size >= self.nodes[right].size && self.compare(left, right) == Some(Ordering::Greater)
    }

    /// Whether no variable occurs more often in `small`.
    fn covers(&self, large: Term, small: Term) -> bool {
        let wanted = self.nodes[small].vars;
        if wanted == 0 || wanted & !self.nodes[large].vars != 0 {
            return wanted == 0;
        }
        let (mut balance, mut is_short) = ([0i16; MOST_VARS], false);
        for (side, sign) in [(large, 1), (small, -1)] {
            self.walk(side, &mut |term| {
                if let Some(var) = self.as_var(term) {
                    balance[var] = balance[var].saturating_add(sign);
                    is_short |= balance[var] < 0;
                }
                self.nodes[term].vars & wanted != 0
            });
        }
        !is_short
    }

    /// Predicates lie above all equations.
    pub(super) fn dominates(&self, one: Literal, other: Literal) -> bool {
        match (one.is_equation(), other.is_equation()) {
            (false, false) => self.exceeds(one.left, other.left),
            (true, true) => {
                let below = |side: Term| one.sides().any(|own| self.exceeds(own, side));
                let shared = other.sides().find(|&side| one.sides().any(|own| own == side));
                match shared.filter(|_| one.positive == other.positive) {
                    Some(side) => self.exceeds(one.opposite(side), other.opposite(side)),
                    None => other.sides().all(below),
                }
            }
            (is_equation, _) => !is_equation,
        }
    }

    /// The sides that some instance may make the larger.
    pub(super) fn upper_sides(&self, literal: Literal) -> impl Iterator<Item = Term> + use<> {
        let order = if literal.is_equation() { self.compare(literal.left, literal.right) } else { None };
        let lower = order.map(|order| if order == Ordering::Less { literal.left } else { literal.right });
        literal.sides().filter(move |&side| Some(side) != lower)
    }
}
