//! Which inputs are the goal. SMT-LIB does not say, so there this is a guess; it only steers the
//! search.

use crate::logic::{Input, Op, Role, Terms};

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
    let is_negation = |input: &Input| terms.op(input.formula) == Op::Not;
    // Some encodings begin by telling their two truth values apart.
    let is_preamble = |input: &Input| terms.size(input.formula) == 4 && terms.op(terms.atom(input.formula).0) == Op::Eq;
    let first = (0..inputs.len()).find(|&at| is_negation(&inputs[at]) && (at > 0 || !is_preamble(&inputs[at])));
    let last_counts = first.is_none() || inputs.last().is_some_and(is_negation);
    (0..inputs.len()).map(|at| Some(at) == first || last_counts && at + 1 == inputs.len()).collect()
}
