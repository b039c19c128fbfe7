//! Superposition, through the binary.

mod common;

use common::{herbrand, run};

const GROUP: &str = "cnf(unit, axiom, m(e,X) = X). cnf(inverse, axiom, m(i(X),X) = e).
    cnf(associative, axiom, m(m(X,Y),Z) = m(X,m(Y,Z))).";

const SPECS: [&str; 18] = [
    "s",
    "s eligible=maximal precedence=arity",
    "s eligible=negative cost-turns=1 goal-terms=on",
    "s eligible=fewest precedence=unary",
    "s clausify=1 split=off eligible=maximal precedence=age",
    "e+s eligible=maximal",
    "s cases=literal fitted-cost=50",
    "s cases=rest eligible=maximal",
    "saturation ordering=lpo precedence=arity literal-selection=maximal",
    "saturation symbol-weights=rarity ac=on joinability=4 larger-side=300",
    "saturation flatten-goal=on symbol-weights=arity sorts=on",
    "saturation splitting=components literal-selection=lookahead layer=unsplit",
    "saturation splitting=components split-new=on otter=10 literal-selection=smallest global-subsumption=on",
    "saturation predicate-elimination=on blocked-clauses=on literal-selection=negative goal-turns=2 size-turns=1 fifo=on",
    "saturation connectedness=on prime=on shared-terms=on depth-cost=10 precedence=goal layer=goal",
    "saturation splitting=components theories=on",
    "saturation right-to-left=on precedence=random seed=3",
    "saturation right-to-left=on ordering=lpo decode=off",
];

/// Every answer comes with a certificate that was checked.
fn answer(spec: &str, problem: &str) -> String {
    let arguments = ["--strategy", spec, "--steps", "2000000", "--verify"];
    run(herbrand().args(arguments).write_stdin(problem)).answers().join(" ")
}

#[track_caller]
fn assert_refuted(problem: &str) {
    for spec in SPECS {
        let answer = answer(spec, problem);
        assert!(["Theorem", "Unsatisfiable", "unsat"].contains(&answer.as_str()), "{spec}: {answer}");
    }
}

#[test]
fn equations_are_completed_and_used_in_both_directions() {
    assert_refuted(&format!("{GROUP} fof(goal, conjecture, ![X,Y]: i(m(X,Y)) = m(i(Y),i(X)))."));
    let commutative = "cnf(square, axiom, m(X,X) = e). fof(goal, conjecture, m(a,m(b,c)) = m(c,m(b,a))).";
    assert_refuted(&format!("{GROUP} {commutative}"));
}

#[test]
fn unification_builds_terms_that_no_trigger_matches() {
    let problem = "cnf(detach, axiom, ~t(i(X,Y)) | ~t(X) | t(Y)). cnf(k, axiom, t(i(X,i(Y,X)))).
        cnf(s, axiom, t(i(i(X,i(Y,Z)),i(i(X,Y),i(X,Z))))). cnf(goal, negated_conjecture, ~t(i(i(b,c),i(i(a,b),i(a,c))))).";
    assert_eq!(answer("s", problem), "Unsatisfiable");
    assert_ne!(answer("e", problem), "Unsatisfiable");
}

#[test]
fn an_order_from_the_right_counts_in_doubling_steps() {
    const BITS: usize = 24;
    let state = |vars: usize, bit: &str, rest: &str| {
        let digit = |at: usize| if at < vars { format!("X{at}") } else { if at == vars { bit } else { rest }.into() };
        format!("p({})", Vec::from_iter((0..BITS).map(digit)).join(","))
    };
    let step = |at| format!("cnf(step, axiom, ~{} | {}).", state(at, "o", "i"), state(at, "i", "o"));
    let ends = format!("cnf(first, axiom, {}). cnf(last, axiom, ~{}).", state(0, "o", "o"), state(0, "i", "i"));
    let counter = String::from_iter((0..BITS).map(step)) + &ends;
    assert_eq!(answer("saturation literal-selection=maximal right-to-left=on", &counter), "Unsatisfiable");
    assert_eq!(answer("saturation literal-selection=maximal", &counter), "ResourceOut");
}

const CONDITIONAL: &str = "cnf(conditional, axiom, if(A,A,B,C) = B).";

#[test]
fn encoded_horn_clauses_are_decoded() {
    let paths = "cnf(join, axiom, if(r(X,Y),yes,if(r(Y,Z),yes,r(X,Z),yes),yes) = yes).
        cnf(one, axiom, r(a,b) = yes). cnf(two, axiom, r(b,f(X)) = yes).
        cnf(cancel, axiom, Y = if(f(X),f(Y),X,Y)). cnf(same, axiom, f(c) = f(d)).";
    for goal in
        ["r(a,f(a)) != yes", "pair(r(a,f(X)),c) != pair(yes,d)", "pair(r(a,f(b)),c) != pair(yes,d)", "if(c,d,a,b) != a"]
    {
        assert_refuted(&format!("{CONDITIONAL} {paths} cnf(goal, negated_conjecture, {goal})."));
    }
}

