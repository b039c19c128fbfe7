//! The variables of a clause: which it has, which literals they tie together, and a standard way to number them.

use std::cmp::Reverse;

use smallvec::SmallVec;

use super::bank::{Bank, MOST_VARS, Term, TermList};
use super::clause::{Literal, Literals, tidy};
use super::unify::bits;

impl Bank {
    /// In the order of their numbers.
    pub(super) fn variables(&self, literals: &[Literal]) -> TermList {
        let mut found = self.variables_as_they_come(literals);
        found.sort_unstable_by_key(|&var| self.nodes[var].vars);
        found
    }

    fn variables_as_they_come(&self, literals: &[Literal]) -> TermList {
        let (mut seen, mut found) = (0, TermList::new());
        for side in literals.iter().flat_map(Literal::sides) {
            self.walk(side, &mut |term| {
                let has_news = self.nodes[term].vars & !seen != 0;
                if has_news && self.as_var(term).is_some() {
                    seen |= self.nodes[term].vars;
                    found.push(term);
                }
                has_news
            });
        }
        found
    }

    /// The term with each variable given the number that stands at its own.
    pub(super) fn renamed(&mut self, numbers: &[usize; MOST_VARS], term: Term) -> Term {
        match self.as_var(term) {
            Some(var) => self.var(numbers[var], self.nodes[term].sort),
            None if self.nodes[term].vars == 0 => term,
            None => self.map(term, |bank, arg| bank.renamed(numbers, arg)),
        }
    }

    /// A variant that is the same for most variants of a clause, and the new number of each variable.
    pub(super) fn standard_variant(&mut self, literals: &[Literal]) -> (Literals, [usize; MOST_VARS]) {
        let shape = |term: Term| (Reverse(self.nodes[term].size), self.nodes[term].head);
        let oriented = |&it: &Literal| {
            let is_reversed = it.is_equation() && shape(it.right) < shape(it.left);
            if is_reversed { Literal { left: it.right, right: it.left, ..it } } else { it }
        };
        let mut literals: Literals = literals.iter().map(oriented).collect();
        literals.sort_by_key(|it| (shape(it.left), shape(it.right), it.positive));
        let mut numbers = [0; MOST_VARS];
        for (number, var) in self.variables_as_they_come(&literals).into_iter().enumerate() {
            numbers[self.as_var(var).expect("it is a variable")] = number;
        }
        literals.iter_mut().for_each(|literal| *literal = literal.map(|side| self.renamed(&numbers, side)));
        tidy(self, &mut literals);
        (literals, numbers)
    }

    /// The finest parts of a clause that share no variable. So each ground literal is one.
    pub(super) fn components(&self, literals: &[Literal]) -> Vec<Literals> {
        let part = |places: &u64| bits(*places).map(|at| literals[at]).collect();
        self.component_places(literals).iter().map(part).collect()
    }

    /// The places of each component's literals, as bits.
    pub(super) fn component_places(&self, literals: &[Literal]) -> SmallVec<[u64; 8]> {
        let mut parts = SmallVec::<[(u64, u64); 8]>::new();
        for (at, literal) in literals.iter().enumerate() {
            let (mut places, mut vars) = (1 << at, literal.vars(self));
            parts.retain(|part| {
                let is_apart = part.1 & vars == 0;
                if !is_apart {
                    (places, vars) = (places | part.0, vars | part.1);
                }
                is_apart
            });
            parts.push((places, vars));
        }
        parts.into_iter().map(|part| part.0).collect()
    }
}
