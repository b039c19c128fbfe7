//! Evaluates higher-order formulas in a finite standard model.
//!
//! A formula gets the values of its constants put in, and is brought to its long normal form. Then only variables are
//! applied, and the value of anything is a number: the rank of an element, or for a function one digit for each argument.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::budget::Budget;
use crate::logic::{Id, deep};
use crate::typed::{ExprId, Exprs, Former, HigherOrder, Meaning, Op, StandardModel, TypeId};

/// The expressions that the normal form of one formula may make.
const FUEL: u64 = 20_000_000;
/// The value of a smaller expression is quicker to work out again than to look up.
const LEAST_REMEMBERED: u32 = 12;
const MOST_REMEMBERED: usize = 1 << 20;

/// Why an expression got no value.
#[derive(Debug)]
pub(crate) enum Stuck {
    /// The model lacks something, as this text says.
    Incomplete(String),
    /// No finite model could tell, for this cause.
    Beyond(&'static str),
    OutOfSteps,
}

const TOO_MANY: Stuck = Stuck::Beyond("a type has too many values to try");
const INFINITE: Stuck = Stuck::Beyond("numbers have no finite model");

type Values = SmallVec<[u64; 4]>;

pub(crate) struct Standard<'a> {
    pub(crate) exprs: &'a mut Exprs,
    budget: &'a mut Budget,
    domains: FxHashMap<TypeId, &'a [ExprId]>,
    cardinalities: FxHashMap<TypeId, u64>,
    ranks: FxHashMap<ExprId, u64>,
    definitions: FxHashMap<ExprId, ExprId>,
    unfolded: FxHashMap<ExprId, ExprId>,
    /// The values of the variables, innermost last.
    scope: Vec<u64>,
    /// By the values of the variables that the expression may use.
    remembered: FxHashMap<(ExprId, Values), u64>,
}

impl<'a> Standard<'a> {
    /// Refuses a model that is not well defined.
    pub(crate) fn new(
        higher: &'a mut HigherOrder,
        model: &'a StandardModel,
        budget: &'a mut Budget,
    ) -> Result<Self, String> {
        let (known, exprs) = (higher.constants, &mut higher.exprs);
        let (domains, cardinalities, ranks, definitions, unfolded, scope, remembered) = Default::default();
        let mut own = Self { exprs, budget, domains, cardinalities, ranks, definitions, unfolded, scope, remembered };
        for (ty, elements) in &model.domains {
            if !own.exprs.types.is_uninterpreted(*ty) || elements.is_empty() {
                return Err("a domain is empty, or is that of a type which has a meaning".into());
            }
            if own.domains.insert(*ty, elements).is_some() {
                return Err("a type has two domains".into());
            }
            for (rank, &element) in (0..).zip(elements) {
                let is_new = matches!(own.exprs.op(element), Op::Constant(id, _) if id.index() >= known);
                if !is_new || own.exprs.ty(element) != *ty || own.ranks.insert(element, rank).is_some() {
                    return Err("an element is not a new constant, or is listed twice".into());
                }
            }
        }
        for &(constant, value) in &model.definitions {
            let is_open = own.exprs.meaning(constant).is_some_and(|it| !matches!(it, Meaning::Number(_)));
            if !is_open || own.ranks.contains_key(&constant) || own.exprs.has_type_quantifier(value) {
                return Err("a definition is that of a number or an element, or quantifies over types".into());
            }
            if own.definitions.insert(constant, value).is_some() {
                return Err(format!("`{}` is defined twice", own.name(constant)));
            }
        }
        let values = Vec::from_iter(model.definitions.iter().map(|it| own.unfold(it.0)));
        match own.exprs.subexprs(values).into_iter().find(|&it| own.is_undefined(it)) {
            Some(constant) => Err(format!("`{}` is not defined, or is defined by itself", own.name(constant))),
            None => Ok(own),
        }
    }

