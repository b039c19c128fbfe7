//! `herbrand schedule`: building, simulating and reporting.

#[path = "common/folder.rs"]
mod folder;
#[path = "schedules/generalising.rs"]
mod generalising;
#[path = "schedules/tables.rs"]
mod tables;

use fastrand::Rng;
use folder::Folder;
use serde_json::{Value, json};

impl Folder {
    #[track_caller]
    fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.output(&format!("{arguments} --json"))).unwrap()
    }

    fn lists(&self) -> Value {
        serde_json::from_str::<Value>(&self.read("s.json")).unwrap()["lists"].take()
    }
}

/// For each problem, the time of each strategy that solves it.
type Times = Vec<Vec<Option<u32>>>;

fn random_table(random: &mut Rng, strategies: usize, problems: usize) -> (Times, String) {
    let times: Times = (0..problems)
        .map(|_| (0..strategies).map(|_| (random.u32(..3) == 0).then(|| random.u32(1..80))).collect())
        .collect();
    let mut text = String::from("problem,strategy,result,seconds\n");
    for (problem, row) in times.iter().enumerate() {
        for (strategy, time) in row.iter().enumerate() {
            let (result, seconds) = time.map_or(("timeout", 10.0), |tenths| ("unsat", f64::from(tenths) / 10.0));
            text += &format!("p{problem},s{strategy},{result},{seconds}\n");
        }
    }
    (times, text)
}

/// The most problems that any choice of a length and a job for each further strategy solves.
fn brute_force(times: &Times, lengths: &[u32], room: &mut [u32], chosen: &mut Vec<u32>) -> usize {
    if chosen.len() == times[0].len() {
        return times
            .iter()
            .filter(|row| row.iter().zip(&*chosen).any(|(time, &length)| time.is_some_and(|it| it <= length)))
            .count();
    }
    let mut best = 0;
    for (job, length) in
        (0..room.len()).flat_map(|job| lengths.iter().map(move |&length| (job, length))).chain([(0, 0)])
    {
        if length <= room[job] {
            room[job] -= length;
            chosen.push(length);
            best = best.max(brute_force(times, lengths, room, chosen));
            chosen.pop();
            room[job] += length;
        }
    }
    best
}

#[test]
fn a_stage_goes_on_from_the_one_before_and_spends_the_rest_on_second_solutions() {
    let folder = Folder::with(&[]);
    let rows = ["p,a,0.5", "q,a,0.9", "r,a,2.8", "s,b,1.5", "s,c,1.9"].map(|row| format!("{row},unsat\n"));
    folder.write("t.csv", format!("problem,strategy,seconds,result\n{}", rows.concat()));
    folder.output("schedule build t.csv --budget 1,3,7 --staged --slices 1,2 --folds 0 -o s.json");
    let slices = folder.lists()[0]["slices"].take();
    let stages = Vec::from_iter(slices.as_array().unwrap().iter().map(|it| it["stage"].as_u64().unwrap_or(1)));
    assert_eq!((stages, &slices[0]), (vec![1, 2, 3, 3], &json!({"seconds": 1, "strategy": "a"})), "{slices}");
    let solved =
        [1, 3, 7].map(|limit| folder.json(&format!("schedule simulate s.json t.csv -t {limit}"))["solved"].take());
    assert_eq!(solved, [2, 3, 4]);
}

#[test]
fn the_first_stage_is_the_optimum_for_its_budget_and_no_later_one_exceeds_its_own() {
    let folder = Folder::with(&[]);
    for seed in 0..20 {
        let (times, text) = random_table(&mut Rng::with_seed(seed), 6, 40);
        folder.write("t.csv", text);
        folder.output("schedule build t.csv --budget 5,9,30 --staged --slices 1,2,4,8 --folds 0 -o s.json");
        let best = brute_force(&times, &[10, 20, 40, 80], &mut [50], &mut Vec::new());
        assert_eq!(folder.json("schedule simulate s.json t.csv -t 5")["solved"], best, "seed {seed}");
        let slices = folder.lists()[0]["slices"].take();
        for (stage, budget) in [(1, 5.0), (2, 9.0), (3, 30.0)] {
            let so_far = slices.as_array().unwrap().iter().filter(|it| it["stage"].as_u64().unwrap_or(1) <= stage);
            assert!(so_far.map(|it| it["seconds"].as_f64().unwrap()).sum::<f64>() <= budget, "seed {seed}: {slices}");
        }
    }
}

