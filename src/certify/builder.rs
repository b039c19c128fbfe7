//! The lines of a proof under construction. Their free variables are universal, and closed at the end.

use rustc_hash::FxHashMap;

use super::Result;
use super::finish::Erasure;
use crate::logic::{Args, IdVec, Input, Op, SymbolId, TermId, Terms};
use crate::preprocess::Facts;
use crate::problem::Problem;
use crate::proof::kernel::axioms;
use crate::proof::kernel::compare::alike;
use crate::proof::kernel::normal::Normalizer;
use crate::proof::{Inference, Line, LineId, StepId};

pub(super) struct Builder<'a> {
    pub(super) terms: &'a mut Terms,
    pub(super) inputs: &'a [Input],
    pub(super) facts: &'a Facts,
    pub(super) lines: IdVec<LineId, Line>,
    pub(super) normalizer: Normalizer,
    pub(super) steps: FxHashMap<StepId, LineId>,
    /// The lines without parents, by formula.
    pub(super) tautologies: FxHashMap<TermId, LineId>,
    /// The definition of each name, and the equivalence of each quantified formula with its Skolem form.
    pub(super) meanings: FxHashMap<TermId, LineId>,
    /// The name or the quantified formula that each of the preprocessor's symbols is for.
    pub(super) origins: FxHashMap<SymbolId, TermId>,
    pub(super) simplified: FxHashMap<TermId, super::simplify::Simplified>,
    pub(super) erasures: FxHashMap<SymbolId, Erasure>,
    /// How many ground solvers are at work on each other's lemmas.
    pub(super) depth: u32,
}

impl<'a> Builder<'a> {
    pub(super) fn new(Problem { terms, inputs, .. }: &'a mut Problem, facts: &'a Facts) -> Self {
        let links = &facts.derivation.links;
        let witnesses = links.witnesses.iter().flat_map(|(&of, (all, _))| all.iter().map(move |&term| (term, of)));
        let origin = |(term, of)| if let Op::App(symbol) = terms.op(term) { Some((symbol, of)) } else { None };
        let origins = witnesses.chain(links.names.keys().map(|&name| (name, name))).filter_map(origin).collect();
        let (lines, normalizer, steps, tautologies, meanings, simplified, erasures) = Default::default();
        Self {
            terms,
            inputs,
            facts,
            lines,
            normalizer,
            steps,
            tautologies,
            meanings,
            origins,
            simplified,
            erasures,
            depth: 0,
        }
    }

    pub(super) fn formula(&self, line: LineId) -> TermId {
        self.lines[line].formula
    }

    /// The line's formula below its outermost universal quantifiers.
    pub(super) fn body(&self, line: LineId) -> TermId {
        self.terms.matrix(self.formula(line))
    }

    pub(super) fn add(&mut self, inference: Inference, parents: &[LineId], formula: TermId) -> LineId {
        let mut distinct = parents.to_vec();
        if !matches!(inference, Inference::Conjoin | Inference::Resolution | Inference::Saturate(..)) {
            let mut seen = rustc_hash::FxHashSet::default();
            distinct.retain(|&parent| seen.insert(parent));
        }
        self.lines.push(Line { name: None, formula, inference, parents: distinct })
    }

    pub(super) fn tautology(&mut self, inference: Inference, formula: TermId) -> LineId {
        self.tautologies.get(&formula).copied().unwrap_or_else(|| {
            let line = self.add(inference, &[], formula);
            *self.tautologies.entry(formula).or_insert(line)
        })
    }

    /// A line for `formula`, which is the first parent if that says it already.
    pub(super) fn infer(&mut self, inference: Inference, parents: &[LineId], formula: TermId) -> LineId {
        match parents.first() {
            None => self
                .tautology(if inference == Inference::Resolution { Inference::Clausify } else { inference }, formula),
            Some(&first) if self.formula(first) == formula => first,
            Some(_) => self.add(inference, parents, formula),
        }
    }

    /// The disjunction of exactly these literals.
    pub(super) fn clause(&mut self, literals: &[TermId]) -> TermId {
        match literals {
            [] => TermId::FALSE,
            &[only] => only,
            _ => self.terms.make(Op::Or, literals),
        }
    }

    pub(super) fn implication(&mut self, premise: TermId, conclusion: TermId) -> TermId {
        let clause = [self.terms.not(premise), conclusion];
        self.clause(&clause)
    }

    pub(super) fn equation(&mut self, left: TermId, right: TermId) -> TermId {
        self.terms.make(Op::Eq, &[left, right])
    }

    /// An instance of a line, stated as `wanted`, which is the same but for simplification.
    pub(super) fn instance(
        &mut self,
        line: LineId,
        vars: &[TermId],
        values: &[TermId],
        wanted: TermId,
    ) -> Result<LineId> {
        let plain = self.terms.substitute(self.body(line), vars, values);
        let is_alike = alike(self.terms, plain, wanted) || alike(self.terms, plain, self.terms.matrix(wanted));
        let line = self.instantiate(line, vars, values, if is_alike { wanted } else { plain });
        self.convert(line, wanted)
    }

    /// An instance of a line, stated as `formula`, which is the same but for names and symmetry.
    pub(super) fn instantiate(&mut self, line: LineId, vars: &[TermId], values: &[TermId], formula: TermId) -> LineId {
        let free = Args::from(self.terms.free_vars(self.body(line)));
        let pairs = vars.iter().copied().zip(values.iter().copied());
        let bindings = pairs.filter(|(var, value)| var != value && free.contains(var)).collect();
        self.infer(Inference::Instantiate(bindings), &[line], formula)
    }

    /// The kernel's axiom at this place among those about a term.
    pub(super) fn axiom(&mut self, subject: TermId, place: usize) -> Result<LineId> {
        let axiom = *axioms::about(self.terms, subject).get(place).ok_or("an axiom is missing")?;
        Ok(self.tautology(Inference::Axiom, axiom))
    }

    /// The right side of a line that is an equation.
    pub(super) fn right_side(&self, line: LineId) -> TermId {
        self.terms.args(self.body(line))[1]
    }
}
