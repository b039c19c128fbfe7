//! What a run did, and why it may not have finished, for `--stats`.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::logic::Input;
use crate::preprocess::Facts;
use crate::proof::StepId;
use crate::strategy::Technique;

const AXIOMS_SHOWN: usize = 5;
/// An axiom that comes up this often in one line of descent is probably feeding itself.
const LOOP_TURNS: u64 = 8;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Stats {
    pub(crate) steps: u64,
    pub(super) conflicts: u64,
    pub(super) rounds: u64,
    pub(super) terms: usize,
    passes: Vec<PassStats>,
    techniques: Vec<TechniqueStats>,
    most_instantiated: Vec<Count>,
    /// How often each axiom comes up in the longest line of descent, if that looks like a loop.
    matching_loop: Vec<Count>,
    /// Of a saturation: where lines of descent start, from a sample of its active clauses.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    ancestors: Vec<Count>,
    /// The sum of those counts, or else of the instances, with the axioms that are not shown.
    #[serde(default)]
    attributed: u64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) clauses: Option<ClauseStats>,
    /// The conjectures of an induction, the attempts on them, and the lemmas that were kept.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) induction: Option<[u64; 3]>,
}

/// What became of the clauses of a saturation.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct ClauseStats {
    pub(super) generated: u64,
    /// Those that were queued, those that had their turn, and those that take part now.
    pub(super) kept: u64,
    pub(super) given: u64,
    pub(super) active: u64,
    /// Those that were deleted, by cause. A trivial one is rewritten to a tautology, and a retired one was active.
    pub(super) trivial: u64,
    pub(super) subsumed: u64,
    pub(super) joinable: u64,
    pub(super) orphans: u64,
    pub(super) copies: u64,
    pub(super) retired: u64,
    pub(super) too_large: u64,
    pub(super) evicted: u64,
    pub(super) connected: u64,
    pub(super) composite: u64,
    pub(super) eliminated: u64,
    pub(super) split: u64,
    /// By global subsumption.
    pub(super) shortened: u64,
    pub(super) audits: u32,
    /// Of the terms, the clauses and the queues.
    pub(super) megabytes: u64,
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

/// What one technique has cost and found.
#[derive(Clone, Copy)]
pub(super) struct Account {
    pub(super) technique: Technique,
    pub(super) time: Duration,
    pub(super) instances: u64,
}

impl Account {
    pub(super) fn new(technique: Technique) -> Self {
        Self { technique, time: Duration::ZERO, instances: 0 }
    }
}

impl Stats {
    pub(super) fn new(steps: u64, facts: &Facts) -> Self {
        let passes =
            facts.times.iter().map(|&(pass, time)| PassStats { pass: pass.into(), seconds: time.as_secs_f64() });
        Self { steps, passes: passes.collect(), ..Self::default() }
    }

    pub(super) fn add_account(&mut self, Account { technique, time, instances }: Account) {
        let technique = technique.letter().into();
        self.techniques.push(TechniqueStats { technique, seconds: time.as_secs_f64(), instances });
    }

    /// `counts` has the instances of each fact, and `descent` the facts along the longest line of descent.
    pub(super) fn add_instances(
        &mut self,
        problem: (&[Input], &Facts),
        counts: impl Iterator<Item = (StepId, u64)>,
        descent: &[StepId],
    ) {
        self.most_instantiated = by_input(problem, counts.inspect(|it| self.attributed += it.1), 1);
        self.matching_loop = by_input(problem, descent.iter().map(|&step| (step, 1)), LOOP_TURNS);
    }

    pub(super) fn add_ancestors(&mut self, problem: (&[Input], &Facts), ancestors: &[StepId]) {
        self.ancestors = by_input(problem, ancestors.iter().map(|&step| (step, 1)), 1);
        self.attributed = ancestors.len() as u64;
    }

    /// The axioms that cost most, each with its part of the whole.
    pub(crate) fn shares(&self) -> impl Iterator<Item = (&str, f64)> {
        let counts = if self.ancestors.is_empty() { &self.most_instantiated } else { &self.ancestors };
        counts.iter().map(|it| (it.axiom.as_str(), it.count as f64 / self.attributed.max(it.count) as f64))
    }

    pub(crate) fn looping(&self) -> impl Iterator<Item = &str> {
        self.matching_loop.iter().map(|it| it.axiom.as_str())
    }
}

/// The largest totals that reach `least`.
fn by_input(
    (inputs, facts): (&[Input], &Facts),
    counts: impl Iterator<Item = (StepId, u64)>,
    least: u64,
) -> Vec<Count> {
    let mut totals = BTreeMap::new();
    counts.for_each(|(step, count)| *totals.entry(facts.derivation.origin(step)).or_insert(0) += count);
    let mut totals: Vec<(usize, u64)> = totals.into_iter().filter(|&(_, count)| count >= least).collect();
    totals.sort_by_key(|&(_, count)| Reverse(count));
    let name = |place: usize| inputs[place].label(place, str::to_owned);
    totals.into_iter().take(AXIOMS_SHOWN).map(|(place, count)| Count { axiom: name(place), count }).collect()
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
        if let Some([conjectures, attempts, lemmas]) = self.induction {
            writeln!(f, "induction: {conjectures} conjectures, {attempts} attempts, {lemmas} lemmas")?;
        }
        if let Some(it) = &self.clauses {
            let ClauseStats { generated, kept, given, active, megabytes, .. } = it;
            writeln!(f, "clauses: {generated} generated, {kept} kept, {given} given, {active} active, {megabytes} MB")?;
            let ClauseStats { trivial, subsumed, joinable, orphans, copies, retired, too_large, evicted, .. } = it;
            write!(f, "deleted: {trivial} trivial, {subsumed} subsumed, {joinable} joinable, {orphans} orphans, ")?;
            write!(f, "{copies} copies, {retired} retired, {too_large} too large, {evicted} evicted, ")?;
            let ClauseStats { connected, composite, eliminated, split, shortened, audits, .. } = it;
            write!(f, "{connected} connected, {composite} composite, ")?;
            writeln!(f, "{eliminated} eliminated, {split} split, {shortened} shortened")?;
            if *audits > 0 {
                writeln!(f, "checks for saturation: {audits} audits")?;
            }
        }
        for (title, counts) in [
            ("most instantiated", &self.most_instantiated),
            ("likely matching loop", &self.matching_loop),
            ("commonest ancestors", &self.ancestors),
        ] {
            if !counts.is_empty() {
                let counts: Vec<String> =
                    counts.iter().map(|Count { axiom, count }| format!("{} ({count})", axiom.escape_debug())).collect();
                writeln!(f, "{title}: {}", counts.join(", "))?;
            }
        }
        Ok(())
    }
}
