//! What each higher-order rule makes of a formula. The checker decides a step by these, so they are trusted.
//!
//! A quantifier is *weak* if it is universal in a positive place or existential in a negative one, so that the formula
//! holds for every value. Otherwise it is *strong*.

use rustc_hash::FxHashMap;

use super::{ConstantId, ExprId, ExprList, Exprs, Meaning, Op, TypeId, TypeList};
use crate::logic::deep;

/// Gives the type for the next quantifier over types, told whether that is strong.
type TypeValues<'a> = dyn FnMut(&mut Exprs, bool) -> Option<TypeId> + 'a;
/// Gives a new constant of this type.
type Witnesses<'a> = dyn FnMut(&mut Exprs, TypeId) -> Option<ExprId> + 'a;
/// May give a formula to put for a weak quantifier.
type Replacement<'a> = dyn FnMut(&mut Exprs, ExprId) -> Option<ExprId> + 'a;

#[derive(Clone, Copy)]
struct Place {
    is_positive: bool,
    is_below_weak: bool,
}

impl Exprs {
    /// Puts a type for every quantifier over types, from left to right. `None` if one has no polarity, or if a strong one
    /// stands below a weak one, so that no single type would witness it.
    pub(crate) fn specialised(&mut self, formula: ExprId, value: &mut TypeValues<'_>) -> Option<ExprId> {
        self.specialise(formula, Place { is_positive: true, is_below_weak: false }, &mut Vec::new(), value)
    }

    pub(crate) fn can_specialise(&mut self, formula: ExprId) -> bool {
        let mut levels = 0..;
        self.specialised(formula, &mut |exprs, _| Some(exprs.types.variable(levels.next()?))).is_some()
    }

    fn specialise(
        &mut self,
        formula: ExprId,
        mut place: Place,
        scope: &mut Vec<TypeId>,
        value: &mut TypeValues<'_>,
    ) -> Option<ExprId> {
        if !self.has_type_quantifier(formula) {
            return Some(self.at_types(formula, scope));
        }
        let (op, mut args) = (self.op(formula), ExprList::from(self.args(formula)));
        let is_weak = matches!(op, Op::Forall(_) | Op::ForallType) == place.is_positive;
        match op {
            Op::And | Op::Or => {}
            Op::Not => place.is_positive ^= true,
            Op::Forall(_) | Op::Exists(_) => place.is_below_weak |= is_weak,
            Op::ForallType | Op::ExistsType if is_weak || !place.is_below_weak => {
                scope.push(value(self, !is_weak)?);
                let body = deep(|| {
                    self.specialise(
                        args[0],
                        Place { is_below_weak: is_weak || place.is_below_weak, ..place },
                        scope,
                        value,
                    )
                });
                scope.pop();
                return body;
            }
            _ => return None,
        }
        for arg in &mut args {
            *arg = deep(|| self.specialise(*arg, place, scope, value))?;
        }
        let op = op.with_type(|ty| self.types.substitute(ty, scope));
        Some(self.connect(op, &args))
    }

    /// Puts a closed value for the variable of each strong quantifier that has only connectives and strong ones above it, from
    /// left to right. `value` is told the type.
    pub(crate) fn skolemized(
        &mut self,
        formula: ExprId,
        is_positive: bool,
        value: &mut Witnesses<'_>,
    ) -> Option<ExprId> {
        self.fuel = self.fuel.checked_sub(1)?;
        let (op, mut args) = (self.op(formula), ExprList::from(self.args(formula)));
        match (op, is_positive) {
            (Op::Not | Op::And | Op::Or, _) => {
                for arg in &mut args {
                    *arg = deep(|| self.skolemized(*arg, is_positive != (op == Op::Not), value))?;
                }
                Some(self.rebuilt(formula, &args))
            }
            (Op::Exists(ty), true) | (Op::Forall(ty), false) => {
                let witness = value(self, ty)?;
                // Whatever is reached here is closed, so that is the only loose variable.
                let body = self.map_loose(args[0], &mut |_, _, _| witness);
                deep(|| self.skolemized(body, is_positive, value))
            }
            _ => Some(formula),
        }
    }

    /// Those that have a polarity, from left to right. Each is loose in the variables of those around it.
    pub(crate) fn weak_quantifiers(&mut self, formula: ExprId) -> Vec<ExprId> {
        let mut found = Vec::new();
        self.replace_weak(formula, true, &mut |_, quantified| {
            found.push(quantified);
            None
        });
        found
    }

    /// Puts a closed expression for the variable of the weak quantifier at this place. If it takes more arguments than
    /// the variable does, its first ones are new variables of weak quantifiers.
    pub(crate) fn instantiated(&mut self, formula: ExprId, place: usize, value: ExprId) -> Option<ExprId> {
        let (mut places, mut is_done) = (0.., false);
        let result = self.replace_weak(formula, true, &mut |exprs, quantified| {
            let instance = (places.next() == Some(place)).then(|| exprs.instance_of(quantified, value))??;
            is_done = true;
            Some(instance)
        });
        is_done.then(|| self.normal(result))
    }

