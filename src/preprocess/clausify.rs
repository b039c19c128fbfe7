//! Brings every quantifier to the top of a fact.
//!
//! A nested quantifier is either moved to the front, or replaced by a fresh predicate of its free
//! variables and defined apart, with that predicate as its condition. The second behaves like
//! instantiating the outer quantifier first, yet the set of quantifiers never grows during search,
//! so each is compiled once. How far the body is multiplied out into clauses is an option.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cnf::{self, Expansion, Policy, Signed};
use super::{Fact, Facts, name_for};
use crate::logic::{Args, Op, Polynomial, SortId, SortKind, SymbolKind, TermId, Terms, deep};
use crate::proof::{Links, Rule};
use crate::strategy::options::PreprocessOptions;

/// Larger formulas keep their structure: multiplying out walks them as trees.
const LARGEST_MULTIPLIED: u32 = 5000;
/// Boolean variables are replaced by both their values, if a clause has no more than this.
const MOST_BOOLEANS: usize = 4;
/// No record is taken apart in a clause with so many variables.
const MOST_FIELDS: usize = 16;

pub(super) fn run(terms: &mut Terms, facts: &mut Facts, options: &PreprocessOptions) {
    let (names, named, opened, definitions, eliminations) = Default::default();
    let links = std::mem::take(&mut facts.derivation.links);
    let mut pass = Clausifier { terms, links, eliminations, options, names, named, opened, definitions };
    let mut seen = FxHashSet::default();
    let mut work = std::mem::take(&mut facts.list);
    work.reverse();
    while let Some(fact) = work.pop() {
        let formula = facts.formula(fact);
        if !seen.insert(formula) {
            continue;
        }
        if pass.terms.op(formula) == Op::And && pass.terms.is_quantified(formula) {
            let parts = Args::from(pass.terms.args(formula));
            work.extend(parts.iter().rev().map(|&part| facts.derive(fact, Rule::Clausify, part)));
            continue;
        }
        for Clause { formula, condition, eliminations } in pass.split(formula, fact.condition) {
            let (mut derived, mut rule) = (Fact { condition, ..fact }, Rule::Clausify);
            for (before, var, value) in eliminations {
                (derived, rule) = (facts.derive(derived, rule, before), Rule::Instance(var, value));
            }
            let derived = facts.derive(derived, rule, formula);
            facts.list.push(derived);
        }
        for (condition, definition) in pass.definitions.drain(..) {
            work.push(facts.define(pass.terms, fact, condition, definition));
        }
    }
    facts.derivation.links = pass.links;
}

/// A clause, one of its variables, and the term that was put for it.
type Elimination = (TermId, TermId, TermId);

struct Clause {
    formula: TermId,
    condition: Option<TermId>,
    eliminations: Vec<Elimination>,
}

struct Clausifier<'a> {
    terms: &'a mut Terms,
    links: Links,
    /// Those that led to the clause being finished.
    eliminations: Vec<Elimination>,
    options: &'a PreprocessOptions,
    names: FxHashMap<TermId, TermId>,
    /// The results of [`Self::name_quantifiers`].
    named: FxHashMap<TermId, TermId>,
    /// The variables that are free in the clauses of the current fact.
    opened: FxHashSet<TermId>,
    /// Each new definition, after its literal of the name.
    definitions: Vec<(TermId, TermId)>,
}

