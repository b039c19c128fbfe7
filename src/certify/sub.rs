//! SUB as two instances: the unit-box gives the target a value, and the box is rewritten with that.

use super::Result;
use super::builder::Builder;
use crate::logic::{Args, Op, TermId};
use crate::preprocess::as_box;
use crate::proof::{Inference, LineId, Unification};

impl Builder<'_> {
    pub(super) fn sub(&mut self, parent: LineId, unit: LineId, how: &Unification, formula: TermId) -> Result<LineId> {
        let (mut vars, body) = as_box(self.terms, how.boxed).ok_or("a box is missing")?;
        let opened = self.implication(how.boxed, body);
        let opened = self.tautology(Inference::Clausify, opened);
        let target = self.terms.substitute(how.target, &vars, &how.outer);
        let outer = vars.clone();
        vars.push(how.hole);
        let [instance, replaced] = [target, TermId::of_bool(how.constant)].map(|filling| {
            let body = self.terms.substitute(how.context, &vars, &[&how.outer[..], &[filling]].concat());
            self.implication(how.boxed, body)
        });
        let line = self.instantiate(opened, &outer, &how.outer, instance);
        let value = self.value_of(target, unit, how)?;
        let line = self.rewrite(line, value.as_slice(), replaced);
        let simplified = self.implication(how.boxed, how.conclusion);
        let line = self.convert(line, simplified)?;
        let closed = self.terms.quantify(true, &Args::from(self.terms.free_vars(how.conclusion)), how.conclusion, &[]);
        let clause = [closed, self.terms.not(how.boxed)];
        let general = self.clause(&clause);
        let line = self.add(Inference::Clausify, &[line], general);
        Ok(self.add(Inference::Clausify, &[parent, line], formula))
    }

    /// The line that gives the target its constant. None is needed where that only weakens the box.
    fn value_of(&mut self, target: TermId, unit: LineId, how: &Unification) -> Result<Option<LineId>> {
        let is_universal = matches!(self.terms.op(target), Op::Forall(_));
        if how.inner.is_some() && is_universal == how.constant {
            return Ok(None);
        }
        let (vars, body) = as_box(self.terms, self.formula(unit)).ok_or("a box is missing")?;
        let unit = if body == self.body(unit) { unit } else { self.add(Inference::Clausify, &[unit], body) };
        let binder = self.terms.binder(how.target).and(self.terms.binder(target));
        let (own, mut matrix) = binder.map_or((Args::new(), target), |binder| (binder.vars.into(), binder.body));
        let mut lines = Vec::new();
        if let Some(values) = &how.inner {
            let opened = self.opened(target)?;
            matrix = self.terms.substitute(matrix, &own, values);
            let instance =
                if is_universal { self.implication(target, matrix) } else { self.implication(matrix, target) };
            lines.push(self.instantiate(opened, &own, values, instance));
        }
        let [matrix, value] = [matrix, target].map(|formula| self.terms.signed(formula, how.constant));
        lines.insert(0, self.instance(unit, &vars, &how.unit, matrix)?);
        Ok(Some(self.infer(Inference::Clausify, &lines, value)))
    }
}
