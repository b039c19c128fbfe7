//! Breaks the symmetry of constants that name the elements of a finite domain (Déharbe et al., 2011).
//!
//! If the formulas treat the constants alike, a term that equals one of those not yet used may as well equal the first.
//! So that this is a consequence, it is said of new constants, which are the old ones in some order.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Fact, Facts, skolemize};
use crate::logic::{Args, Memo, Op, SortId, SymbolKind, TermId, Terms};
use crate::model::Definition;
use crate::proof::Rule;

/// Each test of a domain walks the whole problem.
const MOST_DOMAINS: usize = 8;

pub(super) fn run(terms: &mut Terms, facts: &mut Facts) {
    let formulas = Vec::from_iter(facts.list.iter().map(|&fact| facts.formula(fact)));
    if formulas.iter().any(|&formula| terms.is_quantified(formula)) {
        return;
    }
    let mut domains = Vec::from_iter(domains(terms, &formulas));
    domains.sort_by_key(|(constants, _)| Reverse(constants.len()));
    for (constants, members) in domains.into_iter().take(MOST_DOMAINS) {
        let vars: Args = constants.iter().map(|&constant| terms.fresh_var(terms.sort(constant))).collect();
        let mut memo = Memo::default();
        let mut general = |terms: &mut Terms, term: TermId| {
            terms.rewrite(term, &mut memo, &mut |terms, term, args| {
                let args = args.iter().map(|&arg| constants.binary_search(&arg).map_or(arg, |place| vars[place]));
                terms.make(terms.op(term), &Args::from_iter(args))
            })
        };
        let parts = Vec::from_iter(formulas.iter().map(|&formula| general(terms, formula)));
        let members = Vec::from_iter(members.iter().map(|&member| general(terms, member)));
        if is_symmetric(terms, &parts, &vars) {
            let clauses = breaking_clauses(terms, &parts, members, &vars);
            if !clauses.is_empty() {
                return replace(terms, facts, &constants, &vars, &parts, &clauses);
            }
        }
    }
}

/// The sets of constants, each with the terms that are asserted to equal one of them.
fn domains(terms: &Terms, formulas: &[TermId]) -> BTreeMap<Vec<TermId>, Vec<TermId>> {
    let conjunctions = terms.subterms(formulas.iter().copied(), |term| terms.op(term) == Op::And);
    let mut domains = BTreeMap::<_, Vec<_>>::new();
    for &clause in formulas.iter().chain(conjunctions.iter().flat_map(|&it| terms.args(it))) {
        let cases = terms.args(clause);
        if terms.op(clause) != Op::Or || cases.iter().any(|&case| terms.op(case) != Op::Eq) {
            continue;
        }
        for &member in terms.args(cases[0]).iter().filter(|&&member| terms.sort(member) != SortId::BOOL) {
            let other = |&case: &TermId| {
                let other = terms.args(case)[1 - terms.args(case).iter().position(|&side| side == member)?];
                (terms.args(other).is_empty() && terms.kind(other) == Some(&SymbolKind::Uninterpreted)).then_some(other)
            };
            if let Some(mut constants) = cases.iter().map(other).collect::<Option<Vec<_>>>() {
                constants.sort_unstable();
                constants.dedup();
                domains.entry(constants).or_default().push(member);
            }
        }
    }
    domains.retain(|constants, _| constants.len() > 1);
    domains
}

/// Whether a transposition and a full cycle, which generate every permutation, only reorder the formulas.
fn is_symmetric(terms: &mut Terms, parts: &[TermId], vars: &[TermId]) -> bool {
    let all = terms.make(Op::And, parts);
    let (mut swapped, mut rotated) = (Args::from(vars), Args::from(vars));
    swapped.swap(0, 1);
    rotated.rotate_left(1);
    let original = sorted(terms, all);
    [swapped, rotated].iter().all(|permuted| {
        let image = terms.substitute(all, vars, permuted);
        sorted(terms, image) == original
    })
}

/// The same for all formulas that differ only in the order and nesting of conjunctions, disjunctions and equations.
fn sorted(terms: &mut Terms, formula: TermId) -> TermId {
    terms.rewrite(formula, &mut Memo::default(), &mut |terms, term, args| {
        let (op, mut args) = (terms.op(term), Args::from(args));
        if matches!(op, Op::And | Op::Or) {
            args = args.iter().flat_map(|&arg| terms.operands(op, arg)).collect();
            args.sort_unstable();
            args.dedup();
        } else if op == Op::Eq {
            args.sort_unstable();
        }
        terms.make(op, &args)
    })
}

/// Takes first the terms that use up the fewest constants, and of those the one that the formulas say most about.
fn breaking_clauses(terms: &mut Terms, parts: &[TermId], mut members: Vec<TermId>, vars: &[TermId]) -> Vec<TermId> {
    let mut uses = FxHashMap::<TermId, usize>::default();
    for term in terms.subterms(parts.iter().copied(), |_| true) {
        terms.args(term).iter().for_each(|&arg| *uses.entry(arg).or_default() += 1);
    }
    let (mut unused, mut clauses) = (vars.to_vec(), Vec::new());
    loop {
        let needs = |member: TermId| terms.free_vars(member).iter().filter(|var| unused.contains(var)).count();
        let Some(&member) = members.iter().min_by_key(|&&it| (needs(it), Reverse(uses[&it]))) else { return clauses };
        members.retain(|&other| other != member);
        unused.retain(|var| !terms.free_vars(member).contains(var));
        if unused.len() < 2 {
            return clauses;
        }
        let least = terms.make(Op::Eq, &[member, unused.remove(0)]);
        for &other in &unused {
            let equal = terms.make(Op::Eq, &[member, other]);
            let differs = terms.make(Op::Not, &[equal]);
            clauses.push(terms.make(Op::Or, &[differs, least]));
        }
    }
}

/// Puts one fact about new constants in the place of those about the old ones.
fn replace(
    terms: &mut Terms,
    facts: &mut Facts,
    constants: &[TermId],
    vars: &[TermId],
    parts: &[TermId],
    clauses: &[TermId],
) {
    let about = facts.list.iter().zip(parts).filter(|&(_, &part)| !terms.is_closed(part));
    let (parents, parts): (Vec<_>, Vec<TermId>) = about.map(|(fact, &part)| (fact.step, part)).unzip();
    let body = terms.make(Op::And, &[&parts, clauses].concat());
    let formula = terms.quantify(false, vars, body, &[]);
    let step = facts.derivation.add(Rule::Symmetry, &parents, formula);
    let body = skolemize::witnessed(terms, &mut facts.derivation.links, formula);
    for (&constant, &witness) in constants.iter().zip(&facts.derivation.links.witnesses[&formula].0) {
        let Op::App(symbol) = terms.op(constant) else { unreachable!("a domain consists of constants") };
        facts.definitions.push(Definition { symbol, vars: Args::new(), body: witness });
    }
    let (replaced, goal) = (FxHashSet::from_iter(parents), facts.list[0].goal);
    facts.list.retain(|fact| !replaced.contains(&fact.step));
    let fact = facts.derive(Fact { step, goal, rank: 0, surprise: 0.0, condition: None }, Rule::Witness, body);
    facts.list.insert(0, fact);
}
