//! Quantifiers with too many values to try.
//!
//! With the model's tables written out as conditionals and its variables as fresh constants, a body
//! is a ground formula of the theories alone, which is satisfiable just if the body has a witness.
//! A value that is or holds an element of an uninterpreted sort is coded as an integer.
//!
//! An inner quantifier of the other kind is spelled out. If its values are too many for that, it gets those that have
//! refuted earlier witnesses, until a witness stands or none is left.

use rustc_hash::FxHashMap;

use super::{Evaluation, Evaluator, Model, Unchecked};
use crate::budget::Budget;
use crate::logic::{Args, Builtin, Id, Op, Rational, SortId, SymbolId, SymbolKind, TermId, Terms, deep};
use crate::model::projection::staircase;
use crate::model::{Array, Definition};

/// How many witnesses an inner quantifier may refute.
const MOST_SAMPLES: usize = 40;
/// A sort with more values is not gone through case by case.
const MOST_CASES: u64 = 256;

/// What evaluation asks of a solver. It is trusted when it finds no model; one that it finds is checked.
pub(crate) trait GroundSolver {
    /// A model of a simplified ground formula, or `None` if it has none.
    fn solve(&self, terms: &mut Terms, formula: TermId, budget: &mut Budget) -> Result<Option<Model>, Unchecked>;
}

/// What is symbolic below a binder.
#[derive(Default)]
struct Scope {
    vars: FxHashMap<TermId, TermId>,
    done: FxHashMap<(TermId, Option<bool>), TermId>,
}

fn beyond(what: &str) -> Unchecked {
    Unchecked::Unknown(format!("a quantifier has too many values to check, and {what}"))
}

impl Evaluator<'_> {
    /// Values of `vars` that make the body false, if there are any.
    pub(crate) fn counterexample(
        &mut self,
        terms: &mut Terms,
        (vars, body): (&[TermId], TermId),
        budget: &mut Budget,
    ) -> Result<Option<Args>, Unchecked> {
        Evaluation::new(self.reborrow(), terms, budget).decide(vars, body, false)
    }
}

