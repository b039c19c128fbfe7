//! Sort expressions, which may hold parameters. The store has no such sorts, so the reader keeps
//! them here and makes a sort of the store for each instance that is used.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::model::quoted;
use super::sexp::Name;
use crate::logic::{Constructor, Datatype, IdVec, SortId, SortKind, SymbolKind, Terms, WIDEST, deep, define_id};

define_id!(
    /// A sort symbol, which makes a type of its arguments.
    Family
);
define_id!(
    /// A family applied to types, hash-consed.
    Type
);

pub(super) type TypeList = SmallVec<[Type; 2]>;

/// The theories' sort symbols, whose arguments and indices give their meaning.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Theory {
    Basic(SortId),
    Array,
    /// `->`, with two arguments.
    Map,
    BitVec(u32),
    Float(u32, u32),
    RoundingMode,
    String,
    RegLan,
    /// Z3's regular expressions over any sequence.
    RegEx,
    Seq,
}

#[derive(Clone)]
pub(super) struct Variant {
    pub(super) name: Name,
    pub(super) spelling: Box<str>,
    pub(super) fields: Vec<(Box<str>, Type)>,
}

#[derive(Clone, Default)]
pub(super) struct Template {
    pub(super) parameters: TypeList,
    pub(super) variants: Vec<Variant>,
    pub(super) codata: bool,
}

#[derive(Clone)]
enum Definition {
    Theory(Theory),
    /// A declared sort, or a parameter of one declaration.
    Opaque,
    /// By `declare-sort-parameter`.
    Parameter,
    Datatype(Template),
}

#[derive(Clone, Default)]
pub(super) struct Types {
    families: IdVec<Family, (Box<str>, Definition)>,
    theories: FxHashMap<Theory, Family>,
    types: IdVec<Type, (Family, TypeList)>,
    table: FxHashMap<(Family, TypeList), Type>,
    sorts: IdVec<Type, Option<SortId>>,
    origins: IdVec<SortId, Option<Type>>,
    /// Whether any was ever made. Other scripts are spared the search for them.
    pub(super) has_parameters: bool,
    pub(super) has_maps: bool,
}

/// A datatype, and which of its arguments have values.
type Shape = (Family, Vec<bool>);

impl Types {
    pub(super) fn declare(&mut self, name: &str) -> Family {
        self.families.push((name.into(), Definition::Opaque))
    }

    pub(super) fn parameter(&mut self, name: &str) -> Type {
        self.has_parameters = true;
        let family = self.families.push((name.into(), Definition::Parameter));
        self.apply(family, &[])
    }

    pub(super) fn is_parameter(&self, ty: Type) -> bool {
        matches!(self.families[self.types[ty].0].1, Definition::Parameter)
    }

    pub(super) fn name(&self, family: Family) -> &str {
        &self.families[family].0
    }

    pub(super) fn define_datatype(&mut self, family: Family, template: Template) {
        self.families[family].1 = Definition::Datatype(template);
    }

    pub(super) fn template(&self, family: Family) -> Option<&Template> {
        match &self.families[family].1 {
            Definition::Datatype(template) => Some(template),
            _ => None,
        }
    }

    pub(super) fn theory(&mut self, theory: Theory, args: &[Type]) -> Type {
        let family = *self.theories.entry(theory).or_insert_with(|| {
            self.has_maps |= theory == Theory::Map;
            let name = match theory {
                Theory::BitVec(width) => &format!("(_ BitVec {width})"),
                Theory::Float(exponent, significand) => &format!("(_ FloatingPoint {exponent} {significand})"),
                Theory::RoundingMode => "RoundingMode",
                Theory::String => "String",
                Theory::RegLan => "RegLan",
                Theory::RegEx => "RegEx",
                Theory::Seq => "Seq",
                Theory::Map => "->",
                // The store names these.
                Theory::Basic(_) | Theory::Array => "",
            };
            self.families.push((name.into(), Definition::Theory(theory)))
        });
        self.apply(family, args)
    }

    pub(super) fn apply(&mut self, family: Family, args: &[Type]) -> Type {
        *self.table.entry((family, args.into())).or_insert_with(|| self.types.push((family, args.into())))
    }

    pub(super) fn parts(&self, ty: Type) -> (Family, &[Type]) {
        (self.types[ty].0, &self.types[ty].1)
    }

    /// The type of a sort that the reader made, or of a basic one.
    pub(super) fn of_sort(&mut self, sort: SortId) -> Type {
        self.origin(sort).unwrap_or_else(|| self.theory(Theory::Basic(sort), &[]))
    }

    /// The same, but perhaps none for a basic one.
    pub(super) fn origin(&self, sort: SortId) -> Option<Type> {
        *self.origins.get(sort)?
    }

    /// For an argument of a type that has a sort.
    pub(super) fn made_sort(&self, ty: Type) -> SortId {
        self.sorts[ty].expect("the sorts of the arguments are made first")
    }

