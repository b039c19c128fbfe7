//! Whether two formulas are the same but for the names of their variables, for terms and for types.

use rustc_hash::FxHashSet;

use super::sharing::shown;
use crate::logic::{Op, SortId, TermId, deep};
use crate::syntax::tptp::signature::Signature;

/// A smaller term is compared again wherever it occurs.
const SMALLEST_REMEMBERED: u32 = 32;

struct Comparison<'a> {
    signature: &'a Signature,
    /// The variables that are bound together, innermost last.
    bound: Vec<[TermId; 2]>,
    types: Vec<[SortId; 2]>,
    /// Pairs that were compared, with where their free variables were bound.
    seen: FxHashSet<([TermId; 2], Vec<Option<usize>>)>,
}

pub(super) fn alike(signature: &Signature, left: TermId, right: TermId) -> bool {
    Comparison { signature, bound: Vec::new(), types: Vec::new(), seen: FxHashSet::default() }.terms(left, right)
}

impl Comparison<'_> {
    fn level(&self, side: usize, var: TermId) -> Option<usize> {
        self.bound.iter().rposition(|pair| pair[side] == var)
    }

    fn terms(&mut self, left: TermId, right: TermId) -> bool {
        let Signature { terms, types, .. } = self.signature;
        if terms.size(left) >= SMALLEST_REMEMBERED {
            let sides = [left, right].into_iter().enumerate();
            let free = sides.flat_map(|(side, term)| terms.free_vars(term).iter().map(move |&var| (side, var)));
            // Had they differed, the comparison would have ended.
            if !self.seen.insert(([left, right], free.map(|(side, var)| self.level(side, var)).collect())) {
                return true;
            }
        }
        let (ops, args) = ([left, right].map(|it| terms.op(it)), [left, right].map(|it| shown(terms, it)));
        let outer = (self.bound.len(), self.types.len());
        let tops_agree = match (ops, ops.map(|op| types.binder(op)), ops.map(|op| types.instance(op))) {
            ([Op::Var(_), Op::Var(_)], ..) => {
                self.level(0, left) == self.level(1, right) && self.sorts(&[terms.sort(left)], &[terms.sort(right)])
            }
            ([Op::Forall(count) | Op::Exists(count), _], ..) => {
                self.bound.extend(args[0].iter().zip(args[1]).take(count as usize).map(|(&one, &other)| [one, other]));
                ops[0] == ops[1]
            }
            (_, [Some(one), Some(other)], _) => {
                self.types.extend(one.variables.iter().zip(&other.variables).map(|(&one, &other)| [one, other]));
                one.universal == other.universal && one.variables.len() == other.variables.len()
            }
            (_, _, [Some(one), Some(other)]) => one.0 == other.0 && self.sorts(&one.1, &other.1),
            _ => ops[0] == ops[1],
        };
        let agree = tops_agree
            && args[0].len() == args[1].len()
            && deep(|| args[0].iter().zip(args[1]).all(|(&one, &other)| self.terms(one, other)));
        self.bound.truncate(outer.0);
        self.types.truncate(outer.1);
        agree
    }

    /// The lists are equally long.
    fn sorts(&self, left: &[SortId], right: &[SortId]) -> bool {
        let types = &self.signature.types;
        left.iter().zip(right).all(|(&one, &other)| {
            one == other
                || self.types.contains(&[one, other])
                || types.former(one).is_some_and(|former| Some(former) == types.former(other))
                    && deep(|| self.sorts(types.parts(one), types.parts(other)))
        })
    }
}
