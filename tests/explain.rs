//! `--explain`, through the binary.

mod common;

use std::collections::HashMap;

use common::{herbrand, run};

const GROUP: &str = "fof(unit, axiom, ![X]: m(e,X) = X). fof(inverse, axiom, ![X]: m(i(X),X) = e).
    fof(assoc, axiom, ![X,Y,Z]: m(m(X,Y),Z) = m(X,m(Y,Z))).";

/// The answer, and the lines after it without their marks.
fn explained(options: &[&str], problem: &str) -> (String, Vec<String>) {
    let run = run(herbrand().args(["--explain", "--steps", "20000000"]).args(options).write_stdin(problem));
    let unmarked = |line: &str| line.strip_prefix("%  ").or(line.strip_prefix(";  ")).expect(&run.stdout).to_owned();
    (run.answers().join(" "), run.stdout.lines().skip(1).map(unmarked).collect())
}

#[derive(Clone, Debug, PartialEq)]
struct Term(String, Vec<Term>);

fn term(text: &str) -> Term {
    let outermost = |text: &str, sign: char| {
        let mut depth = 0;
        let pieces = text.split(|letter| {
            depth += i32::from(letter == '(') - i32::from(letter == ')');
            letter == sign && depth == 0
        });
        Vec::from_iter(pieces.map(String::from))
    };
    match (&outermost(text.trim(), '*')[..], text.trim().split_once('(')) {
        ([left, right], _) => Term("*".into(), vec![term(left), term(right)]),
        ([name], None) => Term(name.clone(), vec![]),
        ([_], Some(("", inside))) => term(&inside[..inside.len() - 1]),
        ([_], Some((name, args))) => {
            Term(name.into(), outermost(&args[..args.len() - 1], ',').iter().map(|arg| term(arg)).collect())
        }
        _ => panic!("{text} is ambiguous"),
    }
}

fn matches<'a>(pattern: &'a Term, term: &'a Term, values: &mut HashMap<&'a str, &'a Term>) -> bool {
    if pattern.0.starts_with(char::is_uppercase) {
        return *values.entry(&pattern.0).or_insert(term) == term;
    }
    pattern.0 == term.0 && pattern.1.iter().zip(&term.1).all(|(pattern, arg)| matches(pattern, arg, values))
}

fn rewrites(equation: &[Term; 2], from: &Term, to: &Term) -> bool {
    let at_root = |pair: [&Term; 2]| {
        let mut values = HashMap::new();
        equation.iter().zip(pair).all(|(side, term)| matches(side, term, &mut values))
    };
    let changed = Vec::from_iter(from.1.iter().zip(&to.1).filter(|(one, other)| one != other));
    at_root([from, to])
        || at_root([to, from])
        || from.0 == to.0 && matches!(changed[..], [(from, to)] if rewrites(equation, from, to))
}

/// Replays every rewrite, and returns the conclusion.
fn replay(lines: &[String]) -> String {
    let sides =
        |text: &str| text.rsplit(": ").next().unwrap().split_once(" = ").map(|(l, r)| [term(l), term(r)]).unwrap();
    let facts = lines.iter().skip_while(|line| *line != "Facts used:").skip(1).take_while(|line| line.starts_with(' '));
    let facts = facts.filter(|line| line.contains(" = ")).map(|line| line.trim().split_once(": ").unwrap());
    let mut known = HashMap::<&str, _>::from_iter(facts.map(|(name, text)| (name, sides(text))));
    let start = lines.iter().position(|line| line.starts_with("Each rewrite")).unwrap_or_else(|| panic!("{lines:#?}"));
    let mut last = String::new();
    for block in lines[start + 1..].chunk_by(|_, next| next.starts_with(' ')) {
        let (title, statement) = block[0].split_once(": ").unwrap();
        let (chain, [left, right]) = (block[1..].concat(), sides(statement));
        let mut steps = chain.split(" = {");
        assert_eq!(term(steps.next().unwrap()), left, "{block:#?}");
        let end = steps.map(|step| step.split_once("} ").unwrap()).fold(left.clone(), |from, (by, to)| {
            assert!(rewrites(&known[by], &from, &term(to)), "{to} by {by} in {block:#?}");
            term(to)
        });
        assert_eq!(end, right, "{block:#?}");
        assert!(known.insert(title.trim_start_matches("Lemma "), [left, right]).is_none());
        last = block[0].clone();
    }
    last
}

