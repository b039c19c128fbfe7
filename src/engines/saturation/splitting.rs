//! A SAT solver chooses among the parts of clauses, as in AVATAR (Voronkov, 2014) and DPLL(Γ) (de Moura and Bjørner, 2008).
//!
//! A *component* is a part of a clause that shares no variable with the rest, and each has a variable of the solver.
//! Its model is the case at hand. A clause holds under some assumptions about that model, and sleeps while one is false.
//! A component is a clause that assumes itself. A clause that only loses its ground literals assumes their negations.

use rustc_hash::FxHashMap;

use super::Prover;
use super::bank::{Bank, Term};
use super::clause::{Assumptions, ClauseId, Descent, Literal, Literals, State};
use super::collect::Renumbering;
use super::unify::bits;
use crate::logic::IdVec;
use crate::proof::Calculus;
use crate::sat::{Lit, Sat, Var};
use crate::strategy::options::Splitting;

/// For each variable of a clause, in their order, its component and its number there.
type Places = Vec<(Var, usize)>;

pub(super) struct Splitter {
    sat: Sat,
    /// Each component as its standard variant. A ground literal is known by its atom.
    names: FxHashMap<Box<[Literal]>, Var>,
    /// The solver's last model, in which each literal has a value.
    holds: IdVec<Lit, bool>,
    /// The clauses to wake when a literal becomes true, and to put to sleep when it becomes false.
    sleepers: IdVec<Lit, Vec<ClauseId>>,
    dependents: IdVec<Lit, Vec<ClauseId>>,
    has_hypothesis: IdVec<Lit, bool>,
    /// The clause behind each of the solver's.
    sources: FxHashMap<Assumptions, ClauseId>,
    places: FxHashMap<ClauseId, Places>,
}

/// What a component is known by, and whether it is that or its negation.
fn key(bank: &Bank, component: &[Literal]) -> (Literals, bool) {
    match *component {
        [only] if only.vars(bank) == 0 => (Literals::from_elem(Literal { positive: true, ..only }, 1), only.positive),
        _ => (component.into(), true),
    }
}

impl Splitter {
    pub(super) fn new() -> Self {
        let (names, holds, sleepers, dependents, has_hypothesis, sources, places) = Default::default();
        let mut sat = Sat::new(true);
        sat.log = Some(Box::default());
        Self { sat, names, holds, sleepers, dependents, has_hypothesis, sources, places }
    }

    /// The clause that each of the solver's variables stands for when it is true.
    pub(super) fn meanings(&self) -> FxHashMap<Var, &[Literal]> {
        self.names.iter().map(|(component, &var)| (var, &component[..])).collect()
    }

    pub(super) fn places(&self, source: ClauseId) -> &[(Var, usize)] {
        self.places.get(&source).map_or(&[], Vec::as_slice)
    }

    /// Those that a refutation may rest on.
    pub(super) fn clauses(&self) -> impl Iterator<Item = ClauseId> {
        self.sources.values().copied()
    }

    pub(super) fn clause_count(&self) -> usize {
        self.sources.len()
    }

    /// What the case at hand says of each ground atom, the oldest first.
    pub(super) fn ground_case(&self, bank: &Bank) -> Vec<(Lit, Literal)> {
        let ground = self.names.iter().filter(|(component, _)| component.len() == 1 && component[0].vars(bank) == 0);
        let mut case = Vec::from_iter(ground.map(|(atom, var)| (var.lit(self.holds[var.lit(true)]), atom[0])));
        case.sort_unstable();
        case
    }

    pub(super) fn terms(&self) -> impl Iterator<Item = Term> {
        self.names.keys().flatten().flat_map(Literal::sides)
    }

