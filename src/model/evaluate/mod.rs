//! A model, and the evaluation of formulas in it.
//!
//! Evaluation is the only way to `sat`, so it trusts nothing about how the model was found, and
//! refuses whatever it does not know the meaning of.

mod residue;

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::plan::Plan;
use super::restore::Joined;
use super::{Array, Definition, Projections, Splitting, Universe};
use crate::budget::{Budget, Limit};
use crate::logic::{Args, Builtin, Op, Rational, SortId, SortKind, SymbolId, SymbolKind, TermId, Terms, deep};
pub(crate) use residue::GroundSolver;

/// The most values that one variable is given.
const LARGEST_RANGE: i64 = 1 << 20;
/// The steps for trying the values of bounded integers, before a second solver is asked.
const FIRST_TRY: u64 = 100_000;
/// The most values of nested quantifiers that are kept.
const MOST_REMEMBERED: usize = 1 << 18;
/// The most calls of definitions inside each other.
const DEEPEST_CALL: usize = 200_000;
/// For wider words, the second solver is quicker than trying all.
const WIDEST_TRIED: u32 = 8;

#[derive(Debug)]
pub(crate) struct Model {
    pub(super) universe: Universe,
    /// What no theory specifies: uninterpreted functions, division by zero, and selectors on the wrong
    /// constructor. Where a table has no entry, the function gives its default.
    tables: FxHashMap<(SymbolId, Args), TermId>,
    /// The arguments in each table, in order.
    stored: OnceCell<FxHashMap<SymbolId, Vec<Args>>>,
    /// What is done to arguments before a table is read.
    pub(crate) projections: Projections,
    /// For a symbol that is not here, the default is the first value of its sort.
    defaults: FxHashMap<SymbolId, TermId>,
    /// The symbols that have no table.
    pub(super) definitions: FxHashMap<SymbolId, Definition>,
    /// Those of them that the input itself defines by recursion.
    pub(crate) recursive: FxHashSet<SymbolId>,
    /// For a variable with too many values to try, a term whose value is likely to decide its quantifier.
    pub(crate) candidates: FxHashMap<TermId, TermId>,
    /// Those of their values that have done so.
    pub(crate) witnesses: BTreeSet<TermId>,
    pub(super) joined: Joined,
    /// The divisions by zero and the selections from the wrong constructor that evaluation has met.
    pub(crate) choices: BTreeMap<(SymbolId, Args), TermId>,
    /// Whether a quantifier that has too many values to try is put to a ground solver.
    pub(crate) needs_solver: bool,
}

/// Why evaluation gave no value.
#[derive(Debug)]
pub(crate) enum Unchecked {
    OutOfSteps,
    Unknown(String),
}

impl Model {
    pub(crate) fn new(
        universe: Universe,
        tables: FxHashMap<(SymbolId, Args), TermId>,
        defaults: FxHashMap<SymbolId, TermId>,
    ) -> Self {
        let (stored, projections, definitions, joined, choices, needs_solver) = Default::default();
        let (recursive, candidates, witnesses) = Default::default();
        Self {
            universe,
            tables,
            stored,
            projections,
            defaults,
            definitions,
            recursive,
            candidates,
            witnesses,
            joined,
            choices,
            needs_solver,
        }
    }

    /// Has a function be evaluated by its definition, which must have a solution.
    pub(crate) fn define_recursively(&mut self, definition: &Definition) {
        self.recursive.insert(definition.symbol);
        self.definitions.insert(definition.symbol, definition.clone());
    }

    /// The arguments in a symbol's table, in order.
    pub(super) fn stored(&self, symbol: SymbolId) -> &[Args] {
        let stored = self.stored.get_or_init(|| {
            let mut stored = FxHashMap::<SymbolId, Vec<Args>>::default();
            self.tables.keys().for_each(|(symbol, args)| stored.entry(*symbol).or_default().push(args.clone()));
            stored.values_mut().for_each(|rows| rows.sort_unstable());
            stored
        });
        stored.get(&symbol).map_or(&[], Vec::as_slice)
    }

