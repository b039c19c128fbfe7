//! Brings every quantifier to the top of a fact.
//!
//! A nested quantifier is either moved to the front, or replaced by a fresh predicate of its free
//! variables and defined apart, with that predicate as its condition. The second behaves like
//! instantiating the outer quantifier first, yet the set of quantifiers never grows during search,
//! so each is compiled once. How far the body is multiplied out into clauses is an option.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Fact, Facts, name_for};
use crate::logic::{Args, Op, Polynomial, SortId, TermId, Terms, deep};
use crate::proof::{Links, Rule};
use crate::strategy::Options;

/// Larger formulas keep their structure: multiplying out walks them as trees.
const LARGEST_MULTIPLIED: u32 = 5000;
/// Boolean variables are replaced by both their values, if a clause has no more than this.
const MOST_BOOLEANS: usize = 4;

pub(super) fn run(terms: &mut Terms, facts: &mut Facts, options: &Options) {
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
    options: &'a Options,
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
        let splits = self.options.preprocess.split || condition.is_some() && self.options.preprocess.naming;
        for part in if splits { self.terms.operands(Op::And, body) } else { [body][..].into() } {
            for clause in self.clauses(part) {
                let clause = self.terms.or(&[&side[..], &clause].concat());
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

    /// At most `clausify` clauses, whose literals may have structure but no quantifiers.
    fn clauses(&mut self, formula: TermId) -> Vec<Args> {
        deep(|| self.multiply_out(formula))
            .filter(|clauses| clauses.len() <= self.options.preprocess.clausify as usize)
            .unwrap_or_else(|| vec![self.literal(formula)])
    }

    /// A clause of one literal for a formula that is not multiplied out.
    fn literal(&mut self, formula: TermId) -> Args {
        let is_named =
            self.options.preprocess.naming && self.terms.op(formula) == Op::And && !self.terms.is_closed(formula);
        [if is_named { self.name(formula) } else { self.name_quantifiers(formula) }][..].into()
    }

    /// A fresh atom that implies the formula.
    fn name(&mut self, formula: TermId) -> TermId {
        *self.names.entry(formula).or_insert_with(|| {
            let (name, condition, definition) = name_for(self.terms, &mut self.links, formula);
            self.definitions.push((condition, definition));
            name
        })
    }

    fn multiply_out(&mut self, formula: TermId) -> Option<Vec<Args>> {
        if self.terms.size(formula) > LARGEST_MULTIPLIED || self.terms.is_closed(formula) {
            return None;
        }
        let limit = self.options.preprocess.clausify as usize;
        let (atom, positive) = self.terms.atom(formula);
        let args = Args::from(self.terms.args(atom));
        match self.terms.op(atom) {
            Op::Forall(count) if self.options.preprocess.prenex && args.len() == count as usize + 1 => {
                let (body, _) = self.open(formula)?;
                Some(self.clauses(body))
            }
            op @ (Op::And | Op::Or) if (op == Op::And) == positive => {
                if args.len() > limit {
                    return None;
                }
                let parts = self.signed(&args, positive);
                Some(parts.into_iter().flat_map(|part| self.clauses(part)).collect())
            }
            Op::And | Op::Or => {
                let mut product = vec![Args::new()];
                for part in self.signed(&args, positive) {
                    let mut factor = self.clauses(part);
                    if product.len() * factor.len() > limit {
                        let parts: Args = factor.iter().map(|clause| self.terms.or(clause)).collect();
                        let conjunction = self.terms.and(&parts);
                        factor = vec![self.literal(conjunction)];
                    }
                    let joined = |left: &Args| {
                        factor.iter().map(|right| left.iter().chain(right).copied().collect()).collect::<Vec<_>>()
                    };
                    product = product.iter().flat_map(joined).collect();
                }
                Some(product)
            }
            // Each level of these doubles the work, so only small ones are opened.
            op @ (Op::Eq | Op::Ite)
                if limit > 1 && self.terms.sort(args[1]) == SortId::BOOL && self.is_shallow(atom, 3) =>
            {
                let then = [self.terms.not(args[0]), self.terms.signed(args[1], positive)];
                let (otherwise, sign) = if op == Op::Eq { (args[1], !positive) } else { (args[2], positive) };
                let otherwise = [args[0], self.terms.signed(otherwise, sign)];
                let cases = [self.terms.or(&then), self.terms.or(&otherwise)];
                Some(cases.into_iter().flat_map(|case| self.clauses(case)).collect())
            }
            _ => None,
        }
    }

    fn signed(&mut self, formulas: &[TermId], positive: bool) -> Args {
        formulas.iter().map(|&formula| self.terms.signed(formula, positive)).collect()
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
        let (var, values) = match self.defined_variable(clause, condition) {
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
                (positive || !self.options.preprocess.eliminate, terms.op(atom), terms.args(atom))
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
        }
        None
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
