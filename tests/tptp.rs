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

mod typed {
    use super::*;

    #[test]
    fn let_is_simultaneous_and_not_recursive() {
        tff("r(b, a) => $let([a: $i, b: $i], [a := b, b := a], r(a, b))").is_proved();
        tff("r(a, b) => $let([a: $i, b: $i], [a := b, b := a], r(a, b))").is_not_proved();
        tff("$let(f: $i > $i, f(X) := f(f(X)), f(f(a))) = f(f(f(f(a))))").is_proved();
        tff("$let(c: $i, c := a, $let(c: $i, c := f(c), c)) = f(a)").is_proved();
        tff("$let(c: $i, c := a, c) = c").is_not_proved();
    }

    #[test]
    fn let_defines_predicates_and_may_nest_in_its_definitions() {
        tff("$let(imp: ($o * $o) > $o, imp(P, Q) := ~P | Q, imp(p & q, p))").is_proved();
        tff("$let /* ( */ (c: ($i), c := $let(d: $i, d := 'a,:=', f(d)), ~ c != f('a,:='))").is_proved();
    }

    #[test]
    fn let_captures_no_variable() {
        tff("![X]: $let(c: $i, c := X, ![X]: X = c)").is_not_proved();
        tff("a != b => $let(other: $i > $o, other(X) := ?[Y]: X != Y, ![Y]: other(Y))").is_proved();
    }

    #[test]
    fn a_bad_let_is_explained_in_its_place() {
        for (formula, status, message) in [
            ("$let(c: $int, c := a, p)", "TypeError", "a.p:1:42: expected the type $int, found $i"),
            ("$let(c: t, c := a, p)", "TypeError", "a.p:1:31: the type `t` is not declared"),
            ("$let(c: , c := a, p)", "SyntaxError", "a.p:1:31: unexpected `,`"),
            ("$let([c: $i, d: $i], c := a, p)", "TypeError", "`d` has no definition"),
            ("$let([c: $i, c: $int], [c := a, c := 1], p)", "TypeError", "`c` has two types"),
            ("$let(c: $i, [c := a, c := b], p)", "TypeError", "one definition"),
            ("$let(f: ($i * $i) > $i, f(X, X) := X, p)", "TypeError", "variables that all differ"),
            ("$let(f: $i > $o, f(X) := p, f(1))", "TypeError", "expected the type $i, found $int"),
            ("$let(c: $i, c = a, p)", "SyntaxError", "expected `:=`"),
            ("$let(c: $i, c := a := b, p)", "SyntaxError", "unexpected `:`"),
            ("$let(c: $i, c := a)", "SyntaxError", "a body"),
            ("$let(c: $i, c := a, p, q)", "SyntaxError", "after the body"),
            ("$let(c, a, p)", "SyntaxError", "expected `$let("),
        ] {
            tff(formula).is_refused(status, message);
        }
    }

    #[test]
    fn a_negation_covers_a_whole_equation() {
        tff("(~ a = b) <=> a != b").is_proved();
        tff("(~f(a)=b & ~ ~a=b & ~ a!=c) <=> (f(a) != b & a = b & a = c)").is_proved();
        tff("(~ ![X]: ~ X = a) & (~p => ~p) & ((p ~| ~ a = a) <=> ~p)").is_proved();
        tff("p~a=b").is_refused("SyntaxError", "`~`");
    }

    #[test]
    fn a_type_may_stand_in_parentheses() {
        let types = "tff(t, type, t: ($tType)). tff(c, type, (c: ((t)))). tff(p, type, p: ((t) * (t)) > ($o)).";
        run(format!("{types} tff(g, conjecture, (![X: (t)]: p(X, X)) => p(c, c)).")).is_proved();
    }

    #[test]
    fn the_variables_of_a_typed_clause_cover_all_of_it() {
        let types = "tcf(t, type, t: $tType). tcf(c, type, c: t). tcf(p, type, p: t > $o).";
        run(format!("{types} tcf(a, axiom, ![X: t]: ~ X = c | p(X)). tcf(b, axiom, ~p(c)).")).is_proved();
        run("tcf(a, axiom, q(X) | r(X)). tcf(b, axiom, ~q(a)). tcf(c, axiom, ~r(a)).").is_proved();
    }
}

mod polymorphism {
    use super::*;

    const SIGNATURE: &str = "tff(t, type, t: $tType). tff(u, type, u: $tType). tff(c, type, c: t).
        tff(list, type, list: $tType > $tType). tff(nil, type, nil: !>[A: $tType]: list(A)).
        tff(cons, type, cons: !>[A: $tType]: ((A * list(A)) > list(A))).
        tff(head, type, head: !>[A: $tType]: (list(A) > A)). tff(p, type, p: !>[A: $tType]: (A > $o)).
        tff(order, type, order: !>[A: $tType]: $o). tff(total, type, total: !>[A: $tType]: $o).\n";
    const HEAD: &str = "![A: $tType, X: A, L: list(A)]: head(A, cons(A, X, L)) = X";

