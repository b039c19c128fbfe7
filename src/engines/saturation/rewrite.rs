//! Simplification by unit clauses. An equation rewrites wherever that makes a term smaller, and any
//! other literal rewrites its atom to its truth value.
//!
//! A term that was rewritten keeps a link to its result. That is both a cache and the record of how
//! it was done.

use super::bank::{Bank, Head, LARGEST, Term, TermList};
use super::clause::{ClauseId, Clauses, Literal, Literals, Premise, tidy};
use super::collect::Renumbering;
use super::order::Instances;
use super::rules::{Rule, Rules};
use super::unify::Matcher;
use crate::logic::IdVec;

/// Without links, a term may take exponentially many steps.
const MOST_PLAIN_VISITS: u64 = 10_000;

/// Where a rule makes terms longer, a normal form may be huge. One clause gets so many visits to reach it.
const MOST_GROWING_VISITS: u64 = 50_000;

#[derive(Clone, Copy)]
pub(super) enum Link {
    /// No rule of the first so many applies anywhere in the term.
    Normal(u32),
    /// To the term with its arguments rewritten.
    Inside(Term),
    /// To an instance of one side of this clause, from that of the other.
    Rule(Term, ClauseId),
}

impl Default for Link {
    fn default() -> Self {
        Self::Normal(0)
    }
}

#[derive(Default)]
pub(super) struct Rewriter {
    pub(super) links: IdVec<Term, Link>,
    rules: Rules,
    /// Those of them that are not oriented, again.
    unoriented: Rules,
    /// The count of rules after the latest for each head.
    latest: IdVec<Head, u32>,
    /// The count of visits from which no step makes a term longer.
    growth_limit: u64,
    matcher: Matcher,
}

/// What a unit clause equates one of its sides with.
pub(super) fn replacement(literal: Literal, side: Term) -> Term {
    if literal.positive { literal.opposite(side) } else { Term::FALSE }
}

/// The sides from which a clause rewrites.
pub(super) fn rules(bank: &Bank, clauses: &Clauses, clause: ClauseId) -> Vec<Rule> {
    let &[literal] = clauses.literals(clause) else { return Vec::new() };
    let sides = bank.upper_sides(literal).filter(|_| literal.positive || !literal.is_equation());
    let is_oriented = |side: Term| !literal.is_equation() || bank.exceeds(side, literal.opposite(side));
    let swaps = |side: Term| bank.first_swap(side, literal.opposite(side));
    let entry = |term: Term| Rule { clause, term, is_oriented: is_oriented(term), swaps: swaps(term) };
    sides.filter(|&side| bank.as_var(side).is_none()).map(entry).collect()
}

impl Rewriter {
    pub(super) fn add(&mut self, bank: &Bank, rule: Rule) {
        self.rules.insert(bank, rule);
        *self.latest.entry(bank.nodes[rule.term].head) = self.count();
        if !rule.is_oriented {
            self.unoriented.insert(bank, rule);
        }
    }

    /// Of all rules so far.
    #[inline]
    pub(super) fn count(&self) -> u32 {
        self.rules.count
    }

    pub(super) fn has_unoriented(&self) -> bool {
        self.unoriented.count > 0
    }

    /// Keeps the links that are `needed`, and forgets the others.
    pub(super) fn renumber(
        &mut self,
        clauses: &Renumbering<ClauseId>,
        terms: &Renumbering<Term>,
        needed: &IdVec<Term, bool>,
    ) {
        for term in self.links.ids() {
            self.links[term] = match self.links[term] {
                Link::Inside(next) if needed[term] => Link::Inside(terms.of(next)),
                Link::Rule(next, rule) if needed[term] => Link::Rule(terms.of(next), clauses.of(rule)),
                Link::Normal(checked) => Link::Normal(checked),
                _ => Link::default(),
            };
        }
        terms.compact(&mut self.links);
        self.rules.renumber(clauses, terms);
        self.unoriented.renumber(clauses, terms);
    }

    /// Cites what it uses. Returns `false` if the clause is redundant.
    pub(super) fn simplify(&mut self, bank: &mut Bank, clauses: &mut Clauses, literals: &mut Literals) -> bool {
        self.simplify_with(bank, clauses, literals, literals.len() == 1)
    }

