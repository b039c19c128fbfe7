//! Numbers for the leaves of quantifier-free formulas, and evaluation. Truth is one, and falsity zero.

use rustc_hash::FxHashMap;

use crate::logic::{Builtin, Op, Polynomial, Rational, TermId, Terms, deep};

#[derive(Default)]
pub(crate) struct Valuation {
    /// A leaf that is missing is zero.
    pub(crate) leaves: FxHashMap<TermId, Rational>,
    known: FxHashMap<TermId, Rational>,
}

/// Whether linear arithmetic does not give a simplified term its value from those of its arguments.
pub(crate) fn is_leaf(terms: &Terms, term: TermId) -> bool {
    let args = terms.args(term);
    match (terms.op(term), terms.as_builtin(term)) {
        (_, Some(Builtin::Add | Builtin::Le | Builtin::Lt | Builtin::Floor | Builtin::Widen)) => false,
        (_, Some(Builtin::Mul)) => terms.monomial(term).0 == term,
        (_, Some(Builtin::IntDiv | Builtin::Mod)) => terms.as_number(args[1]).is_none_or(|by| *by <= Rational::ZERO),
        (Op::App(_), _) => terms.as_number(term).is_none(),
        (Op::Eq, _) => !has_numbers(terms, args[0]),
        (op, _) => matches!(op, Op::Var(_)),
    }
}

/// Whether a valuation can hold the term's value.
pub(crate) fn has_numbers(terms: &Terms, term: TermId) -> bool {
    terms.sort(term).is_numeric() || terms.sort(term) == crate::logic::SortId::BOOL
}

impl Valuation {
    pub(crate) fn new(leaves: FxHashMap<TermId, Rational>) -> Self {
        Self { leaves, known: FxHashMap::default() }
    }

    /// How many terms have been evaluated.
    pub(crate) fn steps(&self) -> u64 {
        4 * (self.leaves.len() + self.known.len()) as u64
    }

    pub(crate) fn holds(&mut self, terms: &Terms, formula: TermId) -> bool {
        !self.value(terms, formula).is_zero()
    }

    pub(crate) fn value(&mut self, terms: &Terms, term: TermId) -> Rational {
        if let Some(value) = terms.as_number(term).or_else(|| self.known.get(&term)) {
            return value.clone();
        }
        let value = deep(|| self.compute(terms, term));
        self.known.insert(term, value.clone());
        value
    }

    pub(crate) fn sum(&mut self, terms: &Terms, sum: &Polynomial) -> Rational {
        let add = |total: Rational, (term, factor): &(TermId, Rational)| &total + &(factor * &self.value(terms, *term));
        sum.monomials.iter().fold(sum.constant.clone(), add)
    }

    /// Changes the value of one term, and not of those that hold it.
    pub(crate) fn set(&mut self, term: TermId, value: Rational) {
        self.known.insert(term, value);
    }

    fn compute(&mut self, terms: &Terms, term: TermId) -> Rational {
        if is_leaf(terms, term) {
            return self.leaves.get(&term).cloned().unwrap_or_default();
        }
        let args = terms.args(term);
        let mut arg = |at: usize| self.value(terms, args[at]);
        let truth = match (terms.op(term), terms.as_builtin(term)) {
            (Op::True, _) => true,
            (Op::False, _) => false,
            (Op::Not, _) => arg(0).is_zero(),
            (Op::And, _) => (0..args.len()).all(|at| !arg(at).is_zero()),
            (Op::Or, _) => (0..args.len()).any(|at| !arg(at).is_zero()),
            (Op::Eq, _) => arg(0) == arg(1),
            (Op::Ite, _) => return if arg(0).is_zero() { arg(2) } else { arg(1) },
            (_, Some(Builtin::Le)) => arg(0) <= arg(1),
            (_, Some(Builtin::Lt)) => arg(0) < arg(1),
            (_, Some(Builtin::Add)) => return (0..args.len()).fold(Rational::ZERO, |sum, at| &sum + &arg(at)),
            (_, Some(Builtin::Mul)) => return &arg(0) * &arg(1),
            (_, Some(Builtin::IntDiv)) => return (&arg(0) / &arg(1)).floor(),
            (_, Some(Builtin::Mod)) => return &arg(0) - &(&arg(1) * &(&arg(0) / &arg(1)).floor()),
            (_, Some(Builtin::Floor)) => return arg(0).floor(),
            (_, Some(Builtin::Widen)) => return arg(0),
            (op, _) => unreachable!("{op:?} in a simplified formula without quantifiers"),
        };
        i64::from(truth).into()
    }
}
