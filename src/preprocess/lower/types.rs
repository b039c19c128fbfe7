//! Replaces each formula that quantifies over types by some of its instances.

use std::mem;

use super::{Fact, Facts};
use crate::logic::{Id, deep};
use crate::strategy::options::LoweringOptions;
use crate::typed::monomorphise::{Limits, Store, instances};
use crate::typed::{ConstantId, ExprId, Exprs, Former, Op, Rule, TypeId, TypeList};

pub(super) fn specialise(facts: &mut Facts, options: &LoweringOptions) {
    if !facts.formulas().into_iter().any(|formula| facts.exprs.has_type_quantifier(formula)) {
        return;
    }
    let (mut opened, mut formulas) = (Vec::new(), Vec::new());
    // So that a proof introduces the goal's witnesses before it uses them.
    facts.list.sort_by_key(|fact| !fact.is_goal);
    for fact in mem::take(&mut facts.list) {
        // A weak quantifier gets the variable with its number, and a strong one its witness.
        let mut values = Vec::new();
        let formula = facts.exprs.specialised(facts.steps[fact.step].formula, &mut |exprs, is_strong| {
            let ty = if is_strong { exprs.types.fresh("sT") } else { exprs.types.variable(values.len()) };
            values.push((ty, is_strong));
            Some(ty)
        });
        if let Some(formula) = formula {
            opened.push((fact, values));
            formulas.push((formula, fact.is_goal));
        }
    }
    let limits = Limits { rounds: options.type_rounds, per_round: options.type_instances as usize };
    for ((fact, values), mut instances) in opened.into_iter().zip(instances(facts.exprs, &formulas, limits)) {
        // A witness is new only once.
        if values.iter().any(|it| it.1) {
            instances.truncate(1);
        }
        for (formula, bindings) in instances {
            let value = |&(ty, is_strong)| (if is_strong { ty } else { value(ty, &bindings) }, is_strong);
            let rule = Rule::Specialise(values.iter().map(value).collect());
            let step = if values.is_empty() { fact.step } else { facts.add(rule, vec![fact.step], formula) };
            facts.list.push(Fact { step, ..fact });
        }
    }
}

/// A variable that the formula lacks may have any value.
fn value(variable: TypeId, bindings: &[(TypeId, TypeId)]) -> TypeId {
    bindings.iter().find(|it| it.0 == variable).map_or(TypeId::INDIVIDUAL, |it| it.1)
}

impl Store for Exprs {
    type Type = TypeId;
    type Formula = ExprId;

    fn survey(&self, formula: ExprId) -> (Vec<(usize, TypeList)>, Vec<TypeId>) {
        let (mut symbols, mut types) = (Vec::new(), Vec::new());
        for expr in self.subexprs([formula]) {
            match self.op(expr) {
                Op::Constant(constant, tuple) if self.constant(constant).parameters > 0 => {
                    symbols.push((constant.index(), self.types.parts(tuple).into()));
                    types.extend(self.types.parts(tuple));
                }
                Op::Constant(..) => types.push(self.types.split(self.ty(expr), usize::MAX).1),
                op => types.extend(op.bound_type()),
            }
        }
        types.retain(|&ty| ty != TypeId::BOOL);
        (symbols, types)
    }

    fn is_propositional(&self, formula: ExprId) -> bool {
        self.subexprs([formula]).into_iter().all(|it| self.ty(it) == TypeId::BOOL && self.op(it).bound_type().is_none())
    }

    fn is_class(&self, symbol: usize) -> bool {
        self.constant(ConstantId::new(symbol)).ty == TypeId::BOOL
    }

    fn is_ground(&self, ty: TypeId) -> bool {
        self.types.is_ground(ty)
    }

    fn size(&self, ty: TypeId) -> u32 {
        self.types.size(ty)
    }

    fn parts(&self, ty: TypeId) -> &[TypeId] {
        self.types.parts(ty)
    }

    fn have_one_former(&self, left: TypeId, right: TypeId) -> bool {
        self.types.former(left) == self.types.former(right)
    }

    fn find(&self, ty: TypeId, bindings: &[(TypeId, TypeId)]) -> Option<TypeId> {
        match self.types.former(ty) {
            _ if self.types.is_ground(ty) => Some(ty),
            Former::Variable(_) => Some(value(ty, bindings)),
            former => {
                let parts = self.types.parts(ty).iter().map(|&part| deep(|| self.find(part, bindings)));
                self.types.find(former, parts.collect::<Option<_>>()?)
            }
        }
    }

    fn any_type(&self) -> TypeId {
        TypeId::INDIVIDUAL
    }

    fn instance(&mut self, formula: ExprId, bindings: &[(TypeId, TypeId)]) -> ExprId {
        let mut values = Vec::new();
        for &(variable, value) in bindings {
            let Former::Variable(level) = self.types.former(variable) else { unreachable!("only variables are bound") };
            values.resize(values.len().max(level as usize + 1), value);
            values[level as usize] = value;
        }
        self.at_types(formula, &values)
    }
}
