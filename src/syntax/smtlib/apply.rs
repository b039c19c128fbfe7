//! Decides what an identifier means for given arguments: a declaration that takes them as they
//! are, else such a theory's operator, else either with integers as reals.

use smallvec::SmallVec;

use super::Script;
use super::scope::Function;
use super::sexp::{Fault, Items, Kind, Name, Names, Result, Sexp, literal_kind};
use super::theory::Operator;
use crate::logic::{Args, Builtin, Input, Op, Role, SortId, SortKind, SymbolId, SymbolKind, TermId};

/// A meaning of a name at one instance of its datatype.
#[derive(Clone, Copy)]
enum Callee<'f> {
    Symbol(SymbolId),
    Macro(&'f [TermId], TermId),
}

impl Script {
    /// Applies `head`, which is `f`, `(_ f INDEX ...)` or either of them within `(as ... SORT)`.
    pub(super) fn apply(&mut self, head: Sexp, args: &mut [TermId], names: &Names) -> Result<TermId> {
        let Some(items) = head.after("as") else { return self.apply_identifier(head, args, None, names) };
        let [identifier, sort] = items.exactly("(as NAME SORT)")?;
        let sort = self.sort(sort)?;
        if let Some(element) = self.element(identifier, Some(sort)).filter(|_| args.is_empty()) {
            return Ok(element);
        }
        let local = identifier.name().ok().and_then(|name| self.locals.get(name)).filter(|_| args.is_empty());
        let term = local.map_or_else(|| self.apply_identifier(identifier, args, Some(sort), names), Ok)?;
        self.expect_sort(identifier, term, sort)
    }

    fn apply_identifier(
        &mut self,
        head: Sexp,
        args: &mut [TermId],
        sort: Option<SortId>,
        names: &Names,
    ) -> Result<TermId> {
        let Kind::Symbol(name) = head.kind() else {
            let items = head.after("_").ok_or_else(|| head.expected("a function"))?;
            return self.apply_indexed(head, items, args);
        };
        if let Some(term) = self.apply_declared(head, name, args, sort)? {
            return Ok(term);
        }
        self.functions.check_not_rejected(head)?;
        if self.functions.meanings(name).next().is_some()
            && let Some(term) = self.apply_curried(head, args, sort)?
        {
            return Ok(term);
        }
        if let Some(array) = args.is_empty().then(|| self.as_array(head)).transpose()?.flatten() {
            return Ok(array);
        }
        let spelling = head.spelling();
        let term = if self.locals.get(name).is_some() {
            None
        } else if let Some(operator) = Operator::named(spelling) {
            self.apply_operator(operator, args, sort)
        } else if let Some(constructor) = spelling.strip_prefix("is-").and_then(|rest| names.find(rest)) {
            self.test(constructor, args)
        } else if let Some(signature) = super::abstracted::signature(spelling, 0) {
            self.apply_abstracted(spelling, &[], signature, args, sort)
        } else if self.functions.meanings(name).next().is_some() {
            None
        } else if args.is_empty() && is_negative_number(head.text()) {
            self.number(spelling)
        } else if let Some(element) = self.element(head, None).filter(|_| args.is_empty()) {
            Some(element)
        } else {
            return Err(head.type_error(format!("unknown symbol {head}")));
        };
        term.ok_or_else(|| self.misapplied(head, args))
    }

    /// In a question, a variable that stands for an abstract value as models print it, such as `@Key_0`.
    fn element(&mut self, identifier: Sexp, sort: Option<SortId>) -> Option<TermId> {
        self.elements
            .as_ref()
            .filter(|_| identifier.name().is_ok_and(|it| self.functions.meanings(it).next().is_none()))?;
        let rank = identifier.spelling().rsplit_once('_')?.1.parse().ok()?;
        let terms = &self.problem.terms;
        let fits = |&other: &SortId| {
            matches!(terms.sorts.kind(other), SortKind::Uninterpreted)
                && self.element_name(other, rank) == identifier.spelling()
        };
        let sort = terms.sorts.ids().filter(|&other| sort.is_none_or(|sort| sort == other)).filter(fits).last()?;
        let var = self.terms().fresh_var(sort);
        self.elements.as_mut()?.push((var, rank));
        Some(var)
    }

