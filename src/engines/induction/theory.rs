//! The axioms as induction sees them: which functions recur, on which arguments, and by which equations.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::attempt::Lemma;
use super::conjecture::Goal;
use crate::logic::{Args, Builtin, Memo, Op, Polynomial, SortId, SymbolId, SymbolKind, TermId, Terms};
use crate::preprocess::Facts;
use crate::proof::StepId;

/// Its left side applies a function to constructors and different variables.
#[derive(Clone)]
pub(super) struct Equation {
    pub(super) patterns: Args,
    pub(super) result: TermId,
}

pub(super) struct Axiom {
    pub(super) step: StepId,
    pub(super) formula: TermId,
    /// The function that it is an equation of, if any.
    defines: Option<SymbolId>,
    symbols: Vec<SymbolId>,
}

#[derive(Default)]
pub(super) struct Theory {
    pub(super) axioms: Vec<Axiom>,
    pub(super) equations: FxHashMap<SymbolId, Vec<Equation>>,
    /// For each function and place of an argument that a recursion makes smaller, by how many constructors at most.
    pub(super) descents: FxHashMap<(SymbolId, usize), usize>,
    /// The integers that the axioms compare with or apply functions to.
    pub(super) numbers: BTreeSet<TermId>,
}

impl Theory {
    pub(super) fn new(terms: &mut Terms, facts: &Facts, goal: &Goal) -> Self {
        let (mut theory, mut memo) = (Self::default(), Memo::default());
        for &fact in facts.list.iter().filter(|fact| !goal.facts.contains(&fact.step)) {
            let (formula, mut defines) = (facts.formula(fact), None);
            let body = if let Op::Forall(_) = terms.op(formula) { terms.body(formula) } else { formula };
            if let Some((symbol, equation)) = equation(terms, body) {
                theory.equations.entry(symbol).or_default().push(equation);
                defines = Some(symbol);
            }
            let simple = terms.simplify(body, &mut memo);
            theory.note_recursion(terms, simple);
            theory.axioms.push(Axiom { step: fact.step, formula, defines, symbols: free_symbols(terms, formula) });
        }
        theory
    }

    /// Looks for two applications of one function, of which one has a part of the other's argument, or a neighbour.
    fn note_recursion(&mut self, terms: &Terms, body: TermId) {
        let mut calls = terms.subterms([body], |_| true);
        let compared = calls.iter().filter(|&&it| {
            terms.as_builtin(it) == Some(Builtin::Le) || terms.kind(it) == Some(&SymbolKind::Uninterpreted)
        });
        self.numbers.extend(
            compared
                .flat_map(|&it| terms.args(it))
                .filter(|&&it| terms.as_number(it).is_some() && terms.sort(it) == SortId::INT),
        );
        calls.retain(|&call| terms.kind(call) == Some(&SymbolKind::Uninterpreted) && !terms.is_closed(call));
        let is_general = |call: TermId| terms.args(call).iter().all(|&arg| matches!(terms.op(arg), Op::Var(_)));
        // Of a definition by cases, the arguments that get constructors are only accumulators.
        let has_selectors = |call: &TermId| {
            terms.args(*call).iter().any(|&it| matches!(terms.kind(it), Some(SymbolKind::Selector { .. })))
        };
        let is_by_cases = calls.iter().any(has_selectors);
        for (&outer, &inner) in calls.iter().flat_map(|outer| calls.iter().take(200).map(move |inner| (outer, inner))) {
            let (Op::App(symbol), true) =
                (terms.op(outer), terms.op(outer) == terms.op(inner) && (!is_by_cases || is_general(outer)))
            else {
                continue;
            };
            for (place, (&larger, &smaller)) in terms.args(outer).iter().zip(terms.args(inner)).enumerate() {
                if let Some(depth @ 1..) = distance(terms, larger, smaller, is_by_cases) {
                    let known = self.descents.entry((symbol, place)).or_default();
                    *known = depth.max(*known);
                }
            }
        }
    }

    pub(super) fn has_recursion(&self) -> bool {
        !self.descents.is_empty()
    }

