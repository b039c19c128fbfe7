//! From a refutation to its core and its proof.
//!
//! The search logs only which clauses it used, and preprocessing only what it did. All the small steps
//! are worked out afterwards, for the few formulas that the refutation needs.

mod arithmetic;
mod builder;
mod finish;
mod ground;
mod lemmas;
mod passes;
mod quantifiers;
mod simplify;
mod sub;
mod theory;

use rustc_hash::FxHashMap;

use crate::engines::arithmetic::Trace;
use crate::engines::instantiation::Instantiator;
use crate::logic::{Problem, TermId};
use crate::preprocess::{Facts, write_examples};
use crate::proof::{Proof, Rule, StepId};
use crate::sat::Origin;
use crate::smt::{Deduced, Solver};
use arithmetic::Decided;
use builder::Builder;

/// Why a step could not be worked out.
type Result<T> = std::result::Result<T, &'static str>;

/// What a run that answered `Unsat` knows. Its terms are in the problem's store.
pub(crate) struct Refutation {
    facts: Facts,
    search: Search,
    /// The search that was read out. Freeing it would take longer than all the rest.
    spent: Option<Search>,
}

enum Search {
    /// Not yet read out, since nobody may ask.
    Logged(Box<(Solver, Instantiator)>),
    Read(Used),
    Cegqi(Decided),
}

struct Used {
    clauses: Vec<Deduced>,
    /// The fact behind each assertion, and the bindings if it is an instance.
    sources: FxHashMap<TermId, (StepId, Vec<(TermId, TermId)>)>,
}

impl Refutation {
    pub(crate) fn new(trace: crate::engines::Trace) -> Self {
        *trace.0
    }

    /// The solver must have a conclusion.
    pub(crate) fn of_search(facts: Facts, solver: Solver, instantiator: Instantiator) -> Self {
        Self { facts, search: Search::Logged((solver, instantiator).into()), spent: None }
    }

    pub(crate) fn of_trace(facts: Facts, trace: Trace) -> Self {
        Self { facts, search: Search::Cegqi(Decided::new(trace)), spent: None }
    }

    fn read(&mut self, problem: &mut Problem) {
        let Search::Logged(search) = &mut self.search else { return };
        let (solver, instantiator) = &mut **search;
        let conclusion = solver.conclusion().expect("a refutation has a conclusion");
        let clauses = solver.with_terms(&mut problem.terms, |solver| solver.deduce(conclusion));
        let asserted = clauses.iter().filter_map(|clause| match (clause.origin, clause.validity) {
            (Origin::Assertion(formula), None) => Some(formula),
            _ => None,
        });
        if self.facts.examples.is_some() {
            instantiator.write_examples(solver, asserted.clone());
        }
        let mut sources = instantiator.instances_among(solver, asserted.clone());
        let facts: FxHashMap<_, _> =
            self.facts.list.iter().rev().map(|&it| (self.facts.formula(it), it.step)).collect();
        sources.extend(asserted.filter_map(|formula| Some((formula, (*facts.get(&formula)?, Vec::new())))));
        self.spent = Some(std::mem::replace(&mut self.search, Search::Read(Used { clauses, sources })));
    }

    /// The places of the inputs that were used, in order.
    pub(crate) fn core(&mut self, problem: &mut Problem) -> Vec<usize> {
        self.read(problem);
        let steps: Vec<StepId> = match &mut self.search {
            Search::Read(used) => used.sources.values().map(|source| source.0).collect(),
            Search::Cegqi(decided) => {
                decided.used_parts(&mut problem.terms).into_iter().map(|at| self.facts.list[at].step).collect()
            }
            Search::Logged(_) => unreachable!("the log was just read"),
        };
        let place = |step: StepId| match self.facts.derivation.steps[step].rule {
            Rule::Input(place) => Some(place as usize),
            _ => None,
        };
        let core = Vec::from_iter(self.facts.derivation.ancestry(steps).into_iter().filter_map(place));
        if let Some(folder) = self.facts.examples.take() {
            write_examples(folder, &mut problem.terms, &problem.inputs, &core);
        }
        core
    }

    pub(crate) fn proof(&mut self, problem: &mut Problem) -> std::result::Result<Proof, String> {
        self.read(problem);
        let mut builder = Builder::new(problem, &self.facts);
        let last = match &mut self.search {
            Search::Read(used) => builder.refute(used),
            Search::Cegqi(decided) => builder.refute_decided(decided),
            Search::Logged(_) => unreachable!("the log was just read"),
        };
        Ok(builder.finish(last.map_err(|cause| format!("a step could not be worked out: {cause}"))?))
    }
}
