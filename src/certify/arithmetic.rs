//! The answers of the decider for pure arithmetic as lines: a reason implies its block, or the negation.
//!
//! "False" comes from the log of the block's solver, whose variables then pass back under their
//! quantifiers. "True" comes from an instance.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Result;
use super::builder::Builder;
use super::ground::Known;
use crate::engines::arithmetic::{AnswerId, BlockId, Justification, Outline, Plan, Refuted, Trace};
use crate::logic::{Args, Op, TermId, deep};
use crate::preprocess::Facts;
use crate::proof::{Inference, LineId, StepId};
use crate::sat::Origin;
use crate::smt::{Deduced, Validity};

/// The facts that the outermost block's refutation used. They are its parts, in order.
pub(super) fn used_facts(trace: &Trace, facts: &Facts) -> Vec<StepId> {
    let last = &trace.answers[&trace.last];
    let Justification::Refuted(Refuted { clauses, .. }) = &last.by else { return Vec::new() };
    let assertion = |clause: &Deduced| if let Origin::Assertion(it) = clause.origin { Some(it) } else { None };
    let mut asserted: FxHashSet<TermId> = clauses.iter().filter_map(assertion).collect();
    let parts = trace.outlines[last.block].parts.iter().zip(&facts.list);
    parts.filter(|(part, _)| asserted.remove(&part.1)).map(|(_, fact)| fact.step).collect()
}

struct Follower<'t> {
    trace: &'t Trace,
    known: FxHashMap<BlockId, Known>,
    answers: FxHashMap<AnswerId, LineId>,
    /// For a part, the line that it follows from its body, and the line for the converse.
    introductions: FxHashMap<BlockId, LineId>,
    eliminations: FxHashMap<(BlockId, TermId), LineId>,
}

impl Builder<'_> {
    pub(super) fn refute_decided(&mut self, trace: &Trace) -> Result<LineId> {
        let steps = used_facts(trace, self.facts);
        self.derive(steps.iter().copied())?;
        let (known, answers, introductions, eliminations) = Default::default();
        let denial = Follower { trace, known, answers, introductions, eliminations }.answer(self, trace.last)?;
        let parents: Vec<LineId> = steps.iter().map(|step| self.steps[step]).chain([denial]).collect();
        Ok(self.infer(Inference::Resolution, &parents, TermId::FALSE))
    }

    /// Puts each proxy's formula for it.
    fn without_proxies(&mut self, outline: &Outline, term: TermId) -> TermId {
        let free = self.terms.free_vars(term);
        let (proxies, formulas): (Args, Args) =
            outline.proxies.iter().filter(|it| free.contains(&it.0)).copied().unzip();
        self.terms.substitute(term, &proxies, &formulas)
    }

    /// The places of the quantifiers that were opened in a formula.
    fn opened_in(&self, outline: &Outline, formula: TermId) -> Vec<usize> {
        let quantified = |formula: TermId| self.terms.subterms([formula], |term| self.terms.is_quantified(term));
        let (mut inside, mut places) = (FxHashSet::from_iter(quantified(formula)), Vec::new());
        // A shared formula is opened where it is first met, so it may come before one that holds it.
        while let Some(at) = outline.opened.iter().position(|opened| inside.contains(&opened.0)) {
            inside.extend(quantified(outline.opened[at].2));
            places.push(at);
            places.iter().for_each(|&at| _ = inside.remove(&outline.opened[at].0));
        }
        places
    }
}

