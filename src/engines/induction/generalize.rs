//! Stronger forms of the goal, which give stronger hypotheses. Testing weeds out the false ones.

use rustc_hash::FxHashSet;

use super::conjecture::Conjecture;
use super::theory::Theory;
use crate::logic::{Args, Builtin, Memo, Op, Rational, SortId, TermId, Terms};

const MOST_CANDIDATES: usize = 12;

pub(super) fn candidates(terms: &mut Terms, theory: &Theory, goal: &Conjecture) -> Vec<Conjecture> {
    let (literals, mut bodies) = (terms.operands(Op::Or, goal.body), Vec::new());
    let parts = terms.subterms([goal.body], |term| terms.binder(term).is_none());
    // A term that occurs twice becomes a variable.
    let (mut seen, mut repeated) =
        (FxHashSet::default(), Vec::from_iter(parts.iter().flat_map(|&it| terms.args(it)).copied()));
    repeated.retain(|&term| !seen.insert(term) && !terms.args(term).is_empty() && terms.sort(term) != SortId::BOOL);
    for term in repeated {
        let var = terms.fresh_var(terms.sort(term));
        bodies.push(replaced(terms, &literals, term, var));
    }
    // A bound moves to where the axioms start.
    for (at, &literal) in literals.iter().enumerate().filter(|_| literals.len() > 1) {
        let atom = terms.atom(literal).0;
        let is_bound = matches!(terms.as_builtin(atom), Some(Builtin::Le | Builtin::Lt));
        let limits = terms
            .args(atom)
            .iter()
            .filter(|&&side| is_bound && terms.sort(side) == SortId::INT && terms.is_value(side));
        if let Some(&limit) = limits.into_iter().next().filter(|&&it| terms.as_number(it) != Some(&Rational::ZERO)) {
            for &number in &theory.numbers {
                let mut moved = literals.clone();
                moved[at] = replaced(terms, &[literal], limit, number)[0];
                bodies.push(moved);
            }
        }
    }
    let mut seen = FxHashSet::from_iter([goal.formula]);
    let conjectures = bodies.into_iter().map(|literals| Conjecture::new(terms, &literals, &[]));
    conjectures.filter(|it| seen.insert(it.formula)).take(MOST_CANDIDATES).collect()
}

fn replaced(terms: &mut Terms, literals: &[TermId], old: TermId, new: TermId) -> Args {
    let (mut memo, swap) = (Memo::default(), |&arg: &TermId| if arg == old { new } else { arg });
    let mut rule =
        |terms: &mut Terms, term, args: &[TermId]| terms.make(terms.op(term), &args.iter().map(swap).collect::<Args>());
    literals.iter().map(|&literal| terms.rewrite(literal, &mut memo, &mut rule)).collect()
}
