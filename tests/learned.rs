//! The learned costs, their weights and their examples, through the binary.

mod common;

use std::fs;
use std::path::Path;

use common::{herbrand, run};
use serde_json::{Value, json};

const BUILT_IN: &str = include_str!("../weights/default.txt");
const NETWORKS: [&str; 4] = ["match", "tuple", "clause", "premise"];

/// One for each of the networks.
const SPECS: [&str; 4] = [
    "e ranked=on learned-match-cost=30 round-limit=2",
    "u pool=10",
    "saturation learned-clause-cost=50",
    "c;e+u premises=40",
];

/// A chain of three steps among many axioms that have nothing to do with it.
fn haystack(name: impl Fn(&str) -> String) -> String {
    let axiom = |at: usize, from: &str, to: &str| {
        format!("fof(a{at}, axiom, ![X]: ({}(X) => {}({}(X)))).\n", name(from), name(to), name(&format!("f{to}")))
    };
    let mut text = format!("fof(goal, conjecture, {}({}) => ?[X]: {}(X)).\n", name("p0"), name("a"), name("p3"));
    for at in 0..600 {
        text += &match at % 200 {
            100 => axiom(at, &format!("p{}", at / 200), &format!("p{}", at / 200 + 1)),
            _ => axiom(at, &format!("q{}", at % 37), &format!("q{}", at % 41)),
        };
    }
    text
}

fn solve(spec: &str, problem: &str) -> common::Run {
    run(herbrand().args(["--strategy", spec, "--steps", "2000000", "--verify", "--stats"]).write_stdin(problem))
}

#[test]
fn the_ranking_puts_a_chain_from_the_goal_before_unrelated_axioms() {
    let kept = run(herbrand().args(["preprocess", "--strategy", "e premises=10"]).write_stdin(haystack(str::to_owned)));
    assert_eq!(kept.stdout.matches(", axiom,").count(), 10, "{}", kept.stdout);
    assert!(["a100,", "a300,", "a500,"].iter().all(|name| kept.stdout.contains(name)), "{}", kept.stdout);
}

#[test]
fn names_have_no_effect_on_the_search() {
    for spec in SPECS {
        let steps = |problem: String| {
            let output = solve(spec, &problem);
            assert_eq!(output.answers(), ["Theorem"], "{spec}");
            output.stdout.lines().find(|line| line.contains("steps:")).unwrap().to_owned()
        };
        let disguised = haystack(|name| format!("z{}", String::from_iter(name.chars().rev())));
        assert_eq!(steps(haystack(str::to_owned)), steps(disguised), "{spec}");
    }
}

#[test]
fn a_search_is_the_same_after_other_slices_have_ranked() {
    // Inlining takes this premise out before the ranking.
    let problem = haystack(str::to_owned) + "fof(d, axiom, ![X]: (r(X) <=> q1(X))). fof(u, axiom, r(b)).";
    let specs =
        ["e premises=1", "e premises=2 inline=9", "e premises=2 noise=40", "e premises=1 inline=9", "e premises=9"];
    let slices = specs.map(|strategy| json!({ "seconds": 1, "strategy": strategy }));
    let schedule = json!({ "version": 1, "lists": [{ "slices": slices }] }).to_string();
    let file = tempfile::Builder::new().suffix(".json").tempfile().unwrap();
    fs::write(&file, schedule).unwrap();
    let steps = |how: [&str; 2]| {
        let output = run(herbrand().args(how).args(["--steps", "5000000", "--stats", "--json"]).write_stdin(&*problem));
        let report: Value = serde_json::from_str(&output.stdout).unwrap();
        Vec::from_iter(
            report["slices"].as_array().unwrap().iter().map(|slice| slice["stats"]["steps"].as_u64().unwrap()),
        )
    };
    let alone = specs.map(|spec| steps(["--strategy", spec])).concat();
    assert_eq!(steps(["--schedule", file.path().to_str().unwrap()]), alone);
}

#[test]
fn a_model_of_the_best_premises_alone_is_no_answer() {
    let problem = "fof(a, axiom, ![X]: p(X)). fof(b, axiom, ![X]: (p(X) => q(X))). fof(goal, conjecture, q(c)).";
    assert_eq!(solve("u premises=1", problem).answers(), ["GaveUp"]);
    assert_eq!(solve("u premises=2", problem).answers(), ["Theorem"]);
}

