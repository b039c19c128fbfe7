//! How a proof writes each sort and symbol. Asking for a name the first time declares it.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::setting::{Setting, Spelling};
use super::words;
use crate::logic::{Id, IdVec, Op, SortId, SymbolId, SymbolKind, deep};
use crate::syntax::namespace::Namespace;
use crate::syntax::tptp::print::quoted;
use crate::syntax::tptp::types::{FormerId, Scheme, SchemeId};

/// The start of an application.
pub(super) struct Head {
    pub(super) text: String,
    /// Whether it ends in type arguments, whose bracket is still open.
    pub(super) is_open: bool,
}

pub(super) struct Names<'a> {
    setting: &'a Setting<'a>,
    typed: bool,
    /// The names that are left for what the problem lacks.
    fresh: Namespace,
    sorts: IdVec<SortId, Option<String>>,
    symbols: IdVec<SymbolId, Option<Head>>,
    formers: FxHashSet<FormerId>,
    schemes: FxHashSet<SchemeId>,
    /// The `type` formulas, each with its line break.
    pub(super) declarations: String,
    declared: usize,
}

impl<'a> Names<'a> {
    /// `fresh` has none of the setting's words left.
    pub(super) fn new(setting: &'a Setting<'a>, mut fresh: Namespace, typed: bool) -> Self {
        let terms = &setting.signature.terms;
        // An SMT-LIB script may also declare what it never asserts anything of.
        let symbols = terms.symbol_ids().map(|symbol| &*terms.symbol(symbol).name);
        let names = symbols.chain(terms.sorts.ids().map(|sort| terms.sorts.name(sort)));
        names.filter(|name| name.starts_with('s')).for_each(|name| fresh.reserve(name));
        let (sorts, symbols, formers, schemes, declarations, declared) = Default::default();
        Self { setting, typed, fresh, sorts, symbols, formers, schemes, declarations, declared }
    }

    fn declare(&mut self, name: &str, declared: &str) {
        if self.typed {
            self.declared += 1;
            _ = writeln!(self.declarations, "tff(t{}, type, {name}: {declared}).", self.declared);
        }
    }

    pub(super) fn sort(&mut self, sort: SortId) -> &str {
        if self.sorts.entry(sort).is_none() {
            self.sorts[sort] = Some(deep(|| self.spell_sort(sort)));
        }
        self.sorts[sort].as_ref().expect("it was just spelt")
    }

    fn sorts(&mut self, sorts: &[SortId]) -> Vec<String> {
        sorts.iter().map(|&sort| self.sort(sort).into()).collect()
    }

    fn spell_sort(&mut self, sort: SortId) -> String {
        let Setting { signature, formers, .. } = self.setting;
        if sort == SortId::BOOL || sort.is_numeric() || sort == signature.individual {
            return signature.sort_name(sort).into();
        }
        let Some(former) = signature.types.former(sort) else {
            if !signature.types.is_ground(sort) {
                return format!("T{}", sort.index());
            }
            let name = match signature.terms.sorts.width(sort) {
                0 => self.fresh.numbered("sS"),
                _ => quoted(&self.fresh.claim(signature.terms.sorts.name(sort))),
            };
            self.declare(&name, "$tType");
            return name;
        };
        let (name, parts) = (quoted(&formers[&former]), self.sorts(signature.types.parts(sort)));
        if self.formers.insert(former) {
            self.declare(&name, &mapping(&vec!["$tType".into(); parts.len()], "$tType"));
        }
        if parts.is_empty() { name } else { format!("{name}({})", parts.join(",")) }
    }

    fn type_of(&mut self, args: &[SortId], result: SortId) -> String {
        mapping(&self.sorts(args), self.sort(result))
    }

    /// Names and declares a symbol that the problem lacks.
    pub(super) fn fresh(&mut self, stem: &str, args: &[SortId], result: SortId) -> String {
        let (name, declared) = (self.fresh.numbered(stem), self.type_of(args, result));
        self.declare(&name, &declared);
        name
    }

    /// Not for numbers and theory operators.
    pub(super) fn symbol(&mut self, symbol: SymbolId) -> &Head {
        if self.symbols.entry(symbol).is_none() {
            self.symbols[symbol] = Some(match self.setting.signature.types.instance(Op::App(symbol)) {
                Some((scheme, types)) => Head { text: self.spell_instance(*scheme, types), is_open: true },
                None => Head { text: self.spell_symbol(symbol), is_open: false },
            });
        }
        self.symbols[symbol].as_ref().expect("it was just spelt")
    }

    fn spell_symbol(&mut self, id: SymbolId) -> String {
        let symbol = self.setting.signature.terms.symbol(id);
        let of_words = || words::name(&self.setting.signature.terms, id);
        let name = match (self.setting.spellings.get(&id), &symbol.kind) {
            (None, SymbolKind::Word(_) | SymbolKind::WordOp(_) | SymbolKind::Text(_)) => {
                quoted(&self.fresh.claim(&of_words().unwrap_or_default()))
            }
            (None, SymbolKind::Skolem) => return self.fresh("sK", &symbol.args, symbol.result),
            (None, _) if symbol.result == SortId::BOOL => return self.fresh("sP", &symbol.args, symbol.result),
            (None, _) => return self.fresh("sF", &symbol.args, symbol.result),
            (Some(Spelling::Defined), _) => return symbol.name.to_string(),
            (Some(Spelling::Alias(word)), _) if self.typed => word.clone(),
            (_, SymbolKind::Abstracted | SymbolKind::Value) => symbol.name.to_string(),
            _ => quoted(&symbol.name),
        };
        let declared = self.type_of(&symbol.args, symbol.result);
        self.declare(&name, &declared);
        name
    }

    fn spell_instance(&mut self, scheme: SchemeId, types: &[SortId]) -> String {
        let table = &self.setting.signature.types;
        let name = table.scheme_name(scheme);
        if self.schemes.insert(scheme) {
            let Scheme { parameters, args, result } = table.scheme(scheme);
            let (parameters, body) = (self.type_variables(parameters), self.type_of(args, *result));
            let body = if args.is_empty() { body } else { format!("({body})") };
            self.declare(&name, &format!("!>{parameters}: {body}"));
        }
        format!("{name}({}", self.sorts(types).join(","))
    }

    /// The list of a quantifier over types.
    pub(super) fn type_variables(&mut self, variables: &[SortId]) -> String {
        format!("[{}:$tType]", self.sorts(variables).join(":$tType,"))
    }
}

fn mapping(args: &[String], result: &str) -> String {
    match args {
        [] => result.into(),
        [arg] => format!("{arg} > {result}"),
        _ => format!("({}) > {result}", args.join(" * ")),
    }
}