    pub(super) fn theory_of(&self, sort: SortId) -> Option<Theory> {
        self.theory_of_type(self.origin(sort)?)
    }

    pub(super) fn theory_of_type(&self, ty: Type) -> Option<Theory> {
        match self.families[self.types[ty].0].1 {
            Definition::Theory(theory) => Some(theory),
            _ => None,
        }
    }

    /// The sort as a script would write it. Its name in the store is clipped, and has no bars.
    pub(super) fn spell(&self, sort: SortId, terms: &Terms) -> String {
        match self.origins.get(sort) {
            Some(&Some(ty)) => self.spell_type(ty, terms),
            _ => terms.sorts.name(sort).into(),
        }
    }

    fn spell_type(&self, ty: Type, terms: &Terms) -> String {
        let (family, args) = self.parts(ty);
        let head = match &self.families[family] {
            &(_, Definition::Theory(Theory::Basic(sort))) => terms.sorts.name(sort).into(),
            (_, Definition::Theory(Theory::Array)) => "Array".into(),
            (name, Definition::Theory(_)) => name.to_string(),
            (name, _) => quoted(name),
        };
        let args: Vec<String> = deep(|| args.iter().map(|&arg| self.spell_type(arg, terms)).collect());
        if args.is_empty() { head } else { format!("({head} {})", args.join(" ")) }
    }

    pub(super) fn substitute(&mut self, ty: Type, parameters: &[Type], values: &[Type]) -> Type {
        if parameters.is_empty() {
            return ty;
        }
        self.replace(ty, &mut parameters.iter().copied().zip(values.iter().copied()).collect())
    }

    fn replace(&mut self, ty: Type, done: &mut FxHashMap<Type, Type>) -> Type {
        if let Some(&result) = done.get(&ty) {
            return result;
        }
        let (family, mut args) = self.types[ty].clone();
        deep(|| args.iter_mut().for_each(|arg| *arg = self.replace(*arg, done)));
        let result = self.apply(family, &args);
        done.insert(ty, result);
        result
    }

    /// The types that occur in `ty`, itself included, each once.
    pub(super) fn subtypes(&self, ty: Type) -> Vec<Type> {
        let (mut found, mut seen, mut next) = (vec![ty], FxHashSet::default(), 0);
        while let Some(&ty) = found.get(next) {
            found.extend(self.types[ty].1.iter().filter(|&&arg| seen.insert(arg)));
            next += 1;
        }
        found
    }

    /// The types that a value of `ty` can have in an index of an array or an argument of a map, at any depth. Some
    /// that hold no family from `oldest` on may be missing.
    pub(super) fn indices(&mut self, ty: Type, oldest: Family) -> Vec<Type> {
        let (mut work, mut seen, mut indices) = (vec![ty], FxHashSet::default(), Vec::new());
        while let Some(ty) = work.pop() {
            let (family, args) = self.types[ty].clone();
            match &self.families[family].1 {
                _ if !seen.insert(ty) || family < oldest && args.is_empty() => {}
                Definition::Datatype(template) => {
                    let Template { parameters, variants, .. } = template.clone();
                    let fields = variants.iter().flat_map(|variant| &variant.fields);
                    work.extend(fields.map(|field| self.substitute(field.1, &parameters, &args)));
                }
                definition => {
                    if matches!(definition, Definition::Theory(Theory::Array | Theory::Map)) {
                        indices.extend(self.subtypes(args[0]));
                    }
                    work.extend(args);
                }
            }
        }
        indices
    }

    /// The instance of a datatype that a constructor makes from arguments of these sorts. This is a
    /// proposal, which the arguments must still be checked against.
    pub(super) fn infer(&mut self, family: Family, constructor: usize, args: &[SortId]) -> Option<Type> {
        let Template { parameters, variants, .. } = self.template(family)?;
        let patterns: TypeList = variants[constructor].fields.iter().map(|field| field.1).collect();
        let values = self.matching(&parameters.clone(), &patterns, args)?;
        Some(self.apply(family, &values))
    }

    /// Proposes values for all parameters, with which the first patterns would be these sorts.
    pub(super) fn matching(&mut self, parameters: &[Type], patterns: &[Type], sorts: &[SortId]) -> Option<TypeList> {
        let actual: TypeList = sorts.iter().map(|&sort| self.of_sort(sort)).collect();
        let (int, real) = (self.of_sort(SortId::INT), self.of_sort(SortId::REAL));
        let mut values = vec![None; parameters.len()];
        let mut pairs: Vec<_> = patterns.iter().copied().zip(actual).collect();
        let mut seen = FxHashSet::default();
        while let Some((pattern, ty)) = pairs.pop() {
            if let Some(place) = parameters.iter().position(|&parameter| parameter == pattern) {
                if values[place].is_none_or(|old| (old, ty) == (int, real)) {
                    values[place] = Some(ty);
                }
            } else if self.types[pattern].0 == self.types[ty].0 && seen.insert((pattern, ty)) {
                pairs.extend(self.types[pattern].1.iter().copied().zip(self.types[ty].1.iter().copied()));
            }
        }
        values.into_iter().collect()
    }

