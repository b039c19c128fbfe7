//! Bound propagation: a bound decides atoms of its own column, and through short definitions those
//! of other columns. A derived bound is not stored, so propagation cannot creep for ever.

use std::iter::once;

use smallvec::SmallVec;

use super::forms::{Atom, Relation, Role};
use super::simplex::{Col, Delta, Side};
use super::{Arithmetic, Premise, Undo};
use crate::logic::{Builtin, Rational, Terms};
use crate::sat::{Lit, Sat, Var};
use crate::smt::egraph::{EGraph, NodeId};

/// A longer definition seldom implies anything, and explains it badly.
const LONGEST_PROPAGATED: usize = 8;

impl Arithmetic {
    pub(super) fn attach_atom(&mut self, node: NodeId, var: Var, terms: &Terms, egraph: &EGraph, sat: &mut Sat) {
        if self.atoms.entry(var).is_none() {
            let (left, right) = (egraph.args(node)[0], egraph.args(node)[1]);
            let strict = terms.as_builtin(egraph.info(node).term) == Some(Builtin::Lt);
            self.atoms[var] = Some(match self.nodes[node].role {
                Role::Equality => self.equation(left, right),
                _ => self.compare(left, Relation::Within(Side::Upper, strict), right),
            });
        }
        let Some(Atom::Bound { col, .. }) = self.atoms[var] else { return };
        self.cols[col].atoms.push(var);
        self.trail.push(Undo::Atom(col));
        self.mark_used(col);
        if sat.value(var.lit(true)).is_none() {
            Side::BOTH.into_iter().for_each(|side| self.settle_by_own_bound(var, col, side, sat));
            self.touch(col);
        }
    }

    pub(super) fn propagate_bounds(&mut self, sat: &mut Sat) {
        while let Some(bound) = self.simplex.bounds().get(self.propagated) {
            let (col, side) = (bound.col, bound.side);
            self.propagated += 1;
            self.simplex.steps += (self.cols[col].atoms.len() + self.cols[col].uses.len()) as u64 / 4;
            for at in 0..self.cols[col].atoms.len() {
                let var = self.cols[col].atoms[at];
                if sat.value(var.lit(true)).is_none() {
                    self.settle_by_own_bound(var, col, side, sat);
                }
            }
            self.touch(col);
            (0..self.cols[col].uses.len()).for_each(|at| self.touch(self.cols[col].uses[at]));
        }
        while let Some(slack) = self.touched.pop() {
            self.cols[slack].is_touched = false;
            Side::BOTH.into_iter().for_each(|side| self.propagate_definition(slack, side, sat));
        }
    }

    #[inline]
    fn touch(&mut self, col: Col) {
        if (1..=LONGEST_PROPAGATED).contains(&self.simplex.definition(col).len())
            && !std::mem::replace(&mut self.cols[col].is_touched, true)
        {
            self.touched.push(col);
        }
    }

    fn settle_by_own_bound(&mut self, var: Var, col: Col, side: Side, sat: &mut Sat) {
        self.simplex.steps += 1;
        let Some(bound) = self.simplex.bound(col, side) else { return };
        if let Some(lit) = self.settled(var, side, &bound.limit) {
            self.imply(lit, &[bound.premise], sat);
        } else if let Some(Atom::Bound { relation: Relation::Equal, limit, .. }) = &self.atoms[var]
            && let Some(other) = self.simplex.bound(col, side.opposite())
            && other.limit == bound.limit
            && *limit == bound.limit.real
        {
            self.imply(var.lit(true), &[bound.premise, other.premise], sat);
        }
    }

    /// The literal of an atom that follows from a bound on its column.
    #[inline]
    fn settled(&self, var: Var, side: Side, known: &Delta) -> Option<Lit> {
        let Some(Atom::Bound { relation, limit, .. }) = &self.atoms[var] else { return None };
        match *relation {
            Relation::Equal => side.excludes(known, &limit.clone().into()).then(|| var.lit(false)),
            Relation::Within(own, _) => {
                let (_, wanted) = relation.bound(limit, own == side);
                (!side.excludes(&wanted, known)).then(|| var.lit(own == side))
            }
        }
    }

    /// The definition minus its slack is zero. So where all other terms have a bound on `side`, a term
    /// has one on the opposite side.
    fn propagate_definition(&mut self, slack: Col, side: Side, sat: &mut Sat) {
        self.simplex.steps += 1;
        let last = (slack, Rational::MINUS_ONE);
        let length = self.simplex.definition(slack).len() + 1;
        let mut unbounded = (self.simplex.definition(slack).iter().chain(once(&last)).enumerate())
            .filter(|(_, (col, factor))| self.simplex.bound(*col, side.through(factor)).is_none());
        let targets = match (unbounded.next(), unbounded.next()) {
            (None, _) => 0..length,
            (Some((at, _)), None) => at..at + 1,
            _ => return,
        };
        for at in targets {
            let definition = self.simplex.definition(slack);
            let (target, factor) = definition.get(at).unwrap_or(&last);
            let target = *target;
            if self.cols[target].atoms.is_empty() || self.simplex.is_fixed(target) {
                continue;
            }
            let (mut rest, mut premises) = (Delta::default(), SmallVec::<[Premise; 8]>::new());
            for (col, factor) in definition.iter().chain(once(&last)).filter(|entry| entry.0 != target) {
                let bound = self.simplex.bound(*col, side.through(factor)).expect("only the target is unbounded");
                rest.add_multiple(factor, &bound.limit);
                premises.push(bound.premise);
            }
            let side = side.opposite().through(factor);
            let limit = self.simplex.rounded(target, side, rest.over(&-factor));
            self.simplex.steps += length as u64;
            if self.simplex.bound(target, side).is_some_and(|old| !side.excludes(&limit, &old.limit)) {
                continue;
            }
            self.simplex.steps += self.cols[target].atoms.len() as u64 / 2;
            for at in 0..self.cols[target].atoms.len() {
                let var = self.cols[target].atoms[at];
                if sat.value(var.lit(true)).is_none()
                    && let Some(lit) = self.settled(var, side, &limit)
                {
                    self.imply(lit, &premises, sat);
                }
            }
        }
    }

    fn imply(&mut self, lit: Lit, premises: &[Premise], sat: &mut Sat) {
        if sat.value(lit).is_none() {
            let start = self.premises.len() as u32;
            self.premises.extend_from_slice(premises);
            *self.implied.entry(lit.var()) = Some(start..self.premises.len() as u32);
            self.trail.push(Undo::Implied(lit.var()));
            sat.imply(lit);
        }
    }
}
