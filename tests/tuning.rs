//! `herbrand tune` and `herbrand train`. Each tuning ends by itself, once it has nothing left to try.

#[path = "common/folder.rs"]
mod folder;

use folder::Folder;
use serde_json::json;

/// Matching finds nothing here, and enumeration refutes it.
const NO_GROUND_TERM: &str =
    "fof(a, axiom, ![X, Y]: (p(X) | q(Y))). fof(b, axiom, ![X]: ~p(f(X))). fof(c, axiom, ![X]: ~q(g(X))).";

const SOLVER: &str = "tune set --solver solver.json --budget 400 --first-limit 100 --for 10m";

fn with_problems(count: usize) -> Folder {
    let folder = Folder::with(&[]);
    (0..count).for_each(|number| folder.write(&format!("set/{number}.p"), NO_GROUND_TERM));
    folder
}

/// The solver is a shell script, which gets its options and then the problem.
fn with_solver(script: &str) -> Folder {
    let options = json!([["--useless"], ["--level 1", "--level 2"]]);
    let folder = with_problems(20);
    folder.write(
        "solver.json",
        json!({"version": 1, "name": "x", "command": "sh x {options} {}", "options": options}).to_string(),
    );
    folder.write("x", script);
    folder
}

fn problems(table: &str) -> Vec<&str> {
    table.lines().skip(1).map(|row| row.split(',').next().unwrap()).collect()
}

#[test]
fn tuning_takes_a_list_and_may_hold_nothing_out() {
    let folder = with_problems(10);
    folder.write("list.txt", String::from_iter((0..9).map(|number| format!("set/{number}.p\n"))));
    for options in ["", "--from-scratch"] {
        let report = folder.output(&format!(
            "tune --list list.txt --all {options} --budget 100 --for 60s -o s.json -- --steps 100000"
        ));
        assert!(report.contains("It solves 9 of the 9 problems") && report.contains("were not compared"), "{report}");
        assert_eq!(folder.read("s.json").contains("schedule any"), options.is_empty());
    }
}

#[test]
fn tuning_writes_a_schedule_that_runs_and_goes_on_from_its_runs() {
    let folder = with_problems(10);
    let arguments = "tune set --budget 100 --for 60s --strategy e -o s.json -- --steps 100000";
    let report = folder.output(arguments);
    assert!(report.contains("held-out problems") && report.contains("0 gained, 0 lost"), "{report}");
    assert!(folder.output("--schedule s.json set/0.p").contains("Unsatisfiable"));

    let (before, held_out) = (folder.read("s.runs.csv"), folder.read("s.held-out.csv"));
    assert!(before.contains(",e,unknown,"), "{before}");
    assert!(problems(&held_out).iter().all(|problem| !before.contains(problem)), "{held_out}");
    folder.output(arguments);
    assert_eq!(folder.read("s.runs.csv"), before);
}

#[test]
fn whole_families_can_be_held_out() {
    let folder = Folder::with(&[]);
    (0..30).for_each(|number| folder.write(&format!("set/ABC{:03}+{}.p", number / 3, number % 3), NO_GROUND_TERM));
    folder.output("tune set --family tptp-number --budget 100 --for 60s -o s.json -- --steps 100000");
    let (runs, held_out) = (folder.read("s.runs.csv"), folder.read("s.held-out.csv"));
    assert!(held_out.contains("ABC") && problems(&held_out).iter().all(|it| !runs.contains(&it[..10])), "{held_out}");
    assert!(folder.failure("tune set --family folder --budget 9 --for 9 -o t.json").contains("two families"));
}

#[test]
fn an_outside_solver_gets_the_option_that_it_needs() {
    let folder = with_solver("case \"$*\" in *'--level 2'*) echo unsat;; *) echo unknown;; esac");
    let report = folder.output(&format!("{SOLVER} -o s.json"));
    assert!(
        report.contains("the solver's default 0:") && report.contains("Use it with --schedule s.json --allow-commands"),
        "{report}"
    );
    assert!(folder.output("--schedule s.json --allow-commands set/0.p").contains("--level 2`"));

    folder.write("solver.json", folder.read("solver.json").replace("{options}", ""));
    assert!(folder.failure(&format!("{SOLVER} -o t.json")).contains("solver.json:1:"));
}

