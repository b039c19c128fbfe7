//! Z3 reads what `herbrand preprocess` prints, and confirms the passes on random formulas.

#[path = "../preprocess/passes.rs"]
mod passes;
#[path = "../preprocess/random.rs"]
mod random;

use assert_cmd::Command;
use fastrand::Rng;

use passes::{COMPLETE, preprocessed, rewritten};

/// The answer to each script, which has one check.
fn z3(scripts: &[String]) -> Vec<String> {
    let scoped = |script: &String| format!("(push 1)\n{}(pop 1)\n", script.replace("(set-logic ALL)", ""));
    let input: String = scripts.iter().map(scoped).collect();
    let output = Command::new("z3").args(["-in", "rlimit=50000"]).write_stdin(input).output().expect("z3 is on PATH");
    let stdout = String::from_utf8(output.stdout).unwrap();
    assert!(stdout.lines().all(|line| matches!(line, "sat" | "unsat" | "unknown")), "z3 printed {stdout}");
    assert_eq!(stdout.lines().count(), scripts.len());
    stdout.lines().map(Into::into).collect()
}

#[test]
fn each_complete_pass_keeps_satisfiability() {
    let scripts: Vec<String> = (1000..1150).map(random::script).collect();
    let print = |settings: &str| scripts.iter().map(|script| preprocessed(settings, script)).collect::<Vec<_>>();
    let (expected, plain) = (z3(&scripts), print(""));
    for settings in COMPLETE {
        let printed = print(settings);
        let changed: Vec<usize> = (0..scripts.len()).filter(|&at| printed[at] != plain[at]).collect();
        let answers = z3(&changed.iter().map(|&at| printed[at].clone()).collect::<Vec<_>>());
        let mut confirmed = 0;
        for (at, answer) in changed.into_iter().zip(answers) {
            if answer != "unknown" && expected[at] != "unknown" {
                assert_eq!(answer, expected[at], "{settings}\n{}\n{}", scripts[at], printed[at]);
                confirmed += 1;
            }
        }
        assert!(confirmed >= 15, "{settings} changed only {confirmed} problems that Z3 decides");
    }
}

#[test]
fn what_sub_derives_follows_from_its_premises() {
    let assertions = |script: String| -> Vec<String> {
        script.lines().filter_map(|line| Some(line.strip_prefix("(assert ")?.strip_suffix(')')?.into())).collect()
    };
    for variant in ["sub=normal", "sub=eager"] {
        let mut queries = Vec::new();
        for seed in 0..600 {
            let premises = random::DECLARATIONS.to_string() + &random::premises(&mut Rng::with_seed(seed));
            let [before, after] = ["", variant].map(|settings| assertions(rewritten(settings, &premises)));
            // Otherwise a premise was split or Skolemized first.
            if let Some(derived) = after.strip_prefix(&before[..]).filter(|_| !after.concat().contains("sK")) {
                queries.extend(derived.iter().map(|it| format!("{premises}(assert (not {it}))\n(check-sat)\n")));
            }
        }
        let answers = z3(&queries);
        queries.iter().zip(&answers).for_each(|(query, answer)| assert_ne!(answer, "sat", "{variant}\n{query}"));
        let proved = answers.iter().filter(|&answer| answer == "unsat").count();
        assert!(proved >= 60, "{variant}: only {proved} of {} conclusions were proved", queries.len());
    }
}