impl Clausifier<'_> {
    /// Formulas that together say what `formula` says, each with its condition.
    fn split(&mut self, formula: TermId, condition: Option<TermId>) -> Vec<Clause> {
        self.opened.clear();
        let (mut body, mut hints) = self.open(formula).unwrap_or((formula, Args::new()));
        let mut side = Args::new();
        // A definition is its condition or the defined formula, whose quantifier is the one to open.
        if let Some(condition) = condition
            && let [first, defined] = self.terms.operands(Op::Or, body)[..]
            && first == condition
        {
            side.push(condition);
            (body, hints) = self.open(defined).unwrap_or((defined, hints));
        }
        let mut results = Vec::new();
        if self.opened.is_empty() || hints.iter().any(|&hint| self.terms.op(hint) == Op::Pattern) {
            side.push(self.name_quantifiers(body));
            let body = self.terms.or(&side);
            results.push(Clause { formula: self.quantify(body, &hints), condition, eliminations: Vec::new() });
            return results;
        }
        let splits = self.options.split || condition.is_some() && self.options.naming;
        for part in if splits { self.terms.operands(Op::And, body) } else { [body][..].into() } {
            for clause in cnf::clauses(self, (part, true)) {
                let clause = self.disjunction(&side, &clause);
                self.finish(clause, condition, &hints, &mut results);
            }
        }
        results
    }

    /// The body and hints of a quantified formula, its variables renamed apart from the open ones.
    fn open(&mut self, formula: TermId) -> Option<(TermId, Args)> {
        let binder = self.terms.binder(formula)?;
        let (vars, mut body, mut hints) = (Args::from(binder.vars), binder.body, Args::from(binder.hints));
        let mut renamed = vars.clone();
        for var in &mut renamed {
            if !self.opened.insert(*var) {
                *var = self.terms.fresh_var(self.terms.sort(*var));
                self.opened.insert(*var);
            }
        }
        if renamed != vars {
            for term in hints.iter_mut().chain([&mut body]) {
                *term = self.terms.substitute(*term, &vars, &renamed);
            }
            self.links.renamings.entry(formula).or_default().push((renamed, body));
        }
        Some((body, hints))
    }

    fn disjunction(&mut self, side: &[TermId], clause: &[Signed]) -> TermId {
        let literals = clause.iter().map(|&(formula, sign)| self.terms.signed(formula, sign));
        let literals: Args = side.iter().copied().chain(literals).collect();
        self.terms.or(&literals)
    }

    /// A fresh atom that implies the formula.
    fn name(&mut self, formula: TermId) -> TermId {
        *self.names.entry(formula).or_insert_with(|| {
            let (name, condition, definition) = name_for(self.terms, &mut self.links, formula);
            self.definitions.push((condition, definition));
            name
        })
    }

    /// Whether equivalences and conditionals nest at most `depth` deep in a small formula.
    fn is_shallow(&self, formula: TermId, depth: u32) -> bool {
        let args = self.terms.args(formula);
        let rest = match self.terms.op(formula) {
            Op::Not | Op::And | Op::Or => Some(depth),
            Op::Eq | Op::Ite if self.terms.sort(args[1]) == SortId::BOOL => depth.checked_sub(1),
            _ => return true,
        };
        rest.is_some_and(|rest| args.iter().all(|&arg| deep(|| self.is_shallow(arg, rest))))
    }

    /// Replaces the outermost quantifiers, which are universal and positive, by names.
    fn name_quantifiers(&mut self, formula: TermId) -> TermId {
        if !self.terms.is_quantified(formula) {
            return formula;
        }
        if let Some(&named) = self.named.get(&formula) {
            return named;
        }
        let named = if self.terms.binder(formula).is_some() {
            self.name(formula)
        } else {
            let mut args = Args::from(self.terms.args(formula));
            args.iter_mut().for_each(|arg| *arg = deep(|| self.name_quantifiers(*arg)));
            self.terms.simplified(self.terms.op(formula), &args)
        };
        self.named.insert(formula, named);
        named
    }

    /// Removes the variables whose values are known, and closes the clause.
    fn finish(&mut self, clause: TermId, condition: Option<TermId>, hints: &[TermId], results: &mut Vec<Clause>) {
        let is_boolean = |var: &TermId| self.terms.sort(*var) == SortId::BOOL;
        let booleans: Args = self.terms.free_vars(clause).iter().copied().filter(is_boolean).collect();
        let (var, values) = match self.defined_variable(clause, condition).or_else(|| self.record(clause, condition)) {
            Some((var, value)) => (var, vec![value]),
            None if (1..=MOST_BOOLEANS).contains(&booleans.len()) => (booleans[0], vec![TermId::TRUE, TermId::FALSE]),
            None if clause == TermId::TRUE => return,
            None => {
                let is_about_clause = |hint: &TermId| {
                    self.terms.free_vars(*hint).iter().all(|var| self.terms.free_vars(clause).contains(var))
                };
                let hints: Args = hints.iter().copied().filter(is_about_clause).collect();
                let formula = self.quantify(clause, &hints);
                return results.push(Clause { formula, condition, eliminations: self.eliminations.clone() });
            }
        };
        for value in values {
            self.eliminations.push((clause, var, value));
            let clause = self.terms.instantiate(clause, &[var], &[value]);
            let condition = condition.map(|condition| self.terms.instantiate(condition, &[var], &[value]));
            deep(|| self.finish(clause, condition, hints, results));
            self.eliminations.pop();
        }
    }

    /// A literal `x != t`, or one that can be solved to that, leaves only the case that `x` is `t`. The
    /// variables of the condition stay, since a condition about `t` would wait for a term that nothing makes.
    fn defined_variable(&mut self, clause: TermId, condition: Option<TermId>) -> Option<(TermId, TermId)> {
        let terms = &mut *self.terms;
        let fixed = Args::from(condition.map_or(&[][..], |condition| terms.free_vars(condition)));
        for literal in terms.operands(Op::Or, clause) {
            let (atom, positive) = terms.atom(literal);
            let (false, Op::Eq, &[left, right]) =
                (positive || !self.options.eliminate, terms.op(atom), terms.args(atom))
            else {
                continue;
            };
            for (var, value) in [(left, right), (right, left)] {
                if matches!(terms.op(var), Op::Var(_))
                    && !terms.free_vars(value).contains(&var)
                    && !fixed.contains(&var)
                {
                    return Some((var, value));
                }
            }
            let sort = terms.sort(left);
            let solve = |&var: &TermId| Some((var, Polynomial::difference(terms, left, right).solved_for(terms, var)?));
            if let Some((var, value)) =
                terms.free_vars(atom).iter().filter(|var| sort.is_numeric() && !fixed.contains(var)).find_map(solve)
            {
                return Some((var, value.term(terms, sort)));
            }
            if sort != SortId::INT {
                continue;
            }
            // With such a variable the literal only says what is not divisible, and no term would suggest its value.
            let others = Args::from_iter(terms.operands(Op::Or, clause).into_iter().filter(|&other| other != literal));
            for var in Args::from(terms.free_vars(atom)) {
                if others.iter().all(|&other| !terms.free_vars(other).contains(&var))
                    && !fixed.contains(&var)
                    && let Some(value) = Polynomial::difference(terms, left, right).divided_for(terms, var)
                {
                    return Some((var, value));
                }
            }
        }
        None
    }

    /// A variable over records that occurs only below selectors, and a record of new variables. The record of an
    /// instance need not be in the problem, since the simplifier folds selectors.
    fn record(&mut self, clause: TermId, condition: Option<TermId>) -> Option<(TermId, TermId)> {
        let terms = &mut *self.terms;
        let is_record = |var: TermId| matches!(terms.sorts.kind(terms.sort(var)), SortKind::Datatype(it) if it.constructors.len() == 1 && !it.codata);
        let is_used_whole = |var: TermId| {
            let is_selection = |term: TermId| matches!(terms.kind(term), Some(SymbolKind::Selector { .. }));
            let above = terms.subterms([clause], |term| terms.free_vars(term).contains(&var));
            condition.is_some_and(|it| terms.free_vars(it).contains(&var))
                || above.into_iter().any(|term| terms.args(term).contains(&var) && !is_selection(term))
        };
        let vars = if self.options.records && terms.free_vars(clause).len() < MOST_FIELDS {
            terms.free_vars(clause)
        } else {
            &[]
        };
        let var = vars.iter().copied().find(|&var| is_record(var) && !is_used_whole(var))?;
        let constructor = terms.sorts.constructors(terms.sort(var))[0].symbol;
        let fields: Args = terms.symbol(constructor).args.clone().into_iter().map(|it| terms.fresh_var(it)).collect();
        Some((var, terms.app(constructor, &fields)))
    }

    fn quantify(&mut self, body: TermId, hints: &[TermId]) -> TermId {
        if self.terms.is_closed(body) {
            return body;
        }
        let mut vars: Args =
            hints.iter().chain([&body]).flat_map(|&term| self.terms.free_vars(term)).copied().collect();
        vars.sort_unstable();
        vars.dedup();
        self.terms.quantify(true, &vars, body, hints)
    }
}

