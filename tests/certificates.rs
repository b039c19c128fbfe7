//! `herbrand check` and `--verify`: what they take as a certificate, and which models pass.

mod common;
#[path = "certificates/mutations.rs"]
mod mutations;
#[path = "certificates/regions.rs"]
mod regions;

use std::fs;

use common::{herbrand, run};

const THEOREM: &str = "fof(a, axiom, ![X]: p(X)). fof(g, conjecture, p(c)).";
const NON_THEOREM: &str = "fof(a, axiom, p(c) & f(c) != c). fof(g, conjecture, ![X]: p(X)).";
const DOMAIN: &str = r#"(![X]: (X = "0" | X = "1"))"#;
const TABLES: &str = r#"c = "0" & f("0") = "1" & f("1") = "1" & p("0") & ~p("1")"#;

fn output(problem: &str, args: &[&str]) -> String {
    run(herbrand().args(["--steps", "3000000", "--model", "--proof"]).args(args).write_stdin(problem)).stdout
}

/// The one line that is printed, whose first word must agree with the exit code.
fn check(problem: &str, certificate: &str) -> String {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, problem).unwrap();
    let run = run(herbrand().arg("check").arg(file.path()).arg("-").write_stdin(certificate));
    assert_eq!(run.code, Some(i32::from(!run.stdout.starts_with("verified: "))), "{run:?}");
    assert_eq!(run.stdout.lines().count(), 1, "{run:?}");
    run.stdout.trim_end().into()
}

#[track_caller]
fn assert_says(problem: &str, certificate: &str, start: &str, cause: &str) {
    let line = check(problem, certificate);
    assert!(line.starts_with(start) && line.contains(cause), "{line}\n{problem}\n{certificate}");
}

fn fof_model(facts: &str) -> String {
    format!("fof(model, interpretation, {facts}).")
}

#[test]
fn every_form_of_output_is_a_certificate() {
    let script = |claim| format!("(declare-sort U 0) (declare-fun p (U) Bool) (assert {claim}) (check-sat)");
    let sat = script("(exists ((x U) (y U)) (and (p x) (not (p y))))");
    let unsat = script("(forall ((x U)) (and (p x) (not (p x))))");
    for (problem, status) in
        [(THEOREM, "Theorem"), (NON_THEOREM, "CounterSatisfiable"), (&sat, "sat"), (&unsat, "unsat")]
    {
        let plain = output(problem, &[]);
        let block = plain.split_once('\n').unwrap().1;
        let bare: String = block.split_inclusive('\n').filter(|line| !line.starts_with("% SZS")).collect();
        for text in [&plain, block, &bare, &output(problem, &["--stats", "--core"]), &output(problem, &["--json"])] {
            assert_eq!(check(problem, text), format!("verified: {status}"), "{text}");
        }
        assert_eq!(output(problem, &["--verify"]), plain);
    }
}

#[test]
fn the_one_point_axiom_needs_an_equation_that_must_hold() {
    let problem = "fof(a, axiom, $false).";
    let with = |claim: &str| {
        let steps = "fof(f1, axiom, $false, file('x',a)).";
        let last = "fof(f3, plain, $false, inference(rewrite,[status(thm)],[f1,f2])).";
        let signature = "fof(s, axiom, p(f(c))).";
        let proof = format!("{steps} fof(f2, plain, {claim}, introduced(tautology,[axiom],[])). {last}");
        check(&format!("{problem} {signature}"), &proof)
    };
    for valid in ["(?[Y]: (Y = c & p(Y))) <=> (c = c & p(c))", "(![Y]: (Y != c | p(Y))) <=> (c != c | p(c))"] {
        assert!(with(valid).starts_with("verified"), "{valid}: {}", with(valid));
    }
    for invalid in [
        "(?[Y]: (Y = c => p(Y))) <=> (c = c => p(c))",
        "(?[Y]: (Y != c & p(Y))) <=> (c != c & p(c))",
        "(![Y]: (Y = c & p(Y))) <=> (c = c & p(c))",
        "(![Y]: (Y = c | p(Y))) <=> (c = c | p(c))",
        "![Y]: ((?[Y]: (Y = f(Y) & p(Y))) <=> (f(Y) = f(f(Y)) & p(f(Y))))",
    ] {
        assert!(with(invalid).starts_with("rejected") && with(invalid).contains("f2"), "{invalid}: {}", with(invalid));
    }
}

