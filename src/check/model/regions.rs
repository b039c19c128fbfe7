//! Finitely many values that stand for all numbers, where a variable is only ever compared with fixed ones.
//!
//! Those numbers are its *cuts*. They divide the line into *regions*: each cut, and each gap beside one. No comparison
//! tells two values of a region apart, so the formula has one truth value on it.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::Structure;
use crate::logic::{Args, Builtin, Op, Rational, SortId, SymbolKind, TermId};

impl Structure<'_> {
    /// A value of `var` from each region. `None` if `body`, or a rule that it applies, does more than compare it.
    pub(super) fn representatives(&mut self, var: TermId, body: TermId) -> Option<Rc<[TermId]>> {
        if let Some(known) = self.regions.get(&(var, body)) {
            return known.clone();
        }
        // A recursive function may lead from a cut back to this quantifier.
        self.regions.insert((var, body), None);
        let (cuts, sort) = (self.cuts(var, body)?, self.terms.sort(var));
        let points = one_of_each_region(cuts, sort == SortId::INT);
        let values: Rc<[TermId]> = points.into_iter().map(|point| self.terms.number(point, sort)).collect();
        self.regions.insert((var, body), Some(values.clone()));
        Some(values)
    }

    /// Follows the variable into the tables and rules of the functions that it is given to.
    fn cuts(&mut self, var: TermId, body: TermId) -> Option<Vec<Rational>> {
        let (mut pending, mut followed, mut cuts) = (vec![(var, body)], FxHashSet::default(), Vec::new());
        while let Some((var, body)) = pending.pop() {
            if body == var {
                return None;
            }
            let terms = &*self.terms;
            for parent in terms.subterms([body], |term| terms.free_vars(term).contains(&var)) {
                let args = terms.args(parent);
                for place in (0..args.len()).filter(|&place| args[place] == var) {
                    match (terms.op(parent), terms.kind(parent)) {
                        (Op::Eq | Op::Distinct, _) | (_, Some(SymbolKind::Builtin(Builtin::Le | Builtin::Lt))) => {
                            let others: Args = args.iter().copied().filter(|&other| other != var).collect();
                            if !others.iter().all(|&other| terms.is_closed(other)) {
                                return None;
                            }
                            cuts.extend(others);
                        }
                        (Op::App(symbol), Some(SymbolKind::Uninterpreted)) if followed.insert((symbol, place)) => {
                            let (parameters, result) = self.rules.get(&symbol)?;
                            pending.push((parameters[place], *result));
                            cuts.extend(self.rows.keys().filter(|row| row.0 == symbol).map(|row| row.1[place]));
                        }
                        (Op::App(_), Some(SymbolKind::Uninterpreted)) => {}
                        _ => return None,
                    }
                }
            }
        }
        let values = self.values(&cuts).ok()?;
        values.iter().map(|&value| self.terms.as_number(value).cloned()).collect()
    }
}

fn one_of_each_region(mut cuts: Vec<Rational>, is_integer: bool) -> Vec<Rational> {
    cuts.sort_unstable();
    cuts.dedup();
    let mut points = vec![cuts.first().map_or(Rational::ZERO, |lowest| lowest - &Rational::ONE)];
    for (place, cut) in cuts.iter().enumerate() {
        let above = match cuts.get(place + 1) {
            Some(next) if !is_integer => &(cut + next) / &Rational::from(2),
            _ => cut + &Rational::ONE,
        };
        points.extend([cut.clone(), above]);
    }
    points.dedup();
    points
}
