//! Removes the lambdas, by giving closed ones a constant and an axiom that says what it yields.
//!
//! The methods differ in which closed lambdas they make. *Lifting* closes a lambda over its loose variables. *General* lifting
//! takes out all parts that lack the lambda's own variables, so that a lemma about `^[X]: (P @ X & Q @ X)` has the same
//! constant as its instances. *Combinators* are five fixed kinds of lambda, from which all others are built (Turner, 1979).

use std::collections::VecDeque;
use std::mem;

use rustc_hash::FxHashMap;

use super::Facts;
use crate::logic::{Paged, deep};
use crate::strategy::options::{Lambdas, LoweringOptions};
use crate::typed::{ExprId, ExprList, Exprs, Meaning, Op, Rule, StepId, TypeId, TypeList};

/// General lifting walks a lambda again for each one around it. So a larger one is lifted plainly.
const LARGEST_GENERAL: u32 = 500;

struct Remover {
    method: Lambdas,
    has_proxies: bool,
    /// The constant of each closed lambda, by its canonical form, and the first lambda of each constant.
    constants: FxHashMap<ExprId, ExprId>,
    meanings: FxHashMap<ExprId, ExprId>,
    /// For formulas, and for terms.
    done: [Paged<ExprId, ExprId>; 2],
}

pub(super) fn remove(facts: &mut Facts, options: &LoweringOptions) {
    let (constants, meanings, done) = Default::default();
    let mut remover = Remover { method: options.lambdas, has_proxies: options.proxies, constants, meanings, done };
    let mut pending =
        VecDeque::from_iter(mem::take(&mut facts.list).into_iter().map(|fact| (fact, facts.formula(fact))));
    let mut definitions: FxHashMap<ExprId, StepId> = FxHashMap::default();
    while let Some((fact, formula)) = pending.pop_front() {
        let Some(formula) = facts.attempt(|exprs| remover.removed(exprs, formula, false)) else { continue };
        let mut used = Vec::new();
        for constant in facts.exprs.subexprs([formula]) {
            let Some(&lambda) = remover.meanings.get(&constant) else { continue };
            let step = *definitions.entry(constant).or_insert_with(|| {
                let equation = facts.exprs.connect(Op::Eq, &[constant, lambda]);
                let definition = facts.assume(Rule::Define(constant), equation, fact);
                let count = binders(facts.exprs, lambda).0.len();
                pending.extend(facts.attempt(|exprs| exprs.pointwise(equation, count)).map(|it| (definition, it)));
                definition.step
            });
            used.extend(Some(step).filter(|&step| step != fact.step));
        }
        let fact = facts.convert(fact, &used, formula);
        facts.list.push(fact);
    }
}

/// The types of the outermost lambdas, and their body.
fn binders(exprs: &Exprs, mut expr: ExprId) -> (TypeList, ExprId) {
    let mut types = TypeList::new();
    while let Op::Lambda(ty) = exprs.op(expr) {
        types.push(ty);
        expr = exprs.args(expr)[0];
    }
    (types, expr)
}

/// Turns `^[X]: f @ X` into `f`.
pub(super) fn eta_reduced(exprs: &mut Exprs, expr: ExprId) -> ExprId {
    let Op::Lambda(_) = exprs.op(expr) else { return expr };
    let reduced = exprs.map(expr, eta_reduced);
    let body = exprs.args(reduced)[0];
    match (exprs.op(body), exprs.args(body)) {
        (Op::Apply, [others @ .., last])
            if exprs.op(*last) == Op::Bound(0) && !others.iter().any(|&it| exprs.may_use_innermost(it, 1)) =>
        {
            let others = ExprList::from(others);
            let function = exprs.apply(others[0], &others[1..]);
            exprs.unshift(function, 1)
        }
        _ => reduced,
    }
}

/// A closed lambda, and what to apply it to for this expression. If `is_general`, those are all its largest parts that use
/// none of its own variables, and otherwise only its loose variables.
pub(super) fn closure(exprs: &mut Exprs, expr: ExprId, is_general: bool) -> (ExprId, ExprList) {
    let mut closer = Closer { is_general, parameters: ExprList::new(), done: FxHashMap::default() };
    let body = closer.within(exprs, expr, 0);
    closer.parameters.reverse();
    let types: TypeList = closer.parameters.iter().map(|&it| exprs.ty(it)).collect();
    (exprs.bind(Op::Lambda, &types, body), closer.parameters)
}

