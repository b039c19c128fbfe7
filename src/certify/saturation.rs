//! A refutation by saturation as lines: one for each inference, with its variables.

use super::Result;
use super::builder::Builder;
use super::finish::Erasure;
use crate::engines::{Derived, Parent, SaturationTrace};
use crate::logic::{Args, Builtin, TermId};
use crate::proof::kernel::{congruence, propagate};
use crate::proof::{Bindings, Inference, LineId};

impl Builder<'_> {
    pub(super) fn refute_saturated(&mut self, trace: &SaturationTrace) -> Result<LineId> {
        self.derive(trace.facts())?;
        let mut lines = Vec::new();
        for derived in &trace.clauses {
            let line = |(parent, _): &(Parent, Bindings)| match *parent {
                Parent::Fact(step) => self.steps[&step],
                Parent::Derived(place) => lines[place],
            };
            let parents = Vec::from_iter(derived.premises.iter().map(line));
            lines.push(self.derived(derived, &parents)?);
        }
        lines.pop().ok_or("there is no last clause")
    }

    fn derived(&mut self, Derived { formula, rule, premises }: &Derived, parents: &[LineId]) -> Result<LineId> {
        let substitutions: Vec<(Args, Args)> = premises.iter().map(|it| it.1.iter().copied().unzip()).collect();
        let instance =
            |(&line, (vars, values)): (&LineId, &(Args, Args))| self.terms.substitute(self.body(line), vars, values);
        let instances = Vec::from_iter(parents.iter().zip(&substitutions).map(instance));
        if !parents.is_empty()
            && self.stays_as_written(&instances)
            && congruence::follows(self.terms, &instances, *formula)
        {
            let bindings = premises.iter().map(|(_, bindings)| bindings.clone()).collect();
            return Ok(self.add(Inference::Saturate(*rule, bindings), parents, *formula));
        }
        // To saturation a connective or a conditional is a symbol like any other, but not to that rule.
        let mut lines = Vec::new();
        for ((&parent, (vars, values)), &instance) in parents.iter().zip(&substitutions).zip(&instances) {
            lines.push(self.instantiate(parent, vars, values, instance));
        }
        if lines.len() <= 1 && propagate::clausifies(self.terms, &instances, *formula) {
            return Ok(self.infer(Inference::Clausify, &lines, *formula));
        }
        let lines = lines.into_iter().map(|line| self.simplify_line(line)).collect::<Result<Vec<_>>>()?;
        let line = match self.simplify(*formula)?.result {
            TermId::TRUE => self.tautology(Inference::Simplify, TermId::TRUE),
            goal => self.entail(goal, &lines, true)?,
        };
        self.convert(line, *formula)
    }

    /// Whether the checker will see the same congruences and values in these formulas as we do. A widened
    /// numeral is written as a numeral, and a tag as a term that is no value.
    fn stays_as_written(&self, formulas: &[TermId]) -> bool {
        let terms = &*self.terms;
        let is_widened = |&term: &TermId| terms.as_builtin(term) == Some(Builtin::Widen);
        !self.erasures.values().any(|erasure| matches!(erasure, Erasure::Tag { .. }))
            && !terms.subterms(formulas.iter().copied(), |_| true).iter().any(is_widened)
    }
}
