//! The steps of a lowering, and then the lines of a refutation, as annotated formulas.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::{AXIOM, LIFTED, label};
use crate::logic::{Builtin, Id, Op, SortId, SymbolId, SymbolKind, TermId, Terms, deep};
use crate::problem::Problem;
use crate::proof::{Bindings, Inference, Line, Proof};
use crate::syntax::tptp::print::{escaped, operator, quoted};
use crate::syntax::tptp::proof::{Origin, leaf_role, legal, opening, role};
use crate::syntax::tptp::thf::Vocabulary;
use crate::syntax::tptp::thf::write::{MOST_BYTES, Writer};
use crate::typed::{HigherOrder, Lowering, Rule, Step, StepId, TypeId};

struct Printer<'a> {
    terms: &'a Terms,
    higher: &'a HigherOrder,
    lowering: &'a Lowering,
    origin: Origin<'a>,
    writer: Writer<'a>,
    /// The numbers of the steps and of the variables so far, and the names of the symbols that the refutation introduces.
    steps: FxHashMap<StepId, usize>,
    variables: FxHashMap<TermId, usize>,
    symbols: FxHashMap<SymbolId, String>,
    /// Whether a term had a sort that no type stands behind.
    is_untyped: bool,
}

/// The problem is the lowered one that the proof refutes.
pub(in crate::syntax::tptp) fn print(
    problem: &Problem,
    vocabulary: &Vocabulary,
    origin: Origin,
    proof: &Proof,
) -> Result<String, String> {
    let (higher, lowering) = problem.higher.as_deref().zip(problem.lowering()).ok_or("the problem was not lowered")?;
    let writer = Writer::new(higher, vocabulary.namespace());
    let (steps, variables, symbols, is_untyped) = Default::default();
    let terms = &problem.terms;
    let mut printer = Printer { terms, higher, lowering, origin, writer, steps, variables, symbols, is_untyped };
    let place = |line: &Line| if let Inference::Input(place) = line.inference { Some(place as usize) } else { None };
    let used = Vec::from_iter(proof.lines.iter().filter_map(place));
    // The last step to an input is stated once, by that input's line.
    let mut steps = lowering.ancestry(used.iter().copied());
    used.iter().for_each(|&place| _ = steps.remove(&lowering.sources[place]));
    steps.into_iter().for_each(|step| printer.step(step));
    (1..).zip(proof.lines.iter()).for_each(|(number, line)| printer.line(number, line));
    match printer.writer {
        _ if printer.is_untyped => Err("the proof has a sort that the problem lacks".into()),
        writer if writer.is_full() => Err(format!("the proof is longer than {} MB", MOST_BYTES >> 20)),
        Writer { declarations, out, .. } => Ok(declarations + out.trim_end()),
    }
}

