//! The index of rewrite rules: a perfect discrimination tree (McCune, 1992).
//!
//! A path spells a left side, with its variables numbered as they come. So a search binds them on its way
//! down, and leaves a branch as soon as a repeated variable does not fit.

use smallvec::SmallVec;

use super::bank::{Bank, Head, MOST_VARS, Term, TermList};
use super::clause::{ClauseId, Clauses};
use super::collect::Renumbering;
use crate::logic::{Id, IdVec, define_id};

define_id!(NodeId);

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

struct Node {
    /// Sorted.
    symbols: SmallVec<[(Head, NodeId); 2]>,
    /// By the number of the variable. One that is bound already comes first.
    variables: SmallVec<[(u32, NodeId); 2]>,
    rules: Vec<Rule>,
    /// No smaller term is an instance of a left side below.
    least_size: u16,
}

pub(super) struct Rules {
    nodes: IdVec<NodeId, Node>,
    /// The parts of the query that are still to be read, the next one last.
    pending: Vec<Term>,
    values: [Term; MOST_VARS],
}

struct Query<'a, F> {
    bank: &'a mut Bank,
    clauses: &'a Clauses,
    size: u16,
    accepts: F,
}

impl Node {
    fn new() -> Self {
        Self { symbols: SmallVec::new(), variables: SmallVec::new(), rules: Vec::new(), least_size: u16::MAX }
    }
}

impl Default for Rules {
    fn default() -> Self {
        Self { nodes: IdVec::from_iter([Node::new()]), pending: Vec::new(), values: [Term::TRUE; MOST_VARS] }
    }
}

impl Rules {
    pub(super) fn insert(&mut self, bank: &Bank, rule: Rule) {
        let (mut at, mut vars, size) = (NodeId::default(), TermList::new(), bank.nodes[rule.term].size);
        bank.walk(rule.term, &mut |term| {
            bank.visit(4);
            let new = NodeId::new(self.nodes.len());
            let node = &mut self.nodes[at];
            at = if bank.as_var(term).is_some() {
                let number = vars.iter().position(|&var| var == term).unwrap_or_else(|| {
                    vars.push(term);
                    vars.len() - 1
                });
                child(&mut node.variables, number as u32, new)
            } else {
                child(&mut node.symbols, bank.nodes[term].head, new)
            };
            if at == new {
                self.nodes.push(Node::new());
            }
            self.nodes[at].least_size = self.nodes[at].least_size.min(size);
            true
        });
        self.nodes[at].rules.push(rule);
    }

    pub(super) fn renumber(&mut self, clauses: &Renumbering<ClauseId>, terms: &Renumbering<Term>) {
        let moved = |rule: &Rule| Some(Rule { clause: clauses.get(rule.clause)?, term: terms.of(rule.term), ..*rule });
        self.nodes.iter_mut().for_each(|node| node.rules = node.rules.iter().filter_map(moved).collect());
    }

    /// Offers the rules of active clauses whose left side has the term's shape, the more special first, until
    /// one is accepted. The sorts of variables are not looked at.
    pub(super) fn any(
        &mut self,
        bank: &mut Bank,
        clauses: &Clauses,
        term: Term,
        accepts: impl FnMut(&mut Bank, Rule) -> bool,
    ) -> bool {
        self.pending.clear();
        self.pending.push(term);
        let size = bank.nodes[term].size;
        self.descend(&mut Query { bank, clauses, size, accepts }, NodeId::default(), 0)
    }

    /// Goes on from a node on whose path so many variables are bound.
    fn descend<F: FnMut(&mut Bank, Rule) -> bool>(&mut self, query: &mut Query<'_, F>, at: NodeId, bound: u32) -> bool {
        query.bank.visit(2);
        let Some(term) = self.pending.pop() else {
            let rules = &mut self.nodes[at].rules;
            rules.retain(|rule| query.clauses.is_active(rule.clause));
            return rules.iter().any(|&rule| (query.accepts)(query.bank, rule));
        };
        let head = query.bank.nodes[term].head;
        let own = self.nodes[at].symbols.binary_search_by_key(&head, |child| child.0);
        if let Ok(place) = own
            && let child = self.nodes[at].symbols[place].1
            && self.nodes[child].least_size <= query.size
        {
            let before = self.pending.len();
            self.pending.extend(query.bank.args(term).iter().rev());
            if self.descend(query, child, bound) {
                return true;
            }
            self.pending.truncate(before);
        }
        for place in 0..self.nodes[at].variables.len() {
            let (number, child) = self.nodes[at].variables[place];
            if number == bound {
                self.values[number as usize] = term;
            }
            let fits = self.values[number as usize] == term && self.nodes[child].least_size <= query.size;
            if fits && self.descend(query, child, bound.max(number + 1)) {
                return true;
            }
        }
        self.pending.push(term);
        false
    }
}

/// The child under a key, which becomes `new` if there is none.
fn child<K: Ord + Copy>(children: &mut SmallVec<[(K, NodeId); 2]>, key: K, new: NodeId) -> NodeId {
    let place = children.binary_search_by_key(&key, |child| child.0).unwrap_or_else(|place| {
        children.insert(place, (key, new));
        place
    });
    children[place].1
}
