//! The search, through the binary: its answers under every option, and what it says of its work.

mod common;
#[path = "search/formula.rs"]
mod formula;

use std::sync::LazyLock;

use common::{herbrand, run};
use fastrand::Rng;
use formula::Problem;
use serde_json::Value;

/// Each option's name and values, as `herbrand strategies` lists them.
static OPTIONS: LazyLock<Vec<(String, String)>> = LazyLock::new(|| {
    let listing = run(herbrand().arg("strategies")).stdout;
    let rows = listing.lines().skip_while(|line| !line.starts_with("Options"));
    let options: Vec<_> = rows.filter_map(|row| row.split_once(" (default ")?.0.trim().split_once('=')).collect();
    assert!(options.len() > 10, "{listing}");
    options.into_iter().map(|(name, values)| (name.into(), values.into())).collect()
});

/// One of the compositions, with about half of the options set at random.
fn random_strategy(rng: &mut Rng, compositions: &[&str]) -> String {
    let mut spec = rng.choice(compositions).unwrap().to_string();
    // Bounded search never refutes, so it has a test of its own. The other two give up on purpose.
    for (name, values) in OPTIONS.iter().filter(|(name, _)| !["finite", "induction", "deepest"].contains(&&**name)) {
        let value = match values.split_once("..") {
            Some((low, high)) => {
                let (low, high): (u64, u64) = (low.parse().unwrap(), high.parse().unwrap());
                // Each lemma costs thousands of steps.
                let high = if name == "lemmas" { 8 } else { high };
                let span = (high - low) >> rng.u32(..=(high - low).ilog2());
                [low, high, rng.u64(low..=low + span), rng.u64(low..=low + span)][rng.usize(..4)].to_string()
            }
            None => rng.choice(values.split('|').collect::<Vec<_>>()).unwrap().into(),
        };
        // The options that can drop premises are always set, so that the SPEC shows whether it does.
        if rng.bool() || ["select", "sub"].contains(&name.as_str()) {
            spec += &format!(" {name}={value}");
        }
    }
    spec
}

/// The same strategy, but dropping no premise.
fn complete(spec: &str) -> String {
    let keep = |word| if str::starts_with(word, "select=") { "select=0" } else { word.trim_end_matches("-delete") };
    spec.split(' ').filter(|word| !word.starts_with("premises=")).map(keep).collect::<Vec<_>>().join(" ")
}

/// The status of each script, from one process. No worker may crash.
fn statuses(spec: &str, steps: u64, scripts: &[String]) -> Vec<String> {
    let input: String = scripts.iter().map(|script| format!("{script}(check-sat)(reset)")).collect();
    let args = ["--strategy", spec, "--steps", &steps.to_string(), "--json", "--stats", "--verify", "--lang=smt2"];
    let output = run(herbrand().args(args).write_stdin(input)).stdout;
    assert_eq!(output.lines().count(), scripts.len(), "{output}");
    let status = |(line, script): (&str, &String)| {
        let result: Value = serde_json::from_str(line).unwrap();
        assert!(result["crashed_workers"] == 0 && result["status"] != "Error", "{line}\n{spec}\n{script}");
        result["status"].as_str().unwrap().into()
    };
    output.lines().zip(scripts).map(status).collect()
}

/// Solves problems under random strategies. No answer may contradict brute force, and `may_end`
/// says which other statuses a strategy may give. One that drops premises may also give up, so it
/// runs a second time without dropping any.
fn compare(compositions: &[&str], steps: u64, make: fn(&mut Rng) -> Problem, may_end: fn(&str, &str) -> bool) {
    const STRATEGIES: usize = 60;
    let (mut sat, mut unsat) = (0, 0);
    for seed in 0..STRATEGIES {
        let mut rng = Rng::with_seed(seed as u64);
        let spec = random_strategy(&mut rng, compositions);
        let problems: Vec<Problem> = (0..6).map(|_| make(&mut rng)).collect();
        let scripts: Vec<String> = problems.iter().map(Problem::to_string).collect();
        let mut specs = vec![complete(&spec), spec];
        specs.dedup();
        for (spec, drops) in specs.iter().zip([false, true]) {
            for (problem, status) in problems.iter().zip(statuses(spec, steps, &scripts)) {
                let is_right = match status.as_str() {
                    "Unsatisfiable" => !problem.has_small_model(),
                    "Satisfiable" => !problem.is_small || problem.has_small_model(),
                    "GaveUp" if drops => true,
                    status => may_end(spec.split(' ').next().unwrap(), status),
                };
                assert!(is_right, "{status}\n{spec}\n{problem}");
                sat += usize::from(status == "Satisfiable" && !drops);
                unsat += usize::from(status == "Unsatisfiable" && !drops);
            }
        }
    }
    assert!(sat > STRATEGIES && unsat > STRATEGIES, "{sat} satisfiable, {unsat} unsatisfiable");
}

