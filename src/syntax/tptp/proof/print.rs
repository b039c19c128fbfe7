//! The lines of a proof as annotated formulas, in the form that the verifier GDV expects.

use std::fmt::Write;
use std::mem;

use rustc_hash::{FxHashMap, FxHashSet};

use super::bodies;
use super::formula::{AbbreviationId, Writer, array_operator};
use super::names::Names;
use super::setting::{Setting, legal};
use super::sharing::Sharing;
use crate::logic::{Id, IdVec, Op, Role, SortId, SymbolKind, TermId, deep};
use crate::proof::{Inference, Line, LineId, Proof};
use crate::syntax::namespace::Namespace;
use crate::syntax::tptp::parse::is_standard;
use crate::syntax::tptp::print::{escaped, quoted};

/// Citing definitions at any depth can take quadratic space. After this many citations, a step cites
/// only those of the abbreviations that it and its parents show.
const MOST_CITATIONS: usize = 4_000_000;

/// How a leaf repeats a statement of the problem.
struct Leaf {
    label: String,
    role: String,
    /// The language and the formula as they were written, if they can be repeated so.
    text: Option<(String, String)>,
}

struct Printer<'a> {
    setting: &'a Setting<'a>,
    proof: &'a Proof,
    language: &'static str,
    is_polymorphic: bool,
    writer: Writer<'a>,
    /// By the place of the statement.
    leaves: FxHashMap<usize, Leaf>,
    /// The polymorphic statements that were printed.
    templates: FxHashSet<usize>,
    /// Whether each line so far is only to be proved.
    conjectures: IdVec<LineId, bool>,
    /// The abbreviations in each line so far, and in each definition that was printed.
    in_line: IdVec<LineId, Vec<AbbreviationId>>,
    in_definition: IdVec<AbbreviationId, Option<Vec<AbbreviationId>>>,
    /// The latest line that cited each definition.
    cited_by: IdVec<AbbreviationId, Option<LineId>>,
    citations: usize,
    text: String,
}

pub(super) fn print(setting: &mut Setting, proof: &Proof) -> Result<String, String> {
    let fresh = mem::replace(&mut setting.words, Namespace::new(|_| false));
    let (setting, terms) = (&*setting, &setting.signature.terms);
    let (leaves, sharing) = survey(setting, proof)?;
    let mut operators = sharing.subterms.iter().filter_map(|&term| array_operator(terms, term));
    if let Some((_, sort)) = operators.find(|key| !setting.operators.contains_key(key)) {
        return Err(format!("the proof has the sort {}, which the problem lacks", terms.sorts.name(sort)));
    }
    let typed = setting.sources.typed || sharing.subterms.iter().any(|&term| needs_types(setting, term));
    let (templates, conjectures, in_line, in_definition, cited_by, citations, text) = Default::default();
    let mut printer = Printer {
        setting,
        proof,
        language: if typed { "tff" } else { "fof" },
        is_polymorphic: is_polymorphic(setting, &leaves, &sharing),
        writer: Writer::new(setting, Names::new(setting, fresh, typed), sharing, typed),
        leaves,
        templates,
        conjectures,
        in_line,
        in_definition,
        cited_by,
        citations,
        text,
    };
    proof.lines.ids().for_each(|id| printer.line(id));
    printer.text.insert_str(0, &printer.writer.names.declarations);
    printer.text.pop();
    Ok(printer.text)
}