#[test]
fn the_optimum_is_that_of_brute_force() {
    let (folder, mut beats_greedy) = (Folder::with(&[]), 0);
    for seed in 0..150 {
        let mut random = Rng::with_seed(seed);
        let (strategies, jobs, budget) = (random.usize(2..7), random.usize(1..4), random.u32(5..10));
        let (times, text) = random_table(&mut random, strategies, 40);
        let (slices, lengths) = [("1,2,4,8", &[10, 20, 40, 80][..]), ("3,4,5", &[30, 40, 50])][seed as usize % 2];
        folder.write("t.csv", text);
        let built = folder
            .json(&format!("schedule build t.csv --budget {budget} --slices {slices} -j {jobs} --folds 0 -o s.json"));
        let best = brute_force(&times, lengths, &mut vec![10 * budget; jobs], &mut Vec::new());
        assert_eq!((&built["solved"], &built["optimal"]), (&json!(best), &json!(true)), "seed {seed}");
        assert_eq!(folder.json("schedule simulate s.json t.csv")["solved"], best, "seed {seed}");
        let quick = folder.json(&format!(
            "schedule build t.csv --budget {budget} --slices {slices} -j {jobs} --folds 0 --solver-time 0 -o s.json"
        ));
        let [solved, gap] = ["solved", "gap"].map(|key| quick[key].as_u64().unwrap() as usize);
        assert!((solved..=solved + gap).contains(&best), "seed {seed}: {quick}");
        beats_greedy += usize::from(built["all"]["greedy"] != best);
    }
    assert!(beats_greedy > 10, "{beats_greedy}");
}

#[test]
fn no_other_order_of_the_slices_is_quicker() {
    let folder = Folder::with(&[]);
    for seed in 0..20 {
        let mut random = Rng::with_seed(seed);
        folder.write("t.csv", random_table(&mut random, 6, 60).1);
        folder.output("schedule build t.csv --budget 20 --slices 1,2,4,8 --folds 0 -o s.json");
        let mean =
            |file: &str| folder.json(&format!("schedule simulate {file} t.csv"))["mean_seconds"].as_f64().unwrap();
        let (mut lists, least) = (folder.lists(), mean("s.json"));
        for _ in 0..10 {
            random.shuffle(lists[0]["slices"].as_array_mut().unwrap());
            folder.write("other.json", json!({"version": 1, "lists": lists}).to_string());
            assert!(least <= mean("other.json"), "seed {seed}: {lists}");
        }
    }
}

#[test]
fn a_margin_lengthens_a_slice_that_only_just_suffices() {
    let folder = Folder::with(&[("t.csv", "problem,a\np,0.95\n")]);
    for (margin, seconds) in [(0, 1), (10, 2)] {
        folder.output(&format!("schedule build t.csv --budget 4 --slices 1,2,4 --margin {margin} -o s.json"));
        assert_eq!(folder.lists()[0]["slices"], json!([{"seconds": seconds, "strategy": "a"}]));
    }
}

#[test]
fn cross_validation_exposes_a_schedule_that_only_remembers() {
    let rows: String = (0..20).map(|it| format!("p{it},s{it},1\np{it},steady,{}\n", 100 + it)).collect();
    let folder = Folder::with(&[("t.csv", &format!("problem,strategy,time\n{rows}"))]);
    let built = folder.json("schedule build t.csv --budget 20 -o s.json");
    assert_eq!(built["all"], json!({"schedule": 20, "greedy": 20, "best_single": 1, "virtual_best": 20}));
    assert_eq!(built["cross_validated"], json!({"schedule": 0, "greedy": 0, "best_single": 0, "virtual_best": 20}));
}

#[test]
fn a_class_gets_its_own_list_only_if_that_helps() {
    let table = |winner: fn(usize) -> usize| {
        let row = |it: usize| format!("p{it},{},{}\n", ["UF", "UF", "LIA"][it % 3], ["0.9,", ",0.9"][winner(it)]);
        format!("problem,logic,e,u\n{}", (0..90).map(row).collect::<String>())
    };
    let folder =
        Folder::with(&[("apart.csv", &table(|it| it % 3 / 2)), ("mixed.csv", &table(|it| usize::from(it % 7 == 0)))]);
    folder.output("schedule build mixed.csv --budget 1 --by-class -o s.json");
    assert_eq!(folder.lists().as_array().unwrap().len(), 1);
    assert_eq!(
        folder.json("schedule build apart.csv --budget 1 --by-class -o s.json")["cross_validated"]["schedule"],
        90
    );
    for (logic, strategy) in [("UF", "e"), ("LIA", "u")] {
        folder.write("p.smt2", format!("(set-logic {logic})(assert false)(check-sat)"));
        assert_eq!(folder.json("--schedule s.json p.smt2")["strategy"], strategy);
    }
}

