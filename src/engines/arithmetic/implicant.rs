//! The literals by which a valuation makes a formula true, as linear constraints on chosen variables.
//!
//! A conditional term gives way to its branch, and a disequality to the strict bound that holds. A
//! quotient or floor of a variable becomes one more unknown, between its two bounds.

use rustc_hash::{FxHashMap, FxHashSet};

use super::constraint::{Constraint, Relation, constant, plus, single, times};
use super::valuation::{Valuation, is_leaf};
use crate::logic::{Args, Builtin, Op, Polynomial, Rational, SortId, TermId, Terms, deep};

#[derive(Default)]
pub(crate) struct Implicant {
    vars: FxHashSet<TermId>,
    /// The numeric variables, and the quotients and floors that hold one.
    pub(crate) unknowns: Vec<TermId>,
    pub(crate) constraints: Vec<Constraint>,
    /// The formulas needed that hold no variable.
    pub(crate) rest: Vec<TermId>,
    /// The Boolean variables whose values are needed.
    pub(crate) switches: Vec<TermId>,
    /// Whether a literal was left out, because a variable occurs in it beyond linear arithmetic.
    pub(crate) is_partial: bool,
    explained: FxHashSet<TermId>,
    sums: FxHashMap<TermId, Option<Polynomial>>,
}

impl Implicant {
    pub(crate) fn new(terms: &Terms, vars: &[TermId]) -> Self {
        let unknowns = vars.iter().copied().filter(|&var| terms.sort(var).is_numeric()).collect();
        Self { vars: vars.iter().copied().collect(), unknowns, ..Self::default() }
    }

    pub(crate) fn steps(&self) -> u64 {
        10 * (self.explained.len() + self.sums.len()) as u64
    }

    fn vars_in(&self, terms: &Terms, term: TermId) -> impl Iterator<Item = TermId> {
        Args::from(terms.free_vars(term)).into_iter().filter(|var| self.vars.contains(var))
    }

    /// Adds what gives a formula the value that it has.
    pub(crate) fn explain(&mut self, terms: &mut Terms, values: &mut Valuation, formula: TermId) {
        let formula = terms.atom(formula).0;
        if !self.explained.insert(formula) {
            return;
        }
        let (truth, args) = (values.holds(terms, formula), Args::from(terms.args(formula)));
        if self.vars_in(terms, formula).next().is_none() {
            return self.rest.push(terms.signed(formula, truth));
        }
        let parts: Args = match terms.op(formula) {
            Op::Var(_) => return self.switches.push(formula),
            _ if is_leaf(terms, formula) => return self.is_partial = true,
            op @ (Op::And | Op::Or) if (op == Op::And) != truth => {
                let cost = |&arg: &TermId| {
                    let switches = self.vars_in(terms, arg).filter(|&var| terms.sort(var) == SortId::BOOL).count();
                    (!self.explained.contains(&terms.atom(arg).0), switches, self.vars_in(terms, arg).count())
                };
                let deciding = args.into_iter().filter(|&arg| values.holds(terms, arg) == truth);
                deciding.min_by_key(cost).into_iter().collect()
            }
            Op::Ite => [args[0], args[if values.holds(terms, args[0]) { 1 } else { 2 }]][..].into(),
            _ if terms.sort(args[0]) == SortId::BOOL => args,
            _ => return self.compare(terms, values, formula, truth),
        };
        deep(|| parts.into_iter().for_each(|part| self.explain(terms, values, part)));
    }

    fn compare(&mut self, terms: &mut Terms, values: &mut Valuation, atom: TermId, truth: bool) {
        let [Some(left), Some(right)] = [0, 1].map(|at| self.linear(terms, values, terms.args(atom)[at])) else {
            return self.is_partial = true;
        };
        let mut sum = plus(left, &Rational::MINUS_ONE, &right);
        let (relation, flip) = match (terms.as_builtin(atom), truth) {
            (None, true) => (Relation::Zero, false),
            (None, false) => (Relation::Negative, !values.sum(terms, &sum).is_negative()),
            (Some(Builtin::Lt), true) | (Some(Builtin::Le), false) => (Relation::Negative, !truth),
            _ => (Relation::NotPositive, !truth),
        };
        if flip {
            sum.scale(&Rational::MINUS_ONE);
        }
        self.constraints.push(Constraint::new(terms, sum, relation));
    }

    fn linear(&mut self, terms: &mut Terms, values: &mut Valuation, term: TermId) -> Option<Polynomial> {
        if let Some(sum) = self.sums.get(&term) {
            return sum.clone();
        }
        let sum = deep(|| self.read(terms, values, term));
        self.sums.insert(term, sum.clone());
        sum
    }

    fn read(&mut self, terms: &mut Terms, values: &mut Valuation, term: TermId) -> Option<Polynomial> {
        if let Some(number) = terms.as_number(term) {
            return Some(constant(number.clone()));
        }
        let (args, is_fixed) = (Args::from(terms.args(term)), self.vars_in(terms, term).next().is_none());
        match terms.as_builtin(term).filter(|_| !is_leaf(terms, term)) {
            Some(Builtin::Add) => args.iter().try_fold(Polynomial::default(), |sum, &arg| {
                Some(plus(sum, &Rational::ONE, &self.linear(terms, values, arg)?))
            }),
            Some(Builtin::Mul) => Some(times(&values.value(terms, args[0]), &self.linear(terms, values, args[1])?)),
            Some(Builtin::Widen) if terms.sort(args[0]) == SortId::INT => self.linear(terms, values, args[0]),
            _ if is_fixed || self.vars.contains(&term) => Some(single(term)),
            Some(Builtin::Mod) => {
                let quotient = terms.builtin(Builtin::IntDiv, &args, SortId::INT);
                let (dividend, quotient) =
                    (self.linear(terms, values, args[0])?, self.linear(terms, values, quotient)?);
                Some(plus(dividend, &-&values.value(terms, args[1]), &quotient))
            }
            Some(Builtin::IntDiv | Builtin::Floor) => {
                let divisor = args.get(1).map_or(Rational::ONE, |&divisor| values.value(terms, divisor));
                let exact = times(&(&Rational::ONE / &divisor), &self.linear(terms, values, args[0])?);
                let error = plus(single(term), &Rational::MINUS_ONE, &exact);
                let beyond = plus(constant(Rational::MINUS_ONE), &Rational::MINUS_ONE, &error);
                self.constraints.push(Constraint::new(terms, error, Relation::NotPositive));
                self.constraints.push(Constraint::new(terms, beyond, Relation::Negative));
                self.unknowns.push(term);
                Some(single(term))
            }
            _ if terms.op(term) == Op::Ite => {
                self.explain(terms, values, args[0]);
                let branch = args[if values.holds(terms, args[0]) { 1 } else { 2 }];
                self.linear(terms, values, branch)
            }
            _ => None,
        }
    }
}