/// Finds the leaves, and all terms that will be written.
fn survey(setting: &Setting, proof: &Proof) -> Result<(FxHashMap<usize, Leaf>, Sharing), String> {
    let (terms, mut leaves, mut sharing) = (&setting.signature.terms, FxHashMap::default(), Sharing::default());
    for line in proof.lines.iter() {
        match &line.inference {
            &Inference::Input(place) if place as usize >= setting.inputs.len() => {
                return Err(format!("the proof cites input {place}, which the problem lacks"));
            }
            &Inference::Input(place) => {
                let statement = setting.sources.descent(place as usize).statement;
                let leaf: &Leaf = leaves.entry(statement).or_insert_with(|| Leaf::of(setting, statement));
                if leaf.text.is_some() && setting.is_monomorphic(statement) {
                    continue;
                }
            }
            Inference::Define(_) => {
                sharing.pin(line.formula);
                sharing.pin(terms.binder(line.formula).map_or(line.formula, |binder| binder.body));
            }
            &Inference::Skolemize { term, .. } => {
                sharing.add(term);
                sharing.pin(term);
            }
            Inference::Instantiate(bindings) => bindings.iter().for_each(|&(_, value)| sharing.add(value)),
            Inference::Saturate(_, instances) => instances.iter().flatten().for_each(|&(_, value)| sharing.add(value)),
            _ => {}
        }
        sharing.add(line.formula);
        let is_tautology = line.parents.is_empty() && matches!(line.inference, Inference::Axiom | Inference::Clausify);
        let is_choice = matches!(line.inference, Inference::Skolemize { .. })
            || is_tautology && matches!(terms.op(terms.matrix(line.formula)), Op::Exists(_));
        if let Some((instance, body, args)) = is_choice.then(|| bodies::instance(terms, line.formula)).flatten() {
            sharing.abbreviate(body);
            sharing.instances.insert(instance, (body, args));
        } else if is_tautology {
            bodies::repeated(terms, line.formula).into_iter().for_each(|part| sharing.abbreviate(part));
        }
    }
    sharing.choose(terms);
    Ok((leaves, sharing))
}

fn is_polymorphic(setting: &Setting, leaves: &FxHashMap<usize, Leaf>, sharing: &Sharing) -> bool {
    let (terms, types) = (&setting.signature.terms, &setting.signature.types);
    let has_parameters =
        |&term: &TermId| types.instance(terms.op(term)).is_some() || !types.parts(terms.sort(term)).is_empty();
    leaves.keys().any(|&statement| !setting.is_monomorphic(statement)) || sharing.subterms.iter().any(has_parameters)
}

/// Whether FOF cannot say the top of this term.
fn needs_types(setting: &Setting, term: TermId) -> bool {
    let terms = &setting.signature.terms;
    let (args, is_individual) = (terms.args(term), |&term: &TermId| terms.sort(term) == setting.signature.individual);
    match terms.op(term) {
        Op::Ite => true,
        Op::Var(_) => !is_individual(&term),
        // In FOF, the crate takes a `$$` word that starts a formula for a predicate.
        Op::Eq => is_individual(&args[0]) && terms.kind(args[0]) == Some(&SymbolKind::Abstracted),
        Op::App(_) | Op::Distinct => {
            !args.iter().all(is_individual) || !is_individual(&term) && terms.sort(term) != SortId::BOOL
        }
        _ => false,
    }
}

impl Leaf {
    fn of(setting: &Setting, statement: usize) -> Self {
        let Some([language, label, role, formula]) = setting.sources.fields(statement) else {
            let role = match setting.statements()[statement].role {
                Role::Axiom => "axiom",
                Role::NegatedConjecture => "negated_conjecture",
                Role::Conjecture => "conjecture",
            };
            return Self { label: quoted(setting.label(statement)), role: role.into(), text: None };
        };
        let role = leaf_role(&role).to_owned();
        let is_standard = is_standard(format!("{language}(f,{role},{formula}).\n").as_bytes());
        Self { label, role, text: is_standard.then_some((language, formula)) }
    }
}

