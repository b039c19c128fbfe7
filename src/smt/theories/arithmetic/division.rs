//! Quotients, remainders and floors, each defined by lemmas once it matters. No lemma speaks of a zero
//! divisor. They use bounds and not equalities, which would put sums into the classes that matching sees.

use super::check::FinalCheck;
use super::forms::Role;
use crate::logic::{Args, Builtin, Rational, SortId, TermId, Terms};
use crate::smt::Validity;
use crate::smt::egraph::NodeId;

impl FinalCheck<'_> {
    /// Returns whether a definition was missing.
    pub(super) fn define_operators(&mut self) -> bool {
        self.core.spend(self.arith.operators.len() as u64);
        let nodes: Vec<NodeId> = self.operators(Role::Rounding).chain(self.operators(Role::Division)).collect();
        let mut added = false;
        for node in nodes {
            let term = self.core.egraph.info(node).term;
            let lemma = *self.arith.definitions.entry(node).or_insert_with(|| definition(self.terms, term));
            added |= self.lemma(&[lemma], Validity::Axiom(term), node);
        }
        added
    }
}

fn definition(terms: &mut Terms, term: TermId) -> TermId {
    let args = Args::from(terms.args(term));
    let sort = terms.sort(args[0]);
    let zero = terms.number(Rational::ZERO, sort);
    if terms.as_builtin(term) == Some(Builtin::Floor) {
        let (floor, one) = (terms.widen(term, sort), terms.number(Rational::ONE, sort));
        let next = terms.arithmetic(Builtin::Add, &[floor, one], sort);
        let bounds = [terms.at_most(floor, args[0]), terms.less(args[0], next)];
        return terms.and(&bounds);
    }
    let (dividend, divisor) = (args[0], args[1]);
    let (quotient, remainder) = match sort {
        SortId::INT => (terms.builtin(Builtin::IntDiv, &args, sort), terms.builtin(Builtin::Mod, &args, sort)),
        _ => (term, zero),
    };
    let multiple = terms.product(&[divisor, quotient]);
    let total = terms.arithmetic(Builtin::Add, &[multiple, remainder], sort);
    let facts = [terms.at_most(total, dividend), terms.at_most(dividend, total), terms.at_most(zero, remainder)];
    let cases = [Rational::ONE, Rational::MINUS_ONE].map(|sign| {
        let size = terms.sum([(divisor, sign)], sort);
        let small = terms.less(remainder, size);
        let facts = terms.and(&[facts[0], facts[1], facts[2], small]);
        let other_case = terms.at_most(size, zero);
        terms.or(&[other_case, facts])
    });
    terms.and(&cases)
}
