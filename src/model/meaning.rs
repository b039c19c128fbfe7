//! What a model makes of each declared symbol, in a form that can be printed.
//!
//! Every value comes from evaluation, so it is the one that the input was checked with. The raw
//! tables only tell where a function may differ from its default.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::projection::staircase;
use super::{Definition, Evaluator, Model, Unchecked};
use crate::logic::{Args, Builtin, Op, SortId, SortKind, SymbolId, SymbolKind, TermId, Terms, deep};
use crate::problem::Problem;

/// A function with at most this many tuples of arguments is evaluated on all of them.
const FEW_TUPLES: u64 = 1 << 10;
/// The most rows of one table.
const MOST_ROWS: u64 = 1 << 22;

/// Arguments and the result, all of them values.
pub(crate) type Row = (Args, TermId);

pub(crate) enum Meaning {
    /// No row has the default as its result.
    Table { rows: Vec<Row>, default: TermId },
    /// The body's closed parts are values, and it applies only theory operators and declared symbols.
    Defined(Definition),
}

/// Errors are the cause why something has no value.
pub(crate) struct Meanings<'a> {
    evaluator: Evaluator<'a>,
    pub(crate) terms: &'a mut Terms,
    declared: FxHashSet<SymbolId>,
}

impl Evaluator<'_> {
    /// The value of a closed term, which may be newer than the model.
    pub(crate) fn value_of(&mut self, terms: &mut Terms, term: TermId) -> Result<TermId, String> {
        self.value_with(terms, term, &[])
    }

    /// The same for a term whose variables have these values.
    pub(crate) fn value_with(
        &mut self,
        terms: &mut Terms,
        term: TermId,
        values: &[(TermId, TermId)],
    ) -> Result<TermId, String> {
        self.model.universe.cover_new_sorts(terms);
        self.evaluate(terms, term, values).map_err(cause)
    }
}

impl Model {
    /// None, unless the sort is uninterpreted.
    pub(crate) fn elements(&self, sort: SortId) -> &[TermId] {
        self.universe.domains.get(&sort).map_or(&[], |elements| elements)
    }
}

/// The uninterpreted sorts in the inputs and in the sorts of `symbols`, in the order of their ids.
pub(crate) fn uninterpreted_sorts(Problem { terms, inputs, .. }: &Problem, symbols: &[SymbolId]) -> Vec<SortId> {
    let subterms = terms.subterms(inputs.iter().map(|input| input.formula), |_| true);
    let mut open: Vec<SortId> = subterms.into_iter().map(|term| terms.sort(term)).collect();
    let parts = |symbol: SymbolId| terms.symbol(symbol).args.iter().copied().chain([terms.symbol(symbol).result]);
    open.extend(symbols.iter().copied().flat_map(parts));
    let mut seen = FxHashSet::default();
    while let Some(sort) = open.pop() {
        match terms.sorts.kind(sort) {
            _ if !seen.insert(sort) => {}
            &SortKind::Array { index, element } => open.extend([index, element]),
            _ => open.extend(terms.sorts.constructors(sort).iter().flat_map(|constructor| parts(constructor.symbol))),
        }
    }
    let is_uninterpreted = |&sort: &SortId| matches!(terms.sorts.kind(sort), SortKind::Uninterpreted);
    terms.sorts.ids().filter(|sort| seen.contains(sort)).filter(is_uninterpreted).collect()
}

impl<'a> Meanings<'a> {
    pub(crate) fn new(evaluator: &'a mut Evaluator<'_>, terms: &'a mut Terms, declared: &[SymbolId]) -> Self {
        evaluator.model.universe.cover_new_sorts(terms);
        Self { evaluator: evaluator.reborrow(), terms, declared: declared.iter().copied().collect() }
    }

    /// A row for every tuple of arguments, of which there must be few enough to list.
    pub(crate) fn total(&mut self, symbol: SymbolId) -> Result<Vec<Row>, String> {
        let sorts = self.terms.symbol(symbol).args.clone();
        let (universe, terms) = (&mut self.evaluator.model.universe, &mut *self.terms);
        let values = |sort| (0..universe.count(terms, sort)).map(|n| universe.nth(terms, sort, n)).collect();
        let columns: Vec<Vec<TermId>> = sorts.into_iter().map(values).collect();
        self.rows(symbol, product(&columns))
    }