impl Printer<'_> {
    fn line(&mut self, id: LineId) {
        let Line { formula, ref inference, ref parents, .. } = self.proof.lines[id];
        let is_conjecture = match *inference {
            Inference::Input(place) => {
                self.input(id, place as usize);
                self.setting.inputs[place as usize].role == Role::Conjecture
            }
            _ => {
                let role = role(inference, parents.iter().any(|&parent| self.conjectures[parent]));
                _ = write!(self.writer.out, "{}(f{}, {role}, ", self.language, id.index() + 1);
                self.writer.term(formula);
                self.writer.out += ", ";
                // GDV gives each tautology to E, which knows no theory and reads no polymorphism.
                let is_logic = !self.is_polymorphic && !self.writer.sharing.has_theory(formula);
                self.rule(inference, parents.is_empty() && is_logic);
                self.writer.out += &Vec::from_iter(parents.iter().map(|it| format!("f{}", it.index() + 1))).join(",");
                role == "conjecture"
            }
        };
        let used = self.define_used();
        self.in_line.push(used);
        self.conjectures.push(is_conjecture);
        if !matches!(inference, Inference::Input(_)) {
            self.cite(id);
        }
        self.end_line();
    }

    fn end_line(&mut self) {
        self.text.extend([&self.writer.out, ").\n"]);
        self.writer.out.clear();
    }

    /// The leaf for an input, or the step from the leaf for the statement that it is an instance of.
    fn input(&mut self, id: LineId, place: usize) {
        let (statement, formula) = (self.setting.sources.descent(place).statement, self.proof.lines[id].formula);
        let (name, template) = (format!("f{}", id.index() + 1), format!("p{}", statement + 1));
        if self.setting.is_monomorphic(statement) {
            return self.leaf(&name, statement, formula);
        }
        if self.templates.insert(statement) {
            self.leaf(&template, statement, self.setting.statements()[statement].formula);
            self.define_used();
            self.end_line();
        }
        let (role, status) = self.setting.instance_step(place);
        _ = write!(self.writer.out, "tff({name}, {role}, ");
        self.writer.term(formula);
        _ = write!(self.writer.out, ", inference(monomorphise,[status({status})],[{template}");
        let used = self.define_used();
        let cited = self.definitions(id, used.iter().copied(), true);
        cited.iter().for_each(|it| _ = write!(self.writer.out, ",d{}", it.index() + 1));
        self.writer.out += "])";
        self.writer.used = used;
    }

    fn leaf(&mut self, name: &str, statement: usize, formula: TermId) {
        let Leaf { label, role, text } = &self.leaves[&statement];
        if let Some((language, text)) = text {
            self.writer.declare(formula);
            _ = write!(self.writer.out, "{language}({name}, {role}, {text}");
        } else {
            _ = write!(self.writer.out, "{}({name}, {role}, ", self.language);
            self.writer.term(formula);
        }
        _ = write!(self.writer.out, ", file('{}',{label})", escaped(&legal(&self.setting.sources.file)));
    }

    /// The source up to its list of parents.
    fn rule(&mut self, inference: &Inference, is_tautology: bool) {
        let (terms, writer) = (&self.setting.signature.terms, &mut self.writer);
        writer.out += &opening(inference, is_tautology);
        match inference {
            &Inference::Define(symbol) => {
                let name = &writer.names.symbol(symbol).text;
                _ = write!(writer.out, "new_symbols(definition,[{name}])");
            }
            &Inference::Skolemize { var, term } => {
                let name = if let Op::App(symbol) = terms.op(term) { &writer.names.symbol(symbol).text } else { "" };
                _ = write!(writer.out, ",new_symbols(skolem,[{name}]),skolemize(");
                writer.term(var);
                writer.out.push(',');
                writer.term(term);
                writer.out.push(')');
            }
            Inference::Instantiate(bindings) => {
                for &binding in bindings {
                    writer.out.push(',');
                    bind(writer, binding);
                }
            }
            Inference::Saturate(_, instances) => {
                for (number, bindings) in (1..).zip(instances).filter(|it| !it.1.is_empty()) {
                    _ = write!(writer.out, ",instance({number},[");
                    for (at, &binding) in bindings.iter().enumerate() {
                        writer.out += if at == 0 { "" } else { "," };
                        bind(writer, binding);
                    }
                    writer.out += "])";
                }
            }
            _ => {}
        }
        writer.out += "],[";
    }

    /// Ends the list of parents with the definitions that another prover needs to repeat the step.
    fn cite(&mut self, id: LineId) {
        let Line { inference, parents, .. } = &self.proof.lines[id];
        let lines = [&id].into_iter().chain(parents);
        let cited = match inference {
            _ if self.writer.abbreviation_of.is_empty() => Vec::new(),
            Inference::Negate | Inference::Define(_) | Inference::Assume | Inference::Skolemize { .. } => Vec::new(),
            // Only a clause that is abbreviated as a whole has to be opened.
            Inference::Resolution => {
                let formulas = lines.map(|&line| self.proof.lines[line].formula);
                let clauses = formulas.filter(|&formula| self.setting.signature.terms.op(formula) == Op::Or);
                let whole: Vec<_> = clauses.filter_map(|it| self.writer.abbreviation_of.get(&it).copied()).collect();
                self.definitions(id, whole, false)
            }
            _ => {
                let shown: Vec<_> = lines.flat_map(|&line| &self.in_line[line]).copied().collect();
                self.definitions(id, shown, true)
            }
        };
        for (at, definition) in (parents.len()..).zip(cited) {
            _ = write!(self.writer.out, "{}d{}", if at == 0 { "" } else { "," }, definition.index() + 1);
        }
        self.writer.out += "])";
    }

    /// The abbreviations `shown`, and if `at_depth` those that their definitions need, each once.
    fn definitions(
        &mut self,
        line: LineId,
        shown: impl IntoIterator<Item = AbbreviationId>,
        at_depth: bool,
    ) -> Vec<AbbreviationId> {
        let mut is_new = |it: &AbbreviationId| self.cited_by.entry(*it).replace(line) != Some(line);
        let (mut found, mut next): (Vec<_>, _) = (shown.into_iter().filter(&mut is_new).collect(), 0);
        while at_depth && self.citations < MOST_CITATIONS && next < found.len() {
            found.extend(self.in_definition[found[next]].iter().flatten().copied().filter(&mut is_new));
            next += 1;
        }
        self.citations += found.len();
        found
    }

    /// Prints the definitions that the line being written is the first to need. Returns its abbreviations.
    fn define_used(&mut self) -> Vec<AbbreviationId> {
        let mut used = mem::take(&mut self.writer.used);
        used.sort_unstable();
        used.dedup();
        for &id in &used {
            if self.in_definition.entry(id).is_none() {
                let (waiting, (term, name)) = (mem::take(&mut self.writer.out), self.writer.abbreviations[id].clone());
                _ = write!(self.writer.out, "{}(d{}, definition, ", self.language, id.index() + 1);
                self.writer.definition(term);
                _ = write!(self.writer.out, ", introduced(definition,[new_symbols(definition,[{name}])],[])");
                self.in_definition[id] = Some(deep(|| self.define_used()));
                self.end_line();
                self.writer.out = waiting;
            }
        }
        used
    }
}

