//! CCFV in a total model: the substitutions that make every literal of a clause false.
//!
//! Here every ground literal has a value, so the rules come down to binding one variable at a time.
//! Three things keep that from walking every tuple. An application has its default as soon as no
//! exception agrees with its known arguments. A literal that only an exception can falsify takes its
//! variables from the table. And a failure jumps back over the variables that had no part in it.

use smallvec::SmallVec;

use super::tables::{OPEN, Rank, Ranks, Table, Tables};
use super::{Pattern, Shape, SlotId};
use crate::logic::{Id, IdVec, deep};
use crate::smt::egraph::{EGraph, NodeId, Nodes};

/// A set of variables. The last bit stands for all later ones.
type Vars = u64;

fn bit(var: SlotId) -> Vars {
    1 << var.index().min(63)
}

/// A clause, with what depends on each of its variables.
pub(crate) struct Clause {
    /// Each atom, with the value that makes its literal false.
    literals: Vec<(SlotId, Rank)>,
    vars: IdVec<SlotId, Vars>,
    /// For each variable, the slots above it, arguments first.
    above: IdVec<SlotId, Vec<SlotId>>,
}

impl Clause {
    /// Takes each literal as its atom and whether it is positive.
    pub(crate) fn new(pattern: &Pattern, literals: impl Iterator<Item = (SlotId, bool)>) -> Self {
        let mut vars: IdVec<SlotId, Vars> = IdVec::default();
        for slot in pattern.slots.ids() {
            let own = if pattern.shape(slot) == Shape::Var { bit(slot) } else { 0 };
            vars.push(pattern.args(slot).iter().fold(own, |all, &arg| all | vars[arg]));
        }
        let above = |var| vars.ids().skip(pattern.vars).filter(|&slot| vars[slot] & bit(var) != 0).collect();
        let above = pattern.var_slots().map(above).collect();
        Self { literals: literals.map(|(atom, positive)| (atom, Rank::from(!positive))).collect(), vars, above }
    }
}

/// The search was stopped, by its limit or by whoever takes its solutions.
pub(crate) struct Stopped;

pub(crate) struct Falsifier<'a> {
    pub(crate) tables: &'a Tables,
    pub(crate) pattern: &'a Pattern,
    pub(crate) clause: &'a Clause,
    /// Variables take only the elements below this rank.
    pub(crate) width: Rank,
    /// If given, a variable on which anything depends takes only the elements that this accepts.
    pub(crate) admits: Option<&'a dyn Fn(SlotId, NodeId) -> bool>,
    pub(crate) limit: u64,
}

struct Backtracking<'a> {
    problem: &'a Falsifier<'a>,
    tables: IdVec<SlotId, Option<&'a Table>>,
    values: IdVec<SlotId, Rank>,
    trail: Vec<SlotId>,
    bound: Vars,
    steps: u64,
    take: &'a mut dyn FnMut(&[NodeId]) -> Result<(), Stopped>,
}

/// What to do next.
enum Choice {
    Yield,
    /// The values of these variables leave no solution.
    Fail(Vars),
    /// Try each element.
    Any(SlotId),
    /// Try these elements: the values of those variables rule out all others.
    Among(SlotId, SmallVec<[Rank; 16]>, Vars),
}

impl Falsifier<'_> {
    /// Gives `take` solutions, which stand for all if it is not stopped. Also returns the steps taken.
    /// A literal that rests on an absent application of a theory's symbol counts as false.
    pub(crate) fn solve(
        &self,
        egraph: &EGraph,
        take: &mut dyn FnMut(&[NodeId]) -> Result<(), Stopped>,
    ) -> (Result<(), Stopped>, u64) {
        let slots = &self.pattern.slots;
        let table =
            |slot| if let Shape::App(label) = self.pattern.shape(slot) { self.tables.of.get(&label) } else { None };
        let (tables, values) = (slots.ids().map(table).collect(), slots.ids().map(|_| OPEN).collect());
        let mut search = Backtracking { problem: self, tables, values, trail: Vec::new(), bound: 0, steps: 8, take };
        for slot in slots.ids().skip(self.pattern.vars) {
            search.values[slot] = match self.pattern.shape(slot) {
                Shape::Ground(node) => self.tables.rank(egraph, node),
                _ => search.evaluate(slot),
            };
        }
        (search.solve().map(|_| ()), search.steps)
    }
}

