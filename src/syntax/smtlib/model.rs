//! The replies to `get-model`, `get-value` and `get-assignment`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Script;
use super::interpretation::{CHOICE, ELEMENTS};
use super::scope::Function;
use super::sexp::{Names, Sexp};
use super::spelling::{number, operator};
use super::types::Theory;
use crate::logic::{Id, Op, Rational, SortId, SortKind, SymbolId, SymbolKind, TermId, deep};
use crate::model::{Definition, Evaluator, Meanings, Model, uninterpreted_sorts};

const RESERVED: [&str; 13] = [
    "!",
    "_",
    "as",
    "exists",
    "forall",
    "let",
    "match",
    "par",
    "BINARY",
    "DECIMAL",
    "HEXADECIMAL",
    "NUMERAL",
    "STRING",
];

/// The symbol, between bars if it needs them.
pub(crate) fn quoted(name: &str) -> String {
    let is_simple = name.starts_with(|first: char| !first.is_ascii_digit())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c))
        && !RESERVED.contains(&name);
    if is_simple { name.into() } else { format!("|{name}|") }
}

impl Script {
    pub(super) fn print_model(&mut self, evaluator: &mut Evaluator<'_>, names: &Names) -> Result<String, String> {
        let declared = |(_, function): (_, &Function)| match *function {
            Function::Declared(symbol) => Some(symbol),
            _ => None,
        };
        let mut symbols: Vec<SymbolId> = self.functions.all().filter_map(declared).collect();
        symbols.sort_unstable();
        let sorts = uninterpreted_sorts(&self.problem, &symbols);
        let mut meanings = Meanings::new(evaluator, &mut self.problem.terms, &symbols);
        let mut definitions: FxHashMap<_, _> =
            symbols.iter().map(|&symbol| (symbol, meanings.definition(symbol))).collect();

        let mut printer = Printer::new(self, evaluator.model, names);
        printer.text += "(\n";
        for sort in sorts {
            let elements: Vec<_> =
                (0..evaluator.model.elements(sort).len()).map(|n| printer.element(sort, n)).collect();
            let comment = format!("  {ELEMENTS}{}: {}", printer.sort(sort), elements.join(" "));
            printer.text += &(comment.replace(char::is_control, " ") + "\n");
        }
        for ((symbol, args), &value) in &evaluator.model.choices {
            printer.choice(*symbol, args, value);
        }
        for symbol in symbols {
            printer.define(symbol, &mut definitions)?;
        }
        Ok(printer.text + ")")
    }

    pub(super) fn print_values(
        &mut self,
        list: Sexp,
        evaluator: &mut Evaluator<'_>,
        names: &Names,
    ) -> Result<String, String> {
        let terms = list.items().map(|sexp| Ok((sexp.text().into(), self.term(sexp, names).map_err(|bad| bad.cause)?)));
        let terms = terms.collect::<Result<_, String>>()?;
        self.print_pairs(terms, evaluator, names)
    }

    pub(super) fn print_value(
        &mut self,
        term: TermId,
        evaluator: &mut Evaluator<'_>,
        names: &Names,
    ) -> Result<String, String> {
        let value = evaluator.value_of(self.terms(), term)?;
        let mut printer = Printer::new(self, evaluator.model, names);
        printer.term(value);
        Ok(printer.text)
    }

    pub(super) fn print_assignment(&mut self, evaluator: &mut Evaluator<'_>, names: &Names) -> Result<String, String> {
        let formulas = self.labels.all().filter(|&(_, &term)| self.sort_of(term) == SortId::BOOL);
        let formulas = formulas.map(|(name, &term)| (quoted(names.spelling(name)), term)).collect();
        self.print_pairs(formulas, evaluator, names)
    }

    fn print_pairs(
        &mut self,
        mut pairs: Vec<(String, TermId)>,
        evaluator: &mut Evaluator<'_>,
        names: &Names,
    ) -> Result<String, String> {
        for (_, term) in &mut pairs {
            *term = evaluator.value_of(self.terms(), *term)?;
        }
        let mut printer = Printer::new(self, evaluator.model, names);
        for (label, value) in pairs {
            printer.text += &format!(" ({label} ");
            printer.term(value);
            printer.text += ")";
        }
        Ok(format!("({})", printer.text.trim_start()))
    }
}

