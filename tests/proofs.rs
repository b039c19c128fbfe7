//! Every refutation has a proof that the checker accepts, whatever preprocessing and the theories did.

mod common;

use common::{herbrand, run};
use fastrand::Rng;
use serde_json::Value;

/// The proof, which the checker has accepted.
#[track_caller]
fn proof(spec: &str, problem: &str) -> String {
    let args = ["--strategy", spec, "--steps", "3000000", "--verify", "--proof"];
    let run = run(herbrand().args(args).write_stdin(problem));
    assert!(matches!(run.answers()[..], ["unsat" | "Theorem" | "Unsatisfiable"]), "{}", run.stdout);
    run.stdout
}

#[track_caller]
fn assert_uses(rule: &str, spec: &str, problem: &str) {
    let proof = proof(spec, problem);
    assert!(proof.contains(rule), "{proof}");
}

#[test]
fn a_skolem_term_takes_the_variables_in_scope_and_one_step_brings_in_one_symbol() {
    let problem = "fof(a, axiom, ![X]: ?[Y,Z]: r(X,Y,Z)). fof(g, conjecture, ?[U,V]: r(c,U,V)).";
    let proof = proof("c;e+u", problem);
    // GDV wants the variable of each step to be bound once in its parent.
    for step in ["new_symbols(skolem,[sK1]),skolemize(X6,sK1(X1))", "new_symbols(skolem,[sK2]),skolemize(X7,sK2(X1))"] {
        assert!(proof.contains(step), "{proof}");
    }
}

#[test]
fn only_the_inputs_that_are_needed_are_leaves() {
    let problem = "fof(a, axiom, p(c)). fof(idle, axiom, ![X]: (p(X) => q(X))). fof(g, conjecture, ?[X]: p(X)).";
    assert!(!proof("e+u", problem).contains("idle"));
}

#[test]
fn several_conjectures_are_conjoined_before_they_are_negated() {
    assert_uses("inference(conjoin", "e", "fof(a, axiom, p & q). fof(g, conjecture, p). fof(h, conjecture, q).");
    proof("e", "fof(a, axiom, p). fof(g, conjecture, p). fof(g, conjecture, p).");
}

#[test]
fn a_nested_quantifier_that_is_named_gets_a_definition() {
    let problem = "fof(a, axiom, ![X]: (p(X) | ![Y]: r(X,Y))). fof(g, conjecture, p(a) | r(a,b)).";
    assert_uses("introduced(definition,[new_symbols(definition,[sP1])],[])", "e+u prenex=off", problem);
}

#[test]
fn a_term_that_only_shows_a_sort_to_be_inhabited_becomes_a_variable() {
    for spec in ["u", "u sorts=on"] {
        assert!(
            !proof(spec, "fof(a, axiom, ![X]: p(X)). fof(b, axiom, ![X]: ~p(X)). fof(c, axiom, q(c)).").contains("sK")
        );
    }
}

#[test]
fn a_proof_under_inferred_sorts_is_in_the_sorts_of_the_input() {
    let problem = "fof(a, axiom, ![X,Y]: X = Y). fof(b, axiom, p(c)). fof(c, axiom, ~p(d)).";
    let proof = proof("u sorts=on", problem);
    assert!(!proof.contains("tff") && !proof.contains("sF"), "{proof}");
}

#[test]
fn a_long_distinct_is_used_without_spelling_out_its_pairs() {
    let names: Vec<String> = (0..200).map(|n| format!("c{n}")).collect();
    let problem =
        format!("tff(a, axiom, $distinct({})). tff(b, axiom, c7 = d & (d = c90 | d = c91)).", names.join(","));
    assert!(proof("e", &problem).len() < 40_000);
}

#[test]
fn arithmetic_has_its_coefficients() {
    let numbers = "(declare-const x Real)(declare-const y Real)";
    let script = format!("{numbers}(assert (< (+ x (* 2 y)) 0))(assert (> x 0))(assert (> y 0))(check-sat)");
    assert_uses("inference(arithmetic,[status(thm),coefficients([", "e", &script);
}

#[test]
fn constant_arrays_differ_where_nothing_was_written() {
    let constant = |value: u32| format!("((as const (Array Int Int)) {value})");
    let script = format!(
        "(declare-const i Int)(declare-const j Int)(assert (= (store (store {} i 1) j 1) {}))(check-sat)",
        constant(0),
        constant(1)
    );
    assert_uses("inference(skolemize", "e", &script);
}

#[test]
fn a_term_that_is_exponential_as_a_tree_is_abbreviated() {
    let lets: String = (0..60).map(|n| format!("(let ((x{} (f x{n} x{n}))) ", n + 1)).collect();
    let declarations = "(declare-sort U 0)(declare-fun f (U U) U)(declare-fun p (U) Bool)(declare-const x0 U)";
    let script = format!("{declarations}(assert (forall ((x U)) (p x)))(assert {lets}(not (p x60)){})", ")".repeat(60));
    assert_uses("sD1", "e", &(script + "(check-sat)"));
}

#[test]
fn a_formula_shared_below_many_quantifiers_is_compared_once() {
    let level = "(let ((d (and (forall ((y U)) (or (r x y) d)) (exists ((y U)) (or (r y x) d))))) ";
    let formula = format!("(forall ((x U)) (let ((d (r x x))) {}d{}))", level.repeat(40), ")".repeat(40));
    proof("e", &format!("(declare-sort U 0)(declare-fun r (U U) Bool)(assert (and false {formula}))(check-sat)"));
}

