//! The JSON in which SMT-COMP has published its results and benchmarks since 2024.

use serde::Deserialize;

use super::words::plain;
use crate::strategy::file::located;

#[derive(Deserialize)]
#[serde(expecting = "SMT-COMP's results or benchmarks")]
struct Document {
    results: Option<Vec<Run>>,
    non_incremental: Option<Vec<Benchmark>>,
}

#[derive(Deserialize)]
struct Run {
    track: String,
    solver: String,
    file: File,
    result: String,
    cpu_time: f64,
    wallclock_time: f64,
}

#[derive(Deserialize)]
struct Benchmark {
    file: File,
    status: String,
}

#[derive(Deserialize)]
struct File {
    incremental: bool,
    logic: String,
    family: Vec<String>,
    name: String,
}

impl File {
    /// Its path in SMT-LIB, its logic, and the submission that it belongs to.
    fn cells(&self) -> [String; 3] {
        let top = format!("{}incremental", if self.incremental { "" } else { "non-" });
        let parts = [&top, &self.logic].into_iter().chain(&self.family).chain([&self.name]);
        let path = Vec::from_iter(parts.map(String::as_str)).join("/");
        [path, self.logic.clone(), self.family.first().cloned().unwrap_or_default()]
    }
}

/// The same as CSV. An error is `line:column: cause`.
pub(super) fn to_csv(text: &str) -> Result<String, String> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let mut write = |first: [String; 3], rest: &[&str]| {
        let cells = first.iter().map(String::as_str).chain(rest.iter().copied());
        writer.write_record(cells).expect("it is in memory")
    };
    let header = ["problem", "logic", "family"].map(String::from);
    match serde_json::from_str(text).map_err(located)? {
        Document { results: Some(runs), .. } => {
            write(header, &["solver", "result", "wallclock_time", "cpu_time"]);
            for Run { track, solver, file, result, cpu_time, wallclock_time } in runs {
                // A solver has other work to do in another track.
                let name = if plain(&track) == "singlequery" { solver } else { format!("{solver} ({track})") };
                write(file.cells(), &[&name, &result, &format!("{wallclock_time:e}"), &format!("{cpu_time:e}")]);
            }
        }
        Document { non_incremental: Some(benchmarks), .. } => {
            write(header, &["expected"]);
            benchmarks.iter().for_each(|benchmark| write(benchmark.file.cells(), &[&benchmark.status]));
        }
        _ => return Err("1:1: of JSON, only SMT-COMP's `results` and `non_incremental` benchmarks are tables".into()),
    }
    Ok(String::from_utf8(writer.into_inner().expect("it is in memory")).expect("the cells are text"))
}
