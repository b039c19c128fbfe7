//! From annotated formulas to a proof. This checks what TSTP says beside the inferences, such as
//! names, roles and statuses. Whether each line follows is for the checker.

use rustc_hash::{FxHashMap, FxHashSet};
use tptp::common::Functor;
use tptp::tfx;
use tptp::top::{FormulaData, GeneralData, GeneralTerm};

use super::annotation::{self, Source, Step};
use super::leaves::{self, Leaves};
use super::ledger::{Expansion, Ledger};
use super::setting::Setting;
use super::source::{bad, expect_role};
use super::{ABBREVIATION, print};
use crate::logic::{Args, IdVec, Op, Role, SymbolId, TermId};
use crate::proof::{Bindings, Calculus, Inference, Line, LineId, Proof};
use crate::syntax::ErrorKind;
use crate::syntax::tptp::builder::Builder;
use crate::syntax::tptp::declare::declared_word;
use crate::syntax::tptp::fault::{Result, fault};
use crate::syntax::tptp::parse::{Body, Formula, leading_name, unescape, with_statement};
use crate::syntax::tptp::scan::skip_blanks;
use crate::syntax::tptp::signature::{Head, Position};

/// What a name in a list of parents stands for.
#[derive(Clone, Copy)]
enum Cited {
    Line(LineId),
    /// A polymorphic statement of the problem, of which only instances become lines.
    Template(usize),
    Abbreviation,
    Declaration,
}

struct Reader<'s, 'p> {
    setting: &'s mut Setting<'p>,
    leaves: Leaves,
    /// The last symbol from before the proof.
    last_old: Option<SymbolId>,
    introduced: FxHashSet<SymbolId>,
    names: FxHashMap<Box<str>, Cited>,
    /// Whether each line is only to be proved.
    conjectures: IdVec<LineId, bool>,
    proof: Proof,
}

pub(super) fn read(setting: &mut Setting, text: &[u8]) -> Result<Proof> {
    let mut ledger = Ledger::default();
    ledger.expansions.extend(setting.operators.iter().map(|(key, &symbol)| (symbol, Expansion::Operator(key.0))));
    setting.signature.ledger = Some(ledger.into());
    let (leaves, last_old) = (Leaves::new(setting), setting.signature.terms.symbol_ids().next_back());
    let (introduced, names, conjectures, proof) = Default::default();
    let mut reader = Reader { setting, leaves, last_old, introduced, names, conjectures, proof };
    let mut rest = skip_blanks(text)?;
    while !rest.is_empty() {
        let (include, after) = with_statement(rest, |formula| reader.statement(&formula))
            .map_err(|fault| if let Some(name) = leading_name(rest) { fault.in_step(name) } else { fault })?;
        if include.is_some() {
            return Err(bad(rest, "a proof cannot include a file"));
        }
        rest = skip_blanks(after)?;
    }
    if reader.proof.lines.len() == 0 { Err(bad(rest, "the text ends before any step")) } else { Ok(reader.proof) }
}

impl Reader<'_, '_> {
    fn ledger(&mut self) -> &mut Ledger {
        self.setting.signature.ledger.as_mut().expect("a proof is being read")
    }

    fn builder<'s, 'a>(&'s mut self, formula: &'s Formula<'a>) -> Builder<'s, 'a> {
        let mut builder = Builder::new(&mut self.setting.signature, &formula.let_types, formula.name);
        builder.typed_terms = is_typed(formula);
        builder
    }

    fn statement(&mut self, formula: &Formula) -> Result<()> {
        let name = unescape(formula.name);
        if self.names.contains_key(&*name) {
            return Err(bad(formula.name, "an earlier step has the same name"));
        }
        // Expanding it relies on each quantifier having variables of its own.
        if !formula.let_types.is_empty() {
            return Err(bad(formula.name, "a proof cannot use `$let`"));
        }
        let cited = match &formula.body {
            Body::Typing(typing) => self.declaration(formula, typing)?,
            body => {
                let (source, binders) = (Source::of(formula)?, self.setting.signature.types.binder_count());
                self.ledger().subjects.clear();
                self.ledger().verbatim = matches!(source, Source::Step(_));
                let term = self.builder(formula).formula(body)?;
                let cited = match source {
                    Source::File(label) => self.leaf(formula, label, term)?,
                    Source::Step(step) => self.step(formula, &step, term)?,
                };
                if self.setting.signature.types.binder_count() > binders && !matches!(cited, Cited::Template(_)) {
                    return Err(bad(formula.name, "only a polymorphic formula of the problem can quantify over types"));
                }
                cited
            }
        };
        self.names.insert(name.into(), cited);
        Ok(())
    }

