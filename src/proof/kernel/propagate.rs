//! Unit propagation: with the conclusion false and the premises true, some formula gets both values.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{atom, levels};
use crate::logic::{Args, Op, SortId, TermId, Terms, deep};

struct Conflict;

/// Each formula is a clause, whose literals are opaque.
pub(crate) fn resolves(terms: &Terms, premises: &[TermId], conclusion: TermId) -> bool {
    Assignment::new(terms).resolve(premises, conclusion).is_err()
}

/// Values also pass through connectives. What holds of all values of a variable holds of the variable,
/// and a quantifier that the conclusion needs is refuted at its variables, if they are still unused.
pub(crate) fn clausifies(terms: &Terms, premises: &[TermId], conclusion: TermId) -> bool {
    Assignment::new(terms).clausify(premises, conclusion).is_err()
}

/// The parts of conjunctions. Many steps may each take one part of a long one, and propagation would look at all.
#[derive(Default)]
pub(crate) struct Parts(FxHashMap<TermId, FxHashSet<TermId>>);

impl Parts {
    /// Whether the conclusion is a part of the premise, or says that a conjunction implies a part of it.
    pub(crate) fn takes_one(&mut self, terms: &Terms, premises: &[TermId], conclusion: TermId) -> bool {
        let ((whole, is_given), part) = match (premises, terms.op(conclusion), terms.args(conclusion)) {
            (&[premise], ..) => ((premise, true), conclusion),
            ([], Op::Or, &[denial, part]) => ((atom(terms, denial).0, !atom(terms, denial).1), part),
            _ => return false,
        };
        let parts = || terms.args(whole).iter().copied().collect();
        is_given && terms.op(whole) == Op::And && self.0.entry(whole).or_insert_with(parts).contains(&part)
    }
}

struct Assignment<'a> {
    terms: &'a Terms,
    /// No negation is a key.
    values: FxHashMap<TermId, bool>,
    /// The formulas whose value does not yet give those of their parts.
    pending: Vec<TermId>,
    /// The variables that a counterexample has chosen or depends on.
    fixed: FxHashSet<TermId>,
    evaluated: FxHashMap<TermId, Option<bool>>,
}

impl<'a> Assignment<'a> {
    fn new(terms: &'a Terms) -> Self {
        let values = FxHashMap::from_iter([(TermId::TRUE, true), (TermId::FALSE, false)]);
        Self { terms, values, pending: Vec::new(), fixed: FxHashSet::default(), evaluated: FxHashMap::default() }
    }

    /// Returns whether that is news.
    fn set(&mut self, literal: TermId, value: bool) -> Result<bool, Conflict> {
        let (atom, positive) = atom(self.terms, literal);
        match self.values.insert(atom, value == positive) {
            Some(old) if old != (value == positive) => Err(Conflict),
            old => Ok(old.is_none()),
        }
    }

    fn get(&self, literal: TermId) -> Option<bool> {
        let (atom, positive) = atom(self.terms, literal);
        self.values.get(&atom).map(|&value| value == positive)
    }

    fn resolve(&mut self, premises: &[TermId], conclusion: TermId) -> Result<(), Conflict> {
        let terms = self.terms;
        for literal in levels(terms, conclusion).into_iter().chain(terms.operands(Op::Or, terms.matrix(conclusion))) {
            self.set(literal, false)?;
        }
        let mut known = 0;
        while std::mem::replace(&mut known, self.values.len()) < known {
            for &premise in premises {
                levels(terms, premise).into_iter().try_for_each(|level| self.set(level, true).map(drop))?;
                let mut clause = terms.operands(Op::Or, terms.matrix(premise));
                clause.retain(|literal| self.get(*literal) != Some(false));
                let first = *clause.first().ok_or(Conflict)?;
                if clause.iter().all(|&literal| atom(terms, literal) == atom(terms, first)) {
                    self.set(first, true)?;
                }
            }
        }
        Ok(())
    }

