//! Puts the definitions of predicates into the formulas that use them, also where a predicate is passed around as a term.
//!
//! Hammers lift each lambda out into a constant with an axiom such as `holds(app(c, X)) <=> F`, and may state a quantifier
//! as `all(c)`. Lemmas then share no symbol with the goal, and each takes many steps to open. This pass undoes that.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Facts;
use super::uses::Uses;
use crate::logic::{Args, Id, Memo, Op, SortId, SymbolId, SymbolKind, TermId, Terms, deep};
use crate::proof::{Expansion, Rule, StepId};

/// Definitions that take predicates can expand for ever. So all bodies put in may have so many symbols for each of the input.
const GROWTH: usize = 16;

/// An axiom `left = right`, where `left` applies one symbol, its *head*, to distinct variables.
#[derive(Clone, Copy)]
struct Abstraction {
    left: TermId,
    right: TermId,
    step: StepId,
    /// How many application symbols stand above the head.
    height: usize,
    /// At most one other formula has the head.
    is_used_once: bool,
}

/// Inlines the definitions that are used once, and those of at most `largest` symbols. Then drops those whose head
/// is not needed, which hardly loses a refutation but may give new models.
pub(super) fn run(terms: &mut Terms, facts: &mut Facts, largest: u32) {
    let (abstractions, applications) = find(terms, facts);
    let mut unused: FxHashMap<StepId, SymbolId> = abstractions.iter().map(|(&head, it)| (it.step, head)).collect();
    let fuel = GROWTH * facts.list.iter().map(|&fact| terms.size(facts.formula(fact)) as usize).sum::<usize>();
    let (verdicts, expansions, memo) = Default::default();
    let mut inliner = Inliner { terms, abstractions, applications, largest, fuel, verdicts, expansions, memo };
    let places: FxHashMap<StepId, usize> = facts.list.iter().enumerate().map(|(at, fact)| (fact.step, at)).collect();
    let others = facts.list.iter().rev().filter(|fact| !unused.contains_key(&fact.step));
    let mut pending = Vec::from_iter(others.map(|&fact| (fact.step, facts.formula(fact))));
    while let Some((step, part)) = pending.pop() {
        let inlined = inliner.visit(part);
        if inlined != part {
            let expansions = inliner.expansions_in(part);
            let mut parents = Vec::from_iter(expansions.iter().map(|it| it.definition));
            parents.sort_unstable();
            parents.dedup();
            parents.insert(0, step);
            let formula = with_side(inliner.terms, facts.derivation.formula(step), part, inlined);
            facts.list[places[&step]].step = facts.derivation.add(Rule::Inline(expansions), &parents, formula);
        }
        let needed = inliner.terms.symbols_of(inlined).into_iter().filter_map(|it| inliner.abstractions.get(&it));
        pending.extend(needed.filter(|it| unused.remove(&it.step).is_some()).map(|it| (it.step, it.right)));
    }
    facts.weaken(|fact| !unused.contains_key(&fact.step));
}

/// The formula with `new` for `old`, which is the whole of it or a side of its equation.
fn with_side(terms: &mut Terms, formula: TermId, old: TermId, new: TermId) -> TermId {
    if formula == old {
        return new;
    }
    let (op, mut args) = (terms.op(formula), Args::from(terms.args(formula)));
    match op {
        Op::Forall(vars) => args[vars as usize] = deep(|| with_side(terms, args[vars as usize], old, new)),
        _ => args.iter_mut().filter(|side| **side == old).for_each(|side| *side = new),
    }
    terms.make(op, &args)
}

fn is_var(terms: &Terms, term: TermId) -> bool {
    matches!(terms.op(term), Op::Var(_))
}

/// The symbols from the top of a term down its first arguments, if it has only distinct variables besides.
fn spine(terms: &Terms, whole: TermId) -> Option<Vec<SymbolId>> {
    let (mut term, mut symbols, mut vars) = (whole, Vec::new(), 0);
    loop {
        let (Op::App(symbol), Some(SymbolKind::Uninterpreted)) = (terms.op(term), terms.kind(term)) else {
            return None;
        };
        symbols.push(symbol);
        let (function, others) = match terms.args(term) {
            [first, others @ ..] if !is_var(terms, *first) => (Some(*first), others),
            all => (None, all),
        };
        vars += others.len();
        match function {
            _ if !others.iter().all(|&arg| is_var(terms, arg)) => return None,
            None => return (vars == terms.free_vars(whole).len()).then_some(symbols),
            // Only the symbol that turns a term into a formula applies it to nothing.
            Some(_) if others.is_empty() && terms.sort(term) != SortId::BOOL => return None,
            Some(function) => term = function,
        }
    }
}

/// The definition of each head, and the application symbols.
fn find(terms: &Terms, facts: &Facts) -> (FxHashMap<SymbolId, Abstraction>, FxHashSet<SymbolId>) {
    let (uses, mut readings, mut applications) = (Uses::of_symbols(terms, facts), Vec::new(), FxHashSet::default());
    for (&fact, uses) in facts.list.iter().zip(uses.by_fact()).filter(|(fact, _)| !fact.goal) {
        let mut equation = facts.formula(fact);
        while matches!(terms.op(equation), Op::Forall(_)) {
            equation = terms.body(equation);
        }
        let (Op::Eq, &[one, other]) = (terms.op(equation), terms.args(equation)) else { continue };
        for (left, right) in [(one, other), (other, one)] {
            let Some(mut symbols) = spine(terms, left) else { continue };
            let head = symbols.pop().expect("a spine ends in its head");
            if terms.free_vars(equation) == terms.free_vars(left) && !terms.symbols_of(right).contains(&head) {
                let count = uses.iter().find(|it| it.key as usize == head.index()).map_or(u32::MAX, |it| it.count);
                let (step, height, is_used_once) = (fact.step, symbols.len(), count <= 2);
                readings.push((count, head, Abstraction { left, right, step, height, is_used_once }));
                applications.extend(symbols);
            }
        }
    }
    // An axiom that can be read both ways defines the rarer symbol.
    readings.sort_by_key(|reading| reading.0);
    let (mut abstractions, mut taken) = (FxHashMap::default(), FxHashSet::default());
    for (_, head, abstraction) in readings {
        if !applications.contains(&head) && !abstractions.contains_key(&head) && taken.insert(abstraction.step) {
            abstractions.insert(head, abstraction);
        }
    }
    (abstractions, applications)
}

