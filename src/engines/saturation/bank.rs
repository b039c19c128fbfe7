//! The terms of saturation. Unlike those of the problem, their variables are numbered within each
//! clause, so that most variants are one term.

use std::cell::Cell;

use hashbrown::HashTable;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::collect::Renumbering;
use crate::logic::{Id, IdVec, Op, SortId, TermId, define_id, widen_hash};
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

    /// Whether it is neither that of the variables nor a truth value.
    pub(super) fn is_symbol(self) -> bool {
        self.0 > 2
    }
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
    /// No theory gives it a meaning.
    pub(super) is_free: bool,
    pub(super) is_of_goal: bool,
    /// It was introduced to witness an existential, or to stand for a subformula.
    pub(super) is_skolem: bool,
    pub(super) is_name: bool,
    pub(super) cost: u16,
    /// Its place in the precedence.
    pub(super) rank: u32,
    /// In the Knuth-Bendix order.
    pub(super) weight: u16,
}

impl HeadInfo {
    pub(super) fn new(meaning: Meaning, sort: SortId, cost: u16) -> Self {
        let (is_value, is_of_goal, is_skolem) = Default::default();
        let is_name = matches!(meaning, Meaning::Formula(_));
        Self { meaning, sort, is_value, is_free: true, is_of_goal, is_skolem, is_name, cost, rank: 0, weight: 1 }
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
    pub(super) cost: u16,
    /// In the Knuth-Bendix order, saturating. A variable weighs one.
    pub(super) weight: u16,
    arity: u16,
    /// Most terms have room for their arguments here, which spares a cache miss. Of any other, the first is the place
    /// of its arguments in the arena.
    inline: [Term; 2],
}

impl Node {
    #[inline]
    fn args<'a>(&'a self, arena: &'a [Term]) -> &'a [Term] {
        let arity = usize::from(self.arity);
        self.inline.get(..arity).unwrap_or_else(|| &arena[self.inline[0].index()..][..arity])
    }
}

pub(super) struct Bank {
    pub(super) heads: IdVec<Head, HeadInfo>,
    pub(super) nodes: IdVec<Term, Node>,
    by_meaning: FxHashMap<Meaning, Head>,
    arena: Vec<Term>,
    table: HashTable<(Term, u32)>,
    variables: IdVec<SortId, Vec<Term>>,
    variable_cost: u16,
    pub(super) ordering: TermOrdering,
    pub(super) is_right_to_left: bool,
    /// Work, in visits of a term.
    pub(super) visits: Cell<u64>,
}

impl Bank {
    pub(super) fn new(variable_cost: u16, ordering: TermOrdering) -> Self {
        let (heads, nodes, by_meaning, arena, table, variables, is_right_to_left, visits) = Default::default();
        let mut bank = Self {
            heads,
            nodes,
            by_meaning,
            arena,
            table,
            variables,
            variable_cost,
            ordering,
            is_right_to_left,
            visits,
        };
        for op in [Op::Var(0), Op::True, Op::False] {
            let (meaning, sort) = (Meaning::Op(op, 0, SortId::BOOL), SortId::BOOL);
            let head = bank.head(HeadInfo { is_value: true, is_free: false, ..HeadInfo::new(meaning, sort, 0) });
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
            let args: TermList = old.args(&arena).iter().map(|&arg| terms.of(arg)).collect();
            let inline = self.store(&args);
            let term = self.nodes.push(Node { inline, ..old });
            if old.head != Head::VAR {
                self.enter(term, hash(old.head, &args));
            }
        }
        self.variables.iter_mut().flatten().for_each(|var| *var = terms.of(*var));
    }

    #[inline]
    fn store(&mut self, args: &[Term]) -> [Term; 2] {
        match *args {
            [] => [Term::TRUE; 2],
            [only] => [only; 2],
            [first, second] => [first, second],
            _ => {
                self.arena.extend_from_slice(args);
                [Term::new(self.arena.len() - args.len()); 2]
            }
        }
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
        self.nodes[term].args(&self.arena)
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
                inline: [Term::TRUE; 2],
            }));
        }
        known[number]
    }

    #[inline(always)]
    pub(super) fn make(&mut self, head: Head, args: &[Term]) -> Term {
        self.visit(4);
        let hash = hash(head, args);
        let same =
            |&(term, stored): &(Term, u32)| stored == hash && self.nodes[term].head == head && self.args(term) == args;
        match self.table.find(widen_hash(hash), same) {
            Some(&(term, _)) => term,
            None => self.make_new(head, args, hash),
        }
    }

    #[inline(never)]
    fn make_new(&mut self, head: Head, args: &[Term], hash: u32) -> Term {
        self.visit(8);
        let (HeadInfo { sort, cost, weight, .. }, inline) = (self.heads[head], self.store(args));
        let mut node = Node { head, sort, vars: 0, size: 1, cost, weight, arity: args.len() as u16, inline };
        for arg in args.iter().map(|&arg| &self.nodes[arg]) {
            node.vars |= arg.vars;
            node.size = node.size.saturating_add(arg.size);
            node.weight = node.weight.saturating_add(arg.weight);
            node.cost = node.cost.saturating_add(arg.cost);
        }
        let term = self.nodes.push(node);
        self.enter(term, hash);
        term
    }

    /// The term with each argument changed.
    #[inline]
    pub(super) fn map(&mut self, term: Term, mut change: impl FnMut(&mut Self, Term) -> Term) -> Term {
        let Node { head, arity, inline: old @ [first, second], .. } = self.nodes[term];
        self.visit(1 + usize::from(arity));
        match arity {
            0 => term,
            1 => {
                let new = change(self, first);
                if new == first { term } else { self.make(head, &[new]) }
            }
            2 => {
                let new = [change(self, first), change(self, second)];
                if new == old { term } else { self.make(head, &new) }
            }
            _ => {
                let mut args = TermList::from_slice(self.args(term));
                args.iter_mut().for_each(|arg| *arg = change(self, *arg));
                if args[..] == *self.args(term) { term } else { self.make(head, &args) }
            }
        }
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
    let mix = |hash: u64, arg: &Term| (hash.rotate_left(32) ^ arg.index() as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (args.iter().fold((head.index() as u64 + 1).wrapping_mul(0xD6E8_FEB8_6659_FD93), mix) >> 32) as u32
}
