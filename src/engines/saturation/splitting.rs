//! Ground literals are left to a SAT solver, as in DPLL(Γ) (de Moura and Bjørner, 2008) and AVATAR (Voronkov, 2014).
//!
//! Its model is the case at hand. A clause holds under some assumptions about that model, and sleeps
//! while one is false. A clause that loses its ground literals assumes their negations, and each of
//! those literals is a clause that assumes itself.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Prover;
use super::bank::{Bank, Term};
use super::clause::{Assumptions, ClauseId, Descent, Literal, Literals, State};
use super::collect::Renumbering;
use crate::logic::IdVec;
use crate::proof::Calculus;
use crate::sat::{Lit, Origin, Sat, Var};
use crate::strategy::options::Splitting;

pub(super) struct Splitter {
    sat: Sat,
    atoms: FxHashMap<(Term, Term), Var>,
    /// The solver's last model, in which each literal has a value.
    holds: IdVec<Lit, bool>,
    /// The clauses to wake when a literal becomes true.
    sleepers: IdVec<Lit, Vec<ClauseId>>,
    has_hypothesis: IdVec<Lit, bool>,
    /// The ground clause behind each of the solver's.
    sources: FxHashMap<Assumptions, ClauseId>,
}

impl Splitter {
    pub(super) fn new() -> Self {
        let (atoms, holds, sleepers, has_hypothesis, sources) = Default::default();
        let mut sat = Sat::new(true);
        sat.log = Some(Box::default());
        Self { sat, atoms, holds, sleepers, has_hypothesis, sources }
    }

    pub(super) fn false_among(&self, assumptions: &[Lit]) -> Option<Lit> {
        assumptions.iter().copied().find(|&lit| !self.holds[lit])
    }

    /// The literal that each of the solver's variables stands for when it is true.
    pub(super) fn meanings(&self) -> FxHashMap<Var, Literal> {
        self.atoms.iter().map(|(&(left, right), &var)| (var, Literal { left, right, positive: true })).collect()
    }

    /// Those that a refutation may rest on.
    pub(super) fn clauses(&self) -> impl Iterator<Item = ClauseId> {
        self.sources.values().copied()
    }

    pub(super) fn terms(&self) -> impl Iterator<Item = Term> {
        self.atoms.keys().flat_map(|&(left, right)| [left, right])
    }

    pub(super) fn renumber(&mut self, clauses: &Renumbering<ClauseId>, terms: &Renumbering<Term>) {
        self.atoms = self.atoms.iter().map(|(&(left, right), &var)| ((terms.of(left), terms.of(right)), var)).collect();
        self.sources.values_mut().for_each(|id| *id = clauses.of(*id));
        self.sleepers.iter_mut().for_each(|list| *list = list.iter().filter_map(|&id| clauses.get(id)).collect());
    }

    fn known(&self, literal: Literal) -> Option<Lit> {
        self.atoms.get(&(literal.left, literal.right)).map(|var| var.lit(literal.positive))
    }

    /// A new literal starts with this value.
    fn name(&mut self, literal: Literal, value: bool) -> Lit {
        self.known(literal).unwrap_or_else(|| {
            let lit = self.sat.new_var().lit(literal.positive);
            self.atoms.insert((literal.left, literal.right), lit.var());
            self.sat.decide(lit.signed(value));
            *self.holds.entry(!lit.signed(value)) = false;
            *self.holds.entry(lit.signed(value)) = true;
            lit
        })
    }

    /// The literals that have become true, or `None` if there is no model.
    fn solve(&mut self, bank: &Bank) -> Option<Vec<Lit>> {
        let (steps, sat) = (self.sat.steps, &mut self.sat);
        let mut unchanged = sat.trail().len();
        loop {
            if sat.propagate().is_err() {
                let level = sat.analyze(&mut |_, _| unreachable!("no theory takes part"))?;
                sat.backtrack(level);
                unchanged = unchanged.min(sat.trail().len());
                sat.learn();
            } else if let Some(lit) = sat.most_active(|_| true) {
                bank.visit(8);
                sat.decide(lit);
            } else {
                break;
            }
        }
        bank.visit(4 * (sat.steps - steps) as usize);
        let changed = Vec::from_iter(sat.trail()[unchanged..].iter().copied().filter(|&lit| !self.holds[lit]));
        changed.iter().for_each(|&lit| (self.holds[lit], self.holds[!lit]) = (true, false));
        Some(changed)
    }

