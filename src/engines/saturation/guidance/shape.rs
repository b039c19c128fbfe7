//! What a clause looks like, and how its symbols and terms relate to those of the input and the active clauses.

use super::survey::{Seen, Survey};
use crate::engines::saturation::bank::{Bank, Head, Term};
use crate::engines::saturation::clause::Literal;
use crate::engines::saturation::cost::Repeats;
use crate::engines::saturation::likeness::Likeness;
use crate::learned::{Features, features, flag, log};
use crate::logic::Id;

/// Sums over the occurrences of subterms.
#[derive(Default)]
struct Tally {
    vars: u32,
    /// The variables so far, and those that came twice.
    met: u64,
    repeated: u64,
    constants: u32,
    of_goal: u32,
    /// The symbols so far, and the goal's among them, each as a bit.
    symbols: u64,
    goal_symbols: u32,
    goal_skolems: u32,
    other_skolems: u32,
    seen: [u32; 4],
    edges: [u32; 4],
    edge_activity: f32,
    ranks: f32,
    worst_rank: f32,
    frequencies: f32,
    rarest: f32,
    activity: f32,
    depth: u32,
    repeats: u32,
}

pub(super) struct Surveyor<'a> {
    pub(super) bank: &'a Bank,
    pub(super) survey: &'a Survey,
    pub(super) repeats: &'a mut Repeats,
    pub(super) likeness: &'a mut Likeness,
}

