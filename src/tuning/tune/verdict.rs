//! Compares the new schedule with the baseline on the held-out problems, in real runs, and writes the better one.

use std::fmt::Write;
use std::path::Path;
use std::time::{Duration, Instant};

use super::Tuning;
use crate::schedule::Schedule;
use crate::tuning::bench::{Contestant, Desk, Problem, Setup};
use crate::tuning::save;

pub(super) struct Judge<'a> {
    tuning: &'a Tuning<'a>,
    desk: &'a Desk,
    setup: Setup,
    /// Those that the baseline has met, each with whether it solved it.
    problems: Vec<(Problem, bool)>,
    /// How long the new schedule's turn will take.
    pub(super) reserve: Duration,
}

impl<'a> Judge<'a> {
    /// The baseline goes first, since its time tells how much to keep for the new schedule.
    pub(super) fn new(tuning: &'a Tuning<'a>, desk: &'a Desk, deadline: Instant) -> Result<Self, String> {
        let (baseline, setup) = (tuning.space.baseline().0, tuning.setup.within(tuning.budget()));
        desk.complete(&baseline, &tuning.held_out, &setup, Some(deadline))?;
        let ledger = desk.ledger();
        let met = tuning.held_out.iter().filter(|it| ledger.settles(&it.path, &baseline.name, setup.seconds));
        let runs = Vec::from_iter(met.filter_map(|it| Some((it, ledger.get(&it.path, &baseline.name)?))));
        let spent: f64 = runs.iter().map(|(_, seen)| seen.seconds.min(setup.seconds)).sum();
        let problems =
            runs.iter().map(|(it, seen)| (Problem::clone(it), seen.is_solved_within(setup.seconds))).collect();
        Ok(Self { tuning, desk, problems, reserve: Duration::from_secs_f64(spent / setup.parallel as f64), setup })
    }

    /// Returns the report.
    pub(super) fn judge(&self, schedule: &Schedule<String>) -> Result<String, String> {
        let (Tuning { space, output, .. }, text) = (self.tuning, schedule.to_json());
        let (baseline, mut report) = (space.baseline().1, String::new());
        let outcomes = if self.problems.is_empty() { Vec::new() } else { self.outcomes(&text)? };
        let count = |wanted: [bool; 2]| outcomes.iter().filter(|&&outcome| outcome == wanted).count();
        let (both, gained, lost) = (count([true, true]), count([false, true]), count([true, false]));
        if !outcomes.is_empty() {
            let (all, new, old) = (outcomes.len(), both + gained, both + lost);
            _ = writeln!(
                report,
                "Of {all} held-out problems it solves {new}, and {baseline} {old}: {gained} gained, {lost} lost."
            );
        }
        if lost > gained {
            save(Path::new(output), &space.baseline_file())?;
            let kept = self.tuning.beside("candidate.json");
            _ = writeln!(report, "That is worse, so {output} has {baseline}, and the new one is only in {kept}.");
            return Ok(report + "The same command tunes for longer.\n");
        }
        save(Path::new(output), &text)?;
        let flags = [
            Some(format!(
                "--schedule {}",
                shlex::try_quote(&self.tuning.as_file(output)).expect("it has no zero byte")
            )),
            (!schedule.commands.is_empty()).then(|| "--allow-commands".into()),
            self.setup.weights.as_ref().filter(|_| schedule.weights.is_none()).map(|file| format!("--weights {file}")),
        ];
        let flags = Vec::from_iter(flags.into_iter().flatten()).join(" ");
        _ = match (outcomes.len(), gained > lost) {
            (0, _) => writeln!(
                report,
                "Wrote {output}. Nothing shows that it is better than {baseline}, as they were not compared."
            ),
            (all, _) if all < self.problems.len() => {
                writeln!(report, "Wrote {output}. The comparison was not finished.")
            }
            (_, false) => writeln!(report, "Wrote {output}. It is no better than {baseline} so far, and no worse."),
            (_, true) => writeln!(report, "Wrote {output}. Use it with {flags} -t {}.", self.setup.seconds),
        };
        Ok(report)
    }

    /// For each problem, whether the baseline solved it, and the new schedule.
    fn outcomes(&self, text: &str) -> Result<Vec<[bool; 2]>, String> {
        let file = self.tuning.as_file(&self.tuning.beside("candidate.json"));
        save(Path::new(&file), text)?;
        let tuned = Contestant::schedule(&file, true)?;
        // Weights that were learned are the schedule's own, and nothing may override them.
        let setup = Setup { weights: self.setup.weights.clone().filter(|_| !self.tuning.learns), ..self.setup.clone() };
        if let Some(versions) = tuned.versions(&setup)? {
            // Here they are meant to differ.
            self.desk.ledger().admit(versions);
        }
        self.desk.complete(&tuned, &Vec::from_iter(self.problems.iter().map(|it| it.0.clone())), &setup, None)?;
        let ledger = self.desk.ledger();
        let outcome = |(it, old): &(Problem, bool)| {
            Some([*old, ledger.get(&it.path, &tuned.name)?.is_solved_within(setup.seconds)])
        };
        Ok(self.problems.iter().filter_map(outcome).collect())
    }
}
