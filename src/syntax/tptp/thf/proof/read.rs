//! From annotated formulas to a lowering and a refutation. This checks what TSTP says beside the inferences, such as names,
//! roles and statuses. Whether each step follows is for the checker.

use std::mem;

use rustc_hash::FxHashMap;

use super::first_order::{Encoder, Variables};
use super::source::{Source, Step, call, details, list, quotation};
use super::{AXIOM, LIFTED, label};
use crate::logic::{Id, Input, Op, Rational, Role, SortId, TermId};
use crate::problem::Problem;
use crate::proof::{Bindings, Calculus, Inference, Line, LineId, Proof};
use crate::syntax::tptp::fault::Result;
use crate::syntax::tptp::files::input_role;
use crate::syntax::tptp::parse::unescape;
use crate::syntax::tptp::proof::source::{bad, expect_role};
use crate::syntax::tptp::proof::{legal, role};
use crate::syntax::tptp::scan::skip_blanks;
use crate::syntax::tptp::signature::Signature;
use crate::syntax::tptp::thf::parse::{Shape, Tree};
use crate::syntax::tptp::thf::terms::Elaborator;
use crate::syntax::tptp::thf::{Formula, Vocabulary, is_formula, with_formula};
use crate::typed::{self, ConstantId, Duty, ExprId, HigherOrder, Lowering, Meaning, Rule, StepId};

/// What a name in a list of parents stands for.
#[derive(Clone, Copy)]
enum Cited {
    Step(StepId),
    Line(LineId),
    Declaration,
}

struct Reader<'p> {
    higher: &'p mut HigherOrder,
    vocabulary: Vocabulary,
    /// Has the problem's terms.
    signature: Signature,
    lowering: Lowering,
    /// The places of the originals, by name.
    places: FxHashMap<String, Vec<usize>>,
    names: FxHashMap<Box<str>, Cited>,
    variables: Variables,
    inputs: Vec<Input>,
    proof: Proof,
}

/// Leaves the problem lowered as the text says, and returns the rest of the proof, which is about that.
pub(in crate::syntax::tptp) fn read(problem: &mut Problem, vocabulary: &Vocabulary, text: &[u8]) -> Result<Proof> {
    let higher = problem.higher.as_deref_mut().expect("the problem has a vocabulary");
    let (originals, encoding) = (mem::take(&mut problem.inputs), higher.natives.clone());
    let mut places: FxHashMap<_, Vec<_>> = FxHashMap::default();
    (0..).zip(&originals).for_each(|(at, it)| places.entry(label(at, it)).or_default().push(at));
    let (steps, sources, names, variables, inputs, proof) = Default::default();
    let lowering = Lowering { originals, steps, sources, encoding };
    let (vocabulary, signature) = (vocabulary.clone(), Signature::new(mem::take(&mut problem.terms)));
    let mut reader = Reader { higher, vocabulary, signature, lowering, places, names, variables, inputs, proof };
    let outcome = reader.text(text);
    reader.admit_objects();
    (problem.terms, problem.inputs) = (reader.signature.terms, reader.inputs);
    reader.higher.lowering = Some(reader.lowering);
    outcome.map(|()| reader.proof)
}

