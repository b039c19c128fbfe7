//! From a refutation to the ground instances that it rests on, which exist by Herbrand's theorem.
//!
//! A clause is needed under some values for its variables, and then so are its premises under theirs.
//! One clause may be needed under very many, so this work counts as steps too.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Prover;
use super::bank::{Meaning, Term};
use super::clause::{ClauseId, Premise};
use super::rewrite::{Link, replacement};
use super::unify::Matcher;
use crate::budget::Budget;
use crate::engines::axioms::QuantifierId;
use crate::logic::{Args, Paged, SortId, TermId, Terms};

/// The values of some variables, in the order of their bits.
type Values<'a> = (u64, &'a [TermId]);

#[derive(Default)]
pub(in crate::engines) struct Unrolling {
    /// Those found so far, each with the value of every variable. Some may be there twice.
    pub(in crate::engines) instances: Vec<(QuantifierId, Vec<(TermId, TermId)>)>,
    /// For a variable that nothing constrains.
    any: FxHashMap<SortId, TermId>,
    closed: Paged<Term, TermId>,
    seen: FxHashSet<(ClauseId, Args)>,
    needed: Vec<(ClauseId, Args)>,
}

impl Unrolling {
    /// `None` unless the prover has a refutation. `any` has a term for each sort of a variable.
    pub(in crate::engines) fn new(prover: &Prover, any: impl Iterator<Item = (SortId, TermId)>) -> Option<Self> {
        let needed = prover.refutation.as_ref()?.iter().map(|&clause| (clause, Args::new())).collect();
        Some(Self { any: any.collect(), needed, ..Self::default() })
    }

    /// Returns `false` if the budget has it pause before it has all instances.
    pub(in crate::engines) fn run(&mut self, prover: &Prover, terms: &mut Terms, budget: &mut Budget) -> bool {
        while let Some((clause, values)) = self.needed.pop_if(|_| !budget.should_pause()) {
            let mut descent = Descent { unrolling: self, prover, terms, budget };
            for &premise in prover.clauses.premises(clause) {
                descent.premise(premise, (prover.clauses.all[clause].vars, &values));
            }
        }
        if self.needed.is_empty() {
            let last = prover.refutation.iter().flatten().copied();
            prover.costs.write_examples(&prover.clauses, self.seen.iter().map(|&(clause, _)| clause).chain(last));
        }
        self.needed.is_empty()
    }
}

/// The way from one instance of a clause to those of its premises.
struct Descent<'a> {
    unrolling: &'a mut Unrolling,
    prover: &'a Prover,
    terms: &'a mut Terms,
    budget: &'a mut Budget,
}

impl Descent<'_> {
    fn premise(&mut self, premise: Premise, values: Values<'_>) {
        let clauses = &self.prover.clauses;
        match premise {
            Premise::Clause(id, start) => {
                let terms = clauses.values(start, clauses.all[id].vars.count_ones() as usize);
                self.need(id, terms.iter().copied(), values);
            }
            Premise::Rewrite(from, to) => self.follow(from, to, values, &mut FxHashSet::default()),
            Premise::Quantifier(id, start) => {
                let vars = &self.prover.vars[id];
                let binding = |(&var, &term): (&TermId, &Term)| {
                    (var, if term == Term::TRUE { self.any(self.terms.sort(var)) } else { self.ground(term, values) })
                };
                let bindings = vars.iter().zip(clauses.values(start, vars.len())).map(binding).collect();
                self.unrolling.instances.push((id, bindings));
            }
        }
    }

    fn need(&mut self, clause: ClauseId, terms: impl Iterator<Item = Term>, values: Values<'_>) {
        self.budget.spend(8);
        let instance = (clause, terms.map(|term| self.ground(term, values)).collect::<Args>());
        if self.unrolling.seen.insert(instance.clone()) {
            self.unrolling.needed.push(instance);
        }
    }

    fn follow(&mut self, mut from: Term, to: Term, values: Values<'_>, followed: &mut FxHashSet<(Term, Term)>) {
        let Prover { bank, clauses, rewriter, .. } = self.prover;
        while from != to && followed.insert((from, to)) {
            from = match rewriter.links[from] {
                Link::Normal(_) => unreachable!("links are kept"),
                Link::Inside(next) => {
                    let pairs = bank.args(from).iter().zip(bank.args(next));
                    pairs.for_each(|(&from, &to)| self.follow(from, to, values, followed));
                    next
                }
                Link::Rule(next, rule) => {
                    let (literal, mut matcher) = (clauses.literals(rule)[0], Matcher::default());
                    let is_used = |side| {
                        matcher.matches(bank, side, from) && matcher.extend(bank, replacement(literal, side), next)
                    };
                    assert!(literal.sides().any(is_used), "a link is an instance of its rule");
                    self.need(rule, matcher.values(clauses.all[rule].vars), values);
                    next
                }
            };
        }
    }

    fn any(&self, sort: SortId) -> TermId {
        self.unrolling.any[&sort]
    }

    fn ground(&mut self, term: Term, values: Values<'_>) -> TermId {
        let bank = &self.prover.bank;
        let node = bank.nodes[term];
        if bank.as_var(term).is_some() {
            let place = (values.0 & (node.vars - 1)).count_ones() as usize;
            return if values.0 & node.vars == 0 { self.any(node.sort) } else { values.1[place] };
        }
        if let Some(known) = self.unrolling.closed.get(term) {
            return known;
        }
        self.budget.spend(2);
        let args: Args = bank.args(term).iter().map(|&arg| self.ground(arg, values)).collect();
        let terms = &mut *self.terms;
        let made = match bank.heads[node.head].meaning {
            Meaning::Op(op, ..) => terms.simplified(op, &args),
            Meaning::Formula(formula) => terms.instantiate(formula, &Args::from(terms.free_vars(formula)), &args),
        };
        if node.vars == 0 {
            self.unrolling.closed.insert(term, made);
        }
        made
    }
}
