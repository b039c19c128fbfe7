//! A plain congruence closure, on the negation of a clause, with unit propagation on others. It also knows that
//! values differ, what `$distinct` says, and that no term of a datatype is part of itself.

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
    close_under(terms, literals, &[])
}

/// Whether a clause follows from others by unit propagation, in which equal atoms have one value.
pub(crate) fn follows(terms: &Terms, premises: &[TermId], conclusion: TermId) -> bool {
    let clauses = Vec::from_iter(premises.iter().map(|&premise| terms.operands(Op::Or, premise)));
    close_under(terms, &terms.operands(Op::Or, conclusion), &clauses).is_err()
}

fn close_under<'a>(terms: &'a Terms, literals: &[TermId], clauses: &[Args]) -> Result<Classes<'a>, Conflict> {
    let is_compound = |term: TermId| matches!(terms.op(term), Op::App(_) | Op::Eq | Op::Not | Op::Distinct);
    let mut members = terms.subterms(literals.iter().chain(clauses.iter().flatten()).copied(), is_compound);
    let leaves = members.iter().flat_map(|&term| terms.args(term)).filter(|&&arg| !is_compound(arg));
    members.splice(..0, leaves.copied().collect::<Vec<_>>());
    let mut classes = Classes { terms, members, links: FxHashMap::default() };
    for &literal in literals {
        let (atom, positive) = atom(terms, literal);
        classes.merge(atom, TermId::of_bool(!positive))?;
    }
    loop {
        let merges = classes.links.len();
        classes.sweep()?;
        clauses.iter().try_for_each(|clause| classes.propagate(clause))?;
        if classes.links.len() == merges {
            return if classes.has_cycle() { Err(Conflict) } else { Ok(classes) };
        }
    }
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

    /// If all literals of a true clause are false but one, or but some that are equal, makes that one true.
    fn propagate(&mut self, clause: &[TermId]) -> Result<(), Conflict> {
        let signed = clause.iter().map(|&literal| atom(self.terms, literal));
        let classes = signed.map(|(atom, positive)| (self.root(atom), positive));
        let open = Vec::from_iter(classes.filter(|&(class, positive)| class != TermId::of_bool(!positive)));
        let &(class, positive) = open.first().ok_or(Conflict)?;
        if open.iter().all(|&other| other == open[0]) { self.merge(class, TermId::of_bool(positive)) } else { Ok(()) }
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::{SortId, SymbolKind};

    /// Over two elements, with the bits of `model` as the tables.
    fn value(terms: &Terms, symbols: &[Op], model: u32, term: TermId) -> u32 {
        let args = Vec::from_iter(terms.args(term).iter().map(|&arg| value(terms, symbols, model, arg)));
        match terms.op(term) {
            Op::Not => 1 - args[0],
            Op::Or => args.into_iter().max().unwrap_or(0),
            Op::Eq => (args[0] == args[1]).into(),
            op => {
                let table = symbols.iter().position(|&symbol| symbol == op).unwrap() as u32;
                model >> (2 * table + args.first().unwrap_or(&0)) & 1
            }
        }
    }

    #[test]
    fn what_follows_by_propagation_is_true_wherever_the_premises_are() {
        let (mut terms, mut random, mut accepted) = (Terms::default(), fastrand::Rng::with_seed(0), 0);
        let (int, mut declare) =
            (SortId::INT, |args: &[SortId], result| terms.declare("", args, result, SymbolKind::Uninterpreted));
        let [a, b, f, p] = [declare(&[], int), declare(&[], int), declare(&[int], int), declare(&[int], SortId::BOOL)];
        let symbols = [a, b, f, p].map(Op::App);
        let mut clause = |terms: &mut Terms| {
            let literals = Args::from_iter((0..random.usize(1..4)).map(|_| {
                let sides = [(); 2].map(|()| {
                    let constant = terms.app([a, b][random.usize(..2)], &[]);
                    (0..random.usize(..3)).fold(constant, |term, _| terms.app(f, &[term]))
                });
                let atom = if random.bool() { terms.make(Op::Eq, &sides) } else { terms.app(p, &sides[..1]) };
                terms.signed(atom, random.bool())
            }));
            terms.make(Op::Or, &literals)
        };
        for _ in 0..3000 {
            let [conclusion, premises @ ..] = [(); 4].map(|()| clause(&mut terms));
            if follows(&terms, &premises, conclusion) {
                accepted += u32::from(!follows(&terms, &[], conclusion));
                let holds = |model, formula| value(&terms, &symbols, model, formula) == 1;
                assert!((0..256).all(|model| holds(model, conclusion) || !premises.iter().all(|&it| holds(model, it))));
            }
        }
        assert!((300..2000).contains(&accepted), "{accepted}");
    }
}