    fn name(&self, constant: ExprId) -> &str {
        let Op::Constant(id, _) = self.exprs.op(constant) else { unreachable!("only a constant is named") };
        &self.exprs.constant(id).name
    }

    fn unfold(&mut self, expr: ExprId) -> ExprId {
        self.exprs.unfolded(expr, &self.definitions, &mut self.unfolded)
    }

    /// For a part of what was unfolded.
    fn is_undefined(&self, expr: ExprId) -> bool {
        self.exprs.meaning(expr).is_some_and(|it| !matches!(it, Meaning::Number(_))) && !self.ranks.contains_key(&expr)
    }

    /// The long normal form of a closed expression, with no constants but elements and numbers.
    pub(crate) fn explicit(&mut self, expr: ExprId) -> Result<ExprId, Stuck> {
        if self.exprs.has_type_quantifier(expr) {
            return Err(Stuck::Beyond("a quantifier over types has no end of values"));
        }
        self.exprs.fuel = FUEL;
        let unfolded = self.unfold(expr);
        let explicit = self.exprs.canonical(unfolded);
        self.budget.spend(FUEL - self.exprs.fuel);
        match self.exprs.subexprs([explicit]).into_iter().find(|&it| self.is_undefined(it)) {
            _ if self.exprs.fuel == 0 => Err(Stuck::Beyond("a normal form is too large")),
            Some(constant) => Err(Stuck::Incomplete(format!("`{}` is not defined", self.name(constant)))),
            None => Ok(explicit),
        }
    }

    pub(crate) fn holds(&mut self, formula: ExprId) -> Result<bool, Stuck> {
        let explicit = self.explicit(formula)?;
        Ok(self.value(explicit)? == 1)
    }

    /// The truth value, element, number or lambda that a closed expression stands for.
    pub(crate) fn meaning(&mut self, expr: ExprId) -> Result<ExprId, Stuck> {
        let (explicit, ty) = (self.explicit(expr)?, self.exprs.ty(expr));
        if self.exprs.is_function(expr) || self.exprs.meaning(explicit).is_some() {
            return Ok(explicit);
        }
        self.cardinality(ty)?;
        Ok(match (self.value(explicit)?, ty) {
            (value, TypeId::BOOL) => self.exprs.connect(if value == 1 { Op::True } else { Op::False }, &[]),
            (rank, _) => self.domains[&ty][rank as usize],
        })
    }

    fn cardinality(&mut self, ty: TypeId) -> Result<u64, Stuck> {
        if let Some(&known) = self.cardinalities.get(&ty) {
            return Ok(known);
        }
        let count = match (self.exprs.types.as_arrow(ty), self.domains.get(&ty), self.exprs.types.former(ty)) {
            _ if ty == TypeId::BOOL => 2,
            (Some((domain, range)), ..) => {
                let digits = u32::try_from(deep(|| self.cardinality(domain))?).map_err(|_| TOO_MANY)?;
                deep(|| self.cardinality(range))?.checked_pow(digits).ok_or(TOO_MANY)?
            }
            (_, Some(elements), _) => elements.len() as u64,
            (.., Former::Named(former)) if self.exprs.types.is_uninterpreted(ty) => {
                return Err(Stuck::Incomplete(format!("`{}` has no domain", self.exprs.types.name(former))));
            }
            _ => return Err(INFINITE),
        };
        Ok(*self.cardinalities.entry(ty).or_insert(count))
    }

    fn value(&mut self, expr: ExprId) -> Result<u64, Stuck> {
        self.budget.spend(1);
        if self.exprs.size(expr) < LEAST_REMEMBERED {
            return self.applied(expr, &[]);
        }
        let key = (expr, self.exprs.loose(expr).map(|index| self.variable(index)).collect());
        if let Some(&known) = self.remembered.get(&key) {
            return Ok(known);
        }
        let value = deep(|| self.applied(expr, &[]))?;
        if self.remembered.len() == MOST_REMEMBERED {
            self.remembered.clear();
        }
        Ok(*self.remembered.entry(key).or_insert(value))
    }

