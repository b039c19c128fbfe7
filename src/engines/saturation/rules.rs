//! The index of rewrite rules: a perfect discrimination tree (McCune, 1992).
//!
//! A path spells a left side, with its variables numbered as they come. So a search binds them on its way
//! down, and leaves a branch as soon as a repeated variable does not fit. Each edge knows the newest rule below it,
//! so a term that was in normal form meets only the rules that have come since.

use smallvec::SmallVec;

use super::bank::{Bank, Head, MOST_VARS, Term, TermList};
use super::clause::{ClauseId, Clauses};
use super::collect::Renumbering;
use super::index::Pending;
use crate::logic::{Id, IdVec, define_id};

define_id!(NodeId);

/// Up to so many edges, a scan is quicker than a binary search.
const MOST_SCANNED: usize = 8;

/// A side of a unit clause, which rewrites to the other.
#[derive(Clone, Copy)]
pub(super) struct Rule {
    pub(super) clause: ClauseId,
    pub(super) term: Term,
    /// It is the larger side in every instance.
    pub(super) is_oriented: bool,
    /// For an equation that only permutes variables, the first two that it swaps. Their values decide which side
    /// is the larger, unless they are equal.
    pub(super) swaps: Option<[u8; 2]>,
}

#[derive(Clone, Copy)]
struct Edge {
    /// The number of a variable, or past those that of a symbol.
    key: u32,
    child: NodeId,
    /// The number of the newest rule below, counted from one.
    newest: u32,
    /// No smaller term is an instance of a left side below.
    least_size: u16,
}

pub(super) struct Rules {
    /// Those of each node, sorted. So variables come first, and of them those that are bound already.
    edges: IdVec<NodeId, SmallVec<[Edge; 2]>>,
    leaves: IdVec<NodeId, Vec<Rule>>,
    pub(super) count: u32,
    values: [Term; MOST_VARS],
}

struct Query<'a, F> {
    bank: &'a mut Bank,
    clauses: &'a Clauses,
    size: u16,
    since: u32,
    values: &'a mut [Term; MOST_VARS],
    leaves: &'a mut IdVec<NodeId, Vec<Rule>>,
    edges: &'a IdVec<NodeId, SmallVec<[Edge; 2]>>,
    accepts: F,
}

fn key_of(head: Head) -> u32 {
    (MOST_VARS + head.index()) as u32
}

impl Default for Rules {
    fn default() -> Self {
        Self {
            edges: IdVec::from_iter([SmallVec::new()]),
            leaves: IdVec::default(),
            count: 0,
            values: [Term::TRUE; MOST_VARS],
        }
    }
}

impl Rules {
    pub(super) fn insert(&mut self, bank: &Bank, rule: Rule) {
        let (mut at, mut vars, size) = (NodeId::default(), TermList::new(), bank.nodes[rule.term].size);
        self.count += 1;
        bank.walk(rule.term, &mut |term| {
            bank.visit(4);
            if bank.as_var(term).is_some() && !vars.contains(&term) {
                vars.push(term);
            }
            let key = vars.iter().position(|&var| var == term).map_or(key_of(bank.nodes[term].head), |it| it as u32);
            let place = self.edges[at].binary_search_by_key(&key, |edge| edge.key).unwrap_or_else(|place| {
                let child = self.edges.push(SmallVec::new());
                self.edges[at].insert(place, Edge { key, child, newest: 0, least_size: size });
                place
            });
            let edge = &mut self.edges[at][place];
            (edge.newest, edge.least_size) = (self.count, edge.least_size.min(size));
            at = edge.child;
            true
        });
        self.leaves.entry(at).push(rule);
    }

    pub(super) fn renumber(&mut self, clauses: &Renumbering<ClauseId>, terms: &Renumbering<Term>) {
        let moved = |rule: &Rule| Some(Rule { clause: clauses.get(rule.clause)?, term: terms.of(rule.term), ..*rule });
        self.leaves.iter_mut().for_each(|rules| *rules = rules.iter().filter_map(moved).collect());
    }

    /// Offers the rules of active clauses whose left side has the term's shape, the more special first, until one is
    /// accepted. It may pass over the first `since` rules. The sorts of variables are not looked at.
    #[inline]
    pub(super) fn any(
        &mut self,
        bank: &mut Bank,
        clauses: &Clauses,
        (term, since): (Term, u32),
        accepts: impl FnMut(&mut Bank, Rule) -> bool,
    ) -> bool {
        let (Self { edges, leaves, values, .. }, size) = (self, bank.nodes[term].size);
        let mut query = Query { bank, clauses, size, since, values, leaves, edges, accepts };
        query.descend(NodeId::default(), 0, Some(&Pending { term, rest: None }))
    }
}

impl<F: FnMut(&mut Bank, Rule) -> bool> Query<'_, F> {
    /// Goes on from a node on whose path so many variables are bound.
    fn descend(&mut self, at: NodeId, bound: u32, pending: Option<&Pending<'_>>) -> bool {
        self.bank.visit(2);
        let Some(&Pending { term, rest }) = pending else { return self.offer(at) };
        let (edges, key) = (&self.edges[at][..], key_of(self.bank.nodes[term].head));
        let own = match edges.len() {
            ..=MOST_SCANNED => edges.iter().rfind(|edge| edge.key == key),
            _ => edges.binary_search_by_key(&key, |edge| edge.key).ok().map(|place| &edges[place]),
        };
        if let Some(&Edge { child, .. }) = own.filter(|edge| self.may_follow(edge)) {
            let is_accepted = match *self.bank.args(term) {
                [] => self.descend(child, bound, rest),
                [term] => self.descend(child, bound, Some(&Pending { term, rest })),
                [first, term] => {
                    self.descend(child, bound, Some(&Pending { term: first, rest: Some(&Pending { term, rest }) }))
                }
                ref args => self.descend_into(child, bound, (term, args.len()), rest),
            };
            if is_accepted {
                return true;
            }
        }
        for edge in edges.iter().take_while(|edge| edge.key < MOST_VARS as u32) {
            if edge.key == bound {
                self.values[edge.key as usize] = term;
            }
            let fits = self.values[edge.key as usize] == term && self.may_follow(edge);
            if fits && self.descend(edge.child, bound.max(edge.key + 1), rest) {
                return true;
            }
        }
        false
    }

    /// The same, with so many arguments of a term to be read first.
    fn descend_into(
        &mut self,
        at: NodeId,
        bound: u32,
        (parent, count): (Term, usize),
        rest: Option<&Pending<'_>>,
    ) -> bool {
        let Some(last) = count.checked_sub(1) else { return self.descend(at, bound, rest) };
        self.descend_into(at, bound, (parent, last), Some(&Pending { term: self.bank.args(parent)[last], rest }))
    }

    #[inline]
    fn may_follow(&self, edge: &Edge) -> bool {
        (edge.newest > self.since) & (edge.least_size <= self.size)
    }

    #[inline(never)]
    fn offer(&mut self, at: NodeId) -> bool {
        let rules = &mut self.leaves[at];
        rules.retain(|rule| self.clauses.simplifies(rule.clause));
        rules.iter().any(|&rule| (self.accepts)(self.bank, rule))
    }
}