struct Inliner<'a> {
    terms: &'a mut Terms,
    abstractions: FxHashMap<SymbolId, Abstraction>,
    applications: FxHashSet<SymbolId>,
    largest: u32,
    fuel: usize,
    /// Whether each head is inlined. While that is being decided it is not, which ends a cycle.
    verdicts: FxHashMap<SymbolId, bool>,
    /// By their atoms.
    expansions: FxHashMap<TermId, Expansion>,
    memo: Memo,
}

impl Inliner<'_> {
    /// The places of the arguments that are formulas of their own.
    fn parts(&self, formula: TermId) -> std::ops::Range<usize> {
        let args = self.terms.args(formula);
        match self.terms.op(formula) {
            Op::Forall(vars) | Op::Exists(vars) => vars as usize..vars as usize + 1,
            Op::Not | Op::And | Op::Or | Op::Eq | Op::Ite if args.iter().all(|&it| self.is_formula(it)) => {
                0..args.len()
            }
            _ => 0..0,
        }
    }

    fn is_formula(&self, term: TermId) -> bool {
        self.terms.sort(term) == SortId::BOOL
    }

    fn visit(&mut self, term: TermId) -> TermId {
        if let Some(result) = *self.memo.entry(term) {
            return result;
        }
        // An atom may expand to a formula that has it again.
        self.memo[term] = Some(term);
        let result = deep(|| {
            if let Some(expansion) = self.expansion(term) {
                let expanded = expansion.expanded;
                self.expansions.insert(term, expansion);
                return self.visit(expanded);
            }
            let mut args = Args::from(self.terms.args(term));
            self.parts(term).for_each(|at| args[at] = self.visit(args[at]));
            if args[..] == *self.terms.args(term) { term } else { self.terms.make(self.terms.op(term), &args) }
        });
        self.memo[term] = Some(result);
        result
    }

    /// What a term applies, if it is an application.
    fn function(&self, term: TermId) -> Option<TermId> {
        matches!(self.terms.op(term), Op::App(it) if self.applications.contains(&it)).then(|| self.terms.args(term)[0])
    }

    /// One use of the definition of an atom's head. Functions keep their names, since they only stand in arguments.
    fn expansion(&mut self, atom: TermId) -> Option<Expansion> {
        let start = Some(atom).filter(|&it| self.is_formula(it));
        let levels = Args::from_iter(std::iter::successors(start, |&term| self.function(term)));
        let Op::App(head) = self.terms.op(*levels.last()?) else { return None };
        let Abstraction { left, right, step, height, .. } = *self.abstractions.get(&head)?;
        let (above, own) = levels.split_at(levels.len().checked_sub(height + 1)?);
        let (mut pattern, mut bindings) = (left, Vec::new());
        for &level in own {
            if self.terms.op(pattern) != self.terms.op(level) {
                return None;
            }
            let pairs = self.terms.args(pattern).iter().copied().zip(self.terms.args(level).iter().copied());
            bindings.extend(pairs.filter(|&(var, _)| is_var(self.terms, var)));
            pattern = self.function(pattern).unwrap_or(pattern);
        }
        if !self.is_inlined(head) {
            return None;
        }
        self.fuel = self.fuel.checked_sub(self.terms.size(right) as usize + levels.len())?;
        let contractum = self.terms.bind(right, &bindings);
        let expanded = above.iter().rfold(contractum, |function, &level| {
            let mut args = Args::from(self.terms.args(level));
            args[0] = function;
            self.terms.make(self.terms.op(level), &args)
        });
        Some(Expansion { definition: step, bindings, redex: own[0], contractum, atom, expanded })
    }

    /// A name for a quantified formula lets lemmas about it apply in one step. So it stays, unless it takes a predicate.
    fn is_inlined(&mut self, head: SymbolId) -> bool {
        let Abstraction { right, is_used_once, .. } = self.abstractions[&head];
        if let Some(verdict) = self.verdicts.get(&head).copied().or(is_used_once.then_some(true)) {
            return verdict;
        }
        self.verdicts.insert(head, false);
        let body = self.visit(right);
        let applies_var = |term: TermId| self.function(term).is_some_and(|it| is_var(self.terms, it));
        let verdict = self.terms.size(body) <= self.largest
            && (!self.terms.is_quantified(body) || self.terms.subterms([body], |_| true).into_iter().any(applies_var));
        self.verdicts.insert(head, verdict);
        verdict
    }

    /// Those that lead from a formula to what it has become.
    fn expansions_in(&self, formula: TermId) -> Vec<Expansion> {
        let (mut pending, mut seen, mut found) = (vec![formula], FxHashSet::default(), Vec::new());
        while let Some(term) = pending.pop() {
            match self.expansions.get(&term) {
                _ if !seen.insert(term) => {}
                Some(expansion) => {
                    pending.push(expansion.expanded);
                    found.push(expansion.clone());
                }
                None => pending.extend(&self.terms.args(term)[self.parts(term)]),
            }
        }
        found
    }
}