    /// The same for a clause that cannot have been a rule, and so may follow any link.
    pub(super) fn simplify_new(&mut self, bank: &mut Bank, clauses: &mut Clauses, literals: &mut Literals) -> bool {
        self.simplify_with(bank, clauses, literals, false)
    }

    /// Whether some argument of the term can be rewritten.
    pub(super) fn reduces_inside(&mut self, bank: &mut Bank, clauses: &Clauses, term: Term) -> bool {
        self.growth_limit = bank.visits.get() + MOST_GROWING_VISITS;
        TermList::from_slice(bank.args(term)).into_iter().any(|arg| self.normalize(bank, clauses, arg) != arg)
    }

    fn simplify_with(
        &mut self,
        bank: &mut Bank,
        clauses: &mut Clauses,
        literals: &mut Literals,
        is_afresh: bool,
    ) -> bool {
        self.growth_limit = bank.visits.get() + MOST_GROWING_VISITS;
        for literal in literals.iter_mut() {
            *literal = literal.map(|side| {
                if is_afresh {
                    return self.normalize_afresh(bank, clauses, side);
                }
                let normal = self.normalize(bank, clauses, side);
                cite_links(clauses, side, normal)
            });
        }
        let mut is_true = false;
        literals.retain(|literal| {
            let is_joined = self.has_unoriented() && literal.is_equation() && self.joins(bank, clauses, *literal);
            is_true |= is_joined && literal.positive;
            !is_joined
        });
        !is_true && tidy(bank, literals)
    }

    /// Follows no link at the top, which might have been made by this very clause while it was active.
    fn normalize_afresh(&mut self, bank: &mut Bank, clauses: &mut Clauses, mut term: Term) -> Term {
        loop {
            let inside = bank.map(term, |bank, arg| {
                let normal = self.normalize(bank, clauses, arg);
                cite_links(clauses, arg, normal)
            });
            let Some((result, rule)) = self.step(bank, clauses, inside, 0) else { return inside };
            self.cite_match(clauses, rule);
            term = result;
        }
    }

    /// For rules with assumptions, which may fall asleep and so leave no links. Returns whether anything changed.
    pub(super) fn simplify_plainly(&mut self, bank: &mut Bank, clauses: &mut Clauses, literals: &mut Literals) -> bool {
        if self.count() == 0 {
            return false;
        }
        let (limit, mut has_changed) = (bank.visits.get() + MOST_PLAIN_VISITS, false);
        self.growth_limit = limit;
        for literal in literals.iter_mut() {
            let rewritten = literal.map(|side| self.normalize_plainly(bank, clauses, side, limit));
            has_changed |= std::mem::replace(literal, rewritten) != rewritten;
        }
        has_changed
    }

    fn normalize_plainly(&mut self, bank: &mut Bank, clauses: &mut Clauses, mut term: Term, limit: u64) -> Term {
        while bank.visits.get() < limit {
            term = bank.map(term, |bank, arg| self.normalize_plainly(bank, clauses, arg, limit));
            let has_rules = *self.latest.entry(bank.nodes[term].head) > 0;
            let Some((result, rule)) = has_rules.then(|| self.step(bank, clauses, term, 0)).flatten() else { break };
            self.cite_match(clauses, rule);
            term = result;
        }
        term
    }

    fn normalize(&mut self, bank: &mut Bank, clauses: &Clauses, mut term: Term) -> Term {
        loop {
            bank.visit(1);
            let checked = match *self.links.entry(term) {
                Link::Normal(checked) if checked == self.rules.count => return term,
                Link::Normal(_) if bank.nodes[term].size > LARGEST => return term,
                Link::Normal(checked) => checked,
                Link::Inside(next) | Link::Rule(next, _) => {
                    term = next;
                    continue;
                }
            };
            let inside = bank.map(term, |bank, arg| self.normalize(bank, clauses, arg));
            self.links[term] = if inside != term {
                Link::Inside(inside)
            } else if *self.latest.entry(bank.nodes[term].head) > checked
                && let Some((result, rule)) = self.step(bank, clauses, term, checked)
            {
                Link::Rule(result, rule)
            } else {
                Link::Normal(self.count())
            };
        }
    }