#[test]
fn a_status_must_agree_with_its_certificate() {
    for (problem, right, wrong) in [
        (THEOREM, "Theorem", "CounterSatisfiable"),
        (THEOREM, "Theorem", "Unsatisfiable"),
        (NON_THEOREM, "CounterSatisfiable", "Theorem"),
        (NON_THEOREM, "CounterSatisfiable", "GaveUp"),
    ] {
        for args in [&[][..], &["--json"]] {
            assert_says(problem, &output(problem, args).replace(right, wrong), "rejected", wrong);
        }
    }
}

#[test]
fn what_is_missing_or_cut_off_does_not_pass() {
    assert_says(THEOREM, "", "no certificate", "neither");
    assert_says(THEOREM, "% SZS status Theorem for x\n", "no certificate", "Theorem");
    let mixed = "fof(a, axiom, p(1)). tff(b, axiom, ~p(c)).";
    assert_says(mixed, &output(mixed, &[]), "no certificate", "a number as an individual");
    assert_says("(check-sat)", "unknown\n", "no certificate", "unknown");
    let text = output(NON_THEOREM, &[]);
    assert_says(NON_THEOREM, &text[..text.rfind("% SZS").unwrap()], "rejected: stdin:2:", "cut off");
    assert_says(NON_THEOREM, &text.replace("interpretation,", "interpretation,,"), "rejected: stdin:3:", "");
    assert_says(NON_THEOREM, &text.repeat(2), "rejected", "2 answers");
    assert_says("fof(", &text, "error", ":1:");
    assert_eq!(run(herbrand().args(["check", "-", "-"])).code, Some(2));
}

#[test]
fn each_certificate_is_checked_against_its_own_check() {
    let script = "(declare-sort U 0) (declare-const a U) (declare-const p Bool)
        (push) (assert p) (check-sat) (get-value (p)) (check-sat-assuming ((not p))) (get-unsat-core) (get-proof) (pop)
        (assert (not p)) (check-sat)";
    let text = output(script, &[]);
    assert_eq!(check(script, &text), "verified: sat unsat sat");
    assert_says(script, &text.replace("Bool false", "Bool true"), "rejected: check-sat 3:", "assertion 1 is false");
    assert_says(script, &text[..text.rfind("sat\n").unwrap()], "rejected", "number of checks is 3");
}

#[test]
fn an_answer_without_a_certificate_is_withheld_by_verify() {
    let script = "(declare-datatype N ((z) (s (p N)))) (assert (forall ((x N)) (not (= x (s x))))) (check-sat)";
    let text = output(script, &["--strategy", "m"]);
    assert!(text.starts_with("sat\n"), "{text}");
    assert_says(script, &text, "no certificate", "");
    let run = run(herbrand().args(["--strategy", "m", "--verify"]).write_stdin(script));
    assert_eq!((run.code, run.answers()), (Some(0), vec!["unknown"]));
    assert!(output(script, &["--strategy", "m", "--verify", "--json"]).contains("sat has no certificate"));
}

