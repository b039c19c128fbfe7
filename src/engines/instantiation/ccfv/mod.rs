//! Congruence closure with free variables (Barbosa, Fontaine and Reynolds, 2017): the one matcher.
//!
//! Given the e-graph `E` and a goal `L` with variables, it finds the substitutions under which `E`
//! entails `L`. The search is depth first, on a trail of bindings. It takes the constraint with the
//! fewest branches next, so a join starts wherever it is most selective, inside a term as well as
//! at its top, and a constraint with no branch discards the search early.

mod evaluate;
mod index;
mod pattern;
mod rules;
mod select;
mod tables;
mod total;

use crate::logic::{Args, Id, IdVec, TermId, Terms};
use crate::smt::Solver;
use crate::smt::egraph::{EGraph, NodeId};
pub(crate) use evaluate::Evaluator;
use index::Index;
pub(crate) use pattern::{Pattern, Shape, Slot, SlotId};
pub(crate) use tables::{Fallback, Rank, Tables};
pub(crate) use total::{Clause, Falsifier, Stopped};

/// One conjunct of a goal.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Goal {
    /// The formula has this truth value.
    Holds(SlotId, bool),
    /// The term is in the e-graph.
    Exists(SlotId),
}

/// What a solution says of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Binding {
    Class(NodeId),
    /// The term of another slot, which need not be in the e-graph.
    Slot(SlotId),
    /// Any term will do.
    Free,
}

impl Binding {
    /// The member that stands for the class, if this is one.
    #[inline]
    pub(crate) fn node(self, egraph: &EGraph) -> Option<NodeId> {
        if let Self::Class(class) = self { Some(egraph.summary(class).best) } else { None }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub(crate) steps: u64,
    pub(crate) solutions: usize,
}

/// How a search reads the e-graph.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mode {
    /// Ignore nodes that are not visible, even where a lookup finds them.
    pub(crate) visible_only: bool,
    /// Build an index list only to walk it, never just to learn its length: for small searches.
    pub(crate) frugal: bool,
    /// Two classes also differ if merging them clashes.
    pub(crate) trial_merges: bool,
}

/// What is left to be entailed.
#[derive(Clone, Copy, Debug)]
enum Constraint {
    /// An application is in the e-graph, and in its slot's class if it has one.
    Member(SlotId),
    /// A formula or conditional has its slot's class, in one of several ways.
    Cases(SlotId),
    Equal(SlotId, SlotId),
    Differ(SlotId, SlotId),
}

#[derive(Clone, Copy, Default)]
struct Cell {
    class: Option<NodeId>,
    /// For a variable: the slot that it was assigned.
    alias: Option<SlotId>,
    /// For an application: it has been made a [`Constraint::Member`].
    member: bool,
}

/// The state of a search, kept between searches to reuse its memory.
#[derive(Default)]
pub(crate) struct Matcher {
    pub(crate) index: Index,
    cells: IdVec<SlotId, Cell>,
    trail: Vec<(SlotId, Cell)>,
    agenda: Vec<Constraint>,
    bindings: Vec<Binding>,
    /// For each solution, the matched node of the latest generation.
    sources: Vec<NodeId>,
}

struct Unification<'a> {
    egraph: &'a mut EGraph,
    pattern: &'a Pattern,
    state: &'a mut Matcher,
    mode: Mode,
    limits: Limits,
    steps: u64,
    source: NodeId,
}

/// A limit was reached.
struct Cut;

impl Matcher {
    /// Finds the solutions of a goal, replacing the last ones. With `seeds`, only those in which that
    /// slot matches one of those nodes. Returns whether the search was exhaustive.
    pub(crate) fn solve(
        &mut self,
        solver: &mut Solver,
        pattern: &Pattern,
        goal: &[Goal],
        seeds: Option<(SlotId, &[NodeId])>,
        (mode, limits): (Mode, Limits),
    ) -> bool {
        self.bindings.clear();
        self.sources.clear();
        self.agenda.clear();
        self.cells.entry(SlotId::new(pattern.slots.len()));
        let mut search = Unification {
            egraph: &mut solver.egraph,
            pattern,
            state: self,
            mode,
            limits,
            steps: 2,
            source: NodeId::TRUE,
        };
        let outcome = search.start(goal, seeds);
        search.undo(0);
        let steps = search.steps + std::mem::take(&mut self.index.steps);
        solver.spend(steps);
        outcome.is_ok()
    }

    pub(crate) fn solutions(&self) -> usize {
        self.sources.len()
    }