#[test]
fn a_schedule_that_is_worse_held_out_is_not_the_one_written() {
    // The default solves all, but only until there is a candidate to compare.
    let folder = with_solver("test -f s.candidate.json && echo unknown || echo unsat");
    let report = folder.output(&format!("{SOLVER} --from-scratch -o s.json"));
    assert!(report.contains("0 gained") && report.contains("That is worse") && !report.contains("Use it"), "{report}");
    assert!(folder.read("s.json").contains(r#""words":["sh","x","{}"]"#) && !folder.read("s.json").contains("recipe"));
}

#[test]
fn another_machines_runs_are_scaled_to_this_one_and_name_no_command_to_run() {
    let folder = with_solver("echo unknown");
    let header = "problem,strategy,answer,seconds,limit,expected,logic,features,conditions,detail,\
        search_version,weights_version,family,measures,command\n";
    let rows = |name: &str, seconds: u32, range: std::ops::Range<u32>| {
        String::from_iter(range.map(|it| format!("set/{it}.p,{name},unsat,{seconds},400,,,,,,,,,,touch run {{}}\n")))
    };
    folder.write("s.runs.csv", format!("{header}{}", rows("x", 1, 0..10)));
    folder.write(
        "other.csv",
        [header.into(), rows("x", 2, 0..10), rows("x --level 1", 6, 10..20), rows("x --evil", 1, 0..20)].concat(),
    );
    let arguments = format!("{SOLVER} --all --merge other.csv -o s.json");
    let report = folder.output(&arguments);
    assert!(report.contains("other.csv adds 30 runs") && report.contains("multiplied by 0.5"), "{report}");
    assert!(folder.read("s.runs.csv").contains("set/10.p,x --level 1,unsat,3.0,200.0,"));
    let schedule = folder.read("s.json");
    assert!(schedule.contains("--level 1") && !schedule.contains("evil") && !schedule.contains("touch"), "{schedule}");
    assert!(folder.output(&arguments).contains("adds 0 runs"));
}

/// Two axioms in the middle contradict each other, and all the others look more like the goal.
fn with_misleading_premises() -> Folder {
    let folder = Folder::with(&[]);
    for number in 0..30 {
        let useless = |name| {
            String::from_iter(
                (0..5 + number).map(|it| format!("fof({name}{it}, axiom, ![X]: ({name}{it}(X) => p(f(X), c))).\n")),
            )
        };
        let needed = "fof(a, axiom, ![X]: ~q(g(X))). fof(b, axiom, ![X]: q(X)).";
        folder.write(
            &format!("set/{number}.p"),
            format!("{}{needed}{}fof(g, conjecture, p(f(d), c)).", useless("r"), useless("s")),
        );
    }
    folder
}

#[test]
fn training_teaches_which_premises_these_problems_need() {
    let folder = with_misleading_premises();
    let arguments = "train set --strategy 'e+u ranked=on' --rounds 1 -t 100 --name mine -o w.txt -- --steps 1000000";
    let report = folder.output(arguments);
    assert!(report.contains("premise  trained") && report.contains("clause   unchanged"), "{report}");
    let proves = |options| {
        folder.output(&format!("--strategy 'e+u premises=2' --steps 1000000 {options} set/7.p")).contains("Theorem")
    };
    assert!(!proves("") && proves("--weights w.txt"));

    let (weights, runs) = (folder.read("w.txt"), folder.read("w.examples/round-1/runs.csv"));
    folder.output(arguments);
    assert!(weights.starts_with("version mine\n"));
    assert_eq!([folder.read("w.txt"), folder.read("w.examples/round-1/runs.csv")], [weights, runs]);
}

#[test]
fn training_on_all_problems_holds_none_out() {
    let folder = with_misleading_premises();
    let report =
        folder.output("train set --all --strategy 'e+u ranked=on' --rounds 1 -t 100 -o w.txt -- --steps 1000000");
    let count = std::fs::read_dir(folder.path("set")).unwrap().count();
    assert!(report.contains(&format!("trained: with proofs of {count} problems, the training loss")), "{report}");
}

#[test]
fn training_replays_only_what_a_table_has_solved() {
    let folder = with_misleading_premises();
    let rows = "set/1.p,e+u,unsat,1\nset/1.p,saturation,timeout,1\nset/2.p,saturation,unsat,1\nset/3.p,z3,unsat,1\nset/4.p,e+u,unsat,500\n";
    folder.write("earlier.csv", format!("problem,strategy,answer,seconds\n{rows}"));
    folder.output("train set --replay earlier.csv --rounds 1 -t 100 -o w.txt -- --steps 1000000");
    let runs = folder.read("w.examples/round-1/runs.csv");
    let mut pairs = Vec::from_iter(runs.lines().skip(1).filter_map(|row| Some(row.split_once(",unsat,")?.0)));
    pairs.sort_unstable();
    assert_eq!((pairs, runs.lines().count()), (vec!["set/1.p,e+u", "set/2.p,saturation"], 3));
}

#[test]
fn a_tuned_schedule_brings_its_weights_along() {
    let folder = with_misleading_premises();
    folder.write("out/.keep", "");
    let report = folder.output("tune set --learn --budget 400 --for 10m -o out/s.json -- --steps 1000000");
    assert!(report.contains("premise  trained") && folder.read("out/s.runs.csv").contains(",tuned#"), "{report}");
    let own = json!({"version": 1, "weights": "s.weights.txt", "lists": [{"slices": [{"seconds": 1, "strategy": "e+u premises=2"}]}]});
    assert!(folder.read("out/s.json").contains("\"weights\": \"s.weights.txt\""));
    folder.write("out/s.json", own.to_string());
    assert!(folder.output("--schedule out/s.json --steps 1000000 set/7.p").contains("Theorem"));
}
