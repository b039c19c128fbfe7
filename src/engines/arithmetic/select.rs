//! The selection functions: for each unknown, a term that serves as well as its value does.
//!
//! Reals follow Loos and Weispfenning or Ferrante and Rackoff, and integers follow Cooper. Each step
//! leaves constraints that the valuation satisfies, and that imply that the unknown has a solution.
//! Infinities and infinitesimals never become terms: the constraints take their effect at once, and an
//! instance takes the bound itself, one past it, or the middle between two bounds.

use rustc_hash::{FxHashMap, FxHashSet};

use super::constraint::{
    Constraint, Relation, coefficient, constant, floor, is_integral, plus, replaced, single, sort_of, times, widened,
};
use super::implicant::Implicant;
use super::valuation::Valuation;
use crate::logic::{Args, Polynomial, Rational, SortId, TermId, Terms};
use crate::strategy::options::Selection;

/// A limit on an unknown.
struct Bound {
    limit: Polynomial,
    is_strict: bool,
    /// One for an upper bound, and minus one for a lower one.
    sign: Rational,
}

/// What an unknown became. For an integer, `sign * floor(sign * value)`.
#[derive(Clone)]
struct Choice {
    unknown: TermId,
    value: Polynomial,
    /// What it would have become by bounds that the valuation makes less tight. They are upper bounds
    /// if `sign` is one.
    rivals: Vec<Polynomial>,
    sign: Rational,
}

/// What selection chose, for the Boolean variables too.
#[derive(Clone)]
pub(crate) struct Plan {
    choices: Vec<Choice>,
    truths: Vec<TermId>,
    /// Whether the reason is the instance itself, rather than what is left of the constraints.
    pub(crate) is_whole: bool,
}

impl Plan {
    /// Terms for the variables that serve wherever the reason holds.
    pub(crate) fn witnesses(&self, terms: &mut Terms, vars: &[TermId]) -> Args {
        let mut chosen = FxHashMap::<TermId, Polynomial>::default();
        for Choice { unknown, value, rivals, sign } in self.choices.iter().rev() {
            let sort = terms.sort(*unknown);
            let resolved = |terms: &mut Terms, value: &Polynomial| {
                let add = |sum, (term, factor): &(TermId, Rational)| {
                    plus(sum, factor, chosen.get(term).unwrap_or(&single(*term)))
                };
                let value = value.monomials.iter().fold(constant(value.constant.clone()), add);
                if sort == SortId::INT { rounded(terms, &value, sign) } else { value }
            };
            let mut value = resolved(terms, value);
            for rival in rivals.iter().filter(|_| !self.is_whole) {
                let rival = resolved(terms, rival);
                let [ours, theirs] = [&value, &rival].map(|sum| widened(terms, sum, sort).term(terms, sort));
                let stays = if sign.is_negative() { terms.at_most(theirs, ours) } else { terms.at_most(ours, theirs) };
                let tightest = terms.ite(stays, ours, theirs);
                value = Polynomial::of(terms, tightest);
            }
            chosen.insert(*unknown, value);
        }
        let term = |var: &TermId| match (chosen.get(var), terms.sort(*var)) {
            (Some(value), sort) => widened(terms, value, sort).term(terms, sort),
            (None, _) => TermId::of_bool(self.truths.contains(var)),
        };
        vars.iter().map(term).collect()
    }
}

/// An implicant without its unknowns.
pub(crate) struct Projection<'a> {
    terms: &'a mut Terms,
    values: &'a mut Valuation,
    unknowns: Vec<TermId>,
    constraints: Vec<Constraint>,
    rest: Vec<TermId>,
    choices: Vec<Choice>,
    pub(crate) steps: u64,
}

