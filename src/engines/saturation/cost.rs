//! What a clause costs: its weighted symbols, and a cost that was learned from proofs.

use rustc_hash::FxHashSet;

use super::bank::{Bank, Head, Term};
use super::clause::{ClauseId, Clauses, Literal, Premise};
use super::collect::Renumbering;
use crate::learned::{Candidates, Features, Network, features, flag, log};
use crate::logic::{Id, IdVec};
use crate::strategy::Options;

const FEATURES: usize = 48;
const VISITS_FOR_NETWORK: usize = 40;
const LITERAL_COST: u32 = 5;
/// Of the cost of a clause that does not descend from the goal.
const AXIOM_PERCENT: u32 = 150;

pub(super) struct Costs {
    network: Option<Network<ClauseId, FEATURES>>,
    symbols: IdVec<Head, Symbol>,
    /// Where each term has occurred.
    terms: IdVec<Term, Seen>,
    /// How many conclusions each clause has given.
    children: IdVec<ClauseId, u32>,
    inputs: usize,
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
}

impl Costs {
    /// All clauses so far are the input.
    pub(super) fn new(bank: &Bank, clauses: &Clauses, options: &Options) -> Self {
        let network =
            (options.saturation.learned_clause_cost > 0).then(|| Network::new(Candidates::Clauses, &options.learning));
        let (symbols, terms, children, turns) = Default::default();
        let mut costs = Self { network, symbols, terms, children, inputs: clauses.all.len(), turns };
        if costs.network.is_some() {
            costs.survey(bank, clauses);
        }
        costs
    }

    /// Notes where the input has each symbol and term.
    fn survey(&mut self, bank: &Bank, clauses: &Clauses) {
        let unused = Symbol { rank: log(u32::MAX), frequency: 0.0, uses: 0, signs: Default::default() };
        self.symbols = bank.heads.ids().map(|_| unused).collect();
        let mut counts: IdVec<Head, u32> = bank.heads.ids().map(|_| 0).collect();
        for id in clauses.all.ids() {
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
        if self.network.is_some() {
            self.see(bank, literals, Seen::Active);
            literals.iter().flat_map(Literal::sides).for_each(|side| self.symbols[bank.nodes[side].head].uses += 1);
        }
    }

    /// Examples for training know a clause by its number, so there are none from a run that comes this far.
    pub(super) fn renumber(&mut self, clauses: &Renumbering<ClauseId>, terms: &Renumbering<Term>) {
        terms.compact(&mut self.terms);
        clauses.compact(&mut self.children);
        self.network.iter_mut().for_each(|network| network.examples = None);
    }

    pub(super) fn note_turn(&mut self, id: ClauseId) {
        if let Some(examples) = self.network.as_mut().and_then(|network| network.examples.as_mut()) {
            *self.turns.entry(id) = Some(examples.now);
            examples.now += 1;
        }
    }

    /// Writes the examples from a refutation that needed these clauses.
    pub(super) fn write_examples(&self, clauses: &Clauses, needed: impl Iterator<Item = ClauseId>) {
        let Some(examples) = self.network.as_ref().and_then(|network| network.examples.as_ref()) else { return };
        let needed = FxHashSet::from_iter(needed);
        let texts = FxHashSet::from_iter(needed.iter().map(|&id| clauses.literals(id)));
        examples.write(|&id, _| {
            let (is_needed, turn) = (needed.contains(&id), self.turns.get(id).copied().flatten());
            let is_copy = !is_needed && texts.contains(clauses.literals(id));
            (!is_copy && (turn.is_some() || !is_needed)).then(|| (is_needed, turn.unwrap_or(examples.now)))
        });
    }

    pub(super) fn of(&mut self, bank: &Bank, clauses: &Clauses, id: ClauseId, options: &Options) -> u32 {
        let (literals, descent) = (clauses.literals(id), clauses.all[id].descent);
        let symbols: u32 = literals.iter().flat_map(Literal::sides).map(|side| bank.nodes[side].cost).sum();
        let larger = |literal: &Literal| bank.nodes[literal.left].cost.max(bank.nodes[literal.right].cost);
        let larger: u32 = literals.iter().filter(|literal| literal.is_equation()).map(larger).sum();
        let cost =
            symbols + larger * (options.saturation.larger_side - 100) / 100 + LITERAL_COST * literals.len() as u32;
        let cost = cost.saturating_mul(if descent.is_from_goal() { 100 } else { AXIOM_PERCENT });
        if self.network.is_none() {
            return cost;
        }
        let features = self.features(bank, clauses, id);
        let learned = self.network.as_mut().map_or(0.0, |network| network.cost(&features, || id));
        cost.saturating_add((100.0 * options.saturation.learned_clause_cost as f32 * learned) as u32)
    }

    fn count(&self, bank: &Bank, term: Term, depth: u32, tally: &mut Tally) {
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
            tally.seen[self.terms.get(term).copied().unwrap_or_default() as usize] += 1;
            bank.args(term).iter().for_each(|&arg| self.count(bank, arg, depth + 1, tally));
        }
    }

    fn features(&mut self, bank: &Bank, clauses: &Clauses, id: ClauseId) -> Features<FEATURES> {
        let (literals, clause) = (clauses.literals(id), &clauses.all[id]);
        let mut tally = Tally { rarest: 20.0, ..Tally::default() };
        literals.iter().flat_map(Literal::sides).for_each(|side| self.count(bank, side, 0, &mut tally));
        let size_of = |literals: &[Literal]| literals.iter().map(|literal| literal.size(bank)).sum::<u32>();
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
        }
    }
}
