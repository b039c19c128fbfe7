//! Induction, with lemmas from generalisation and from theory exploration (Claessen et al., 2013).
//!
//! The goal and each conjectured lemma are proved by *attempts*, in which the strategy's own techniques refute the
//! negated step of an induction. Whatever is conjectured has survived tests on small values. The same tests find the
//! counterexample of a false goal.

mod attempt;
mod conjecture;
mod explore;
mod generalize;
mod scheme;
mod testing;
mod theory;

use std::collections::VecDeque;

use super::{Answer, Inferences, Procedure, Setup, Stats, Unfinished, check_model};
use crate::budget::Budget;
use crate::logic::{TermId, Terms};
use crate::preprocess::Facts;
use crate::problem::Problem;
use crate::strategy::Strategy;
pub(crate) use attempt::{Lemma, Source};
use conjecture::Conjecture;
pub(crate) use conjecture::Goal;
use explore::Explorer;
use testing::Tester;
use theory::Theory;

/// The tests that a conjecture must survive.
const TESTS: u32 = 200;
/// The goal's attempts get so many times the steps of a lemma's.
const GOAL_FACTOR: u64 = 3;
/// The size of the terms that are explored first.
const FIRST_SIZE: u32 = 4;
/// How often the open conjectures are tried again with new lemmas, before larger ones are sought.
const RETRIES: u32 = 1;

/// The lemmas that were proved, of which the last is the goal's conjecture.
pub(crate) struct Trace {
    pub(crate) lemmas: Vec<Lemma>,
    pub(crate) goal: Goal,
}

/// A conjecture that is neither proved nor refuted.
struct Open {
    conjecture: Conjecture,
    /// The number of lemmas that concerned it, and the steps for an attempt, when it was last tried.
    tried: (usize, u64),
}

#[derive(Clone, Copy)]
enum Task {
    Test,
    Explore,
    /// Plans the attempts on the open conjecture at this place. The goal is the first.
    Plan(usize),
    /// With the step of an induction, or without.
    Attempt(usize, Option<TermId>),
}

pub(super) struct Induction {
    /// That of the attempts.
    strategy: Strategy,
    setup: Setup,
    goal: Goal,
    theory: Theory,
    tester: Tester,
    explorer: Explorer,
    open: Vec<Option<Open>>,
    lemmas: Vec<Lemma>,
    agenda: VecDeque<Task>,
    /// How many times the agenda was filled with larger conjectures and more steps, and how often since without.
    stage: u32,
    retries: u32,
    /// The steps spent at which the goal is due again.
    next_goal: u64,
    attempts: u64,
}

impl Induction {
    pub(super) fn new(problem: &mut Problem, facts: &Facts, strategy: &Strategy, setup: Setup) -> Self {
        let mut strategy = strategy.clone();
        strategy.options.induction.induction = false;
        // A proof is copied out of an attempt's store, which therefore must not get sorts of its own.
        strategy.options.preprocess.sorts = false;
        let (goal, conjecture) = Goal::find(&mut problem.terms, facts);
        let theory = Theory::new(&mut problem.terms, facts, &goal);
        let tester = Tester::new(&mut problem.terms, &theory, setup.seed);
        let explorer = Explorer::new(&problem.terms, &theory, &conjecture);
        let general = generalize::candidates(&mut problem.terms, &theory, &conjecture);
        let open = [conjecture].into_iter().chain(general).map(|conjecture| Some(Open { conjecture, tried: (0, 0) }));
        let (open, (lemmas, agenda, stage, retries, next_goal, attempts)) = (open.collect(), Default::default());
        Self {
            strategy,
            setup,
            goal,
            theory,
            tester,
            explorer,
            open,
            lemmas,
            agenda,
            stage,
            retries,
            next_goal,
            attempts,
        }
    }

    fn steps(&self, place: usize) -> u64 {
        let steps = u64::from(self.strategy.options.induction.attempt_steps) << (self.stage / 2).min(30);
        if place == 0 { GOAL_FACTOR * steps } else { steps }
    }

    fn fill_agenda(&mut self) {
        if self.attempts > 0 && self.retries < RETRIES {
            self.retries += 1;
        } else if self.attempts > 0 {
            (self.stage, self.retries) = (self.stage + 1, 0);
            self.agenda.push_back(Task::Explore);
        }
        self.agenda.push_front(Task::Test);
        self.agenda.extend((1..self.open.len()).chain([0]).map(Task::Plan));
        if self.attempts == 0 {
            self.agenda.insert(1, Task::Plan(0));
        }
    }

