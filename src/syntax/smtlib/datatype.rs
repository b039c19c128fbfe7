//! Datatypes: their declarations, in the syntax of 2.6 and the one before, and the terms that take
//! them apart.

use super::Script;
use super::scope::Function;
use super::sexp::{Items, Name, Names, Result, Sexp};
use super::sort::Parameters;
use super::types::{Family, Template, Type, TypeList, Variant};
use crate::logic::{Args, Constructor, Op, SortId, TermId};
use crate::syntax::ErrorKind;

/// A datatype whose sort is declared and whose constructors are still to be read.
struct Draft<'t> {
    symbol: Sexp<'t>,
    family: Family,
    parameters: Parameters,
    constructors: Items<'t>,
}

/// The older syntax starts with the parameters that all its datatypes share, 2.6 with `(NAME ARITY)` pairs.
fn is_older_syntax(first: Sexp) -> bool {
    !first.items().any(Sexp::is_list)
}

/// The sorts that a datatype command with these arguments means to declare, even if it is malformed.
pub(super) fn declared_sorts(mut arguments: Items<'_>) -> impl Iterator<Item = Sexp<'_>> {
    let first = arguments.peek();
    let list = first.filter(|first| first.is_list()).and_then(|first| arguments.nth(is_older_syntax(first).into()));
    first.into_iter().chain(list.into_iter().flat_map(Sexp::items).filter_map(|entry| entry.items().next()))
}

impl Script {
    pub(super) fn declare_datatype(&mut self, items: Items, codata: bool) -> Result<()> {
        let [symbol, body] = items.exactly("(declare-datatype NAME (CONSTRUCTOR ...))")?;
        let draft = self.draft(symbol, body)?;
        self.define_datatypes(&[draft], &[], codata)
    }

    pub(super) fn declare_datatypes(&mut self, items: Items, codata: bool) -> Result<()> {
        let [heads, bodies] = items.exactly("(declare-datatypes ((NAME ARITY) ...) (DATATYPE ...))")?;
        let count = bodies.list("a list of datatypes")?.count();
        if is_older_syntax(heads) {
            return self.declare_older_datatypes(heads, bodies, codata);
        }
        if heads.items().count() != count {
            return Err(bodies.expected("one list of constructors for each datatype"));
        }
        let mut drafts = Vec::new();
        for (head, body) in heads.items().zip(bodies.items()) {
            let [symbol, arity] = head.tuple("(NAME ARITY)")?;
            let draft = self.draft(symbol, body)?;
            if arity.numeral()? as usize != draft.parameters.len() {
                return Err(body.expected(&format!("{} sort parameters", arity.text())));
            }
            drafts.push(draft);
        }
        self.define_datatypes(&drafts, &[], codata)
    }

    fn declare_older_datatypes(&mut self, parameters: Sexp, bodies: Sexp, codata: bool) -> Result<()> {
        let parameters = self.sort_parameters(parameters)?;
        let types: TypeList = parameters.iter().map(|&(_, ty)| ty).collect();
        let (mut drafts, mut bare_names) = (Vec::new(), Parameters::new());
        for body in bodies.items() {
            let mut constructors = body.list("(NAME CONSTRUCTOR ...)")?;
            let symbol = constructors.expect("(NAME CONSTRUCTOR ...)")?;
            let family = self.declare_family(symbol, types.len())?;
            bare_names.push((symbol.name()?, self.types.apply(family, &types)));
            drafts.push(Draft { symbol, family, parameters: parameters.clone(), constructors });
        }
        self.define_datatypes(&drafts, &bare_names, codata)
    }

    fn draft<'t>(&mut self, symbol: Sexp<'t>, body: Sexp<'t>) -> Result<Draft<'t>> {
        let (parameters, constructors) = match body.after("par") {
            Some(items) => {
                let [parameters, constructors] = items.exactly("(par (NAME ...) (CONSTRUCTOR ...))")?;
                (self.sort_parameters(parameters)?, constructors)
            }
            None => (Parameters::new(), body),
        };
        let family = self.declare_family(symbol, parameters.len())?;
        Ok(Draft { symbol, family, parameters, constructors: constructors.list("a list of constructors")? })
    }

    /// `bare_names` are the datatypes that may be written without their parameters.
    fn define_datatypes(&mut self, drafts: &[Draft], bare_names: &[(Name, Type)], codata: bool) -> Result<()> {
        for draft in drafts {
            let parameters: TypeList = draft.parameters.iter().map(|&(_, ty)| ty).collect();
            let in_scope = [&draft.parameters, bare_names].concat();
            let variants =
                draft.constructors.enumerate().map(|(i, sexp)| self.variant(sexp, draft.family, i, &in_scope));
            let variants: Vec<Variant> = variants.collect::<Result<_>>()?;
            if variants.is_empty() {
                return Err(draft.symbol.type_error(format!("{} has no constructor", draft.symbol)));
            }
            if variants.iter().flat_map(|variant| &variant.fields).any(|field| self.grows(field.1, &parameters, drafts))
            {
                let cause = format!("{} recurs at ever larger sorts, which is not supported", draft.symbol);
                return Err(draft.symbol.error(ErrorKind::Inappropriate, cause));
            }
            self.types.define_datatype(draft.family, Template { parameters, variants, codata });
        }
        for Draft { symbol, family, parameters, .. } in drafts {
            let own = self.types.apply(*family, &parameters.iter().map(|&(_, ty)| ty).collect::<TypeList>());
            // It would have more values than itself.
            if self.types.indices(own, drafts[0].family).into_iter().any(|ty| self.types.parts(ty).0 == *family) {
                return Err(
                    symbol.type_error(format!("{symbol} recurs in the index of an array or the argument of a map"))
                );
            }
        }
        match drafts.iter().find(|draft| !self.types.is_well_founded(draft.family, drafts[0].family)) {
            Some(Draft { symbol, .. }) => Err(symbol.type_error(format!("{symbol} has no finite value"))),
            None => Ok(()),
        }
    }

    /// Whether a field applies one of `group` to a sort built from a parameter, so that each instance
    /// might need a larger one.
    fn grows(&self, field: Type, parameters: &[Type], group: &[Draft]) -> bool {
        let is_built = |&arg: &Type| self.types.subtypes(arg)[1..].iter().any(|ty| parameters.contains(ty));
        let mut applications = self.types.subtypes(field).into_iter().map(|ty| self.types.parts(ty));
        applications.any(|(family, args)| group.iter().any(|draft| draft.family == family) && args.iter().any(is_built))
    }

    fn variant(&mut self, sexp: Sexp, family: Family, index: usize, in_scope: &[(Name, Type)]) -> Result<Variant> {
        let mut items = sexp.items();
        let symbol = if sexp.is_list() { items.expect("a constructor")? } else { sexp };
        self.add_function(symbol, Function::Constructor { family, index })?;
        let mut fields = Vec::new();
        for (field, sexp) in items.enumerate() {
            let [selector, sort] = sexp.tuple("(SELECTOR SORT)")?;
            self.add_function(selector, Function::Selector { family, constructor: index, field })?;
            let ty = self.read_type(sort, in_scope)?;
            if self.types.has_parameters && self.types.subtypes(ty).into_iter().any(|it| self.types.is_parameter(it)) {
                return Err(sort.type_error("a datatype takes its sort parameters from `par`".into()));
            }
            fields.push((selector.spelling().into(), ty));
        }
        Ok(Variant { name: symbol.name()?, spelling: symbol.spelling().into(), fields })
    }

    pub(super) fn family_of(&mut self, sort: SortId) -> Family {
        let ty = self.types.of_sort(sort);
        self.types.parts(ty).0
    }

    /// None, unless the sort is a datatype.
    pub(super) fn constructors(&self, sort: SortId) -> &[Constructor] {
        self.problem.terms.sorts.constructors(sort)
    }

    fn constructor_named(&mut self, sort: SortId, name: Name) -> Option<usize> {
        let family = self.family_of(sort);
        self.types.template(family)?.variants.iter().position(|variant| variant.name == name)
    }

    /// Tests for the constructor `name`, if the argument's sort has it.
    pub(super) fn test(&mut self, name: Name, args: &[TermId]) -> Option<TermId> {
        let &[arg] = args else { return None };
        let index = self.constructor_named(self.sort_of(arg), name)?;
        let tester = self.constructors(self.sort_of(arg))[index].tester;
        Some(self.terms().app(tester, args))
    }

    /// The first argument with the field `selector` set to the second, or unchanged if it has another constructor.
    pub(super) fn update(&mut self, selector: Name, args: &[TermId]) -> Option<TermId> {
        let &[record, value] = args else { return None };
        let own = self.family_of(self.sort_of(record));
        let (index, field) = self.functions.meanings(selector).find_map(|function| match *function {
            Function::Selector { family, constructor, field } if family == own => Some((constructor, field)),
            _ => None,
        })?;
        let Constructor { symbol, tester, selectors } = self.constructors(self.sort_of(record))[index].clone();
        let mut fields: Args = selectors.iter().map(|&selector| self.terms().app(selector, &[record])).collect();
        fields[field] = self.coerce(value, self.sort_of(fields[field]))?;
        let terms = self.terms();
        let (test, updated) = (terms.app(tester, &[record]), terms.app(symbol, &fields));
        Some(terms.make(Op::Ite, &[test, updated, record]))
    }

    /// A `match`, as a chain of `ite` over testers, with selectors for the variables of its patterns.
    pub(super) fn match_term(&mut self, items: Items, names: &Names) -> Result<TermId> {
        let [subject, cases] = items.exactly("(match TERM ((PATTERN TERM) ...))")?;
        let value = self.term(subject, names)?;
        let sort = self.sort_of(value);
        let mut covered = vec![false; self.constructors(sort).len()];
        if covered.is_empty() {
            return Err(subject.type_error(format!("expected a datatype, found the sort {}", self.sort_name(sort))));
        }
        let (mut tested, mut results) = (Vec::new(), Args::new());
        for case in cases.list("a list of cases")? {
            let [pattern, body] = case.tuple("(PATTERN TERM)")?;
            let mark = self.locals.mark();
            let constructor = self.bind_pattern(pattern, value)?;
            results.push(self.term(body, names)?);
            self.locals.unbind(mark);
            match constructor {
                Some(index) => covered[index] = true,
                None => covered.fill(true),
            }
            // The case that completes the match needs no test, and later ones are never reached.
            tested.extend(constructor.filter(|_| covered.contains(&false)));
        }
        if let Some(missing) = covered.iter().position(|&covered| !covered) {
            let name = &self.problem.terms.symbol(self.constructors(sort)[missing].symbol).name;
            return Err(cases.type_error(format!("no case matches '{name}'")));
        }
        self.unify(&mut results).ok_or_else(|| cases.type_error("the cases have different sorts".into()))?;
        Ok(tested.iter().zip(&results).rfold(results[tested.len()], |otherwise, (&index, &result)| {
            let tester = self.constructors(sort)[index].tester;
            let test = self.terms().app(tester, &[value]);
            self.terms().make(Op::Ite, &[test, result, otherwise])
        }))
    }

    /// Binds the variables of a pattern, and returns its constructor unless it matches everything.
    fn bind_pattern(&mut self, pattern: Sexp, value: TermId) -> Result<Option<usize>> {
        let (sort, mark) = (self.sort_of(value), self.locals.mark());
        let mut variables = pattern.items();
        let head = if pattern.is_list() { variables.expect("a pattern")? } else { pattern };
        let Some(index) = self.constructor_named(sort, head.name()?) else {
            if pattern.is_list() {
                return Err(head.type_error(format!("{head} is no constructor of {}", self.sort_name(sort))));
            }
            return self.locals.bind(head, value, mark).map(|()| None);
        };
        let selectors = self.constructors(sort)[index].selectors.clone();
        if variables.count() != selectors.len() {
            return Err(pattern.type_error(format!("{head} has arity {}, not {}", selectors.len(), variables.count())));
        }
        for (variable, selector) in variables.zip(selectors) {
            let field = self.terms().app(selector, &[value]);
            self.locals.bind(variable, field, mark)?;
        }
        Ok(Some(index))
    }
}
