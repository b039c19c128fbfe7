//! A program written against the library of version 0.1.0. It names every public item, with its exact type.

use std::fmt::{Debug, Display};
use std::ops::{Add, Mul, Neg, Not, Sub};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::time::Duration;

use herbrand::{Answer, Builder, Cancel, Error, Outcome, Problem, Prover, Reason, Sort, Term};

// The compiler is the test of these.
const _: fn() -> ! = herbrand::run_command_line;

const _: [fn() -> Sort; 3] = [Sort::bool, Sort::int, Sort::individual];

const _: fn(&str, &Sort) -> Term = Term::var;
const _: fn(&str, Vec<Term>) -> Term = Term::app;
const _: fn(i128) -> Term = Term::int;
const _: fn(bool) -> Term = Term::bool;
const _: [fn(Term, Term) -> Term; 6] = [Term::equals, Term::less, Term::and, Term::or, Term::implies, Term::iff];
const _: [fn(Term, Term) -> Term; 3] = [Add::add, Sub::sub, Mul::mul];
const _: [fn(Term) -> Term; 2] = [Not::not, Neg::neg];
type Quantifier = fn(&[&Term], Term) -> Term;
const _: [Quantifier; 2] = [Term::forall, Term::exists];

const _: [fn() -> Builder; 2] = [Builder::new, Builder::default];
const _: fn(&mut Builder, &str) -> Sort = Builder::sort;
const _: for<'a> fn(&'a mut Builder, &str, &[&Sort], &Sort) -> &'a mut Builder = Builder::declare;
type Statement = for<'a> fn(&'a mut Builder, &str, Term) -> &'a mut Builder;
const _: [Statement; 2] = [Builder::axiom, Builder::conjecture];
const _: fn(&Builder) -> Result<Problem, Error> = Builder::build;

type Reader = fn(&str) -> Result<Problem, Error>;
const _: [Reader; 2] = [Problem::from_tptp, Problem::from_smtlib];
const _: fn(PathBuf) -> Result<Problem, Error> = Problem::from_file;

const _: [fn() -> Cancel; 2] = [Cancel::new, Cancel::default];
const _: fn(&Cancel) = Cancel::cancel;

const _: [fn() -> Prover; 2] = [Prover::new, Prover::default];
type Choice = fn(Prover, &str) -> Result<Prover, Error>;
const _: [Choice; 2] = [Prover::strategy, Prover::schedule];
const _: fn(Prover, Duration) -> Prover = Prover::time_limit;
const _: [fn(Prover, u64) -> Prover; 2] = [Prover::steps, Prover::seed];
const _: fn(Prover, &Cancel) -> Prover = Prover::cancel;
const _: [fn(Prover, bool) -> Prover; 3] = [Prover::core, Prover::proof, Prover::model];
const _: fn(&Prover, &mut Problem) -> Outcome = Prover::prove;

const _: fn(&Outcome) -> &Answer = Outcome::answer;
const _: fn(&Outcome) -> Result<&[String], Error> = Outcome::core;
type Certificate = fn(&Outcome) -> Result<&str, Error>;
const _: [Certificate; 2] = [Outcome::proof, Outcome::model];

const _: () = {
    const fn plain<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
    const fn comparable<T: Eq>() {}
    const fn error<T: std::error::Error + Display>() {}
    const fn movable<T: Debug + Send + Unpin + 'static>() {}
    plain::<(Answer, Builder, Cancel, Error, Outcome, Prover, Reason, Sort, Term)>();
    comparable::<(Answer, Error, Reason, Sort)>();
    error::<Error>();
    movable::<Problem>();
};

/// `Answer` could be matched without a wildcard, and `Reason` could not.
fn word(outcome: &Outcome) -> String {
    match outcome.answer() {
        Answer::Unsat => "unsat".into(),
        Answer::Sat => "sat".into(),
        Answer::Unknown(reason) => match reason {
            Reason::Timeout => "timeout".into(),
            Reason::OutOfSteps => "out of steps".into(),
            Reason::Cancelled => "cancelled".into(),
            Reason::GaveUp(cause) => String::clone(cause),
            _ => "another reason".into(),
        },
    }
}

