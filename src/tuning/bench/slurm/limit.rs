//! How long a task may run, and how the runs are divided to fit.

use super::slurm;

/// Slurm's usual limit on the size of an array. What needs more tasks goes into a later one.
const MOST_TASKS: usize = 1000;

/// For starting and ending a task. It is no more than a quarter of a short limit.
const SLACK_SECONDS: f64 = 120.0;

/// The last value of an option of `sbatch`, in any of its spellings.
fn option(arguments: &[String], long: &str, short: &str) -> Option<String> {
    let mut values = arguments.iter().enumerate().filter_map(|(at, word)| match word.strip_prefix(long) {
        _ if word == long || word == short => arguments.get(at + 1).map(String::as_str),
        Some(rest) => rest.strip_prefix('='),
        None => word.strip_prefix(short),
    });
    values.next_back().map(|value| value.trim().into())
}

/// Reads `M`, `M:S`, `H:M:S`, `D-H`, `D-H:M` or `D-H:M:S`. `None` for no limit.
fn minutes(text: &str) -> Option<u64> {
    let (days, rest) = text.split_once('-').map_or((None, text), |(days, rest)| (Some(days), rest));
    let numbers =
        rest.split(':').map(|number| number.parse::<u32>().ok().map(u64::from)).collect::<Option<Vec<_>>>()?;
    let [hours, minutes, seconds] = match (days, &numbers[..]) {
        (_, &[hours, minutes, seconds]) => [hours, minutes, seconds],
        (None, [minutes, rest @ ..]) => [0, *minutes, rest.iter().sum()],
        (_, [hours, rest @ ..]) => [*hours, rest.iter().sum(), 0],
        (_, []) => return None,
    };
    let days = u64::from(days.map_or(Ok(0), str::parse::<u32>).ok()?);
    Some((24 * days + hours) * 60 + minutes + seconds.div_ceil(60)).filter(|&minutes| minutes > 0)
}

#[derive(Clone, Copy)]
pub(super) struct Limit {
    /// Of one task.
    pub(super) minutes: Option<u64>,
    /// Whether the user has asked for that, so that we cannot ask for less.
    pub(super) is_given: bool,
}

/// How an array takes the first so many runs.
pub(super) struct Division {
    pub(super) runs: usize,
    pub(super) tasks: usize,
    pub(super) minutes: u64,
}

impl Limit {
    /// That of the user's `--time`, or else of the partition.
    pub(super) fn of(arguments: &[String]) -> Result<Self, String> {
        let named = option(arguments, "--partition", "-p").or(std::env::var("SBATCH_PARTITION").ok());
        let is_used = |name: &str| match &named {
            Some(names) => names.split(',').any(|wanted| wanted == name.trim_end_matches('*')),
            None => name.ends_with('*'),
        };
        // Where this tells nothing, the queue will say that the array waits for its limit.
        let partitions = slurm("sinfo", &["--noheader", "--format=%P %l"]).unwrap_or_default();
        let used = partitions.lines().filter_map(|line| line.split_once(' ')).filter(|(name, _)| is_used(name));
        let most = used.filter_map(|(_, limit)| minutes(limit.trim())).min();
        match (option(arguments, "--time", "-t").and_then(|it| minutes(&it)), most) {
            (Some(given), Some(most)) if given > most => Err(format!(
                "--time asks for {given} minutes, and the partition allows {most}, so the array would never start"
            )),
            (given, _) => Ok(Self { minutes: given.or(most), is_given: given.is_some() }),
        }
    }

    /// Into the wanted number of tasks, or into more if those would run too long. A run may take so many seconds.
    pub(super) fn divide(self, runs: usize, wanted: usize, parallel: usize, seconds: f64) -> Result<Division, String> {
        let whole = self.minutes.map_or(f64::INFINITY, |minutes| 60.0 * minutes as f64);
        if whole < seconds {
            return Err(format!("one run may take {seconds} s, and a task of Slurm only {whole} s"));
        }
        let waves = ((whole - SLACK_SECONDS.min(whole / 4.0)) / seconds) as usize;
        let capacity = waves.max(1).saturating_mul(parallel);
        let tasks = runs.div_ceil(capacity).min(MOST_TASKS).max(wanted.min(runs));
        let runs = runs.min(capacity.saturating_mul(tasks));
        let needed = runs.div_ceil(tasks).div_ceil(parallel) as f64 * seconds + SLACK_SECONDS;
        Ok(Division { runs, tasks, minutes: (needed.min(whole) / 60.0).ceil() as u64 })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_read_in_all_of_slurms_forms() {
        let texts = ["90", "1:30", "2:00:00", "1-2", "1-2:03", "1-02:03:04", "infinite", "0"];
        let expected = [Some(90), Some(2), Some(120), Some(1560), Some(1563), Some(1564), None, None];
        assert_eq!(texts.map(minutes), expected);
    }

    #[test]
    fn no_task_gets_more_than_it_can_finish() {
        let mut random = fastrand::Rng::with_seed(0);
        for _ in 0..1000 {
            let (runs, parallel, most) = (random.usize(1..1_000_000), random.usize(1..5), random.u64(1..600));
            let (limit, seconds) = (Limit { minutes: Some(most), is_given: false }, f64::from(random.u32(1..60)));
            let it = limit.divide(runs, random.usize(1..100), parallel, seconds).unwrap();
            assert!(it.minutes <= most && it.tasks <= it.runs && (it.runs == runs || it.tasks == MOST_TASKS));
            assert!(it.runs.div_ceil(it.tasks).div_ceil(parallel) as f64 * seconds <= 60.0 * it.minutes as f64);
        }
    }
}
