//! The types and the constants that a script's sorts and symbols become.

use std::mem;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::Raiser;
use crate::logic::{self, Builtin, SortId, SortKind, SymbolId, SymbolKind, deep};
use crate::syntax::smtlib::maps::Mark;
use crate::syntax::smtlib::types::{Family, Theory, Type};
use crate::syntax::tptp;
use crate::typed::{Constant, ExprId, Former, Meaning, TypeId, TypeList};

/// What all instances of a constant share.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Scheme {
    Symbol(SymbolId),
    /// By the place of the constructor, and then 0 for itself, 1 for its tester, and from 2 on its selectors.
    Member(Family, u32, u32),
    Array(Builtin),
}

/// The sorts and symbols of the store that have a theory.
#[derive(Default)]
pub(super) struct Natives {
    pub(super) sorts: Vec<(TypeId, SortId)>,
    pub(super) symbols: Vec<(ExprId, SymbolId)>,
}

impl Raiser<'_> {
    pub(in crate::syntax::smtlib) fn sort(&mut self, sort: SortId) -> TypeId {
        let ty = self.script.types.of_sort(sort);
        self.ty(ty)
    }

    fn ty(&mut self, ty: Type) -> TypeId {
        if let Some(&known) = self.levels.done.get(&ty) {
            return known;
        }
        let (family, args) = self.script.types.parts(ty);
        let parts: TypeList = SmallVec::<[Type; 2]>::from(args).into_iter().map(|arg| deep(|| self.ty(arg))).collect();
        let (script, types) = (&self.script.types, &mut self.exprs.types);
        let raised = match (self.levels.parameters.iter().position(|&it| it == ty), script.theory_of_type(ty)) {
            (Some(level), _) => types.variable(level),
            _ if script.is_parameter(ty) => {
                self.levels.parameters.push(ty);
                types.variable(self.levels.parameters.len() - 1)
            }
            (_, Some(Theory::Basic(sort))) => TypeId::SORTS.iter().find(|it| it.1 == sort).expect("it is basic").0,
            (_, Some(Theory::Map)) => types.make(Former::Arrow, &parts),
            (_, theory) => {
                if theory.is_some() || script.template(family).is_some() {
                    self.raised.gap = Some("no model is sought where maps or sort parameters meet a theory");
                }
                let name = if theory == Some(Theory::Array) { "array" } else { script.name(family) };
                let declare = || types.declare(&tptp::free_word(&mut self.raised.names, name), parts.len());
                let former = *self.raised.formers.entry(family).or_insert_with(declare);
                types.make(Former::Named(former), &parts)
            }
        };
        if types.is_ground(raised) {
            self.raised.origins.insert(raised, ty);
        }
        *self.levels.done.entry(ty).or_insert(raised)
    }

    /// For a symbol that is no number and no operator of arithmetic.
    pub(in crate::syntax::smtlib) fn constant(&mut self, symbol: SymbolId) -> ExprId {
        let declared = self.script.problem.terms.symbol(symbol).clone();
        let mut parts_of = |sort| {
            let ty = self.script.types.of_sort(sort);
            let (family, args) = self.script.types.parts(ty);
            (family, args.to_vec())
        };
        let mut member = |sort, constructor, place| {
            let (family, args) = parts_of(sort);
            (Scheme::Member(family, constructor, place), args)
        };
        let (scheme, values) = match declared.kind {
            SymbolKind::Constructor { index } => member(declared.result, index, 0),
            SymbolKind::Tester { constructor } => member(declared.args[0], constructor, 1),
            SymbolKind::Selector { constructor, field } => member(declared.args[0], constructor, field + 2),
            SymbolKind::Builtin(builtin @ Builtin::ConstArray) => (Scheme::Array(builtin), parts_of(declared.result).1),
            SymbolKind::Builtin(builtin) => (Scheme::Array(builtin), parts_of(declared.args[0]).1),
            _ => match self.script.marks.get(&symbol) {
                Some(Mark::Instance(generic, _, values)) => (Scheme::Symbol(*generic), values.to_vec()),
                _ => (
                    Scheme::Symbol(symbol),
                    self.script.parameters_of(declared.args.iter().copied().chain([declared.result])).to_vec(),
                ),
            },
        };
        let is_new = !self.raised.constants.contains_key(&scheme);
        if !values.is_empty() || declared.kind != SymbolKind::Uninterpreted && !is_literal(&declared) {
            self.raised.gap.get_or_insert("no model is sought for a polymorphic function, or for one of a theory");
        }
        if is_new {
            let outer = mem::take(&mut self.levels);
            let constant = self.declaration(scheme, &declared);
            self.levels = outer;
            self.raised.constants.insert(scheme, self.exprs.declare(constant));
        }
        let values: TypeList = values.into_iter().map(|value| self.ty(value)).collect();
        let constant = self.exprs.instance(self.raised.constants[&scheme], &values);
        let is_element = matches!(self.script.problem.terms.sorts.kind(declared.result), SortKind::Uninterpreted);
        if is_new && is_literal(&declared) && !is_element && values.is_empty() {
            self.literals.push((constant, symbol));
        }
        constant
    }

    /// `declared` is one of its instances.
    fn declaration(&mut self, scheme: Scheme, declared: &logic::Symbol) -> Constant {
        let types = &mut self.script.types;
        let (name, parameters, signature): (&str, _, Vec<Type>) = match scheme {
            Scheme::Symbol(symbol) => {
                let generic = self.script.problem.terms.symbol(symbol);
                let sorts = Vec::from_iter(generic.args.iter().copied().chain([generic.result]));
                let signature = sorts.iter().map(|&sort| types.of_sort(sort)).collect();
                (&declared.name, self.script.parameters_of(sorts), signature)
            }
            Scheme::Member(family, constructor, place) => {
                let template = types.template(family).expect("it is a datatype").clone();
                let (own, fields) =
                    (types.apply(family, &template.parameters), &template.variants[constructor as usize].fields);
                let signature = match place {
                    0 => fields.iter().map(|field| field.1).chain([own]).collect(),
                    1 => vec![own, types.of_sort(SortId::BOOL)],
                    _ => vec![own, fields[place as usize - 2].1],
                };
                (&declared.name, template.parameters, signature)
            }
            Scheme::Array(builtin) => {
                let [index, element] = ["I", "E"].map(|name| {
                    let family = types.declare(name);
                    types.apply(family, &[])
                });
                let array = types.theory(Theory::Array, &[index, element]);
                let (name, signature) = match builtin {
                    Builtin::Select => ("select", vec![array, index, element]),
                    Builtin::Store => ("store", vec![array, index, element, array]),
                    _ => ("const", vec![element, array]),
                };
                (name, [index, element].into(), signature)
            }
        };
        self.levels.parameters = parameters.to_vec();
        let mut types: TypeList = signature.into_iter().map(|ty| self.ty(ty)).collect();
        let result = types.pop().expect("a signature has a result");
        let is_free = matches!(scheme, Scheme::Symbol(_)) && !is_literal(declared);
        let meaning = if is_free { Meaning::Free } else { Meaning::Native(types.len()) };
        let name = tptp::free_word(&mut self.raised.names, name).into();
        Constant { name, parameters: parameters.len(), ty: self.exprs.types.arrows(&types, result), meaning }
    }

    /// Those behind the types that were raised, with the sorts that they are made of.
    pub(super) fn natives(&mut self) -> Natives {
        let mut pending = Vec::from_iter(self.raised.origins.values().copied());
        pending.retain(|&ty| match self.script.types.theory_of_type(ty) {
            Some(theory) => !matches!(theory, Theory::Map | Theory::Basic(_)),
            None => self.script.types.template(self.script.types.parts(ty).0).is_some(),
        });
        pending.sort_unstable();
        let (mut natives, mut seen) =
            (Natives { symbols: mem::take(&mut self.literals), ..Natives::default() }, FxHashSet::default());
        while let Some(ty) = pending.pop() {
            if !seen.insert(ty) {
                continue;
            }
            let sort = self.script.sort_of_type(ty);
            natives.sorts.push((self.ty(ty), sort));
            pending.extend(self.script.types.parts(ty).1);
            for symbol in operators(self.script.terms(), sort) {
                natives.symbols.push((self.constant(symbol), symbol));
                let result = self.script.problem.terms.symbol(symbol).result;
                pending.push(self.script.types.of_sort(result));
            }
        }
        natives
    }
}

fn is_literal(symbol: &logic::Symbol) -> bool {
    matches!(symbol.kind, SymbolKind::Value | SymbolKind::Word(_) | SymbolKind::Text(_))
}

/// Those of an array or of a datatype.
fn operators(terms: &mut logic::Terms, sort: SortId) -> Vec<SymbolId> {
    if let SortKind::Array { element, .. } = *terms.sorts.kind(sort) {
        let shapes =
            [(Builtin::Select, sort, element), (Builtin::Store, sort, sort), (Builtin::ConstArray, element, sort)];
        return shapes.map(|(builtin, first, result)| terms.builtin_symbol(builtin, first, result)).into();
    }
    let members = |it: &logic::Constructor| [&[it.symbol, it.tester], &it.selectors[..]].concat();
    terms.sorts.constructors(sort).iter().flat_map(members).collect()
}
