//! Schedules from published result tables.

use serde_json::Value;

use crate::folder::Folder;
use crate::shared;

fn built(table: &str, options: &str) -> Value {
    let (folder, table) = (Folder::with(&[]), shared("tables").join(table));
    let json = |arguments: String| serde_json::from_str::<Value>(&folder.output(&arguments)).unwrap();
    let summary = json(format!("schedule build {table:?} {options} --folds 0 --json -o s.json"));
    assert_eq!(json(format!("schedule simulate s.json {table:?} --json"))["solved"], summary["solved"]);
    summary
}

#[test]
fn the_optima_of_asp_potassco_are_the_known_ones() {
    for (budget, solved) in [(24, 906), (180, 1089)] {
        let options = format!("--budget {budget} --slices 1,2,3,4,6,8,12,16,24,36,48,60,90,120,180 --solver-time 600");
        let summary = built("asp-potassco.algorithm_runs.arff", &options);
        assert!(summary["solved"] == solved && summary["optimal"] == true, "{summary}");
    }
}

#[test]
fn every_table_is_read_whole() {
    for (table, problems, strategies, solvable) in [
        ("smtcomp2019-unsat-core-UF.csv", 1705, 6, Some(1596)),
        ("smtcomp2019-unsat-core-AUFLIA.csv", 1245, 6, Some(1190)),
        ("smtcomp2022-single-query", 7343, 9, None),
        ("benchexec-big-table.table.csv", 484, 3, None),
        ("benchexec-smt.table.csv", 4, 2, Some(2)),
    ] {
        let summary = built(table, "--budget 2400");
        assert!(summary["problems"] == problems && summary["strategies"] == strategies, "{table}: {summary}");
        assert!(solvable.is_none_or(|count| summary["all"]["virtual_best"] == count), "{table}: {summary}");
    }
}
