//! A finite model, and the evaluation of formulas in it.
//!
//! Evaluation is the only way to `sat`, so it trusts nothing about how the model was found, and
//! refuses whatever it does not know the meaning of.

use rustc_hash::FxHashMap;

use crate::logic::{Args, Op, SortId, SortKind, SymbolId, SymbolKind, TermId, Terms, deep};

/// The elements are terms, and different terms are different elements.
#[derive(Debug, Default)]
pub(crate) struct Model {
    pub(crate) domains: FxHashMap<SortId, Vec<TermId>>,
    /// Where a table has no entry, the function gives the first element of its sort.
    pub(crate) tables: FxHashMap<(SymbolId, Args), TermId>,
}

/// Why evaluation gave no value.
#[derive(Debug)]
pub(crate) enum Unchecked {
    OutOfSteps,
    Unknown(String),
}

impl Model {
    /// Whether a closed formula is true. Takes its work from `steps`.
    pub(crate) fn satisfies(&self, terms: &mut Terms, formula: TermId, steps: &mut u64) -> Result<bool, Unchecked> {
        let (bound, closed, open) = Default::default();
        Evaluation { model: self, terms, steps, bound, closed, open }.holds(formula)
    }
}

struct Evaluation<'a> {
    model: &'a Model,
    terms: &'a mut Terms,
    steps: &'a mut u64,
    bound: FxHashMap<TermId, TermId>,
    closed: FxHashMap<TermId, TermId>,
    /// The values of open terms under the current bindings.
    open: FxHashMap<TermId, TermId>,
}

impl Evaluation<'_> {
    fn holds(&mut self, formula: TermId) -> Result<bool, Unchecked> {
        Ok(self.value(formula)? == TermId::TRUE)
    }

    fn value(&mut self, term: TermId) -> Result<TermId, Unchecked> {
        *self.steps = self.steps.checked_sub(1).ok_or(Unchecked::OutOfSteps)?;
        let is_closed = self.terms.is_closed(term);
        if let Some(&value) = if is_closed { &self.closed } else { &self.open }.get(&term) {
            return Ok(value);
        }
        let value = deep(|| self.compute(term))?;
        if is_closed { &mut self.closed } else { &mut self.open }.insert(term, value);
        Ok(value)
    }

    fn compute(&mut self, term: TermId) -> Result<TermId, Unchecked> {
        let args = Args::from(self.terms.args(term));
        let truth = match self.terms.op(term) {
            Op::True => true,
            Op::False => false,
            Op::Not => !self.holds(args[0])?,
            Op::And => !self.any_is(false, &args)?,
            Op::Or => self.any_is(true, &args)?,
            Op::Eq | Op::Distinct => {
                let mut values = self.values(&args)?;
                values.sort_unstable();
                values.windows(2).any(|pair| pair[0] == pair[1]) == (self.terms.op(term) == Op::Eq)
            }
            Op::Forall(count) => !self.witnessed(&args[..count as usize], args[count as usize], false)?,
            Op::Exists(count) => self.witnessed(&args[..count as usize], args[count as usize], true)?,
            Op::Ite => {
                let branch = if self.holds(args[0])? { args[1] } else { args[2] };
                return self.value(branch);
            }
            Op::Var(_) => return Ok(self.bound[&term]),
            Op::App(symbol) => return self.apply(term, symbol, &args),
            Op::Pattern | Op::NoPattern | Op::Weight(_) => unreachable!("hints are not evaluated"),
        };
        Ok(TermId::of_bool(truth))
    }

    fn values(&mut self, terms: &[TermId]) -> Result<Args, Unchecked> {
        terms.iter().map(|&term| self.value(term)).collect()
    }

    fn any_is(&mut self, wanted: bool, formulas: &[TermId]) -> Result<bool, Unchecked> {
        for &formula in formulas {
            if self.holds(formula)? == wanted {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether some values of `vars` give the body the wanted truth value.
    fn witnessed(&mut self, vars: &[TermId], body: TermId, wanted: bool) -> Result<bool, Unchecked> {
        let Some((&var, rest)) = vars.split_first() else { return Ok(self.holds(body)? == wanted) };
        let outer = self.bound.get(&var).copied();
        let mut found = false;
        for element in self.domain(self.terms.sort(var))?.to_vec() {
            self.bound.insert(var, element);
            self.open.clear();
            found = deep(|| self.witnessed(rest, body, wanted))?;
            if found || self.terms.free_vars(body).binary_search(&var).is_err() {
                break;
            }
        }
        outer.map(|element| self.bound.insert(var, element));
        self.open.clear();
        Ok(found)
    }

    fn domain(&self, sort: SortId) -> Result<&[TermId], Unchecked> {
        match (self.terms.sorts.kind(sort), self.model.domains.get(&sort)) {
            (SortKind::Bool, _) => Ok(&[TermId::FALSE, TermId::TRUE]),
            (SortKind::Uninterpreted, Some(elements)) if !elements.is_empty() => Ok(elements),
            _ => Err(Unchecked::Unknown(format!("the sort {} is abstracted", self.terms.sorts.name(sort)))),
        }
    }

    fn apply(&mut self, term: TermId, symbol: SymbolId, args: &[TermId]) -> Result<TermId, Unchecked> {
        let key = (symbol, self.values(args)?);
        let (domain, symbol) = (self.domain(self.terms.sort(term))?, self.terms.symbol(symbol));
        match symbol.kind {
            SymbolKind::Uninterpreted => Ok(self.model.tables.get(&key).copied().unwrap_or(domain[0])),
            SymbolKind::Value if domain.contains(&term) => Ok(term),
            _ => Err(Unchecked::Unknown(format!("the operator {} is abstracted", symbol.name))),
        }
    }
}
