//! Closed terms with one normal form.
//!
//! Two such terms are taken apart until their parts pair off, again by their normal forms. Each pair is a promise, a
//! *link*, and with the links the rest is a few steps of search.

use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::{StepId, Task, Translator, Values};
use crate::logic::{Args, Builtin, Op, Rational, SortId, TermId, Terms};
use crate::proof::alethe::Sign;
use crate::proof::kernel::atom;

/// Below which of the two terms a part lies, a bit for each.
type Sides = u8;
const BOTH: Sides = 3;

impl Translator<'_> {
    /// The term in the operators of the store, as the reader has it.
    pub(super) fn plain(&mut self, term: TermId) -> TermId {
        let notation = &self.notation;
        self.terms.rewrite(term, &mut self.plain, &mut |terms, term, args| match (notation.sign(terms, term), args) {
            (Some(Sign::Implies), &[premise, conclusion]) => {
                let denial = terms.make(Op::Not, &[premise]);
                terms.make(Op::Or, &[denial, conclusion])
            }
            (Some(Sign::Xor), _) => {
                let same = terms.make(Op::Eq, args);
                terms.make(Op::Not, &[same])
            }
            (Some(Sign::AtLeast), &[left, right]) => terms.builtin(Builtin::Le, &[right, left], SortId::BOOL),
            (Some(Sign::Greater), &[left, right]) => terms.builtin(Builtin::Lt, &[right, left], SortId::BOOL),
            (Some(Sign::Minus), &[only]) => negated(terms, only),
            (Some(Sign::Minus), [first, others @ ..]) => {
                let all: Args = [*first].into_iter().chain(others.iter().map(|&it| negated(terms, it))).collect();
                terms.builtin(Builtin::Add, &all, terms.sort(term))
            }
            (_, &[above, below]) if terms.as_builtin(term) == Some(Builtin::Divide) => {
                match (terms.as_number(above), terms.as_number(below)) {
                    (Some(above), Some(below)) if !below.is_zero() => terms.number(above / below, SortId::REAL),
                    _ => terms.make(terms.op(term), args),
                }
            }
            _ => terms.make(terms.op(term), args),
        })
    }

    fn form(&mut self, term: TermId) -> TermId {
        let plain = self.plain(term);
        self.normalizer.form(self.terms, plain)
    }

    /// The normal form up to its sign, and that sign.
    fn key(&mut self, term: TermId) -> (TermId, bool) {
        let form = self.form(term);
        if form == TermId::FALSE { (TermId::TRUE, false) } else { self.terms.atom(form) }
    }

    /// Whether it is a quantifier on whose variables its normal form does not depend.
    fn is_idle(&mut self, term: TermId) -> bool {
        self.parts(term).is_some_and(|(.., body)| self.form(body) == self.form(term))
    }

    /// The promises that two terms are equal, or opposite. `None` if their normal forms do not say so.
    pub(super) fn links_between(&mut self, left: TermId, right: TermId) -> Option<Vec<StepId>> {
        let [left, right] = [left, right].map(|term| atom(self.terms, term).0);
        let ([left, right], [one, other]) = ([left.min(right), left.max(right)], [left, right].map(|it| self.key(it)));
        let clauses: Vec<Args> = match self.terms.sort(left) {
            _ if one.0 != other.0 => return None,
            _ if left == right => Vec::new(),
            SortId::BOOL => {
                let right = self.terms.signed(right, one.1 == other.1);
                vec![[self.terms.not(left), right][..].into(), [self.terms.not(right), left][..].into()]
            }
            _ => vec![[self.equation(left, right)][..].into()],
        };
        Some(clauses.iter().map(|clause| self.promise(Task::Link([left, right]), clause, Values::default)).collect())
    }

    pub(super) fn link(&mut self, clause: &[TermId], pair: [TermId; 2]) -> Option<StepId> {
        if pair.iter().all(|&term| self.terms.binder(term).is_some() && !self.is_idle(term)) {
            // One literal is universal and must be proved. The other denies the same, and is used at its witnesses.
            let is_first = matches!(self.form(clause[0]), form if self.terms.binder(form).is_some());
            let (goal, denial) = if is_first { (clause[0], clause[1]) } else { (clause[1], clause[0]) };
            let (given, mut values, mut facts) = (self.terms.not(denial), Values::default(), Vec::new());
            let goal = self.peel(goal, true, &mut values, &mut facts)?;
            let given = self.peel(given, false, &mut values, &mut facts)?;
            facts.extend(self.links_between(given, goal)?);
            return self.prove(clause, &facts);
        }
        [false, true].into_iter().find_map(|is_thorough| {
            let links = self.links(&[(pair[0], 1), (pair[1], 2)], is_thorough);
            self.prove(clause, &links)
        })
    }

    /// Goes below the quantifiers of a formula for as long as its normal form is universal, and returns what is left.
    /// For a goal it takes witnesses, which become values. Otherwise it takes the instance at the values.
    pub(super) fn peel(
        &mut self,
        mut formula: TermId,
        is_goal: bool,
        values: &mut Values,
        facts: &mut Vec<StepId>,
    ) -> Option<TermId> {
        while matches!(self.form(formula), form if self.terms.binder(form).is_some()) {
            let (inner, positive) = atom(self.terms, formula);
            let Some((.., body)) = self.parts(inner) else {
                // The rest of this formula vanishes in its normal form.
                let (form, key) = (self.form(formula), self.key(formula).0);
                let parts = self.terms.subterms([inner], |it| self.terms.is_quantified(it) && self.terms.is_closed(it));
                let part = parts.into_iter().find(|&it| self.terms.binder(it).is_some() && self.key(it).0 == key)?;
                facts.extend(self.links_between(inner, part)?);
                formula = if self.form(part) == form { part } else { self.terms.not(part) };
                continue;
            };
            let (step, body) = match self.is_idle(inner) {
                true => self.choose(inner, &mut Values::default()),
                false if is_goal => self.choose(inner, values),
                false => (self.instance(inner, values), self.close(body, values)),
            };
            facts.push(step);
            formula = self.terms.signed(body, positive);
        }
        Some(formula)
    }

    /// The links between all parts of a clause.
    pub(super) fn links_within(&mut self, clause: &[TermId]) -> Vec<StepId> {
        let roots = Vec::from_iter(clause.iter().map(|&literal| (atom(self.terms, literal).0, BOTH)));
        self.links(&roots, true)
    }

    /// Unless it `is_thorough`, a part is not taken apart once it has a partner on the other side.
    fn links(&mut self, roots: &[(TermId, Sides)], is_thorough: bool) -> Vec<StepId> {
        let (mut reached, mut groups) = (FxHashMap::<TermId, Sides>::default(), FxHashMap::<_, Args>::default());
        let (mut heap, mut facts, mut found) = (BinaryHeap::new(), Vec::new(), roots.to_vec());
        let own_side = |term: TermId| roots.iter().find(|root| root.0 == term).map(|root| root.1);
        loop {
            for (term, sides) in found.drain(..) {
                let term = atom(self.terms, term).0;
                if !reached.contains_key(&term) {
                    let key = self.key(term).0;
                    groups.entry(key).or_default().push(term);
                    // A normal form is younger than those of its parts, so partners are found before either is taken.
                    heap.push((key, term));
                }
                *reached.entry(term).or_default() |= sides;
            }
            let Some((key, term)) = heap.pop() else { return facts };
            // A link must be about less than the roots are, or it could rest on itself.
            let may_link = |&other: &TermId| match (own_side(term), own_side(other)) {
                (None, None) => other != term,
                (Some(side), None) => reached[&other] & side == 0,
                (None, Some(side)) => reached[&term] & side == 0,
                (Some(_), Some(_)) => false,
            };
            let mut partners: Args = groups[&key].iter().copied().filter(may_link).collect();
            let mut is_met = partners.iter().fold(reached[&term], |sides, other| sides | reached[other]) == BOTH;
            let first = groups[&key].iter().copied().find(|&other| own_side(other).is_none());
            partners.retain(|other| Some(*other) == first || own_side(*other).is_some());
            if own_side(term).is_some() {
                is_met = false;
            } else if key == TermId::TRUE || self.terms.is_value(key) {
                (partners, is_met) = ([key][..].into(), true);
            }
            partners.into_iter().for_each(|other| facts.extend(self.links_between(term, other).unwrap_or_default()));
            if is_met && !is_thorough {
                continue;
            }
            if self.terms.binder(term).is_none() {
                found.extend(self.terms.args(term).iter().map(|&arg| (arg, reached[&term])));
            } else if self.is_idle(term) {
                let (step, body) = self.choose(term, &mut Values::default());
                facts.push(step);
                found.push((body, reached[&term]));
            }
        }
    }
}

fn negated(terms: &mut Terms, term: TermId) -> TermId {
    let (sort, value) = (terms.sort(term), terms.as_number(term).map(|value| -value));
    let factor = terms.number(value.clone().unwrap_or(Rational::MINUS_ONE), sort);
    if value.is_some() { factor } else { terms.builtin(Builtin::Mul, &[factor, term], sort) }
}
