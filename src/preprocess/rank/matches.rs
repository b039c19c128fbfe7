//! Which terms and literals of a premise have an instance in the goal.
//!
//! Shared symbols say that a premise is on the same subject. A match says that it applies.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::learned::{Features, features, flag, log, log2};
use crate::logic::{Id, IdVec, Op, SortId, SymbolId, TermId, Terms};
use crate::preprocess::Facts;
use crate::preprocess::polarity::{Polarity, polarities};
use crate::preprocess::uses::Uses;

/// Only so many subterms of a premise are looked at, and so many of the goal's with each head.
const MOST_SUBTERMS: u32 = 250;
const MOST_TARGETS: usize = 48;

/// What an equality sign tells, in bits.
const EQUALITY_INFORMATION: f32 = 0.5;

type Bindings = SmallVec<[(TermId, TermId); 8]>;

/// The goal's terms and atoms with one head.
#[derive(Clone, Default)]
struct Targets {
    all: Vec<(TermId, Polarity)>,
    polarity: Polarity,
}

struct Goal<'a> {
    terms: &'a Terms,
    /// The rarer a symbol is, the more it tells.
    information: IdVec<SymbolId, f32>,
    applications: IdVec<SymbolId, Targets>,
    equations: Targets,
}

/// What is known of a subterm.
#[derive(Clone, Copy, Default)]
struct Part {
    is_matched: bool,
    /// That of all its symbols, and of those in matched subterms with arguments.
    information: f32,
    covered: f32,
    /// A bit for each. Several share one.
    vars: u64,
}

/// The conclusions of a premise, or its hypotheses.
#[derive(Clone, Copy, Default)]
struct Literals {
    count: u32,
    /// Those with an instance of the opposite sign in the goal, the most that one of them tells, and those with only
    /// their predicate there under that sign.
    opposed: u32,
    best: f32,
    predicates: u32,
    /// Those with an instance of the same sign.
    repeated: u32,
    /// The most that a predicate tells which the goal does not oppose.
    strangest: f32,
}

#[derive(Default)]
struct Tally {
    subterms: u32,
    whole: Part,
    matched_vars: u64,
    /// The match that tells most, and its instance.
    best: Part,
    instance: TermId,
    /// The hypotheses, and the conclusions.
    literals: [Literals; 2],
    /// Of the equation or equivalence with the best matched side: that side, the other, and whether it is the left one.
    sides: [Part; 2],
    is_left: bool,
}

/// For each fact.
pub(super) fn features(terms: &Terms, facts: &Facts, symbols: &Uses) -> Vec<Features<25>> {
    let goal = Goal::new(terms, facts, symbols);
    let tallies = Vec::from_iter(facts.list.iter().map(|&fact| {
        let mut tally = Tally::default();
        tally.whole = goal.walk(facts.formula(fact), Polarity::only(true), &mut tally);
        tally
    }));
    let mut rivals = FxHashMap::<TermId, u32>::default();
    tallies.iter().for_each(|tally| *rivals.entry(tally.instance).or_default() += 1);
    let bits = |information: f32| log2(1.0 + information);
    let features = |tally: &Tally| {
        let Tally { whole, best, literals: [hypotheses, conclusions], sides: [side, other], .. } = *tally;
        let missing = |vars: u64| log((whole.vars & !vars).count_ones());
        features! {
            information: bits(whole.information),
            unmatched_information: bits((whole.information - whole.covered).max(0.0)),
            matched_share: whole.covered / (whole.information + 0.1),
            unmatched_variables: missing(tally.matched_vars),
            best_match: bits(best.information),
            best_match_lacks: missing(best.vars),
            best_match_rivals: log(rivals[&tally.instance]),
            hypotheses: log(hypotheses.count),
            given_hypotheses: log(hypotheses.opposed),
            best_hypothesis: bits(hypotheses.best),
            foreign_hypotheses: log(hypotheses.count - hypotheses.predicates),
            denied_hypotheses: log(hypotheses.repeated),
            strangest_hypothesis: hypotheses.strangest,
            conclusions: log(conclusions.count),
            wanted_conclusions: log(conclusions.opposed),
            best_conclusion: bits(conclusions.best),
            foreign_conclusions: log(conclusions.count - conclusions.predicates),
            given_conclusions: log(conclusions.repeated),
            strangest_conclusion: conclusions.strangest,
            best_side: bits(side.information),
            best_side_is_left: flag(tally.is_left),
            best_side_lacks: missing(side.vars),
            other_side: bits(other.information),
            other_side_matches: flag(other.is_matched),
            other_side_unmatched: bits((other.information - other.covered).max(0.0)),
        }
    };
    tallies.iter().map(features).collect()
}

