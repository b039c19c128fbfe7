//! On the almost uninterpreted fragment `m` answers as Z3 does, and other solvers confirm its models.

#[path = "../model_based/fragment.rs"]
mod fragment;

use std::fs;
use std::path::Path;

use assert_cmd::Command;

use crate::common::{herbrand, run};

const PROBLEMS: usize = 300;

fn answers(script: &str) -> Vec<String> {
    let run = run(herbrand().args(["--strategy", "m", "--steps", "30000000"]).write_stdin(script));
    run.answers().into_iter().map(String::from).collect()
}

/// Has `scripts/soundness/check_models.py` confirm a model of each problem.
fn confirm(extension: &str, problems: &[String]) {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("projections-{extension}"));
    fs::create_dir_all(&folder).unwrap();
    let mut index = String::from("problem\tsuite\texpected\n");
    for (number, text) in problems.iter().enumerate() {
        fs::write(folder.join(format!("{number}.{extension}")), text).unwrap();
        index += &format!("{number}.{extension}\trandom\tsat\n");
    }
    fs::write(folder.join("index.tsv"), index).unwrap();
    let mut command = Command::new("python3");
    command.args(["scripts/soundness/check_models.py", env!("CARGO_BIN_EXE_herbrand")]).arg(folder);
    let output = command.args(["--time", "60", "--judge-time", "60", "--", "--strategy", "m"]).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout), format!("{} confirmed\n", problems.len()), "{output:?}");
}

#[test]
fn almost_uninterpreted_problems_get_the_answers_of_z3() {
    let scripts: Vec<String> = (1000..).take(PROBLEMS).map(|seed| fragment::problem(seed).script()).collect();
    let script = scripts.join("(reset)");
    let output = Command::new("z3").args(["-in", "-t:300"]).write_stdin(&*script).output().expect("z3 is on PATH");
    let theirs: Vec<&str> = std::str::from_utf8(&output.stdout).unwrap().lines().collect();
    let ours = answers(&script);
    assert_eq!([ours.len(), theirs.len()], [PROBLEMS; 2], "{theirs:?}");
    for answer in ["sat", "unsat"] {
        assert!(theirs.iter().filter(|&&it| it == answer).count() * 10 > PROBLEMS, "{theirs:?}");
    }
    for ((ours, &theirs), script) in ours.iter().zip(&theirs).zip(&scripts) {
        assert!(ours != "unknown" && (ours == theirs || theirs == "unknown"), "{ours} for {script}");
    }
}

#[test]
fn z3_confirms_projected_models() {
    let scripts = (2000..).map(|seed| fragment::problem(seed).script());
    confirm("smt2", &scripts.filter(|script| answers(script) == ["sat"]).take(60).collect::<Vec<_>>());
}

#[test]
fn projected_models_in_tptp_are_confirmed() {
    let problems = [
        "tff(f, type, f: $int > $int). tff(values, axiom, f(0) = 1 & f(7) = 5 & f(9) = 6).
         tff(monotonic, axiom, ![X: $int, Y: $int]: ($lesseq(X,Y) => $lesseq(f(X),f(Y)))).",
        "tff(p, type, p: $real > $o). tff(values, axiom, ~p(0.5) & p(2.5)).
         tff(upwards, axiom, ![X: $real, Y: $real]: (($lesseq(X,Y) & p(X)) => p(Y))).",
        "tff(t, type, t: $tType). tff(a, type, a: t). tff(b, type, b: t). tff(k, type, k: (t * $int) > t).
         tff(values, axiom, a != b & k(b,3) = a).
         tff(step, axiom, ![X: $int]: (k(a,X) = a <=> $less(X,4))).",
    ];
    confirm("p", &problems.map(String::from));
}