/// Formulas in which one quantifier occurs in many places, through macros, and inside terms too.
struct Tangle {
    rng: Rng,
    scope: Vec<String>,
    /// The predicates of one argument so far.
    predicates: Vec<String>,
}

impl Tangle {
    fn term(&mut self, depth: u32) -> String {
        match self.rng.u32(..if depth == 0 { 7 } else { 12 }) {
            0 => "a".into(),
            1..=6 => self.rng.choice(&self.scope).map_or("b".into(), String::clone),
            7 | 8 => format!("(f {})", self.term(depth - 1)),
            9 => format!("(ite {} {} {})", self.formula(depth - 1), self.term(0), self.term(depth - 1)),
            10 => format!("(of {})", self.formula(depth - 1)),
            _ => format!("(at (+ (size {}) {}))", self.term(depth - 1), self.rng.u32(..2)),
        }
    }

    fn formula(&mut self, depth: u32) -> String {
        match self.rng.u32(..if depth == 0 { 6 } else { 20 }) {
            0..=2 => format!("({} {})", self.rng.choice(self.predicates.clone()).unwrap(), self.term(depth.min(2))),
            3 | 4 => format!("(r {} {})", self.term(depth.min(1)), self.term(0)),
            5 => format!("(= {} {})", self.term(depth.min(1)), self.term(0)),
            6 | 7 => format!("(not {})", self.formula(depth - 1)),
            8 => format!("(ite {} {} {})", self.formula(depth - 1), self.formula(0), self.formula(depth - 1)),
            9..=14 => {
                let connective = self.rng.choice(["and", "and", "or", "or", "=>", "="]).unwrap();
                format!("({connective} {} {})", self.formula(depth - 1), self.formula(depth - 1))
            }
            _ => {
                let (outer, quantifier) = (self.scope.len(), self.rng.choice(["forall", "exists"]).unwrap());
                self.scope.extend((outer..outer + self.rng.usize(1..3)).map(|n| format!("x{n}")));
                let mut body = self.formula(depth - 1);
                if self.rng.u32(..8) == 0 {
                    body = format!("(! {body} :pattern ((r {} {})))", self.scope[0], self.scope[self.scope.len() - 1]);
                }
                let vars: String = self.scope.drain(outer..).map(|var| format!("({var} U)")).collect();
                format!("({quantifier} ({vars}) {body})")
            }
        }
    }

    fn script(seed: u64) -> String {
        let mut tangle = Self { rng: Rng::with_seed(seed), scope: vec!["x0".into()], predicates: vec!["p".into()] };
        let mut script = "(declare-sort U 0)(declare-const a U)(declare-const b U)(declare-fun f (U) U)\
            (declare-fun of (Bool) U)(declare-fun size (U) Int)(declare-fun at (Int) U)\
            (declare-fun p (U) Bool)(declare-fun r (U U) Bool)"
            .to_string();
        for name in ["d", "e", "g"] {
            let body = tangle.formula(2);
            script += &match tangle.rng.u32(..3) {
                0 => format!("(declare-fun {name} (U) Bool)(assert (forall ((x0 U)) (= ({name} x0) {body})))"),
                _ => format!("(define-fun {name} ((x0 U)) Bool {body})"),
            };
            tangle.predicates.push(name.into());
        }
        tangle.scope.clear();
        let [one, other] = [3, 2].map(|depth| tangle.formula(depth));
        script + &format!("(assert {one})(assert {other})(assert (not (and {other} {one})))(check-sat)(reset)\n")
    }
}

const PASSES: [&str; 14] = [
    "sub=normal",
    "sub=eager",
    "sub=solitary-delete",
    "prune=on",
    "unfold=200",
    "orient=on",
    "miniscope=on",
    "skolemize=lazy",
    "prenex=off",
    "split=off",
    "clausify=2",
    "naming=on",
    "sorts=on",
    "inline=30",
];

#[test]
fn tangled_quantifiers_have_proofs_under_random_passes() {
    let rounds = std::env::var("HERBRAND_ROUNDS").map_or(40, |rounds| rounds.parse().unwrap());
    let (mut refuted, mut failures) = (0, Vec::new());
    for round in 0..rounds {
        let mut rng = Rng::with_seed(round);
        let spec =
            PASSES.iter().filter(|_| rng.u32(..3) == 0).fold("c;e+u".to_string(), |spec, pass| spec + " " + pass);
        let scripts: Vec<String> = (0..25).map(|at| Tangle::script(round * 25 + at)).collect();
        let args = ["--strategy", &spec, "--steps", "100000", "--verify", "--json"];
        let output = run(herbrand().args(args).write_stdin(scripts.concat())).stdout;
        assert_eq!(output.lines().count(), scripts.len(), "{output}");
        for (line, script) in output.lines().zip(&scripts) {
            let result: Value = serde_json::from_str(line).unwrap();
            refuted += u64::from(result["answer"] == "unsat");
            if result["status"] == "Error" || result["answer"] == "sat" || line.contains("certificate") {
                failures.push((script.len(), format!("{} | {spec} | {script}", result["cause"])));
            }
        }
    }
    failures.sort();
    let shown: String = failures.iter().take(10).map(|failure| &*failure.1).collect();
    assert!(failures.is_empty(), "{} failures, the shortest:\n{shown}", failures.len());
    assert!(refuted > 20 * rounds, "only {refuted} were refuted");
}
