//! The library, as another crate uses it. Its doctests show the rest.

mod common;

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::time::Duration;
use std::{fs, thread};

use common::{herbrand, run};
use herbrand::{
    Answer, Builder, Cancel, Context, Error, ErrorKind, Intent, Outcome, Problem, Prover, Reason, Sort, Term, TermRef,
    Value,
};

/// All its models are infinite.
const ENDLESS: &str = "cnf(a, axiom, s(X) != zero). cnf(b, axiom, p(s(X)) = X).";

/// Too hard for any SAT solver, and with a quantifier so that `g` decides it by itself.
fn pigeons() -> String {
    let each = |text: fn(usize) -> String| (0..40).map(text).collect::<String>();
    let (declarations, ranges) =
        (each(|it| format!("(declare-const x{it} Int)")), each(|it| format!("(assert (< 0 x{it} 40))")));
    format!(
        "{declarations}{ranges}(assert (distinct {}))(assert (forall ((y Int)) (distinct (* 2 y) x0)))",
        each(|it| format!(" x{it}"))
    )
}

#[test]
fn every_kind_of_search_notices_the_clock_and_a_cancellation() {
    let endless = ["e+u", "m", "u finite=on", "u finite=flat"].map(|spec| (spec, Problem::from_tptp(ENDLESS)));
    for (spec, problem) in endless.into_iter().chain([("g", Problem::from_smtlib(&pigeons()))]) {
        let (mut problem, cancel) = (problem.unwrap(), Cancel::new());
        let prover = Prover::new().strategy(spec).unwrap().cancel(&cancel);
        let timed = prover.clone().time_limit(Duration::from_millis(20)).prove(&mut problem);
        assert_eq!(timed.answer(), &Answer::Unknown(Reason::Timeout), "{spec}");
        let search = thread::spawn(move || prover.prove(&mut problem));
        thread::sleep(Duration::from_millis(20));
        cancel.cancel();
        assert_eq!(search.join().unwrap().answer(), &Answer::Unknown(Reason::Cancelled), "{spec}");
    }
}

#[test]
fn a_problem_can_be_proved_again_with_the_same_checkable_evidence() {
    for (file, verdict) in [("ancestors.p", "Theorem"), ("converse.p", "CounterSatisfiable")] {
        let file = format!("{}/examples/{file}", env!("CARGO_MANIFEST_DIR"));
        let (mut problem, prover) =
            (Problem::from_file(&file).unwrap(), Prover::new().steps(10_000_000).proof(true).model(true));
        let [first, second] = [(); 2].map(|()| {
            let outcome = prover.prove(&mut problem);
            outcome.proof().or(outcome.model()).unwrap().to_owned()
        });
        assert_eq!(first, second);
        assert_eq!(
            run(herbrand().args(["check", &file, "-"]).write_stdin(first)).stdout,
            format!("verified: {verdict}\n")
        );
    }
}

#[test]
fn the_library_answers_as_the_binary_does() {
    let mut compared = 0;
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases")).unwrap() {
        let file = entry.unwrap().path();
        let Ok(mut problem) = Problem::from_file(&file) else { continue };
        // A problem has the assertions of a script, and not its options.
        if file.ends_with("triggers_only.smt2") {
            continue;
        }
        let binary = run(herbrand().args(["--steps", "1000000"]).arg(&file));
        let Some(&expected) = binary.answers().first() else { continue };
        let words: &[&str] = match Prover::new().steps(1_000_000).prove(&mut problem).answer() {
            Answer::Unsat => &["unsat", "Theorem", "Unsatisfiable"],
            Answer::Sat => &["sat", "CounterSatisfiable", "Satisfiable"],
            Answer::Unknown(_) => &["unknown", "GaveUp", "ResourceOut"],
        };
        assert!(words.contains(&expected), "{file:?}: {expected}");
        compared += 1;
    }
    assert!(compared > 20, "{compared}");
}

#[test]
fn built_terms_mean_what_their_names_say() {
    let (x, y, b) = (Term::var("x y", &Sort::int()), Term::var("x_y", &Sort::int()), Term::var("b", &Sort::bool()));
    let (int, odd) = (Term::int, || Term::app("it's $odd", [Term::app("C", [])]));
    for (holds, formula) in [
        (true, (int(2) * int(-3) + -int(1)).equals(int(0) - int(7))),
        (true, Term::forall(&[&x], Term::exists(&[&y], x.clone().less(y.clone())))),
        (false, Term::forall(&[&x, &y], x.clone().equals(y.clone()))),
        (true, Term::forall(&[&b], b.clone().or(!b.clone()))),
        (false, Term::bool(true).and(Term::bool(false))),
        (true, odd().implies(odd()).iff(Term::bool(true))),
        (true, (!!odd()).equals(odd().or(odd()))),
        (false, odd()),
    ] {
        let mut builder = Builder::new();
        builder.declare("it's $odd", &[&Sort::individual()], &Sort::bool()).conjecture("goal", formula.clone());
        let outcome = Prover::new().steps(10_000_000).prove(&mut builder.build().unwrap());
        assert_eq!(outcome.answer(), if holds { &Answer::Unsat } else { &Answer::Sat }, "{formula:?}");
    }
    for name in ["\u{e9}", "a\nb"] {
        assert!(Builder::new().axiom("a", Term::app(name, [])).build().is_err(), "{name}");
    }
}

