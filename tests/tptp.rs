//! What TPTP input means, and how bad input is reported.

use std::fs;
use std::process::{Command, Output};

use tempfile::TempDir;

const HERBRAND: &str = env!("CARGO_BIN_EXE_herbrand");
const STEPS: &str = "200000";

#[derive(Debug)]
struct Reply {
    status: String,
    text: String,
    code: Option<i32>,
}

impl From<Output> for Reply {
    fn from(output: Output) -> Self {
        let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        let status = text.split_once("SZS status ").and_then(|(_, rest)| rest.split_whitespace().next());
        Self { status: status.unwrap_or_default().to_owned(), text, code: output.status.code() }
    }
}

impl Reply {
    #[track_caller]
    fn is_read(&self) {
        assert!(self.code == Some(0) && !["", "Inappropriate"].contains(&&*self.status), "{self:?}");
    }

    #[track_caller]
    fn is_proved(&self) {
        assert!(["Theorem", "Unsatisfiable", "ContradictoryAxioms"].contains(&&*self.status), "{self:?}");
    }

    #[track_caller]
    fn is_not_proved(&self) {
        let open = ["CounterSatisfiable", "Satisfiable", "GaveUp", "ResourceOut", "Timeout"];
        assert!(open.contains(&&*self.status), "{self:?}");
    }

    #[track_caller]
    fn is_refused(&self, status: &str, message: &str) {
        assert!(self.status == status && self.text.contains(message), "expected {status}, {message}: {self:?}");
    }
}

