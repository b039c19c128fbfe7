//! Unifying the terms of two clauses, and matching one term to another.

use std::cell::Cell;

use super::bank::{Bank, Head, LARGEST, MOST_VARS, Term};

/// Which of two clauses a term is from. Each numbers its variables from zero.
pub(super) type Side = usize;

/// The visits that one inference may take, as a unifier can be exponential when written out.
const MOST_VISITS: u64 = 50 * LARGEST as u64;

pub(super) struct Unifier {
    values: [Option<(Term, Side)>; 2 * MOST_VARS],
    /// The instance of each variable so far. That of an unbound one is a variable of the conclusion.
    instances: [Option<Term>; 2 * MOST_VARS],
    touched: Vec<usize>,
    variables: usize,
    visit_limit: u64,
    /// Whether any unifier or instance so far was given up for its size.
    pub(super) has_given_up: Cell<bool>,
}

impl Default for Unifier {
    fn default() -> Self {
        Self {
            values: [None; 2 * MOST_VARS],
            instances: [None; 2 * MOST_VARS],
            touched: Vec::new(),
            variables: 0,
            visit_limit: 0,
            has_given_up: false.into(),
        }
    }
}

impl Unifier {
    /// Forgets the last unifier, and tells if these terms have one.
    pub(super) fn unify(&mut self, bank: &Bank, one: (Term, Side), other: (Term, Side)) -> bool {
        self.clear(bank);
        self.extend(bank, one, other)
    }

    pub(super) fn clear(&mut self, bank: &Bank) {
        for slot in self.touched.drain(..) {
            (self.values[slot], self.instances[slot]) = (None, None);
        }
        (self.variables, self.visit_limit) = (0, bank.visits.get() + MOST_VISITS);
    }

    /// Whether what [`Self::apply`] has returned is void, for its size or its number of variables.
    pub(super) fn has_overflowed(&self, bank: &Bank) -> bool {
        let has_overflowed = self.variables > MOST_VARS || bank.visits.get() > self.visit_limit;
        if has_overflowed {
            self.has_given_up.set(true);
        }
        has_overflowed
    }

    /// Allows as much work again, after other work in between.
    pub(super) fn renew(&mut self, bank: &Bank) {
        self.visit_limit = bank.visits.get() + MOST_VISITS;
    }

    fn resolve(&self, bank: &Bank, mut at: (Term, Side)) -> (Term, Side) {
        while let Some(value) = bank.as_var(at.0).and_then(|var| self.values[2 * var + at.1]) {
            at = value;
        }
        at
    }

    pub(super) fn extend(&mut self, bank: &Bank, one: (Term, Side), other: (Term, Side)) -> bool {
        bank.visit(2);
        let (one, other) = (self.resolve(bank, one), self.resolve(bank, other));
        let (left, right) = (&bank.nodes[one.0], &bank.nodes[other.0]);
        if one == other || left.vars | right.vars == 0 {
            return one.0 == other.0;
        }
        let (slot, value) = match (bank.as_var(one.0), bank.as_var(other.0)) {
            (Some(var), _) => (2 * var + one.1, other),
            (_, Some(var)) => (2 * var + other.1, one),
            _ => {
                let mut pairs = bank.args(one.0).iter().zip(bank.args(other.0));
                return left.head == right.head
                    && !self.has_overflowed(bank)
                    && pairs.all(|(&a, &b)| self.extend(bank, (a, one.1), (b, other.1)));
            }
        };
        let fits = left.sort == right.sort && !self.may_occur(bank, slot, value);
        if fits {
            self.values[slot] = Some(value);
            self.touched.push(slot);
        }
        fits
    }

    /// Like [`Self::extend`], but takes no application apart, so the terms are also equal only if it holds.
    pub(super) fn bind(&mut self, bank: &Bank, one: (Term, Side), other: (Term, Side)) -> bool {
        [one, other].into_iter().any(|it| bank.as_var(self.resolve(bank, it).0).is_some())
            && self.extend(bank, one, other)
    }

    fn may_occur(&self, bank: &Bank, slot: usize, (term, side): (Term, Side)) -> bool {
        bits(bank.nodes[term].vars).map(|var| 2 * var + side).any(|other| {
            bank.visit(1);
            let in_value = |value| self.has_overflowed(bank) || self.may_occur(bank, slot, value);
            other == slot || self.values[other].is_some_and(in_value)
        })
    }

