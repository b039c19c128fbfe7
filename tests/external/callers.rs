//! Coq, Why3 and a StarExec archive calling the binary, with no other prover on `PATH`.

use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::Command;

use crate::folder::Folder;

/// All that a command prints. It must succeed, unless that is no news.
fn printed(command: &mut Command, must_succeed: bool) -> String {
    let output = command.output().unwrap();
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success() || !must_succeed, "{text}");
    text
}

fn project(file: &str) -> String {
    format!("{}/{file}", env!("CARGO_MANIFEST_DIR"))
}

/// `other` is the hammer's name for the stand-in that is left out.
fn coq_proves_the_lemmas_through(prover: &str, other: &str) {
    let folder = Folder::with(&[]);
    folder.output("setup coq --dir links --shadow");
    // The hammer's own helpers, and what its shell commands use.
    folder.write("bin/.keep", "");
    for tool in
        ["/usr/libexec/coq-hammer/predict", "/usr/libexec/coq-hammer/htimeout", "/bin/grep", "/bin/sh", "/bin/rm"]
    {
        symlink(tool, folder.path("bin").join(Path::new(tool).file_name().unwrap())).unwrap();
    }
    symlink(folder.path("links").join(prover), folder.path("bin").join(prover)).unwrap();
    let lemmas = std::fs::read_to_string(project("examples/lemmas.v")).unwrap();
    // Under load, the hammer's parallel mode sometimes fails before it has started any prover.
    let settings = format!(
        "Limit 0. Unset Hammer Vampire. Unset Hammer {other}. Set Hammer ATPLimit 60.
        Set Hammer GSMode 0. Unset Hammer Parallel. Set Hammer Predictions 128."
    );
    folder.write("lemmas.v", lemmas.replace("Limit 0.", &settings));
    let mut coq = Command::new("/usr/bin/coqc");
    let output = printed(coq.arg("lemmas.v").current_dir(folder.path("")).env("PATH", folder.path("bin")), true);
    assert_eq!(output.matches("Replace the hammer tactic with").count(), lemmas.matches("Lemma ").count(), "{output}");
}

#[test]
fn coq_reconstructs_what_the_stand_in_for_cvc4_finds() {
    coq_proves_the_lemmas_through("cvc4", "Eprover");
}

#[test]
fn coq_reconstructs_what_the_stand_in_for_e_finds() {
    coq_proves_the_lemmas_through("eprover", "CVC4");
}

#[test]
fn why3_finds_just_the_true_goals_valid() {
    let folder = Folder::with(&[("empty.conf", "")]);
    folder.output("setup why3 --dir 'my folder'");
    let mut why3 = Command::new("why3");
    why3.args(["prove", "-C", "empty.conf", "--extra-config", "my folder/herbrand.conf", "-P", "herbrand"]);
    let output = printed(why3.arg(project("examples/goals.mlw")).current_dir(folder.path("")), false);
    let goals = Vec::from_iter(output.split("Goal ").skip(1));
    assert_eq!(goals.len(), 31, "{output}");
    for goal in goals {
        let expected: &[&str] =
            if goal.starts_with("false_") { &["is: Timeout", "is: Unknown"] } else { &["is: Valid"] };
        assert!(expected.iter().any(|result| goal.contains(result)), "{goal}");
    }
}

#[test]
fn why3_gets_words_a_step_limit_and_a_counterexample() {
    let program = "use int.Int use bv.BV32
        goal idempotent: forall x: t. bw_and x x = x
        let above (x: int): int ensures { result > x } = if x = 11 then x else x + 1";
    let folder = Folder::with(&[("empty.conf", ""), ("goals.mlw", program)]);
    folder.output("setup why3 --dir .");
    let prove = |flags: &str| {
        let mut why3 = Command::new("why3");
        why3.args("prove -C empty.conf --extra-config herbrand.conf goals.mlw".split(' ')).args(flags.split(' '));
        printed(why3.current_dir(folder.path("")), false)
    };
    let limited = prove("-P herbrand --stepslimit 1000000");
    assert!(limited.contains("is: Valid") && limited.contains("Step limit exceeded"), "{limited}");
    let explained = prove("-P herbrand-ce --check-ce -a split_vc -t 2");
    assert!(explained.contains("x = 11"), "{explained}");
}

#[test]
fn the_starexec_archive_gives_checkable_answers_under_its_limits() {
    let folder = Folder::with(&[
        ("TPTP/Axioms/men.ax", "fof(men, axiom, ![X]: (man(X) => mortal(X)))."),
        ("fof.p", "include('Axioms/men.ax'). fof(goal, conjecture, man(plato) => mortal(plato))."),
        ("tfa.p", "tff(goal, conjecture, ![X: $int]: ?[Y: $int]: $less(X, $sum(Y, Y)))."),
        ("thf.p", "thf(goal, conjecture, ?[F: $i > $i]: ![X: $i]: ((F @ X) = X))."),
        ("ueq.p", "cnf(idempotent, axiom, f(f(X)) = f(X)). cnf(goal, negated_conjecture, f(f(f(c))) != f(c))."),
        ("epr.p", "cnf(some, axiom, p(X) | p(Y)). cnf(other, axiom, ~p(c) | q(d))."),
        ("fnt.p", "include('Axioms/men.ax'). fof(goal, conjecture, mortal(plato) => man(plato))."),
    ]);
    printed(
        Command::new(project("scripts/package/starexec.sh"))
            .arg(folder.path("a.tgz"))
            .arg(env!("CARGO_BIN_EXE_herbrand")),
        true,
    );
    printed(Command::new("tar").args(["-xzf", "a.tgz"]).current_dir(folder.path("")), true);
    for (configuration, problem, status) in [
        ("theorem", "fof.p", "Theorem"),
        ("theorem", "tfa.p", "Theorem"),
        ("theorem", "thf.p", "Theorem"),
        ("theorem", "ueq.p", "Unsatisfiable"),
        ("either", "epr.p", "Satisfiable"),
        ("nontheorem", "fnt.p", "CounterSatisfiable"),
    ] {
        let script = format!("ulimit -v 1000000; ./starexec_run_{configuration} \"$0\" | ./herbrand check \"$0\" -");
        let limits = [("STAREXEC_WALLCLOCK_LIMIT", "120"), ("STAREXEC_CPU_LIMIT", "960"), ("STAREXEC_MAX_MEM", "976")];
        let mut shell = Command::new("sh");
        shell.args(["-c", &script]).arg(folder.path(problem)).envs(limits).env("TPTP", folder.path("TPTP"));
        assert_eq!(printed(shell.current_dir(folder.path("bin")), true), format!("verified: {status}\n"));
    }
    assert_eq!(std::fs::read_dir(folder.path("bin")).unwrap().count(), 4);
}