fn file(name: &str) -> String {
    format!("{}/tests/release/{name}", env!("CARGO_MANIFEST_DIR"))
}

#[test]
fn a_built_problem_has_its_core_its_proof_and_its_type_errors() -> Result<(), Box<dyn std::error::Error>> {
    let mut builder = Builder::new();
    let node = builder.sort("node");
    builder.declare("up", &[&node], &node).declare("depth", &[&node], &Sort::int());
    builder.declare("marked", &[&Sort::individual()], &Sort::bool());
    let (up, depth) = (|x: Term| Term::app("up", [x]), |x: Term| Term::app("depth", [x]));
    let (x, marked) = (Term::var("x", &node), Term::app("marked", [Term::app("undeclared", [])]));
    let rises = depth(up(x.clone())).equals(depth(x.clone()) + -Term::int(1) * (Term::int(3) - Term::int(2)));
    builder
        .axiom("rises", Term::forall(&[&x], rises.and(Term::bool(true))))
        .axiom("idle", marked.clone().or(Term::bool(false)).iff(Term::bool(true).implies(marked)))
        .conjecture("no loop", !Term::exists(&[&x], up(x.clone()).equals(x.clone())));

    let outcome = Prover::new().steps(5_000_000).seed(1).core(true).proof(true).prove(&mut builder.build()?);
    assert_eq!(word(&outcome), "unsat");
    assert_eq!(outcome.core()?, ["rises", "no loop"]);
    assert!(outcome.proof()?.contains("$false") && outcome.model().is_err());

    builder.axiom("ill typed", depth(Term::int(0)).less(Term::int(1)));
    assert!(builder.build().unwrap_err().to_string().starts_with("in `ill typed`: "));
    Ok(())
}

#[test]
fn problems_strategies_and_schedules_come_from_texts_and_files() -> Result<(), Error> {
    let prover = Prover::new().steps(5_000_000).model(true);
    let outcome = prover.prove(&mut Problem::from_smtlib("(declare-const x Int) (assert (= (* 2 x) 14))")?);
    assert!(word(&outcome) == "sat" && outcome.model()?.contains("(define-fun x () Int 7)"));
    assert!(outcome.core().is_err() && outcome.proof().is_err());

    let mut problem = Problem::from_file(Path::new(&file("problems/ancestors.p")))?;
    for prover in [
        prover.clone().strategy("default")?,
        prover.clone().strategy(&file("strategies/old-keys.json"))?,
        prover.clone().schedule("unsat")?,
        prover.clone().schedule(&file("schedules/built.json"))?,
    ] {
        assert_eq!(word(&prover.prove(&mut problem)), "unsat");
    }
    assert!(prover.strategy("e colour=red").is_err());
    assert!(Problem::from_tptp("fof(a, axiom, p(X)).").unwrap_err().to_string().contains(":1:17: "));
    Ok(())
}

#[test]
fn a_search_ends_for_each_reason() -> Result<(), Error> {
    // All its models are infinite.
    let mut problem = Problem::from_tptp("cnf(a, axiom, s(X) != zero). cnf(b, axiom, p(s(X)) = X).")?;
    assert_eq!(word(&Prover::new().strategy("u")?.steps(10_000).prove(&mut problem)), "out of steps");
    assert_eq!(word(&Prover::new().time_limit(Duration::ZERO).prove(&mut problem)), "timeout");
    let outcome = Prover::new().strategy("e")?.steps(1_000_000).prove(&mut problem);
    assert!(matches!(outcome.answer(), Answer::Unknown(Reason::GaveUp(_))), "{outcome:?}");

    let cancel = Cancel::new();
    let prover = Prover::new().cancel(&cancel);
    let search = std::thread::spawn(move || prover.prove(&mut problem));
    cancel.cancel();
    assert_eq!(word(&search.join().unwrap()), "cancelled");
    Ok(())
}