struct Printer<'a> {
    script: &'a Script,
    names: &'a Names,
    /// The place of each element in its sort.
    ranks: FxHashMap<TermId, usize>,
    /// The variables of the definition being printed.
    variables: FxHashMap<TermId, String>,
    text: String,
}

impl<'a> Printer<'a> {
    fn new(script: &'a Script, model: &Model, names: &'a Names) -> Self {
        let ranks = script.problem.terms.sorts.ids().flat_map(|sort| model.elements(sort).iter().copied().zip(0..));
        Self { script, names, ranks: ranks.collect(), variables: FxHashMap::default(), text: String::new() }
    }

    /// Prints the symbol's definition if it is still pending, after those that it uses.
    fn define(
        &mut self,
        symbol: SymbolId,
        pending: &mut FxHashMap<SymbolId, Result<Definition, String>>,
    ) -> Result<(), String> {
        let Some(definition) = pending.remove(&symbol) else { return Ok(()) };
        let terms = &self.script.problem.terms;
        let declared = terms.symbol(symbol);
        let bodies = definition.iter().map(|known| known.body);
        for part in terms.subterms(bodies, |part| !self.ranks.contains_key(&part)) {
            if let Op::App(used) = terms.op(part) {
                deep(|| self.define(used, pending))?;
            }
        }
        self.variables.clear();
        let parameters: Vec<String> = (declared.args.iter().enumerate())
            .map(|(place, &sort)| match &definition {
                Ok(Definition { vars, .. }) => self.binding(vars[place]),
                Err(_) => format!("(x{place} {})", self.sort(sort)),
            })
            .collect();
        let (name, result) = (quoted(&declared.name), self.sort(declared.result));
        self.text += &format!("  (define-fun {name} ({}) {result} ", parameters.join(" "));
        match definition {
            Ok(Definition { body, .. }) => self.term(body),
            Err(cause) => self.text += &self.any_value(declared.result, &mut FxHashSet::default()).ok_or(cause)?,
        }
        self.text += ")\n";
        Ok(())
    }

    /// A comment, since the standard lets no model define a theory's symbol.
    fn choice(&mut self, symbol: SymbolId, args: &[TermId], value: TermId) {
        let start = self.text.len();
        self.text += &format!("  {CHOICE}(= ({}", self.head(symbol, self.script.sort_of(value)));
        for &arg in args {
            self.text += " ";
            self.term(arg);
        }
        self.text += ") ";
        self.term(value);
        let comment = self.text.split_off(start).replace(char::is_control, " ");
        self.text += &(comment + ")\n");
    }

    /// Some value of a sort that is or holds an abstracted one. A symbol of such a sort has played
    /// no part in the check of the model, so any will do.
    fn any_value(&self, sort: SortId, visiting: &mut FxHashSet<SortId>) -> Option<String> {
        let (terms, name) = (&self.script.problem.terms, self.sort(sort));
        if visiting.is_empty() && !self.holds_abstracted(sort, &mut FxHashSet::default()) || !visiting.insert(sort) {
            return None;
        }
        let value = deep(|| match (terms.sorts.kind(sort), self.script.types.theory_of(sort)) {
            (SortKind::Bool, _) => Some("false".into()),
            (SortKind::Number, _) => Some(number(&Rational::default(), sort)),
            (SortKind::Uninterpreted, _) => Some(format!("(as {} {name})", self.element(sort, 0))),
            (&SortKind::Array { element, .. }, _) => {
                Some(format!("((as const {name}) {})", self.any_value(element, visiting)?))
            }
            (SortKind::Datatype(datatype), _) => datatype.constructors.iter().find_map(|constructor| {
                let fields = terms.symbol(constructor.symbol).args.iter().map(|&field| self.any_value(field, visiting));
                let (head, fields) = (self.constructor(constructor.symbol), fields.collect::<Option<Vec<_>>>()?);
                Some(if fields.is_empty() { head } else { format!("({head} {})", fields.join(" ")) })
            }),
            (_, Some(Theory::BitVec(width))) => Some(format!("(_ bv0 {width})")),
            (_, Some(Theory::Float(exponent, significand))) => Some(format!("(_ +zero {exponent} {significand})")),
            (_, Some(Theory::RoundingMode)) => Some("RNE".into()),
            (_, Some(Theory::String)) => Some("\"\"".into()),
            (_, Some(Theory::Seq)) => Some(format!("(as seq.empty {name})")),
            _ => Some(format!("(as re.none {name})")),
        });
        visiting.remove(&sort);
        value
    }

