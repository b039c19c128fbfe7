//! Makes an equational proof shorter to read. A search keeps the lemmas that it met first, not the best.
//!
//! Each lemma in turn is done without: its uses are replaced by other chains, or by its own. A change stays if the text shrinks.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::equations::{Chain, Equation, Rewrite, matches, without_loops};
use crate::logic::{Args, Op, TermId, Terms};
use crate::proof::Bindings;

/// What the heading of a lemma and the citation of an equation count for, in symbols.
const HEADING: u32 = 25;
const CITATION: u32 = 3;
/// The attempts at matching for all searches together, which take about half a second.
const WORK: i64 = 20_000_000;
/// The terms that one search rewrites, and by how many symbols they may exceed the sides.
const MOST_EXPANDED: usize = 150;
const GROWTH: u32 = 8;

/// For each equation, whether the goal rests on it.
pub(super) fn needed(equations: &[Equation]) -> Vec<bool> {
    let mut needed = vec![false; equations.len() - 1];
    needed.push(true);
    for (at, equation) in equations.iter().enumerate().rev() {
        if needed[at] {
            equation.chain.iter().for_each(|rewrite| needed[rewrite.by] = true);
        }
    }
    needed
}

/// Roughly the symbols that are printed.
pub(super) fn length(terms: &Terms, equations: &[Equation]) -> u32 {
    let one = |Equation { sides: [left, right], chain, .. }: &Equation| {
        let rewrites = chain.iter().map(|it| CITATION + terms.size(it.to)).fold(0, u32::saturating_add);
        rewrites.saturating_add(HEADING + 2 * terms.size(*left) + terms.size(*right))
    };
    let lemmas = equations.iter().zip(needed(equations)).filter(|(it, is_needed)| *is_needed && it.input.is_none());
    lemmas.map(|it| one(it.0)).fold(0, u32::saturating_add)
}

pub(super) fn shorten(terms: &mut Terms, equations: &mut [Equation]) {
    let mut shortener = Shortener { length: length(terms, equations), terms, equations, work: WORK };
    for way in [Shortener::bypassed, Shortener::inlined] {
        while (0..shortener.equations.len() - 1).rev().filter(|&lemma| shortener.eliminate(lemma, way)).count() > 0 {}
    }
}

struct Shortener<'a> {
    terms: &'a mut Terms,
    equations: &'a mut [Equation],
    length: u32,
    work: i64,
}

/// A side, what it is replaced by, and their equation.
type Rule = (TermId, TermId, usize);

