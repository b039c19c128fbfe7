//! Choosing triggers: sets of terms that together hold all of a quantifier's variables.

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::engines::instantiation::encoding::Encoding;
use crate::engines::instantiation::quantifier::Quantifier;
use crate::logic::{Args, Builtin, Op, SymbolKind, TermId, Terms};
use crate::strategy::Options;
use crate::strategy::options::{Multi, Patterns, Size};

/// Larger terms would hardly ever match, and are costly to compare.
const LARGEST: u32 = 200;
const MOST_CANDIDATES: usize = 64;
const MOST_MULTI_PATTERNS: usize = 3;

/// A subterm that could be part of a trigger.
#[derive(Clone, Copy)]
struct Candidate {
    term: TermId,
    /// Which of the variables to be bound it holds.
    vars: u128,
    /// Matching it is likely to make a term that it matches again, as with any offset.
    loops: bool,
    /// It matches nearly everything.
    bare: bool,
    /// It lies in a negative literal, so a match is likely to make the instance propagate.
    premise: bool,
}

pub(super) fn select(terms: &Terms, quantifier: &Quantifier, encoding: &Encoding, options: &Options) -> Vec<Args> {
    let needed = &quantifier.vars[quantifier.parameters..];
    let covers =
        |trigger: &Args| needed.iter().all(|var| trigger.iter().any(|&term| terms.free_vars(term).contains(var)));
    let is_usable =
        |trigger: &Args| trigger.iter().all(|&term| matches!(terms.op(term), Op::App(_)) && !terms.is_quantified(term));
    let given = quantifier
        .hints
        .iter()
        .filter(|&&hint| terms.op(hint) == Op::Pattern && options.triggers.patterns != Patterns::Ignore);
    let mut triggers: Vec<Args> = given.map(|&hint| terms.args(hint).into()).filter(is_usable).filter(covers).collect();
    if options.triggers.patterns == Patterns::Trust && !triggers.is_empty() || needed.len() > 128 {
        return triggers;
    }
    if needed.is_empty() {
        return vec![Args::new()];
    }
    let selector = Selector { terms, encoding, options, all: u128::MAX >> (128 - needed.len()) };
    for trigger in selector.infer(&selector.candidates(quantifier, needed)) {
        if !triggers.contains(&trigger) {
            triggers.push(trigger);
        }
    }
    triggers
}

struct Selector<'a> {
    terms: &'a Terms,
    encoding: &'a Encoding,
    options: &'a Options,
    all: u128,
}