    fn apply_indexed(&mut self, head: Sexp, mut items: Items, args: &mut [TermId]) -> Result<TermId> {
        let symbol = items.expect("(_ NAME INDEX ...)")?;
        let term = match symbol.spelling() {
            "is" => {
                let [constructor] = items.exactly("(_ is CONSTRUCTOR)")?;
                // Z3 writes the constructor with its signature.
                self.test(constructor.items().next().unwrap_or(constructor).name()?, args)
            }
            "update" | "update-field" => self.update(items.exactly::<1>("(_ update SELECTOR)")?[0].name()?, args),
            "as-array" if args.is_empty() => self.as_array(items.exactly::<1>("(_ as-array FUNCTION)")?[0])?,
            "divisible" => {
                let [divisor] = items.exactly("(_ divisible NUMERAL)")?;
                if divisor.kind() != Kind::Numeral || divisor.text().bytes().all(|digit| digit == b'0') {
                    return Err(divisor.expected("a positive numeral"));
                }
                self.divisible(divisor.text(), args)
            }
            _ => self.apply_indexed_abstracted(head, symbol.spelling(), items, args)?,
        };
        term.ok_or_else(|| self.misapplied(head, args))
    }

    /// The array of the values of a function with one parameter. Z3 and Boolector take its bare name for that.
    fn as_array(&mut self, head: Sexp) -> Result<Option<TermId>> {
        let name = head.name()?;
        let sorts = self.functions.meanings(name).next().and_then(|function| self.parameter_sorts(function));
        let (Some(&[index]), None, None) = (sorts.as_deref(), &self.elements, self.locals.get(name)) else {
            return Ok(None);
        };
        let var = self.terms().fresh_var(index);
        let Some(value) = self.apply_declared(head, name, &mut [var], None)? else { return Ok(None) };
        let (value, level) = (self.expanded(value), self.declaration_level());
        let (element, terms) = (self.sort_of(value), &mut self.problem.terms);
        let sort = terms.sorts.array(index, element);
        let symbol = terms.declare(&format!("{} as array", head.spelling()), &[], sort, SymbolKind::Uninterpreted);
        let array = terms.app(symbol, &[]);
        let entry = terms.builtin(Builtin::Select, &[array, var], element);
        let (equation, pattern) = (terms.make(Op::Eq, &[entry, value]), terms.make(Op::Pattern, &[entry]));
        let formula = terms.quantify(true, &[var], equation, &[pattern]);
        self.assertions.add(level, Input { name: None, role: Role::Axiom, formula });
        self.assertions.note_gap(level, "a function is used as an array");
        Ok(Some(array))
    }

    /// `None` if no declaration of the name fits.
    pub(super) fn apply_declared(
        &mut self,
        head: Sexp,
        name: Name,
        args: &mut [TermId],
        sort: Option<SortId>,
    ) -> Result<Option<TermId>> {
        let mut meanings = self.functions.meanings(name);
        let (Some(first), second) = (meanings.next(), meanings.next()) else { return Ok(None) };
        drop(meanings);
        // Nearly every application is of this kind.
        if let (&Function::Declared(symbol), None, None) = (first, second, sort)
            && self.problem.terms.symbol(symbol).args.iter().copied().eq(args.iter().map(|&arg| self.sort_of(arg)))
        {
            return Ok(Some(self.terms().app(symbol, args)));
        }
        let functions: SmallVec<[Function; 2]> = self.functions.meanings(name).cloned().collect();
        let mut fitting = SmallVec::<[(usize, Callee); 2]>::new();
        for function in &functions {
            let callee = self.callee(function, args, sort);
            fitting.extend(callee.and_then(|callee| Some((self.coercions(callee, args, sort)?, callee))));
        }
        fitting.sort_by_key(|&(coercions, _)| coercions);
        match fitting[..] {
            [] => Ok(None),
            [(1.., _), ..] if self.is_exact_operator(head, args, sort) => Ok(None),
            [(best, _), (next, _), ..] if best == next => {
                Err(head.type_error(format!("{head} is ambiguous; write (as {} SORT)", head.text())))
            }
            [(_, callee), ..] => Ok(Some(self.call(callee, args))),
        }
    }

    fn is_exact_operator(&mut self, head: Sexp, args: &[TermId], sort: Option<SortId>) -> bool {
        let mut taken = Args::from(args);
        let term = Operator::named(head.spelling()).and_then(|it| self.apply_operator(it, &mut taken, sort));
        term.is_some_and(|term| taken[..] == *args && sort.is_none_or(|sort| sort == self.sort_of(term)))
    }

