//! Where a clause stands in each queue.

use super::bank::{Bank, Term};
use super::clause::{ClauseId, Clauses, Literal, size};
use super::collect::Renumbering;
use super::guidance::{Activation, Guidance};
use super::likeness::Likeness;
use super::passive::Standing;
use crate::learned::log;
use crate::logic::Id;
use crate::strategy::Options;
use crate::strategy::options::{Layer, SaturationOptions};

/// An age is the upper part of its key, so that among clauses of one age the cheaper comes first.
const AGE_SHIFT: u32 = 21;
/// The greatest distance from the goal that is near it.
const NEAR: u16 = 1;

#[derive(Default)]
pub(super) struct Costs {
    pub(super) guidance: Option<Guidance>,
    /// The guidance is there only to leave examples, which must not change the search. So its work is not counted.
    only_watches: bool,
    likeness: Likeness,
    repeats: Repeats,
}

/// The terms met so far in one clause. A term may push another out, which then merely counts twice.
pub(super) struct Repeats {
    met: [(Term, u32); 256],
    clause: u32,
}

impl Default for Repeats {
    fn default() -> Self {
        Self { met: [(Term::TRUE, 0); 256], clause: 0 }
    }
}

impl Repeats {
    pub(super) fn start_clause(&mut self) {
        self.clause = self.clause.wrapping_add(1);
    }

    #[inline]
    pub(super) fn is_repeat(&mut self, term: Term) -> bool {
        let entry = (term, self.clause);
        std::mem::replace(&mut self.met[term.index() % 256], entry) == entry
    }

    /// The cost of a term, in which one that was met before costs only `repeat`.
    fn cost(&mut self, bank: &Bank, term: Term, repeat: u32) -> u32 {
        let node = &bank.nodes[term];
        bank.visit(1);
        match node.size {
            1 => node.cost.into(),
            _ if self.is_repeat(term) => repeat,
            _ => {
                let below: u32 = bank.args(term).iter().map(|&arg| self.cost(bank, arg, repeat)).sum();
                (u32::from(bank.heads[node.head].cost) + below).min(node.cost.into())
            }
        }
    }
}

#[inline]
fn uncounted<T>(is_free: bool, bank: &Bank, work: impl FnOnce() -> T) -> T {
    let (visits, result) = (bank.visits.get(), work());
    if is_free {
        bank.visits.set(visits);
    }
    result
}

impl Costs {
    pub(super) fn new(bank: &Bank, clauses: &Clauses, inputs: &[ClauseId], options: &Options) -> Self {
        let only_watches = options.saturation.learned_clause_cost == 0;
        let is_guided = !only_watches || options.learning.examples.is_some();
        let guidance =
            is_guided.then(|| uncounted(only_watches, bank, || Guidance::new(bank, clauses, inputs, options)));
        let goal = inputs.iter().filter(|&&id| clauses.all[id].descent.is_from_goal());
        let likeness = Likeness::new(bank, goal.flat_map(|&id| clauses.literals(id)).flat_map(Literal::sides));
        Self { guidance, only_watches, likeness, repeats: Repeats::default() }
    }

    pub(super) fn renumber(&mut self, clauses: &Renumbering<ClauseId>, terms: &Renumbering<Term>) {
        self.guidance.iter_mut().for_each(|guidance| guidance.renumber(clauses, terms));
        self.likeness.renumber(terms);
    }

    pub(super) fn note_active(&mut self, bank: &Bank, clauses: &Clauses, id: ClauseId, activation: Activation) {
        if let Some(guidance) = &mut self.guidance {
            uncounted(self.only_watches, bank, || {
                guidance.note_active((bank, clauses), &mut self.likeness, id, activation)
            });
        }
    }

    pub(super) fn standing(
        &mut self,
        bank: &Bank,
        clauses: &Clauses,
        id: ClauseId,
        options: &SaturationOptions,
    ) -> Standing {
        let (literals, descent) = (clauses.literals(id), clauses.all[id].descent);
        let percent = if descent.is_from_goal() { 100 } else { options.axiom_cost };
        let depth = (options.depth_cost as f32 * log(descent.age)) as u32;
        let sides = literals.iter().filter(|_| options.goal_turns > 0).flat_map(Literal::sides);
        let unlike: u32 = sides.map(|side| self.likeness.distance(bank, side)).sum();
        let learned = self.guidance.as_mut().map_or(0.0, |guidance| {
            uncounted(self.only_watches, bank, || guidance.cost((bank, clauses), &mut self.likeness, id))
        });
        let cost = (self.of_symbols(bank, literals, options) + depth).saturating_mul(percent);
        let cost = cost.saturating_add((100.0 * options.learned_clause_cost as f32 * learned) as u32);
        let age = descent.age.min(u32::MAX >> AGE_SHIFT) << AGE_SHIFT | (cost / 4).min((1 << AGE_SHIFT) - 1);
        let is_in_layer = match options.layer {
            Layer::Off => false,
            Layer::Goal => descent.is_from_goal(),
            Layer::Near => descent.distance <= NEAR,
            Layer::Unsplit => clauses.assumptions(id).len() <= 1,
        };
        let keys = [if options.fifo { 0 } else { age }, cost, size(bank, literals), unlike.saturating_mul(percent)];
        Standing { keys, is_in_layer }
    }

    /// With `larger-side`, `shared-terms` and `depth-cost`, this is how Twee scores an equation (Smallbone, 2021).
    fn of_symbols(&mut self, bank: &Bank, literals: &[Literal], options: &SaturationOptions) -> u32 {
        self.repeats.start_clause();
        let of_literal = |literal: &Literal| {
            let mut sides = [literal.left, literal.right];
            if bank.nodes[sides[0]].cost < bank.nodes[sides[1]].cost {
                sides.reverse();
            }
            let [larger, smaller] = sides.map(|side| match options.shared_terms {
                true => self.repeats.cost(bank, side, options.variable_cost),
                false => bank.nodes[side].cost.into(),
            });
            let percent = if literal.is_equation() { options.larger_side } else { 100 };
            larger * percent / 100 + smaller + options.literal_cost
        };
        literals.iter().map(of_literal).sum()
    }
}
