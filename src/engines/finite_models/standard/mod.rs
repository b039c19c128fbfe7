//! Finite standard models of a higher-order problem, which is not lowered for this.
//!
//! A constant with a definition keeps that as its value, since its table may be astronomically large. The other constants
//! get tables that the SAT solver fills, for ever larger sizes of the types.

mod circuit;
mod encoding;
mod model;

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::attempt::{Attempt, End};
use super::sizes::too_large;
use super::{DECAY, spend};
use crate::budget::Budget;
use crate::engines::{Answer, Inferences, Procedure, Stats, Unfinished};
use crate::logic::Terms;
use crate::model::{Standard, Stuck};
use crate::preprocess::Facts;
use crate::problem::Problem;
use crate::sat::{Lit, Sat};
use crate::strategy::options::FiniteModelsOptions;
use crate::typed::{ExprId, Exprs, HigherOrder, Obligation, TypeId};
use encoding::{Encoding, Failure, Sizes};

/// The expressions that putting in the definitions may make.
const FUEL: u64 = 2_000_000;
/// The steps for evaluating the problem in a model that was found.
const CHECK_STEPS: u64 = 100_000_000;
/// How many choices of sizes with the same largest one are tried, and the largest of all.
const MOST_CHOICES: usize = 24;
const LARGEST: usize = 32;
/// The type of a function may be exponentially larger as a tree, which is how it is measured.
const LARGEST_TYPE: u32 = 1_000;

/// It never refutes.
pub(in crate::engines) struct StandardModels {
    options: FiniteModelsOptions,
    task: Option<Task>,
    /// The largest size so far, and the choices with it that are still to be tried.
    largest: usize,
    choices: VecDeque<Sizes>,
    /// Whether one of those could be encoded.
    has_fitted: bool,
    search: Option<Search>,
    rounds: u64,
}

/// The problem, prepared for every size.
struct Task {
    obligations: Vec<ExprId>,
    definitions: Vec<(ExprId, ExprId)>,
    /// The other obligations with those put in, in long normal form, and the types that they need sizes for.
    formulas: Vec<ExprId>,
    types: Vec<TypeId>,
}

struct Search {
    sizes: Sizes,
    sat: Sat,
    attempt: Attempt,
    tables: Vec<(ExprId, Vec<Lit>)>,
}

fn gave_up(cause: &str) -> Unfinished {
    Unfinished::GaveUp(cause.into())
}

impl StandardModels {
    pub(in crate::engines) fn new(options: &FiniteModelsOptions) -> Self {
        let (task, largest, choices, search, rounds) = Default::default();
        Self { options: options.clone(), task, largest, choices, has_fitted: true, search, rounds }
    }
}

impl Procedure for StandardModels {
    fn run(&mut self, problem: &mut Problem, _: &Facts, budget: &mut Budget) -> Result<Answer, Unfinished> {
        let Problem { terms, inputs, incomplete, higher, .. } = problem;
        let higher = higher.as_deref_mut().expect("it is started for higher-order problems");
        incomplete.as_deref().map_or(Ok(()), |cause| Err(gave_up(cause)))?;
        let task = match &mut self.task {
            Some(task) => task,
            none => {
                let obligations = higher.obligations(terms, inputs).map_err(gave_up)?;
                none.insert(Task::new(&mut higher.exprs, &obligations, budget)?)
            }
        };
        loop {
            if let Some(search) = &mut self.search {
                match search.attempt.run(&mut search.sat, budget) {
                    Ok(End::Model) => return task.checked(higher, search, budget),
                    Ok(End::Refuted(_) | End::Abandoned) | Err(Unfinished::GaveUp(_)) => self.search = None,
                    Err(unfinished) => return Err(unfinished),
                }
            }
            if self.choices.is_empty() {
                if !std::mem::take(&mut self.has_fitted) {
                    return Err(too_large());
                }
                if self.largest == if task.types.is_empty() { 1 } else { LARGEST } {
                    return Err(gave_up("there is no small standard model"));
                }
                self.largest += 1;
                self.choices = choices(&task.types, self.largest);
            }
            if budget.should_pause() {
                return Err(Unfinished::at(budget));
            }
            let sizes = self.choices.pop_front().expect("there is always the even choice");
            self.rounds += 1;
            match task.search(&higher.exprs, sizes, &self.options, budget) {
                Ok(search) => (self.search, self.has_fitted) = (search, true),
                Err(Failure::TooLarge) => {}
                Err(Failure::Unfinished(unfinished)) => return Err(unfinished),
            }
        }
    }

    fn count(&self, _: &Problem, _: &Facts, stats: &mut Stats) {
        stats.rounds = self.rounds;
    }

    fn has_log(&self) -> bool {
        false
    }

    fn inferences(&mut self, _: &mut Terms, _: &Facts) -> Option<Inferences> {
        None
    }
}

