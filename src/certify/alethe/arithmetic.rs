//! Linear arithmetic on the atoms that a search has assigned, read as `la_generic` reads them.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Translator;
use super::search::Search;
use crate::logic::{Args, Builtin, Op, Rational, SortId, TermId, deep};
use crate::proof::alethe::Sign;
use crate::smt::{Row, farkas};

/// `la_generic` walks a sum as a tree, which can be exponentially larger than its graph.
const MOST_SUMMANDS: usize = 100_000;

/// The sum is at most the limit, below it, or equal to it.
#[derive(Default)]
struct Bound {
    sum: BTreeMap<TermId, Rational>,
    limit: Rational,
    is_strict: bool,
    is_equation: bool,
    summands: usize,
}

impl Translator<'_> {
    /// What the assigned atoms say of numbers, each with its atom and value.
    fn bounds(&self, search: &mut Search) -> Vec<(Bound, TermId, bool)> {
        let bound = |&(atom, value, _): &(TermId, bool, _)| Some((self.bound(atom, value)?, atom, value));
        let bounds = Vec::from_iter(search.trail.iter().filter_map(bound));
        search.work += bounds.iter().map(|it| 10 * it.0.summands).sum::<usize>();
        bounds
    }

    fn bound(&self, atom: TermId, value: bool) -> Option<Bound> {
        let &[left, right] = self.terms.args(atom) else { return None };
        let is_equation = self.terms.op(atom) == Op::Eq && self.terms.sort(left).is_numeric();
        let (ascends, is_strict) = match (self.terms.as_builtin(atom), self.notation.sign(self.terms, atom)) {
            (Some(Builtin::Le), _) => (value, !value),
            (Some(Builtin::Lt), _) => (value, value),
            (_, Some(Sign::AtLeast)) => (!value, !value),
            (_, Some(Sign::Greater)) => (!value, value),
            _ if is_equation && value => (true, false),
            _ => return None,
        };
        let mut bound = Bound { is_strict, is_equation, ..Bound::default() };
        let [less, more] = if ascends { [left, right] } else { [right, left] };
        self.add(&mut bound, less, &Rational::ONE)?;
        self.add(&mut bound, more, &Rational::MINUS_ONE)?;
        bound.sum.retain(|_, coefficient| !coefficient.is_zero());
        if is_strict && self.terms.sort(left) == SortId::INT {
            (bound.limit, bound.is_strict) = (&bound.limit - &Rational::ONE, false);
        }
        Some(bound)
    }

    /// Adds a multiple of a term to the left side. `None` for a quotient of numerals that a checker takes for a fraction.
    fn add(&self, bound: &mut Bound, term: TermId, factor: &Rational) -> Option<()> {
        let (terms, args) = (&*self.terms, self.terms.args(term));
        let numeral = |at: usize| terms.as_number(args[at]).filter(|_| args.len() == 2);
        let mut add = |part: TermId, factor: &Rational| deep(|| self.add(bound, part, factor));
        match (terms.as_builtin(term), terms.as_number(term)) {
            (_, Some(number)) => bound.limit = &bound.limit - &(factor * number),
            (Some(Builtin::Add), _) => args.iter().try_for_each(|&arg| add(arg, factor))?,
            (Some(Builtin::Mul), _) if numeral(0).is_some() => add(args[1], &(factor * numeral(0)?))?,
            (Some(Builtin::Mul), _) if numeral(1).is_some() => add(args[0], &(factor * numeral(1)?))?,
            (Some(Builtin::Divide | Builtin::IntDiv), _) if numeral(0).and(numeral(1)).is_some() => {
                let divisor = numeral(1).filter(|it| !it.is_zero() && terms.sort(term) != SortId::INT)?;
                let is_plain = [0, 1].into_iter().all(|at| numeral(at).is_some_and(Rational::is_integer));
                let quotient = numeral(0).filter(|_| is_plain)? / divisor;
                bound.limit = &bound.limit - &(factor * &quotient);
            }
            _ if self.notation.sign(terms, term) == Some(Sign::Minus) => {
                let is_kept = |at: usize| at == 0 && args.len() > 1;
                (0..args.len())
                    .try_for_each(|at| add(args[at], &if is_kept(at) { factor.clone() } else { -factor }))?;
            }
            _ => {
                let coefficient = bound.sum.entry(term).or_default();
                *coefficient = &*coefficient + factor;
            }
        }
        bound.summands += 1;
        (bound.summands <= MOST_SUMMANDS).then_some(())
    }

    /// Adds the clause that some of the assigned atoms add up to a contradiction, if they do.
    pub(super) fn add_up(&mut self, search: &mut Search) -> bool {
        let (constant, bounds): (Vec<_>, Vec<_>) = self.bounds(search).into_iter().partition(|it| it.0.sum.is_empty());
        let is_absurd = |Bound { limit, is_strict, is_equation, .. }: &Bound| {
            if limit.is_zero() { *is_strict } else { *is_equation || limit.is_negative() }
        };
        let mut unknowns = FxHashMap::default();
        let row = |(bound, ..): &(Bound, TermId, bool)| {
            let entry = |(&term, coefficient): (&TermId, &Rational)| {
                let next = unknowns.len();
                (*unknowns.entry(term).or_insert(next), coefficient.clone())
            };
            let Bound { ref limit, is_strict, is_equation, .. } = *bound;
            Row { sum: bound.sum.iter().map(entry).collect(), limit: limit.clone(), is_strict, is_equation }
        };
        let rows = Vec::from_iter(bounds.iter().map(row));
        let used: Vec<_> = match constant.iter().find(|it| is_absurd(&it.0)) {
            Some(absurd) => vec![(absurd, Rational::ONE)],
            None if rows.is_empty() => Vec::new(),
            None => bounds.iter().zip(farkas(&rows, unknowns.len()).unwrap_or_default()).collect(),
        };
        let (mut clause, mut args) = (Args::new(), Args::new());
        for (&(ref bound, atom, value), coefficient) in used.into_iter().filter(|it| !it.1.is_zero()) {
            clause.push(if value { self.not(atom) } else { atom });
            // Alethe turns each inequality the other way, and leaves an equation as it is.
            let coefficient = if bound.is_equation { -&coefficient } else { coefficient };
            args.push(self.terms.number(coefficient, self.terms.sort(self.terms.args(atom)[0])));
        }
        !clause.is_empty() && search.add(self.tautology("la_generic", &clause, &args))
    }

    /// Adds that unequal numbers are ordered, and multiplies out the products.
    pub(super) fn open_numbers(&mut self, search: &mut Search) -> bool {
        let mut facts = Vec::new();
        for &(atom, value, _) in &search.trail {
            let (Op::Eq, &[left, right], false) = (self.terms.op(atom), self.terms.args(atom), value) else { continue };
            if self.terms.sort(left).is_numeric() {
                let orders =
                    [[left, right], [right, left]].map(|it| self.terms.builtin(Builtin::Le, &it, SortId::BOOL));
                let cases = [atom, self.not(orders[0]), self.not(orders[1])];
                let cases = self.terms.make(Op::Or, &cases);
                facts.push(self.tautology("la_disequality", &[cases], &[]));
            }
        }
        for term in self.bounds(search).into_iter().flat_map(|it| it.0.sum.into_keys()) {
            let polynomial = self.multiplied_out(term);
            let equation = (polynomial != term).then(|| self.equation(term, polynomial));
            facts.extend(equation.map(|equation| self.tautology("poly_simp", &[equation], &[])));
        }
        search.add_all(facts)
    }

    fn multiplied_out(&mut self, term: TermId) -> TermId {
        let (sort, mut args) = (self.terms.sort(term), Args::from(self.terms.args(term)));
        let is_minus = self.notation.sign(self.terms, term) == Some(Sign::Minus);
        let builtin = self.terms.as_builtin(term).filter(|builtin| match builtin {
            Builtin::Divide => self.terms.as_number(args[1]).is_some_and(|divisor| !divisor.is_zero()),
            _ => matches!(builtin, Builtin::Add | Builtin::Mul | Builtin::Widen),
        });
        if builtin.is_none() && !is_minus {
            return term;
        }
        deep(|| args.iter_mut().for_each(|arg| *arg = self.multiplied_out(*arg)));
        let sign = |at: usize| if at == 0 && args.len() > 1 { Rational::ONE } else { Rational::MINUS_ONE };
        match builtin {
            Some(builtin) => self.terms.arithmetic(builtin, &args, sort),
            None => self.terms.sum(args.iter().enumerate().map(|(at, &arg)| (arg, sign(at))), sort),
        }
    }

    /// An atom on which to split, for a bound on integers whose limit is no multiple of the divisor of its coefficients.
    pub(super) fn cut(&mut self, search: &mut Search) -> Option<TermId> {
        self.bounds(search).into_iter().find_map(|(Bound { sum, limit, .. }, ..)| {
            sum.keys().next().filter(|&&term| self.terms.sort(term) == SortId::INT)?;
            let content = sum.values().fold(Rational::ZERO, |content, coefficient| content.gcd(coefficient));
            let limit = Some(&limit / &content).filter(|limit| !limit.is_integer())?;
            let monomial = |(term, coefficient): (TermId, Rational)| {
                let factor = self.terms.number(&coefficient / &content, SortId::INT);
                self.terms.builtin(Builtin::Mul, &[factor, term], SortId::INT)
            };
            let monomials: Args = sum.into_iter().map(monomial).collect();
            let sum = if let [only] = monomials[..] {
                only
            } else {
                self.terms.builtin(Builtin::Add, &monomials, SortId::INT)
            };
            let sides = [sum, self.terms.number(limit.floor(), SortId::INT)];
            Some(self.terms.builtin(Builtin::Le, &sides, SortId::BOOL)).filter(|atom| !search.values.contains_key(atom))
        })
    }
}