#[test]
fn a_conditional_that_the_goal_has_is_not_decoded() {
    let problem = "cnf(a, axiom, if(f(X),b,g(X),c) = c). cnf(g, negated_conjecture, if(f(h(Y)),b,g(h(Y)),c) != c).";
    assert_refuted(&format!("{CONDITIONAL} {problem}"));
}

#[test]
fn a_seed_gives_a_strategy_another_shuffle() {
    let link = |at| format!("cnf(link, axiom, ~p{at}(X) | p{}(X)).", at + 1);
    let problem = String::from_iter((0..9).map(link)) + "cnf(first, axiom, p0(a)). cnf(last, axiom, ~p9(a)).";
    let steps = |seed| {
        let spec = format!("saturation literal-selection=maximal shuffle=on seed={seed}");
        let stats = run(herbrand().args(["--strategy", &spec, "--stats"]).write_stdin(&*problem)).stdout;
        stats.lines().find(|line| line.contains("steps: ")).unwrap().to_owned()
    };
    assert!((2..8).any(|seed| steps(seed) != steps(1)));
}

#[test]
fn decoded_clauses_are_no_ground_for_a_model() {
    // Everything is equal, so `q(b)` is true. As a predicate it would be free to be false.
    let problem = format!(
        "{CONDITIONAL} cnf(all, axiom, if(p(a),yes,X,Y) = Y). cnf(fact, axiom, p(a) = yes). cnf(goal, axiom, q(b) != yes)."
    );
    let status = |spec: &str| run(herbrand().args(["--strategy", spec]).write_stdin(&*problem)).answers().concat();
    assert_ne!(status("saturation literal-selection=negative"), "Satisfiable");
    assert_eq!(status("saturation literal-selection=negative decode=off"), "Unsatisfiable");
}

#[test]
fn splitting_on_ground_literals_loses_no_refutation() {
    let mut refuted = 0;
    for seed in 0..60 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut literal = || {
            let [left, right] = [(); 2].map(|()| ["a", "b", "c", "d", "a", "b", "c", "X"][random.usize(..8)]);
            let atom = [format!("p({left})"), format!("r({left},{right})"), format!("{left} = {right}")];
            format!("{}{}", ["", "~ "][random.usize(..2)], atom[random.usize(..3)])
        };
        let clause = |at: usize| format!("cnf(c{at}, axiom, {} | {} | {}).", literal(), literal(), literal());
        let problem = String::from_iter((0..70).map(clause));
        if answer("u", &problem) == "Unsatisfiable" {
            refuted += 1;
            for cases in ["ground", "literal", "rest", "components"] {
                let spec = format!("s eligible=negative cases={cases}");
                assert_eq!(answer(&spec, &problem), "Unsatisfiable", "seed {seed}, {spec}");
            }
        }
    }
    assert!(refuted >= 20, "{refuted}");
}

#[test]
fn clauses_are_factored() {
    assert_refuted("cnf(a, axiom, p(X) | p(Y)). cnf(b, axiom, ~p(X) | ~p(Y)).");
    assert_refuted(
        "cnf(a, axiom, X = a | X = b). cnf(b, axiom, c != d). cnf(c, axiom, d != e). cnf(d, axiom, c != e).",
    );
}

#[test]
fn formulas_may_keep_their_structure_and_stand_in_terms() {
    let signature = "(declare-sort U 0) (declare-fun p (U) Bool) (declare-fun q (U) Bool) (declare-fun f (U) U)
        (declare-fun g (Bool) U) (declare-const a U)";
    for assertions in [
        "(assert (forall ((x U)) (= (f x) (ite (p x) x a)))) (assert (exists ((x U)) (distinct (f x) x a)))",
        "(assert (forall ((x U)) (p (g (and (p x) (q x)))))) (assert (not (p (g (and (p (f a)) (q (f a)))))))",
        "(assert (forall ((x U)) (xor (p x) (xor (q x) (xor (p (f x)) (xor (q x) (xor (p x) (q (f x)))))))))
         (assert (= (p (f a)) (q (f a))))",
    ] {
        assert_refuted(&format!("{signature} {assertions} (check-sat)"));
    }
}

