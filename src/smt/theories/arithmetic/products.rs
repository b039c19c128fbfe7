//! Products, by incremental linearisation (Cimatti et al., 2018). This is incomplete.
//!
//! The simplex takes a product for an unknown. Where its value is wrong we add a lemma that the values
//! break. Nearly all have one shape: the signs of `p` and `q` give the sign of `p * q`, multiplied out.
//! For the product `x * y`:
//!
//! | `p` | `q` | known as |
//! | --- | --- | --- |
//! | `x` | `y` | sign and zero |
//! | `x - a` | `y - b` | a tangent plane, at bounds, at one, or at the present values |
//! | `x` | `y - z` | monotonicity, if `x * z` exists |
//! | `x - w` | `y - z` | a rectangle, if `x * z` and `w * y` exist |
//! | `x` | a bounded sum that holds `y` | multiplying a constraint |
//! | `x ± y` | `x ± y` | squares |

use std::cmp::Ordering;

use super::check::FinalCheck;
use super::forms::Role;
use super::simplex::Side;
use crate::logic::{Args, Builtin, Polynomial, Rational, SortId, TermId, deep};
use crate::smt::Validity;
use crate::smt::egraph::NodeId;

/// The most wrong products that one turn looks at, and the most partners of each kind for one factor.
const MOST_REFINED: usize = 16;
const MOST_PARTNERS: usize = 12;
const MOST_CORNERS: usize = 2;

/// A wrong product, as one of its factors times the others.
#[derive(Clone, Copy)]
struct Split {
    node: NodeId,
    factor: TermId,
    rest: TermId,
}

/// Finds pairs whose product may give a lemma.
type Rule<'a> = fn(&mut FinalCheck<'a>, Split) -> Vec<[TermId; 2]>;

