//! The checker's own normal form, in which trivially equivalent formulas are one term.
//!
//! It has only sorted conjunctions, negations and universal quantifiers over the variables that occur.
//! Numbers are polynomials, and a comparison has one spelling. Normal forms are only ever compared, so
//! a polynomial may mix sorts.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::arithmetic::{Constraint, Relation, Sum};
use super::words::Polynomials;
use crate::logic::{Args, Builtin, Op, Rational, SortId, TermId, Terms, deep};

/// A product that would hold more factors than this in all is not multiplied out.
const LARGEST_EXPANSION: usize = 100_000;

#[derive(Default)]
pub(crate) struct Normalizer {
    forms: FxHashMap<TermId, TermId>,
    sums: FxHashMap<TermId, Rc<Sum>>,
    words: Polynomials,
}

impl Normalizer {
    /// Whether two formulas have one normal form below their outermost universal quantifiers.
    pub(crate) fn agree(&mut self, terms: &mut Terms, left: TermId, right: TermId) -> bool {
        let [left, right] = [left, right].map(|formula| self.form(terms, formula));
        terms.matrix(left) == terms.matrix(right)
    }

    pub(crate) fn form(&mut self, terms: &mut Terms, term: TermId) -> TermId {
        if let Some(&form) = self.forms.get(&term) {
            return form;
        }
        let form = deep(|| match terms.sort(term) {
            sort if sort.is_numeric() => {
                let sum = self.sum(terms, term);
                spelled(terms, &sum, sort)
            }
            _ => self.build(terms, term),
        });
        *self.forms.entry(term).or_insert(form)
    }

    fn build(&mut self, terms: &mut Terms, term: TermId) -> TermId {
        let (op, mut args) = (terms.op(term), Args::from(terms.args(term)));
        if let Some(formula) = self.through_table(terms, term) {
            return formula;
        }
        if let Some(op) = terms.as_word_op(term).filter(|op| !op.is_basic()) {
            let meaning = terms.defined_word_op(op, &args, Terms::make);
            return self.form(terms, meaning);
        }
        if let Some(builtin @ (Builtin::Le | Builtin::Lt)) = terms.as_builtin(term) {
            let difference = self.difference(terms, args[0], args[1]);
            return comparison(terms, difference, builtin == Builtin::Lt);
        }
        if let Op::Forall(count) | Op::Exists(count) = op {
            let (is_universal, body) = (op == Op::Forall(count), self.form(terms, args[count as usize]));
            let body = terms.signed(body, is_universal);
            let all = universal(terms, &args[..count as usize], body);
            return terms.signed(all, is_universal);
        }
        args.iter_mut().for_each(|arg| *arg = self.form(terms, *arg));
        if let Some(op) = terms.as_word_op(term) {
            return self.words.apply(terms, op, &mut args);
        }
        match (op, &args[..]) {
            (Op::Var(_), _) => term,
            (Op::Not, &[arg]) => terms.not(arg),
            (Op::And | Op::Or, _) => {
                let parts: Args = args.iter().map(|&arg| terms.signed(arg, op == Op::And)).collect();
                let all = conjunction(terms, &parts);
                terms.signed(all, op == Op::And)
            }
            (Op::Eq, &[left, right]) => self.equation(terms, left, right),
            (Op::Distinct, _) => {
                let pairs = (0..args.len()).flat_map(|at| (0..at).map(move |other| (at, other)));
                let differ = |(at, other): (usize, usize)| {
                    let equal = self.equation(terms, args[at], args[other]);
                    terms.not(equal)
                };
                let parts: Args = pairs.map(differ).collect();
                conjunction(terms, &parts)
            }
            (Op::Ite, &[condition, then, otherwise]) => match (self.branch(terms, term), terms.atom(condition)) {
                (Some(branch), _) => self.form(terms, branch),
                (None, (condition, true)) => conditional(terms, condition, then, otherwise),
                (None, (condition, false)) => conditional(terms, condition, otherwise, then),
            },
            _ => terms.make(op, &args),
        }
    }

    fn equation(&mut self, terms: &mut Terms, left: TermId, right: TermId) -> TermId {
        let decided = (terms.width(left) > 0).then(|| self.words.decide(terms, left, right)).flatten();
        decided.map_or_else(|| equation(terms, left, right), TermId::of_bool)
    }

