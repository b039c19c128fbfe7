//! Prints a refutation in Alethe, one command to a line.
//!
//! A closed term that occurs twice is named where it first stands. A witness is defined before the first command that has it.

use std::fmt::Write;
use std::mem;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Script;
use super::model::quoted;
use super::print::connective;
use super::print::is_predefined;
use super::sexp::{Name, Names};
use super::spelling::{bit_test, number, operator};
use crate::logic::{Args, Id, Op, SortId, SymbolKind, TermId, deep};
use crate::proof::alethe::{Command, Notation, Reader, Refutation, Sign};

/// A term with variables is written as a tree, which can be exponentially larger than its graph.
const MOST_BYTES: usize = 1 << 28;

/// Of the rules that we use, those that Isabelle's replay lacks, by how they start.
const NOT_REPLAYED: [&str; 6] = ["hole", "let", "xor_", "distinct_elim", "poly_simp", "subproof"];

/// The starts of the names that a proof brings in. No name of the script has any.
struct Stems {
    step: String,
    variable: String,
    shared: String,
    defined: String,
}

struct Printer<'a> {
    script: &'a mut Script,
    notation: &'a Notation,
    reader: Reader,
    stems: Stems,
    /// How often each term will be written, and what each application of a defined symbol stands for.
    uses: FxHashMap<TermId, u32>,
    expansions: FxHashMap<TermId, TermId>,
    names: FxHashMap<TermId, String>,
    /// Of the definitions with parameters.
    functions: FxHashMap<Op, String>,
    /// The terms whose definitions have been printed.
    prepared: FxHashSet<TermId>,
    /// The names of the assertions, by the numbers of their commands.
    labels: FxHashMap<usize, String>,
    out: String,
}

impl Script {
    /// How the top of a term is written, if it is no binder and no symbol of a proof.
    pub(super) fn head(&self, term: TermId) -> String {
        let terms = &self.problem.terms;
        let sort = || self.types.spell(terms.sort(term), terms);
        let word = match terms.op(term) {
            Op::App(id) => {
                return match &terms.symbol(id).kind {
                    SymbolKind::Number(value) => number(value, terms.sort(term)),
                    SymbolKind::Builtin(builtin) => operator(builtin, sort),
                    &SymbolKind::Tester { constructor } => {
                        let constructor = &terms.sorts.constructors(terms.symbol(id).args[0])[constructor as usize];
                        format!("(_ is {})", quoted(&terms.symbol(constructor.symbol).name))
                    }
                    SymbolKind::Constructor { .. } if sort().starts_with('(') => {
                        format!("(as {} {})", quoted(&terms.symbol(id).name), sort())
                    }
                    _ if is_predefined(terms, id) => terms.symbol(id).name.to_string(),
                    _ => quoted(&terms.symbol(id).name),
                };
            }
            op => connective(op).unwrap_or_default(),
        };
        word.into()
    }

    pub(super) fn print_alethe(
        &mut self,
        refutation: Refutation,
        names: &Names,
        reader: Reader,
    ) -> Result<String, String> {
        let Refutation { commands, notation, holes } = refutation;
        let mut printer = Printer::new(self, &notation, names, reader);
        commands.iter().flat_map(terms_of).for_each(|term| printer.count(term, 1));
        if reader == Reader::Isabelle && !printer.is_replayed(&commands) {
            return printer.print(&outline(commands));
        }
        let mut text = printer.print(&commands)?;
        if !holes.is_empty() {
            let counts = Vec::from_iter(holes.iter().map(|(subject, count)| format!("{count} for {subject}")));
            _ = write!(text, "\n; Alethe has no rule for some steps, which are holes: {}.", counts.join(", "));
        }
        Ok(text)
    }
}

/// The assertions that are used, and one hole. Sledgehammer can still take the facts from that.
fn outline(mut commands: Vec<Command>) -> Vec<Command> {
    let number = |command: &Command| if let Command::Assume { number, .. } = command { Some(*number) } else { None };
    let premises = Vec::from_iter(commands.iter().map_while(number));
    commands.truncate(premises.len());
    let (clause, args, discharged) = Default::default();
    commands.push(Command::Step { number: 0, clause, rule: "hole", premises, args, discharged });
    commands
}

fn terms_of(command: &Command) -> Args {
    match command {
        Command::Assume { formula, .. } => [*formula][..].into(),
        Command::Anchor { values, .. } => values.iter().map(|it| it.1).collect(),
        Command::Step { clause, args, .. } => clause.iter().chain(args).copied().collect(),
    }
}

impl<'a> Printer<'a> {
    fn new(script: &'a mut Script, notation: &'a Notation, names: &Names, reader: Reader) -> Self {
        let is_taken = |stem: &str| {
            let mut rests = (0..names.len()).filter_map(|name| names.spelling(Name::new(name)).strip_prefix(stem));
            rests.any(|rest| rest.starts_with(|first: char| first.is_ascii_digit()))
        };
        let [step, variable, shared, defined] = ["t", "vr", "@p", "sk"].map(|stem| {
            let longer = std::iter::successors(Some(stem.to_owned()), |stem| Some(format!("{stem}_")));
            longer.into_iter().find(|stem| !is_taken(stem)).unwrap_or_default()
        });
        let (uses, expansions, names, functions, prepared, labels, out) = Default::default();
        let stems = Stems { step, variable, shared, defined };
        Self { script, notation, reader, stems, uses, expansions, names, functions, prepared, labels, out }
    }