fn directory(files: &[(&str, &[u8])]) -> TempDir {
    let root = TempDir::new().unwrap();
    for (name, text) in files {
        let path = root.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    root
}

/// Runs the first file, with `$TPTP` set to the directory `library`.
fn run_files(files: &[(&str, &[u8])]) -> Reply {
    let root = directory(files);
    let mut command = Command::new(HERBRAND);
    command.current_dir(&root).env("TPTP", "library").args(["-j", "1", "--steps", STEPS, files[0].0]);
    command.output().unwrap().into()
}

fn run(text: impl AsRef<[u8]>) -> Reply {
    run_files(&[("a.p", text.as_ref())])
}

fn fof(conjecture: &str) -> Reply {
    run(format!("fof(goal, conjecture, {conjecture})."))
}

fn tff(conjecture: &str) -> Reply {
    run(format!("tff(goal, conjecture, {conjecture})."))
}

mod meaning {
    use super::*;

    #[test]
    fn quotes_around_a_lower_word_change_nothing() {
        fof("'p'('a') => p(a)").is_proved();
        fof("p('X') => ![X]: p(X)").is_not_proved();
        fof("'1' = 1").is_not_proved();
        fof("'$true'").is_not_proved();
        fof(r"'a\\' = 'a\''").is_not_proved();
    }

    #[test]
    fn distinct_objects_differ_only_from_each_other() {
        fof(r#""a" != "b" & "1" != 1"#).is_proved();
        fof(r#""a" != a"#).is_not_proved();
        fof(r#""a" = a"#).is_not_proved();
    }

    #[test]
    fn untyped_numbers_are_one_object_for_each_value() {
        fof("1 != 2 & 2 = 4/2 & 2 = 2.0 & 0 = -0 & 1/2 = 5e-1").is_proved();
    }

    #[test]
    fn distinct_is_pairwise() {
        tff("$distinct(a, b, c) <=> (a != b & a != c & b != c)").is_proved();
    }

    #[test]
    fn connectives_have_their_truth_tables() {
        fof("(p => q) <=> (~p | q)").is_proved();
        fof("(p <= q) <=> (p | ~q)").is_proved();
        fof("(p <~> q) <=> ((p | q) & ~(p & q))").is_proved();
        fof("(p ~| q) <=> (~p & ~q)").is_proved();
        fof("(p ~& q) <=> (~p | ~q)").is_proved();
    }

    #[test]
    fn an_inner_binder_shadows_until_its_unit_ends() {
        fof("(![X]: (?[X]: p(X) & q(X))) => q(a)").is_proved();
        fof("(![X]: ?[X]: p(X)) => p(a)").is_not_proved();
    }

    #[test]
    fn each_clause_is_closed_by_itself() {
        run("cnf(a, axiom, p(X, a)). cnf(b, negated_conjecture, ~(p(b, X))).").is_proved();
        run("cnf(a, axiom, p(a)). cnf(b, conjecture, p(X)).").is_not_proved();
    }

    #[test]
    fn all_conjectures_must_follow() {
        let goals = "fof(g, conjecture, p). fof(h, question, q).";
        run(format!("fof(a, axiom, p & q). {goals}")).is_proved();
        run(format!("fof(a, axiom, p). {goals}")).is_not_proved();
    }

    #[test]
    fn asserting_roles_act_as_axioms() {
        for role in ["hypothesis", "definition", "assumption", "lemma", "theorem", "corollary", "plain", "axiom-x"] {
            run(format!("fof(a, {role}, p, file('f', a), [note]). fof(g, conjecture, p).")).is_proved();
        }
    }

    #[test]
    fn an_ignored_formula_gives_neither_proof_nor_model() {
        let reply = run("fof(a, unknown, $false).");
        reply.is_not_proved();
        assert_ne!(reply.status, "Satisfiable");
    }

    #[test]
    fn formulas_are_terms_in_tff() {
        run("tff(t, type, f: $o > $i). tff(g, conjecture, f(p & q) = f(q & p)).").is_proved();
        tff("![B: $o]: (B | B = $false)").is_proved();
        tff("p => ($ite(p, a, b) = a & $ite(~p, $false, $true))").is_proved();
    }

    #[test]
    fn a_selection_filters_nested_includes() {
        let with = |main: &[u8]| {
            let inner = b"fof(a, axiom, p). fof(b, axiom, q).";
            run_files(&[("a.p", main), ("outer.ax", b"include('inner.ax')."), ("inner.ax", inner)])
        };
        with(b"include('outer.ax', ['a']). fof(g, conjecture, p).").is_proved();
        with(b"include('outer.ax', ['a']). fof(g, conjecture, q).").is_not_proved();
    }
}

mod arithmetic {
    use super::*;

    #[test]
    fn quotients_and_remainders_round_as_named() {
        let table = [
            (-7, 2, [("e", -4, 1), ("t", -3, -1), ("f", -4, 1)]),
            (7, -2, [("e", -3, 1), ("t", -3, 1), ("f", -4, -1)]),
            (-7, -2, [("e", 4, 1), ("t", 3, -1), ("f", 3, -1)]),
        ];
        for (n, d, results) in table {
            for (kind, q, r) in results {
                for s in ["", "/1", ".0"] {
                    let args = format!("{kind}({n}{s}, {d}{s})");
                    tff(&format!("$quotient_{args} = {q}{s} & $remainder_{args} = {r}{s}")).is_proved();
                }
            }
        }
        tff("$quotient(1, 2) = 1/2").is_proved();
    }

    #[test]
    fn rounding_keeps_the_type_and_sends_halves_to_even() {
        tff("$floor(-1.5) = -2.0 & $ceiling(-1.5) = -1.0 & $truncate(-3/2) = -1/1 & $to_int(-1.5) = -2").is_proved();
        tff("$round(0.5) = 0.0 & $round(1.5) = 2.0 & $round(-1.5) = -2.0 & $round(2.6) = 3.0").is_proved();
        tff("$is_int(2.0) & ~$is_int(1/2) & $is_rat(0.5) & $to_rat(0.5) = 1/2 & $abs(-2) = 2").is_proved();
    }

    #[test]
    fn operators_are_unrelated_at_a_zero_divisor() {
        tff("$quotient_t(1, 0) = $quotient_t(1, 0)").is_proved();
        tff("$quotient_t(1, 0) = $quotient_e(1, 0)").is_not_proved();
        tff("$remainder_f(1, 0) = 1").is_not_proved();
        tff("$quotient(1, 0) = $quotient(1/1, 0/1)").is_not_proved();
    }

    #[test]
    fn not_every_real_is_rational() {
        tff("![X: $real]: $is_rat(X)").is_not_proved();
        let reply = tff("![X: $real]: ($is_rat(X) => $is_rat($sum(X, 1.0)))");
        reply.is_read();
        assert_ne!(reply.status, "CounterSatisfiable");
    }
}

mod reading {
    use super::*;

    #[test]
    fn a_name_may_have_several_arities_and_uses() {
        fof("p(p, p(p)) => p").is_not_proved();
        run("tff(a, type, f: $int > $o). tff(b, type, f: $int). tff(c, axiom, f(f)).").is_read();
    }

    #[test]
    fn comments_may_hold_anything_and_end_the_file() {
        run(b"% caf\xE9 (\r\nfof(a, axiom, /* caf\xC3\xA9 ') */ p % )\r\n).\r\n% end").is_read();
    }

    #[test]
    fn marked_and_wide_encodings_are_read_in_includes_too() {
        let encodings: [fn(&str) -> Vec<u8>; 4] = [
            |text| format!("\u{FEFF}{text}").into_bytes(),
            |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
            |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ];
        for encode in encodings {
            run_files(&[("a.p", &encode("include('b.ax', [b]).")), ("b.ax", &encode("fof(b, axiom, p)."))]).is_read();
        }
    }

    #[test]
    fn an_include_is_sought_beside_its_file_and_then_in_the_library() {
        let main = ("problems/a.p", &b"include('b.ax', [near]). include('c.ax', [far])."[..]);
        run_files(&[
            main,
            ("problems/b.ax", b"fof(near, axiom, p)."),
            ("library/b.ax", b"fof(hidden, axiom, p)."),
            ("library/c.ax", b"fof(far, axiom, p)."),
        ])
        .is_read();
    }

    #[test]
    fn deep_nesting_fits_in_a_gigabyte() {
        let shapes = [("fof", "p(", "f(", "a", ")"), ("tff", "(", "p & p & q = $ite(p, p, ", "p", ")")];
        for (language, start, open, core, close) in shapes {
            let (open, close) = (open.repeat(50_000), close.repeat(50_000));
            // The last statement shows that the reader got through, and keeps the prover out of it.
            let text = format!("{language}(a, axiom, q | {start}{open}{core}{close})).\nfof(b, last, p).");
            let root = directory(&[("a.p", text.as_bytes())]);
            let mut shell = Command::new("sh");
            shell.current_dir(&root).args(["-c", "ulimit -v 1000000 && exec \"$0\" a.p", HERBRAND]);
            Reply::from(shell.output().unwrap()).is_refused("SyntaxError", "a.p:2:8");
        }
        fof(&format!("{}p", "~".repeat(1_000_000))).is_refused("InputError", "nested");
    }
}

mod errors {
    use super::*;

    #[test]
    fn a_file_cut_anywhere_in_a_statement_is_a_syntax_error() {
        let last = "tff(b, axiom, ![X: $i]: (p & q & r('x', /* c */ 1.5) & $let)).";
        for length in 1..last.len() - 1 {
            run(format!("fof(a, axiom, $false).\n{}", &last[..length])).is_refused("SyntaxError", "a.p:2:");
        }
        run("fof(a, axiom, p)").is_refused("SyntaxError", "expected `.`");
        run("fof(a, axiom, p). /* fof(b, axiom, ~p).").is_refused("SyntaxError", "not closed");
    }

    #[test]
    fn a_syntax_error_points_at_the_fault() {
        for (formula, message) in [
            ("p & (q | r(a,, b))", "a.p:3:14: unexpected `,`"),
            ("p & q | r", "a.p:3:7: unexpected `|`: binary connectives have no precedence"),
            ("p => q => r", "a.p:3:8: unexpected `=>`"),
            ("![x]: p(x)", "a.p:3:3: unexpected `x`"),
            ("p(-)", "a.p:3:4"),
            ("p(1/0)", "a.p:3:5"),
            ("(p", "a.p:3:4: unexpected `.`: a bracket is still open"),
            ("p, q & r", "a.p:3:6"),
        ] {
            let reply = run(format!("% header\r\nfof(a, axiom,\r\n{formula})."));
            reply.is_refused("SyntaxError", message);
            assert_eq!(reply.code, Some(1));
        }
    }

    #[test]
    fn a_quantifier_covers_only_the_next_unit() {
        fof("![X]: p(X) & q(X)").is_refused("InputError", "a.p:1:38: the variable `X` is not bound");
    }

    #[test]
    fn ill_typed_input_is_a_type_error() {
        tff("p(1)").is_refused("TypeError", "a.p:1:25: argument 1 is of type $int, but `p` has the type $i > $o");
        tff("1 = 1.0").is_refused("TypeError", "expected the type $int, found $real");
        tff("$less(1, 1/2)").is_refused("TypeError", "two numbers of one type");
        tff("$distinct(a, 1)").is_refused("TypeError", "arguments of one type");
        tff("![X: t]: X = X").is_refused("TypeError", "the type `t` is not declared");
        tff("![X]: X").is_refused("TypeError", "expected the type $o, found $i");
        run("tff(a, type, c: $i). tff(b, type, c: $int).").is_refused("TypeError", "already has the type $i");
    }

    #[test]
    fn other_logics_are_inappropriate() {
        for (text, what) in [
            ("thf(a, axiom, p @ a).", "higher-order"),
            ("tcf(a, axiom, p).", "tcf"),
            ("tff(a, type, nil: !>[A: $tType]: A).", "polymorphic"),
            ("tff(a, type, list: $tType > $tType).", "polymorphic"),
            ("tff(a, axiom, $let(c: $int, c := 1, c = c)).", "$let"),
            ("tff(a, axiom, [a, b] = c).", "tuples"),
            ("tff(a, axiom, {$box} @ (p)).", "non-classical"),
            ("tff(a, logic, $modal == []).", "non-classical"),
        ] {
            run(text).is_refused("Inappropriate", what);
        }
    }

    #[test]
    fn a_bad_include_is_an_input_error() {
        let with = |main: &str, included: &str| run_files(&[("a.p", main.as_bytes()), ("b.ax", included.as_bytes())]);
        with("include('c.ax').", "").is_refused("InputError", "a.p:1:10: cannot include 'c.ax'");
        with("include('b.ax').", "include('./a.p').").is_refused("InputError", "cycle");
        with("include('b.ax', [x]).", "").is_refused("InputError", "no formula named `x`");
        with("include('b.ax', [x]).", &"fof(x, axiom, p).".repeat(2)).is_refused("InputError", "2 formulas named `x`");
        with("include('b.ax').", "\nfof(x, axiom, ).").is_refused("SyntaxError", "b.ax:2:15");
    }
}
