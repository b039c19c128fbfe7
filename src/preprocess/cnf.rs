//! The one clausifier: from a formula to clauses, by multiplying out as far as a policy allows.
//!
//! Multiplying out can take exponential room, so each user stops somewhere, and keeps a subformula whole
//! or gives it a name. Preprocessing stops early, since the ground solver knows structure. Saturation goes
//! a few levels deep. The finite model finder takes one level at a time and names all below, as Tseitin does.

use smallvec::SmallVec;

use crate::logic::{Op, SortId, TermId, Terms, deep};

/// A formula, and the truth value that it is to have.
pub(crate) type Signed = (TermId, bool);
pub(crate) type Clause = SmallVec<[Signed; 4]>;

/// What a signed formula asks of its operands.
pub(crate) enum Expansion {
    /// It is an atom, or quantified.
    Nothing,
    All(Clause),
    Any(Clause),
    /// An equivalence or a conditional: one clause for each value of the first operand.
    Cases([[Signed; 2]; 2]),
}

/// The same, without a negation at the top.
pub(crate) fn literal(terms: &Terms, (formula, sign): Signed) -> Signed {
    let (atom, positive) = terms.atom(formula);
    (atom, sign == positive)
}

/// Whether a connective is at the top.
pub(crate) fn is_compound(terms: &Terms, formula: TermId) -> bool {
    match terms.op(formula) {
        Op::Eq => terms.sort(terms.args(formula)[0]) == SortId::BOOL,
        op => matches!(op, Op::Not | Op::And | Op::Or | Op::Ite),
    }
}

/// Takes one level of a simplified formula apart.
pub(crate) fn expand(terms: &Terms, formula: Signed) -> Expansion {
    let (formula, sign) = literal(terms, formula);
    let args = terms.args(formula);
    match terms.op(formula) {
        op @ (Op::And | Op::Or | Op::True | Op::False) => {
            let parts = args.iter().map(|&arg| (arg, sign)).collect();
            if matches!(op, Op::And | Op::True) == sign { Expansion::All(parts) } else { Expansion::Any(parts) }
        }
        op if is_compound(terms, formula) => {
            let otherwise = if op == Op::Eq { (args[1], !sign) } else { (args[2], sign) };
            Expansion::Cases([[(args[0], false), (args[1], sign)], [(args[0], true), otherwise]])
        }
        _ => Expansion::Nothing,
    }
}

/// Where to stop, and what to do there.
pub(crate) trait Policy {
    fn terms(&self) -> &Terms;

    /// Whether to take apart a formula that lies below so many connectives.
    fn opens(&self, formula: Signed, depth: u32) -> bool;

    /// The most clauses that one disjunction may give.
    fn most_clauses(&self) -> usize;

    /// A literal that implies a formula which is kept whole.
    fn keep(&mut self, formula: Signed) -> Signed;

    /// The same for a disjunct whose clauses would multiply the others beyond the limit.
    fn keep_factor(&mut self, disjunct: Signed, _clauses: &[Clause]) -> Signed {
        self.keep(disjunct)
    }

    /// Takes one level of a formula apart.
    fn expand(&mut self, formula: Signed) -> Expansion {
        expand(self.terms(), formula)
    }

    /// Whether a formula may give so many clauses, or else is to be kept whole after all.
    fn accepts(&self, _count: usize) -> bool {
        true
    }
}

/// Clauses that imply the formula, and that follow from it and the definitions of the policy's names.
pub(crate) fn clauses(policy: &mut impl Policy, formula: Signed) -> Vec<Clause> {
    below(policy, formula, 0)
}

fn below(policy: &mut impl Policy, formula: Signed, depth: u32) -> Vec<Clause> {
    let expansion = if policy.opens(formula, depth) { policy.expand(formula) } else { Expansion::Nothing };
    let clauses = match expansion {
        Expansion::Nothing => None,
        Expansion::All(parts) => Some(deep(|| parts.iter().flat_map(|&part| below(policy, part, depth + 1)).collect())),
        Expansion::Any(parts) => Some(deep(|| product(policy, &parts, depth + 1))),
        Expansion::Cases(cases) => Some(deep(|| cases.iter().flat_map(|it| product(policy, it, depth + 1)).collect())),
    };
    let accepted = clauses.filter(|clauses: &Vec<Clause>| policy.accepts(clauses.len()));
    accepted.unwrap_or_else(|| vec![[policy.keep(formula)][..].into()])
}

fn product(policy: &mut impl Policy, disjuncts: &[Signed], depth: u32) -> Vec<Clause> {
    let mut product = vec![Clause::new()];
    for &disjunct in disjuncts {
        let mut factor = below(policy, disjunct, depth);
        if product.len() * factor.len() > policy.most_clauses() {
            factor = vec![[policy.keep_factor(disjunct, &factor)][..].into()];
        }
        if let [only] = &factor[..] {
            product.iter_mut().for_each(|clause| clause.extend_from_slice(only));
        } else {
            let joined = |own: &Clause, other: &Clause| own.iter().chain(other).copied().collect();
            product = product.iter().flat_map(|own| factor.iter().map(move |other| joined(own, other))).collect();
        }
    }
    product
}
