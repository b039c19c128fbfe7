//! Where the input and the active clauses have each symbol and term, and what the problem is like as a whole.

use crate::engines::saturation::bank::{Bank, Head, Meaning, Term};
use crate::engines::saturation::clause::{ClauseId, Clauses, Literal, size};
use crate::engines::saturation::collect::Renumbering;
use crate::engines::saturation::unify::bits;
use crate::learned::{Features, features, flag, log};
use crate::logic::{Id, IdVec, SortId};
use crate::strategy::Options;
use crate::strategy::options::{LiteralSelection, Splitting, Support, TermOrdering};

pub(super) struct Survey {
    pub(super) symbols: IdVec<Head, Symbol>,
    pub(super) terms: IdVec<Term, Occurrence>,
    /// By a hash of a symbol, an argument's place and its symbol. The length is a power of two.
    edges: Vec<Edge>,
    pub(super) goal_symbols: u32,
    /// The bits of the goal's clauses among a clause's sources.
    pub(super) goal_sources: u64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Symbol {
    /// Logarithms of the best rank of a formula with the symbol, and of its occurrences in the input and in active clauses.
    pub(super) rank: f32,
    pub(super) frequency: f32,
    pub(super) activity: f32,
    occurrences: u32,
    /// One bit if the goal has it. With many symbols, some share theirs.
    pub(super) goal_bit: u32,
    pub(super) is_goal_skolem: bool,
    pub(super) is_other_skolem: bool,
    /// Of the negative and the positive literals that have it at the top.
    pub(super) signs: [Literals; 2],
}

#[derive(Clone, Copy, Default)]
pub(super) struct Literals {
    pub(super) in_input: u32,
    pub(super) is_in_goal: bool,
    /// Those of active clauses that take part in inferences.
    pub(super) eligible: u32,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Seen {
    #[default]
    Never,
    Active,
    Axiom,
    Goal,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Occurrence {
    pub(super) seen: Seen,
    /// Whether it was a side of a negative literal of an active clause, and of a positive one.
    pub(super) signs: [bool; 2],
}

#[derive(Clone, Copy, Default)]
pub(super) struct Edge {
    pub(super) seen: Seen,
    count: u16,
    /// The logarithm of the count.
    pub(super) activity: f32,
}

impl Survey {
    pub(super) fn new(bank: &Bank, clauses: &Clauses, inputs: &[ClauseId]) -> Self {
        let edges = vec![Edge::default(); (8 * bank.nodes.len()).next_power_of_two().clamp(1 << 10, 1 << 16)];
        let mut survey =
            Self { symbols: IdVec::default(), terms: IdVec::default(), edges, goal_symbols: 0, goal_sources: 0 };
        survey.note_heads(bank);
        let mut counts: IdVec<Head, u32> = bank.heads.ids().map(|_| 0).collect();
        for &id in inputs {
            let (literals, descent) = (clauses.literals(id), clauses.all[id].descent);
            survey.goal_sources |= descent.sources.of_goal();
            survey.see(
                bank,
                literals,
                if descent.is_from_goal() { Seen::Goal } else { Seen::Axiom },
                |head, symbol| {
                    symbol.rank = symbol.rank.min(descent.worst_rank);
                    symbol.goal_bit |= u32::from(descent.is_from_goal());
                    counts[head] += 1;
                },
            );
            for literal in literals {
                let own = &mut survey.symbols[bank.nodes[literal.left].head].signs[usize::from(literal.positive)];
                (own.in_input, own.is_in_goal) = (own.in_input + 1, own.is_in_goal || descent.is_from_goal());
            }
        }
        for head in counts.ids().filter(|head| head.is_symbol()) {
            let symbol = &mut survey.symbols[head];
            let (is_of_goal, is_skolem) = (symbol.goal_bit > 0, bank.heads[head].is_skolem);
            (symbol.frequency, symbol.goal_bit) = (log(counts[head]), symbol.goal_bit << (survey.goal_symbols % 32));
            (symbol.is_goal_skolem, symbol.is_other_skolem) = (is_skolem && is_of_goal, is_skolem && !is_of_goal);
            survey.goal_symbols += u32::from(is_of_goal);
        }
        survey
    }

    pub(super) fn note_heads(&mut self, bank: &Bank) {
        let unused = Symbol { rank: log(u32::MAX), ..Symbol::default() };
        (self.symbols.len()..bank.heads.len()).for_each(|_| _ = self.symbols.push(unused));
    }

    #[inline]
    fn place(&self, parent: Head, at: usize, child: Head) -> usize {
        let key = (parent.index() as u64) << 36 ^ (at as u64) << 28 ^ child.index() as u64;
        (key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 48) as usize & (self.edges.len() - 1)
    }

    #[inline]
    pub(super) fn edge(&self, parent: Head, at: usize, child: Head) -> Edge {
        self.edges[self.place(parent, at, child)]
    }

    /// Calls `each` on every occurrence of a symbol.
    fn see(&mut self, bank: &Bank, literals: &[Literal], seen: Seen, mut each: impl FnMut(Head, &mut Symbol)) {
        for side in literals.iter().flat_map(Literal::sides) {
            bank.walk(side, &mut |term| {
                let (head, before) = (bank.nodes[term].head, &mut self.terms.entry(term).seen);
                *before = seen.max(*before);
                each(head, &mut self.symbols[head]);
                for (at, &arg) in bank.args(term).iter().enumerate() {
                    let place = self.place(head, at, bank.nodes[arg].head);
                    let edge = &mut self.edges[place];
                    let count = edge.count.saturating_add(u16::from(seen == Seen::Active));
                    *edge = Edge { seen: seen.max(edge.seen), count, activity: log(count) };
                }
                true
            });
        }
    }

    /// `eligible` has the places of the literals that take part in inferences.
    pub(super) fn note_active(&mut self, bank: &Bank, literals: &[Literal], eligible: u64) {
        self.see(bank, literals, Seen::Active, |_, symbol| {
            symbol.occurrences = symbol.occurrences.saturating_add(1);
            symbol.activity = log(symbol.occurrences);
        });
        for (side, sign) in literals.iter().flat_map(|it| it.sides().map(|side| (side, usize::from(it.positive)))) {
            self.terms[side].signs[sign] = true;
        }
        for literal in bits(eligible).map(|at| literals[at]) {
            self.symbols[bank.nodes[literal.left].head].signs[usize::from(literal.positive)].eligible += 1;
        }
    }

    pub(super) fn renumber(&mut self, terms: &Renumbering<Term>) {
        terms.compact(&mut self.terms);
    }

    /// What all clauses of a search have in common: the problem and the strategy.
    pub(super) fn context(
        &self,
        bank: &Bank,
        clauses: &Clauses,
        inputs: &[ClauseId],
        options: &Options,
    ) -> Features<27> {
        let share = |count: usize, of: usize| count as f32 / of.max(1) as f32;
        let all = || inputs.iter().map(|&id| clauses.literals(id));
        let share_of = |test: &dyn Fn(&[Literal]) -> bool| share(all().filter(|it| test(it)).count(), inputs.len());
        let goal =
            || inputs.iter().filter(|&&id| clauses.all[id].descent.is_from_goal()).map(|&id| clauses.literals(id));
        let (literals, symbols) = (all().flatten().count(), all().map(|it| size(bank, it) as usize).sum::<usize>());
        let heads = || bank.heads.ids().filter(|head| head.is_symbol());
        let arity = |head| if let Meaning::Op(_, arity, _) = bank.heads[head].meaning { arity } else { 0 };
        let functions = || heads().filter(|&head| bank.heads[head].sort != SortId::BOOL);
        let first_sort = functions().next().map(|head| bank.heads[head].sort);
        let (own, selection) = (&options.saturation, options.saturation.literal_selection);
        features! {
            input_clauses: log(clauses.all.len()),
            input_unit_share: share_of(&|it| it.len() == 1),
            input_horn_share: share_of(&|it| it.iter().filter(|literal| literal.positive).count() <= 1),
            input_ground_share: share_of(&|it| it.iter().all(|literal| literal.vars(bank) == 0)),
            input_equation_share: share(all().flatten().filter(|it| it.is_equation()).count(), literals),
            input_length: log(literals) - log(inputs.len()),
            input_literal_size: log(symbols) - log(literals),
            input_symbols: log(heads().count()),
            input_functions: log(functions().filter(|&head| arity(head) > 0).count()),
            input_arity: log(heads().map(arity).max().unwrap_or(0)),
            input_skolem_share: share(heads().filter(|&head| bank.heads[head].is_skolem).count(), heads().count()),
            input_commonest_share: heads().map(|head| self.symbols[head].frequency).fold(0.0, f32::max) - log(symbols),
            input_is_sorted: flag(functions().any(|head| Some(bank.heads[head].sort) != first_sort)),
            input_has_theory: flag(heads().any(|head| !bank.heads[head].is_free && arity(head) > 0)),
            goal_clauses: log(goal().count()),
            goal_size: log(goal().map(|it| size(bank, it)).sum::<u32>()),
            goal_symbols: log(self.goal_symbols),
            goal_has_variables: flag(goal().flatten().any(|it| it.vars(bank) != 0)),
            goal_is_flattened: flag(heads().any(|head| matches!(bank.heads[head].meaning, Meaning::Name(_)))),
            splits: flag(own.splitting != Splitting::Off),
            splits_components: flag(own.splitting == Splitting::Components),
            selection_is_complete: flag(selection.is_complete()),
            selection_looks_ahead: flag(matches!(selection, LiteralSelection::Lookahead | LiteralSelection::Fewest)),
            selection_is_positive: flag(selection == LiteralSelection::Positive),
            has_support: flag(own.support != Support::Off),
            order_is_lpo: flag(own.ordering == TermOrdering::Lpo),
            otter: log(own.otter),
        }
    }
}
