//! Relevancy (de Moura and Bjørner, 2007): the part of the assignment that makes the assertions
//! true.
//!
//! A true disjunction needs one true operand; every other gate needs what decides its value. Only
//! the terms of needed atoms are shown to matching. The needs not yet met are also the best things
//! to decide, and once there are none the search may stop with most variables unassigned.

use super::encode::{Choice, Circuit, ClauseId, Gate};
use crate::logic::IdVec;
use crate::sat::{Lit, Sat, Var};
use crate::smt::egraph::{EGraph, Label, NodeId};

#[derive(Clone, Copy)]
enum Need {
    Value(Var),
    Term(NodeId),
    /// One true literal.
    Clause(ClauseId),
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum State {
    #[default]
    Unneeded,
    Unassigned,
    Expanded,
}

#[derive(Clone, Copy)]
enum Action {
    Need(Var),
    /// The watched literal meets the need at this place in `open`.
    Meet(u32),
}

#[derive(Clone)]
struct Watch {
    lit: Lit,
    action: Action,
    next: Option<u32>,
}

#[derive(Clone)]
enum Undo {
    State(Var, State),
    Term(NodeId),
    Met(u32),
}

#[derive(Clone)]
struct Level {
    trail: usize,
    watches: usize,
    open: usize,
    cursor: usize,
    head: usize,
}

#[derive(educe::Educe, Default)]
#[educe(Clone)]
pub(super) struct Relevancy {
    states: IdVec<Var, State>,
    terms: IdVec<NodeId, bool>,
    work: Vec<Need>,
    /// Needs that had to wait, and whether each has been met. All before `cursor` have.
    open: Vec<(Need, bool)>,
    cursor: usize,
    /// For each literal, a linked list of what to do when it becomes true.
    first_watch: IdVec<Lit, Option<u32>>,
    watches: Vec<Watch>,
    /// How much of the assignment has been seen.
    head: usize,
    trail: Vec<Undo>,
    levels: Vec<Level>,
    pub(super) steps: u64,
}

impl Relevancy {
    pub(super) fn add_root(&mut self, clause: ClauseId) {
        self.work.push(Need::Clause(clause));
    }

    /// Follows the assignment, showing the terms that it needs.
    pub(super) fn propagate(&mut self, sat: &Sat, circuit: &Circuit, egraph: &mut EGraph) {
        self.work.reverse();
        self.drain(sat, circuit, egraph);
        while let Some(&lit) = sat.trail().get(self.head) {
            self.head += 1;
            if self.states.get(lit.var()) == Some(&State::Unassigned) {
                self.work.push(Need::Value(lit.var()));
            }
            let mut next = self.first_watch.get(lit).copied().flatten();
            while let Some(at) = next {
                let watch = &self.watches[at as usize];
                next = watch.next;
                match watch.action {
                    Action::Need(var) => self.work.push(Need::Value(var)),
                    Action::Meet(place) if self.open[place as usize].1 => {}
                    Action::Meet(place) => {
                        self.open[place as usize].1 = true;
                        self.trail.push(Undo::Met(place));
                        self.work.push(Need::Value(lit.var()));
                    }
                }
            }
            self.drain(sat, circuit, egraph);
        }
    }

    fn drain(&mut self, sat: &Sat, circuit: &Circuit, egraph: &mut EGraph) {
        while let Some(need) = self.work.pop() {
            self.steps += 1;
            match need {
                Need::Value(var) => self.need_value(var, sat, circuit),
                Need::Clause(clause) => self.need_clause(clause, sat, circuit),
                Need::Term(node) if *self.terms.entry(node) => {}
                Need::Term(node) => {
                    self.terms[node] = true;
                    self.trail.push(Undo::Term(node));
                    egraph.show(node);
                    self.work.extend(egraph.args(node).iter().map(|&arg| Need::Term(arg)));
                    let info = egraph.info(node);
                    if let Some(var) = info.var {
                        self.work.push(Need::Value(var));
                    } else if info.label == Label::OPAQUE && !info.is_value {
                        self.need_choice(circuit.conditionals[&node], sat);
                    }
                }
            }
        }
    }

