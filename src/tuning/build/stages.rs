//! One list for several budgets: each stage goes on from the one before, since a strategy that comes up
//! again is continued. So a long run answers as soon as a short one would.
//!
//! Time that is left when the table has no more to give goes to solving its problems a second and a third
//! time, by other strategies. What solves a hard problem is likely to solve its unseen neighbours.

use super::{Builder, Method, milliseconds};
use crate::schedule::Conditions;
use crate::schedule::{List, Slice};

const MOST_SOLUTIONS: usize = 3;

impl Builder<'_> {
    /// The stages up to this budget, and whether each is optimal after those before.
    pub(super) fn stages(&self, problems: &[usize], method: Method) -> (Vec<Slice<usize>>, bool) {
        let Self { table, recipe, .. } = *self;
        let (mut list, mut is_optimal) = (List { when: Conditions::default(), slices: Vec::new() }, true);
        // For each strategy, how far into its recorded runs the list gets.
        let mut reached = vec![0.0; table.strategies.len()];
        for (stage, &budget) in (1..).zip(recipe.budgets.iter().filter(|&&budget| budget <= self.budget)) {
            for wanted in 1..=MOST_SOLUTIONS {
                let room = milliseconds(budget).saturating_sub(milliseconds(list.length(recipe.jobs.get())));
                if room == 0 {
                    break;
                }
                let solutions = |problem| {
                    let solves = |&(it, &seconds): &(usize, &f64)| table.run(it, problem).solves_within(seconds);
                    reached.iter().enumerate().filter(|it| *it.1 > 0.0).filter(solves).count()
                };
                let open = Vec::from_iter(problems.iter().copied().filter(|&problem| solutions(problem) < wanted));
                let rest = Builder { table: &table.after(&reached), recipe, budget: room as f64 / 1000.0 };
                let (slices, is_proved) = rest.slices(&open, if wanted == 1 { method } else { Method::Greedy });
                is_optimal &= is_proved || wanted > 1;
                for slice in slices {
                    reached[slice.strategy] += slice.seconds / recipe.factor();
                    match list.slices.last_mut().filter(|last| (last.strategy, last.stage) == (slice.strategy, stage)) {
                        Some(last) => last.seconds = milliseconds(last.seconds + slice.seconds) as f64 / 1000.0,
                        None => list.slices.push(Slice { stage, ..slice }),
                    }
                }
            }
        }
        (list.slices, is_optimal)
    }
}
