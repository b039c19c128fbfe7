//! `herbrand bench`. These tests wait for events, and assert nothing about how long those take.

#[path = "common/folder.rs"]
mod folder;
#[path = "common/waiting.rs"]
mod waiting;

use std::fs;
use std::process::{Command, Stdio};

use folder::Folder;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::json;
use waiting::{is_gone, wait_until};

const THEOREM: &str = "fof(a, axiom, ![X]: p(X)). fof(g, conjecture, p(c)).";
/// Matching finds nothing here, and enumeration refutes it.
const NO_GROUND_TERM: &str =
    "fof(a, axiom, ![X, Y]: (p(X) | q(Y))). fof(b, axiom, ![X]: ~p(f(X))). fof(c, axiom, ![X]: ~q(g(X))).";

/// The problem, strategy and answer of each run, sorted.
fn runs(folder: &Folder, file: &str) -> Vec<String> {
    let mut runs =
        Vec::from_iter(folder.read(file).lines().skip(1).map(|row| Vec::from_iter(row.split(',').take(3)).join(" ")));
    runs.sort();
    runs
}

#[test]
fn every_contestant_runs_on_the_problems_of_files_folders_and_lists() {
    let folder = Folder::with(&[
        ("set/deep/a.p", NO_GROUND_TERM),
        ("set/notes.txt", "no problem"),
        ("b.smt2", "(set-logic QF_LIA)(declare-const x Int)(assert (> x 0))(check-sat)"),
        ("lists/all", "\u{feff}# mine\r\n\r\nbad\r\nb.smt2\r\n"),
        ("lists/bad", "fof("),
    ]);
    let summary = folder.output("bench ./set b.smt2 --list lists/all --strategy e --schedule unsat -o r.csv");
    let expected = [
        "b.smt2 e sat",
        "b.smt2 schedule unsat sat",
        "lists/bad e error",
        "lists/bad schedule unsat error",
        "set/deep/a.p e unknown",
        "set/deep/a.p schedule unsat unsat",
    ];
    assert_eq!(runs(&folder, "r.csv"), expected);
    assert!(folder.read("r.csv").contains(",QF_LIA,arithmetic pure-arithmetic horn function-free,"));
    assert!(summary.contains("the first error of `e` is on lists/bad"), "{summary}");
    assert!(folder.output("schedule build r.csv --budget 10 --baselines -o s.json").contains("solves 2 of 3"));
}

#[test]
fn an_outside_command_is_held_to_the_limits() {
    let folder = Folder::with(&[("a b.p", "% SZS status Theorem for it\n")]);
    let commands = [
        ("reads", "cat {}", "-t 100", "unsat"),
        ("appended", "cat", "-t 100", "unsat"),
        ("told", "sh -c 'test {seconds} = 100 && echo unknown'", "-t 99.5", "unknown"),
        ("slow", "sh -c 'sleep 1000 & wait'", "-t 0.05", "timeout"),
        ("greedy", "sh -c 'head -c 900000000 /dev/zero | tail; sleep 1000'", "-t 100 -m 30", "memout"),
        ("lenient", "sh -c 'echo \\(error; echo sat'", "-t 100", "error"),
        ("broken", "sh -c 'exit 3'", "-t 100", "error"),
    ];
    for (name, command, limits, answer) in commands {
        folder.output(&format!("bench 'a b.p' --command \"{name}={command}\" {limits} -o {name}.csv"));
        assert_eq!(runs(&folder, &format!("{name}.csv")), [format!("a b.p {name} {answer}")]);
    }
    assert!(folder.failure("bench 'a b.p' --command ./absent -o r.csv").contains("cannot run ./absent"));
}

