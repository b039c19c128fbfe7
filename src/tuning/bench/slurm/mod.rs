//! Runs jobs as a Slurm job array.
//!
//! Each task runs one shard and appends to a file of its own, in a folder beside the output. The submitting
//! process merges those as they grow, and submits again what is missing when the array has ended. The folder
//! names the array, so a later call takes over from one that was killed.

mod limit;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::thread;
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use serde::{Deserialize, Serialize};

use super::attempt::{self, GRACE};
use super::ledger::Ledger;
use super::{Desk, Job, Setup, record};
use crate::portfolio::interrupt;
use crate::tuning::{save, tell};
use limit::{Division, Limit};

/// The wait between two looks at the queue grows from the first to the second.
const PAUSES: [Duration; 2] = [Duration::from_millis(250), Duration::from_secs(10)];

/// After so many arrays in a row without any result, the cluster is taken to be unable.
const MOST_FRUITLESS: u32 = 3;

/// So many looks in a row at a queue that does not answer.
const MOST_SILENCES: u32 = 30;

pub(crate) struct Cluster {
    pub(crate) shards: usize,
    /// More arguments of `sbatch`.
    pub(crate) arguments: Vec<String>,
}

#[derive(Serialize, Deserialize)]
struct Shard {
    setup: Setup,
    jobs: Vec<Job>,
}

/// The work of one task of the array.
pub(crate) fn run_shard(file: &Path) -> Result<(), String> {
    let text = fs::read(file).map_err(|error| format!("cannot read {}: {error}", file.display()))?;
    let Shard { setup, mut jobs } =
        serde_json::from_slice(&text).map_err(|error| format!("{}: {error}", file.display()))?;
    let desk = Desk::new(Ledger::open(&file.with_extension("csv"), &setup)?, &ProgressBar::hidden());
    // Slurm may start a task again.
    jobs.retain(|job| is_open(&desk, job, &setup));
    desk.execute(&jobs, &setup, None)
}

fn is_open(desk: &Desk, job: &Job, setup: &Setup) -> bool {
    !desk.ledger().settles(&job.problem.path, &job.contestant.name, setup.seconds)
}

/// Whether Slurm says with this that a task asks for more time than it will ever get.
fn is_about_time(reason: &str) -> bool {
    ["PartitionTimeLimit", "MaxWallDurationPerJob", "time limit is invalid"].iter().any(|words| reason.contains(words))
}

struct Array<'a> {
    folder: PathBuf,
    desk: &'a Desk,
    setup: &'a Setup,
}

pub(crate) fn run(cluster: &Cluster, mut jobs: Vec<Job>, setup: &Setup, desk: &Desk) -> Result<(), String> {
    let folder = std::path::absolute(format!("{}.shards", desk.ledger().path.display()));
    let array = Array { folder: folder.map_err(|error| error.to_string())?, desk, setup };
    if let Ok(id) = fs::read_to_string(array.folder.join("array")) {
        array.follow(id.trim())?;
    }
    array.merge()?;
    let (mut limit, mut fruitless) = (Limit::of(&cluster.arguments)?, 0);
    loop {
        array.clear()?;
        jobs.retain(|job| is_open(desk, job, setup));
        if jobs.is_empty() || interrupt::pending().is_some() {
            return Ok(());
        }
        let division = limit.divide(jobs.len(), cluster.shards, setup.parallel, setup.seconds + GRACE.as_secs_f64())?;
        let Division { runs, tasks, minutes } = division;
        if tasks > cluster.shards {
            array.tell(&format!("to fit into {minutes} minutes each, {runs} runs are split into {tasks} shards"));
        }
        let refusal = match array.submit(cluster, &jobs[..runs], &division) {
            Err(cause) if is_about_time(&cause) => Some(cause),
            submitted => array.follow(&submitted?)?,
        };
        let lost = jobs[..runs].iter().filter(|job| is_open(desk, job, setup)).count();
        match refusal {
            Some(reason) if limit.is_given || minutes == 1 => {
                return array.clear().and(Err(format!("Slurm does not allow a task of {minutes} minutes: {reason}")));
            }
            Some(reason) => {
                desk.warn(&format!("Slurm does not allow a task of {minutes} minutes, so they are halved: {reason}"));
                limit.minutes = Some(minutes / 2);
            }
            None if lost == 0 || interrupt::pending().is_some() => fruitless = 0,
            None => {
                fruitless = if lost == runs { fruitless + 1 } else { 0 };
                if fruitless == MOST_FRUITLESS {
                    return Err(format!("the shards give no results; their logs are in {}", array.folder.display()));
                }
                desk.warn(&format!("{lost} runs were lost with their shards, and are submitted again"));
            }
        }
    }
}

