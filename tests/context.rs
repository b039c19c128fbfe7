//! Typed term handles, as another crate uses them. The doctests show the rest.

use herbrand::{Answer, Context, Error, ErrorKind, Prover, TermRef};

fn prover() -> Prover {
    Prover::new().steps(10_000_000).verify(true)
}

/// Both the proof and the counterexample are verified.
fn holds(context: &Context, formula: TermRef) -> bool {
    context.push();
    context.conjecture("goal", formula).unwrap();
    let outcome = prover().prove(&mut context.problem());
    context.pop().unwrap();
    assert!(matches!(outcome.answer(), Answer::Unsat | Answer::Sat), "{outcome:?}");
    outcome.answer() == &Answer::Unsat
}

#[test]
fn operations_mean_what_their_names_say() -> Result<(), Error> {
    let c = Context::new();
    let (int, yes, no) = (|value| c.int(value), c.bool(true), c.bool(false));
    let zeros = c.const_array(c.array_sort(c.int_sort(), c.int_sort())?, int(0))?;
    for (term, value) in [
        (c.sum(&[int(1), int(2), int(4)])?, int(7)),
        (c.product(&[int(i128::MAX), int(-1)])?, c.negative(int(i128::MAX))?),
        (c.difference(int(1), int(3))?, int(-2)),
        (c.quotient(int(-7), int(2))?, int(-4)),
        (c.remainder(int(-7), int(2))?, int(1)),
        (c.quotient(c.to_real(int(1))?, c.ratio(-4, 2)?)?, c.ratio(1, -2)?),
        (c.floor(c.ratio(-1, 2)?)?, int(-1)),
        (c.less(int(1), int(1))?, no),
        (c.at_most(int(1), int(1))?, yes),
        (c.at_most(int(2), int(1))?, no),
        (c.ite(no, int(1), int(2))?, int(2)),
        (c.and(&[])?, c.not(c.or(&[])?)?),
        (c.and(&[yes, no])?, c.implies(c.or(&[yes, no])?, no)?),
        (c.distinct(&[int(1), int(2), int(1)])?, no),
        (c.select(c.store(zeros, int(1), int(5))?, int(1))?, int(5)),
        (c.select(c.store(zeros, int(1), int(5))?, int(2))?, int(0)),
    ] {
        assert!(holds(&c, c.equals(term, value)?), "{term:?}");
        assert!(!holds(&c, c.distinct(&[term, value])?), "{term:?}");
    }
    Ok(())
}

#[test]
fn a_variable_can_be_bound_again_inside_its_own_scope() -> Result<(), Error> {
    let c = Context::new();
    let sort = c.declare_sort("a thing")?;
    let (x, p) = (c.variable(sort)?, c.declare_function("it's \u{e9}", &[sort], c.bool_sort())?);
    let px = c.apply(p, &[x])?;
    let (all, some) = (c.forall(&[x], px)?, c.exists(&[x], px)?);
    assert_eq!(all, c.forall(&[x], px)?);
    assert!(holds(&c, c.exists(&[x], c.implies(px, all)?)?));
    assert!(!holds(&c, c.forall(&[x], c.implies(px, all)?)?));
    assert!(holds(&c, c.forall(&[x], c.implies(px, some)?)?));
    Ok(())
}

#[test]
fn triggers_steer_e_matching() -> Result<(), Error> {
    let c = Context::new();
    let [p, q] = ["p", "q"].map(|name| c.declare_function(name, &[c.int_sort()], c.bool_sort()).unwrap());
    let x = c.variable(c.int_sort())?;
    c.conjecture("goal", c.apply(p, &[c.int(1)])?)?;
    for (trigger, is_proved) in [(p, true), (q, false)] {
        c.push();
        c.axiom("all", c.forall_with_triggers(&[x], c.apply(p, &[x])?, &[&[c.apply(trigger, &[x])?]])?)?;
        let outcome = prover().strategy("e patterns=trust")?.prove(&mut c.problem());
        assert_eq!(outcome.answer() == &Answer::Unsat, is_proved, "{outcome:?}");
        c.pop()?;
    }
    Ok(())
}

