//! Which inputs are the goal. SMT-LIB does not say, so there this is a guess; it only steers the
//! search.

use crate::logic::{Input, Op, Role, TermId, Terms};

/// For each input, whether it belongs to the goal.
pub(super) fn find(terms: &Terms, inputs: &[Input]) -> Vec<bool> {
    let is_named = |input: &Input| {
        let name = input.name.as_deref().unwrap_or_default();
        ["conjecture", "hypothesis", "goal"].iter().any(|word| name.starts_with(word))
    };
    for is_goal in [|input: &Input| input.role != Role::Axiom, is_named] {
        if inputs.iter().any(is_goal) {
            return inputs.iter().map(is_goal).collect();
        }
    }
    // Hammers state the negated goal first, after some definitions; verifiers state it last.
    let is_negation = |input: &Input| terms.op(below_definitions(terms, input.formula)) == Op::Not;
    // Some encodings begin by telling their two truth values apart.
    let is_preamble = |input: &Input| terms.size(input.formula) == 4 && terms.op(terms.atom(input.formula).0) == Op::Eq;
    let first = (0..inputs.len()).find(|&at| is_negation(&inputs[at]) && (at > 0 || !is_preamble(&inputs[at])));
    let last_counts = first.is_none() || inputs.last().is_some_and(is_negation);
    (0..inputs.len()).map(|at| Some(at) == first || last_counts && at + 1 == inputs.len()).collect()
}

/// Passes over each `let` that is written as `?[X]: (X = t & ...)`.
fn below_definitions(terms: &Terms, mut formula: TermId) -> TermId {
    while let (Op::Exists(_), Some(binder)) = (terms.op(formula), terms.binder(formula)) {
        let is_variable = |side: &TermId| binder.vars.contains(side);
        let defines = |&part: &TermId| terms.op(part) == Op::Eq && terms.args(part).iter().any(is_variable);
        match terms.operands(Op::And, binder.body).split_last() {
            Some((&last, others)) if !others.is_empty() && others.iter().all(defines) => formula = last,
            _ => break,
        }
    }
    formula
}