impl Array<'_> {
    /// In a line of its own, since a log has no progress bar.
    fn tell(&self, text: &str) {
        self.desk.bar.suspend(|| tell(text));
    }

    /// Returns the array's id, which `;` and a cluster's name may follow.
    fn submit(
        &self,
        cluster: &Cluster,
        jobs: &[Job],
        &Division { tasks, minutes, .. }: &Division,
    ) -> Result<String, String> {
        let folder = self.folder.to_str().ok_or("the output's path is not UTF-8")?;
        fs::create_dir(folder).map_err(|error| format!("cannot make the folder {folder}: {error}"))?;
        // Neighbours in the list are of one family, and so about equally hard.
        let write = |number: usize| {
            let jobs = jobs.iter().skip(number).step_by(tasks).cloned().collect();
            let shard = serde_json::to_string(&Shard { setup: self.setup.clone(), jobs });
            save(&self.folder.join(format!("{number}.json")), &shard.expect("every key is a string"))
        };
        let quoted = |word: &str| shlex::try_quote(word).expect("a path has no zero byte").into_owned();
        let script = format!(
            "exec {} bench --shard {}/\"$SLURM_ARRAY_TASK_ID\".json",
            quoted(&attempt::this_program()?),
            quoted(folder)
        );
        let at_once = if tasks > cluster.shards { format!("%{}", cluster.shards) } else { String::new() };
        let mut arguments = vec![
            "--parsable".into(),
            "--job-name=herbrand".into(),
            format!("--array=0-{}{at_once}", tasks - 1),
            format!("--cpus-per-task={}", self.setup.parallel),
            format!("--time={minutes}"),
            format!("--output={}/%a.log", folder.replace('%', "%%")),
        ];
        arguments.extend(cluster.arguments.iter().cloned().chain([format!("--wrap={script}")]));
        let reply = (0..tasks).try_for_each(write).and_then(|()| slurm("sbatch", &arguments));
        let reply = reply.inspect_err(|_| _ = self.clear())?;
        let id = reply.trim();
        save(&self.folder.join("array"), id)?;
        Ok(id.into())
    }

    /// Merges results until the array has left the queue. A signal cancels it. So does a reason that it would wait
    /// for ever for the time that it asks, which is returned.
    fn follow(&self, id: &str) -> Result<Option<String>, String> {
        let (mut pause, mut silences, mut is_cancelled) = (PAUSES[0], 0, false);
        let (id, elsewhere) = id.split_once(';').map_or((id, Vec::new()), |(id, name)| (id, vec!["--clusters", name]));
        let query = [&elsewhere[..], &["--noheader", "--array", "--format=%t %r", "--jobs", id]].concat();
        let mut reasons = BTreeSet::<String>::new();
        loop {
            let states = match slurm("squeue", &query) {
                Ok(states) => Some(states),
                Err(cause) if cause.contains("Invalid job id") => Some(String::new()),
                Err(cause) if silences == MOST_SILENCES || is_cancelled => return Err(cause),
                Err(_) => None,
            };
            silences = if states.is_some() { 0 } else { silences + 1 };
            self.merge()?;
            if let Some(states) = states {
                let lines = states.lines().filter(|line| !line.is_empty() && !line.starts_with("CLUSTER:"));
                let tasks = Vec::from_iter(lines.map(|line| line.split_once(' ').unwrap_or((line, ""))));
                if tasks.is_empty() {
                    return Ok(reasons.into_iter().find(|reason| is_about_time(reason)));
                }
                let waiting = Vec::from_iter(tasks.iter().filter(|task| task.0 == "PD").map(|task| task.1));
                for &reason in waiting.iter().filter(|&&it| !["", "None"].contains(&it) && reasons.insert(it.into())) {
                    self.tell(&format!("array {id} has shards that wait; Slurm's reason is {reason}"));
                }
                let (running, reason) = (tasks.len() - waiting.len(), waiting.first().map(|it| format!(" ({it})")));
                let message = format!("array {id}: {running} shards running, {} waiting", waiting.len());
                self.desk.bar.set_message(message + &reason.unwrap_or_default());
            }
            let wake = Instant::now() + pause;
            while Instant::now() < wake && (is_cancelled || interrupt::pending().is_none()) {
                thread::sleep(PAUSES[0] / 5);
            }
            pause = (pause + pause / 8).min(PAUSES[1]);
            let is_over = interrupt::pending().is_some() || reasons.iter().any(|reason| is_about_time(reason));
            if is_over && !std::mem::replace(&mut is_cancelled, true) {
                slurm("scancel", &[&elsewhere[..], &[id]].concat())?;
                pause = PAUSES[0];
            }
        }
    }

    fn merge(&self) -> Result<(), String> {
        let shards = (0..).map(|number| self.folder.join(format!("{number}.json"))).take_while(|file| file.exists());
        for file in Vec::from_iter(shards.map(|file| file.with_extension("csv"))) {
            for found in record::parse(&fs::read(&file).unwrap_or_default(), &file)? {
                let found = found?;
                if found.conditions == self.setup.conditions() {
                    self.desk.adopt(found)?;
                }
            }
        }
        Ok(())
    }

    /// Removes the folder, with only such files as the shards make.
    fn clear(&self) -> Result<(), String> {
        let Ok(entries) = fs::read_dir(&self.folder) else { return Ok(()) };
        for file in entries.flatten() {
            let name = file.file_name().to_string_lossy().into_owned();
            let is_shard =
                |(number, end): (&str, &str)| number.parse::<u32>().is_ok() && ["json", "csv", "log"].contains(&end);
            if name == "array" || name.split_once('.').is_some_and(is_shard) {
                _ = fs::remove_file(file.path());
            }
        }
        fs::remove_dir(&self.folder).map_err(|error| format!("cannot remove {}: {error}", self.folder.display()))
    }
}

/// What one of Slurm's programs prints.
fn slurm(program: &str, arguments: &[impl AsRef<std::ffi::OsStr>]) -> Result<String, String> {
    let output =
        Command::new(program).args(arguments).output().map_err(|error| format!("cannot run {program}: {error}"))?;
    match output.status.success() {
        true => Ok(String::from_utf8_lossy(&output.stdout).into()),
        false => Err(format!("{program} failed: {}", String::from_utf8_lossy(&output.stderr).trim())),
    }
}
