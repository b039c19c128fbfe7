//! From a schedule to the slices that run on one problem.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::tail::{self, Pool};
use super::{Classified, Entrant, Examined, ROUNDING, Rounds, Schedule, Slice, catalogue};
use crate::problem::Problem;
use crate::strategy::Strategy;

/// Beyond so many formulas, slices grow with the problem, or each would end before its preprocessing.
const MOST_UNSTRETCHED: f64 = 10_000.0;

/// What a command is told if there is no time limit.
const ENDLESS_SECONDS: f64 = 1e6;

/// What outside commands are given. They read the file themselves, so it must say just what the problem does.
#[derive(Clone, Copy)]
pub(crate) struct Handout<'a> {
    pub(crate) file: &'a str,
    pub(crate) seconds: Option<f64>,
}

impl Schedule {
    /// The slices of the search for an answer, given so many seconds of all jobs together. Commands run only with a handout.
    pub(crate) fn plan(&self, problem: &Problem, seconds: f64, handout: Option<Handout<'_>>) -> Vec<Slice> {
        let examined = Examined::new(problem);
        let mut slices = self.listed((problem, &examined), seconds, handout);
        if self.list_for(&examined, seconds).tail {
            let (is_higher_order, settings) = (problem.higher.is_some(), self.settings.clone());
            tail::append(&mut slices, seconds, |strategies| Pool { strategies, is_higher_order, settings });
        }
        slices
    }

    /// The same without commands and without a tail, for the searches that follow an answer.
    pub(crate) fn slices_for(&self, problem: &Problem, seconds: f64) -> Vec<Slice> {
        self.listed((problem, &Examined::new(problem)), seconds, None)
    }

    /// The default schedule stands in for a list that has nothing to run.
    fn listed(
        &self,
        (problem, examined): (&Problem, &Examined<'_>),
        seconds: f64,
        handout: Option<Handout<'_>>,
    ) -> Vec<Slice> {
        let mut slices = self.unfolded(examined, seconds, handout);
        if slices.is_empty() {
            slices = catalogue::built_in("any").unfolded(examined, seconds, None);
        }
        let stretch = (problem.inputs.len() as f64 / MOST_UNSTRETCHED).max(1.0);
        for Slice { seconds, strategy, .. } in slices.iter_mut().filter(|slice| slice.strategy.command.is_none()) {
            *seconds *= stretch;
            strategy.set(&self.settings);
            let learning = &mut strategy.options.learning;
            learning.clone_from(&self.learning);
            learning.weights = learning.weights.take().or_else(|| self.own_weights.clone());
        }
        slices
    }

    /// The list for a problem, with the slices of each built-in schedule in the place of its name.
    pub(crate) fn unfolded(&self, problem: &impl Classified, seconds: f64, handout: Option<Handout<'_>>) -> Vec<Slice> {
        let (mut slices, mut inner) = (Vec::new(), BTreeMap::new());
        for slice in &self.list_for(problem, seconds).slices {
            match &slice.strategy {
                Entrant::Strategy(strategy) => slices.push(slice.with(Strategy::clone(strategy))),
                Entrant::Unread(spec) => slices.push(slice.with(spec.parse().expect("it is built in"))),
                Entrant::Command(command) => slices.extend(handout.map(|Handout { file, seconds }| {
                    slice.with(Strategy::outside(Arc::new(command.call(file, seconds.unwrap_or(ENDLESS_SECONDS)))))
                })),
                Entrant::Schedule(name) => {
                    let list = || Inner::new(catalogue::built_in(name).unfolded(problem, seconds, None));
                    inner.entry(name).or_insert_with(list).take(slice.seconds, slice.stage, &mut slices);
                }
            }
        }
        // What their slices have not reached is worth more than a second round of the same.
        for rest in inner.into_values() {
            let first = slices.last().map_or(0, |last| last.stage);
            slices.extend(rest.rest().map(|slice| Slice { stage: first.wrapping_add(slice.stage), ..slice }));
        }
        slices
    }
}

/// A built-in schedule's list, as far as it has been handed out.
struct Inner {
    slices: Vec<Slice>,
    rounds: Rounds,
    /// How many turns have begun, and the runner and the seconds that are left of the latest.
    begun: usize,
    latest: (usize, f64),
}

impl Inner {
    fn new(slices: Vec<Slice>) -> Self {
        Self { rounds: Rounds::new(&slices), slices, begun: 0, latest: (0, 0.0) }
    }

    fn take(&mut self, mut seconds: f64, stage: u32, into: &mut Vec<Slice>) {
        while seconds > ROUNDING {
            if self.latest.1 <= ROUNDING {
                let turn = self.rounds.next().expect("none is retired");
                (self.begun, self.latest) = (self.begun + 1, (turn.runner, turn.seconds));
            }
            let (runner, part) = (self.latest.0, self.latest.1.min(seconds));
            into.push(Slice { seconds: part, stage, ..self.slices[runner].clone() });
            (seconds, self.latest.1) = (seconds - part, self.latest.1 - part);
        }
    }

    /// The rest of the first round.
    fn rest(mut self) -> impl Iterator<Item = Slice> {
        let is_begun = self.latest.1 > ROUNDING && self.begun <= self.slices.len();
        if is_begun {
            self.slices[self.begun - 1].seconds = self.latest.1;
        }
        self.slices.into_iter().skip(self.begun - usize::from(is_begun))
    }
}
