//! The integer program (Fontaine and Schurr, 2021, section 5.2).
//!
//! A binary variable says that a strategy gets *at least* some length, so that a problem's constraint has
//! one term per strategy. Several jobs first share one budget: that optimum nearly always fits onto them,
//! and only if it does not are slices assigned to jobs.

use std::time::{Duration, Instant};

use good_lp::solvers::{SolutionStatus, WithMipGap, WithTimeLimit};
use good_lp::{Expression, ProblemVariables, Solution, SolverModel, Variable, constraint, microlp, variable};

use super::cover::Cover;
use super::search::{Level, Levels};

/// How hard an optimum is tried on the jobs.
const PACKING_TRIES: usize = 100_000;

/// The solver is not started on more coefficients for each second of its time. It would not even finish the
/// relaxation, and its pivots would be so slow that it looked at the clock far too late.
const TERMS_PER_SECOND: f64 = 20_000.0;

pub(super) struct Plan {
    pub(super) levels: Levels,
    pub(super) jobs: Vec<usize>,
    pub(super) is_optimal: bool,
}

impl Plan {
    pub(super) fn of_heuristic(cover: &Cover, levels: Levels) -> Self {
        let jobs = cover.room.pack(&levels, 0).expect("the heuristics take only what fits");
        Self { levels, jobs, is_optimal: false }
    }
}

/// The best plan that is found in time. It is no worse than `start`.
pub(super) fn optimise(cover: &Cover, start: Plan, time: Duration) -> Plan {
    let (began, known) = (Instant::now(), cover.solved(&start.levels));
    let terms = cover.groups.iter().map(|group| group.needs.len()).sum::<usize>();
    for assigns in [false, true] {
        let left = time.saturating_sub(began.elapsed());
        if start.is_optimal || terms as f64 >= TERMS_PER_SECOND * left.as_secs_f64() {
            break;
        }
        let Some(found) = solve(cover, &start, assigns, left) else { break };
        if cover.solved(&found.levels) <= known {
            return Plan { is_optimal: found.is_optimal, ..start };
        }
        // The solver computes with floating point, so the budget is checked again.
        let load = |job| {
            (0..cover.room.strategies)
                .filter(|&it| found.jobs[it] == job)
                .map(|it| cover.room.length(found.levels[it]))
                .sum::<u64>()
        };
        if (0..cover.room.jobs).all(|job| load(job) <= cover.room.budget) {
            return found;
        }
        if let Some(jobs) = cover.room.pack(&found.levels, PACKING_TRIES) {
            return Plan { jobs, ..found };
        }
    }
    start
}

/// A level that some problem needs of a strategy.
struct Rung {
    level: Level,
    at_least: Variable,
    /// Whether it has exactly this level, on each job.
    on_job: Vec<Variable>,
}

fn solve(cover: &Cover, start: &Plan, assigns: bool, time: Duration) -> Option<Plan> {
    let (mut variables, mut constraints) = (ProblemVariables::new(), Vec::new());
    let (mut total, mut loads) = (Expression::default(), vec![Expression::default(); cover.room.jobs]);
    let seconds = |level: Level| cover.room.length(level) as f64 / 1000.0;
    let mut ladders: Vec<Vec<Rung>> = Vec::new();
    for strategy in 0..cover.room.strategies {
        let needed = || cover.solved_by[strategy].chunk_by(|one, other| one.0 == other.0).map(|same| same[0].0);
        let own = needed().rfind(|&level| level <= start.levels[strategy]).unwrap_or(0);
        let mut binary = |initial: bool| variables.add(variable().binary().initial(u8::from(initial)));
        let rung = |level: Level| {
            let jobs = if assigns { 0..cover.room.jobs } else { 0..0 };
            let on_job = jobs.map(|job| binary(level == own && job == start.jobs[strategy])).collect();
            Rung { level, at_least: binary(level <= own), on_job }
        };
        let ladder = Vec::from_iter(needed().map(rung));
        for (at, rung) in ladder.iter().enumerate() {
            let exactly = rung.at_least - ladder.get(at + 1).map_or(0.into(), |next| Expression::from(next.at_least));
            total += seconds(rung.level) * exactly.clone();
            loads.iter_mut().zip(&rung.on_job).for_each(|(load, &on_job)| *load += seconds(rung.level) * on_job);
            let somewhere: Expression = rung.on_job.iter().sum();
            if assigns {
                constraints.push(constraint!(exactly == somewhere));
            } else if at + 1 < ladder.len() {
                constraints.push(constraint!(exactly >= 0));
            }
        }
        ladders.push(ladder);
    }
    let budget = cover.room.budget as f64 / 1000.0;
    constraints.push(constraint!(total <= budget * cover.room.jobs as f64));
    constraints.extend(loads.into_iter().filter(|_| assigns).map(|load| constraint!(load <= budget)));

    let mut solved = Expression::default();
    for group in &cover.groups {
        let rungs =
            group.needs.iter().filter_map(|&(by, need)| ladders[by as usize].iter().find(|it| it.level == need));
        let solvers: Expression = rungs.map(|rung| rung.at_least).sum();
        let is_solved = variables.add(variable().clamp(0, 1).initial(u8::from(group.is_solved_by(&start.levels))));
        solved += group.size as f64 * is_solved;
        constraints.push(constraint!(is_solved <= solvers));
    }

    let model = variables.maximise(solved).using(microlp).with_time_limit(time.as_secs_f64());
    // Counts are whole, so a bound that is less than one above a solution proves it optimal.
    let gap = 0.99 / cover.groups.iter().map(|group| group.size as f32).sum::<f32>();
    let solution = model.with_mip_gap(gap).ok()?.with_all(constraints).solve().ok()?;
    let holds = |&variable: &Variable| solution.value(variable) > 0.5;
    let chosen = ladders.iter().map(|ladder| ladder.iter().rfind(|rung| holds(&rung.at_least)));
    let choice = |rung: &Rung| (rung.level, rung.on_job.iter().position(holds).unwrap_or(0));
    let (levels, jobs) = chosen.map(|rung| rung.map_or((0, 0), choice)).unzip();
    Some(Plan {
        levels,
        jobs,
        is_optimal: matches!(solution.status(), SolutionStatus::Optimal | SolutionStatus::GapLimit),
    })
}