    fn holds_abstracted(&self, sort: SortId, seen: &mut FxHashSet<SortId>) -> bool {
        let terms = &self.script.problem.terms;
        seen.insert(sort)
            && deep(|| match terms.sorts.kind(sort) {
                SortKind::Abstracted => true,
                &SortKind::Array { index, element } => {
                    self.holds_abstracted(index, seen) || self.holds_abstracted(element, seen)
                }
                SortKind::Datatype(datatype) => {
                    let mut fields = datatype.constructors.iter().flat_map(|each| &terms.symbol(each.symbol).args);
                    datatype.codata || fields.any(|&field| self.holds_abstracted(field, seen))
                }
                SortKind::Bool | SortKind::Number | SortKind::Uninterpreted => false,
            })
    }

    fn sort(&self, sort: SortId) -> String {
        self.script.types.spell(sort, &self.script.problem.terms)
    }

    /// An abstract value. No plain name starts with a digit, so the sort's number stands in for others.
    fn element(&self, sort: SortId, rank: usize) -> String {
        match self.sort(sort) {
            name if name.starts_with(['(', '|']) => format!("@{}_{rank}", sort.index()),
            name => format!("@{name}_{rank}"),
        }
    }

    /// Names a variable as nothing in the script is named.
    fn binding(&mut self, var: TermId) -> String {
        let mut name = format!("x!{}", self.variables.len());
        while self.names.find(&name).is_some() {
            name.push('!');
        }
        let sort = self.sort(self.script.sort_of(var));
        format!("({} {sort})", self.variables.entry(var).or_insert(name))
    }

    /// With its sort, where the name and the arguments may not tell it.
    fn constructor(&self, symbol: SymbolId) -> String {
        let symbol = self.script.problem.terms.symbol(symbol);
        let (name, sort) = (quoted(&symbol.name), self.sort(symbol.result));
        let meanings = self.names.find(&symbol.name).map_or(0, |name| self.script.functions.meanings(name).count());
        if sort.starts_with('(') || meanings > 1 { format!("(as {name} {sort})") } else { name }
    }

    fn term(&mut self, term: TermId) {
        let terms = &self.script.problem.terms;
        let (sort, mut args) = (terms.sort(term), terms.args(term));
        if let Some(&rank) = self.ranks.get(&term) {
            self.text += &format!("(as {} {})", self.element(sort, rank), self.sort(sort));
            return;
        }
        let head = match terms.op(term) {
            Op::True => "true".into(),
            Op::False => "false".into(),
            Op::Not => "not".into(),
            Op::And => "and".into(),
            Op::Or => "or".into(),
            Op::Eq => "=".into(),
            Op::Distinct => "distinct".into(),
            Op::Ite => "ite".into(),
            op @ (Op::Forall(count) | Op::Exists(count)) => {
                let vars: Vec<_> = args[..count as usize].iter().map(|&var| self.binding(var)).collect();
                args = &args[count as usize..][..1];
                format!("{} ({})", if op == Op::Forall(count) { "forall" } else { "exists" }, vars.join(" "))
            }
            Op::Var(_) => self.variables[&term].clone(),
            Op::App(symbol) => self.head(symbol, sort),
            Op::Pattern | Op::NoPattern | Op::Weight(_) => unreachable!("hints are not printed"),
        };
        if args.is_empty() {
            self.text += &head;
            return;
        }
        self.text += &format!("({head}");
        for &arg in args {
            self.text += " ";
            deep(|| self.term(arg));
        }
        self.text += ")";
    }

    fn head(&self, symbol: SymbolId, sort: SortId) -> String {
        let terms = &self.script.problem.terms;
        let declared = terms.symbol(symbol);
        match &declared.kind {
            SymbolKind::Number(value) => number(value, sort),
            SymbolKind::Constructor { .. } => self.constructor(symbol),
            &SymbolKind::Tester { constructor } => {
                let constructor = terms.sorts.constructors(declared.args[0])[constructor as usize].symbol;
                format!("(_ is {})", quoted(&terms.symbol(constructor).name))
            }
            SymbolKind::Builtin(builtin) => operator(builtin, || self.sort(sort)),
            _ => quoted(&declared.name),
        }
    }
}
