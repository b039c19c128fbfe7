//! Evaluates conjectures on random small values, by the equations among the axioms.
//!
//! Nothing rests on it: what survives is still to be proved, and a counterexample is checked like any model.

use rustc_hash::FxHashMap;

use super::conjecture::{Conjecture, Goal};
use super::theory::{Equation, Theory, free_symbols};
use crate::budget::Budget;
use crate::logic::{Args, Builtin, Import, Mark, Op, SortId, SortKind, SymbolId, SymbolKind, TermId, Terms, deep};
use crate::model::{Model, Universe};

/// The terms that one evaluation may visit.
const FUEL: u64 = 5000;
/// How many elements an uninterpreted sort has.
const ELEMENTS: usize = 3;
/// How many values an inner quantifier is tried on.
const INNER_VALUES: u32 = 12;
const DEEPEST_NESTING: u32 = 3;

/// Variables with their values.
type Bindings = smallvec::SmallVec<[(TermId, TermId); 6]>;

pub(super) struct Tester {
    /// A clone of the store, which holds the values.
    pub(super) terms: Terms,
    shared: Mark,
    universe: Universe,
    elements: FxHashMap<SortId, Vec<TermId>>,
    equations: FxHashMap<SymbolId, std::rc::Rc<[Equation]>>,
    /// Of the functions that have equations. `None` where the fuel ran out.
    results: FxHashMap<TermId, Option<TermId>>,
    rng: fastrand::Rng,
    fuel: u64,
    /// How many fields of other sorts lie above the value being made.
    nesting: u32,
    /// Those that no budget has paid for.
    steps: u64,
}

impl Tester {
    pub(super) fn new(main: &mut Terms, theory: &Theory, seed: u64) -> Self {
        let mut elements = FxHashMap::<SortId, Vec<TermId>>::default();
        for sort in main.sorts.ids().flat_map(|sort| [sort; ELEMENTS]) {
            if let SortKind::Uninterpreted = main.sorts.kind(sort) {
                let symbol = main.declare("sK", &[], sort, SymbolKind::Skolem);
                elements.entry(sort).or_default().push(main.app(symbol, &[]));
            }
        }
        let (mut terms, equations) =
            (main.clone(), theory.equations.iter().map(|(&symbol, it)| (symbol, it[..].into())).collect());
        let (shared, universe) = (terms.mark(), Universe::new(&mut terms, elements.clone()));
        let (rng, (results, fuel, nesting, steps)) = (fastrand::Rng::with_seed(seed), Default::default());
        Self { terms, shared, universe, elements, equations, results, rng, fuel, nesting, steps }
    }

    pub(super) fn charge(&mut self, budget: &mut Budget) {
        budget.spend(std::mem::take(&mut self.steps) + std::mem::take(&mut self.terms.unpaid));
    }

    /// A value with about so many constructors. `None` for a sort whose values are not known.
    pub(super) fn random(&mut self, sort: SortId, size: u32) -> Option<TermId> {
        self.steps += 2;
        self.universe.unknown_part(sort).is_none().then_some(())?;
        if sort.is_numeric() {
            let reach = 1 + i64::from(size) / 2;
            return Some(self.terms.number(self.rng.i64(-reach / 2..=reach).into(), sort));
        }
        let Some(symbol) = self.constructor(sort, size) else {
            let count = self.universe.count(&self.terms, sort);
            let reach = if self.terms.sorts.constructors(sort).is_empty() { 3 + u64::from(size) } else { 1 };
            return Some(self.universe.nth(&mut self.terms, sort, self.rng.u64(..count.min(reach))));
        };
        let sorts = self.terms.symbol(symbol).args.clone();
        let (mut left, mut branches) = (size.saturating_sub(1), sorts.iter().filter(|&&field| field == sort).count());
        let field = |field: SortId| {
            let share = match field == sort {
                true if branches == 1 => left,
                true => self.rng.u32(..=left),
                false => return self.random_below(field, size),
            };
            (left, branches) = (left - share, branches - 1);
            self.random(sort, share)
        };
        let fields: Args = sorts.into_iter().map(field).collect::<Option<_>>()?;
        Some(self.terms.app(symbol, &fields))
    }