    /// The functions of a formula, and those in terms of which they are defined.
    pub(super) fn functions_behind(&self, terms: &Terms, formula: TermId) -> BTreeSet<SymbolId> {
        let (mut found, mut open) = (BTreeSet::new(), free_symbols(terms, formula));
        while let Some(symbol) = open.pop() {
            if found.insert(symbol) {
                let is_about =
                    |axiom: &&Axiom| axiom.defines.map_or_else(|| axiom.symbols.contains(&symbol), |it| it == symbol);
                open.extend(self.axioms.iter().filter(is_about).flat_map(|axiom| &axiom.symbols));
            }
        }
        found
    }

    /// The places of the axioms that may help with a formula.
    pub(super) fn axioms_for(&self, terms: &Terms, formula: TermId) -> Vec<usize> {
        let functions = self.functions_behind(terms, formula);
        (0..self.axioms.len()).filter(|&at| self.axioms[at].symbols.iter().all(|it| functions.contains(it))).collect()
    }

    /// The same for lemmas. One that explains a function by others brings in those.
    pub(super) fn lemmas_for(&self, terms: &Terms, formula: TermId, lemmas: &[Lemma]) -> Vec<usize> {
        let functions = self.functions_behind(terms, formula);
        (0..lemmas.len())
            .filter(|&at| lemmas[at].needs.iter().any(|all| all.iter().all(|it| functions.contains(it))))
            .collect()
    }
}

pub(super) fn free_symbols(terms: &Terms, term: TermId) -> Vec<SymbolId> {
    let mut symbols = terms.symbols_of(term);
    symbols.retain(|&symbol| terms.symbol(symbol).kind == SymbolKind::Uninterpreted);
    symbols
}

/// How many selectors or constructors lie between two arguments. A constant difference of integers counts as one.
fn distance(terms: &Terms, larger: TermId, smaller: TermId, is_by_cases: bool) -> Option<usize> {
    match terms.kind(smaller) {
        _ if larger == smaller => Some(0),
        _ if terms.sort(larger) == SortId::INT && !terms.is_closed(larger) => {
            let is_quotient = terms.as_builtin(smaller) == Some(Builtin::IntDiv) && terms.args(smaller)[0] == larger;
            (is_quotient || Polynomial::difference(terms, larger, smaller).monomials.is_empty()).then_some(1)
        }
        _ if terms.size(larger).max(terms.size(smaller)) > 50 => None,
        Some(SymbolKind::Selector { .. }) => Some(distance(terms, larger, terms.args(smaller)[0], is_by_cases)? + 1),
        // A pattern of `match` may be rebuilt from its fields.
        Some(SymbolKind::Constructor { .. }) if is_by_cases => {
            terms.args(smaller).iter().filter_map(|&it| distance(terms, larger, it, true)?.checked_sub(1)).max()
        }
        _ => {
            let fields = terms.args(larger).iter().filter(|_| terms.constructor(larger).is_some());
            Some(fields.filter_map(|&field| distance(terms, field, smaller, is_by_cases)).max()? + 1)
        }
    }
}

fn equation(terms: &Terms, body: TermId) -> Option<(SymbolId, Equation)> {
    let (atom, positive) = terms.atom(body);
    let (call, result) = match (terms.op(atom), terms.args(atom)) {
        (Op::Eq, &[left, right]) if positive => (left, right),
        _ => (atom, TermId::of_bool(positive)),
    };
    let (Op::App(symbol), Some(SymbolKind::Uninterpreted)) = (terms.op(call), terms.kind(call)) else { return None };
    let (mut parts, mut vars) = (Args::from(terms.args(call)), 0);
    while let Some(part) = parts.pop().filter(|_| terms.size(call) < 100) {
        match terms.op(part) {
            Op::Var(_) => vars += 1,
            _ if terms.constructor(part).is_some() || terms.is_value(part) => parts.extend_from_slice(terms.args(part)),
            _ => return None,
        }
    }
    let is_equation = vars == terms.free_vars(call).len() && terms.free_vars(body) == terms.free_vars(call);
    is_equation.then(|| (symbol, Equation { patterns: terms.args(call).into(), result }))
}