    fn declaration<'a>(&mut self, formula: &Formula<'a>, typing: &tfx::AtomTyping<'a>) -> Result<Cited> {
        if self.setting.is_foreign {
            self.setting.recognize(&unescape(declared_word(typing)));
        }
        let before = self.setting.signature.terms.symbol_ids().next_back();
        self.builder(formula).declare(typing)?;
        let terms = &self.setting.signature.terms;
        let new = terms.symbol_ids().next_back().filter(|&last| Some(last) != before);
        match new.map(|symbol| &terms.symbol(symbol).name).filter(|name| self.setting.words.is_taken(name)) {
            Some(name) => Err(fault(ErrorKind::Type, formula.name, format!("the problem gives `{name}` another type"))),
            None => Ok(Cited::Declaration),
        }
    }

    fn push(&mut self, formula: &Formula, term: TermId, inference: Inference, parents: Vec<LineId>) -> Cited {
        self.conjectures.push(match inference {
            Inference::Input(place) => self.setting.inputs[place as usize].role == Role::Conjecture,
            _ => formula.role == "conjecture",
        });
        let name = Some(unescape(formula.name).into());
        Cited::Line(self.proof.lines.push(Line { name, formula: term, inference, parents }))
    }

    fn leaf(&mut self, formula: &Formula, label: &str, term: TermId) -> Result<Cited> {
        let statement = self.leaves.statement(self.setting, label, formula.role, term)?;
        if !self.setting.is_monomorphic(statement) {
            return Ok(Cited::Template(statement));
        }
        let place = self.setting.sources.inputs_of(statement).start;
        Ok(self.push(formula, term, Inference::Input(place as u32), Vec::new()))
    }

    fn step<'a>(&mut self, formula: &Formula<'a>, step: &Step<'_, 'a>, term: TermId) -> Result<Cited> {
        let is_instance = !step.is_introduced && step.rule == "monomorphise";
        let calculus = Calculus::named(step.rule).filter(|_| !step.is_introduced);
        let (mut parents, mut templates, mut details) = (Vec::new(), Vec::new(), Vec::new());
        for &(name, own) in &step.parents {
            match self.names.get(&*unescape(name)) {
                Some(cited) if !own.is_empty() && (calculus.is_none() || !matches!(cited, Cited::Line(_))) => {
                    return Err(bad(name, format!("the parent `{name}` takes no instance here")));
                }
                Some(&Cited::Line(line)) => {
                    parents.push(line);
                    details.push(own);
                }
                Some(&Cited::Template(statement)) if is_instance => templates.push(statement),
                Some(Cited::Template(_)) => return Err(bad(name, format!("only `monomorphise` can use `{name}`"))),
                Some(Cited::Abbreviation) => {}
                Some(Cited::Declaration) => return Err(bad(name, format!("the parent `{name}` only declares a type"))),
                None => return Err(bad(name, format!("the parent `{name}` is not an earlier step"))),
            }
        }
        if is_instance {
            let (&[statement], []) = (&templates[..], &parents[..]) else {
                return Err(bad(step.rule, "the one parent of `monomorphise` must be a polymorphic leaf"));
            };
            return self.instance(formula, step, statement, term);
        }
        let premises = Vec::from_iter(parents.iter().map(|&parent| self.proof.lines[parent].formula));
        let inference = match calculus {
            Some(rule) => {
                let scope = [&[term], &premises[..]].concat();
                let bindings = |(&premise, details)| self.bindings(formula, details, premise, &scope);
                Inference::Saturate(rule, premises.iter().zip(details).map(bindings).collect::<Result<_>>()?)
            }
            None => self.inference(formula, step, term, premises.first().copied())?,
        };
        step.expect_status(match inference {
            Inference::Negate => "cth",
            Inference::Skolemize { .. } => "esa",
            _ => "thm",
        })?;
        expect_role(formula.role, print::role(&inference, parents.iter().any(|&parent| self.conjectures[parent])))?;
        match inference {
            Inference::Define(symbol) if self.is_abbreviation(symbol) => return self.abbreviate(step, symbol, term),
            Inference::Define(_) | Inference::Skolemize { .. } => {}
            _ => step.expect_no_new_symbol()?,
        }
        Ok(self.push(formula, term, inference, parents))
    }

    fn instance(&mut self, formula: &Formula, step: &Step, statement: usize, term: TermId) -> Result<Cited> {
        let label = self.setting.label(statement);
        let unknown = || bad(formula.name, format!("this is none of the instances that are taken of `{label}`"));
        let place = leaves::instance(self.setting, statement, term).ok_or_else(unknown)?;
        let (role, status) = self.setting.instance_step(place);
        expect_role(formula.role, role)?;
        step.expect_status(status)?;
        step.expect_no_new_symbol()?;
        Ok(self.push(formula, term, Inference::Input(place as u32), Vec::new()))
    }

    /// `term` is the step's formula, and `premise` that of its first parent.
    fn inference<'a>(
        &mut self,
        formula: &Formula<'a>,
        step: &Step<'_, 'a>,
        term: TermId,
        premise: Option<TermId>,
    ) -> Result<Inference> {
        Ok(match (step.is_introduced, step.rule) {
            (false, "conjoin") => Inference::Conjoin,
            (false, "negate") => Inference::Negate,
            (false, "rewrite") => Inference::Rewrite,
            (false, "resolution") => Inference::Resolution,
            (false, "clausify") => Inference::Clausify,
            (false, "simplify") => Inference::Simplify,
            (false, "instantiate" | "skolemize") => {
                let premise = premise.ok_or_else(|| bad(step.rule, format!("`{}` needs a parent", step.rule)))?;
                let read = if step.rule == "skolemize" { Self::skolemize } else { Self::instantiate };
                read(self, formula, step, [term, premise])?
            }
            (false, "discharge") => Inference::Discharge,
            (false, "break_symmetry") => Inference::Symmetry,
            (true, "assumption") => Inference::Assume,
            (false, "congruence") => Inference::Congruence,
            (false, "axiom") => Inference::Axiom,
            (false, "induction") => Inference::Induction,
            (false, "arithmetic") => (step.details("coefficients").next().and_then(|it| arithmetic(it.1)))
                .ok_or_else(|| bad(step.rule, "expected `coefficients([numbers])`"))?,
            (true, "tautology") => tautology(step)?,
            (true, "definition") => {
                let defined = self.sides(term).map(|(left, _)| left);
                Inference::Define(self.introduce(step.new_symbol("definition")?, defined)?)
            }
            (_, rule) => return Err(bad(rule, format!("`{rule}` is not a known rule"))),
        })
    }

    /// The variable of the premise that an annotation gives a value. Those in the value are looked
    /// for in the formulas of `scope`, in order.
    fn target<'a>(
        &mut self,
        formula: &Formula<'a>,
        name: &'a str,
        premise: TermId,
        scope: &[TermId],
    ) -> Result<TermId> {
        self.ledger().subjects = vec![premise];
        let var = self.builder(formula).variable(name)?;
        self.ledger().subjects = scope.into();
        Ok(var)
    }

    fn instantiate<'a>(&mut self, formula: &Formula<'a>, step: &Step<'_, 'a>, both: [TermId; 2]) -> Result<Inference> {
        self.bindings(formula, step.details, both[1], &both).map(Inference::Instantiate)
    }

    fn bindings<'a>(
        &mut self,
        formula: &Formula<'a>,
        details: &[GeneralTerm<'a>],
        premise: TermId,
        scope: &[TermId],
    ) -> Result<Bindings> {
        let binding = |(at, args): (&str, &[GeneralTerm<'a>])| {
            let misshapen = || bad(at, "expected `bind(Variable,$fot(term))` or `bind(Variable,$tff(term))`");
            let [name, GeneralTerm::Data(GeneralData::Formula(data))] = args else { return Err(misshapen()) };
            let var = self.target(formula, annotation::variable(name).ok_or_else(misshapen)?, premise, scope)?;
            let mut builder = self.builder(formula);
            let sort = builder.sort(var);
            let value = match &**data {
                FormulaData::Fot(value) => builder.fof_term(value)?,
                FormulaData::Tfx(tfx::Formula::Logic(value)) => builder.tff_logic(value, Position::of(sort))?,
                _ => return Err(misshapen()),
            };
            Ok((var, builder.expect(value, sort)?))
        };
        details.iter().filter_map(annotation::call).filter(|detail| detail.0 == "bind").map(binding).collect()
    }

    fn skolemize<'a>(&mut self, formula: &Formula<'a>, step: &Step<'_, 'a>, both: [TermId; 2]) -> Result<Inference> {
        let misshapen = || bad(step.rule, "expected `skolemize(Variable,symbol(Variables))`, once");
        let details: Vec<_> = step.details("skolemize").collect();
        let [(_, [name, GeneralTerm::Data(witness)])] = details[..] else { return Err(misshapen()) };
        let (functor, args) = match witness {
            GeneralData::Atomic(word) => (Functor(word.clone()), &[][..]),
            GeneralData::Function(function) => (Functor(function.word.clone()), &function.terms.0[..]),
            _ => return Err(misshapen()),
        };
        let var = self.target(formula, annotation::variable(name).ok_or_else(misshapen)?, both[1], &both)?;
        let (head, mut builder) = (Head::from(&functor), self.builder(formula));
        let sort = builder.sort(var);
        let symbol = builder.signature.symbol(head, args.len(), Position::of(sort), is_typed(formula))?;
        let term = builder.apply(symbol, head.word, args, |builder, arg, _| {
            builder.variable(annotation::variable(arg).ok_or_else(misshapen)?)
        })?;
        builder.expect(term, sort)?;
        self.introduce(step.new_symbol("skolem")?, Some(term))?;
        Ok(Inference::Skolemize { var, term })
    }

    /// The sides of `![X..]: (left = right)`.
    fn sides(&self, definition: TermId) -> Option<(TermId, TermId)> {
        let terms = &self.setting.signature.terms;
        let body = if let Op::Forall(_) = terms.op(definition) { terms.binder(definition)?.body } else { definition };
        (terms.op(body) == Op::Eq).then(|| (terms.args(body)[0], terms.args(body)[1]))
    }

    /// The symbol that `new_symbols` names by `word`, which must be the head of `term`.
    fn introduce(&mut self, word: &str, term: Option<TermId>) -> Result<SymbolId> {
        let terms = &self.setting.signature.terms;
        let cause = match term.map(|term| terms.op(term)) {
            Some(Op::App(symbol)) if *terms.symbol(symbol).name == *unescape(word) => {
                if Some(symbol) > self.last_old && self.introduced.insert(symbol) {
                    return Ok(symbol);
                }
                "is not new"
            }
            _ => "is not the symbol that the step introduces",
        };
        Err(bad(word, format!("`{word}` is in `new_symbols`, but {cause}")))
    }

    fn is_abbreviation(&self, symbol: SymbolId) -> bool {
        let number = self.setting.signature.terms.symbol(symbol).name.strip_prefix(ABBREVIATION);
        number.is_some_and(|number| !number.is_empty() && number.bytes().all(|byte| byte.is_ascii_digit()))
    }

    /// Has each later use of a symbol replaced by its definition.
    fn abbreviate(&mut self, step: &Step, symbol: SymbolId, definition: TermId) -> Result<Cited> {
        let (word, uses) = (step.new_symbol("definition")?, self.ledger().uses[symbol]);
        if uses > 1 {
            return Err(bad(word, format!("`{word}` is used before its definition, or in it")));
        }
        let (terms, (left, value)) = (&self.setting.signature.terms, self.sides(definition).expect("it has a head"));
        if matches!(terms.op(value), Op::App(head) if self.is_abbreviation(head)) {
            return Err(bad(word, format!("`{word}` stands for an abbreviation that is not yet defined")));
        }
        let (parameters, free) = (Args::from(terms.args(left)), terms.free_vars(left));
        let are_variables = parameters.len() == free.len() && free.iter().all(|var| parameters.contains(var));
        if !are_variables || !terms.free_vars(value).iter().all(|var| free.contains(var)) {
            return Err(bad(word, format!("`{word}` must be applied to each variable of its definition, once")));
        }
        self.ledger().expansions.insert(symbol, Expansion::Abbreviation { parameters, value });
        Ok(Cited::Abbreviation)
    }
}

fn is_typed(formula: &Formula) -> bool {
    !matches!(formula.body, Body::Cnf(_) | Body::Fof(_))
}

fn arithmetic(args: &[GeneralTerm]) -> Option<Inference> {
    let [factors] = args else { return None };
    annotation::list(factors)?.iter().map(annotation::number).collect::<Option<_>>().map(Inference::Arithmetic)
}

fn tautology(step: &Step) -> Result<Inference> {
    let reason = step.details.first().and_then(annotation::call);
    let inference = reason.and_then(|reason| match reason {
        ("clausify", []) => Some(Inference::Clausify),
        ("simplify", []) => Some(Inference::Simplify),
        ("congruence", []) => Some(Inference::Congruence),
        ("axiom", []) => Some(Inference::Axiom),
        ("induction", []) => Some(Inference::Induction),
        ("arithmetic", args) => arithmetic(args),
        _ => None,
    });
    let cause =
        "expected the rule `clausify`, `simplify`, `congruence`, `axiom`, `induction` or `arithmetic([numbers])`";
    inference.ok_or_else(|| bad(reason.map_or(step.rule, |reason| reason.0), cause))
}
