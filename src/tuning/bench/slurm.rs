//! Runs jobs as a Slurm job array.
//!
//! Each task runs one shard and appends to a file of its own, in a folder beside the output. The submitting
//! process merges those as they grow, and submits again what is missing when the array has ended. The folder
//! names the array, so a later call takes over from one that was killed.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::thread;
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use serde::{Deserialize, Serialize};

use super::ledger::{self, Ledger};
use super::{Job, Setup, attempt, execute, record};
use crate::portfolio::interrupt;
use crate::tuning::{save, warn};

/// The wait between two looks at the queue grows from the first to the second.
const PAUSES: [Duration; 2] = [Duration::from_millis(250), Duration::from_secs(10)];

/// After so many arrays in a row without any result, the cluster is taken to be unable.
const MOST_FRUITLESS: u32 = 3;

/// So many looks in a row at a queue that does not answer.
const MOST_SILENCES: u32 = 30;

pub(crate) struct Cluster {
    pub(crate) shards: usize,
    /// The runs that one shard does at a time.
    pub(crate) parallel: usize,
    /// More arguments of `sbatch`.
    pub(crate) arguments: Vec<String>,
}

#[derive(Serialize, Deserialize)]
struct Shard {
    setup: Setup,
    parallel: usize,
    jobs: Vec<Job>,
}

/// The work of one task of the array.
pub(crate) fn run_shard(file: &Path) -> Result<(), String> {
    let text = fs::read(file).map_err(|error| format!("cannot read {}: {error}", file.display()))?;
    let Shard { setup, parallel, mut jobs } =
        serde_json::from_slice(&text).map_err(|error| format!("{}: {error}", file.display()))?;
    let mut ledger = Ledger::open(&file.with_extension("csv"), &setup)?;
    // Slurm may start a task again.
    jobs.retain(|job| !ledger.settles(&job.problem, &job.contestant.name, setup.seconds));
    execute(&jobs, &setup, parallel, None, |record| ledger.append(record).map(drop))
}

struct Array<'a> {
    folder: PathBuf,
    ledger: &'a mut Ledger,
    setup: &'a Setup,
    bar: &'a ProgressBar,
}

pub(crate) fn run(
    cluster: &Cluster,
    mut jobs: Vec<Job>,
    setup: &Setup,
    ledger: &mut Ledger,
    bar: &ProgressBar,
) -> Result<(), String> {
    let folder = std::path::absolute(format!("{}.shards", ledger.path.display())).map_err(|error| error.to_string())?;
    let mut array = Array { folder, ledger, setup, bar };
    if let Ok(id) = fs::read_to_string(array.folder.join("array")) {
        array.follow(id.trim())?;
    }
    array.merge()?;
    array.clear()?;
    let mut fruitless = 0;
    for round in 0.. {
        let before = jobs.len();
        jobs.retain(|job| !array.ledger.settles(&job.problem, &job.contestant.name, setup.seconds));
        if jobs.is_empty() || interrupt::pending().is_some() {
            break;
        }
        if round > 0 {
            fruitless = if jobs.len() == before { fruitless + 1 } else { 0 };
            if fruitless == MOST_FRUITLESS {
                return Err(format!("the shards give no results; their logs are in {}", array.folder.display()));
            }
            bar.suspend(|| warn(&format!("{} runs were lost with their shards, and are submitted again", jobs.len())));
            array.clear()?;
        }
        let id = array.submit(cluster, &jobs)?;
        array.follow(&id)?;
    }
    array.clear()
}

impl Array<'_> {
    /// Returns the array's id, which `;` and a cluster's name may follow.
    fn submit(&self, cluster: &Cluster, jobs: &[Job]) -> Result<String, String> {
        let folder = self.folder.to_str().ok_or("the output's path is not UTF-8")?;
        fs::create_dir(folder).map_err(|error| format!("cannot make the folder {folder}: {error}"))?;
        let (shards, parallel) = (cluster.shards.min(jobs.len()), cluster.parallel);
        // Neighbours in the list are of one family, and so about equally hard.
        let write = |number: usize| {
            let jobs = jobs.iter().skip(number).step_by(shards).cloned().collect();
            let shard = serde_json::to_string(&Shard { setup: self.setup.clone(), parallel, jobs });
            save(&self.folder.join(format!("{number}.json")), &shard.expect("every key is a string"))
        };
        let quoted = |word: &str| shlex::try_quote(word).expect("a path has no zero byte").into_owned();
        let script = format!(
            "exec {} bench --shard {}/\"$SLURM_ARRAY_TASK_ID\".json",
            quoted(&attempt::this_program()?),
            quoted(folder)
        );
        let minutes = jobs.len().div_ceil(shards).div_ceil(parallel) as f64 * (self.setup.seconds + 1.0) / 60.0;
        let mut arguments = vec![
            "--parsable".into(),
            "--job-name=herbrand".into(),
            format!("--array=0-{}", shards - 1),
            format!("--cpus-per-task={parallel}"),
            format!("--time={}", minutes.ceil() + 2.0),
            format!("--output={}/%a.log", folder.replace('%', "%%")),
        ];
        arguments.extend(cluster.arguments.iter().cloned().chain([format!("--wrap={script}")]));
        let reply = (0..shards).try_for_each(write).and_then(|()| slurm("sbatch", &arguments));
        let reply = reply.inspect_err(|_| _ = self.clear())?;
        let id = reply.trim();
        save(&self.folder.join("array"), id)?;
        Ok(id.into())
    }

    /// Merges results until the array has left the queue. A signal cancels it.
    fn follow(&mut self, id: &str) -> Result<(), String> {
        let (mut pause, mut silences, mut is_cancelled) = (PAUSES[0], 0, false);
        let (id, elsewhere) = id.split_once(';').map_or((id, Vec::new()), |(id, name)| (id, vec!["--clusters", name]));
        let query = [&elsewhere[..], &["--noheader", "--array", "--format=%t", "--jobs", id]].concat();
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
                let all = states.lines().filter(|line| !line.is_empty() && !line.starts_with("CLUSTER:")).count();
                let running = states.lines().filter(|&state| state == "R").count();
                if all == 0 {
                    return Ok(());
                }
                self.bar.set_message(format!("array {id}: {running} shards running, {} waiting", all - running));
            }
            let wake = Instant::now() + pause;
            while Instant::now() < wake && (is_cancelled || interrupt::pending().is_none()) {
                thread::sleep(PAUSES[0] / 5);
            }
            pause = (pause + pause / 8).min(PAUSES[1]);
            if interrupt::pending().is_some() && !std::mem::replace(&mut is_cancelled, true) {
                slurm("scancel", &[&elsewhere[..], &[id]].concat())?;
                pause = PAUSES[0];
            }
        }
    }

    fn merge(&mut self) -> Result<(), String> {
        let shards = (0..).map(|number| self.folder.join(format!("{number}.json"))).take_while(|file| file.exists());
        for file in Vec::from_iter(shards.map(|file| file.with_extension("csv"))) {
            for found in ledger::parse(&fs::read(&file).unwrap_or_default(), &file)?.0 {
                let is_new = !self.ledger.settles(&found.problem, &found.strategy, found.limit);
                if is_new && found.conditions == self.setup.conditions() {
                    record(self.ledger, self.bar, found)?;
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
