//! Schedules for problems that the table does not have.

use fastrand::Rng;
use serde_json::json;

use crate::folder::Folder;
use crate::random_table;

#[test]
fn a_family_is_held_out_as_a_whole() {
    // Each family has a strategy of its own.
    let rows = String::from_iter((0..40).map(|it| format!("set/ABC{:03}+{it}.p,s{0},1,f{0}\n", it / 4)));
    let folder = Folder::with(&[("t.csv", &format!("problem,strategy,time,kind\n{rows}"))]);
    let held_out = |options| {
        folder.json(&format!("schedule build t.csv --budget 10 {options} -o s.json"))["cross_validated"]["schedule"]
            .take()
    };
    assert_eq!(held_out(""), 40);
    assert_eq!(["--family tptp-number", r"--family '(\d+)\+'", "--columns family=kind"].map(held_out), [0; 3]);
    assert!(folder.failure("schedule build t.csv --budget 9 --family fodler -o s.json").contains("expected none"));
    assert!(folder.failure("schedule build t.csv --budget 9 --columns family=k -o s.json").contains("`k`"));
}

#[test]
fn smoothed_and_lengthened_slices_fill_each_core_and_no_more() {
    let folder = Folder::with(&[]);
    for seed in 0..30 {
        let mut random = Rng::with_seed(seed);
        folder.write("t.csv", random_table(&mut random, 8, 60).1);
        let (jobs, method) = (random.u32(1..4), ["--smooth", "--lengthen", "--smooth --staged"][seed as usize % 3]);
        let budgets = if method.contains("staged") { "2,7" } else { "7" };
        folder.output(&format!("schedule build t.csv --budget {budgets} {method} -j {jobs} --folds 0 -o s.json"));
        let mut ends = vec![0; jobs as usize];
        for slice in folder.lists()[0]["slices"].as_array().unwrap() {
            *ends.iter_mut().min().unwrap() += (1000.0 * slice["seconds"].as_f64().unwrap()).round() as u32;
        }
        assert!(ends.iter().all(|&end| end == 7000), "seed {seed}: {ends:?}");
    }
}

#[test]
fn smoothing_solves_more_of_new_problems_than_the_optimum_does() {
    let (folder, mut totals) = (Folder::with(&[]), [0; 3]);
    for seed in 0..10 {
        let mut random = Rng::with_seed(seed);
        let mut time = |strategy: u32| f64::from(1 + strategy) * (9.0 * random.f64()).exp() / 20.0;
        let rows = (0..60 * 12).map(|it| format!("p{},s{},{}\n", it / 12, it % 12, time(it % 12)));
        folder.write("t.csv", format!("problem,strategy,time\n{}", String::from_iter(rows)));
        let solved = folder.json("schedule methods t.csv --budget 6 --solver-time 0")["solved"].take();
        for (total, method) in totals.iter_mut().zip(["--smooth", "plain optimum", "greedy"]) {
            *total += solved[method].as_u64().unwrap();
        }
    }
    assert!(totals[0] > totals[1] && totals[0] > totals[2], "{totals:?}");
}

#[test]
fn a_class_is_bounded_by_a_measure_and_a_run_heeds_it() {
    let times = |it: usize| if it < 40 { "0.9," } else { ",0.9" };
    let folder = Folder::with(&[
        ("t.csv", &format!("problem,e,u\n{}", String::from_iter((0..80).map(|it| format!("p{it},{}\n", times(it)))))),
        (
            "m.csv",
            &format!(
                "name;noise;formulas\n{}",
                String::from_iter((0..80).map(|it| format!("p{it};{};{it}\n", it % 7)))
            ),
        ),
    ]);
    let built = folder.json("schedule build t.csv --measures m.csv --budget 1 --by-class -o s.json");
    assert!(built["solved"] == 80 && built["cross_validated"]["optimum"].as_u64() <= Some(40), "{built}");
    assert_eq!(folder.lists()[0]["when"], json!({"below": {"formulas": 40.0}}));
    for (count, strategy) in [(39, "e"), (40, "u")] {
        folder.write("p.p", String::from_iter((0..count).map(|it| format!("cnf(a{it}, axiom, p{it}).\n"))));
        let result = folder.json("--schedule s.json --measures p.p");
        assert!(result["strategy"] == strategy && result["measures"]["symbols"] == f64::from(count), "{result}");
    }
    folder.write("s.json", folder.read("s.json").replace("formulas", "colour"));
    assert!(folder.failure("--schedule s.json p.p").contains("the measure \"colour\""));
    folder.write("m.csv", "name,size\np1,many\n");
    assert!(folder.failure("schedule build t.csv --measures m.csv --budget 1 -o s.json").contains("m.csv:2: column 2"));
}
