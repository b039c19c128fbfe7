//! Skolem terms, names and miniscoping, each as equivalences to rewrite with.
//!
//! Some values of `y` make `F` as true as `?[y]: F` is, and some as true as `![y]: F`. Skolemizing that
//! tautology gives an equivalence, which holds wherever the formula is shared and under any polarity.

use super::Result;
use super::builder::Builder;
use super::passes::Replaced;
use crate::logic::{Args, Op, TermId, deep};
use crate::preprocess::push;
use crate::proof::{Inference, LineId};

/// A place among the checker's axioms about a quantified formula.
const INWARDS: usize = 1;

impl Builder<'_> {
    /// The tautology that a universal formula implies its body, or that an existential one follows from it.
    pub(super) fn opened(&mut self, formula: TermId) -> Result<LineId> {
        let body = self.terms.binder(formula).ok_or("a quantifier is missing")?.body;
        let is_universal = matches!(self.terms.op(formula), Op::Forall(_));
        let clause = if is_universal { self.implication(formula, body) } else { self.implication(body, formula) };
        Ok(self.tautology(Inference::Clausify, clause))
    }

    /// Puts a fresh term for the first variable of an existential line.
    pub(super) fn skolemize(&mut self, line: LineId, term: TermId) -> Result<LineId> {
        let binder = self.terms.binder(self.formula(line)).ok_or("a quantifier is missing")?;
        let (var, others, body) = (binder.vars[0], Args::from(&binder.vars[1..]), binder.body);
        let rest = self.terms.quantify(false, &others, body, &[]);
        let formula = self.terms.substitute(rest, &[var], &[term]);
        Ok(self.add(Inference::Skolemize { var, term }, &[line], formula))
    }

    /// The equivalence of a quantified formula with its body at these fresh terms.
    pub(super) fn choose(&mut self, formula: TermId, witnesses: &[TermId]) -> Result<LineId> {
        // The TPTP names the variable that a step Skolemizes, so that one must not be bound a second time.
        let binder = self.terms.binder(formula).ok_or("a quantifier is missing")?;
        let (vars, body) = (Args::from(binder.vars), binder.body);
        let own: Args = vars.iter().map(|&var| self.terms.fresh_var(self.terms.sort(var))).collect();
        let instance = self.terms.substitute(body, &vars, &own);
        let decides = self.equation(formula, instance);
        let axiom = self.terms.quantify(false, &own, decides, &[]);
        witnesses.iter().try_fold(self.tautology(Inference::Axiom, axiom), |line, &term| self.skolemize(line, term))
    }

    /// The equivalence of a quantified formula with what is left when a variable takes its only value.
    fn one_point(&mut self, formula: TermId, var: TermId, value: TermId) -> Result<LineId> {
        let binder = self.terms.binder(formula).ok_or("a quantifier is missing")?;
        let (others, body) = (Args::from_iter(binder.vars.iter().copied().filter(|&it| it != var)), binder.body);
        let instance = self.terms.substitute(body, &[var], &[value]);
        let shorter = self.terms.quantify(matches!(self.terms.op(formula), Op::Forall(_)), &others, instance, &[]);
        let axiom = self.equation(formula, shorter);
        Ok(self.tautology(Inference::Axiom, axiom))
    }

    /// The definition of a name, or the equivalence of a quantified formula with its Skolem form.
    pub(super) fn meaning(&mut self, term: TermId) -> Result<LineId> {
        if let Some(&line) = self.meanings.get(&term) {
            return Ok(line);
        }
        let links = &self.facts.derivation.links;
        let named = links.names.get(&term).copied();
        for symbol in self.terms.symbols_of(named.unwrap_or(term)) {
            if let Some(&older) = self.origins.get(&symbol) {
                deep(|| self.meaning(older))?;
            }
        }
        let line = if let (Op::App(symbol), Some(named)) = (self.terms.op(term), named) {
            let definition = self.equation(term, named);
            self.add(Inference::Define(symbol), &[], definition)
        } else if let Some(&[var, value, shorter]) = links.points.get(&term) {
            let (line, wanted) = (self.one_point(term, var, value)?, self.equation(term, shorter));
            self.convert(line, wanted)?
        } else {
            let (witnesses, body) = links.witnesses.get(&term).ok_or("a quantifier has no Skolem term")?;
            let (line, wanted) = (self.choose(term, witnesses)?, self.equation(term, *body));
            self.convert(line, wanted)?
        };
        Ok(*self.meanings.entry(term).or_insert(line))
    }

    pub(super) fn witness(&mut self, parent: LineId, formula: TermId) -> Result<LineId> {
        let equivalence = self.meaning(self.terms.atom(self.formula(parent)).0)?;
        Ok(self.add(Inference::Clausify, &[parent, equivalence], formula))
    }

    /// A step that brings in names and, if it `skolemizes`, Skolem terms.
    pub(super) fn fold(&mut self, parent: LineId, skolemizes: bool, formula: TermId) -> Result<LineId> {
        let (given, mut replaced) = (self.formula(parent), Replaced::default());
        let skolemized = if skolemizes { self.skolemized(given, true, &mut replaced)? } else { given };
        let line = self.rewrite(parent, &replaced.equations, skolemized);
        let (expanded, definitions) = self.expand_names(formula, given)?;
        let line = self.convert(line, expanded)?;
        Ok(self.rewrite(line, &definitions, formula))
    }

    /// The formula without the quantifiers that are strong where it has this polarity.
    fn skolemized(&mut self, formula: TermId, positive: bool, so_far: &mut Replaced) -> Result<TermId> {
        if !self.terms.is_quantified(formula) {
            return Ok(formula);
        }
        if let Some(&result) = so_far.done.get(&(formula, positive)) {
            return Ok(result);
        }
        let (op, mut args) = (self.terms.op(formula), Args::from(self.terms.args(formula)));
        let (places, equation) = match op {
            Op::Not | Op::And | Op::Or => (0..args.len(), None),
            Op::Forall(count) | Op::Exists(count) if (op == Op::Forall(count)) == positive => {
                (count as usize..count as usize + 1, None)
            }
            Op::Forall(_) | Op::Exists(_) => (0..0, Some(self.meaning(formula)?)),
            _ => (0..0, Some(self.axiom(formula, usize::from(!positive))?)),
        };
        for arg in &mut args[places] {
            *arg = deep(|| self.skolemized(*arg, positive != (op == Op::Not), so_far))?;
        }
        so_far.equations.extend(equation);
        let result = match equation {
            Some(equation) => deep(|| self.skolemized(self.right_side(equation), positive, so_far))?,
            None => self.terms.make(op, &args),
        };
        Ok(*so_far.done.entry((formula, positive)).or_insert(result))
    }

    pub(super) fn miniscope(&mut self, parent: LineId, formula: TermId) -> Result<LineId> {
        let (given, mut moved) = (self.formula(parent), Replaced::default());
        let result = self.miniscoped(given, &mut moved)?;
        let line = self.rewrite(parent, &moved.equations, result);
        self.convert(line, formula)
    }

    /// Replaces each outermost quantified formula by what the pass made of it.
    fn miniscoped(&mut self, term: TermId, so_far: &mut Replaced) -> Result<TermId> {
        if !self.terms.is_quantified(term) {
            return Ok(term);
        }
        if let Some(&result) = so_far.done.get(&(term, true)) {
            return Ok(result);
        }
        let result = if let Some(&pushed) = self.facts.derivation.links.pushed.get(&term) {
            let equation = deep(|| self.push_all(term, pushed))?;
            so_far.equations.push(equation);
            self.right_side(equation)
        } else {
            let args = Args::from(self.terms.args(term)).into_iter().map(|arg| deep(|| self.miniscoped(arg, so_far)));
            let args = args.collect::<Result<Args>>()?;
            self.terms.make(self.terms.op(term), &args)
        };
        Ok(*so_far.done.entry((term, true)).or_insert(result))
    }

    /// Equates a quantified formula with its variables pushed, last first, into `inner`: its own body, miniscoped.
    fn push_all(&mut self, formula: TermId, mut inner: TermId) -> Result<LineId> {
        let binder = self.terms.binder(formula).ok_or("a quantifier is missing")?;
        let (mut vars, body) = (Args::from(binder.vars), binder.body);
        let universal = matches!(self.terms.op(formula), Op::Forall(_));
        let mut moved = Replaced::default();
        let mut replaced = self.miniscoped(body, &mut moved)?;
        let trivial = self.equation(formula, formula);
        let mut line = self.tautology(Inference::Simplify, trivial);
        loop {
            let rewritten = self.terms.quantify(universal, &vars, replaced, &[]);
            let rewritten = self.equation(formula, rewritten);
            line = self.rewrite(line, &std::mem::take(&mut moved).equations, rewritten);
            let var = vars.pop();
            let next = self.terms.quantify(universal, var.as_slice(), inner, &[]);
            let all = self.terms.quantify(universal, &vars, next, &[]);
            let stated = self.equation(formula, all);
            line = self.convert(line, stated)?;
            let Some(var) = var else { return Ok(line) };
            replaced = self.pushed(next, &mut moved.equations)?;
            inner = push(self.terms, universal, var, inner);
        }
    }

    /// Moves a quantifier of one variable inwards, without simplifying.
    fn pushed(&mut self, formula: TermId, equations: &mut Vec<LineId>) -> Result<TermId> {
        let (var, body) = (self.terms.args(formula)[0], self.terms.args(formula)[1]);
        let (op, args) = (self.terms.op(body), Args::from(self.terms.args(body)));
        let with = args.iter().filter(|&&arg| self.terms.free_vars(arg).contains(&var)).count();
        let spreads = op == if self.terms.op(formula) == Op::Forall(1) { Op::And } else { Op::Or };
        if !matches!(op, Op::Not | Op::And | Op::Or) || with == 0 || !spreads && with > 1 && with == args.len() {
            return Ok(formula);
        }
        let equation = self.axiom(formula, INWARDS)?;
        equations.push(equation);
        let mut parts = Args::from(self.terms.args(self.right_side(equation)));
        let first = if spreads { 0 } else { parts.len() - usize::from(with == 1) };
        for part in &mut parts[first..] {
            *part = deep(|| self.pushed(*part, equations))?;
        }
        Ok(self.terms.make(op, &parts))
    }
}