/// It makes at most `clausify` clauses, whose literals may have structure but no quantifiers. Every formula
/// that it is given is to be true: a negation is written out, so that it is simplified.
impl Policy for Clausifier<'_> {
    fn terms(&self) -> &Terms {
        self.terms
    }

    fn opens(&self, (formula, _): Signed, _: u32) -> bool {
        self.terms.size(formula) <= LARGEST_MULTIPLIED && !self.terms.is_closed(formula)
    }

    fn expand(&mut self, (formula, _): Signed) -> Expansion {
        let written = |terms: &mut Terms, (part, sign): Signed| (terms.signed(part, sign), true);
        match cnf::expand(self.terms, (formula, true)) {
            Expansion::All(parts) if self.accepts(parts.len()) => {
                Expansion::All(parts.into_iter().map(|part| written(self.terms, part)).collect())
            }
            Expansion::Any(parts) => Expansion::Any(parts.into_iter().map(|part| written(self.terms, part)).collect()),
            // Each level of these doubles the work, so only small ones are opened.
            Expansion::Cases(cases) if self.accepts(2) && self.is_shallow(formula, 3) => {
                let cases = cases.map(|case| case.map(|part| written(self.terms, part)));
                Expansion::All(cases.iter().map(|case| (self.disjunction(&[], case), true)).collect())
            }
            _ if self.options.prenex && is_bare_universal(self.terms, formula) => {
                Expansion::All(self.open(formula).into_iter().map(|(body, _)| (body, true)).collect())
            }
            _ => Expansion::Nothing,
        }
    }

    fn most_clauses(&self) -> usize {
        self.options.clausify as usize
    }

    fn accepts(&self, count: usize) -> bool {
        count <= self.most_clauses()
    }

    fn keep(&mut self, (formula, _): Signed) -> Signed {
        let is_named = self.options.naming && self.terms.op(formula) == Op::And && !self.terms.is_closed(formula);
        (if is_named { self.name(formula) } else { self.name_quantifiers(formula) }, true)
    }

    /// Its quantifiers have been opened already, so it is put together again from its clauses.
    fn keep_factor(&mut self, _: Signed, clauses: &[cnf::Clause]) -> Signed {
        let parts: Args = clauses.iter().map(|clause| self.disjunction(&[], clause)).collect();
        let conjunction = self.terms.and(&parts);
        self.keep((conjunction, true))
    }
}

/// Whether it is universal and has no hints, which moving its variables to the front would lose.
fn is_bare_universal(terms: &Terms, formula: TermId) -> bool {
    matches!(terms.op(formula), Op::Forall(count) if terms.args(formula).len() == count as usize + 1)
}
