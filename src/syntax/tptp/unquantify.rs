//! Removes the quantifiers over types from a formula, leaving type variables that may take any value.
//!
//! One that acts universally is dropped, and one that acts existentially gets Skolem types. Where
//! neither is sound, the subformula is given up. So every instance of the result is at most as
//! strong as the input, which is all that a refutation needs.

use rustc_hash::FxHashMap;

use super::signature::Signature;
use super::types::SortList;
use crate::logic::{Args, Op, SortId, TermId, deep};

/// What lies around a subformula.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Context {
    positive: bool,
    /// The universal type variables, on which a Skolem type depends.
    variables: SortList,
    /// Within a universal quantifier over terms, on which no type can depend.
    dependent: bool,
}

struct Pass<'s> {
    signature: &'s mut Signature,
    has_binder: FxHashMap<TermId, bool>,
    done: FxHashMap<(TermId, Context), TermId>,
}

/// `positive` tells whether the formula is asserted, and not to be proved.
pub(super) fn unquantify(signature: &mut Signature, formula: TermId, positive: bool) -> TermId {
    let mut pass = Pass { signature, has_binder: FxHashMap::default(), done: FxHashMap::default() };
    pass.formula(formula, &Context { positive, variables: SortList::new(), dependent: false })
}

impl Pass<'_> {
    fn has_binder(&mut self, term: TermId) -> bool {
        if let Some(&known) = self.has_binder.get(&term) {
            return known;
        }
        let args = Args::from(self.signature.terms.args(term));
        let found = self.signature.types.binder(self.signature.terms.op(term)).is_some()
            || deep(|| args.iter().any(|&arg| self.has_binder(arg)));
        self.has_binder.insert(term, found);
        found
    }

    fn formula(&mut self, formula: TermId, context: &Context) -> TermId {
        if !self.has_binder(formula) {
            return formula;
        }
        let key = (formula, context.clone());
        if let Some(&result) = self.done.get(&key) {
            return result;
        }
        let result = deep(|| self.step(formula, context.clone()));
        self.done.insert(key, result);
        result
    }

    fn step(&mut self, formula: TermId, mut context: Context) -> TermId {
        let terms = &mut self.signature.terms;
        let (op, mut args) = (terms.op(formula), Args::from(terms.args(formula)));
        let operands = match op {
            Op::And | Op::Or => 0..args.len(),
            Op::Not => {
                context.positive ^= true;
                0..1
            }
            Op::Forall(count) | Op::Exists(count) => {
                context.dependent |= matches!(op, Op::Forall(_)) == context.positive;
                count as usize..count as usize + 1
            }
            Op::Eq | Op::Ite if terms.sort(args[0]) == SortId::BOOL => {
                let otherwise = if op == Op::Ite { args[2] } else { terms.not(args[1]) };
                let unless = terms.not(args[0]);
                let cases = [terms.make(Op::Or, &[unless, args[1]]), terms.make(Op::Or, &[args[0], otherwise])];
                let both = terms.make(Op::And, &cases);
                return self.formula(both, &context);
            }
            _ => return self.binder(op, args[0], context),
        };
        args[operands].iter_mut().for_each(|arg| *arg = self.formula(*arg, &context));
        self.signature.terms.make(op, &args)
    }

    /// Removes a quantifier over types, or else gives up the atom that holds one.
    fn binder(&mut self, op: Op, body: TermId, mut context: Context) -> TermId {
        match self.signature.types.binder(op).cloned() {
            Some(binder) if binder.universal == context.positive => {
                context.variables.extend(binder.variables);
                self.formula(body, &context)
            }
            Some(binder) if !context.dependent => {
                let mut skolems = Vec::new();
                for variable in binder.variables {
                    let former = self.signature.types.add_former(self.signature.terms.sorts.name(variable));
                    skolems.push((variable, self.signature.apply_former(former, context.variables.clone())));
                }
                let body = self.signature.formula_at(body, &skolems);
                self.formula(body, &context)
            }
            _ => TermId::of_bool(context.positive),
        }
    }
}