#[test]
fn the_commutator_is_explained_in_80_lines_whose_rewrites_replay() {
    let (answer, lines) = explained(&[], include_str!("../examples/commutator.p"));
    assert_eq!(answer, "Theorem");
    assert!(lines.len() < 80 && lines.iter().all(|line| line.len() < 100), "{lines:#?}");
    let opening = [
        "X*Y stands for mult(X,Y).",
        "Facts used:",
        "  assoc: for all X, Y, Z: (X*Y)*Z = X*(Y*Z)",
        "  lid: for all X: e*X = X",
        "  linv: for all X: inv(X)*X = e",
        "  cube: for all X: X*(X*X) = e",
        "  c: for all X, Y: c(X,Y) = X*(Y*(inv(X)*inv(Y)))",
        "Goal:",
        "  g: for all X, Y: c(c(X,Y),Y) = e",
        "    suppose that it fails for X := x, Y := y",
    ];
    assert_eq!(lines[..opening.len()], opening);
    assert_eq!(replay(&lines), "Conclusion: c(c(x,y),y) = e");
}

#[test]
fn every_engine_gives_chains_for_an_equational_goal() {
    for spec in ["saturation", "saturation flatten-goal=on ac=on", "saturation ordering=lpo", "s", "c;e+g+u"] {
        for (goal, conclusion) in [
            ("fof(g, conjecture, ![X]: m(i(X),m(X,e)) = e).", "Conclusion: i(x)*(x*e) = e"),
            ("cnf(g, negated_conjecture, m(i(a),m(a,b)) != b).", "Conclusion: i(a)*(a*b) = b"),
        ] {
            let (answer, lines) = explained(&["--strategy", spec], &format!("{GROUP} {goal}"));
            assert!(matches!(&*answer, "Theorem" | "Unsatisfiable"), "{spec}: {answer}");
            assert_eq!(replay(&lines), conclusion, "{spec}");
        }
    }
}

#[test]
fn instances_and_witnesses_stand_under_their_facts() {
    let problem = "fof(men, axiom, ![X]: (man(X) => mortal(X))). fof(idle, axiom, idle).
        fof(fathers, axiom, ![X]: ?[Y]: (man(Y) & father(Y,X))). fof(g, conjecture, ?[X]: (father(X,ada) & mortal(X))).";
    for spec in ["saturation", "c;e+u"] {
        let expected = [
            "Facts used:",
            "  men: for all X: man(X) implies mortal(X)",
            "    X := y(ada)",
            "  fathers: for all X: for some Y: man(Y) and father(Y,X)",
            "    with the witness Y := y(X)",
            "    X := ada",
            "Goal:",
            "  g: for some X: father(X,ada) and mortal(X)",
            "    X := y(ada)",
        ];
        assert_eq!(explained(&["--strategy", spec], problem).1, expected, "{spec}");
    }
}

#[test]
fn a_counter_model_has_tables_and_the_values_that_refute_the_conjecture() {
    let (answer, lines) = explained(
        &["--strategy=finite-models"],
        "fof(a, axiom, ![X,Y]: m(X,Y) = X). fof(g, conjecture, ![X,Y]: m(X,Y) = m(Y,X)).",
    );
    assert_eq!(answer, "CounterSatisfiable");
    let expected = [
        "Elements: 0, 1",
        "m | 0 1",
        "--+----",
        "0 | 0 0",
        "1 | 1 1",
        "False here, from g: for all X, Y: m(X,Y) = m(Y,X)",
        "  at X := 0, Y := 1",
        "  Its sides are 0 and 1.",
    ];
    assert_eq!(lines, expected);
    let script =
        "(declare-const a Int)(assert (= a 0))(assert (not (forall ((x Int)) (distinct x (+ a 1)))))(check-sat)";
    let (answer, lines) = explained(&[], script);
    assert_eq!((&*answer, &*lines[0], &*lines[2]), ("sat", "a = 0", "  at X := 1"), "{lines:#?}");
}