#[test]
fn a_pool_of_one_still_runs_out_of_tuples_at_a_model() {
    let problem = "fof(a, axiom, ![X,Y]: (r(X,Y) | r(Y,X))). fof(b, axiom, ![X,Y,Z]: ((r(X,Y) & r(Y,Z)) => r(X,Z))).
        fof(goal, conjecture, r(a,b) | r(b,c) | r(c,d)).";
    assert_eq!(solve("u pool=1", problem).answers(), ["CounterSatisfiable"]);
}

/// The built-in weights, with the rows of one network changed.
fn edited(network: &str, change: impl Fn(&mut Vec<String>)) -> String {
    let edit = |section: &str| match section.strip_prefix(&format!("network {network}\n")) {
        Some(rows) => {
            let mut rows = Vec::from_iter(rows.lines().map(String::from));
            change(&mut rows);
            format!("network {network}\n{}", rows.join("\n"))
        }
        None => section.into(),
    };
    Vec::from_iter(BUILT_IN.split("\n\n").map(edit)).join("\n\n")
}

/// Weights that put the best candidates last.
fn upside_down(network: &str) -> String {
    edited(network, |rows| {
        let output = rows.pop().unwrap();
        let negated = output.split(' ').skip(1).map(|it| format!(" {}", -it.parse::<f32>().unwrap()));
        rows.push(format!("output{}", String::from_iter(negated)));
    })
}

fn saved(weights: &str) -> tempfile::NamedTempFile {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, weights).unwrap();
    file
}

/// Many instances and clauses compete here.
const PRODUCT: &str = "fof(associative, axiom, ![X,Y,Z]: m(m(X,Y),Z) = m(X,m(Y,Z))).
    fof(commutative, axiom, ![X,Y]: m(X,Y) = m(Y,X)). fof(goal, conjecture, m(a,m(b,m(c,d))) = m(d,m(c,m(b,a)))).";

/// The answer and the count of steps.
fn course(spec: &str, options: &[&Path]) -> String {
    let arguments = ["--strategy", spec, "--steps", "200000", "--stats"];
    let problem = if spec.contains("premises=") { haystack(str::to_owned) } else { PRODUCT.into() };
    let output = run(herbrand().args(arguments).args(options).write_stdin(problem));
    format!("{:?} {}", output.answers(), output.stdout.lines().find(|line| line.contains("steps:")).unwrap())
}

fn course_under(spec: &str, weights: &str) -> String {
    course(spec, &["--weights".as_ref(), saved(weights).path()])
}

#[test]
fn each_network_follows_the_weights_that_it_is_given_by_name() {
    for (spec, network) in SPECS.into_iter().zip(NETWORKS) {
        let usual = course(spec, &[]);
        assert_eq!(course_under(spec, &edited(network, |rows| rows.reverse())), usual, "{spec}");
        assert_ne!(course_under(spec, &upside_down(network)), usual, "{spec}");
    }
}

#[test]
fn a_feature_without_a_row_has_no_weight() {
    let without = edited("premise", |rows| _ = rows.drain(..48));
    let zero = |row: &mut String| *row = format!("{}{}", row.split(' ').next().unwrap(), " 0".repeat(64));
    let zeros = edited("premise", |rows| rows[..48].iter_mut().for_each(zero));
    assert_eq!(course_under(SPECS[3], &without), course_under(SPECS[3], &zeros));
    assert_ne!(course_under(SPECS[3], &without), course(SPECS[3], &[]));
}

#[test]
fn preprocessing_and_the_library_take_weights_too() {
    let indifferent = edited("premise", |rows| *rows.last_mut().unwrap() = format!("output{}", " 0".repeat(64)));
    let (file, text) = (saved(&indifferent), haystack(str::to_owned));
    let arguments = ["preprocess", "--strategy", "e premises=10", "--weights"];
    let kept = run(herbrand().args(arguments).arg(file.path()).write_stdin(&*text)).stdout;
    assert!(kept.contains(", axiom,") && !kept.contains("a100,"), "{kept}");

    let is_proved = |prover: herbrand::Prover| {
        let prover = prover.strategy("e premises=10").unwrap().steps(200_000);
        prover.prove(&mut herbrand::Problem::from_tptp(&text).unwrap()).answer() == &herbrand::Answer::Unsat
    };
    assert!(is_proved(herbrand::Prover::new()));
    assert!(!is_proved(herbrand::Prover::new().weights(file.path()).unwrap()));
    assert!(herbrand::Prover::new().weights("absent.txt").unwrap_err().to_string().contains("cannot read absent.txt"));
}

