//! Schedules whose slices are outside commands or built-in schedules.

#[path = "common/folder.rs"]
mod folder;
#[path = "common/waiting.rs"]
mod waiting;

use std::process::Stdio;

use folder::Folder;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::{Value, json};
use waiting::{is_gone, wait_until};

const THEOREM: &str = "fof(a, axiom, ![X]: p(X)). fof(b, axiom, q). fof(g, conjecture, p(c)).";

/// A slice for each shell script, which gets the problem as `$1`.
fn schedule(seconds: f64, scripts: &[&str]) -> String {
    let slice = |(number, script)| json!({"seconds": seconds, "command": {"name": format!("no{number}"), "words": ["sh", "-c", script, "sh", "{}"]}});
    json!({"version": 1, "lists": [{"slices": Vec::from_iter((1..).zip(scripts).map(slice))}]}).to_string()
}

fn names(folder: &Folder) -> Vec<String> {
    let slices = serde_json::from_str::<Value>(&folder.read("s.json")).unwrap()["lists"][0]["slices"].take();
    let name = |slice: &Value| slice["strategy"].as_str().or(slice["command"]["name"].as_str()).unwrap().to_owned();
    let mut names = Vec::from_iter(slices.as_array().unwrap().iter().map(name));
    names.sort();
    names
}

#[test]
fn a_schedule_from_our_own_table_runs_with_or_without_its_baselines() {
    // Matching gives up on the second, and only the command answers the third.
    let open = "fof(a, axiom, ![X, Y]: (p(X) | q(Y))). fof(b, axiom, ![X]: ~p(f(X))). fof(c, axiom, ![X]: ~q(g(X))).";
    let folder = Folder::with(&[("set/a.p", THEOREM), ("set/b.p", open), ("set/c.p", "p cnf 0 0")]);
    let command = "other=sh -c 'grep -q cnf $0 && echo s SATISFIABLE'";
    folder.output(&format!("bench set --strategy e --schedule any --command \"{command}\" -t 100 -o r.csv"));
    for (options, expected, solved) in [
        ("", &["e"][..], 1),
        ("--exclude e", &["other"], 1),
        ("--only 'sched*'", &["schedule any"], 2),
        ("--baselines --exclude e", &["other", "schedule any"], 3),
    ] {
        let done = folder.run(&format!("schedule build r.csv --budget 1000 {options} -o s.json"));
        assert_eq!(names(&folder), expected, "{done:?}");
        assert!(done.stdout.contains(&format!("solves {solved} of 3")) && !done.stderr.contains("warning"), "{done:?}");
        assert_eq!(done.stderr.contains("Left out as baselines"), !options.contains("only") && solved < 3);
        let (problem, status) = if expected == ["other"] { ("c", "Satisfiable") } else { ("a", "Theorem") };
        assert!(folder.output(&format!("--schedule s.json --allow-commands set/{problem}.p")).contains(status));
    }
    assert!(folder.failure("schedule build r.csv --budget 9 --only z3 -o s.json").contains("matches no strategy"));
}

#[test]
fn another_tools_table_runs_once_its_provers_have_commands() {
    let folder = Folder::with(&[("t.csv", "problem,my prover\np,1\n"), ("a.p", THEOREM)]);
    assert!(folder.run("schedule build t.csv --budget 9 -o s.json").stderr.contains("how to run `my prover`"));
    assert!(folder.failure("--schedule s.json a.p").contains("a slice has a `command`"));
    let built = folder
        .output("schedule build t.csv --budget 9 --command 'my prover=echo SZS status Theorem {seconds}' -o s.json");
    assert!(built.contains("With --allow-commands it runs:\n    echo SZS"), "{built}");
    let printed = folder.output("--schedule s.json --allow-commands a.p");
    assert_eq!(printed, "% SZS status Theorem for a\n% Uncertified: the answer is that of `my prover`.\n");
    assert!(folder.output("schedule simulate s.json t.csv").contains("solves 1 of 1"));
}

#[test]
fn a_command_runs_only_if_allowed_and_never_through_a_shell() {
    let slice = json!({"seconds": 1, "command": {"name": "x", "words": ["touch", "$(touch no); b", "{}.seen"]}});
    let file = json!({"version": 1, "lists": [{"slices": [slice]}]}).to_string();
    let folder = Folder::with(&[("s.json", &file), ("a; touch no", THEOREM)]);
    for arguments in ["--schedule s.json 'a; touch no'", "bench 'a; touch no' --schedule s.json -o r.csv"] {
        assert!(folder.failure(arguments).contains("add --allow-commands"));
    }
    assert!(herbrand::Prover::new().schedule(folder.path("s.json").to_str().unwrap()).is_err());
    assert!(folder.failure("--schedule s.json --allow-commands -").contains("must be a file"));
    assert!(folder.failure("--schedule s.json --allow-commands --verify 'a; touch no'").contains("--verify"));
    assert!(!folder.path("a; touch no.seen").exists());
    assert!(folder.output("--schedule s.json --allow-commands 'a; touch no'").contains("GaveUp"));
    assert!(
        folder.path("a; touch no.seen").exists()
            && folder.path("$(touch no); b").exists()
            && !folder.path("no").exists()
    );
}

#[test]
fn commands_take_turns_and_one_that_fails_passes_on_its_time() {
    // The third can answer only in a later turn, once the fourth has had one.
    let scripts = [
        "exit 3",
        "echo '(error x)'; echo sat",
        "until test -f go; do sleep 0.01; done; echo unsat",
        "touch go; sleep 1000",
    ];
    let folder = Folder::with(&[("s.json", &schedule(0.05, &scripts)), ("a.p", THEOREM)]);
    let result: Value = serde_json::from_str(&folder.output("--schedule s.json --allow-commands --json a.p")).unwrap();
    assert_eq!(
        [&result["status"], &result["strategy"], &result["uncertified"]],
        [&json!("Theorem"), &json!("no3"), &json!(true)]
    );
}

