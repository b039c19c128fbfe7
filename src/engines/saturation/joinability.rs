//! Ground joinability (Martin and Nipkow, 1990) and connectedness (Bachmair and Dershowitz, 1988).
//!
//! An equation such as commutativity rewrites only the instances that it makes smaller. So two sides may have
//! no common normal form, though each of their ground instances has one. Such an equation is redundant. It is
//! found by trying every way in which the variables can be ordered, ties included.
//!
//! The conclusion of an overlap is also redundant if its sides are *connected*: joined by steps in any direction,
//! between terms that are all smaller than the one that overlapped. One order of the variables suggests the steps.

use rustc_hash::FxHashMap;

use super::bank::{Bank, MOST_VARS, Term, TermList};
use super::clause::{ClauseId, Clauses, Literal, Premise};
use super::rewrite::Rewriter;
use super::unify::{Matcher, bits};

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

fn as_equation(literals: &[Literal]) -> Option<Literal> {
    if let &[only] = literals { Some(only).filter(|it| it.positive && it.is_equation()) } else { None }
}

/// Whether `simplified`, which the conclusion of a superposition was rewritten to, is connected.
pub(super) fn is_connected(
    bank: &mut Bank,
    clauses: &Clauses,
    rewriter: &mut Rewriter,
    conclusion: ClauseId,
    simplified: ClauseId,
) -> bool {
    let (true, Some(equation), Some(&Premise::Clause(into, start))) =
        (rewriter.has_unoriented(), as_equation(clauses.literals(simplified)), clauses.premises(conclusion).last())
    else {
        return false;
    };
    let (vars, mut matcher) = (clauses.variables(bank, into), Matcher::default());
    vars.iter().zip(clauses.values(start, vars.len())).for_each(|(&var, &value)| _ = matcher.extend(bank, var, value));
    let tops: TermList = clauses.literals(into)[0].sides().map(|side| matcher.apply(bank, side)).collect();
    let count = MOST_VARS - tops.iter().fold(0, |vars, &top| vars | bank.nodes[top].vars).leading_zeros() as usize;
    let reversed: [usize; MOST_VARS] = std::array::from_fn(|var| if var < count { count - 1 - var } else { var });
    [std::array::from_fn(|var| var), reversed].iter().any(|numbers| {
        let tops = tops.iter().map(|&top| bank.renamed(numbers, top)).collect();
        let visit_limit = bank.visits.get() + MOST_VISITS / 10;
        let mut connector = Connector { bank, clauses, rewriter, tops, visit_limit };
        let [left, right] = [equation.left, equation.right].map(|side| {
            let side = connector.bank.renamed(numbers, side);
            connector.normalize(side)
        });
        left == right
    })
}

struct Connector<'a> {
    bank: &'a mut Bank,
    clauses: &'a Clauses,
    rewriter: &'a mut Rewriter,
    /// The sides of the premise that was overlapped.
    tops: TermList,
    visit_limit: u64,
}

impl Connector<'_> {
    /// By steps that go down if the variables ascend, and that stay below a top however those are ordered.
    fn normalize(&mut self, mut term: Term) -> Term {
        while self.bank.visits.get() < self.visit_limit {
            let mut args = TermList::from_slice(self.bank.args(term));
            args.iter_mut().for_each(|arg| *arg = self.normalize(*arg));
            if args[..] != *self.bank.args(term) {
                term = self.bank.make(self.bank.nodes[term].head, &args);
            }
            let Some(next) = self.rewriter.ascending_step(self.bank, self.clauses, term) else { break };
            if ![term, next].iter().all(|&it| self.tops.iter().any(|&top| self.bank.exceeds(top, it))) {
                break;
            }
            term = next;
        }
        term
    }
}

impl Joinability {
    /// Whether a clause in normal form is an equation that joins.
    pub(super) fn holds(
        &mut self,
        bank: &mut Bank,
        clauses: &Clauses,
        rewriter: &mut Rewriter,
        literals: &[Literal],
        most_vars: u32,
    ) -> bool {
        let Some(equation) = as_equation(literals) else { return false };
        let vars = equation.vars(bank);
        if !rewriter.has_unoriented() || !(2..=most_vars).contains(&vars.count_ones()) {
            return false;
        }
        if std::mem::replace(&mut self.rules, rewriter.count()) != rewriter.count() {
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
            let [left, right] =
                [self.equation.left, self.equation.right].map(|side| self.bank.renamed(&self.places, side));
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
            let Some(next) = self.rewriter.ascending_step(self.bank, self.clauses, term) else {
                self.normal.insert(start, term);
                break;
            };
            term = next;
        }
        term
    }
}
