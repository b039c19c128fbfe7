//! From the facts to clauses.
//!
//! A subformula that is not multiplied out is an atom with clauses that define it. In a proof the subformula
//! stands for itself, so those are tautologies, and have no premise.

use rustc_hash::{FxHashMap, FxHashSet};

use super::bank::{Bank, HeadInfo, LARGEST, MOST_VARS, Meaning, Term, TermList};
use super::clause::{ClauseId, Clauses, Descent, Literal, Literals, Premise, Sources, are_small, tidy};
use crate::engines::axioms::{Axiom, Axioms, QuantifierId};
use crate::learned::log;
use crate::logic::{Args, IdVec, Op, SortId, SymbolId, SymbolKind, TermId, Terms};
use crate::preprocess::cnf::{self, Clause, Policy, Signed, is_compound};
use crate::proof::{Calculus, StepId};
use crate::strategy::Options;

pub(super) const SYMBOL_COST: u16 = 10;
const MOST_CLAUSES: usize = 16;
const DEEPEST_MULTIPLIED: u32 = 4;

struct Reader<'a> {
    terms: &'a mut Terms,
    bank: &'a mut Bank,
    options: &'a Options,
    goal_symbols: FxHashSet<SymbolId>,
    in_goal: bool,
    closed: FxHashMap<TermId, Term>,
    /// The ground terms of the goal that have arguments, inner ones first.
    goal_terms: Vec<(TermId, Term)>,
    /// The variables of the clause at hand, by their numbers.
    vars: Args,
    /// The formulas that stand as atoms, and the conditional terms.
    defined: FxHashSet<Signed>,
    undefined: Vec<Signed>,
    too_large: u64,
}

/// The fact behind each clause of the input, unless it is part of a definition.
pub(super) type Origins = IdVec<ClauseId, Option<StepId>>;

/// What is too large for a clause is left out, and counted.
pub(super) fn read(terms: &mut Terms, axioms: &Axioms, bank: &mut Bank, options: &Options) -> (Clauses, Origins, u64) {
    let body = |id: QuantifierId| {
        let binder =
            terms.binder(axioms.quantified[id].formula).expect("a quantified fact has its quantifier at the top");
        (Axiom { formula: binder.body, ..axioms.quantified[id] }, Some((id, Args::from(binder.vars))))
    };
    let ground = axioms.ground.iter().map(|&axiom| (axiom, None));
    let (goals, others): (Vec<_>, Vec<_>) =
        ground.chain(axioms.quantified.ids().map(body)).partition(|it| it.0.fact.goal);
    let goal_symbols = goals.iter().flat_map(|(axiom, _)| terms.symbols_of(axiom.formula)).collect();
    let (closed, goal_terms, vars, defined, undefined, too_large) = Default::default();
    let mut reader = Reader {
        terms,
        bank,
        options,
        goal_symbols,
        in_goal: true,
        closed,
        goal_terms,
        vars,
        defined,
        undefined,
        too_large,
    };
    let (mut clauses, mut origins) = (Clauses::default(), Origins::default());
    for (number, (Axiom { fact, formula, distance, .. }, quantifier)) in goals.into_iter().chain(others).enumerate() {
        reader.in_goal = fact.goal;
        let age = u32::from(distance) * options.saturation.distance_age;
        let (goals, axioms, ranks) = (fact.goal.into(), (!fact.goal).into(), log(fact.rank));
        let sources = Sources::of(number, fact.goal);
        let descent = Descent { age, distance, goals, axioms, ranks, worst_rank: ranks, sources, ..Descent::default() };
        for clause in reader.clauses((formula, true)) {
            reader.add(&mut clauses, &clause, quantifier.as_ref(), descent);
        }
        (origins.len()..clauses.all.len()).for_each(|_| _ = origins.push(Some(fact.step)));
        while let Some(signed) = reader.undefined.pop() {
            reader.definition(signed).iter().for_each(|clause| reader.add(&mut clauses, clause, None, descent));
        }
        (origins.len()..clauses.all.len()).for_each(|_| _ = origins.push(None));
    }
    if options.saturation.flatten_goal {
        reader.name_goal_terms(&mut clauses);
        (origins.len()..clauses.all.len()).for_each(|_| _ = origins.push(None));
    }
    (clauses, origins, reader.too_large)
}

impl Policy for Reader<'_> {
    fn terms(&self) -> &Terms {
        self.terms
    }

    fn opens(&self, formula: Signed, depth: u32) -> bool {
        // A shared formula would be walked as a tree.
        let is_small = self.terms.size(formula.0) <= LARGEST.into();
        (depth == 0 || depth < DEEPEST_MULTIPLIED && is_small) && is_compound(self.terms, self.terms.atom(formula.0).0)
    }

    fn most_clauses(&self) -> usize {
        MOST_CLAUSES
    }

    fn keep(&mut self, formula: Signed) -> Signed {
        cnf::literal(self.terms, formula)
    }
}

