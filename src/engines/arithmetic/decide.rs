//! Decides pure linear arithmetic, with any nesting of quantifiers.
//!
//! A *block* is an existential formula in which each quantifier of the other kind is a Boolean
//! variable, its *proxy*. Asked about values of its free symbols, a block answers with a *reason*: a
//! quantifier-free formula that these values satisfy, and that implies the answer. For "false" this is
//! an unsatisfiable core, and for "true" it comes from selection. A block believes its solver only
//! once the inner blocks confirm the proxies; otherwise their reasons become its lemmas.

use rustc_hash::{FxHashMap, FxHashSet};

use super::implicant::Implicant;
use super::select::Projection;
use super::subsolver::Subsolver;
use super::trace::{AnswerId, BlockId, Ground, Justified, Outline, Trace};
use super::valuation::Valuation;
use crate::logic::{Args, Op, Rational, SortId, SymbolId, TermId, Terms, deep};
use crate::smt::{Assumed, Solver};
use crate::strategy::Options;

pub(crate) enum Decision {
    /// With values of the free constants; any other is zero or false.
    Sat(Vec<(SymbolId, TermId)>),
    /// With how that was found, if a log was wanted.
    Unsat(Option<Box<Trace>>),
    OutOfSteps,
    /// A ground solver gave values that do not satisfy its formulas.
    Stuck,
}

/// The state that all blocks share.
pub(crate) struct Decider<'a> {
    terms: &'a mut Terms,
    options: &'a Options,
    /// How many are left.
    pub(crate) steps: u64,
    pub(crate) lemmas: u64,
    /// The bytes that the log of each solver may take, if there are logs.
    log_limit: Option<usize>,
    trace: Trace,
}

#[derive(Clone, Copy)]
struct Answer {
    truth: bool,
    reason: TermId,
    /// Its place in the trace, if there are logs.
    id: AnswerId,
}

struct Inner {
    /// What the proxy stands for.
    formula: TermId,
    block: Option<Box<Block>>,
}

struct Block {
    id: BlockId,
    /// With the proxies.
    vars: Vec<TermId>,
    body: TermId,
    inner: FxHashMap<TermId, Inner>,
    subsolver: Subsolver,
    /// The formulas without `vars`, which are assumed to be as the enclosing block has them.
    outer: Vec<TermId>,
    seen: FxHashSet<TermId>,
    answers: Vec<Answer>,
}

impl<'a> Decider<'a> {
    pub(crate) fn new(terms: &'a mut Terms, options: &'a Options, steps: u64, log_limit: Option<usize>) -> Self {
        Self { terms, options, steps, lemmas: 0, log_limit, trace: Trace::default() }
    }

    /// Decides the conjunction of closed and simplified formulas of pure linear arithmetic.
    pub(crate) fn decide(&mut self, formulas: &[TermId]) -> Decision {
        self.satisfy(formulas).unwrap_or_else(|end| end)
    }

    fn satisfy(&mut self, formulas: &[TermId]) -> Result<Decision, Decision> {
        let mut block = self.block(formulas);
        loop {
            match block.subsolver.solve(self.terms, &[], &mut self.steps) {
                Assumed::Sat => {}
                Assumed::Unsat(_) => {
                    self.refuted(&block, TermId::TRUE);
                    return Ok(Decision::Unsat(self.log_limit.and_then(|_| self.finish_trace(block))));
                }
                Assumed::OutOfSteps => return Err(Decision::OutOfSteps),
            }
            let mut values = Valuation::new(block.subsolver.values().collect());
            if self.confirm(&mut block, &mut values)?.is_some() {
                let value = |(leaf, value): (TermId, Rational)| match (self.terms.op(leaf), self.terms.sort(leaf)) {
                    (Op::App(symbol), SortId::BOOL) => Some((symbol, TermId::of_bool(!value.is_zero()))),
                    (Op::App(symbol), sort) => Some((symbol, self.terms.number(value, sort))),
                    _ => None,
                };
                return Ok(Decision::Sat(block.subsolver.values().filter_map(value).collect()));
            }
        }
    }

    fn spend(&mut self, steps: u64) {
        self.steps = self.steps.saturating_sub(steps);
    }