impl Backtracking<'_> {
    fn args(&self, slot: SlotId) -> Ranks {
        self.problem.pattern.args(slot).iter().map(|&arg| self.values[arg]).collect()
    }

    #[inline]
    fn evaluate(&mut self, slot: SlotId) -> Rank {
        self.steps += 1;
        let args = self.args(slot);
        match self.problem.pattern.shape(slot) {
            Shape::App(_) => self.tables[slot].map_or(OPEN, |table| table.value(&args, &mut self.steps)),
            Shape::Junction(all) if args.contains(&Rank::from(!all)) => Rank::from(!all),
            Shape::Ite if args[0] != OPEN => args[2 - args[0] as usize],
            _ if args.contains(&OPEN) => OPEN,
            Shape::Junction(all) => Rank::from(all),
            Shape::Not => 1 - args[0],
            Shape::Iff | Shape::Equal => Rank::from(args[0] == args[1]),
            Shape::Var | Shape::Ground(_) | Shape::Ite => unreachable!("a leaf is not computed"),
        }
    }

    /// Returns the variables whose values are the reason that there is no further solution.
    fn solve(&mut self) -> Result<Vars, Stopped> {
        if self.steps > self.problem.limit {
            return Err(Stopped);
        }
        let Falsifier { tables, pattern, width, .. } = *self.problem;
        let elements = |var: SlotId| tables.elements(pattern.slots[var].sort);
        match self.choose() {
            Choice::Fail(reason) => Ok(reason),
            Choice::Any(var) => self.branch(var, 0..width.min(elements(var).len() as Rank), 0),
            Choice::Among(var, ranks, reason) => self.branch(var, ranks.into_iter(), reason),
            Choice::Yield => {
                let rank = |var| if self.values[var] == OPEN { 0 } else { self.values[var] as usize };
                let nodes: Nodes = pattern.var_slots().map(|var| elements(var)[rank(var)]).collect();
                self.steps += 4;
                (self.take)(&nodes).map(|()| Vars::MAX)
            }
        }
    }

    fn branch(&mut self, var: SlotId, ranks: impl Iterator<Item = Rank>, mut reason: Vars) -> Result<Vars, Stopped> {
        let (trail, bound) = (self.trail.len(), self.bound);
        self.bound |= bit(var);
        let Falsifier { tables, pattern, admits, .. } = *self.problem;
        let element = |rank: Rank| tables.elements(pattern.slots[var].sort)[rank as usize];
        for rank in ranks {
            if admits.is_some_and(|admits| !admits(var, element(rank))) {
                self.steps += 1;
                continue;
            }
            self.values[var] = rank;
            for &slot in &self.problem.clause.above[var] {
                if self.values[slot] == OPEN {
                    self.values[slot] = self.evaluate(slot);
                    self.trail.extend((self.values[slot] != OPEN).then_some(slot));
                }
            }
            let below = deep(|| self.solve())?;
            self.trail.drain(trail..).for_each(|slot| self.values[slot] = OPEN);
            if below & bit(var) == 0 {
                reason = below;
                break;
            }
            reason |= below;
        }
        (self.values[var], self.bound) = (OPEN, bound);
        Ok(reason)
    }

    /// Takes the literal with the fewest ways to be false.
    fn choose(&mut self) -> Choice {
        let Falsifier { tables, pattern, clause, width, .. } = *self.problem;
        self.steps += 1 + clause.literals.len() as u64 / 4;
        let is_true = |&&(atom, wanted): &&(SlotId, Rank)| self.values[atom] == 1 - wanted;
        if let Some(&(atom, _)) = clause.literals.iter().find(is_true) {
            return Choice::Fail(clause.vars[atom] & self.bound);
        }
        let mut best = (usize::MAX, Choice::Yield);
        for &(atom, wanted) in &clause.literals {
            let Some(var) = self.unbound(atom) else { continue };
            let reason = clause.vars[atom] & self.bound;
            let position =
                pattern.args(atom).iter().position(|&arg| arg.index() < pattern.vars && self.values[arg] == OPEN);
            if let (Some(table), Some(position)) = (self.tables[atom], position)
                && table.default == 1 - wanted
            {
                let args = self.args(atom);
                let rows = table.matching(&args, &mut self.steps).map(|(row, _)| row[position]);
                let mut ranks: SmallVec<[Rank; 16]> = rows.filter(|&rank| rank < width).take(best.0).collect();
                let count = ranks.len();
                if count < best.0 {
                    ranks.sort_unstable();
                    ranks.dedup();
                    best = (count, Choice::Among(pattern.args(atom)[position], ranks, reason));
                }
            } else {
                let size = tables.elements(pattern.slots[var].sort).len().min(width as usize);
                let unbound = (clause.vars[atom] & !self.bound).count_ones().max(1);
                let tuples = size.saturating_pow(unbound).saturating_mul(2).min(usize::MAX - 1);
                if tuples < best.0 {
                    best = (tuples, Choice::Any(var));
                }
            }
            if best.0 <= 1 {
                break;
            }
        }
        best.1
    }

    /// A variable on which the value of the slot still depends.
    fn unbound(&self, slot: SlotId) -> Option<SlotId> {
        let Falsifier { pattern, clause, .. } = *self.problem;
        if self.values[slot] != OPEN || clause.vars[slot] & (!self.bound | 1 << 63) == 0 {
            None
        } else if slot.index() < pattern.vars {
            Some(slot)
        } else {
            pattern.args(slot).iter().find_map(|&arg| deep(|| self.unbound(arg)))
        }
    }
}
