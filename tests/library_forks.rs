//! The library with forked workers. It is one test in a program of its own, so that no other thread holds a lock.

use std::num::NonZeroUsize;
use std::time::Duration;

use herbrand::{Answer, Cancel, Problem, Prover, Reason};

#[test]
fn forked_workers_give_the_same_outcomes_and_leave_no_process_behind() {
    let here = Prover::new().steps(1_000_000).verify(true).proof(true).model(true).minimize_core(true);
    let forked = here.clone().fork(NonZeroUsize::new(2).unwrap());
    for file in ["ancestors.p", "converse.p", "involution.smt2"] {
        let mut problem = Problem::from_file(format!("{}/examples/{file}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        let [one, other] = [&here, &forked].map(|prover| prover.prove(&mut problem));
        assert_eq!((one.answer(), one.strategy(), one.core()), (other.answer(), other.strategy(), other.core()));
        let certificate = one.proof().or(one.model()).unwrap();
        assert_eq!(other.proof().or(other.model()), Ok(certificate));
        assert_eq!(forked.check(&mut problem, certificate).as_ref(), Ok(one.answer()));
    }

    let mut attempt = forked.start(&Problem::from_smtlib("(declare-const x Int)(assert (= (* 2 x) 14))").unwrap());
    assert_eq!(attempt.run_steps(0).answer(), &Answer::Unknown(Reason::OutOfSteps));
    assert_eq!(attempt.run().answer(), &Answer::Sat);
    assert_eq!(attempt.value_of_smtlib("x").unwrap().as_int(), Some(7));
    drop(attempt);

    // The time of the calls adds up, so that some end in the search, some in the check, and one after both.
    let ancestors = Problem::from_file(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/ancestors.p")).unwrap();
    let mut attempt = forked.start(&ancestors);
    let outcome = std::iter::repeat_with(|| attempt.run_for(Duration::from_micros(500)))
        .take(2_000)
        .find(|outcome| outcome.answer() != &Answer::Unknown(Reason::Timeout));
    assert_eq!(outcome.unwrap().answer(), &Answer::Unsat);
    drop(attempt);

    let mut endless = Problem::from_tptp("cnf(a, axiom, s(X) != zero). cnf(b, axiom, p(s(X)) = X).").unwrap();
    let unlimited = Prover::new().strategy("u").unwrap().fork(NonZeroUsize::MIN);
    assert_eq!(unlimited.clone().memory_limit(1).prove(&mut endless).answer(), &Answer::Unknown(Reason::MemoryOut));
    let cancel = Cancel::new();
    cancel.cancel();
    assert_eq!(unlimited.cancel(&cancel).prove(&mut endless).answer(), &Answer::Unknown(Reason::Cancelled));

    let cancel = Cancel::new();
    let cancellable = forked.clone().cancel(&cancel);
    let mut seven = Problem::from_smtlib("(declare-const x Int)(assert (= x 7))").unwrap();
    let mut attempt = cancellable.start(&seven);
    let outcome = attempt.run();
    cancel.cancel();
    let checked = cancellable.check(&mut seven, outcome.model().unwrap());
    for error in [attempt.value_of_smtlib("x").unwrap_err(), checked.unwrap_err()] {
        assert!(error.to_string().contains("cancelled"), "{error}");
    }
    drop(attempt);

    assert_eq!(std::fs::read_to_string("/proc/thread-self/children").unwrap(), "");
}
