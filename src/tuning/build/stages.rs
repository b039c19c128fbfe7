//! One list for several budgets: each stage goes on from the one before, since a strategy that comes up
//! again is continued. So a long run answers as soon as a short one would.
//!
//! Time that is left when the table has no more to give goes to solving its problems a second and a third
//! time, by other strategies. What solves a hard problem is likely to solve its unseen neighbours.

use super::{Builder, Gap, Method, milliseconds};
use crate::schedule::{List, Slice};

const MOST_SOLUTIONS: usize = 3;

impl Builder<'_> {
    /// The stages up to this budget, and how far they are from optimal, each after those before.
    pub(super) fn stages(&self, problems: &[usize], method: Method) -> (Vec<Slice<usize>>, Gap) {
        let Self { table, recipe, .. } = *self;
        let (mut list, mut gaps) = (List::new(Vec::new()), Vec::new());
        // For each strategy, how far into its recorded runs the list gets.
        let mut reached = vec![0.0; table.strategies.len()];
        let is_smoothed = recipe.smooth && !matches!(method, Method::Greedy);
        for (stage, &budget) in (1..).zip(recipe.budgets.iter().filter(|&&budget| budget <= self.budget)) {
            for wanted in 1..=MOST_SOLUTIONS {
                let room = milliseconds(budget).saturating_sub(milliseconds(list.length(recipe.jobs.get())));
                let builder = Builder { budget: room as f64 / 1000.0, ..*self };
                if room == 0 || is_smoothed && wanted > 1 {
                    break;
                }
                let slices = if is_smoothed {
                    gaps.push(None);
                    builder.smoothed(problems, &list.slices)
                } else {
                    let count =
                        |it| table.solutions(it).filter(|&(by, time)| reached[by] > 0.0 && time <= reached[by]).count();
                    let open = Vec::from_iter(problems.iter().copied().filter(|&problem| count(problem) < wanted));
                    let rest = Builder { table: &table.after(&reached), ..builder };
                    let (slices, gap) = rest.slices(&open, if wanted == 1 { method } else { Method::Greedy });
                    gaps.extend((wanted == 1).then_some(gap));
                    slices
                };
                for slice in slices {
                    reached[slice.strategy] += slice.seconds / recipe.factor();
                    match list.slices.last_mut().filter(|last| (last.strategy, last.stage) == (slice.strategy, stage)) {
                        Some(last) => last.seconds = milliseconds(last.seconds + slice.seconds) as f64 / 1000.0,
                        None => list.slices.push(Slice { stage, ..slice }),
                    }
                }
            }
        }
        (list.slices, gaps.into_iter().sum())
    }
}