    /// Goes back from the signature that preprocessing left to that of the input.
    pub(crate) fn restore(&mut self, terms: &mut Terms, definitions: &[Definition], splitting: &Splitting) {
        self.definitions = definitions.iter().map(|definition| (definition.symbol, definition.clone())).collect();
        self.joined = Joined::new(terms, &mut self.universe, splitting);
    }
}

/// A model with the means to evaluate terms in it. The model is plain data, so its user brings the solver.
pub(crate) struct Evaluator<'a> {
    pub(crate) model: &'a mut Model,
    solver: &'a dyn GroundSolver,
}

impl<'a> Evaluator<'a> {
    pub(crate) fn new(model: &'a mut Model, solver: &'a dyn GroundSolver) -> Self {
        Self { model, solver }
    }

    /// The same, for a shorter time.
    pub(super) fn reborrow(&mut self) -> Evaluator<'_> {
        Evaluator::new(self.model, self.solver)
    }

    /// Whether a closed formula is true.
    pub(crate) fn satisfies(
        &mut self,
        terms: &mut Terms,
        formula: TermId,
        budget: &mut Budget,
    ) -> Result<bool, Unchecked> {
        Evaluation::new(self.reborrow(), terms, budget).holds(formula)
    }

    /// The value of a term whose variables have these values.
    pub(super) fn evaluate(
        &mut self,
        terms: &mut Terms,
        term: TermId,
        values: &[(TermId, TermId)],
    ) -> Result<TermId, Unchecked> {
        let (vars, values): (Args, Args) = values.iter().copied().unzip();
        Evaluation::new(self.reborrow(), terms, &mut Budget::new(Limit::NONE)).call(&vars, values, term)
    }

    /// The value of a function on values, which are not evaluated again: an element is a term of the
    /// search, and as a term it may mean something else once sorts are joined.
    pub(super) fn result(&mut self, terms: &mut Terms, symbol: SymbolId, args: &[TermId]) -> Result<TermId, Unchecked> {
        let term = terms.app(symbol, args);
        Evaluation::new(self.reborrow(), terms, &mut Budget::new(Limit::NONE)).apply(term, symbol, args.into())
    }
}

struct Evaluation<'a> {
    model: &'a mut Model,
    solver: &'a dyn GroundSolver,
    terms: &'a mut Terms,
    budget: &'a mut Budget,
    bound: FxHashMap<TermId, TermId>,
    closed: FxHashMap<TermId, TermId>,
    /// The values of open terms under the current bindings.
    open: FxHashMap<TermId, TermId>,
    plans: FxHashMap<TermId, Rc<Plan>>,
    /// Whether a quantifier has a witness, by the values of its free variables.
    witnesses: FxHashMap<(TermId, Args), bool>,
    /// The results of recursive functions, and how many calls are open.
    results: FxHashMap<(SymbolId, Args), TermId>,
    depth: usize,
    /// The values that the second solver has found for each variable.
    samples: FxHashMap<TermId, Vec<TermId>>,
}

impl<'a> Evaluation<'a> {
    fn new(Evaluator { model, solver }: Evaluator<'a>, terms: &'a mut Terms, budget: &'a mut Budget) -> Self {
        let (bound, closed, open, plans, witnesses, results, depth, samples) = Default::default();
        Self { model, solver, terms, budget, bound, closed, open, plans, witnesses, results, depth, samples }
    }

    fn holds(&mut self, formula: TermId) -> Result<bool, Unchecked> {
        Ok(self.value(formula)? == TermId::TRUE)
    }

