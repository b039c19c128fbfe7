//! The index for unification, a discrimination tree: a trie over the first symbols of terms, in which all variables look alike.

use smallvec::SmallVec;

use super::bank::{Bank, Head, Term};
use super::clause::{ClauseId, Clauses};
use super::collect::Renumbering;
use crate::logic::{IdVec, define_id};

define_id!(NodeId);

const LONGEST_KEY: usize = 24;

/// A term in a literal of a clause.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) clause: ClauseId,
    pub(super) term: Term,
    pub(super) literal: u8,
    /// The term is a side of an equation, and larger than the other in every instance.
    pub(super) is_oriented: bool,
}

#[derive(Default)]
struct Node {
    /// Sorted, so a variable comes first. Each has the number of its arguments.
    children: SmallVec<[(Head, u32, NodeId); 1]>,
    entries: Vec<Entry>,
}

pub(super) struct Index {
    nodes: IdVec<NodeId, Node>,
}

/// The parts of a query that are still to be read, the next one first.
pub(super) struct Pending<'a> {
    pub(super) term: Term,
    pub(super) rest: Option<&'a Pending<'a>>,
}

struct Query<'a> {
    bank: &'a Bank,
    clauses: &'a Clauses,
    found: &'a mut Vec<Entry>,
    most: usize,
}

impl Default for Index {
    fn default() -> Self {
        Self { nodes: IdVec::from_iter([Node::default()]) }
    }
}

impl Index {
    pub(super) fn insert(&mut self, bank: &Bank, entry: Entry) {
        let (mut at, mut length) = (NodeId::default(), 0);
        bank.walk(entry.term, &mut |term| {
            length += 1;
            if length <= LONGEST_KEY {
                bank.visit(4);
                let head = bank.nodes[term].head;
                at = match self.nodes[at].children.binary_search_by_key(&head, |child| child.0) {
                    Ok(place) => self.nodes[at].children[place].2,
                    Err(place) => {
                        let child = self.nodes.push(Node::default());
                        self.nodes[at].children.insert(place, (head, bank.args(term).len() as u32, child));
                        child
                    }
                };
            }
            length < LONGEST_KEY
        });
        self.nodes[at].entries.push(entry);
    }

    pub(super) fn renumber(&mut self, clauses: &Renumbering<ClauseId>, terms: &Renumbering<Term>) {
        let moved =
            |entry: &Entry| Some(Entry { clause: clauses.get(entry.clause)?, term: terms.of(entry.term), ..*entry });
        self.nodes.iter_mut().for_each(|node| node.entries = node.entries.iter().filter_map(moved).collect());
    }

    /// Replaces `found` by the entries of active clauses that may unify with the term. It may stop once they are more than `most`.
    pub(super) fn find(&mut self, bank: &Bank, clauses: &Clauses, (term, most): (Term, usize), found: &mut Vec<Entry>) {
        found.clear();
        self.descend(
            &mut Query { bank, clauses, found, most },
            NodeId::default(),
            0,
            Some(&Pending { term, rest: None }),
        );
    }

    /// Goes on from a node, after passing over so many whole terms of the tree.
    fn descend(&mut self, query: &mut Query<'_>, at: NodeId, skipped: u32, pending: Option<&Pending<'_>>) {
        let (bank, node) = (query.bank, &mut self.nodes[at]);
        bank.visit(2 + node.entries.len());
        if node.children.is_empty() {
            node.entries.retain(|entry| query.clauses.is_active(entry.clause));
            query.found.extend_from_slice(&node.entries);
            return;
        }
        if skipped > 0 {
            for place in 0..node.children.len() {
                let (_, arity, child) = self.nodes[at].children[place];
                self.descend(query, child, skipped - 1 + arity, pending);
                if query.found.len() > query.most {
                    break;
                }
            }
            return;
        }
        let &Pending { term, rest } = pending.expect("a key that goes on has a term left");
        let (head, first) = (bank.nodes[term].head, node.children[0]);
        if head == Head::VAR {
            return self.descend(query, at, 1, rest);
        }
        if let Ok(child) =
            node.children.binary_search_by_key(&head, |child| child.0).map(|place| node.children[place].2)
        {
            self.descend_into(query, child, bank.args(term), rest);
        }
        if first.0 == Head::VAR && query.found.len() <= query.most {
            self.descend(query, first.2, 0, rest);
        }
    }

    /// The same, with these terms to be read first.
    fn descend_into(&mut self, query: &mut Query<'_>, at: NodeId, terms: &[Term], rest: Option<&Pending<'_>>) {
        match terms.split_last() {
            Some((&term, earlier)) => self.descend_into(query, at, earlier, Some(&Pending { term, rest })),
            None => self.descend(query, at, 0, rest),
        }
    }
}