impl Shortener<'_> {
    /// `way` gives the chain of a user that does without the lemma.
    fn eliminate(&mut self, lemma: usize, way: fn(&mut Self, usize, usize) -> Option<Chain>) -> bool {
        let needed = needed(self.equations);
        let uses = |&at: &usize| needed[at] && self.equations[at].chain.iter().any(|it| it.by == lemma);
        let users = Vec::from_iter((lemma..self.equations.len()).filter(uses));
        if users.is_empty() || self.equations[lemma].input.is_some() {
            return false;
        }
        let chains: Option<Vec<Chain>> = users.iter().map(|&user| way(self, user, lemma)).collect();
        let Some(mut chains) = chains else { return false };
        let mut swap = |equations: &mut [Equation]| {
            users.iter().zip(&mut chains).for_each(|(&user, chain)| std::mem::swap(&mut equations[user].chain, chain));
        };
        swap(self.equations);
        let before = self.length;
        self.length = before.min(length(self.terms, self.equations));
        if self.length == before {
            swap(self.equations);
        }
        self.length < before
    }

    fn inlined(&mut self, user: usize, lemma: usize) -> Option<Chain> {
        let (Equation { sides: [start, _], chain, .. }, lemma_itself) = (&self.equations[user], &self.equations[lemma]);
        let (mut longer, mut from) = (Chain::new(), *start);
        for &rewrite in chain {
            if rewrite.by == lemma {
                let redex = lemma_itself.redex(self.terms, [from, rewrite.to])?;
                let inner = if redex.is_forward {
                    lemma_itself.chain.clone()
                } else {
                    reversed(lemma_itself.sides[0], &lemma_itself.chain)
                };
                for Rewrite { to, by } in inner {
                    let part = self.terms.bind(to, &redex.values);
                    longer.push(Rewrite { to: replaced(self.terms, from, &redex.path, part), by });
                }
            } else {
                longer.push(rewrite);
            }
            from = rewrite.to;
        }
        Some(without_loops(*start, longer))
    }

    /// Searches from both sides, smallest terms first, with the other equations that are there anyway.
    fn bypassed(&mut self, user: usize, lemma: usize) -> Option<Chain> {
        let (sides, needed, mut rules) = (self.equations[user].sides, needed(self.equations), Vec::new());
        for at in (0..user).filter(|&at| at != lemma && needed[at]) {
            let [left, right] = self.equations[at].sides;
            let is_rule = |&(from, to, _): &Rule| {
                let is_bound = |var| self.terms.free_vars(from).contains(var);
                !matches!(self.terms.op(from), Op::Var(_)) && self.terms.free_vars(to).iter().all(is_bound)
            };
            rules.extend([(left, right, at), (right, left, at)].into_iter().filter(is_rule));
        }
        let largest = self.terms.size(sides[0]).max(self.terms.size(sides[1])) + GROWTH;
        // For each side, the terms that it has reached, and the step back from each.
        let mut reached = sides.map(|side| FxHashMap::from_iter([(side, None::<Rewrite>)]));
        let mut waiting = BinaryHeap::from([0, 1].map(|side| Reverse((0, side, sides[side]))));
        for _ in 0..MOST_EXPANDED {
            let Reverse((cost, side, term)) = waiting.pop().filter(|_| self.work > 0)?;
            for Rewrite { to, by } in self.rewrites(term, &rules) {
                if self.terms.size(to) > largest || reached[side].contains_key(&to) {
                    continue;
                }
                reached[side].insert(to, Some(Rewrite { to: term, by }));
                if reached[1 - side].contains_key(&to) {
                    let back = |steps: &FxHashMap<TermId, Option<Rewrite>>| {
                        Vec::from_iter(std::iter::successors(steps[&to], |step| steps[&step.to]))
                    };
                    return Some([reversed(to, &back(&reached[0])), back(&reached[1])].concat());
                }
                waiting.push(Reverse((cost + CITATION + self.terms.size(to), side, to)));
            }
        }
        None
    }

    fn rewrites(&mut self, term: TermId, rules: &[Rule]) -> Vec<Rewrite> {
        let (mut found, mut values) = (Vec::new(), Bindings::new());
        for &(from, to, by) in rules {
            values.clear();
            if matches(self.terms, from, term, &mut values) {
                found.push(Rewrite { to: self.terms.bind(to, &values), by });
            }
        }
        for (at, arg) in Args::from(self.terms.args(term)).into_iter().enumerate() {
            let inside = self.rewrites(arg, rules).into_iter();
            found.extend(inside.map(|Rewrite { to, by }| Rewrite { to: replaced(self.terms, term, &[at], to), by }));
        }
        self.work -= (rules.len() + 10 * found.len()) as i64;
        found
    }
}

/// The chain that leads back to where this one starts.
fn reversed(start: TermId, chain: &[Rewrite]) -> Chain {
    let from = |at: usize| if at == 0 { start } else { chain[at - 1].to };
    (0..chain.len()).rev().map(|at| Rewrite { to: from(at), by: chain[at].by }).collect()
}

fn replaced(terms: &mut Terms, term: TermId, path: &[usize], part: TermId) -> TermId {
    let Some((&at, rest)) = path.split_first() else { return part };
    let mut args = Args::from(terms.args(term));
    args[at] = replaced(terms, args[at], rest, part);
    terms.make(terms.op(term), &args)
}