#[test]
fn bad_weights_are_refused_with_the_place_and_the_cause() {
    let premise = |change: fn(&mut Vec<String>)| edited("premise", change);
    for (text, message) in [
        (String::new(), ":1:1: the file has no weights"),
        ("0.1 0.2".into(), ":1:1: a file of weights starts with `version NAME`"),
        ("version =1+1".into(), ":1:9: a version is a letter or digit"),
        ("version 2\nfacts 1".into(), ":2:1: expected `network NAME`"),
        ("version 2\nnetwork lemma".into(), ":2:9: expected one of premise, match, tuple, clause"),
        (BUILT_IN.replace("network tuple", "network match"), "the network `match` is given twice"),
        (BUILT_IN.split("network clause").next().unwrap().into(), "the file ends without `network clause`"),
        (premise(|rows| rows[0].insert(0, 'x')), ":5:1: the network `premise` has no feature `xfacts`"),
        (premise(|rows| rows[1] = rows[0].clone()), ":6:1: the row `facts` is given twice"),
        (premise(|rows| rows[0] += " 1"), ":5:1: `facts` has 65 numbers, and a row takes 64"),
        (premise(|rows| rows[0] = "facts 1 0,5".into()), ":5:9: expected a number such as -0.25, found `0,5`"),
        (premise(|rows| rows[0] = "facts NaN".into()), ":5:7: expected a number"),
        (premise(|rows| _ = rows.pop()), ":4:1: the network `premise` lacks the row `output`"),
    ] {
        let output = run(herbrand().arg("--weights").arg(saved(&text).path()).arg("examples/ancestors.p"));
        assert!(output.stdout.is_empty() && output.stderr.contains(message), "{message}: {}", output.stderr);
    }
}

#[test]
fn a_refutation_leaves_examples_with_a_column_for_each_row_of_the_weights() {
    let folder = tempfile::tempdir().unwrap();
    for (number, (spec, network)) in (1..).zip(SPECS.into_iter().zip(NETWORKS)) {
        assert_eq!(course(spec, &["--training-examples".as_ref(), folder.path()]), course(spec, &[]), "{spec}");
        assert!(folder.path().join(format!("premise-{}.csv", 2 * number)).exists(), "{spec}");
        let text = fs::read_to_string(folder.path().join(format!("{network}-1.csv"))).unwrap();
        let rows = BUILT_IN.lines().skip_while(|line| *line != format!("network {network}")).skip(1);
        let names = Vec::from_iter(rows.map(|row| row.split(' ').next().unwrap()).take_while(|&name| name != "bias"));
        assert!(text.starts_with(&format!("needed,stands_for,waited_from,waited_until,{}\n", names.join(","))));
        assert!(text.lines().all(|line| line.split(',').count() == 4 + names.len()));
        let needed = text.lines().filter(|line| line.starts_with("1,")).count();
        assert!(needed > 0, "{spec}");
    }
    for ranking in ["premise-7.csv", "premise-8.csv"] {
        let chain = fs::read_to_string(folder.path().join(ranking)).unwrap();
        let stand_for = |label| {
            chain
                .lines()
                .filter_map(|line| line.strip_prefix(label)?.split(',').next()?.parse::<u32>().ok())
                .sum::<u32>()
        };
        assert_eq!(["1,", "0,"].map(stand_for), [3, 597]);
    }
    // A strategy without a network leaves examples too.
    assert_eq!(course("saturation", &["--training-examples".as_ref(), folder.path()]), course("saturation", &[]));
    assert!(folder.path().join("clause-2.csv").exists());
    let output = run(herbrand().args(["--training-examples", "Cargo.toml/below", "examples/ancestors.p"]));
    assert!(output.stderr.contains("cannot write examples to Cargo.toml/below"), "{}", output.stderr);
}

#[test]
fn a_script_without_names_leaves_examples_under_a_schedule() {
    let folder = tempfile::tempdir().unwrap();
    let script = "(declare-sort U 0) (declare-fun p (U) Bool) (declare-const a U)
        (assert (forall ((x U)) (p x))) (assert (not (p a))) (check-sat)";
    let output =
        run(herbrand().args(["--steps", "1000000", "--training-examples"]).arg(folder.path()).write_stdin(script));
    assert_eq!(output.answers(), ["unsat"]);
    assert!(fs::read_to_string(folder.path().join("premise-1.csv")).unwrap().contains("\n1,1,0,0,"));
}