    pub(crate) fn sparse(&mut self, symbol: SymbolId) -> Result<Meaning, String> {
        let (sorts, result) = (self.terms.symbol(symbol).args.clone(), self.terms.symbol(symbol).result);
        if self.evaluator.model.universe.unknown_part(result).is_some() {
            return Err(format!("the sort {} is not interpreted", self.terms.sorts.name(result)));
        }
        let mut default = self.evaluator.model.universe.nth(self.terms, result, 0);
        let mut rows = if sorts.iter().any(|&sort| self.evaluator.model.universe.unknown_part(sort).is_some()) {
            // The check of the input never applied this symbol, or it would have failed.
            Vec::new()
        } else if self.tuple_count(symbol) <= FEW_TUPLES {
            let rows = self.total(symbol)?;
            default = commonest(rows.iter().map(|&(_, value)| value));
            rows
        } else if let Some(definition) = self.evaluator.model.definitions.get(&symbol).cloned() {
            let body = self.expand(definition.body, &mut FxHashMap::default())?;
            return match self.terms.size(body) {
                _ if self.terms.is_closed(definition.body) => Ok(Meaning::Table { rows: Vec::new(), default: body }),
                size if size < u16::MAX.into() => Ok(Meaning::Defined(Definition { body, ..definition })),
                _ => Err(self.too_large(symbol)),
            };
        } else if self.evaluator.model.projection(symbol, 0).is_some() {
            let vars: Args = sorts.iter().map(|&sort| self.terms.fresh_var(sort)).collect();
            let body = self.decision_tree(symbol, &vars, &mut Args::new())?;
            if !self.terms.is_closed(body) {
                return Ok(Meaning::Defined(Definition { symbol, vars, body }));
            }
            default = body;
            Vec::new()
        } else {
            let tuples = self.stored_tuples(symbol)?;
            if let Some(other) = self.tuple_outside(&sorts, &tuples) {
                default = self.evaluator.result(self.terms, symbol, &other).map_err(cause)?;
            }
            self.rows(symbol, tuples)?
        };
        rows.retain(|&(_, value)| value != default);
        Ok(Meaning::Table { rows, default })
    }

    /// The meaning as one term, in which a table is a chain of `ite`.
    pub(crate) fn definition(&mut self, symbol: SymbolId) -> Result<Definition, String> {
        let (rows, default) = match self.sparse(symbol)? {
            Meaning::Defined(definition) => return Ok(definition),
            Meaning::Table { rows, default } => (rows, default),
        };
        let terms = &mut *self.terms;
        let vars: Args = terms.symbol(symbol).args.clone().into_iter().map(|sort| terms.fresh_var(sort)).collect();
        let body = rows.iter().rfold(default, |otherwise, (args, value)| {
            let tests: Args = vars.iter().zip(args).map(|(&var, &arg)| terms.make(Op::Eq, &[var, arg])).collect();
            let test = if let [test] = tests[..] { test } else { terms.make(Op::And, &tests) };
            terms.make(Op::Ite, &[test, *value, otherwise])
        });
        Ok(Definition { symbol, vars, body })
    }

    /// Saturating, also where there are infinitely many.
    pub(crate) fn tuple_count(&mut self, symbol: SymbolId) -> u64 {
        let counts =
            self.terms.symbol(symbol).args.iter().map(|&sort| self.evaluator.model.universe.count(self.terms, sort));
        counts.fold(1, u64::saturating_mul)
    }

    /// A symbol with projections, as tests of one argument after another. The first ones have these values.
    fn decision_tree(&mut self, symbol: SymbolId, vars: &[TermId], values: &mut Args) -> Result<TermId, String> {
        let Some(&var) = vars.get(values.len()) else {
            return self.evaluator.result(self.terms, symbol, values).map_err(cause);
        };
        let sort = self.terms.sort(var);
        let candidates = if sort.is_numeric() {
            self.evaluator.model.intervals(self.terms, symbol, values).expect("every argument has a projection")
        } else {
            let matters = self.evaluator.model.column(self.terms, symbol, values).next().is_some();
            let count = if matters { self.evaluator.model.universe.count(self.terms, sort) } else { 1 };
            (0..count).map(|n| self.evaluator.model.universe.nth(self.terms, sort, n)).collect()
        };
        let mut cases = Vec::new();
        for value in candidates {
            values.push(value);
            cases.push((value, deep(|| self.decision_tree(symbol, vars, values))?));
            values.pop();
        }
        if sort.is_numeric() {
            let below = |terms: &mut Terms, start| terms.builtin(Builtin::Lt, &[var, start], SortId::BOOL);
            return Ok(staircase(self.terms, cases, below));
        }
        let default = commonest(cases.iter().map(|&(_, case)| case));
        Ok(cases.into_iter().filter(|&(_, case)| case != default).rfold(default, |otherwise, (value, case)| {
            let test = self.terms.make(Op::Eq, &[var, value]);
            self.terms.ite(test, case, otherwise)
        }))
    }