    fn instance_of(&mut self, quantified: ExprId, value: ExprId) -> Option<ExprId> {
        let (op, mut ty, mut parameters) = (self.op(quantified), self.ty(value), TypeList::new());
        while Some(ty) != op.bound_type() {
            let (domain, range) = self.types.as_arrow(ty)?;
            parameters.push(domain);
            ty = range;
        }
        let variables = self.variables(&parameters);
        let value = self.apply(value, &variables);
        let body = self.map_loose(self.args(quantified)[0], &mut |exprs, index, ty| match index {
            0 => value,
            _ => exprs.bound(index - 1 + parameters.len() as u32, ty),
        });
        Some(self.bind(if matches!(op, Op::Forall(_)) { Op::Forall } else { Op::Exists }, &parameters, body))
    }

    fn replace_weak(&mut self, formula: ExprId, is_positive: bool, replacement: &mut Replacement<'_>) -> ExprId {
        // The walk is over the tree, which may be far larger than the graph.
        self.fuel = self.fuel.saturating_sub(1);
        let op = self.op(formula);
        if self.fuel == 0 || !matches!(op, Op::Not | Op::And | Op::Or | Op::Forall(_) | Op::Exists(_)) {
            return formula;
        }
        let is_weak = op.bound_type().is_some() && matches!(op, Op::Forall(_)) == is_positive;
        is_weak.then(|| replacement(self, formula)).flatten().unwrap_or_else(|| {
            self.map(formula, |exprs, arg| exprs.replace_weak(arg, is_positive != (op == Op::Not), replacement))
        })
    }

    /// A constant and the closed expression that it equals, if the formula is `![X..]: (c @ X.. = T)`, either way round.
    pub(crate) fn as_definition(&mut self, mut formula: ExprId) -> Option<(ExprId, ExprId)> {
        while let Op::Forall(_) = self.op(formula) {
            formula = self.args(formula)[0];
        }
        let (Op::Eq, &[left, right]) = (self.op(formula), self.args(formula)) else { return None };
        self.defined_by(left, right).or_else(|| self.defined_by(right, left))
    }

    fn defined_by(&mut self, left: ExprId, right: ExprId) -> Option<(ExprId, ExprId)> {
        let (head, args) = self.spine(left);
        let mut places = FxHashMap::default();
        let is_general = |(place, &arg): (usize, &ExprId)| matches!(self.op(arg), Op::Bound(index) if places.insert(index, place as u32).is_none());
        if self.meaning(head) != Some(&Meaning::Free) || !args.iter().rev().enumerate().all(is_general) {
            return None;
        }
        let domains: TypeList = args.iter().map(|&arg| self.ty(arg)).collect();
        let outside = domains.len() as u32;
        let body =
            self.map_loose(right, &mut |exprs, index, ty| exprs.bound(*places.get(&index).unwrap_or(&outside), ty));
        let value = self.bind(Op::Lambda, &domains, body);
        (self.reach(value) == 0).then_some((head, value))
    }

    /// Replaces constants by their closed values, and so on within those. It stops where they go round in a circle.
    pub(crate) fn unfolded(
        &mut self,
        expr: ExprId,
        values: &FxHashMap<ExprId, ExprId>,
        done: &mut FxHashMap<ExprId, ExprId>,
    ) -> ExprId {
        if let Some(&known) = done.get(&expr) {
            return known;
        }
        let result = match values.get(&expr) {
            Some(&value) => {
                done.insert(expr, expr);
                deep(|| self.unfolded(value, values, done))
            }
            None => self.map(expr, |exprs, arg| exprs.unfolded(arg, values, done)),
        };
        done.insert(expr, result);
        result
    }

    /// Two functions of this type are equal if they agree on all arguments.
    pub(crate) fn extensionality(&mut self, ty: TypeId) -> ExprId {
        let functions = self.variables(&[ty, ty]);
        let equal = self.connect(Op::Eq, &functions);
        let agree = self.pointwise(equal, usize::MAX);
        let body = self.implies(agree, equal);
        self.bind(Op::Forall, &[ty, ty], body)
    }

    /// What the operator of choice or of description yields, for elements of this type.
    pub(crate) fn choice(&mut self, operator: ConstantId, ty: TypeId) -> ExprId {
        let types = [self.types.arrows(&[ty], TypeId::BOOL), ty];
        let (variables, function) = (self.variables(&types), self.instance(operator, &[ty]));
        let chosen = self.apply(function, &variables[..1]);
        let (premise, conclusion) = if operator == ConstantId::CHOICE {
            (self.apply(variables[0], &variables[1..]), self.apply(variables[0], &[chosen]))
        } else {
            let inner = self.variables(&[types[0], ty, ty]);
            let sides = [self.apply(inner[0], &inner[2..]), self.connect(Op::Eq, &[inner[2], inner[1]])];
            let only = self.connect(Op::Eq, &sides);
            (self.bind(Op::Forall, &[ty], only), self.connect(Op::Eq, &[chosen, variables[1]]))
        };
        let body = self.implies(premise, conclusion);
        self.bind(Op::Forall, &types, body)
    }

    /// Whether this is an instance of [`Self::extensionality`] or of [`Self::choice`].
    pub(crate) fn is_axiom(&mut self, formula: ExprId) -> bool {
        let Op::Forall(ty) = self.op(formula) else { return false };
        let Some((domain, _)) = self.types.as_arrow(ty) else { return false };
        formula == self.extensionality(ty)
            || [ConstantId::CHOICE, ConstantId::DESCRIPTION].iter().any(|&it| formula == self.choice(it, domain))
    }
}
