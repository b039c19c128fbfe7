//! Unsatisfiable cores in the input's own names, and their minimisation by proving again.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use rustc_hash::{FxHashMap, FxHashSet};

use super::searcher::Searcher;
use super::solved::Win;
use crate::logic::Role;
use crate::portfolio::{Allowance, Ending};
use crate::problem::Problem;
use crate::schedule::{Slice, totals};
use crate::strategy::Strategy;
use crate::syntax::Document;

/// An attempt to do without a name may take this many times the work of the first refutation.
const EFFORT: u32 = 4;
/// And at least this much.
const LEAST_TIME: Duration = Duration::from_millis(250);
const LEAST_STEPS: u64 = 5_000_000;
/// How many of the schedule's strategies, those with most time, share half of an attempt. The winner has the other.
const OTHERS: usize = 4;
/// How many of them are asked for a core of their own, unless the core has only so few members.
const COMPARED: usize = 8;
const FEW: usize = 3;

/// A core in the words of the input, and in its order.
#[derive(Clone, Debug)]
pub(crate) struct Names {
    /// Each once, without quotes.
    pub(crate) inputs: Vec<String>,
    /// Those of a script's check, as they were written.
    pub(crate) assumptions: Vec<String>,
}

/// For each input, the first of those that enter and leave a core together with it. An input without
/// a name has none: it is always there.
#[derive(Clone)]
pub(super) struct Groups(Vec<Option<usize>>);

impl Groups {
    /// The last `assumptions` inputs count, with or without a name.
    pub(super) fn of(problem: &Problem, assumptions: usize) -> Self {
        let (mut by_name, mut goal) = (FxHashMap::default(), None);
        let groups = problem.inputs.iter().enumerate().map(|(place, input)| match &input.name {
            _ if place + assumptions >= problem.inputs.len() => Some(place),
            // To drop only some conjectures would be to prove less.
            _ if input.role == Role::Conjecture => Some(*goal.get_or_insert(place)),
            name => name.as_deref().map(|name| *by_name.entry(name).or_insert(place)),
        });
        Self(groups.collect())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.iter().all(Option::is_none)
    }

    fn holding(&self, places: impl IntoIterator<Item = usize>) -> BTreeSet<usize> {
        places.into_iter().filter_map(|place| self.0[place]).collect()
    }
}

#[derive(Clone)]
pub(super) struct Core {
    groups: Groups,
    members: BTreeSet<usize>,
    /// Leaving out each member before this one was tried in vain.
    untried: usize,
}

impl Core {
    pub(super) fn new(groups: Groups, used: &[usize]) -> Self {
        Self { members: groups.holding(used.iter().copied()), groups, untried: 0 }
    }

    pub(super) fn names(&self, document: &mut dyn Document) -> Names {
        let assumptions = document.assumptions().to_vec();
        let problem = document.problem();
        let places = self.places_without(None);
        let mut seen = FxHashSet::default();
        let names = places.iter().filter_map(|&place| problem.inputs[place].name.as_deref());
        let first = problem.inputs.len() - assumptions.len();
        let assumed = places.iter().filter_map(|place| assumptions.get(place.checked_sub(first)?));
        let inputs = names.filter(|&name| seen.insert(name)).map(String::from).collect();
        Names { inputs, assumptions: assumed.cloned().collect() }
    }

    pub(super) fn places_without(&self, left_out: Option<usize>) -> Vec<usize> {
        let stays = |group| Some(group) != left_out && self.members.contains(&group);
        (0..self.groups.0.len()).filter(|&place| self.groups.0[place].is_none_or(stays)).collect()
    }