impl<'a> Goal<'a> {
    fn new(terms: &'a Terms, facts: &Facts, symbols: &Uses) -> Self {
        let mut information = IdVec::from_iter(terms.symbol_ids().map(|_| 1.0));
        for it in symbols.by_fact().flatten() {
            information[SymbolId::new(it.key as usize)] = log(facts.list.len()) - log2(it.count as f32);
        }
        let applications = terms.symbol_ids().map(|_| Targets::default()).collect();
        let mut goal = Self { terms, information, applications, equations: Targets::default() };
        for &fact in facts.list.iter().take_while(|fact| fact.goal) {
            for (term, polarity) in polarities(terms, facts.formula(fact), |_| true) {
                let targets = match terms.op(term) {
                    Op::App(symbol) => &mut goal.applications[symbol],
                    Op::Eq if !is_equivalence(terms, term) => &mut goal.equations,
                    _ => continue,
                };
                targets.polarity.join(polarity);
                targets.all.extend((targets.all.len() < MOST_TARGETS).then_some((term, polarity)));
            }
        }
        goal
    }

    fn walk(&self, term: TermId, polarity: Polarity, tally: &mut Tally) -> Part {
        let terms = self.terms;
        let (targets, own) = match terms.op(term) {
            Op::Var(number) => return Part { is_matched: true, vars: 1 << (number % 64), ..Part::default() },
            _ if tally.subterms >= MOST_SUBTERMS => return Part::default(),
            Op::App(symbol) => (Some(&self.applications[symbol]), self.information[symbol]),
            Op::Eq if !is_equivalence(terms, term) => (Some(&self.equations), EQUALITY_INFORMATION),
            _ => (None, 0.0),
        };
        tally.subterms += 1;
        let body = terms.binder(term).map(|binder| binder.body);
        let args = if body.is_some() { body.as_slice() } else { terms.args(term) };
        let (mut part, mut sides) =
            (Part { is_matched: true, information: own, ..Part::default() }, [Part::default(); 2]);
        for (at, &arg) in args.iter().enumerate() {
            let below = self.walk(arg, polarity.of_argument(terms, term, at), tally);
            (part.information, part.covered) = (part.information + below.information, part.covered + below.covered);
            (part.is_matched, part.vars) = (part.is_matched && below.is_matched, part.vars | below.vars);
            sides[at.min(1)] = below;
        }
        if terms.op(term) == Op::Eq && polarity.positive {
            for at in (0..2).filter(|&at| sides[at].is_matched) {
                if sides[at].information > tally.sides[0].information {
                    (tally.sides, tally.is_left) = ([sides[at], sides[1 - at]], at == 0);
                }
            }
        }
        let Some(targets) = targets else { return Part { is_matched: false, ..part } };
        let is_atom = terms.sort(term) == SortId::BOOL;
        let candidates = if part.is_matched { &targets.all[..] } else { &[] };
        let mut instances = candidates.iter().filter(|it| self.matches(term, it.0));
        let first = instances.next();
        part.is_matched = first.is_some();
        if let Some(&(instance, _)) = first.filter(|_| is_atom || !args.is_empty()) {
            (part.covered, tally.matched_vars) = (part.information, tally.matched_vars | part.vars);
            if part.information > tally.best.information {
                (tally.best, tally.instance) = (part, instance);
            }
        }
        if is_atom {
            let mut signs = Polarity::default();
            first.into_iter().chain(instances).for_each(|it| signs.join(it.1));
            let has = |polarity: Polarity, sign: bool| if sign { polarity.positive } else { polarity.negative };
            for sign in [false, true].into_iter().filter(|&sign| has(polarity, sign)) {
                let (literals, is_opposed) = (&mut tally.literals[usize::from(sign)], has(signs, !sign));
                literals.count += 1;
                literals.opposed += u32::from(is_opposed);
                literals.best = literals.best.max(flag(is_opposed) * part.information);
                literals.predicates += u32::from(has(targets.polarity, !sign));
                literals.repeated += u32::from(has(signs, sign));
                literals.strangest = literals.strangest.max(flag(!has(targets.polarity, !sign)) * own);
            }
        }
        part
    }

    /// The two have the same head.
    fn matches(&self, pattern: TermId, target: TermId) -> bool {
        let (own, theirs) = (self.terms.args(pattern), self.terms.args(target));
        self.all_match(own, theirs, &mut Bindings::new())
            || self.terms.op(pattern) == Op::Eq && self.all_match(own, &[theirs[1], theirs[0]], &mut Bindings::new())
    }

    fn all_match(&self, patterns: &[TermId], targets: &[TermId], bindings: &mut Bindings) -> bool {
        let terms = self.terms;
        let matches = |(&pattern, &target): (&TermId, &TermId)| match terms.op(pattern) {
            Op::Var(_) => match bindings.iter().find(|binding| binding.0 == pattern) {
                Some(binding) => binding.1 == target,
                None => {
                    bindings.push((pattern, target));
                    terms.sort(pattern) == terms.sort(target)
                }
            },
            op => op == terms.op(target) && self.all_match(terms.args(pattern), terms.args(target), bindings),
        };
        patterns.len() == targets.len() && patterns.iter().zip(targets).all(matches)
    }
}

fn is_equivalence(terms: &Terms, equation: TermId) -> bool {
    terms.sort(terms.args(equation)[0]) == SortId::BOOL
}