/// Sizes with this largest one: one type alone has it, then all have, and then any mixture of it with smaller ones.
fn choices(types: &[TypeId], largest: usize) -> VecDeque<Sizes> {
    let alone =
        (0..types.len()).map(|at| Vec::from_iter((0..types.len()).map(|it| if it == at { largest } else { 1 })));
    let mixed = (0..largest.saturating_pow(types.len() as u32).min(1 << 12)).map(|number| {
        let digits = (0..types.len() as u32).map(|at| number / largest.saturating_pow(at) % largest);
        Vec::from_iter(digits.map(|digit| largest - digit))
    });
    let mut choices = Vec::new();
    for sizes in alone.take(MOST_CHOICES / 2).chain(mixed) {
        if choices.len() < MOST_CHOICES && (types.is_empty() || sizes.contains(&largest)) && !choices.contains(&sizes) {
            choices.push(sizes);
        }
    }
    choices.into_iter().map(|sizes| types.iter().copied().zip(sizes).collect()).collect()
}

impl Task {
    fn new(exprs: &mut Exprs, obligations: &[(ExprId, Obligation)], budget: &mut Budget) -> Result<Self, Unfinished> {
        let obligations = Vec::from_iter(obligations.iter().map(|it| it.0));
        if obligations.iter().any(|&formula| exprs.has_type_quantifier(formula)) {
            return Err(gave_up("no model is sought where there are quantifiers over types"));
        }
        let (mut values, mut definitions, mut formulas) = (FxHashMap::default(), Vec::new(), Vec::new());
        for &formula in &obligations {
            let mut done = FxHashMap::default();
            let is_well_founded = |exprs: &mut Exprs, (constant, value), done: &mut FxHashMap<_, _>| {
                exprs.unfolded(value, &values, done);
                !values.contains_key(&constant) && !done.contains_key(&constant)
            };
            match exprs.as_definition(formula).filter(|&it| is_well_founded(exprs, it, &mut done)) {
                Some((constant, value)) => definitions.push((constant, *values.entry(constant).or_insert(value))),
                None => formulas.push(formula),
            }
            spend(budget, 4 * done.len() as u64)?;
        }
        let mut done = FxHashMap::default();
        exprs.fuel = FUEL;
        for formula in &mut formulas {
            let unfolded = exprs.unfolded(*formula, &values, &mut done);
            *formula = exprs.canonical(unfolded);
        }
        spend(budget, 4 * (FUEL - exprs.fuel))?;
        let parts = exprs.subexprs(formulas.iter().copied());
        let is_huge = |&it: &ExprId| exprs.types.size(exprs.op(it).bound_type().unwrap_or(exprs.ty(it))) > LARGEST_TYPE;
        if exprs.fuel == 0 || parts.iter().any(is_huge) {
            return Err(too_large());
        }
        let mut types = exprs.base_types(&parts);
        types.retain(|&ty| ty != TypeId::BOOL);
        if !types.iter().all(|&ty| exprs.types.is_uninterpreted(ty)) {
            return Err(gave_up("numbers have no finite model"));
        }
        Ok(Self { obligations, definitions, formulas, types })
    }

    /// `None` if it is plain that there is no model of these sizes.
    fn search(
        &self,
        exprs: &Exprs,
        sizes: Sizes,
        options: &FiniteModelsOptions,
        budget: &mut Budget,
    ) -> Result<Option<Search>, Failure> {
        let mut encoding = Encoding::new(exprs, &sizes, budget);
        for &formula in &self.formulas {
            if !encoding.assert(formula)? {
                return Ok(None);
            }
        }
        let mut tables = Vec::from_iter(encoding.tables.iter().map(|(&constant, cells)| (constant, cells.to_vec())));
        tables.sort_unstable();
        // Only a search under an assumption is ever abandoned.
        let (assumption, mut sat) = (encoding.circuit.input(), encoding.circuit.sat);
        // The elements can be numbered in the order in which the constants take them.
        for &ty in &self.types {
            let constants = tables.iter().filter(|it| exprs.ty(it.0) == ty).take(options.symmetry as usize);
            let later = (1..).zip(constants).flat_map(|(count, (_, cells))| cells.iter().skip(count));
            later.for_each(|&lit| sat.add_clause(&[!lit]));
        }
        sat.set_decay(DECAY);
        let attempt = Attempt::new(&sat, vec![assumption], options.patience.into(), options.target_phases);
        Ok(Some(Search { sizes, sat, attempt, tables }))
    }

    /// From an assignment to `Sat`, but only if the problem, as it was read, is true in its model.
    fn checked(&self, higher: &mut HigherOrder, search: &Search, budget: &mut Budget) -> Result<Answer, Unfinished> {
        let values = |cells: &[Lit]| cells.iter().map(|&lit| search.sat.value(lit) == Some(true)).collect();
        let tables = Vec::from_iter(search.tables.iter().map(|(constant, cells)| (*constant, values(cells))));
        let model = model::model(higher, &search.sizes, &tables, self.definitions.clone(), &self.obligations);
        let mut part = budget.part(CHECK_STEPS.min(budget.left()));
        let mut standard = Standard::new(higher, &model, &mut part).map_err(Unfinished::GaveUp)?;
        let flaw = self.obligations.iter().map(|&formula| standard.holds(formula)).find(|it| !matches!(it, Ok(true)));
        spend(budget, part.spent())?;
        match flaw {
            None => Ok(Answer::Standard(model.into())),
            Some(Err(Stuck::OutOfSteps)) if budget.is_interrupted() => Err(Unfinished::Cut),
            Some(Err(Stuck::OutOfSteps | Stuck::Beyond(_))) => {
                Err(gave_up("a model was found, but is too large to check"))
            }
            Some(flaw) => unreachable!("the encoding and the evaluation disagree: {flaw:?}"),
        }
    }
}
