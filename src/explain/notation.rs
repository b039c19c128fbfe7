//! Terms and formulas as one would write them on paper.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{Builtin, Input, Op, SortId, SymbolId, SymbolKind, TermId, Terms, deep};

/// Written as a tree, a shared term can be exponentially long.
const LONGEST: usize = 600;
const LETTERS: [char; 6] = ['X', 'Y', 'Z', 'U', 'V', 'W'];

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Quantifier,
    Implication,
    Junction,
    Negation,
    Comparison,
    Sum,
    Product,
    Application,
}

/// A name of the input, in quotes if it could be taken for anything else.
pub(super) fn name(text: &str) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || "_$.".contains(letter);
    if text.starts_with(|first: char| !first.is_numeric()) && text.chars().all(is_plain) {
        text.into()
    } else {
        format!("'{}'", text.escape_debug())
    }
}

pub(super) fn label(inputs: &[Input], place: usize) -> String {
    inputs[place].label(place, name)
}

pub(super) fn abridged(mut text: String) -> String {
    if let Some((end, _)) = text.char_indices().nth(LONGEST) {
        text.replace_range(end.., " ...");
    }
    text
}

#[derive(Default)]
pub(super) struct Notation {
    /// The function that is written `*`.
    pub(super) infix: Option<SymbolId>,
    /// Of the formula at hand.
    variables: FxHashMap<TermId, String>,
    /// Of a model. One may be a term of the input, so its name holds only where a value is shown.
    pub(super) elements: FxHashMap<TermId, String>,
    is_value: bool,
    /// For symbols that the input does not have.
    symbols: FxHashMap<SymbolId, String>,
    taken: FxHashSet<String>,
    out: String,
}

impl Notation {
    pub(super) fn new(terms: &Terms) -> Self {
        Self { taken: terms.symbol_ids().map(|it| terms.symbol(it).name.to_string()).collect(), ..Self::default() }
    }

    pub(super) fn legend(&self, terms: &Terms) -> Option<String> {
        Some(format!("X*Y stands for {}(X,Y).", name(&terms.symbol(self.infix?).name)))
    }

    /// Names variables afresh, first those of this formula as they come in it.
    pub(super) fn begin(&mut self, terms: &Terms, formula: TermId) {
        self.variables.clear();
        self.show(terms, formula);
    }

    pub(super) fn name_witness(&mut self, terms: &Terms, var: TermId, witness: TermId) {
        let stem = self.variable(var).to_lowercase();
        if let Op::App(symbol) = terms.op(witness) {
            self.invent(symbol, &stem);
        }
    }

    pub(super) fn value(&mut self, terms: &Terms, value: TermId) -> String {
        self.is_value = true;
        let text = self.show(terms, value);
        self.is_value = false;
        text
    }

    /// A function at these values.
    pub(super) fn entry(&mut self, terms: &Terms, symbol: SymbolId, args: &[TermId]) -> String {
        let list = Vec::from_iter(args.iter().map(|&arg| self.value(terms, arg))).join(",");
        if args.is_empty() { self.head(terms, symbol) } else { format!("{}({list})", self.head(terms, symbol)) }
    }

    fn invent(&mut self, symbol: SymbolId, stem: &str) -> &str {
        self.symbols.entry(symbol).or_insert_with(|| {
            let mut names = (1..).map(|number| if number == 1 { stem.into() } else { format!("{stem}_{number}") });
            names.find(|name| self.taken.insert(name.clone())).expect("names never run out")
        })
    }

    fn variable(&mut self, var: TermId) -> String {
        let nth = |at: usize| match (LETTERS[at % LETTERS.len()], at / LETTERS.len()) {
            (letter, 0) => letter.into(),
            (letter, round) => format!("{letter}{round}"),
        };
        let mut free = (0..).map(nth).filter(|name| !self.taken.contains(name));
        let count = self.variables.len();
        self.variables.entry(var).or_insert_with(|| free.nth(count).expect("names never run out")).clone()
    }

    pub(super) fn bindings(&mut self, terms: &Terms, bindings: &[(TermId, TermId)]) -> String {
        let binding = |&(var, value): &_| format!("{} := {}", self.show(terms, var), self.value(terms, value));
        Vec::from_iter(bindings.iter().map(binding)).join(", ")
    }

    pub(super) fn show(&mut self, terms: &Terms, term: TermId) -> String {
        self.write(terms, term, Level::Quantifier);
        abridged(std::mem::take(&mut self.out))
    }

    fn join(&mut self, terms: &Terms, args: &[TermId], separator: &str, least: Level) {
        for (at, &arg) in args.iter().enumerate() {
            self.out += if at == 0 { "" } else { separator };
            self.write(terms, arg, least);
        }
    }

