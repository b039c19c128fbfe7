//! Symmetry breaking, as a consequence: if formulas hold of some terms, and treat them all alike, then they also hold
//! of those terms in an order that suits us.

use rustc_hash::{FxHashMap, FxHashSet};

use super::normal::Normalizer;
use super::{Verdict, require};
use crate::logic::{Args, Op, TermId, Terms};

/// The formula is `?[X..]: (F1 & .. & Fk & B1 & ..)`. Each parent is its `F` with terms for the variables.
pub(crate) fn breaks(normalizer: &mut Normalizer, terms: &mut Terms, parents: &[TermId], formula: TermId) -> Verdict {
    let binder = terms.binder(formula).filter(|_| matches!(terms.op(formula), Op::Exists(2..)));
    let binder = binder.ok_or("it does not begin with two existential variables")?;
    let (vars, body, parts) = (Args::from(binder.vars), binder.body, Args::from(terms.args(binder.body)));
    let are_alike = vars.iter().all(|&var| terms.sort(var) == terms.sort(vars[0]));
    require(are_alike && FxHashSet::from_iter(&vars).len() == vars.len(), "its variables cannot be exchanged")?;
    require(terms.op(body) == Op::And && !terms.is_quantified(body), "it is no conjunction without quantifiers")?;
    let (general, clauses) = parts.split_at_checked(parents.len()).ok_or("a parent is left out")?;
    require(match_all(terms, general, parents), "its parents are no instance of it")?;

    // A transposition and a full cycle generate every permutation.
    let (all, mut swapped, mut rotated) = (terms.make(Op::And, general), vars.clone(), vars.clone());
    swapped.swap(0, 1);
    rotated.rotate_left(1);
    for permuted in [swapped, rotated] {
        let image = terms.substitute(all, &vars, &permuted);
        require(normalizer.agree(terms, all, image), "its parents are not symmetric")?;
    }
    require(can_be_arranged(terms, &vars, clauses), "no order of the terms need satisfy its clauses")
}

/// Whether one substitution makes each pattern its term.
fn match_all(terms: &Terms, patterns: &[TermId], instances: &[TermId]) -> bool {
    let mut matched = FxHashMap::default();
    let mut open = Vec::from_iter(patterns.iter().copied().zip(instances.iter().copied()));
    while let Some((pattern, instance)) = open.pop() {
        let (args, others) = (terms.args(pattern), terms.args(instance));
        match (matched.insert(pattern, instance), terms.op(pattern)) {
            (Some(earlier), _) if earlier == instance => {}
            (None, Op::Var(_)) if terms.sort(pattern) == terms.sort(instance) => {}
            (None, op) if op == terms.op(instance) && args.len() == others.len() => {
                open.extend(args.iter().copied().zip(others.iter().copied()));
            }
            _ => return false,
        }
    }
    true
}

/// A run of clauses `t != A | t = B` fixes the variables of `t`, and then `B`. If `t` equals a variable that is not yet
/// fixed, exchanging that with `B` satisfies the run, and the earlier runs, which hold for all that are not fixed.
fn can_be_arranged(terms: &Terms, vars: &[TermId], clauses: &[TermId]) -> bool {
    let (mut unfixed, mut run) = (FxHashSet::from_iter(vars.iter().copied()), None);
    let sides = |atom: TermId| (terms.op(atom) == Op::Eq).then(|| (terms.args(atom)[0], terms.args(atom)[1]));
    clauses.iter().all(|&clause| {
        let (Op::Or, &[denied, chosen]) = (terms.op(clause), terms.args(clause)) else { return false };
        let denied = (terms.op(denied) == Op::Not).then(|| sides(terms.args(denied)[0])).flatten();
        let (Some((subject, other)), Some((term, least))) = (denied, sides(chosen)) else { return false };
        let goes_on = run.replace(chosen) == Some(chosen);
        unfixed.retain(|var| !terms.free_vars(term).contains(var));
        subject == term && (goes_on || unfixed.remove(&least)) && unfixed.contains(&other)
    })
}
