//! The terms of saturation. Unlike those of the problem, their variables are numbered within each
//! clause, so that most variants are one term.

use std::cell::Cell;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::collect::Renumbering;
use crate::logic::{IdVec, Op, SortId, TermId, define_id, widen_hash};
use crate::strategy::options::TermOrdering;

define_id!(
    /// A term in a [`Bank`]. Its arguments have smaller ids.
    Term
);
define_id!(
    /// A symbol with a fixed number of arguments.
    Head
);

pub(super) type TermList = SmallVec<[Term; 8]>;

/// A clause's variables are the bits of one word.
pub(super) const MOST_VARS: usize = 64;
/// No clause with a larger term is kept, which also bounds the recursion.
pub(super) const LARGEST: u16 = 1000;

impl Term {
    pub(super) const TRUE: Self = Self(0);
    pub(super) const FALSE: Self = Self(1);
}

impl Head {
    pub(super) const VAR: Self = Self(0);
}

/// What a head is in the problem.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Meaning {
    /// With the number of arguments and the sort of the last.
    Op(Op, usize, SortId),
    /// This formula, as a predicate of its free variables.
    Formula(TermId),
    /// This ground term, as a constant.
    Name(TermId),
}

#[derive(Clone, Copy)]
pub(super) struct HeadInfo {
    pub(super) meaning: Meaning,
    pub(super) sort: SortId,
    pub(super) is_value: bool,
    pub(super) cost: u32,
    /// Its place in the precedence.
    pub(super) rank: u32,
    /// In the Knuth-Bendix order.
    pub(super) weight: u32,
}

impl HeadInfo {
    pub(super) fn new(meaning: Meaning, sort: SortId, is_value: bool, cost: u32) -> Self {
        Self { meaning, sort, is_value, cost, rank: 0, weight: 1 }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub(super) head: Head,
    pub(super) sort: SortId,
    pub(super) vars: u64,
    /// As a tree, saturating.
    pub(super) size: u16,
    /// What the term adds to the cost of a clause.
    pub(super) cost: u32,
    /// In the Knuth-Bendix order, saturating. A variable weighs one.
    pub(super) weight: u32,
    arity: u16,
    start: u32,
}

pub(super) struct Bank {
    pub(super) heads: IdVec<Head, HeadInfo>,
    pub(super) nodes: IdVec<Term, Node>,
    by_meaning: FxHashMap<Meaning, Head>,
    arena: Vec<Term>,
    table: HashTable<(Term, u32)>,
    variables: IdVec<SortId, Vec<Term>>,
    variable_cost: u32,
    pub(super) ordering: TermOrdering,
    /// Work, in visits of a term.
    pub(super) visits: Cell<u64>,
}

impl Bank {
    pub(super) fn new(variable_cost: u32, ordering: TermOrdering) -> Self {
        let (heads, nodes, by_meaning, arena, table, variables, visits) = Default::default();
        let mut bank = Self { heads, nodes, by_meaning, arena, table, variables, variable_cost, ordering, visits };
        for op in [Op::Var(0), Op::True, Op::False] {
            let (meaning, sort) = (Meaning::Op(op, 0, SortId::BOOL), SortId::BOOL);
            let head = bank.head(HeadInfo::new(meaning, sort, true, 0));
            if head != Head::VAR {
                bank.make(head, &[]);
            }
        }
        bank
    }

    #[inline]
    pub(super) fn visit(&self, count: usize) {
        self.visits.set(self.visits.get() + count as u64);
    }

    /// About what the terms take.
    pub(super) fn bytes(&self) -> usize {
        self.nodes.len() * size_of::<Node>() + size_of_val(&self.arena[..]) + self.table.allocation_size()
    }

