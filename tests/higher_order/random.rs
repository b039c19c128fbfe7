//! Random problems over small finite types, against evaluation in standard models.

use fastrand::Rng;

use crate::is_proved;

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
}

fn settings(rng: &mut Rng) -> String {
    let options = [
        ("definitions", "off constants all"),
        ("guesses", "0 5 30"),
        ("pointwise", "off negative all"),
        ("lambdas", "lift general combinators"),
        ("proxies", "on off"),
        ("partial", "needed variables all"),
        ("extensionality", "off arguments all"),
        ("sorts", "on off"),
    ];
    options.map(|(key, values)| format!("{key}={}", rng.choice(Vec::from_iter(values.split(' '))).unwrap())).join(" ")
}

/// `HERBRAND_ROUNDS` asks for a longer run.
#[test]
fn what_is_true_in_a_model_is_never_refuted_and_every_proof_passes() {
    let rounds = std::env::var("HERBRAND_ROUNDS").map_or(200, |rounds| rounds.parse().unwrap());
    let mut refuted = 0;
    for seed in 0..rounds {
        let mut rng = Rng::with_seed(seed);
        let model = |rng: &mut Rng| Vec::from_iter((0..CONSTANTS).map(|ty| rng.u32(..cardinality(ty))));
        let (mut planted, is_planted) = (model(&mut rng), seed % 2 == 0);
        let formulas = Vec::from_iter((0..rng.usize(2..10)).map(|_| {
            let depth = rng.u32(2..5);
            let formula = expr(&mut rng, &mut Vec::from_iter(0..CONSTANTS), BOOL, depth);
            if is_planted && formula.value(&mut planted) == 0 { Expr::Not(formula.into()) } else { formula }
        }));
        let declarations = (0..CONSTANTS).map(|at| format!("thf(t{at}, type, c{at}: {}).\n", TYPES[at].0));
        let roles = ["negated_conjecture"].into_iter().chain(std::iter::repeat("axiom"));
        let statements = (0..)
            .zip(roles)
            .zip(&formulas)
            .map(|((at, role), it)| format!("thf(s{at}, {role}, {}).\n", it.text(CONSTANTS)));
        let (text, settings) = (String::from_iter(declarations.chain(statements)), settings(&mut rng));
        if is_proved(&settings, &text) {
            refuted += 1;
            for mut values in [planted].into_iter().chain((0..200).map(|_| model(&mut rng))) {
                assert!(formulas.iter().any(|it| it.value(&mut values) == 0), "{settings}\n{text}{values:?}");
            }
        }
    }
    assert!(refuted > rounds / 10, "{refuted}");
}