    pub(super) fn renumber(&mut self, clauses: &Renumbering<ClauseId>, terms: &Renumbering<Term>) {
        let moved = |component: &[Literal]| component.iter().map(|it| it.map(|side| terms.of(side))).collect();
        self.names = self.names.iter().map(|(component, &var)| (moved(component), var)).collect();
        self.sources.values_mut().for_each(|id| *id = clauses.of(*id));
        self.places = self.places.drain().map(|(id, places)| (clauses.of(id), places)).collect();
        for list in self.sleepers.iter_mut().chain(self.dependents.iter_mut()) {
            *list = list.iter().filter_map(|&id| clauses.get(id)).collect();
        }
    }

    /// Notes a clause that is to leave the indexes when one of its assumptions fails.
    pub(super) fn watch(&mut self, id: ClauseId, assumptions: &[Lit]) {
        assumptions.iter().for_each(|&lit| self.dependents.entry(lit).push(id));
    }

    fn known(&self, bank: &Bank, component: &[Literal]) -> Option<Lit> {
        let (key, positive) = key(bank, component);
        self.names.get(&key[..]).map(|var| var.lit(positive))
    }

    fn name(&mut self, bank: &Bank, component: &[Literal], value: bool) -> Lit {
        let (key, positive) = key(bank, component);
        let lit = self.sat.new_var().lit(positive);
        self.names.insert(key[..].into(), lit.var());
        self.sat.decide(lit.signed(value));
        *self.holds.entry(!lit.signed(value)) = false;
        *self.holds.entry(lit.signed(value)) = true;
        lit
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
        sat.reduce();
        bank.visit(4 * (sat.steps - steps) as usize);
        let changed = Vec::from_iter(sat.trail()[unchanged..].iter().copied().filter(|&lit| !self.holds[lit]));
        changed.iter().for_each(|&lit| (self.holds[lit], self.holds[!lit]) = (true, false));
        Some(changed)
    }
}

impl Prover {
    /// Whether [`Self::split`] would take the clause apart.
    pub(super) fn is_splittable(&self, id: ClauseId) -> bool {
        let literals = self.clauses.literals(id);
        let ground = literals.iter().filter(|literal| literal.vars(&self.bank) == 0).count();
        literals.len() > 1
            && match self.splitting() {
                Splitting::Off => false,
                Splitting::Ground => ground == literals.len(),
                Splitting::Literal | Splitting::Rest => ground > 0,
                Splitting::Components => self.bank.component_places(literals).len() > 1,
            }
    }

    /// What is left of a clause, once the SAT solver has its components.
    pub(super) fn split(&mut self, id: ClauseId) -> Option<ClauseId> {
        if !self.is_splittable(id) {
            self.report_whole(id);
            return (self.refutation.is_none() && self.stays_awake(id)).then_some(id);
        }
        let (splitting, literals) = (self.splitting(), self.clauses.literals(id));
        let (parts, rest): (Vec<Literals>, Vec<Literals>) = (self.bank.components(literals).into_iter())
            .partition(|part| splitting == Splitting::Components || part[0].vars(&self.bank) == 0);
        let rest: Literals = literals.iter().copied().filter(|it| rest.iter().any(|part| part.contains(it))).collect();
        self.bank.visit(20 * parts.len());
        self.counts.split += 1;
        let variants = Vec::from_iter(parts.iter().map(|part| self.bank.standard_variant(part)));
        let (bank, splitter) = (&self.bank, &mut self.splitter);
        let mut is_met = splitting == Splitting::Rest && !rest.is_empty()
            || variants.iter().any(|it| splitter.known(bank, &it.0).is_some_and(|lit| splitter.holds[lit]));
        let (mut lits, mut places) = (Assumptions::new(), Vec::new());
        for (part, (variant, numbers)) in parts.iter().zip(&variants) {
            let known = splitter.known(bank, variant);
            let lit = known.unwrap_or_else(|| splitter.name(bank, variant, !std::mem::replace(&mut is_met, true)));
            let vars = part.iter().fold(0, |vars, literal| vars | literal.vars(bank));
            places.extend(bits(vars).map(|var| (var, (lit.var(), numbers[var]))));
            lits.push(lit);
        }
        let descent = Descent { parents: None, ..self.clauses.all[id].descent };
        for ((variant, _), &lit) in variants.iter().zip(&lits) {
            if !std::mem::replace(self.splitter.has_hypothesis.entry(lit), true) {
                self.clauses.begin();
                self.clauses.assume([lit]);
                let hypothesis = self.clauses.finish(&self.bank, variant, descent, Calculus::Splitting);
                self.queue(hypothesis);
            }
        }
        if rest.is_empty() {
            places.sort_unstable();
            self.hand_over(id, lits, places.into_iter().map(|place| place.1).collect());
            return None;
        }
        self.clauses.begin();
        self.clauses.assume(lits.iter().map(|&lit| !lit));
        let left = self.clauses.finish_from(&self.bank, &rest, id);
        self.stays_awake(left).then_some(left)
    }

