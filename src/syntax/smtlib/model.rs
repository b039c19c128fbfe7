//! The replies to `get-model`, `get-value` and `get-assignment`.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Script;
use super::interpretation::{CHOICE, ELEMENTS, WITNESS, escaped};
use super::sexp::{Names, Sexp};
use super::spelling::{bit_test, number, operator, word};
use super::types::Theory;
use crate::logic::{Args, Id, Op, Rational, SortId, SortKind, SymbolId, SymbolKind, TermId, deep};
use crate::model::{Definition, Evaluator, Meanings, uninterpreted_sorts};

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

/// All that a model says, in the script's terms.
#[derive(Default)]
pub(super) struct Contents {
    /// Each uninterpreted sort with the number of its elements.
    pub(super) domains: Vec<(SortId, usize)>,
    /// Applications whose value a theory leaves open, and those values.
    pub(super) choices: Vec<(SymbolId, Args, TermId)>,
    pub(super) witnesses: Vec<TermId>,
    /// None for a function that the script defines by recursion.
    pub(super) definitions: FxHashMap<SymbolId, Result<Definition, String>>,
}

/// A model of either kind, first-order or standard.
pub(super) trait Valuation {
    fn contents(&mut self, script: &mut Script, symbols: &[SymbolId]) -> Result<Contents, String>;
    /// For a closed term.
    fn value(&mut self, script: &mut Script, term: TermId) -> Result<TermId, String>;
    /// The place of each element in its sort.
    fn ranks(&self, script: &Script) -> FxHashMap<TermId, usize>;
}

impl Valuation for Evaluator<'_> {
    fn contents(&mut self, script: &mut Script, symbols: &[SymbolId]) -> Result<Contents, String> {
        let sorts = uninterpreted_sorts(&script.problem, symbols);
        let free = Vec::from_iter(symbols.iter().copied().filter(|symbol| !self.model.recursive.contains(symbol)));
        let mut meanings = Meanings::new(self, &mut script.problem.terms, symbols);
        let definitions = free.into_iter().map(|symbol| (symbol, meanings.definition(symbol))).collect();
        let mut domains = Vec::from_iter(sorts.into_iter().map(|sort| (sort, self.model.elements(sort).len())));
        // No assertion has a map, but a declared one needs a value, and that may need an element of any sort.
        let is_missing = |&sort: &SortId| {
            matches!(script.problem.terms.sorts.kind(sort), SortKind::Uninterpreted)
                && domains.iter().all(|it| it.0 != sort)
        };
        let missing = Vec::from_iter(script.ranges_of_maps(symbols).into_iter().filter(is_missing));
        domains.extend(missing.into_iter().map(|sort| (sort, 1)));
        let choices = self.model.choices.iter().map(|((symbol, args), &value)| (*symbol, args[..].into(), value));
        Ok(Contents {
            domains,
            choices: choices.collect(),
            witnesses: self.model.witnesses.iter().copied().collect(),
            definitions,
        })
    }

    fn value(&mut self, script: &mut Script, term: TermId) -> Result<TermId, String> {
        if script.is_higher_order([term]) {
            return Err("the assertions have no map and no sort parameter, so their model gives those no value".into());
        }
        let mut bindings = Vec::new();
        for &(var, rank) in script.elements.iter().flatten() {
            let missing = || format!("the model has no element {}", script.element_name(script.sort_of(var), rank));
            bindings.push((var, *self.model.elements(script.sort_of(var)).get(rank).ok_or_else(missing)?));
        }
        self.value_with(script.terms(), term, &bindings)
    }

    fn ranks(&self, script: &Script) -> FxHashMap<TermId, usize> {
        script.problem.terms.sorts.ids().flat_map(|sort| self.model.elements(sort).iter().copied().zip(0..)).collect()
    }
}

impl Script {
    /// An abstract value. No plain name starts with a digit, so the sort's number stands in for others.
    pub(super) fn element_name(&self, sort: SortId, rank: usize) -> String {
        match self.types.spell(sort, &self.problem.terms) {
            name if name.starts_with(['(', '|']) => format!("@{}_{rank}", sort.index()),
            name => format!("@{name}_{rank}"),
        }
    }

    /// The sorts that a value of one of these symbols may hold, if the script has maps.
    fn ranges_of_maps(&self, symbols: &[SymbolId]) -> BTreeSet<SortId> {
        let (terms, mut seen) = (&self.problem.terms, BTreeSet::new());
        let mut open =
            Vec::from_iter(symbols.iter().filter(|_| self.types.has_maps).map(|&it| terms.symbol(it).result));
        while let Some(sort) = open.pop() {
            match (terms.sorts.kind(sort), self.map_parts(sort)) {
                _ if !seen.insert(sort) => {}
                (&SortKind::Array { element, .. }, _) | (_, Some([_, element])) => open.push(element),
                _ => open.extend(terms.sorts.constructors(sort).iter().flat_map(|it| &terms.symbol(it.symbol).args)),
            }
        }
        seen
    }

