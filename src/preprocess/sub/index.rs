//! A non-perfect discrimination tree over the matrices of the unit-boxes.

use smallvec::SmallVec;

use crate::logic::{Args, IdVec, Op, TermId, Terms, define_id};

/// How deep a term is read. Whatever lies below counts as a variable.
const DEPTH: u32 = 4;
const WIDEST: usize = 6;

define_id!(BranchId);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Key {
    Any,
    /// An operator, and how many subterms follow it.
    Head(Op, u8),
    /// A strong variable, which only a variable matches.
    Strong,
}

#[derive(Default)]
struct Branch {
    children: SmallVec<[(Key, BranchId); 2]>,
    units: Vec<usize>,
}

pub(super) struct Index {
    branches: IdVec<BranchId, Branch>,
}

impl Default for Index {
    fn default() -> Self {
        Self { branches: [Branch::default()].into_iter().collect() }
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
            let known = self.branches[branch].children.iter().find(|child| child.0 == key).map(|child| child.1);
            branch = known.unwrap_or_else(|| {
                let child = self.branches.push(Branch::default());
                self.branches[branch].children.push((key, child));
                child
            });
        }
        self.branches[branch].units.push(unit);
    }

    /// In order, a superset of the units that unify with `matrix`.
    pub(super) fn candidates(&self, terms: &Terms, matrix: TermId, strong: &[TermId]) -> Vec<usize> {
        let mut units = Vec::new();
        for turned in 0..=u8::from(terms.op(matrix) == Op::Eq) {
            let keys = keys(terms, matrix, strong, turned == 1);
            // A branch, a place in the keys, and how many stored subterms a variable still has to skip.
            let mut stack = vec![(BranchId::default(), 0, 0)];
            while let Some((branch, at, skip)) = stack.pop() {
                let Branch { children, units: here } = &self.branches[branch];
                units.extend(here);
                for &(key, child) in children {
                    let arity = if let Key::Head(_, arity) = key { usize::from(arity) } else { 0 };
                    match keys.get(at) {
                        _ if skip > 0 => stack.push((child, at, skip - 1 + arity)),
                        Some(&(_, after)) if key == Key::Any => stack.push((child, after, 0)),
                        Some(&(Key::Any, after)) => stack.push((child, after, arity)),
                        Some(&(wanted, _)) if wanted == key => stack.push((child, at + 1, 0)),
                        _ => {}
                    }
                }
            }
        }
        units.sort_unstable();
        units.dedup();
        units
    }
}