#[test]
fn no_strategy_contradicts_brute_force_and_none_with_enumeration_gives_up() {
    let compositions =
        ["c", "e", "u", "c;e", "c;u", "e;u", "e+u", "c;e;u", "c;e+u", "c+e+u", "u;e+c", "s", "e+s", "b", "b+u"];
    let make = |rng: &mut Rng| {
        let is_closed = rng.bool();
        Problem::general(rng, is_closed)
    };
    compare(&compositions, 30_000, make, |composition, status| {
        status == "ResourceOut" || status == "GaveUp" && !composition.contains('u')
    });
}

#[test]
fn enumeration_decides_effectively_propositional_problems() {
    compare(&["u", "u", "c;u", "e+u", "c;e;u"], 20_000_000, Problem::effectively_propositional, |_, _| false);
}

#[test]
fn models_decide_effectively_propositional_problems() {
    compare(&["m", "m", "c;m", "e+m"], 20_000_000, Problem::effectively_propositional, |_, _| false);
}

#[test]
fn bottom_up_grounding_takes_nothing_from_the_techniques_after_it() {
    compare(&["b;m", "b;u", "b+m"], 20_000_000, Problem::effectively_propositional, |_, _| false);
}

/// Without equality it leaves no instance that matters, however the guards are joined.
#[test]
fn bottom_up_grounding_alone_refutes_what_has_no_model() {
    let mut refuted = 0;
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let mut literal = |terms: &[&str]| {
            let [sign, predicate] = [&["", "~"][..], &["p", "q"]].map(|words| words[rng.usize(..words.len())]);
            let [one, other] = [(); 2].map(|()| terms[rng.usize(..terms.len())]);
            format!("{sign}{predicate}({one},{other})")
        };
        let clause = |at: usize| {
            let terms = if at < 3 { &["a", "b", "c"][..] } else { &["X", "Y", "Z", "X", "Y", "a", "b"] };
            format!(
                "cnf(c, axiom, {}).",
                Vec::from_iter((0..=at.min(3 + at % 3) / 2).map(|_| literal(terms))).join(" | ")
            )
        };
        let problem = String::from_iter((0..9).map(clause));
        let is_refuted = |spec| {
            let arguments = ["--strategy", spec, "--steps", "20000000", "--verify"];
            run(herbrand().args(arguments).write_stdin(&*problem)).answers() == ["Unsatisfiable"]
        };
        let expected = is_refuted("u");
        assert_eq!(is_refuted("b"), expected, "{problem}");
        refuted += usize::from(expected);
    }
    assert!((15..135).contains(&refuted), "{refuted}");
}

#[test]
fn bottom_up_grounding_evaluates_terms_and_keeps_to_its_steps() {
    let counting = "(declare-fun p (Int) Bool) (assert (p 0)) (assert (forall ((x Int)) (=> (p x) (p (+ x 1))))) (assert (not (p 5)))";
    assert_eq!(statuses("b", 1_000_000, &[counting.into()]), ["Unsatisfiable"]);
    let unrelated = |at| format!("cnf(rule, axiom, ~p(f{at}(X)) | q{at}(X)). cnf(fact, axiom, p(c{at})).");
    let arguments = ["--strategy=b", "--steps=300000", "--json", "--stats"];
    let output = run(herbrand().args(arguments).write_stdin(String::from_iter((0..2000).map(unrelated)))).stdout;
    let steps = serde_json::from_str::<Value>(&output).unwrap()["slices"][0]["stats"]["steps"].as_u64().unwrap();
    assert!(steps < 400_000, "{steps}");
}