#[test]
fn a_set_of_support_draws_nothing_from_the_axioms_alone() {
    let problem = "cnf(a, axiom, p(f(X),Y)). cnf(b, axiom, ~p(X,g(Y))). cnf(goal, negated_conjecture, q).";
    assert_eq!(answer("s", problem), "Unsatisfiable");
    assert_eq!(answer("s support=on", problem), "GaveUp");
    let problem = "cnf(a, axiom, q(X) | ~p(f(f(X)))). cnf(b, axiom, p(f(X)) | r(g(g(g(X))))).
        cnf(c, axiom, ~r(g(X)) | p(X)). cnf(d, axiom, ~p(g(X))). cnf(goal, negated_conjecture, ~q(a)).";
    assert_eq!(answer("s support=unrestricted", problem), "Unsatisfiable");
}

#[test]
fn a_saturated_set_is_no_answer_and_leaves_the_rest_to_the_next_technique() {
    let problem = "cnf(a, axiom, ~p(X) | q(X)). cnf(b, axiom, p(a)).";
    assert_eq!([answer("s", problem), answer("s;u", problem)], ["GaveUp", "Satisfiable"]);
    assert_eq!(answer("u+s", &format!("{GROUP} cnf(trivial, axiom, X = e).")), "Satisfiable");
}

/// Only `f = g` lets extensionality apply, and no formula has that atom.
#[test]
fn a_disequation_between_applications_reaches_an_axiom_of_extensionality() {
    let problem = "fof(ext, axiom, ![F,G]: ((![X]: app(F,X) = app(G,X)) => F = G)).
        fof(f, axiom, ![X]: app(f,X) = h(X)). fof(g, axiom, ![X]: app(g,X) = h(X)).
        fof(goal, conjecture, sum(over(f),s) = sum(over(g),s)).";
    let answer = |spec: &str| {
        let output = run(herbrand().args(["--strategy", spec, "--steps", "20000", "--verify"]).write_stdin(problem));
        output.answers() == ["Theorem"]
    };
    assert!(answer("e contrasts=1") && !answer("e"));
    assert!(answer("s extensional=on support=on") && !answer("s support=on"));
}

const HUNTINGTON: &str = include_str!("saturation/huntington.p");
const COMMUTATOR: &str = include_str!("saturation/commutator.p");

fn output(spec: &str, steps: u32, flag: &str, problem: &str) -> String {
    run(herbrand().args(["--strategy", spec, "--steps", &steps.to_string(), flag]).write_stdin(problem)).stdout
}

/// What `--stats` says before this word, on the line about clauses or that about deletions.
fn count(stats: &str, word: &str) -> u64 {
    let before = stats.split_once(&format!(" {word}")).unwrap_or_else(|| panic!("{stats}")).0;
    before.rsplit(' ').next().unwrap().parse().unwrap()
}

fn check(problem: &str, proof: &str) -> String {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, problem).unwrap();
    run(herbrand().arg("check").arg(file.path()).arg("-").write_stdin(proof)).stdout
}

#[test]
fn a_proof_has_one_step_for_each_inference_and_keeps_its_variables() {
    for spec in ["saturation", "e+s"] {
        let proof = output(spec, 20_000_000, "--proof", COMMUTATOR);
        assert!(proof.len() < 30_000 && proof.contains("inference(superposition"), "{spec}: {} bytes", proof.len());
        assert_eq!(check(COMMUTATOR, &proof), "verified: Theorem\n");
    }
}

/// Each lemma is used twice by the next, so the ground instances of the first would number 2^40.
#[test]
fn a_lemma_is_proved_once_however_many_instances_of_it_are_needed() {
    let step = |at: usize| format!("cnf(c{at}, axiom, p{}(X) | ~p{at}(f(X)) | ~p{at}(g(X))).", at + 1);
    let problem =
        String::from_iter((0..40).map(step)) + "cnf(all, axiom, p0(X)). cnf(goal, negated_conjecture, ~p40(a)).";
    let proof = output("saturation literal-selection=negative precedence=age", 1_000_000, "--proof", &problem);
    assert!(proof.lines().count() < 400, "{proof}");
    assert_eq!(check(&problem, &proof), "verified: Unsatisfiable\n");
}