impl Reader<'_> {
    /// Also asks for the definitions of the formulas that they have as atoms.
    fn clauses(&mut self, signed: Signed) -> Vec<Clause> {
        let clauses = cnf::clauses(self, signed);
        for &signed in clauses.iter().flatten() {
            if is_compound(self.terms, signed.0) {
                self.define(signed);
            }
        }
        clauses
    }

    fn definition(&mut self, (term, positive): Signed) -> Vec<Clause> {
        if self.terms.sort(term) != SortId::BOOL {
            let args = Args::from(self.terms.args(term));
            let [then, otherwise] = [1, 2].map(|at| self.terms.make(Op::Eq, &[term, args[at]]));
            let cases = self.terms.make(Op::Ite, &[args[0], then, otherwise]);
            return self.clauses((cases, true));
        }
        let mut clauses = self.clauses((term, positive));
        clauses.iter_mut().for_each(|clause| clause.push((term, !positive)));
        clauses
    }

    fn add(&mut self, clauses: &mut Clauses, clause: &[Signed], from: Option<&(QuantifierId, Args)>, descent: Descent) {
        self.vars = clause.iter().flat_map(|&(atom, _)| self.terms.free_vars(atom)).copied().collect();
        self.vars.sort_unstable();
        self.vars.dedup();
        let is_large = |&(atom, _): &Signed| !is_compound(self.terms, atom) && self.terms.size(atom) > LARGEST.into();
        if self.vars.len() > MOST_VARS || clause.iter().any(is_large) {
            self.too_large += 1;
            return;
        }
        let mut literals: Literals = clause.iter().map(|&signed| self.literal(signed)).collect();
        clauses.begin();
        if let Some((id, vars)) = from {
            let value = |&var: &TermId| if self.vars.contains(&var) { self.term(var) } else { Term::TRUE };
            clauses.cite(|start| Premise::Quantifier(*id, start), vars.iter().map(value));
        }
        match (tidy(self.bank, &mut literals), are_small(self.bank, &literals)) {
            (true, true) => _ = clauses.finish(self.bank, &literals, descent, Calculus::Clausification),
            (true, false) => self.too_large += 1,
            (false, _) => {}
        }
    }

    fn literal(&mut self, (atom, positive): Signed) -> Literal {
        let (left, right) = match (self.terms.op(atom), self.terms.args(atom)) {
            _ if is_compound(self.terms, atom) => {
                let args: TermList = Args::from(self.terms.free_vars(atom)).iter().map(|&it| self.term(it)).collect();
                let (meaning, sort) = (Meaning::Formula(atom), SortId::BOOL);
                let head = self.bank.head(HeadInfo::new(meaning, sort, SYMBOL_COST));
                (self.bank.make(head, &args), Term::TRUE)
            }
            (Op::Eq, &[left, right]) => (self.term(left), self.term(right)),
            _ => (self.term(atom), Term::TRUE),
        };
        Literal { left, right, positive }
    }

    /// Goal flattening, as in Twee: an equation about the goal's terms becomes short, and so comes up soon.
    fn name_goal_terms(&mut self, clauses: &mut Clauses) {
        let descent = Descent { goals: 1, ..Descent::default() };
        for &(term, left) in &self.goal_terms {
            let cost = self.options.saturation.goal_symbol_cost as u16;
            let name = HeadInfo::new(Meaning::Name(term), self.terms.sort(term), cost);
            let name = self.bank.head(HeadInfo { is_of_goal: true, ..name });
            let definition = Literal { left, right: self.bank.make(name, &[]), positive: true };
            clauses.begin();
            clauses.finish(self.bank, &[definition], descent, Calculus::Clausification);
        }
    }

    fn define(&mut self, signed: Signed) {
        if self.defined.insert(signed) {
            self.undefined.push(signed);
        }
    }

    fn term(&mut self, term: TermId) -> Term {
        let (op, sort) = (self.terms.op(term), self.terms.sort(term));
        if let Some(&known) = self.closed.get(&term) {
            return known;
        }
        if let Ok(number) = self.vars.binary_search(&term) {
            return self.bank.var(number, sort);
        }
        if op == Op::Ite && sort != SortId::BOOL {
            self.define((term, true));
        }
        let args: TermList = Args::from(self.terms.args(term)).iter().map(|&arg| self.term(arg)).collect();
        let meaning = Meaning::Op(op, args.len(), args.last().map_or(sort, |&last| self.bank.nodes[last].sort));
        let is_of_goal = matches!(op, Op::App(symbol) if self.goal_symbols.contains(&symbol));
        let cost = if is_of_goal { self.options.saturation.goal_symbol_cost as u16 } else { SYMBOL_COST };
        let (is_value, is_free) = (self.terms.is_value(term), self.terms.kind(term).is_some_and(SymbolKind::is_free));
        let [is_skolem, is_name] = [SymbolKind::Skolem, SymbolKind::Name].map(|it| self.terms.kind(term) == Some(&it));
        let plain = HeadInfo::new(meaning, sort, cost);
        let head = self.bank.head(HeadInfo { is_value, is_free, is_of_goal, is_skolem, is_name, ..plain });
        let made = self.bank.make(head, &args);
        if self.terms.is_closed(term) {
            self.closed.insert(term, made);
            if self.in_goal && !args.is_empty() && sort != SortId::BOOL {
                self.goal_terms.push((term, made));
            }
            if self.in_goal && self.options.saturation.goal_terms {
                self.bank.nodes[made].cost = cost;
            }
        }
        made
    }
}
