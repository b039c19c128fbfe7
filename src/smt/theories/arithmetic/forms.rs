//! From nodes to sums of columns, and from sums back to terms.

use super::simplex::{Col, Delta, Side, Sum};
use super::{Arithmetic, ColState};
use crate::logic::{Builtin, Op, Polynomial, Rational, SortId, TermId, Terms};
use crate::smt::egraph::{EGraph, NodeId};

/// What a node is to arithmetic.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Role {
    #[default]
    Foreign,
    /// A numeral, a sum, a multiple or a widening.
    Linear,
    Product,
    /// A floor, or a quotient or remainder by a numeral that is not zero.
    Rounding,
    /// Any other quotient or remainder. At zero it is a function like any other.
    Division,
    Comparison,
    Equality,
}

/// A member's value in terms of unknowns.
#[derive(educe::Educe, Default)]
#[educe(Clone)]
pub(super) struct Form {
    pub(super) sum: Sum,
    pub(super) constant: Rational,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Relation {
    Equal,
    /// The column has a bound on this side, which may be strict.
    Within(Side, bool),
}

impl Relation {
    /// The bound that a comparison with `limit` asserts if it has this truth value.
    #[inline]
    pub(super) fn bound(self, limit: &Rational, truth: bool) -> (Side, Delta) {
        let Self::Within(side, strict) = self else { unreachable!("equalities come from the e-graph") };
        let side = if truth { side } else { side.opposite() };
        let inwards = if side == Side::Lower { 1 } else { -1 };
        (side, Delta { real: limit.clone(), tiny: Rational::from(if strict == truth { inwards } else { 0 }) })
    }

    pub(super) fn holds(self, value: &Delta, limit: &Rational) -> bool {
        if self == Self::Equal {
            return value.real == *limit && value.tiny.is_zero();
        }
        let (side, limit) = self.bound(limit, true);
        !side.excludes(&limit, value)
    }
}

#[derive(Clone)]
pub(super) enum Atom {
    Constant(bool),
    Bound { col: Col, relation: Relation, limit: Rational },
}

impl Arithmetic {
    /// Notes what a new node is.
    #[inline]
    pub(super) fn add_node(&mut self, node: NodeId, term: TermId, terms: &Terms) {
        let (args, is_numeric) = (terms.args(term), |term| terms.sort(term).is_numeric());
        if !is_numeric(term) && !args.first().is_some_and(|&arg| is_numeric(arg)) {
            return;
        }
        self.nodes.entry(node).role = match terms.as_builtin(term) {
            Some(Builtin::Mul) if args.iter().filter(|&&arg| terms.as_number(arg).is_none()).count() > 1 => {
                Role::Product
            }
            Some(Builtin::Add | Builtin::Mul | Builtin::Widen) => Role::Linear,
            Some(Builtin::Le | Builtin::Lt) => Role::Comparison,
            Some(Builtin::Floor) => Role::Rounding,
            Some(Builtin::Divide | Builtin::IntDiv | Builtin::Mod) => match terms.as_number(args[1]) {
                Some(divisor) if !divisor.is_zero() => Role::Rounding,
                _ => Role::Division,
            },
            _ if terms.as_number(term).is_some() => Role::Linear,
            _ if terms.op(term) == Op::Eq => Role::Equality,
            _ => Role::Foreign,
        };
    }

    #[inline]
    pub(super) fn form(&self, member: NodeId) -> &Form {
        &self.forms[self.nodes[member].form.expect("a member has a form") as usize]
    }

    /// The value of a member, without its infinitesimal part.
    pub(super) fn value(&self, member: NodeId) -> Rational {
        let form = self.form(member);
        &self.simplex.evaluate(&form.sum).real + &form.constant
    }

    /// The column of a member that is not linear.
    pub(super) fn unknown(&self, member: NodeId) -> Option<Col> {
        (self.nodes[member].role != Role::Linear).then(|| self.form(member).sum[0].0)
    }