    fn clausify(&mut self, premises: &[TermId], conclusion: TermId) -> Result<(), Conflict> {
        self.assume(conclusion, false, true)?;
        premises.iter().try_for_each(|&premise| self.assume(premise, true, false))?;
        let mut known = 0;
        while std::mem::replace(&mut known, self.values.len()) < known {
            self.evaluated.clear();
            for at in 0..self.pending.len() {
                self.propagate(self.pending[at])?;
            }
        }
        Ok(())
    }

    fn assume(&mut self, formula: TermId, value: bool, chooses: bool) -> Result<(), Conflict> {
        if !self.set(formula, value)? {
            return Ok(());
        }
        let terms = self.terms;
        let (formula, positive) = atom(terms, formula);
        let (op, value) = (terms.op(formula), value == positive);
        deep(|| match terms.binder(formula) {
            Some(binder) if matches!(op, Op::Forall(_)) == value => self.assume(binder.body, value, false),
            Some(binder) if chooses && binder.vars.iter().all(|var| !self.fixed.contains(var)) => {
                self.fixed.extend(terms.free_vars(formula).iter().chain(binder.vars));
                self.assume(binder.body, value, true)
            }
            None if op == if value { Op::And } else { Op::Or } => {
                terms.args(formula).iter().try_for_each(|&part| self.assume(part, value, chooses))
            }
            _ => {
                self.pending.push(formula);
                Ok(())
            }
        })
    }

    fn propagate(&mut self, formula: TermId) -> Result<(), Conflict> {
        let (value, args) = (self.values[&formula], self.terms.args(formula));
        if self.compute(formula) == Some(!value) {
            return Err(Conflict);
        }
        let implied = match self.terms.op(formula) {
            Op::And | Op::Or => {
                let left: Args = args.iter().copied().filter(|&arg| self.evaluate(arg) != Some(!value)).collect();
                left.first().filter(|&first| left.iter().all(|arg| arg == first)).map(|&only| (only, value))
            }
            Op::Eq if self.terms.sort(args[0]) == SortId::BOOL => {
                (0..2).find_map(|at| Some((args[1 - at], self.evaluate(args[at])? == value)))
            }
            Op::Ite => self.evaluate(args[0]).map(|condition| (args[if condition { 1 } else { 2 }], value)),
            _ => None,
        };
        implied.map_or(Ok(()), |(part, value)| self.assume(part, value, false))
    }

    fn evaluate(&mut self, formula: TermId) -> Option<bool> {
        self.get(formula).or_else(|| {
            self.evaluated.get(&formula).copied().unwrap_or_else(|| {
                let value = deep(|| self.compute(formula));
                *self.evaluated.entry(formula).or_insert(value)
            })
        })
    }

    /// The value that its parts give a formula.
    fn compute(&mut self, formula: TermId) -> Option<bool> {
        let args = self.terms.args(formula);
        match self.terms.op(formula) {
            Op::Not => self.evaluate(args[0]).map(|value| !value),
            op @ (Op::And | Op::Or) => {
                let deciding = Some(op == Op::Or);
                let values: Vec<Option<bool>> = args.iter().map(|&arg| self.evaluate(arg)).collect();
                if values.contains(&deciding) { deciding } else { (!values.contains(&None)).then_some(op == Op::And) }
            }
            Op::Eq if self.terms.sort(args[0]) == SortId::BOOL => {
                Some(self.evaluate(args[0])? == self.evaluate(args[1])?)
            }
            Op::Ite => {
                let condition = self.evaluate(args[0])?;
                self.evaluate(args[if condition { 1 } else { 2 }])
            }
            Op::Forall(count) => self.evaluate(args[count as usize]).filter(|&value| !value),
            Op::Exists(count) => self.evaluate(args[count as usize]).filter(|&value| value),
            _ => None,
        }
    }
}
