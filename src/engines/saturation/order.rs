//! The reduction orders, Knuth-Bendix (KBO) and lexicographic path (LPO), and their extension to literals.

use std::cmp::{Ordering, Reverse};

use fastrand::Rng;

use super::bank::{Bank, Head, HeadInfo, LARGEST, MOST_VARS, Meaning, Term};
use super::clause::Literal;
use super::unify::bits;
use crate::logic::{Id, IdVec};
use crate::strategy::Options;
use crate::strategy::options::{Precedence, SymbolWeights, TermOrdering};

/// Which instances a comparison is to hold for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Instances {
    All,
    /// Those in which a variable with a higher number is a greater term.
    Ascending,
}

/// Values lie below all other symbols, with room for more.
fn base_rank(head: &HeadInfo) -> u32 {
    u32::from(!head.is_value) << 30
}

impl Bank {
    /// Sets the precedence and the weights, given all literals of the input.
    pub(super) fn set_order(&mut self, literals: impl Iterator<Item = Literal>, options: &Options) {
        let (seed, options) = (options.preprocess.seed, &options.saturation);
        self.is_right_to_left = options.right_to_left;
        let mut counts: IdVec<Head, usize> = self.heads.ids().map(|_| 0).collect();
        for side in literals.flat_map(|literal| literal.sides()) {
            self.walk(side, &mut |term| {
                counts[self.nodes[term].head] += 1;
                true
            });
        }
        let arity = |head: Head| if let Meaning::Op(_, arity, _) = self.heads[head].meaning { arity } else { 0 };
        let mut heads = Vec::from_iter(self.heads.ids());
        heads.sort_by_key(|&head| {
            let first = match options.precedence {
                Precedence::Rarity => 0,
                Precedence::Arity => arity(head),
                Precedence::Unary => [0, 2, 1][arity(head).min(2)],
                Precedence::Age => head.index(),
                Precedence::Frequency => counts[head],
                Precedence::Goal => self.heads[head].is_of_goal.into(),
                Precedence::Random => Rng::with_seed(u64::from(seed) << 32 | head.index() as u64).u32(..) as usize,
            };
            let HeadInfo { is_value, meaning, .. } = self.heads[head];
            (!is_value, !matches!(meaning, Meaning::Name(_)), first, Reverse(counts[head]))
        });
        let commonest = counts.ids().filter(|&head| head != Head::VAR).map(|head| counts[head]).max().unwrap_or(0);
        let weight = |head: Head| match options.symbol_weights {
            // Truth values, other values and names are what is rewritten to, so they must stay the least.
            _ if self.heads[head].is_value || matches!(self.heads[head].meaning, Meaning::Name(_)) => 1,
            SymbolWeights::Unit => 1,
            SymbolWeights::Arity => 1 + arity(head) as u16,
            SymbolWeights::Rarity => 1 + 2 * (commonest / counts[head].max(1)).max(1).ilog2().min(20) as u16,
        };
        for (rank, (head, weight)) in (0..).zip(Vec::from_iter(heads.into_iter().map(|head| (head, weight(head))))) {
            (self.heads[head].rank, self.heads[head].weight) = (rank + base_rank(&self.heads[head]), weight);
        }
        for term in self.nodes.ids().filter(|_| options.symbol_weights != SymbolWeights::Unit) {
            let own = self.heads[self.nodes[term].head].weight;
            self.nodes[term].weight =
                self.args(term).iter().fold(own, |sum, &arg| sum.saturating_add(self.nodes[arg].weight));
        }
    }

    /// For a head that may be new after the order is set. It is then the greatest of its kind.
    pub(super) fn late_head(&mut self, info: HeadInfo) -> Head {
        self.head(HeadInfo { rank: self.heads.len() as u32 + base_rank(&info), ..info })
    }

    /// Whether `left` is the greater in every instance.
    #[inline]
    pub(super) fn exceeds(&self, left: Term, right: Term) -> bool {
        self.exceeds_in(Instances::All, left, right)
    }

    #[inline]
    pub(super) fn exceeds_in(&self, instances: Instances, left: Term, right: Term) -> bool {
        let (one, other) = (&self.nodes[left], &self.nodes[right]);
        match self.ordering {
            // Beyond this size weights may saturate, and the path order follows all paths, however much is shared.
            _ if one.size.max(other.size) > LARGEST => false,
            TermOrdering::Kbo => {
                one.weight >= other.weight && self.kbo(instances, left, right) == Some(Ordering::Greater)
            }
            TermOrdering::Lpo => self.lpo(instances, left, right),
        }
    }

    /// `None` if that depends on the instance.
    fn compare(&self, left: Term, right: Term) -> Option<Ordering> {
        match self.ordering {
            TermOrdering::Kbo => self.kbo(Instances::All, left, right),
            TermOrdering::Lpo if left == right => Some(Ordering::Equal),
            TermOrdering::Lpo if self.exceeds(left, right) => Some(Ordering::Greater),
            TermOrdering::Lpo => self.exceeds(right, left).then_some(Ordering::Less),
        }
    }

