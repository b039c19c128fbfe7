//! The schema of well-founded induction, on the first variable of a universal formula:
//!
//! ```text
//! ~ ![X,Y..]: (~H1 | .. | ~Hn | F)  |  ![X,Y..]: F
//! ```
//!
//! Each hypothesis is `![Z..]: (~G1 | .. | ~Gk | F')`, where `F'` is an instance of `F` with `T` for `X`, and the guards
//! say that `T` is less than `X`. In a datatype, `T` applies selectors to `X`, and a guard tests for the constructor of
//! each. In the integers, `T` lies between `X` and a pivot that all hypotheses share and leave as it is.

use rustc_hash::FxHashSet;

use super::compare::alike;
use crate::logic::{Args, Builtin, Op, SortId, SortKind, SymbolKind, TermId, Terms};

pub(crate) fn is_axiom(terms: &mut Terms, formula: TermId) -> bool {
    check(terms, formula).is_some()
}

fn negated(terms: &Terms, literal: TermId) -> Option<TermId> {
    (terms.op(literal) == Op::Not).then(|| terms.args(literal)[0])
}

fn universal(terms: &Terms, formula: TermId) -> Option<(Args, TermId)> {
    let binder = terms.binder(formula).filter(|_| matches!(terms.op(formula), Op::Forall(_)))?;
    Some((binder.vars.into(), binder.body))
}

/// The formulas that a disjunction negates, and its last part.
fn implication(terms: &Terms, formula: TermId) -> Option<(Args, TermId)> {
    let (&last, others) = terms.args(formula).split_last().filter(|_| terms.op(formula) == Op::Or)?;
    Some((others.iter().map(|&literal| negated(terms, literal)).collect::<Option<_>>()?, last))
}

fn check(terms: &mut Terms, formula: TermId) -> Option<()> {
    let (premises, goal) = implication(terms, formula).filter(|it| it.0.len() == 1)?;
    let ((vars, body), (same, step)) = (universal(terms, goal)?, universal(terms, premises[0])?);
    let (hypotheses, _) = implication(terms, step).filter(|it| it.1 == body && same == vars)?;
    (FxHashSet::from_iter(&vars).len() == vars.len()).then_some(())?;
    let mut pivots = FxHashSet::default();
    for hypothesis in hypotheses {
        let (own, clause) = universal(terms, hypothesis).unwrap_or((Args::new(), hypothesis));
        let (guards, instance) = implication(terms, clause).filter(|_| own.iter().all(|var| !vars.contains(var)))?;
        let values = proposal(terms, &vars, body, instance);
        let expected = terms.substitute(body, &vars, &values);
        alike(terms, expected, instance).then_some(())?;
        if terms.sort(vars[0]) == SortId::INT {
            let pivot = pivot(terms, vars[0], values[0], &guards)?;
            let is_fixed = |var: &TermId| (1..vars.len()).any(|at| vars[at] == *var && values[at] == *var);
            terms.free_vars(pivot).iter().all(is_fixed).then(|| pivots.insert(pivot))?;
        } else {
            is_part(terms, vars[0], values[0], &guards)?;
        }
    }
    (pivots.len() <= 1).then_some(())
}

/// For each variable, a term of its sort that stands in its place in the instance, or else itself.
fn proposal(terms: &Terms, vars: &[TermId], body: TermId, instance: TermId) -> Args {
    let (mut values, mut pairs, mut seen) = (Args::from(vars), vec![(body, instance)], FxHashSet::default());
    while let Some((general, special)) = pairs.pop() {
        match vars.iter().position(|&var| var == general) {
            Some(at) if terms.sort(general) == terms.sort(special) => values[at] = special,
            None if general != special && seen.insert(general) => {
                pairs.extend(terms.args(general).iter().copied().zip(terms.args(special).iter().copied()))
            }
            _ => {}
        }
    }
    values
}

/// The `B` of the guards `B <= T` and `T < X`, or `T <= B` and `X < T`.
fn pivot(terms: &Terms, var: TermId, smaller: TermId, guards: &[TermId]) -> Option<TermId> {
    let &[weak, strict] = guards else { return None };
    ([weak, strict].map(|it| terms.as_builtin(it)) == [Some(Builtin::Le), Some(Builtin::Lt)]).then_some(())?;
    let side = (0..2).find(|&at| terms.args(strict)[at] == smaller && terms.args(strict)[1 - at] == var)?;
    (terms.args(weak)[1 - side] == smaller).then(|| terms.args(weak)[side])
}

fn is_part(terms: &Terms, var: TermId, mut part: TermId, guards: &[TermId]) -> Option<()> {
    loop {
        let (&SymbolKind::Selector { constructor, .. }, &[whole]) = (terms.kind(part)?, terms.args(part)) else {
            return None;
        };
        let tests = |&guard: &TermId| {
            terms.kind(guard) == Some(&SymbolKind::Tester { constructor }) && terms.args(guard) == [whole]
        };
        let is_data = matches!(terms.sorts.kind(terms.sort(whole)), SortKind::Datatype(data) if !data.codata);
        part = (is_data && guards.iter().any(tests)).then_some(whole)?;
        if part == var {
            return Some(());
        }
    }
}
