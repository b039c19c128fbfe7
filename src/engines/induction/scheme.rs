//! The inductions that are tried on a conjecture, each as its step: the conjecture under hypotheses.
//!
//! They have the very shapes that the checker knows. Each hypothesis comes twice, once with the other variables as they
//! are, so that its terms are at hand, and once for all their values.

use std::cmp::Reverse;

use super::conjecture::Conjecture;
use super::theory::Theory;
use crate::logic::{Args, Builtin, Memo, Op, Polynomial, Rational, SortId, SortKind, SymbolKind, TermId, Terms};

const MOST_VARIABLES: usize = 4;
const MOST_PIVOTS: usize = 4;
const MOST_PARTS: usize = 12;
/// From this stage on, the goal is also tried on variables that no function recurs on, and on deeper parts.
const LATE_STAGE: u32 = 3;

/// Guards, and a term that they make smaller than the variable.
type Smaller = (Args, TermId);

/// The likeliest first.
pub(super) fn steps(
    terms: &mut Terms,
    theory: &Theory,
    conjecture: &Conjecture,
    stage: u32,
    is_goal: bool,
) -> Vec<TermId> {
    let (calls, is_late) =
        (terms.subterms([conjecture.body], |term| !terms.is_closed(term)), is_goal && stage >= LATE_STAGE);
    let uses = |var: TermId| {
        let places = calls.iter().flat_map(|&call| terms.args(call).iter().enumerate().map(move |it| (call, it)));
        let descent = |(call, (place, &arg)): (TermId, (usize, &TermId))| {
            let Op::App(symbol) = terms.op(call) else { return None };
            let is_built = terms.constructor(arg).is_some() || terms.sort(arg) == SortId::INT;
            let holds_it = arg == var || is_built && terms.args(arg).contains(&var);
            theory.descents.get(&(symbol, place)).filter(|_| holds_it).map(|&depth| (depth, arg == var))
        };
        let found = Vec::from_iter(places.filter_map(descent));
        (found.iter().map(|it| 1 + usize::from(it.1)).sum::<usize>(), var)
    };
    let mut ranked = Vec::from_iter(conjecture.vars.iter().map(|&var| uses(var)).filter(|it| it.0 > 0 || is_late));
    ranked.sort_by_key(|&(score, _)| Reverse(score));
    let functions = theory.functions_behind(terms, conjecture.formula);
    let deepest = theory.descents.iter().filter(|it| functions.contains(&it.0.0)).map(|it| *it.1).max().unwrap_or(1);
    let mut steps = Vec::new();
    for (_, var) in ranked.into_iter().take(MOST_VARIABLES) {
        if terms.sort(var) == SortId::INT {
            for pivot in pivots(terms, theory, conjecture, var) {
                let neighbours = [false, true].map(|is_above| neighbour(terms, var, pivot, is_above));
                steps.push(step(terms, conjecture, var, &neighbours, pivot));
            }
        }
        for depth in 1..=deepest.max(1 + usize::from(is_late)).min(3) {
            let parts = parts(terms, var, depth);
            steps.extend((!parts.is_empty()).then(|| step(terms, conjecture, var, &parts, TermId::TRUE)));
        }
    }
    steps.dedup();
    steps
}

/// The variables of `fixed` keep their values in the hypotheses.
fn step(
    terms: &mut Terms,
    Conjecture { vars, body, .. }: &Conjecture,
    var: TermId,
    smaller: &[Smaller],
    fixed: TermId,
) -> TermId {
    let vars: Args = [var].into_iter().chain(vars.iter().copied().filter(|&other| other != var)).collect();
    let mut literals = Args::new();
    for ((guards, term), is_general) in smaller.iter().flat_map(|it| [(it, false), (it, true)]) {
        let (mut values, mut own) = (vars.clone(), Args::new());
        values[0] = *term;
        for value in values.iter_mut().skip(1).filter(|_| is_general) {
            if !terms.free_vars(fixed).contains(value) {
                *value = terms.fresh_var(terms.sort(*value));
                own.push(*value);
            }
        }
        let mut clause: Args = guards.iter().map(|&guard| terms.make(Op::Not, &[guard])).collect();
        clause.push(terms.substitute(*body, &vars, &values));
        let clause = terms.make(Op::Or, &clause);
        let hypothesis = terms.quantify(true, &own, clause, &[]);
        literals.push(terms.make(Op::Not, &[hypothesis]));
    }
    literals.dedup();
    literals.push(*body);
    let clause = terms.make(Op::Or, &literals);
    terms.quantify(true, &vars, clause, &[])
}

