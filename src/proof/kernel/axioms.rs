//! The axioms of quantifiers and of the theories. Each instance is about one term, which it holds.

use rustc_hash::FxHashSet;

use super::compare::alike;
use super::levels;
use crate::logic::{Args, Builtin, Cardinalities, Cardinality, Constructor, Op, Rational, SortId, TermId, Terms};

/// How far below the top of an instance its term can be.
const DEEPEST_SUBJECT: usize = 6;

pub(crate) fn is_axiom(terms: &mut Terms, formula: TermId) -> bool {
    if super::words::is_axiom(terms, terms.matrix(formula)) {
        return true;
    }
    let stated = levels(terms, formula);
    let (mut layer, mut seen) = (stated.to_vec(), FxHashSet::default());
    for _ in 0..=DEEPEST_SUBJECT {
        for &subject in &layer {
            if about(terms, subject).into_iter().any(|axiom| stated.iter().any(|&level| alike(terms, axiom, level))) {
                return true;
            }
        }
        layer = layer.iter().flat_map(|&term| terms.args(term)).copied().filter(|&arg| seen.insert(arg)).collect();
    }
    false
}

/// The instances about a term. All are valid.
pub(crate) fn about(terms: &mut Terms, subject: TermId) -> Vec<TermId> {
    let mut axioms = Axioms { args: terms.args(subject).into(), terms, subject, found: Vec::new() };
    axioms.logic();
    axioms.numbers();
    axioms.arrays();
    axioms.datatypes();
    axioms.found
}

/// The variables that a witness or a counterexample has to give some value, each with that.
pub(crate) fn points(terms: &Terms, universal: bool, vars: &[TermId], body: TermId) -> Vec<(TermId, TermId)> {
    let (mut required, mut seen, mut found) = (vec![(body, !universal)], FxHashSet::default(), Vec::new());
    let is_point = |&(var, value): &(TermId, TermId)| vars.contains(&var) && !terms.free_vars(value).contains(&var);
    while let Some((part, holds)) = required.pop() {
        match (terms.op(part), holds, terms.args(part)) {
            _ if !seen.insert((part, holds)) => {}
            (Op::Not, _, &[inner]) => required.push((inner, !holds)),
            (Op::And, true, parts) | (Op::Or, false, parts) => required.extend(parts.iter().map(|&it| (it, holds))),
            (Op::Eq, true, &[left, right]) => found.extend([(left, right), (right, left)].into_iter().filter(is_point)),
            _ => {}
        }
    }
    found
}

struct Axioms<'a> {
    terms: &'a mut Terms,
    subject: TermId,
    args: Args,
    found: Vec<TermId>,
}