    /// The clauses that the solver's refutation rests on.
    fn core(&mut self) -> Vec<ClauseId> {
        let (mut entries, mut seen) = (Vec::from_iter(self.sat.conclude(&[])), FxHashSet::default());
        let mut core = Vec::new();
        while let Some(entry) = entries.pop() {
            match self.sat.log.as_ref().expect("the log is kept").clause(entry) {
                _ if !seen.insert(entry) => {}
                (Origin::Learned, _) => entries.extend(self.sat.parents(entry, &mut |_, _| {})),
                (_, lits) => core.extend(self.sources.get(lits)),
            }
        }
        core
    }
}

impl Prover {
    /// What is left of a given clause to activate, once the SAT solver has its ground literals.
    pub(super) fn split(&mut self, id: ClauseId) -> Option<ClauseId> {
        let is_ground = |literal: &Literal| literal.sides().all(|side| self.bank.nodes[side].vars == 0);
        let (ground, rest): (Literals, Literals) = self.clauses.literals(id).iter().copied().partition(is_ground);
        let is_unit = ground.len() == 1 && rest.is_empty();
        if !rest.is_empty() && (ground.is_empty() || self.options.saturation.splitting == Splitting::Ground) {
            return Some(id);
        }
        self.bank.visit(20 * ground.len());
        let splitter = &mut self.splitter;
        let mut is_met = self.options.saturation.splitting == Splitting::Rest && !rest.is_empty()
            || ground.iter().any(|&literal| splitter.known(literal).is_some_and(|lit| splitter.holds[lit]));
        let name = |&literal: &Literal| {
            let is_chosen = !is_met && splitter.known(literal).is_none();
            is_met |= is_chosen;
            splitter.name(literal, is_chosen)
        };
        let lits: Assumptions = ground.iter().map(name).collect();
        let descent = Descent { parents: None, ..self.clauses.all[id].descent };
        for (&literal, &lit) in ground.iter().zip(&lits).filter(|_| !is_unit) {
            if !std::mem::replace(self.splitter.has_hypothesis.entry(lit), true) {
                self.clauses.begin();
                self.clauses.assume([lit]);
                let hypothesis = self.clauses.finish(&self.bank, &[literal], descent, Calculus::Splitting);
                self.queue(hypothesis);
            }
        }
        let left = if rest.is_empty() {
            self.hand_over(id, lits);
            Some(id).filter(|_| is_unit && self.refutation.is_none())?
        } else {
            self.clauses.begin();
            self.clauses.assume(lits.iter().map(|&lit| !lit));
            self.clauses.finish_from(&self.bank, &rest, id)
        };
        self.stays_awake(left).then_some(left)
    }

    /// Gives the solver a ground clause, and moves to another case if that refutes the present one.
    fn hand_over(&mut self, id: ClauseId, mut lits: Assumptions) {
        lits.extend(self.clauses.assumptions(id).iter().map(|&lit| !lit));
        lits.sort_unstable();
        lits.dedup();
        self.splitter.sat.add_clause(&lits);
        self.splitter.sources.entry(lits).or_insert(id);
        let Some(changed) = self.splitter.solve(&self.bank) else {
            self.refutation = Some(self.splitter.core());
            return;
        };
        if changed.is_empty() {
            return;
        }
        self.bank.visit(self.active.len());
        let asleep = self.active.all(&self.clauses).into_iter().filter(|&id| !self.stays_awake(id)).count();
        self.active.note_gone(&self.bank, &self.clauses, asleep);
        for lit in changed {
            for sleeper in std::mem::take(self.splitter.sleepers.entry(lit)) {
                self.wake(sleeper);
            }
        }
    }

    /// Puts a clause to sleep if it assumes something false.
    pub(super) fn stays_awake(&mut self, id: ClauseId) -> bool {
        let refuted = self.splitter.false_among(self.clauses.assumptions(id));
        refuted.into_iter().for_each(|lit| self.sleep_until(id, lit));
        refuted.is_none()
    }

    /// A clause that was made redundant under more assumptions than its own is needed again in other cases.
    pub(super) fn shelve(&mut self, id: ClauseId, assumptions: &[Lit]) {
        for &lit in assumptions {
            if !self.clauses.assumptions(id).contains(&lit) {
                self.sleep_until(id, !lit);
            }
        }
    }

    fn sleep_until(&mut self, id: ClauseId, lit: Lit) {
        self.clauses.states[id] = State::Asleep;
        self.splitter.sleepers.entry(lit).push(id);
    }

    /// A copy takes its place, since the indexes may or may not still hold it.
    fn wake(&mut self, id: ClauseId) {
        self.bank.visit(4);
        if self.clauses.states[id] == State::Asleep && self.stays_awake(id) {
            self.clauses.states[id] = State::Dropped;
            let literals = Literals::from_slice(self.clauses.literals(id));
            self.clauses.begin();
            let copy = self.clauses.finish_from(&self.bank, &literals, id);
            self.queue(copy);
        }
    }
}
