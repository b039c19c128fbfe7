//! A *block*: an existential formula in which each quantifier of the other kind is a Boolean variable, its *proxy*.

use rustc_hash::{FxHashMap, FxHashSet};

use super::subsolver::Subsolver;
use super::trace::{AnswerId, BlockId, Outline};
use crate::budget::Budget;
use crate::logic::{Args, Op, SortId, TermId, Terms, deep};

/// The truth value of a block under some values of its free symbols.
#[derive(Clone, Copy)]
pub(super) struct Reply {
    pub(super) truth: bool,
    /// A quantifier-free formula that these values satisfy, and that implies the truth value.
    pub(super) reason: TermId,
    /// Its place in the trace, if there are logs.
    pub(super) id: AnswerId,
}

pub(super) struct Inner {
    /// What the proxy stands for.
    pub(super) formula: TermId,
    /// Made when it is first asked.
    pub(super) block: Option<BlockId>,
}

pub(super) struct Block {
    /// With the proxies.
    pub(super) vars: Vec<TermId>,
    pub(super) body: TermId,
    pub(super) outline: Outline,
    pub(super) inner: FxHashMap<TermId, Inner>,
    pub(super) subsolver: Subsolver,
    /// The formulas without `vars`, which are assumed to be as the enclosing block has them.
    pub(super) outer: Vec<TermId>,
    pub(super) seen: FxHashSet<TermId>,
    pub(super) replies: Vec<Reply>,
}

impl Block {
    /// For the conjunction of some formulas, with a solver that has no assertions yet.
    pub(super) fn new(terms: &mut Terms, formulas: &[TermId], subsolver: Subsolver, budget: &mut Budget) -> Self {
        let (vars, outline, done) = Default::default();
        let mut opening = Opening { terms, vars, outline, done };
        let bodies: Args = formulas.iter().map(|&formula| opening.open(formula, Some(true))).collect();
        let Opening { mut vars, mut outline, done, .. } = opening;
        budget.spend(1000 + 50 * done.len() as u64);
        vars.sort_unstable();
        outline.parts = formulas.iter().copied().zip(bodies.iter().copied()).collect();
        let inner = outline.proxies.iter().map(|&(proxy, formula)| (proxy, Inner { formula, block: None })).collect();
        let (body, (outer, seen, replies)) = (terms.and(&bodies), Default::default());
        let mut block = Self { vars, body, outline, inner, subsolver, outer, seen, replies };
        bodies.into_iter().for_each(|body| block.assert(terms, body));
        block
    }

    pub(super) fn assert(&mut self, terms: &mut Terms, formula: TermId) {
        self.subsolver.assert(terms, formula);
        self.watch(terms, formula);
    }

    /// Notes the largest subformulas without the block's variables.
    pub(super) fn watch(&mut self, terms: &Terms, formula: TermId) {
        let mut stack = vec![formula];
        while let Some(term) = stack.pop() {
            let term = terms.atom(term).0;
            if !self.seen.insert(term) {
            } else if terms.free_vars(term).iter().any(|var| self.vars.binary_search(var).is_ok()) {
                stack.extend_from_slice(terms.args(term));
            } else if terms.sort(term) == SortId::BOOL {
                self.outer.push(term);
            }
        }
    }
}

/// Turns a formula into the body of a block.
struct Opening<'a> {
    terms: &'a mut Terms,
    vars: Vec<TermId>,
    outline: Outline,
    done: FxHashMap<(TermId, Option<bool>), TermId>,
}

impl Opening<'_> {
    /// `polarity` is `None` where a subformula counts both ways.
    fn open(&mut self, term: TermId, polarity: Option<bool>) -> TermId {
        if !self.terms.is_quantified(term) {
            return term;
        }
        if let Some(&result) = self.done.get(&(term, polarity)) {
            return result;
        }
        let (op, mut args) = (self.terms.op(term), Args::from(self.terms.args(term)));
        let result = deep(|| match op {
            Op::Forall(count) | Op::Exists(count) => {
                let (is_existential, (vars, rest)) = (op == Op::Exists(count), args.split_at(count as usize));
                if polarity == Some(is_existential) {
                    let fresh: Args = vars.iter().map(|&var| self.fresh(self.terms.sort(var))).collect();
                    let body = self.terms.instantiate(rest[0], vars, &fresh);
                    self.outline.opened.push((term, fresh, body));
                    return self.open(body, polarity);
                }
                let (proxy, formula) = (self.fresh(SortId::BOOL), self.terms.signed(term, is_existential));
                self.outline.proxies.push((proxy, formula));
                self.terms.signed(proxy, is_existential)
            }
            _ => {
                let below = match op {
                    Op::And | Op::Or => polarity,
                    Op::Not => polarity.map(|positive| !positive),
                    _ => None,
                };
                args.iter_mut().for_each(|arg| *arg = self.open(*arg, below));
                self.terms.simplified(op, &args)
            }
        });
        self.done.insert((term, polarity), result);
        result
    }

    fn fresh(&mut self, sort: SortId) -> TermId {
        let var = self.terms.fresh_var(sort);
        self.vars.push(var);
        var
    }
}