impl<'a> Projection<'a> {
    /// Afterwards `values` serves only for terms without the variables.
    pub(crate) fn new(terms: &'a mut Terms, values: &'a mut Valuation, of: Implicant, selection: Selection) -> Self {
        let (steps, Implicant { unknowns, constraints, rest, .. }) = (of.steps(), of);
        // Solving a divisibility changes a variable's value, which no quotient may be computed from.
        unknowns.iter().for_each(|&unknown| _ = values.value(terms, unknown));
        let mut this = Self { terms, values, unknowns, constraints, rest, choices: Vec::new(), steps };
        this.join_opposites();
        while let Some(unknown) = this.easiest() {
            if this.solve_equation(unknown) {
            } else if this.terms.sort(unknown) == SortId::INT {
                this.solve_divisibilities(unknown);
                this.select_integer(unknown);
            } else {
                this.select_real(unknown, selection);
            }
        }
        this
    }

    /// A conjunction that implies that some values of the variables satisfy the implicant.
    pub(crate) fn formula(&mut self) -> TermId {
        let mut parts = self.rest.clone();
        parts.extend(self.constraints.iter().map(|constraint| constraint.formula(self.terms)));
        self.steps += 30 * parts.len() as u64;
        parts.sort_unstable();
        self.terms.and(&parts)
    }

    /// The terms selected for the variables.
    pub(crate) fn instance(&mut self, vars: &[TermId]) -> Args {
        self.plan(vars, true).witnesses(self.terms, vars)
    }

    pub(crate) fn plan(&mut self, vars: &[TermId], is_whole: bool) -> Plan {
        let is_true = |&var: &TermId| self.terms.sort(var) == SortId::BOOL && self.values.holds(self.terms, var);
        Plan { truths: vars.iter().copied().filter(is_true).collect(), choices: self.choices.clone(), is_whole }
    }

    /// Two bounds that meet are an equation, which is cheaper to solve.
    fn join_opposites(&mut self) {
        let mut seen = FxHashSet::default();
        for Constraint { sum, relation } in &mut self.constraints {
            if *relation == Relation::NotPositive {
                let opposite = times(&Rational::MINUS_ONE, sum);
                seen.insert((sum.monomials.clone(), sum.constant.clone()));
                if seen.contains(&(opposite.monomials, opposite.constant)) {
                    *relation = Relation::Zero;
                }
            }
        }
    }

    /// Takes the next unknown: reals first, then one with an equation, then one with small coefficients.
    fn easiest(&mut self) -> Option<TermId> {
        let mut ranks: FxHashMap<TermId, (bool, Rational)> =
            self.unknowns.iter().map(|&unknown| (unknown, (true, Rational::ZERO))).collect();
        for Constraint { sum, relation } in &self.constraints {
            self.steps += 2 * sum.monomials.len() as u64;
            for (term, factor) in &sum.monomials {
                let Some(rank) = ranks.get_mut(term) else { continue };
                match relation {
                    Relation::Zero => *rank = rank.clone().min((false, factor.abs())),
                    _ if rank.0 => rank.1 = rank.1.clone().max(factor.abs()),
                    _ => {}
                }
            }
        }
        self.steps += 2 * self.unknowns.len() as u64;
        let key = |&at: &usize| (self.terms.sort(self.unknowns[at]) == SortId::INT, &ranks[&self.unknowns[at]]);
        let at = (0..self.unknowns.len()).min_by_key(key)?;
        Some(self.unknowns.remove(at))
    }

    fn require(&mut self, sum: Polynomial, relation: Relation) {
        self.steps += sum.monomials.iter().map(|(_, factor)| 8 * (1 + factor.cost())).sum::<u64>();
        self.constraints.push(Constraint::new(self.terms, sum, relation));
    }

    fn take(&mut self, unknown: TermId) -> Vec<Constraint> {
        self.constraints.extract_if(.., |constraint| coefficient(&constraint.sum, unknown).is_some()).collect()
    }

    fn substitute(&mut self, unknown: TermId, value: Polynomial) {
        for Constraint { sum, relation } in self.take(unknown) {
            self.require(replaced(&sum, unknown, &value), relation);
        }
        self.choices.push(Choice { unknown, value, rivals: Vec::new(), sign: Rational::ONE });
    }

