//! The applicative encoding: expressions without lambdas or type variables as first-order terms.
//!
//! Each type is a sort, and each instance of a constant is a symbol that takes its first few arguments. Any further argument,
//! and each of a variable, goes through the application symbol of its function's sort. A model of the expressions is
//! thus one of the terms.

use rustc_hash::FxHashMap;

use super::{ExprId, Exprs, Former, Meaning, Op, TypeId};
use crate::logic::{Args, SortId, SortKind, SymbolId, SymbolKind, TermId, Terms, deep};

/// Nested types would otherwise have names of quadratic total length.
const LONGEST_NAME: usize = 60;

#[derive(Clone, Debug)]
pub(crate) struct Encoding {
    /// How many arguments the symbol of a constant takes, if any.
    pub(crate) arities: FxHashMap<ExprId, usize>,
    sorts: FxHashMap<TypeId, SortId>,
    types: FxHashMap<SortId, TypeId>,
    symbols: FxHashMap<ExprId, SymbolId>,
    applications: FxHashMap<SortId, SymbolId>,
    /// An application symbol has none.
    constants: FxHashMap<SymbolId, Option<ExprId>>,
}

/// The variables of the quantifiers around an expression, innermost last, and what was encoded below each.
#[derive(Default)]
struct Scope {
    variables: Vec<TermId>,
    done: FxHashMap<(ExprId, Option<TermId>), TermId>,
}

impl Encoding {
    pub(crate) fn new(individual: SortId) -> Self {
        let sorts = FxHashMap::from_iter(TypeId::SORTS.into_iter().chain([(TypeId::INDIVIDUAL, individual)]));
        let types = sorts.iter().map(|(&ty, &sort)| (sort, ty)).collect();
        let (arities, symbols, applications, constants) = Default::default();
        Self { arities, sorts, types, symbols, applications, constants }
    }

    /// Has a type be encoded by a sort that exists, such as one of a theory.
    pub(crate) fn adopt_sort(&mut self, ty: TypeId, sort: SortId) {
        self.sorts.insert(ty, sort);
        self.types.insert(sort, ty);
    }

    /// The same for a native constant, all of whose types were adopted.
    pub(crate) fn adopt_symbol(&mut self, exprs: &Exprs, constant: ExprId, symbol: SymbolId) {
        let Some(&Meaning::Native(arity)) = exprs.meaning(constant) else { unreachable!("only a theory has symbols") };
        self.arities.insert(constant, arity);
        self.symbols.insert(constant, symbol);
        self.constants.insert(symbol, Some(constant));
    }

    pub(crate) fn type_of(&self, sort: SortId) -> Option<TypeId> {
        self.types.get(&sort).copied()
    }

    /// `Some(None)` for an application symbol, and `None` for a symbol that was made elsewhere.
    pub(crate) fn constant_of(&self, symbol: SymbolId) -> Option<Option<ExprId>> {
        self.constants.get(&symbol).copied()
    }

    pub(crate) fn has_symbol(&self, constant: ExprId) -> bool {
        self.symbols.contains_key(&constant)
    }

    pub(crate) fn sort(&mut self, exprs: &Exprs, terms: &mut Terms, ty: TypeId) -> SortId {
        if let Some(&sort) = self.sorts.get(&ty) {
            return sort;
        }
        let stem = if let Former::Named(former) = exprs.types.former(ty) { exprs.types.name(former) } else { "fun" };
        let name = deep(|| self.name(exprs, terms, stem, ty));
        let sort = terms.sorts.declare(&name, SortKind::Uninterpreted);
        self.types.insert(sort, ty);
        *self.sorts.entry(ty).or_insert(sort)
    }

    /// The stem, and the names of the parts of a type.
    fn name(&mut self, exprs: &Exprs, terms: &mut Terms, stem: &str, ty: TypeId) -> String {
        let mut name = stem.trim_matches('\'').trim_start_matches('$').to_owned();
        for &part in exprs.types.parts(ty) {
            let sort = self.sort(exprs, terms, part);
            name += &format!("_{:.LONGEST_NAME$}", terms.sorts.name(sort).trim_start_matches('$'));
        }
        name
    }

    /// Applies a constant to arguments of the right sorts, which are at least as many as its symbol takes.
    pub(crate) fn constant(&mut self, exprs: &Exprs, terms: &mut Terms, constant: ExprId, args: &[TermId]) -> TermId {
        if let Some(Meaning::Number(value)) = exprs.meaning(constant) {
            return terms.number(value.clone(), self.sorts[&exprs.ty(constant)]);
        }
        let arity = self.arities.get(&constant).copied().unwrap_or(0);
        let symbol =
            self.symbols.get(&constant).copied().unwrap_or_else(|| self.declare(exprs, terms, constant, arity));
        let function = terms.app(symbol, &args[..arity]);
        self.apply(exprs, terms, function, &args[arity..])
    }

