//! Polymorphism within a term store that has none.
//!
//! A type variable is a sort of its own, and so is each application of a type constructor. A
//! polymorphic symbol has one instance for each list of type arguments. The tables here remember
//! how these were made, so that formulas are checked once and instantiated later.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::print::quoted;
use super::signature::Signature;
use crate::logic::{Args, IdVec, Op, SortId, SortKind, SymbolId, SymbolKind, TermId, deep, define_id};

define_id!(
    /// A type constructor.
    FormerId
);
define_id!(
    /// A polymorphic symbol.
    SchemeId
);

pub(super) type SortList = SmallVec<[SortId; 4]>;
/// Type variables with their values.
pub(super) type Bindings = [(SortId, SortId)];

/// The type of a symbol.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Scheme {
    pub(super) parameters: SortList,
    pub(super) args: SortList,
    pub(super) result: SortId,
}

impl Scheme {
    /// The number of arguments, types included.
    pub(super) fn arity(&self) -> usize {
        self.parameters.len() + self.args.len()
    }
}

/// A polymorphic symbol with its type arguments.
pub(super) type Instance = (SchemeId, SortList);

/// A quantifier over types. In a term it is a symbol, applied to its body.
#[derive(Clone)]
pub(super) struct TypeBinder {
    pub(super) universal: bool,
    pub(super) variables: SortList,
}

/// A type variable, which has no former, or an application.
#[derive(Clone)]
struct Type {
    former: Option<FormerId>,
    args: SortList,
    size: u32,
    ground: bool,
}

#[derive(Clone, Default)]
pub(super) struct Types {
    formers: IdVec<FormerId, Box<str>>,
    /// The other sorts are ground and have no parts.
    types: FxHashMap<SortId, Type>,
    applications: FxHashMap<(FormerId, SortList), SortId>,
    /// All schemes use these, so that equal ones are identical.
    parameters: Vec<SortId>,
    schemes: IdVec<SchemeId, (Box<str>, SymbolKind, Scheme)>,
    symbols: FxHashMap<Instance, SymbolId>,
    instances: FxHashMap<SymbolId, Instance>,
    binders: FxHashMap<SymbolId, TypeBinder>,
}

impl Types {
    pub(super) fn add_former(&mut self, name: &str) -> FormerId {
        self.formers.push(name.into())
    }

    pub(super) fn former_count(&self) -> usize {
        self.formers.len()
    }

    /// The constructor that makes a type.
    pub(super) fn former(&self, sort: SortId) -> Option<FormerId> {
        self.types.get(&sort)?.former
    }

    /// Makes a constructor without arguments for a sort that was made elsewhere.
    pub(super) fn adopt(&mut self, name: &str, sort: SortId) -> FormerId {
        let former = self.add_former(name);
        self.types.insert(sort, Type { former: Some(former), args: SortList::new(), size: 1, ground: true });
        self.applications.insert((former, SortList::new()), sort);
        former
    }

    pub(super) fn add_scheme(&mut self, name: &str, kind: SymbolKind, scheme: Scheme) -> SchemeId {
        self.schemes.push((name.into(), kind, scheme))
    }

    pub(super) fn scheme(&self, scheme: SchemeId) -> &Scheme {
        &self.schemes[scheme].2
    }

    /// As it is written.
    pub(super) fn scheme_name(&self, scheme: SchemeId) -> String {
        let (name, kind, _) = &self.schemes[scheme];
        if *kind == SymbolKind::Abstracted { name.to_string() } else { quoted(name) }
    }

    pub(super) fn instance(&self, op: Op) -> Option<&Instance> {
        if let Op::App(symbol) = op { self.instances.get(&symbol) } else { None }
    }

    pub(super) fn binder(&self, op: Op) -> Option<&TypeBinder> {
        if let Op::App(symbol) = op { self.binders.get(&symbol) } else { None }
    }

    /// How many quantifiers over types were made.
    pub(super) fn binder_count(&self) -> usize {
        self.binders.len()
    }

    pub(super) fn is_ground(&self, sort: SortId) -> bool {
        self.types.get(&sort).is_none_or(|ty| ty.ground)
    }

    pub(super) fn size(&self, sort: SortId) -> u32 {
        self.types.get(&sort).map_or(1, |ty| ty.size)
    }

    /// The arguments of a type constructor.
    pub(super) fn parts(&self, sort: SortId) -> &[SortId] {
        self.types.get(&sort).map_or(&[], |ty| &ty.args)
    }