    /// The arguments of a linear node must have their forms.
    pub(super) fn make_form(&mut self, node: NodeId, terms: &Terms, egraph: &EGraph) {
        if self.nodes[node].form.is_some() {
            return;
        }
        let (info, args) = (egraph.info(node), egraph.args(node));
        let form = if self.nodes[node].role != Role::Linear {
            let col = self.simplex.add_unknown(info.sort == SortId::INT);
            self.cols.push(ColState { node, ..ColState::default() });
            Form { sum: Sum::of(col), constant: Rational::ZERO }
        } else if let Some(number) = terms.as_number(info.term) {
            Form { sum: Sum::default(), constant: number.clone() }
        } else if terms.as_builtin(info.term) == Some(Builtin::Mul) {
            let varying = args.iter().position(|&arg| !egraph.info(arg).is_value).unwrap_or(0);
            let numerals = args[..varying].iter().chain(&args[varying + 1..]);
            let factor = numerals.fold(Rational::ONE, |factor, &arg| &factor * &self.form(arg).constant);
            self.combination([(args[varying], factor)])
        } else {
            self.combination(args.iter().map(|&arg| (arg, Rational::ONE)))
        };
        self.simplex.steps += 4 + form.sum.len() as u64;
        self.nodes[node].form = Some(self.forms.len() as u32);
        self.forms.push(form);
    }

    fn combination(&self, multiples: impl IntoIterator<Item = (NodeId, Rational)>) -> Form {
        let (mut entries, mut constant) = (Vec::new(), Rational::ZERO);
        for (member, factor) in multiples {
            entries.extend(self.form(member).sum.times(&factor));
            constant += &(&self.form(member).constant * &factor);
        }
        Form { sum: entries.into_iter().collect(), constant }
    }

    /// What it says that the member `left` stands in this relation to `right`.
    pub(super) fn compare(&mut self, left: NodeId, relation: Relation, right: NodeId) -> Atom {
        let Form { mut sum, constant } = self.combination([(left, Rational::ONE), (right, Rational::MINUS_ONE)]);
        self.simplex.steps += 8 + 2 * sum.len() as u64;
        if sum.is_empty() {
            return Atom::Constant(relation.holds(&constant.into(), &Rational::ZERO));
        }
        let divisor = sum.normalize();
        let col = match sum[..] {
            [(unknown, _)] => unknown,
            _ => *self.slacks.entry(sum).or_insert_with_key(|sum| {
                self.cols.push(ColState::default());
                self.simplex.add_slack(sum.clone())
            }),
        };
        let relation = match relation {
            Relation::Equal => relation,
            Relation::Within(side, strict) => Relation::Within(side.through(&divisor), strict),
        };
        Atom::Bound { col, relation, limit: &-&constant / &divisor }
    }

    pub(super) fn equation(&mut self, left: NodeId, right: NodeId) -> Atom {
        let key = (left.min(right), left.max(right));
        if let Some(atom) = self.equations.get(&key) {
            return atom.clone();
        }
        let atom = self.compare(left, Relation::Equal, right);
        self.equations.insert(key, atom.clone());
        atom
    }

    /// The formula that a sum of unknowns has this bound.
    pub(super) fn bound_formula(
        &self,
        sum: &Sum,
        side: Side,
        limit: &Delta,
        terms: &mut Terms,
        egraph: &EGraph,
    ) -> TermId {
        let info = |col: Col| egraph.info(self.cols[col].node);
        let sort = sum.iter().map(|entry| info(entry.0).sort).max().unwrap_or(SortId::INT);
        let multiples: Vec<_> =
            sum.iter().map(|(col, factor)| (terms.widen(info(*col).term, sort), factor.clone())).collect();
        let mut excess = Polynomial::sum(terms, multiples);
        excess.constant += &-&limit.real;
        if side == Side::Lower {
            excess.scale(&Rational::MINUS_ONE);
        }
        terms.compare_with_zero(excess, !limit.tiny.is_zero(), sort)
    }
}
