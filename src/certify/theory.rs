//! The clauses with which the e-graph and the simplex explained themselves. The log keeps only their
//! literals, so the equalities between the two, and the coefficients, are found again here.

use rustc_hash::FxHashMap;

use super::Result;
use super::builder::Builder;
use super::finish::Erasure;
use crate::logic::{Args, Builtin, Op, Rational, SortId, TermId};
use crate::proof::kernel::arithmetic::{Constraint, Relation};
use crate::proof::kernel::congruence;
use crate::proof::{Inference, LineId};
use crate::smt::{Row, farkas};

impl Builder<'_> {
    pub(super) fn theory_clause(&mut self, literals: &[TermId]) -> Result<LineId> {
        let is_numeric = |&literal: &TermId| {
            let atom = self.terms.atom(literal).0;
            (self.terms.op(atom) == Op::Eq || matches!(self.terms.as_builtin(atom), Some(Builtin::Le | Builtin::Lt)))
                && self.terms.sort(self.terms.args(atom)[0]).is_numeric()
        };
        if !literals.iter().any(is_numeric) {
            return Ok(self.congruence(literals));
        }
        let formula = self.clause(literals);
        if let Some(line) = self.arithmetic(literals) {
            return Ok(self.infer(Inference::Resolution, &[line], formula));
        }
        let Ok(classes) = congruence::close(self.terms, literals) else { return Ok(self.congruence(literals)) };
        let numbers = classes.members.iter().filter(|&&term| self.terms.sort(term).is_numeric());
        let mut pairs: Vec<_> = numbers.map(|&term| (classes.root(term), term)).collect();
        // A product whose factor equals a number is linear, though the clause need not hold that term.
        let products = classes.members.iter().filter(|&&term| self.terms.as_builtin(term) == Some(Builtin::Mul));
        let rooted = |&term: &TermId| (term, self.terms.args(term).iter().map(|&arg| classes.root(arg)).collect());
        let products: Vec<(TermId, Args)> = products.map(rooted).collect();
        for (term, factors) in products {
            pairs.push((term, self.terms.make(self.terms.op(term), &factors)));
        }
        pairs.retain(|pair| pair.0 != pair.1);
        pairs.sort_unstable();
        pairs.dedup();
        let mut known = literals.to_vec();
        let mut parents = self
            .with_equal(&pairs, &mut known)
            .or_else(|| {
                // That two members of a class differ by a fraction does not show in their equations with a third.
                let others = |(at, one): (usize, &(TermId, TermId))| {
                    pairs[..at]
                        .iter()
                        .filter(|other| other.0 == one.0)
                        .map(|other| (other.1, one.1))
                        .collect::<Vec<_>>()
                };
                self.with_equal(&pairs.iter().enumerate().flat_map(others).collect::<Vec<_>>(), &mut known)
            })
            .ok_or("a theory's clause has no proof")?;
        for &denial in &known[literals.len()..] {
            if parents.iter().any(|&line| self.terms.operands(Op::Or, self.formula(line)).contains(&denial)) {
                let equal = self.terms.not(denial);
                parents.insert(0, self.congruence(&[&[equal], literals].concat()));
            }
        }
        Ok(self.add(Inference::Resolution, &parents, formula))
    }

    /// Adds the disequalities of these pairs to a clause, and proves a part of that by arithmetic.
    fn with_equal(&mut self, pairs: &[(TermId, TermId)], clause: &mut Vec<TermId>) -> Option<Vec<LineId>> {
        for &(left, right) in pairs {
            let equal = self.equation(left.min(right), left.max(right));
            clause.extend(Some(self.terms.not(equal)).filter(|denial| !clause.contains(denial)));
        }
        let direct = self.arithmetic(clause).map(|line| vec![line]);
        direct.or_else(|| clause.iter().find_map(|&literal| self.squeezed(literal, clause)))
    }

    /// The lines by which an equation of numbers holds because neither side can be less.
    fn squeezed(&mut self, equation: TermId, known: &[TermId]) -> Option<Vec<LineId>> {
        let (Op::Eq, &[left, right]) = (self.terms.op(equation), self.terms.args(equation)) else { return None };
        let mut lines = Vec::new();
        for sides in [[left, right], [right, left]] {
            let less =
                self.terms.sort(left).is_numeric().then(|| self.terms.builtin(Builtin::Lt, &sides, SortId::BOOL))?;
            let denial = self.terms.not(less);
            lines.push(self.arithmetic(&[&[denial], known].concat())?);
        }
        lines.push(self.axiom(equation, 0).ok()?);
        Some(lines)
    }

    pub(super) fn congruence(&mut self, literals: &[TermId]) -> LineId {
        let formula = self.clause(literals);
        // Tags differ because the terms that they stand for do.
        let mut distinct = Vec::new();
        for term in if self.erasures.is_empty() { Vec::new() } else { self.terms.subterms([formula], |_| true) } {
            if let Op::App(symbol) = self.terms.op(term)
                && let Some(&Erasure::Tag { distinct: line, .. }) = self.erasures.get(&symbol)
                && !distinct.contains(&line)
            {
                distinct.push(line);
            }
        }
        let denials: Args = distinct.iter().map(|&line| self.terms.not(self.lines[line].formula)).collect();
        let conditional = self.clause(&[&denials[..], literals].concat());
        distinct.insert(0, self.tautology(Inference::Congruence, conditional));
        self.infer(Inference::Resolution, &distinct, formula)
    }

    /// A clause of some of the literals, if the negations of those add up to a contradiction.
    pub(super) fn arithmetic(&mut self, literals: &[TermId]) -> Option<LineId> {
        let (mut unknowns, mut rows, mut used) = (FxHashMap::default(), Vec::new(), Args::new());
        for &literal in literals {
            let Some(constraint) = Constraint::denying(&mut self.normalizer, self.terms, literal) else { continue };
            if constraint.is_absurd() {
                return Some(self.tautology(Inference::Arithmetic(vec![Rational::ONE]), literal));
            }
            let Constraint { sum, relation } = constraint;
            let entry = |(factors, coefficient): (&Vec<TermId>, &Rational)| {
                let next = unknowns.len();
                (*unknowns.entry(factors.clone()).or_insert(next), coefficient.clone())
            };
            if !sum.is_constant() {
                let (is_strict, is_equation) = (relation == Relation::Negative, relation == Relation::Zero);
                rows.push(Row {
                    sum: sum.monomials().map(entry).collect(),
                    limit: -&sum.constant(),
                    is_strict,
                    is_equation,
                });
                used.push(literal);
            }
        }
        let (coefficients, used): (Vec<_>, Args) =
            farkas(&rows, unknowns.len())?.into_iter().zip(used).filter(|entry| !entry.0.is_zero()).unzip();
        let formula = self.clause(&used);
        Some(self.tautology(Inference::Arithmetic(coefficients), formula))
    }
}
