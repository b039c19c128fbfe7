//! Types and terms as TPTP text. Terms are printed as trees, and without their hints.

use rustc_hash::FxHashMap;

use crate::logic::{Builtin, Op, Rational, SortId, SortKind, SymbolId, SymbolKind, TermId, Terms, deep};
use crate::syntax::listing::{Unprintable, Vocabulary};
use crate::syntax::namespace::{Namespace, Preference};

/// Prints the terms over one vocabulary, always with the same names.
pub(crate) struct Printer<'a> {
    terms: &'a Terms,
    /// Whether variables are given their types.
    typed: bool,
    names: FxHashMap<Named, String>,
}

/// Types and symbols share their names, since not all provers keep them apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Named {
    Sort(SortId),
    Symbol(SymbolId),
}

fn is_lower_word(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_lowercase()) && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// A name as it is written.
pub(crate) fn quoted(name: &str) -> String {
    if is_lower_word(name) { name.into() } else { format!("'{}'", escaped(name)) }
}

/// A name as it is written between single quotes.
pub(crate) fn escaped(name: &str) -> String {
    name.replace('\\', "\\\\").replace('\'', "\\'")
}

/// The sort `$i`, which is made before any type that the input could name `'$i'`.
pub(super) fn individuals(terms: &Terms) -> Option<SortId> {
    terms.sorts.ids().find(|&sort| terms.sorts.name(sort) == "$i")
}

impl<'a> Printer<'a> {
    pub(crate) fn new(terms: &'a Terms, vocabulary: &Vocabulary, typed: bool) -> Result<Self, Unprintable> {
        let individuals = individuals(terms);
        let (mut names, mut words, mut objects) = (FxHashMap::default(), Vec::new(), Vec::new());
        for &id in &vocabulary.symbols {
            let (symbol, key) = (terms.symbol(id), Named::Symbol(id));
            let name = &*symbol.name;
            match symbol.kind {
                SymbolKind::Abstracted if name.starts_with('$') && is_lower_word(name.trim_start_matches('$')) => {
                    names.insert(key, name.into());
                }
                SymbolKind::Abstracted => {
                    return Err(Unprintable(format!("`{name}`: it is an instance of a polymorphic `$$` symbol")));
                }
                // Few provers read the numbers of `fof`, so they become distinct objects too.
                SymbolKind::Value if Some(symbol.result) == individuals => {
                    let object = name.strip_prefix('"').and_then(|name| name.strip_suffix('"'));
                    objects.push((key, Preference::Exactly(object.unwrap_or(name).into())));
                }
                _ => words.push((key, Preference::of(symbol, name.into()))),
            }
        }
        for &sort in &vocabulary.sorts {
            let (key, name) = (Named::Sort(sort), terms.sorts.name(sort));
            match terms.sorts.kind(sort) {
                _ if Some(sort) == individuals => _ = names.insert(key, name.into()),
                SortKind::Bool => _ = names.insert(key, "$o".into()),
                SortKind::Number => _ = names.insert(key, format!("${}", name.to_lowercase())),
                SortKind::Uninterpreted => words.push((key, Preference::Exactly(name.into()))),
                _ => return Err(Unprintable(format!("the sort {name} in TPTP"))),
            }
        }
        let grant = |preferences: Vec<(Named, Preference)>| Namespace::new(|_| false).grant(preferences).into_iter();
        names.extend(grant(words).map(|(key, name)| (key, quoted(&name))));
        names.extend(grant(objects).map(|(key, name)| (key, format!("\"{name}\""))));
        Ok(Self { terms, typed, names })
    }

    pub(crate) fn sort(&self, sort: SortId) -> &str {
        &self.names[&Named::Sort(sort)]
    }

    pub(crate) fn symbol(&self, symbol: SymbolId) -> &str {
        &self.names[&Named::Symbol(symbol)]
    }

    /// The type in a symbol's declaration.
    pub(crate) fn type_of(&self, symbol: SymbolId) -> String {
        let symbol = self.terms.symbol(symbol);
        let args: Vec<&str> = symbol.args.iter().map(|&sort| self.sort(sort)).collect();
        match (&args[..], self.sort(symbol.result)) {
            ([], result) => result.into(),
            ([arg], result) => format!("{arg} > {result}"),
            (args, result) => format!("({}) > {result}", args.join(" * ")),
        }
    }

    pub(crate) fn term(&self, term: TermId) -> String {
        let mut writer = Writer { printer: self, terms: self.terms, out: String::new(), vars: FxHashMap::default() };
        writer.bare(term);
        writer.out
    }
}