    /// The same for a field of another sort. That may hold this one again, so it cannot go on for ever.
    fn random_below(&mut self, sort: SortId, size: u32) -> Option<TermId> {
        self.nesting += 1;
        let value = match self.nesting > DEEPEST_NESTING {
            true => Some(self.universe.nth(&mut self.terms, sort, 0)),
            false => {
                let size = self.rng.u32(..=size.clamp(2, 4));
                self.random(sort, size)
            }
        };
        self.nesting -= 1;
        value
    }

    /// One that recurs if any size is left, and else one that does not, where there is such a one.
    fn constructor(&mut self, sort: SortId, size: u32) -> Option<SymbolId> {
        let all = self.terms.sorts.constructors(sort).iter().map(|it| it.symbol);
        let fitting =
            Vec::from_iter(all.clone().filter(|&it| self.terms.symbol(it).args.contains(&sort) == (size > 0)));
        self.rng.choice(fitting).or_else(|| self.rng.choice(all))
    }

    /// Values for variables of these sorts. Some are equal, since many premises ask for that.
    pub(super) fn sample(&mut self, sorts: &[SortId], reach: u32) -> Option<Args> {
        let mut values = Args::new();
        for (at, &sort) in sorts.iter().enumerate() {
            let (earlier, size) = (self.rng.usize(..=3 * sorts.len()), self.rng.u32(..=reach));
            values.push(if earlier < at && sorts[earlier] == sort {
                values[earlier]
            } else {
                self.random(sort, size)?
            });
        }
        Some(values)
    }

    /// Values of its variables that make it false, if so many tests find any.
    pub(super) fn counterexample(
        &mut self,
        main: &Terms,
        conjecture: &Conjecture,
        tests: u32,
        budget: &mut Budget,
    ) -> Option<Args> {
        let mut import = Import::new(main, self.shared);
        let vars: Args = conjecture.vars.iter().map(|&var| import.term(&mut self.terms, var)).collect();
        let body = import.term(&mut self.terms, conjecture.body);
        let is_known = |symbol: &SymbolId| self.equations.contains_key(symbol);
        free_symbols(&self.terms, body).iter().all(is_known).then_some(())?;
        let sorts = Vec::from_iter(vars.iter().map(|&var| self.terms.sort(var)));
        for test in 0..tests {
            let values = self.sample(&sorts, 1 + test % (4 + test.checked_ilog2().unwrap_or(0) / 2))?;
            self.fuel = FUEL;
            let truth = self.value(body, &vars.iter().copied().zip(values.iter().copied()).collect());
            self.charge(budget);
            if truth == Some(TermId::FALSE) || test % 256 == 0 && budget.has_ended() {
                return Some(values).filter(|_| truth == Some(TermId::FALSE));
            }
        }
        None
    }

    /// The model in which the goal's constants and variables have these values.
    pub(super) fn model(&self, main: &mut Terms, goal: &Goal, vars: &[TermId], values: &[TermId]) -> Model {
        let mut import = Import::new(&self.terms, self.shared);
        let values =
            FxHashMap::from_iter(vars.iter().zip(values).map(|(&var, &value)| (var, import.term(main, value))));
        let constants = goal.constants.iter().filter_map(|(var, constant)| Some((*constant, *values.get(var)?)));
        let elements = self.elements.values().flatten().map(|&element| (element, element));
        let entry = |(constant, value)| {
            if let Op::App(symbol) = main.op(constant) { Some(((symbol, Args::new()), value)) } else { None }
        };
        let tables = constants.chain(elements).filter_map(entry).collect();
        let mut model = Model::new(Universe::new(main, self.elements.clone()), tables, FxHashMap::default());
        model.candidates = values;
        model
    }

    /// The value of an operator on values.
    pub(super) fn result(&mut self, op: Op, args: &[TermId]) -> Option<TermId> {
        self.fuel = FUEL;
        self.apply(op, args)
    }

