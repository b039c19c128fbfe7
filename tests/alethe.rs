//! Proofs in Alethe, through the binary. Their rules are judged by Carcara, in `scripts/soundness/outside.py`.

mod common;

use std::collections::HashSet;

use common::{Run, herbrand, run};

const MORTAL: &str = "(set-logic UFLIA)(declare-sort S 0)(declare-fun age (S) Int)(declare-fun parent (S) S)
    (assert (! (forall ((x S)) (< (age x) (age (parent x)))) :named a0))
    (assert (! (not (forall ((y S)) (<= (+ (age y) 2) (age (parent (parent y)))))) :named a1))(check-sat)";
const ARRAYS: &str = "(declare-const a (Array Int Int))(assert (not (= (select (store a 0 1) 0) 1)))(check-sat)";

fn alethe(options: &[&str], script: &str) -> Run {
    run(herbrand().args(["--proof-format", "alethe", "--steps", "2000000"]).args(options).write_stdin(script))
}

/// The rules of a proof, in which each step must cite only earlier ones and the last must be the empty clause.
fn rules(printed: &str) -> HashSet<&str> {
    let (mut names, mut rules) = (HashSet::new(), HashSet::new());
    let commands = Vec::from_iter(printed.lines().filter(|it| it.starts_with("(step ") || it.starts_with("(assume ")));
    for command in &commands {
        let premises = command.split_once(":premises (").map_or("", |it| it.1.split_once(')').unwrap().0);
        assert!(premises.split_whitespace().all(|premise| names.contains(premise)), "{command}");
        assert!(names.insert(command.split(' ').nth(1).unwrap()), "{command}");
        rules.extend(command.split_once(":rule ").map(|it| it.1.split([' ', ')']).next().unwrap()));
    }
    assert!(commands.last().is_some_and(|last| last.contains(" (cl) ")), "{printed}");
    rules
}

#[test]
fn quantifiers_and_arithmetic_need_no_hole() {
    for spec in ["e", "c;e+g+u skolemize=lazy", "e+s"] {
        let run = alethe(&["--proof", "--strategy", spec], MORTAL);
        let rules = rules(&run.stdout);
        assert!(["forall_inst", "sko_forall", "la_generic"].iter().all(|rule| rules.contains(rule)), "{spec}: {run:?}");
        assert!(!run.stdout.contains("hole") && run.stdout.contains("(assume a0 "), "{spec}: {run:?}");
    }
}

#[test]
fn a_hole_is_announced() {
    let run = alethe(&["--proof"], ARRAYS);
    assert_eq!(run.answers(), ["unsat"]);
    assert!(rules(&run.stdout).contains("hole") && run.stdout.contains("\n; Alethe"), "{run:?}");
}

#[test]
fn get_proof_follows_the_flag_and_the_default_stays() {
    let script = format!("(set-option :produce-proofs true){MORTAL}(get-proof)");
    assert!(rules(&alethe(&[], &script).stdout).contains("forall_inst"));
    assert_eq!(alethe(&["--proof"], &script).stdout.matches("(assume a0 ").count(), 1);
    let plain = run(herbrand().args(["--steps", "2000000"]).write_stdin(script));
    assert!(plain.stdout.contains("SZS output start Refutation"), "{plain:?}");
}

#[test]
fn tptp_has_no_proof_in_alethe() {
    let run = alethe(&["--proof"], "fof(a, axiom, $false).");
    assert!(run.stdout.contains("No proof is printed: Alethe is a format for SMT-LIB input"), "{run:?}");
}

#[test]
fn the_stand_in_for_verit_takes_isabelles_call() {
    let flags = "--as verit --proof-with-sharing --proof-define-skolems --proof-prune --proof-merge --disable-print-success \
        --disable-banner --max-time=600000 --index-sorts --index-fresh-sorts --triggers-new --triggers-sel-rm-specific";
    let call = |script: &str| {
        let script = format!("(set-option :produce-proofs true){script}(get-proof)");
        run(herbrand().args(flags.split_whitespace()).write_stdin(script)).stdout
    };
    let printed = call(MORTAL);
    assert!(printed.starts_with("unsat\n") && printed.contains("(define-fun sk"), "{printed}");
    assert!(!rules(&printed).contains("hole"), "{printed}");
    // The facts are still told, for Sledgehammer to try other methods on.
    let printed = call(ARRAYS);
    assert!(printed.contains("(assume ") && rules(&printed) == HashSet::from(["hole"]), "{printed}");
}
