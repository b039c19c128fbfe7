//! The steps of preprocessing as lines.
//!
//! Most passes replace subformulas and simplify. The replacement is done again here without
//! simplifying, which is a `Rewrite` step, and the result is converted to what the pass gave.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Result;
use super::builder::Builder;
use super::finish::Erasure;
use crate::logic::{Args, Op, Role, TermId, deep};
use crate::proof::kernel::propagate;
use crate::proof::{Expansion, Inference, LineId, Rule, Step, StepId};

/// What a replacement has done so far, and the equations that it used.
#[derive(Default)]
pub(super) struct Replaced {
    pub(super) done: FxHashMap<(TermId, bool), TermId>,
    pub(super) equations: Vec<LineId>,
}

/// Gives an equation whose left side is the term, if it is to be replaced.
type Equations<'e, 'a> = dyn FnMut(&mut Builder<'a>, TermId) -> Result<Option<LineId>> + 'e;

impl<'a> Builder<'a> {
    /// Gives these steps their lines.
    pub(super) fn derive(&mut self, steps: impl IntoIterator<Item = StepId>) -> Result<()> {
        let derivation = &self.facts.derivation;
        for step in derivation.ancestry(steps) {
            if !self.steps.contains_key(&step) {
                let line = self.step(&derivation.steps[step])?;
                self.steps.insert(step, line);
            }
        }
        Ok(())
    }

    fn step(&mut self, Step { rule, parents, formula }: &Step) -> Result<LineId> {
        let formula = *formula;
        let lines: Vec<LineId> = parents.iter().filter_map(|parent| self.steps.get(parent).copied()).collect();
        match rule {
            Rule::Input(place) => {
                let leaf = self.add(Inference::Input(*place), &[], formula);
                // The leaf is printed with the input's own names for its variables.
                let is_renamed =
                    self.terms.is_quantified(formula) && self.inputs[*place as usize].role != Role::Conjecture;
                Ok(if is_renamed { self.add(Inference::Instantiate(Vec::new()), &[leaf], formula) } else { leaf })
            }
            Rule::Negate => self.negate(&lines, formula),
            Rule::Define(name) => {
                let definition = self.meaning(*name)?;
                Ok(self.add(Inference::Clausify, &[definition], formula))
            }
            Rule::Tautology => self.entail(formula, &[], false),
            // These hold once the inferred sorts are erased.
            Rule::InferSorts => Ok(self.add(Inference::Simplify, &lines, formula)),
            Rule::Injection => {
                self.erasures.extend(self.terms.symbols_of(formula).into_iter().map(|it| (it, Erasure::Identity)));
                Ok(self.tautology(Inference::Simplify, formula))
            }
            Rule::Tag if self.terms.op(self.formula(lines[0])) == Op::Distinct => Ok(self.tag(lines[0], formula)),
            Rule::Tag => Err("a `distinct` inside a formula is too long"),
            Rule::Simplify => self.convert(lines[0], formula),
            Rule::Miniscope => self.miniscope(lines[0], formula),
            Rule::Symmetry => Ok(self.add(Inference::Symmetry, &lines, formula)),
            Rule::Witness => self.witness(lines[0], formula),
            Rule::Skolemize | Rule::Fold => self.fold(lines[0], matches!(rule, Rule::Skolemize), formula),
            Rule::Sub(how) => self.sub(lines[0], lines[1], how, formula),
            Rule::Unfold => self.unfold(lines[0], &parents[1..], formula),
            Rule::Inline(expansions) => {
                let equations = Vec::from_iter(expansions.iter().map(|it| self.expansion(it)));
                Ok(self.rewrite(lines[0], &equations, formula))
            }
            Rule::Prune(count) => self.prune(lines[0], *count, formula),
            Rule::Clausify => self.clausify(lines[0], formula),
            Rule::Instance(var, value) => self.instance(lines[0], &[*var], &[*value], formula),
            Rule::Saturate(rule, bindings) => self.derived(formula, *rule, &lines, bindings.clone()),
        }
    }

    fn negate(&mut self, conjectures: &[LineId], formula: TermId) -> Result<LineId> {
        let mut goal = conjectures[0];
        if conjectures.len() > 1 {
            let parts: Args = conjectures.iter().map(|&line| self.formula(line)).collect();
            let all = self.terms.make(Op::And, &parts);
            goal = self.add(Inference::Conjoin, conjectures, all);
        }
        let negation = self.terms.make(Op::Not, &[self.formula(goal)]);
        let line = self.add(Inference::Negate, &[goal], negation);
        self.convert(line, formula)
    }

    /// With each tag standing for its term, and the function for the identity, the formula is trivial.
    fn tag(&mut self, distinct: LineId, formula: TermId) -> LineId {
        for &equation in self.terms.args(formula) {
            let (tagged, tag) = (self.terms.args(equation)[0], self.terms.args(equation)[1]);
            if let (Op::App(function), Op::App(tag)) = (self.terms.op(tagged), self.terms.op(tag)) {
                let term = self.terms.args(tagged)[0];
                self.erasures.extend([(function, Erasure::Identity), (tag, Erasure::Tag { term, distinct })]);
            }
        }
        self.tautology(Inference::Simplify, formula)
    }

    /// Rewrites a term from the top, for as long as there are equations.
    pub(super) fn expand(
        &mut self,
        term: TermId,
        so_far: &mut Replaced,
        rule: &mut Equations<'_, 'a>,
    ) -> Result<TermId> {
        if let Some(&result) = so_far.done.get(&(term, true)) {
            return Ok(result);
        }
        let result = deep(|| match (self.terms.op(term), rule(self, term)?) {
            (_, Some(equation)) => {
                so_far.equations.push(equation);
                self.expand(self.right_side(equation), so_far, rule)
            }
            (Op::Var(_) | Op::Pattern | Op::NoPattern, _) => Ok(term),
            (op, None) => {
                let args = Args::from(self.terms.args(term)).into_iter().map(|arg| self.expand(arg, so_far, rule));
                let args = args.collect::<Result<Args>>()?;
                Ok(self.terms.make(op, &args))
            }
        })?;
        Ok(*so_far.done.entry((term, true)).or_insert(result))
    }

    /// Expands the names that `formula` has and `parent` lacks.
    pub(super) fn expand_names(&mut self, formula: TermId, parent: TermId) -> Result<(TermId, Vec<LineId>)> {
        let (old, mut names) = (FxHashSet::from_iter(self.terms.symbols_of(parent)), Replaced::default());
        let expanded = self.expand(formula, &mut names, &mut |builder, term| match builder.terms.op(term) {
            Op::App(symbol) if !old.contains(&symbol) && builder.facts.derivation.links.names.contains_key(&term) => {
                builder.meaning(term).map(Some)
            }
            _ => Ok(None),
        })?;
        Ok((expanded, names.equations))
    }

    fn unfold(&mut self, parent: LineId, definitions: &[StepId], formula: TermId) -> Result<LineId> {
        let (facts, mut general, mut unfolded) = (self.facts, FxHashMap::default(), Replaced::default());
        let expanded = self.expand(self.formula(parent), &mut unfolded, &mut |builder, term| {
            let Op::App(symbol) = builder.terms.op(term) else { return Ok(None) };
            let step = facts.derivation.links.unfoldings.get(&symbol).filter(|step| definitions.contains(step));
            let Some(step) = step else { return Ok(None) };
            let definition = facts.definitions.iter().find(|it| it.symbol == symbol).ok_or("a definition is lost")?;
            let head = builder.terms.app(symbol, &definition.vars);
            let equation = builder.equation(head, definition.body);
            let line =
                general.get(step).map_or_else(|| builder.convert(builder.steps[step], equation), |&it| Ok(it))?;
            general.insert(step, line);
            let args = Args::from(builder.terms.args(term));
            let instance = builder.terms.substitute(equation, &definition.vars, &args);
            Ok(Some(builder.instantiate(line, &definition.vars, &args, instance)))
        })?;
        let line = self.rewrite(parent, &unfolded.equations, expanded);
        self.convert(line, formula)
    }

    /// The equation of an atom with what it expands to.
    fn expansion(&mut self, expansion: &Expansion) -> LineId {
        let &Expansion { definition, ref bindings, redex, contractum, atom, expanded } = expansion;
        let (vars, values): (Args, Args) = bindings.iter().copied().unzip();
        let [instance, trivial, whole] =
            [(redex, contractum), (atom, atom), (atom, expanded)].map(|(left, right)| self.equation(left, right));
        let instance = self.instantiate(self.steps[&definition], &vars, &values, instance);
        if atom == redex {
            return instance;
        }
        let trivial = self.tautology(Inference::Simplify, trivial);
        self.rewrite(trivial, &[instance], whole)
    }

    /// A predicate of one polarity that takes its best value weakens the formula.
    fn prune(&mut self, parent: LineId, count: usize, formula: TermId) -> Result<LineId> {
        let constants = self.facts.definitions[..count].iter().filter(|definition| definition.body <= TermId::FALSE);
        let values: FxHashMap<Op, TermId> = constants.map(|it| (Op::App(it.symbol), it.body)).collect();
        let mut weakened = FxHashMap::default();
        for term in self.terms.subterms([self.formula(parent)], |_| true) {
            let (op, args): (_, Args) =
                (self.terms.op(term), self.terms.args(term).iter().map(|it| weakened[it]).collect());
            let rebuilt = if args.is_empty() { term } else { self.terms.make(op, &args) };
            weakened.insert(term, values.get(&op).copied().unwrap_or(rebuilt));
        }
        let line = self.rewrite(parent, &[], weakened[&self.formula(parent)]);
        self.convert(line, formula)
    }

    /// With every quantifier opened and every new name defined, a clause follows propositionally.
    fn clausify(&mut self, parent: LineId, clause: TermId) -> Result<LineId> {
        let mut lines = self.expand_names(clause, self.formula(parent))?.1;
        lines.insert(0, parent);
        let follows = |builder: &Self, lines: &[LineId]| {
            let premises: Args = lines.iter().map(|&line| builder.formula(line)).collect();
            propagate::clausifies(builder.terms, &premises, clause)
        };
        if follows(self, &lines) {
            for at in (1..lines.len()).rev() {
                let dropped = lines.remove(at);
                if !follows(self, &lines) {
                    lines.insert(at, dropped);
                }
            }
            return Ok(self.infer(Inference::Clausify, &lines, clause));
        }
        let (mut roots, mut seen): (Vec<_>, _) =
            (lines.iter().map(|&it| self.formula(it)).collect(), FxHashSet::default());
        while let Some(root) = roots.pop() {
            for term in self.terms.subterms([root], |term| self.terms.is_quantified(term) && !seen.contains(&term)) {
                seen.insert(term);
                let Some(binder) = self.terms.binder(term) else { continue };
                let (vars, opened) = (Args::from(binder.vars), self.opened(term)?);
                lines.push(opened);
                for (renamed, body) in self.facts.derivation.links.renamings.get(&term).into_iter().flatten() {
                    let instance = self.implication(term, *body);
                    lines.push(self.instantiate(opened, &vars, renamed, instance));
                    roots.push(*body);
                }
            }
        }
        let line = self.entail(self.terms.matrix(clause), &lines, false)?;
        Ok(self.infer(Inference::Resolution, &[line], clause))
    }
}