impl Reader<'_> {
    fn text(&mut self, text: &[u8]) -> Result<()> {
        let mut rest = skip_blanks(text)?;
        while !rest.is_empty() {
            if !is_formula(rest) {
                return Err(bad(rest, "expected an annotated formula"));
            }
            let after = with_formula(rest, |formula| self.statement(formula).map_err(|it| it.in_step(formula.name)))?;
            rest = skip_blanks(after)?;
        }
        if self.proof.lines.len() == 0 { Err(bad(rest, "the text ends before any first-order step")) } else { Ok(()) }
    }

    /// A first-order step may mention any distinct object of the problem, so each gets a trivial input.
    fn admit_objects(&mut self) {
        let (exprs, terms) = (&mut self.higher.exprs, &mut self.signature.terms);
        for id in (0..self.higher.constants).map(ConstantId::new) {
            if exprs.constant(id).meaning == Meaning::Object {
                let object = exprs.instance(id, &[]);
                let term = self.lowering.encoding.constant(exprs, terms, object, &[]);
                self.inputs.push(Input { name: None, role: Role::Axiom, formula: terms.make(Op::Eq, &[term, term]) });
            }
        }
    }

    fn elaborator<'a>(&mut self) -> Elaborator<'_, 'a> {
        Elaborator::new(&mut self.vocabulary, &mut self.higher.exprs)
    }

    fn encoder<'a>(&mut self) -> Encoder<'_, 'a> {
        let Self { higher, vocabulary, signature, lowering, variables, .. } = self;
        let elaborator = Elaborator::new(vocabulary, &mut higher.exprs);
        Encoder { elaborator, signature, encoding: &mut lowering.encoding, variables, scope: Vec::new() }
    }

    fn statement(&mut self, formula: &Formula) -> Result<()> {
        let (name, constants) = (unescape(formula.name), self.higher.exprs.constant_count());
        if self.names.contains_key(&*name) {
            return Err(bad(formula.name, "an earlier step has the same name"));
        }
        let cited = match formula.role {
            "type" => self.elaborator().declare(&formula.body).map(|()| Cited::Declaration)?,
            _ => match Source::of(formula)? {
                Source::File(label) => Cited::Step(self.leaf(formula, label)?),
                Source::Step(_) if !matches!(formula.language, "thf" | "tff") => {
                    return Err(bad(formula.language, "expected `thf` or `tff`"));
                }
                Source::Step(step) => match self.higher_rule(&step)? {
                    Some(rule) => self.higher_step(formula, &step, rule)?,
                    None => Cited::Line(self.line(formula, &step)?),
                },
            },
        };
        // Two new distinct objects would deny that there may be just one individual.
        let mut new = (constants..self.higher.exprs.constant_count()).map(ConstantId::new);
        if new.any(|id| self.higher.exprs.constant(id).meaning == Meaning::Object) {
            return Err(bad(formula.name, "it has a distinct object that the problem lacks"));
        }
        self.names.insert(name.into(), cited);
        Ok(())
    }

    fn push(&mut self, formula: &Formula, expr: ExprId, rule: Rule, parents: Vec<StepId>) -> StepId {
        let name = Some(unescape(formula.name).into());
        self.lowering.steps.push(typed::Step { name, formula: expr, rule, parents })
    }

    fn leaf(&mut self, formula: &Formula, label: &str) -> Result<StepId> {
        let expr = self.elaborator().statement(formula)?;
        let is_it = |&&place: &&usize| {
            let input = &self.lowering.originals[place];
            let (statement, duty) = self.higher.statement(&self.signature.terms, input);
            let role = if duty == Duty::Denied { Role::Conjecture } else { input.role };
            statement.formula == expr && input_role(formula.role) == Some(role)
        };
        let unknown = || bad(label, format!("the problem has no formula named `{label}`"));
        let place = self.places.get(&legal(&unescape(label))).ok_or_else(unknown)?.iter().find(is_it);
        let place =
            *place.ok_or_else(|| bad(label, format!("this is not the problem's formula `{label}` in its role")))?;
        Ok(self.push(formula, expr, Rule::Input(place), Vec::new()))
    }

    /// `None` for a first-order step.
    fn higher_rule<'a>(&mut self, step: &Step<'_, 'a>) -> Result<Option<Rule>> {
        Ok(Some(match (step.is_introduced, step.rule) {
            (false, "negate") => Rule::Negate,
            (false, "convert" | "lower") => Rule::Convert,
            (true, "tautology") if step.has(AXIOM) => Rule::Axiom,
            (true, "definition") if step.has(LIFTED) => {
                Rule::Define(self.elaborator().expr(step.new_symbol("definition")?, None)?)
            }
            (false, "witness") => {
                let witnesses = step.new_symbols("skolem")?.iter().map(|tree| self.elaborator().expr(tree, None));
                Rule::Skolemize(witnesses.collect::<Result<_>>()?)
            }
            (false, "guess") => {
                let [number, value] = step.detail("quantifier")?;
                let place = number.word.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
                let place = place.ok_or_else(|| bad(number.start(), "expected the quantifier's number, from 1"))?;
                Rule::Instantiate(place, self.elaborator().expr(quotation(value)?, None)?)
            }
            (false, "specialise") => {
                let ([values], witnesses) = (step.detail("types")?, step.new_symbols("skolem")?);
                let witnesses = witnesses.iter().map(|tree| self.elaborator().ty(tree)).collect::<Result<Vec<_>>>()?;
                let values = values.members().iter().map(|tree| self.elaborator().ty(quotation(tree)?));
                Rule::Specialise(values.map(|ty| ty.map(|ty| (ty, witnesses.contains(&ty)))).collect::<Result<_>>()?)
            }
            _ => return Ok(None),
        }))
    }

    /// Each parent, which `pick` must accept.
    fn parents<T>(&self, step: &Step, pick: impl Fn(Cited) -> Option<T>) -> Result<Vec<T>> {
        let parent = |&(name, _): &(&str, _)| match self.names.get(&*unescape(name)) {
            Some(&cited) => pick(cited).ok_or_else(|| bad(name, format!("`{}` cannot use `{name}`", step.rule))),
            None => Err(bad(name, format!("the parent `{name}` is not an earlier step"))),
        };
        step.parents.iter().map(parent).collect()
    }

    fn higher_step(&mut self, formula: &Formula, step: &Step, rule: Rule) -> Result<Cited> {
        let (role, status) = match &rule {
            Rule::Negate => ("negated_conjecture", "cth"),
            Rule::Define(_) => ("definition", "thm"),
            Rule::Specialise(values) if values.iter().any(|it| it.1) => ("plain", "esa"),
            Rule::Skolemize(_) => ("plain", "esa"),
            _ => ("plain", "thm"),
        };
        expect_role(formula.role, role)?;
        step.expect_status(status)?;
        let parents = self.parents(step, |cited| if let Cited::Step(step) = cited { Some(step) } else { None })?;
        let expr = self.elaborator().statement(formula)?;
        let id = self.push(formula, expr, rule, parents);
        if step.rule != "lower" {
            return Ok(Cited::Step(id));
        }
        // The one tree is read both ways, so the input is the encoding of the step.
        let (term, name) = (self.encoder().checked(&formula.body, SortId::BOOL)?, Some(unescape(formula.name).into()));
        let inference = Inference::Input(self.inputs.len() as u32);
        self.inputs.push(Input { name: None, role: Role::Axiom, formula: term });
        self.lowering.sources.push(id);
        Ok(Cited::Line(self.proof.lines.push(Line { name, formula: term, inference, parents: Vec::new() })))
    }

    fn line<'a>(&mut self, formula: &Formula<'a>, step: &Step<'_, 'a>) -> Result<LineId> {
        let parents = self.parents(step, |cited| if let Cited::Line(line) = cited { Some(line) } else { None })?;
        // The formula's encoding depends on how many arguments its new symbol takes.
        let new = match (step.is_introduced, step.rule) {
            (true, "definition") => Some((step.new_symbol("definition")?, defined_side(&formula.body))),
            (false, "skolemize") => Some((step.new_symbol("skolem")?, quotation(&step.detail::<2>("skolemize")?[1])?)),
            _ => step.new_symbols("").map(|_| None)?,
        };
        if let Some((claimed, application)) = new {
            let constant = self.encoder().introduce(claimed, application)?;
            if matches!(self.higher.exprs.op(constant), typed::Op::Constant(id, _) if id.index() < self.higher.constants)
            {
                return Err(bad(claimed.word, format!("`{}` is in `new_symbols`, but is not new", claimed.word)));
            }
        }
        let term = self.encoder().checked(&formula.body, SortId::BOOL)?;
        let inference = self.inference(step, term)?;
        expect_role(formula.role, role(&inference, false))?;
        step.expect_status(if let Inference::Skolemize { .. } = inference { "esa" } else { "thm" })?;
        Ok(self.proof.lines.push(Line { name: Some(unescape(formula.name).into()), formula: term, inference, parents }))
    }

    fn inference(&mut self, step: &Step, formula: TermId) -> Result<Inference> {
        if let Some(rule) = Calculus::named(step.rule).filter(|_| !step.is_introduced) {
            let instances = step.parents.iter().map(|(_, own)| self.bindings(own));
            return Ok(Inference::Saturate(rule, instances.collect::<Result<_>>()?));
        }
        let terms = &self.signature.terms;
        let arithmetic = |args: &[Tree]| {
            let all = if let [factors] = args { list(factors) } else { None };
            let factors = all.and_then(|all| all.iter().map(|it| Rational::parse(it.name()?)).collect());
            factors.map(Inference::Arithmetic).ok_or_else(|| bad(step.rule, "expected a list of numbers"))
        };
        Ok(match (step.is_introduced, step.rule, step.details.first().map(call)) {
            (false, "rewrite", _) => Inference::Rewrite,
            (false, "resolution", _) => Inference::Resolution,
            (false, "clausify", _) | (true, "tautology", Some(("clausify", []))) => Inference::Clausify,
            (false, "simplify", _) | (true, "tautology", Some(("simplify", []))) => Inference::Simplify,
            (false, "congruence", _) | (true, "tautology", Some(("congruence", []))) => Inference::Congruence,
            (false, "axiom", _) | (true, "tautology", Some(("axiom", []))) => Inference::Axiom,
            (false, "arithmetic", _) => arithmetic(step.detail::<1>("coefficients")?)?,
            (true, "tautology", Some(("arithmetic", args))) => arithmetic(args)?,
            (false, "instantiate", _) => Inference::Instantiate(self.bindings(step.details)?),
            (false, "skolemize", _) => {
                let (var, term) = self.binding(step.detail("skolemize")?)?;
                Inference::Skolemize { var, term }
            }
            (true, "definition", _) => match terms.args(terms.body(formula)).first().map(|&left| terms.op(left)) {
                Some(Op::App(symbol)) => Inference::Define(symbol),
                _ => return Err(bad(step.rule, "a definition is an equation or an equivalence")),
            },
            (_, rule, _) => return Err(bad(rule, format!("`{rule}` is not a known rule, with these details"))),
        })
    }

    fn bindings(&mut self, all: &[Tree]) -> Result<Bindings> {
        let misshapen = || bad(all[0].start(), "expected `bind(Variable,$thf(term))`");
        details(all, "bind").map(|args| self.binding(args.try_into().map_err(|_| misshapen())?)).collect()
    }

    fn binding(&mut self, [name, value]: &[Tree; 2]) -> Result<(TermId, TermId)> {
        let var = self.encoder().term(name)?;
        let sort = self.signature.terms.sort(var);
        Ok((var, self.encoder().checked(quotation(value)?, sort)?))
    }
}

/// The left side of `![X..]: (left = right)`.
fn defined_side<'t, 'a>(definition: &'t Tree<'a>) -> &'t Tree<'a> {
    let body = definition.parts.last().filter(|_| definition.shape == Shape::Binder).unwrap_or(definition);
    body.parts.first().filter(|_| body.shape == Shape::Infix).unwrap_or(body)
}