    fn block(&mut self, formulas: &[TermId]) -> Block {
        let (vars, outline, done) = Default::default();
        let mut opening = Opening { terms: self.terms, vars, outline, done };
        let bodies: Args = formulas.iter().map(|&formula| opening.open(formula, Some(true))).collect();
        let Opening { mut vars, mut outline, done, .. } = opening;
        self.spend(1000 + 50 * done.len() as u64);
        vars.sort_unstable();
        outline.parts = formulas.iter().copied().zip(bodies.iter().copied()).collect();
        let inner = outline.proxies.iter().map(|&(proxy, formula)| (proxy, Inner { formula, block: None })).collect();
        let (mut subsolver, (outer, seen, answers)) = (Subsolver::new(self.terms, self.options), Default::default());
        self.log_limit.into_iter().for_each(|limit| subsolver.solver.keep_log(limit));
        let (id, body) = (self.trace.outlines.push(outline), self.terms.and(&bodies));
        let mut block = Block { id, vars, body, inner, subsolver, outer, seen, answers };
        bodies.into_iter().for_each(|body| block.assert(self.terms, body));
        block
    }

    fn answer(&mut self, block: &Block, reason: TermId, truth: bool, ground: Option<Ground>) -> Answer {
        // A solver that has dropped its log leaves a gap, so nothing more is worth keeping.
        self.log_limit = self.log_limit.filter(|_| ground.is_some());
        let justified = self.log_limit.and(ground).map(|ground| Justified { block: block.id, reason, ground });
        Answer { truth, reason, id: justified.map(|it| self.trace.answers.push(it)).unwrap_or_default() }
    }

    fn refuted(&mut self, block: &Block, reason: TermId) -> Answer {
        self.answer(block, reason, false, block.subsolver.solver.conclusion().map(Ground::Refuted))
    }

    fn finish_trace(&mut self, outermost: Block) -> Option<Box<Trace>> {
        let mut blocks = vec![outermost];
        while let Some(block) = blocks.pop() {
            blocks.extend(block.inner.into_values().filter_map(|inner| inner.block.map(|block| *block)));
            self.trace.solvers.insert(block.id, block.subsolver.solver);
        }
        self.trace.solvers.values().all(Solver::has_log).then(|| std::mem::take(&mut self.trace).into())
    }

    /// The value of a block under values of its free symbols.
    fn ask(&mut self, block: &mut Block, outer: &mut Valuation) -> Result<Answer, Decision> {
        self.spend(block.answers.len() as u64);
        if let Some(&answer) = block.answers.iter().rev().find(|answer| outer.holds(self.terms, answer.reason)) {
            return Ok(answer);
        }
        loop {
            let signed = |&formula: &TermId| {
                let truth = outer.holds(self.terms, formula);
                self.terms.signed(formula, truth)
            };
            let assumptions: Vec<TermId> = block.outer.iter().map(signed).collect();
            let answer = match block.subsolver.solve(self.terms, &assumptions, &mut self.steps) {
                Assumed::OutOfSteps => return Err(Decision::OutOfSteps),
                Assumed::Unsat(core) => {
                    let core: Args = core.into_iter().map(|at| assumptions[at]).collect();
                    let reason = self.terms.and(&core);
                    self.refuted(block, reason)
                }
                Assumed::Sat => {
                    let mut values = Valuation::new(outer.leaves.clone());
                    values.leaves.extend(block.subsolver.values());
                    let Some((implicant, inner)) = self.confirm(block, &mut values)? else { continue };
                    self.generalize(block, &mut values, implicant, inner)?
                }
            };
            block.answers.push(answer);
            if outer.holds(self.terms, answer.reason) {
                return Ok(answer);
            }
            // The solver's values agree with the outer ones only on the assumptions, so it needs more.
            let conjuncts = self.terms.operands(Op::And, answer.reason);
            conjuncts.into_iter().for_each(|conjunct| block.watch(self.terms, conjunct));
            if block.outer.len() == assumptions.len() {
                return Err(Decision::Stuck);
            }
        }
    }

    /// Why the body is true, if the inner blocks agree with the proxies that it needs. Else adds a lemma.
    fn confirm(
        &mut self,
        block: &mut Block,
        values: &mut Valuation,
    ) -> Result<Option<(Implicant, Vec<AnswerId>)>, Decision> {
        let is_fraction =
            |(&leaf, value): (&TermId, &Rational)| self.terms.sort(leaf) == SortId::INT && !value.is_integer();
        if values.leaves.iter().any(is_fraction) || !values.holds(self.terms, block.body) {
            return Err(if self.steps == 0 { Decision::OutOfSteps } else { Decision::Stuck });
        }
        let mut implicant = Implicant::new(self.terms, &block.vars);
        implicant.explain(self.terms, values, block.body);
        let (mut answers, mut lemma) = (Vec::new(), None);
        for &proxy in &implicant.switches {
            let Some(Inner { formula, block }) = block.inner.get_mut(&proxy) else { continue };
            let block = block.get_or_insert_with(|| Box::new(self.block(&[*formula])));
            let answer = deep(|| self.ask(block, values))?;
            if answer.truth != values.holds(self.terms, proxy) {
                let clause = [self.terms.not(answer.reason), self.terms.signed(proxy, answer.truth)];
                lemma = Some((self.terms.or(&clause), answer.id));
                break;
            }
            answers.push(answer);
        }
        self.spend(values.steps() + implicant.steps());
        if let Some((lemma, answer)) = lemma {
            self.lemmas += 1;
            self.trace.outlines[block.id].lemmas.insert(lemma, answer);
            block.assert(self.terms, lemma);
            return Ok(None);
        }
        answers.iter().for_each(|answer| implicant.explain(self.terms, values, answer.reason));
        if implicant.is_partial {
            Err(Decision::Stuck)
        } else {
            Ok(Some((implicant, answers.iter().map(|it| it.id).collect())))
        }
    }