    /// What is written for a term: its arguments, or what it stands for.
    fn parts(&mut self, term: TermId) -> Args {
        let terms = &mut self.script.problem.terms;
        match self.notation.definition(terms, term) {
            None => terms.args(term).into(),
            Some(&(_, body)) if !terms.is_closed(term) => terms.args(term).iter().copied().chain([body]).collect(),
            Some(_) => {
                let expand = || self.notation.expansion(terms, term).unwrap_or(term);
                [*self.expansions.entry(term).or_insert_with(expand)][..].into()
            }
        }
    }

    fn count(&mut self, term: TermId, times: u32) {
        let uses = self.uses.entry(term).or_default();
        let terms = &self.script.problem.terms;
        if mem::replace(uses, uses.saturating_add(times)) == 0 || terms.op(term) == Op::Not {
            // A negation has no name, nor has a term with variables, so their parts are written each time.
            let times = if terms.op(term) == Op::Not { times } else { 1 + u32::from(!terms.is_closed(term)) };
            deep(|| self.parts(term).into_iter().for_each(|part| self.count(part, times)));
        }
    }

    /// Isabelle knows no definitions with parameters either.
    fn is_replayed(&self, commands: &[Command]) -> bool {
        let terms = &self.script.problem.terms;
        let is_unknown = |it: &Command| matches!(it, Command::Step { rule, .. } if NOT_REPLAYED.iter().any(|start| rule.starts_with(start)));
        !commands.iter().any(is_unknown)
            && self.uses.keys().all(|&term| terms.is_closed(term) || self.notation.definition(terms, term).is_none())
    }

    fn print(&mut self, commands: &[Command]) -> Result<String, String> {
        for command in commands {
            terms_of(command).into_iter().for_each(|term| self.prepare(term));
            self.command(command);
            if self.out.len() > MOST_BYTES {
                return Err(format!("in Alethe the proof is longer than {} MB", MOST_BYTES >> 20));
            }
        }
        self.out.pop();
        Ok(mem::take(&mut self.out))
    }

    /// Prints the definitions that a term needs.
    fn prepare(&mut self, term: TermId) {
        if !self.prepared.insert(term) {
            return;
        }
        let parts = self.parts(term);
        deep(|| parts.iter().for_each(|&part| self.prepare(part)));
        let terms = &self.script.problem.terms;
        let (Some((parameters, _)), Some(&body)) = (self.notation.definition(terms, term), parts.last()) else {
            return;
        };
        let name = format!("{}{}", self.stems.defined, self.names.len() + self.functions.len());
        let parameters = match terms.is_closed(term) {
            true if self.notation.sign(terms, body) == Some(Sign::Choice) => {
                self.names.insert(term, name.clone());
                &[][..]
            }
            false if !self.functions.contains_key(&terms.op(term)) => {
                self.functions.insert(terms.op(term), name.clone());
                parameters
            }
            _ => return,
        };
        let sort = self.sort(terms.sort(term));
        _ = write!(self.out, "(define-fun {name} ");
        self.list(parameters, Self::declaration);
        self.out.extend([" ", &sort, " "]);
        self.written_out(body);
        self.out += ")\n";
    }

    fn label(&self, number: usize) -> String {
        self.labels.get(&number).cloned().unwrap_or_else(|| format!("{}{number}", self.stems.step))
    }

    fn command(&mut self, command: &Command) {
        match command {
            Command::Assume { number, name, formula } => {
                self.labels.extend(name.as_deref().map(|name| (*number, quoted(name))));
                _ = write!(self.out, "(assume {} ", self.label(*number));
                self.term(*formula);
            }
            Command::Anchor { number, variables, values } => {
                _ = write!(self.out, "(anchor :step {}", self.label(*number));
                let declared = variables.iter().map(|&var| (var, None));
                let args = Vec::from_iter(declared.chain(values.iter().map(|&(var, value)| (var, Some(value)))));
                self.attribute("args", &args, |printer, (var, value)| match value {
                    Some(value) => printer.assignment(Self::declaration, var, value),
                    None => printer.declaration(var),
                });
            }
            Command::Step { number, clause, rule, premises, args, discharged } => {
                _ = write!(self.out, "(step {} (cl", self.label(*number));
                for &literal in clause {
                    self.out.push(' ');
                    self.term(literal);
                }
                self.out.extend([") :rule ", rule]);
                let cite = |printer: &mut Self, number| printer.out += &printer.label(number);
                self.attribute("premises", premises, cite);
                self.arguments(rule, clause, args);
                self.attribute("discharge", discharged, cite);
            }
        }
        self.out += ")\n";
    }

