//! What a run did, and why it may not have finished, for `--stats`.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::engines::instantiation::Instantiator;
use crate::logic::Input;
use crate::preprocess::Facts;
use crate::proof::StepId;
use crate::smt::Solver;

const AXIOMS_SHOWN: usize = 5;
/// An axiom that comes up this often in one line of descent is probably feeding itself.
const LOOP_TURNS: u64 = 8;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Stats {
    pub(crate) steps: u64,
    pub(super) conflicts: u64,
    pub(super) rounds: u64,
    terms: usize,
    passes: Vec<PassStats>,
    techniques: Vec<TechniqueStats>,
    most_instantiated: Vec<Count>,
    /// How often each axiom comes up in the longest line of descent, if that looks like a loop.
    matching_loop: Vec<Count>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct PassStats {
    pass: String,
    seconds: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct TechniqueStats {
    technique: String,
    seconds: f64,
    instances: u64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Count {
    axiom: String,
    count: u64,
}

impl Stats {
    /// Of a run in which `g` decided arithmetic on its own.
    pub(super) fn of_arithmetic(steps: u64, instances: u64, time: std::time::Duration) -> Self {
        let technique = crate::strategy::Technique::Cegqi.letter().into();
        let techniques = vec![TechniqueStats { technique, seconds: time.as_secs_f64(), instances }];
        Self { steps, techniques, ..Self::default() }
    }

    /// Of a run that has only preprocessed so far.
    pub(super) fn of_passes(facts: &Facts) -> Self {
        let passes =
            facts.times.iter().map(|&(pass, time)| PassStats { pass: pass.into(), seconds: time.as_secs_f64() });
        Self { passes: passes.collect(), ..Self::default() }
    }

    pub(super) fn gather(solver: &Solver, instantiator: &Instantiator, facts: &Facts, inputs: &[Input]) -> Self {
        let by_input = |counts: &mut dyn Iterator<Item = (StepId, u64)>, least: u64| {
            let mut totals = BTreeMap::new();
            counts.for_each(|(step, count)| *totals.entry(facts.derivation.origin(step)).or_insert(0) += count);
            let mut totals: Vec<(usize, u64)> = totals.into_iter().filter(|&(_, count)| count >= least).collect();
            totals.sort_by_key(|&(_, count)| Reverse(count));
            let name = |place: usize| {
                inputs[place].name.as_deref().map_or_else(|| format!("assertion {}", place + 1), Into::into)
            };
            totals.into_iter().take(AXIOMS_SHOWN).map(|(place, count)| Count { axiom: name(place), count }).collect()
        };
        Self {
            steps: solver.steps(),
            conflicts: solver.conflicts(),
            rounds: instantiator.rounds,
            terms: solver.egraph.len(),
            techniques: instantiator
                .accounts()
                .map(|account| TechniqueStats {
                    technique: account.technique.letter().into(),
                    seconds: account.time.as_secs_f64(),
                    instances: account.instances,
                })
                .collect(),
            most_instantiated: by_input(&mut instantiator.counts(), 1),
            matching_loop: by_input(
                &mut instantiator.longest_descent(solver).into_iter().map(|step| (step, 1)),
                LOOP_TURNS,
            ),
            ..Self::of_passes(facts)
        }
    }
}

/// Lines of text, without comment marks.
impl fmt::Display for Stats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { steps, conflicts, rounds, terms, .. } = self;
        writeln!(f, "steps: {steps}, conflicts: {conflicts}, rounds: {rounds}, terms: {terms}")?;
        if !self.passes.is_empty() {
            let times: Vec<String> =
                self.passes.iter().map(|it| format!("{} {:.3} ms", it.pass, 1e3 * it.seconds)).collect();
            writeln!(f, "passes: {}", times.join(", "))?;
        }
        for TechniqueStats { technique, seconds, instances } in &self.techniques {
            writeln!(f, "{technique}: {instances} instances, {seconds:.3} s")?;
        }
        for (title, counts) in
            [("most instantiated", &self.most_instantiated), ("likely matching loop", &self.matching_loop)]
        {
            if !counts.is_empty() {
                let counts: Vec<String> =
                    counts.iter().map(|Count { axiom, count }| format!("{} ({count})", axiom.escape_debug())).collect();
                writeln!(f, "{title}: {}", counts.join(", "))?;
            }
        }
        Ok(())
    }
}