    /// Finds a formula without the block's variables that the values satisfy, and that implies the block.
    fn generalize(
        &mut self,
        block: &Block,
        values: &mut Valuation,
        implicant: Implicant,
        inner: Vec<AnswerId>,
    ) -> Result<Answer, Decision> {
        let mut projection = Projection::new(self.terms, values, implicant, self.options.cegqi.selection);
        let is_whole = self.options.cegqi.whole_instances && block.inner.is_empty();
        let (literals, instance) = (projection.formula(), is_whole.then(|| projection.instance(&block.vars)));
        let (steps, mut plan) = (projection.steps, self.log_limit.map(|_| projection.plan(&block.vars, false)));
        self.spend(steps + if is_whole { 20 * block.seen.len() as u64 } else { 0 });
        let instance = instance.map(|instance| self.terms.instantiate(block.body, &block.vars, &instance));
        let mut reasons = instance.into_iter().chain([literals]);
        let reason = reasons.find(|&reason| values.holds(self.terms, reason)).ok_or(Decision::Stuck)?;
        plan.iter_mut().for_each(|plan| plan.is_whole = Some(reason) == instance);
        Ok(self.answer(block, reason, true, plan.map(|plan| Ground::Satisfied(plan, inner))))
    }
}

impl Block {
    fn assert(&mut self, terms: &mut Terms, formula: TermId) {
        self.subsolver.assert(terms, formula);
        self.watch(terms, formula);
    }

    /// Notes the largest subformulas without the block's variables.
    fn watch(&mut self, terms: &Terms, formula: TermId) {
        let mut stack = vec![formula];
        while let Some(term) = stack.pop() {
            let term = terms.atom(term).0;
            if !self.seen.insert(term) {
            } else if terms.free_vars(term).iter().any(|var| self.vars.binary_search(var).is_ok()) {
                stack.extend_from_slice(terms.args(term));
            } else if terms.sort(term) == SortId::BOOL {
                self.outer.push(term);
            }
        }
    }
}

/// Turns a formula into the body of a block.
struct Opening<'a> {
    terms: &'a mut Terms,
    vars: Vec<TermId>,
    outline: Outline,
    done: FxHashMap<(TermId, Option<bool>), TermId>,
}

impl Opening<'_> {
    /// `polarity` is `None` where a subformula counts both ways.
    fn open(&mut self, term: TermId, polarity: Option<bool>) -> TermId {
        if !self.terms.is_quantified(term) {
            return term;
        }
        if let Some(&result) = self.done.get(&(term, polarity)) {
            return result;
        }
        let (op, mut args) = (self.terms.op(term), Args::from(self.terms.args(term)));
        let result = deep(|| match op {
            Op::Forall(count) | Op::Exists(count) => {
                let (is_existential, (vars, rest)) = (op == Op::Exists(count), args.split_at(count as usize));
                if polarity == Some(is_existential) {
                    let fresh: Args = vars.iter().map(|&var| self.fresh(self.terms.sort(var))).collect();
                    let body = self.terms.instantiate(rest[0], vars, &fresh);
                    self.outline.opened.push((term, fresh, body));
                    return self.open(body, polarity);
                }
                let (proxy, formula) = (self.fresh(SortId::BOOL), self.terms.signed(term, is_existential));
                self.outline.proxies.push((proxy, formula));
                self.terms.signed(proxy, is_existential)
            }
            _ => {
                let below = match op {
                    Op::And | Op::Or => polarity,
                    Op::Not => polarity.map(|positive| !positive),
                    _ => None,
                };
                args.iter_mut().for_each(|arg| *arg = self.open(*arg, below));
                self.terms.simplified(op, &args)
            }
        });
        self.done.insert((term, polarity), result);
        result
    }

    fn fresh(&mut self, sort: SortId) -> TermId {
        let var = self.terms.fresh_var(sort);
        self.vars.push(var);
        var
    }
}
