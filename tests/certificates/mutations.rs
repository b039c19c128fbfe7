//! Spoils real certificates in seeded ways, and expects `herbrand check` to reject each.
//!
//! The checker is never asked which mutations count: each kind says why its results are invalid.

use std::collections::BTreeSet;
use std::ops::Range;

use fastrand::Rng;

use crate::common::{herbrand, run};
use crate::{check, output};

/// Each with its strategy. In FOF, the predicates are the words from `p` on. `#` stands for a number.
const THEOREMS: &[(&str, &str)] = &[
    (
        "e;u",
        "fof(serial, axiom, ![X]: ?[Y]: r(X,Y)). fof(fixed, axiom, ![X]: f(g(X)) = X).
        fof(dense, axiom, ![X,Y]: (r(X,Y) => ?[Z]: (s(X,Z) & s(Z,f(Y))))).
        fof(goal, conjecture, ![X]: ?[Y,Z]: (s(X,Y) & s(Y,f(f(g(Z)))))).",
    ),
    (
        "e;u",
        "fof(chain, axiom, ?[X,Y,Z,W]: (r(a,X) & r(X,Y) & r(Y,Z) & r(Z,W) & r(W,b))).
        cnf(passed, axiom, ~p(X) | ~r(X,Y) | q(Y)). cnf(back, axiom, ~q(X) | ~r(X,Y) | p(Y)).
        cnf(start, axiom, p(a)). cnf(end, negated_conjecture, ~q(b)).",
    ),
    (
        "e;u naming=on clausify=1",
        "fof(cases, axiom, ![X]: ((p(X) & q(X)) | (s(X) & t(X)) | (v(X) & ?[Y]: r(X,Y)) | (u(X) & w(X)))).
        fof(both, conjecture, ![X,Z]: ?[Y]: (p(X) | t(X) | r(X,Y) | w(X) | q(Z))).",
    ),
    (
        "e;u",
        "tff(n, type, node: $tType). tff(d, type, depth: node > $int). tff(u, type, up: node > node).
        tff(l, type, left: node > node). tff(rise, axiom, ![X: node]: $less($sum(depth(up(X)),#),depth(X))).
        tff(side, axiom, ![X: node]: $lesseq(depth(left(X)),depth(X))).
        tff(far, conjecture, ![X: node, Y: node]: (X = left(Y) => $less($sum(depth(up(left(up(X)))),4),depth(Y)))).",
    ),
    (
        "e;u",
        "tff(c, type, card: $tType). tff(f, type, flip: card > card). tff(t, type, turn: card > card).
        tff(r, type, red: card > $o). tff(b, type, black: card > $o).
        tff(undo, axiom, ![X: card]: turn(flip(X)) = X). tff(dye, axiom, ![X: card]: (red(X) => black(turn(X)))).
        tff(one, conjecture, ![X: card, Y: card]: (flip(X) = flip(Y) => X = Y)).
        tff(two, conjecture, ![X: card]: (red(flip(X)) => black(X))).",
    ),
    (
        "e;u",
        "(declare-const x Real) (declare-const y Real) (declare-const z Real)
        (assert (or (< (+ (* 2 x) (* 3 y)) 1) (< (+ x z) 0) (< (+ (* 4 x) y z) 7)))
        (assert (> (- x y) #)) (assert (> y 1)) (assert (> (* 5 z) y)) (check-sat)",
    ),
    (
        "e;u",
        "(declare-const m Int) (declare-const n Int) (declare-fun f (Int) Int) (declare-fun g (Int) Int)
        (assert (forall ((x Int)) (> (f x) (+ (g x) #)))) (assert (forall ((x Int)) (>= (g x) (* 2 x))))
        (assert (> m n 0)) (assert (or (< (f m) (* 2 n)) (< (+ (f n) (f m)) 9))) (check-sat)",
    ),
    (
        "e;u",
        "(declare-const a (Array Int Int)) (declare-const i Int) (declare-const j Int)
        (assert (distinct a (store (store a i (select a i)) j (select a j)))) (check-sat)",
    ),
    (
        "e;u",
        "(declare-datatypes ((L 0)) (((nil) (cons (hd Int) (tl L))))) (declare-const k L) (declare-const l L)
        (assert (distinct l nil)) (assert (= k (tl l)))
        (assert (or (= k (cons # l)) (distinct l (cons (hd l) k)))) (check-sat)",
    ),
    (
        "e;u",
        "(declare-sort U 0) (declare-fun p (U) Bool) (declare-fun q (U) Bool) (declare-fun f (U U) U)
        (declare-const a U) (declare-const b U) (assert (forall ((x U)) (q (ite (p x) (f x a) x))))
        (assert (exists ((x U) (y U)) (and (p x) (= y (f x a)) (= b y)))) (assert (not (q b))) (check-sat)",
    ),
    (
        "e;u",
        "(declare-sort U 0) (declare-fun p (U) Bool) (declare-fun f (U U) U) (declare-const a U) (declare-const b U)
        (define-fun twice ((x U)) U (f (f x x) (f x x))) (assert (forall ((x U)) (= (f x x) x))) (assert (= a b))
        (assert (p a)) (assert (not (p (twice (twice (twice (twice b))))))) (check-sat)",
    ),
];

/// The parts between the separators that are outside all brackets.
fn split<'a>(text: &'a str, separator: &str) -> Vec<&'a str> {
    let (mut parts, mut start, mut depth) = (Vec::new(), 0, 0);
    for (at, c) in text.char_indices() {
        depth += i32::from("([".contains(c)) - i32::from(")]".contains(c));
        if depth == 0 && at >= start && text[at..].starts_with(separator) {
            parts.push(&text[start..at]);
            start = at + separator.len();
        }
        if depth < 0 {
            return [parts, vec![&text[start..at]]].concat();
        }
    }
    [parts, vec![&text[start..]]].concat()
}

/// Where the symbols, variables and numerals are.
fn words(text: &str) -> Vec<Range<usize>> {
    let is_gap = |c: char| !c.is_alphanumeric() && !"_$'.-/".contains(c);
    let place = |word: &str| word.as_ptr().addr() - text.as_ptr().addr();
    text.split(is_gap).filter(|word| !word.is_empty()).map(|word| place(word)..place(word) + word.len()).collect()
}

fn spliced(text: &str, place: Range<usize>, new: &str) -> String {
    [&text[..place.start], new, &text[place.end..]].concat()
}

/// The value of a formula without quantifiers or spaces, given those of its atoms.
fn truth(formula: &str, atom: &mut dyn FnMut(String) -> bool) -> bool {
    for connective in ["<=>", "|", "&"] {
        if let parts @ [_, _, ..] = &split(formula, connective)[..] {
            let values = Vec::from_iter(parts.iter().map(|part| truth(part, atom)));
            return match connective {
                "|" => values.contains(&true),
                "&" => !values.contains(&false),
                _ => values[0] == values[1],
            };
        }
    }
    for (sign, positive) in [("!=", false), ("=", true)] {
        if let [left, right] = split(formula, sign)[..] {
            return (left == right || atom(format!("{}={}", left.min(right), left.max(right)))) == positive;
        }
    }
    match formula.split_at(1) {
        ("~", rest) => !truth(rest, atom),
        ("(", rest) => truth(&rest[..rest.len() - 1], atom),
        _ => formula == "$true" || formula != "$false" && atom(formula.into()),
    }
}

#[derive(Clone)]
struct Step {
    language: String,
    name: String,
    role: String,
    formula: String,
    /// Empty for a declaration.
    source: String,
}

impl Step {
    fn is_by(&self, rules: &[&str]) -> bool {
        rules.iter().any(|rule| self.source.starts_with(&format!("inference({rule},")))
    }

    /// Where the last list in the source is.
    fn parent_list(&self) -> Range<usize> {
        self.source.rfind('[').map_or(0..0, |start| start + 1..self.source.len() - 2)
    }

    fn parents(&self) -> Vec<&str> {
        self.source[self.parent_list()].split_terminator(',').collect()
    }

    /// Where the list is that follows these words in the source.
    fn list_after(&self, words: &str) -> Option<Range<usize>> {
        let start = self.source.find(words)? + words.len();
        Some(start..start + self.source[start..].find(']')?)
    }

    fn new_symbol(&self) -> Option<&str> {
        Some(&self.source[self.list_after("(skolem,[").or(self.list_after("new_symbols(definition,["))?])
    }
}

#[derive(Clone)]
struct Proof(Vec<Step>);

impl Proof {
    fn of(problem: &str, strategy: &str) -> Self {
        let text = run(herbrand().args(["--steps", "3000000", "--proof", "--strategy", strategy]).write_stdin(problem));
        let step = |line: &str| {
            let (language, rest) = line.split_once('(').filter(|_| !line.starts_with('%'))?;
            let mut fields = split(rest, ",").into_iter().map(|field| field.trim().to_owned());
            let mut next = || fields.next().unwrap_or_default();
            Some(Step { language: language.into(), name: next(), role: next(), formula: next(), source: next() })
        };
        let proof = Self(text.stdout.lines().filter_map(step).collect());
        assert!(check(problem, &proof.text()).starts_with("verified"), "{problem}\n{text:?}");
        proof
    }

    fn text(&self) -> String {
        let line = |Step { language, name, role, formula, source }: &Step| match role.as_str() {
            "type" => format!("{language}({name}, type, {formula}).\n"),
            _ => format!("{language}({name}, {role}, {formula}, {source}).\n"),
        };
        self.0.iter().map(line).collect()
    }

    fn place(&self, name: &str) -> usize {
        self.0.iter().position(|step| step.name == name).unwrap()
    }

    fn declaration(&self, symbol: &str) -> Option<usize> {
        self.0.iter().position(|step| step.role == "type" && step.formula.starts_with(&format!("{symbol}: ")))
    }

    /// The type of the symbol here, or in FOF its arity and whether it is a predicate.
    fn type_of(&self, text: &str, word: Range<usize>) -> Option<String> {
        let (symbol, rest) = (&text[word.clone()], &text[word.end..]);
        if self.0[0].role == "type" {
            let declared = &self.0[self.declaration(symbol)?].formula[symbol.len()..];
            return (!declared.contains("$tType")).then(|| declared.into());
        }
        let arity = rest.strip_prefix('(').map_or(0, |args| split(args, ",").len());
        let is_predicate = symbol >= "p" && !symbol.starts_with("sK");
        symbol.starts_with(char::is_lowercase).then(|| format!("{arity} {is_predicate}"))
    }

    /// Another symbol of this type that the steps before `at` have.
    fn other_symbol(&self, random: &mut Rng, at: usize, symbol: &str, wanted: &str) -> Option<String> {
        let mut found = BTreeSet::new();
        for Step { formula, .. } in self.0[..at].iter().filter(|step| step.role != "type") {
            let fits = |word: &Range<usize>| self.type_of(formula, word.clone()).as_deref() == Some(wanted);
            found.extend(words(formula).into_iter().filter(fits).map(|word| &formula[word]));
        }
        found.remove(symbol);
        random.choice(found).map(str::to_owned)
    }

    /// The text, still well typed, with one symbol or numeral replaced by another.
    fn changed(&self, random: &mut Rng, at: usize, text: &str) -> Option<String> {
        let word = random.choice(words(text))?;
        let old = &text[word.clone()];
        let new = match old.parse::<f64>() {
            Ok(number) if old.contains('.') => format!("{:?}", number + f64::from(random.u8(1..4))),
            Ok(number) => (number + f64::from(random.u8(1..4))).to_string(),
            Err(_) => self.other_symbol(random, at + 1, old, &self.type_of(text, word.clone())?)?,
        };
        Some(spliced(text, word, &new))
    }

    /// Whether a propositional rule is claimed, though a truth table shows that the step does not follow.
    fn has_counterexample(&self, at: usize) -> bool {
        let step = &self.0[at];
        let steps = [step].into_iter().chain(step.parents().into_iter().map(|name| &self.0[self.place(name)]));
        let formulas = Vec::from_iter(steps.map(|step| step.formula.replace(' ', "")));
        let is_plain = |formula: &String| {
            !["[", "$ite", "sD", "X"].iter().any(|it| formula.contains(it))
                && !formula.replace("<=>", "").contains("=>")
        };
        if !step.is_by(&["resolution", "clausify"]) || !formulas.iter().all(is_plain) {
            return false;
        }
        let mut atoms = BTreeSet::new();
        formulas.iter().for_each(|formula| _ = truth(formula, &mut |atom| atoms.insert(atom)));
        (0..1 << atoms.len().min(10)).any(|row: u64| {
            let holds = |formula: &String| truth(formula, &mut |atom| row >> atoms.range(..atom).count() & 1 == 1);
            !holds(&formulas[0]) && formulas[1..].iter().all(holds)
        })
    }
}

/// Spoils the step at this place, if it is of the right kind.
type Mutation = fn(&mut Proof, usize, &mut Rng) -> Option<()>;

/// Tries a mutation on random steps of every proof, and returns how many different certificates it made.
fn rejected(mutation: Mutation) -> usize {
    let (mut random, mut seen) = (Rng::with_seed(1), BTreeSet::new());
    for (strategy, problem) in THEOREMS {
        let problem = problem.replace('#', "2");
        let (original, enough) = (Proof::of(&problem, strategy), seen.len() + 40);
        for _ in 0..1000 {
            let (mut proof, at) = (original.clone(), random.usize(..original.0.len()));
            if seen.len() < enough && mutation(&mut proof, at, &mut random).is_some() && seen.insert(proof.text()) {
                let verdict = check(&problem, &proof.text());
                let named = verdict.strip_prefix("rejected: step ").map(|rest| proof.place(split(rest, ":")[0]));
                let line = verdict.strip_prefix("rejected: stdin:").map(|rest| split(rest, ":")[0].parse::<usize>());
                let (blamed, name) = (named.or(line.map(|line| line.unwrap() - 1)), &original.0[at].name);
                assert!(blamed >= Some(proof.place(name)), "{name} is bad, but {verdict}\n{}", proof.text());
            }
        }
    }
    seen.len()
}

/// A leaf must repeat its formula, and this one has other symbols than that.
#[test]
fn a_changed_leaf_is_rejected() {
    let count = rejected(|proof, at, random| {
        proof.0[at].source.starts_with("file(").then_some(())?;
        proof.0[at].formula = proof.changed(random, at, &proof.0[at].formula)?;
        Some(())
    });
    assert!(count >= 150, "{count}");
}

/// The parent and the substitution determine the formula of these rules. Elsewhere a truth table decides.
#[test]
fn a_changed_term_is_rejected() {
    let count = rejected(|proof, at, random| {
        (proof.0[at].role != "type").then_some(())?;
        proof.0[at].formula = proof.changed(random, at, &proof.0[at].formula)?;
        let is_determined = proof.0[at].is_by(&["instantiate", "skolemize", "negate", "conjoin"]);
        (is_determined || proof.has_counterexample(at)).then_some(())
    });
    assert!(count >= 350, "{count}");
}

/// Every variable of these problems is used, so another term for it gives another instance.
#[test]
fn a_changed_binding_is_rejected() {
    let count = rejected(|proof, at, random| {
        let source = &proof.0[at].source;
        let start = random.choice(Vec::from_iter(source.match_indices("$fot(")))?.0 + "$fot(".len();
        let term = split(&source[start..], ",")[0];
        proof.0[at].source = spliced(source, start..start + term.len(), &proof.changed(random, at, term)?);
        Some(())
    });
    assert!(count >= 50, "{count}");
}

/// The unknowns cancelled, and every literal has some. So now a multiple of one literal's is left over.
#[test]
fn a_changed_coefficient_is_rejected() {
    let count = rejected(|proof, at, random| {
        let step = &mut proof.0[at];
        let list = step.list_after("coefficients([")?;
        let mut numbers = Vec::from_iter(step.source[list.clone()].split(',').map(str::to_owned));
        let number = random.choice(&mut numbers)?;
        *number = (number.parse::<i32>().ok()? + random.choice([-2, -1, 1, 2, 3, 10])?).to_string();
        step.source = spliced(&step.source, list, &numbers.join(","));
        Some(())
    });
    assert!(count >= 100, "{count}");
}

/// These rules cannot do without a parent. Elsewhere a truth table decides.
#[test]
fn a_dropped_parent_is_rejected() {
    let count = rejected(|proof, at, random| {
        let step = &mut proof.0[at];
        let mut parents = step.parents();
        // The others are definitions of abbreviations, which are cited only for other verifiers.
        let dropped = random.choice(parents.clone()).filter(|name| name.starts_with('f'))?;
        parents.retain(|&name| name != dropped);
        step.source = spliced(&step.source, step.parent_list(), &parents.join(","));
        (step.is_by(&["instantiate", "skolemize", "negate", "conjoin"]) || proof.has_counterexample(at)).then_some(())
    });
    assert!(count >= 150, "{count}");
}

/// The symbol is renamed throughout, so the only fault is that an earlier step has it.
#[test]
fn a_reused_skolem_or_defined_symbol_is_rejected() {
    let count = rejected(|proof, at, random| {
        let Step { formula, .. } = &proof.0[at];
        let old = proof.0[at].new_symbol()?.to_owned();
        let word = words(formula).into_iter().find(|word| formula[word.clone()] == old)?;
        let new = proof.other_symbol(random, at, &old, &proof.type_of(formula, word)?)?;
        proof.declaration(&old).map(|place| proof.0.remove(place));
        for text in proof.0.iter_mut().flat_map(|step| [&mut step.formula, &mut step.source]) {
            for word in words(text).into_iter().rev() {
                if text[word.clone()] == old {
                    text.replace_range(word, &new);
                }
            }
        }
        Some(())
    });
    assert!(count >= 30, "{count}");
}

/// Each proof needs a formula that the other problem lacks, if only by one number.
#[test]
fn the_proof_of_another_problem_is_rejected() {
    let mut count = 0;
    for (strategy, own) in THEOREMS {
        let text = Proof::of(&own.replace('#', "2"), strategy).text();
        let others = THEOREMS.iter().filter(|other| other.1 != *own).map(|other| other.1.replace('#', "2"));
        let variants = (3..8).filter(|_| own.contains('#')).map(|number| own.replace('#', &number.to_string()));
        for problem in others.chain(variants) {
            let verdict = check(&problem, &text);
            assert!(verdict.starts_with("rejected"), "{verdict}\n{problem}\n{text}");
            count += 1;
        }
    }
    assert!(count >= 120, "{count}");
}

fn assert_false_in(problem: &str, model: &str) {
    let verdict = check(problem, model);
    assert!(verdict.starts_with("rejected") && verdict.contains("is false"), "{verdict}\n{problem}\n{model}");
}

/// `p` is the graph of `f`, and `q` follows from `p`. So no entry can change alone.
#[test]
fn a_flipped_entry_of_a_tptp_model_is_rejected() {
    let types = "tff(u, type, u: $tType). tff(f, type, f: u > u).
        tff(p, type, p: (u * u) > $o). tff(q, type, q: (u * u) > $o).";
    let mut count = 0;
    for (types, language, sort) in [("", "fof", ""), (types, "tff", ": u")] {
        let problem = format!(
            "{types} {language}(graph, axiom, ![X{sort}, Y{sort}]: (p(X,Y) <=> f(X) = Y)).
            {language}(mirror, axiom, ![X{sort}, Y{sort}]: (q(X,Y) <=> ~p(Y,X))).
            {language}(long, axiom, ?[X{sort}]: (f(X) != X & f(f(X)) != X & f(f(f(X))) != X & f(f(f(f(X)))) = X))."
        );
        let model = output(&problem, &["--intent", "sat"]);
        assert_eq!(check(&problem, &model), "verified: Satisfiable");
        let rows =
            Vec::from_iter(model.lines().filter_map(|line| Some(split(line.trim().strip_prefix("& ")?, "&")[0])));
        let entries = Vec::from_iter(rows.iter().filter_map(|row| row.strip_prefix("f(")?.split_once(") = ")));
        for row in rows.iter().map(|row| row.trim()) {
            let flipped = match row.split_at(2) {
                ("p(" | "q(", _) => vec![format!("~{row}")],
                ("~p" | "~q", _) => vec![row[1..].into()],
                ("f(", _) => entries.iter().map(|entry| format!("{} = {}", split(row, " = ")[0], entry.0)).collect(),
                _ => Vec::new(),
            };
            for new in flipped.iter().filter(|&new| new != row) {
                assert_false_in(&problem, &model.replace(&format!("& {row}"), &format!("& {new}")));
                count += 1;
            }
        }
    }
    assert!(count >= 88, "{count}");
}

/// As in TPTP, each of the two tables determines the other.
#[test]
fn a_flipped_entry_of_an_smtlib_model_is_rejected() {
    let problem = "(declare-sort U 0) (declare-fun p (U U) Bool) (declare-fun q (U U) Bool)
        (assert (exists ((x U) (y U) (z U) (w U)) (and (distinct x y z w) (p x y) (q x z) (p w w))))
        (assert (forall ((x U) (y U)) (= (q x y) (not (p y x))))) (check-sat)";
    let model = output(problem, &["--intent", "sat"]);
    assert_eq!(check(problem, &model), "verified: sat");
    let elements = Vec::from_iter(model.split_once("of U: ").unwrap().1.lines().next().unwrap().split(' '));
    let header = "((x!0 U) (x!1 U)) Bool";
    assert!(elements.len() >= 4 && model.matches(header).count() == 2, "{model}");
    for start in model.match_indices(header).map(|(at, _)| at + header.len()) {
        let body = split(&model[start..], ";")[0];
        for (x, y) in elements.iter().flat_map(|x| elements.iter().map(move |y| (x, y))) {
            let flipped = format!(" (ite (and (= x!0 (as {x} U)) (= x!1 (as {y} U))) (not {body}) {body})");
            assert_false_in(problem, &spliced(&model, start..start + body.len(), &flipped));
        }
    }
}