    /// One step at the top, whose match stays in the matcher. The first `since` rules are known not to apply.
    #[inline]
    fn step(&mut self, bank: &mut Bank, clauses: &Clauses, term: Term, since: u32) -> Option<(Term, ClauseId)> {
        self.step_in(Instances::All, bank, clauses, (term, since))
    }

    /// A step at the top that goes down if the variables ascend.
    pub(super) fn ascending_step(&mut self, bank: &mut Bank, clauses: &Clauses, term: Term) -> Option<Term> {
        self.step_in(Instances::Ascending, bank, clauses, (term, 0)).map(|step| step.0)
    }

    fn step_in(
        &mut self,
        instances: Instances,
        bank: &mut Bank,
        clauses: &Clauses,
        (term, since): (Term, u32),
    ) -> Option<(Term, ClauseId)> {
        let longest = if bank.visits.get() < self.growth_limit { LARGEST } else { 0 }.max(bank.nodes[term].size);
        let mut step = None;
        self.rules.any(bank, clauses, (term, since), |bank, rule| {
            let result = apply(bank, clauses, &mut self.matcher, (rule, instances), term);
            step = result.filter(|&result| bank.nodes[result].size <= longest).map(|result| (result, rule.clause));
            step.is_some()
        });
        step
    }

    fn cite_match(&self, clauses: &mut Clauses, rule: ClauseId) {
        clauses.cite(|start| Premise::Clause(rule, start), self.matcher.values(clauses.all[rule].vars));
    }

    /// Whether the sides differ only by an instance of an equation that no order can use.
    fn joins(&mut self, bank: &mut Bank, clauses: &mut Clauses, Literal { mut left, mut right, .. }: Literal) -> bool {
        loop {
            for (one, other) in [(left, right), (right, left)] {
                let mut used = ClauseId::default();
                let fits = |bank: &mut Bank, rule: Rule| {
                    used = rule.clause;
                    self.matcher.matches(bank, rule.term, one)
                        && self.matcher.extend(bank, clauses.literals(rule.clause)[0].opposite(rule.term), other)
                };
                if self.unoriented.any(bank, clauses, (one, 0), fits) {
                    self.cite_match(clauses, used);
                    return true;
                }
            }
            let mut differing = bank.args(left).iter().zip(bank.args(right)).filter(|(one, other)| one != other);
            match (differing.next(), differing.next()) {
                (Some(pair), None) if bank.nodes[left].head == bank.nodes[right].head => {
                    (left, right) = (*pair.0, *pair.1)
                }
                _ => return false,
            }
        }
    }

    /// Whether the rule applies anywhere in a clause.
    pub(super) fn reduces(&mut self, bank: &mut Bank, clauses: &Clauses, rule: Rule, clause: ClauseId) -> bool {
        let (mut candidates, pattern) = (TermList::new(), bank.nodes[rule.term]);
        for literal in clauses.literals(clause) {
            for side in literal.sides() {
                bank.walk(side, &mut |term| {
                    if bank.nodes[term].head == pattern.head && self.matcher.matches(bank, rule.term, term) {
                        candidates.push(term);
                    }
                    bank.nodes[term].size > pattern.size
                });
            }
        }
        candidates.iter().any(|&term| apply(bank, clauses, &mut self.matcher, (rule, Instances::All), term).is_some())
    }
}

fn cite_links(clauses: &mut Clauses, from: Term, to: Term) -> Term {
    if from != to {
        clauses.cite(|_| Premise::Rewrite(from, to), []);
    }
    to
}

fn apply(
    bank: &mut Bank,
    clauses: &Clauses,
    matcher: &mut Matcher,
    (rule, instances): (Rule, Instances),
    term: Term,
) -> Option<Term> {
    if !matcher.matches(bank, rule.term, term) || matcher.bound != clauses.all[rule.clause].vars {
        return None;
    }
    if let Some([one, other]) = rule.swaps.map(|vars| vars.map(|var| matcher.value(var.into())))
        && one != other
        && !bank.exceeds_in(instances, one, other)
    {
        return None;
    }
    let result = matcher.apply(bank, replacement(clauses.literals(rule.clause)[0], rule.term));
    (rule.is_oriented || bank.exceeds_in(instances, term, result)).then_some(result)
}
