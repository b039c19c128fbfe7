//! Random problems over small finite types, against evaluation in standard models.

use fastrand::Rng;

use crate::{has_model, is_proved};

/// Each as it is written, with the places here of its domain and its range if it is a type of functions.
const TYPES: [(&str, Option<(usize, usize)>); 8] = [
    ("$o", None),
    ("$i", None),
    ("($i > $o)", Some((1, 0))),
    ("($i > $i)", Some((1, 1))),
    ("($o > $o)", Some((0, 0))),
    ("($o > $i)", Some((0, 1))),
    ("($i > $i > $o)", Some((1, 2))),
    ("(($i > $o) > $o)", Some((2, 0))),
];
const BOOL: usize = 0;
/// There is one of each type, whose number is that of its type.
const CONSTANTS: usize = TYPES.len();

/// A value is a number below this. That of a function has a digit for each argument.
fn cardinality(ty: usize) -> u32 {
    TYPES[ty].1.map_or(2, |(domain, range)| cardinality(range).pow(cardinality(domain)))
}

enum Expr {
    /// A constant, or after those a bound variable, outermost first.
    Name(usize),
    Apply(usize, Box<[Expr; 2]>),
    /// With the types of its variable and its body.
    Binder(&'static str, usize, usize, Box<Expr>),
    Not(Box<Expr>),
    Infix(&'static str, Box<[Expr; 2]>),
    Ite(Box<[Expr; 3]>),
}

fn expr(rng: &mut Rng, scope: &mut Vec<usize>, ty: usize, depth: u32) -> Expr {
    let functions =
        Vec::from_iter((0..TYPES.len()).filter_map(|it| Some((it, TYPES[it].1.filter(|it| it.1 == ty)?.0))));
    let (any, pick, below) = (rng.usize(..TYPES.len()), rng.u32(..20), depth.saturating_sub(1));
    let mut bind = |rng: &mut Rng, sign, bound, body_type| {
        scope.push(bound);
        let body = expr(rng, scope, body_type, below);
        scope.pop();
        Expr::Binder(sign, bound, body_type, body.into())
    };
    match (pick, TYPES[ty].1) {
        _ if depth == 0 => {}
        (0, _) if ty <= 2 => return bind(rng, ["@+", "@-"][any % 2], ty, BOOL),
        (1..10, Some((domain, range))) => return bind(rng, "^", domain, range),
        (1..5, _) if ty == BOOL => return bind(rng, ["!", "?"][pick as usize % 2], any, BOOL),
        (5, _) if ty == BOOL => return Expr::Not(expr(rng, scope, BOOL, below).into()),
        (6..12, _) if ty == BOOL => {
            let (sign, sides) =
                [("&", BOOL), ("|", BOOL), ("=>", BOOL), ("=", any), ("=", any), ("!=", any)][pick as usize - 6];
            return Expr::Infix(sign, [sides; 2].map(|ty| expr(rng, scope, ty, below)).into());
        }
        (12, _) => return Expr::Ite([BOOL, ty, ty].map(|ty| expr(rng, scope, ty, below)).into()),
        (..19, _) if !functions.is_empty() => {
            let (function, domain) = functions[rng.usize(..functions.len())];
            return Expr::Apply(ty, [function, domain].map(|ty| expr(rng, scope, ty, below)).into());
        }
        _ => {}
    }
    let names = Vec::from_iter((0..scope.len()).filter(|&at| scope[at] == ty));
    Expr::Name(names[rng.usize(..names.len()).max(rng.usize(..names.len()))])
}

impl Expr {
    fn value(&self, values: &mut Vec<u32>) -> u32 {
        match self {
            Self::Name(at) => values[*at],
            Self::Apply(range, parts) => {
                parts[0].value(values) / cardinality(*range).pow(parts[1].value(values)) % cardinality(*range)
            }
            Self::Not(formula) => 1 - formula.value(values),
            Self::Ite(parts) => parts[2 - parts[0].value(values) as usize].value(values),
            Self::Infix(sign, sides) => match (*sign, sides[0].value(values), sides[1].value(values)) {
                ("&", left, right) => left & right,
                ("|", left, right) => left | right,
                ("=>", left, right) => (left <= right).into(),
                (sign, left, right) => ((left == right) == (sign == "=")).into(),
            },
            Self::Binder(sign, bound, range, body) => {
                let table = Vec::from_iter((0..cardinality(*bound)).map(|value| {
                    values.push(value);
                    (body.value(values), values.pop()).0
                }));
                let fitting = Vec::from_iter((0..).zip(&table).filter(|it| *it.1 == 1).map(|it| it.0));
                match (*sign, &fitting[..]) {
                    ("!", _) => (fitting.len() == table.len()).into(),
                    ("?", _) => (!fitting.is_empty()).into(),
                    ("^", _) => table.iter().rev().fold(0, |number, digit| number * cardinality(*range) + digit),
                    ("@+", [.., chosen]) | ("@-", [chosen]) => *chosen,
                    _ => 0,
                }
            }
        }
    }

    /// `depth` is the number of names in scope.
    fn text(&self, depth: usize) -> String {
        match self {
            Self::Name(at) => format!("{}{at}", if *at < CONSTANTS { "c" } else { "X" }),
            Self::Apply(_, parts) => format!("({} @ {})", parts[0].text(depth), parts[1].text(depth)),
            Self::Binder(sign, bound, _, body) => {
                format!("({sign}[X{depth}: {}]: {})", TYPES[*bound].0, body.text(depth + 1))
            }
            Self::Not(formula) => format!("(~ {})", formula.text(depth)),
            Self::Infix(sign, sides) => format!("({} {sign} {})", sides[0].text(depth), sides[1].text(depth)),
            Self::Ite(parts) => format!("$ite({})", parts.each_ref().map(|it| it.text(depth)).join(", ")),
        }
    }

    /// The same in SMT-LIB, for an expression without choice.
    fn smtlib(&self, depth: usize) -> String {
        let all = |parts: &[Self]| Vec::from_iter(parts.iter().map(|it| it.smtlib(depth))).join(" ");
        match self {
            Self::Name(_) => self.text(depth),
            Self::Apply(range, parts) => format!("({} {})", ["@", "_", ""][(depth + range) % 3], all(&parts[..])),
            Self::Binder(sign, bound, _, body) => {
                let word = [("!", "forall"), ("?", "exists"), ("^", "lambda")].into_iter().find(|it| it.0 == *sign);
                format!("({} ((X{depth} {})) {})", word.unwrap().1, sort(*bound), body.smtlib(depth + 1))
            }
            Self::Not(formula) => format!("(not {})", formula.smtlib(depth)),
            Self::Infix(sign, sides) => {
                format!(
                    "({} {})",
                    sign.replace('&', "and").replace('|', "or").replace("!=", "distinct"),
                    all(&sides[..])
                )
            }
            Self::Ite(parts) => format!("(ite {})", all(&parts[..])),
        }
    }
}

fn sort(ty: usize) -> String {
    TYPES[ty]
        .1
        .map_or_else(|| ["Bool", "I"][ty].into(), |(domain, range)| format!("(-> {} {})", sort(domain), sort(range)))
}

fn settings(rng: &mut Rng) -> String {
    let options = [
        ("definitions", "off constants all"),
        ("guesses", "0 5 30"),
        ("matches", "0 10"),
        ("comparisons", "0 10"),
        ("pointwise", "off goal negative all"),
        ("lambdas", "lift general combinators"),
        ("proxies", "on off"),
        ("partial", "needed variables all"),
        ("extensionality", "off arguments all"),
        ("sorts", "on off"),
    ];
    options.map(|(key, values)| format!("{key}={}", rng.choice(Vec::from_iter(values.split(' '))).unwrap())).join(" ")
}

/// `has_two` adds that there are just two individuals.
fn text(formulas: &[Expr], is_smtlib: bool, has_two: bool) -> String {
    if is_smtlib {
        let declarations = String::from_iter((0..CONSTANTS).map(|at| format!("(declare-const c{at} {})", sort(at))));
        let two = "(assert (exists ((a I) (b I)) (and (distinct a b) (forall ((x I)) (or (= x a) (= x b))))))";
        let assertions = String::from_iter(formulas.iter().map(|it| format!("(assert {})\n", it.smtlib(CONSTANTS))));
        return format!("(declare-sort I 0){declarations}\n{}{assertions}(check-sat)", if has_two { two } else { "" });
    }
    let declarations = (0..CONSTANTS).map(|at| format!("thf(t{at}, type, c{at}: {}).\n", TYPES[at].0));
    let two = has_two.then(|| "thf(two, axiom, ?[A: $i, B: $i]: ((A != B) & ![X: $i]: ((X = A) | (X = B)))).\n".into());
    let roles = ["negated_conjecture"].into_iter().chain(std::iter::repeat("axiom"));
    let statement = |((at, role), it): (_, &Expr)| format!("thf(s{at}, {role}, {}).\n", it.text(CONSTANTS));
    declarations.chain(two).chain((0..).zip(roles).zip(formulas).map(statement)).collect()
}

/// Whether some values of the constants make all formulas true. `None` if there are too many to try, and none was found.
fn brute_force(formulas: &[Expr], text: &str, rng: &mut Rng) -> Option<bool> {
    // Each is declared once.
    let used = Vec::from_iter((0..CONSTANTS).filter(|at| text.matches(&format!("c{at}")).count() > 1));
    let (count, most) = (used.iter().map(|&ty| cardinality(ty)).product::<u32>(), 2048);
    let is_model = |mut number: u32| {
        let mut values = vec![0; CONSTANTS];
        used.iter().for_each(|&ty| (values[ty], number) = (number % cardinality(ty), number / cardinality(ty)));
        formulas.iter().all(|it| it.value(&mut values) == 1)
    };
    if count <= most {
        Some((0..count).any(is_model))
    } else {
        (0..200).map(|_| rng.u32(..count)).any(is_model).then_some(true)
    }
}

/// `HERBRAND_ROUNDS` asks for a longer run.
#[test]
fn answers_agree_with_brute_force_and_every_certificate_passes() {
    let rounds = std::env::var("HERBRAND_ROUNDS").map_or(200, |rounds| rounds.parse().unwrap());
    let (mut refuted, mut satisfied, mut decided) = (0, 0, 0);
    for seed in 0..rounds {
        let mut rng = Rng::with_seed(seed);
        let mut planted = Vec::from_iter((0..CONSTANTS).map(|ty| rng.u32(..cardinality(ty))));
        let (is_planted, most) = (seed % 2 == 0, [4, 10][rng.usize(..2)]);
        let formulas = Vec::from_iter((0..rng.usize(2..most)).map(|_| {
            let depth = rng.u32(2..5);
            let formula = expr(&mut rng, &mut Vec::from_iter(0..CONSTANTS), BOOL, depth);
            if is_planted && formula.value(&mut planted) == 0 { Expr::Not(formula.into()) } else { formula }
        }));
        // Another operator of choice might give a model, and SMT-LIB has none.
        let has_choice = formulas.iter().any(|it| it.text(CONSTANTS).contains("(@"));
        let (is_smtlib, has_two) = (!has_choice && rng.bool(), rng.u32(..4) > 0);
        let (text, settings) = (text(&formulas, is_smtlib, has_two), settings(&mut rng));
        let found = if is_planted { Some(true) } else { brute_force(&formulas, &text, &mut rng) };
        let truth = found.filter(|&found| found || has_two && !has_choice);
        let (is_refuted, is_satisfied) = (is_proved(&settings, &text), has_model(&text));
        assert!(!(is_refuted && (is_satisfied || truth == Some(true))), "{settings}\n{text}");
        assert!(truth.is_none_or(|truth| truth == is_satisfied), "{text}");
        refuted += u64::from(is_refuted);
        satisfied += u64::from(is_satisfied);
        decided += u64::from(truth.is_some());
    }
    println!("{refuted} refuted, {satisfied} with a model, {decided} decided by brute force");
    assert!(refuted > rounds / 10 && satisfied > rounds / 2 && decided > satisfied / 2);
}