    /// Whether a datatype has a finite value, given that its arguments do. Those before `oldest` are known to.
    pub(super) fn is_well_founded(&self, family: Family, oldest: Family) -> bool {
        let arity = self.template(family).map_or(0, |template| template.parameters.len());
        let mut inhabited = FxHashSet::default();
        loop {
            let known = inhabited.len();
            if self.has_value((family, vec![true; arity]), oldest, &mut inhabited, &mut FxHashSet::default()) {
                return true;
            }
            if inhabited.len() == known {
                return false;
            }
        }
    }

    /// One round of a least fixed point, which visits each shape once.
    fn has_value(
        &self,
        shape: Shape,
        oldest: Family,
        inhabited: &mut FxHashSet<Shape>,
        visited: &mut FxHashSet<Shape>,
    ) -> bool {
        let is_known = shape.0 < oldest && shape.1.iter().all(|&has| has);
        let Some(template) = self.template(shape.0).filter(|template| !template.codata && !is_known) else {
            return shape.1.iter().all(|&has| has);
        };
        if inhabited.contains(&shape) || !visited.insert(shape.clone()) {
            return inhabited.contains(&shape);
        }
        let mut has: FxHashMap<Type, bool> = template.parameters.iter().copied().zip(shape.1.clone()).collect();
        let mut field_has_value = |field: Type| {
            let mut types = self.subtypes(field);
            // Arguments are made before the types that they are in.
            types.sort_unstable();
            for ty in types {
                if !has.contains_key(&ty) {
                    let (family, args) = self.parts(ty);
                    let shape = (family, args.iter().map(|arg| has[arg]).collect());
                    has.insert(ty, deep(|| self.has_value(shape, oldest, inhabited, visited)));
                }
            }
            has[&field]
        };
        let found = template.variants.iter().any(|variant| variant.fields.iter().all(|field| field_has_value(field.1)));
        if found {
            inhabited.insert(shape);
        }
        found
    }

    /// The store's sort for a type without parameters.
    pub(super) fn sort(&mut self, ty: Type, terms: &mut Terms) -> SortId {
        if let Some(&Some(sort)) = self.sorts.get(ty) {
            return sort;
        }
        let (family, args) = self.types[ty].clone();
        let sorts: SmallVec<[SortId; 2]> = deep(|| args.iter().map(|&arg| self.sort(arg, terms)).collect());
        // An argument may be a datatype with a field of this very type.
        if let Some(&Some(sort)) = self.sorts.get(ty) {
            return sort;
        }
        let (name, definition) = &self.families[family];
        let mut declare = |kind| {
            // Clipped, or deeply nested sorts would have names of quadratic total length.
            let args: String = sorts.iter().map(|&sort| format!(" {:.200}", terms.sorts.name(sort))).collect();
            terms.sorts.declare(&if args.is_empty() { name.to_string() } else { format!("({name}{args})") }, kind)
        };
        let sort = match definition {
            Definition::Theory(Theory::Basic(sort)) => *sort,
            Definition::Theory(Theory::Array) => terms.sorts.array(sorts[0], sorts[1]),
            &Definition::Theory(Theory::BitVec(width @ ..=WIDEST)) => terms.sorts.words(width),
            Definition::Theory(Theory::String) => declare(SortKind::Texts),
            Definition::Theory(_) => declare(SortKind::Abstracted),
            Definition::Opaque | Definition::Parameter | Definition::Datatype(_) => declare(SortKind::Uninterpreted),
        };
        *self.sorts.entry(ty) = Some(sort);
        *self.origins.entry(sort) = Some(ty);
        if let Some(template) = self.template(family).cloned() {
            let datatype = deep(|| self.instantiate(&template, &args, sort, terms));
            terms.sorts.define_datatype(sort, datatype);
        }
        sort
    }

    fn instantiate(&mut self, template: &Template, args: &[Type], sort: SortId, terms: &mut Terms) -> Datatype {
        let mut constructors = Vec::new();
        for (index, Variant { spelling, fields, .. }) in (0..).zip(&template.variants) {
            let (mut sorts, mut selectors) = (Vec::new(), Vec::new());
            for (field, (name, ty)) in (0..).zip(fields) {
                let ty = self.substitute(*ty, &template.parameters, args);
                let result = self.sort(ty, terms);
                sorts.push(result);
                selectors.push(terms.declare(
                    name,
                    &[sort],
                    result,
                    SymbolKind::Selector { constructor: index, field },
                ));
            }
            let symbol = terms.declare(spelling, &sorts, sort, SymbolKind::Constructor { index });
            let kind = SymbolKind::Tester { constructor: index };
            let tester = terms.declare(&format!("is-{spelling}"), &[sort], SortId::BOOL, kind);
            constructors.push(Constructor { symbol, tester, selectors });
        }
        Datatype { constructors, codata: template.codata }
    }
}