fn bind(writer: &mut Writer<'_>, (var, value): (TermId, TermId)) {
    writer.out += "bind(";
    writer.term(var);
    // `$fot` cannot hold a formula, and `$tff` cannot hold a lone number.
    writer.out += if writer.sharing.has_formula(value) { ",$tff(" } else { ",$fot(" };
    writer.term(value);
    writer.out += "))";
}

/// The role of a leaf that repeats a statement with this one. GDV knows no questions, and wants an assumption discharged.
pub(in crate::syntax::tptp) fn leaf_role(written: &str) -> &str {
    match written.split([' ', '-']).next().unwrap_or_default() {
        "question" => "conjecture",
        "assumption" => "hypothesis",
        role => role,
    }
}

/// The source of a line that is no input, up to the details that name symbols or terms. One without parents may be
/// written as a tautology, and is otherwise an inference from nothing.
pub(in crate::syntax::tptp) fn opening(inference: &Inference, is_tautology: bool) -> String {
    let inferred = |rule: &str, status: &str| format!("inference({rule},[status({status})");
    let valid = |rule: &str| if is_tautology { format!("introduced(tautology,[{rule}") } else { inferred(rule, "thm") };
    match inference {
        Inference::Input(_) => unreachable!("a leaf has no rule"),
        Inference::Conjoin => inferred("conjoin", "thm"),
        Inference::Negate => inferred("negate", "cth"),
        Inference::Rewrite => inferred("rewrite", "thm"),
        Inference::Resolution => inferred("resolution", "thm"),
        Inference::Clausify => valid("clausify"),
        Inference::Simplify => valid("simplify"),
        Inference::Congruence => valid("congruence"),
        Inference::Axiom => valid("axiom"),
        Inference::Induction => valid("induction"),
        Inference::Assume => "introduced(assumption,[".into(),
        Inference::Symmetry => inferred("break_symmetry", "thm"),
        Inference::Discharge => inferred("discharge", "thm"),
        Inference::Arithmetic(factors) => {
            let list = Vec::from_iter(factors.iter().map(ToString::to_string)).join(",");
            format!("{}{}([{list}])", valid("arithmetic"), if is_tautology { "" } else { ",coefficients" })
        }
        Inference::Define(_) => "introduced(definition,[".into(),
        Inference::Skolemize { .. } => inferred("skolemize", "esa"),
        Inference::Instantiate(_) => inferred("instantiate", "thm"),
        Inference::Saturate(rule, _) => inferred(rule.name(), "thm"),
    }
}

/// The role of a line that is no input. What is made of a conjecture is one too, until it is negated.
pub(in crate::syntax::tptp) fn role(inference: &Inference, has_conjecture_parent: bool) -> &'static str {
    match inference {
        Inference::Negate => "negated_conjecture",
        Inference::Define(_) => "definition",
        Inference::Assume => "assumption",
        Inference::Conjoin => "conjecture",
        _ if has_conjecture_parent => "conjecture",
        _ => "plain",
    }
}
