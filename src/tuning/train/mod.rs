//! Trains the weights of the learned costs on the user's problems, in rounds: prove, fit, and prove again.
//!
//! Each round has a folder, with the weights that it proves with, its table of runs, and a folder of examples for
//! each proof. That is the whole state, so training can be resumed.

mod examples;
mod fit;

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Instant;

use indicatif::ProgressBar;
use rayon::prelude::*;

use super::bench::ledger::Ledger;
use super::bench::{Contestant, Desk, Job, Problem, Setup, outstanding};
use super::save;
use super::table::{Table, scramble};
use crate::learned::{BIAS, Candidates, HIDDEN, OUTPUT, Weights};
use crate::portfolio::interrupt;
use crate::schedule::catalogue;
use crate::strategy::Strategy;
use examples::Search;

/// Between them they use every network.
pub(crate) const USUAL_STRATEGIES: [&str; 2] =
    ["saturation ranked=on learned-clause-cost=50", "c;e+u ranked=on learned-match-cost=30 pool=100"];

/// So many of the strategies that solved a problem are replayed in each round.
const REPLAYS: usize = 2;

/// A network is trained only on so many problems or more, and judged on at least so many others.
const LEAST_PROBLEMS: [usize; 2] = [8, 2];

/// One network's examples are thinned out to at most so many numbers, which take two bytes each.
const MOST_NUMBERS: usize = 2_000_000_000;

pub(crate) struct Training<'a> {
    /// Those to train on, and those that only judge the result.
    pub(crate) problems: [&'a [Problem]; 2],
    pub(crate) contestants: &'a [Contestant],
    /// Earlier runs. A problem also meets some of the strategies that solved it there.
    pub(crate) replayed: Option<&'a Table>,
    /// Its weights are the first.
    pub(crate) setup: &'a Setup,
    pub(crate) rounds: usize,
    /// Whether fitting starts from random weights. The first ones then serve only to prove with.
    pub(crate) is_afresh: bool,
    /// Whether a network must do better on held-out problems. If not, those that it was trained on stand in.
    pub(crate) is_judged: bool,
    pub(crate) version: &'a str,
    pub(crate) output: &'a Path,
    /// No search starts after it.
    pub(crate) deadline: Option<Instant>,
}

