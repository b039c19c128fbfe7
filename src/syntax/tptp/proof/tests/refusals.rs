//! Texts that were not printed here: what they mean, and what is wrong with them.

use super::document;
use crate::proof::Inference;

const PROBLEM: &str = "
    tff(t, type, p: $i > $o). tff(t, type, q: !>[A: $tType]: (A > $o)).
    fof(a, axiom, ?[X]: p(X)). fof(g, conjecture, p(c)). tff(all, axiom, ![A: $tType, X: A]: q(A,X)).";

const START: &str = "% SZS output start\nfof(f1, axiom, ?[X]: p(X), file('x',a)).\n";

fn refusal(rest: &str) -> String {
    document(PROBLEM).read_proof(format!("{START}{rest}").as_bytes(), "proof").unwrap_err().to_string()
}

fn definition(name: &str, formula: &str, symbol: &str) -> String {
    format!("fof({name}, definition, {formula}, introduced(definition,[new_symbols(definition,[{symbol}])],[])).")
}

#[test]
fn a_refusal_names_the_place_and_the_step() {
    let error = refusal("fof(f2, plain, $false, inference(rewrite,[status(thm)],[f1,f3])).");
    assert_eq!(error, "proof:3:60: step `f2`: the parent `f3` is not an earlier step");
}

#[test]
fn bad_steps_are_refused() {
    let skolemize = |details: &str| format!("fof(f2, plain, p(k), inference(skolemize,[{details}],[f1])).");
    let all = "tff(f2, axiom, ![B: $tType, Y: B]: q(B,Y), file('x',all)).";
    for (rest, cause) in [
        ("fof(f1, axiom, ?[X]: p(X), file('x',a)).", "the same name"),
        ("fof(f2, axiom, $false, file('x',b)).", "no formula named `b`"),
        ("fof(f2, axiom, p(c), file('x',g)).", "does not have the role `axiom`"),
        ("fof(f2, axiom, $false).", "expected the source"),
        ("fof(f2, plain, $false, inference(rewrite,[status(thm)],[f2])).", "not an earlier step"),
        ("fof(f2, plain, $false, inference(magic,[status(thm)],[f1])).", "`magic` is not a known rule"),
        ("fof(f2, plain, $false, introduced(tautology,[magic],[])).", "expected the rule"),
        ("fof(f2, plain, $false, inference(rewrite,[status(esa)],[f1])).", "must be `thm`"),
        ("fof(f2, plain, $false, inference(negate,[status(cth)],[f1])).", "expected the role `negated_conjecture`"),
        ("fof(f2, plain, $false, inference(rewrite,[new_symbols(skolem,[k])],[f1])).", "introduces no symbol"),
        ("fof(f2, plain, p(X), inference(rewrite,[],[f1])).", "not bound"),
        ("fof(f2, plain, $false, inference(instantiate,[bind(Y,$fot(c))],[f1])).", "not bound"),
        ("tff(f2, plain, $false, inference(instantiate,[bind(X,$fot(1))],[f1])).", "expected the type $i"),
        (&skolemize("new_symbols(skolem,[k]),skolemize(X,k)"), "must be `esa`"),
        (&skolemize("status(esa),new_symbols(skolem,[l]),skolemize(X,k)"), "not the symbol that"),
        (&skolemize("status(esa),new_symbols(skolem,[c]),skolemize(X,c)"), "not new"),
        (&definition("f2", "sD1 <=> ~ sD1", "sD1"), "before its definition, or in it"),
        (&(definition("f2", "sD1 <=> sD2", "sD1") + &definition("f3", "sD2 <=> ~ sD1", "sD2")), "not yet"),
        (&(definition("f2", "sD1 <=> $true", "sD1") + &definition("f3", "sD1 <=> $false", "sD1")), "not the symbol"),
        (&definition("f2", "![X]: (sD1 <=> p(X))", "sD1"), "each variable"),
        (&definition("f2", "![X]: (sD1(X,X) <=> p(X))", "sD1"), "each variable"),
        ("tff(f2, type, p: $int > $o).", "already has the type"),
        ("tff(f2, type, p: $o).", "another type"),
        ("tff(f2, plain, $let(d: $o, d := $true, d), introduced(tautology,[axiom],[])).", "cannot use `$let`"),
        ("tff(f2, plain, ![A: $tType]: $true, introduced(tautology,[axiom],[])).", "quantify over types"),
        ("tff(f2, axiom, ![B: $tType, Y: B]: ~ q(B,Y), file('x',all)).", "not the problem's formula"),
        (&format!("{all} tff(f3, plain, $false, inference(monomorphise,[],[f2]))."), "none of the instances"),
        (&format!("{all} tff(f3, plain, $false, inference(rewrite,[],[f2]))."), "only `monomorphise`"),
        ("include('more.p').", "cannot include"),
        ("fof(f2, plain, $false, inference(rewr", "step `f2`: the file ends in the middle"),
    ] {
        let error = refusal(rest);
        assert!(error.starts_with("proof:3:") && error.contains(cause), "{rest}\n{error}");
    }
}

#[test]
fn an_abbreviation_is_expanded_without_capture_and_leaves_no_line() {
    let text = definition("d", "![X]: (sD1(X) <=> ?[Y]: X != Y)", "sD1")
        + "fof(f, plain, ![Y,Y]: sD1(Y), inference(simplify,[status(thm)],[d])).";
    let mut document = document(PROBLEM);
    let proof = document.read_proof(text.as_bytes(), "proof").unwrap();
    let [line] = proof.lines.iter().as_slice() else { panic!("{proof:?}") };
    assert_eq!((line.name.as_deref(), &line.inference, line.parents.len()), (Some("f"), &Inference::Simplify, 0));
    let printed = document.print_proof(&proof).unwrap();
    assert!(printed.contains("![X1:$i,X2:$i]: (?[X3:$i]: (X2 != X3))"), "{printed}");
}
