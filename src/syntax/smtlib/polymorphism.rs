//! Sort parameters. A function whose sorts have one exists at every sort, and so does an assertion.
//!
//! While it is read, a parameter is a sort like any other, and each use of such a function is a symbol of its own.

use super::Script;
use super::declare::SortList;
use super::maps::Mark;
use super::sexp::{Items, Names, Result, Sexp};
use super::sort::SortMeaning;
use super::types::{Type, TypeList};
use crate::logic::{Input, Op, Role, SortId, SymbolId, TermId};
use crate::syntax::ErrorKind;

impl Script {
    pub(super) fn declare_sort_parameter(&mut self, items: Items) -> Result<()> {
        let [symbol] = items.exactly("(declare-sort-parameter NAME)")?;
        let parameter = self.types.parameter(symbol.spelling());
        self.add_sort(symbol, SortMeaning::Parameter(parameter))
    }

    /// The parameters in these sorts, each once.
    pub(super) fn parameters_of(&mut self, sorts: impl IntoIterator<Item = SortId>) -> TypeList {
        let mut parameters = TypeList::new();
        if self.types.has_parameters {
            for sort in sorts {
                let ty = self.types.of_sort(sort);
                parameters.extend(self.types.subtypes(ty).into_iter().filter(|&it| self.types.is_parameter(it)));
            }
        }
        parameters.sort_unstable();
        parameters.dedup();
        parameters
    }

    pub(super) fn parameters_in(&mut self, term: TermId) -> TypeList {
        if !self.types.has_parameters {
            return TypeList::new();
        }
        let mut sorts =
            Vec::from_iter(self.problem.terms.subterms([term], |_| true).into_iter().map(|it| self.sort_of(it)));
        sorts.sort_unstable();
        sorts.dedup();
        self.parameters_of(sorts)
    }

    /// A definition whose body had a parameter of its own would give the function several values.
    pub(super) fn check_parameters(&mut self, sexp: Sexp, vars: &[TermId], body: TermId) -> Result<()> {
        let sorts: SortList = vars.iter().chain([&body]).map(|&term| self.sort_of(term)).collect();
        let own = self.parameters_of(sorts);
        let Some(stray) = self.parameters_in(body).into_iter().find(|it| !own.contains(it)) else { return Ok(()) };
        let stray = self.sort_of_type(stray);
        Err(sexp.type_error(format!("the sort parameter {} is in the body alone", self.sort_name(stray))))
    }

    /// The instance of a polymorphic function that fits these sorts best. They must still be checked against it.
    pub(super) fn instance(&mut self, generic: SymbolId, args: &[TermId], sort: Option<SortId>) -> Option<SymbolId> {
        let Mark::Instance(_, parameters, _) = self.marks[&generic].clone() else { unreachable!("it is its own") };
        let declared = self.problem.terms.symbol(generic).clone();
        let patterns: TypeList =
            declared.args.iter().chain([&declared.result]).map(|&it| self.types.of_sort(it)).collect();
        let actual: SortList = args.iter().map(|&arg| self.sort_of(arg)).chain(sort).collect();
        let values =
            self.types.matching(&parameters, &patterns, &actual).filter(|_| args.len() == declared.args.len())?;
        let at_values = |&pattern: &Type| {
            let ty = self.types.substitute(pattern, &parameters, &values);
            self.sort_of_type(ty)
        };
        let mut sorts: SortList = patterns.iter().map(at_values).collect();
        let result = sorts.pop()?;
        Some(self.marked(Mark::Instance(generic, parameters, values), &declared.name, &sorts, result))
    }

    /// `(assert-not F)` states a goal, as Vampire has it. That is to hold at all sorts, so each parameter gets a new one.
    pub(super) fn assert_not(&mut self, sexp: Sexp, names: &Names) -> Result<()> {
        self.witnesses = Some(Default::default());
        let input = self.input(sexp, names);
        let (witnesses, Input { name, formula, .. }) = (self.witnesses.take().unwrap_or_default(), input?);
        if !self.parameters_in(formula).is_empty() {
            let cause = "a goal must name its sort parameters itself, not through a definition";
            return Err(sexp.error(ErrorKind::Inappropriate, cause.into()));
        }
        let (level, formula) = (self.assertions.level(), self.terms().make(Op::Not, &[formula]));
        self.assertions.add(level, Input { name, role: Role::Axiom, formula });
        if !witnesses.is_empty() {
            self.assertions.note_gap(level, "a model cannot name the sorts at which the goal fails");
        }
        Ok(())
    }

    /// What a parameter's name means here.
    pub(super) fn parameter(&mut self, symbol: Sexp, parameter: Type) -> Type {
        let Self { witnesses: Some(witnesses), types, .. } = self else { return parameter };
        *witnesses.entry(parameter).or_insert_with(|| {
            let family = types.declare(symbol.spelling());
            types.apply(family, &[])
        })
    }
}
