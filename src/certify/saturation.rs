//! A refutation by saturation as lines: one for each inference, with its variables.

use super::Result;
use super::builder::Builder;
use super::finish::Erasure;
use crate::engines::{Choice, Derived, Parent, SaturationTrace};
use crate::logic::{Args, Builtin, TermId};
use crate::proof::kernel::{congruence, propagate};
use crate::proof::{Bindings, Calculus, Inference, LineId};

impl Builder<'_> {
    pub(super) fn refute_saturated(&mut self, trace: &SaturationTrace) -> Result<LineId> {
        self.derive(trace.facts())?;
        let choices = trace.choices.iter().map(|choice| self.choice(choice)).collect::<Result<Vec<_>>>()?;
        let mut lines = Vec::new();
        for Derived { formula, rule, premises } in &trace.clauses {
            let line = |(parent, _): &(Parent, Bindings)| match *parent {
                Parent::Fact(step) => self.steps[&step],
                Parent::Derived(place) => lines[place],
                Parent::Choice(place) => choices[place],
            };
            let parents = Vec::from_iter(premises.iter().map(line));
            lines.push(self.derived(*formula, *rule, &parents, premises.iter().map(|it| it.1.clone()).collect())?);
        }
        lines.pop().ok_or("there is no last clause")
    }

    fn choice(&mut self, Choice { closure, witnesses, formula }: &Choice) -> Result<LineId> {
        let equivalence = self.choose(*closure, witnesses)?;
        Ok(self.add(Inference::Clausify, &[equivalence], *formula))
    }

    /// A clause that follows from an instance of each parent.
    pub(super) fn derived(
        &mut self,
        formula: TermId,
        rule: Calculus,
        parents: &[LineId],
        premises: Vec<Bindings>,
    ) -> Result<LineId> {
        // A tag is written as a term that is no value, so the checker would not see the congruences that we do.
        let has_tags = self.erasures.values().any(|erasure| matches!(erasure, Erasure::Tag { .. }));
        let instance = |(&line, bindings): (&LineId, &Bindings)| self.terms.bind(self.body(line), bindings);
        let instances = Vec::from_iter(parents.iter().zip(&premises).map(instance));
        if !parents.is_empty()
            && !has_tags
            && !self.has_widening(&instances)
            && congruence::follows(self.terms, &instances, formula)
        {
            return Ok(self.add(Inference::Saturate(rule, premises), parents, formula));
        }
        // To saturation a connective or a conditional is a symbol like any other, but not to that rule.
        let mut lines = Vec::new();
        for ((&parent, bindings), &instance) in parents.iter().zip(&premises).zip(&instances) {
            let (vars, values): (Args, Args) = bindings.iter().copied().unzip();
            lines.push(self.instantiate(parent, &vars, &values, instance));
        }
        if lines.len() <= 1 && propagate::clausifies(self.terms, &instances, formula) {
            return Ok(self.infer(Inference::Clausify, &lines, formula));
        }
        let lines = lines.into_iter().map(|line| self.simplify_line(line)).collect::<Result<Vec<_>>>()?;
        let line = match self.simplify(formula)?.result {
            TermId::TRUE => self.tautology(Inference::Simplify, TermId::TRUE),
            goal => self.entail(goal, &lines, true)?,
        };
        self.convert(line, formula)
    }

    /// A widened numeral is written as a numeral, so the checker would see other values than we do.
    fn has_widening(&self, formulas: &[TermId]) -> bool {
        let is_widened = |&term: &TermId| self.terms.as_builtin(term) == Some(Builtin::Widen);
        self.terms.subterms(formulas.iter().copied(), |_| true).iter().any(is_widened)
    }
}
