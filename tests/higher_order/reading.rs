//! What THF means, and how bad THF is reported.

use crate::{DECLARATIONS, is_proved, problem, solve};

#[test]
fn valid_formulas_are_proved_and_their_negations_are_not() {
    for formula in [
        "((^[X: $i, Y: $i]: X) @ a @ b) = a",
        "![Y: $i]: (((^[X: $i, Y: $i]: X) @ Y @ b) = Y)",
        "((^[X: $i, X: $i]: X) @ a @ b) = b",
        "(twice @ (^[X: $i]: (f @ X))) = (twice @ f)",
        "((&) @ r @ s) => ((|) @ ((~) @ r) @ s)",
        "((<=) @ r @ $false) & ((~|) @ $false @ $false) & ((~&) @ r @ $false) & ((<~>) @ r @ (~ r))",
        "(all @ ((=) @ a)) => (all @ (^[X: $i]: (a = X)))",
        "(@= @ $i @ a @ a) & ((!=) @ $true @ $false)",
        "(!! @ p) => (?? @ $i @ p)",
        "(^[F: ($i > $o) > $o]: ((F @ p) => (p @ a))) @ (!!)",
        "(p @ a) => (p @ (@+[X: $i]: (p @ X)))",
        "(p @ a) => (p @ (@@+ @ $i @ p))",
        "(@-[X: $i]: (X = a)) = a",
        "r => (($ite(r, f, g) @ a) = ($ite @ r @ (f @ a) @ b))",
        "$let([h: $i > $i, a: $i], [(h @ X) := (f @ a), a := b], (h @ a)) = (f @ a)",
        "![X: $i]: $let(c: $i, c := X, ![Y: $i]: (c = X))",
        "((^[F: $int > $int > $int]: (F @ 1 @ 2)) @ $difference) = -1",
        "![X: $real]: ($greater @ ($sum @ X @ 0.5) @ X)",
        "![X: $int, Y: $int]: (($quotient_t @ X @ Y) = $quotient_t(X, Y))",
        "($floor @ -1/2) = -1/1",
        "($distinct @ a @ b @ \"c\") => ((b != \"c\") & (\"c\" != \"d\"))",
        "('f' @ a) = f(a)",
        "~ ~ a = a",
    ] {
        assert!(is_proved("", &problem(&[formula])), "{formula}");
        assert!(!is_proved("guesses=8", &problem(&[&format!("~ ({formula})")])), "{formula}");
    }
}

#[test]
fn description_says_nothing_where_several_things_fit() {
    assert!(!is_proved("guesses=8", &problem(&["(p @ a) => (p @ (@-[X: $i]: (p @ X)))"])));
}

#[test]
fn first_order_statements_may_stand_before_and_after() {
    let text = "cnf(a, axiom, ~ man(X) | mortal(X)). thf(b, type, id: !>[A: $tType]: A > A). tff(c, type, he: $i).
        tff(d, axiom, ![A: $tType, X: A]: id(A, X) = X). fof(e, axiom, man(he)).
        thf(goal, conjecture, id @ ($i > $o) @ mortal @ he).";
    assert!(is_proved("", text));
}

#[test]
fn several_conjectures_have_both_readings() {
    let text = format!("{DECLARATIONS} thf(one, conjecture, r). thf(other, conjecture, ~ r).");
    assert!(!is_proved("", &text));
    assert_eq!(solve(&["--verify", "--conjectures", "any"], &text).answers(), ["Theorem"]);
    assert!(is_proved("", &(problem(&["r", "s", "r"]) + "thf(other, conjecture, s).")));
}

#[test]
fn bad_input_gets_its_place_and_its_cause() {
    for (statement, status, message) in [
        ("axiom, p @ f", "TypeError", ":12: expected the type $i, found $i > $i"),
        ("axiom, p", "TypeError", ":8: expected the type $o, found $i > $o"),
        ("axiom, p @ a @ b", "TypeError", ":16: this argument is one too many"),
        ("axiom, ![E: $tType, X: list @ E]: (p @ X)", "TypeError", "expected the type $i, found list @ E"),
        ("axiom, nil = nil", "TypeError", "`nil` takes 1 types first"),
        ("axiom, unknown", "TypeError", "`unknown` is not declared"),
        ("axiom, ![X]: r", "TypeError", "`X` needs a type"),
        ("axiom, (=) = (=)", "TypeError", "the type of `=` cannot be told"),
        ("axiom, !! @ f", "TypeError", "expected a predicate, found $i > $i"),
        ("axiom, $less @ a @ b", "TypeError", "`$less` takes numbers, not $i"),
        ("type, a: $o", "TypeError", "`a` already has the type $i"),
        ("type, c: list", "TypeError", "has arity 1, not 0"),
        ("axiom, p @ X", "InputError", "`X` is not bound"),
        ("axiom, p @ a => r", "SyntaxError", ":14: unexpected `=>` after `@`: they have no precedence"),
        ("axiom, a = b = a", "SyntaxError", "its sides need parentheses"),
        ("axiom, (r & s", "SyntaxError", "a bracket is still open"),
        ("axiom, r &", "SyntaxError", "expected a formula, a term or a type, found `)`"),
        ("type, vector: $i > $tType", "Inappropriate", "dependent types"),
        ("type, zero: !>[N: $i]: $i", "Inappropriate", "dependent types"),
        ("type, apply: (!>[A: $tType]: A) > $i", "Inappropriate", "quantifiers within a type"),
        ("axiom, p @ (box @ (![A: $tType]: r))", "Inappropriate", "quantifiers over types within a term"),
        ("axiom, {$box} @ r", "Inappropriate", "non-classical"),
        ("axiom, [a, b] = [b, a]", "Inappropriate", "tuples"),
    ] {
        let run = solve(&[], &format!("{DECLARATIONS}thf(bad,\n{statement})."));
        assert!(run.answers() == [status] && run.stdout.contains(message), "{statement}: {run:?}");
    }
}

#[test]
fn a_file_that_is_cut_off_anywhere_is_refused() {
    let text = "thf('a b', axiom, ![X: $o > $o]: ((X @ $true) | (\"o\" != \"p\") | (-1.5 = 2.0)), file(x, [y:z])).";
    for end in 4..text.len() {
        assert_eq!(solve(&[], &text[..end]).answers(), ["SyntaxError"], "{}", &text[..end]);
    }
}

#[test]
fn deep_and_long_formulas_are_read_and_proved() {
    let deep = format!("{}a{}", "(f @ ".repeat(20_000), ")".repeat(20_000));
    assert!(is_proved("", &problem(&[&format!("(^[X: $i]: (X = {deep})) @ {deep}")])));
    let variables = Vec::from_iter((0..100).map(|number| format!("X{number}: $i"))).join(", ");
    let wide = format!("![{variables}]: ((all @ (^[Y: $i]: (Y = X0))) => (all @ (^[Y: $i]: (Y = X0))))");
    for method in ["lift", "general", "combinators"] {
        assert!(is_proved(&format!("lambdas={method}"), &problem(&[&wide])));
    }
}

#[test]
fn a_long_chain_of_colons_is_an_error_like_any_other() {
    assert_eq!(solve(&[], &format!("thf(a, axiom, {} a).", "a & a : ".repeat(500_000))).answers(), ["SyntaxError"]);
}