impl Selector<'_> {
    /// Which of the needed variables a term holds.
    fn held(&self, term: TermId, needed: &[TermId]) -> u128 {
        let free = self.terms.free_vars(term);
        (0..needed.len()).filter(|&at| free.contains(&needed[at])).fold(0, |vars, at| vars | 1 << at)
    }

    fn candidates(&self, quantifier: &Quantifier, needed: &[TermId]) -> Vec<Candidate> {
        let terms = self.terms;
        let open = |roots: Vec<TermId>| terms.subterms(roots, |term| !terms.is_closed(term));
        let subterms = open(vec![quantifier.body]);
        let negative = quantifier.literals.iter().filter(|literal| !literal.positive);
        let premises = open(negative.map(|literal| quantifier.pattern.slots[literal.atom].term).collect());
        let mut excluded: FxHashSet<TermId> = FxHashSet::default();
        excluded.extend(
            quantifier.hints.iter().filter(|&&hint| terms.op(hint) == Op::NoPattern).flat_map(|&hint| terms.args(hint)),
        );
        // A partial application stands for the whole, which alone says what is applied to what.
        let heads =
            subterms.iter().filter(|&&term| self.encoding.is_application(terms, term)).map(|&term| terms.args(term)[0]);
        excluded.extend(heads.filter(|&head| self.encoding.is_application(terms, head)));

        let mut matchable = FxHashSet::with_capacity_and_hasher(subterms.len(), FxBuildHasher);
        let mut has_sum = FxHashSet::default();
        let mut candidates = Vec::new();
        for &term in &subterms {
            let has_plain_args = terms.args(term).iter().all(|&arg| terms.is_closed(arg) || matchable.contains(&arg));
            if !matches!(terms.op(term), Op::Var(_) | Op::App(_)) || !has_plain_args || terms.size(term) > LARGEST {
                continue;
            }
            matchable.insert(term);
            if terms.as_builtin(term) == Some(Builtin::Add) || terms.args(term).iter().any(|arg| has_sum.contains(arg))
            {
                has_sum.insert(term);
            }
            let vars = self.held(term, needed);
            if vars != 0 && self.can_head(term) && !excluded.contains(&term) && candidates.len() < MOST_CANDIDATES {
                let loops = self.options.triggers.avoid_loops
                    && (has_sum.contains(&term) || subterms.iter().any(|&other| self.grows_into(term, other)));
                let (bare, premise) = (self.encoding.is_bare(terms, term), premises.binary_search(&term).is_ok());
                candidates.push(Candidate { term, vars, loops, bare, premise });
            }
        }
        if self.options.triggers.relational {
            candidates.extend(self.relations(quantifier, needed, &matchable));
        }
        candidates
    }

    /// Equalities and comparisons among the literals, to be matched against those asserted.
    fn relations(&self, quantifier: &Quantifier, needed: &[TermId], matchable: &FxHashSet<TermId>) -> Vec<Candidate> {
        let terms = self.terms;
        let relation = |term: TermId, positive: bool| {
            let is_relation = positive && terms.op(term) == Op::Eq
                || matches!(terms.kind(term), Some(SymbolKind::Builtin(Builtin::Le | Builtin::Lt)));
            let vars = self.held(term, needed);
            let is_plain = terms.args(term).iter().all(|&arg| terms.is_closed(arg) || matchable.contains(&arg));
            (is_relation && is_plain && vars != 0).then_some(Candidate {
                term,
                vars,
                loops: false,
                bare: false,
                premise: true,
            })
        };
        quantifier
            .literals
            .iter()
            .filter_map(|literal| relation(quantifier.pattern.slots[literal.atom].term, literal.positive))
            .collect()
    }

    /// Linear arithmetic has too many equal forms for its terms to be found by their top symbol.
    fn can_head(&self, term: TermId) -> bool {
        use Builtin::{Add, Le, Lt, Widen};
        self.terms.monomial(term).0 == term
            && self
                .terms
                .kind(term)
                .is_some_and(|kind| !matches!(kind, SymbolKind::Builtin(Add | Le | Lt | Widen) | SymbolKind::Name))
    }

    /// Whether `other` is an instance of `term` that binds a variable to a larger open term.
    fn grows_into(&self, term: TermId, other: TermId) -> bool {
        let terms = self.terms;
        if terms.op(term) != terms.op(other) || terms.size(other) <= terms.size(term) {
            return false;
        }
        let mut bound = FxHashMap::default();
        let mut pairs = vec![(term, other)];
        while let Some((general, special)) = pairs.pop() {
            let agree = match terms.op(general) {
                Op::Var(_) => *bound.entry(general).or_insert(special) == special,
                op => op == terms.op(special) && terms.args(general).len() == terms.args(special).len(),
            };
            if !agree {
                return false;
            }
            pairs.extend(terms.args(general).iter().copied().zip(terms.args(special).iter().copied()));
        }
        bound.values().any(|&value| !terms.args(value).is_empty() && !terms.is_closed(value))
    }

    fn infer(&self, candidates: &[Candidate]) -> Vec<Args> {
        let whole: Vec<Candidate> = candidates.iter().copied().filter(|candidate| candidate.vars == self.all).collect();
        let flaw = |candidate: &Candidate| (candidate.loops, candidate.bare);
        let least = whole.iter().map(flaw).min();
        let best: Vec<Candidate> = whole.iter().copied().filter(|candidate| Some(flaw(candidate)) == least).collect();
        let mut triggers: Vec<Args> = self.by_size(&best).iter().map(|candidate| [candidate.term][..].into()).collect();
        if self.options.triggers.multi == Multi::Always || least != Some((false, false)) {
            let parts: Vec<Candidate> =
                candidates.iter().copied().filter(|candidate| candidate.vars != self.all).collect();
            triggers.extend(self.multi_patterns(self.by_size(&parts)));
        }
        triggers
    }

    /// Of nested candidates with the same variables, keeps those that the options prefer.
    fn by_size(&self, candidates: &[Candidate]) -> Vec<Candidate> {
        let is_inside = |inner: &Candidate, outer: &Candidate| {
            inner.vars == outer.vars && inner.term < outer.term && self.contains(outer.term, inner.term)
        };
        let is_kept = |candidate: &&Candidate| match self.options.triggers.triggers {
            Size::Smallest => !candidates.iter().any(|other| !other.bare && is_inside(other, candidate)),
            Size::Largest => !candidates.iter().any(|other| is_inside(candidate, other)),
            Size::All => true,
        };
        candidates.iter().filter(is_kept).copied().collect()
    }

    fn contains(&self, outer: TermId, inner: TermId) -> bool {
        outer == inner || outer > inner && self.terms.args(outer).iter().any(|&arg| self.contains(arg, inner))
    }

    /// Starts from each of the best candidates, and adds those that bind most and join with the rest.
    fn multi_patterns(&self, mut candidates: Vec<Candidate>) -> Vec<Args> {
        let frequency = |term: TermId| {
            if let Op::App(symbol) = self.terms.op(term) { self.encoding.frequency(symbol) } else { u32::MAX }
        };
        candidates.sort_by_key(|c| (c.loops, c.bare, c.vars.count_zeros(), !c.premise, frequency(c.term)));
        let mut triggers: Vec<Args> = Vec::new();
        for first in &candidates {
            let (mut chosen, mut vars) = (vec![first], first.vars);
            while let Some(next) = candidates
                .iter()
                .filter(|c| c.vars & !vars != 0)
                .min_by_key(|c| (c.loops, c.vars & vars == 0, c.bare, (c.vars & !vars).count_zeros(), !c.premise))
            {
                chosen.push(next);
                vars |= next.vars;
            }
            let mut trigger: Args = chosen.iter().map(|candidate| candidate.term).collect();
            trigger.sort_unstable();
            if vars == self.all && !triggers.contains(&trigger) && triggers.len() < MOST_MULTI_PATTERNS {
                triggers.push(trigger);
            }
        }
        triggers
    }
}
