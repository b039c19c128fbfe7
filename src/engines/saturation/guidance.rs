//! The cost of a clause that was learned from proofs, and the features that it is computed from.

use rustc_hash::FxHashSet;

use super::bank::{Bank, Head, Meaning, Term};
use super::clause::{ClauseId, Clauses, Literal, Premise, size};
use super::collect::Renumbering;
use super::cost::Repeats;
use crate::learned::{Candidates, Features, Learning, Network, features, flag, log};
use crate::logic::{Id, IdVec};

const FEATURES: usize = 58;
const VISITS_FOR_NETWORK: usize = 40;

pub(super) struct Guidance {
    network: Network<ClauseId, FEATURES>,
    symbols: IdVec<Head, Symbol>,
    /// Where each term has occurred.
    terms: IdVec<Term, Seen>,
    repeats: Repeats,
    /// How many conclusions each clause has given.
    children: IdVec<ClauseId, u32>,
    /// The ids below this are of the input.
    inputs: usize,
    /// Of the input's clauses, the share of units, and of its literals, that of equations.
    unit_share: f32,
    equation_share: f32,
    has_names: bool,
    activations: u32,
    /// For examples, when each clause had its turn.
    turns: IdVec<ClauseId, Option<u32>>,
}

#[derive(Clone, Copy)]
struct Symbol {
    /// Logarithms of the best rank of a formula with the symbol, and of its occurrences in the input.
    rank: f32,
    frequency: f32,
    /// In how many active clauses it was at the top of a literal.
    uses: u32,
    /// How many negative and positive literals of the input have it at the top, and whether one is the goal's.
    signs: [(u32, bool); 2],
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Seen {
    #[default]
    Never,
    Active,
    Axiom,
    Goal,
}

/// Sums over the occurrences of subterms.
#[derive(Default)]
struct Tally {
    vars: u32,
    constants: u32,
    ground: u32,
    of_goal: u32,
    seen: [u32; 4],
    ranks: f32,
    worst_rank: f32,
    frequencies: f32,
    rarest: f32,
    depth: u32,
    repeats: u32,
}

impl Guidance {
    /// All clauses so far are of the input, and `inputs` are those that are left of them.
    pub(super) fn new(bank: &Bank, clauses: &Clauses, inputs: &[ClauseId], learning: &Learning) -> Self {
        let share = |count: usize, of: usize| count as f32 / of.max(1) as f32;
        let literals = || inputs.iter().flat_map(|&id| clauses.literals(id));
        let mut guidance = Self {
            network: Network::new(Candidates::Clauses, learning),
            symbols: IdVec::default(),
            terms: IdVec::default(),
            repeats: Repeats::default(),
            children: IdVec::default(),
            inputs: clauses.all.len(),
            unit_share: share(inputs.iter().filter(|&&id| clauses.literals(id).len() == 1).count(), inputs.len()),
            equation_share: share(literals().filter(|it| it.is_equation()).count(), literals().count()),
            has_names: bank.heads.iter().any(|head| matches!(head.meaning, Meaning::Name(_))),
            activations: 0,
            turns: IdVec::default(),
        };
        guidance.survey(bank, clauses, inputs);
        guidance
    }

    /// To be called when there are new ones.
    pub(super) fn note_heads(&mut self, bank: &Bank) {
        let unused = Symbol { rank: log(u32::MAX), frequency: 0.0, uses: 0, signs: Default::default() };
        (self.symbols.len()..bank.heads.len()).for_each(|_| _ = self.symbols.push(unused));
    }

    /// Notes where the input has each symbol and term.
    fn survey(&mut self, bank: &Bank, clauses: &Clauses, inputs: &[ClauseId]) {
        self.note_heads(bank);
        let mut counts: IdVec<Head, u32> = bank.heads.ids().map(|_| 0).collect();
        for &id in inputs {
            let (literals, descent) = (clauses.literals(id), clauses.all[id].descent);
            self.see(bank, literals, if descent.is_from_goal() { Seen::Goal } else { Seen::Axiom });
            for side in literals.iter().flat_map(Literal::sides) {
                bank.walk(side, &mut |term| {
                    let head = bank.nodes[term].head;
                    self.symbols[head].rank = self.symbols[head].rank.min(descent.worst_rank);
                    counts[head] += 1;
                    true
                });
            }
            for literal in literals {
                let signs = &mut self.symbols[bank.nodes[literal.left].head].signs;
                let (count, is_of_goal) = &mut signs[usize::from(literal.positive)];
                (*count, *is_of_goal) = (*count + 1, *is_of_goal || descent.is_from_goal());
            }
        }
        counts.ids().for_each(|head| self.symbols[head].frequency = log(counts[head]));
    }

