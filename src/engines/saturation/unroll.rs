//! From a refutation to the ground instances that it rests on, which exist by Herbrand's theorem.
//!
//! A clause is needed under some values for its variables, and then so are its premises under theirs.
//! One clause may be needed under very many, so this work counts as steps too.

use rustc_hash::FxHashSet;

use super::Prover;
use super::bank::{Meaning, Term};
use super::clause::{ClauseId, Premise};
use super::rewrite::{Link, replacement};
use super::unify::Matcher;
use crate::engines::instantiation::Context;
use crate::logic::{Args, Paged, SortId, TermId};
use crate::smt::egraph::Nodes;

/// The values of some variables, in the order of their bits.
type Values<'a> = (u64, &'a [TermId]);

struct Unrolling<'a, 'c> {
    prover: &'a Prover,
    context: &'a mut Context<'c>,
    closed: Paged<Term, TermId>,
    seen: FxHashSet<(ClauseId, Args)>,
    needed: Vec<(ClauseId, Args)>,
}

/// Chooses the instances, or some of them if the steps run out.
pub(super) fn choose(prover: &Prover, refutation: &[ClauseId], context: &mut Context<'_>) {
    let (closed, seen) = Default::default();
    let needed = refutation.iter().map(|&clause| (clause, Args::new())).collect();
    let mut unrolling = Unrolling { prover, context, closed, seen, needed };
    while let Some((clause, values)) = unrolling.needed.pop().filter(|_| !unrolling.context.solver.is_out_of_steps()) {
        for &premise in prover.clauses.premises(clause) {
            unrolling.premise(premise, (prover.clauses.all[clause].vars, &values));
        }
    }
    prover.costs.write_examples(
        &prover.clauses,
        unrolling.seen.iter().map(|&(clause, _)| clause).chain(refutation.iter().copied()),
    );
}

impl Unrolling<'_, '_> {
    fn premise(&mut self, premise: Premise, values: Values<'_>) {
        let clauses = &self.prover.clauses;
        match premise {
            Premise::Clause(id, start) => {
                let terms = clauses.values(start, clauses.all[id].vars.count_ones() as usize);
                self.need(id, terms.iter().copied(), values);
            }
            Premise::Rewrite(from, to) => self.follow(from, to, values, &mut FxHashSet::default()),
            Premise::Quantifier(id, start) => {
                let (vars, mut nodes) = (&self.context.quantifiers[id].vars, Nodes::new());
                for (&var, &term) in vars.iter().zip(clauses.values(start, vars.len())) {
                    let sort = self.context.solver.terms.sort(var);
                    let term = if term == Term::TRUE { self.any(sort) } else { self.ground(term, values) };
                    nodes.push(self.context.solver.node_of(term, 0));
                }
                self.context.instances.choose(self.context.solver, id, &nodes, nodes[0]);
            }
        }
    }

    fn need(&mut self, clause: ClauseId, terms: impl Iterator<Item = Term>, values: Values<'_>) {
        self.context.solver.spend(8);
        let instance = (clause, terms.map(|term| self.ground(term, values)).collect::<Args>());
        if self.seen.insert(instance.clone()) {
            self.needed.push(instance);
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
        self.context.solver.egraph.info(self.context.witnesses[&sort]).term
    }

    fn ground(&mut self, term: Term, values: Values<'_>) -> TermId {
        let bank = &self.prover.bank;
        let node = bank.nodes[term];
        if bank.as_var(term).is_some() {
            let place = (values.0 & (node.vars - 1)).count_ones() as usize;
            return if values.0 & node.vars == 0 { self.any(node.sort) } else { values.1[place] };
        }
        if let Some(known) = self.closed.get(term) {
            return known;
        }
        self.context.solver.spend(2);
        let args: Args = bank.args(term).iter().map(|&arg| self.ground(arg, values)).collect();
        let terms = &mut self.context.solver.terms;
        let made = match bank.heads[node.head].meaning {
            Meaning::Op(op, ..) => terms.simplified(op, &args),
            Meaning::Formula(formula) => terms.instantiate(formula, &Args::from(terms.free_vars(formula)), &args),
        };
        if node.vars == 0 {
            self.closed.insert(term, made);
        }
        made
    }
}
