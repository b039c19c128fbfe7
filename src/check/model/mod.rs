//! Checks a model by evaluating the problem in it.
//!
//! `load` turns the printed model into a structure, and refuses it unless that is well defined.
//! `evaluate` gives terms their `values`, trying every value of a variable once `miniscope` has moved
//! its quantifier inward, or for a number one from each of its `regions`. What cannot be evaluated is never guessed.

mod evaluate;
mod load;
mod miniscope;
mod regions;
mod values;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Flaw;
use crate::logic::{Args, IdVec, Input, Op, Role, SortId, SymbolId, SymbolKind, TermId, Terms, solvable};
use crate::model::Interpretation;
use crate::problem::Problem;
use miniscope::Scopes;
use values::Values;

/// The term at which evaluation could not go on.
#[derive(Clone, Copy)]
struct Stuck(TermId);

/// A value is a term, and different terms are different values.
type Evaluated = Result<TermId, Stuck>;

/// A meaning for sorts and symbols, and the state of an evaluation in it.
struct Structure<'a> {
    terms: &'a mut Terms,
    values: Values,
    rows: FxHashMap<(SymbolId, Args), TermId>,
    /// For the arguments without a row: the parameters and the result.
    rules: FxHashMap<SymbolId, (Args, TermId)>,
    /// The values to try for a variable that has too many, and how many rules are being applied inside each other.
    witnesses: Vec<TermId>,
    depth: usize,
    scopes: Scopes,
    /// For a variable over numbers and its quantifier's body, the values that stand for all.
    regions: FxHashMap<(TermId, TermId), Option<Rc<[TermId]>>>,
    bound: IdVec<TermId, Option<TermId>>,
    /// A number for the current bindings, and the highest so far.
    epoch: u64,
    epochs: u64,
    /// Each term's latest value, with its epoch.
    latest: IdVec<TermId, Option<(u64, Evaluated)>>,
    /// The values of quantifiers and rules, by the values of their free variables.
    remembered: FxHashMap<(TermId, Args), Evaluated>,
}

/// Whether the axioms are true in the model, and the conjectures not all true. If its [`obligation`] `is_refuted`, the
/// formulas in that are known to be.
pub(crate) fn model(problem: &mut Problem, interpretation: &Interpretation, is_refuted: bool) -> Result<(), Flaw> {
    if problem.higher.is_some() {
        return super::standard::check(problem, interpretation.standard.as_ref().expect("its reader gives one"));
    }
    let Problem { terms, inputs, incomplete, recursive, .. } = problem;
    // A function that the model interprets is checked against its axiom like any other.
    let mut groups = solvable(terms, inputs, recursive);
    let printed = FxHashSet::from_iter(interpretation.definitions.iter().map(|definition| definition.symbol));
    groups.retain(|group| group.iter().all(|(_, definition)| !printed.contains(&definition.symbol)));
    let solved = FxHashSet::from_iter(groups.iter().copied().flatten().map(|&(axiom, _)| axiom));
    let mut structure = Structure::load(terms, interpretation, &groups).map_err(Flaw::Wrong)?;
    structure.covers(inputs).map_err(Flaw::Wrong)?;
    let mut unchecked = incomplete.clone();
    let mut demand = |structure: &mut Structure, formula, wanted: bool, what: &dyn Fn() -> String| {
        if is_refuted && is_arithmetic(structure.terms, formula) {
            return Ok(());
        }
        match structure.value(formula) {
            Ok(value) if value == TermId::of_bool(wanted) => {}
            Ok(_) => return Err(Flaw::Wrong(format!("{} is {} in the model", what(), !wanted))),
            Err(stuck) => drop(unchecked.get_or_insert_with(|| format!("in {}, {}", what(), structure.explain(stuck)))),
        }
        Ok(())
    };
    let mut conjectures = Vec::new();
    for (place, input @ Input { role, formula, .. }) in
        inputs.iter().enumerate().filter(|it| !solved.contains(&it.1.formula))
    {
        if *role == Role::Conjecture {
            conjectures.push(*formula);
            continue;
        }
        let what = || input.label(place, |name| format!("`{name}`"));
        demand(&mut structure, *formula, true, &what)?;
    }
    if !conjectures.is_empty() {
        let goal = structure.terms.make(Op::And, &conjectures);
        demand(&mut structure, goal, false, &|| "the conjecture".into())?;
    }
    unchecked.map_or(Ok(()), |cause| Err(Flaw::Unchecked(cause)))
}