    fn see(&mut self, bank: &Bank, literals: &[Literal], seen: Seen) {
        for side in literals.iter().flat_map(Literal::sides) {
            bank.walk(side, &mut |term| {
                let before = self.terms.entry(term);
                std::mem::replace(before, seen.max(*before)) < seen
            });
        }
    }

    pub(super) fn note_active(&mut self, bank: &Bank, literals: &[Literal]) {
        self.activations += 1;
        self.see(bank, literals, Seen::Active);
        literals.iter().flat_map(Literal::sides).for_each(|side| self.symbols[bank.nodes[side].head].uses += 1);
    }

    /// Examples for training know a clause by its number, so there are none from a run that comes this far.
    pub(super) fn renumber(&mut self, clauses: &Renumbering<ClauseId>, terms: &Renumbering<Term>) {
        terms.compact(&mut self.terms);
        clauses.compact(&mut self.children);
        self.network.examples = None;
    }

    pub(super) fn note_turn(&mut self, id: ClauseId) {
        if let Some(examples) = &mut self.network.examples {
            *self.turns.entry(id) = Some(examples.now);
            examples.now += 1;
        }
    }

    /// Writes the examples from a refutation that needed these clauses.
    pub(super) fn write_examples(&self, clauses: &Clauses, needed: impl Iterator<Item = ClauseId>) {
        let Some(examples) = &self.network.examples else { return };
        let needed = FxHashSet::from_iter(needed);
        let texts = FxHashSet::from_iter(needed.iter().map(|&id| clauses.literals(id)));
        examples.write(|&id, _| {
            let (is_needed, turn) = (needed.contains(&id), self.turns.get(id).copied().flatten());
            let is_copy = !is_needed && texts.contains(clauses.literals(id));
            (!is_copy && (turn.is_some() || !is_needed)).then(|| (is_needed, turn.unwrap_or(examples.now)))
        });
    }

    /// `unlike` is its distance from the goal's terms.
    pub(super) fn cost(&mut self, bank: &Bank, clauses: &Clauses, id: ClauseId, unlike: u32) -> f32 {
        let features = self.features(bank, clauses, id, unlike);
        self.network.cost(&features, || id)
    }

    fn count(&mut self, bank: &Bank, term: Term, depth: u32, tally: &mut Tally) {
        let node = &bank.nodes[term];
        tally.depth = tally.depth.max(depth);
        if node.head == Head::VAR {
            tally.vars += 1;
            return;
        }
        let Symbol { rank, frequency, .. } = self.symbols[node.head];
        (tally.ranks, tally.worst_rank) = (tally.ranks + rank, tally.worst_rank.max(rank));
        (tally.frequencies, tally.rarest) = (tally.frequencies + frequency, tally.rarest.min(frequency));
        tally.of_goal += u32::from(rank == 0.0);
        tally.ground += u32::from(node.vars == 0);
        if node.size == 1 {
            tally.constants += 1;
        } else {
            tally.repeats += u32::from(self.repeats.is_repeat(term));
            tally.seen[self.terms.get(term).copied().unwrap_or_default() as usize] += 1;
            bank.args(term).iter().for_each(|&arg| self.count(bank, arg, depth + 1, tally));
        }
    }

