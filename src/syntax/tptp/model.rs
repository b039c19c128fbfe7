//! Prints a model as a formula with the role `interpretation`.
//!
//! Tables are total, but one that is infinite or huge lists its exceptions and then says what holds
//! everywhere else.

use rustc_hash::{FxHashMap, FxHashSet};

use super::print::{number, operator, quoted};
use crate::logic::{Id, Op, SortId, Symbol, SymbolId, SymbolKind, TermId, Terms, deep};
use crate::model::{Definition, Evaluator, Meaning, Meanings, Model, Row, uninterpreted_sorts};
use crate::problem::Problem;

/// The most rows of a table that is written in full.
const MOST_ROWS: u64 = 1 << 18;

/// What a problem has named, whether its formulas use it or not.
#[derive(Clone)]
pub(super) struct Vocabulary {
    /// Whether some statement is in `tff` or `tcf`.
    pub(super) typed: bool,
    pub(super) polymorphic: bool,
    /// The declared types, in any order.
    pub(super) types: Vec<Box<str>>,
    /// In any order.
    pub(super) symbols: Vec<SymbolId>,
    /// The distinct objects, as they are written.
    pub(super) objects: FxHashSet<String>,
}

/// The statements, without a last line break.
pub(super) fn print(
    problem: &mut Problem,
    vocabulary: &Vocabulary,
    evaluator: &mut Evaluator<'_>,
) -> Result<String, String> {
    if vocabulary.polymorphic {
        return Err("the problem is polymorphic".into());
    }
    if vocabulary.typed && vocabulary.objects.iter().any(|object| !object.starts_with('"')) {
        return Err("the problem uses a number as an individual, which `tff` cannot write".into());
    }
    let mut symbols = vocabulary.symbols.clone();
    symbols.retain(|&symbol| problem.terms.symbol(symbol).kind == SymbolKind::Uninterpreted);
    symbols.sort_unstable();
    let sorts = uninterpreted_sorts(problem, &symbols);
    let mut printer = Printer::new(&problem.terms, vocabulary, &sorts, evaluator.model);
    let mut statements = Vec::new();
    if vocabulary.typed {
        statements = printer.declarations(&problem.terms, vocabulary, &symbols);
    }
    let mut facts: Vec<String> =
        sorts.iter().flat_map(|&sort| printer.domain(&problem.terms, sort, evaluator.model)).collect();
    let mut meanings = Meanings::new(evaluator, &mut problem.terms, &symbols);
    for symbol in symbols {
        printer.interpret(symbol, &mut meanings, &mut facts)?;
    }
    for ((symbol, args), &value) in &evaluator.model.choices {
        let division = problem.terms.app(*symbol, args);
        facts.push(printer.equation(&problem.terms, division, value));
    }
    let language = if vocabulary.typed { "tff" } else { "fof" };
    let formula = if facts.is_empty() { "$true".into() } else { facts.join("\n    & ") };
    statements.push(format!("{language}(model, interpretation,\n    ( {formula} ))."));
    Ok(statements.join("\n"))
}

struct Printer {
    typed: bool,
    elements: FxHashMap<TermId, String>,
    /// The elements that need a declaration, with their types.
    constants: Vec<(String, SortId)>,
    /// The variables of the definition being printed.
    variables: FxHashMap<TermId, String>,
}

impl Printer {
    /// An element that is a distinct object of the input keeps its name. The others get unused ones.
    fn new(terms: &Terms, vocabulary: &Vocabulary, sorts: &[SortId], model: &Model) -> Self {
        let symbols = vocabulary.symbols.iter().map(|&symbol| &*terms.symbol(symbol).name);
        let taken: FxHashSet<&str> = symbols.chain(vocabulary.types.iter().map(|name| &**name)).collect();
        let (mut elements, mut constants) = (FxHashMap::default(), Vec::new());
        for &sort in sorts {
            let stem = match terms.sorts.name(sort) {
                name if quoted(name) == name => name.into(),
                _ => sort.index().to_string(),
            };
            let stem = if is_individual(sort) { "d".into() } else { format!("d_{stem}") };
            let names = (0..).map(|n| if vocabulary.typed { format!("{stem}_{n}") } else { format!("\"{n}\"") });
            let mut names = names.filter(|name| !taken.contains(&**name) && !vocabulary.objects.contains(name));
            for &element in model.elements(sort) {
                // A bounded search makes values of its own, which have no name in the input.
                let is_object = |symbol: &Symbol| symbol.is_value() && vocabulary.objects.contains(&*symbol.name);
                let name = match terms.op(element) {
                    Op::App(symbol) if is_object(terms.symbol(symbol)) => terms.symbol(symbol).name.to_string(),
                    _ => {
                        names.next().inspect(|name| constants.push((name.clone(), sort))).expect("names never run out")
                    }
                };
                elements.insert(element, name);
            }
        }
        Self { typed: vocabulary.typed, elements, constants, variables: FxHashMap::default() }
    }