#[test]
fn a_command_is_not_asked_if_its_answer_could_be_about_another_question() {
    let folder = Folder::with(&[("s.json", &schedule(1.0, &["echo unsat"]))]);
    for (text, answer) in [
        ("; (check-sat)\n(set-info :source |(check-sat)|)(echo \"hello\")(check-sat)(pop 0)", "unsat"),
        ("(check-sat)( check-sat-assuming ())", "sat"),
        ("(push 1)(assert false)(check-sat-using smt)(pop 1)(check-sat)", "sat"),
        ("(assert false)(reset-assertions)(check-sat)", "sat"),
        ("(echo \"unsat\")(check-sat)", "sat"),
        ("fof(a, axiom, p). fof(g, conjecture, p). fof(h, conjecture, q).", "sat"),
        ("thf(t, type, p: $o > $o). thf(g, conjecture, p = p). thf(h, conjecture, p @ $true).", "sat"),
    ] {
        folder.write("a", text);
        let printed = folder.run("--schedule s.json --allow-commands --json a").stdout;
        assert!(printed.contains(&format!(r#""answer":"{answer}""#)), "{text}: {printed}");
        assert_eq!(printed.contains("no1"), answer == "unsat", "{text}: {printed}");
    }
    folder.write("a", "fof(g, conjecture, [.] p).");
    assert!(!folder.run("--schedule s.json --allow-commands a").stdout.contains("Unsatisfiable"));

    folder.write("a", "(check-sat-assuming (unheard-of))(assert false)(check-sat)");
    assert!(folder.output("bench a --command \"x=printf '(error)\\nunsat\\n'\" -o r.csv").contains("first error"));
}

#[test]
fn a_command_gives_no_evidence() {
    let script = "(declare-const p Bool)(assert p)(check-sat)(get-value (p))";
    let folder = Folder::with(&[("s.json", &schedule(1.0, &["echo >> calls; echo sat"])), ("a.smt2", script)]);
    assert_eq!(folder.output("--schedule s.json --allow-commands a.smt2"), "sat\n((p true))\n");

    // Asked about a part of the problem, it would read the whole and say the same.
    folder.write("s.json", schedule(1.0, &["echo >> calls; echo unsat"]));
    folder.write("a.p", THEOREM);
    let printed = folder.output("--schedule s.json --allow-commands --minimize-core --proof a.p");
    assert!(printed.ends_with("% core: a\n% core: g\n") && folder.read("calls") == "\n\n", "{printed}");
    folder.write("proof", printed);
    assert!(folder.output("check a.p proof").contains("verified"));
    folder.write("a.p", "p cnf 0 0");
    assert!(folder.run("--schedule s.json --allow-commands --model a.p").stdout.contains("SyntaxError"));
}

#[test]
fn the_limits_hold_for_all_processes_of_a_command_and_none_is_left() {
    let spawner = "(sleep 1000 & echo $! > new; mv new pid); ";
    let folder = Folder::with(&[("a.p", THEOREM)]);
    for (script, options, status) in [
        ("echo unsat; sleep 1000", "", "Theorem"),
        ("head -c 900000000 /dev/zero | tail; sleep 1000", "-m 100", "MemoryOut"),
        ("kill -ALRM $PPID; sleep 1000", "", "Timeout"),
        ("kill -KILL $PPID; sleep 1000", "", ""),
    ] {
        folder.write("s.json", schedule(1.0, &[&format!("{spawner}{script}")]));
        let mut command = folder.command(&format!("--schedule s.json --allow-commands {options} a.p"));
        let printed = String::from_utf8(command.stderr(Stdio::inherit()).output().unwrap().stdout).unwrap();
        assert!(printed.contains(status), "{script}: {printed}");
        wait_until(|| is_gone(&folder.read("pid")));
    }
}

#[test]
fn a_benchmark_of_a_portfolio_leaves_no_process_when_it_is_killed() {
    let folder = Folder::with(&[("a.p", THEOREM)]);
    folder.write("s.json", schedule(1.0, &["(sleep 1000 & echo $! > new; mv new pid); sleep 1000"]));
    for signal in [Signal::SIGKILL, Signal::SIGTERM].repeat(10) {
        let mut command = folder.command("bench a.p --schedule s.json --allow-commands -t 1000 -o r.csv");
        let mut bench = command.stdout(Stdio::null()).spawn().unwrap();
        wait_until(|| folder.path("pid").exists());
        kill(Pid::from_raw(bench.id() as i32), signal).unwrap();
        bench.wait().unwrap();
        wait_until(|| is_gone(&folder.read("pid")));
        std::fs::remove_file(folder.path("pid")).unwrap();
    }
}

#[test]
fn a_slice_of_a_built_in_schedule_runs_that_schedules_strategies() {
    let file = r#"{"version": 1, "lists": [{"slices": [{"seconds": 0.001, "strategy": "schedule sat"}]}]}"#;
    let folder = Folder::with(&[("s.json", file), ("a.p", "fof(a, axiom, ![X]: ?[Y]: (r(X,Y) & ~r(Y,X))).")]);
    let [own, built_in] = ["s.json", "sat"].map(|schedule| {
        let printed = folder.output(&format!("--schedule {schedule} --steps 50000000 --json a.p"));
        serde_json::from_str::<Value>(&printed).unwrap()["answer"].take()
    });
    assert_eq!([own, built_in], ["sat", "sat"]);
    folder.write("s.json", file.replace("sat", "./s.json"));
    assert!(folder.failure("--schedule s.json a.p").contains("is not a built-in schedule"));
}