    fn features(&mut self, bank: &Bank, clauses: &Clauses, id: ClauseId, unlike: u32) -> Features<FEATURES> {
        let (literals, clause) = (clauses.literals(id), &clauses.all[id]);
        let mut tally = Tally { rarest: 20.0, ..Tally::default() };
        self.repeats.start_clause();
        literals.iter().flat_map(Literal::sides).for_each(|side| self.count(bank, side, 0, &mut tally));
        let size_of = |literals: &[Literal]| size(bank, literals);
        let size = size_of(literals);
        bank.visit(VISITS_FOR_NETWORK + size as usize);
        let how_many = |test: &dyn Fn(&Literal) -> bool| log(literals.iter().filter(|it| test(it)).count());
        let symbols = (size - tally.vars).max(1) as f32;

        let top = |literal: &Literal| self.symbols[bank.nodes[literal.left].head];
        let opposite = |literal: &Literal| top(literal).signs[usize::from(!literal.positive)];
        let opposites = literals.iter().filter(|it| !it.is_equation()).map(|it| log(opposite(it).0));
        let uses = literals.iter().map(|it| log(top(it).uses));
        let (fewest_opposites, most_opposites) =
            (opposites.clone().fold(12.0, f32::min), opposites.fold(0.0, f32::max));
        let (fewest_uses, most_uses) = (uses.clone().fold(20.0, f32::min), uses.fold(0.0, f32::max));
        let opposing_goal = how_many(&|it| opposite(it).1);

        let descent = clause.descent;
        let parents = descent.parents.unwrap_or([id; 2]);
        let [older, newer] = [parents[0].min(parents[1]), parents[0].max(parents[1])];
        parents.iter().for_each(|&parent| *self.children.entry(parent) += 1);
        let is_balanced = |it: &Literal| it.is_equation() && bank.nodes[it.left].size == bank.nodes[it.right].size;
        let is_rewritten = clauses.premises(id).iter().any(|premise| matches!(premise, Premise::Rewrite(..)));
        let sides = literals.first().map_or([Term::TRUE; 2], |it| [it.left, it.right]).map(|side| &bank.nodes[side]);
        features! {
            size: log(size),
            depth: log(tally.depth),
            variable_occurrences: log(tally.vars),
            variables: log(clause.vars.count_ones()),
            constants: log(tally.constants),
            ground_share: tally.ground as f32 / symbols,
            goal_symbol_share: tally.of_goal as f32 / symbols,
            new_terms: log(tally.seen[0]),
            active_terms: log(tally.seen[1]),
            axiom_terms: log(tally.seen[2]),
            goal_terms: log(tally.seen[3]),
            mean_symbol_rank: tally.ranks / symbols,
            worst_symbol_rank: tally.worst_rank,
            mean_frequency: tally.frequencies / symbols,
            least_frequency: tally.rarest,
            literals: log(literals.len()),
            positive_equations: how_many(&|it| it.positive && it.is_equation()),
            positive_atoms: how_many(&|it| it.positive && !it.is_equation()),
            negative_equations: how_many(&|it| !it.positive && it.is_equation()),
            ground_literals: how_many(&|it| it.sides().all(|side| bank.nodes[side].vars == 0)),
            variable_sides: how_many(&|it| it.sides().any(|side| bank.as_var(side).is_some())),
            first_literal_size: literals.first().map_or(0.0, |it| log(it.size(bank))),
            is_from_goal: flag(descent.is_from_goal()),
            age: log(descent.age),
            goal_ancestors: log(descent.goals),
            axiom_ancestors: log(descent.axioms),
            mean_ancestor_rank: descent.ranks / descent.axioms.max(1) as f32,
            worst_ancestor_rank: descent.worst_rank,
            is_input: flag(id.index() < self.inputs),
            has_one_parent: flag(older == newer),
            is_rewritten: flag(is_rewritten),
            parent_has_equation: flag(clauses.literals(parents[0]).iter().any(|it| it.positive && it.is_equation())),
            older_parent_is_input: flag(older.index() < self.inputs),
            older_parent_size: log(size_of(clauses.literals(older))),
            newer_parent_size: log(size_of(clauses.literals(newer))),
            older_parent_literals: log(clauses.literals(older).len()),
            newer_parent_literals: log(clauses.literals(newer).len()),
            older_parent_children: log(self.children[older]),
            newer_parent_children: log(self.children[newer]),
            input_clauses: log(self.inputs),
            fewest_opposites: fewest_opposites,
            most_opposites: most_opposites,
            opposing_goal: opposing_goal,
            fewest_uses: fewest_uses,
            most_uses: most_uses,
            assumptions: log(clauses.assumptions(id).len()),
            has_no_premises: flag(clauses.premises(id).is_empty()),
            is_balanced_equation: flag(literals.first().is_some_and(is_balanced)),
            repeated_terms: log(tally.repeats),
            goal_distance: log(unlike),
            larger_side: log(sides[0].size.max(sides[1].size)),
            smaller_side: log(sides[0].size.min(sides[1].size)),
            one_sided_variables: log((sides[0].vars ^ sides[1].vars).count_ones()),
            farthest_ancestor: log(descent.distance),
            activations_before: log(self.activations),
            input_unit_share: self.unit_share,
            input_equation_share: self.equation_share,
            goal_is_flattened: flag(self.has_names),
        }
    }
}
