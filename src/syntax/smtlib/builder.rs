//! A script that a program makes by calls, with no text to read.
//!
//! It shares the reader's tables, so its terms have the reader's shapes, and its models and proofs are printed and
//! read back as those of any script. A name has one meaning here, and a declaration that fails changes nothing.

use std::io;

use rustc_hash::FxHashSet;

use super::Reader;
use super::scope::{Function, Level};
use super::sort::SortMeaning;
use super::theory::Operator;
use super::types::{Family, Template, Theory, Variant};
use crate::logic::{Input, SortId, SymbolId, SymbolKind, TermId, Terms};
use crate::syntax::Document;

/// A constructor's name, and each field's name and sort, where `None` is the datatype itself.
pub(crate) type ConstructorDraft<'a> = (&'a str, Vec<(&'a str, Option<SortId>)>);

pub(crate) struct Builder(Reader<io::Empty>);

/// Whether a model could name it, and be read back.
fn check_spelling(name: &str) -> Result<(), String> {
    if name.is_empty() || name.starts_with('@') || name.contains(|c: char| matches!(c, '|' | '\\') || c.is_control()) {
        return Err(format!(
            "{name:?} is no name: it is empty, starts with `@`, or has `|`, `\\` or a control character"
        ));
    }
    Ok(())
}

impl Builder {
    /// `file` is where a proof says that the formulas come from.
    pub(crate) fn new(file: &str) -> Self {
        Self(Reader::new(io::empty(), file))
    }

    pub(crate) fn terms(&mut self) -> &mut Terms {
        self.0.script.terms()
    }

    pub(crate) fn spell(&self, sort: SortId) -> String {
        self.0.script.types.spell(sort, &self.0.script.problem.terms)
    }

    fn declare_family(&mut self, name: &str) -> Result<Family, String> {
        check_spelling(name)?;
        let (key, script) = (self.0.names.intern(name), &mut self.0.script);
        if matches!(name, "Bool" | "Int" | "Real" | "Array") || script.sorts.meanings(key).next().is_some() {
            return Err(format!("the sort `{name}` is already declared"));
        }
        let family = script.types.declare(name);
        script.sorts.declare(key, Level::GLOBAL, SortMeaning::Family { family, arity: 0 });
        Ok(family)
    }

    pub(crate) fn declare_sort(&mut self, name: &str) -> Result<SortId, String> {
        let family = self.declare_family(name)?;
        let ty = self.0.script.types.apply(family, &[]);
        Ok(self.0.script.sort_of_type(ty))
    }

    pub(crate) fn array_sort(&mut self, index: SortId, element: SortId) -> SortId {
        let types = &mut self.0.script.types;
        let parts = [index, element].map(|sort| types.of_sort(sort));
        let ty = types.theory(Theory::Array, &parts);
        self.0.script.sort_of_type(ty)
    }

    fn check_function_name(&self, name: &str) -> Result<(), String> {
        check_spelling(name)?;
        if Operator::named(name).is_some() {
            return Err(format!("`{name}` is an operator of SMT-LIB"));
        }
        match self.0.names.find(name).and_then(|key| self.0.script.functions.meanings(key).next()) {
            Some(_) => Err(format!("`{name}` is already declared")),
            None => Ok(()),
        }
    }

    pub(crate) fn declare_function(&mut self, name: &str, args: &[SortId], result: SortId) -> Result<SymbolId, String> {
        self.check_function_name(name)?;
        let symbol = self.terms().declare(name, args, result, SymbolKind::Uninterpreted);
        self.0.script.functions.declare(self.0.names.intern(name), Level::GLOBAL, Function::Declared(symbol));
        Ok(symbol)
    }

    pub(crate) fn declare_datatype(&mut self, name: &str, constructors: &[ConstructorDraft]) -> Result<SortId, String> {
        let mut seen = FxHashSet::default();
        for &function in constructors.iter().flat_map(|(name, fields)| fields.iter().map(|it| &it.0).chain([name])) {
            self.check_function_name(function)?;
            if !seen.insert(function) {
                return Err(format!("`{function}` is declared twice"));
            }
        }
        if constructors.iter().all(|(_, fields)| fields.iter().any(|field| field.1.is_none())) {
            return Err(format!("`{name}` has no finite value"));
        }
        let family = self.declare_family(name)?;
        let Reader { names, script, .. } = &mut self.0;
        let (own, mut variants) = (script.types.apply(family, &[]), Vec::new());
        for (index, (spelling, drafts)) in constructors.iter().enumerate() {
            let (name, mut fields) = (names.intern(spelling), Vec::new());
            script.functions.declare(name, Level::GLOBAL, Function::Constructor { family, index });
            for (field, &(selector, sort)) in drafts.iter().enumerate() {
                let meaning = Function::Selector { family, constructor: index, field };
                script.functions.declare(names.intern(selector), Level::GLOBAL, meaning);
                fields.push((selector.into(), sort.map_or(own, |sort| script.types.of_sort(sort))));
            }
            variants.push(Variant { name, spelling: (*spelling).into(), fields });
        }
        script.types.define_datatype(family, Template { variants, ..Template::default() });
        Ok(script.sort_of_type(own))
    }

    /// Applies the operator of this name. `None` if the arguments do not fit it. Only `const` needs its `sort`.
    pub(crate) fn operate(&mut self, name: &str, args: &mut [TermId], sort: Option<SortId>) -> Option<TermId> {
        self.0.script.apply_operator(Operator::named(name)?, args, sort)
    }

    /// All that was declared and made, with the inputs that the caller gives it.
    pub(crate) fn in_place(&mut self) -> &mut dyn Document {
        &mut self.0
    }

    /// A copy of all that was declared and made, with these inputs.
    pub(crate) fn document(&self, inputs: Vec<Input>) -> Box<dyn Document + Send> {
        let mut document = self.0.duplicate();
        document.problem().inputs = inputs;
        document
    }
}
