//! Simplification by unification (Fontaine and Schurr, 2021).
//!
//! Instantiation cannot see that a subformula of a quantified formula (a *box*) is an instance of an
//! asserted one (a *unit-box*). Unifying the two lets us replace it by a constant. The result is
//! added beside its premise, or with deletion in its place, which loses completeness.

mod index;
mod unify;

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::polarity::{Polarity, polarities};
use super::{Fact, Facts, close};
use crate::logic::{Args, Memo, Op, SortId, TermId, Terms};
use crate::proof::{Rule, Unification};
use crate::strategy::options::Sub;
use index::Index;
use unify::Unifier;

/// A substitution can bring in new subformulas through Boolean variables, so chains are bounded.
const LONGEST_CHAIN: u32 = 16;
const LARGEST_BOX: u32 = 2000;

struct Unit {
    /// Its place among the facts.
    place: usize,
    vars: Args,
    /// Trimmed.
    matrix: TermId,
    positive: bool,
}

struct Simplifier<'a> {
    terms: &'a mut Terms,
    variant: Sub,
    units: Vec<Unit>,
    index: Index,
    memo: Memo,
}

pub(super) fn run(terms: &mut Terms, facts: &mut Facts, variant: Sub) {
    let mut simplifier =
        Simplifier { terms, variant, units: Vec::new(), index: Index::default(), memo: Memo::default() };
    let mut queue = VecDeque::new();
    for (place, &fact) in facts.list.iter().enumerate() {
        if let Some((vars, body)) = as_box(simplifier.terms, facts.formula(fact)) {
            let (matrix, positive) = simplifier.terms.atom(body);
            simplifier.index.insert(simplifier.terms, matrix, simplifier.units.len());
            simplifier.units.push(Unit { place, vars, matrix, positive });
        }
        queue.push_back((place, place, 0));
    }
    let mut deleted = FxHashSet::default();
    while let Some((place, origin, length)) = queue.pop_front() {
        let fact = facts.list[place];
        let Some((unit, clause, how)) = simplifier.simplify_clause(facts.formula(fact), origin) else { continue };
        let step = facts.derivation.add(Rule::Sub(how.into()), &[fact.step, facts.list[unit].step], clause);
        if length < LONGEST_CHAIN {
            queue.push_back((facts.list.len(), origin, length + 1));
        }
        facts.list.push(Fact { step, ..fact });
        if matches!(variant, Sub::NormalDelete | Sub::EagerDelete | Sub::SolitaryDelete) {
            deleted.insert(fact.step);
        }
    }
    facts.weaken(|fact| !deleted.contains(&fact.step));
}

/// The variables and the body of a formula that starts with a weak quantifier.
pub(crate) fn as_box(terms: &mut Terms, formula: TermId) -> Option<(Args, TermId)> {
    let (atom, positive) = terms.atom(formula);
    let binder = terms.binder(atom).filter(|_| matches!(terms.op(atom), Op::Forall(_)) == positive)?;
    let (vars, body) = (Args::from(binder.vars), binder.body);
    Some((vars, terms.signed(body, positive)))
}

impl Simplifier<'_> {
    /// The clause with one box simplified, after the place of the unit-box used, which is not `origin`.
    fn simplify_clause(&mut self, clause: TermId, origin: usize) -> Option<(usize, TermId, Unification)> {
        let mut literals = self.terms.operands(Op::Or, clause);
        (0..literals.len()).find_map(|at| {
            let (unit, how) = self.simplify_box(literals[at], origin)?;
            literals[at] = close(self.terms, how.conclusion);
            Some((unit, self.terms.or(&literals), how))
        })
    }

    fn simplify_box(&mut self, boxed: TermId, origin: usize) -> Option<(usize, Unification)> {
        let (outer, body) = as_box(self.terms, boxed)?;
        let is_normal = matches!(self.variant, Sub::Normal | Sub::NormalDelete);
        if is_normal && !self.terms.is_quantified(body) || self.terms.size(body) > LARGEST_BOX {
            return None;
        }
        let terms = &*self.terms;
        let mut targets =
            polarities(terms, body, |term| terms.binder(term).is_none() && (!is_normal || terms.is_quantified(term)));
        targets.retain(|&(term, _)| {
            let is_formula = terms.sort(term) == SortId::BOOL
                && !matches!(terms.op(term), Op::Not | Op::Var(_) | Op::True | Op::False);
            terms.binder(term).is_some() || !is_normal && is_formula
        });
        targets.into_iter().find_map(|(target, polarity)| self.sub((boxed, &outer, body), target, polarity, origin))
    }

    /// The SUB rule, and the rewriter after it.
    fn sub(
        &mut self,
        (boxed, outer, body): (TermId, &[TermId], TermId),
        target: TermId,
        polarity: Polarity,
        origin: usize,
    ) -> Option<(usize, Unification)> {
        let (vars, matrix) =
            self.terms.binder(target).map_or((Args::new(), target), |binder| (binder.vars.into(), binder.body));
        if vars.iter().any(|var| outer.contains(var)) {
            return None;
        }
        let is_weak = polarity == Polarity::only(matches!(self.terms.op(target), Op::Forall(_)));
        let strong = if is_weak { &[][..] } else { &vars };
        let (matrix, positive) = self.terms.atom(matrix);
        let needs_solitary = vars.is_empty() && matches!(self.variant, Sub::Solitary | Sub::SolitaryDelete);
        for unit in self.index.candidates(self.terms, matrix, strong) {
            let unit = &self.units[unit];
            let unifier = Some(unit)
                .filter(|unit| unit.place != origin)
                .and_then(|unit| Unifier::of(self.terms, unit.matrix, matrix, strong));
            let values = unifier.and_then(|unifier| unifier.values(self.terms, [outer, &unit.vars, &vars]));
            let Some([values, of_unit, inner]) = values else { continue };
            let constant = TermId::of_bool(unit.positive == positive);
            if needs_solitary {
                let rest = replace(self.terms, body, target, constant, Terms::make);
                if self.terms.free_vars(rest).len() == self.terms.free_vars(body).len() {
                    return None;
                }
            }
            let rest = replace(self.terms, body, target, constant, Terms::simplified);
            let simplified: Args = values.iter().map(|&value| self.terms.simplify(value, &mut self.memo)).collect();
            let conclusion = self.terms.instantiate(rest, outer, &simplified);
            if conclusion != TermId::TRUE {
                let (hole, constant) = (self.terms.fresh_var(SortId::BOOL), constant == TermId::TRUE);
                let context = replace(self.terms, body, target, hole, Terms::make);
                let inner = (is_weak && !vars.is_empty()).then_some(inner);
                let how = Unification {
                    boxed,
                    conclusion,
                    context,
                    hole,
                    target,
                    constant,
                    outer: values,
                    unit: of_unit,
                    inner,
                };
                return Some((unit.place, how));
            }
        }
        None
    }
}

/// Replaces `target` wherever it is not below a quantifier.
fn replace(
    terms: &mut Terms,
    formula: TermId,
    target: TermId,
    constant: TermId,
    build: fn(&mut Terms, Op, &[TermId]) -> TermId,
) -> TermId {
    if formula == target {
        return constant;
    }
    if formula < target || terms.args(formula).is_empty() || terms.binder(formula).is_some() {
        return formula;
    }
    let mut args = Args::from(terms.args(formula));
    args.iter_mut().for_each(|arg| *arg = crate::logic::deep(|| replace(terms, *arg, target, constant, build)));
    build(terms, terms.op(formula), &args)
}