impl Surveyor<'_> {
    #[inline]
    fn count(&mut self, term: Term, depth: u32, tally: &mut Tally) {
        let node = &self.bank.nodes[term];
        tally.depth = tally.depth.max(depth);
        if node.head == Head::VAR {
            (tally.vars, tally.repeated) = (tally.vars + 1, tally.repeated | tally.met & node.vars);
            tally.met |= node.vars;
            return;
        }
        let symbol = &self.survey.symbols[node.head];
        (tally.ranks, tally.worst_rank) = (tally.ranks + symbol.rank, tally.worst_rank.max(symbol.rank));
        (tally.frequencies, tally.rarest) = (tally.frequencies + symbol.frequency, tally.rarest.min(symbol.frequency));
        tally.activity += symbol.activity;
        tally.of_goal += u32::from(symbol.rank == 0.0);
        tally.symbols |= 1 << (node.head.index() % 64);
        tally.goal_symbols |= symbol.goal_bit;
        tally.goal_skolems += u32::from(symbol.is_goal_skolem);
        tally.other_skolems += u32::from(symbol.is_other_skolem);
        if node.size == 1 {
            tally.constants += 1;
        } else {
            self.count_inside(term, depth, tally);
        }
    }

    fn count_inside(&mut self, term: Term, depth: u32, tally: &mut Tally) {
        let (bank, head) = (self.bank, self.bank.nodes[term].head);
        tally.repeats += u32::from(self.repeats.is_repeat(term));
        tally.seen[self.survey.terms.get(term).map_or(Seen::Never, |it| it.seen) as usize] += 1;
        for (at, &arg) in bank.args(term).iter().enumerate() {
            if bank.nodes[arg].head != Head::VAR {
                let edge = self.survey.edge(head, at, bank.nodes[arg].head);
                tally.edges[edge.seen as usize] += 1;
                tally.edge_activity += edge.activity;
            }
            self.count(arg, depth + 1, tally);
        }
    }

    /// The literals are in the order of their sizes, the largest first.
    pub(super) fn shape(&mut self, literals: &[Literal]) -> Features<50> {
        let (bank, survey) = (self.bank, self.survey);
        let mut tally = Tally { rarest: 20.0, ..Tally::default() };
        self.repeats.start_clause();
        // By kind of literal: negative and positive atoms, then equations.
        let (mut kinds, mut vars, mut sizes) = ([0u32; 4], [0u64; 2], [0u32; 2]);
        let (mut ground, mut variable_sides, mut thin, mut names) = (0u32, 0u32, 0u32, 0u32);
        let (mut unlike, mut nearest, mut fitting, mut known) = (0, u32::MAX, 0u32, [0u32; 2]);
        let (mut opposites, mut eligible, mut opposing_goal) = ([u32::MAX, 0], [u32::MAX, 0], 0u32);
        let widen = |range: &mut [u32; 2], count: u32| *range = [range[0].min(count), range[1].max(count)];
        for literal in literals {
            let (sign, size, own_vars) = (usize::from(literal.positive), literal.size(bank), literal.vars(bank));
            for side in literal.sides() {
                self.count(side, 0, &mut tally);
                let (likeness, signs) =
                    (self.likeness.of(bank, side), survey.terms.get(side).copied().unwrap_or_default().signs);
                (unlike, nearest) = (unlike + u32::from(likeness.distance), nearest.min(likeness.distance.into()));
                if bank.as_var(side).is_some() {
                    variable_sides += 1;
                } else {
                    fitting += u32::from(likeness.fits);
                    known = [known[0] + u32::from(signs[sign]), known[1] + u32::from(signs[1 - sign])];
                }
            }
            kinds[sign + 2 * usize::from(literal.is_equation())] += 1;
            (vars[sign], sizes[sign]) = (vars[sign] | own_vars, sizes[sign] + size);
            ground += u32::from(own_vars == 0);
            thin += u32::from(size <= 1 + own_vars.count_ones());
            let head = bank.nodes[literal.left].head;
            let opposite = survey.symbols[head].signs[1 - sign];
            names += u32::from(bank.heads[head].is_name);
            opposing_goal += u32::from(opposite.is_in_goal);
            if !literal.is_equation() {
                widen(&mut opposites, opposite.in_input);
                widen(&mut eligible, opposite.eligible);
            }
        }
        let (size, edges) = (sizes[0] + sizes[1], tally.edges.iter().sum::<u32>().max(1) as f32);
        bank.visit(size as usize);
        let symbols = (size - tally.vars).max(1) as f32;
        let sides = literals.first().map_or([Term::TRUE; 2], |it| [it.left, it.right]).map(|side| &bank.nodes[side]);
        features! {
            size: log(size),
            plain_size: size.min(100) as f32 / 16.0,
            depth: log(tally.depth),
            variables: log(tally.met.count_ones()),
            single_variables: log((tally.met & !tally.repeated).count_ones()),
            positive_only_variables: log((vars[1] & !vars[0]).count_ones()),
            negative_only_variables: log((vars[0] & !vars[1]).count_ones()),
            constants: log(tally.constants),
            symbols: log(tally.symbols.count_ones()),
            goal_symbol_share: tally.of_goal as f32 / symbols,
            goal_coverage: tally.goal_symbols.count_ones() as f32 / survey.goal_symbols.clamp(1, 32) as f32,
            goal_skolems: log(tally.goal_skolems),
            other_skolems: log(tally.other_skolems),
            new_terms: log(tally.seen[0]),
            active_terms: log(tally.seen[1]),
            goal_terms: log(tally.seen[3]),
            new_edges: log(tally.edges[0]),
            active_edges: log(tally.edges[1]),
            axiom_edges: log(tally.edges[2]),
            goal_edges: log(tally.edges[3]),
            edge_activity: tally.edge_activity / edges,
            mean_symbol_rank: tally.ranks / symbols,
            worst_symbol_rank: tally.worst_rank,
            mean_frequency: tally.frequencies / symbols,
            least_frequency: tally.rarest,
            mean_activity: tally.activity / symbols,
            repeated_terms: log(tally.repeats),
            literals: log(literals.len()),
            positive_atoms: log(kinds[1]),
            negative_equations: log(kinds[2]),
            positive_equations: log(kinds[3]),
            ground_literals: log(ground),
            thin_literals: log(thin),
            named_literals: log(names),
            variable_sides: log(variable_sides),
            positive_size: log(sizes[1]),
            second_literal_size: log(literals.get(1).map_or(0, |it| it.size(bank))),
            larger_side: log(sides[0].size.max(sides[1].size)),
            smaller_side: log(sides[0].size.min(sides[1].size)),
            is_balanced_equation: flag(literals.first().is_some_and(Literal::is_equation) && sides[0].size == sides[1].size),
            one_sided_variables: log((sides[0].vars ^ sides[1].vars).count_ones()),
            goal_distance: log(unlike),
            nearest_side: log(nearest.min(unlike)),
            fitting_sides: log(fitting),
            known_sides: log(known[0]),
            opposed_sides: log(known[1]),
            fewest_opposites: log(opposites[0]).min(12.0),
            most_opposites: log(opposites[1]),
            fewest_partners: log(eligible[0].min(eligible[1])),
            opposing_goal: log(opposing_goal),
        }
    }
}