/// Here the sizes end, so giving up means that there is no model.
#[test]
fn the_flat_encoding_finds_a_model_of_an_effectively_propositional_problem_if_there_is_one() {
    let (mut found, mut missed) = (0, 0);
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let drawn = complete(&random_strategy(&mut rng, &["u"]));
        // Without symmetry breaking the sizes never end.
        let spec = Vec::from_iter(drawn.split(' ').filter(|word| !word.starts_with("symmetry="))).join(" ");
        let spec = spec + " finite=flat";
        let problems: Vec<Problem> = (0..6).map(|_| Problem::effectively_propositional(&mut rng)).collect();
        let scripts: Vec<String> = problems.iter().map(Problem::to_string).collect();
        let decided = statuses("u", 20_000_000, &scripts);
        for ((problem, status), truth) in problems.iter().zip(statuses(&spec, 20_000_000, &scripts)).zip(decided) {
            let has_model = problem.has_small_model() || !problem.is_small && truth == "Satisfiable";
            assert_eq!(status, if has_model { "Satisfiable" } else { "GaveUp" }, "{spec}\n{problem}");
            *if has_model { &mut found } else { &mut missed } += 1;
        }
    }
    assert!(found > 60 && missed > 60, "{found} with a model, {missed} without");
}

#[test]
fn models_never_contradict_brute_force_and_never_give_up() {
    let make = |rng: &mut Rng| {
        let is_closed = rng.bool();
        Problem::general(rng, is_closed)
    };
    compare(&["m", "m", "c;m", "m+u", "m;e"], 30_000, make, |_, status| status == "ResourceOut");
}

/// Keeps enumeration from ever running out, over a sort of its own.
const ENDLESS: &str = "(declare-sort N 0) (declare-fun next (N) N) (declare-fun less (N N) Bool)
    (assert (forall ((n N)) (less n (next n))))";

#[test]
fn enumeration_refutes_while_another_axiom_makes_terms_for_ever() {
    const STRATEGIES: u64 = 40;
    for seed in 0..STRATEGIES {
        let mut rng = Rng::with_seed(seed);
        let spec = complete(&random_strategy(&mut rng, &["u"]));
        let problems = std::iter::repeat_with(|| Problem::general(&mut rng, true));
        let refutable = problems.filter(|problem| !problem.has_small_model());
        let scripts: Vec<String> = refutable.take(5).map(|problem| format!("{problem}{ENDLESS}")).collect();
        for (script, status) in scripts.iter().zip(statuses(&spec, 3_000_000, &scripts)) {
            assert_eq!(status, "Unsatisfiable", "{spec}\n{script}");
        }
    }
}

#[test]
fn bounded_search_finds_every_small_model_and_refutes_no_satisfiable_problem() {
    finds_every_small_model(" finite=on");
}

#[test]
fn the_flat_encoding_finds_every_small_model_and_refutes_no_satisfiable_problem() {
    finds_every_small_model(" finite=flat");
}

fn finds_every_small_model(setting: &str) {
    let mut found = 0;
    for seed in 0..30 {
        let mut rng = Rng::with_seed(seed);
        let spec = complete(&random_strategy(&mut rng, &["u", "c;u"])) + setting;
        let problems: Vec<Problem> = (0..8).map(|at| Problem::general(&mut rng, at % 2 == 0)).collect();
        let (modelled, others): (Vec<Problem>, Vec<Problem>) = problems.into_iter().partition(Problem::has_small_model);
        let scripts = |problems: &[Problem]| problems.iter().map(Problem::to_string).collect::<Vec<_>>();
        for (problem, status) in modelled.iter().zip(statuses(&spec, 20_000_000, &scripts(&modelled))) {
            assert_eq!(status, "Satisfiable", "{spec}\n{problem}");
            found += 1;
        }
        for (problem, status) in others.iter().zip(statuses(&spec, 20_000, &scripts(&others))) {
            assert!(status != "Satisfiable" || !problem.is_small, "{spec}\n{problem}");
        }
    }
    assert!(found > 50, "{found}");
}

fn stats(spec: &str, problem: &str) -> String {
    run(herbrand().args(["--strategy", spec, "--steps", "30000", "--stats"]).write_stdin(problem)).stdout
}

