//! Definitions: `f(x, y) = t` and `p(x, y) <=> F`, with `f` or `p` not on the right.
//!
//! Unfolding removes the symbol and its axiom. Orienting keeps both, but makes the left side the
//! axiom's trigger, so that it is used only to unfold the terms at hand.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Facts, close};
use crate::logic::{Args, Memo, Op, SymbolId, SymbolKind, TermId, Terms, deep};
use crate::model::Definition;
use crate::proof::{Rule, StepId};

/// What a formula defines, read from left to right and from right to left, if only recursively.
pub(super) fn readings(terms: &Terms, formula: TermId) -> impl Iterator<Item = Definition> {
    let body = if matches!(terms.op(formula), Op::Forall(_)) { terms.body(formula) } else { formula };
    let sides = if terms.op(body) == Op::Eq { terms.args(body) } else { &[] };
    sides.iter().zip(sides.iter().rev()).filter_map(|(&head, &body)| {
        let (Op::App(symbol), Some(SymbolKind::Uninterpreted)) = (terms.op(head), terms.kind(head)) else {
            return None;
        };
        let vars = terms.args(head);
        let is_general =
            vars.iter().all(|&var| matches!(terms.op(var), Op::Var(_))) && terms.free_vars(head).len() == vars.len();
        let is_definition = is_general && terms.free_vars(body).iter().all(|var| vars.contains(var));
        is_definition.then(|| Definition { symbol, vars: vars.into(), body })
    })
}

fn is_recursive(terms: &Terms, definition: &Definition) -> bool {
    terms.symbols_of(definition.body).contains(&definition.symbol)
}

pub(super) fn orient(terms: &mut Terms, facts: &mut Facts) {
    facts.map(Rule::Simplify, |formula| {
        let Some(binder) = terms.binder(formula).filter(|binder| binder.hints.is_empty()) else { return formula };
        let definitions = readings(terms, formula).filter(|definition| !is_recursive(terms, definition));
        let Some(definition) = definitions.min_by_key(|it| std::cmp::Reverse(terms.size(it.body))) else {
            return formula;
        };
        let (vars, body) = (Args::from(binder.vars), binder.body);
        let head = terms.app(definition.symbol, &definition.vars);
        let pattern = terms.make(Op::Pattern, &[head]);
        terms.quantify(true, &vars, body, &[pattern])
    });
}

/// Unfolds the definitions whose right side is no larger than `largest`, before and after it is itself unfolded.
pub(super) fn unfold(terms: &mut Terms, facts: &mut Facts, largest: u32) {
    let formulas = facts.list.iter().map(|&fact| facts.formula(fact));
    let binders =
        terms.subterms(formulas, |term| terms.is_quantified(term)).into_iter().filter_map(|term| terms.binder(term));
    // The input's own triggers must keep their symbols.
    let in_hints = terms.subterms(binders.flat_map(|binder| binder.hints).copied(), |_| true);
    let fixed: FxHashSet<Op> = in_hints.into_iter().map(|term| terms.op(term)).collect();
    let mut states = FxHashMap::default();
    for &fact in &facts.list {
        let is_new = |definition: &Definition| {
            terms.size(definition.body) <= largest
                && !fixed.contains(&Op::App(definition.symbol))
                && !states.contains_key(&definition.symbol)
                && !is_recursive(terms, definition)
        };
        if let Some(definition) = readings(terms, facts.formula(fact)).find(is_new) {
            states.insert(definition.symbol, State::Found(definition, fact.step));
        }
    }
    let mut unfolder = Unfolder { terms, facts, largest, states, memo: Memo::default(), used: FxHashSet::default() };
    for at in 0..unfolder.facts.list.len() {
        let formula = unfolder.facts.formula(unfolder.facts.list[at]);
        unfolder.visit(formula);
    }
    for mut fact in std::mem::take(&mut unfolder.facts.list) {
        if !unfolder.used.contains(&fact.step) {
            let unfolded = unfolder.visit(unfolder.facts.formula(fact));
            fact.step = unfolder.record(fact.step, unfolded);
            unfolder.facts.list.push(fact);
        }
    }
}

enum State {
    Found(Definition, StepId),
    /// Its right side is being unfolded. Meeting it now shows a cycle, and removes its state.
    Open,
    Unfolded(Definition, StepId),
}

struct Unfolder<'a> {
    terms: &'a mut Terms,
    facts: &'a mut Facts,
    largest: u32,
    states: FxHashMap<SymbolId, State>,
    memo: Memo,
    /// The axioms of the definitions unfolded.
    used: FxHashSet<StepId>,
}

impl Unfolder<'_> {
    fn visit(&mut self, term: TermId) -> TermId {
        if let Some(result) = *self.memo.entry(term) {
            return result;
        }
        let (op, mut args) = (self.terms.op(term), Args::from(self.terms.args(term)));
        let result = deep(|| {
            args.iter_mut().for_each(|arg| *arg = self.visit(*arg));
            match if let Op::App(symbol) = op { self.definition(symbol) } else { None } {
                Some(Definition { vars, body, .. }) => self.terms.instantiate(body, &vars, &args),
                None if args[..] == *self.terms.args(term) => term,
                None => self.terms.simplified(op, &args),
            }
        });
        self.memo[term] = Some(result);
        result
    }

    /// The unfolded definition of a symbol, unless it is too large or depends on itself.
    fn definition(&mut self, symbol: SymbolId) -> Option<Definition> {
        let (definition, step) = match self.states.remove(&symbol)? {
            State::Open => return None,
            State::Unfolded(definition, step) => (definition, step),
            State::Found(mut definition, axiom) => {
                self.states.insert(symbol, State::Open);
                definition.body = self.visit(definition.body);
                self.states.remove(&symbol).filter(|_| self.terms.size(definition.body) <= self.largest)?;
                let head = self.terms.app(symbol, &definition.vars);
                let equation = self.terms.equal(head, definition.body);
                let equation = close(self.terms, equation);
                self.used.insert(axiom);
                self.facts.definitions.push(definition.clone());
                let step = self.record(axiom, equation);
                self.facts.derivation.links.unfoldings.insert(symbol, step);
                (definition, step)
            }
        };
        self.states.insert(symbol, State::Unfolded(definition.clone(), step));
        Some(definition)
    }

    /// The step to `unfolded` from `parent` and the definitions of its symbols.
    fn record(&mut self, parent: StepId, unfolded: TermId) -> StepId {
        let formula = self.facts.derivation.formula(parent);
        if unfolded == formula {
            return parent;
        }
        let step = |term: TermId| {
            let Op::App(symbol) = self.terms.op(term) else { return None };
            if let State::Unfolded(_, step) = self.states.get(&symbol)? { Some(*step) } else { None }
        };
        let changed = self.terms.subterms([formula], |term| self.memo.get(term) != Some(&Some(term)));
        let mut parents: Vec<StepId> = changed.into_iter().filter_map(step).collect();
        parents.sort_unstable();
        parents.dedup();
        parents.insert(0, parent);
        self.facts.derivation.add(Rule::Unfold, &parents, unfolded)
    }
}