    fn arguments(&mut self, rule: &str, clause: &[TermId], args: &[TermId]) {
        let terms = &self.script.problem.terms;
        match (self.reader, rule) {
            (Reader::Isabelle, "and_pos" | "or_neg") => {}
            (Reader::Isabelle, "forall_inst") => {
                let universal = terms.args(terms.args(clause[0])[0])[0];
                let pairs = Vec::from_iter(terms.args(universal).iter().copied().zip(args.iter().copied()));
                self.attribute("args", &pairs, |printer, (var, value)| printer.assignment(Self::term, var, value));
            }
            _ => self.attribute("args", args, Self::term),
        }
    }

    fn assignment(&mut self, write: fn(&mut Self, TermId), var: TermId, value: TermId) {
        self.out += "(:= ";
        write(self, var);
        self.out.push(' ');
        self.term(value);
        self.out.push(')');
    }

    fn attribute<T: Copy>(&mut self, keyword: &str, items: &[T], write: impl FnMut(&mut Self, T)) {
        if !items.is_empty() {
            self.out.extend([" :", keyword, " "]);
            self.list(items, write);
        }
    }

    fn list<T: Copy>(&mut self, items: &[T], mut write: impl FnMut(&mut Self, T)) {
        self.out.push('(');
        for (at, &item) in items.iter().enumerate() {
            self.out += if at == 0 { "" } else { " " };
            write(self, item);
        }
        self.out.push(')');
    }

    fn sort(&self, sort: SortId) -> String {
        self.script.types.spell(sort, &self.script.problem.terms)
    }

    fn declaration(&mut self, var: TermId) {
        self.out.push('(');
        self.term(var);
        _ = write!(self.out, " {})", self.sort(self.script.problem.terms.sort(var)));
    }

    fn term(&mut self, term: TermId) {
        if let Some(name) = self.names.get(&term) {
            return self.out += name;
        }
        if let Some(&expansion) = self.expansions.get(&term) {
            *self.uses.entry(expansion).or_default() += 1;
            return deep(|| self.term(expansion));
        }
        let terms = &self.script.problem.terms;
        if let Op::Var(_) = terms.op(term) {
            self.names.insert(term, format!("{}{}", self.stems.variable, self.names.len()));
            return self.term(term);
        }
        // A negation is as short as its name.
        let is_long = !terms.args(term).is_empty() && terms.op(term) != Op::Not
            || self.notation.sign(terms, term) == Some(Sign::Quotation);
        if !is_long || !terms.is_closed(term) || self.uses.get(&term) < Some(&2) {
            return deep(|| self.written_out(term));
        }
        self.out += "(! ";
        deep(|| self.written_out(term));
        let name = format!("{}{}", self.stems.shared, self.names.len());
        self.out.extend([" :named ", &name, ")"]);
        self.names.insert(term, name);
    }

    fn written_out(&mut self, term: TermId) {
        let terms = &self.script.problem.terms;
        let (op, args) = (terms.op(term), Args::from(terms.args(term)));
        let (head, end) = match (op, self.notation.sign(terms, term)) {
            _ if self.out.len() > MOST_BYTES => return,
            (Op::Var(_), _) => return self.term(term),
            (Op::Forall(_), _) => return self.binder("forall", term, &[]),
            (Op::Exists(_), _) => return self.binder("exists", term, &[]),
            (_, Some(Sign::Choice)) => return self.binder("choice", args[0], &[]),
            (_, Some(Sign::Let)) => return self.binder("let", args[args.len() - 1], &args[..args.len() - 1]),
            (_, Some(Sign::Implies)) => ("=>".into(), ")"),
            (_, Some(Sign::Xor)) => ("xor".into(), ")"),
            (_, Some(Sign::AtLeast)) => (">=".into(), ")"),
            (_, Some(Sign::Greater)) => (">".into(), ")"),
            (_, Some(Sign::Minus)) => ("-".into(), ")"),
            _ if self.expansions.contains_key(&term) => return self.term(term),
            _ => bit_test(terms, term)
                .unwrap_or((self.functions.get(&op).cloned().unwrap_or_else(|| self.script.head(term)), ")")),
        };
        if args.is_empty() {
            return self.out += &head;
        }
        self.out.extend(["(", &head]);
        for arg in args {
            self.out.push(' ');
            self.term(arg);
        }
        self.out += end;
    }

    /// Only a `let` has values.
    fn binder(&mut self, word: &str, quantified: TermId, values: &[TermId]) {
        let Some((&body, vars)) = self.script.problem.terms.args(quantified).split_last() else { return };
        let pairs = Vec::from_iter(vars.iter().enumerate().map(|(at, &var)| (var, values.get(at).copied())));
        self.out.extend(["(", word, " "]);
        self.list(&pairs, |printer, (var, value)| match value {
            Some(value) => printer.list(&[var, value], Self::term),
            None => printer.declaration(var),
        });
        self.out.push(' ');
        self.term(body);
        self.out.push(')');
    }
}