#[test]
fn a_step_of_saturation_needs_its_instances() {
    let problem = "fof(a, axiom, ![X]: f(g(X)) = X). fof(b, axiom, ![Y]: (p(f(Y)) | q(Y))). fof(c, axiom, $false).";
    let with = |conclusion: &str, source: &str| {
        let proof = format!(
            "fof(f1, axiom, ![X]: f(g(X)) = X, file('x',a)). fof(f2, axiom, ![Y]: (p(f(Y)) | q(Y)), file('x',b)).
            fof(f3, plain, ![Z]: ({conclusion}), inference(superposition,[status(thm),{source}])).
            fof(f4, axiom, $false, file('x',c)). fof(f5, plain, $false, inference(resolution,[status(thm)],[f4,f3]))."
        );
        check(problem, &proof)
    };
    let (conclusion, parents) =
        ("p(Z) | q(g(Z))", "instance(1,[bind(X,$fot(Z))]),instance(2,[bind(Y,$fot(g(Z)))])],[f1,f2");
    for wrong in ["instance(3,[bind(X,$fot(Z))])],[f1,f2", &format!("instance(1,[bind(X,$fot(Z))]),{parents}")] {
        assert!(with(conclusion, wrong).contains("at most once for each parent"), "{wrong}");
    }
    assert!(with(conclusion, parents).starts_with("verified"), "{}", with(conclusion, parents));
    for (conclusion, parents) in [
        ("p(Z)", parents),
        ("p(Z) | q(Z)", parents),
        ("p(Z) | ~q(g(Z))", parents),
        (conclusion, "instance(2,[bind(Y,$fot(g(Z)))])],[f1,f2"),
        (conclusion, "instance(1,[bind(X,$fot(Z))]),instance(2,[bind(Y,$fot(Z))])],[f1,f2"),
        (conclusion, "instance(1,[bind(Y,$fot(g(Z)))])],[f2"),
    ] {
        assert!(
            with(conclusion, parents).contains("step f3: propagation finds no conflict"),
            "{conclusion} from {parents}"
        );
    }
}

#[test]
fn a_step_of_saturation_cannot_invent_distinct_objects() {
    // The problem has a model of one element, which any two distinct objects would deny.
    let problem = "fof(a, axiom, ![X,Y]: X = Y).";
    for (one, other) in [("\"a\"", "\"b\""), ("1", "2")] {
        let proof = format!(
            "fof(f1, axiom, ![X,Y]: X = Y, file('x',a)).
            fof(f2, plain, $false, inference(superposition,[status(thm),instance(1,[bind(X,$fot({one})),bind(Y,$fot({other}))])],[f1]))."
        );
        let verdict = check(problem, &proof);
        assert!(verdict.contains("step f2: it has a distinct object that the problem lacks"), "{verdict}");
    }
}

#[test]
fn permutations_of_sums_are_deleted_and_huntingtons_lemma_follows() {
    let stats = |options: &str| output(&format!("saturation {options}"), 8_000_000, "--stats", HUNTINGTON);
    let (plain, deleting) = (stats(""), stats("ac=on joinability=4"));
    assert!(plain.contains("ResourceOut") && count(&plain, "joinable") == 0, "{plain}");
    assert!(deleting.contains("Theorem") && count(&deleting, "joinable") > 0, "{deleting}");
}

#[test]
fn with_ground_joinability_or_ac_the_two_laws_saturate() {
    let problem =
        "cnf(a, axiom, p(p(X,Y),Z) = p(X,p(Y,Z))). cnf(c, axiom, p(X,Y) = p(Y,X)). cnf(g, axiom, p(a,b) != p(a,c)).";
    let is_endless = |spec: &str| output(spec, 1_000_000, "--stats", problem).contains("ResourceOut");
    assert!(is_endless("saturation") && !is_endless("saturation ac=on") && !is_endless("saturation joinability=5"));
}

#[test]
fn a_rule_that_makes_terms_longer_does_not_run_away() {
    let problem = "cnf(a, axiom, ack(z,Y) = s(Y)). cnf(b, axiom, ack(s(X),z) = ack(X,s(z))).
        cnf(c, axiom, ack(s(X),s(Y)) = ack(X,ack(s(X),Y))). cnf(g, negated_conjecture, ack(s(s(s(s(s(z))))),s(s(z))) != z).";
    let stats = output("saturation ordering=lpo precedence=arity", 1_000_000, "--stats", problem);
    let steps: u64 = stats.split_once("steps: ").unwrap().1.split(',').next().unwrap().parse().unwrap();
    assert!(stats.contains("ResourceOut") && stats.contains("crashed workers: 0") && steps < 1_100_000, "{stats}");
}

#[test]
fn a_run_goes_on_within_its_memory_and_still_has_its_proof() {
    let in_cases = format!("{COMMUTATOR} cnf(x, axiom, p(e) | q(e)). cnf(y, axiom, ~p(X) | r(X) | r(mult(X,Y))).");
    for (problem, options) in [
        (HUNTINGTON, "ac=on joinability=4 clause-memory=2"),
        (COMMUTATOR, "clause-memory=1 variable-cost=20"),
        (&in_cases, "clause-memory=1 splitting=literal extensional=on learned-clause-cost=10"),
    ] {
        let spec = format!("saturation {options}");
        let arguments = ["--strategy", &spec, "--steps", "30000000", "--stats", "--verify"];
        let stats = run(herbrand().args(arguments).write_stdin(problem)).stdout;
        assert!(stats.contains("Theorem") && count(&stats, "evicted") > 0 && count(&stats, "MB") <= 2, "{stats}");
    }
}