    /// The instance, over the conclusion's variables. No binding may follow it.
    #[inline]
    pub(super) fn apply(&mut self, bank: &mut Bank, term: Term, side: Side) -> Term {
        let node = &bank.nodes[term];
        if node.vars == 0 {
            term
        } else if node.head == Head::VAR {
            let (var, sort) = (node.vars.trailing_zeros() as usize, node.sort);
            self.value(bank, var, side).unwrap_or_else(|| {
                self.touched.push(2 * var + side);
                self.variables += 1;
                *self.instances[2 * var + side].insert(bank.var((self.variables - 1) % MOST_VARS, sort))
            })
        } else {
            self.apply_inside(bank, term, side)
        }
    }

    fn apply_inside(&mut self, bank: &mut Bank, term: Term, side: Side) -> Term {
        if self.has_overflowed(bank) { term } else { bank.map(term, |bank, arg| self.apply(bank, arg, side)) }
    }

    /// The instance of a variable, unless it is unbound and in no instance so far.
    #[inline]
    pub(super) fn value(&mut self, bank: &mut Bank, var: usize, side: Side) -> Option<Term> {
        self.instances[2 * var + side].or_else(|| self.first_value(bank, 2 * var + side))
    }

    #[inline(never)]
    fn first_value(&mut self, bank: &mut Bank, slot: usize) -> Option<Term> {
        let (term, side) = self.values[slot]?;
        self.instances[slot] = Some(self.apply(bank, term, side));
        self.instances[slot]
    }

    /// The same, but with `new` for each occurrence of `old`.
    pub(super) fn apply_replacing(&mut self, bank: &mut Bank, term: Term, side: Side, old: Term, new: Term) -> Term {
        if term == old {
            new
        } else if term < old || bank.nodes[term].size <= bank.nodes[old].size {
            self.apply(bank, term, side)
        } else {
            bank.map(term, |bank, arg| self.apply_replacing(bank, arg, side, old, new))
        }
    }
}

/// The places of the ones, from the lowest.
pub(super) fn bits(word: u64) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)))
        .take_while(|&rest| rest != 0)
        .map(|rest| rest.trailing_zeros() as usize)
}

pub(super) struct Matcher {
    values: [Term; MOST_VARS],
    /// The variables that have a value. Restoring it takes bindings back.
    pub(super) bound: u64,
}

impl Default for Matcher {
    fn default() -> Self {
        Self { values: [Term::TRUE; MOST_VARS], bound: 0 }
    }
}

impl Matcher {
    /// Forgets all bindings first.
    pub(super) fn matches(&mut self, bank: &Bank, pattern: Term, term: Term) -> bool {
        self.bound = 0;
        self.extend(bank, pattern, term)
    }

    pub(super) fn extend(&mut self, bank: &Bank, pattern: Term, term: Term) -> bool {
        bank.visit(1);
        let (general, special) = (&bank.nodes[pattern], &bank.nodes[term]);
        if general.vars == 0 {
            return pattern == term;
        }
        let Some(var) = bank.as_var(pattern) else {
            return general.head == special.head
                && general.size <= special.size
                && bank.args(pattern).iter().zip(bank.args(term)).all(|(&a, &b)| self.extend(bank, a, b));
        };
        if self.bound & general.vars == 0 {
            self.bound |= general.vars;
            self.values[var] = term;
        }
        self.values[var] == term && general.sort == special.sort
    }

    pub(super) fn value(&self, var: usize) -> Term {
        self.values[var]
    }

    /// The values of these variables, in their order.
    pub(super) fn values(&self, vars: u64) -> impl Iterator<Item = Term> {
        bits(vars).map(|var| self.values[var])
    }

    /// The instance of a term whose variables are all bound.
    pub(super) fn apply(&self, bank: &mut Bank, term: Term) -> Term {
        match bank.as_var(term) {
            Some(var) => self.values[var],
            None if bank.nodes[term].vars == 0 => term,
            None => bank.map(term, |bank, arg| self.apply(bank, arg)),
        }
    }
}