struct Closer {
    is_general: bool,
    /// Innermost first.
    parameters: ExprList,
    done: FxHashMap<(ExprId, u32), ExprId>,
}

impl Closer {
    fn within(&mut self, exprs: &mut Exprs, expr: ExprId, depth: u32) -> ExprId {
        let below = depth + u32::from(exprs.op(expr).bound_type().is_some());
        let args = ExprList::from(exprs.args(expr));
        let free = args.iter().take_while(|&&arg| !exprs.may_use_innermost(arg, depth)).count();
        if !(self.is_general && exprs.op(expr) == Op::Apply && (1..args.len()).contains(&free)) {
            return exprs.map(expr, |exprs, arg| self.part(exprs, arg, below));
        }
        let function = exprs.apply(args[0], &args[1..free]);
        let function = self.part(exprs, function, depth);
        let rest: ExprList = args[free..].iter().map(|&arg| deep(|| self.part(exprs, arg, depth))).collect();
        exprs.apply(function, &rest)
    }

    fn part(&mut self, exprs: &mut Exprs, expr: ExprId, depth: u32) -> ExprId {
        if !self.is_general && exprs.reach(expr) <= depth {
            return expr;
        }
        if let Some(&known) = self.done.get(&(expr, depth)) {
            return known;
        }
        let may_be_parameter = self.is_general || matches!(exprs.op(expr), Op::Bound(_));
        let result = if may_be_parameter && !exprs.may_use_innermost(expr, depth) {
            let parameter = exprs.unshift(expr, depth);
            let place = self.parameters.iter().position(|&it| it == parameter).unwrap_or(self.parameters.len());
            self.parameters.extend((place == self.parameters.len()).then_some(parameter));
            exprs.bound(depth + place as u32, exprs.ty(expr))
        } else {
            self.within(exprs, expr, depth)
        };
        *self.done.entry((expr, depth)).or_insert(result)
    }
}

impl Remover {
    /// `is_term` tells that the expression is an argument of a function, or a part of one.
    fn removed(&mut self, exprs: &mut Exprs, expr: ExprId, is_term: bool) -> ExprId {
        if let Some(known) = self.done[usize::from(is_term)].get(expr) {
            return known;
        }
        let reduced = eta_reduced(exprs, expr);
        let replacement = match exprs.op(reduced) {
            _ if exprs.fuel == 0 => return expr,
            Op::Lambda(_) if self.method == Lambdas::Combinators => self.combinators(exprs, reduced),
            Op::Lambda(_) => {
                let is_general = self.method == Lambdas::General && exprs.size(reduced) <= LARGEST_GENERAL;
                let (lambda, args) = closure(exprs, reduced, is_general);
                self.named(exprs, lambda, &args)
            }
            Op::Not | Op::And | Op::Or | Op::Eq | Op::Forall(_) | Op::Exists(_) if is_term && self.has_proxies => {
                self.proxy(exprs, reduced)
            }
            _ => self.completed(exprs, reduced),
        };
        let has_terms = match exprs.op(replacement) {
            Op::Not | Op::And | Op::Or | Op::Forall(_) | Op::Exists(_) => false,
            Op::Eq => exprs.ty(exprs.args(replacement)[0]) != TypeId::BOOL,
            op => op == Op::Apply,
        };
        let head = Some(exprs.spine(replacement).0).filter(|&head| exprs.meaning(head).is_some());
        let result = exprs
            .map(replacement, |exprs, arg| if Some(arg) == head { arg } else { self.removed(exprs, arg, has_terms) });
        if exprs.fuel > 0 {
            self.done[usize::from(is_term)].insert(expr, result);
        }
        result
    }

    /// An operator of a theory is no term, so where it lacks arguments it gets a constant that is one.
    fn completed(&mut self, exprs: &mut Exprs, expr: ExprId) -> ExprId {
        let (head, args) = exprs.spine(expr);
        let (args, Some(&Meaning::Native(arity))) = (ExprList::from(args), exprs.meaning(head)) else { return expr };
        if args.len() >= arity {
            return expr;
        }
        let domains = exprs.types.split(exprs.ty(head), arity).0;
        let body = exprs.at_new_variables(head, &domains);
        let lambda = exprs.bind(Op::Lambda, &domains, body);
        self.named(exprs, lambda, &args)
    }

