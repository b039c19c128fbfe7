//! Sorts and terms as SMT-LIB text, with `let` for shared subterms.

use rustc_hash::{FxHashMap, FxHashSet};

use super::spelling::{bit_test, is_reserved, legal, number, operator, quoted};
use crate::logic::{Op, SortId, SortKind, SymbolId, SymbolKind, TermId, Terms, deep};
use crate::syntax::listing::{Unprintable, Vocabulary, repeated};
use crate::syntax::namespace::{Namespace, Preference};

/// A subterm of at most this size reads better repeated than named.
const LARGEST_REPEATED: u32 = 16;
/// Sorts have no `let`, and `define-sort` can double one with each line.
const LONGEST_SORT: usize = 10_000;

/// Prints the terms over one vocabulary, always with the same names.
pub(crate) struct Printer<'a> {
    terms: &'a Terms,
    sorts: FxHashMap<SortId, String>,
    symbols: FxHashMap<SymbolId, String>,
    functions: Namespace,
    /// The closed terms that the output has defined.
    defined: FxHashMap<TermId, String>,
    /// The names for variables and for shared subterms. Each term uses them from the first.
    locals: [Vec<String>; 2],
}

/// Whether a symbol is a theory's own, so that its name is its text.
pub(super) fn is_predefined(terms: &Terms, symbol: SymbolId) -> bool {
    let symbol = terms.symbol(symbol);
    matches!(symbol.kind, SymbolKind::Abstracted | SymbolKind::Word(_) | SymbolKind::WordOp(_) | SymbolKind::Text(_))
        || symbol.kind == SymbolKind::Value && matches!(terms.sorts.kind(symbol.result), SortKind::Abstracted)
}

fn is_declared(terms: &Terms, sort: SortId) -> bool {
    matches!(terms.sorts.kind(sort), SortKind::Uninterpreted | SortKind::Datatype(_))
}

fn spell_sorts(terms: &Terms, vocabulary: &Vocabulary) -> Result<FxHashMap<SortId, String>, Unprintable> {
    let (declared, others): (Vec<SortId>, Vec<SortId>) =
        vocabulary.sorts.iter().partition(|&&sort| is_declared(terms, sort));
    let preferences = declared.into_iter().map(|sort| (sort, Preference::Exactly(legal(terms.sorts.name(sort)))));
    let mut sorts = Namespace::new(is_reserved).grant(preferences);
    sorts.values_mut().for_each(|name| *name = quoted(name));
    for sort in others {
        let name = terms.sorts.name(sort);
        let text = match terms.sorts.kind(sort) {
            SortKind::Array { index, element } => format!("(Array {} {})", sorts[index], sorts[element]),
            SortKind::Abstracted if !is_spelled_by_name(terms, name) => {
                return Err(Unprintable(format!("the sort {name}: its elements are not of a theory's sort")));
            }
            _ => name.into(),
        };
        if text.len() > LONGEST_SORT {
            return Err(Unprintable(format!("the sort {name:.60}...: it is nested too deeply")));
        }
        sorts.insert(sort, text);
    }
    Ok(sorts)
}

/// An abstracted sort has only its name, which is of no use if it is clipped or holds a declared sort's.
fn is_spelled_by_name(terms: &Terms, name: &str) -> bool {
    let mut declared = terms.sorts.ids().filter(|&sort| is_declared(terms, sort)).map(|sort| terms.sorts.name(sort));
    let Some(element) = name.strip_prefix("(Seq ").or(name.strip_prefix("(RegEx ")) else { return true };
    let words = || element.split(['(', ')', ' ']).filter(|word| !word.is_empty());
    element.len() <= 200
        && words().all(|word| is_reserved(word) || word.parse::<u32>().is_ok())
        && !declared.any(|other| words().any(|word| other.trim_start_matches('(').split(' ').next() == Some(word)))
}