impl<'a> FinalCheck<'a> {
    /// Returns whether the search has more to do. Values must be concrete.
    pub(super) fn refine_products(&mut self) -> bool {
        let is_wrong = |&node: &NodeId| {
            let factors = self.core.egraph.args(node).iter();
            factors.fold(Rational::ONE, |product, &arg| &product * &self.arith.value(arg)) != self.arith.value(node)
        };
        let mut wrong: Vec<NodeId> = self.operators(Role::Product).filter(is_wrong).collect();
        self.core.spend(4 * self.arith.operators.len() as u64);
        self.arith.effort.rng.shuffle(&mut wrong);
        wrong.truncate(MOST_REFINED);
        let splits: Vec<Split> = wrong.into_iter().flat_map(|node| self.splits(node)).collect();
        if self.core.is_lifted() && self.arith.effort.rng.u8(..4) == 0 && self.guess_factors(&splits) {
            return true;
        }
        let stages: [&[Rule<'a>]; 3] = [
            &[|_, split| vec![[split.factor, split.rest]]],
            &[Self::corners, Self::siblings, Self::constraints, Self::squares, Self::rectangles],
            &[Self::tangents],
        ];
        // The early rules could go on finding lemmas that lead nowhere, so the last also gets turns.
        let skipped = if self.arith.effort.rng.u8(..8) == 0 { 2 } else { 0 };
        stages.iter().cycle().skip(skipped).take(stages.len()).any(|rules| {
            let mut added = false;
            for &split in &splits {
                for rule in *rules {
                    added |= rule(self, split).into_iter().any(|pair| self.multiply_signs(pair, split.node));
                }
            }
            added
        })
    }

    /// Planes only approach a curve. To land on it, the search tries a simple value for a factor, which
    /// makes the product linear.
    fn guess_factors(&mut self, splits: &[Split]) -> bool {
        let Some(&Split { node, factor, .. }) = self.arith.effort.rng.choice(splits) else { return false };
        let value = self.estimate(factor).filter(Rational::is_modest).unwrap_or_default();
        let is_whole = self.terms.sort(factor) == SortId::INT;
        let scale = Rational::from(if is_whole { 1 } else { [1, 1, 2, 16][self.arith.effort.rng.usize(..4)] });
        let near = if self.arith.effort.rng.bool() { (&value * &scale).floor() } else { (&value * &scale).ceil() };
        let distance = self.offset(factor, &(&near / &scale));
        let bounds = [Ordering::Less, Ordering::Greater].map(|side| self.has_sign(distance, side, false));
        bounds.map(|bound| self.branch(bound, node)).contains(&true)
    }

    fn splits(&mut self, node: NodeId) -> Vec<Split> {
        let factors = Args::from(self.terms.args(self.core.egraph.info(node).term));
        let different = (0..factors.len()).filter(|&at| at == 0 || factors[at] != factors[at - 1]);
        let split = |at: usize| {
            let mut others = factors.clone();
            Split { node, factor: others.remove(at), rest: self.terms.product(&others) }
        };
        different.take(4).map(split).collect()
    }

    fn member_of(&self, term: TermId) -> Option<NodeId> {
        self.core.known_node(term).filter(|&node| self.arith.state(node).is_member)
    }

    /// The value of a polynomial in members. A product that is no member has its true value.
    fn estimate(&self, term: TermId) -> Option<Rational> {
        if let Some(member) = self.member_of(term) {
            return Some(self.arith.value(member));
        }
        let mut values = self.terms.args(term).iter().map(|&arg| deep(|| self.estimate(arg)));
        match self.terms.as_builtin(term) {
            Some(Builtin::Add | Builtin::Widen) => values.try_fold(Rational::ZERO, |sum, value| Some(&sum + &value?)),
            Some(Builtin::Mul) => values.try_fold(Rational::ONE, |product, value| Some(&product * &value?)),
            _ => self.terms.as_number(term).cloned(),
        }
    }

    /// Adds the lemmas on the sign of `p * q`, if the values break one.
    fn multiply_signs(&mut self, [p, q]: [TermId; 2], source: NodeId) -> bool {
        let product = self.terms.product(&[p, q]);
        self.core.spend(40 + 4 * u64::from(self.terms.size(product).min(1000)));
        let sign = |term| self.estimate(term).map(|value| value.cmp(&Rational::ZERO));
        let (Some(of_p), Some(of_q), Some(found)) = (sign(p), sign(q), sign(product)) else { return false };
        let expected = (of_p as i8 * of_q as i8).cmp(&0);
        if found == expected {
            return false;
        }
        // A product that is wrongly zero needs strict signs. Else weak ones do, for two quadrants.
        let strict = found.is_eq();
        let goal = if strict { expected } else { found.reverse() };
        let conclusion = self.has_sign(product, goal, strict);
        let mut added = false;
        for side in [Ordering::Greater, Ordering::Less] {
            let other = if goal.is_gt() { side } else { side.reverse() };
            let premises = [self.has_sign(p, side, strict), self.has_sign(q, other, strict)];
            let [first, second] = premises.map(|premise| self.terms.not(premise));
            let validity = Validity::Signs([(p, side.is_gt()), (q, other.is_gt())]);
            added |= self.lemma(&[conclusion, first, second], validity, source);
        }
        added
    }

    fn has_sign(&mut self, term: TermId, sign: Ordering, strict: bool) -> TermId {
        let factor = if sign.is_gt() { Rational::MINUS_ONE } else { Rational::ONE };
        self.terms.compare_with_zero(Polynomial::sum(self.terms, [(term, factor)]), strict, self.terms.sort(term))
    }

    fn offset(&mut self, term: TermId, point: &Rational) -> TermId {
        let (mut sum, sort) = (Polynomial::of(self.terms, term), self.terms.sort(term));
        sum.constant += &-point;
        sum.scale(&(&Rational::ONE / &point.gcd(&Rational::ONE)));
        sum.term(self.terms, sort)
    }

    /// The planes through these points that the values are on the wrong side of.
    fn planes(&mut self, split: Split, points: impl Fn(&Self, TermId, &Rational) -> Vec<Rational>) -> Vec<[TermId; 2]> {
        let (Some(x), Some(y)) = (self.estimate(split.factor), self.estimate(split.rest)) else { return Vec::new() };
        let error = &self.arith.value(split.node) - &(&x * &y);
        let (mut pairs, others) = (Vec::new(), points(self, split.rest, &y));
        for a in points(self, split.factor, &x) {
            for b in &others {
                self.core.spend(4 * error.cost());
                let exact = &(&x - &a) * &(&y - b);
                if exact.cmp(&Rational::ZERO) != (&exact + &error).cmp(&Rational::ZERO) && pairs.len() < 2 {
                    pairs.push([self.offset(split.factor, &a), self.offset(split.rest, b)]);
                }
            }
        }
        pairs
    }

    fn corners(&mut self, split: Split) -> Vec<[TermId; 2]> {
        self.planes(split, |check, term, _| {
            let col = check.member_of(term).and_then(|member| check.arith.unknown(member));
            let bounds = Side::BOTH.into_iter().filter_map(|side| check.arith.simplex.bound(col?, side));
            let limits = bounds.map(|bound| bound.limit.real.clone()).filter(Rational::is_modest);
            limits.chain([0, 1, -1].map(Rational::from)).collect()
        })
    }

    /// Whole points come first, since each plane through a fraction makes the next values longer.
    fn tangents(&mut self, split: Split) -> Vec<[TermId; 2]> {
        self.planes(split, |_, _, value| {
            let near = |scale: i64| &(value * &scale.into()).floor() / &scale.into();
            let mut points = vec![value.floor(), value.ceil(), near(16), near(1 << 12), value.clone()];
            points.retain(Rational::is_modest);
            points.dedup();
            points
        })
    }

    /// The other products that have the split's factor, each without it.
    fn cofactors(&mut self, split: Split) -> Vec<TermId> {
        self.core.spend(self.arith.operators.len() as u64);
        let others = self.operators(Role::Product).filter(|&node| node != split.node).filter_map(|node| {
            let mut factors = Args::from(self.terms.args(self.core.egraph.info(node).term));
            factors.remove(factors.iter().position(|&factor| factor == split.factor)?);
            Some(factors)
        });
        let mut others: Vec<Args> = others.collect();
        self.arith.effort.rng.shuffle(&mut others);
        others.iter().take(MOST_PARTNERS).map(|factors| self.terms.product(factors)).collect()
    }

    fn plus_multiple(&mut self, left: TermId, factor: i64, right: TermId) -> TermId {
        self.terms.sum([(left, Rational::ONE), (right, factor.into())], self.terms.sort(left))
    }

    fn siblings(&mut self, split: Split) -> Vec<[TermId; 2]> {
        let others = self.cofactors(split);
        others.into_iter().map(|other| [split.factor, self.plus_multiple(split.rest, -1, other)]).collect()
    }

    /// The fourth corner may be a new product, which then brings no more.
    fn rectangles(&mut self, split: Split) -> Vec<[TermId; 2]> {
        let is_derived = self.arith.derived.contains(&self.core.egraph.info(split.node).term);
        let mirrored = Split { factor: split.rest, rest: split.factor, ..split };
        if split.factor > split.rest || self.terms.as_builtin(split.rest) == Some(Builtin::Mul) {
            return Vec::new();
        }
        let ([ys, xs], mut pairs) = ([split, mirrored].map(|split| self.cofactors(split)), Vec::new());
        for (&x, &y) in xs.iter().take(MOST_CORNERS).flat_map(|x| ys.iter().take(MOST_CORNERS).map(move |y| (x, y))) {
            let corner = self.terms.product(&[x, y]);
            if self.member_of(corner).is_none() {
                if is_derived {
                    continue;
                }
                self.arith.derived.insert(corner);
            }
            pairs.push([self.plus_multiple(split.factor, -1, x), self.plus_multiple(split.rest, -1, y)]);
        }
        pairs
    }

    /// Only an equation may bring new products, and those bring no more.
    fn constraints(&mut self, split: Split) -> Vec<[TermId; 2]> {
        let Some(col) = self.member_of(split.rest).and_then(|member| self.arith.unknown(member)) else {
            return Vec::new();
        };
        let (sort, mut pairs) = (self.terms.sort(split.rest), Vec::new());
        let mut slacks = self.arith.cols[col].uses.clone();
        self.core.spend(slacks.len() as u64);
        slacks.retain(|&slack| self.arith.simplex.definition(slack).len() <= 6);
        self.arith.effort.rng.shuffle(&mut slacks);
        let bounds = slacks.iter().flat_map(|&slack| Side::BOTH.map(|side| self.arith.simplex.bound(slack, side)));
        let bounds: Vec<_> = bounds.flatten().take(MOST_PARTNERS).map(|b| (b.col, b.limit.real.clone())).collect();
        for (slack, limit) in bounds {
            let term = |col| self.core.egraph.info(self.arith.cols[col].node).term;
            let multiples: Vec<_> =
                self.arith.simplex.definition(slack).iter().map(|e| (term(e.0), e.1.clone())).collect();
            if multiples.iter().any(|multiple| self.terms.sort(multiple.0) != sort) {
                continue;
            }
            self.core.spend(10 * multiples.len() as u64);
            let mut new: Args =
                multiples.iter().map(|multiple| self.terms.product(&[split.factor, multiple.0])).collect();
            new.retain(|product| self.member_of(*product).is_none());
            let is_derived = self.arith.derived.contains(&self.core.egraph.info(split.node).term);
            let allowed = if is_derived {
                0
            } else if self.arith.simplex.is_fixed(slack) {
                4
            } else {
                1
            };
            if new.len() <= allowed {
                self.arith.derived.extend(new);
                let sum = self.terms.sum(multiples, sort);
                pairs.push([split.factor, self.offset(sum, &limit)]);
            }
        }
        pairs
    }

    /// `(x ± y)²` if both squares exist, and for a square `x²` the difference from each other one.
    fn squares(&mut self, Split { factor, rest, .. }: Split) -> Vec<[TermId; 2]> {
        if factor != rest {
            let squares = [factor, rest].map(|side| self.terms.product(&[side, side]));
            let signs = if squares.iter().all(|&square| self.member_of(square).is_some()) { &[-1, 1][..] } else { &[] };
            return signs.iter().map(|&sign| [self.plus_multiple(factor, sign, rest); 2]).collect();
        }
        let root = |node| match *self.terms.args(self.core.egraph.info(node).term) {
            [a, b] if a == b && a != factor && self.terms.sort(a) == self.terms.sort(factor) => Some(a),
            _ => None,
        };
        let roots: Vec<TermId> = self.operators(Role::Product).filter_map(root).take(MOST_PARTNERS).collect();
        roots.into_iter().map(|root| [-1, 1].map(|sign| self.plus_multiple(factor, sign, root))).collect()
    }
}