    /// Applies the constant of a closed lambda.
    fn named(&mut self, exprs: &mut Exprs, lambda: ExprId, args: &[ExprId]) -> ExprId {
        // The types of combinators can double with each variable, and a proof writes them out.
        exprs.fuel = exprs.fuel.saturating_sub(exprs.types.size(exprs.ty(lambda)).into());
        let key = exprs.canonical(lambda);
        let constant = *self.constants.entry(key).or_insert_with(|| exprs.fresh("sL", exprs.ty(key), Meaning::Free));
        self.meanings.entry(constant).or_insert(lambda);
        exprs.apply(constant, args)
    }

    /// A connective, quantifier or operator as a constant that is applied to its arguments.
    fn proxy(&mut self, exprs: &mut Exprs, expr: ExprId) -> ExprId {
        let (op, mut args) = (exprs.op(expr), ExprList::from(exprs.args(expr)));
        if let Some(ty) = op.bound_type() {
            args[0] = exprs.bind(Op::Lambda, &[ty], args[0]);
        }
        let types: TypeList = args.iter().map(|&arg| exprs.ty(arg)).collect();
        let mut variables = exprs.variables(&types);
        if let Some(ty) = op.bound_type() {
            variables[0] = exprs.at_new_variables(variables[0], &[ty]);
        }
        let body = exprs.rebuilt(expr, &variables);
        let lambda = exprs.bind(Op::Lambda, &types, body);
        self.named(exprs, lambda, &args)
    }

    /// A lambda without its own binder. Those within it that lack its variable stay.
    fn combinators(&mut self, exprs: &mut Exprs, lambda: ExprId) -> ExprId {
        let Op::Lambda(ty) = exprs.op(lambda) else { return lambda };
        deep(|| self.abstracted(exprs, ty, exprs.args(lambda)[0]))
    }

    /// The function from the innermost variable, which has this type, to the body.
    fn abstracted(&mut self, exprs: &mut Exprs, ty: TypeId, body: ExprId) -> ExprId {
        if exprs.fuel == 0 {
            return exprs.bind(Op::Lambda, &[ty], body);
        }
        let parts = match exprs.op(body) {
            _ if !exprs.may_use_innermost(body, 1) => vec![body],
            Op::Bound(_) => Vec::new(),
            Op::Apply => {
                let args = ExprList::from(exprs.args(body));
                vec![exprs.apply(args[0], &args[1..args.len() - 1]), args[args.len() - 1]]
            }
            op => {
                let plain =
                    if let Op::Lambda(_) = op { self.combinators(exprs, body) } else { self.proxy(exprs, body) };
                return deep(|| self.abstracted(exprs, ty, plain));
            }
        };
        let varies = Vec::from_iter(parts.iter().map(|&part| exprs.may_use_innermost(part, 1)));
        if varies == [false, true] && exprs.op(parts[1]) == Op::Bound(0) {
            return exprs.unshift(parts[0], 1);
        }
        let argument = |(&part, &varies): (&ExprId, &bool)| {
            if varies { deep(|| self.abstracted(exprs, ty, part)) } else { exprs.unshift(part, 1) }
        };
        let args: ExprList = parts.iter().zip(&varies).map(argument).collect();
        // I has no parts and K has one. Of two, both vary in S, the first in C and the second in B.
        let types: TypeList = args.iter().map(|&arg| exprs.ty(arg)).chain([ty]).collect();
        let mut pieces = exprs.variables(&types);
        let variable = pieces.pop().expect("it was put last");
        pieces
            .iter_mut()
            .zip(varies)
            .filter(|it| it.1)
            .for_each(|(piece, _)| *piece = exprs.apply(*piece, &[variable]));
        let body = pieces.split_first().map_or(variable, |(&function, args)| exprs.apply(function, args));
        let combinator = exprs.bind(Op::Lambda, &types, body);
        self.named(exprs, combinator, &args)
    }
}