    fn solve_equation(&mut self, unknown: TermId) -> bool {
        let is_integer = self.terms.sort(unknown) == SortId::INT;
        let equations = self.constraints.iter().filter(|Constraint { sum, relation }| {
            *relation == Relation::Zero && (!is_integer || sort_of(self.terms, sum) == SortId::INT)
        });
        let sizes = equations.filter_map(|Constraint { sum, .. }| Some((coefficient(sum, unknown)?.abs(), sum)));
        let Some((_, sum)) = sizes.min_by(|a, b| a.0.cmp(&b.0)) else { return false };
        let value = root(sum, unknown);
        if is_integer {
            self.require(value.clone(), Relation::Whole);
        }
        self.substitute(unknown, value);
        true
    }

    /// `a/k * x + r` is whole just if `k * r` is, and `x` is `k * y - k * r / a` modulo `k`. The new
    /// unknown `y` takes the name of `x`. So no remainders are tried one by one.
    fn solve_divisibilities(&mut self, unknown: TermId) {
        let divides = |it: &Constraint| it.relation == Relation::Whole && coefficient(&it.sum, unknown).is_some();
        while let Some(at) = self.constraints.iter().position(divides) {
            let sum = self.constraints.remove(at).sum;
            let factor = coefficient(&sum, unknown).expect("the unknown occurs");
            let modulus = &Rational::ONE / &factor.gcd(&Rational::ONE);
            let rest = times(&modulus, &replaced(&sum, unknown, &Polynomial::default()));
            let offset = times(&-&inverse(&(factor * &modulus), &modulus), &rest);
            let multiple = &self.values.value(self.terms, unknown) - &self.values.sum(self.terms, &offset);
            self.values.set(unknown, &multiple / &modulus);
            self.require(rest, Relation::Whole);
            self.substitute(unknown, plus(offset, &modulus, &single(unknown)));
        }
    }

    /// The bounds of each side, the tightest first. The side with fewer comes first, unless it has none.
    fn bounds(&mut self, unknown: TermId) -> [Vec<Bound>; 2] {
        let mut sides = [Rational::MINUS_ONE, Rational::ONE].map(|sign| {
            let bound = |Constraint { sum, relation }: &Constraint| {
                let on_side = coefficient(sum, unknown)?.is_negative() == sign.is_negative();
                (on_side || *relation == Relation::Zero).then(|| Bound {
                    limit: root(sum, unknown),
                    is_strict: *relation == Relation::Negative,
                    sign: sign.clone(),
                })
            };
            let mut bounds: Vec<Bound> = self.constraints.iter().filter_map(bound).collect();
            bounds.sort_by_cached_key(|bound| (&sign * &self.values.sum(self.terms, &bound.limit), !bound.is_strict));
            bounds
        });
        sides.sort_by_key(|side| (side.is_empty(), side.len()));
        sides
    }

    /// Substitutes a point just inside a bound, as far as the other bounds can tell.
    fn approach(&mut self, unknown: TermId, bound: &Bound) {
        for Constraint { sum, mut relation } in self.take(unknown) {
            if bound.is_strict {
                let same_side = coefficient(&sum, unknown).map(Rational::is_negative) == Some(bound.sign.is_negative());
                relation = if same_side { Relation::NotPositive } else { Relation::Negative };
            }
            self.require(replaced(&sum, unknown, &bound.limit), relation);
        }
    }

    /// With bounds on one side at most, there is always a solution.
    fn select_unbounded(&mut self, unknown: TermId, bounds: &[Bound]) {
        self.take(unknown);
        let inside = |it: &Bound| plus(it.limit.clone(), &-&it.sign, &constant(i64::from(it.is_strict).into()));
        let (mut values, sign) =
            (bounds.iter().map(inside), bounds.first().map_or(Rational::ONE, |it| it.sign.clone()));
        self.choices.push(Choice { unknown, value: values.next().unwrap_or_default(), rivals: values.collect(), sign });
    }