    fn value(&mut self, term: TermId) -> Result<TermId, Unchecked> {
        let is_paid = self.budget.try_spend(1 + std::mem::take(&mut self.terms.unpaid));
        // The clock is too slow to read at every step.
        if !is_paid || self.budget.spent().is_multiple_of(1024) && self.budget.is_interrupted() {
            return Err(Unchecked::OutOfSteps);
        }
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
            Op::Forall(_) => !self.witnessed(term, false)?,
            Op::Exists(_) => self.witnessed(term, true)?,
            Op::Ite => {
                let branch = if self.holds(args[0])? { args[1] } else { args[2] };
                return self.value(branch);
            }
            Op::Var(_) => return Ok(self.bound[&term]),
            Op::App(symbol) => return self.values(&args).and_then(|args| self.apply(term, symbol, args)),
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

    /// Whether some values of a quantifier's variables give its body the wanted truth value.
    fn witnessed(&mut self, quantifier: TermId, wanted: bool) -> Result<bool, Unchecked> {
        let key = (quantifier, self.terms.free_vars(quantifier).iter().map(|var| self.bound[var]).collect());
        if let Some(&found) = self.witnesses.get(&key) {
            return Ok(found);
        }
        let plan = Rc::clone(self.plans.entry(quantifier).or_insert_with(|| {
            let binder = self.terms.binder(quantifier).expect("a quantifier binds");
            Rc::new(Plan::new(self.terms, binder.vars, binder.body, wanted))
        }));
        let found = self.has_candidate(quantifier, wanted)?
            || match self.model.needs_solver {
                true => self.succeeds_or_decides(quantifier, &plan, wanted)?,
                false => self.succeeds(&plan)?,
            };
        if self.witnesses.len() >= MOST_REMEMBERED {
            self.witnesses.clear();
        }
        self.witnesses.insert(key, found);
        Ok(found)
    }

    /// Whether the candidates for a quantifier's variables give its body the wanted truth value.
    fn has_candidate(&mut self, quantifier: TermId, wanted: bool) -> Result<bool, Unchecked> {
        let binder = self.terms.binder(quantifier).expect("a quantifier binds");
        let (mut vars, body) = (Args::from(binder.vars), binder.body);
        vars.retain(|var| self.terms.free_vars(body).contains(var));
        let is_large = |var: &TermId| self.model.universe.count(self.terms, self.terms.sort(*var)) > 1 << WIDEST_TRIED;
        if !vars.iter().any(|var| self.model.candidates.contains_key(var)) || !vars.iter().any(is_large) {
            return Ok(false);
        }
        let mut values = Args::new();
        for &var in &vars {
            self.admit(self.terms.sort(var))?;
            values.push(match self.model.candidates.get(&var) {
                Some(&candidate) => self.value(candidate)?,
                None => self.model.universe.nth(self.terms, self.terms.sort(var), 0),
            });
        }
        let is_found = match self.holds_at(&vars, &values, body) {
            Err(Unchecked::Unknown(_)) => false,
            truth => truth? == wanted,
        };
        self.model.witnesses.extend(values.into_iter().filter(|_| is_found));
        Ok(is_found)
    }

    /// The truth of a formula while these variables have these values.
    fn holds_at(&mut self, vars: &[TermId], values: &[TermId], formula: TermId) -> Result<bool, Unchecked> {
        let (all, values): (Args, Args) =
            self.bound.iter().chain(vars.iter().zip(values)).map(|(&a, &b)| (a, b)).unzip();
        Ok(self.call(&all, values, formula)? == TermId::TRUE)
    }

    /// Tries values, but asks the second solver if they are too many. Bounded integers that it cannot
    /// decide are tried to the end.
    fn succeeds_or_decides(&mut self, quantifier: TermId, plan: &Plan, wanted: bool) -> Result<bool, Unchecked> {
        let binder = self.terms.binder(quantifier).expect("a quantifier binds");
        let (vars, body) = (Args::from(binder.vars), binder.body);
        if vars.iter().any(|&var| self.terms.width(var) > WIDEST_TRIED) {
            return Ok(self.decide(&vars, body, wanted)?.is_some());
        }
        let are_many = vars.iter().any(|&var| self.terms.width(var) > 0)
            || vars.iter().any(|&var| self.terms.sort(var) == SortId::INT);
        let is_hasty = are_many && self.budget.left() > FIRST_TRY;
        let tried = if is_hasty { self.succeeds_soon(plan) } else { self.succeeds(plan) };
        match tried {
            Err(Unchecked::Unknown(_)) => Ok(self.decide(&vars, body, wanted)?.is_some()),
            Err(Unchecked::OutOfSteps) if is_hasty => match self.decide(&vars, body, wanted) {
                Err(Unchecked::Unknown(_)) => self.succeeds(plan),
                witness => Ok(witness?.is_some()),
            },
            found => found,
        }
    }

    fn succeeds_soon(&mut self, plan: &Plan) -> Result<bool, Unchecked> {
        let part = self.budget.part(FIRST_TRY);
        let mut whole = std::mem::replace(self.budget, part);
        let tried = self.succeeds(plan);
        whole.spend(self.budget.spent().min(FIRST_TRY));
        *self.budget = whole;
        tried
    }

    fn succeeds(&mut self, plan: &Plan) -> Result<bool, Unchecked> {
        match plan {
            &Plan::Test(formula, wanted) => Ok(self.holds(formula)? == wanted),
            Plan::All(parts) | Plan::Any(parts) => {
                let decisive = matches!(plan, Plan::Any(_));
                for part in parts {
                    if deep(|| self.succeeds(part))? == decisive {
                        return Ok(decisive);
                    }
                }
                Ok(!decisive)
            }
            &Plan::Bind { var, bounds, ref rest } => {
                let (sort, outer, mut found) = (self.terms.sort(var), self.bound.get(&var).copied(), Ok(false));
                for n in self.range(sort, bounds)? {
                    let value = match bounds {
                        Some(_) => self.terms.number(Rational::from(n), sort),
                        None => self.model.universe.nth(self.terms, sort, n as u64),
                    };
                    self.bound.insert(var, value);
                    self.open.clear();
                    found = self.succeeds(rest);
                    if !matches!(found, Ok(false)) {
                        break;
                    }
                }
                match outer {
                    Some(value) => self.bound.insert(var, value),
                    None => self.bound.remove(&var),
                };
                self.open.clear();
                found
            }
        }
    }

    /// The integers within the bounds, or else the places of the sort's values.
    fn range(&mut self, sort: SortId, bounds: Option<(TermId, TermId)>) -> Result<RangeInclusive<i64>, Unchecked> {
        self.admit(sort)?;
        let ends = match bounds {
            Some((low, high)) => {
                let ends = self.values(&[low, high])?;
                let end = |at: usize| self.terms.as_number(ends[at])?.to_i64();
                end(0).zip(end(1))
            }
            None => i64::try_from(self.model.universe.count(self.terms, sort)).ok().map(|count| (0, count - 1)),
        };
        match ends {
            Some((low, high)) if high.saturating_sub(low) < LARGEST_RANGE => Ok(low..=high),
            _ => Err(Unchecked::Unknown(format!(
                "a quantifier over {} has too many values to check",
                self.terms.sorts.name(sort)
            ))),
        }
    }

    fn admit(&self, sort: SortId) -> Result<(), Unchecked> {
        let Some(part) = self.model.universe.unknown_part(sort) else { return Ok(()) };
        let is_abstracted = matches!(self.terms.sorts.kind(part), SortKind::Abstracted);
        let what = if is_abstracted { "abstracted" } else { "a codatatype" };
        Err(Unchecked::Unknown(format!("the sort {} is {what}", self.terms.sorts.name(part))))
    }

    fn apply(&mut self, term: TermId, symbol: SymbolId, args: Args) -> Result<TermId, Unchecked> {
        let sort = self.terms.sort(term);
        self.admit(sort)?;
        if let Some(Definition { vars, body, .. }) = self.model.definitions.get(&symbol).cloned() {
            let key = self.model.recursive.contains(&symbol).then(|| (symbol, args.clone()));
            if let Some(&known) = key.as_ref().and_then(|key| self.results.get(key)) {
                return Ok(known);
            }
            let result = self.call(&vars, args, body)?;
            self.results.extend(key.map(|key| (key, result)));
            return Ok(result);
        }
        let specified = match self.terms.symbol(symbol).kind {
            // Fresh symbols are met in preprocessed quantifiers, and in the definitions of removed symbols.
            SymbolKind::Uninterpreted | SymbolKind::Skolem | SymbolKind::Name => None,
            SymbolKind::Value if self.model.universe.is_element(self.terms, term) => Some(term),
            SymbolKind::Number(_) | SymbolKind::Word(_) | SymbolKind::Text(_) => Some(term),
            SymbolKind::WordOp(op) => Some(self.terms.simplified_word_op(op, &args)),
            SymbolKind::Builtin(builtin) => self.builtin(builtin, &args, sort),
            SymbolKind::Constructor { .. } => Some(self.terms.app(symbol, &args)),
            SymbolKind::Tester { constructor } => {
                Some(TermId::of_bool(self.terms.constructor(args[0]) == Some(constructor)))
            }
            SymbolKind::Selector { constructor, field } => {
                (self.terms.constructor(args[0]) == Some(constructor)).then(|| self.terms.args(args[0])[field as usize])
            }
            SymbolKind::Value | SymbolKind::Abstracted => {
                return Err(Unchecked::Unknown(format!(
                    "the operator {} is abstracted",
                    self.terms.symbol(symbol).name
                )));
            }
        };
        let is_theory = matches!(self.terms.symbol(symbol).kind, SymbolKind::Builtin(_) | SymbolKind::Selector { .. });
        let choice = (is_theory && specified.is_none()).then(|| (symbol, args.clone()));
        let Model { universe, tables, defaults, joined, .. } = &*self.model;
        let value = specified.or_else(|| {
            let key = self.model.key(self.terms, symbol, args);
            Some(joined.declared(self.terms, universe, *tables.get(&key).or(defaults.get(&key.0))?))
        });
        let value = value.unwrap_or_else(|| self.model.universe.nth(self.terms, sort, 0));
        self.model.choices.extend(choice.map(|choice| (choice, value)));
        Ok(value)
    }

    /// The value of a definition's body.
    fn call(&mut self, vars: &[TermId], args: Args, body: TermId) -> Result<TermId, Unchecked> {
        if self.depth == DEEPEST_CALL {
            return Err(Unchecked::Unknown(format!("a recursion goes deeper than {DEEPEST_CALL} calls")));
        }
        self.depth += 1;
        let bound = std::mem::replace(&mut self.bound, vars.iter().copied().zip(args).collect());
        let open = std::mem::take(&mut self.open);
        let value = self.value(body);
        (self.bound, self.open, self.depth) = (bound, open, self.depth - 1);
        value
    }

    /// `None` where the theory leaves the result open.
    fn builtin(&mut self, builtin: Builtin, args: &[TermId], sort: SortId) -> Option<TermId> {
        let number = |place: usize| self.terms.as_number(args[place]).expect("a numeric value is a numeral");
        let rest = (1..args.len()).map(number);
        let result = match builtin {
            Builtin::Add => rest.fold(number(0).clone(), |sum, next| &sum + next),
            Builtin::Mul => rest.fold(number(0).clone(), |product, next| &product * next),
            Builtin::Le => return Some(TermId::of_bool(number(0) <= number(1))),
            Builtin::Lt => return Some(TermId::of_bool(number(0) < number(1))),
            Builtin::Divide | Builtin::IntDiv | Builtin::Mod if number(1).is_zero() => return None,
            Builtin::Divide => number(0) / number(1),
            Builtin::IntDiv => &(number(0) - &remainder(number(0), number(1))) / number(1),
            Builtin::Mod => remainder(number(0), number(1)),
            Builtin::Floor => number(0).floor(),
            Builtin::Widen => number(0).clone(),
            Builtin::Select => {
                let array = self.contents(args[0]);
                return Some(array.entries.get(&args[1]).copied().unwrap_or(array.default));
            }
            Builtin::Store => {
                let mut array = self.contents(args[0]);
                array.entries.insert(args[1], args[2]);
                return Some(self.model.universe.array(self.terms, sort, array));
            }
            Builtin::ConstArray => {
                let array = Array { default: args[0], entries: BTreeMap::new() };
                return Some(self.model.universe.array(self.terms, sort, array));
            }
        };
        Some(self.terms.number(result, sort))
    }

    fn contents(&mut self, value: TermId) -> Array {
        let array = Array::of(self.terms, value);
        self.budget.spend(self.budget.left().min(array.entries.len() as u64));
        array
    }
}

/// The Euclidean remainder, which is never negative.
fn remainder(dividend: &Rational, divisor: &Rational) -> Rational {
    let size = divisor.abs();
    dividend - &(&size * &(dividend / &size).floor())
}