    /// Tells the solver of a clause that stays whole, if it is empty, ground or a known component.
    fn report_whole(&mut self, id: ClauseId) {
        let (vars, literals) = (self.clauses.all[id].vars, self.clauses.literals(id));
        match *literals {
            [] => self.hand_over(id, Assumptions::new(), Places::new()),
            _ if self.splitting() == Splitting::Off || self.clauses.all[id].rule == Calculus::Splitting => {}
            [_] if vars == 0 => {
                let known = self.splitter.known(&self.bank, literals);
                let lit = known.unwrap_or_else(|| self.splitter.name(&self.bank, literals, true));
                self.hand_over(id, Assumptions::from_elem(lit, 1), Places::new());
            }
            _ if self.splitting() == Splitting::Components => {
                let (variant, numbers) = self.bank.standard_variant(literals);
                if let Some(lit) = self.splitter.known(&self.bank, &variant) {
                    let places = bits(vars).map(|var| (lit.var(), numbers[var])).collect();
                    self.hand_over(id, Assumptions::from_elem(lit, 1), places);
                }
            }
            _ => {}
        }
    }

    /// Gives the solver a clause of components, and moves to another case if that refutes the present one.
    fn hand_over(&mut self, id: ClauseId, mut lits: Assumptions, places: Places) {
        lits.extend(self.clauses.assumptions(id).iter().map(|&lit| !lit));
        lits.sort_unstable();
        lits.dedup();
        let splitter = &mut self.splitter;
        if splitter.sources.contains_key(&lits) {
            return;
        }
        splitter.sat.add_clause(&lits);
        splitter.sources.insert(lits, id);
        splitter.places.extend(Some((id, places)).filter(|it| !it.1.is_empty()));
        let Some(changed) = splitter.solve(&self.bank) else {
            let premises = splitter.sat.premises(&[]);
            self.refutation =
                Some(premises.into_iter().filter_map(|lits| splitter.sources.get(lits)).copied().collect());
            return;
        };
        let mut asleep = 0;
        for &lit in &changed {
            for dependent in std::mem::take(self.splitter.dependents.entry(!lit)) {
                self.bank.visit(2);
                asleep += usize::from(self.clauses.simplifies(dependent) && !self.stays_awake(dependent));
            }
        }
        self.active.note_gone(&self.bank, &self.clauses, asleep);
        for lit in changed {
            for sleeper in std::mem::take(self.splitter.sleepers.entry(lit)) {
                self.wake(sleeper);
            }
        }
    }

    /// Puts a clause to sleep if it assumes something false.
    pub(super) fn stays_awake(&mut self, id: ClauseId) -> bool {
        let refuted = self.clauses.assumptions(id).iter().copied().find(|&lit| !self.splitter.holds[lit]);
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

    fn wake(&mut self, id: ClauseId) {
        self.bank.visit(4);
        if self.clauses.states[id] == State::Asleep && self.stays_awake(id) {
            self.clauses.states[id] = State::Dropped;
            let copy = self.clauses.copy(&self.bank, id);
            self.queue(copy);
        }
    }
}
