//! How many arguments the symbol of each constant takes.
//!
//! An application symbol hides the function from orderings and triggers. So a symbol takes all that it can, and the constant
//! is a term only from the number of arguments on where something needs it as one.

use std::mem;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::IdVec;
use crate::strategy::options::Partial;
use crate::typed::{ExprId, Exprs, Op};

pub(super) fn choose(exprs: &Exprs, formulas: &[ExprId], partial: Partial) -> FxHashMap<ExprId, usize> {
    let (mut arities, mut applied) = (FxHashMap::default(), FxHashSet::default());
    if partial == Partial::All {
        return arities;
    }
    // Depth first, which finishes a formula while it is in the cache.
    let (mut pending, mut seen) = (formulas.to_vec(), IdVec::<ExprId, bool>::default());
    while let Some(expr) = pending.pop() {
        pending.extend(exprs.args(expr).iter().filter(|&&arg| !mem::replace(seen.entry(arg), true)));
        let (head, args) = exprs.spine(expr);
        // The head of an application is met by itself too, which tells nothing.
        let others = if args.is_empty() { exprs.args(expr) } else { args };
        let alone = others.iter().filter(|&&it| matches!(exprs.op(it), Op::Constant(..)));
        arities.extend(alone.map(|&constant| (constant, 0)));
        match exprs.op(head) {
            _ if args.is_empty() => {}
            Op::Constant(..) => {
                _ = arities.entry(head).and_modify(|it| *it = args.len().min(*it)).or_insert(args.len())
            }
            _ => _ = applied.insert(exprs.ty(head)),
        }
    }
    if partial == Partial::Variables {
        for (&constant, arity) in &mut arities {
            *arity = (0..*arity)
                .find(|&count| applied.contains(&exprs.types.split(exprs.ty(constant), count).1))
                .unwrap_or(*arity);
        }
    }
    arities
}