#[test]
fn a_mistake_is_an_error_where_it_is_made() -> Result<(), Error> {
    let (c, other) = (Context::new(), Context::new());
    let (one, half, yes) = (c.int(1), c.ratio(1, 2)?, c.bool(true));
    let (f, x) = (c.declare_function("f", &[c.int_sort()], c.int_sort())?, c.variable(c.bool_sort())?);
    let foreign = other.declare_function("f", &[other.int_sort()], other.int_sort())?;
    for (error, kind, text) in [
        (c.apply(f, &[half]).err(), ErrorKind::Type, "argument 1 of `f`: expected the sort Int, found Real"),
        (c.apply(f, &[one, one]).err(), ErrorKind::Type, "`f` has arity 1, not 2"),
        (c.sum(&[one, half]).err(), ErrorKind::Type, "argument 2 of `sum`: expected the sort Int, found Real"),
        (c.sum(&[]).err(), ErrorKind::Type, "needs an argument"),
        (c.less(yes, yes).err(), ErrorKind::Type, "expected the sort Int or Real, found Bool"),
        (c.ite(yes, one, yes).err(), ErrorKind::Type, "argument 3 of `ite`: expected the sort Int, found Bool"),
        (c.select(one, one).err(), ErrorKind::Type, "expected an array sort, found Int"),
        (c.axiom("a", one).err(), ErrorKind::Type, "`a`: expected the sort Bool, found Int"),
        (c.axiom("a", x).err(), ErrorKind::Input, "not bound"),
        (c.forall(&[yes], x).err(), ErrorKind::Input, "no variable"),
        (c.forall(&[x, x], x).err(), ErrorKind::Input, "repeated"),
        (c.ratio(1, 0).err(), ErrorKind::Input, "denominator"),
        (c.declare_const("f", c.int_sort()).err(), ErrorKind::Input, "already declared"),
        (c.declare_const("and", c.int_sort()).err(), ErrorKind::Input, "operator"),
        (c.declare_sort("a|b").err(), ErrorKind::Input, "no name"),
        (c.declare_datatype("t", &[("wrap", &[("inner", None)])]).err(), ErrorKind::Input, "no finite value"),
        (c.apply(foreign, &[one]).err(), ErrorKind::Usage, "function belongs to another context"),
        (c.apply(f, &[other.int(1)]).err(), ErrorKind::Usage, "term belongs to another context"),
        (c.variable(other.int_sort()).err(), ErrorKind::Usage, "sort belongs to another context"),
        (c.pop().err(), ErrorKind::Usage, "no push"),
    ] {
        let error = error.expect(text);
        assert!(error.kind() == kind && error.to_string().contains(text), "{error:?}");
    }
    // The declarations that failed took no name.
    c.declare_datatype("t", &[("wrap", &[])])?;
    assert!(holds(&c, c.equals(c.apply(f, &[one])?, c.apply(f, &[one])?)?));
    Ok(())
}

#[test]
fn terms_have_values_in_a_model() -> Result<(), Error> {
    let c = Context::new();
    let (list, made) =
        c.declare_datatype("list", &[("nil", &[]), ("cons", &[("head", Some(c.real_sort())), ("tail", None)])])?;
    let (xs, nil) = (c.declare_const("xs", list)?, c.apply(made[0].function, &[])?);
    let (head, is_nil) = (c.apply(made[1].selectors[0], &[xs])?, c.apply(made[0].tester, &[xs])?);
    c.axiom("xs", c.equals(xs, c.apply(made[1].function, &[c.ratio(-2, 6)?, nil])?)?)?;
    let (open, whole) = (c.variable(list)?, c.floor(head)?);

    let mut attempt = prover().start(&c.problem());
    assert_eq!(attempt.value(head).unwrap_err().kind(), ErrorKind::Unavailable);
    assert_eq!(attempt.run().answer(), &Answer::Sat);
    assert_eq!((attempt.value(head)?.as_ratio(), attempt.value(head)?.as_int()), (Some((-1, 3)), None));
    assert_eq!((attempt.value(whole)?.as_int(), attempt.value(is_nil)?.as_bool()), (Some(-1), Some(false)));
    assert_eq!(attempt.value(xs)?.to_string(), "(cons (- (/ 1.0 3.0)) nil)");
    for term in [open, c.int(77), Context::new().bool(true)] {
        assert_eq!(attempt.value(term).unwrap_err().kind(), ErrorKind::Usage);
    }
    Ok(())
}

#[test]
fn a_term_of_exponential_size_can_be_quantified_proved_and_verified() -> Result<(), Error> {
    let c = Context::new();
    let sort = c.declare_sort("tree")?;
    let (pair, p) =
        (c.declare_function("pair", &[sort, sort], sort)?, c.declare_function("p", &[sort], c.bool_sort())?);
    let claim = |leaf| c.apply(p, &[(0..100).try_fold(leaf, |below, _| c.apply(pair, &[below, below]))?]);
    let x = c.variable(sort)?;
    c.axiom("all", c.forall(&[x], claim(x)?)?)?;
    assert!(holds(&c, claim(c.declare_const("a", sort)?)?));
    Ok(())
}
