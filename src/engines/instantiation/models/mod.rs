//! `m`: instances that are false in a total model (Ge and de Moura, 2009; Reynolds et al., 2013).
//!
//! Default values extend the assignment to every application. Where no instance is false, the
//! defaults are left with the solver, and become part of the model that is checked against the input.
//! With quantifiers over numbers there is a second candidate, which projects arguments onto relevant values.

mod fields;
mod numbers;
mod relevant;

use rustc_hash::FxHashMap;

use super::Context;
use super::ccfv::{Clause, Fallback, Falsifier, Rank, Shape, Slot, SlotId, Stopped, Tables};
use super::quantifier::{Quantifier, QuantifierId};
use crate::logic::{Args, IdVec, Op, SortId, SortKind, SymbolId, SymbolKind, Terms};
use crate::smt::NoModel;
use crate::smt::egraph::{Label, NodeId, Nodes};
use crate::strategy::Options;
use crate::strategy::options::Defaults;
use numbers::Projected;
use relevant::{Confinement, Relevant};

/// The steps for one quantifier, until a round has found nothing within them.
const FIRST_LIMIT: u64 = 20_000;
/// How many elements of each sort are tried first. Trying early ones first keeps terms shallow.
const FIRST_WIDTH: Rank = 12;
/// The rounds in the first turn of a candidate.
const FIRST_TURN: u64 = 8;
/// The plain clauses may have false instances for ever, so the other quantifiers wait only so many rounds.
const PATIENCE: u64 = 8;

pub(super) struct Models {
    /// Of the quantifiers without arithmetic.
    clauses: Vec<(QuantifierId, Clause)>,
    /// The quantifiers that compute with numbers or words, or range over the values of any theory.
    numeric: Vec<QuantifierId>,
    /// Those of them that are not among the `clauses`.
    computing: Vec<QuantifierId>,
    symbols: Vec<(SymbolId, Fallback)>,
    /// The instances at the fields of ground terms, until the first round has chosen them.
    at_fields: Vec<(QuantifierId, Args)>,
    /// Only if one of them has numbers.
    relevant: Option<Relevant>,
    turn: Turn,
    /// Those of the candidate without projections.
    rounds: u64,
    /// Reading the model has just asserted lemmas, so the assignment is out of date.
    pub(super) has_refined: bool,
}

/// Which candidate is being repaired. Each has models that the other lacks, so they take ever longer
/// turns. But where projections should be complete, they start, and go on until they prove unsuited.
struct Turn {
    projects: bool,
    /// `None` for as long as it takes.
    left: Option<u64>,
    length: u64,
}

impl Turn {
    fn count_round(&mut self) {
        self.left = self.left.map(|left| left - 1);
        if self.left == Some(0) {
            self.end();
        }
    }

    fn end(&mut self) {
        self.length += self.length / 2;
        (self.projects, self.left) = (!self.projects, Some(self.length));
    }
}

impl Models {
    pub(super) fn new(terms: &mut Terms, quantifiers: &IdVec<QuantifierId, Quantifier>, options: &Options) -> Self {
        let at_fields =
            Vec::from_iter(quantifiers.ids().filter_map(|id| Some((id, fields::instance(terms, &quantifiers[id])?))));
        let clause = |id: QuantifierId| {
            let Quantifier { pattern, literals, .. } = &quantifiers[id];
            let is_plain = pattern.slots.iter().skip(pattern.vars + pattern.grounds.len()).all(|slot| !slot.computes);
            // The tables leave each new constructor term open, so they would never see that such a clause holds.
            (is_plain && at_fields.binary_search_by_key(&id, |it| it.0).is_err())
                .then(|| (id, Clause::new(pattern, literals.iter().map(|literal| (literal.atom, literal.positive)))))
        };
        let is_numeric = |&id: &QuantifierId| {
            let is_number = |slot: &Slot| slot.shape == Shape::Var && slot.sort.is_numeric();
            quantifiers[id].pattern.slots.iter().any(|slot| slot.arithmetic.is_some() || is_number(slot))
        };
        let has_theory = |id: &QuantifierId| {
            let is_value =
                |slot: &Slot| !matches!(terms.sorts.kind(slot.sort), SortKind::Bool | SortKind::Uninterpreted);
            quantifiers[*id]
                .pattern
                .slots
                .iter()
                .any(|slot| slot.computes || slot.shape == Shape::Var && is_value(slot))
        };
        let numeric: Vec<_> = quantifiers.ids().filter(has_theory).collect();
        let relevant = numeric.iter().any(is_numeric).then(|| Relevant::new(terms, quantifiers));
        let projects =
            relevant.as_ref().is_some_and(|relevant| relevant.is_stratified && relevant.is_almost_uninterpreted);
        let clauses = Vec::from_iter(quantifiers.ids().filter_map(clause));
        let computes = |id: &QuantifierId| clauses.binary_search_by_key(id, |&(plain, _)| plain).is_err();
        Self {
            computing: numeric.iter().copied().filter(computes).collect(),
            numeric,
            relevant,
            turn: Turn { projects, left: (!projects).then_some(FIRST_TURN), length: FIRST_TURN },
            rounds: 0,
            has_refined: false,
            clauses,
            at_fields,
            symbols: fallbacks(terms, quantifiers, options),
        }
    }