impl Evaluation<'_> {
    /// Values of `vars` that give the body the wanted truth value.
    pub(super) fn decide(&mut self, vars: &[TermId], body: TermId, wanted: bool) -> Result<Option<Args>, Unchecked> {
        if !self.model.needs_solver {
            return Err(beyond("no solver is at hand"));
        }
        let is_alternating = self.terms.is_quantified(body);
        for _ in 0..MOST_SAMPLES {
            let known: usize = self.samples.values().map(Vec::len).sum();
            let Some(values) = self.propose(vars, body, wanted)? else { return Ok(None) };
            if !is_alternating || self.holds_at(vars, &values, body)? == wanted {
                for (&var, &value) in vars.iter().zip(&values) {
                    let samples = self.samples.entry(var).or_default();
                    samples.extend((!samples.contains(&value)).then_some(value));
                }
                return Ok(Some(values));
            }
            if self.samples.values().map(Vec::len).sum::<usize>() == known {
                break;
            }
        }
        Err(beyond("alternates with another"))
    }

    /// The same, but an inner quantifier may have been given only its samples. If there are none, none is a witness.
    fn propose(&mut self, vars: &[TermId], body: TermId, wanted: bool) -> Result<Option<Args>, Unchecked> {
        let (formula, unknowns) = self.opened(&Scope::default(), vars, body, wanted)?;
        let Some(mut solution) = self.solver.solve(self.terms, formula, self.budget)? else { return Ok(None) };
        let mut solution = Evaluation::new(Evaluator::new(&mut solution, self.solver), self.terms, self.budget);
        if !solution.holds(formula)? {
            return Err(beyond("the solver's witness is none"));
        }
        let codes = solution.values(&unknowns)?;
        let value = |(&var, code): (&TermId, TermId)| match self.terms.as_number(code).and_then(Rational::to_i64) {
            Some(index) if self.is_coded(self.terms.sort(var)) => TermId::new(index as usize),
            _ => code,
        };
        Ok(Some(vars.iter().zip(codes).map(value).collect()))
    }

    /// The formula that some new constants, in place of `vars`, give the body the wanted value.
    fn opened(
        &mut self,
        outer: &Scope,
        vars: &[TermId],
        body: TermId,
        wanted: bool,
    ) -> Result<(TermId, Args), Unchecked> {
        let (mut scope, mut parts, mut unknowns) =
            (Scope { vars: outer.vars.clone(), ..Scope::default() }, Args::new(), Args::new());
        for &var in vars {
            let sort = self.terms.sort(var);
            self.admit(sort)?;
            let coded = if self.is_coded(sort) { SortId::INT } else { sort };
            let symbol = self.terms.declare("sK", &[], coded, SymbolKind::Uninterpreted);
            let unknown = self.terms.app(symbol, &[]);
            if self.is_coded(sort) {
                let cases: Args = self.all_values(sort)?.into_iter().map(|value| self.is(unknown, value)).collect();
                parts.push(self.terms.or(&cases));
            }
            scope.vars.insert(var, unknown);
            unknowns.push(unknown);
        }
        let body = self.residue(&mut scope, body, Some(wanted))?;
        parts.push(self.terms.signed(body, wanted));
        Ok((self.terms.and(&parts), unknowns))
    }

    /// `wanted` is the truth value that can only help the whole formula, if there is one.
    fn residue(&mut self, scope: &mut Scope, term: TermId, wanted: Option<bool>) -> Result<TermId, Unchecked> {
        self.charge(4)?;
        if let Some(&done) = scope.vars.get(&term).or(scope.done.get(&(term, wanted))) {
            return Ok(done);
        }
        let result = if self.is_fixed(scope, term) {
            let value = self.value(term)?;
            self.code(value)
        } else {
            deep(|| self.expand(scope, term, wanted))?
        };
        scope.done.insert((term, wanted), result);
        Ok(result)
    }

    fn is_fixed(&self, scope: &Scope, term: TermId) -> bool {
        !self.terms.free_vars(term).iter().any(|var| scope.vars.contains_key(var))
    }

    fn expand(&mut self, scope: &mut Scope, term: TermId, wanted: Option<bool>) -> Result<TermId, Unchecked> {
        let (op, args, sort) = (self.terms.op(term), Args::from(self.terms.args(term)), self.terms.sort(term));
        let inner = match op {
            Op::Forall(count) | Op::Exists(count) => {
                let exists = matches!(op, Op::Exists(_));
                let (vars, body) = (&args[..count as usize], args[count as usize]);
                if wanted != Some(exists) {
                    let choices = vars.iter().map(|&var| Ok((var, self.representatives(var, body, wanted.is_some())?)));
                    let choices = choices.collect::<Result<Vec<_>, _>>()?;
                    return self.spelled_out(&mut scope.vars.clone(), &choices, (body, exists), wanted);
                }
                let (formula, _) = self.opened(scope, vars, body, exists)?;
                return Ok(self.terms.signed(formula, exists));
            }
            Op::Not => wanted.map(|wanted| !wanted),
            Op::And | Op::Or => wanted,
            _ => None,
        };
        let codes = args.iter().map(|&arg| self.residue(scope, arg, inner)).collect::<Result<Args, _>>()?;
        let Op::App(symbol) = op else { return Ok(self.terms.simplified(op, &codes)) };
        if self.model.recursive.contains(&symbol) {
            return Err(beyond("applies a recursive function to them"));
        }
        if let Some(Definition { vars, body, .. }) = self.model.definitions.get(&symbol).cloned() {
            let mut scope = Scope { vars: vars.into_iter().zip(codes).collect(), ..Scope::default() };
            return self.residue(&mut scope, body, wanted);
        }
        self.admit(sort)?;
        let is_native = args.iter().chain([&term]).all(|&part| !self.is_coded(self.terms.sort(part)));
        match self.terms.symbol(symbol).kind {
            SymbolKind::Selector { constructor, .. } if is_native => {
                return self.selection(term, constructor, codes[0]);
            }
            SymbolKind::Builtin(Builtin::Select) if self.is_fixed(scope, args[0]) => {}
            SymbolKind::Builtin(Builtin::Select | Builtin::Store | Builtin::ConstArray)
            | SymbolKind::Constructor { .. }
            | SymbolKind::Tester { .. }
            | SymbolKind::WordOp(_)
                if is_native =>
            {
                return Ok(self.terms.simplified(op, &codes));
            }
            _ => {}
        }
        match self.terms.as_builtin(term) {
            None | Some(Builtin::Select | Builtin::Store | Builtin::ConstArray) => {}
            Some(Builtin::Divide | Builtin::IntDiv | Builtin::Mod)
                if self.terms.as_number(codes[1]).is_none_or(Rational::is_zero) =>
            {
                return Err(beyond("may divide by zero"));
            }
            Some(builtin) => return Ok(self.terms.arithmetic(builtin, &codes, sort)),
        }
        self.cases(scope, (term, symbol), &codes, &mut Args::new())
    }

    /// A selector on an unknown, which on the wrong constructor gives what the model has chosen.
    fn selection(&mut self, term: TermId, constructor: u32, unknown: TermId) -> Result<TermId, Unchecked> {
        let (op @ Op::App(symbol), sort) = (self.terms.op(term), self.terms.sort(term)) else {
            unreachable!("it applies")
        };
        let constructors = self.terms.sorts.constructors(self.terms.sort(unknown));
        let (tester, is_alone) = (constructors[constructor as usize].tester, constructors.len() == 1);
        let field = self.terms.simplified(op, &[unknown]);
        if is_alone {
            return Ok(field);
        }
        let default = self.model.defaults.get(&symbol).copied();
        let mut chosen = default.unwrap_or_else(|| self.model.universe.nth(self.terms, sort, 0));
        for row in self.model.stored(symbol).to_vec() {
            self.charge(4)?;
            let (is_row, value) = (self.is(unknown, row[0]), self.apply(term, symbol, row)?);
            chosen = self.terms.ite(is_row, value, chosen);
        }
        let fits = self.terms.simplified(Op::App(tester), &[unknown]);
        Ok(self.terms.ite(fits, field, chosen))
    }

    /// A quantifier as a disjunction or conjunction, over these values of its variables.
    fn spelled_out(
        &mut self,
        vars: &mut FxHashMap<TermId, TermId>,
        choices: &[(TermId, Vec<TermId>)],
        (body, exists): (TermId, bool),
        wanted: Option<bool>,
    ) -> Result<TermId, Unchecked> {
        let Some(((var, values), rest)) = choices.split_first() else {
            return self.residue(&mut Scope { vars: vars.clone(), ..Scope::default() }, body, wanted);
        };
        let mut parts = Args::new();
        for &value in values {
            vars.insert(*var, self.code(value));
            parts.push(deep(|| self.spelled_out(vars, rest, (body, exists), wanted))?);
        }
        Ok(self.terms.junction(!exists, &parts))
    }

    /// Finitely many values, such that the body cannot tell any other from all of them. A number must
    /// only be looked up in tables, and compared to closed terms. If the quantifier `has_polarity`, fewer values can
    /// only let more witnesses through, so its samples will do.
    fn representatives(&mut self, var: TermId, body: TermId, has_polarity: bool) -> Result<Vec<TermId>, Unchecked> {
        let sort = self.terms.sort(var);
        self.admit(sort)?;
        if has_polarity && !sort.is_numeric() && self.has_many_values(sort) {
            let first = self.model.universe.nth(self.terms, sort, 0);
            return Ok(self.samples.entry(var).or_insert_with(|| vec![first]).clone());
        }
        if !sort.is_numeric() {
            return self.all_values(sort);
        }
        let holds_var = |term| {
            self.terms.free_vars(term).contains(&var) && !matches!(self.terms.op(term), Op::Pattern | Op::NoPattern)
        };
        let mut marks = Vec::new();
        for term in self.terms.subterms([body], holds_var) {
            let (op, args) = (self.terms.op(term), Args::from(self.terms.args(term)));
            let compares = op == Op::Eq || matches!(self.terms.as_builtin(term), Some(Builtin::Le | Builtin::Lt));
            for at in (0..args.len()).filter(|&at| args[at] == var) {
                match op {
                    _ if compares && self.terms.is_closed(args[1 - at]) => marks.push(self.value(args[1 - at])?),
                    Op::App(symbol) if self.has_table(symbol) => match self.model.projection(symbol, at) {
                        Some(projection) => marks.extend(projection.points()),
                        None => {
                            marks.extend(self.model.stored(self.model.joined.symbol(symbol)).iter().map(|row| row[at]))
                        }
                    },
                    _ => return Err(beyond("alternates with another")),
                }
            }
        }
        self.charge(marks.len() as u64)?;
        let marks = marks.into_iter().filter_map(|mark| self.terms.as_number(mark).cloned()).collect();
        Ok(with_gaps(marks, sort).into_iter().map(|number| self.terms.number(number, sort)).collect())
    }

    fn has_table(&self, symbol: SymbolId) -> bool {
        matches!(self.terms.symbol(symbol).kind, SymbolKind::Uninterpreted | SymbolKind::Skolem | SymbolKind::Name)
            && !self.model.definitions.contains_key(&symbol)
    }

    /// An application as a conditional over its arguments, the first of which have these values.
    fn cases(
        &mut self,
        scope: &Scope,
        (term, symbol): (TermId, SymbolId),
        codes: &[TermId],
        values: &mut Args,
    ) -> Result<TermId, Unchecked> {
        self.charge(4)?;
        let Some(&code) = codes.get(values.len()) else {
            let value = self.apply(term, symbol, values.clone())?;
            return Ok(self.code(value));
        };
        let arg = self.terms.args(term)[values.len()];
        let mut intervals = None;
        let candidates = match self.terms.sort(arg) {
            _ if self.is_fixed(scope, arg) => vec![self.value(arg)?],
            sort if !self.has_many_values(sort) => self.all_values(sort)?,
            _ if self.terms.is_value(code) => vec![code],
            sort => {
                intervals = sort.is_numeric().then(|| self.model.intervals(self.terms, symbol, values)).flatten();
                intervals.clone().map_or_else(|| self.points(symbol, values, sort), Ok)?
            }
        };
        let mut cases = Vec::new();
        for value in candidates {
            values.push(value);
            cases.push((value, deep(|| self.cases(scope, (term, symbol), codes, values))?));
            values.pop();
        }
        if intervals.is_some() {
            return Ok(staircase(self.terms, cases, |terms, start| terms.less(code, start)));
        }
        let (mut result, mut otherwise) = (None, None);
        for (value, case) in cases.into_iter().rev() {
            if *otherwise.get_or_insert(case) != case {
                let condition = self.is(code, value);
                result = Some(self.terms.ite(condition, case, result.or(otherwise).unwrap_or(case)));
            }
        }
        Ok(result.or(otherwise).expect("no sort is empty"))
    }

    /// The values that a symbol tells apart after these arguments, and last one that stands for all others.
    fn points(&mut self, symbol: SymbolId, before: &[TermId], sort: SortId) -> Result<Vec<TermId>, Unchecked> {
        let mut points: Vec<TermId> = match self.terms.symbol(symbol).kind {
            SymbolKind::Builtin(Builtin::Select) => Array::of(self.terms, before[0]).entries.into_keys().collect(),
            _ if self.has_table(symbol) && (sort.is_numeric() || self.model.projection(symbol, 0).is_none()) => {
                self.model.column(self.terms, symbol, before).collect()
            }
            _ => return Err(beyond("builds arrays or datatypes from them")),
        };
        self.charge(points.len() as u64)?;
        points.sort_unstable();
        points.dedup();
        let count = self.model.universe.count(self.terms, sort);
        let mut others = (0..count).map(|n| self.model.universe.nth(self.terms, sort, n));
        points.extend(others.find(|other| points.binary_search(other).is_err()));
        Ok(points)
    }

    fn is_coded(&self, sort: SortId) -> bool {
        self.model.universe.holds_elements(sort)
    }

    /// Whether the second solver knows the sort, and its values are too many to go through.
    fn has_many_values(&mut self, sort: SortId) -> bool {
        !self.is_coded(sort) && self.model.universe.count(self.terms, sort) > MOST_CASES
    }

    fn all_values(&mut self, sort: SortId) -> Result<Vec<TermId>, Unchecked> {
        let range = self.range(sort, None)?;
        self.charge(*range.end() as u64)?;
        Ok(range.map(|n| self.model.universe.nth(self.terms, sort, n as u64)).collect())
    }

    fn code(&mut self, value: TermId) -> TermId {
        if self.is_coded(self.terms.sort(value)) {
            self.terms.number(Rational::from(value.index() as i64), SortId::INT)
        } else {
            value
        }
    }

    fn is(&mut self, unknown: TermId, value: TermId) -> TermId {
        let code = self.code(value);
        self.terms.simplified(Op::Eq, &[unknown, code])
    }

    fn charge(&mut self, steps: u64) -> Result<(), Unchecked> {
        if self.budget.try_spend(steps) { Ok(()) } else { Err(Unchecked::OutOfSteps) }
    }
}

/// These numbers, and one from each gap that they leave in the sort.
fn with_gaps(mut marks: Vec<Rational>, sort: SortId) -> Vec<Rational> {
    marks.sort_unstable();
    let (Some(least), Some(greatest)) = (marks.first(), marks.last()) else { return vec![Rational::ZERO] };
    let middles = marks.windows(2).map(|pair| &(&pair[0] + &pair[1]) / &Rational::from(2));
    let middles = middles.map(|middle| if sort == SortId::INT { middle.floor() } else { middle });
    let gaps: Vec<_> = middles.chain([least - &Rational::ONE, greatest + &Rational::ONE]).collect();
    marks.extend(gaps);
    marks.sort_unstable();
    marks.dedup();
    marks
}