    fn declarations(&self, terms: &Terms, vocabulary: &Vocabulary, symbols: &[SymbolId]) -> Vec<String> {
        let mut typings: Vec<String> = vocabulary.types.iter().map(|name| quoted(name) + ": $tType").collect();
        typings.sort_unstable();
        typings.extend(symbols.iter().map(|&symbol| {
            let symbol = terms.symbol(symbol);
            let args: Vec<String> = symbol.args.iter().map(|&sort| type_name(terms, sort)).collect();
            let domain = match &args[..] {
                [] => String::new(),
                [arg] => format!("{arg} > "),
                _ => format!("({}) > ", args.join(" * ")),
            };
            format!("{}: {domain}{}", quoted(&symbol.name), type_name(terms, symbol.result))
        }));
        typings.extend(self.constants.iter().map(|(name, sort)| format!("{name}: {}", type_name(terms, *sort))));
        typings.iter().zip(1..).map(|(typing, number)| format!("tff(model_type_{number}, type, {typing}).")).collect()
    }

    fn domain(&self, terms: &Terms, sort: SortId, model: &Model) -> Vec<String> {
        let names: Vec<&str> = model.elements(sort).iter().map(|element| &*self.elements[element]).collect();
        let cases: Vec<String> = names.iter().map(|name| format!("X = {name}")).collect();
        let mut facts = vec![format!("(![{}]: ({}))", self.typed_variable(terms, "X", sort), cases.join(" | "))];
        if self.typed && names.len() > 1 {
            facts.push(format!("$distinct({})", names.join(",")));
        }
        facts
    }

    fn typed_variable(&self, terms: &Terms, name: &str, sort: SortId) -> String {
        if self.typed { format!("{name}: {}", type_name(terms, sort)) } else { name.into() }
    }

    fn interpret(&mut self, symbol: SymbolId, meanings: &mut Meanings, facts: &mut Vec<String>) -> Result<(), String> {
        let sorts = meanings.terms.symbol(symbol).args.clone();
        if meanings.tuple_count(symbol) <= MOST_ROWS {
            let rows = meanings.total(symbol)?;
            facts.extend(rows.iter().map(|row| self.row(meanings.terms, symbol, row)));
            return Ok(());
        }
        let (meaning, terms) = (meanings.sparse(symbol)?, &mut *meanings.terms);
        let (vars, rows, value) = match meaning {
            Meaning::Defined(Definition { vars, body, .. }) => (vars, Vec::new(), body),
            Meaning::Table { rows, default } => {
                (sorts.iter().map(|&sort| terms.fresh_var(sort)).collect(), rows, default)
            }
        };
        self.variables.clear();
        let binder = self.bind(terms, &vars);
        let mut cases = Vec::new();
        for row in &rows {
            facts.push(self.row(terms, symbol, row));
            let tests: Vec<_> = vars.iter().zip(&row.0).map(|(&var, &arg)| self.equation(terms, var, arg)).collect();
            cases.push(format!("({})", tests.join(" & ")));
        }
        cases.push(self.row(terms, symbol, &(vars, value)));
        facts.push(format!("(![{binder}]: ({}))", cases.join(" | ")));
        Ok(())
    }

    fn row(&mut self, terms: &Terms, symbol: SymbolId, (args, value): &Row) -> String {
        let application = self.apply(terms, &quoted(&terms.symbol(symbol).name), args);
        self.has_value(terms, &application, *value)
    }