    pub(super) fn round(&mut self, context: &mut Context<'_>) {
        let Context { solver, terms, instances, .. } = context;
        let before = instances.waiting();
        for (id, values) in std::mem::take(&mut self.at_fields) {
            let nodes = Nodes::from_iter(values.iter().map(|&value| solver.node_of(terms, value, 1)));
            instances.choose(solver, id, &nodes, NodeId::TRUE);
        }
        if instances.waiting() > before {
            return;
        }
        let tables = Tables::new(&solver.egraph, self.symbols.iter().map(|&(symbol, how)| (Label::of(symbol), how)));
        let attached = solver.egraph.attached().len();
        solver.spend(3 * (attached + self.symbols.len()) as u64);
        let default = |&(symbol, _): &(SymbolId, Fallback)| {
            Some((symbol, tables.default(Label::of(symbol), terms.symbol(symbol).result)?))
        };
        solver.completion.needs_solver = true;
        solver.completion.defaults = self.symbols.iter().filter_map(default).collect();
        solver.completion.projections.clear();
        self.has_refined = matches!(self.repair(context, &tables), Err(NoModel::Refined));
    }

    /// Chooses instances that are false in the candidate whose turn it is.
    fn repair(&mut self, context: &mut Context<'_>, tables: &Tables) -> Result<(), NoModel> {
        let (before, is_lifted) = (context.instances.waiting(), context.solver.is_lifted());
        // Confinement soon runs out of instances, which costs a large problem its relevancy filter.
        if self.relevant.as_ref().is_some_and(|relevant| is_lifted || relevant.is_stratified) {
            self.turn.count_round();
        }
        if let Some(relevant) = self.relevant.as_ref().filter(|_| self.turn.projects) {
            let confinement = Confinement::new(context, relevant);
            self.falsify_clauses(context, tables, Some(&confinement));
            if context.instances.waiting() > before || !is_lifted {
                return Ok(());
            }
            match numbers::falsify_projected(context, &self.numeric, (relevant, &confinement.members))? {
                Projected::Holds | Projected::Repaired => return Ok(()),
                // A candidate that is given its turn keeps it for as long as it has instances.
                Projected::Unsuited if self.turn.left.is_some() && context.instances.waiting() > before => {
                    return Ok(());
                }
                Projected::Unsuited => self.turn.end(),
            }
        }
        if context.instances.waiting() > before {
            return Ok(());
        }
        self.rounds += 1;
        let is_overdue = !self.computing.is_empty() && self.rounds >= PATIENCE;
        // A round without instances has the filters lifted, and only then is there a model to compute in.
        if is_overdue && !is_lifted && self.rounds.is_power_of_two() {
            return Ok(());
        }
        self.falsify_clauses(context, tables, None);
        let is_idle = context.instances.waiting() == before;
        if is_lifted && !self.numeric.is_empty() && (is_idle || is_overdue) {
            numbers::falsify(context, if is_idle { &self.numeric } else { &self.computing })?;
        }
        Ok(())
    }