    /// Has other strategies refute the whole problem too, and keeps the smallest core. Minimisation finds only subsets,
    /// and an assistant more often finds a proof again from a few facts than from many.
    pub(super) fn compare(
        &mut self,
        searcher: &mut Searcher,
        document: &mut dyn Document,
        win: &Win,
        deadline: Option<Instant>,
    ) {
        let scheduled = searcher.slices_for(document.problem(), win.step_limit, None);
        for (tried, strategy) in rivals(&scheduled, win).take(COMPARED).enumerate() {
            if self.members.len() <= FEW || searcher.portfolio.settings.interruption(deadline).is_some() {
                break;
            }
            let allowance = allowance(searcher, win, deadline, (COMPARED - tried, 1));
            let standings = searcher.portfolio.solve(document, &[Slice::new(1e6, strategy.clone())], allowance);
            let refuter = standings.winner.filter(|_| standings.ending == Ending::Unsat);
            let other = refuter.and_then(|mut winner| winner.core(deadline).ok()).map(|used| self.groups.holding(used));
            if let Some(other) = other.filter(|other| other.len() < self.members.len()) {
                (self.members, self.untried) = (other, 0);
            }
        }
    }

    /// Tries to do without each member in turn, and takes every smaller core that this finds.
    pub(super) fn minimize(
        &mut self,
        searcher: &mut Searcher,
        document: &mut dyn Document,
        win: &Win,
        deadline: Option<Instant>,
    ) {
        let mut document = document.duplicate();
        let inputs = std::mem::take(&mut document.problem().inputs);
        while let Some(&member) = self.members.range(self.untried..).next()
            && searcher.portfolio.settings.interruption(deadline).is_none()
        {
            self.untried = member + 1;
            let places = self.places_without(Some(member));
            document.problem().inputs = places.iter().map(|&place| inputs[place].clone()).collect();
            let allowance = allowance(searcher, win, deadline, (self.members.range(member..).count(), EFFORT));
            let slices = slices(&searcher.slices_for(document.problem(), win.step_limit, None), win, allowance);
            let standings = searcher.portfolio.solve(&mut *document, &slices, allowance);
            if standings.ending == Ending::Unsat {
                self.members = match standings.winner.and_then(|mut winner| winner.core(deadline).ok()) {
                    Some(used) => self.groups.holding(used.into_iter().map(|place| places[place])),
                    None => self.groups.holding(places),
                };
            }
        }
    }
}

/// That of the first of so many attempts, each of which may take so many times the work of the first refutation.
fn allowance(searcher: &Searcher, win: &Win, deadline: Option<Instant>, (attempts, effort): (usize, u32)) -> Allowance {
    let log = Some(searcher.settings.log_limit);
    if let Some(limit) = win.step_limit {
        return Allowance {
            deadline,
            steps: Some(limit.min(LEAST_STEPS.max(win.steps * u64::from(effort)))),
            log,
            saturates: true,
        };
    }
    let (now, mut time) = (Instant::now(), LEAST_TIME.max(win.time * effort));
    if let Some(left) = deadline.map(|deadline| deadline.saturating_duration_since(now)) {
        // A share too short for the first refutation would be wasted.
        time = time.min(left.div_f64(attempts as f64).max(win.time * 2)).min(left);
    }
    Allowance { deadline: Some(now + time), steps: None, log, saturates: true }
}

fn slices(scheduled: &[Slice], win: &Win, allowance: Allowance) -> Vec<Slice> {
    // Under a step limit only the proportions count, and a long round is scaled down to fit.
    let whole = match (allowance.steps, allowance.deadline) {
        (None, Some(deadline)) => deadline.saturating_duration_since(Instant::now()).as_secs_f64().max(0.01),
        _ => 1e6,
    };
    let others = rivals(scheduled, win).take(OTHERS).map(|strategy| (strategy, 0.5 / OTHERS as f64));
    let shares = [(&win.strategy, 0.5)].into_iter().chain(others);
    shares.map(|(strategy, share)| Slice::new(whole * share, strategy.clone())).collect()
}

/// The other strategies of the schedule, those with most time first.
fn rivals<'a>(scheduled: &'a [Slice], win: &Win) -> impl Iterator<Item = &'a Strategy> + use<'a> {
    let mut others = totals(scheduled.iter().filter(|slice| slice.strategy != win.strategy));
    others.sort_by(|one, other| other.1.total_cmp(&one.1));
    others.into_iter().map(|(strategy, _)| strategy)
}