impl Training<'_> {
    /// Writes the weights, unless it is interrupted. Returns the report, and the contradictions among the answers.
    pub(crate) fn run(&self, bar: &ProgressBar) -> Result<(String, Vec<String>), String> {
        let read = |file: &Path| catalogue::weights(file).map(|it| Weights::starting_from(Some(&it), self.version));
        let given = self.setup.weights.as_ref().map(|file| read(Path::new(file)));
        let first = given.unwrap_or_else(|| Ok(Weights::starting_from(None, self.version)))?;
        let (mut weights, mut report, mut contradictions) = (first.clone(), String::new(), Vec::new());
        let problems = self.problems.concat();
        for round in 1..=self.rounds {
            let desk = self.collect(round, &weights, &problems, bar)?;
            let ledger = desk.ledger();
            let [known, new] = self.problems.map(|side| {
                let solved = side.iter().filter(|problem| ledger.is_solved_within(&problem.path, self.setup.seconds));
                format!("{} of {}", solved.count(), side.len())
            });
            _ = writeln!(report, "Round {round} solves {known} problems to train on, and {new} held-out ones.");
            contradictions.extend(ledger.contradictions.iter().cloned());
            weights = first.clone();
            for network in Candidates::ALL.into_iter().take_while(|_| interrupt::pending().is_none()) {
                bar.set_message(format!("fitting `{}`", network.name()));
                _ = writeln!(report, "  {:8} {}", network.name(), self.fit(network, round, &mut weights)?);
            }
            if interrupt::pending().is_some() {
                return Err("interrupted before the weights were fitted; the same command goes on".into());
            }
        }
        save(self.output, &weights.to_string())?;
        _ = writeln!(report, "Wrote {}.", self.output.display());
        Ok((report, contradictions))
    }

    fn folder(&self, round: usize) -> PathBuf {
        self.output.with_extension("examples").join(format!("round-{round}"))
    }

    fn examples(&self, round: usize, problem: &Problem) -> PathBuf {
        self.folder(round).join(format!("{:x}", scramble(&problem.path)))
    }

    /// Each round takes the next few of a problem's solutions, in a random order.
    fn replays(&self, table: &Table, round: usize, problems: &[Problem]) -> Vec<Job> {
        let is_ours = Vec::from_iter(table.strategies.iter().map(|name| name.parse::<Strategy>().is_ok()));
        let places = table.problem_places();
        let mut jobs = Vec::new();
        for (problem, &place) in problems.iter().filter_map(|it| Some((it, places.get(&*it.path)?))) {
            let solutions =
                table.solutions(place).filter(|&(by, seconds)| is_ours[by] && seconds <= self.setup.seconds);
            let mut names = Vec::from_iter(solutions.map(|(by, _)| &table.strategies[by]));
            names.sort_by_cached_key(|name| scramble(&format!("{} {name}", problem.path)));
            let due = names.iter().cycle().skip((round - 1) * REPLAYS).take(REPLAYS.min(names.len()));
            jobs.extend(
                due.map(|&name| Job { problem: problem.clone(), contestant: Contestant::strategy(name.clone()) }),
            );
        }
        jobs
    }

    /// Proves what it can. A round that was begun keeps its weights.
    fn collect(
        &self,
        round: usize,
        weights: &Weights,
        problems: &[Problem],
        bar: &ProgressBar,
    ) -> Result<Desk, String> {
        let (folder, file) = (self.folder(round), self.folder(round).join("weights.txt"));
        fs::create_dir_all(&folder).map_err(|error| format!("cannot make the folder {}: {error}", folder.display()))?;
        let setup = Setup {
            weights: Some(file.to_str().ok_or("the output's path is not UTF-8")?.into()),
            ..self.setup.clone()
        };
        let desk = Desk::new(Ledger::open(&folder.join("runs.csv"), &setup)?, bar);
        if !file.exists() {
            save(&file, &weights.to_string())?;
        }
        let mut jobs = outstanding(&desk.ledger(), problems, self.contestants, &setup);
        let replays = self.replayed.into_iter().flat_map(|table| self.replays(table, round, problems));
        jobs.extend(replays.filter(|Job { problem, contestant }| {
            !desk.ledger().settles(&problem.path, &contestant.name, setup.seconds)
                && !self.contestants.iter().any(|it| it.has_name_of(contestant))
        }));
        // If time runs out, both sides have had their share.
        jobs.sort_by_cached_key(|job| scramble(&format!("{round} {}", job.problem.path)));
        for Job { problem, contestant } in &mut jobs {
            contestant.words.push(format!("--training-examples={}", self.examples(round, problem).display()));
        }
        bar.reset();
        bar.set_length(jobs.len() as u64);
        bar.set_message(format!("round {round}"));
        let share = |end: Instant| {
            Instant::now() + end.saturating_duration_since(Instant::now()) / (self.rounds + 1 - round) as u32
        };
        desk.execute(&jobs, &setup, self.deadline.map(share))?;
        // Only the empty ones go.
        jobs.iter().for_each(|job| _ = fs::remove_dir(self.examples(round, &job.problem)));
        Ok(desk)
    }

    /// Trains a network on the examples of all rounds so far, and keeps it if it is better on the held-out ones.
    fn fit(&self, network: Candidates, rounds: usize, weights: &mut Weights) -> Result<String, String> {
        let features = network.built_in().iter().map(|row| row.0).filter(|name| ![BIAS, OUTPUT].contains(name));
        let names = Vec::from_iter(features.chain([BIAS, OUTPUT]));
        let files = |problem: &Problem| {
            let numbered = |folder: PathBuf| {
                let files = (1..).map(move |number| folder.join(format!("{}-{number}.csv", network.name())));
                files.take_while(|file| file.exists())
            };
            Vec::from_iter((1..=rounds).map(|round| self.examples(round, problem)).flat_map(numbered))
        };
        let files = self.problems.map(|side| Vec::from_iter(side.iter().map(files)));
        let most = (MOST_NUMBERS / names.len() / files.iter().flatten().map(Vec::len).sum::<usize>().max(1)).max(1);
        let searches = |files: &Vec<PathBuf>| {
            let read = files.iter().map(|file| examples::read(file, &names[..names.len() - 2], most));
            read.filter_map(Result::transpose).collect::<Result<Vec<Search>, String>>()
        };
        let [training, held_out] = files.map(|side| side.par_iter().map(searches).collect::<Result<Vec<_>, _>>());
        let sides = [training?, held_out?];
        let [training, held_out] =
            sides.each_ref().map(|side| Vec::from_iter(side.iter().map(Vec::as_slice).filter(|it| !it.is_empty())));
        let (held_out, side) = if self.is_judged { (held_out, "held-out") } else { (training.clone(), "training") };
        if training.len() < LEAST_PROBLEMS[0] || held_out.len() < LEAST_PROBLEMS[1] {
            let ([least, others], counts) = (LEAST_PROBLEMS, [training.len(), held_out.len()]);
            return Ok(format!(
                "unchanged: it takes proofs of {least} problems and {others} held-out ones, and has {} and {}",
                counts[0], counts[1]
            ));
        }

        let row = |name| weights.rows(network).iter().find(|row| row.0 == name).map_or([0.0; HIDDEN], |row| row.1);
        let old = Vec::from_iter(names.iter().copied().map(row));
        let new = fit::fit(Some(&old).filter(|_| !self.is_afresh), names.len(), &training);
        let [before, after] = [&old, &new].map(|layers| {
            let loss =
                |all: &&[Search]| all.iter().map(|it| fit::loss(layers, it, None)).sum::<f32>() / all.len() as f32;
            held_out.par_iter().map(loss).collect::<Vec<_>>().iter().sum::<f32>() / held_out.len() as f32
        });
        if after < before {
            weights.set(network, names.into_iter().zip(new).collect());
        }
        let (verdict, count) = (if after < before { "trained" } else { "unchanged" }, training.len());
        Ok(format!("{verdict}: with proofs of {count} problems, the {side} loss goes from {before:.2} to {after:.2}"))
    }
}