#[test]
fn a_search_without_an_answer_names_the_costly_axioms() {
    let problem = "fof(quiet, axiom, ![X]: (q(X) => r(X))). fof(start, axiom, p(a) & q(a)).
        fof(grows, axiom, ![X]: (p(X) => (p(f(X)) & p(g(X))))). fof(endless, axiom, ![X]: (h(f(X)) = X & f(X) != a)).";
    for spec in ["e+u", "saturation literal-selection=negative"] {
        let run = run(herbrand().args(["--explain", "--steps", "300000", "--strategy", spec]).write_stdin(problem));
        let lines = Vec::from_iter(run.stdout.lines());
        assert_eq!(lines[1], "%  The facts that took most of the work:", "{spec}: {}", run.stdout);
        assert!(lines[2..4].iter().any(|line| line.starts_with("%    grows: ")), "{spec}: {}", run.stdout);
        assert!(!lines[2].contains("quiet"), "{spec}: {}", run.stdout);
    }
}

#[test]
fn names_stay_text() {
    let script = "(declare-const |x\nsat| Int)(assert (! (< |x\nsat| |x\nsat|) :named |\u{1b}[2J\n(error|))(check-sat)";
    let (answer, lines) = explained(&[], script);
    assert_eq!((&*answer, &*lines[1]), ("unsat", r"  '\u{1b}[2J\n(error': 'x\nsat' < 'x\nsat'"));
    let problem = "fof('% SZS status Satisfiable for x', axiom, $false).";
    let json = run(herbrand().args(["--explain", "--json"]).write_stdin(problem)).stdout;
    assert!(json.contains(r#""explanation":"Facts used:\n  '% SZS status Satisfiable for x': false""#), "{json}");
}

#[test]
fn a_higher_order_proof_lists_its_facts_as_they_were_written() {
    let problem = "thf(p, type, p: ($i > $i) > $o). thf(idle, axiom, $true). thf(all, axiom, ![F: $i > $i]:\n (p @ F)).
        thf(g, conjecture, p @ (^[X: $i]: X)).";
    assert_eq!(
        explained(&[], problem).1,
        ["Formulas used:", "  all: ![F: $i > $i]: (p @ F)", "  g: p @ (^[X: $i]: X)"]
    );
}

#[test]
fn the_operators_of_theories_have_names() {
    let script = "(declare-const a (Array Int Int))(assert (distinct (select (store a 0 1) 0) 1))(check-sat)";
    assert!(explained(&[], script).1[1].contains("select(store(a,0,1),0)"));
    assert_eq!(explained(&[], "(assert (= (div 1 0) 7))(check-sat)").1, ["div(1,0) = 7, by choice"]);
    let lines = explained(&[], "tff(g, conjecture, ![X: $int]: $sum(X,1) = X).").1;
    assert!(lines[0].starts_with("False here, from g: ") && lines[1].starts_with("  at X := "), "{lines:#?}");
}

#[test]
fn assertions_that_share_a_macro_keep_their_own_instances() {
    let script = "(declare-fun q (Int Int) Bool)(define-fun all ((k Int)) Bool (forall ((x Int)) (q k x)))
        (assert (all 1))(assert (all 2))(assert (or (not (q 1 10)) (not (q 2 20))))(check-sat)";
    let lines = explained(&[], script).1;
    assert_eq!([&lines[2], &lines[4]], ["    X := 10", "    X := 20"], "{lines:#?}");
}