/// Whether it has a quantifier over numbers, and only numbers and Booleans, with no free symbol but constants.
fn is_arithmetic(terms: &Terms, formula: TermId) -> bool {
    let is_infinite = |&term: &TermId| matches!(terms.op(term), Op::Var(_)) && terms.sort(term).is_numeric();
    let parts = terms.subterms([formula], |_| true);
    let is_pure = |&term: &TermId| match terms.kind(term) {
        _ if !terms.sort(term).is_numeric() && terms.sort(term) != SortId::BOOL => false,
        Some(SymbolKind::Uninterpreted) => terms.args(term).is_empty(),
        kind => matches!(kind, None | Some(SymbolKind::Number(_) | SymbolKind::Builtin(_))),
    };
    parts.iter().any(is_infinite) && parts.iter().all(is_pure)
}

/// No evaluation can try all numbers. This is the problem that denies the formulas of pure arithmetic which would need that,
/// with the model's values for their constants. `None` if there are none, or the model lacks a value.
pub(crate) fn obligation(problem: &mut Problem, interpretation: &Interpretation) -> Option<Problem> {
    let Problem { terms, inputs, higher: None, .. } = problem else { return None };
    let (conjectures, axioms): (Vec<&Input>, Vec<_>) = inputs.iter().partition(|input| input.role == Role::Conjecture);
    let mut formulas: Args = axioms.iter().map(|input| input.formula).collect();
    if !conjectures.is_empty() {
        let goal = terms.make(Op::And, &Args::from_iter(conjectures.iter().map(|input| input.formula)));
        formulas.push(terms.make(Op::Not, &[goal]));
    }
    formulas.retain(|formula| is_arithmetic(terms, *formula));
    let all = (!formulas.is_empty()).then(|| terms.make(Op::And, &formulas))?;
    let (denial, mut structure) = (terms.make(Op::Not, &[all]), Structure::load(terms, interpretation, &[]).ok()?);
    let mut images = FxHashMap::default();
    for term in structure.terms.subterms([denial], |_| true) {
        let args: Args = structure.terms.args(term).iter().map(|arg| images[arg]).collect();
        let image = match (structure.terms.op(term), structure.terms.kind(term)) {
            (_, Some(SymbolKind::Uninterpreted)) => structure.value(term).ok()?,
            (Op::Var(_), _) => term,
            (Op::And, _) if args.len() == 1 => args[0],
            (op, _) => structure.terms.make(op, &args),
        };
        images.insert(term, image);
    }
    let input = Input { name: Some("denial".into()), role: Role::Axiom, formula: images[&denial] };
    Some(Problem { terms: terms.clone(), inputs: vec![input], ..Problem::default() })
}

impl Structure<'_> {
    fn explain(&self, Stuck(term): Stuck) -> String {
        let sort = self.terms.sorts.name(self.terms.sort(term));
        let Op::App(symbol) = self.terms.op(term) else {
            return format!("a quantifier over {sort} has too many values to try");
        };
        let symbol = self.terms.symbol(symbol);
        match symbol.kind {
            SymbolKind::Selector { .. } => format!("the model leaves `{}` open on another constructor", symbol.name),
            SymbolKind::Builtin(_) if !symbol.result.is_numeric() => format!("the indices of {sort} are not known"),
            SymbolKind::Uninterpreted if !symbol.name.starts_with('$') => {
                format!("`{}` recurs too deeply", symbol.name)
            }
            SymbolKind::Builtin(_) | SymbolKind::Uninterpreted => "the model leaves a division by zero open".into(),
            _ => format!("the meaning of `{}` is not known", symbol.name),
        }
    }
}