    fn value(&mut self, term: TermId, bindings: &Bindings) -> Option<TermId> {
        (self.fuel, self.steps) = (self.fuel.checked_sub(1)?, self.steps + 1);
        let (op, mut args) = (self.terms.op(term), Args::from(self.terms.args(term)));
        match op {
            Op::Var(_) => return bindings.iter().rev().find(|it| it.0 == term).map(|it| it.1),
            Op::Ite => {
                let branch = if self.value(args[0], bindings)? == TermId::TRUE { args[1] } else { args[2] };
                return self.value(branch, bindings);
            }
            Op::And | Op::Or => {
                let decisive = TermId::of_bool(op == Op::Or);
                for arg in args {
                    if self.value(arg, bindings)? == decisive {
                        return Some(decisive);
                    }
                }
                return Some(TermId::of_bool(op == Op::And));
            }
            Op::Forall(count) | Op::Exists(count) => {
                let (vars, decisive) = (&args[..count as usize], TermId::of_bool(op == Op::Exists(count)));
                let sorts = Vec::from_iter(vars.iter().map(|&var| self.terms.sort(var)));
                return (0..INNER_VALUES).find_map(|reach| {
                    let inner =
                        bindings.iter().copied().chain(vars.iter().copied().zip(self.sample(&sorts, reach / 2)?));
                    self.value(args[count as usize], &inner.collect()).filter(|&truth| truth == decisive)
                });
            }
            _ => {}
        }
        for arg in &mut args {
            *arg = self.value(*arg, bindings)?;
        }
        self.apply(op, &args)
    }

    fn apply(&mut self, op: Op, args: &[TermId]) -> Option<TermId> {
        self.steps += 1;
        let Op::App(symbol) = op else {
            return Some(match op {
                Op::Eq => TermId::of_bool(args[0] == args[1]),
                Op::Distinct => TermId::of_bool((1..args.len()).all(|at| !args[..at].contains(&args[at]))),
                _ => self.terms.simplified(op, args),
            });
        };
        let (term, sort) = match self.terms.symbol(symbol).kind {
            SymbolKind::Uninterpreted => return self.call(symbol, args),
            SymbolKind::Abstracted | SymbolKind::Builtin(Builtin::Store | Builtin::ConstArray) => return None,
            _ => (self.terms.simplified(op, args), self.terms.symbol(symbol).result),
        };
        let is_open = self.terms.op(term) == op && !self.terms.is_value(term) && self.terms.constructor(term).is_none();
        if is_open { self.default(sort) } else { Some(term) }
    }

    /// What a model gives where nothing says otherwise.
    fn default(&mut self, sort: SortId) -> Option<TermId> {
        self.universe.unknown_part(sort).is_none().then(|| self.universe.nth(&mut self.terms, sort, 0))
    }

    fn call(&mut self, symbol: SymbolId, args: &[TermId]) -> Option<TermId> {
        let Some(equations) = self.equations.get(&symbol).cloned() else {
            return self.default(self.terms.symbol(symbol).result);
        };
        let call = self.terms.app(symbol, args);
        self.steps += 2;
        if let Some(&known) = self.results.get(&call) {
            return known;
        }
        let (equation, bindings) = equations.iter().find_map(|equation| {
            let mut bindings = Bindings::new();
            let fits =
                equation.patterns.iter().zip(args).all(|(&pattern, &arg)| self.matches(pattern, arg, &mut bindings));
            fits.then_some((equation, bindings))
        })?;
        let result = deep(|| self.value(equation.result, &bindings));
        self.steps += 4;
        *self.results.entry(call).or_insert(result)
    }

    fn matches(&self, pattern: TermId, value: TermId, bindings: &mut Bindings) -> bool {
        if let Op::Var(_) = self.terms.op(pattern) {
            bindings.push((pattern, value));
            return true;
        }
        let mut fields = self.terms.args(pattern).iter().zip(self.terms.args(value));
        self.terms.op(pattern) == self.terms.op(value)
            && fields.all(|(&pattern, &value)| self.matches(pattern, value, bindings))
    }
}