    pub(super) fn print_model(&mut self, model: &mut dyn Valuation, names: &Names) -> Result<String, String> {
        let symbols = self.declared_symbols();
        let Contents { domains, choices, witnesses, mut definitions } = model.contents(self, &symbols)?;
        let mut printer = Printer::new(self, model, names);
        printer.text += "(\n";
        for (sort, count) in domains {
            let elements: Vec<_> = (0..count).map(|n| printer.element(sort, n)).collect();
            let comment = format!("  {ELEMENTS}{}: {}", printer.sort(sort), elements.join(" "));
            printer.text += &(escaped(&comment) + "\n");
        }
        choices.into_iter().for_each(|(symbol, args, value)| printer.choice(symbol, &args, value));
        for witness in witnesses {
            let start = printer.text.len();
            printer.term(witness);
            let value = escaped(&printer.text.split_off(start));
            printer.text += &format!("  {WITNESS}{value}\n");
        }
        for symbol in symbols {
            printer.define(symbol, &mut definitions)?;
        }
        Ok(printer.text + ")")
    }

    pub(super) fn print_values(
        &mut self,
        list: Sexp,
        model: &mut dyn Valuation,
        names: &Names,
    ) -> Result<String, String> {
        let terms = list.items().map(|sexp| Ok((sexp.text().into(), self.term(sexp, names).map_err(|bad| bad.cause)?)));
        let terms = terms.collect::<Result<_, String>>()?;
        self.print_pairs(terms, model, names)
    }

    pub(super) fn print_value(
        &mut self,
        term: TermId,
        model: &mut dyn Valuation,
        names: &Names,
    ) -> Result<String, String> {
        let value = model.value(self, term)?;
        let mut printer = Printer::new(self, model, names);
        printer.term(value);
        Ok(printer.text)
    }

    pub(super) fn print_assignment(&mut self, model: &mut dyn Valuation, names: &Names) -> Result<String, String> {
        let formulas = self.labels.all().filter(|&(_, &term)| self.sort_of(term) == SortId::BOOL);
        let formulas = formulas.map(|(name, &term)| (quoted(names.spelling(name)), term)).collect();
        self.print_pairs(formulas, model, names)
    }

    fn print_pairs(
        &mut self,
        mut pairs: Vec<(String, TermId)>,
        model: &mut dyn Valuation,
        names: &Names,
    ) -> Result<String, String> {
        for (_, term) in &mut pairs {
            *term = model.value(self, *term)?;
        }
        let mut printer = Printer::new(self, model, names);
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
    fn new(script: &'a Script, model: &dyn Valuation, names: &'a Names) -> Self {
        Self { script, names, ranks: model.ranks(script), variables: FxHashMap::default(), text: String::new() }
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
        let comment = escaped(&self.text.split_off(start));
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
            (_, Some(Theory::Map)) => {
                let [domain, range] = self.script.map_parts(sort)?;
                Some(format!("(lambda ((x {})) {})", self.sort(domain), self.any_value(range, visiting)?))
            }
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
                _ => false,
            })
    }

    fn sort(&self, sort: SortId) -> String {
        self.script.types.spell(sort, &self.script.problem.terms)
    }

    fn element(&self, sort: SortId, rank: usize) -> String {
        self.script.element_name(sort, rank)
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
            _ if self.script.as_lambda(term).is_some() => {
                let binder = terms.args(args[0]);
                args = &terms.args(binder[1])[..1];
                format!("lambda ({})", self.binding(binder[0]))
            }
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
        let (head, end) = bit_test(terms, term).unwrap_or((head, ")"));
        self.text += &format!("({head}");
        for &arg in args {
            self.text += " ";
            deep(|| self.term(arg));
        }
        self.text += end;
    }

    fn head(&self, symbol: SymbolId, sort: SortId) -> String {
        let terms = &self.script.problem.terms;
        let declared = terms.symbol(symbol);
        match &declared.kind {
            SymbolKind::Number(value) => number(value, sort),
            SymbolKind::Word(value) => word(value, terms.sorts.width(sort)),
            SymbolKind::Text(literal) => literal.to_string(),
            SymbolKind::WordOp(_) => declared.name.to_string(),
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
