//! The order in which evaluation looks for the witness of a quantifier.
//!
//! Trying every tuple is hopeless with a dozen variables. So the body is cut into demands that a
//! witness must all meet. Each is tested as soon as its variables are bound, and demands that share
//! no unbound variable are met apart.

use rustc_hash::FxHashSet;

use crate::logic::{Args, Builtin, Op, SortId, TermId, Terms, deep};

/// A larger formula is not split into cases, as that walks it as a tree.
const LARGEST_SPLIT: u32 = 5000;

/// A formula, and the truth value that it must have.
type Demand = (TermId, bool);

pub(super) enum Plan {
    Test(TermId, bool),
    All(Vec<Plan>),
    Any(Vec<Plan>),
    /// Some value of the variable lets the rest succeed. For an integer, none outside the bounds does.
    Bind {
        var: TermId,
        bounds: Option<(TermId, TermId)>,
        rest: Box<Plan>,
    },
}

impl Plan {
    /// Succeeds if some values of `vars` give the formula the wanted truth value.
    pub(super) fn new(terms: &Terms, vars: &[TermId], formula: TermId, wanted: bool) -> Self {
        let (mut pending, mut seen, mut demands) = (vec![(formula, wanted)], FxHashSet::default(), Vec::new());
        while let Some((formula, wanted)) = pending.pop() {
            match (terms.op(formula), wanted) {
                _ if !seen.insert((formula, wanted)) => {}
                (Op::Not, _) => pending.push((terms.args(formula)[0], !wanted)),
                (Op::And, true) | (Op::Or, false) => {
                    pending.extend(terms.args(formula).iter().rev().map(|&arg| (arg, wanted)))
                }
                _ => demands.push((formula, wanted)),
            }
        }
        Self::meet(terms, vars, demands)
    }

    fn meet(terms: &Terms, vars: &[TermId], mut demands: Vec<Demand>) -> Self {
        let is_ready = |&mut (formula, _): &mut Demand| unbound(terms, vars, formula).next().is_none();
        let mut ready: Vec<Demand> = demands.extract_if(.., is_ready).collect();
        ready.sort_by_key(|&(formula, _)| terms.is_quantified(formula));
        let mut plans: Vec<Self> = ready.into_iter().map(|(formula, wanted)| Self::Test(formula, wanted)).collect();
        while !demands.is_empty() {
            let (mut group, mut linked, mut next) = (vec![demands.remove(0)], Args::new(), 0);
            while let Some(&(formula, _)) = group.get(next) {
                next += 1;
                for var in unbound(terms, vars, formula) {
                    if !linked.contains(&var) {
                        linked.push(var);
                        group.extend(demands.extract_if(.., |demand| terms.free_vars(demand.0).contains(&var)));
                    }
                }
            }
            plans.push(deep(|| Self::connected(terms, linked, group)));
        }
        Self::All(plans)
    }

    fn connected(terms: &Terms, mut vars: Args, demands: Vec<Demand>) -> Self {
        if let [(formula, wanted)] = demands[..]
            && matches!(terms.op(formula), Op::And | Op::Or)
            && terms.size(formula) < LARGEST_SPLIT
        {
            return Self::Any(terms.args(formula).iter().map(|&case| Self::new(terms, &vars, case, wanted)).collect());
        }
        // Best is a variable with a finite range that brings many demands close to their test.
        let merit = |&at: &usize| {
            let holding = demands.iter().filter(|demand| terms.free_vars(demand.0).contains(&vars[at]));
            let urgency = holding.map(|demand| 1u64 << (32 - 3 * unbound(terms, &vars, demand.0).count().min(10)));
            (
                !terms.sort(vars[at]).is_numeric() || bounds(terms, &vars, vars[at], &demands).is_some(),
                urgency.sum::<u64>(),
            )
        };
        let at = (0..vars.len()).rev().max_by_key(merit).expect("a demand that is not ready has a variable");
        let bounds = bounds(terms, &vars, vars[at], &demands);
        let var = vars.remove(at);
        Self::Bind { var, bounds, rest: Box::new(Self::meet(terms, &vars, demands)) }
    }
}

fn unbound<'a>(terms: &'a Terms, vars: &'a [TermId], term: TermId) -> impl Iterator<Item = TermId> {
    terms.free_vars(term).iter().copied().filter(|var| vars.contains(var))
}

/// Terms without `vars` that the demands put below and above an integer variable, or level with it.
fn bounds(terms: &Terms, vars: &[TermId], var: TermId, demands: &[Demand]) -> Option<(TermId, TermId)> {
    let bound = |is_upper: bool| {
        demands.iter().find_map(|&(formula, wanted)| {
            let &[left, right] = terms.args(formula) else { return None };
            let other = match terms.as_builtin(formula) {
                Some(Builtin::Le | Builtin::Lt) if wanted == is_upper => (left == var).then_some(right),
                Some(Builtin::Le | Builtin::Lt) => (right == var).then_some(left),
                _ if terms.op(formula) != Op::Eq || !wanted => None,
                _ => (left == var).then_some(right).or((right == var).then_some(left)),
            };
            other.filter(|&other| unbound(terms, vars, other).next().is_none())
        })
    };
    (terms.sort(var) == SortId::INT).then(|| bound(false).zip(bound(true)))?
}
