//! Each higher-order rule accepts a right step, and refuses the wrong ones beside it.

use crate::{DECLARATIONS, check, problem, solve};

/// Whether the steps pass, in a proof that then ends by itself. They may cite the statement as `h`.
fn passes(role: &str, statement: &str, steps: &str) -> bool {
    let problem = format!("{DECLARATIONS} thf(given, {role}, {statement}). thf(absurd, axiom, $false).");
    let proof = format!(
        "thf(t1, type, new: $i > $o). thf(t2, type, some: $tType). thf(t3, type, other: $tType).
        thf(h, {role}, {statement}, file('',given)). {steps}
        thf(absurd, axiom, $false, file('',absurd)). thf(end, plain, $false, inference(lower,[status(thm)],[absurd]))."
    );
    let verdict = check(&problem, &proof);
    assert!(verdict.starts_with("verified") || verdict.contains("step "), "{verdict}");
    verdict.starts_with("verified")
}

fn follows(statement: &str, rule: &str, conclusion: &str) -> bool {
    passes("axiom", statement, &format!("thf(c, plain, {conclusion}, inference({rule},[h]))."))
}

#[test]
fn a_beta_step_captures_no_variable() {
    let converts = |conclusion| follows("![Y: $i]: ((^[X: $i]: ?[Y: $i]: (X != Y)) @ Y)", "convert,[]", conclusion);
    assert!(converts("![Y: $i]: ?[Z: $i]: (Y != Z)"));
    assert!(!converts("![Y: $i]: ?[Y: $i]: (Y != Y)"));
    assert!(!converts("![Y: $i]: ?[Z: $i]: (a != Z)"));
}

#[test]
fn eta_and_extensionality_convert() {
    assert!(follows("(twice @ f) = a", "convert,[]", "(twice @ (^[X: $i]: (f @ X))) = a"));
    assert!(follows("f != g", "lower,[]", "~ (![X: $i]: ((f @ X) = (g @ X)))"));
    assert!(!follows("f != g", "lower,[]", "![X: $i]: (~ ((f @ X) = (g @ X)))"));
    assert!(!follows("all @ (^[X: $i]: r)", "lower,[]", "all @ (^[X: $i]: r)"));
}

#[test]
fn a_type_instance_is_the_stated_one() {
    let (axiom, at_o) = ("![A: $tType, X: A, Y: A]: (X = Y)", "specialise,[types([$thf($o)])]");
    assert!(follows(axiom, at_o, "![X: $o, Y: $o]: (X = Y)"));
    assert!(!follows(axiom, at_o, "![X: $i, Y: $i]: (X = Y)"));
    assert!(!follows(axiom, "specialise,[types([])]", "![X: $o, Y: $o]: (X = Y)"));
}

#[test]
fn a_witness_is_a_new_type_of_its_own() {
    let rule =
        |types: &str, new: &str| format!("specialise,[status(esa),new_symbols(skolem,[{new}]),types([{types}])]");
    let witnesses = |one: &str, other: &str| {
        let rule = rule(&format!("$thf({one}),$thf({other})"), &format!("{one},{other}"));
        let body = |one: &str, other: &str| {
            format!("((![X: {one}, Y: {one}]: (X = Y)) & ?[X: {other}, Y: {other}]: (X != Y))")
        };
        follows(&format!("?[A: $tType, B: $tType]: {}", body("A", "B")), &rule, &body(one, other))
    };
    assert!(witnesses("some", "other"));
    assert!(!witnesses("some", "some") && !witnesses("$o", "other") && !witnesses("some", "(list @ other)"));
    assert!(!follows("?[A: $tType]: ?[X: A]: r", "specialise,[types([$thf($o)])]", "?[X: $o]: r"));
    assert!(!follows("![Y: $i]: ?[A: $tType]: ?[X: A]: r", &rule("$thf(some)", "some"), "![Y: $i]: ?[X: some]: r"));
}

#[test]
fn only_a_weak_quantifier_takes_a_guess() {
    let guess = "guess,[quantifier(1,$thf(^[Y: $i, X: $i]: (X = Y)))]";
    assert!(follows("![P: $i > $o]: (P @ a)", guess, "![Y: $i]: (a = Y)"));
    assert!(follows("~ ?[P: $i > $o]: (P @ a)", guess, "~ ?[Y: $i]: (a = Y)"));
    assert!(!follows("![P: $i > $o]: (P @ a)", guess, "![Y: $i]: (b = Y)"));
    assert!(!follows("?[P: $i > $o]: (P @ a)", guess, "?[Y: $i]: (a = Y)"));
    assert!(!follows("r <=> ![P: $i > $o]: (P @ a)", guess, "r <=> ![Y: $i]: (a = Y)"));
}