    fn entails(axioms: &[&str], conjecture: &str) -> Reply {
        let axioms: String = axioms.iter().map(|axiom| format!("tff(a, axiom, {axiom}).")).collect();
        run(format!("{SIGNATURE}{axioms} tff(g, conjecture, {conjecture})."))
    }

    #[test]
    fn an_axiom_holds_at_every_type() {
        entails(&[HEAD], "head(t, head(list(t), cons(list(t), cons(t, c, nil(t)), nil(list(t))))) = c").is_proved();
        entails(&[HEAD], "![B: $tType, Y: B]: head(B, cons(B, Y, nil(B))) = Y").is_proved();
        entails(&[HEAD], "head($o, cons($o, $true, nil($o)))").is_proved();
    }

    #[test]
    fn instances_at_different_types_are_unrelated() {
        entails(&["![X: t]: p(t, X)"], "![X: u]: p(u, X)").is_not_proved();
        entails(&["order(t)", "order($i)"], "![A: $tType]: order(A)").is_not_proved();
        entails(&["?[A: $tType]: order(A)"], "order(t)").is_not_proved();
    }

    #[test]
    fn classes_are_inherited_along_types_and_subclasses() {
        let axioms = [
            "![A: $tType]: (order(A) => ![X: A]: p(A, X))",
            "![A: $tType]: (total(A) => order(A))",
            "![A: $tType]: (total(A) => total(list(A)))",
            "total(t)",
        ];
        entails(&axioms, "p(list(list(list(t))), nil(list(list(t))))").is_proved();
        entails(&axioms, "p(list(u), nil(u))").is_not_proved();
    }

    #[test]
    fn axioms_that_match_nothing_still_get_instances() {
        entails(&["![A: $tType, X: A, Y: A]: X = Y"], "![X: t]: X = c").is_proved();
        entails(&["![A: $tType]: p(list(A), nil(A))", "![A: $tType, X: A]: ~p(A, X)"], "q").is_proved();
        entails(&["![A: $tType]: order(list(A))", "![A: $tType]: ~order(A)"], "q").is_proved();
    }

    #[test]
    fn a_type_quantifier_acts_by_its_polarity() {
        entails(&["order(t)"], "?[A: $tType]: order(A)").is_proved();
        entails(&[], "(![A: $tType]: order(A)) => (order(t) & order(u))").is_proved();
        entails(&["q <=> ![A: $tType]: order(A)", "q"], "order(u)").is_proved();
        entails(&["q <=> ![A: $tType]: order(A)", "![A: $tType]: order(A)"], "q").is_proved();
        entails(&["q <=> ![A: $tType]: order(A)", "order(t)", "order(u)"], "q").is_not_proved();
    }

    #[test]
    fn an_existential_type_depends_on_what_is_around_it() {
        let alternates = "![A: $tType]: ?[B: $tType]: (order(A) <~> order(B))";
        entails(&[alternates], "$false").is_not_proved();
        entails(&[alternates], "?[A: $tType]: order(A)").is_proved();
        entails(&["![X: $o]: ?[A: $tType]: (order(A) <=> X)"], "$false").is_not_proved();
    }

    #[test]
    fn instances_give_no_model() {
        assert_eq!(entails(&["![A: $tType]: order(A)"], "q").status, "GaveUp");
        assert_eq!(entails(&["order(t)"], "order(u)").status, "CounterSatisfiable");
    }

    #[test]
    fn types_are_checked_before_any_instance_is_made() {
        for (formula, message) in [
            ("![A: $tType]: p(A, c)", "is of type t, but `p(A)` has the type A > $o"),
            ("p(c)", "`p` takes 1 type and 1 term arguments"),
            ("p(list, c)", "the type `list` has arity 1, not 0"),
            ("p(1, c)", "`p` has a term where it takes a type"),
            ("![X: t]: p(X, X)", "the type variable `X` is not bound"),
            ("![A: $tType]: p(A, A)", "expected a term, found the type variable `A`"),
        ] {
            entails(&[], formula).is_refused("TypeError", message);
        }
        run(format!("{SIGNATURE} tff(n, type, nil: !>[B: $tType]: list(B)).")).is_read();
        run(format!("{SIGNATURE} tff(n, type, nil: !>[B: $tType]: B).")).is_refused("TypeError", "already has");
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
            ("tpi(a, input, p).", "process instructions"),
            ("tff(a, axiom, $let(f: !>[A: $tType]: $o, f(A) := p, p)).", "polymorphic local"),
            ("tff(a, axiom, $let(q: $o, q := ![A: $tType]: p, q)).", "in local definitions"),
            ("tff(a, axiom, $let([a: $i, b: $i], [a, b] := c, p)).", "tuples"),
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
