//! Random quantified formulas of linear arithmetic get the same answers from `g` as from Z3.

use assert_cmd::Command;
use fastrand::Rng;

use crate::common::{herbrand, run};

const FORMULAS: u64 = 150;
const SPECS: [&str; 3] = ["g", "g whole-instances=on miniscope=on", "c;e+g+u selection=midpoint"];

struct Generator {
    rng: Rng,
    sorts: &'static [&'static str],
    /// The numeric constants and the variables in scope, with their sorts.
    scope: Vec<(String, &'static str)>,
}

impl Generator {
    fn number(&mut self, sort: &str, size: i32) -> String {
        let (number, point) = (self.rng.i32(-size..=size), if sort == "Real" { ".0" } else { "" });
        if number < 0 { format!("(- {}{point})", -number) } else { format!("{number}{point}") }
    }

    fn term(&mut self, sort: &str, depth: u32) -> String {
        match self.rng.u32(..if depth == 0 { 1 } else { 12 }) {
            0..=2 => {
                let at = self.rng.usize(..self.scope.len()).max(self.rng.usize(..self.scope.len()));
                match &self.scope[at] {
                    (name, own) if *own == sort => name.clone(),
                    (name, _) => format!("({} {name})", if sort == "Int" { "to_int" } else { "to_real" }),
                }
            }
            3..=5 => format!("(* {} {})", self.number(sort, 5), self.term(sort, depth - 1)),
            6 => format!("(ite {} {} {})", self.atom(0), self.term(sort, depth - 1), self.term(sort, depth - 1)),
            7 if sort == "Int" => {
                let operator = if self.rng.bool() { "div" } else { "mod" };
                format!("({operator} {} {})", self.term(sort, depth - 1), self.rng.u32(2..7))
            }
            8 => format!("(+ {} {})", self.term(sort, depth - 1), self.number(sort, 9)),
            _ => format!("(+ {} {})", self.term(sort, depth - 1), self.term(sort, depth - 1)),
        }
    }

    fn atom(&mut self, depth: u32) -> String {
        let sort = *self.rng.choice(self.sorts).unwrap();
        let relation = self.rng.choice(["<", "<=", "=", "distinct"]).unwrap();
        format!("({relation} {} {})", self.term(sort, depth), self.term(sort, depth.min(1)))
    }

    fn formula(&mut self, depth: u32) -> String {
        match self.rng.u32(..10) {
            0 if depth == 0 => "p".into(),
            _ if depth == 0 => self.atom(2),
            choice if depth > 3 || depth > 1 && choice < 5 => {
                let (name, sort) = (format!("x{}", self.scope.len()), *self.rng.choice(self.sorts).unwrap());
                let switch = if self.rng.u32(..6) == 0 { " (p Bool)" } else { "" };
                self.scope.push((name.clone(), sort));
                let (quantifier, body) = (if self.rng.bool() { "forall" } else { "exists" }, self.formula(depth - 1));
                self.scope.pop();
                format!("({quantifier} (({name} {sort}){switch}) {body})")
            }
            _ => {
                let connective = self.rng.choice(["and", "and", "or", "=>", "="]).unwrap();
                format!("({connective} {} {})", self.formula(depth - 1), self.formula(depth - 1))
            }
        }
    }
}

fn query(sorts: &'static [&'static str], seed: u64) -> String {
    let (first, last) = (sorts[0], sorts[sorts.len() - 1]);
    let scope = vec![("a".into(), first), ("b".into(), last)];
    let mut generator = Generator { rng: Rng::with_seed(seed), sorts, scope };
    let formula = generator.formula(3 + seed as u32 % 3);
    format!("(declare-const a {first})(declare-const b {last})(declare-const p Bool)(assert {formula})")
}

/// No answer may contradict Z3, and each strategy must give at least `percent` of all answers.
fn compare(sorts: &'static [&'static str], percent: usize) {
    let queries: Vec<String> = (0..FORMULAS).map(|seed| query(sorts, seed)).collect();
    let script = |check: &str| queries.iter().map(|query| format!("{query}{check}(reset)\n")).collect::<String>();
    let mut z3 = Command::new("z3");
    let output = z3.args(["-in", "-t:150"]).write_stdin(script("(check-sat)")).output().expect("z3 is on PATH");
    let theirs: Vec<&str> = std::str::from_utf8(&output.stdout).unwrap().lines().collect();
    for answer in ["sat", "unsat"] {
        assert!(theirs.iter().filter(|&&it| it == answer).count() * 10 > queries.len(), "{theirs:?}");
    }
    for spec in SPECS {
        let args = ["--strategy", spec, "--steps", "1000000", "--stats"];
        let run = run(herbrand().args(args).write_stdin(script("(check-sat)")));
        let ours = run.answers();
        assert_eq!([ours.len(), theirs.len()], [queries.len(); 2], "{}", run.stdout);
        assert_eq!(run.stdout.matches("crashed workers: 0").count(), queries.len(), "{spec}");
        for ((ours, theirs), query) in ours.iter().zip(&theirs).zip(&queries) {
            assert!(ours == theirs || [ours, theirs].contains(&&"unknown"), "{spec}: {ours} for {query}");
        }
        let refuted = queries.iter().zip(&ours).filter(|(_, answer)| **answer == "unsat");
        let refuted: Vec<String> = refuted.map(|(query, _)| format!("{query}(check-sat)(reset)\n")).collect();
        let verified = crate::common::run(herbrand().args(&args[..4]).arg("--verify").write_stdin(refuted.concat()));
        let failed = verified.answers().into_iter().zip(&refuted).find(|(answer, _)| *answer != "unsat");
        assert_eq!((failed, verified.answers().len()), (None, refuted.len()), "{spec}: {}", verified.stdout);
        let decided = ours.iter().filter(|&&answer| answer != "unknown").count();
        println!("{sorts:?}, {spec}: {decided} of {FORMULAS}");
        assert!(decided * 100 >= percent * queries.len(), "{spec} decided only {decided}");
    }
}

#[test]
fn quantified_reals_get_the_answers_of_z3() {
    compare(&["Real"], 100);
}

#[test]
fn quantified_integers_get_the_answers_of_z3() {
    compare(&["Int"], 100);
}

#[test]
fn quantified_mixtures_get_the_answers_of_z3() {
    compare(&["Int", "Real"], 90);
}