    /// The form of a comparison of a value with conditionals over values, which is that of its cases.
    fn through_table(&mut self, terms: &mut Terms, term: TermId) -> Option<TermId> {
        let compares = terms.op(term) == Op::Eq || matches!(terms.as_builtin(term), Some(Builtin::Le | Builtin::Lt));
        let (true, &[left, right]) = (compares, terms.args(term)) else { return None };
        let sides = [left, right].map(|side| self.form(terms, side));
        let at = (0..2).find(|&at| terms.is_value(sides[1 - at]))?;
        // A number that is a conditional is spelled as the sum of one times that.
        let table = match *terms.args(sides[at]) {
            [product] if terms.as_builtin(sides[at]) == Some(Builtin::Add) => *terms.args(product).get(1)?,
            _ => sides[at],
        };
        let is_whole =
            table == sides[at] || self.sum(terms, [left, right][at]).0.get(&[table][..]) == Some(&Rational::ONE);
        (is_whole && terms.op(table) == Op::Ite).then(|| self.cases(terms, (terms.op(term), sides, at), table))?
    }

    /// The same for one normal form in the place `at` of a comparison.
    fn cases(&mut self, terms: &mut Terms, comparison: (Op, [TermId; 2], usize), root: TermId) -> Option<TermId> {
        let ((op, mut sides, at), mut forms, mut open) = (comparison, FxHashMap::default(), vec![root]);
        while let Some(&part) = open.last() {
            let form = match (terms.op(part), terms.as_builtin(part), terms.args(part)) {
                _ if terms.is_value(part) => {
                    sides[at] = part;
                    let case = terms.make(op, &sides);
                    self.form(terms, case)
                }
                (Op::Ite, _, &[condition, then, otherwise]) => {
                    match [then, otherwise].map(|it| forms.get(&it).ok_or(it)) {
                        [Ok(&then), Ok(&otherwise)] => conditional(terms, condition, then, otherwise),
                        [Err(next), _] | [_, Err(next)] => {
                            open.push(next);
                            continue;
                        }
                    }
                }
                (_, Some(Builtin::Add), &[only]) => match *terms.args(only) {
                    [one, inner] if terms.as_number(one) == Some(&Rational::ONE) => match forms.get(&inner) {
                        Some(&form) => form,
                        None => {
                            open.push(inner);
                            continue;
                        }
                    },
                    _ => return None,
                },
                _ => return None,
            };
            forms.insert(part, form);
            open.pop();
        }
        Some(forms[&root])
    }

    /// The branch that a conditional plainly equals.
    fn branch(&mut self, terms: &mut Terms, term: TermId) -> Option<TermId> {
        let (Op::Ite, &[condition, then, otherwise]) = (terms.op(term), terms.args(term)) else { return None };
        match self.form(terms, condition) {
            TermId::TRUE => Some(then),
            TermId::FALSE => Some(otherwise),
            _ => (self.form(terms, then) == self.form(terms, otherwise)).then_some(then),
        }
    }

    pub(super) fn difference(&mut self, terms: &mut Terms, left: TermId, right: TermId) -> Sum {
        let mut sum = Sum::clone(&self.sum(terms, left));
        sum.add(&Rational::MINUS_ONE, &[], &self.sum(terms, right));
        sum
    }

    fn sum(&mut self, terms: &mut Terms, term: TermId) -> Rc<Sum> {
        if let Some(sum) = self.sums.get(&term) {
            return sum.clone();
        }
        let sum = deep(|| {
            self.expand(terms, term).unwrap_or_else(|| {
                let form = self.build(terms, term);
                terms
                    .as_number(form)
                    .map_or_else(|| Sum::of(vec![form], 1.into()), |it| Sum::of(Vec::new(), it.clone()))
            })
        });
        self.sums.entry(term).or_insert(sum.into()).clone()
    }

    /// `None` for a term that is opaque to arithmetic.
    fn expand(&mut self, terms: &mut Terms, term: TermId) -> Option<Sum> {
        if let Some(number) = terms.as_number(term) {
            return Some(Sum::of(Vec::new(), number.clone()));
        }
        if let Some(branch) = self.branch(terms, term) {
            return Some(Sum::clone(&self.sum(terms, branch)));
        }
        if let Some(op) = terms.as_word_op(term).filter(|op| !op.is_basic()) {
            let meaning = terms.defined_word_op(op, &Args::from(terms.args(term)), Terms::make);
            return Some(Sum::clone(&self.sum(terms, meaning)));
        }
        let is_ring = |it: &Builtin| matches!(it, Builtin::Add | Builtin::Widen | Builtin::Mul | Builtin::Divide);
        let builtin = terms.as_builtin(term).filter(is_ring)?;
        let args: Vec<Rc<Sum>> = Args::from(terms.args(term)).into_iter().map(|arg| self.sum(terms, arg)).collect();
        let size = |sum: &Sum| sum.0.keys().map(|factors| factors.len().max(1)).sum::<usize>();
        match builtin {
            Builtin::Mul => args.iter().try_fold(Sum::of(Vec::new(), Rational::ONE), |product, arg| {
                (size(&product) * size(arg) <= LARGEST_EXPANSION).then(|| {
                    let mut next = Sum::default();
                    product.0.iter().for_each(|(factors, coefficient)| next.add(coefficient, factors, arg));
                    next
                })
            }),
            Builtin::Divide => Some(args[1].constant())
                .filter(|divisor| args[1].is_constant() && !divisor.is_zero())
                .map(|divisor| args[0].times(&(&Rational::ONE / &divisor))),
            _ => Some(args.iter().fold(Sum::default(), |mut total, arg| {
                total.add(&Rational::ONE, &[], arg);
                total
            })),
        }
    }
}