impl Printer<'_> {
    fn step(&mut self, id: StepId) {
        let (Step { formula, rule, parents, .. }, writer) = (&self.lowering.steps[id], &mut self.writer);
        let number = self.steps.len() + 1;
        self.steps.insert(id, number);
        let role = match rule {
            &Rule::Input(place) => return self.leaf(number, place),
            Rule::Negate => "negated_conjecture",
            Rule::Define(_) => "definition",
            _ => "plain",
        };
        _ = write!(writer.out, "{}(h{number}, {role}, ", writer.language());
        writer.bare(*formula);
        let source = match rule {
            Rule::Input(_) => unreachable!("a leaf has no rule"),
            Rule::Negate => "inference(negate,[status(cth)".into(),
            Rule::Convert => "inference(convert,[status(thm)".into(),
            Rule::Skolemize(witnesses) => {
                let names = Vec::from_iter(witnesses.iter().map(|&witness| writer.apart(|it| it.bare(witness))));
                format!("inference(witness,[status(esa),new_symbols(skolem,[{}])", names.join(","))
            }
            Rule::Axiom => format!("introduced(tautology,[{AXIOM}"),
            &Rule::Define(constant) => {
                format!(
                    "introduced(definition,[{LIFTED},new_symbols(definition,[{}])",
                    writer.apart(|it| it.bare(constant))
                )
            }
            &Rule::Instantiate(place, value) => {
                let value = writer.apart(|it| it.bare(value));
                format!("inference(guess,[status(thm),quantifier({},{})", place + 1, writer.quotation(&value))
            }
            Rule::Specialise(values) => {
                let types = Vec::from_iter(values.iter().map(|&(ty, _)| writer.apart(|it| it.ty(ty))));
                let witnesses = Vec::from_iter(types.iter().zip(values).filter(|it| it.1.1).map(|it| it.0.as_str()));
                let status = match &witnesses[..] {
                    [] => "status(thm)".into(),
                    _ => format!("status(esa),new_symbols(skolem,[{}])", witnesses.join(",")),
                };
                let types = Vec::from_iter(types.iter().map(|ty| writer.quotation(ty)));
                format!("inference(specialise,[{status},types([{}])", types.join(","))
            }
        };
        let parents = self.cited(parents);
        _ = writeln!(self.writer.out, ", {source}],[{parents}])).");
    }

    fn cited(&self, steps: &[StepId]) -> String {
        Vec::from_iter(steps.iter().map(|step| format!("h{}", self.steps[step]))).join(",")
    }

    fn leaf(&mut self, number: usize, place: usize) {
        let input = &self.lowering.originals[place];
        let (statement, _) = self.higher.statement(self.terms, input);
        let ([language, label, role, text], file) = match self.origin {
            Origin::Tptp(_, sources) => {
                (sources.fields(statement.place).expect("every statement was kept"), &*sources.file)
            }
            Origin::Foreign(file) => {
                let text = self.writer.apart(|it| it.bare(statement.formula));
                (["thf".into(), quoted(&label(place, input)), "axiom".into(), text], file)
            }
        };
        let (role, file) = (leaf_role(&role), escaped(&legal(file)));
        self.writer.declare_all(statement.formula);
        _ = writeln!(self.writer.out, "{language}(h{number}, {role}, {text}, file('{file}',{label})).");
    }

    fn line(&mut self, number: usize, Line { formula, inference, parents, .. }: &Line) {
        _ = write!(self.writer.out, "{}(f{number}, {}, ", self.writer.language(), role(inference, false));
        self.bare(*formula);
        if let &Inference::Input(place) = inference {
            let parents = self.cited(&self.lowering.steps[self.lowering.sources[place as usize]].parents);
            _ = writeln!(self.writer.out, ", inference(lower,[status(thm)],[{parents}])).");
            return;
        }
        // GDV has E prove a tautology, and E reads no polymorphic types.
        self.writer.out.extend([", ", &opening(inference, parents.is_empty() && self.writer.language() == "thf")]);
        match inference {
            &Inference::Define(symbol) => {
                self.writer.out += "new_symbols(definition,[";
                self.symbol(symbol);
                self.writer.out += "])";
            }
            &Inference::Skolemize { var, term } => {
                let Op::App(symbol) = self.terms.op(term) else { unreachable!("a Skolem term applies its symbol") };
                self.writer.out += ",new_symbols(skolem,[";
                self.symbol(symbol);
                self.writer.out += "]),";
                self.binding("skolemize", (var, term));
            }
            Inference::Instantiate(bindings) if !bindings.is_empty() => {
                self.writer.out.push(',');
                self.bindings(bindings);
            }
            Inference::Saturate(_, instances) => {
                for (number, bindings) in (1..).zip(instances).filter(|it| !it.1.is_empty()) {
                    _ = write!(self.writer.out, ",instance({number},[");
                    self.bindings(bindings);
                    self.writer.out += "])";
                }
            }
            _ => {}
        }
        let parents = Vec::from_iter(parents.iter().map(|parent| format!("f{}", parent.index() + 1)));
        _ = writeln!(self.writer.out, "],[{}])).", parents.join(","));
    }

    fn bindings(&mut self, bindings: &Bindings) {
        for (at, &binding) in bindings.iter().enumerate() {
            self.writer.out += if at == 0 { "" } else { "," };
            self.binding("bind", binding);
        }
    }

    fn binding(&mut self, word: &str, (var, value): (TermId, TermId)) {
        self.writer.out.extend([word, "("]);
        self.bare(var);
        let start = self.writer.out.len();
        self.bare(value);
        let value = self.writer.out.split_off(start);
        _ = write!(self.writer.out, ",{})", self.writer.quotation(&value));
    }

    fn type_of(&mut self, sort: SortId) -> TypeId {
        let ty = self.lowering.encoding.type_of(sort);
        self.is_untyped |= ty.is_none();
        ty.unwrap_or(TypeId::INDIVIDUAL)
    }

    /// Not for an application symbol. It counts the type arguments.
    fn symbol(&mut self, id: SymbolId) -> usize {
        if let Some(Some(constant)) = self.lowering.encoding.constant_of(id) {
            return self.writer.head(constant);
        }
        if !self.symbols.contains_key(&id) {
            let symbol = self.terms.symbol(id);
            let stem = if symbol.kind == SymbolKind::Skolem { "sK" } else { "sP" };
            let (domains, result) =
                (Vec::from_iter(symbol.args.iter().map(|&it| self.type_of(it))), self.type_of(symbol.result));
            self.symbols.insert(id, self.writer.fresh_function(stem, &domains, result));
        }
        self.writer.out += &self.symbols[&id];
        0
    }

    /// With brackets, if it is more than a word.
    fn term(&mut self, term: TermId) {
        let is_word = match (self.terms.op(term), self.terms.args(term)) {
            (Op::App(symbol), []) => match self.lowering.encoding.constant_of(symbol) {
                Some(Some(constant)) => return self.writer.expr(constant),
                _ => true,
            },
            (op, args) => args.is_empty() || self.writer.is_first_order && matches!(op, Op::App(_) | Op::Ite),
        };
        self.writer.out += if is_word { "" } else { "(" };
        deep(|| self.bare(term));
        self.writer.out += if is_word { "" } else { ")" };
    }

    fn bare(&mut self, term: TermId) {
        let (terms, args) = (self.terms, self.terms.args(term));
        match (terms.op(term), args) {
            _ if self.writer.is_full() => {}
            (Op::True, _) | (Op::And, []) => self.writer.out += "$true",
            (Op::False, _) | (Op::Or, []) => self.writer.out += "$false",
            (Op::Not, _) => {
                self.writer.out += "~ ";
                self.term(args[0]);
            }
            (Op::And, _) => self.joined(args, " & "),
            (Op::Or, _) => self.joined(args, " | "),
            (Op::Eq, _) => self.joined(args, if terms.sort(args[0]) == SortId::BOOL { " <=> " } else { " = " }),
            (Op::Ite, _) => {
                self.writer.out += "$ite(";
                self.joined(args, ", ");
                self.writer.out.push(')');
            }
            (op @ (Op::Forall(count) | Op::Exists(count)), _) => {
                self.writer.out += if op == Op::Forall(count) { "![" } else { "?[" };
                for (at, &var) in args[..count as usize].iter().enumerate() {
                    self.writer.out += if at == 0 { "" } else { ", " };
                    self.bare(var);
                    self.writer.out += ": ";
                    let ty = self.type_of(terms.sort(var));
                    self.writer.ty(ty);
                }
                self.writer.out += "]: ";
                self.term(args[count as usize]);
            }
            (Op::Var(_), _) => {
                let next = self.variables.len() + 1;
                _ = write!(self.writer.out, "X{}", self.variables.entry(term).or_insert(next));
            }
            (Op::App(symbol), _) => self.application(symbol, terms.sort(term), args),
            (Op::Distinct | Op::Pattern | Op::NoPattern | Op::Weight(_), _) => {
                unreachable!("lowering makes none of these")
            }
        }
    }

    fn application(&mut self, symbol: SymbolId, sort: SortId, mut args: &[TermId]) {
        let mut count = 0;
        match (&self.terms.symbol(symbol).kind, self.lowering.encoding.constant_of(symbol), args) {
            (SymbolKind::Number(value), ..) => self.writer.number(value, sort),
            // Sums and products take two arguments at a time.
            (SymbolKind::Builtin(Builtin::Add | Builtin::Mul), _, &[only]) => return self.term(only),
            (&SymbolKind::Builtin(builtin @ (Builtin::Add | Builtin::Mul)), _, [first, rest @ ..])
                if rest.len() > 1 =>
            {
                let brackets = if self.writer.is_first_order { ["", ""] } else { ["(", ")"] };
                self.writer.out += operator(builtin, sort);
                self.writer.separate(&mut count);
                self.term(*first);
                self.writer.separate(&mut count);
                self.writer.out += brackets[0];
                deep(|| self.application(symbol, sort, rest));
                self.writer.out += brackets[1];
                args = &[];
            }
            (&SymbolKind::Builtin(builtin), None, _) => self.writer.out += operator(builtin, sort),
            (_, Some(None), [function, rest @ ..]) => {
                let is_application = matches!(self.terms.op(*function), Op::App(_));
                if is_application {
                    deep(|| self.bare(*function))
                } else {
                    self.term(*function)
                }
                args = rest;
            }
            _ => count = self.symbol(symbol),
        }
        for &arg in args {
            self.writer.separate(&mut count);
            self.term(arg);
        }
        self.writer.close(count);
    }

    fn joined(&mut self, args: &[TermId], separator: &str) {
        for (at, &arg) in args.iter().enumerate() {
            self.writer.out += if at == 0 { "" } else { separator };
            self.term(arg);
        }
    }
}
