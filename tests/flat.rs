//! The flat encoding of finite models, through the binary. Random problems are in `search.rs`.

mod common;

use common::{herbrand, run};

const STRATEGIES: [&str; 3] = ["u finite=flat", "u finite=flat sorts=on", "finite-models target-phases=on"];

/// Every strategy gives this answer, and says this on the way.
fn check(problem: &str, steps: u64, answer: &str, remark: &str) {
    for strategy in STRATEGIES {
        let args = ["--strategy", strategy, "--steps", &steps.to_string(), "--stats", "--model"];
        let run = run(herbrand().args(args).write_stdin(problem));
        assert_eq!(run.answers(), [answer], "{strategy}\n{}", run.stdout);
        assert!(run.stdout.contains(remark), "{strategy}\n{}", run.stdout);
    }
}

#[test]
fn the_smallest_group_that_does_not_commute_has_six_elements() {
    let problem = "fof(associative, axiom, ![X,Y,Z]: m(m(X,Y),Z) = m(X,m(Y,Z))). fof(unit, axiom, ![X]: m(e,X) = X).
        fof(inverse, axiom, ![X]: m(i(X),X) = e). fof(commutative, conjecture, ![X,Y]: m(X,Y) = m(Y,X)).";
    check(problem, 20_000_000, "CounterSatisfiable", r#"X = "5"))"#);
}

/// Either sort may have to grow, but only the dearer one can.
#[test]
fn growing_a_non_monotonic_sort_in_vain_loses_no_model() {
    let script = "(declare-sort U 0) (declare-sort V 0) (declare-fun f (U) U) (declare-fun g (V V V) V)
        (declare-const p Bool) (declare-const a U) (declare-const b V) (declare-const c V) (declare-const d V)
        (assert (forall ((x U) (y U)) (or (= x y) (and p (distinct x y)))))
        (assert (=> p (and (forall ((x U)) (distinct (f x) a)) (forall ((x U) (y U)) (=> (= (f x) (f y)) (= x y))))))
        (assert (or p (distinct b c d (g b c d)))) (check-sat)";
    check(script, 20_000_000, "sat", "");
}

#[test]
fn an_inferred_sort_does_not_outgrow_the_sort_that_it_is_a_part_of() {
    let two = "fof(two, axiom, ![X]: (X = a | X = b)).";
    check(&format!("{two} fof(a, axiom, p(c) & ~p(d))."), 1_000_000, "Satisfiable", r#"X = "1"))"#);
    let three = format!("{two} fof(a, axiom, p(c) & ~p(d) & q(d) & ~p(e) & ~q(e)).");
    check(&three, 1_000_000, "GaveUp", "no bound on the sorts gives a model");
}

#[test]
fn a_clause_with_thirty_variables_is_split() {
    let vars: Vec<String> = (0..30).map(|at| format!("X{at}")).collect();
    let path: Vec<String> = vars.windows(2).map(|pair| format!("~r({},{})", pair[0], pair[1])).collect();
    let problem = format!("cnf(short, axiom, {}). fof(long, axiom, r(a,b) & r(b,c) & r(c,d)).", path.join(" | "));
    check(&problem, 1_000_000, "Satisfiable", r#"X = "3"))"#);
}

#[test]
fn a_problem_with_only_infinite_models_runs_out_of_steps() {
    let problem = "fof(a, axiom, ![X]: f(X) != a). fof(b, axiom, ![X,Y]: (f(X) = f(Y) => X = Y)).";
    check(problem, 300_000, "ResourceOut", "steps: 30");
}

#[test]
fn a_huge_table_is_refused_before_it_is_made() {
    let [a, b] = ["a", "b"].map(|constant| [constant; 60].join(","));
    let problem = format!("fof(a, axiom, p({a}) & ~p({b}) & ![X]: (X = a | X = b)).");
    check(&problem, 1_000_000, "GaveUp", "would be too large");
}

#[test]
fn theories_are_refused() {
    for (declarations, sort) in [("", "Int"), ("(declare-datatype D ((c) (d)))", "D"), ("", "(Array Bool Bool)")] {
        let script =
            format!("{declarations} (declare-fun p ({sort}) Bool) (assert (forall ((x {sort})) (p x))) (check-sat)");
        check(&script, 1_000_000, "unknown", "has no theory for the sort");
    }
}

/// Without symmetry breaking, showing that eleven elements are too few is a pigeonhole problem.
#[test]
fn a_size_that_is_hard_to_refute_can_be_left_undecided() {
    let pairs =
        (0..12).flat_map(|one| (0..one).map(move |other| format!("cnf(c{one}_{other}, axiom, c{one} != c{other}).")));
    let problem = String::from_iter(pairs);
    let answer = |options: &str| {
        let args = ["--strategy", &format!("finite-models {options}"), "--steps", "10000000", "--verify"];
        run(herbrand().args(args).write_stdin(&*problem)).answers().join(" ")
    };
    assert_eq!(answer("symmetry=0"), "ResourceOut");
    for options in ["", "symmetry=0 patience=100", "symmetry=0 patience=100 target-phases=on"] {
        assert_eq!(answer(options), "Satisfiable", "{options}");
    }
}

/// The number of elements in the model.
fn size_under(options: &str, problem: &str) -> usize {
    let args = ["--strategy", &format!("finite-models {options}"), "--steps", "1000000", "--verify", "--model"];
    let run = run(herbrand().args(args).write_stdin(problem));
    assert_eq!(run.answers(), ["Satisfiable"], "{problem}");
    (0..).take_while(|element| run.stdout.contains(&format!("\"{element}\""))).count()
}

#[test]
fn constants_get_elements_of_their_own_only_where_that_loses_no_model() {
    let free = "fof(a, axiom, p(a) & p(b) & p(c) & ~p(d)).";
    assert_eq!(["", "unique-names=3", "unique-names=4"].map(|options| size_under(options, free)), [2, 2, 4]);
    for bond in ["a = b", "(a = b | a = c)", "![X]: (p(X) => X = a)", "![X,Y]: (X = Y | p(X) | p(Y))", "p(f(a))"] {
        assert_eq!(size_under("unique-names=100", &format!("{free} fof(b, axiom, {bond}).")), 2, "{bond}");
    }
}