    fn variable(&self, index: u32) -> u64 {
        self.scope[self.scope.len() - 1 - index as usize]
    }

    /// Applies the body of a binder, whose variable has this value.
    fn below(&mut self, body: ExprId, value: u64, values: &[u64]) -> Result<u64, Stuck> {
        // The clock is too slow to read at every step.
        if self.budget.left() == 0 || self.budget.spent().is_multiple_of(1021) && self.budget.is_interrupted() {
            return Err(Stuck::OutOfSteps);
        }
        self.scope.push(value);
        let result = if values.is_empty() { self.value(body) } else { deep(|| self.applied(body, values)) };
        self.scope.pop();
        result
    }

    /// The value of the expression at these arguments, if there are any.
    fn applied(&mut self, expr: ExprId, values: &[u64]) -> Result<u64, Stuck> {
        let args = SmallVec::<[ExprId; 4]>::from(self.exprs.args(expr));
        Ok(match (self.exprs.op(expr), values) {
            (Op::Bound(index), _) => {
                let (mut value, mut ty) = (self.variable(index), self.exprs.ty(expr));
                for &arg in values {
                    ty = self.exprs.types.as_arrow(ty).expect("only a function is applied").1;
                    let base = self.cardinality(ty)?;
                    value = value / base.pow(arg as u32) % base;
                }
                value
            }
            (Op::Constant(..), _) => *self.ranks.get(&expr).ok_or(INFINITE)?,
            (Op::Apply, _) => {
                let own = args[1..].iter().map(|&arg| self.value(arg)).collect::<Result<Values, _>>()?;
                deep(|| self.applied(args[0], &[&own[..], values].concat()))?
            }
            (Op::Lambda(_), [first, rest @ ..]) => self.below(args[0], *first, rest)?,
            (Op::Lambda(ty), []) => {
                self.cardinality(self.exprs.ty(expr))?;
                let base = self.cardinality(self.exprs.ty(args[0]))?;
                let mut digits = (0..self.cardinality(ty)?).rev();
                digits.try_fold(0, |number, value| Ok(number * base + self.below(args[0], value, &[])?))?
            }
            // That is all that is left of a definition, whose variables may have far too many values.
            (Op::Forall(_) | Op::Eq, _) if self.is_reflexivity(expr) => 1,
            (op @ (Op::Forall(ty) | Op::Exists(ty)), _) => {
                let decisive = u64::from(op == Op::Exists(ty));
                for value in 0..self.cardinality(ty)? {
                    if self.below(args[0], value, &[])? == decisive {
                        return Ok(decisive);
                    }
                }
                1 - decisive
            }
            (op @ (Op::And | Op::Or), _) => {
                let decisive = u64::from(op == Op::Or);
                for arg in args {
                    if self.value(arg)? == decisive {
                        return Ok(decisive);
                    }
                }
                1 - decisive
            }
            (Op::True, _) => 1,
            (Op::False, _) => 0,
            (Op::Not, _) => 1 - self.value(args[0])?,
            (Op::Eq, _) => u64::from(self.value(args[0])? == self.value(args[1])?),
            (Op::Ite, _) => {
                let case = args[2 - self.value(args[0])? as usize];
                if values.is_empty() { self.value(case)? } else { deep(|| self.applied(case, values))? }
            }
            (Op::Builtin(_), _) => return Err(INFINITE),
            (Op::ForallType | Op::ExistsType, _) => unreachable!("an explicit formula has none"),
        })
    }

    fn is_reflexivity(&self, mut formula: ExprId) -> bool {
        while let Op::Forall(_) = self.exprs.op(formula) {
            formula = self.exprs.args(formula)[0];
        }
        matches!((self.exprs.op(formula), self.exprs.args(formula)), (Op::Eq, [left, right]) if left == right)
    }
}
