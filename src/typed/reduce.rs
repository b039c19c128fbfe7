//! Substitution and normal forms.
//!
//! A reduction that runs out of fuel returns what it has, which still means the same.

use rustc_hash::FxHashMap;

use super::{ExprId, ExprList, Exprs, Meaning, Op, TypeId};
use crate::logic::{Builtin, deep};

/// Gives a loose variable's value, from its index and its type.
type Values<'a> = dyn FnMut(&mut Exprs, u32, TypeId) -> ExprId + 'a;

impl Exprs {
    /// Replaces the variables that no binder of the expression binds.
    pub(crate) fn map_loose(&mut self, expr: ExprId, value: &mut Values<'_>) -> ExprId {
        self.replace(expr, 0, value, &mut FxHashMap::default())
    }

    fn replace(
        &mut self,
        expr: ExprId,
        depth: u32,
        value: &mut Values<'_>,
        done: &mut FxHashMap<(ExprId, u32), ExprId>,
    ) -> ExprId {
        if self.reach(expr) <= depth {
            return expr;
        }
        if let Some(&known) = done.get(&(expr, depth)) {
            return known;
        }
        let below = depth + u32::from(self.op(expr).bound_type().is_some());
        let result = match self.op(expr) {
            Op::Bound(index) => {
                let value = value(self, index - depth, self.ty(expr));
                self.shift(value, depth)
            }
            _ => self.map(expr, |exprs, arg| exprs.replace(arg, below, value, done)),
        };
        *done.entry((expr, depth)).or_insert(result)
    }

    /// The same expression, for use below so many more binders.
    pub(crate) fn shift(&mut self, expr: ExprId, by: u32) -> ExprId {
        if by == 0 { expr } else { self.map_loose(expr, &mut |exprs, index, ty| exprs.bound(index + by, ty)) }
    }

    /// The same, for use above so many binders, whose variables it lacks.
    pub(crate) fn unshift(&mut self, expr: ExprId, by: u32) -> ExprId {
        self.map_loose(expr, &mut |exprs, index, ty| exprs.bound(index - by, ty))
    }

    /// Puts for each type variable the value at its level. No quantifier over types may occur.
    pub(crate) fn at_types(&mut self, expr: ExprId, values: &[TypeId]) -> ExprId {
        self.retype(expr, values, &mut FxHashMap::default())
    }

    fn retype(&mut self, expr: ExprId, values: &[TypeId], done: &mut FxHashMap<ExprId, ExprId>) -> ExprId {
        if !self.has_type_variable(expr) {
            return expr;
        }
        if let Some(&known) = done.get(&expr) {
            return known;
        }
        let mut args = ExprList::from(self.args(expr));
        args.iter_mut().for_each(|arg| *arg = deep(|| self.retype(*arg, values, done)));
        let op = self.op(expr).with_type(|ty| self.types.substitute(ty, values));
        let ty = self.types.substitute(self.ty(expr), values);
        *done.entry(expr).or_insert(self.make(op, ty, &args))
    }

    /// The beta-normal form.
    pub(crate) fn normal(&mut self, expr: ExprId) -> ExprId {
        if !self.has_redex(expr) || self.fuel == 0 {
            return expr;
        }
        if let Some(&known) = self.normal_forms.get(&expr) {
            return known;
        }
        let mut result = self.map(expr, Self::normal);
        if let Some(reduced) = self.contracted(result) {
            result = deep(|| self.normal(reduced));
        }
        if self.fuel > 0 {
            self.normal_forms.insert(expr, result);
        }
        result
    }

    /// If a lambda is applied here, its body with as many of the arguments as it takes.
    fn contracted(&mut self, expr: ExprId) -> Option<ExprId> {
        let (mut body, args) = self.spine(expr);
        let (args, mut count) = (ExprList::from(args), 0);
        while count < args.len() && matches!(self.op(body), Op::Lambda(_)) {
            (body, count) = (self.args(body)[0], count + 1);
        }
        if count == 0 || self.fuel == 0 {
            return None;
        }
        let body = self.map_loose(body, &mut |exprs, index, ty| match count.checked_sub(index as usize + 1) {
            Some(place) => args[place],
            None => exprs.bound(index - count as u32, ty),
        });
        Some(self.apply(body, &args[count..]))
    }

    /// The normal form of a function's value at the variables of new binders around it, which have these types.
    pub(crate) fn at_new_variables(&mut self, function: ExprId, types: &[TypeId]) -> ExprId {
        let (function, variables) = (self.shift(function, types.len() as u32), self.variables(types));
        let value = self.apply(function, &variables);
        self.normal(value)
    }

    /// Says that the sides of an equation agree on all values of their first arguments, at most `count`.
    pub(crate) fn pointwise(&mut self, equation: ExprId, count: usize) -> ExprId {
        let domains = self.types.split(self.ty(self.args(equation)[0]), count).0;
        let sides = [0, 1].map(|side| self.at_new_variables(self.args(equation)[side], &domains));
        let body = self.connect(Op::Eq, &sides);
        self.bind(Op::Forall, &domains, body)
    }

    /// A form that two expressions share if beta, eta and the extensionality of `=` make them equal.
    pub(crate) fn canonical(&mut self, expr: ExprId) -> ExprId {
        let normal = self.normal(expr);
        self.long(normal)
    }

    /// The eta-long form of a normal expression, with no equation between functions.
    fn long(&mut self, expr: ExprId) -> ExprId {
        if let Some(&known) = self.long_forms.get(&expr) {
            return known;
        }
        let result = match (self.op(expr), self.types.as_arrow(self.ty(expr))) {
            _ if self.fuel == 0 => expr,
            (Op::Lambda(_), _) => self.map(expr, Self::long),
            (_, Some((domain, _))) => {
                let value = self.at_new_variables(expr, &[domain]);
                let body = deep(|| self.long(value));
                self.bind(Op::Lambda, &[domain], body)
            }
            (Op::Apply, _) => {
                let mut args = ExprList::from(self.args(expr));
                args[0] = self.map(args[0], Self::long);
                args[1..].iter_mut().for_each(|arg| *arg = deep(|| self.long(*arg)));
                self.rebuilt(expr, &args)
            }
            (Op::Eq, _) if self.is_function(self.args(expr)[0]) => {
                let pointwise = self.pointwise(expr, usize::MAX);
                deep(|| self.long(pointwise))
            }
            _ => {
                let result = self.map(expr, Self::long);
                self.widened_number(result).unwrap_or(result)
            }
        };
        if self.fuel > 0 {
            self.long_forms.insert(expr, result);
        }
        result
    }

    /// The TPTP writes this as it writes the number of the wider type.
    pub(crate) fn widened_number(&mut self, expr: ExprId) -> Option<ExprId> {
        match (self.op(expr), self.meaning(*self.args(expr).first()?)?) {
            (Op::Builtin(Builtin::Widen), Meaning::Number(value)) => Some(self.number(value.clone(), self.ty(expr))),
            _ => None,
        }
    }
}