    /// The instance of a type, if it has been made before.
    pub(super) fn find(&self, sort: SortId, bindings: &Bindings) -> Option<SortId> {
        let Some(ty) = self.types.get(&sort).filter(|ty| !ty.ground) else { return Some(sort) };
        let Some(former) = ty.former else { return Some(value(sort, bindings)) };
        let args = deep(|| ty.args.iter().map(|&arg| self.find(arg, bindings)).collect::<Option<_>>())?;
        self.applications.get(&(former, args)).copied()
    }
}

fn value(variable: SortId, bindings: &Bindings) -> SortId {
    bindings.iter().find(|(other, _)| *other == variable).map_or(variable, |&(_, value)| value)
}

impl Signature {
    pub(super) fn type_variable(&mut self, name: &str) -> SortId {
        let sort = self.terms.sorts.declare(name, SortKind::Uninterpreted);
        self.types.types.insert(sort, Type { former: None, args: SortList::new(), size: 1, ground: false });
        sort
    }

    /// The type variable for this place in a scheme. Places are asked for in order.
    pub(super) fn parameter(&mut self, place: usize) -> SortId {
        if place == self.types.parameters.len() {
            let variable = self.type_variable(&format!("T{}", place + 1));
            self.types.parameters.push(variable);
        }
        self.types.parameters[place]
    }

    /// Clipped, or nested types would have names of quadratic total length.
    fn applied_name(&self, name: &str, args: &[SortId]) -> String {
        let args: Vec<String> = args.iter().map(|&arg| format!("{:.200}", self.sort_name(arg))).collect();
        if args.is_empty() { name.into() } else { format!("{name}({})", args.join(",")) }
    }

    pub(super) fn apply_former(&mut self, former: FormerId, args: SortList) -> SortId {
        let key = (former, args);
        if let Some(&sort) = self.types.applications.get(&key) {
            return sort;
        }
        let args = key.1.clone();
        let name = self.applied_name(&self.types.formers[former], &args);
        let sort = self.terms.sorts.declare(&name, SortKind::Uninterpreted);
        let size = args.iter().fold(1, |size: u32, &arg| size.saturating_add(self.types.size(arg)));
        let ground = args.iter().all(|&arg| self.types.is_ground(arg));
        self.types.types.insert(sort, Type { former: Some(former), args, size, ground });
        self.types.applications.insert(key, sort);
        sort
    }

    pub(super) fn apply_scheme(&mut self, instance: Instance) -> SymbolId {
        if let Some(&symbol) = self.types.symbols.get(&instance) {
            return symbol;
        }
        let (name, kind, scheme) = self.types.schemes[instance.0].clone();
        let bindings: Vec<_> = scheme.parameters.iter().copied().zip(instance.1.iter().copied()).collect();
        let (args, result) = (self.sorts_at(&scheme.args, &bindings), self.sort_at(scheme.result, &bindings));
        let symbol = self.terms.declare(&self.applied_name(&name, &instance.1), &args, result, kind);
        self.types.symbols.insert(instance.clone(), symbol);
        self.types.instances.insert(symbol, instance);
        symbol
    }

    pub(super) fn quantify_types(&mut self, binder: TypeBinder, body: TermId) -> TermId {
        let symbol = self.terms.declare("", &[SortId::BOOL], SortId::BOOL, SymbolKind::Abstracted);
        self.types.binders.insert(symbol, binder);
        self.terms.app(symbol, &[body])
    }

    fn sort_at(&mut self, sort: SortId, bindings: &Bindings) -> SortId {
        let Some(ty) = self.types.types.get(&sort).filter(|ty| !ty.ground) else { return sort };
        let (Some(former), args) = (ty.former, ty.args.clone()) else { return value(sort, bindings) };
        let args = deep(|| self.sorts_at(&args, bindings));
        self.apply_former(former, args)
    }

    fn sorts_at(&mut self, sorts: &[SortId], bindings: &Bindings) -> SortList {
        sorts.iter().map(|&sort| self.sort_at(sort, bindings)).collect()
    }

    /// Substitutes types in a formula. The sorts of its free variables must not change.
    pub(super) fn formula_at(&mut self, formula: TermId, bindings: &Bindings) -> TermId {
        let mut done = FxHashMap::default();
        for term in self.terms.subterms([formula], |_| true) {
            let (op, sort) = (self.terms.op(term), self.terms.sort(term));
            let args: Args = self.terms.args(term).iter().map(|arg| done[arg]).collect();
            let result = if let Some((scheme, types)) = self.types.instance(op).cloned() {
                let types = self.sorts_at(&types, bindings);
                let symbol = self.apply_scheme((scheme, types));
                self.terms.app(symbol, &args)
            } else if let Op::Var(_) = op {
                let new = self.sort_at(sort, bindings);
                if new == sort { term } else { self.terms.fresh_var(new) }
            } else {
                self.terms.make(op, &args)
            };
            done.insert(term, result);
        }
        done[&formula]
    }
}