    fn select_real(&mut self, unknown: TermId, selection: Selection) {
        let [near, far] = self.bounds(unknown);
        let Some(opposite) = far.first() else { return self.select_unbounded(unknown, &near) };
        let middle = |far: &Bound| {
            times(&(&Rational::ONE / &2.into()), &plus(near[0].limit.clone(), &Rational::ONE, &far.limit))
        };
        if selection == Selection::Midpoint {
            return self.substitute(unknown, middle(opposite));
        }
        self.approach(unknown, &near[0]);
        let (value, rivals) = match near[0].is_strict {
            true => (middle(opposite), far[1..].iter().map(middle).collect()),
            false => (near[0].limit.clone(), Vec::new()),
        };
        self.choices.push(Choice { unknown, value, rivals, sign: opposite.sign.clone() });
    }

    fn select_integer(&mut self, unknown: TermId) {
        let [near, far] = self.bounds(unknown);
        if far.is_empty() {
            return self.select_unbounded(unknown, &near);
        }
        let is_whole = |bound: &Bound| is_integral(self.terms, &bound.limit);
        // Rounding a bound inwards cannot pass a whole bound of the other side.
        let exact = [(&near, &far), (&far, &near)].into_iter().find(|(side, other)| {
            side.iter().chain(*other).all(|bound| sort_of(self.terms, &bound.limit) == SortId::INT && !bound.is_strict)
                && (is_whole(&side[0]) || other.iter().all(is_whole))
        });
        if let Some((side, _)) = exact {
            self.approach(unknown, &side[0]);
            return self.choices.push(Choice {
                unknown,
                value: side[0].limit.clone(),
                rivals: Vec::new(),
                sign: side[0].sign.clone(),
            });
        }
        let is_final = |bound: &&Bound| bound.limit.monomials.iter().all(|(term, _)| !self.unknowns.contains(term));
        let value = match [&near[0], &far[0]].into_iter().find(is_final) {
            Some(Bound { limit, is_strict: false, sign }) => rounded(self.terms, limit, sign),
            Some(Bound { limit, sign, .. }) => {
                plus(rounded(self.terms, limit, &-sign), &-sign, &constant(Rational::ONE))
            }
            None if sort_of(self.terms, &near[0].limit) == SortId::INT && !near[0].is_strict => {
                let Bound { limit, sign, .. } = &near[0];
                let outwards = sign * &self.values.sum(self.terms, limit);
                let value = plus(limit.clone(), sign, &constant(&outwards.floor() - &outwards));
                self.require(value.clone(), Relation::Whole);
                value
            }
            None => constant(self.values.value(self.terms, unknown)),
        };
        self.substitute(unknown, value);
    }
}

/// The value of the unknown that makes the sum zero.
fn root(sum: &Polynomial, unknown: TermId) -> Polynomial {
    let factor = coefficient(sum, unknown).expect("the unknown occurs");
    times(&(&Rational::MINUS_ONE / factor), &replaced(sum, unknown, &Polynomial::default()))
}

/// The nearest integer below the sum if `sign` is one, and above it if `sign` is minus one.
fn rounded(terms: &mut Terms, sum: &Polynomial, sign: &Rational) -> Polynomial {
    let floor = floor(terms, &times(sign, sum));
    times(sign, &Polynomial::of(terms, floor))
}

/// The inverse of an integer modulo one that is coprime to it, by Euclid's algorithm.
fn inverse(number: &Rational, modulus: &Rational) -> Rational {
    let (mut old, mut new) = ((number.clone(), Rational::ONE), (modulus.clone(), Rational::ZERO));
    while !new.0.is_zero() {
        let quotient = (&old.0 / &new.0).floor();
        let next = (&old.0 - &(&quotient * &new.0), &old.1 - &(&quotient * &new.1));
        old = std::mem::replace(&mut new, next);
    }
    old.1
}