    /// The place of the arguments that decide between two terms with the same head.
    #[inline]
    fn first_difference(&self, left: Term, right: Term) -> Option<usize> {
        let mut pairs = self.args(left).iter().zip(self.args(right));
        if self.is_right_to_left { pairs.rposition(|(a, b)| a != b) } else { pairs.position(|(a, b)| a != b) }
    }

    fn kbo(&self, instances: Instances, left: Term, right: Term) -> Option<Ordering> {
        if left == right {
            return Some(Ordering::Equal);
        }
        self.visit(2);
        let (one, other) = (&self.nodes[left], &self.nodes[right]);
        let order = match one.weight.cmp(&other.weight) {
            Ordering::Equal if one.head == Head::VAR || other.head == Head::VAR => {
                let is_known = instances == Instances::Ascending && one.head == other.head;
                return is_known.then(|| one.vars.cmp(&other.vars));
            }
            Ordering::Equal if one.head == other.head => {
                let at = self.first_difference(left, right)?;
                self.kbo(instances, self.args(left)[at], self.args(right)[at])?
            }
            Ordering::Equal => self.heads[one.head].rank.cmp(&self.heads[other.head].rank),
            order => order,
        };
        let (large, small) = if order == Ordering::Greater { (left, right) } else { (right, left) };
        match instances {
            Instances::All => self.covers(large, small),
            Instances::Ascending => self.covers_ascending(large, small),
        }
        .then_some(order)
    }

    /// If two terms first differ in two variables, and on the way there weigh the same in every instance, the numbers
    /// of those. The Knuth-Bendix order then goes by their values, so an instance need not be built to be compared.
    pub(super) fn first_swap(&self, mut left: Term, mut right: Term) -> Option<[u8; 2]> {
        let is_tie = |left: Term, right: Term| {
            self.ordering == TermOrdering::Kbo
                && self.nodes[left].head == self.nodes[right].head
                && self.nodes[left].weight == self.nodes[right].weight
                && self.covers(left, right)
                && self.covers(right, left)
        };
        while is_tie(left, right) {
            let at = self.first_difference(left, right)?;
            (left, right) = (self.args(left)[at], self.args(right)[at]);
            if let (Some(one), Some(other)) = (self.as_var(left), self.as_var(right)) {
                return Some([one as u8, other as u8]);
            }
        }
        None
    }

    /// Whether no variable occurs more often in `small`.
    fn covers(&self, large: Term, small: Term) -> bool {
        let wanted = self.nodes[small].vars;
        if wanted == 0 || wanted & !self.nodes[large].vars != 0 {
            return wanted == 0;
        }
        let balance = self.balance(large, small, wanted);
        bits(wanted).all(|var| balance[var] >= 0)
    }

    /// Whether each occurrence of a variable in `small` has its own in `large`, of that variable or a greater one.
    fn covers_ascending(&self, large: Term, small: Term) -> bool {
        let vars = self.nodes[large].vars | self.nodes[small].vars;
        let (balance, mut spare) = (self.balance(large, small, vars), 0);
        balance[..MOST_VARS - vars.leading_zeros() as usize].iter().rev().all(|&count| {
            spare += i32::from(count);
            spare >= 0
        })
    }

    /// How much more often each of these variables occurs in `large`.
    #[inline]
    fn balance(&self, large: Term, small: Term, vars: u64) -> [i16; MOST_VARS] {
        let mut balance = [0i16; MOST_VARS];
        for (side, sign) in [(large, 1), (small, -1)] {
            self.walk(side, &mut |term| {
                if let Some(var) = self.as_var(term) {
                    balance[var] = balance[var].saturating_add(sign);
                }
                self.nodes[term].vars & vars != 0
            });
        }
        balance
    }

    /// The cases are in the order of Löchner (2006), in which no pair of subterms is compared twice.
    fn lpo(&self, instances: Instances, left: Term, right: Term) -> bool {
        self.visit(2);
        let (one, other) = (&self.nodes[left], &self.nodes[right]);
        let has_variables = match instances {
            Instances::All => other.vars & !one.vars == 0,
            Instances::Ascending => one.vars.leading_zeros() <= other.vars.leading_zeros(),
        };
        if left == right || !has_variables {
            return false;
        }
        if one.head == Head::VAR || other.head == Head::VAR {
            return other.head == Head::VAR;
        }
        let (ours, theirs) = (self.args(left), self.args(right));
        let exceeds_all = |args: &[Term]| args.iter().all(|&arg| self.lpo(instances, left, arg));
        let is_reached = |args: &[Term]| args.iter().any(|&arg| arg == right || self.lpo(instances, arg, right));
        match self.heads[one.head].rank.cmp(&self.heads[other.head].rank) {
            Ordering::Greater => exceeds_all(theirs),
            Ordering::Less => is_reached(ours),
            Ordering::Equal => {
                let at = self.first_difference(left, right).expect("the terms differ");
                let later = if self.is_right_to_left { 0..at } else { at + 1..ours.len() };
                if self.lpo(instances, ours[at], theirs[at]) {
                    exceeds_all(&theirs[later])
                } else {
                    is_reached(&ours[later])
                }
            }
        }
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
