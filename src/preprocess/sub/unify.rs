//! Unification of two matrices, each with variables of its own.
//!
//! A strong variable acts as a Skolem term over all outer variables of its side: it equals only
//! itself, and no outer variable may come to hold it. So no Skolem term is ever built.

use rustc_hash::FxHashMap;

use crate::logic::{Args, Op, TermId, Terms, deep};

/// Shared subterms are compared once for each path to them, so a unification gives up after this.
const MOST_STEPS: u32 = 10_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Side {
    Unit,
    Target,
}

type Sided = (TermId, Side);

pub(super) struct Unifier<'a> {
    strong: &'a [TermId],
    matrices: [TermId; 2],
    bindings: Vec<(Sided, Sided)>,
    /// The variables of the quantifiers entered, in pairs.
    inner: Vec<(Sided, Sided)>,
    steps: u32,
}

impl<'a> Unifier<'a> {
    pub(super) fn of(terms: &Terms, unit: TermId, target: TermId, strong: &'a [TermId]) -> Option<Self> {
        let mut unifier = Self { strong, matrices: [unit, target], bindings: Vec::new(), inner: Vec::new(), steps: 0 };
        unifier.unify(terms, (unit, Side::Unit), (target, Side::Target)).then_some(unifier)
    }

    /// The values, not simplified, of the target's outer variables, of the unit's, and of the target's own.
    /// `None` if one of the first would hold a strong variable.
    pub(super) fn values(&self, terms: &mut Terms, [outer, unit, own]: [&[TermId]; 3]) -> Option<[Args; 3]> {
        let mut done = FxHashMap::default();
        let values: [Args; 3] = [(outer, Side::Target), (unit, Side::Unit), (own, Side::Target)]
            .map(|(vars, side)| vars.iter().map(|&var| self.value(terms, (var, side), &mut done)).collect());
        let is_weak = |&value: &TermId| !terms.free_vars(value).iter().any(|var| self.strong.contains(var));
        values[0].iter().all(is_weak).then_some(values)
    }

    fn value(&self, terms: &mut Terms, var: Sided, done: &mut FxHashMap<Sided, TermId>) -> TermId {
        if let Some(&value) = done.get(&var) {
            return value;
        }
        let value = match self.bound(var) {
            Some((term, side)) => {
                let vars = Args::from(terms.free_vars(term));
                let values: Args = vars.iter().map(|&var| deep(|| self.value(terms, (var, side), done))).collect();
                terms.substitute(term, &vars, &values)
            }
            None if var.1 == Side::Unit => terms.fresh_var(terms.sort(var.0)),
            None => var.0,
        };
        done.insert(var, value);
        value
    }

    fn bound(&self, var: Sided) -> Option<Sided> {
        self.bindings.iter().find(|binding| binding.0 == var).map(|binding| binding.1)
    }

    fn resolve(&self, mut term: Sided) -> Sided {
        while let Some(value) = self.bound(term) {
            term = value;
        }
        term
    }

    fn is_inner(&self, var: Sided) -> bool {
        self.inner.iter().any(|&(a, b)| a == var || b == var)
    }

    fn is_flexible(&self, terms: &Terms, term: Sided) -> bool {
        matches!(terms.op(term.0), Op::Var(_))
            && !self.is_inner(term)
            && !(term.1 == Side::Target && self.strong.contains(&term.0))
    }

    /// Whether `var` may be bound to `term`: it does not occur there, and no inner variable does.
    fn may_bind(&mut self, terms: &Terms, var: Sided, term: Sided) -> bool {
        self.steps += 1;
        self.steps < MOST_STEPS
            && terms.free_vars(term.0).iter().map(|&free| (free, term.1)).all(|free| match self.bound(free) {
                Some(value) => deep(|| self.may_bind(terms, var, value)),
                None => free != var && !self.is_inner(free),
            })
    }

    fn unify(&mut self, terms: &Terms, left: Sided, right: Sided) -> bool {
        let (left, right) = (self.resolve(left), self.resolve(right));
        self.steps += 1;
        if self.steps > MOST_STEPS || terms.sort(left.0) != terms.sort(right.0) {
            return false;
        }
        if left.0 == right.0
            && (terms.is_closed(left.0) || left.1 == right.1 && !terms.is_quantified(left.0) && self.inner.is_empty())
        {
            return true;
        }
        for (var, term) in [(left, right), (right, left)] {
            if self.is_flexible(terms, var) {
                let bind = var != term && self.may_bind(terms, var, term);
                self.bindings.extend(bind.then_some((var, term)));
                return bind || var == term;
            }
        }
        let (ours, theirs) = (terms.args(left.0), terms.args(right.0));
        let all = |unifier: &mut Self, mut pairs: &mut dyn Iterator<Item = (&TermId, &TermId)>| {
            Iterator::all(&mut pairs, |(&a, &b)| deep(|| unifier.unify(terms, (a, left.1), (b, right.1))))
        };
        match (terms.op(left.0), terms.op(right.0)) {
            (Op::Var(_), Op::Var(_)) if self.is_inner(left) => self.inner.contains(&(left, right)),
            (Op::Var(_), Op::Var(_)) => left == right,
            (f, g) if f != g => false,
            (Op::Forall(count) | Op::Exists(count), _) => self.unify_below(terms, left, right, count as usize),
            (Op::Eq, _) => {
                let before = self.bindings.len();
                all(self, &mut ours.iter().zip(theirs)) || {
                    self.bindings.truncate(before);
                    all(self, &mut ours.iter().zip(theirs.iter().rev()))
                }
            }
            _ => ours.len() == theirs.len() && all(self, &mut ours.iter().zip(theirs)),
        }
    }

    /// Two quantified formulas, up to the names of their variables. One that reuses a name that is
    /// in scope is refused, so that a name and a side always mean one variable.
    fn unify_below(&mut self, terms: &Terms, left: Sided, right: Sided, count: usize) -> bool {
        let (ours, theirs, before) = (terms.args(left.0), terms.args(right.0), self.inner.len());
        let is_in_scope = |unifier: &Self, var: Sided| {
            unifier.is_inner(var) || terms.free_vars(unifier.matrices[var.1 as usize]).contains(&var.0)
        };
        let paired = (0..count).all(|at| {
            let pair = ((ours[at], left.1), (theirs[at], right.1));
            let is_fresh = !is_in_scope(self, pair.0) && !is_in_scope(self, pair.1);
            self.inner.push(pair);
            is_fresh && terms.sort(ours[at]) == terms.sort(theirs[at])
        });
        let unified = paired && deep(|| self.unify(terms, (ours[count], left.1), (theirs[count], right.1)));
        self.inner.truncate(before);
        unified
    }
}