    /// Conditionals at the top become implications, since not every reader knows `$ite`.
    fn has_value(&mut self, terms: &Terms, application: &str, value: TermId) -> String {
        match (value, terms.args(value)) {
            (TermId::TRUE, _) => application.into(),
            (TermId::FALSE, _) => format!("~{application}"),
            (_, &[test, then, otherwise]) if terms.op(value) == Op::Ite && !self.elements.contains_key(&value) => {
                let test = self.term(terms, test);
                let [then, otherwise] = [then, otherwise].map(|case| deep(|| self.has_value(terms, application, case)));
                format!("(({test} => {then}) & (~{test} => {otherwise}))")
            }
            _ if terms.sort(value) == SortId::BOOL => format!("({application} <=> {})", self.term(terms, value)),
            _ => format!("{application} = {}", self.term(terms, value)),
        }
    }

    fn bind(&mut self, terms: &Terms, vars: &[TermId]) -> String {
        let mut bindings = Vec::new();
        for &var in vars {
            let name = format!("X{}", self.variables.len());
            let name = self.variables.entry(var).or_insert(name).clone();
            bindings.push(self.typed_variable(terms, &name, terms.sort(var)));
        }
        bindings.join(", ")
    }

    fn list(&mut self, terms: &Terms, args: &[TermId], separator: &str) -> String {
        deep(|| args.iter().map(|&arg| self.term(terms, arg)).collect::<Vec<_>>().join(separator))
    }

    fn apply(&mut self, terms: &Terms, head: &str, args: &[TermId]) -> String {
        if args.is_empty() { head.into() } else { format!("{head}({})", self.list(terms, args, ",")) }
    }

    fn equation(&mut self, terms: &Terms, left: TermId, right: TermId) -> String {
        format!(
            "({})",
            self.list(terms, &[left, right], if terms.sort(left) == SortId::BOOL { " <=> " } else { " = " })
        )
    }

    fn term(&mut self, terms: &Terms, term: TermId) -> String {
        if let Some(name) = self.elements.get(&term).or(self.variables.get(&term)) {
            return name.clone();
        }
        let args = terms.args(term);
        match terms.op(term) {
            Op::True => "$true".into(),
            Op::False => "$false".into(),
            Op::Not => format!("(~{})", self.list(terms, args, "")),
            Op::And => format!("({})", self.list(terms, args, " & ")),
            Op::Or => format!("({})", self.list(terms, args, " | ")),
            Op::Eq => self.equation(terms, args[0], args[1]),
            Op::Distinct => self.apply(terms, "$distinct", args),
            Op::Ite => self.apply(terms, "$ite", args),
            op @ (Op::Forall(count) | Op::Exists(count)) => {
                let (vars, rest) = args.split_at(count as usize);
                let (quantifier, binder) = (if op == Op::Forall(count) { '!' } else { '?' }, self.bind(terms, vars));
                format!("({quantifier}[{binder}]: {})", self.list(terms, &rest[..1], ""))
            }
            Op::App(symbol) => match &terms.symbol(symbol).kind {
                SymbolKind::Number(value) => number(value, terms.sort(term)),
                &SymbolKind::Builtin(builtin) => {
                    let head = operator(builtin, terms.sort(term));
                    let (first, rest) = args.split_at(args.len().min(2));
                    let start = self.apply(terms, head, first);
                    rest.iter().fold(start, |left, &arg| format!("{head}({left},{})", self.list(terms, &[arg], "")))
                }
                _ => self.apply(terms, &quoted(&terms.symbol(symbol).name), args),
            },
            Op::Var(_) | Op::Pattern | Op::NoPattern | Op::Weight(_) => unreachable!("variables are bound, hints gone"),
        }
    }
}

/// `$i` is the first sort that the reader declares.
fn is_individual(sort: SortId) -> bool {
    sort.index() == SortId::REAL.index() + 1
}

fn type_name(terms: &Terms, sort: SortId) -> String {
    match sort {
        SortId::BOOL => "$o".into(),
        SortId::INT => "$int".into(),
        SortId::RAT => "$rat".into(),
        SortId::REAL => "$real".into(),
        _ if is_individual(sort) => "$i".into(),
        _ => quoted(terms.sorts.name(sort)),
    }
}