struct Writer<'a> {
    printer: &'a Printer<'a>,
    terms: &'a Terms,
    out: String,
    vars: FxHashMap<TermId, usize>,
}

impl Writer<'_> {
    /// A term that may stand beside a connective.
    fn unit(&mut self, term: TermId) {
        let needs_brackets = match self.terms.op(term) {
            Op::And | Op::Or | Op::Forall(_) | Op::Exists(_) => true,
            Op::Eq => !self.is_equation(term),
            _ => false,
        };
        self.out += if needs_brackets { "(" } else { "" };
        deep(|| self.bare(term));
        self.out += if needs_brackets { ")" } else { "" };
    }

    fn is_equation(&self, term: TermId) -> bool {
        self.terms.op(term) == Op::Eq && self.terms.sort(self.terms.args(term)[0]) != SortId::BOOL
    }

    fn bare(&mut self, term: TermId) {
        let args = self.terms.args(term);
        match self.terms.op(term) {
            Op::True => self.out += "$true",
            Op::False => self.out += "$false",
            Op::Not if self.is_equation(args[0]) => self.joined(self.terms.args(args[0]), " != "),
            Op::Not => {
                self.out += "~ ";
                self.unit(args[0]);
            }
            Op::And => self.joined(args, " & "),
            Op::Or => self.joined(args, " | "),
            Op::Eq => self.joined(args, if self.is_equation(term) { " = " } else { " <=> " }),
            Op::Distinct => self.apply("$distinct", args),
            Op::Ite => self.apply("$ite", args),
            Op::Forall(count) => self.quantified("!", &args[..count as usize], args[count as usize]),
            Op::Exists(count) => self.quantified("?", &args[..count as usize], args[count as usize]),
            Op::Var(_) => {
                let next = self.vars.len() + 1;
                self.out += &format!("X{}", self.vars.entry(term).or_insert(next));
            }
            Op::App(id) => match (&self.terms.symbol(id).kind, self.terms.sort(term)) {
                (SymbolKind::Number(value), sort) => self.out += &number(value, sort),
                (&SymbolKind::Builtin(builtin), sort) => self.operate(operator(builtin, sort), args),
                _ => self.apply(self.printer.symbol(id), args),
            },
            Op::Pattern | Op::NoPattern | Op::Weight(_) => unreachable!("hints are skipped with their quantifier"),
        }
    }

    fn joined(&mut self, args: &[TermId], separator: &str) {
        for (at, &arg) in args.iter().enumerate() {
            self.out += if at == 0 { "" } else { separator };
            self.unit(arg);
        }
    }

    fn apply(&mut self, head: &str, args: &[TermId]) {
        self.out += head;
        if !args.is_empty() {
            self.out += "(";
            self.joined(args, ",");
            self.out += ")";
        }
    }

    /// Sums and products take two arguments at a time.
    fn operate(&mut self, head: &str, args: &[TermId]) {
        let (outer, innermost) = args.split_at(args.len().saturating_sub(2));
        for &arg in outer {
            self.out.extend([head, "("]);
            self.unit(arg);
            self.out += ",";
        }
        self.apply(head, innermost);
        self.out += &")".repeat(outer.len());
    }

    fn quantified(&mut self, sign: &str, vars: &[TermId], body: TermId) {
        self.out += sign;
        for (at, &var) in vars.iter().enumerate() {
            self.out += if at == 0 { "[" } else { "," };
            self.bare(var);
            if self.printer.typed {
                self.out.extend([":", self.printer.sort(self.terms.sort(var))]);
            }
        }
        self.out += "]: ";
        self.unit(body);
    }
}

pub(super) fn operator(builtin: Builtin, result: SortId) -> &'static str {
    match builtin {
        Builtin::Add => "$sum",
        Builtin::Mul => "$product",
        Builtin::Le => "$lesseq",
        Builtin::Lt => "$less",
        Builtin::Divide => "$quotient",
        Builtin::IntDiv => "$quotient_e",
        Builtin::Mod => "$remainder_e",
        Builtin::Floor => "$to_int",
        Builtin::Widen if result == SortId::RAT => "$to_rat",
        Builtin::Widen => "$to_real",
        Builtin::Select | Builtin::Store | Builtin::ConstArray => unreachable!("TPTP has no arrays"),
    }
}

pub(super) fn number(value: &Rational, sort: SortId) -> String {
    let text = value.to_string();
    match (sort, text.split_once('/')) {
        (SortId::REAL, Some((above, below))) => format!("$quotient({above}.0,{below}.0)"),
        (SortId::REAL, None) => text + ".0",
        (SortId::RAT, None) => text + "/1",
        _ => text,
    }
}
