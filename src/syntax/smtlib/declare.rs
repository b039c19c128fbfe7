//! Declarations and definitions of functions.

use smallvec::SmallVec;

use super::Script;
use super::maps::Mark;
use super::scope::Function;
use super::sexp::{Items, Names, Result, Sexp};
use crate::logic::{Args, Definition, Input, Op, Role, SortId, SymbolId, SymbolKind, TermId};

pub(super) type SortList = SmallVec<[SortId; 8]>;

impl Script {
    /// Gives `symbol` one more meaning. Meanings must differ in the sorts of their arguments, except
    /// for constructors of different datatypes, which `as` can tell apart.
    pub(super) fn add_function(&mut self, symbol: Sexp, function: Function) -> Result<()> {
        let (name, level) = (symbol.name()?, self.declaration_level());
        let clashes = |old: &Function| match (old, &function) {
            (Function::Constructor { family, .. }, Function::Constructor { family: new, .. })
            | (Function::Selector { family, .. }, Function::Selector { family: new, .. }) => family == new,
            _ => self.parameter_sorts(old).is_some_and(|sorts| Some(sorts) == self.parameter_sorts(&function)),
        };
        if self.functions.meanings(name).any(clashes) {
            self.functions.reject(symbol, level);
            return Err(symbol.type_error(format!("{symbol} is already declared")));
        }
        self.functions.declare(name, level, function);
        Ok(())
    }

    /// `None` where they depend on the instance of a datatype.
    pub(super) fn parameter_sorts(&self, function: &Function) -> Option<SortList> {
        let terms = &self.problem.terms;
        match function {
            Function::Declared(symbol) | Function::Polymorphic(symbol) => Some(terms.symbol(*symbol).args[..].into()),
            Function::Defined { parameters, .. } => Some(parameters.iter().map(|&var| terms.sort(var)).collect()),
            Function::Constructor { .. } | Function::Selector { .. } => None,
        }
    }

    pub(super) fn declare_function<'t>(
        &mut self,
        symbol: Sexp,
        args: impl IntoIterator<Item = Sexp<'t>>,
        result: Sexp,
    ) -> Result<SymbolId> {
        let args: SortList = args.into_iter().map(|sort| self.sort(sort)).collect::<Result<_>>()?;
        let result = self.sort(result)?;
        self.declare_symbol(symbol, &args, result)
    }

    fn declare_symbol(&mut self, symbol: Sexp, args: &[SortId], result: SortId) -> Result<SymbolId> {
        let declared = self.terms().declare(symbol.spelling(), args, result, SymbolKind::Uninterpreted);
        let parameters = self.parameters_of(args.iter().copied().chain([result]));
        if parameters.is_empty() {
            return self.add_function(symbol, Function::Declared(declared)).map(|()| declared);
        }
        let mark = Mark::Instance(declared, parameters.clone(), parameters);
        self.marks.insert(declared, mark.clone());
        self.marked.insert(mark, declared);
        self.add_function(symbol, Function::Polymorphic(declared)).map(|()| declared)
    }

    pub(super) fn define_function(
        &mut self,
        symbol: Sexp,
        parameters: Option<Sexp>,
        result: Sexp,
        body: Sexp,
        names: &Names,
    ) -> Result<()> {
        self.macros.defers = parameters.is_some_and(|list| list.items().next().is_some())
            && !self.types.has_maps
            && !self.types.has_parameters;
        let (parameters, body) = self.definition(parameters, result, body, names)?;
        self.macros.defers = false;
        let sorts: SortList = parameters.iter().chain([&body]).map(|&term| self.sort_of(term)).collect();
        if self.parameters_of(sorts.clone()).is_empty() {
            return self.add_function(symbol, Function::Defined { parameters: parameters[..].into(), body });
        }
        // A term cannot be copied at other sorts, so a polymorphic function gets an axiom.
        let declared = self.declare_symbol(symbol, &sorts[..parameters.len()], self.sort_of(body))?;
        let body = self.expanded(body);
        let axiom = self.defining_axiom(declared, &parameters, body);
        self.assertions.add(self.declaration_level(), axiom);
        Ok(())
    }

    pub(super) fn definition(
        &mut self,
        list: Option<Sexp>,
        result: Sexp,
        body: Sexp,
        names: &Names,
    ) -> Result<(Args, TermId)> {
        let mark = self.locals.mark();
        let parameters = list.map(|list| self.bind_variables(list)).transpose()?.unwrap_or_default();
        let result = self.sort(result)?;
        let value = self.term(body, names)?;
        self.locals.unbind(mark);
        let value = self.expect_sort(body, value, result)?;
        self.check_parameters(body, &parameters, value).map(|()| (parameters, value))
    }

    pub(super) fn define_mutually_recursive(&mut self, items: Items, names: &Names) -> Result<()> {
        let [signatures, bodies] = items.exactly("(define-funs-rec (SIGNATURE ...) (TERM ...))")?;
        if signatures.list("a list of signatures")?.count() != bodies.list("a list of terms")?.count() {
            return Err(bodies.expected("one body for each function"));
        }
        let signatures = signatures.items().map(|signature| signature.tuple("(NAME (PARAMETER ...) SORT)"));
        let functions = signatures.zip(bodies.items()).map(|(signature, body)| Ok((signature?, body)));
        self.define_recursive(&functions.collect::<Result<Vec<_>>>()?, names)
    }

    /// Declares each function, given as its name, parameters and sort, and asserts that it equals its body.
    pub(super) fn define_recursive(&mut self, functions: &[([Sexp; 3], Sexp)], names: &Names) -> Result<()> {
        let mut symbols = Vec::new();
        for &([symbol, parameters, result], _) in functions {
            let sorts = parameters.items().map(|parameter| Ok(parameter.tuple::<2>("(NAME SORT)")?[1]));
            symbols.push(self.declare_function(symbol, sorts.collect::<Result<Vec<_>>>()?, result)?);
        }
        let mut group = Vec::new();
        for (&([_, parameters, result], body), symbol) in functions.iter().zip(symbols) {
            let (vars, body) = self.definition(Some(parameters), result, body, names)?;
            group.push((self.defining_axiom(symbol, &vars, body), Definition { symbol, vars, body }));
        }
        group.iter().for_each(|(axiom, _)| self.assertions.add(self.declaration_level(), axiom.clone()));
        // A constant gets its value like any other, and its equation is then checked.
        let functions = group.into_iter().filter(|(_, definition)| !definition.vars.is_empty());
        self.problem.recursive.push(functions.map(|(axiom, definition)| (axiom.formula, definition)).collect());
        Ok(())
    }

    fn defining_axiom(&mut self, symbol: SymbolId, vars: &[TermId], body: TermId) -> Input {
        let terms = self.terms();
        let call = terms.app(symbol, vars);
        let (equation, pattern) = (terms.make(Op::Eq, &[call, body]), terms.make(Op::Pattern, &[call]));
        Input { name: None, role: Role::Axiom, formula: terms.quantify(true, vars, equation, &[pattern]) }
    }
}