#[test]
fn the_time_limit_chooses_among_budgets() {
    let table = "problem,e,u\np,0.5,90\nq,,95\nr,,100\n";
    let folder = Folder::with(&[("t.csv", table), ("p.p", "fof(a, axiom, $false).")]);
    folder.output("schedule build t.csv --budget 100,1 -o s.json");
    for (limit, strategy) in [("-t 9", "e"), ("-t 11", "u"), ("-t 9 -j 2", "u"), ("", "u"), ("--steps 100000", "e")] {
        assert_eq!(folder.json(&format!("--schedule s.json {limit} p.p"))["strategy"], strategy, "{limit}");
    }
}

#[test]
fn a_simulation_fits_the_schedule_to_its_limit_and_passes_on_unused_time() {
    let table = "problem,strategy,result,time\np,a,unknown,0.5\np,b,unsat,3\nq,a,timeout,9\nq,b,unsat,0.9\n";
    let schedule =
        r#"{"version": 1, "lists": [{"slices": [{"seconds": 2, "strategy": "a"}, {"seconds": 2, "strategy": "b"}]}]}"#;
    let folder = Folder::with(&[("t.csv", table), ("s.json", schedule)]);
    for (options, solved, reusing) in
        [("", 1, 2), ("-t 2", 1, 1), ("-t 1", 0, 0), ("-t 1 -j 2", 1, 1), ("-t 3 -j 2", 1, 2)]
    {
        let result = folder.json(&format!("schedule simulate s.json t.csv {options}"));
        assert_eq!((&result["solved"], &result["solved_reusing_time"]), (&json!(solved), &json!(reusing)), "{options}");
    }
}

#[test]
fn a_report_is_one_page_in_which_names_stay_text() {
    let folder = Folder::with(&[("t.csv", "problem,<script>alert(1)</script>,a' onload='x\np,1,\nq,,2\n")]);
    folder.output("schedule build t.csv --budget 4 -o s.json");
    folder.output("schedule report s.json t.csv -o r.html");
    let page = folder.read("r.html");
    assert!(page.contains("solves <b>2</b> of 2") && page.contains("&#60;script&#62;"), "{page}");
    assert!(["<script", "' onload", "src=", "href="].iter().all(|markup| !page.contains(markup)), "{page}");
    assert_eq!(page.matches("<svg").count(), 2);
}

#[test]
fn a_failed_build_leaves_every_file_as_it_was() {
    let folder = Folder::with(&[("t.csv", "problem,a\np,5\n"), ("s.json", "mine")]);
    for (arguments, cause) in [
        ("t.csv --budget 1 -o s.json", "no run in the tables is solved within 1 s"),
        ("t.csv --budget 9 --slices 10 -o s.json", "no slice fits"),
        ("t.csv --budget NaN -o s.json", "not NaN"),
        ("absent.csv --budget 9 -o s.json", "cannot read absent.csv"),
        (". --budget 9 -o t.csv", "would replace the input"),
        ("t.csv --budget 9 -o absent/s.json", "cannot write absent/s.json"),
    ] {
        let message = folder.failure(&format!("schedule build {arguments}"));
        assert!(message.contains(cause), "{arguments}: {message}");
    }
    assert_eq!([folder.read("s.json"), folder.read("t.csv")], ["mine", "problem,a\np,5\n"]);
}

#[test]
fn the_shape_of_the_clauses_is_known_without_making_them() {
    for (problem, expected) in [
        ("fof(a, axiom, ![X]: f(X) = X). fof(g, conjecture, f(a) = a).", r#""quantified","unit-equality","horn""#),
        ("fof(a, axiom, ![X]: f(X) = X). fof(g, conjecture, f(a) = a & f(b) = b).", r#""quantified","horn""#),
        ("fof(a, axiom, ![X]: (p(X) <=> q(X))). fof(b, axiom, ?[X]: p(X)).", r#""quantified","horn","function-free""#),
        ("fof(a, axiom, ![X]: ?[Y]: r(X,Y)).", r#""quantified","horn""#),
        ("fof(a, axiom, ![X]: (p(X) <=> ~q(X))).", r#""quantified","function-free""#),
    ] {
        let printed = Folder::with(&[("a.p", problem)]).output("--json --steps 1000 a.p");
        assert!(printed.contains(&format!(r#""features":[{expected}]"#)), "{printed}");
    }
}
