//! Bit-vectors through the binary: each operator on all small inputs, against arithmetic on numbers.

mod common;

use common::{herbrand, run};

const WIDEST: u32 = 4;

/// The arguments of one application.
#[derive(Clone, Copy)]
struct Case {
    width: u32,
    a: i64,
    b: i64,
}

impl Case {
    fn signed(self, number: i64) -> i64 {
        number - (number >> (self.width - 1) << self.width)
    }

    /// Each application to `a` and `b`, with its value as SMT-LIB defines it.
    fn applications(self) -> Vec<(String, String)> {
        let Self { width, a, b } = self;
        let (size, x, y) = (1 << width, self.signed(a), self.signed(b));
        let overflows = |number: i64| !(-size / 2..size / 2).contains(&number);
        let rotated = |by: i64| a << (by % i64::from(width)) | a >> (i64::from(width) - by % i64::from(width));
        let words = [
            ("bvand", a & b),
            ("bvor", a | b),
            ("bvxor", a ^ b),
            ("bvnand", !(a & b)),
            ("bvnor", !(a | b)),
            ("bvxnor", !(a ^ b)),
            ("bvadd", a + b),
            ("bvsub", a - b),
            ("bvmul", a * b),
            ("bvudiv", a.checked_div(b).unwrap_or(-1)),
            ("bvurem", a.checked_rem(b).unwrap_or(a)),
            ("bvsdiv", x.checked_div(y).unwrap_or(if x < 0 { 1 } else { -1 })),
            ("bvsrem", x.checked_rem(y).unwrap_or(x)),
            ("bvsmod", x.checked_rem(y).map_or(x, |rest| (rest + y) % y)),
            ("bvshl", a << b),
            ("bvlshr", a >> b),
            ("bvashr", x >> b),
            ("ext_rotate_left", rotated(b)),
            ("ext_rotate_right", rotated(b * i64::from(width - 1))),
        ];
        let truths = [
            ("bvult", a < b),
            ("bvule", a <= b),
            ("bvugt", a > b),
            ("bvuge", a >= b),
            ("bvslt", x < y),
            ("bvsle", x <= y),
            ("bvsgt", x > y),
            ("bvsge", x >= y),
            ("bvuaddo", a + b >= size),
            ("bvusubo", a < b),
            ("bvumulo", a * b >= size),
            ("bvsaddo", overflows(x + y)),
            ("bvssubo", overflows(x - y)),
            ("bvsmulo", overflows(x * y)),
            ("bvsdivo", y == -1 && overflows(-x)),
            ("bvumul_noovfl", a * b < size),
            ("bvsmul_noovfl", x * y < size / 2),
            ("bvsmul_noudfl", x * y >= -size / 2),
        ];
        let (index, high, low) = (b as u32, (b as u32 / WIDEST).min(width - 1), b as u32 % WIDEST);
        let low = low.min(high);
        let others = [
            ("(bvnot a)".into(), word(!a, width)),
            ("(bvneg a)".into(), word(-a, width)),
            ("(bvnego a)".into(), overflows(-x).to_string()),
            ("(bvredor a)".into(), word((a != 0).into(), 1)),
            ("(bvredand a)".into(), word((x == -1).into(), 1)),
            ("(bvcomp a b)".into(), word((a == b).into(), 1)),
            ("(concat a b)".into(), word(a << width | b, 2 * width)),
            ("((_ repeat 3) a)".into(), word((a << width | a) << width | a, 3 * width)),
            (format!("((_ extract {high} {low}) a)"), word(a >> low, high - low + 1)),
            (format!("((_ zero_extend {index}) a)"), word(a, width + index)),
            (format!("((_ sign_extend {index}) a)"), word(x, width + index)),
            (format!("((_ rotate_left {index}) a)"), word(rotated(b), width)),
            (format!("((_ rotate_right {index}) a)"), word(rotated(b * i64::from(width - 1)), width)),
            ("(ubv_to_int a)".into(), a.to_string()),
            ("(+ 8 (sbv_to_int a))".into(), (8 + x).to_string()),
            (format!("((_ int_to_bv {width}) (- (ubv_to_int a) (* 3 (ubv_to_int b))))"), word(a - 3 * b, width)),
        ];
        let words = words.map(|(name, value)| (format!("({name} a b)"), word(value, width)));
        let truths = truths.map(|(name, value)| (format!("({name} a b)"), value.to_string()));
        words.into_iter().chain(truths).chain(others).collect()
    }
}

fn word(number: i64, width: u32) -> String {
    format!("(_ bv{} {width})", number.rem_euclid(1 << width))
}

/// `bind` makes the commands that give `a` and `b` their values. The right results must be the only ones.
fn all_inputs_give_their_values(strategy: &str, bind: fn(&str, i64, u32) -> String) {
    let (mut script, mut expected) = (String::new(), Vec::new());
    for width in 1..=WIDEST {
        for (a, b) in (0..1 << width).flat_map(|a| (0..1 << width).map(move |b| (a, b))) {
            let applications = Case { width, a, b }.applications().into_iter();
            let all = String::from_iter(applications.map(|(term, value)| format!(" (= {term} {value})")));
            let bound = bind("a", a, width) + &bind("b", b, width);
            script += &format!("{bound}(assert (not (and{all})))(check-sat)(reset)\n");
            script += &format!("{bound}(assert (and{all}))(check-sat)(reset)\n");
            expected.extend(["unsat", "sat"]);
        }
    }
    let run = run(herbrand().args(["--verify", "--steps", "100000000", "--strategy", strategy]).write_stdin(&*script));
    let wrong = run.answers().iter().zip(&expected).position(|(found, wanted)| found != wanted);
    assert_eq!(wrong.map(|at| script.lines().nth(at)), None);
    assert_eq!((run.answers().len(), run.code), (expected.len(), Some(0)));
}

/// With bounds, so that no rewriting sees the value.
fn bounded(name: &str, number: i64, width: u32) -> String {
    let value = word(number, width);
    format!("(declare-const {name} (_ BitVec {width}))(assert (and (bvule {name} {value}) (bvuge {name} {value})))")
}

#[test]
fn every_operator_is_evaluated_rightly() {
    all_inputs_give_their_values("e", |name, number, width| {
        format!("(define-fun {name} () (_ BitVec {width}) {})", word(number, width))
    });
}

#[test]
fn every_operator_is_solved_rightly() {
    all_inputs_give_their_values("e", bounded);
}

#[test]
fn every_operator_has_the_right_circuit() {
    all_inputs_give_their_values("e blasting=bits", bounded);
}

#[test]
fn wide_words_need_no_circuit_for_the_laws_of_a_ring() {
    let script = "(declare-const x (_ BitVec 128))(declare-const y (_ BitVec 128))
        (assert (distinct (bvmul (bvadd x y) (bvsub x y)) (bvsub (bvmul x x) (bvmul y y))))(check-sat)";
    assert_eq!(run(herbrand().args(["--verify", "--steps", "10000"]).write_stdin(script)).answers(), ["unsat"]);
}
