//! The live engine, which answers many small questions over one large background by triggers alone.
//!
//! It keeps a copy of its state for each level of the assertion stack, and a check searches in a copy of the last. So
//! the background is preprocessed, encoded and compiled once, and nothing of a popped level stays behind.

use std::rc::Rc;

use super::Context;
use super::ccfv::{Evaluator, Matcher};
use super::encoding::Encoding;
use super::instances::Instances;
use super::quantifier::{Quantifier, QuantifierId};
use super::triggers::Triggers;
use crate::budget::Budget;
use crate::engines::axioms::Axiom;
use crate::engines::ground::Ground;
use crate::engines::{Answer, Stats, Unfinished, Verdict};
use crate::logic::{IdVec, Input, Role, TermId, Terms};
use crate::model::Model;
use crate::preprocess::{Facts, preprocess};
use crate::problem::Problem;
use crate::smt::{Generations, Lifetime, Needs, Solver, Stop};
use crate::strategy::{Options, Strategy};

/// The deepest levels of a taller stack share one copy.
const MOST_SNAPSHOTS: usize = 32;

/// A solver with some of the inputs.
#[derive(educe::Educe)]
#[educe(Clone)]
struct State {
    ground: Ground,
    quantifiers: Rc<IdVec<QuantifierId, Quantifier>>,
    triggers: Triggers,
    instances: Instances,
}

struct Snapshot {
    /// It has so many inputs, of which the last has this serial number.
    last: (usize, u64),
    state: State,
}

/// One check.
struct Search {
    state: State,
    /// Those of the inputs that no snapshot has.
    facts: Facts,
    /// The labels that the latest full assignment needs.
    labels: Vec<TermId>,
    rounds: u64,
    /// Whether it stands at a full assignment.
    is_assigned: bool,
    model: Option<Box<Model>>,
}

pub(crate) struct Live {
    pub(crate) strategy: Strategy,
    /// What its solvers were made for.
    needs: Needs,
    snapshots: Vec<Snapshot>,
    /// The serial number of the newest input at the latest check.
    newest: Option<u64>,
    search: Option<Search>,
    /// That of an earlier check. To copy into it is several times faster than to make a new one.
    spare: Option<State>,
    scratch: (Matcher, Evaluator),
}

impl Live {
    pub(crate) fn new(strategy: Strategy) -> Self {
        let (needs, snapshots, newest, search, spare, scratch) = Default::default();
        Self { strategy, needs, snapshots, newest, search, spare, scratch }
    }

    /// Takes one more snapshot if that is worth while, and returns how many inputs it has. The terms made so far must
    /// last as long as those. To be called until it takes none, and then [`Self::start`].
    pub(crate) fn prepare(&mut self, problem: &mut Problem) -> Option<usize> {
        let Problem { terms, inputs, stack, labels, .. } = &*problem;
        self.finish();
        self.snapshots.retain(|it| stack.serials.get(it.last.0 - 1) == Some(&it.last.1));
        let known = self.snapshots.last().map_or(0, |it| it.last.0);
        let is_quantified =
            !labels.is_empty() || inputs[known..].iter().any(|input| terms.is_quantified(input.formula));
        let needs = Needs::of(terms, is_quantified || self.needs.quantifiers && known > 0);
        if std::mem::replace(&mut self.needs, needs) != needs && known > 0 {
            self.snapshots.clear();
            return self.prepare(problem);
        }
        // What has outlasted a check is likely to outlast the next. Conjectures count only all together.
        let lasting = stack.serials.iter().take_while(|&&serial| Some(serial) <= self.newest).count();
        let axioms = inputs[..stack.serials.len()].iter().take_while(|input| input.role != Role::Conjecture).count();
        let count =
            stack.pushes.iter().copied().chain([lasting]).map(|it| it.min(axioms)).filter(|&it| it > known).min()?;
        let is_a_level = stack.pushes.contains(&known) && self.snapshots.len() < MOST_SNAPSHOTS;
        let last = (count, stack.serials[count - 1]);
        let mut state = match is_a_level {
            true => self.copy(terms),
            false => self.snapshots.pop().map_or_else(|| self.copy(terms), |it| it.state),
        };
        state.absorb(problem, known..count, &self.strategy.options);
        state.ground.solver.settle(&problem.terms);
        self.snapshots.push(Snapshot { last, state });
        Some(count)
    }

    fn copy(&mut self, terms: &Terms) -> State {
        if let (Some(last), Some(mut state)) = (self.snapshots.last(), self.spare.take()) {
            state.clone_from(&last.state);
            return state;
        }
        self.snapshots.last().map(|it| it.state.clone()).unwrap_or_else(|| {
            let options = &self.strategy.options;
            let ground = Ground::of(Solver::new(terms, &options.smt, self.needs.quantifiers));
            State {
                ground,
                quantifiers: Rc::default(),
                triggers: Triggers::empty(options),
                instances: Instances::default(),
            }
        })
    }

    pub(crate) fn start(&mut self, problem: &mut Problem) {
        let (mut state, known) = (self.copy(&problem.terms), self.snapshots.last().map_or(0, |it| it.last.0));
        state.ground.solver.waive();
        let facts = state.absorb(problem, known..problem.inputs.len(), &self.strategy.options);
        self.newest = self.newest.max(problem.stack.serials.last().copied());
        self.search = Some(Search { state, facts, labels: Vec::new(), rounds: 0, is_assigned: false, model: None });
    }

    /// Whether the check has any universal formula.
    pub(crate) fn has_quantifiers(&self) -> bool {
        self.search.as_ref().is_some_and(|search| search.state.quantifiers.len() > 0)
    }