    /// The tuples that the symbol's raw table answers for.
    fn stored_tuples(&self, symbol: SymbolId) -> Result<Vec<Args>, String> {
        let Model { universe, joined, .. } = &*self.evaluator.model;
        let mut tuples = Vec::new();
        for args in self.evaluator.model.stored(joined.symbol(symbol)) {
            let columns: Vec<_> = args.iter().map(|&arg| joined.represented(self.terms, universe, arg)).collect();
            let count = columns.iter().fold(1, |count: u64, column| count.saturating_mul(column.len() as u64));
            if count > MOST_ROWS - tuples.len() as u64 {
                return Err(self.too_large(symbol));
            }
            tuples.extend(product(&columns));
        }
        tuples.sort_unstable();
        Ok(tuples)
    }

    /// A tuple that is not among `tuples`, which are sorted.
    fn tuple_outside(&mut self, sorts: &[SortId], tuples: &[Args]) -> Option<Args> {
        let nth = |mut n: u64| {
            let digit = |&sort: &SortId| {
                let radix = self.evaluator.model.universe.count(self.terms, sort);
                let value = self.evaluator.model.universe.nth(self.terms, sort, n % radix);
                n /= radix;
                value
            };
            sorts.iter().map(digit).collect()
        };
        (0..=tuples.len() as u64).map(nth).find(|tuple| tuples.binary_search(tuple).is_err())
    }

    fn rows(&mut self, symbol: SymbolId, tuples: Vec<Args>) -> Result<Vec<Row>, String> {
        let row =
            |args: Args| self.evaluator.result(self.terms, symbol, &args).map(|value| (args, value)).map_err(cause);
        tuples.into_iter().map(row).collect()
    }

    /// Evaluates the closed parts, and puts in the meanings of the symbols that the input does not know.
    fn expand(&mut self, term: TermId, done: &mut FxHashMap<TermId, TermId>) -> Result<TermId, String> {
        if let Some(&result) = done.get(&term) {
            return Ok(result);
        }
        let (op, mut args) = (self.terms.op(term), Args::from(self.terms.args(term)));
        if self.terms.is_closed(term) {
            return self.evaluator.value_of(self.terms, term);
        } else if let Op::Forall(count) | Op::Exists(count) = op {
            args.truncate(count as usize + 1);
        }
        for arg in &mut args {
            *arg = deep(|| self.expand(*arg, done))?;
        }
        let result = match (op, self.terms.kind(term)) {
            (Op::Var(_), _) => term,
            (Op::App(symbol), Some(SymbolKind::Uninterpreted | SymbolKind::Skolem | SymbolKind::Name))
                if !self.declared.contains(&symbol) =>
            {
                let Definition { vars, body, .. } = deep(|| self.definition(symbol))?;
                self.terms.substitute(body, &vars, &args)
            }
            _ => self.terms.make(op, &args),
        };
        done.insert(term, result);
        Ok(result)
    }

    fn too_large(&self, symbol: SymbolId) -> String {
        format!("the meaning of {} is too large to print", self.terms.symbol(symbol).name)
    }
}

fn commonest(terms: impl Iterator<Item = TermId>) -> TermId {
    let mut frequencies = BTreeMap::new();
    terms.for_each(|term| *frequencies.entry(term).or_insert(0u64) += 1);
    frequencies.into_iter().min_by_key(|&(_, count)| Reverse(count)).expect("no sort is empty").0
}

/// Every tuple with one value from each column, the last column changing fastest.
fn product(columns: &[Vec<TermId>]) -> Vec<Args> {
    columns.iter().fold(vec![Args::new()], |tuples, column| {
        let longer = |tuple: &Args, value: TermId| tuple.iter().copied().chain([value]).collect();
        tuples.iter().flat_map(|tuple| column.iter().map(move |&value| longer(tuple, value))).collect()
    })
}

fn cause(unchecked: Unchecked) -> String {
    match unchecked {
        Unchecked::Unknown(cause) => cause,
        Unchecked::OutOfSteps => "out of steps".into(),
    }
}
