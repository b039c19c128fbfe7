//! Ground joinability (Martin and Nipkow, 1990).
//!
//! An equation such as commutativity rewrites only the instances that it makes smaller. So two sides may have
//! no common normal form, though each of their ground instances has one. Such an equation is redundant. It is
//! found by trying every way in which the variables can be ordered, ties included.

use rustc_hash::FxHashMap;

use super::bank::{Bank, MOST_VARS, Term, TermList};
use super::clause::{Clauses, Literal};
use super::order::Instances;
use super::rewrite::Rewriter;
use super::unify::bits;

/// The visits for one equation, as there are more orders than permutations.
const MOST_VISITS: u64 = 200_000;

#[derive(Default)]
pub(super) struct Joinability {
    /// Normal forms for ascending variables, and how many rules there were for them.
    normal: FxHashMap<Term, Term>,
    rules: u32,
}

struct Test<'a> {
    normal: &'a mut FxHashMap<Term, Term>,
    bank: &'a mut Bank,
    clauses: &'a Clauses,
    rewriter: &'a mut Rewriter,
    equation: Literal,
    /// The place in the order of each variable so far, by its number.
    places: [usize; MOST_VARS],
    visit_limit: u64,
}

impl Joinability {
    /// The equation is in normal form.
    pub(super) fn holds(
        &mut self,
        bank: &mut Bank,
        clauses: &Clauses,
        rewriter: &mut Rewriter,
        equation: Literal,
        most_vars: u32,
    ) -> bool {
        let vars = bank.nodes[equation.left].vars | bank.nodes[equation.right].vars;
        if !rewriter.has_unoriented || !(2..=most_vars).contains(&vars.count_ones()) {
            return false;
        }
        if std::mem::replace(&mut self.rules, rewriter.count) != rewriter.count {
            self.normal.clear();
        }
        let (visit_limit, places) = (bank.visits.get() + MOST_VISITS, [0; MOST_VARS]);
        Test { normal: &mut self.normal, bank, clauses, rewriter, equation, places, visit_limit }.joins(0, vars, 0)
    }
}

impl Test<'_> {
    /// Whether it joins however the `open` variables are put among the `placed` ones, which take so many places.
    fn joins(&mut self, placed: u64, open: u64, count: usize) -> bool {
        let Some(var) = bits(open).next() else {
            let [left, right] = [self.equation.left, self.equation.right].map(|side| self.renamed(side));
            return left == right || self.normalize(left) == self.normalize(right);
        };
        let (before, bit) = (self.places, 1 << var);
        // Ties come last, since they join more easily, and the first order that does not join settles the matter.
        let choices = (0..=count).rev().map(|place| (place, 1)).chain((0..count).map(|place| (place, 0)));
        choices.into_iter().all(|(place, new)| {
            self.places = before;
            bits(placed).filter(|&other| before[other] >= place).for_each(|other| self.places[other] += new);
            self.places[var] = place;
            self.joins(placed | bit, open & !bit, count + new)
        })
    }

    /// With each variable numbered by its place.
    fn renamed(&mut self, term: Term) -> Term {
        fn rename(bank: &mut Bank, places: &[usize], term: Term) -> Term {
            match bank.as_var(term) {
                Some(var) => bank.var(places[var], bank.nodes[term].sort),
                None if bank.nodes[term].vars == 0 => term,
                None => bank.map(term, |bank, arg| rename(bank, places, arg)),
            }
        }
        rename(self.bank, &self.places, term)
    }

    /// Past the limit on visits it stops short, and the sides then seem not to join.
    fn normalize(&mut self, start: Term) -> Term {
        self.bank.visit(2);
        if let Some(&known) = self.normal.get(&start) {
            return known;
        }
        let mut term = start;
        while self.bank.visits.get() < self.visit_limit {
            let mut args = TermList::from_slice(self.bank.args(term));
            args.iter_mut().for_each(|arg| *arg = self.normalize(*arg));
            if args[..] != *self.bank.args(term) {
                term = self.bank.make(self.bank.nodes[term].head, &args);
            }
            let Some((next, _)) = self.rewriter.step_in(Instances::Ascending, self.bank, self.clauses, term) else {
                self.normal.insert(start, term);
                break;
            };
            term = next;
        }
        term
    }
}