impl<'a> Printer<'a> {
    pub(crate) fn new(terms: &'a Terms, vocabulary: &Vocabulary) -> Result<Self, Unprintable> {
        let (predefined, declared): (Vec<SymbolId>, Vec<SymbolId>) =
            vocabulary.symbols.iter().partition(|&&symbol| is_predefined(terms, symbol));
        let preference = |id: SymbolId| (id, Preference::of(terms.symbol(id), legal(&terms.symbol(id).name)));
        let mut functions = Namespace::new(is_reserved);
        let mut symbols = functions.grant(declared.into_iter().map(preference));
        symbols.values_mut().for_each(|name| *name = quoted(name));
        let sorts = spell_sorts(terms, vocabulary)?;
        symbols.extend(predefined.into_iter().map(|id| match &*terms.symbol(id).name {
            "seq.empty" => (id, format!("(as seq.empty {})", sorts[&terms.symbol(id).result])),
            name => (id, name.into()),
        }));
        Ok(Self { terms, sorts, symbols, functions, defined: FxHashMap::default(), locals: Default::default() })
    }

    pub(crate) fn sort(&self, sort: SortId) -> &str {
        &self.sorts[&sort]
    }

    pub(crate) fn symbol(&self, symbol: SymbolId) -> &str {
        &self.symbols[&symbol]
    }

    /// A name like this one that nothing else has, as for `:named`.
    pub(crate) fn label(&mut self, name: &str) -> String {
        quoted(&self.functions.claim(&legal(name)))
    }

    /// The command that defines a closed term. From now on it is printed by its name.
    pub(crate) fn define(&mut self, term: TermId) -> String {
        let (body, name) = (self.term(term), self.functions.numbered("sD"));
        let command = format!("(define-fun {name} () {} {body})", self.sort(self.terms.sort(term)));
        self.defined.insert(term, name);
        command
    }

    /// The text of a closed term.
    pub(crate) fn term(&mut self, term: TermId) -> String {
        let terms = self.terms;
        let mut shared = repeated(terms, &[], &terms.subterms([term], |term| !self.defined.contains_key(&term)));
        shared.retain(|&term| {
            terms.size(term) > LARGEST_REPEATED && !matches!(terms.op(term), Op::Pattern | Op::NoPattern)
        });
        let (out, names, counts, in_scope) = Default::default();
        let mut writer = Writer { printer: self, terms, out, shared, names, counts, in_scope };
        writer.scope(term, &[]);
        writer.out
    }
}

struct Writer<'a, 'p> {
    printer: &'p mut Printer<'a>,
    terms: &'a Terms,
    out: String,
    shared: FxHashSet<TermId>,
    /// The place of each variable and shared subterm in its list of the printer's local names.
    names: FxHashMap<TermId, usize>,
    counts: [usize; 2],
    /// The variables and shared subterms that are bound here.
    in_scope: FxHashSet<TermId>,
}

impl Writer<'_, '_> {
    fn local(&mut self, term: TermId) {
        let kind = usize::from(!matches!(self.terms.op(term), Op::Var(_)));
        let place = *self.names.entry(term).or_insert(self.counts[kind]);
        self.counts[kind] = self.counts[kind].max(place + 1);
        let Printer { locals, functions, .. } = &mut *self.printer;
        if place == locals[kind].len() {
            locals[kind].push(functions.numbered(["x", "t"][kind]));
        }
        self.out += &locals[kind][place];
    }

