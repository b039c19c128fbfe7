//! Finite standard models as data, and what must be true in one.
//!
//! In a *standard* model a type of functions has all functions between its parts. So it is enough to list the elements of
//! the other types.

use super::{ConstantId, Duty, ExprId, Exprs, HigherOrder, MOST_DISTINCT, Meaning, Op, TypeId};
use crate::logic::{Id, Input, Terms};

/// Nothing in it has been checked but that each constant has the type of its value.
#[derive(Clone, Debug, Default)]
pub(crate) struct StandardModel {
    /// Types with their elements, which are new constants.
    pub(crate) domains: Vec<(TypeId, Vec<ExprId>)>,
    /// Constants with their closed values, which may use other constants.
    pub(crate) definitions: Vec<(ExprId, ExprId)>,
    /// Whatever else its text says.
    pub(crate) remarks: Vec<ExprId>,
}

/// Why a formula must be true in a model.
#[derive(Clone, Copy)]
pub(crate) enum Obligation {
    /// It is the statement at this place among the inputs, or its negation if that is denied.
    Statement(usize),
    /// It says that not all conjectures are true.
    Goal,
    /// It says what an operator of choice yields, or that distinct objects differ.
    Logic,
}

impl HigherOrder {
    /// The inputs are not lowered.
    pub(crate) fn obligations(
        &mut self,
        terms: &Terms,
        inputs: &[Input],
    ) -> Result<Vec<(ExprId, Obligation)>, &'static str> {
        let (mut all, mut conjectures) = (Vec::new(), Vec::new());
        for (place, input) in inputs.iter().enumerate() {
            match self.statement(terms, input) {
                (statement, Duty::Asserted) => all.push((statement.formula, Obligation::Statement(place))),
                (statement, Duty::Denied) => {
                    all.push((self.exprs.not(statement.formula), Obligation::Statement(place)))
                }
                (statement, Duty::Conjectured) => conjectures.push(statement.formula),
            }
        }
        let exprs = &mut self.exprs;
        if !conjectures.is_empty() {
            let goal = exprs.and(&conjectures);
            all.push((exprs.not(goal), Obligation::Goal));
        }
        for expr in exprs.subexprs(all.iter().map(|it| it.0)) {
            all.extend(exprs.choice_axiom(expr).map(|axiom| (axiom, Obligation::Logic)));
        }
        let mut objects = Vec::from_iter((0..self.constants).map(ConstantId::new));
        objects.retain(|&id| exprs.constant(id).meaning == Meaning::Object);
        let objects = Vec::from_iter(objects.into_iter().map(|id| exprs.instance(id, &[])));
        if objects.len() > MOST_DISTINCT {
            return Err("no model is sought or checked for so many distinct objects");
        }
        all.push((exprs.distinct(&objects), Obligation::Logic));
        Ok(all)
    }
}

impl Exprs {
    /// What this expression yields, if it is an instance of the operator of choice or of description.
    pub(crate) fn choice_axiom(&mut self, expr: ExprId) -> Option<ExprId> {
        let (Op::Constant(operator, tuple), Meaning::Choice) = (self.op(expr), self.meaning(expr)?) else {
            return None;
        };
        Some(self.choice(operator, self.types.parts(tuple)[0]))
    }
}