#[test]
fn a_tptp_model_must_be_a_structure() {
    let right = format!("{DOMAIN} & {TABLES}");
    assert_eq!(check(NON_THEOREM, &fof_model(&right)), "verified: CounterSatisfiable");
    for (old, new, cause) in [
        (r#" & f("1") = "1""#, "", "the table of `f` lacks a row"),
        (r#"f("1") = "1""#, r#"f("1") = "1" & f("1") = "0""#, r#"`f("1")` has two values"#),
        (r#"f("1") = "1""#, r#"f("1") = "2""#, "is not an element"),
        (r#"c = "0""#, r#"c = "0" & "0" = "1""#, "has two values"),
        (r#"c = "0" & "#, "", "`c` is not interpreted"),
        (r#"X = "1""#, r#"X = "1" | X = "0""#, "an element twice"),
        (r#"X = "1""#, "X = d", "not said to be distinct"),
        (r#"X = "1""#, r#"X = f("0")"#, "not a constant"),
        (DOMAIN, "$true", "is not an element"),
        (r#"~p("1")"#, r#"(p("1") | ~p("1"))"#, "neither a domain, a row nor a rule"),
        (r#"~p("1")"#, r#"p("1")"#, "the conjecture is true"),
        (r#"f("0") = "1""#, r#"f("0") = "0""#, "`a` is false"),
        (r#"p("0") & ~p("1")"#, "(![X]: (p(X) <=> ~p(X)))", "circle"),
        (r#"~p("1")"#, "(![X]: ~p(X))", "not the exceptions"),
    ] {
        assert_says(NON_THEOREM, &fof_model(&right.replace(old, new)), "rejected", cause);
    }
    assert_says(r#"fof(a, axiom, "x" = "x")."#, &fof_model(DOMAIN), "rejected", r#"object "x" is no element"#);
    assert_says("fof(a, axiom, ?[X]: X = X).", &fof_model("$true"), "rejected", "has no domain");
    assert_says("fof(a, unknown, $false).", &fof_model("$true"), "no certificate", "was ignored");
    assert_says(THEOREM, &output(NON_THEOREM, &[]), "rejected", "`a` is false");
}

#[test]
fn an_smtlib_model_must_define_each_symbol_once() {
    let script =
        "(declare-sort U 0) (declare-const a U) (declare-const n Int) (assert (= a a)) (assert (> n 0)) (check-sat)";
    let right = "(\n; the elements of U: @0\n(define-fun a () U (as @0 U))\n(define-fun n () Int 1)\n)";
    assert_eq!(check(script, right), "verified: sat");
    for (old, new, cause) in [
        ("Int 1)", "Int 0)", "assertion 2 is false"),
        ("Int 1)", "Int 1) (define-fun n () Int 1)", "`n` has a meaning already"),
        ("Int 1)", "Int (+ n 1))", "circle"),
        ("Int 1)", "Real 1.0)", "declares no 'n' of these sorts"),
        ("(define-fun n () Int 1)", "", "`n` is not interpreted"),
        ("(as @0 U)", "(as @1 U)", "stdin:3:"),
        ("U: @0", "U: @0 @0", "already declared"),
        ("U: @0", "U: @0\n; the elements of Int: @1", "the domain of Int is given already"),
        ("U: @0", "U: @0\n; by choice: (= (div n 1) 2)", "not an element"),
        ("U: @0", "U: @0\n; by choice: (= (div 1 1) 2)", "two values"),
    ] {
        assert_says(script, &right.replace(old, new), "rejected", cause);
    }
}

#[test]
fn the_models_of_theories_pass() {
    let declarations =
        "(declare-sort U 0) (declare-datatypes ((L 0) (E 0)) (((nil) (cons (hd U) (tl L))) ((on) (off))))
        (declare-const l L) (declare-const u U) (declare-const x Int) (declare-const r Real) (declare-fun f (Int) Int)
        (declare-const a (Array Int Int)) (declare-const b (Array E Bool))";
    for claim in [
        "(and (= (div x (- 3)) 3) (= (mod x (- 3)) 2) (= (* 3 r) 1) (= (to_int (- r)) (- 1)))",
        "(and (= (div x 0) 7) (= (mod x 0) (- 1)) (> (/ r 0) r))",
        "(and (distinct (hd nil) u) ((_ is cons) l) (= (tl (tl l)) l))",
        "(and (distinct a (store a x 1)) (= (select a 2) (f x)) (distinct (f x) (f 1) 0))",
        "(and (= b (store (store ((as const (Array E Bool)) false) on true) off true)) (forall ((e E)) (select b e)))",
    ] {
        let script = format!("{declarations} (assert {claim}) (check-sat)");
        assert_says(&script, &output(&script, &[]), "verified", "sat");
    }
    for claim in ["f(1) = 2 & f(2) != 2 & p(f(3))", "$quotient_e(f(0), 0) = 4", "$product(r, 3.0) = -1.0"] {
        let problem = format!(
            "tff(f, type, f: $int > $int). tff(p, type, p: $int > $o). tff(r, type, r: $real).
            tff(a, axiom, ({claim}))."
        );
        assert_says(&problem, &output(&problem, &[]), "verified", "Satisfiable");
    }
}

#[test]
fn closed_formulas_have_the_values_of_their_theories() {
    let array = |default, stores: &[(&str, u8)]| {
        let constant = format!("((as const (Array Bool Int)) {default})");
        stores.iter().fold(constant, |array, (index, element)| format!("(store {array} {index} {element})"))
    };
    for truth in [
        format!("(= {} {})", array(0, &[("true", 1)]), array(1, &[("false", 0)])),
        format!("(= {} {})", array(0, &[("true", 1), ("false", 1)]), array(1, &[])),
        format!("(distinct {} {})", array(0, &[("true", 1)]), array(0, &[("false", 1)])),
        "(exists ((a (Array Bool Bool))) (and (select a true) (not (select a false))))".into(),
        "(forall ((x Int)) (=> (and (< 0 x) (<= x 9)) (exists ((y Int)) (and (<= x y 9) (= (mod y 3) 0)))))".into(),
        "(exists ((x Int)) (and (<= 0 x 9) (= (div (- x) 2) (- 5))))".into(),
        "(or (= (div 1 0) 2) (< 1 2))".into(),
    ] {
        assert_eq!(check(&format!("(assert {truth}) (check-sat)"), "()"), "verified: sat", "{truth}");
        assert_says(&format!("(assert (not {truth})) (check-sat)"), "()", "rejected", "is false");
    }
    for (claim, cause) in [
        ("(forall ((x Int)) (>= (* x x) 0))", "a quantifier over Int"),
        ("(= (div 1 0) 2)", "division by zero"),
        (r#"(= (str.len "a") 1)"#, "is not known"),
    ] {
        assert_says(&format!("(assert {claim}) (check-sat)"), "()", "no certificate", cause);
    }
}

/// Tables for a binary predicate and a unary function on three elements.
#[derive(Clone, Copy)]
struct Tables {
    p: [[bool; 3]; 3],
    f: [usize; 3],
}

impl Tables {
    fn print(&self) -> String {
        let mut facts = vec![r#"(![X]: (X = "0" | X = "1" | X = "2"))"#.to_owned()];
        for x in 0..3 {
            facts.push(format!(r#"f("{x}") = "{}""#, self.f[x]));
            facts.extend((0..3).map(|y| format!(r#"{}p("{x}","{y}")"#, if self.p[x][y] { "" } else { "~" })));
        }
        fof_model(&facts.join(" & "))
    }
}

type Connective = fn(bool, bool) -> bool;
type Meaning = Box<dyn Fn(&Tables, &[usize]) -> bool>;

/// A formula in so many variables, and its meaning by brute force.
fn formula(random: &mut fastrand::Rng, vars: usize, depth: u32) -> (String, Meaning) {
    let kind = if vars == 0 { 5 } else { random.u32(0..if depth == 0 { 2 } else { 6 }) };
    if kind < 2 {
        let (x, y) = (random.usize(..vars), random.usize(..vars));
        return match kind {
            0 => (format!("p(X{x},X{y})"), Box::new(move |t, v| t.p[v[x]][v[y]])),
            _ => (format!("(f(X{x}) != X{y})"), Box::new(move |t, v| t.f[v[x]] != v[y])),
        };
    }
    if kind < 5 {
        let ((a, left), (b, right)) = (formula(random, vars, depth - 1), formula(random, vars, depth - 1));
        let connectives: [(&str, Connective); 4] =
            [("&", |a, b| a && b), ("|", |a, b| a || b), ("=>", |a, b| !a || b), ("<=>", |a, b| a == b)];
        let (sign, join) = random.choice(connectives).unwrap();
        return (format!("({a} {sign} {b})"), Box::new(move |t, v| join(left(t, v), right(t, v))));
    }
    let (count, is_universal) = (random.u32(1..4), random.bool());
    let (text, body) = formula(random, vars + count as usize, depth - 1);
    let names = Vec::from_iter((vars..vars + count as usize).map(|var| format!("X{var}")));
    let meaning = move |t: &Tables, v: &[usize]| {
        let extended = |n: usize| Vec::from_iter(v.iter().copied().chain((0..count).map(|at| n / 3usize.pow(at) % 3)));
        (0..3usize.pow(count)).any(|n| body(t, &extended(n)) != is_universal) != is_universal
    };
    (format!("({}[{}]: {text})", if is_universal { '!' } else { '?' }, names.join(",")), Box::new(meaning))
}

#[test]
fn a_changed_entry_is_rejected_exactly_if_brute_force_finds_an_axiom_false() {
    let (mut random, mut rejected) = (fastrand::Rng::with_seed(2), 0);
    for _ in 0..60 {
        let mut tables =
            Tables { p: [(); 3].map(|()| [(); 3].map(|()| random.bool())), f: [(); 3].map(|()| random.usize(..3)) };
        let formulas = Vec::from_iter((0..6).map(|_| formula(&mut random, 0, 4)));
        let truths = |tables: &Tables| Vec::from_iter(formulas.iter().map(|(_, meaning)| meaning(tables, &[])));
        let before = truths(&tables);
        let axiom =
            |at: usize| format!("fof(a{at}, axiom, {}{}).\n", if before[at] { "" } else { "~" }, formulas[at].0);
        let problem: String = (0..formulas.len()).map(axiom).collect();
        assert_eq!(check(&problem, &tables.print()), "verified: Satisfiable", "{problem}");
        tables.p[random.usize(..3)][random.usize(..3)] ^= true;
        tables.f[random.usize(..3)] = random.usize(..3);
        let falsified = truths(&tables).iter().zip(&before).position(|(now, before)| now != before);
        let expected = falsified.map(|at| format!("rejected: `a{at}` is false in the model"));
        rejected += usize::from(falsified.is_some());
        assert_eq!(
            check(&problem, &tables.print()),
            expected.as_deref().unwrap_or("verified: Satisfiable"),
            "{problem}"
        );
    }
    assert!((10..60).contains(&rejected), "{rejected}");
}

#[test]
fn abbreviations_cannot_form_a_cycle() {
    let proof = "fof(d1, definition, sD1 <=> sD2, introduced(definition,[new_symbols(definition,[sD1])],[])).
        fof(d2, definition, sD1 <=> ~sD1, introduced(definition,[new_symbols(definition,[sD2])],[])).
        fof(f1, axiom, $false, file(problem,a)).";
    assert!(check("fof(a, axiom, $false).", proof).contains("not yet defined"));
}

#[test]
fn a_check_that_exceeds_its_limit_does_not_pass() {
    let folder = tempfile::tempdir().unwrap();
    let (problem, squares) = (folder.path().join("problem"), "(let ((x (* x x))) ".repeat(60));
    fs::write(&problem, format!("(declare-const x Int)(assert {squares}(> x 0){})(check-sat)", ")".repeat(60)))
        .unwrap();
    let model = "sat\n(\n(define-fun x () Int 3)\n)";
    let run = run(herbrand().args(["check", "-t", "0.1"]).arg(problem).arg("-").write_stdin(model));
    assert!(run.stdout.starts_with("no certificate: the check was not finished"), "{run:?}");
}