impl Follower<'_> {
    fn answer(&mut self, builder: &mut Builder<'_>, id: AnswerId) -> Result<LineId> {
        if let Some(&line) = self.answers.get(&id) {
            return Ok(line);
        }
        let answer = &self.trace.answers[&id];
        let (block, reason) = (answer.block, answer.reason);
        let line = deep(|| match &answer.by {
            Justification::Refuted(refuted) => self.refuted(builder, block, refuted),
            Justification::Satisfied(plan, inner) => self.satisfied(builder, block, reason, plan, inner),
        })?;
        Ok(*self.answers.entry(id).or_insert(line))
    }

    /// A clause of the negations of the reason's literals and of the block's parts.
    fn refuted(&mut self, builder: &mut Builder<'_>, block: BlockId, refuted: &Refuted) -> Result<LineId> {
        let (mut clauses, mut lemmas) = (refuted.clauses.clone(), FxHashMap::default());
        for clause in &mut clauses {
            let outline = &self.trace.outlines[block];
            let inner = outline.answer_behind(clause);
            restate(clause, |term| builder.without_proxies(outline, term));
            if let (Origin::Assertion(lemma), Some(inner)) = (clause.origin, inner) {
                let line = self.answer(builder, inner)?;
                lemmas.entry(lemma).or_insert_with(|| builder.infer(Inference::Clausify, &[line], lemma));
            }
        }
        let known = self.known.entry(block).or_default();
        builder.deduce(&clauses, known, &mut |_, formula| Ok(lemmas.get(&formula).copied()))?;
        let (line, hypotheses) = known[&refuted.conclusion].clone();
        self.discharge(builder, block, line.ok_or("there is no last clause")?, hypotheses)
    }

    /// From a clause that denies bodies to one that denies the formulas that they were opened from.
    fn discharge(
        &mut self,
        builder: &mut Builder<'_>,
        block: BlockId,
        line: LineId,
        mut bodies: Args,
    ) -> Result<LineId> {
        let outline = &self.trace.outlines[block];
        let mut literals = builder.terms.operands(Op::Or, builder.formula(line));
        literals.retain(|literal| !bodies.contains(literal) && *literal != TermId::FALSE);
        if bodies.contains(&builder.formula(line)) {
            literals.clear();
        }
        let (mut parents, mut places) = (Vec::new(), Vec::new());
        let failure = |builder: &mut Builder<'_>, at: usize| {
            let decides = builder.equation(outline.opened[at].0, outline.opened[at].2);
            builder.terms.not(decides)
        };
        for &(formula, body) in &outline.parts {
            let body = builder.without_proxies(outline, body);
            let denial = builder.terms.not(body);
            let Some(at) = bodies.iter().position(|&literal| literal == denial) else { continue };
            bodies.remove(at);
            literals.push(builder.terms.not(formula));
            let opened = builder.opened_in(outline, formula);
            if formula != body && !self.eliminations.contains_key(&(block, formula)) {
                let mut clause: Args = opened.iter().map(|&at| failure(builder, at)).collect();
                clause.extend([builder.terms.not(formula), body]);
                let clause = builder.clause(&clause);
                self.eliminations.insert((block, formula), builder.entail(clause, &[], false)?);
            }
            parents.extend(self.eliminations.get(&(block, formula)));
            places.extend(opened);
        }
        places.sort_unstable();
        places.dedup();
        literals.extend(places.iter().map(|&at| failure(builder, at)));
        parents.push(line);
        let formula = builder.clause(&literals);
        let mut line = builder.infer(Inference::Resolution, &parents, formula);
        for (formula, vars, body) in places.into_iter().rev().map(|at| &outline.opened[at]) {
            let binder = builder.terms.binder(*formula).ok_or("a quantifier is missing")?;
            let plain = builder.terms.substitute(binder.body, &Args::from(binder.vars), vars);
            let [axiom, choice] = [plain, *body].map(|body| {
                let decides = builder.equation(*formula, body);
                builder.terms.quantify(false, vars, decides, &[])
            });
            let axiom = builder.tautology(Inference::Axiom, axiom);
            let chosen = builder.convert(axiom, choice)?;
            literals.pop();
            let denial = builder.terms.not(choice);
            let [general, rest] = [&[&[denial], &literals[..]].concat(), &literals[..]].map(|it| builder.clause(it));
            let general = builder.add(Inference::Clausify, &[line], general);
            line = builder.add(Inference::Resolution, &[chosen, general], rest);
        }
        Ok(line)
    }

    fn satisfied(
        &mut self,
        builder: &mut Builder<'_>,
        block: BlockId,
        reason: TermId,
        plan: &Plan,
        inner: &[AnswerId],
    ) -> Result<LineId> {
        let mut lines = inner.iter().map(|&id| self.answer(builder, id)).collect::<Result<Vec<_>>>()?;
        lines.push(self.introduction(builder, block)?);
        let outline = &self.trace.outlines[block];
        let vars: Args = outline.opened.iter().flat_map(|opened| &opened.1).copied().collect();
        let values = plan.witnesses(builder.terms, &vars);
        for line in &mut lines {
            let instance = builder.terms.substitute(builder.formula(*line), &vars, &values);
            let instance = builder.instantiate(*line, &vars, &values, instance);
            *line = builder.simplify_line(instance)?;
        }
        let goal = builder.implication(reason, outline.parts[0].0);
        builder.entail(goal, &lines, false)
    }

    /// The line that an inner block's formula follows from its body.
    fn introduction(&mut self, builder: &mut Builder<'_>, block: BlockId) -> Result<LineId> {
        if let Some(&line) = self.introductions.get(&block) {
            return Ok(line);
        }
        let (outline, mut lines) = (&self.trace.outlines[block], Vec::new());
        for &(formula, ref fresh, body) in &outline.opened {
            let vars = Args::from(builder.terms.binder(formula).ok_or("a quantifier is missing")?.vars);
            let is_universal = matches!(builder.terms.op(formula), Op::Forall(_));
            let wanted =
                if is_universal { builder.implication(formula, body) } else { builder.implication(body, formula) };
            let opened = builder.opened(formula)?;
            lines.push(builder.instance(opened, &vars, fresh, wanted)?);
        }
        let (formula, body) = outline.parts[0];
        let body = builder.without_proxies(outline, body);
        let goal = builder.implication(body, formula);
        let line = builder.entail(goal, &lines, false)?;
        Ok(*self.introductions.entry(block).or_insert(line))
    }
}

/// Changes every term of a clause.
fn restate(clause: &mut Deduced, mut change: impl FnMut(TermId) -> TermId) {
    if let Origin::Assertion(term) | Origin::Conditional(term) = &mut clause.origin {
        *term = change(*term);
    }
    if let Some(Validity::Axiom(term) | Validity::Cut(term)) = &mut clause.validity {
        *term = change(*term);
    }
    clause.literals.iter_mut().for_each(|literal| *literal = change(*literal));
}
