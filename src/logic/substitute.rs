//! Capture-avoiding substitution.

use rustc_hash::FxHashMap;

use super::{Args, Op, TermId, Terms, deep};

type Build = fn(&mut Terms, Op, &[TermId]) -> TermId;

impl Terms {
    /// Replaces each of `vars` by the value at its place, simultaneously, without simplifying.
    pub(crate) fn substitute(&mut self, term: TermId, vars: &[TermId], values: &[TermId]) -> TermId {
        self.replace(term, vars, &mut vars.iter().copied().zip(values.iter().copied()).collect(), Self::make)
    }

    /// The same, with each variable beside its value.
    pub(crate) fn bind(&mut self, term: TermId, bindings: &[(TermId, TermId)]) -> TermId {
        let (vars, values): (Args, Args) = bindings.iter().copied().unzip();
        self.substitute(term, &vars, &values)
    }

    /// Like [`Self::substitute`], but keeps a simplified term simplified.
    pub(crate) fn instantiate(&mut self, term: TermId, vars: &[TermId], values: &[TermId]) -> TermId {
        self.replace(term, vars, &mut vars.iter().copied().zip(values.iter().copied()).collect(), Self::simplified)
    }

    fn replace(&mut self, term: TermId, vars: &[TermId], done: &mut FxHashMap<TermId, TermId>, build: Build) -> TermId {
        if let Some(&result) = done.get(&term) {
            return result;
        }
        let free = self.free_vars(term);
        if !vars.iter().any(|var| free.binary_search(var).is_ok()) {
            return term;
        }
        let mut args = Args::from(self.args(term));
        deep(|| match self.scope_inside(term, vars, done) {
            Some((vars, mut done)) => {
                args.iter_mut().for_each(|arg| *arg = self.replace(*arg, &vars, &mut done, build))
            }
            None => args.iter_mut().for_each(|arg| *arg = self.replace(*arg, vars, done, build)),
        });
        let result = build(self, self.op(term), &args);
        done.insert(term, result);
        result
    }

    /// The substitution below a binder that would shadow a variable or capture a value: it renames
    /// the bound variables. `None` where the outer one serves.
    fn scope_inside(
        &mut self,
        term: TermId,
        vars: &[TermId],
        done: &FxHashMap<TermId, TermId>,
    ) -> Option<(Args, FxHashMap<TermId, TermId>)> {
        let bound = Args::from(self.binder(term)?.vars);
        let clashes = |var: &TermId| bound.contains(var) || self.free_vars(done[var]).iter().any(|v| bound.contains(v));
        if !vars.iter().any(clashes) {
            return None;
        }
        let mut inner: FxHashMap<TermId, TermId> = vars.iter().map(|var| (*var, done[var])).collect();
        for &var in &bound {
            inner.insert(var, self.fresh_var(self.sort(var)));
        }
        Some((vars.iter().filter(|var| !bound.contains(var)).chain(&bound).copied().collect(), inner))
    }
}

#[cfg(test)]
mod tests {
    use crate::logic::{Op, SortId, Terms};

    #[test]
    fn a_binder_does_not_capture_a_substituted_variable() {
        let mut terms = Terms::default();
        let (x, y) = (terms.fresh_var(SortId::INT), terms.fresh_var(SortId::INT));
        let equal = terms.make(Op::Eq, &[x, y]);
        let formula = terms.quantify(true, &[y], equal, &[]);
        let result = terms.substitute(formula, &[x], &[y]);
        assert_eq!(terms.free_vars(result), [y]);
        assert_eq!(terms.substitute(formula, &[y], &[x]), formula);
    }
}