/// The one term for a sum.
fn spelled(terms: &mut Terms, sum: &Sum, sort: SortId) -> TermId {
    if sum.is_constant() {
        return terms.number(sum.constant(), sort);
    }
    let monomial = |(factors, coefficient): (&Vec<TermId>, &Rational)| {
        let coefficient = terms.number(coefficient.clone(), sort);
        terms.builtin(Builtin::Mul, &[&[coefficient], &factors[..]].concat(), sort)
    };
    let monomials: Args = sum.0.iter().map(monomial).collect();
    terms.builtin(Builtin::Add, &monomials, sort)
}

/// `sum < 0` if `strict`, else `sum <= 0`.
fn comparison(terms: &mut Terms, sum: Sum, strict: bool) -> TermId {
    let positive = sum.monomials().next().is_none_or(|(_, first)| !first.is_negative());
    let size = if sum.is_constant() { Rational::ONE } else { sum.content() };
    let sum = sum.times(&(if positive { &Rational::ONE } else { &Rational::MINUS_ONE } / &size));
    let relation = if strict == positive { Relation::Negative } else { Relation::NotPositive };
    let constraint = Constraint::new(terms, sum, relation);
    if constraint.sum.is_constant() {
        return TermId::of_bool(!constraint.is_absurd());
    }
    let builtin = if constraint.relation == Relation::Negative { Builtin::Lt } else { Builtin::Le };
    let sides = [spelled(terms, &constraint.sum, SortId::REAL), terms.number(Rational::ZERO, SortId::REAL)];
    let atom = terms.builtin(builtin, &sides, SortId::BOOL);
    terms.signed(atom, positive)
}

fn conjunction(terms: &mut Terms, formulas: &[TermId]) -> TermId {
    let mut parts: BTreeSet<TermId> = formulas.iter().flat_map(|&formula| terms.operands(Op::And, formula)).collect();
    parts.remove(&TermId::TRUE);
    let denies_others = |&part: &TermId| match terms.atom(part) {
        (atom, false) => terms.operands(Op::And, atom).iter().all(|denied| parts.contains(denied)),
        _ => part == TermId::FALSE,
    };
    match parts.iter().copied().collect::<Args>()[..] {
        _ if parts.iter().any(denies_others) => TermId::FALSE,
        [] => TermId::TRUE,
        [only] => only,
        ref several => terms.make(Op::And, several),
    }
}

/// Of normal forms. One with a truth value for a branch is a conjunction, or the negation of one.
fn conditional(terms: &mut Terms, condition: TermId, then: TermId, otherwise: TermId) -> TermId {
    let (case, constant, other) = match (then <= TermId::FALSE, otherwise <= TermId::FALSE) {
        _ if then == otherwise => return then,
        (true, _) => (terms.not(condition), then, otherwise),
        (_, true) => (condition, otherwise, then),
        _ => return terms.make(Op::Ite, &[condition, then, otherwise]),
    };
    let parts = [case, terms.signed(other, constant == TermId::FALSE)];
    let both = conjunction(terms, &parts);
    terms.signed(both, constant == TermId::FALSE)
}

fn universal(terms: &mut Terms, vars: &[TermId], mut body: TermId) -> TermId {
    let mut vars: Args = vars.iter().copied().filter(|var| terms.free_vars(body).contains(var)).collect();
    if let Some(inner) = terms.binder(body) {
        vars.extend_from_slice(inner.vars);
        body = inner.body;
    }
    vars.sort_unstable();
    terms.quantify(true, &vars, body, &[])
}

fn equation(terms: &mut Terms, left: TermId, right: TermId) -> TermId {
    let split = |side: TermId| if side == TermId::FALSE { (TermId::TRUE, false) } else { terms.atom(side) };
    let ((left, one), (right, other)) = (split(left), split(right));
    let equal = match (left.min(right), left.max(right)) {
        (first, second) if first == second => TermId::TRUE,
        (TermId::TRUE, second) => second,
        (first, second) if terms.is_value(first) && terms.is_value(second) => TermId::FALSE,
        (first, second) => terms.make(Op::Eq, &[first, second]),
    };
    terms.signed(equal, one == other)
}