#[test]
fn a_killed_run_is_resumed_and_leaves_no_process() {
    // It answers only while the file `go` exists, or on the first problem.
    let prover =
        "echo $1 >> calls; test $1 = a.p -o -f go && echo unsat && exit; (sleep 1000 & echo $! > pid); sleep 1000";
    for signal in [Signal::SIGKILL, Signal::SIGTERM] {
        let folder = Folder::with(&[("a.p", ""), ("b.p", ""), ("prover", prover)]);
        let arguments = "bench . --command 'x=sh prover' -t 1000 -j 1 -o r.csv";
        let mut child = folder.command(arguments).stdout(Stdio::null()).spawn().unwrap();
        wait_until(|| {
            fs::read_to_string(folder.path("pid")).is_ok_and(|pid| pid.ends_with('\n'))
                && runs(&folder, "r.csv").len() == 1
        });
        assert!(folder.failure(arguments).contains("another process is writing"));
        kill(Pid::from_raw(child.id() as i32), signal).unwrap();
        assert!(!child.wait().unwrap().success());
        wait_until(|| is_gone(&folder.read("pid")));

        folder.write("r.csv", folder.read("r.csv") + "b.p,x,un");
        folder.write("go", "");
        folder.output(arguments);
        assert_eq!(runs(&folder, "r.csv"), ["a.p x unsat", "b.p x unsat"]);
        assert_eq!(folder.read("calls"), "a.p\nb.p\nb.p\n");
    }
}

#[test]
fn only_a_timeout_is_repeated_under_a_higher_limit() {
    let folder = Folder::with(&[("a.p", "")]);
    for limit in ["0.02", "0.02", "0.01", "0.03"] {
        folder.output(&format!("bench a.p --command \"slow=sh -c 'sleep 1000'\" -t {limit} -o r.csv"));
    }
    for limit in ["100", "200"] {
        folder.output(&format!("bench a.p --command \"quick=sh -c 'echo unknown'\" -t {limit} -o r.csv"));
    }
    assert_eq!(runs(&folder, "r.csv"), ["a.p quick unknown", "a.p slow timeout", "a.p slow timeout"]);
}

#[test]
fn a_contradiction_is_flagged_now_and_when_resuming() {
    let folder = Folder::with(&[("a.p", THEOREM), ("b.p", &format!("% Status   : CounterSatisfiable\n{THEOREM}"))]);
    let arguments = "bench a.p --strategy e --command \"liar=sh -c 'echo sat'\" -j 1 -o a.csv";
    let flag = "CONTRADICTION on a.p: `liar` says sat, but `e` says the opposite";
    let (first, second) = (folder.run(arguments), folder.run(arguments));
    assert!(first.code == Some(1) && first.stderr.contains(flag), "{first:?}");
    assert!(second.code == Some(1) && second.stdout.contains(flag), "{second:?}");
    assert!(folder.failure("bench b.p -o b.csv").contains("says unsat, but the file says sat"));
}

#[test]
fn a_name_that_looks_like_a_formula_stays_text() {
    let folder = Folder::with(&[("=1+1.p", "")]);
    for _ in 0..2 {
        folder.output("bench . --command \"@x=sh -c 'echo sat'\" -o r.csv");
    }
    assert_eq!(runs(&folder, "r.csv"), ["'=1+1.p '@x sat"]);
    assert!(folder.output("schedule build r.csv --budget 10 -o s.json").contains(" s  @x\n"));
}

#[test]
fn no_file_gets_rows_that_do_not_belong_in_it() {
    let folder = Folder::with(&[("a.p", THEOREM), ("mine.csv", "a,b\n1,2")]);
    assert!(folder.failure("bench a.p -o mine.csv").contains("not a file as `herbrand bench` writes it"));
    assert_eq!(folder.read("mine.csv"), "a,b\n1,2");
    folder.output("bench a.p -o r.csv -- --verify");
    let rows = folder.read("r.csv");
    folder.write("saved.csv", rows.replace('\n', "\r"));
    assert!(folder.failure("bench a.p -o saved.csv -- --verify").contains("not a file as"));
    folder.write("r.csv", rows.trim_end());
    folder.output("bench a.p --strategy u -o r.csv -- --verify");
    assert!(folder.read("r.csv").starts_with(&rows));
    assert!(folder.failure("bench a.p -o r.csv").contains("other options (`--verify`)"));
    assert!(folder.failure("bench a.p -o s.csv -- --verity").contains("--verity"));
}