    /// In brackets, if it binds less tightly than `least`.
    fn write(&mut self, terms: &Terms, term: TermId, least: Level) {
        if self.out.len() > 4 * LONGEST {
            return;
        }
        let start = self.out.len();
        if let Some(element) = self.elements.get(&term).filter(|_| self.is_value) {
            self.out += element;
        } else if deep(|| self.bare(terms, term)) < least {
            self.out.insert(start, '(');
            self.out.push(')');
        }
    }

    fn bare(&mut self, terms: &Terms, term: TermId) -> Level {
        let args = terms.args(term);
        let is_equation = |term| terms.op(term) == Op::Eq && terms.sort(terms.args(term)[0]) != SortId::BOOL;
        let (args, separator, level, least) = match terms.op(term) {
            Op::Eq if is_equation(term) => (args, " = ", Level::Comparison, Level::Sum),
            Op::Not if is_equation(args[0]) => (terms.args(args[0]), " != ", Level::Comparison, Level::Sum),
            Op::Eq => (args, " iff ", Level::Implication, Level::Junction),
            Op::Or if args.len() == 2 && terms.op(args[0]) == Op::Not => {
                self.write(terms, terms.args(args[0])[0], Level::Junction);
                self.out += " implies ";
                (&args[1..], "", Level::Implication, Level::Junction)
            }
            Op::Or => (args, " or ", Level::Junction, Level::Negation),
            Op::And => (args, " and ", Level::Junction, Level::Negation),
            Op::Not => {
                self.out += "not ";
                (args, "", Level::Negation, Level::Application)
            }
            Op::Ite => {
                for (word, &arg) in ["if ", " then ", " else "].into_iter().zip(args) {
                    self.out += word;
                    self.write(terms, arg, Level::Implication);
                }
                return Level::Quantifier;
            }
            op @ (Op::Forall(count) | Op::Exists(count)) => {
                self.out += if matches!(op, Op::Forall(_)) { "for all " } else { "for some " };
                self.join(terms, &args[..count as usize], ", ", Level::Application);
                self.out += ": ";
                (&args[count as usize..][..1], "", Level::Quantifier, Level::Quantifier)
            }
            Op::App(symbol) if self.infix == Some(symbol) => (args, "*", Level::Product, Level::Application),
            _ => match terms.as_builtin(term) {
                Some(Builtin::Le) => (args, " <= ", Level::Comparison, Level::Sum),
                Some(Builtin::Lt) => (args, " < ", Level::Comparison, Level::Sum),
                Some(Builtin::Add) => (args, " + ", Level::Sum, Level::Product),
                Some(Builtin::Mul) => (args, " * ", Level::Product, Level::Application),
                Some(Builtin::Divide) => (args, " / ", Level::Product, Level::Application),
                Some(Builtin::IntDiv) => (args, " div ", Level::Product, Level::Application),
                Some(Builtin::Mod) => (args, " mod ", Level::Product, Level::Application),
                _ => return self.application(terms, term),
            },
        };
        self.join(terms, args, separator, least);
        level
    }

    pub(super) fn head(&mut self, terms: &Terms, symbol: SymbolId) -> String {
        let text = &*terms.symbol(symbol).name;
        match &terms.symbol(symbol).kind {
            SymbolKind::Number(number) => number.to_string(),
            SymbolKind::Word(word) => format!("{word:#x}"),
            SymbolKind::Text(text) => text.to_string(),
            SymbolKind::Value if text.starts_with('"') => text.into(),
            SymbolKind::Builtin(Builtin::IntDiv) => "div".into(),
            SymbolKind::Builtin(Builtin::Widen) => {
                format!("to_{}", terms.sorts.name(terms.symbol(symbol).result)).to_lowercase()
            }
            SymbolKind::Builtin(builtin) => format!("{builtin:?}").to_lowercase(),
            SymbolKind::Skolem | SymbolKind::Name => self.invent(symbol, "some").into(),
            _ => name(text),
        }
    }

    fn application(&mut self, terms: &Terms, term: TermId) -> Level {
        let head = match terms.op(term) {
            Op::Var(_) => self.variable(term),
            Op::App(symbol) => self.head(terms, symbol),
            op => format!("{op:?}").to_lowercase(),
        };
        self.out += &head;
        if !terms.args(term).is_empty() {
            self.out.push('(');
            self.join(terms, terms.args(term), ",", Level::Implication);
            self.out.push(')');
        }
        if terms.as_number(term).is_some() && head.contains('/') { Level::Product } else { Level::Application }
    }
}