    fn callee<'f>(&mut self, function: &'f Function, args: &[TermId], sort: Option<SortId>) -> Option<Callee<'f>> {
        Some(match *function {
            Function::Declared(symbol) => Callee::Symbol(symbol),
            Function::Polymorphic(generic) => Callee::Symbol(self.instance(generic, args, sort)?),
            Function::Defined { ref parameters, body } => Callee::Macro(parameters, body),
            Function::Constructor { family, index } => {
                let sort = sort.or_else(|| {
                    let sorts: SmallVec<[SortId; 8]> = args.iter().map(|&arg| self.sort_of(arg)).collect();
                    self.types.infer(family, index, &sorts).map(|ty| self.sort_of_type(ty))
                })?;
                Callee::Symbol((self.family_of(sort) == family).then(|| self.constructors(sort)[index].symbol)?)
            }
            Function::Selector { family, constructor, field } => {
                let sort = self.sort_of(*args.first()?);
                let is_own = self.family_of(sort) == family;
                Callee::Symbol(is_own.then(|| self.constructors(sort)[constructor].selectors[field])?)
            }
        })
    }

    fn parameter_sort(&self, callee: Callee, place: usize) -> SortId {
        match callee {
            Callee::Symbol(symbol) => self.problem.terms.symbol(symbol).args[place],
            Callee::Macro(parameters, _) => self.sort_of(parameters[place]),
        }
    }

    /// How many integers must be taken as reals for the call to be well sorted, if it can be.
    fn coercions(&self, callee: Callee, args: &[TermId], sort: Option<SortId>) -> Option<usize> {
        let terms = &self.problem.terms;
        let (arity, result) = match callee {
            Callee::Symbol(symbol) => (terms.symbol(symbol).args.len(), terms.symbol(symbol).result),
            Callee::Macro(parameters, body) => (parameters.len(), terms.sort(body)),
        };
        if arity != args.len() {
            return None;
        }
        let pairs = args.iter().enumerate().map(|(place, &arg)| (terms.sort(arg), self.parameter_sort(callee, place)));
        let differing = pairs.chain(sort.map(|sort| (result, sort))).filter(|(found, wanted)| found != wanted);
        differing.map(|pair| (pair == (SortId::INT, SortId::REAL)).then_some(1)).sum()
    }

    fn call(&mut self, callee: Callee, args: &mut [TermId]) -> TermId {
        for (place, arg) in args.iter_mut().enumerate() {
            if self.sort_of(*arg) != self.parameter_sort(callee, place) {
                *arg = self.widen(*arg);
            }
        }
        match callee {
            Callee::Symbol(symbol) => self.terms().app(symbol, args),
            Callee::Macro(parameters, body) => self.call_macro(parameters, body, args),
        }
    }

    fn misapplied(&self, head: Sexp, args: &[TermId]) -> Box<Fault> {
        let list = |sorts: &[SortId]| sorts.iter().map(|&sort| self.sort_name(sort)).collect::<Vec<_>>().join(" ");
        let found = list(&args.iter().map(|&arg| self.sort_of(arg)).collect::<Vec<_>>());
        let declared = head.name().ok().and_then(|name| self.functions.meanings(name).next());
        let advice = match (declared, declared.and_then(|function| self.parameter_sorts(function))) {
            (Some(Function::Polymorphic(_)), Some(sorts)) => {
                format!(
                    "; it takes ({}), and if they leave its sort open, write (as {} SORT)",
                    list(&sorts),
                    head.text()
                )
            }
            (_, Some(sorts)) => format!("; it takes ({})", list(&sorts)),
            (Some(&Function::Constructor { family, .. }), _)
                if self.types.template(family).is_some_and(|template| !template.parameters.is_empty()) =>
            {
                format!("; if they leave its sort open, write (as {} SORT)", head.text())
            }
            _ => String::new(),
        };
        head.type_error(format!("{head} cannot be applied to arguments of the sorts ({found:.400}){advice}"))
    }
}

/// `-1` is a symbol by the standard, but a number to most solvers.
fn is_negative_number(text: &str) -> bool {
    text.strip_prefix('-').is_some_and(|rest| matches!(literal_kind(rest), Kind::Numeral | Kind::Decimal))
}
