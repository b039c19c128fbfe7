//! A non-perfect discrimination tree over the matrices of the unit-boxes.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::logic::{Args, IdVec, Op, TermId, Terms, define_id};

/// How deep a term is read. Whatever lies below counts as a variable. A deeper tree costs more to
/// build than its few queries save.
const DEPTH: u32 = 2;
const WIDEST: usize = 6;
/// A search ends after this many branches and units, or many similar formulas would take quadratic time.
const MOST_VISITS: usize = 1000;

define_id!(BranchId);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Any,
    /// An operator, and how many subterms follow it.
    Head(Op, u8),
    /// A strong variable, which only a variable matches.
    Strong,
}

impl Key {
    fn arity(self) -> usize {
        if let Self::Head(_, arity) = self { arity.into() } else { 0 }
    }
}

#[derive(Default)]
struct Branch {
    children: SmallVec<[(Key, BranchId); 2]>,
    units: Vec<usize>,
}

pub(super) struct Index {
    branches: IdVec<BranchId, Branch>,
    edges: FxHashMap<(BranchId, Key), BranchId>,
}

impl Default for Index {
    fn default() -> Self {
        Self { branches: [Branch::default()].into_iter().collect(), edges: FxHashMap::default() }
    }
}

/// The keys of a term in preorder, each with the place after its subterm.
fn flatten(terms: &Terms, term: TermId, strong: &[TermId], depth: u32, keys: &mut Vec<(Key, usize)>) {
    let at = keys.len();
    let (key, args) = match terms.op(term) {
        _ if depth == DEPTH => (Key::Any, &[][..]),
        Op::Var(_) => (if strong.contains(&term) { Key::Strong } else { Key::Any }, &[][..]),
        // An equality may be turned round, and a quantifier has variables of its own.
        op @ (Op::Eq | Op::Forall(_) | Op::Exists(_)) => (Key::Head(op, 0), &[][..]),
        op => {
            let args = &terms.args(term)[..terms.args(term).len().min(WIDEST)];
            (Key::Head(op, args.len() as u8), args)
        }
    };
    keys.push((key, 0));
    args.iter().for_each(|&arg| flatten(terms, arg, strong, depth + 1, keys));
    keys[at].1 = keys.len();
}

/// The keys of a matrix. The sides of an equality at its top are read, in the given order.
fn keys(terms: &Terms, matrix: TermId, strong: &[TermId], turned: bool) -> Vec<(Key, usize)> {
    let mut keys = Vec::new();
    if terms.op(matrix) == Op::Eq {
        keys.push((Key::Head(Op::Eq, 2), 0));
        let mut sides = Args::from(terms.args(matrix));
        sides.rotate_left(usize::from(turned));
        sides.iter().for_each(|&side| flatten(terms, side, strong, 1, &mut keys));
        keys[0].1 = keys.len();
    } else {
        flatten(terms, matrix, strong, 0, &mut keys);
    }
    keys
}

impl Index {
    pub(super) fn insert(&mut self, terms: &Terms, matrix: TermId, unit: usize) {
        let mut branch = BranchId::default();
        for (key, _) in keys(terms, matrix, &[], false) {
            branch = *self.edges.entry((branch, key)).or_insert_with(|| {
                let child = self.branches.push(Branch::default());
                self.branches[branch].children.push((key, child));
                child
            });
        }
        self.branches[branch].units.push(unit);
    }

    /// In order, the units that may unify with `matrix`: all of them, unless the search is cut short.
    pub(super) fn candidates(&self, terms: &Terms, matrix: TermId, strong: &[TermId]) -> Vec<usize> {
        let mut units = Vec::new();
        for turned in 0..=u8::from(terms.op(matrix) == Op::Eq) {
            let keys = keys(terms, matrix, strong, turned == 1);
            // A branch, a place in the keys, and how many stored subterms a variable still has to skip.
            let mut stack = vec![(BranchId::default(), 0, 0)];
            let mut visits = MOST_VISITS;
            while let Some((branch, at, skip)) = stack.pop() {
                let Branch { children, units: here } = &self.branches[branch];
                let before = stack.len() + units.len();
                units.extend(here.iter().take(visits));
                let children = children.iter().take(visits);
                let child = |key: Key| self.edges.get(&(branch, key)).copied();
                match keys.get(at) {
                    _ if skip > 0 => stack.extend(children.map(|&(key, child)| (child, at, skip - 1 + key.arity()))),
                    Some(&(Key::Any, after)) => stack.extend(children.map(|&(key, child)| (child, after, key.arity()))),
                    Some(&(key, after)) => {
                        stack.extend(child(Key::Any).map(|child| (child, after, 0)));
                        stack.extend(child(key).map(|child| (child, at + 1, 0)));
                    }
                    None => {}
                }
                visits -= (stack.len() + units.len() - before).min(visits);
                if visits == 0 {
                    break;
                }
            }
        }
        units.sort_unstable();
        units.dedup();
        units
    }
}
