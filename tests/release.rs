//! What version 0.1.0 stored still opens, and what was written against it still works.

#[path = "release/api.rs"]
mod api;
#[path = "common/folder.rs"]
mod folder;

use std::fs;
use std::path::Path;

use folder::Folder;
use serde_json::Value;

/// A copy of `tests/release`.
fn released() -> Folder {
    let (folder, root) = (Folder::with(&[]), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/release"));
    let inner = ["certificates", "problems", "schedules", "strategies"].into_iter().flat_map(|it| files(&root, it));
    for name in inner.chain(["options.txt", "runs.csv", "verdicts.tsv"].map(String::from)) {
        folder.write(&name, fs::read(root.join(&name)).unwrap());
    }
    folder
}

fn files(root: &Path, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(root.join(folder)).unwrap();
    let names = Vec::from_iter(entries.map(|it| format!("{folder}/{}", it.unwrap().file_name().display())));
    assert!(!names.is_empty());
    names
}

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

/// The result on a theorem that any strategy with triggers proves.
fn prove(folder: &Folder, options: &str) -> Value {
    json(&folder.output(&format!("{options} --json --stats --steps 3000000 problems/ancestors.p")))
}

#[test]
fn a_strategy_file_runs_its_strategy() {
    let folder = released();
    for file in files(&folder.path(""), "strategies") {
        let result = prove(&folder, &format!("--strategy {file}"));
        assert_eq!(result["status"], "Theorem", "{file}");
        assert_eq!(result["strategy"], json(&folder.read(&file))["strategy"], "{file}");
    }
}

#[test]
fn a_schedule_file_runs_its_strategies() {
    let folder = released();
    for file in files(&folder.path(""), "schedules") {
        let result = prove(&folder, &format!("--schedule {file}"));
        assert_eq!(result["status"], "Theorem", "{file}");
        for slice in result["slices"].as_array().unwrap() {
            assert!(folder.read(&file).contains(&format!("\"strategy\": {}", slice["strategy"])), "{file}: {slice}");
        }
    }
}

#[test]
fn every_key_takes_its_values_and_keeps_its_default() {
    let folder = released();
    let printed = |setting: &str| {
        let result = folder.output(&format!("--strategy 'e {setting}' --json --stats --steps 1 problems/ancestors.p"));
        json(&result)["slices"][0]["strategy"].as_str().unwrap().to_owned()
    };
    let options = folder.read("options.txt");
    assert_eq!(options.lines().count(), 63);
    for line in options.lines() {
        let (option, default) = line.trim_end_matches(')').split_once(" (default ").unwrap();
        let (key, values) = option.split_once('=').unwrap();
        // A strategy prints without the settings that are the default.
        assert_eq!(printed(&format!("{key}={default}")), "e", "{line}");
        for value in values.replace("..", "|").split('|').filter(|&value| value != default) {
            assert_eq!(printed(&format!("{key}={value}")), format!("e {key}={value}"));
        }
    }
}

#[test]
fn a_table_gives_the_schedules_and_counts_that_it_gave() {
    let folder = released();
    let simulated = json(&folder.output("schedule simulate schedules/built.json runs.csv --json"));
    assert_eq!(["problems", "solved", "time_limit"].map(|it| simulated[it].as_f64().unwrap()), [16.0, 16.0, 0.5]);
    let built = json(&folder.output("schedule build runs.csv --budget 0.5 --json -o new.json"));
    assert_eq!([&built["problems"], &built["all"]["schedule"], &built["all"]["virtual_best"]], [16, 16, 16]);
}

#[test]
fn bench_resumes_a_table_without_repeating_or_losing_a_run() {
    let folder = released();
    let runs = || {
        let records = csv::Reader::from_path(folder.path("runs.csv")).unwrap().into_deserialize();
        Vec::from_iter(records.map(|record| {
            let record: std::collections::BTreeMap<String, String> = record.unwrap();
            ["problem", "strategy", "answer", "seconds", "limit"].map(|column| record[column].clone())
        }))
    };
    let before = runs();
    let bench = "bench problems -t 0.5 -o runs.csv --strategy 'c;e+u contrasts=5 cost-fitted=20' \
        --strategy 's eligible=negative cases=ground fitted-cost=50' --strategy 'u finite=flat' --strategy g \
        --strategy triggers --schedule any --schedule schedules/built.json";
    let idle = folder.run(bench);
    assert!(idle.code == Some(0) && !idle.stderr.contains("gained"), "{idle:?}");
    assert_eq!(runs(), before);

    let done = folder.run("bench problems/ancestors.p -t 60 -o runs.csv --strategy e --strategy e+u");
    assert!(done.code == Some(0) && done.stderr.contains("runs.csv has gained the columns search_version"), "{done:?}");
    let after = runs();
    let (added, kept) = after.split_last().unwrap();
    assert_eq!(kept, before);
    assert_eq!(added[..3], ["problems/ancestors.p", "e+u", "unsat"]);
}

#[test]
fn every_certificate_is_verified() {
    let folder = released();
    let verdicts = folder.read("verdicts.tsv");
    assert_eq!(verdicts.lines().count(), files(&folder.path(""), "certificates").len());
    for (name, verdict) in verdicts.lines().map(|line| line.split_once('\t').unwrap()) {
        let problem = name.rsplit_once('.').unwrap().0;
        assert_eq!(folder.output(&format!("check problems/{problem} certificates/{name}")).trim_end(), verdict);
    }
}

#[test]
fn a_file_of_a_later_version_is_refused() {
    let folder = released();
    for (option, file) in [("strategy", "strategies/default.json"), ("schedule", "schedules/built.json")] {
        folder.write(file, folder.read(file).replace("\"version\": 1", "\"version\": 99"));
        assert!(folder.failure(&format!("--{option} {file} problems/ancestors.p")).contains("version"));
    }
}
