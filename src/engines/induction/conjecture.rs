//! What is to be proved by induction: a universal disjunction.

use rustc_hash::FxHashSet;

use crate::logic::{Args, Memo, Op, SortId, SymbolKind, TermId, Terms};
use crate::preprocess::{Fact, Facts};
use crate::proof::StepId;

/// The most ground facts that are taken as premises of the goal.
const MOST_PREMISES: usize = 40;

#[derive(Clone)]
pub(super) struct Conjecture {
    pub(super) vars: Args,
    pub(super) body: TermId,
    pub(super) formula: TermId,
    /// The same, with the patterns by which it is used as a lemma.
    pub(super) hinted: TermId,
}

impl Conjecture {
    /// The universal closure of a disjunction.
    pub(super) fn new(terms: &mut Terms, literals: &[TermId], triggers: &[TermId]) -> Self {
        let body = match *literals {
            [] => TermId::FALSE,
            [only] => only,
            _ => terms.make(Op::Or, literals),
        };
        let vars = Args::from(terms.free_vars(body));
        let hints: Args = triggers.iter().map(|&trigger| terms.make(Op::Pattern, &[trigger])).collect();
        Self {
            formula: terms.quantify(true, &vars, body, &[]),
            hinted: terms.quantify(true, &vars, body, &hints),
            vars,
            body,
        }
    }
}

/// The facts that the goal's conjecture contradicts.
#[derive(Clone, Default)]
pub(crate) struct Goal {
    pub(crate) facts: Vec<StepId>,
    /// Their constants that it has made variables, each after its variable.
    pub(crate) constants: Vec<(TermId, TermId)>,
}

impl Goal {
    /// The conjecture denies the negated goal, together with the ground facts about its constants. A constant about which
    /// nothing else is said may stand for any value.
    pub(super) fn find(terms: &mut Terms, facts: &Facts) -> (Self, Conjecture) {
        let constants_of = |terms: &Terms, fact: Fact| {
            let is_constant =
                |&term: &TermId| terms.args(term).is_empty() && terms.kind(term) == Some(&SymbolKind::Uninterpreted);
            terms.subterms([facts.formula(fact)], |_| true).into_iter().filter(is_constant).collect::<Args>()
        };
        let is_axiom = |fact: &Fact| !fact.goal && terms.is_quantified(facts.formula(*fact));
        let fixed =
            FxHashSet::from_iter(facts.list.iter().copied().filter(is_axiom).flat_map(|it| constants_of(terms, it)));
        let others = facts.list.iter().filter(|fact| !is_axiom(fact));
        let (mut chosen, mut waiting): (Vec<_>, Vec<_>) =
            others.map(|&it| (it, constants_of(terms, it))).partition(|it| it.0.goal);
        let (mut goal, mut next) = (Self::default(), 0);
        while let Some((_, constants)) = chosen.get(next).cloned() {
            for constant in constants
                .into_iter()
                .filter(|it| !fixed.contains(it) && chosen.len() <= MOST_PREMISES)
                .collect::<Args>()
            {
                if goal.constants.iter().all(|it| it.1 != constant) {
                    goal.constants.push((terms.fresh_var(terms.sort(constant)), constant));
                    chosen.extend(waiting.extract_if(.., |(_, theirs)| theirs.contains(&constant)));
                }
            }
            next += 1;
        }
        goal.facts = chosen.iter().map(|(fact, _)| fact.step).collect();
        let mut literals = disjuncts(terms, chosen.iter().map(|(fact, _)| facts.formula(*fact)));
        let general = |arg: &TermId| goal.constants.iter().find(|it| it.1 == *arg).map_or(*arg, |it| it.0);
        let (mut memo, mut rule) = (Memo::default(), |terms: &mut Terms, term, args: &[TermId]| {
            terms.make(terms.op(term), &args.iter().map(general).collect::<Args>())
        });
        literals.iter_mut().for_each(|it| *it = terms.rewrite(general(it), &mut memo, &mut rule));
        let conjecture = Conjecture::new(terms, &literals, &[]);
        (goal, conjecture)
    }
}

/// Literals whose universal disjunction says that not all of the formulas hold. Quantifiers are opened in the order in
/// which the checker opens them.
fn disjuncts(terms: &mut Terms, formulas: impl DoubleEndedIterator<Item = TermId>) -> Args {
    let (mut open, mut literals) = (Vec::from_iter(formulas.rev().map(|formula| (formula, false))), Args::new());
    let (mut used, mut seen) = (FxHashSet::default(), FxHashSet::default());
    while let Some((formula, positive)) = open.pop() {
        let args = terms.args(formula);
        match (terms.op(formula), positive) {
            _ if !seen.insert((formula, positive)) => {}
            (Op::Not, _) => open.push((args[0], !positive)),
            (Op::Or, true) | (Op::And, false) => open.extend(args.iter().rev().map(|&arg| (arg, positive))),
            (Op::Forall(count), true) | (Op::Exists(count), false)
                if args[..count as usize].iter().all(|it| !used.contains(it)) =>
            {
                used.extend(args[..count as usize].iter().copied());
                open.push((args[count as usize], positive));
            }
            _ => literals.push(terms.signed(formula, positive)),
        }
    }
    debug_assert!(literals.iter().all(|&literal| terms.sort(literal) == SortId::BOOL));
    literals
}
