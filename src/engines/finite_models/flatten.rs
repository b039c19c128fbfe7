//! From facts to flat clauses.
//!
//! A nested term `t` becomes a variable `x` and the premise `t = x`. Each such variable multiplies the
//! instances, so a ground term gets a constant for a name, defined once. Conditionals, formulas inside
//! terms and subformulas of a clause get names too, which take their free variables.

use rustc_hash::{FxHashMap, FxHashSet};

use super::clause::{Clause, Flat, Literal, Relation, Table, TableId, Tuple};
use super::spend;
use super::split::Splitter;
use crate::budget::Budget;
use crate::engines::Unfinished;
use crate::logic::{Input, Op, SortId, SortKind, SymbolId, SymbolKind, TermId, Terms, deep};
use crate::preprocess::Facts;
use crate::preprocess::cnf::{self, Expansion, Signed};

/// What a table stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Meaning {
    Symbol(SymbolId),
    Formula(TermId),
    Term(TermId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Task {
    /// The formula holds: always, or wherever the name of another has the given value.
    Assert(Signed, Option<Signed>),
    /// The name of the term has the term's value.
    Define(TermId),
}

pub(super) fn flatten(terms: &Terms, facts: &Facts, inputs: &[Input], budget: &mut Budget) -> Result<Flat, Unfinished> {
    let mut flat = Flat::default();
    for sort in terms.sorts.ids() {
        flat.values.push(if sort == SortId::BOOL { vec![TermId::FALSE, TermId::TRUE] } else { Vec::new() });
        flat.ceilings.push(None);
    }
    // Simplification may have removed a distinct object, which needs an element all the same.
    for term in terms.subterms(inputs.iter().map(|input| input.formula), |_| true) {
        if terms.is_value(term) && matches!(terms.sorts.kind(terms.sort(term)), SortKind::Uninterpreted) {
            flat.values[terms.sort(term)].push(term);
        }
    }
    let declared: FxHashMap<SortId, SortId> = facts.splitting.parts.iter().copied().collect();
    for sort in facts.non_monotonic_sorts(terms).filter(|&sort| sort != SortId::BOOL) {
        flat.ceilings[sort] = Some(declared.get(&sort).copied().unwrap_or(sort));
    }
    // A part of a sort has a variable for a side of an equation only in the injection that limits its size.
    // The ceiling says the same, and spares the solver a pigeonhole problem.
    let is_injection = |body: TermId| {
        let is_of_part =
            |&side: &TermId| matches!(terms.op(side), Op::Var(_)) && declared.contains_key(&terms.sort(side));
        terms.op(body) == Op::Eq && terms.args(body).iter().any(is_of_part)
    };
    let formulas = facts.list.iter().map(|&fact| facts.formula(fact));
    let bodies: Vec<TermId> = formulas.map(|formula| terms.body(formula)).filter(|&body| !is_injection(body)).collect();
    refuse_theories(terms, &bodies)?;

    let (tables, tasks, seen, draft, vars, splitter) = Default::default();
    let mut flattener = Flattener { terms, flat, tables, tasks, seen, draft, vars, splitter };
    for body in bodies {
        flattener.plan(Task::Assert((body, true), None));
        while let Some(task) = flattener.tasks.pop() {
            match task {
                Task::Assert(formula, name) => flattener.assert(formula, name)?,
                Task::Define(term) => flattener.define(term)?,
            }
            spend(budget, 10 + std::mem::take(&mut flattener.splitter.steps))?;
        }
    }
    flattener.flat.clauses.sort_by_key(|clause| (clause.sorts.len(), clause.literals.len()));
    Ok(flattener.flat)
}

fn refuse_theories(terms: &Terms, bodies: &[TermId]) -> Result<(), Unfinished> {
    for term in terms.subterms(bodies.iter().copied(), |_| true) {
        let sort = terms.sort(term);
        let what = if !matches!(terms.sorts.kind(sort), SortKind::Bool | SortKind::Uninterpreted) {
            format!("the sort {}", terms.sorts.name(sort))
        } else if let (Op::App(symbol), Some(SymbolKind::Abstracted)) = (terms.op(term), terms.kind(term)) {
            format!("the operator {}", terms.symbol(symbol).name)
        } else {
            continue;
        };
        return Err(Unfinished::GaveUp(format!("the flat encoding has no theory for {what}")));
    }
    Ok(())
}

struct Flattener<'a> {
    terms: &'a Terms,
    flat: Flat,
    tables: FxHashMap<Meaning, TableId>,
    tasks: Vec<Task>,
    seen: FxHashSet<Task>,
    /// The clause being written, and the variable that stands for each term in it.
    draft: Clause,
    vars: FxHashMap<TermId, usize>,
    splitter: Splitter,
}

