//! Unifying the terms of two clauses, and matching one term to another.

use super::bank::{Bank, LARGEST, MOST_VARS, Term};

/// Which of two clauses a term is from. Each numbers its variables from zero.
pub(super) type Side = usize;

/// The visits that one inference may take, as a unifier can be exponential when written out.
const MOST_VISITS: u64 = 50 * LARGEST as u64;

pub(super) struct Unifier {
    values: [Option<(Term, Side)>; 2 * MOST_VARS],
    /// The variables of the conclusion, for those left unbound.
    renamed: [Option<Term>; 2 * MOST_VARS],
    touched: Vec<usize>,
    variables: usize,
    visit_limit: u64,
}

impl Default for Unifier {
    fn default() -> Self {
        Self {
            values: [None; 2 * MOST_VARS],
            renamed: [None; 2 * MOST_VARS],
            touched: Vec::new(),
            variables: 0,
            visit_limit: 0,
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
            (self.values[slot], self.renamed[slot]) = (None, None);
        }
        (self.variables, self.visit_limit) = (0, bank.visits.get() + MOST_VISITS);
    }

    /// Whether what [`Self::apply`] has returned is void, for its size or its number of variables.
    pub(super) fn has_overflowed(&self, bank: &Bank) -> bool {
        self.variables > MOST_VARS || bank.visits.get() > self.visit_limit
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

    fn may_occur(&self, bank: &Bank, slot: usize, (term, side): (Term, Side)) -> bool {
        bits(bank.nodes[term].vars).map(|var| 2 * var + side).any(|other| {
            bank.visit(1);
            let in_value = |value| self.has_overflowed(bank) || self.may_occur(bank, slot, value);
            other == slot || self.values[other].is_some_and(in_value)
        })
    }

    /// The instance, over the conclusion's variables.
    pub(super) fn apply(&mut self, bank: &mut Bank, term: Term, side: Side) -> Term {
        let (term, side) = self.resolve(bank, (term, side));
        if bank.nodes[term].vars == 0 || self.has_overflowed(bank) {
            return term;
        }
        let Some(var) = bank.as_var(term) else { return bank.map(term, |bank, arg| self.apply(bank, arg, side)) };
        *self.renamed[2 * var + side].get_or_insert_with(|| {
            self.touched.push(2 * var + side);
            self.variables += 1;
            bank.var((self.variables - 1) % MOST_VARS, bank.nodes[term].sort)
        })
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