    /// The attempts that may end otherwise than last time come next.
    fn plan(&mut self, terms: &mut Terms, place: usize, budget: &mut Budget) {
        let steps = self.steps(place);
        let Some(Open { conjecture, tried }) = &mut self.open[place] else { return };
        let now = (self.theory.lemmas_for(terms, conjecture.formula, &self.lemmas).len(), steps);
        let before = std::mem::replace(tried, now);
        if before.1 == 0 && place > 0 && self.tester.counterexample(terms, conjecture, TESTS, budget).is_some() {
            self.open[place] = None;
        } else if before != now {
            let schemes = scheme::steps(terms, &self.theory, conjecture, self.stage, place == 0);
            schemes
                .into_iter()
                .rev()
                .map(Some)
                .chain([None])
                .for_each(|it| self.agenda.push_front(Task::Attempt(place, it)));
        }
    }

    /// Returns whether the goal is proved.
    fn attempt(
        &mut self,
        terms: &mut Terms,
        place: usize,
        step: Option<TermId>,
        budget: &mut Budget,
    ) -> Result<bool, Unfinished> {
        let Some(Open { conjecture, .. }) = &self.open[place] else { return Ok(false) };
        self.attempts += 1;
        // What needs no induction mostly falls at once.
        let steps = self.steps(place) / if step.is_none() && place > 0 { 3 } else { 1 };
        let premises = (&self.theory, &self.lemmas[..]);
        let lemma = attempt::prove(terms, premises, (conjecture, step), (&self.strategy, self.setup), steps, budget)?;
        if place == 0 {
            self.next_goal = budget.spent() + 8 * steps;
        }
        let Some(lemma) = lemma else { return Ok(false) };
        self.open[place] = None;
        // A law that follows from the others would only slow the attempts down.
        if step.is_some() || place == 0 {
            self.lemmas.push(lemma);
            if budget.spent() >= self.next_goal {
                self.agenda.push_front(Task::Plan(0));
            }
        }
        Ok(place == 0)
    }

    fn explore(&mut self, terms: &mut Terms, budget: &mut Budget) {
        let size = (FIRST_SIZE + self.stage - 1).min(self.strategy.options.induction.explore);
        if self.explorer.advance(&mut self.tester, size, budget) {
            return self.agenda.push_front(Task::Explore);
        }
        let known = self.open.len();
        self.open
            .extend(self.explorer.laws(terms).into_iter().map(|conjecture| Some(Open { conjecture, tried: (0, 0) })));
        let goal = self.agenda.pop_back();
        self.agenda.extend((known..self.open.len()).map(Task::Plan).chain(goal));
    }

    fn refute(&mut self, problem: &mut Problem, facts: &Facts, budget: &mut Budget) -> Option<Answer> {
        let (conjecture, tests) = (&self.open[0].as_ref()?.conjecture, TESTS << (self.stage + self.retries).min(9));
        let values = self.tester.counterexample(&problem.terms, conjecture, tests, budget)?;
        let model = self.tester.model(&mut problem.terms, &self.goal, &conjecture.vars, &values);
        let mut part = budget.part(self.steps(0));
        let answer = check_model(model, problem, facts, &mut part).ok();
        budget.spend(part.spent());
        answer
    }
}

impl Procedure for Induction {
    fn run(&mut self, problem: &mut Problem, facts: &Facts, budget: &mut Budget) -> Result<Answer, Unfinished> {
        if problem.higher.is_some() || !self.theory.has_recursion() {
            return Err(Unfinished::GaveUp("induction needs a first-order problem with a recursive function".into()));
        }
        while !budget.should_pause() {
            budget.spend(10);
            match self.agenda.pop_front() {
                None => self.fill_agenda(),
                Some(Task::Explore) => self.explore(&mut problem.terms, budget),
                Some(Task::Plan(place)) => self.plan(&mut problem.terms, place, budget),
                Some(Task::Attempt(place, step)) if self.attempt(&mut problem.terms, place, step, budget)? => {
                    return Ok(Answer::Unsat);
                }
                Some(Task::Attempt(..)) => {}
                Some(Task::Test) => {
                    if let Some(answer) = self.refute(problem, facts, budget) {
                        return Ok(answer);
                    }
                }
            }
        }
        Err(if budget.is_interrupted() { Unfinished::Cut } else { Unfinished::at(budget) })
    }

    fn count(&self, _: &Problem, _: &Facts, stats: &mut Stats) {
        stats.induction = Some([self.open.len() as u64, self.attempts, self.lemmas.len() as u64]);
    }

    fn has_log(&self) -> bool {
        true
    }

    fn inferences(&mut self, _: &mut Terms, _: &Facts) -> Option<Inferences> {
        Some(Inferences::Induction(Trace { lemmas: std::mem::take(&mut self.lemmas), goal: self.goal.clone() }))
    }
}