#[test]
fn a_definition_is_of_a_new_constant_and_not_circular() {
    let define = |name: &str, symbol: &str, formula: &str| {
        format!(
            "thf({name}, definition, {formula}, introduced(definition,[lifted,new_symbols(definition,[{symbol}])],[]))."
        )
    };
    let right = define("d", "new", "new = (^[X: $i]: r)");
    let uses = |parents| format!("{right} thf(c, plain, all @ new, inference(lower,[],[{parents}])).");
    assert!(
        passes("axiom", "all @ (^[X: $i]: r)", &uses("h,d")) && !passes("axiom", "all @ (^[X: $i]: r)", &uses("h"))
    );
    for wrong in [
        define("d", "p", "p = (^[X: $i]: r)"),
        define("d", "new", "new = (^[X: $i]: (~ (new @ X)))"),
        define("d", "new", "![X: $i, Y: $i]: ((new @ X) <=> (X = Y))"),
        right.clone() + &define("e", "new", "new = (^[X: $i]: (~ r))"),
    ] {
        assert!(!passes("axiom", "r", &wrong), "{wrong}");
    }
}

#[test]
fn an_axiom_is_one_of_the_three() {
    let holds = |formula| {
        passes("axiom", "r", &format!("thf(c, plain, {formula}, introduced(tautology,[higher_order_axiom],[]))."))
    };
    assert!(holds("![P: $i > $o, X: $i]: ((P @ X) => (P @ (@@+ @ P)))"));
    assert!(!holds("![P: $i > $o, X: $i]: ((P @ X) => (P @ (@@- @ P)))"));
    assert!(holds("![F: $i > $i, G: $i > $i]: ((![X: $i]: ((F @ X) = (G @ X))) => (F = G))"));
    assert!(!holds("![F: $i > $i, G: $i > $i]: ((?[X: $i]: ((F @ X) = (G @ X))) => (F = G))"));
}

#[test]
fn a_conjecture_is_only_negated_and_an_axiom_never() {
    let negation = "thf(c, negated_conjecture, ~ r, inference(negate,[status(cth)],[h])).";
    assert!(passes("conjecture", "r", negation) && !passes("axiom", "r", negation));
    assert!(!passes("conjecture", "r", "thf(c, plain, r, inference(lower,[],[h]))."));
    assert!(!passes("conjecture", "r", &negation.replace("~ r", "~ s")));
}

#[test]
fn a_proof_brings_no_distinct_object_of_its_own() {
    assert!(!passes("axiom", "r", r#"thf(c, plain, ~ ("a" = "b"), introduced(tautology,[simplify],[]))."#));
}

#[test]
fn a_printed_proof_is_thf_and_proves_no_other_problem() {
    let formulas = ["![A: $tType, P: A > $o]: ((P = (^[X: A]: $true)) => r)", "![X: $i]: (p @ X)", "p @ a"];
    let proof = solve(&["--proof"], &problem(&formulas)).stdout;
    assert!(proof.lines().all(|line| line.starts_with("thf(") || line.starts_with("% SZS")), "{proof}");
    assert_eq!(check(&problem(&formulas), &proof), "verified: Theorem\n");
    for (at, other) in [(1, "?[X: $i]: (p @ X)"), (2, "q @ a")] {
        let mut changed = formulas;
        changed[at] = other;
        assert!(check(&problem(&changed), &proof).contains("this is not the problem's formula"));
    }
}

#[test]
fn a_name_is_not_a_type_in_one_reading_of_a_step_and_a_constant_in_the_other() {
    let problem = "thf(t, type, n: $tType). thf(c, type, n: ((n > $o) > n) > $o). thf(p, type, p: n > $o).
        thf(given, axiom, ~ (p @ (@@+ @ n @ p)) & (p @ (@@+ @ n @ p))).";
    let formula = "(~ (p @ (@@+ @ n @ p))) & (p @ (@@+ @ n @ p))";
    let proof = format!("thf(h, axiom, {formula}, file('',given)). thf(l, plain, {formula}, inference(lower,[],[h])).");
    assert!(check(problem, &proof).contains("step `l`: a first-order step cannot apply `@@+`"));
}

#[test]
fn only_an_outermost_strong_quantifier_gets_a_new_constant() {
    let witness = |symbols: &str| format!("witness,[status(esa),new_symbols(skolem,[{symbols}])]");
    assert!(follows("r | ?[P: $i > $o]: (P @ a)", &witness("new"), "r | (new @ a)"));
    assert!(!follows("r | ?[P: $i > $o]: (P @ a)", &witness("p"), "r | (p @ a)"));
    assert!(!follows("![X: $i]: ?[P: $i > $o]: (P @ X)", &witness("new"), "![X: $i]: (new @ X)"));
    assert!(!follows("r <=> ?[P: $i > $o]: (P @ a)", &witness("new"), "r <=> (new @ a)"));
    assert!(!follows("?[P: $i > $o, Q: $i > $o]: (P != Q)", &witness("new,new"), "new != new"));
}
