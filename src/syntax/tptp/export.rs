//! A whole problem in TPTP, in the weakest language that can say it.
//!
//! Few provers read `$let` or `$ite`, so large shared terms and conditional terms get a fresh
//! symbol and a definition instead.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::print::{Printer, individuals, quoted};
use crate::logic::{Args, Op, SortId, SymbolKind, TermId, Terms};
use crate::syntax::listing::{Listing, Statement, Unprintable, Vocabulary, repeated};
use crate::syntax::namespace::{Namespace, Preference};

/// A subterm of at most this size is printed wherever it occurs.
const LARGEST_REPEATED: u32 = 200;

pub(crate) fn export(terms: &mut Terms, mut listing: Listing) -> Result<String, Unprintable> {
    abbreviate(terms, &mut listing);
    let vocabulary = Vocabulary::of(terms, &listing.formulas());
    let typed = needs_types(terms, &listing, &vocabulary);
    let printer = Printer::new(terms, &vocabulary, typed)?;
    let mut annotated = if typed { declarations(terms, &vocabulary, &printer) } else { Vec::new() };
    for Statement { name, goal, formula } in listing.statements {
        let name = name.map_or(Preference::Numbered("f".into()), |name| Preference::Exactly(name.into()));
        annotated.push((name, if goal { "negated_conjecture" } else { "axiom" }, printer.term(formula)));
    }
    let (preferences, rests): (Vec<_>, Vec<_>) =
        annotated.into_iter().map(|(preference, role, text)| (preference, (role, text))).unzip();
    let names = Namespace::new(|_| false).grant(preferences.into_iter().enumerate());
    let language = if typed { "tff" } else { "fof" };
    let lines = rests
        .iter()
        .enumerate()
        .map(|(at, (role, text))| format!("{language}({}, {role}, {text}).\n", quoted(&names[&at])));
    Ok(listing.notes.iter().map(|note| format!("% {note}\n")).chain(lines).collect())
}

/// The name, role and text of each type declaration, and of what keeps values of a declared type apart.
fn declarations(terms: &Terms, vocabulary: &Vocabulary, printer: &Printer) -> Vec<(Preference, &'static str, String)> {
    let types = vocabulary.sorts.iter().map(|&sort| printer.sort(sort)).filter(|name| !name.starts_with('$'));
    let mut typings: Vec<String> = types.map(|name| format!("{name}: $tType")).collect();
    let mut values: BTreeMap<SortId, Vec<&str>> = BTreeMap::new();
    for &id in &vocabulary.symbols {
        let (symbol, name) = (terms.symbol(id), printer.symbol(id));
        if name.starts_with("$$") || !name.starts_with(['$', '"']) {
            typings.push(format!("{name}: {}", printer.type_of(id)));
            if symbol.kind == SymbolKind::Value {
                values.entry(symbol.result).or_default().push(name);
            }
        }
    }
    let several = values.values().filter(|names| names.len() > 1);
    let distinct = several.map(|names| ("distinct", "axiom", format!("$distinct({})", names.join(","))));
    let all = typings.into_iter().map(|typing| ("type", "type", typing)).chain(distinct);
    all.map(|(stem, role, text)| (Preference::Numbered(stem.into()), role, text)).collect()
}

/// Whether there are several sorts, numbers, values that are no distinct objects, or formulas as terms.
fn needs_types(terms: &Terms, listing: &Listing, vocabulary: &Vocabulary) -> bool {
    let individuals = individuals(terms);
    let is_boolean_variable = |&term: &TermId| matches!(terms.op(term), Op::Var(_)) && terms.sort(term) == SortId::BOOL;
    vocabulary.sorts.iter().filter(|&&sort| sort != SortId::BOOL).count() > 1
        || vocabulary.sorts.iter().any(|sort| sort.is_numeric())
        || vocabulary.symbols.iter().map(|&id| terms.symbol(id)).any(|symbol| {
            symbol.args.contains(&SortId::BOOL)
                || symbol.kind == SymbolKind::Value && Some(symbol.result) != individuals
        })
        || terms.subterms(listing.formulas(), |_| true).iter().any(is_boolean_variable)
}

/// Removes hints, conditionals and the sharing of large terms.
fn abbreviate(terms: &mut Terms, listing: &mut Listing) {
    let is_hint = |op: Op| matches!(op, Op::Pattern | Op::NoPattern | Op::Weight(_));
    let formulas = listing.formulas();
    let subterms = terms.subterms(formulas.iter().copied(), |term| !is_hint(terms.op(term)));
    let shared = repeated(terms, &formulas, &subterms);
    let mut abbreviator = Abbreviator { terms, definitions: Vec::new() };
    let mut done: FxHashMap<TermId, TermId> = FxHashMap::default();
    for term in subterms {
        let args: Args = abbreviator.terms.args(term).iter().filter_map(|arg| done.get(arg).copied()).collect();
        let new = match abbreviator.terms.op(term) {
            Op::Var(_) => term,
            Op::Ite => abbreviator.conditional(args[0], args[1], args[2]),
            op => abbreviator.terms.make(op, &args),
        };
        done.insert(term, if shared.contains(&term) { abbreviator.repeatable(new) } else { new });
    }
    listing.statements.iter_mut().for_each(|statement| statement.formula = done[&statement.formula]);
    let definitions = abbreviator.definitions.into_iter();
    listing.statements.extend(definitions.map(|formula| Statement { name: None, goal: false, formula }));
}

struct Abbreviator<'a> {
    terms: &'a mut Terms,
    definitions: Vec<TermId>,
}

impl Abbreviator<'_> {
    /// The term, or if it is large, a name for it.
    fn repeatable(&mut self, term: TermId) -> TermId {
        if self.terms.size(term) <= LARGEST_REPEATED {
            return term;
        }
        self.define(term, |abbreviator, name| abbreviator.terms.make(Op::Eq, &[name, term]))
    }

    fn conditional(&mut self, condition: TermId, then: TermId, otherwise: TermId) -> TermId {
        if self.terms.sort(then) != SortId::BOOL {
            let whole = self.terms.make(Op::Ite, &[condition, then, otherwise]);
            return self.define(whole, |abbreviator, name| {
                let [then, otherwise] = [then, otherwise].map(|branch| abbreviator.terms.make(Op::Eq, &[name, branch]));
                abbreviator.conditional(condition, then, otherwise)
            });
        }
        let condition = self.repeatable(condition);
        let cases = [[self.terms.not(condition), then], [condition, otherwise]];
        let cases = cases.map(|case| self.terms.make(Op::Or, &case));
        self.terms.make(Op::And, &cases)
    }

    /// A fresh symbol applied to the free variables of `term`, of which `meaning` is asserted.
    fn define(&mut self, term: TermId, meaning: impl FnOnce(&mut Self, TermId) -> TermId) -> TermId {
        let vars = Args::from(self.terms.free_vars(term));
        let sorts: Vec<SortId> = vars.iter().map(|&var| self.terms.sort(var)).collect();
        let symbol = self.terms.declare("sD", &sorts, self.terms.sort(term), SymbolKind::Name);
        let name = self.terms.app(symbol, &vars);
        let body = meaning(self, name);
        self.definitions.push(self.terms.quantify(true, &vars, body, &[]));
        name
    }
}
