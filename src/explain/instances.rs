//! The values that a proof gives to the variables of each fact. They are handed up from its last line to its leaves.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{Args, Input, Op, SortId, SymbolId, TermId, Terms, deep};
use crate::proof::{Bindings, Inference, Line, LineId, Proof};

/// Lemmas can multiply the instances at each step.
pub(super) const MOST_VISITS: usize = 50_000;
const LARGEST_VALUE: u32 = 100;

fn variables(terms: &Terms, formula: TermId) -> impl Iterator<Item = TermId> {
    let has_some = |term| !terms.is_closed(term) || terms.is_quantified(term);
    terms.subterms([formula], has_some).into_iter().filter(|&term| matches!(terms.op(term), Op::Var(_)))
}

/// The instances of its parents from which this instance of a line follows.
pub(super) fn premises(terms: &mut Terms, proof: &Proof, line: &Line, values: &Bindings) -> Vec<(LineId, Bindings)> {
    let premise = |(at, &parent): (usize, &LineId)| {
        let own = match &line.inference {
            Inference::Instantiate(bindings) => &bindings[..],
            Inference::Saturate(_, instances) => &instances[at],
            _ => &[],
        };
        if own.is_empty() && values.is_empty() {
            return (parent, Bindings::new());
        }
        let vars = Vec::from_iter(variables(terms, proof.lines[parent].formula));
        let value = |var| (var, terms.bind(own.iter().find(|it| it.0 == var).map_or(var, |it| it.1), values));
        (parent, vars.into_iter().map(value).filter(|(var, value)| var != value).collect())
    };
    line.parents.iter().enumerate().map(premise).collect()
}

/// The functions that a proof defines, which a reader should not meet.
#[derive(Default)]
pub(super) struct Definitions {
    bodies: FxHashMap<SymbolId, (Args, TermId)>,
    unfolded: FxHashMap<TermId, TermId>,
}

impl Definitions {
    pub(super) fn of(terms: &Terms, proof: &Proof) -> Self {
        let definition = |line: &Line| {
            let Inference::Define(symbol) = line.inference else { return None };
            let &[head, body] = terms.args(terms.matrix(line.formula)) else { return None };
            let is_function = terms.op(head) == Op::App(symbol) && terms.sort(head) != SortId::BOOL;
            is_function.then(|| (symbol, (terms.args(head).into(), body)))
        };
        Self { bodies: proof.lines.iter().filter_map(definition).collect(), ..Self::default() }
    }

    pub(super) fn unfold(&mut self, terms: &mut Terms, term: TermId) -> TermId {
        let Op::App(symbol) = terms.op(term) else { return term };
        if let Some(&result) = self.unfolded.get(&term) {
            return result;
        }
        let mut args = Args::from(terms.args(term));
        deep(|| args.iter_mut().for_each(|arg| *arg = self.unfold(terms, *arg)));
        let result = match self.bodies.get(&symbol).cloned() {
            Some((vars, body)) => {
                let body = deep(|| self.unfold(terms, body));
                terms.substitute(body, &vars, &args)
            }
            None if args.is_empty() => term,
            None => terms.app(symbol, &args),
        };
        self.unfolded.insert(term, result);
        result
    }
}

#[derive(Default)]
pub(super) struct Instances {
    /// The place of the input that binds each variable.
    owners: FxHashMap<TermId, usize>,
    /// An input's place, one of its variables, and the Skolem term for that.
    pub(super) witnesses: Vec<(usize, TermId, TermId)>,
    found: BTreeMap<usize, BTreeSet<Bindings>>,
    pub(super) are_cut_short: bool,
}

impl Instances {
    pub(super) fn of_witnesses(terms: &Terms, inputs: &[Input], used: &BTreeSet<usize>, proof: &Proof) -> Self {
        let own = |&place: &usize| variables(terms, inputs[place].formula).map(move |var| (var, place));
        let owners = FxHashMap::from_iter(used.iter().flat_map(own));
        let witness = |line: &Line| {
            let Inference::Skolemize { mut var, term } = line.inference else { return None };
            if !owners.contains_key(&var) {
                // The axiom of choice has copies of the variables of its subject. Those before this one are gone.
                let copies = terms.binder(terms.matrix(proof.lines[line.parents[0]].formula))?;
                let subject = terms.binder(*terms.args(copies.body).first()?)?;
                var = subject.vars[subject.vars.len().checked_sub(copies.vars.len())?];
            }
            Some((*owners.get(&var)?, var, term))
        };
        let witnesses = proof.lines.iter().filter_map(witness).collect();
        Self { owners, witnesses, ..Self::default() }
    }

    pub(super) fn collect(&mut self, terms: &mut Terms, proof: &Proof, definitions: &mut Definitions) {
        let mut waiting = Vec::from_iter(proof.lines.ids().next_back().map(|last| (last, Bindings::new())));
        let mut seen = FxHashSet::default();
        while let Some((line, values)) = waiting.pop() {
            let line = &proof.lines[line];
            if line.parents.is_empty() {
                // Inputs that apply one macro share its variables.
                let place = if let Inference::Input(place) = line.inference { Some(place as usize) } else { None };
                self.record(terms, place, values, definitions);
                continue;
            }
            for premise in premises(terms, proof, line, &values) {
                let is_large = premise.1.iter().any(|it| terms.size(it.1) > LARGEST_VALUE);
                if is_large || seen.len() >= MOST_VISITS + proof.lines.len() {
                    self.are_cut_short = true;
                } else if seen.insert(premise.clone()) {
                    waiting.push(premise);
                }
            }
        }
    }

    fn record(&mut self, terms: &mut Terms, place: Option<usize>, values: Bindings, definitions: &mut Definitions) {
        let mut by_owner = BTreeMap::<usize, Bindings>::new();
        for (var, value) in values {
            // A variable is left where any value will do.
            if let Some(&owner) = self.owners.get(&var).filter(|_| !matches!(terms.op(value), Op::Var(_))) {
                by_owner.entry(place.unwrap_or(owner)).or_default().push((var, definitions.unfold(terms, value)));
            }
        }
        by_owner.into_iter().for_each(|(owner, bindings)| _ = self.found.entry(owner).or_default().insert(bindings));
    }

    /// Those of one input, smallest first.
    pub(super) fn of(&self, terms: &Terms, place: usize) -> Vec<&Bindings> {
        let mut all = Vec::from_iter(self.found.get(&place).into_iter().flatten());
        all.sort_by_key(|bindings| bindings.iter().map(|it| terms.size(it.1)).sum::<u32>());
        all
    }
}