/// What follows a title in the statistics.
fn entry<'a>(stats: &'a str, title: &str) -> Option<&'a str> {
    stats.lines().find_map(|line| line.split_once(title)?.1.strip_prefix(": "))
}

#[test]
fn stats_name_the_most_instantiated_axioms_and_see_no_loop_where_there_is_none() {
    let facts: String = (0..20).map(|at| format!("fof(fact, axiom, p(c{at})).")).collect();
    let axioms = "fof(one, axiom, s(c0)). fof(rare, axiom, ![X]: (s(X) => t(X))).
        fof(unused, axiom, ![X]: (v(X) => w(X))). fof(busy, axiom, ![X]: (p(X) => q(f(X)))).";
    let stats = stats("e triggers=all", &(facts + axioms));
    assert_eq!(entry(&stats, "most instantiated"), Some("busy (20), rare (1)"), "{stats}");
    assert_eq!(entry(&stats, "matching loop"), None, "{stats}");
}

#[test]
fn stats_point_out_the_axioms_of_a_matching_loop_and_no_others() {
    let problem = "fof(start, axiom, p(a)). fof(bystander, axiom, ![X]: (p(X) => r(X))).
        fof(ping, axiom, ![X]: (p(X) => q(f(X)))). fof(pong, axiom, ![X]: (q(X) => p(g(X)))).";
    let stats = stats("e triggers=all", problem);
    let culprits = entry(&stats, "matching loop").unwrap_or_else(|| panic!("{stats}"));
    assert!(culprits.contains("ping") && culprits.contains("pong") && !culprits.contains("bystander"), "{stats}");
}

#[test]
fn the_same_steps_and_seed_give_the_same_output() {
    let problem = "fof(associative, axiom, ![X,Y,Z]: m(m(X,Y),Z) = m(X,m(Y,Z))). fof(unit, axiom, ![X]: m(e,X) = X).
        fof(inverse, axiom, ![X]: ?[Y]: m(Y,X) = e). fof(commutative, conjecture, m(a,b) = m(b,a)).";
    for seed in 0..8 {
        let spec = random_strategy(&mut Rng::with_seed(seed), &["c;e+u", "c+e+u", "u"]);
        let args = ["--strategy", &spec, "--steps", "50000", "--seed", &seed.to_string(), "--stats"];
        let [first, second] = [(); 2].map(|()| run(herbrand().args(args).write_stdin(problem)));
        assert_eq!(first.answers(), ["ResourceOut"], "{spec}");
        assert_eq!(without_times(&first.stdout), without_times(&second.stdout), "{spec}");
    }
}

/// Only times have a decimal point.
fn without_times(output: &str) -> Vec<&str> {
    output.split_whitespace().filter(|word| !word.contains('.')).collect()
}

#[test]
fn enumeration_makes_the_terms_that_a_nested_quantifier_compares_its_parameter_with() {
    let problem = "fof(one, axiom, ![X]: X = a). fof(facts, axiom, p(a) & ~r(a)).
        fof(nested, axiom, ![X]: (p(X) => ![Y]: (X = f(Y) => r(Y)))).";
    let args = ["--strategy", "u prenex=off", "--steps", "100000"];
    assert_eq!(run(herbrand().args(args).write_stdin(problem)).answers(), ["Unsatisfiable"]);
}

/// The instance for `a` gives the nested quantifier a value that nothing needs, and that value
/// entails the instance for `b`.
#[test]
fn enumeration_looks_into_a_nested_quantifier_that_is_assigned_but_not_relevant() {
    let script = "(declare-sort U 0) (declare-sort V 0) (declare-const a U) (declare-const b U) (declare-const c V)
        (declare-fun s (U) Bool) (declare-fun r (V U) Bool) (declare-fun id (Bool) Bool)
        (assert (and (id true) (not (id false)) (distinct a b)
            (forall ((y U)) (= (s y) (= y a))) (forall ((x V) (z U)) (r x z))))
        (assert (forall ((x V) (y U)) (or (s y) (not (id (forall ((z U)) (r x z)))))))";
    assert_eq!(statuses("u decide=activity", 100_000, &[format!("{script}{ENDLESS}")]), ["Unsatisfiable"]);
}