impl Flattener<'_> {
    fn plan(&mut self, task: Task) {
        if self.seen.insert(task) {
            self.tasks.push(task);
        }
    }

    fn assert(&mut self, (formula, sign): Signed, name: Option<Signed>) -> Result<(), Unfinished> {
        match cnf::expand(self.terms, (formula, sign)) {
            // A task is known by its formula, so the negation goes first.
            _ if self.terms.op(formula) == Op::Not => {
                self.plan(Task::Assert(cnf::literal(self.terms, (formula, sign)), name))
            }
            Expansion::All(parts) => parts.into_iter().rev().for_each(|part| self.plan(Task::Assert(part, name))),
            Expansion::Any(parts) => self.clause(&parts, name)?,
            Expansion::Cases(cases) => cases.iter().try_for_each(|case| self.clause(case, name))?,
            Expansion::Nothing => {
                self.atom((formula, sign));
                self.clause(&[], name)?;
            }
        }
        Ok(())
    }

    fn define(&mut self, term: TermId) -> Result<(), Unfinished> {
        let (sort, args) = (self.terms.sort(term), self.terms.args(term));
        if let (Op::App(symbol), false) = (self.terms.op(term), sort == SortId::BOOL) {
            let (entry, result) = (self.entry(Meaning::Symbol(symbol), term), self.fresh(sort));
            self.push_result(entry, result, false);
            return self.conclude(term, result);
        }
        for truth in [false, true] {
            let result = if sort == SortId::BOOL {
                self.literal((term, !truth));
                self.var(TermId::of_bool(truth))
            } else {
                self.literal((args[0], !truth));
                self.var(args[if truth { 1 } else { 2 }])
            };
            self.conclude(term, result)?;
        }
        Ok(())
    }

    /// Ends the draft with: the name of the term has this result.
    fn conclude(&mut self, term: TermId, result: usize) -> Result<(), Unfinished> {
        let name = self.entry(Meaning::Term(term), term);
        self.push_result(name, result, true);
        self.clause(&[], None)
    }

    /// Ends the draft with these formulas, and with the denial of a name.
    fn clause(&mut self, formulas: &[Signed], name: Option<Signed>) -> Result<(), Unfinished> {
        // Disequalities go first, since both their sides can then share a variable.
        let (first, rest): (Vec<Signed>, Vec<Signed>) = formulas.iter().partition(|&&(formula, sign)| {
            let (atom, positive) = self.terms.atom(formula);
            self.terms.op(atom) == Op::Eq && positive != sign
        });
        first.into_iter().chain(rest).for_each(|formula| self.literal(formula));
        if let Some((formula, sign)) = name {
            let (relation, args) = self.entry(Meaning::Formula(formula), formula);
            self.push(relation, args, !sign);
        }
        self.vars.clear();
        self.splitter.add(std::mem::take(&mut self.draft), &mut self.flat)
    }

    fn literal(&mut self, formula: Signed) {
        let (formula, sign) = cnf::literal(self.terms, formula);
        let is_atom = matches!(cnf::expand(self.terms, (formula, sign)), Expansion::Nothing);
        // A name keeps the variables for the arguments of a ground atom out of the clause.
        if is_atom && (!self.terms.is_closed(formula) || self.terms.args(formula).is_empty()) {
            return self.atom((formula, sign));
        }
        self.plan(Task::Assert((formula, sign), Some((formula, sign))));
        let (relation, args) = self.entry(Meaning::Formula(formula), formula);
        self.push(relation, args, sign);
    }

    fn atom(&mut self, (atom, sign): Signed) {
        match (self.terms.op(atom), self.terms.args(atom)) {
            (Op::App(symbol), _) => {
                let (relation, args) = self.entry(Meaning::Symbol(symbol), atom);
                self.push(relation, args, sign);
            }
            (Op::Eq, &[left, right]) => {
                let (left, right) = if self.needs_entry(right) { (left, right) } else { (right, left) };
                let var = self.var(left);
                if self.needs_entry(right) {
                    self.equate(right, var, sign);
                } else {
                    let other = self.var(right);
                    self.push(Relation::Equal, [var, other][..].into(), sign);
                }
            }
            _ => {
                let var = self.var(atom);
                self.push(Relation::Is(1), [var][..].into(), sign);
            }
        }
    }

    fn needs_entry(&self, term: TermId) -> bool {
        !matches!(self.terms.op(term), Op::Var(_)) && !self.vars.contains_key(&term)
    }

    /// The variable that stands for a term in the draft.
    fn var(&mut self, term: TermId) -> usize {
        if let Some(&var) = self.vars.get(&term) {
            return var;
        }
        let var = self.fresh(self.terms.sort(term));
        if self.needs_entry(term) {
            deep(|| self.equate(term, var, false));
        }
        self.vars.insert(term, var);
        var
    }

    fn fresh(&mut self, sort: SortId) -> usize {
        self.draft.sorts.push(sort);
        self.draft.sorts.len() - 1
    }

    /// Adds the literal that a term, which is no variable, equals `var` or differs from it.
    fn equate(&mut self, term: TermId, var: usize, positive: bool) {
        let sort = self.terms.sort(term);
        if let Some(element) = self.flat.values[sort].iter().position(|&value| value == term) {
            self.push(Relation::Is(element), [var][..].into(), positive);
        } else {
            let is_shallow = !self.terms.is_closed(term) || self.terms.args(term).is_empty();
            let meaning = match self.terms.op(term) {
                Op::App(symbol) if sort != SortId::BOOL && is_shallow => Meaning::Symbol(symbol),
                _ => {
                    self.plan(Task::Define(term));
                    Meaning::Term(term)
                }
            };
            let entry = self.entry(meaning, term);
            self.push_result(entry, var, positive);
        }
        if !positive {
            self.vars.insert(term, var);
        }
    }

    /// The table for a term, and the variables for its arguments.
    fn entry(&mut self, meaning: Meaning, term: TermId) -> (Relation, Tuple) {
        let terms = self.terms;
        let (symbol, args, is_function) = match meaning {
            Meaning::Symbol(symbol) => (Some(symbol), terms.args(term), terms.sort(term) != SortId::BOOL),
            Meaning::Formula(_) => (None, terms.free_vars(term), false),
            Meaning::Term(_) => (None, terms.free_vars(term), true),
        };
        let vars = args.iter().map(|&arg| self.var(arg)).collect();
        let table = *self.tables.entry(meaning).or_insert_with(|| {
            let columns = args.iter().chain(is_function.then_some(&term)).map(|&arg| terms.sort(arg)).collect();
            self.flat.tables.push(Table { symbol, columns, is_function })
        });
        (Relation::Table(table), vars)
    }

    fn push_result(&mut self, (relation, mut args): (Relation, Tuple), result: usize, positive: bool) {
        args.push(result);
        self.push(relation, args, positive);
    }

    fn push(&mut self, relation: Relation, args: Tuple, positive: bool) {
        self.draft.literals.push(Literal { relation, args, positive });
    }
}