impl Axioms<'_> {
    fn equal(&mut self, left: TermId, right: TermId) -> TermId {
        self.terms.make(Op::Eq, &[left, right])
    }

    fn join(&mut self, op: Op, parts: &[TermId]) -> TermId {
        if let &[only] = parts { only } else { self.terms.make(op, parts) }
    }

    fn clause(&mut self, literals: &[TermId]) {
        let clause = self.join(Op::Or, literals);
        self.found.push(clause);
    }

    fn equals(&mut self, other: TermId) {
        let equation = self.equal(self.subject, other);
        self.found.push(equation);
    }

    fn logic(&mut self) {
        match (self.terms.op(self.subject), &self.args.clone()[..]) {
            (Op::Ite, &[condition, then, otherwise]) if self.terms.sort(then) != SortId::BOOL => {
                for (unless, branch) in [(self.terms.not(condition), then), (condition, otherwise)] {
                    let equal = self.equal(self.subject, branch);
                    self.clause(&[unless, equal]);
                }
            }
            (Op::Ite, &[condition, then, otherwise]) => self.cases(condition, then, otherwise),
            (Op::Eq, &[left, right]) if self.terms.sort(left) == SortId::BOOL => {
                let opposite = self.terms.not(right);
                self.cases(left, right, opposite);
            }
            (op @ (Op::Forall(count) | Op::Exists(count)), args) => {
                let (vars, body) = (&args[..count as usize], args[count as usize]);
                // Some values decide the quantifier: a counterexample or a witness if there is one, else any.
                let decides = self.equal(self.subject, body);
                self.found.push(self.terms.quantify(false, vars, decides, &[]));
                if let &[var] = vars {
                    self.inwards(op == Op::Forall(1), var, body);
                    if op == Op::Forall(1) { self.extensional(var, body) } else { self.infinite(var, body) }
                }
                self.one_point(op == Op::Forall(count), vars, body);
            }
            _ => {}
        }
    }

    /// A conditional formula as two implications, and its negation as two.
    fn cases(&mut self, condition: TermId, then: TermId, otherwise: TermId) {
        for positive in [true, false] {
            let cases = [(self.terms.not(condition), then), (condition, otherwise)].map(|(unless, branch)| {
                let branch = self.terms.signed(branch, positive);
                self.join(Op::Or, &[unless, branch])
            });
            let both = self.join(Op::And, &cases);
            let meaning = self.terms.signed(both, positive);
            self.equals(meaning);
        }
    }

    /// A quantifier moves past a connective.
    fn inwards(&mut self, universal: bool, var: TermId, body: TermId) {
        let (op, mut parts) = (self.terms.op(body), Args::from(self.terms.args(body)));
        match op {
            Op::Not => parts[0] = self.terms.quantify(!universal, &[var], parts[0], &[]),
            Op::And | Op::Or if (op == Op::And) == universal => {
                parts.iter_mut().for_each(|part| *part = self.terms.quantify(universal, &[var], *part, &[]))
            }
            Op::And | Op::Or if self.terms.free_vars(body).contains(&var) => {
                let with: Args;
                (with, parts) = parts.into_iter().partition(|&part| self.terms.free_vars(part).contains(&var));
                let inner = self.join(op, &with);
                parts.push(self.terms.quantify(universal, &[var], inner, &[]));
            }
            _ => return,
        }
        let moved = if op == Op::Not { self.terms.make(op, &parts) } else { self.join(op, &parts) };
        self.equals(moved);
    }

    /// Where a witness or a counterexample has to satisfy `x = t`, only that value of `x` counts.
    fn one_point(&mut self, universal: bool, vars: &[TermId], body: TermId) {
        for (var, value) in points(self.terms, universal, vars, body) {
            let others: Args = vars.iter().copied().filter(|&other| other != var).collect();
            let instance = self.terms.substitute(body, &[var], &[value]);
            let shorter = self.terms.quantify(universal, &others, instance, &[]);
            self.equals(shorter);
        }
    }

    /// Arrays that agree at every index are equal.
    fn extensional(&mut self, index: TermId, body: TermId) {
        let terms = &*self.terms;
        let array = |&read: &TermId| match (terms.as_builtin(read), terms.args(read)) {
            (Some(Builtin::Select), &[array, at]) if at == index && !terms.free_vars(array).contains(&at) => {
                Some(array)
            }
            _ => None,
        };
        if let (Op::Eq, &[left, right]) =
            (terms.op(body), &terms.args(body).iter().filter_map(array).collect::<Args>()[..])
        {
            let clause = [self.terms.not(self.subject), self.equal(left, right)];
            self.clause(&clause);
        }
    }

    /// An infinite sort has a value that differs from some given ones.
    fn infinite(&mut self, var: TermId, body: TermId) {
        let terms = &*self.terms;
        let avoids = |&part: &TermId| match terms.atom(part) {
            (atom, false) if terms.op(atom) == Op::Eq => {
                terms.args(atom)[0] == var && !terms.free_vars(terms.args(atom)[1]).contains(&var)
            }
            _ => false,
        };
        if terms.operands(Op::And, body).iter().all(avoids)
            && Cardinalities::default().of(terms, terms.sort(var)) == Cardinality::Infinite
        {
            self.found.push(self.subject);
        }
    }

    fn apply(&mut self, builtin: Builtin, left: TermId, right: TermId) -> TermId {
        let sort = if matches!(builtin, Builtin::Le | Builtin::Lt) { SortId::BOOL } else { self.terms.sort(left) };
        self.terms.builtin(builtin, &[left, right], sort)
    }

    fn numbers(&mut self) {
        let Some(sort) = self.args.first().map(|&arg| self.terms.sort(arg)).filter(|sort| sort.is_numeric()) else {
            return;
        };
        let [zero, one] = [Rational::ZERO, Rational::ONE].map(|number| self.terms.number(number, sort));
        match (self.terms.as_builtin(self.subject), &self.args.clone()[..]) {
            (None, &[left, right]) if self.terms.op(self.subject) == Op::Eq => {
                let clause = [self.subject, self.apply(Builtin::Lt, left, right), self.apply(Builtin::Lt, right, left)];
                self.clause(&clause);
            }
            (Some(Builtin::Mul), &[left, right]) => {
                for order in [Builtin::Le, Builtin::Lt] {
                    let [product, left, right] = [self.subject, left, right].map(|term| self.apply(order, zero, term));
                    let clause = [product, self.terms.not(left), self.terms.not(right)];
                    self.clause(&clause);
                }
            }
            (Some(Builtin::Floor), &[arg]) => {
                let floor = self.terms.builtin(Builtin::Widen, &[self.subject], sort);
                let next = self.apply(Builtin::Add, floor, one);
                let bounds = [self.apply(Builtin::Le, floor, arg), self.apply(Builtin::Lt, arg, next)];
                self.found.push(self.terms.make(Op::And, &bounds));
            }
            (Some(Builtin::Divide), &[dividend, divisor]) => self.division(dividend, divisor, self.subject, zero),
            (Some(Builtin::IntDiv | Builtin::Mod), &[dividend, divisor]) => {
                let [quotient, remainder] = [Builtin::IntDiv, Builtin::Mod].map(|it| self.apply(it, dividend, divisor));
                self.division(dividend, divisor, quotient, remainder);
            }
            _ => {}
        }
    }

    /// For a positive divisor and for a negative one: `dividend = divisor * quotient + remainder`, and
    /// the remainder is at least zero and below the divisor's size.
    fn division(&mut self, dividend: TermId, divisor: TermId, quotient: TermId, remainder: TermId) {
        let [zero, minus_one] = [0, -1].map(|number| self.terms.number(number.into(), self.terms.sort(divisor)));
        let multiple = self.apply(Builtin::Mul, divisor, quotient);
        let total = self.apply(Builtin::Add, multiple, remainder);
        let cases = [divisor, self.apply(Builtin::Mul, minus_one, divisor)].map(|size| {
            let facts = [
                self.apply(Builtin::Le, total, dividend),
                self.apply(Builtin::Le, dividend, total),
                self.apply(Builtin::Le, zero, remainder),
                self.apply(Builtin::Lt, remainder, size),
            ];
            let case = [self.apply(Builtin::Le, size, zero), self.join(Op::And, &facts)];
            self.join(Op::Or, &case)
        });
        self.found.push(self.terms.make(Op::And, &cases));
    }

    fn arrays(&mut self) {
        let (Some(Builtin::Select), &[array, index]) = (self.terms.as_builtin(self.subject), &self.args[..]) else {
            return;
        };
        match (self.terms.as_builtin(array), self.terms.args(array)) {
            (Some(Builtin::ConstArray), &[element]) => self.equals(element),
            (Some(Builtin::Store), &[_, written, element]) if written == index => self.equals(element),
            (Some(Builtin::Store), &[below, written, _]) => {
                let read = self.terms.make(self.terms.op(self.subject), &[below, index]);
                let clause = [self.equal(self.subject, read), self.equal(written, index)];
                self.clause(&clause);
            }
            _ => {}
        }
    }

    fn datatypes(&mut self) {
        let (subject, own) = (self.subject, self.terms.constructor(self.subject));
        let constructors = self.terms.sorts.constructors(self.terms.sort(subject)).to_vec();
        let mut cases = Args::new();
        for (Constructor { symbol, tester, selectors }, place) in constructors.iter().zip(0..) {
            let fields: Args = selectors.iter().map(|&selector| self.terms.app(selector, &[subject])).collect();
            let (test, rebuilt) = (self.terms.app(*tester, &[subject]), self.terms.app(*symbol, &fields));
            let clause = [self.terms.not(test), self.equal(subject, rebuilt)];
            self.clause(&clause);
            cases.push(if fields.is_empty() || constructors.len() == 1 { clause[1] } else { test });
            self.found.extend(own.map(|own| self.terms.signed(test, own == place)));
            for (&field, arg) in fields.iter().zip(self.args.clone()).filter(|_| own == Some(place)) {
                self.found.push(self.terms.make(Op::Eq, &[field, arg]));
            }
        }
        if !cases.is_empty() {
            self.clause(&cases);
        }
    }
}
