//! A plain congruence closure, on the negation of a clause. It also knows that values differ, what
//! `$distinct` says, and that no term of a datatype is part of itself.

use rustc_hash::{FxHashMap, FxHashSet};

use super::atom;
use crate::logic::{Args, Op, SortKind, TermId, Terms};

pub(crate) struct Conflict;

pub(crate) struct Classes<'a> {
    terms: &'a Terms,
    /// Arguments first.
    pub(crate) members: Vec<TermId>,
    /// Towards the root, which is the class's value if it has one.
    links: FxHashMap<TermId, TermId>,
}

/// The terms that are equal if all the literals are false.
pub(crate) fn close<'a>(terms: &'a Terms, literals: &[TermId]) -> Result<Classes<'a>, Conflict> {
    let is_compound = |term: TermId| matches!(terms.op(term), Op::App(_) | Op::Eq | Op::Not | Op::Distinct);
    let mut members = terms.subterms(literals.iter().copied(), is_compound);
    let leaves = members.iter().flat_map(|&term| terms.args(term)).filter(|&&arg| !is_compound(arg));
    members.splice(..0, leaves.copied().collect::<Vec<_>>());
    let mut classes = Classes { terms, members, links: FxHashMap::default() };
    for &literal in literals {
        let (atom, positive) = atom(terms, literal);
        classes.merge(atom, TermId::of_bool(!positive))?;
    }
    let mut merges = 0;
    while std::mem::replace(&mut merges, classes.links.len()) < merges {
        classes.sweep()?;
    }
    if classes.has_cycle() { Err(Conflict) } else { Ok(classes) }
}

impl Classes<'_> {
    pub(crate) fn root(&self, mut term: TermId) -> TermId {
        while let Some(&next) = self.links.get(&term) {
            term = next;
        }
        term
    }

    fn is_value(&self, term: TermId) -> bool {
        term <= TermId::FALSE || self.terms.is_value(term)
    }

    fn merge(&mut self, left: TermId, right: TermId) -> Result<(), Conflict> {
        let mut roots = [self.root(left), self.root(right)];
        roots.sort_by_key(|&root| (!self.is_value(root), root));
        match roots {
            [kept, other] if kept == other => {}
            [_, other] if self.is_value(other) => return Err(Conflict),
            [kept, other] => _ = self.links.insert(other, kept),
        }
        Ok(())
    }

    fn sweep(&mut self) -> Result<(), Conflict> {
        let mut signatures = FxHashMap::default();
        for at in 0..self.members.len() {
            let term = self.members[at];
            let (op, is_true) = (self.terms.op(term), self.root(term) == TermId::TRUE);
            let mut args: Args = self.terms.args(term).iter().map(|&arg| self.root(arg)).collect();
            if matches!(op, Op::Eq | Op::Distinct) {
                args.sort_unstable();
            }
            match (op, &args[..]) {
                (Op::Not, &[arg]) if arg <= TermId::FALSE => self.merge(term, TermId::of_bool(arg == TermId::FALSE))?,
                (Op::Eq, &[left, right]) if is_true => self.merge(left, right)?,
                (Op::Eq, &[left, right]) if left == right || self.is_value(left) && self.is_value(right) => {
                    self.merge(term, TermId::of_bool(left == right))?
                }
                (Op::Distinct, _) if is_true && args.windows(2).any(|pair| pair[0] == pair[1]) => return Err(Conflict),
                _ => {}
            }
            if matches!(op, Op::App(_) | Op::Eq) {
                let first = *signatures.entry((op, args)).or_insert(term);
                self.merge(first, term)?;
            }
        }
        Ok(())
    }

    /// Peels off the constructor terms that have no other in a field, until none or a cycle is left.
    fn has_cycle(&self) -> bool {
        let terms = self.terms;
        let is_data = |term| matches!(terms.sorts.kind(terms.sort(term)), SortKind::Datatype(data) if !data.codata);
        let is_constructed = |&term: &TermId| terms.constructor(term).is_some() && is_data(term);
        let mut left: Vec<TermId> = self.members.iter().copied().filter(is_constructed).collect();
        loop {
            let (before, classes): (_, FxHashSet<TermId>) = (left.len(), left.iter().map(|&t| self.root(t)).collect());
            left.retain(|&term| terms.args(term).iter().any(|&field| classes.contains(&self.root(field))));
            if left.len() == before {
                return before > 0;
            }
        }
    }
}