    /// A term right below the binder of `vars`, or with none, at the top. A shared subterm is bound as
    /// soon as all its variables are, and again wherever one of them is bound anew.
    fn scope(&mut self, term: TermId, vars: &[TermId]) {
        let terms = self.terms;
        let is_new = |term: TermId| {
            !self.shared.is_empty()
                && !self.printer.defined.contains_key(&term)
                && (vars.is_empty() || terms.free_vars(term).iter().any(|var| vars.contains(var)))
        };
        let mut lets = terms.subterms([term], is_new);
        let is_root_new = lets.pop().is_some();
        lets.retain(|&it| self.shared.contains(&it) && terms.free_vars(it).iter().all(|v| self.in_scope.contains(v)));
        let mut added = Vec::new();
        for &shared in &lets {
            self.out += "(let ((";
            self.local(shared);
            self.out += " ";
            self.expand(shared);
            self.out += ")) ";
            added.extend(self.in_scope.insert(shared).then_some(shared));
        }
        if is_root_new {
            self.expand(term)
        } else {
            self.write(term)
        }
        self.out += &")".repeat(lets.len());
        added.iter().for_each(|shared| _ = self.in_scope.remove(shared));
    }

    fn write(&mut self, term: TermId) {
        match self.printer.defined.get(&term) {
            Some(name) => self.out += name,
            None if self.in_scope.contains(&term) => self.local(term),
            None => self.expand(term),
        }
    }

    fn expand(&mut self, term: TermId) {
        let terms = self.terms;
        let head = match terms.op(term) {
            Op::Var(_) => return self.local(term),
            Op::Forall(_) => return deep(|| self.quantified("forall", term)),
            Op::Exists(_) => return deep(|| self.quantified("exists", term)),
            Op::App(symbol) => &self.head(symbol),
            op => connective(op).expect("a hint is printed with its quantifier"),
        };
        if terms.args(term).is_empty() {
            return self.out += head;
        }
        let (head, end) = bit_test(terms, term).unwrap_or((head.into(), ")"));
        self.out.extend(["(", &head]);
        for &arg in terms.args(term) {
            self.out += " ";
            deep(|| self.write(arg));
        }
        self.out += end;
    }

    fn head(&self, id: SymbolId) -> String {
        let symbol = self.terms.symbol(id);
        match &symbol.kind {
            SymbolKind::Number(value) => number(value, symbol.result),
            SymbolKind::Tester { constructor } => {
                let constructor = &self.terms.sorts.constructors(symbol.args[0])[*constructor as usize];
                format!("(_ is {})", self.printer.symbol(constructor.symbol))
            }
            SymbolKind::Builtin(builtin) => operator(builtin, || self.printer.sort(symbol.result).into()),
            _ => self.printer.symbol(id).into(),
        }
    }

    fn quantified(&mut self, word: &str, term: TermId) {
        let terms = self.terms;
        let binder = terms.binder(term).expect("the term is quantified");
        self.out.extend(["(", word, " ("]);
        let mut added = Vec::new();
        for (at, &var) in binder.vars.iter().enumerate() {
            self.out += if at == 0 { "(" } else { " (" };
            self.local(var);
            self.out.extend([" ", self.printer.sort(terms.sort(var)), ")"]);
            added.extend(self.in_scope.insert(var).then_some(var));
        }
        self.out += if binder.hints.is_empty() { ") " } else { ") (! " };
        self.scope(binder.body, binder.vars);
        for &hint in binder.hints {
            self.out += &match terms.op(hint) {
                Op::Pattern => " :pattern (".into(),
                Op::Weight(weight) => format!(" :weight {weight}"),
                _ => " :no-pattern ".into(),
            };
            for (at, &arg) in terms.args(hint).iter().enumerate() {
                self.out += if at == 0 { "" } else { " " };
                self.scope(arg, binder.vars);
            }
            self.out += if terms.op(hint) == Op::Pattern { ")" } else { "" };
        }
        self.out += if binder.hints.is_empty() { ")" } else { "))" };
        added.iter().for_each(|var| _ = self.in_scope.remove(var));
    }
}

pub(super) fn connective(op: Op) -> Option<&'static str> {
    Some(match op {
        Op::True => "true",
        Op::False => "false",
        Op::Not => "not",
        Op::And => "and",
        Op::Or => "or",
        Op::Eq => "=",
        Op::Distinct => "distinct",
        Op::Ite => "ite",
        _ => return None,
    })
}