    /// The bindings of a solution, and its matched node of the latest generation.
    pub(crate) fn solution(&self, pattern: &Pattern, at: usize) -> (&[Binding], NodeId) {
        (&self.bindings[at * pattern.vars..][..pattern.vars], self.sources[at])
    }
}

/// The term that a solution gives a slot. `any` supplies terms for the free variables.
pub(crate) fn bound_term(
    solver: &Solver,
    terms: &mut Terms,
    pattern: &Pattern,
    bindings: &[Binding],
    slot: SlotId,
    any: &mut impl FnMut(&mut Terms, SlotId) -> TermId,
) -> TermId {
    match bindings.get(slot.index()) {
        Some(&Binding::Class(class)) => solver.egraph.info(solver.egraph.summary(class).best).term,
        Some(&Binding::Slot(other)) => bound_term(solver, terms, pattern, bindings, other, any),
        Some(Binding::Free) => any(terms, slot),
        None => {
            let term = pattern.slots[slot].term;
            let vars = Args::from(terms.free_vars(term));
            let value = |&var: &TermId| {
                bound_term(solver, terms, pattern, bindings, pattern.slot_of(var).expect("a variable has a slot"), any)
            };
            let values: Args = vars.iter().map(value).collect();
            terms.instantiate(term, &vars, &values)
        }
    }
}

impl Unification<'_> {
    fn start(&mut self, goal: &[Goal], seeds: Option<(SlotId, &[NodeId])>) -> Result<(), Cut> {
        for &(slot, node) in &self.pattern.grounds {
            let class = self.egraph.root(node);
            self.change(slot).class = Some(class);
        }
        if let Some((slot, _)) = seeds {
            self.change(slot).member = true;
            self.pattern.args(slot).iter().for_each(|&arg| self.realize(arg));
        }
        for &conjunct in goal {
            match conjunct {
                Goal::Exists(slot) => self.realize(slot),
                Goal::Holds(slot, value) if self.require(slot, NodeId::of_bool(value)) => {}
                Goal::Holds(..) => return Ok(()),
            }
        }
        match seeds {
            Some((slot, nodes)) => nodes.iter().try_for_each(|&node| self.try_node(slot, node)),
            None => self.solve(),
        }
    }

    #[inline]
    fn class(&self, slot: SlotId) -> Option<NodeId> {
        self.state.cells[slot].class
    }

    #[inline]
    fn change(&mut self, slot: SlotId) -> &mut Cell {
        self.state.trail.push((slot, self.state.cells[slot]));
        &mut self.state.cells[slot]
    }

    #[inline]
    fn undo(&mut self, length: usize) {
        while self.state.trail.len() > length
            && let Some((slot, cell)) = self.state.trail.pop()
        {
            self.state.cells[slot] = cell;
        }
    }

    /// SPLIT: explores the branch that `choose` sets up, unless it fails at once (FAIL).
    #[inline]
    fn split(&mut self, choose: impl FnOnce(&mut Self) -> bool) -> Result<(), Cut> {
        self.steps += 1;
        if self.steps > self.limits.steps {
            return Err(Cut);
        }
        let (trail, agenda, source) = (self.state.trail.len(), self.state.agenda.len(), self.source);
        if choose(self) {
            self.solve()?;
        }
        self.undo(trail);
        self.state.agenda.truncate(agenda);
        self.source = source;
        Ok(())
    }

    /// Applies a rule to the best constraint, and leaves the agenda as it found it.
    fn solve(&mut self) -> Result<(), Cut> {
        let Some((at, rule)) = self.select() else { return self.yield_solution() };
        let constraint = self.state.agenda.swap_remove(at);
        // Only a large goal can recurse far.
        if self.pattern.slots.len() < 64 { self.apply(rule) } else { crate::logic::deep(|| self.apply(rule)) }?;
        let last = self.state.agenda.len();
        self.state.agenda.push(constraint);
        self.state.agenda.swap(at, last);
        Ok(())
    }

    /// YIELD: nothing is left to entail.
    fn yield_solution(&mut self) -> Result<(), Cut> {
        for var in self.pattern.var_slots() {
            let Cell { class, alias, .. } = self.state.cells[var];
            self.state.bindings.push(class.map(Binding::Class).or(alias.map(Binding::Slot)).unwrap_or(Binding::Free));
        }
        self.steps += 4;
        self.state.sources.push(self.source);
        if self.state.sources.len() < self.limits.solutions { Ok(()) } else { Err(Cut) }
    }
}
