//! Functions as terms: `lambda`, and the application of a term of a sort `(-> A B)`, which the standard calls a map.
//!
//! Both are kept as first-order terms with marked symbols, so that scopes, `let` and definitions work on them as on any
//! other. `raise` turns an assertion that has them into a higher-order statement.

use super::Script;
use super::scope::Function;
use super::sexp::{Items, Names, Result, Sexp};
use super::types::{Theory, TypeList};
use crate::logic::{Args, Op, SortId, SymbolId, SymbolKind, TermId};

/// What a symbol stands for that the first-order store cannot say.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Mark {
    /// Its argument is `(forall ((x A)) (= body body))`, so that the store knows `x` to be bound.
    Lambda(SortId),
    Apply(SortId),
    /// A polymorphic function, with its sort parameters and their values.
    Instance(SymbolId, TypeList, TypeList),
}

impl Script {
    /// The one symbol with this mark.
    pub(super) fn marked(&mut self, mark: Mark, name: &str, args: &[SortId], result: SortId) -> SymbolId {
        let Self { marked, marks, problem, .. } = self;
        *marked.entry(mark).or_insert_with_key(|mark| {
            let symbol = problem.terms.declare(name, args, result, SymbolKind::Abstracted);
            marks.insert(symbol, mark.clone());
            symbol
        })
    }

    /// The domain and the range of a sort of maps.
    pub(super) fn map_parts(&self, sort: SortId) -> Option<[SortId; 2]> {
        let ty = self.types.origin(sort).filter(|&ty| self.types.theory_of_type(ty) == Some(Theory::Map))?;
        Some([0, 1].map(|at| self.types.made_sort(self.types.parts(ty).1[at])))
    }

    pub(super) fn lambda_term(&mut self, items: Items, names: &Names) -> Result<TermId> {
        let [variables, body] = items.exactly("(lambda ((NAME SORT) ...) TERM)")?;
        let mark = self.locals.mark();
        let vars = self.bind_variables(variables)?;
        let body = self.term(body, names)?;
        self.locals.unbind(mark);
        Ok(self.lambda(&vars, body))
    }

    pub(super) fn lambda(&mut self, vars: &[TermId], body: TermId) -> TermId {
        vars.iter().rev().fold(body, |body, &var| {
            let parts = [var, body].map(|term| self.types.of_sort(self.problem.terms.sort(term)));
            let ty = self.types.theory(Theory::Map, &parts);
            let sort = self.sort_of_type(ty);
            let (symbol, terms) = (self.marked(Mark::Lambda(sort), "lambda", &[SortId::BOOL], sort), self.terms());
            let holder = terms.make(Op::Eq, &[body, body]);
            let binder = terms.quantify(true, &[var], holder, &[]);
            terms.app(symbol, &[binder])
        })
    }

    /// The variable and the body, if the term is a lambda.
    pub(super) fn as_lambda(&self, term: TermId) -> Option<(TermId, TermId)> {
        let terms = &self.problem.terms;
        let Op::App(symbol) = terms.op(term) else { return None };
        let Mark::Lambda(_) = self.marks.get(&symbol)? else { return None };
        let binder = terms.binder(terms.args(term)[0])?;
        Some((binder.vars[0], terms.args(binder.body)[0]))
    }

    /// `None` if the term is no map that takes these arguments, one at a time.
    pub(super) fn apply_map(&mut self, map: TermId, args: &[TermId]) -> Option<TermId> {
        args.iter().try_fold(map, |map, &arg| {
            let sort = self.sort_of(map);
            let [domain, range] = self.map_parts(sort)?;
            let (arg, symbol) =
                (self.coerce(arg, domain)?, self.marked(Mark::Apply(sort), "@", &[sort, domain], range));
            Some(self.terms().app(symbol, &[map, arg]))
        })
    }

    /// Reads `MAP ARGUMENT ...`.
    pub(super) fn map_application(&mut self, mut items: Items, names: &Names) -> Result<TermId> {
        let (head, first) = (items.expect("(@ MAP TERM ...)")?, items.expect("(@ MAP TERM ...)")?);
        [first].into_iter().chain(items).try_fold(self.term(head, names)?, |map, item| {
            let Some([domain, _]) = self.map_parts(self.sort_of(map)) else {
                let found = self.sort_name(self.sort_of(map));
                return Err(item.type_error(format!(
                    "{item} is an argument too many: expected a map before it, found the sort {found}"
                )));
            };
            let arg = self.term(item, names)?;
            let arg = self.expect_sort(item, arg, domain)?;
            Ok(self.apply_map(map, &[arg]).expect("its sort was checked"))
        })
    }

    /// Whether this is a map, where after `_` it could also name an indexed symbol.
    pub(super) fn yields_map(&self, sexp: Sexp) -> bool {
        let terms = &self.problem.terms;
        let is_constant_map = |function: &Function| match *function {
            Function::Declared(symbol) => self.map_parts(terms.symbol(symbol).result).is_some(),
            Function::Defined { body, .. } => self.map_parts(terms.sort(body)).is_some(),
            _ => false,
        };
        sexp.is_list()
            || self.is_map(sexp)
            || sexp.name().is_ok_and(|name| self.functions.meanings(name).any(is_constant_map))
    }

    /// Whether this head of an application is a term, and not the name of a function.
    pub(super) fn is_map(&self, head: Sexp) -> bool {
        let Ok(name) = head.name() else {
            let indexed = head.after("_").map(|items| items.peek().is_some_and(|first| self.yields_map(first)));
            return indexed.unwrap_or(head.is_list() && head.after("as").is_none());
        };
        self.locals.get(name).is_some_and(|local| self.types.theory_of(self.sort_of(local)) == Some(Theory::Map))
    }

    /// Applies a function that takes fewer arguments and yields a map. In cvc5's `HO_` logics it may take more, too.
    pub(super) fn apply_curried(
        &mut self,
        head: Sexp,
        args: &[TermId],
        sort: Option<SortId>,
    ) -> Result<Option<TermId>> {
        let (name, is_partial) = (head.name()?, self.problem.logic.as_ref().is_some_and(|it| it.starts_with("HO_")));
        for function in Vec::from_iter(self.functions.meanings(name).cloned()) {
            let sorts = self.parameter_sorts(&function);
            let count = match function {
                Function::Selector { .. } => 1,
                _ => sorts.as_ref().map_or(args.len(), |sorts| sorts.len()),
            };
            let (own, rest) = args.split_at(count.min(args.len()));
            let missing = sorts.iter().flatten().skip(args.len()).filter(|_| is_partial);
            let vars: Args = missing.map(|&sort| self.terms().fresh_var(sort)).collect();
            if rest.is_empty() && vars.is_empty() {
                continue;
            }
            let call = self.apply_declared(head, name, &mut [own, &vars].concat(), None)?;
            let term = call.and_then(|call| self.apply_map(call, rest)).map(|term| self.lambda(&vars, term));
            if term.is_some_and(|term| sort.is_none_or(|sort| self.coerce(term, sort).is_some())) {
                return Ok(term);
            }
        }
        Ok(None)
    }
}