#[test]
fn the_public_types_keep_their_auto_traits() {
    fn is_plain<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    fn is_send<T: Send + Unpin>() {}
    is_plain::<(Answer, Builder, Cancel, Error, Outcome, Prover, Reason, Sort, Term, TermRef, Value)>();
    is_send::<(Problem, Context)>();
}

#[test]
fn verification_and_checking_leave_the_problem_as_it_was() {
    let script = "(declare-sort S 0)(declare-const a S)(declare-const b S)(assert (distinct a b))";
    let (mut problem, prover) =
        (Problem::from_smtlib(script).unwrap(), Prover::new().steps(1_000_000).verify(true).model(true));
    let model = prover.prove(&mut problem).model().unwrap().to_owned();
    for _ in 0..2 {
        assert_eq!(
            prover.check(&mut problem, &format!("\u{feff}sat\r\n{}", model.replace('\n', "\r\n"))),
            Ok(Answer::Sat)
        );
        assert_eq!(prover.prove(&mut problem).model(), Ok(&*model));
    }
    let mut kind = |text: &str| prover.check(&mut problem, text).unwrap_err().kind();
    assert_eq!(kind(&model.replace("(as @S_1 S)", "(as @S_0 S)")), ErrorKind::Rejected);
    assert_eq!(kind(&format!("sat\n{model}\nsat\n{model}")), ErrorKind::Rejected);
    assert_eq!((kind("sat\n"), kind("")), (ErrorKind::Unavailable, ErrorKind::Unavailable));
}

#[test]
fn an_answer_without_a_certificate_is_withheld_by_verification() {
    let text = "tff(t, type, p: !>[A: $tType]: (A > $o)). tff(a, axiom, p($i, c)).";
    let (mut problem, prover) = (Problem::from_tptp(text).unwrap(), Prover::new().steps(1_000_000));
    assert_eq!(prover.prove(&mut problem).szs_status(), "Satisfiable");
    assert_eq!(prover.verify(true).prove(&mut problem).szs_status(), "GaveUp");
}

#[test]
fn a_search_that_outgrows_its_log_is_repeated_for_the_evidence() {
    let mut problem =
        Problem::from_tptp("fof(a, axiom, (p <=> q) <=> r). fof(b, conjecture, p <=> (q <=> r)).").unwrap();
    let prover = Prover::new().strategy("u").unwrap().steps(1_000_000);
    assert_eq!(prover.clone().log_limit(0).prove(&mut problem).uses_conjecture(), None);
    let [short, long] = [0, usize::MAX].map(|bytes| prover.clone().log_limit(bytes).proof(true).prove(&mut problem));
    assert_eq!(short.proof().unwrap(), long.proof().unwrap());
}

#[test]
fn a_core_names_the_assumptions_of_a_check() {
    let script =
        "(declare-const p Bool)(declare-const q Bool)(assert (! p :named a))(check-sat-assuming (q (not p)))(oops)";
    let mut checks = Problem::checks_of_smtlib(script);
    let outcome = Prover::new().steps(1_000_000).minimize_core(true).prove(&mut checks.next().unwrap().unwrap());
    assert_eq!(
        (outcome.core().unwrap(), outcome.core_assumptions().unwrap()),
        (&["a".to_owned()][..], &["(not p)".to_owned()][..])
    );
    assert_eq!(checks.next().unwrap().unwrap_err().kind(), ErrorKind::Syntax);
    assert!(checks.next().is_none());
}

#[test]
fn intent_conjectures_and_preprocessing_are_those_of_the_binary() {
    let text = "fof(a, conjecture, ?[X]: p(X)). fof(b, conjecture, ![X]: ~p(X)).";
    let (problem, prover) = (Problem::from_tptp(text).unwrap(), Prover::new().steps(1_000_000));
    let binary = |args: &[&str]| run(herbrand().args(args).write_stdin(text)).stdout;
    assert_eq!(prover.preprocess(&problem, "default", false).unwrap(), binary(&["preprocess"]));
    assert_eq!(prover.prove(&mut problem.clone().any_conjecture().any_conjecture()).szs_status(), "Theorem");
    let outcome = prover.intent(Intent::Sat).prove(&mut problem.clone());
    let printed = binary(&["--json", "--intent", "sat", "--steps", "1000000"]);
    let strategy = format!("\"strategy\":\"{}\"", outcome.strategy().unwrap());
    assert!(printed.contains("\"CounterSatisfiable\"") && printed.contains(&strategy), "{strategy} {printed}");
}
