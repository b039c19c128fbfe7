//! The hash-consed store of higher-order expressions.
//!
//! A bound variable is a De Bruijn index, so expressions that differ only in the names of those are identical. Connectives
//! and quantifiers always have all their arguments: alone, `&` is the expression `^[A,B]: (A & B)`.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Former, TypeId, Types};
use crate::logic::{self, Builtin, IdVec, Rational, deep, define_id, widen_hash};

define_id!(
    /// An expression in [`Exprs`].
    ExprId
);
define_id!(
    /// A constant, which may take types as arguments.
    ConstantId
);

/// [`Exprs::distinct`] makes a disequation for each pair, so the readers give it no more terms than this.
pub(crate) const MOST_DISTINCT: usize = 1000;

const NO_PARENT: ExprId = ExprId(0);

pub(crate) type ExprList = SmallVec<[ExprId; 4]>;

impl ConstantId {
    /// Yields something for which a predicate holds, if there is any such thing.
    pub(crate) const CHOICE: Self = Self(0);
    /// The same, if there is exactly one.
    pub(crate) const DESCRIPTION: Self = Self(1);
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    Free,
    /// The operator of choice or of description.
    Choice,
    Number(Rational),
    /// An individual that differs from all other objects.
    Object,
    /// An operator or a literal of a first-order theory, which takes so many arguments there.
    Native(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct Constant {
    /// As it is written.
    pub(crate) name: Box<str>,
    /// How many types it takes. They are the variables of its own type.
    pub(crate) parameters: usize,
    pub(crate) ty: TypeId,
    pub(crate) meaning: Meaning,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    /// The variable of the binder that has so many others between it and here.
    Bound(u32),
    /// With the tuple of its type arguments.
    Constant(ConstantId, TypeId),
    /// A function, which is no application, and then its arguments.
    Apply,
    Lambda(TypeId),
    Forall(TypeId),
    Exists(TypeId),
    /// These two stand below connectives and quantifiers only, so no substitution moves them.
    ForallType,
    ExistsType,
    True,
    False,
    Not,
    And,
    Or,
    /// On Booleans, equivalence.
    Eq,
    Ite,
    Builtin(Builtin),
}

const CONNECTIVES: [(Op, logic::Op); 7] = [
    (Op::True, logic::Op::True),
    (Op::False, logic::Op::False),
    (Op::Not, logic::Op::Not),
    (Op::And, logic::Op::And),
    (Op::Or, logic::Op::Or),
    (Op::Eq, logic::Op::Eq),
    (Op::Ite, logic::Op::Ite),
];

impl Op {
    /// The type of the variable that it binds.
    pub(crate) fn bound_type(self) -> Option<TypeId> {
        if let Self::Lambda(ty) | Self::Forall(ty) | Self::Exists(ty) = self { Some(ty) } else { None }
    }

    /// What the first-order store has for it, if it is a connective.
    pub(crate) fn connective(self) -> Option<logic::Op> {
        CONNECTIVES.iter().find(|it| it.0 == self).map(|it| it.1)
    }

    pub(crate) fn of_connective(op: logic::Op) -> Option<Self> {
        CONNECTIVES.iter().find(|it| it.1 == op).map(|it| it.0)
    }

    /// The same with another type, if it holds one.
    pub(super) fn with_type(self, change: impl FnOnce(TypeId) -> TypeId) -> Self {
        match self {
            Self::Constant(constant, types) => Self::Constant(constant, change(types)),
            Self::Lambda(ty) => Self::Lambda(change(ty)),
            Self::Forall(ty) => Self::Forall(change(ty)),
            Self::Exists(ty) => Self::Exists(change(ty)),
            _ => self,
        }
    }

    /// The type or the tuple that it holds.
    fn held_type(self) -> Option<TypeId> {
        if let Self::Constant(_, types) = self { Some(types) } else { self.bound_type() }
    }
}

#[derive(Clone, Debug)]
struct Expr {
    op: Op,
    ty: TypeId,
    args: ExprList,
    size: u32,
    /// How many binders it needs around it to be closed.
    reach: u32,
    /// A bit for each of the innermost of those whose variable it may use.
    uses: u64,
    /// The first expression that has this one as its newest argument, if any.
    first_parent: ExprId,
    has_redex: bool,
    has_type_variable: bool,
    has_type_quantifier: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Exprs {
    pub(crate) types: Types,
    constants: IdVec<ConstantId, Constant>,
    numbers: FxHashMap<(Rational, TypeId), ExprId>,
    exprs: IdVec<ExprId, Expr>,
    /// The expressions that are no first parents. Most are, which spares them a cache miss here. Each has its hash, so that
    /// growing the table does not visit the expressions.
    table: HashTable<(ExprId, u32)>,
    /// How many more expressions may be asked for before reduction stops, since a normal form can be huge.
    pub(crate) fuel: u64,
    pub(super) normal_forms: FxHashMap<ExprId, ExprId>,
    pub(super) long_forms: FxHashMap<ExprId, ExprId>,
}

impl Default for Exprs {
    fn default() -> Self {
        let (types, constants, numbers, exprs, table, normal_forms, long_forms) = Default::default();
        let mut store = Self { types, constants, numbers, exprs, table, fuel: 0, normal_forms, long_forms };
        let element = store.types.variable(0);
        let predicate = store.types.arrows(&[element], TypeId::BOOL);
        let ty = store.types.arrows(&[predicate], element);
        for name in ["@@+", "@@-"] {
            store.declare(Constant { name: name.into(), parameters: 1, ty, meaning: Meaning::Choice });
        }
        store
    }
}

impl Exprs {
    /// A new constant, different from all others whatever its name.
    pub(crate) fn declare(&mut self, constant: Constant) -> ConstantId {
        self.constants.push(constant)
    }

    /// A new constant that takes no types.
    pub(crate) fn fresh(&mut self, name: &str, ty: TypeId, meaning: Meaning) -> ExprId {
        let constant = self.declare(Constant { name: name.into(), parameters: 0, ty, meaning });
        self.instance(constant, &[])
    }

    pub(crate) fn constant(&self, constant: ConstantId) -> &Constant {
        &self.constants[constant]
    }

    pub(crate) fn rename(&mut self, constant: ConstantId, name: &str) {
        self.constants[constant].name = name.into();
    }

    pub(crate) fn constant_count(&self) -> usize {
        self.constants.len()
    }

    pub(crate) fn op(&self, expr: ExprId) -> Op {
        self.exprs[expr].op
    }

    pub(crate) fn ty(&self, expr: ExprId) -> TypeId {
        self.exprs[expr].ty
    }

    pub(crate) fn args(&self, expr: ExprId) -> &[ExprId] {
        &self.exprs[expr].args
    }

    /// As a tree, saturating.
    pub(crate) fn size(&self, expr: ExprId) -> u32 {
        self.exprs[expr].size
    }

    /// How many binders it needs around it to be closed.
    pub(crate) fn reach(&self, expr: ExprId) -> u32 {
        self.exprs[expr].reach
    }

    /// False only if it uses the variable of none of the innermost `count` binders around it.
    pub(crate) fn may_use_innermost(&self, expr: ExprId, count: u32) -> bool {
        let Expr { op, reach, uses, .. } = self.exprs[expr];
        match op {
            Op::Bound(index) => index < count,
            _ => uses.trailing_zeros() < count.min(u64::BITS) || count.min(reach) > u64::BITS,
        }
    }

    /// The indices of the variables that it may use, of the binders around it.
    pub(crate) fn loose(&self, expr: ExprId) -> impl Iterator<Item = u32> + use<> {
        let Expr { reach, uses, .. } = self.exprs[expr];
        (0..reach).filter(move |&index| uses.checked_shr(index).is_none_or(|bits| bits & 1 == 1))
    }

    pub(super) fn has_redex(&self, expr: ExprId) -> bool {
        self.exprs[expr].has_redex
    }

    pub(crate) fn has_type_variable(&self, expr: ExprId) -> bool {
        self.exprs[expr].has_type_variable
    }

    pub(crate) fn has_type_quantifier(&self, expr: ExprId) -> bool {
        self.exprs[expr].has_type_quantifier
    }

    pub(crate) fn is_function(&self, expr: ExprId) -> bool {
        self.types.former(self.ty(expr)) == Former::Arrow
    }

    /// That of a constant.
    pub(crate) fn meaning(&self, expr: ExprId) -> Option<&Meaning> {
        if let Op::Constant(constant, _) = self.op(expr) { Some(&self.constants[constant].meaning) } else { None }
    }

    /// The function and the arguments of an application. Anything else is its own function.
    pub(crate) fn spine(&self, expr: ExprId) -> (ExprId, &[ExprId]) {
        if self.op(expr) == Op::Apply { (self.args(expr)[0], &self.args(expr)[1..]) } else { (expr, &[]) }
    }

    /// Each once, parents before their arguments.
    pub(crate) fn subexprs(&self, roots: impl IntoIterator<Item = ExprId>) -> Vec<ExprId> {
        let mut seen = FxHashSet::default();
        let (mut found, mut next) = (Vec::from_iter(roots.into_iter().filter(|&root| seen.insert(root))), 0);
        while let Some(&expr) = found.get(next) {
            found.extend(self.args(expr).iter().filter(|&&arg| seen.insert(arg)));
            next += 1;
        }
        found
    }

    /// The types, other than those of functions, that the types of these expressions and of their variables are made of.
    pub(crate) fn base_types(&self, exprs: &[ExprId]) -> Vec<TypeId> {
        let mut pending =
            Vec::from_iter(exprs.iter().flat_map(|&it| self.op(it).bound_type().into_iter().chain([self.ty(it)])));
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        while let Some(ty) = pending.pop() {
            match self.types.as_arrow(ty) {
                _ if !seen.insert(ty) => {}
                Some((domain, range)) => pending.extend([domain, range]),
                None => found.push(ty),
            }
        }
        found.sort_unstable();
        found
    }

    pub(crate) fn bound(&mut self, index: u32, ty: TypeId) -> ExprId {
        self.make(Op::Bound(index), ty, &[])
    }

    /// The variables of the innermost binders, which have these types, outermost first.
    pub(crate) fn variables(&mut self, types: &[TypeId]) -> ExprList {
        (0..types.len() as u32).rev().zip(types).map(|(index, &ty)| self.bound(index, ty)).collect()
    }

    pub(crate) fn instance(&mut self, constant: ConstantId, types: &[TypeId]) -> ExprId {
        let ty = self.types.substitute(self.constants[constant].ty, types);
        let tuple = self.types.make(Former::Tuple, types);
        self.make(Op::Constant(constant, tuple), ty, &[])
    }

    pub(crate) fn number(&mut self, value: Rational, ty: TypeId) -> ExprId {
        let key = (value, ty);
        self.numbers.get(&key).copied().unwrap_or_else(|| {
            let number = self.fresh("", ty, Meaning::Number(key.0.clone()));
            *self.numbers.entry(key).or_insert(number)
        })
    }

    /// A connective with its arguments.
    pub(crate) fn connect(&mut self, op: Op, args: &[ExprId]) -> ExprId {
        self.make(op, TypeId::BOOL, args)
    }

    pub(crate) fn not(&mut self, formula: ExprId) -> ExprId {
        self.connect(Op::Not, &[formula])
    }

    pub(crate) fn implies(&mut self, premise: ExprId, conclusion: ExprId) -> ExprId {
        let args = [self.not(premise), conclusion];
        self.connect(Op::Or, &args)
    }

    pub(crate) fn and(&mut self, formulas: &[ExprId]) -> ExprId {
        match formulas {
            [] => self.connect(Op::True, &[]),
            &[only] => only,
            _ => self.connect(Op::And, formulas),
        }
    }

    pub(crate) fn or(&mut self, formulas: &[ExprId]) -> ExprId {
        match formulas {
            [] => self.connect(Op::False, &[]),
            &[only] => only,
            _ => self.connect(Op::Or, formulas),
        }
    }

    /// Says that no two of these are equal.
    pub(crate) fn distinct(&mut self, args: &[ExprId]) -> ExprId {
        let pairs = (0..args.len()).flat_map(|right| (0..right).map(move |left| [args[left], args[right]]));
        let unequal = |pair: [ExprId; 2]| {
            let equal = self.connect(Op::Eq, &pair);
            self.not(equal)
        };
        let all: ExprList = pairs.map(unequal).collect();
        self.and(&all)
    }

    /// Puts a binder of this kind for each type around the body, the first outermost.
    pub(crate) fn bind(&mut self, binder: fn(TypeId) -> Op, types: &[TypeId], body: ExprId) -> ExprId {
        types.iter().rev().fold(body, |body, &ty| {
            let is_lambda = matches!(binder(ty), Op::Lambda(_));
            let whole = if is_lambda { self.types.arrows(&[ty], self.ty(body)) } else { TypeId::BOOL };
            self.make(binder(ty), whole, &[body])
        })
    }

    /// Reduces nothing. The caller has checked the types.
    pub(crate) fn apply(&mut self, function: ExprId, args: &[ExprId]) -> ExprId {
        if args.is_empty() {
            return function;
        }
        let (domains, ty) = self.types.split(self.ty(function), args.len());
        debug_assert!(args.iter().map(|&arg| self.ty(arg)).eq(domains));
        let (head, earlier) = self.spine(function);
        let all: ExprList = [head].iter().chain(earlier).chain(args).copied().collect();
        self.make(Op::Apply, ty, &all)
    }

    /// The expression with each argument replaced by one of the same type.
    pub(crate) fn map(&mut self, expr: ExprId, mut change: impl FnMut(&mut Self, ExprId) -> ExprId) -> ExprId {
        let mut args = ExprList::from(self.args(expr));
        args.iter_mut().for_each(|arg| *arg = deep(|| change(self, *arg)));
        self.rebuilt(expr, &args)
    }

    /// The expression with other arguments of the same types.
    pub(crate) fn rebuilt(&mut self, expr: ExprId, args: &[ExprId]) -> ExprId {
        match self.op(expr) {
            _ if self.args(expr) == args => expr,
            Op::Apply => self.apply(args[0], &args[1..]),
            op => self.make(op, self.ty(expr), args),
        }
    }

    /// The expression exactly as given.
    pub(crate) fn make(&mut self, op: Op, ty: TypeId, args: &[ExprId]) -> ExprId {
        self.fuel = self.fuel.saturating_sub(1);
        let is_it = |expr: ExprId| (self.op(expr), self.ty(expr), self.args(expr)) == (op, ty, args);
        match args.iter().max().map(|&newest| (newest, self.exprs[newest].first_parent)) {
            Some((newest, NO_PARENT)) => {
                let expr = self.exprs.push(self.summary(op, ty, args));
                self.exprs[newest].first_parent = expr;
                return expr;
            }
            Some((_, first_parent)) if is_it(first_parent) => return first_parent,
            _ => {}
        }
        let hash = FxBuildHasher.hash_one((op, ty, args)) as u32;
        let same = |&(expr, stored): &(ExprId, u32)| stored == hash && is_it(expr);
        if let Some(&(known, _)) = self.table.find(widen_hash(hash), same) {
            return known;
        }
        let id = self.exprs.push(self.summary(op, ty, args));
        self.table.insert_unique(widen_hash(hash), (id, hash), |&(_, hash)| widen_hash(hash));
        id
    }

    fn summary(&self, op: Op, ty: TypeId, args: &[ExprId]) -> Expr {
        let parts = || args.iter().map(|&arg| &self.exprs[arg]);
        let reach = parts().map(|part| part.reach).max().unwrap_or(0);
        let uses = parts().fold(0, |uses, part| uses | part.uses);
        let (reach, uses) = match (op, op.bound_type()) {
            (Op::Bound(index), _) => (index + 1, 1u64.checked_shl(index).unwrap_or(0)),
            (_, Some(_)) => (reach.saturating_sub(1), uses >> 1 | u64::from(reach > u64::BITS) << (u64::BITS - 1)),
            _ => (reach, uses),
        };
        let is_redex = op == Op::Apply && matches!(self.op(args[0]), Op::Lambda(_));
        let is_open = op.held_type().into_iter().chain([ty]).any(|ty| !self.types.is_ground(ty));
        Expr {
            op,
            ty,
            args: args.into(),
            size: parts().fold(1, |size: u32, part| size.saturating_add(part.size)),
            reach,
            uses,
            first_parent: NO_PARENT,
            has_redex: is_redex || parts().any(|part| part.has_redex),
            has_type_variable: is_open || parts().any(|part| part.has_type_variable),
            has_type_quantifier: matches!(op, Op::ForallType | Op::ExistsType)
                || parts().any(|part| part.has_type_quantifier),
        }
    }
}