    fn need_value(&mut self, var: Var, sat: &Sat, circuit: &Circuit) {
        let (old, value) = (*self.states.entry(var), sat.value(var.lit(true)));
        let new = if value.is_some() { State::Expanded } else { State::Unassigned };
        if old == new {
            return;
        }
        self.states[var] = new;
        self.trail.push(Undo::State(var, old));
        let Some(value) = value else { return self.open.push((Need::Value(var), false)) };
        let of = |lit: Lit| Need::Value(lit.var());
        match circuit.gates[var] {
            Gate::Constant => {}
            Gate::Atom(node) => self.work.push(Need::Term(node)),
            Gate::Argument(node, lit) => self.work.extend([Need::Term(node), of(lit)]),
            Gate::Or(clause) if value => self.work.push(Need::Clause(clause)),
            Gate::Or(clause) => self.work.extend(circuit.clause(clause).iter().rev().copied().map(of)),
            Gate::Iff(left, right) => self.work.extend([of(right), of(left)]),
            Gate::Ite(choice) => self.need_choice(choice, sat),
        }
    }

    fn need_choice(&mut self, Choice { condition, then, otherwise }: Choice, sat: &Sat) {
        self.work.push(Need::Value(condition.var()));
        for (case, branch) in [(condition, then), (!condition, otherwise)] {
            match sat.value(case) {
                Some(true) => self.work.push(Need::Value(branch.var())),
                Some(false) => {}
                None => self.watch(case, Action::Need(branch.var())),
            }
        }
    }

    fn need_clause(&mut self, clause: ClauseId, sat: &Sat, circuit: &Circuit) {
        let lits = circuit.clause(clause).iter().copied();
        let true_lits = lits.clone().filter(|&lit| sat.value(lit) == Some(true));
        if let Some(lit) = true_lits.min_by_key(|lit| self.states.get(lit.var()) != Some(&State::Expanded)) {
            return self.work.push(Need::Value(lit.var()));
        }
        for lit in lits.filter(|&lit| sat.value(lit).is_none()) {
            self.watch(lit, Action::Meet(self.open.len() as u32));
        }
        self.open.push((Need::Clause(clause), false));
    }

    fn watch(&mut self, lit: Lit, action: Action) {
        let next = self.first_watch.entry(lit).replace(self.watches.len() as u32);
        self.watches.push(Watch { lit, action, next });
    }

    /// A literal that works towards the oldest need not met, in its saved phase if possible, or else a negative one.
    pub(super) fn decision(&mut self, sat: &Sat, circuit: &Circuit) -> Option<Lit> {
        while let Some(&(need, met)) = self.open.get(self.cursor) {
            self.steps += 1;
            match need {
                Need::Value(var) if sat.value(var.lit(true)).is_none() => {
                    return Some(var.lit(sat.saved_phase(var.lit(true)).unwrap_or(false)));
                }
                Need::Clause(clause) if !met => {
                    let rank = |&lit: &Lit| {
                        (sat.saved_phase(lit).map_or(1, |saved| if saved { 0 } else { 2 }), lit.is_positive())
                    };
                    let unassigned = circuit.clause(clause).iter().copied().filter(|&lit| sat.value(lit).is_none());
                    return Some(unassigned.min_by_key(rank).expect("a false clause is a conflict"));
                }
                _ => self.cursor += 1,
            }
        }
        None
    }

    pub(super) fn push(&mut self) {
        if self.levels.is_empty() {
            self.trail.clear();
        }
        let (trail, watches, open) = (self.trail.len(), self.watches.len(), self.open.len());
        self.levels.push(Level { trail, watches, open, cursor: self.cursor, head: self.head });
    }

    pub(super) fn backtrack(&mut self, level: u32) {
        let Level { trail, watches, open, cursor, head } = self.levels[level as usize];
        self.levels.truncate(level as usize);
        for undo in self.trail.drain(trail..).rev() {
            match undo {
                Undo::State(var, state) => self.states[var] = state,
                Undo::Term(node) => self.terms[node] = false,
                Undo::Met(place) => self.open[place as usize].1 = false,
            }
        }
        for watch in self.watches.drain(watches..).rev() {
            self.first_watch[watch.lit] = watch.next;
        }
        self.open.truncate(open);
        self.work.clear();
        (self.cursor, self.head) = (cursor, head);
    }
}
