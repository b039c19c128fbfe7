//! How like the goal a fact is, by the symbols or the pairs of symbols that the two share.

use crate::learned::{Features, features, flag, log, log2};
use crate::preprocess::Facts;
use crate::preprocess::uses::{Uses, shared};

/// How often attention flows from the facts to their symbols and back.
const FLOWS: usize = 3;

pub(super) struct Likeness {
    /// Of the information in both, the share that they have in common.
    pub(super) overlap: f32,
    pub(super) features: Features<12>,
}

impl Likeness {
    pub(super) fn of(uses: &Uses, facts: &Facts) -> Vec<Self> {
        let total = log(facts.list.len());
        let information = |count: u32| total - log2(count as f32);
        let (mut in_goal, mut of_goal) = (vec![false; uses.keys], 0.1);
        for (uses, _) in uses.by_fact().zip(&facts.list).filter(|(_, fact)| fact.goal) {
            for it in shared(uses).filter(|it| !std::mem::replace(&mut in_goal[it.key as usize], true)) {
                of_goal += information(it.count);
            }
        }
        let attention = attention(uses, facts);
        let likeness = |uses: &[_]| {
            // Outside the goal and inside: how many, their information, and the most of one.
            let mut tallies = [(0u32, 0f32, 0f32); 2];
            let (mut sum, mut logs, mut least) = (0.0, 0.0, 0f32);
            for it in shared(uses) {
                let (count, all, most) = &mut tallies[usize::from(in_goal[it.key as usize])];
                (*count, *all, *most) = (*count + 1, *all + information(it.count), most.max(information(it.count)));
                let own = attention[it.key as usize];
                (sum, logs, least) = (sum + own, logs + log2(own + 1e-7), least.min(log2(own + 1e-7)));
            }
            let [outside, inside] = tallies;
            let features = features! {
                outside_goal: log(outside.0),
                inside_goal: log(inside.0),
                information_outside: log2(1.0 + outside.1),
                information_inside: log2(1.0 + inside.1),
                rarest_outside: outside.2,
                rarest_inside: inside.2,
                share_inside: inside.1 / (inside.1 + outside.1 + 0.1),
                share_of_goal: inside.1 / of_goal,
                goal_information: log2(of_goal),
                attention: log2(sum + 1e-7),
                mean_attention: logs / (outside.0 + inside.0).max(1) as f32,
                least_attention: least,
            };
            Self { overlap: inside.1 / (of_goal + outside.1), features }
        };
        uses.by_fact().map(likeness).collect()
    }
}

/// For each key, what it passes to each of its facts in a random walk that keeps returning to the goal.
fn attention(uses: &Uses, facts: &Facts) -> Vec<f32> {
    let (mut on_keys, mut before) = (vec![0.0; uses.keys], vec![0.0; uses.keys]);
    for _ in 0..FLOWS {
        std::mem::swap(&mut on_keys, &mut before);
        on_keys.fill(0.0);
        for (uses, fact) in uses.by_fact().zip(&facts.list) {
            let own = flag(fact.goal) + shared(uses).map(|it| before[it.key as usize]).sum::<f32>();
            if own > 0.0 {
                let share = own / shared(uses).count() as f32;
                shared(uses).for_each(|it| on_keys[it.key as usize] += share / it.count as f32);
            }
        }
    }
    on_keys
}