/// The parts of a variable that have its sort, with at most `depth` such parts on the way to them.
fn parts(terms: &mut Terms, var: TermId, depth: usize) -> Vec<Smaller> {
    let (mut open, mut found) = (std::collections::VecDeque::from([(Args::new(), var, 0)]), Vec::new());
    while let Some((guards, whole, level)) = open.pop_front() {
        let SortKind::Datatype(datatype) = terms.sorts.kind(terms.sort(whole)).clone() else { continue };
        for constructor in datatype.constructors.iter().filter(|_| !datatype.codata && guards.len() <= depth) {
            let guards: Args = guards.iter().copied().chain([terms.app(constructor.tester, &[whole])]).collect();
            for &selector in &constructor.selectors {
                let part = terms.app(selector, &[whole]);
                let is_own = terms.sort(part) == terms.sort(var);
                found.extend(is_own.then(|| (guards.clone(), part)));
                open.extend(
                    (level + usize::from(is_own) < depth).then(|| (guards.clone(), part, level + usize::from(is_own))),
                );
            }
        }
    }
    found.truncate(MOST_PARTS);
    found
}

/// The next integer towards the pivot, from above or from below.
fn neighbour(terms: &mut Terms, var: TermId, pivot: TermId, is_above: bool) -> Smaller {
    let offset = terms.number(if is_above { Rational::ONE } else { Rational::MINUS_ONE }, SortId::INT);
    let next = terms.builtin(Builtin::Add, &[var, offset], SortId::INT);
    let [weak, strict] = if is_above { [[next, pivot], [var, next]] } else { [[pivot, next], [next, var]] };
    let guards =
        [(Builtin::Le, weak), (Builtin::Lt, strict)].map(|(order, sides)| terms.builtin(order, &sides, SortId::BOOL));
    (guards[..].into(), next)
}

/// What stands in the variable's place in another application, what the conjecture compares it with, and the numbers of
/// the axioms.
fn pivots(terms: &mut Terms, theory: &Theory, conjecture: &Conjecture, var: TermId) -> Vec<TermId> {
    let parts = terms.subterms([conjecture.body], |_| true);
    let mut pivots = Vec::new();
    for &call in parts.iter().filter(|&&call| terms.kind(call) == Some(&SymbolKind::Uninterpreted)) {
        for (place, _) in terms.args(call).iter().enumerate().filter(|it| *it.1 == var) {
            pivots.extend(
                parts.iter().filter(|&&other| terms.op(other) == terms.op(call)).map(|&other| terms.args(other)[place]),
            );
        }
    }
    for comparison in parts {
        if let (Some(Builtin::Le | Builtin::Lt), &[left, right]) =
            (terms.as_builtin(comparison), terms.args(comparison))
            && terms.sort(left) == SortId::INT
        {
            let [left, right] = [left, right].map(|side| terms.simplify(side, &mut Memo::default()));
            pivots.extend(
                Polynomial::difference(terms, left, right).solved_for(terms, var).map(|it| it.term(terms, SortId::INT)),
            );
        }
    }
    let (mut chosen, zero) = (Vec::new(), terms.number(Rational::ZERO, SortId::INT));
    for pivot in pivots.into_iter().chain(theory.numbers.iter().copied()).chain([zero]) {
        let is_in_scope = terms.free_vars(pivot).iter().all(|other| *other != var && conjecture.vars.contains(other));
        chosen.extend((is_in_scope && !chosen.contains(&pivot) && chosen.len() < MOST_PIVOTS).then_some(pivot));
    }
    chosen
}