    fn declare(&mut self, exprs: &Exprs, terms: &mut Terms, constant: ExprId, arity: usize) -> SymbolId {
        let Op::Constant(id, types) = exprs.op(constant) else { unreachable!("only a constant has a symbol") };
        let (stem, kind) = match exprs.constant(id).meaning {
            Meaning::Object => (&*exprs.constant(id).name, SymbolKind::Value),
            Meaning::Choice => ("the", SymbolKind::Uninterpreted),
            _ => (&*exprs.constant(id).name, SymbolKind::Uninterpreted),
        };
        let (name, (domains, result)) =
            (self.name(exprs, terms, stem, types), exprs.types.split(exprs.ty(constant), arity));
        let args = Vec::from_iter(domains.iter().map(|&ty| self.sort(exprs, terms, ty)));
        let result = self.sort(exprs, terms, result);
        let symbol = terms.declare(&name, &args, result, kind);
        self.constants.insert(symbol, Some(constant));
        *self.symbols.entry(constant).or_insert(symbol)
    }

    /// Applies a term to arguments of the right sorts.
    pub(crate) fn apply(&mut self, exprs: &Exprs, terms: &mut Terms, function: TermId, args: &[TermId]) -> TermId {
        args.iter().fold(function, |function, &arg| {
            let sort = terms.sort(function);
            let symbol = self.applications.get(&sort).copied().unwrap_or_else(|| {
                let (_, range) = exprs.types.as_arrow(self.types[&sort]).expect("only a function is applied");
                let result = self.sort(exprs, terms, range);
                let symbol = terms.declare("app", &[sort, terms.sort(arg)], result, SymbolKind::Uninterpreted);
                self.constants.insert(symbol, None);
                *self.applications.entry(sort).or_insert(symbol)
            });
            terms.app(symbol, &[function, arg])
        })
    }

    pub(crate) fn formula(&mut self, exprs: &Exprs, terms: &mut Terms, formula: ExprId) -> TermId {
        self.term(exprs, terms, formula, &mut Scope::default())
    }

    fn term(&mut self, exprs: &Exprs, terms: &mut Terms, expr: ExprId, scope: &mut Scope) -> TermId {
        let key = (expr, scope.variables.last().copied().filter(|_| exprs.reach(expr) > 0));
        if let Some(&known) = scope.done.get(&key) {
            return known;
        }
        let term = deep(|| match exprs.op(expr) {
            Op::Bound(index) => scope.variables[scope.variables.len() - 1 - index as usize],
            Op::Forall(_) | Op::Exists(_) => self.quantified(exprs, terms, expr, scope),
            Op::Constant(..) | Op::Apply => {
                let (head, args) = exprs.spine(expr);
                let args: Args = args.iter().map(|&arg| self.term(exprs, terms, arg, scope)).collect();
                if let Op::Constant(..) = exprs.op(head) {
                    return self.constant(exprs, terms, head, &args);
                }
                let function = self.term(exprs, terms, head, scope);
                self.apply(exprs, terms, function, &args)
            }
            op => {
                let args: Args = exprs.args(expr).iter().map(|&arg| self.term(exprs, terms, arg, scope)).collect();
                match op {
                    Op::Builtin(builtin) => terms.builtin(builtin, &args, self.sorts[&exprs.ty(expr)]),
                    _ => terms.make(op.connective().expect("lambdas and quantifiers over types were removed"), &args),
                }
            }
        });
        *scope.done.entry(key).or_insert(term)
    }

    /// Makes one quantifier of a run of the same kind.
    fn quantified(&mut self, exprs: &Exprs, terms: &mut Terms, mut expr: ExprId, scope: &mut Scope) -> TermId {
        let (is_universal, outer) = (matches!(exprs.op(expr), Op::Forall(_)), scope.variables.len());
        while let (Op::Forall(ty), true) | (Op::Exists(ty), false) = (exprs.op(expr), is_universal) {
            let sort = self.sort(exprs, terms, ty);
            scope.variables.push(terms.fresh_var(sort));
            expr = exprs.args(expr)[0];
        }
        let body = self.term(exprs, terms, expr, scope);
        terms.quantify(is_universal, &scope.variables.split_off(outer), body, &[])
    }
}