    /// Searches until there is a verdict, or the budget says to pause. Unless it `instantiates`, it gives up at the next
    /// full assignment.
    pub(crate) fn run(&mut self, problem: &mut Problem, budget: &mut Budget, instantiates: bool) -> Verdict {
        let search = self.search.as_mut().expect("it was started");
        match search.run(problem, budget, (&self.strategy.options, &mut self.scratch), instantiates) {
            Ok(Answer::Sat(model)) => {
                search.model = Some(model);
                Verdict::Sat
            }
            Ok(_) => Verdict::Unsat,
            Err(Unfinished::GaveUp(cause)) => Verdict::GaveUp(cause),
            Err(Unfinished::Paused | Unfinished::Cut) => Verdict::OutOfSteps,
        }
    }

    pub(crate) fn stats(&self, steps: u64) -> Stats {
        let search = self.search.as_ref().expect("it was started");
        let mut stats = Stats::new(steps, &search.facts);
        search.state.ground.count(&mut stats);
        stats.rounds = search.rounds;
        stats
    }

    /// Lets go of the latest check, whose terms may then be dropped.
    pub(crate) fn finish(&mut self) {
        if let Some(search) = self.search.take() {
            self.spare = Some(search.state);
        }
    }

    /// The atoms of the labels that the assignment at which it stands needs, if it stands at one.
    pub(crate) fn labels(&self) -> Option<&[TermId]> {
        self.search.as_ref().filter(|search| search.is_assigned).map(|search| &search.labels[..])
    }

    /// The checked model behind `Sat`. Otherwise a candidate, which agrees with the assignment at which it stands.
    pub(crate) fn model(&mut self, terms: &mut Terms) -> Option<&mut Model> {
        let search = self.search.as_mut().filter(|search| search.is_assigned)?;
        Some(search.model.get_or_insert_with(|| search.state.ground.solver.candidate(terms).into()))
    }
}

impl State {
    fn absorb(&mut self, problem: &mut Problem, places: std::ops::Range<usize>, options: &Options) -> Facts {
        let with_labels = |input: &Input| Input {
            formula: *problem.labelled.get(&input.formula).unwrap_or(&input.formula),
            ..input.clone()
        };
        let inputs = Vec::from_iter(problem.inputs[places].iter().map(with_labels));
        let (terms, solver) = (&mut problem.terms, &mut self.ground.solver);
        let facts = preprocess(terms, &inputs, options, None);
        let (quantified, ground): (Vec<_>, Vec<_>) =
            facts.list.iter().partition(|&&it| terms.is_quantified(facts.formula(it)));
        for &fact in ground {
            solver.assert(terms, facts.formula(fact), Generations::default(), Lifetime::Lasting);
        }
        if !quantified.is_empty() {
            let bodies = Vec::from_iter(quantified.iter().map(|&&fact| terms.body(facts.formula(fact))));
            let (encoding, quantifiers) =
                (Encoding::detect(terms, &bodies, options), Rc::make_mut(&mut self.quantifiers));
            for &fact in quantified {
                let axiom = Axiom { fact, formula: facts.formula(fact), distance: 0, generation: 0 };
                let id = quantifiers.push(Quantifier::compile(solver, terms, &axiom, &encoding));
                self.triggers.add(solver, terms, (id, &quantifiers[id]), &encoding, options);
            }
            self.triggers.note_grounds();
            solver.seen = Some(0);
        }
        facts
    }
}

impl Search {
    fn run(
        &mut self,
        problem: &mut Problem,
        budget: &mut Budget,
        (options, (matcher, evaluator)): (&Options, &mut (Matcher, Evaluator)),
        instantiates: bool,
    ) -> Result<Answer, Unfinished> {
        let State { ground, quantifiers, triggers, instances } = &mut self.state;
        let (served, witnesses) = (&quantifiers.ids().map(|_| false).collect(), &Default::default());
        ground.solver.seen.take_if(|_| !instantiates);
        loop {
            self.is_assigned = false;
            let stop = ground.search(&mut problem.terms, budget)?;
            let (solver, terms) = (&mut ground.solver, &mut problem.terms);
            if stop == Stop::Unsat {
                return Ok(Answer::Unsat);
            }
            if instantiates && quantifiers.len() > 0 {
                matcher.index.reset();
                let context = &mut Context {
                    solver,
                    terms,
                    budget,
                    options,
                    quantifiers,
                    served,
                    witnesses,
                    matcher,
                    evaluator,
                    instances,
                };
                if stop == Stop::Assigned {
                    triggers.round(context)
                } else {
                    triggers.eagerly(context)
                }
                let found = instances.waiting();
                let lifetime = if stop == Stop::Assigned { Lifetime::Lasting } else { Lifetime::UntilBacktrack };
                self.rounds += u64::from(stop == Stop::Assigned);
                instances.assert(solver, terms, quantifiers, lifetime);
                solver.charge(budget);
                if budget.has_ended() {
                    return Err(Unfinished::Cut);
                }
                if found > 0 || stop != Stop::Assigned {
                    continue;
                }
            }
            // The theories have put off their hard work, which may yet refute the assignment.
            if !solver.is_lifted() && !std::mem::replace(&mut solver.insists, true) {
                continue;
            }
            self.is_assigned = true;
            if !solver.is_lifted() {
                self.labels = problem.labels.iter().filter(|it| solver.needs(it.0, it.1)).map(|it| it.0).collect();
            }
            if quantifiers.len() > 0 {
                return Err(Unfinished::GaveUp("no trigger has a new match".into()));
            }
            if let Some(answer) = ground.conclude(problem, &self.facts, budget)? {
                return Ok(answer);
            }
        }
    }
}