    fn falsify_clauses(&self, context: &mut Context<'_>, tables: &Tables, confinement: Option<&Confinement<'_>>) {
        let before = context.instances.waiting();
        let mut open: Vec<_> = self.clauses.iter().filter(|(id, _)| !context.served[*id]).collect();
        let mut limit = FIRST_LIMIT;
        while !open.is_empty() && context.instances.waiting() == before && !context.has_ended() {
            open.retain(|(id, clause)| falsify(context, (tables, confinement), *id, clause, limit).is_err());
            limit = limit.saturating_mul(4);
        }
    }
}

/// Chooses false instances of one quantifier, over as few elements as have any.
fn falsify(
    context: &mut Context<'_>,
    (tables, confinement): (&Tables, Option<&Confinement<'_>>),
    id: QuantifierId,
    clause: &Clause,
    limit: u64,
) -> Result<(), Stopped> {
    let Context { solver, budget, instances, quantifiers, options, .. } = context;
    let pattern = &quantifiers[id].pattern;
    let so_far = instances.per_quantifier.get(id).copied().unwrap_or(0);
    let quota = u64::from(options.models.counterexamples) + so_far * u64::from(options.instantiation.growth) / 400;
    let widest = pattern.var_slots().map(|var| tables.elements(pattern.slots[var].sort).len()).max().unwrap_or(0);
    let (mut width, mut found) = (FIRST_WIDTH, 0);
    loop {
        solver.charge(budget);
        let limit = limit.min(budget.left());
        let admits = confinement.map(|confinement| |var, node| confinement.admits(solver, id, var, node));
        let admits = admits.as_ref().map(|admits| admits as &dyn Fn(SlotId, NodeId) -> bool);
        let (outcome, steps) =
            Falsifier { tables, pattern, clause, width, admits, limit }.solve(&solver.egraph, &mut |nodes| {
                let confined = confinement.map(|confinement| confinement.terms(solver, id, nodes));
                found += u64::from(instances.choose(solver, id, confined.as_deref().unwrap_or(nodes), NodeId::TRUE));
                if found < quota { Ok(()) } else { Err(Stopped) }
            });
        solver.spend(steps);
        if outcome.is_err() || found > 0 || width as usize >= widest {
            return outcome;
        }
        width *= 3;
    }
}

/// Each symbol that is applied in a quantifier, with the way to its default.
fn fallbacks(
    terms: &Terms,
    quantifiers: &IdVec<QuantifierId, Quantifier>,
    options: &Options,
) -> Vec<(SymbolId, Fallback)> {
    // Positive if being true satisfies more clauses than being false. Short clauses count for more.
    let mut votes = FxHashMap::<SymbolId, i64>::default();
    for Quantifier { pattern, literals, .. } in quantifiers.iter() {
        for slot in pattern.slots.iter().skip(pattern.vars + pattern.grounds.len()) {
            if let Op::App(symbol) = terms.op(slot.term) {
                votes.entry(symbol).or_default();
            }
        }
        for literal in literals {
            if let Op::App(symbol) = terms.op(pattern.slots[literal.atom].term) {
                let weight = 1 << (24 - 2 * literals.len().min(12));
                votes.entry(symbol).and_modify(|votes| *votes += if literal.positive { weight } else { -weight });
            }
        }
    }
    let fallback = |(symbol, votes): (SymbolId, i64)| {
        let (declared, favoured) = (terms.symbol(symbol), Rank::from(votes > 0));
        let is_predicate = declared.result == SortId::BOOL;
        let fallback = match (&declared.kind, options.models.defaults) {
            (SymbolKind::Name, _) => Fallback::Fixed(0),
            (SymbolKind::Uninterpreted | SymbolKind::Skolem, defaults) => match defaults {
                Defaults::Earliest => Fallback::Earliest(favoured),
                Defaults::Polarity if is_predicate => Fallback::Fixed(favoured),
                Defaults::False if is_predicate => Fallback::Fixed(0),
                _ => Fallback::Commonest(favoured),
            },
            _ => Fallback::Interpreted,
        };
        (symbol, fallback)
    };
    let mut symbols: Vec<_> = votes.into_iter().map(fallback).collect();
    symbols.sort_unstable_by_key(|&(symbol, _)| symbol);
    symbols
}
