//! Random ground formulas get the same answers as from Z3.
//!
//! `HERBRAND_FORMULAS` sets how many there are, and `HERBRAND_SEED` the seed of the first. The seed
//! alone determines a formula, so a failure can be repeated with a count of one.

use std::env;
use std::sync::atomic::{AtomicU64, Ordering};
use std::{panic, thread};

use assert_cmd::Command;

use crate::common::{herbrand, run};
use crate::formulas::{SORTS, THEORIES, Theory, formula};

const FORMULAS_PER_PROCESS: u64 = 120;
const STEPS: &str = "3000000";
const FAILURES_SHOWN: usize = 3;

/// Shares nothing with the formula, but makes the search follow relevancy.
const AXIOM: &str = "(declare-sort Other 0) (declare-fun other (Other) Bool) (assert (forall ((x Other)) (other x)))\n";

struct Trial {
    seed: u64,
    ours: String,
    theirs: String,
    crashed: bool,
}

fn place(seed: u64) -> usize {
    (seed % THEORIES.len() as u64) as usize
}

fn theory(seed: u64) -> &'static Theory {
    &THEORIES[place(seed)]
}

fn has_axiom(seed: u64) -> bool {
    seed / THEORIES.len() as u64 % 4 == 3
}

fn query(seed: u64, with_axiom: bool) -> String {
    format!("(push 1)\n{}{}(check-sat)\n(pop 1)\n", formula(theory(seed), seed), if with_axiom { AXIOM } else { "" })
}

impl Trial {
    fn failed(&self) -> bool {
        self.crashed
            || match (self.ours.as_str(), self.theirs.as_str()) {
                ("unknown", theirs) => !theory(self.seed).nonlinear && (!has_axiom(self.seed) || theirs == "unsat"),
                (ours, theirs) => theirs != "unknown" && ours != theirs,
            }
    }
}

fn z3(script: String) -> Vec<String> {
    let output = Command::new("z3").args(["-in", "rlimit=300000"]).write_stdin(script).output().expect("z3 is on PATH");
    let stdout = String::from_utf8(output.stdout).unwrap();
    assert!(stdout.lines().all(|line| matches!(line, "sat" | "unsat" | "unknown")), "z3 printed {stdout}");
    stdout.lines().map(Into::into).collect()
}

fn try_seeds(seeds: &[u64]) -> Vec<Trial> {
    let script = |axioms: bool| -> String {
        seeds.iter().fold(SORTS.into(), |script, &seed| script + &query(seed, axioms && has_axiom(seed)))
    };
    let theirs = z3(script(false));
    let run = run(herbrand().args(["--steps", STEPS, "--jobs", "1", "--stats", "--verify"]).write_stdin(script(true)));
    let crashes: Vec<_> = run.stdout.lines().filter_map(|line| line.split_once("crashed workers: ")).collect();
    let ours = run.answers();
    let errors: Vec<_> = run.stdout.lines().filter(|line| line.starts_with("(error")).collect();
    let complete = [ours.len(), theirs.len(), crashes.len()] == [seeds.len(); 3];
    assert!(complete && errors.is_empty(), "from seed {}: {errors:?}", seeds[0]);
    let trial = |at: usize| Trial {
        seed: seeds[at],
        ours: ours[at].into(),
        theirs: theirs[at].clone(),
        crashed: !crashes[at].1.starts_with('0'),
    };
    (0..seeds.len()).map(trial).collect()
}

fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}

#[test]
fn random_ground_formulas_get_the_answers_of_z3() {
    let first = setting("HERBRAND_SEED", 0);
    let (next, end) = (AtomicU64::new(first), first + setting("HERBRAND_FORMULAS", 3000));
    let work = || {
        let starts = std::iter::repeat_with(|| next.fetch_add(FORMULAS_PER_PROCESS, Ordering::Relaxed));
        let batch = |start: u64| try_seeds(&(start..end.min(start + FORMULAS_PER_PROCESS)).collect::<Vec<_>>());
        starts.take_while(|&start| start < end).flat_map(batch).collect::<Vec<_>>()
    };
    let mut trials: Vec<Trial> = thread::scope(|scope| {
        let threads: Vec<_> = (0..thread::available_parallelism().unwrap().get()).map(|_| scope.spawn(work)).collect();
        threads
            .into_iter()
            .flat_map(|thread| thread.join().unwrap_or_else(|cause| panic::resume_unwind(cause)))
            .collect()
    });
    trials.sort_by_key(|trial| trial.seed);

    println!("{:24}{:>8}{:>8}{:>8}{:>12}{:>8}", "theory", "sat", "unsat", "unknown", "Z3 unknown", "failed");
    for (at, Theory { name, .. }) in THEORIES.iter().enumerate() {
        let count = |test: &dyn Fn(&Trial) -> bool| trials.iter().filter(|t| place(t.seed) == at && test(t)).count();
        let [sat, unsat, unknown] = ["sat", "unsat", "unknown"].map(|answer| count(&|trial| trial.ours == answer));
        let (undecided, failed) = (count(&|trial| trial.theirs == "unknown"), count(&Trial::failed));
        println!("{name:24}{sat:8}{unsat:8}{unknown:8}{undecided:12}{failed:8}");
    }
    let failures: Vec<_> = trials.iter().filter(|trial| trial.failed()).collect();
    for (at, &&Trial { seed, ref ours, ref theirs, crashed }) in failures.iter().enumerate() {
        let crash = if crashed { " after a crash" } else { "" };
        println!("; seed {seed} ({}): {ours}{crash}, and Z3 says {theirs}", theory(seed).name);
        if at < FAILURES_SHOWN {
            println!("{SORTS}{}", query(seed, has_axiom(seed)));
        }
    }
    assert!(failures.is_empty(), "{} of {} formulas failed", failures.len(), trials.len());
}