    pub(super) fn renumber(&mut self, terms: &Renumbering<Term>) {
        let (nodes, arena) = (std::mem::take(&mut self.nodes), std::mem::take(&mut self.arena));
        self.table = HashTable::new();
        for old in terms.kept().map(|old| nodes[old]) {
            let start = self.arena.len();
            self.arena.extend(arena[old.start as usize..][..old.arity as usize].iter().map(|&arg| terms.of(arg)));
            let term = self.nodes.push(Node { start: start as u32, ..old });
            if old.head != Head::VAR {
                self.enter(term, hash(old.head, &self.arena[start..]));
            }
        }
        self.variables.iter_mut().flatten().for_each(|var| *var = terms.of(*var));
    }

    #[inline]
    fn enter(&mut self, term: Term, hash: u32) {
        self.table.insert_unique(widen_hash(hash), (term, hash), |&(_, hash)| widen_hash(hash));
    }

    /// The one head with that meaning.
    pub(super) fn head(&mut self, info: HeadInfo) -> Head {
        *self.by_meaning.entry(info.meaning).or_insert_with(|| self.heads.push(info))
    }

    #[inline]
    pub(super) fn args(&self, term: Term) -> &[Term] {
        let Node { start, arity, .. } = self.nodes[term];
        &self.arena[start as usize..][..arity as usize]
    }

    /// The number of a variable.
    #[inline]
    pub(super) fn as_var(&self, term: Term) -> Option<usize> {
        let node = &self.nodes[term];
        (node.head == Head::VAR).then(|| node.vars.trailing_zeros() as usize)
    }

    pub(super) fn is_value(&self, term: Term) -> bool {
        self.as_var(term).is_none() && self.heads[self.nodes[term].head].is_value
    }

    pub(super) fn var(&mut self, number: usize, sort: SortId) -> Term {
        let known = self.variables.entry(sort);
        while known.len() <= number {
            let (vars, cost) = (1 << known.len(), self.variable_cost);
            known.push(self.nodes.push(Node {
                head: Head::VAR,
                sort,
                vars,
                size: 1,
                cost,
                weight: 1,
                arity: 0,
                start: 0,
            }));
        }
        known[number]
    }

    pub(super) fn make(&mut self, head: Head, args: &[Term]) -> Term {
        self.visit(4);
        let hash = hash(head, args);
        let same = |&(term, stored): &(Term, u32)| {
            stored == hash && self.nodes[term].head == head && self.args(term).iter().eq(args)
        };
        if let Some(&(term, _)) = self.table.find(widen_hash(hash), same) {
            return term;
        }
        self.visit(8);
        let (HeadInfo { sort, cost, weight, .. }, start) = (self.heads[head], self.arena.len() as u32);
        let mut node = Node { head, sort, vars: 0, size: 1, cost, weight, arity: args.len() as u16, start };
        for arg in args.iter().map(|&arg| &self.nodes[arg]) {
            node.vars |= arg.vars;
            node.size = node.size.saturating_add(arg.size);
            node.weight = node.weight.saturating_add(arg.weight);
            node.cost = node.cost.saturating_add(arg.cost);
        }
        self.arena.extend_from_slice(args);
        let term = self.nodes.push(node);
        self.enter(term, hash);
        term
    }

    /// The term with each argument changed.
    #[inline]
    pub(super) fn map(&mut self, term: Term, mut change: impl FnMut(&mut Self, Term) -> Term) -> Term {
        let (mut args, mut has_changed) = (TermList::from_slice(self.args(term)), false);
        self.visit(1 + args.len());
        for arg in &mut args {
            let new = change(self, *arg);
            has_changed |= std::mem::replace(arg, new) != new;
        }
        if has_changed { self.make(self.nodes[term].head, &args) } else { term }
    }

    /// Calls `each` on every occurrence of a subterm, outermost first, and goes below those that it accepts.
    pub(super) fn walk(&self, term: Term, each: &mut impl FnMut(Term) -> bool) {
        self.visit(1);
        if each(term) {
            self.args(term).iter().for_each(|&arg| self.walk(arg, each));
        }
    }
}

#[inline]
fn hash(head: Head, args: &[Term]) -> u32 {
    FxBuildHasher.hash_one((head, args)) as u32
}