#[test]
fn a_run_that_is_killed_from_outside_is_repeated_and_a_crash_is_not() {
    let folder = Folder::with(&[("a.p", "")]);
    for (name, blow, answer) in [
        ("killed", "kill -KILL $$", "unsat"),
        ("ended", "kill -TERM $$", "unsat"),
        ("wrapped", "exit 137", "unsat"),
        ("polite", "echo SZS status Forced; exit", "unsat"),
        ("crashed", "kill -SEGV $$", "error"),
    ] {
        folder.write("prover", format!("test -f {name} || {{ touch {name}; {blow}; }}; echo unsat"));
        folder.output(&format!("bench a.p --command 'x=sh prover' -t 100 -o {name}.csv"));
        assert_eq!(runs(&folder, &format!("{name}.csv")), [format!("a.p x {answer}")]);
    }
    folder.write("prover", "kill -KILL $$");
    assert!(folder.failure("bench a.p --command 'x=sh prover' -t 100 -o r.csv").contains("killed 3 times"));
    assert!(runs(&folder, "r.csv").is_empty());

    // Older files have rows for such runs.
    folder.write("r.csv", folder.read("r.csv") + "a.p,x,error,1,100,,,,,killed by SIGKILL,,,,,\n");
    folder.output("bench a.p --command 'x=echo SZS status Theorem' -t 100 -o r.csv");
    assert_eq!(runs(&folder, "r.csv"), ["a.p x error", "a.p x unsat"]);
}

#[test]
fn a_schedule_that_loses_a_worker_to_a_kill_is_repeated() {
    let words = ["sh", "-c", "test -f once && echo unsat && exit; touch once; kill -KILL $$"];
    let slices = json!([{"seconds": 100, "command": {"name": "x", "words": words}}, {"seconds": 100, "strategy": "e"}]);
    let schedule = json!({"version": 1, "lists": [{"slices": slices}]}).to_string();
    let folder = Folder::with(&[("a.p", NO_GROUND_TERM), ("s.json", &schedule)]);
    assert!(folder.output("bench a.p --schedule s.json --allow-commands -t 500 -o r.csv").contains("\n     1      1 "));
}

#[test]
fn a_full_disk_stops_the_runs_before_one_is_lost() {
    let folder = Folder::with(&[("prover", "echo $1 >> calls; echo unknown")]);
    (0..200).for_each(|number| folder.write(&format!("{number}.p"), ""));
    let arguments = "bench . --command 'x=sh prover' -t 100 -j 2 -o r.csv";
    let mut limited = Command::new("sh");
    limited.args(["-c", &format!("ulimit -f 12; exec \"$0\" {arguments}"), env!("CARGO_BIN_EXE_herbrand")]);
    let done = limited.current_dir(folder.path("")).output().unwrap();
    assert!(String::from_utf8_lossy(&done.stderr).contains("every finished run is in it"), "{done:?}");
    assert!((1..200).contains(&runs(&folder, "r.csv").len()));
    folder.output(arguments);
    assert_eq!([runs(&folder, "r.csv").len(), folder.read("calls").lines().count()], [200; 2]);
}

#[test]
fn an_index_gives_suites_and_answers_and_only_the_listed_files_will_do() {
    // That of an empty file.
    let hash = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855";
    let rows = ["one\tb.p\tunsat", "one\ta.p\tunknown", "one\tc.ax\tincluded", "two\tabsent.p\tsat"];
    let index = format!(
        "suite\tproblem\texpected\tsource\tsha256\n{}",
        rows.map(|it| format!("{it}\tus/it\t{hash}\n")).concat()
    );
    let folder = Folder::with(&[("i.tsv", &index), ("a.p", ""), ("b.p", ""), ("c.ax", "")]);
    let arguments = "bench --index i.tsv --command 'x=sh -c \"nproc > cores; echo sat\"' --pin -j 1 -o r.csv";
    assert!(folder.failure(&format!("{arguments} --suite one --first 1")).contains("but the file says unsat"));
    assert!(runs(&folder, "r.csv") == ["b.p x sat"] && folder.read("r.csv").contains(",one,"));
    assert_eq!(folder.read("cores"), "1\n");
    assert!(folder.failure(arguments).contains("i.tsv:5: cannot read absent.p, which is from us/it"));
    assert!(folder.failure(&format!("{arguments} --suite three")).contains("no suite `three`"));
    folder.write("c.ax", "changed");
    assert!(folder.failure(&format!("{arguments} --suite one")).contains("i.tsv:4: c.ax is not the listed file"));
}
